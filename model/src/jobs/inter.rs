//! Motion derivation, reference fetch and inter prediction: what they take of a slice, a CTU and a coding unit.

use crate::block::{BlockMap, CodingUnit, MotionModel};
use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::motion::{AffineField, MotionField};
use crate::observe::{MergeCandidate, MotionInfo};
use crate::picture::PictureFormat;
use crate::plane::{Sample, View};
use crate::slice::Slice;

/// What holds throughout a slice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InterSlice {
    /// The format of its picture.
    pub format: PictureFormat,
    /// `CtbSizeY`.
    pub ctb_size: i32,
    /// `MaxTbSizeY`.
    pub max_tb_size: i32,
    /// Its subpicture, if that is treated as a picture and is not the whole.
    pub subpicture: Option<LumaRect>,
    /// The corner of the picture's scaling window, in luma samples.
    pub scaling_origin: [i32; 2],
    /// `sps_chroma_horizontal_collocated_flag` and `sps_chroma_vertical_collocated_flag`.
    pub chroma_collocated: [bool; 2],
    /// `PpsRefWraparoundOffset` in luma samples, if references wrap around.
    pub wraparound_offset: Option<i32>,
    /// `MaxNumMergeCand`.
    pub max_merge_candidates: u32,
    /// `Log2ParMrgLevel`.
    pub log2_merge_level: u32,
    /// The list and the index of `ColPic`, if temporal prediction is on.
    pub collocated: Option<(usize, usize)>,
    /// `sps_sbtmvp_enabled_flag`.
    pub sbtmvp: bool,
    /// `sps_affine_enabled_flag`.
    pub affine: bool,
    /// `sps_6param_affine_enabled_flag`.
    pub six_parameter_affine: bool,
    /// `sps_ibc_enabled_flag`.
    pub ibc: bool,
    /// `ph_mmvd_fullpel_only_flag`.
    pub mmvd_fullpel_only: bool,
    /// Whether the picture header allows DMVR.
    pub dmvr: bool,
    /// Whether it allows BDOF.
    pub bdof: bool,
    /// Whether it allows PROF.
    pub prof: bool,
    /// `RefIdxSymL0` and `RefIdxSymL1`, if symmetric differences can be used.
    pub symmetric_references: Option<[i8; 2]>,
    /// Whether a later picture can take this one's motion as collocated.
    pub stores_motion: bool,
    /// `luma_log2_weight_denom` and `ChromaLog2WeightDenom`. 0 without a table of weights.
    pub log2_weight_denominators: [u32; 2],
    /// The active entries of each list.
    pub references: [Vec<InterReference>; 2],
}

/// An active entry of a reference picture list.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InterReference {
    /// A number below 16 for its picture, which no other one has throughout the current picture.
    pub slot: u8,
    /// The format of that picture.
    pub format: PictureFormat,
    /// The current POC minus its own.
    pub distance: i32,
    /// Whether it is a long-term reference.
    pub long_term: bool,
    /// `RprConstraintsActiveFlag`.
    pub resampled: bool,
    /// `RefPicScale`, horizontal and vertical, with 14 fractional bits.
    pub scale: [i32; 2],
    /// The corner of its scaling window, in luma samples.
    pub scaling_origin: [i32; 2],
    /// Whether its luma or chroma weight flag is set.
    pub weighted: bool,
    /// The weight of each component. One that is not signalled equals its denominator.
    pub weights: [i32; 3],
    /// The offset of each component, at 8 bits.
    pub offsets: [i32; 3],
}

/// The reference pictures of a slice, each named by its list and its index in that.
#[derive(Clone, Copy, Debug)]
pub struct ReferenceSamples<'a>(pub(crate) &'a Slice);

impl<'a> ReferenceSamples<'a> {
    /// A whole plane.
    ///
    /// # Panics
    /// If the slice has no such entry.
    pub fn plane(&self, (list, ref_idx): (usize, usize), component: Component) -> View<'a> {
        let plane = &self.0.references[list][ref_idx].picture.frame()[component];
        View::packed(&plane.data, plane.width as usize, plane.height as usize)
    }

    /// The samples of `area` as prediction reads them: padded at the edges of the picture or subpicture, or wrapped.
    ///
    /// # Panics
    /// If the slice has no such entry, or `scratch` is smaller than `area`.
    pub fn window<'s>(
        &self,
        (list, ref_idx): (usize, usize),
        component: Component,
        area: Rect,
        scratch: &'s mut [Sample],
    ) -> View<'s>
    where
        'a: 's,
    {
        crate::recon::padded_window(self.0, &self.0.references[list][ref_idx], component, area, scratch)
    }
}

/// A vector that a picture keeps for later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredVector {
    /// The vector after DMVR, rounded to the 7 significant bits that storage keeps.
    pub mv: Mv,
    /// The POC distance that it spans, clipped to 8 bits.
    pub distance: i32,
    /// Whether it points into a long-term reference.
    pub long_term: bool,
}

/// A CTU whose motion is about to be derived.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InterCtu<'a> {
    /// Where it is. It can reach beyond the picture.
    pub area: LumaRect,
    /// Whether the CTU to the left is available. If not, a CTU row of a tile begins.
    pub left_available: bool,
    /// Whether the CTU above is available.
    pub above_available: bool,
    /// Whether the CTU above and to the right is available.
    pub above_right_available: bool,
    /// The part of the collocated picture that its units can take motion from, if temporal prediction is on.
    pub collocated_area: Option<LumaRect>,
    pub(crate) slice: &'a Slice,
}

impl InterCtu<'_> {
    /// The motion that the collocated picture has stored at a luma position, for each list.
    pub fn collocated_at(&self, x: i32, y: i32) -> [Option<StoredVector>; 2] {
        self.slice.collocated().map_or([None; 2], |reference| reference.picture.motion().stored_at((x, y)))
    }
}

/// Where a coding unit gets its motion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MotionMode {
    /// It has none: it is intra, or in palette mode.
    #[default]
    Intra,
    /// A block vector, by merging.
    IbcMerge,
    /// A block vector, with a difference.
    Ibc,
    /// Regular merge.
    Merge,
    /// Merge with a motion vector difference.
    Mmvd,
    /// Merge, for combined inter and intra prediction.
    Ciip,
    /// A geometric partition.
    Gpm,
    /// `merge_subblock_flag`.
    SubblockMerge,
    /// Predictors and differences.
    Amvp,
    /// The same with `sym_mvd_flag`.
    Smvd,
    /// The same with `inter_affine_flag`.
    Affine,
}

/// The syntax elements that give a coding unit its motion. One that is absent is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MotionSyntax {
    /// What its flags come to.
    pub mode: MotionMode,
    /// `merge_idx`, `merge_subblock_idx`, `mmvd_cand_flag` or `merge_gpm_idx0`.
    pub merge_idx: u8,
    /// `merge_gpm_idx1`.
    pub gpm_idx1: u8,
    /// `merge_gpm_partition_idx`.
    pub gpm_partition_idx: u8,
    /// `mmvd_distance_idx`.
    pub mmvd_distance_idx: u8,
    /// `mmvd_direction_idx`.
    pub mmvd_direction_idx: u8,
    /// `inter_pred_idc`.
    pub inter_pred_idc: u8,
    /// `cu_affine_type_flag`.
    pub six_parameter: bool,
    /// `ref_idx_l0` and `ref_idx_l1`.
    pub ref_idx: [u8; 2],
    /// `mvp_l0_flag` and `mvp_l1_flag`.
    pub mvp_flags: [bool; 2],
    /// `amvr_flag`.
    pub amvr: bool,
    /// `amvr_precision_idx`.
    pub amvr_precision_idx: u8,
    /// `bcw_idx`.
    pub bcw_idx: u8,
    /// `lMvd`, by list and control point.
    pub differences: [[Mv; 3]; 2],
}

/// How a subblock transform divides its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubblockTransform {
    /// `cu_sbt_quad_flag`.
    pub quad: bool,
    /// `cu_sbt_horizontal_flag`.
    pub horizontal: bool,
    /// `cu_sbt_pos_flag`.
    pub pos: bool,
}

/// A coding unit with luma, once its motion is derived and any inter prediction is made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InterUnit<'a> {
    /// Where it is.
    pub area: LumaRect,
    /// What the stream says of its motion.
    pub syntax: &'a MotionSyntax,
    /// What a merge unit took. Of a geometric partition, the first part's.
    pub candidate: Option<MergeCandidate>,
    /// Its subblock transform.
    pub sbt: Option<SubblockTransform>,
    /// `bcwIdx`, as prediction uses it.
    pub bcw_idx: u8,
    /// `hpelIfIdx`.
    pub half_sample_filter: bool,
    /// `dmvrFlag`.
    pub dmvr: bool,
    /// `bdofFlag`, before DMVR can clear it for a subblock.
    pub bdof: bool,
    /// `cbProfFlagL0` and `cbProfFlagL1`.
    pub prof: [bool; 2],
    /// Its slice's reference pictures.
    pub references: ReferenceSamples<'a>,
    pub(crate) unit: &'a CodingUnit,
    pub(crate) blocks: &'a BlockMap,
    pub(crate) stored: &'a MotionField,
    /// Of the subblocks of DMVR, in raster order.
    pub(crate) refined: &'a [[Mv; 2]],
    pub(crate) prediction: &'a [Vec<Sample>; 3],
}

impl<'a> InterUnit<'a> {
    /// The motion at a luma position of the unit, before DMVR. A block vector stands in list 0.
    pub fn motion_at(&self, x: i32, y: i32) -> [Option<MotionInfo>; 2] {
        self.references.0.describe_motion(self.blocks.motion_in(self.unit, x, y), self.unit.mode)
    }

    /// The vectors that DMVR has found at a luma position of the unit.
    pub fn refined_at(&self, x: i32, y: i32) -> Option<[Mv; 2]> {
        let index = (y - self.area.y) / 16 * (self.area.w / 16).max(1) + (x - self.area.x) / 16;
        self.dmvr.then(|| self.refined[index as usize])
    }

    /// What the picture stores for the 8x8 luma samples that begin at a position of the unit.
    pub fn stored_at(&self, x: i32, y: i32) -> [Option<StoredVector>; 2] {
        self.stored.stored_at((x, y))
    }

    /// The motion of the two parts of a geometric partition. Each uses one list.
    pub fn geometric_parts(&self) -> Option<[[Option<MotionInfo>; 2]; 2]> {
        let MotionModel::Geometric(_, second) = self.unit.inter.model else { return None };
        Some([self.unit.inter.motion, second].map(|part| self.references.0.describe_motion(&part, self.unit.mode)))
    }

    /// How a list's affine motion changes from column to column, and from row to row, in 2048ths of a sample.
    pub fn affine_slopes(&self, list: usize) -> Option<[Mv; 2]> {
        let MotionModel::Affine(corners) = &self.unit.inter.model else { return None };
        let field = AffineField::new(&corners.mv[list], corners.six_parameter, self.area);
        Some([field.per_column, field.per_row])
    }

    /// The prediction of a component, before luma mapping and the blend of CIIP.
    ///
    /// # Panics
    /// If the unit is not inter predicted, or the picture lacks the component.
    pub fn prediction(&self, component: Component) -> View<'a> {
        let block = self.area.in_plane(component, self.references.0.layout().format.chroma);
        View::packed(&self.prediction[component.index()], block.w as usize, block.h as usize)
    }
}
