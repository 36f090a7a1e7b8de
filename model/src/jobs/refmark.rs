//! Reference picture lists and marking: what a slice header asks of the decoded picture buffer.

use crate::observe::{ListEntry, Marking};
use crate::picture::Poc;

/// The most pictures in a decoded picture buffer. A picture takes the lowest slot that is free.
pub const SLOTS: usize = 16;

/// One step of reference picture management, in decoding order.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum RefmarkCommand<'a> {
    /// A coded layer video sequence begins: no picture is a reference.
    Flush,
    /// The picture in this slot, with this POC, has become a short-term reference. It is the last one that was
    /// decoded, or a generated one.
    Store(usize, Poc),
    /// The lists of a slice were constructed.
    Slice(&'a SliceLists),
}

/// The list syntax of a slice, and what it came to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceLists {
    /// The picture order count of the slice.
    pub poc: Poc,
    /// Log2 of `MaxPicOrderCntLsb`.
    pub poc_lsb_bits: u32,
    /// `NumRefIdxActive`.
    pub num_ref_idx_active: [usize; 2],
    /// The entries of both lists.
    pub lists: [Vec<ResolvedEntry>; 2],
    /// For the first slice of a picture, how it left each slot marked.
    pub marking: Option<[Marking; SLOTS]>,
}

/// An entry of `ref_pic_list_struct()` and the picture that it names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResolvedEntry {
    /// What was parsed.
    pub syntax: EntrySyntax,
    /// The entry of `RefPicList`.
    pub entry: ListEntry,
    /// Where the picture is, if it is present.
    pub slot: Option<usize>,
}

/// The syntax of a list entry. An element that is not coded is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EntrySyntax {
    /// `st_ref_pic_flag`, coded or inferred.
    pub short_term: bool,
    /// `DeltaPocValSt`: the step from the short-term entry before it, or from the current picture.
    pub delta_poc_st: i32,
    /// `PocLsbLt`.
    pub poc_lsb_lt: u32,
    /// `delta_poc_msb_cycle_lt`, if `delta_poc_msb_cycle_present_flag` is set.
    pub delta_poc_msb_cycle_lt: Option<u32>,
}
