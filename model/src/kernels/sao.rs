//! Sample adaptive offset.

use crate::plane::{Sample, View, ViewMut};

/// The step to one of the two samples that each `SaoEoClass` compares with; the other is opposite.
pub const EDGE_DIRECTIONS: [(i32, i32); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Adds the offset whose category is `category`, if any. Comparing vectorises where a table would not.
#[inline(always)]
fn offset_sample(sample: i16, category: i16, categories: [i16; 4], offsets: [i16; 4], max: i16) -> Sample {
    let offset: i16 = (0..4).map(|i| if category == categories[i] { offsets[i] } else { 0 }).sum();
    (sample + offset).max(0).min(max) as Sample
}

pub fn band_offset(first_band: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    let bands = [0, 1, 2, 3].map(|i| (i16::from(first_band) + i) % 32);
    let max = (1 << bit_depth) - 1;
    for y in 0..block.height() {
        for sample in block.row(y) {
            *sample = offset_sample(*sample as i16, *sample as i16 >> (bit_depth - 5), bands, offsets, max);
        }
    }
}

/// `window` has one more sample on each side than `block`.
pub fn edge_offset(window: View<'_>, class: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    let (dx, dy) = EDGE_DIRECTIONS[usize::from(class)];
    let (window, width, max) = (window.signed(), block.width(), (1 << bit_depth) - 1);
    for y in 0..block.height() {
        let [before, centre, after] = [-1, 0, 1]
            .map(|step| &window.row((y as i32 + 1 + step * dy) as usize)[(1 + step * dx) as usize..][..width]);
        for (x, sample) in block.row(y).iter_mut().enumerate() {
            let shape = (centre[x] - before[x]).signum() + (centre[x] - after[x]).signum();
            *sample = offset_sample(centre[x], shape, [-2, -1, 1, 2], offsets, max);
        }
    }
}
