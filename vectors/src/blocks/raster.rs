//! A block of samples as the beats that carry it.

use hw266_model::{Sample, View};

const LANES: usize = 4;

pub(super) fn log2(side: i32) -> u32 {
    assert!(side.count_ones() <= 1, "a block is {side} samples wide or high");
    side.checked_ilog2().unwrap_or(0)
}

/// The samples in raster order, so that a beat has two rows of a block that is 2 wide.
pub(super) fn for_each_beat(block: View<'_>, mut take: impl FnMut([Sample; LANES])) {
    if block.width() >= LANES {
        block.rows().flat_map(|row| row.as_chunks().0).copied().for_each(take);
    } else {
        for y in (0..block.height()).step_by(2) {
            let (upper, lower) = (block.row(y), block.row(y + 1));
            take([upper[0], upper[1], lower[0], lower[1]]);
        }
    }
}
