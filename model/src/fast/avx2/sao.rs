//! SIMD variants of sample adaptive offset.

use std::arch::x86_64::*;

use super::{by_width, clip_samples, lane_shuffle, load, store};
use crate::kernels::sao::EDGE_DIRECTIONS;
use crate::plane::{View, ViewMut};

/// Adds the offset of each sample's category, which is below 8.
#[inline]
#[target_feature(enable = "avx2")]
fn add_offsets(samples: __m256i, categories: __m256i, offsets: [i16; 8], bit_depth: u32) -> __m256i {
    let offsets = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytemuck::cast(offsets)), lane_shuffle(categories));
    clip_samples(_mm256_add_epi16(samples, offsets), bit_depth)
}

#[target_feature(enable = "avx2")]
pub fn band_offset(first_band: u8, [a, b, c, d]: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    by_width!(block.width(), band_lanes(first_band, [a, b, c, d, 0, 0, 0, 0], bit_depth, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn band_lanes<const LANES: usize>(first_band: u8, offsets: [i16; 8], bit_depth: u32, block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        for samples in block.row(y).as_chunks_mut::<LANES>().0 {
            let values = load::<LANES>(samples);
            let band = _mm256_srl_epi16(values, _mm_cvtsi32_si128(bit_depth as i32 - 5));
            let past_first = _mm256_sub_epi16(band, _mm256_set1_epi16(first_band.into()));
            let category = _mm256_min_epi16(_mm256_and_si256(past_first, _mm256_set1_epi16(31)), _mm256_set1_epi16(4));
            store::<LANES, _>(samples, add_offsets(values, category, offsets, bit_depth));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn edge_offset(window: View<'_>, class: u8, [a, b, c, d]: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    by_width!(block.width(), edge_lanes(window, class, [a, b, 0, c, d, 0, 0, 0], bit_depth, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn edge_lanes<const LANES: usize>(
    window: View<'_>,
    class: u8,
    offsets: [i16; 8],
    bit_depth: u32,
    block: &mut ViewMut<'_>,
) {
    let (dx, dy) = EDGE_DIRECTIONS[usize::from(class)];
    let sign = |a, b| _mm256_sign_epi16(_mm256_set1_epi16(1), _mm256_sub_epi16(a, b));
    for y in 0..block.height() {
        let line = |step: i32| {
            window.onward((1 + step * dx) as usize, (y as i32 + 1 + step * dy) as usize).as_chunks::<LANES>().0.iter()
        };
        let inputs = line(-1).zip(line(0)).zip(line(1));
        for (samples, ((before, centre), after)) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().zip(inputs) {
            let centre = load::<LANES>(centre);
            let shape = _mm256_add_epi16(sign(centre, load::<LANES>(before)), sign(centre, load::<LANES>(after)));
            let category = _mm256_add_epi16(shape, _mm256_set1_epi16(2));
            store::<LANES, _>(samples, add_offsets(centre, category, offsets, bit_depth));
        }
    }
}
