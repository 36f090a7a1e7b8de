//! The arithmetic decoder and its contexts. A job is the data of one slice.

pub(super) mod syntax;
pub(super) mod testplan;

use hw266_model::jobs::parse::{ContextStep, SliceData};
use hw266_model::observe::{BinCoding, BinInfo, Interest, Observer, SyntaxElement, context_tables};
use hw266_model::{Component, Rect};
use rustc_hash::FxHashMap;

use super::elements::Element;
use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat, choice};

/// The interface of `cabac`.
pub static BLOCK: Block = Block {
    name: "cabac",
    layout_version: 1,
    channels: &[
        Channel::of::<Request>("request", Direction::Input),
        Channel::of::<Data>("data", Direction::Input),
        Channel::of::<Bins>("decoded", Direction::Output).about(Subject::Syntax),
    ],
    reads_memory: false,
    parameters: &[],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const REQUEST: usize = 0;
const DATA: usize = 1;
const DECODED: usize = 2;
const BYPASS_BINS: u32 = 4;

choice!(Operation: Start, Initialise, Store, Synchronise, Decision, Bypass, Terminate, Finish);

beat! {
    /// One step of the decoding of slice data. A field that does not apply is 0.
    #[derive(Default)]
    struct Request {
        /// What to do.
        op: Operation = 3,
        /// For a decision, its context variable: the first of its syntax element, plus ctxInc.
        ctx_idx: u32 = 9 => Magnitudes(0, 377),
        /// The bypass bins to decode: 1 to 4.
        count: u32 = 3 => Each(0, 4),
        /// They end sooner, with the first that is 0.
        stops_at_zero: bool = 1,
        /// To initialise, initType.
        init_type: u32 = 2 => Each(0, 2),
        /// To initialise, SliceQpY.
        qp: i32 = 7 => Each(-12, 63),
        /// The syntax element that the bins belong to. It is only handed on.
        element: Element = 7,
    }
}

beat! {
    /// Each byte of a slice's data and trailing bits, with its emulation prevention bytes.
    pub(super) struct Data {
        /// The byte.
        value: u32 = 8 => Range(0, 255),
        /// It is the last of the NAL unit.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

beat! {
    /// The answer to each decision, bypass and terminate request.
    struct Bins {
        /// The bits of the slice's data that were read before, without emulation prevention bytes. The first 9 are read at the start. Its port bins end at 65535.
        bit_position: u32 = 32 => Magnitudes(9, 65_535),
        /// The bins, the last lowest.
        values: u32 = 4 => Each(0, 15),
        /// How many there are: 1 to 4.
        count: u32 = 3 => Each(1, 4),
        /// That of the request.
        element: Element = 7,
        /// An earlier request of this slice has found it damaged.
        damaged: bool = 1,
        /// Zero.
        reserved: Reserved = 1,
    }
}

pub(super) fn push_data(job: &mut Job, channel: usize, bytes: &[u8]) {
    for (index, &byte) in bytes.iter().enumerate() {
        job.push(channel, &Data { value: byte.into(), last: index + 1 == bytes.len(), reserved: Reserved });
    }
}

/// A job that has no place in its picture, and depends on no other.
pub(super) fn slice_job(block: &'static Block, slice: &SliceData<'_>) -> Job {
    Job::new(block, Origin::new(slice.format.chroma, Component::Y, Rect::default()), Effect::None)
}

struct JobMonitor {
    first_contexts: FxHashMap<&'static str, usize>,
    slice: Option<Slice>,
    jobs: Vec<Job>,
}

struct Slice {
    job: Job,
    first_bit: u64,
    init_type: u32,
    qp: i32,
    /// The bypass bins that no request has yet.
    waiting: Option<Bins>,
    /// The element has had only bins of 1 so far.
    is_in_prefix: bool,
}

impl Default for JobMonitor {
    fn default() -> Self {
        let firsts = context_tables().scan(0, |next, (name, size)| Some((name, std::mem::replace(next, *next + size))));
        Self { first_contexts: firsts.collect(), slice: None, jobs: Vec::new() }
    }
}

impl Slice {
    fn control(&mut self, op: Operation) {
        self.flush(false);
        let (init_type, qp) = if op == Operation::Initialise { (self.init_type, self.qp) } else { (0, 0) };
        self.job.push(REQUEST, &Request { op, init_type, qp, ..Request::default() });
    }

    fn flush(&mut self, stops_at_zero: bool) {
        let Some(bins) = self.waiting.take() else { return };
        let (count, element) = (if stops_at_zero { BYPASS_BINS } else { bins.count }, bins.element);
        self.job.push(REQUEST, &Request { op: Operation::Bypass, count, stops_at_zero, element, ..Request::default() });
        self.job.push(DECODED, &bins);
    }

    /// Bins go together as a parser can ask for them: the unary prefix of a code apart from its suffix.
    fn bypass(&mut self, bin: Bins) {
        if self.waiting.as_ref().is_some_and(|waiting| waiting.element != bin.element) {
            self.flush(false);
        }
        let (value, is_prefix) = (bin.values, self.is_in_prefix && has_prefix(bin.element));
        let bins = self.waiting.get_or_insert(Bins { values: 0, count: 0, ..bin });
        (bins.values, bins.count) = (bins.values << 1 | value, bins.count + 1);
        self.is_in_prefix &= value == 1;
        if bins.count == BYPASS_BINS || (is_prefix && value == 0) {
            self.flush(is_prefix);
        }
    }
}

fn has_prefix(element: Element) -> bool {
    matches!(element, Element::AbsRemainder | Element::DecAbsLevel | Element::AbsMvdMinus2 | Element::PaletteEscapeVal)
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Parse | Interest::Bins | Interest::SliceData)
    }

    fn slice_data(&mut self, data: &SliceData<'_>) {
        let (mut job, first_bit, init_type) = (slice_job(&BLOCK, data), data.first_bit, data.init_type as u32);
        push_data(&mut job, DATA, data.bytes);
        let slice = Slice { job, first_bit, init_type, qp: data.qp, waiting: None, is_in_prefix: true };
        self.slice.insert(slice).control(Operation::Start);
    }

    fn context_step(&mut self, step: ContextStep) {
        let op = match step {
            ContextStep::Store => Operation::Store,
            ContextStep::Synchronise => Operation::Synchronise,
            _ => Operation::Initialise,
        };
        self.slice.iter_mut().for_each(|slice| slice.control(op));
    }

    fn bin(&mut self, bin: &BinInfo) {
        let Some(slice) = &mut self.slice else { return };
        let element = Element::named(bin.element).expect("the layout has each element of the model");
        let bit_position = (bin.bit_position - slice.first_bit) as u32;
        let bins =
            Bins { bit_position, values: bin.value.into(), count: 1, element, damaged: false, reserved: Reserved };
        let (op, ctx_idx) = match bin.coding {
            BinCoding::Context { table, ctx_inc, .. } => (Operation::Decision, self.first_contexts[table] + ctx_inc),
            BinCoding::Terminate => (Operation::Terminate, 0),
            _ => return slice.bypass(bins),
        };
        slice.flush(false);
        slice.job.push(REQUEST, &Request { op, ctx_idx: ctx_idx as u32, element, ..Request::default() });
        slice.job.push(DECODED, &bins);
        if element.ends_inner_substream() {
            slice.control(Operation::Start);
        }
    }

    fn syntax_element(&mut self, _: &SyntaxElement) {
        let Some(slice) = &mut self.slice else { return };
        slice.is_in_prefix = true;
        // A parser knows how many signs follow each other.
        if slice.waiting.as_ref().is_some_and(|waiting| waiting.element != Element::CoeffSignFlag) {
            slice.flush(false);
        }
    }

    fn slice_data_end(&mut self) {
        let Some(mut slice) = self.slice.take() else { return };
        slice.control(Operation::Finish);
        self.jobs.push(slice.job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
