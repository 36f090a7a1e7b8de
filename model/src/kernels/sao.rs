//! Sample adaptive offset.

use super::clip_sample;
use crate::plane::{Sample, View, ViewMut};

/// The step to one of the two samples that each `SaoEoClass` compares with; the other is opposite.
pub const EDGE_DIRECTIONS: [(i32, i32); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Which of the four offsets a sample gets from its band, if any: `bandTable`, less one.
#[inline]
pub fn band_category(sample: Sample, first_band: u8, bit_depth: u32) -> Option<usize> {
    let past_first = (usize::from(sample >> (bit_depth - 5)) + 32 - usize::from(first_band)) % 32;
    (past_first < 4).then_some(past_first)
}

/// Which of the four offsets the sample (`x`, `y`) of a block gets from its neighbours, if any: `edgeIdx`, less one.
/// `window` has one more sample on each side than the block.
#[inline]
pub fn edge_category(window: View<'_>, class: u8, x: usize, y: usize) -> Option<usize> {
    let (dx, dy) = EDGE_DIRECTIONS[usize::from(class)];
    let at = |step: i32| i32::from(window.at((x as i32 + 1 + step * dx) as usize, (y as i32 + 1 + step * dy) as usize));
    let shape = (at(0) - at(-1)).signum() + (at(0) - at(1)).signum();
    [Some(0), Some(1), None, Some(2), Some(3)][(shape + 2) as usize]
}

#[inline]
fn add_offset(sample: Sample, category: Option<usize>, offsets: [i16; 4], bit_depth: u32) -> Sample {
    clip_sample(i32::from(sample) + category.map_or(0, |category| offsets[category].into()), bit_depth)
}

pub fn band_offset(first_band: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        for sample in block.row(y) {
            *sample = add_offset(*sample, band_category(*sample, first_band, bit_depth), offsets, bit_depth);
        }
    }
}

/// `window` has one more sample on each side than `block`.
pub fn edge_offset(window: View<'_>, class: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        for (x, sample) in block.row(y).iter_mut().enumerate() {
            *sample = add_offset(window.at(x + 1, y + 1), edge_category(window, class, x, y), offsets, bit_depth);
        }
    }
}
