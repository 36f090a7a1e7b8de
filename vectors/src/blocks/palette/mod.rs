//! Palette mode. A job is one command: a coding unit, or a step in the life of the predictor.

pub(super) mod testplan;

use hw266_model::jobs::palette::{PaletteCommand, PaletteUnit};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{ChromaFormat, Component, Rect, Sample};

use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat, choice};

/// The interface of `palette`.
pub static BLOCK: Block = Block {
    name: "palette",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Entry>("entry", Direction::Input),
        Channel::of::<Run>("run", Direction::Input),
        Channel::of::<Escape>("escape", Direction::Input),
        Channel::of::<Luma>("luma", Direction::Output),
        Channel::of::<Chroma>("chroma", Direction::Output).about(Subject::CbCr),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const ENTRY: usize = 1;
const RUN: usize = 2;
const ESCAPE: usize = 3;
const LUMA: usize = 4;
const CHROMA: usize = 5;

choice!(Operation: Reset, Save, Restore, Unit);
choice!(Tree: Single, Luma, Chroma);

beat! {
    /// One operation, in decoding order. Only a unit has fields other than `op` that are not 0.
    #[derive(Default)]
    pub(super) struct Command {
        /// The operation.
        op: Operation = 3,
        /// treeType.
        tree: Tree = 2,
        /// Luma and chroma have separate trees in the whole slice.
        dual_tree: bool = 1,
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// Log2 of the width: in chroma samples for a chroma tree, else in luma samples.
        log2_width: u32 = 3 => Each(2, 6),
        /// Log2 of the height, likewise.
        log2_height: u32 = 3 => Each(1, 6),
        /// palette_escape_val_present_flag, coded or inferred.
        escape_present: bool = 1,
        /// palette_transpose_flag.
        transpose: bool = 1,
        /// num_signalled_palette_entries.
        num_signalled: u32 = 8 => Each(0, 31),
        /// BitDepth: 8 to 16.
        bit_depth: u32 = 8 => BitDepth,
        /// Left column in the picture's plane.
        x: u32 = 16 => Column(4),
        /// Top row in the picture's plane.
        y: u32 = 16 => Row(4),
        /// PalettePredictorEntryReuseFlags, entry 0 lowest.
        reuse_flags: [u32; 2] = 32 => Flags(63),
        /// qP of the escapes by cIdx, at least QpPrimeTsMin; 0 for a component that the unit lacks.
        qp: [u32; 3] = 8 => Qp(4),
        /// Zero.
        reserved: Reserved = 8,
    }
}

beat! {
    /// Each of a unit's signalled palette entries.
    pub(super) struct Entry {
        /// new_palette_entries by cIdx; 0 for a component that the unit lacks.
        colour: [u32; 3] = 16 => SampleValue,
    }
}

beat! {
    /// Each position of a unit in scan order, unless MaxPaletteIndex is 0. An element that is not coded is 0.
    pub(super) struct Run {
        /// palette_idx_idc.
        idx_idc: u32 = 6 => Each(0, 31),
        /// run_copy_flag.
        run_copy: bool = 1,
        /// copy_above_palette_indices_flag.
        copy_above: bool = 1,
    }
}

beat! {
    /// Each position that is an escape, in scan order.
    pub(super) struct Escape {
        /// palette_escape_val by cIdx; 0 where it is not coded.
        value: [u32; 3] = 20 => SampleValue,
        /// Zero.
        reserved: Reserved = 4,
    }
}

beat! {
    /// Each luma sample of a unit, in scan order.
    struct Luma {
        /// Its column in the luma plane.
        x: u32 = 16 => Column(1),
        /// Its row.
        y: u32 = 16 => Row(1),
        /// The reconstructed sample.
        sample: Sample = 16,
        /// The unit's last luma sample.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

beat! {
    /// Each pair of chroma samples of a unit, in scan order.
    struct Chroma {
        /// Their column in the chroma planes.
        x: u32 = 16 => Column(1),
        /// Their row.
        y: u32 = 16 => Row(1),
        /// The reconstructed Cb sample.
        cb: Sample = 16,
        /// The reconstructed Cr sample.
        cr: Sample = 16,
        /// The unit's last pair.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

#[derive(Default)]
struct JobMonitor {
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Palette
    }

    fn palette(&mut self, command: &PaletteCommand<'_>) {
        self.jobs.push(job(command));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// The job that makes the block do what the model did. Its origin is in picture 0.
pub fn job(command: &PaletteCommand<'_>) -> Job {
    let (op, effect) = match command {
        PaletteCommand::Reset => (Operation::Reset, Effect::Restart),
        PaletteCommand::Save => (Operation::Save, Effect::Update),
        PaletteCommand::Restore => (Operation::Restore, Effect::Update),
        PaletteCommand::Unit(unit) => return unit_job(unit),
        _ => unreachable!("the model has a palette command that has no layout"),
    };
    let mut job = Job::new(&BLOCK, Origin::new(ChromaFormat::Monochrome, Component::Y, Rect::default()), effect);
    job.push(CMD, &Command { op, ..Command::default() });
    job
}

fn unit_job(unit: &PaletteUnit<'_>) -> Job {
    let (area, first, chroma) = (unit.area, unit.components[0], unit.format.chroma);
    let mut job = Job::new(&BLOCK, Origin::new(chroma, first, area), Effect::Update);
    let by_c_idx = |value: &dyn Fn(usize) -> u32| {
        Component::ALL.map(|it| if unit.components.contains(&it) { value(it.index()) } else { 0 })
    };
    let tree = match first {
        Component::Y if unit.components == chroma.components() => Tree::Single,
        Component::Y => Tree::Luma,
        _ => Tree::Chroma,
    };
    let command = Command {
        op: Operation::Unit,
        tree,
        dual_tree: unit.dual_tree,
        chroma_format_idc: chroma as u32,
        log2_width: area.w.ilog2(),
        log2_height: area.h.ilog2(),
        escape_present: unit.has_escapes,
        transpose: unit.transposed,
        num_signalled: unit.new_entries.len() as u32,
        bit_depth: unit.format.bit_depth,
        x: area.x as u32,
        y: area.y as u32,
        reuse_flags: [unit.reuse_flags as u32, (unit.reuse_flags >> 32) as u32],
        qp: by_c_idx(&|c_idx| unit.qps[c_idx - first.index()] as u32),
        reserved: Reserved,
    };
    job.push(CMD, &command);
    for colour in unit.new_entries {
        job.push(ENTRY, &Entry { colour: by_c_idx(&|c_idx| colour[c_idx].into()) });
    }
    for run in unit.runs {
        job.push(RUN, &Run { idx_idc: run.idx_idc.into(), run_copy: run.run_copy, copy_above: run.copy_above });
    }
    for &value in unit.escapes {
        job.push(ESCAPE, &Escape { value, reserved: Reserved });
    }
    if first == Component::Y {
        for_each_place(unit, (0, 0), |(column, row), (x, y), last| {
            job.push(LUMA, &Luma { x, y, sample: unit.samples[0].row(row)[column], last, reserved: Reserved });
        });
    }
    if let [.., cb, cr] = unit.samples {
        let subsampling = if first == Component::Y { chroma.log2_subsampling(Component::Cb) } else { (0, 0) };
        for_each_place(unit, subsampling, |(column, row), (x, y), last| {
            let (cb, cr) = (cb.row(row)[column], cr.row(row)[column]);
            job.push(CHROMA, &Chroma { x, y, cb, cr, last, reserved: Reserved });
        });
    }
    job
}

/// The positions that have a sample in a subsampled plane: the place in its block, that in the plane, and if it is last.
fn for_each_place(
    unit: &PaletteUnit<'_>,
    (sx, sy): (u32, u32),
    mut take: impl FnMut((usize, usize), (u32, u32), bool),
) {
    let mut places = unit.scan().filter(|(x, y)| x % (1 << sx) == 0 && y % (1 << sy) == 0).peekable();
    while let Some((x, y)) = places.next() {
        let in_plane = ((unit.area.x as u32 + x as u32) >> sx, (unit.area.y as u32 + y as u32) >> sy);
        take((x >> sx, y >> sy), in_plane, places.peek().is_none());
    }
}
