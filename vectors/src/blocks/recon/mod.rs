//! The reconstruction loop. A job is one command: the start of a CTU, or one transform block.

mod testplan;

use std::mem;

use hw266_model::jobs::recon::{BlockJob, CtuJob, IntraModes, Prediction};
use hw266_model::jobs::residual::ResidualJob;
use hw266_model::observe::{BufferedPicture, Interest, Observer};
use hw266_model::{BlockVector, Component, PictureInfo, Rect, Sample, View, jobs};

use super::monitor::{self, Monitor};
use super::raster::log2;
use super::{palette, residual};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Nested, Reserved, beat, choice};

/// The interface of `recon`.
pub static BLOCK: Block = Block {
    name: "recon",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Ctu>("ctu", Direction::Input),
        Channel::of::<LmcsBin>("lmcs", Direction::Input),
        Channel::of::<Inter>("inter", Direction::Input),
        Channel::of::<ResidualCommand>("residual", Direction::Input),
        Channel::of::<residual::Levels>("levels", Direction::Input),
        Channel::of::<residual::Factors>("factors", Direction::Input),
        Channel::of::<PaletteCommand>("palette", Direction::Input),
        Channel::of::<palette::Entry>("entry", Direction::Input),
        Channel::of::<palette::Run>("run", Direction::Input),
        Channel::of::<palette::Escape>("escape", Direction::Input),
        Channel::of::<Reconstruction>("rec", Direction::Output),
    ],
    reads_memory: false,
    parameters: &[
        "MaxBitDepth",
        "MaxChromaFormatIdc",
        "MaxWidth",
        "QueuedSteps",
        "EarlyEdges",
        "QueuedBlocks",
        "ResidualBeats",
    ],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const CTU: usize = 1;
const LMCS: usize = 2;
const INTER: usize = 3;
const REC: usize = 11;
const LANES: usize = 4;

choice!(Operation: Ctu, Intra, Inter, Ciip, Ibc, Palette);
choice!(Tree: Single, Luma, Chroma);

beat! {
    /// The start of a CTU, or one transform block, in decoding order. A field that does not apply is 0.
    #[derive(Default)]
    pub(super) struct Command {
        /// A CTU begins, or how the block's coding unit is predicted.
        op: Operation = 3,
        /// treeType.
        tree: Tree = 2,
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// Log2 of the block's width in samples of the plane: 0 to 6.
        log2_width: u32 = 3 => Each(0, 6),
        /// Log2 of its height, likewise.
        log2_height: u32 = 3 => Each(0, 6),
        /// Log2 of the coding unit's width in luma samples: 2 to 7.
        log2_cb_width: u32 = 3 => Each(2, 7),
        /// Log2 of its height, likewise.
        log2_cb_height: u32 = 3 => Each(2, 7),
        /// tu_y_coded_flag, tu_cb_coded_flag and tu_cr_coded_flag of the transform unit, the first lowest.
        coded: u32 = 3 => Each(0, 7),
        /// tu_joint_cbcr_residual_flag.
        joint_cbcr: bool = 1,
        /// cu_act_enabled_flag.
        act: bool = 1,
        /// The block's left column in the picture's plane.
        x: u32 = 16 => Column(4),
        /// Its top row.
        y: u32 = 16 => Row(4),
        /// The coding unit's left column in luma samples.
        cb_x: u32 = 16 => Column(4),
        /// Its top row.
        cb_y: u32 = 16 => Row(4),
        /// The block vector to the right, in luma samples.
        bv_x: i32 = 16 => Magnitudes(-511, 127),
        /// The block vector down.
        bv_y: i32 = 16 => Magnitudes(-127, 127),
        /// predModeIntra before wide angles: 0 to 66, or 81 to 83 for CCLM. With `mip`, intra_mip_mode.
        mode: u32 = 7 => Among(&[(0, 66), (81, 83)]),
        /// intra_mip_flag.
        mip: bool = 1,
        /// intra_mip_transposed_flag.
        mip_transposed: bool = 1,
        /// BdpcmFlag.
        bdpcm: bool = 1,
        /// refIdx, the reference line: 0 to 2.
        ref_idx: u32 = 2 => Each(0, 2),
        /// The block is a sub-partition.
        isp: bool = 1,
        /// For CIIP, the unit to the left of the bottom row is available and intra.
        left_is_intra: bool = 1,
        /// For CIIP, the unit above the right column is available and intra.
        above_is_intra: bool = 1,
        /// Zero.
        reserved: Reserved = 25,
    }
}

beat! {
    /// What holds throughout each CTU.
    pub(super) struct Ctu {
        /// Its left column in luma samples.
        x: u32 = 16 => Column(32),
        /// Its top row.
        y: u32 = 16 => Row(32),
        /// The picture's width in luma samples.
        width: u32 = 16 => Width,
        /// The picture's height.
        height: u32 = 16 => Height,
        /// CtbLog2SizeY: 5 to 7.
        ctb_log2_size: u32 = 3 => Each(5, 7),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 16.
        bit_depth: u32 = 5 => BitDepth,
        /// The CTU to the left is available. If not, a CTU row of a tile begins.
        left_available: bool = 1,
        /// The CTU above is available.
        above_available: bool = 1,
        /// The CTU above and to the right is available.
        above_right_available: bool = 1,
        /// sps_ibc_enabled_flag.
        ibc_enabled: bool = 1,
        /// sps_chroma_vertical_collocated_flag.
        vertical_collocated: bool = 1,
        /// sh_lmcs_used_flag.
        maps_luma: bool = 1,
        /// sh_lmcs_used_flag and ph_chroma_residual_scale_flag.
        scales_chroma: bool = 1,
        /// A new luma mapping comes on `lmcs`.
        loads_lmcs: bool = 1,
        /// Zero.
        reserved: Reserved = 14,
    }
}

beat! {
    /// The 16 bins of each luma mapping, the lowest first.
    struct LmcsBin {
        /// LmcsPivot.
        pivot: u32 = 16 => Magnitudes(16, 255),
        /// ScaleCoeff.
        scale: u32 = 16 => Magnitudes(256, 16_383),
        /// ChromaScaleCoeff.
        chroma_scale: u32 = 16 => Magnitudes(256, 16_383),
    }
}

beat! {
    /// The inter prediction of each block, before luma mapping. The first block of a CIIP unit takes the whole unit's.
    pub(super) struct Inter {
        /// The next 4 samples in raster order: two rows of a block that is 2 wide.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// A command for each block with coded levels, and for each scaling matrix to load.
    pub(super) struct ResidualCommand {
        /// A beat of `cmd` of the block `residual`.
        words: Nested<residual::Command> = 32,
    }
}

beat! {
    /// A command for each unit in palette mode, and for each step of the predictor.
    pub(super) struct PaletteCommand {
        /// A beat of `cmd` of the block `palette`.
        words: Nested<palette::Command> = 32,
    }
}

beat! {
    /// Each transform block before loop filtering.
    pub(super) struct Reconstruction {
        /// The next 4 samples in raster order: several rows of a block that is 1 or 2 wide.
        samples: [Sample; LANES] = 16,
        /// The block's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

impl Ctu {
    pub fn new(work: &CtuJob<'_>, loads_lmcs: bool) -> Self {
        Self {
            x: work.area.x as u32,
            y: work.area.y as u32,
            width: work.format.width as u32,
            height: work.format.height as u32,
            ctb_log2_size: log2(work.area.w),
            chroma_format_idc: work.format.chroma as u32,
            bit_depth: work.format.bit_depth,
            left_available: work.left_available,
            above_available: work.above_available,
            above_right_available: work.above_right_available,
            ibc_enabled: work.ibc,
            vertical_collocated: work.vertically_collocated,
            maps_luma: work.maps_luma,
            scales_chroma: work.scales_chroma,
            loads_lmcs,
            reserved: Reserved,
        }
    }
}

impl Inter {
    /// The beats of a part of `samples`.
    pub fn for_each(samples: View<'_>, part: Rect, take: impl FnMut(Self)) {
        beats(samples, part).into_iter().map(|samples| Self { samples }).for_each(take);
    }
}

impl Reconstruction {
    /// The beats of a part of `samples`.
    pub fn for_each(samples: View<'_>, part: Rect, mut take: impl FnMut(Self)) {
        let beats = beats(samples, part);
        for (index, &samples) in beats.iter().enumerate() {
            take(Self { samples, last: index + 1 == beats.len(), reserved: Reserved });
        }
    }
}

/// The parts of a block that get a command each, from its corner. The three quarters that a subblock transform leaves
/// without a residual are three.
pub(super) fn commanded_parts(block: Rect) -> impl Iterator<Item = Rect> {
    let [w, h] = [block.w, block.h].map(|side| if side % 3 == 0 { side / 3 } else { side });
    (0..block.h / h).flat_map(move |y| (0..block.w / w).map(move |x| Rect::new(x * w, y * h, w, h)))
}

#[derive(Default)]
struct JobMonitor {
    sequencer: Sequencer,
    residuals: residual::Sequencer,
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Recon | Interest::Residual | Interest::Palette)
    }

    fn picture(&mut self, _: &PictureInfo, _: &[BufferedPicture]) {
        (self.sequencer, self.residuals) = Default::default();
    }

    fn residual(&mut self, work: &ResidualJob<'_>) {
        self.residuals.jobs(work).for_each(|job| self.sequencer.include(&job));
    }

    fn palette(&mut self, command: &jobs::palette::PaletteCommand<'_>) {
        self.sequencer.include(&palette::job(command));
    }

    fn recon_ctu(&mut self, work: &CtuJob<'_>) {
        self.jobs.push(self.sequencer.ctu(work));
    }

    fn recon_block(&mut self, work: &BlockJob<'_>) {
        self.jobs.extend(self.sequencer.blocks(work));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// Turns the model's work on one picture into jobs. The inputs of the inner blocks go with the next of them.
struct Sequencer {
    next: Vec<Vec<u32>>,
    begun: bool,
}

impl Default for Sequencer {
    fn default() -> Self {
        Self { next: vec![Vec::new(); BLOCK.channels.len()], begun: false }
    }
}

impl Sequencer {
    /// Keeps the inputs of an inner block's job, each for the channel that has its type of beat.
    pub fn include(&mut self, inner: &Job) {
        for (index, input) in inner.block.channels.iter().enumerate().filter(|(_, it)| it.direction == Direction::Input)
        {
            let outer = BLOCK.channels.iter().position(|channel| channel.carries(input));
            self.next[outer.expect("recon has each input of its inner blocks")].extend_from_slice(inner.words(index));
        }
    }

    fn begin(&mut self, origin: Origin) -> Job {
        let effect = if mem::replace(&mut self.begun, true) { Effect::Update } else { Effect::Restart };
        let mut job = Job::new(&BLOCK, origin, effect);
        mem::swap(&mut job.words, &mut self.next);
        job
    }

    pub fn ctu(&mut self, work: &CtuJob<'_>) -> Job {
        let lmcs = work.lmcs.filter(|_| !self.begun);
        let mut job = self.begin(Origin::new(work.format.chroma, Component::Y, Rect::default()));
        job.push(CMD, &Command::default());
        job.push(CTU, &Ctu::new(work, lmcs.is_some()));
        for bin in lmcs.into_iter().flatten() {
            job.push(LMCS, &LmcsBin { pivot: bin.pivot, scale: bin.scale, chroma_scale: bin.chroma_scale });
        }
        job
    }

    pub fn blocks(&mut self, work: &BlockJob<'_>) -> Vec<Job> {
        commanded_parts(work.area).map(|part| self.block(work, part)).collect()
    }

    fn block(&mut self, work: &BlockJob<'_>, part: Rect) -> Job {
        let area = part.moved(work.area.x, work.area.y);
        let mut job = self.begin(Origin::new(work.format.chroma, work.component, area));
        let vector = if let Prediction::Ibc(vector) = work.prediction { vector } else { BlockVector::default() };
        job.push(CMD, &Command { bv_x: vector.x, bv_y: vector.y, ..Command::new(work, area) });
        let unit = work.unit.in_plane(work.component, work.format.chroma);
        let push = |beat| job.push(INTER, &beat);
        match work.prediction {
            Prediction::Inter(block) => Inter::for_each(block, part, push),
            Prediction::Ciip(whole, _) if (area.x, area.y) == (unit.x, unit.y) => {
                Inter::for_each(whole, Rect::new(0, 0, unit.w, unit.h), push);
            }
            _ => {}
        }
        Reconstruction::for_each(work.samples, part, |beat| job.push(REC, &beat));
        job
    }
}

fn beats(block: View<'_>, part: Rect) -> Vec<[Sample; LANES]> {
    let rows = (part.y..part.bottom()).map(|y| &block.row(y as usize)[part.x as usize..part.right() as usize]);
    rows.collect::<Vec<_>>().concat().as_chunks().0.to_vec()
}

impl Command {
    /// Without the block vector.
    pub fn new(work: &BlockJob<'_>, area: Rect) -> Self {
        let (mut intra, mut intra_neighbours) = (IntraModes::default(), [false; 2]);
        let op = match work.prediction {
            Prediction::Intra(modes) => {
                intra = modes;
                Operation::Intra
            }
            Prediction::Inter(_) => Operation::Inter,
            Prediction::Ciip(_, neighbours) => {
                intra_neighbours = neighbours;
                Operation::Ciip
            }
            Prediction::Ibc(_) => Operation::Ibc,
            Prediction::Palette => Operation::Palette,
            _ => unreachable!("the model has a prediction that has no layout"),
        };
        Self {
            op,
            tree: match work.components[0] {
                Component::Y if work.components == work.format.chroma.components() => Tree::Single,
                Component::Y => Tree::Luma,
                _ => Tree::Chroma,
            },
            c_idx: work.component.index() as u32,
            log2_width: log2(area.w),
            log2_height: log2(area.h),
            log2_cb_width: log2(work.unit.w),
            log2_cb_height: log2(work.unit.h),
            coded: work.coded.iter().rev().fold(0, |flags, &flag| flags << 1 | u32::from(flag)),
            joint_cbcr: work.joint_cbcr,
            act: work.act,
            x: area.x as u32,
            y: area.y as u32,
            cb_x: work.unit.x as u32,
            cb_y: work.unit.y as u32,
            bv_x: 0,
            bv_y: 0,
            mode: intra.mode.into(),
            mip: intra.mip,
            mip_transposed: intra.mip_transposed,
            bdpcm: intra.bdpcm,
            ref_idx: intra.ref_line.into(),
            isp: intra.isp,
            left_is_intra: intra_neighbours[0],
            above_is_intra: intra_neighbours[1],
            reserved: Reserved,
        }
    }
}
