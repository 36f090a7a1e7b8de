//! Reference picture lists and marking. A job is one command.

#[doc(hidden)]
pub mod directed;
mod testplan;

use hw266_model::jobs::refmark::{RefmarkCommand, ResolvedEntry, SliceLists};
use hw266_model::observe::{Interest, Marking, Observer};
use hw266_model::{ChromaFormat, Component, Rect};

use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, beat, choice};
use crate::ports::Legal;

/// The interface of `refmark`.
pub static BLOCK: Block = Block {
    name: "refmark",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Entry>("entry", Direction::Input),
        Channel::of::<Reference>("refpic", Direction::Output),
        Channel::of::<Marks>("marking", Direction::Output),
    ],
    reads_memory: false,
    parameters: &[],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const ENTRY: usize = 1;
const REFPIC: usize = 2;
const MARKING: usize = 3;

const POCS: Legal = Legal::Range(i32::MIN as i64, i32::MAX as i64);

choice!(Operation: Flush, Store, Slice);

beat! {
    /// One operation, in decoding order. A field that the operation does not use is 0.
    #[derive(Default)]
    struct Command {
        /// The operation.
        op: Operation = 3,
        /// Slice: it is the first of its picture, so its lists mark the pictures.
        first_slice: bool = 1,
        /// Store: the slot that the picture is in, 0 to 15.
        slot: u32 = 6 => Each(0, 15),
        /// Slice: log2 of MaxPicOrderCntLsb, 4 to 16.
        log2_max_poc_lsb: u32 = 6 => Each(4, 16),
        /// Slice: num_ref_entries of each list, 0 to 29.
        num_ref_entries: [u32; 2] = 6 => Each(0, 29),
        /// Slice: NumRefIdxActive of each list.
        num_ref_idx_active: [u32; 2] = 6 => Each(0, 15),
        /// Zero.
        reserved: Reserved = 24,
        /// Store and slice: PicOrderCntVal of the picture.
        poc: i32 = 32 => POCS,
    }
}

beat! {
    /// Each entry of a slice's list 0, then of its list 1. An element that is not coded is 0.
    struct Entry {
        /// st_ref_pic_flag, coded or inferred.
        short_term: bool = 1,
        /// delta_poc_msb_cycle_present_flag.
        msb_cycle_present: bool = 1,
        /// DeltaPocValSt: the step from the list's last short-term entry, or from the current picture.
        delta_poc_st: i32 = 18 => Range(-32_768, 32_768),
        /// Zero.
        reserved: Reserved = 12,
        /// PocLsbLt.
        poc_lsb_lt: u32 = 16 => Range(0, 65_535),
        /// delta_poc_msb_cycle_lt.
        delta_msb_cycle_lt: u32 = 32 => Magnitudes(0, (1 << 28) - 1),
    }
}

beat! {
    /// The entry of RefPicList that each `entry` comes to.
    struct Reference {
        /// The picture's POC; PocLsbLt if that alone names it and it is absent.
        poc: i32 = 32 => POCS,
        /// Its slot; 0 if it is absent.
        slot: u32 = 6 => Each(0, 15),
        /// The index in the list.
        ref_idx: u32 = 6 => Each(0, 28),
        /// The list.
        list_idx: u32 = 1,
        /// The picture is a reference in the buffer. If not, the entry is "no reference picture".
        present: bool = 1,
        /// The entry is long-term.
        long_term: bool = 1,
        /// The entry is active.
        active: bool = 1,
        /// The slice's last entry.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 15,
    }
}

beat! {
    /// The marking after each first slice, slot 0 lowest. A slot in neither set is unused for reference.
    struct Marks {
        /// The slots that are used for short-term reference.
        short_term: u32 = 32 => Flags(16),
        /// The slots that are used for long-term reference.
        long_term: u32 = 32 => Flags(16),
    }
}

#[derive(Default)]
struct JobMonitor {
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Refmark
    }

    fn refmark(&mut self, command: &RefmarkCommand<'_>) {
        self.jobs.push(job(command));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// The job that makes the block do what the model did. Its origin is in picture 0.
pub fn job(command: &RefmarkCommand<'_>) -> Job {
    match *command {
        RefmarkCommand::Flush => begin(&Command { op: Operation::Flush, ..Command::default() }, Effect::Restart),
        RefmarkCommand::Store(slot, poc) => {
            begin(&Command { op: Operation::Store, slot: slot as u32, poc, ..Command::default() }, Effect::Update)
        }
        RefmarkCommand::Slice(slice) => slice_job(slice),
        _ => unreachable!("the model has a marking command that has no layout"),
    }
}

fn begin(command: &Command, effect: Effect) -> Job {
    let mut job = Job::new(&BLOCK, Origin::new(ChromaFormat::Monochrome, Component::Y, Rect::default()), effect);
    job.push(CMD, command);
    job
}

fn slice_job(slice: &SliceLists) -> Job {
    let command = Command {
        op: Operation::Slice,
        first_slice: slice.marking.is_some(),
        log2_max_poc_lsb: slice.poc_lsb_bits,
        num_ref_entries: slice.lists.each_ref().map(|list| list.len() as u32),
        num_ref_idx_active: slice.num_ref_idx_active.map(|count| count as u32),
        poc: slice.poc,
        ..Command::default()
    };
    let mut job = begin(&command, if command.first_slice { Effect::Update } else { Effect::None });
    let mut entries_left: u32 = command.num_ref_entries.iter().sum();
    for (list_idx, entries) in (0..).zip(&slice.lists) {
        for (ref_idx, ResolvedEntry { syntax, entry, slot, .. }) in (0..).zip(entries) {
            let parsed = Entry {
                short_term: syntax.short_term,
                msb_cycle_present: syntax.delta_poc_msb_cycle_lt.is_some(),
                delta_poc_st: syntax.delta_poc_st,
                reserved: Reserved,
                poc_lsb_lt: syntax.poc_lsb_lt,
                delta_msb_cycle_lt: syntax.delta_poc_msb_cycle_lt.unwrap_or(0),
            };
            entries_left -= 1;
            let reference = Reference {
                poc: entry.poc,
                slot: slot.unwrap_or(0) as u32,
                ref_idx,
                list_idx,
                present: entry.present,
                long_term: entry.long_term,
                active: entry.active,
                last: entries_left == 0,
                reserved: Reserved,
            };
            job.push(ENTRY, &parsed);
            job.push(REFPIC, &reference);
        }
    }
    if let Some(marking) = slice.marking {
        let slots = |wanted| marking.iter().rev().fold(0, |set, &it| set << 1 | u32::from(it == wanted));
        job.push(MARKING, &Marks { short_term: slots(Marking::ShortTerm), long_term: slots(Marking::LongTerm) });
    }
    job
}
