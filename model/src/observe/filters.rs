//! The decisions of the in-loop filters, and the samples between the stages.

use enumset::{EnumSet, EnumSetType};

use crate::geometry::{Component, Rect};

/// A point in decoding at which a whole picture of samples exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum SampleStage {
    /// What the residual is added to: after luma mapping and the blend of CIIP. For a palette unit, its samples.
    Prediction,
    /// Prediction plus residual, clipped. With LMCS, luma is still mapped.
    Reconstructed,
    /// After the inverse luma mapping.
    InverseMapped,
    /// After deblocking.
    Deblocked,
    /// After SAO.
    Sao,
    /// After ALF and CC-ALF: the decoded picture.
    Alf,
}

/// A side of a block or picture.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Side {
    /// The top.
    Top,
    /// The bottom.
    Bottom,
    /// The left.
    Left,
    /// The right.
    Right,
}

/// A line that a filter may not read across.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Boundary {
    /// The edge of the picture.
    Picture,
    /// The edge of a subpicture.
    Subpicture,
    /// The edge of a tile.
    Tile,
    /// The edge of a slice.
    Slice,
    /// A virtual boundary of the SPS or the picture header.
    Virtual,
}

/// Which deblocking filter a segment gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum EdgeFilter {
    /// The weak luma filter, or the normal chroma filter.
    Weak,
    /// The strong short luma filter, or the long chroma filter.
    Strong,
    /// The long luma filter.
    Long,
}

/// A segment of a transform or subblock edge on the deblocking grid, as long as 4 luma samples. Pairs are P, then Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeblockingEdge {
    /// Its component.
    pub component: Component,
    /// The samples `q0`.
    pub area: Rect,
    /// Whether the edge is vertical.
    pub vertical: bool,
    /// The boundaries that keep it from being filtered. With any, the fields below are zero.
    pub closed_by: EnumSet<Boundary>,
    /// `bS`.
    pub strength: u8,
    /// `maxFilterLengthP` and `maxFilterLengthQ`.
    pub max_lengths: [usize; 2],
    /// The filter that the decisions chose, and how many samples it may change on each side.
    pub filter: Option<(EdgeFilter, [usize; 2])>,
    /// Whether a side is in palette mode, and so keeps its samples.
    pub palette: [bool; 2],
}

/// The part of a coding tree block between virtual boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilterRegion {
    /// Its component.
    pub component: Component,
    /// Where it is.
    pub area: Rect,
    pub(crate) closed_by: [EnumSet<Boundary>; 4],
}

impl FilterRegion {
    /// The boundaries that keep SAO and ALF from reading beyond a side.
    pub fn closed_by(&self, side: Side) -> EnumSet<Boundary> {
        self.closed_by[side as usize]
    }
}

/// A region that SAO has filtered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SaoBlock {
    /// Where it is.
    pub region: FilterRegion,
    /// `SaoEoClass`, or `None` for band offsets.
    pub edge_class: Option<u8>,
    /// How many samples each of the four offsets has changed.
    pub changed: [u32; 4],
}

/// A region that ALF or CC-ALF has filtered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlfBlock<'a> {
    /// Where it is.
    pub region: FilterRegion,
    /// Whether this is CC-ALF.
    pub cross_component: bool,
    /// For luma, the class of each 4x4 block in raster order.
    pub classes: &'a [AlfClass],
    /// Whether it touches the ALF virtual boundary, four luma rows above the next CTU row.
    pub at_line_buffer: bool,
    /// `clipTopLeftFlag` and `clipBotRightFlag`: a corner is padded although the sides next to it are open.
    pub closed_corners: [bool; 2],
}

/// What picks the ALF filter of a 4x4 luma block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AlfClass {
    /// `filtIdx`.
    pub filter: u8,
    /// `transposeIdx`.
    pub transposition: u8,
}
