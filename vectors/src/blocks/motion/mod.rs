//! Motion derivation. A job is the start of a slice or of a CTU, or one coding unit that has luma.

pub(super) mod aim;
mod stored;
pub(super) mod testplan;

use hw266_model::jobs::inter::{InterCtu, InterSlice, InterUnit, MotionMode, ReferenceSamples};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Component, LumaRect};

use self::stored::{Collocated, Stored};
use super::deblock;
use super::monitor::{self, Monitor};
use super::prediction::{
    self, MV, Refined, SubblockVectors, push_refined, push_vectors, sbt_flags, transform_block_size,
};
use super::raster::log2;
use super::windows::{Kind, Unit, pieces, vpdus};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat, choice};

/// The interface of `motion`.
pub static BLOCK: Block = Block {
    name: "motion",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Slice>("slice", Direction::Input),
        Channel::of::<Reference>("reference", Direction::Input),
        Channel::of::<Differences>("mvd", Direction::Input),
        Channel::of::<Collocated>("collocated", Direction::Input),
        Channel::of::<Refined>("refined", Direction::Input),
        Channel::of::<prediction::Command>("inter", Direction::Output).about(Subject::List),
        Channel::of::<SubblockVectors>("vectors", Direction::Output).about(Subject::List),
        Channel::of::<BlockVector>("block_vector", Direction::Output).about(Subject::List),
        Channel::of::<deblock::Motion>("motion", Direction::Output).about(Subject::List),
        Channel::of::<Stored>("stored", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxWidth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const SLICE: usize = 1;
const REFERENCE: usize = 2;
const MVD: usize = 3;
const COLLOCATED: usize = 4;
const REFINED: usize = 5;
const INTER: usize = 6;
const VECTORS: usize = 7;
const BLOCK_VECTOR: usize = 8;
const MOTION: usize = 9;
const STORED: usize = 10;

choice!(pub(super) Operation:
    Slice, Ctu, Intra, IbcMerge, Ibc, Merge, Mmvd, Ciip, Gpm, SubblockMerge, Amvp, Smvd, Affine
);

beat! {
    /// The start of a slice or a CTU, or a coding unit with luma, in decoding order. A field that does not apply is 0.
    #[derive(Default)]
    pub(super) struct Command {
        /// What begins, or where the unit gets its motion. One in palette mode counts as intra.
        op: Operation = 4,
        /// Log2 of the unit's width in luma samples: 2 to 7.
        log2_width: u32 = 3 => Each(2, 7),
        /// Log2 of its height, likewise.
        log2_height: u32 = 3 => Each(2, 7),
        /// The left column of the CTU or the unit in luma samples.
        x: u32 = 16 => Column(4),
        /// Its top row.
        y: u32 = 16 => Row(4),
        /// The CTU to the left is available. If not, a CTU row of a tile begins.
        left_available: bool = 1,
        /// The CTU above is available.
        above_available: bool = 1,
        /// The CTU above and to the right is available.
        above_right_available: bool = 1,
        /// merge_idx, merge_subblock_idx, mmvd_cand_flag or merge_gpm_idx0.
        merge_idx: u32 = 3 => Each(0, 5),
        /// merge_gpm_idx1.
        gpm_idx1: u32 = 3 => Each(0, 4),
        /// merge_gpm_partition_idx.
        gpm_partition_idx: u32 = 6 => Each(0, 63),
        /// mmvd_distance_idx.
        mmvd_distance_idx: u32 = 3 => Each(0, 7),
        /// mmvd_direction_idx.
        mmvd_direction_idx: u32 = 2 => Each(0, 3),
        /// inter_pred_idc.
        inter_pred_idc: u32 = 2 => Each(0, 2),
        /// cu_affine_type_flag.
        six_parameter: bool = 1,
        /// ref_idx_l0 and ref_idx_l1.
        ref_idx: [u32; 2] = 4 => Each(0, 14),
        /// mvp_l0_flag and mvp_l1_flag.
        mvp_flag: [bool; 2] = 1,
        /// amvr_flag. 0 for IBC.
        amvr: bool = 1,
        /// amvr_precision_idx.
        amvr_precision_idx: u32 = 2 => Each(0, 2),
        /// bcw_idx.
        bcw_idx: u32 = 3 => Each(0, 4),
        /// cu_sbt_flag.
        sbt: bool = 1,
        /// cu_sbt_quad_flag.
        sbt_quad: bool = 1,
        /// cu_sbt_horizontal_flag.
        sbt_horizontal: bool = 1,
        /// cu_sbt_pos_flag.
        sbt_pos: bool = 1,
        /// Zero.
        reserved: Reserved = 11,
    }
}

beat! {
    /// What holds throughout each slice.
    struct Slice {
        /// The first column to the right of the picture, or of the subpicture if that is treated as a picture.
        right: u32 = 16 => Width,
        /// The first row below it.
        bottom: u32 = 16 => Height,
        /// NumRefIdxActive of each list: the beats of `reference`.
        active: [u32; 2] = 4 => Each(0, 15),
        /// RefIdxSymL0 and RefIdxSymL1, or 0 if SMVD cannot be used.
        ref_idx_sym: [u32; 2] = 4 => Magnitudes(0, 7),
        /// CtbLog2SizeY: 5 to 7.
        ctb_log2_size: u32 = 3 => Each(5, 7),
        /// Log2ParMrgLevel.
        log2_merge_level: u32 = 3 => Each(2, 7),
        /// MaxNumMergeCand.
        max_merge_candidates: u32 = 3 => Each(1, 6),
        /// MaxTbSizeY is 32.
        splits_at_32: bool = 1,
        /// ph_temporal_mvp_enabled_flag, in a P or B slice. Each CTU then has beats of `collocated`.
        temporal_mvp: bool = 1,
        /// The list that ColPic is in.
        collocated_list: bool = 1,
        /// Its index in that list.
        collocated_ref_idx: u32 = 4 => Magnitudes(0, 14),
        /// sps_sbtmvp_enabled_flag.
        sbtmvp: bool = 1,
        /// sps_affine_enabled_flag.
        affine: bool = 1,
        /// sps_6param_affine_enabled_flag.
        six_parameter_affine: bool = 1,
        /// ph_mmvd_fullpel_only_flag.
        mmvd_fullpel_only: bool = 1,
        /// The picture header allows DMVR.
        dmvr: bool = 1,
        /// It allows BDOF.
        bdof: bool = 1,
        /// It allows PROF.
        prof: bool = 1,
        /// A later picture can take this one as collocated, so the units have beats of `stored`.
        stores_motion: bool = 1,
        /// Zero.
        reserved: Reserved = 24,
    }
}

beat! {
    /// The active entries of list 0, and then those of list 1.
    struct Reference {
        /// The current POC minus its own.
        distance: i32 = 32 => Magnitudes(-255, 255),
        /// A number for its picture, which no other one has throughout the current picture.
        picture: u32 = 4 => Magnitudes(0, 15),
        /// It is a long-term reference.
        long_term: bool = 1,
        /// RprConstraintsActiveFlag.
        resampled: bool = 1,
        /// Its luma or chroma weight flag is set.
        weighted: bool = 1,
        /// Zero.
        reserved: Reserved = 1,
    }
}

beat! {
    /// The differences of each unit whose `op` is ibc, amvp, smvd or affine. One that is not sent is 0.
    pub(super) struct Differences {
        /// lMvd to the right: of the three control points of list 0, and then of list 1.
        x: [i32; 6] = 18 => MV,
        /// lMvd down.
        y: [i32; 6] = 18 => MV,
    }
}

beat! {
    /// The vector of each IBC unit.
    struct BlockVector {
        /// To the right, in luma samples.
        bv_x: i32 = 16 => Magnitudes(-255, 63),
        /// Down.
        bv_y: i32 = 16 => Magnitudes(-127, 31),
    }
}

/// Whether a slice has any motion to derive or to store.
#[doc(hidden)]
pub fn has_jobs(slice: &InterSlice) -> bool {
    !slice.references[0].is_empty() || slice.ibc || slice.stores_motion
}

#[derive(Default)]
struct JobMonitor {
    slice: InterSlice,
    jobs: Vec<Job>,
}

impl JobMonitor {
    fn job(&self, area: LumaRect, effect: Effect) -> Option<Job> {
        let format = self.slice.format.chroma;
        let origin = Origin::new(format, Component::Y, area.in_plane(Component::Y, format));
        has_jobs(&self.slice).then(|| Job::new(&BLOCK, origin, effect))
    }

    /// The beats of `motion` and `stored` for the part of a unit in one VPDU.
    fn push_cells(&self, job: &mut Job, unit: &InterUnit<'_>, vpdu: LumaRect) {
        let (w, h) = transform_block_size(unit.area, sbt_flags(unit.sbt), self.slice.max_tb_size);
        let in_blocks_of = |w, h| pieces(vpdu, w, h).flat_map(|block| pieces(block, 4, 4));
        for cell in in_blocks_of(w, h).filter(|_| unit.syntax.mode != MotionMode::Intra) {
            let motion = unit.motion_at(cell.x, cell.y);
            let of_list = |list: usize| {
                motion[list].map(|it| (it.reference.map_or(0, |_| self.slice.references[list][it.ref_idx].slot), it.mv))
            };
            job.push(MOTION, &deblock::Motion::from([of_list(0), of_list(1)]));
        }
        let (w, h) = if Unit::of(unit).is_none_or(|it| it.kind == Kind::Translation) { (16, 16) } else { (w, h) };
        for cell in in_blocks_of(w, h).filter(|cell| self.slice.stores_motion && (cell.x | cell.y) % 8 == 0) {
            job.push(STORED, &Stored::new(unit.stored_at(cell.x, cell.y), (cell.x, cell.y)));
        }
    }
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Inter
    }

    fn inter_slice(&mut self, slice: &InterSlice, _: ReferenceSamples<'_>) {
        self.slice.clone_from(slice);
        let Some(mut job) = self.job(LumaRect::default(), Effect::Restart) else { return };
        job.push(CMD, &Command::default());
        job.push(SLICE, &Slice::from(slice));
        for reference in slice.references.iter().flatten() {
            let beat = Reference {
                distance: reference.distance,
                picture: reference.slot.into(),
                long_term: reference.long_term,
                resampled: reference.resampled,
                weighted: reference.weighted,
                reserved: Reserved,
            };
            job.push(REFERENCE, &beat);
        }
        if !slice.references[0].is_empty() {
            job.push(INTER, &prediction::Command::default());
        }
        self.jobs.push(job);
    }

    fn inter_ctu(&mut self, ctu: &InterCtu<'_>) {
        let Some(mut job) = self.job(LumaRect::default(), Effect::Update) else { return };
        job.push(CMD, &Command::from(ctu));
        for square in ctu.collocated_area.into_iter().flat_map(|area| pieces(area, 8, 8)) {
            job.push(COLLOCATED, &Collocated::from(ctu.collocated_at(square.x, square.y)));
        }
        self.jobs.push(job);
    }

    fn inter_unit(&mut self, unit: &InterUnit<'_>) {
        let Some(mut job) = self.job(unit.area, Effect::Update) else { return };
        let mode = unit.syntax.mode;
        job.push(CMD, &Command::from(unit));
        Differences::of(unit).iter().for_each(|differences| job.push(MVD, differences));
        if let Some(shape) = Unit::of(unit) {
            job.push(INTER, &prediction::Command::new(&self.slice, unit, shape.kind));
            push_vectors((&mut job, VECTORS), (unit, &shape), |_, _| {});
        } else if mode != MotionMode::Intra {
            let mv = unit.motion_at(unit.area.x, unit.area.y)[0].map(|it| it.mv).unwrap_or_default();
            job.push(BLOCK_VECTOR, &BlockVector { bv_x: mv.x >> 4, bv_y: mv.y >> 4 });
        }
        if self.slice.stores_motion {
            push_refined(&mut job, REFINED, unit);
        }
        vpdus(unit.area).for_each(|vpdu| self.push_cells(&mut job, unit, vpdu));
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

impl From<&InterSlice> for Slice {
    fn from(slice: &InterSlice) -> Self {
        let bounds = slice.subpicture.unwrap_or(LumaRect::new(0, 0, slice.format.width, slice.format.height));
        let (collocated_list, collocated_ref_idx) = slice.collocated.unwrap_or_default();
        Self {
            right: bounds.right() as u32,
            bottom: bounds.bottom() as u32,
            active: slice.references.each_ref().map(|list| list.len() as u32),
            ref_idx_sym: slice.symmetric_references.unwrap_or_default().map(|ref_idx| ref_idx as u32),
            ctb_log2_size: log2(slice.ctb_size),
            log2_merge_level: slice.log2_merge_level,
            max_merge_candidates: slice.max_merge_candidates,
            splits_at_32: slice.max_tb_size == 32,
            temporal_mvp: slice.collocated.is_some(),
            collocated_list: collocated_list == 1,
            collocated_ref_idx: collocated_ref_idx as u32,
            sbtmvp: slice.sbtmvp,
            affine: slice.affine,
            six_parameter_affine: slice.six_parameter_affine,
            mmvd_fullpel_only: slice.mmvd_fullpel_only,
            dmvr: slice.dmvr,
            bdof: slice.bdof,
            prof: slice.prof,
            stores_motion: slice.stores_motion,
            reserved: Reserved,
        }
    }
}

impl From<&InterUnit<'_>> for Command {
    fn from(unit: &InterUnit<'_>) -> Self {
        let ([sbt, sbt_quad, sbt_horizontal, sbt_pos], syntax) = (sbt_flags(unit.sbt), unit.syntax);
        Self {
            op: match syntax.mode {
                MotionMode::Intra => Operation::Intra,
                MotionMode::IbcMerge => Operation::IbcMerge,
                MotionMode::Ibc => Operation::Ibc,
                MotionMode::Merge => Operation::Merge,
                MotionMode::Mmvd => Operation::Mmvd,
                MotionMode::Ciip => Operation::Ciip,
                MotionMode::Gpm => Operation::Gpm,
                MotionMode::SubblockMerge => Operation::SubblockMerge,
                MotionMode::Amvp => Operation::Amvp,
                MotionMode::Smvd => Operation::Smvd,
                MotionMode::Affine => Operation::Affine,
                _ => unreachable!("the model has a mode that has no layout"),
            },
            log2_width: log2(unit.area.w),
            log2_height: log2(unit.area.h),
            x: unit.area.x as u32,
            y: unit.area.y as u32,
            merge_idx: syntax.merge_idx.into(),
            gpm_idx1: syntax.gpm_idx1.into(),
            gpm_partition_idx: syntax.gpm_partition_idx.into(),
            mmvd_distance_idx: syntax.mmvd_distance_idx.into(),
            mmvd_direction_idx: syntax.mmvd_direction_idx.into(),
            inter_pred_idc: syntax.inter_pred_idc.into(),
            six_parameter: syntax.six_parameter,
            ref_idx: syntax.ref_idx.map(u32::from),
            mvp_flag: syntax.mvp_flags,
            amvr: syntax.amvr,
            amvr_precision_idx: syntax.amvr_precision_idx.into(),
            bcw_idx: syntax.bcw_idx.into(),
            sbt,
            sbt_quad,
            sbt_horizontal,
            sbt_pos,
            ..Self::default()
        }
    }
}

impl From<&InterCtu<'_>> for Command {
    fn from(ctu: &InterCtu<'_>) -> Self {
        Self {
            op: Operation::Ctu,
            x: ctu.area.x as u32,
            y: ctu.area.y as u32,
            left_available: ctu.left_available,
            above_available: ctu.above_available,
            above_right_available: ctu.above_right_available,
            ..Self::default()
        }
    }
}

impl Differences {
    /// `None` if the unit sends none.
    pub fn of(unit: &InterUnit<'_>) -> Option<Self> {
        let sent = unit.syntax.differences.as_flattened();
        matches!(unit.syntax.mode, MotionMode::Ibc | MotionMode::Amvp | MotionMode::Smvd | MotionMode::Affine)
            .then(|| Self { x: std::array::from_fn(|i| sent[i].x), y: std::array::from_fn(|i| sent[i].y) })
    }
}
