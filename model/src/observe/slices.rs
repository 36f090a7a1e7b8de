//! Slices, and the pictures that they refer to.

use crate::picture::{PictureId, Poc};

/// How a picture is marked for reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Marking {
    /// Unused for reference.
    Unused,
    /// Used for short-term reference.
    ShortTerm,
    /// Used for long-term reference.
    LongTerm,
}

/// A picture in the decoded picture buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BufferedPicture {
    /// Which picture it is.
    pub id: PictureId,
    /// Picture order count.
    pub poc: Poc,
    /// Its use for reference.
    pub marking: Marking,
    /// Whether it is still to be output.
    pub needed_for_output: bool,
    /// Whether it stands in for a picture from before the random access point.
    pub generated: bool,
}

/// `sh_slice_type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
#[non_exhaustive]
pub enum SliceType {
    /// Up to two references a block.
    B,
    /// One reference a block.
    P,
    /// No inter prediction.
    #[default]
    I,
}

/// An entry of a reference picture list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListEntry {
    /// Picture order count; only its low bits for an absent long-term picture that was named by them.
    pub poc: Poc,
    /// Whether it is a long-term entry.
    pub long_term: bool,
    /// Whether the slice may predict from it. An inactive entry only keeps its picture in the buffer.
    pub active: bool,
    /// Whether the buffer holds the picture.
    pub present: bool,
    /// That picture.
    pub picture: Option<PictureId>,
}

/// What a slice header says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceInfo {
    /// Its type.
    pub slice_type: SliceType,
    /// `SliceQpY`.
    pub qp: i32,
    /// Number of CTUs.
    pub ctus: usize,
    /// `RefPicList[0]` and `RefPicList[1]`.
    pub lists: [Vec<ListEntry>; 2],
}
