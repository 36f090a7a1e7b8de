//! Twins of interpolation and weighted prediction.

use std::arch::x86_64::*;

use super::{Sums, by_width, clip_samples, load, pair, store};
use crate::kernels::blend::Blend;
use crate::kernels::interpolation::Normalisation;
use crate::kernels::{PREDICTION_BIAS, PREDICTION_BITS, Prediction};
use crate::plane::{View, ViewMut};

#[target_feature(enable = "avx2")]
pub fn interpolate<const TAPS: usize>(
    window: View<'_>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    by_width!(block.width(), interpolate_lanes::<TAPS>(window.signed(), filters, bit_depth, scratch, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn interpolate_lanes<const LANES: usize, const TAPS: usize>(
    window: View<'_, i16>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    let (before, stride, first_stage) = (TAPS / 2 - 1, window.stride(), Normalisation::biased(bit_depth - 8));
    match filters {
        [None, None] => {
            let (gain, bias) =
                (_mm256_set1_epi16(1 << (PREDICTION_BITS - bit_depth)), _mm256_set1_epi16(PREDICTION_BIAS as i16));
            for y in 0..block.height() {
                let inputs = window.row(y + before)[before..].as_chunks::<LANES>().0;
                for (output, input) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().zip(inputs) {
                    store::<LANES, _>(output, _mm256_sub_epi16(_mm256_mullo_epi16(load::<LANES>(input), gain), bias));
                }
            }
        }
        [Some(taps), None] => across::<LANES, TAPS>(window.onward(0, before), stride, taps, first_stage, block),
        [None, Some(taps)] => down::<LANES, TAPS>(window.onward(before, 0), stride, taps, first_stage, block),
        [Some(horizontal), Some(vertical)] => {
            let mut between = ViewMut::packed(scratch, block.width(), window.height());
            across::<LANES, TAPS>(window.onward(0, 0), stride, horizontal, first_stage, &mut between);
            down::<LANES, TAPS>(scratch, block.width(), vertical, Normalisation::SECOND_STAGE, block);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn tap_pairs<const TAPS: usize>(taps: &[i16; TAPS]) -> [__m256i; 4] {
    let mut pairs = [_mm256_setzero_si256(); 4];
    for i in 0..TAPS / 2 {
        pairs[i] = pair(taps[2 * i], taps[2 * i + 1]);
    }
    pairs
}

/// Adjacent samples are already paired, so the even and the odd outputs are summed apart.
#[inline]
#[target_feature(enable = "avx2")]
fn across<const LANES: usize, const TAPS: usize>(
    source: &[i16],
    stride: usize,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    let (pairs, offset) = (tap_pairs(taps), _mm256_set1_epi32(how.offset));
    let (even_shift, odd_shift) = (_mm256_set1_epi32(how.shift as i32), _mm256_set1_epi32(16 - how.shift as i32));
    for y in 0..block.height() {
        for (group, output) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let inputs = &source[y * stride + group * LANES..][..LANES + TAPS - 1];
            let (mut even, mut odd) = (offset, offset);
            for (i, &pair) in pairs[..TAPS / 2].iter().enumerate() {
                even = _mm256_add_epi32(even, _mm256_madd_epi16(load::<LANES>(&inputs[2 * i..]), pair));
                odd = _mm256_add_epi32(odd, _mm256_madd_epi16(load::<LANES>(&inputs[2 * i + 1..]), pair));
            }
            store::<LANES, _>(
                output,
                _mm256_blend_epi16::<0xaa>(_mm256_srav_epi32(even, even_shift), _mm256_sllv_epi32(odd, odd_shift)),
            );
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn down<const LANES: usize, const TAPS: usize>(
    source: &[i16],
    stride: usize,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    let pairs = tap_pairs(taps);
    for x in (0..block.width()).step_by(LANES) {
        let mut rows = [_mm256_setzero_si256(); TAPS];
        for y in 1..TAPS {
            rows[y] = load::<LANES>(&source[(y - 1) * stride + x..]);
        }
        for y in 0..block.height() {
            for i in 1..TAPS {
                rows[i - 1] = rows[i];
            }
            rows[TAPS - 1] = load::<LANES>(&source[(y + TAPS - 1) * stride + x..]);
            let mut sums = Sums::new(how.offset);
            for i in 0..TAPS / 2 {
                sums = sums.add(rows[2 * i], rows[2 * i + 1], [pairs[i]; 2]);
            }
            store::<LANES, _>(block.onward(x, y), sums.narrow(how.shift));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn blend(blend: &Blend, predictions: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
    by_width!(block.width(), blend_lanes(*blend, predictions, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn blend_lanes<const LANES: usize>(blend: Blend, [first, second]: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
    let weights = pair(blend.weights[0], blend.weights[1]);
    for y in 0..block.height() {
        let inputs = first.row(y).as_chunks::<LANES>().0.iter().zip(second.row(y).as_chunks::<LANES>().0);
        for (output, (first, second)) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().zip(inputs) {
            let sums = Sums::new(blend.offset).add(load::<LANES>(first), load::<LANES>(second), [weights; 2]);
            store::<LANES, _>(output, clip_samples(sums.narrow(blend.shift), blend.bit_depth));
        }
    }
}
