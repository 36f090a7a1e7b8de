//! The beats that pass between `motion`, `fetch` and `inter`. What is public is so for the cycle model alone.

use hw266_model::jobs::inter::{InterSlice, InterUnit, MotionMode, SubblockTransform};
use hw266_model::{Component, LumaRect, Mv, Sample};

use super::raster::log2;
use super::windows::{self, Unit, Vectors, Window, pieces};
use crate::job::Job;
use crate::layout::{Reserved, beat, choice};
use crate::ports::Legal;

/// The samples in a row of a window.
pub(super) const LANES: usize = 24;
pub(super) const MV: Legal = Legal::Magnitudes(-131_071, 131_071);
/// No stream can be steered to each of the smallest slopes, or to the largest that PROF takes.
const SLOPE: Legal = Legal::Signs;
/// The corner of a scaling window.
pub(super) const SCALING_ORIGIN: Legal = Legal::Signs;
/// The ratios 1/8 to 2.
pub(super) const SCALE: Legal = Legal::Magnitudes(2048, 32_768);

choice!(Kind: Slice, Translation, Affine, Sbtmvp, Gpm);

beat! {
    /// The start of a P or B slice, or an inter unit, in decoding order. A field that does not apply is 0.
    #[derive(Default)]
    pub(super) struct Command {
        /// A slice begins, or how motion varies over the unit.
        kind: Kind = 3,
        /// Log2 of its width in luma samples: 2 to 7.
        log2_width: u32 = 3 => Each(2, 7),
        /// Log2 of its height, likewise.
        log2_height: u32 = 3 => Each(2, 7),
        /// Its left column in luma samples.
        x: u32 = 16 => Column(4),
        /// Its top row.
        y: u32 = 16 => Row(4),
        /// cu_sbt_flag.
        sbt: bool = 1,
        /// cu_sbt_quad_flag.
        sbt_quad: bool = 1,
        /// cu_sbt_horizontal_flag.
        sbt_horizontal: bool = 1,
        /// cu_sbt_pos_flag.
        sbt_pos: bool = 1,
        /// MaxTbSizeY is 32, and the unit does not use CIIP.
        splits_at_32: bool = 1,
        /// bcwIdx. 0 for CIIP.
        bcw_idx: u32 = 3 => Each(0, 4),
        /// hpelIfIdx.
        half_sample: bool = 1,
        /// dmvrFlag.
        dmvr: bool = 1,
        /// bdofFlag, before DMVR can clear it for a subblock.
        bdof: bool = 1,
        /// cbProfFlagL0 and cbProfFlagL1.
        prof: [bool; 2] = 1,
        /// merge_gpm_partition_idx.
        gpm_partition_idx: u32 = 6 => Each(0, 63),
        /// dHorX of each list that has PROF.
        d_hor_x: [i32; 2] = 15 => SLOPE,
        /// dVerX.
        d_ver_x: [i32; 2] = 15 => SLOPE,
        /// dHorY.
        d_hor_y: [i32; 2] = 15 => SLOPE,
        /// dVerY.
        d_ver_y: [i32; 2] = 15 => SLOPE,
        /// Zero.
        reserved: Reserved = 12,
    }
}

beat! {
    /// The vectors of each unit, or of each subblock of an affine or SbTMVP unit. The fields of an unused lane are 0.
    pub(super) struct SubblockVectors {
        /// The lane is used. The two stand for list 0 and list 1, or for the parts of a geometric partition.
        used: [bool; 2] = 1,
        /// The list of its reference.
        ref_list: [bool; 2] = 1,
        /// The index in that list.
        ref_idx: [u32; 2] = 4 => Each(0, 14),
        /// The vector to the right, in sixteenths of a luma sample.
        mv_x: [i32; 2] = 18 => MV,
        /// The vector down.
        mv_y: [i32; 2] = 18 => MV,
        /// Zero.
        reserved: Reserved = 12,
    }
}

beat! {
    /// The vectors of each subblock that DMVR has refined.
    pub(super) struct Refined {
        /// That of each list to the right, in sixteenths of a luma sample.
        mv_x: [i32; 2] = 18 => MV,
        /// Down.
        mv_y: [i32; 2] = 18 => MV,
    }
}

beat! {
    /// Each row of the windows of one lane of `vectors`.
    pub(super) struct WindowRow {
        /// Luma, or Cb and Cr in turn. The last column repeats to fill the beat.
        samples: [Sample; LANES] = 16,
    }
}

/// `cu_sbt_flag`, `cu_sbt_quad_flag`, `cu_sbt_horizontal_flag` and `cu_sbt_pos_flag`.
pub fn sbt_flags(sbt: Option<SubblockTransform>) -> [bool; 4] {
    sbt.map_or([false; 4], |sbt| [true, sbt.quad, sbt.horizontal, sbt.pos])
}

/// The size of the equal blocks that `recon` takes a unit in, from its `sbt_flags` and its greatest transform size.
pub fn transform_block_size(area: LumaRect, [sbt, quad, horizontal, _]: [bool; 4], max_size: i32) -> (i32, i32) {
    let halvings = i32::from(sbt) + i32::from(quad);
    let (w, h) = if horizontal { (area.w, area.h >> halvings) } else { (area.w >> halvings, area.h) };
    (w.min(max_size), h.min(max_size))
}

/// The greatest side of the blocks of a unit's inter prediction. `recon` takes that of CIIP as a whole.
pub fn max_prediction_size(slice: &InterSlice, unit: &InterUnit<'_>) -> i32 {
    if unit.syntax.mode == MotionMode::Ciip { 64 } else { slice.max_tb_size }
}

impl Command {
    pub fn new(slice: &InterSlice, unit: &InterUnit<'_>, kind: windows::Kind) -> Self {
        let [sbt, sbt_quad, sbt_horizontal, sbt_pos] = sbt_flags(unit.sbt);
        let slopes = [0, 1].map(|list| unit.affine_slopes(list).filter(|_| unit.prof[list]).unwrap_or_default());
        Self {
            kind: match kind {
                windows::Kind::Translation => Kind::Translation,
                windows::Kind::Affine => Kind::Affine,
                windows::Kind::Sbtmvp => Kind::Sbtmvp,
                windows::Kind::Gpm => Kind::Gpm,
            },
            log2_width: log2(unit.area.w),
            log2_height: log2(unit.area.h),
            x: unit.area.x as u32,
            y: unit.area.y as u32,
            sbt,
            sbt_quad,
            sbt_horizontal,
            sbt_pos,
            splits_at_32: max_prediction_size(slice, unit) == 32,
            bcw_idx: unit.bcw_idx.into(),
            half_sample: unit.half_sample_filter,
            dmvr: unit.dmvr,
            bdof: unit.bdof,
            prof: unit.prof,
            gpm_partition_idx: unit.syntax.gpm_partition_idx.into(),
            d_hor_x: slopes.map(|[per_column, _]| per_column.x),
            d_ver_x: slopes.map(|[per_column, _]| per_column.y),
            d_hor_y: slopes.map(|[_, per_row]| per_row.x),
            d_ver_y: slopes.map(|[_, per_row]| per_row.y),
            reserved: Reserved,
        }
    }
}

impl From<&Vectors> for SubblockVectors {
    fn from(vectors: &Vectors) -> Self {
        Self {
            used: vectors.map(|it| it.is_some()),
            ref_list: vectors.map(|it| it.is_some_and(|it| it.list == 1)),
            ref_idx: vectors.map(|it| it.map_or(0, |it| it.ref_idx.into())),
            mv_x: vectors.map(|it| it.map_or(0, |it| it.mv[0])),
            mv_y: vectors.map(|it| it.map_or(0, |it| it.mv[1])),
            reserved: Reserved,
        }
    }
}

/// Adds the beats of `vectors` to a job's `channel`, and gives the part of the unit in each VPDU with its vectors.
pub(super) fn push_vectors(
    (job, channel): (&mut Job, usize),
    (unit, shape): (&InterUnit<'_>, &Unit),
    mut take: impl FnMut(&mut Job, (LumaRect, &[Vectors])),
) {
    let mut vectors = Vec::new();
    for (index, vpdu) in windows::vpdus(unit.area).enumerate() {
        vectors.clear();
        shape.for_each_vectors(unit, vpdu, |it| vectors.push(it));
        if index == 0 || shape.has_subblock_motion() {
            vectors.iter().for_each(|it| job.push(channel, &SubblockVectors::from(it)));
        }
        take(job, (vpdu, &vectors));
    }
}

pub(super) fn push_refined(job: &mut Job, channel: usize, unit: &InterUnit<'_>) {
    let subblocks = windows::vpdus(unit.area).flat_map(|vpdu| pieces(vpdu, 16, 16));
    for vectors in subblocks.map_while(|subblock| unit.refined_at(subblock.x, subblock.y)) {
        job.push(channel, &Refined { mv_x: vectors.map(|it: Mv| it.x), mv_y: vectors.map(|it| it.y) });
    }
}

pub(super) fn push_window(job: &mut Job, channel: usize, unit: &InterUnit<'_>, chroma: bool, window: &Window) {
    const MOST_ROWS: usize = 38;
    let (area, mut scratch) = (window.area(), [[0; LANES * MOST_ROWS]; 2]);
    let [first, second] = &mut scratch;
    let even = unit.references.window(window.reference, windows::plane_of(chroma), area, first);
    let odd = if chroma { unit.references.window(window.reference, Component::Cr, area, second) } else { even };
    for (even, odd) in even.rows().zip(odd.rows()) {
        let sample = |lane: usize| [even, odd][lane % 2][(lane >> usize::from(chroma)).min(even.len() - 1)];
        job.push(channel, &WindowRow { samples: std::array::from_fn(sample) });
    }
}
