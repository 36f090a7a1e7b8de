//! Motion, and the reference samples that it points to.

use enumset::EnumSet;

use super::{Boundary, Side};
use crate::geometry::{Component, LumaRect, Mv};
use crate::picture::Poc;

/// One motion vector of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MotionInfo {
    /// Index into the list; 0 for a block vector.
    pub ref_idx: usize,
    /// The picture that it points into; `None` for a block vector.
    pub reference: Option<Poc>,
    /// The vector, before any refinement.
    pub mv: Mv,
}

/// A part of an inter or IBC unit that has one motion.
///
/// Affine and geometric units have parts of 4x4, SbTMVP of 8x8, and DMVR of up to 16x16. Other units are one part.
/// A geometric unit gives the motion that it stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubblockMotion {
    /// Where it is.
    pub area: LumaRect,
    /// For each list. A block vector stands in list 0.
    pub motion: [Option<MotionInfo>; 2],
    /// The vectors after DMVR, if that ran.
    pub refined: Option<[Mv; 2]>,
}

/// A kind of entry in a merge candidate list, a subblock merge candidate list or a block vector candidate list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum MergeCandidate {
    /// The neighbour below and to the left.
    #[strum(to_string = "A0")]
    A0,
    /// The neighbour to the left.
    #[strum(to_string = "A1")]
    A1,
    /// The neighbour above and to the right.
    #[strum(to_string = "B0")]
    B0,
    /// The neighbour above.
    #[strum(to_string = "B1")]
    B1,
    /// The neighbour above and to the left.
    #[strum(to_string = "B2")]
    B2,
    /// From the collocated picture: `Col`, or `SbCol` in a subblock list.
    Temporal,
    /// From the history-based list.
    History,
    /// The average of the first two entries.
    Pairwise,
    /// Zero vectors.
    Zero,
    /// The affine model of a neighbour to the left.
    InheritedLeft,
    /// The affine model of a neighbour above.
    InheritedAbove,
    /// The affine model `Const1` to `Const6`, made of the motion at the corners.
    #[strum(to_string = "constructed-{0}")]
    Constructed(u8),
}

/// A block whose interpolation reads beyond the edge of its reference picture or subpicture.
///
/// The blocks are those of [`ReferenceBlock`](crate::jobs::work::ReferenceBlock).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReferencePadding {
    /// The block.
    pub area: LumaRect,
    /// Y, or Cb for both chroma components.
    pub component: Component,
    /// The edges that it reads beyond.
    pub sides: EnumSet<Side>,
    /// [`Boundary::Subpicture`] if one of those lies inside the picture, and otherwise [`Boundary::Picture`].
    pub boundary: Boundary,
    /// Whether all that it reads lies beyond them.
    pub wholly_outside: bool,
    /// Whether columns wrap around, where they would otherwise repeat.
    pub wraps: bool,
    /// Whether the reference is resampled.
    pub resampled: bool,
}
