//! CTUs, coding units and transform blocks, and the tools that they use.

use enumset::{EnumSet, EnumSetType};

use super::{MergeCandidate, MotionInfo};
use crate::geometry::{Component, LumaRect, Rect};

/// A coding tool that a block uses.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Tool {
    /// Intra prediction of any kind.
    Intra,
    /// Inter prediction of any kind.
    Inter,
    /// Intra block copy.
    Ibc,
    /// Palette mode.
    Palette,
    /// `cu_skip_flag`.
    Skip,
    /// Luma and chroma have separate trees in the whole slice.
    DualTree,
    /// Luma and chroma have separate trees because chroma would be too small.
    LocalDualTree,
    /// Planar prediction.
    Planar,
    /// DC prediction.
    Dc,
    /// Angular prediction.
    Angular,
    /// An angular mode replaced by a wide angle.
    WideAngle,
    /// A reference line other than the nearest.
    Mrl,
    /// Matrix-based intra prediction.
    Mip,
    /// Intra sub-partitions.
    Isp,
    /// Cross-component linear model.
    Cclm,
    /// Block-based delta pulse code modulation.
    Bdpcm,
    /// Escape samples in a palette block.
    PaletteEscape,
    /// Vertical palette scan.
    PaletteTranspose,
    /// Merge mode of any kind.
    Merge,
    /// Merge with a motion vector difference.
    Mmvd,
    /// A vector difference coarser or finer than the default.
    Amvr,
    /// Symmetric motion vector difference.
    Smvd,
    /// Prediction from both lists.
    BiPrediction,
    /// Affine motion.
    Affine,
    /// Prediction refinement with optical flow.
    Prof,
    /// Subblock-based temporal merge.
    #[strum(to_string = "sbtmvp")]
    SbTmvp,
    /// Geometric partitioning.
    Gpm,
    /// Combined inter and intra prediction.
    Ciip,
    /// Bi-prediction with unequal CU-level weights.
    Bcw,
    /// Explicit weighted prediction.
    WeightedPrediction,
    /// Decoder-side motion vector refinement.
    Dmvr,
    /// Bi-directional optical flow.
    Bdof,
    /// A resampled reference picture.
    Rpr,
    /// Horizontal wrap-around of the reference.
    WrapAround,
    /// A long-term reference picture.
    LongTermReference,
    /// A coded residual.
    Residual,
    /// Subblock transform.
    Sbt,
    /// DST-7 or DCT-8 in either direction.
    Mts,
    /// Low-frequency non-separable transform.
    Lfnst,
    /// Transform skip.
    TransformSkip,
    /// Joint chroma residual.
    #[strum(to_string = "joint-cbcr")]
    JointCbCr,
    /// Adaptive colour transform.
    Act,
    /// Dependent quantisation.
    DependentQuantisation,
    /// An explicit scaling list.
    ScalingList,
    /// Luma-dependent chroma residual scaling.
    ChromaScaling,
}

/// A place where the standard saturates a value.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Clip {
    /// A scaled coefficient reached the least value.
    CoefficientLow,
    /// A scaled coefficient reached the greatest value.
    CoefficientHigh,
    /// A value between the two transform stages reached the least value.
    TransformLow,
    /// A value between the two transform stages reached the greatest value.
    TransformHigh,
    /// Prediction plus residual was below zero.
    SampleLow,
    /// Prediction plus residual was above the greatest sample value.
    SampleHigh,
}

/// A CTU, and the parts of the picture that it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CtuInfo {
    /// Its samples inside the picture.
    pub area: LumaRect,
    /// `CtbAddrX` and `CtbAddrY`.
    pub address: (i32, i32),
    /// Its slice, counted from 0 in decoding order.
    pub slice: usize,
    /// Its tile, counted from 0 in raster order.
    pub tile: usize,
    /// `CurrSubpicIdx`.
    pub subpicture: usize,
}

/// A reconstructed coding unit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodingUnitInfo {
    /// Where it is.
    pub area: LumaRect,
    /// The components it codes: luma alone or chroma alone in a dual tree.
    pub components: &'static [Component],
    /// `QpY`.
    pub qp: i32,
    /// `IntraPredModeY`, or `intra_mip_mode`, of an intra unit with luma.
    pub intra_luma_mode: Option<u8>,
    /// `IntraPredModeC` of an intra unit with chroma.
    pub intra_chroma_mode: Option<u8>,
    /// The motion of the top-left 4x4 block for each list. A block vector stands in list 0.
    pub motion: [Option<MotionInfo>; 2],
    /// Where the motion of a merge unit comes from. Only a geometric partition has a second.
    pub merge_candidates: [Option<MergeCandidate>; 2],
    /// Its prediction tools, and the residual tools of all its transform blocks.
    pub tools: EnumSet<Tool>,
}

/// A reconstructed transform block, with or without a residual.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransformBlockInfo {
    /// Its component.
    pub component: Component,
    /// Where it is.
    pub area: Rect,
    /// The tools that act on this component here: intra prediction and residual tools.
    pub tools: EnumSet<Tool>,
    /// The clips that its values reached.
    pub clips: EnumSet<Clip>,
}
