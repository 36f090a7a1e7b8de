//! The SIMD variant of padding.

use std::arch::x86_64::*;

use super::{groups, lane_shuffle, load, store};
use crate::plane::{View, ViewMut};

/// Each group of 8 columns is one shuffle of 8 columns of the source.
#[target_feature(enable = "avx2")]
pub fn pad(source: View<'_>, (left, top): (usize, usize), block: &mut ViewMut<'_>) {
    for x in groups::<8>(block.width()) {
        let first = x.saturating_sub(left).min(source.width() - 8);
        let wanted =
            _mm_add_epi16(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7), _mm_set1_epi16(x as i16 - (left + first) as i16));
        let lanes = _mm_min_epi16(_mm_max_epi16(wanted, _mm_setzero_si128()), _mm_set1_epi16(7));
        let bytes = lane_shuffle(_mm256_zextsi128_si256(lanes));
        for y in 0..block.height() {
            let samples = load::<8>(source.onward(first, y.saturating_sub(top).min(source.height() - 1)));
            store::<8, _>(block.onward(x, y), _mm256_shuffle_epi8(samples, bytes));
        }
    }
}
