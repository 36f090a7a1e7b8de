//! Scaling and inverse transformation. A job is one transform block, or the loading of one scaling matrix.

mod directed;
pub(super) mod testplan;

use std::array;

use hw266_model::jobs::residual::{Coding, Parameters, ResidualJob, ScalingList, TrType};
use hw266_model::observe::{BufferedPicture, Interest, Observer};
use hw266_model::{Component, PictureInfo, Rect};

use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, SignedSample, beat, choice};

/// The interface of `residual`.
pub static BLOCK: Block = Block {
    name: "residual",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Levels>("levels", Direction::Input),
        Channel::of::<Factors>("factors", Direction::Input),
        Channel::of::<Residual>("res", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth", "QueuedBlocks", "OutputBeats"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const LEVELS: usize = 1;
const FACTORS: usize = 2;
const RES: usize = 3;
const LANES: usize = 4;
const MATRICES: usize = 28;

choice!(Operation: Transform, Skip, BdpcmHorizontal, BdpcmVertical, LoadMatrix);

beat! {
    /// One transform block, or one scaling matrix to load. A field that does not apply is 0.
    pub(super) struct Command {
        /// The operation.
        op: Operation = 3,
        /// cIdx of the coded levels: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// Log2 of nTbW: 0 to 6.
        log2_width: u32 = 3 => Each(0, 6),
        /// Log2 of nTbH: 0 to 6.
        log2_height: u32 = 3 => Each(0, 6),
        /// BitDepth: 8 to 16.
        bit_depth: u32 = 5 => BitDepth,
        /// The width of the top-left corner that comes on `levels`: 1 to 32. All other levels are 0.
        columns: u32 = 6 => Each(1, 32),
        /// The height of that corner: 1 to 32.
        rows: u32 = 6 => Each(1, 32),
        /// trTypeHor: 0 DCT-2, 1 DST-7, 2 DCT-8.
        tr_type_hor: u32 = 2 => Each(0, 2),
        /// trTypeVer.
        tr_type_ver: u32 = 2 => Each(0, 2),
        /// qP with every offset and limit applied, before the 1 that dependent quantisation adds.
        qp: u32 = 8 => Qp(0),
        /// predModeIntra for the LFNST, after wide-angle replacement: -14 to 80.
        lfnst_mode: i32 = 8 => Each(-14, 80),
        /// lfnst_idx, if the LFNST applies to this block.
        lfnst_idx: u32 = 2 => Each(0, 2),
        /// sh_dep_quant_used_flag. Only a transform heeds it.
        dep_quant: bool = 1,
        /// TuCResMode: 0 no joint residual, 1 Cr is half of Cb, 2 Cr is Cb, 3 Cb is half of Cr.
        joint_mode: u32 = 2 => Each(0, 3),
        /// ph_joint_cbcr_sign_flag: the joint residual is negated before it is halved.
        joint_negative: bool = 1,
        /// The levels are scaled by the matrix `matrix_id`, not by 16 throughout.
        use_matrix: bool = 1,
        /// The standard's id of the scaling matrix to use or load: 0 to 27.
        matrix_id: u32 = 5 => Each(0, 27),
        /// For load_matrix, the factor of the first level: ScalingMatrixDcRec, or below id 14 the first factor.
        matrix_dc: u32 = 8 => Range(1, 255),
        /// Zero.
        reserved: Reserved = 28,
    }
}

beat! {
    /// The corner of each transform block, row by row.
    pub(super) struct Levels {
        /// The next 4 values of TransCoeffLevel in a row, which is padded with 0 to whole beats.
        levels: [i32; LANES] = 24 => Range(-32_768, 32_767),
    }
}

beat! {
    /// The rows of each matrix to load: 2 for id 0 and 1, 4 up to id 7, or else 8.
    pub(super) struct Factors {
        /// One row of ScalingMatrixRec, padded with 0.
        factors: [u32; 8] = 8 => Range(1, 255),
    }
}

beat! {
    /// The residual of each transform block.
    struct Residual {
        /// The next 4 samples in raster order: several rows of a block that is 1 or 2 wide.
        samples: [SignedSample; LANES] = 24 => Magnitudes(-32_767, 32_767),
        /// The same places in the other chroma component; 0 if `joint_mode` is 0.
        joint: [i32; LANES] = 24 => Magnitudes(-32_767, 32_767),
        /// That of the command.
        c_idx: u32 = 2 => Each(0, 2),
        /// That of the command.
        joint_mode: u32 = 2 => Each(0, 3),
        /// The block's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 3,
    }
}

#[derive(Default)]
struct JobMonitor {
    sequencer: Sequencer,
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Residual
    }

    fn picture(&mut self, _: &PictureInfo, _: &[BufferedPicture]) {
        // Each picture loads its own scaling matrices, so that its jobs depend on no earlier ones.
        self.sequencer = Sequencer::default();
    }

    fn residual(&mut self, work: &ResidualJob<'_>) {
        self.jobs.extend(self.sequencer.jobs(work));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

const BLANK: Command = Command {
    op: Operation::Transform,
    c_idx: 0,
    log2_width: 0,
    log2_height: 0,
    bit_depth: 0,
    columns: 0,
    rows: 0,
    tr_type_hor: 0,
    tr_type_ver: 0,
    qp: 0,
    lfnst_mode: 0,
    lfnst_idx: 0,
    dep_quant: false,
    joint_mode: 0,
    joint_negative: false,
    use_matrix: false,
    matrix_id: 0,
    matrix_dc: 0,
    reserved: Reserved,
};

/// Turns the model's work into jobs, and loads each scaling matrix before the first block that needs it.
#[derive(Clone, Debug, Default)]
pub struct Sequencer {
    loaded: [Option<ScalingList>; MATRICES],
}

impl Sequencer {
    /// The jobs that make the block do what the model did. Their origin is in picture 0.
    ///
    /// # Panics
    /// If a side of the block is not a power of two, or the `id` of its matrix is 28 or more.
    pub fn jobs(&mut self, work: &ResidualJob<'_>) -> impl Iterator<Item = Job> + use<> {
        let stale = work.parameters.scaling_list.filter(|list| self.loaded[usize::from(list.id)] != Some(*list));
        let load = stale.map(|list| {
            let effect = if self.loaded.iter().all(Option::is_none) { Effect::Restart } else { Effect::Update };
            self.loaded[usize::from(list.id)] = Some(list);
            load_matrix(Origin::new(work.parameters.chroma, Component::Y, Rect::default()), effect, &list)
        });
        load.into_iter().chain([transform_block(work)])
    }
}

fn load_matrix(origin: Origin, effect: Effect, list: &ScalingList) -> Job {
    let mut job = Job::new(&BLOCK, origin, effect);
    let (matrix_id, matrix_dc) = (list.id.into(), list.dc.into());
    job.push(CMD, &Command { op: Operation::LoadMatrix, matrix_id, matrix_dc, ..BLANK });
    for row in &list.factors[..list.side()] {
        job.push(FACTORS, &Factors { factors: padded(&row[..list.side()]).map(u32::from) });
    }
    job
}

pub(super) fn transform_block(work: &ResidualJob<'_>) -> Job {
    let Parameters { chroma, component, area, .. } = work.parameters;
    let mut job = Job::new(&BLOCK, Origin::new(chroma, component, area), Effect::None);
    let command = command(work);
    job.push(CMD, &command);
    for levels in work.levels.rows().flat_map(|row| row.chunks(LANES)) {
        job.push(LEVELS, &Levels { levels: padded(levels) });
    }
    let beats = work.residual.as_chunks::<LANES>().0;
    for (index, samples) in beats.iter().enumerate() {
        let residual = Residual {
            samples: samples.map(SignedSample),
            joint: work.joint_residual.map_or([0; LANES], |joint| joint.as_chunks().0[index]),
            c_idx: command.c_idx,
            joint_mode: command.joint_mode,
            last: index + 1 == beats.len(),
            reserved: Reserved,
        };
        job.push(RES, &residual);
    }
    job
}

fn command(work: &ResidualJob<'_>) -> Command {
    let Parameters { component, area, scaling_list, joint, .. } = work.parameters;
    assert!(area.w.count_ones() == 1 && area.h.count_ones() == 1, "a transform block is {area}");
    let tr_type = |tr_type: TrType| tr_type as u32;
    let coding = match work.parameters.coding {
        Coding::Separable(hor, ver) => Command { tr_type_hor: tr_type(hor), tr_type_ver: tr_type(ver), ..BLANK },
        Coding::Lfnst(index, mode) => Command { lfnst_idx: index.into(), lfnst_mode: mode.into(), ..BLANK },
        Coding::Skip => Command { op: Operation::Skip, ..BLANK },
        Coding::HorizontalBdpcm => Command { op: Operation::BdpcmHorizontal, ..BLANK },
        Coding::VerticalBdpcm => Command { op: Operation::BdpcmVertical, ..BLANK },
        _ => unreachable!("the model has a residual coding that has no layout"),
    };
    Command {
        c_idx: component.index() as u32,
        log2_width: area.w.ilog2(),
        log2_height: area.h.ilog2(),
        bit_depth: work.parameters.bit_depth,
        columns: work.levels.width() as u32,
        rows: work.levels.height() as u32,
        qp: work.parameters.qp,
        dep_quant: work.parameters.dependent_quantisation,
        joint_mode: match joint {
            None => 0,
            Some(joint) if !joint.halved => 2,
            Some(_) if component == Component::Cb => 1,
            Some(_) => 3,
        },
        joint_negative: joint.is_some_and(|joint| joint.negative),
        use_matrix: scaling_list.is_some(),
        matrix_id: scaling_list.map_or(0, |list| list.id.into()),
        ..coding
    }
}

/// The block of a job, how it is coded, and the width and height of its corner of levels. A load has none.
pub fn parameters_of(job: &Job) -> Option<(Rect, Coding, (usize, usize))> {
    let command: Vec<_> = BLOCK.channels[CMD].unpack(job.words(CMD)).collect();
    let field = |name| command.iter().find(|value| value.field.name == name).map_or(0, |value| value.number);
    Some((job.origin.area, coding(field)?, (field("columns") as usize, field("rows") as usize)))
}

/// From the fields of a command. A load has none.
fn coding(field: impl Fn(&'static str) -> i64) -> Option<Coding> {
    let tr_type = |name| [TrType::Dct2, TrType::Dst7, TrType::Dct8][field(name) as usize];
    Some(match Operation::from_repr(field("op") as usize)? {
        Operation::Transform if field("lfnst_idx") > 0 => {
            Coding::Lfnst(field("lfnst_idx") as u8, field("lfnst_mode") as i8)
        }
        Operation::Transform => Coding::Separable(tr_type("tr_type_hor"), tr_type("tr_type_ver")),
        Operation::Skip => Coding::Skip,
        Operation::BdpcmHorizontal => Coding::HorizontalBdpcm,
        Operation::BdpcmVertical => Coding::VerticalBdpcm,
        Operation::LoadMatrix => return None,
    })
}

fn padded<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
    array::from_fn(|lane| values.get(lane).copied().unwrap_or_default())
}
