//! The reconstruction loop: coding tree units, and the transform blocks of their coding units.

use crate::block::LAST_ANGULAR;
use crate::geometry::{Component, LumaRect, Rect};
use crate::picture::PictureFormat;
use crate::plane::View;
use crate::tables::intra::ANGLE;

/// A coding tree unit that is about to be reconstructed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CtuJob<'a> {
    /// The format of its picture.
    pub format: PictureFormat,
    /// Where it is. It can reach beyond the picture.
    pub area: LumaRect,
    /// Whether the CTU to the left is available. If not, a CTU row of a tile begins.
    pub left_available: bool,
    /// Whether the CTU above is available.
    pub above_available: bool,
    /// Whether the CTU above and to the right is available.
    pub above_right_available: bool,
    /// `sps_ibc_enabled_flag`.
    pub ibc: bool,
    /// `sps_chroma_vertical_collocated_flag`.
    pub vertically_collocated: bool,
    /// `sh_lmcs_used_flag`.
    pub maps_luma: bool,
    /// Whether its slice scales chroma residuals.
    pub scales_chroma: bool,
    /// The picture's luma mapping, if it has one.
    pub lmcs: Option<&'a [LmcsBin; 16]>,
}

/// One of the 16 pieces of a luma mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LmcsBin {
    /// `LmcsPivot`.
    pub pivot: u32,
    /// `ScaleCoeff`.
    pub scale: u32,
    /// `ChromaScaleCoeff`.
    pub chroma_scale: u32,
}

/// A reconstructed transform block, with or without a residual.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BlockJob<'a> {
    /// The format of its picture.
    pub format: PictureFormat,
    /// Its component.
    pub component: Component,
    /// The block in its plane.
    pub area: Rect,
    /// Its coding unit.
    pub unit: LumaRect,
    /// The components that the unit codes.
    pub components: &'static [Component],
    /// How the unit is predicted.
    pub prediction: Prediction<'a>,
    /// The coded flags of its transform unit, by `cIdx`.
    pub coded: [bool; 3],
    /// `tu_joint_cbcr_residual_flag`.
    pub joint_cbcr: bool,
    /// `cu_act_enabled_flag`.
    pub act: bool,
    /// The block before loop filtering.
    pub samples: View<'a>,
}

/// How a component of a coding unit is predicted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Prediction<'a> {
    /// From its neighbours.
    Intra(IntraModes),
    /// From other pictures: the block's samples before luma mapping.
    Inter(View<'a>),
    /// From both: the inter samples of the whole unit before luma mapping, and whether the units to the left and
    /// above are intra.
    Ciip(View<'a>, [bool; 2]),
    /// From the same picture.
    Ibc(crate::geometry::BlockVector),
    /// From a palette.
    Palette,
}

/// The intra syntax of one component of a coding unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct IntraModes {
    /// `predModeIntra` before the mapping to wide angles. With `mip`, `intra_mip_mode`.
    pub mode: u8,
    /// `intra_mip_flag`.
    pub mip: bool,
    /// `intra_mip_transposed_flag`.
    pub mip_transposed: bool,
    /// `BdpcmFlag`.
    pub bdpcm: bool,
    /// `refIdx`.
    pub ref_line: u8,
    /// Whether the block is a sub-partition.
    pub isp: bool,
}

impl IntraModes {
    /// `intraPredAngle` before the mapping to wide angles, which changes no negative one. 0 unless the mode is angular.
    pub fn angle(&self) -> i32 {
        let is_angular = !self.mip && self.mode <= LAST_ANGULAR;
        if is_angular { ANGLE[usize::from(self.mode) + 14].into() } else { 0 }
    }
}
