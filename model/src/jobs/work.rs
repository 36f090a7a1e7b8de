//! How much a coding unit asks of the stages around the reconstruction loop: bins, reference samples and filters.

use enumset::EnumSet;

use crate::geometry::{LumaRect, Rect};
use crate::observe::Tool;
use crate::picture::{PictureId, Poc};

/// The work of one coding unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct UnitWork<'a> {
    /// Where it is.
    pub area: LumaRect,
    /// Its bins, with those of the splits and the CTU syntax since the unit before it.
    pub bins: Bins,
    /// Which of these it uses: inter, IBC, affine, SbTMVP, GPM, DMVR, BDOF and PROF. Other tools may be set too.
    pub tools: EnumSet<Tool>,
    /// What its inter prediction reads.
    pub references: &'a [ReferenceBlock],
    /// The filters of its CTU.
    pub filters: Filters,
}

/// A number of bins of slice data, without the terminating ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bins {
    /// Those decoded with a context.
    pub context: u32,
    /// Those decoded in bypass mode.
    pub bypass: u32,
}

/// What one part of a unit reads from one reference picture.
///
/// A part lies in one VPDU. With subblock motion it is 8x8, and an affine one reads the bounds of its four subblocks.
/// DMVR and BDOF read nothing more than the unrefined vector does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReferenceBlock {
    /// The part.
    pub area: LumaRect,
    /// The reference picture.
    pub picture: PictureId,
    /// Its picture order count.
    pub poc: Poc,
    /// The samples that the filters read, in the luma plane and in each chroma plane. They are clamped to the picture,
    /// also with wrap-around. For a resampled reference they can be off by a sample.
    pub windows: [Rect; 2],
}

/// The loop filters that are on in a CTU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filters {
    /// Deblocking.
    pub deblocking: bool,
    /// SAO, by `cIdx`.
    pub sao: [bool; 3],
    /// ALF or its cross-component filter, by `cIdx`.
    pub alf: [bool; 3],
}

/// The work of the loop filters on one picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FilterWork<'a> {
    /// For each VPDU, or CTU of 32, in raster order, and for each `cIdx`.
    pub edges: &'a [[FilteredEdges; 3]],
    /// The filters of the ALF APSs that its slices name.
    pub alf_filters: u32,
}

/// The segments of edges, each 4 luma samples long, whose boundary strength has their samples looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilteredEdges {
    /// Of vertical edges.
    pub vertical: u16,
    /// Of horizontal edges.
    pub horizontal: u16,
}
