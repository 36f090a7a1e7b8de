//! What the testplans of several blocks say about chroma formats and clipping.

use std::array::IntoIter;
use std::iter::Flatten;

use hw266_model::{ChromaFormat, Component};

use crate::ports::Covergroup;

/// The bins of a coverpoint for a clip.
pub(super) const CLIPS: &[&str] = &["low", "high"];

/// The bins of [`CLIPS`] that `values` reach.
pub(super) fn clips(values: impl Iterator<Item = i64>, low: i64, high: i64) -> Flatten<IntoIter<Option<usize>, 2>> {
    let (least, greatest) =
        values.fold((i64::MAX, i64::MIN), |(least, greatest), it| (least.min(it), greatest.max(it)));
    [(least <= low).then_some(0), (greatest >= high).then_some(1)].into_iter().flatten()
}

/// Log2 of SubWidthC and SubHeightC for a chroma component, and 0 for luma.
pub(super) fn subsampling(c_idx: i64, chroma_format_idc: i64) -> (i64, i64) {
    let (x, y) = ChromaFormat::ALL[chroma_format_idc as usize].log2_subsampling(Component::ALL[c_idx as usize]);
    (x.into(), y.into())
}

/// Log2 of the sides of the luma under a block.
pub(super) fn in_luma(c_idx: i64, chroma_format_idc: i64, log2_width: i64, log2_height: i64) -> (i64, i64) {
    let (x, y) = subsampling(c_idx, chroma_format_idc);
    (log2_width + x, log2_height + y)
}

/// Whether both sides are 4 to 64, as those of a transform unit without sub-partitions are.
pub(super) fn is_unit((log2_width, log2_height): (i64, i64)) -> bool {
    (2..=6).contains(&log2_width) && (2..=6).contains(&log2_height)
}

/// Whether a block can be intra predicted. A local dual tree prevents smaller chroma blocks.
pub(super) fn is_intra_size(log2_width: i64, log2_height: i64) -> bool {
    log2_width >= 2 && log2_width + log2_height >= 4
}

/// Whether a luma block 1 or 2 samples wide or high is a sub-partition.
pub(super) fn is_thin_sub_partition(log2_width: i64, log2_height: i64) -> bool {
    log2_width.min(log2_height) < 2 && log2_width + log2_height >= 4
}

pub(super) fn monochrome_has_no_chroma(group: &mut Covergroup, chroma_format_idc: &str) {
    group.constrain(["c_idx", chroma_format_idc], "4:0:0 has no chroma.", |[c_idx, format]| c_idx == 0 || format > 0);
}
