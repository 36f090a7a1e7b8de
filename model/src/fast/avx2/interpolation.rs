//! SIMD variants of interpolation and weighted prediction.

use std::arch::x86_64::*;

use super::optical_flow::raise_block;
use super::{Sums, by_width, clip_samples, load, pair, quarters, store};
use crate::kernels::Prediction;
use crate::kernels::blend::Blend;
use crate::kernels::interpolation::Normalisation;
use crate::plane::{View, ViewMut};

#[target_feature(enable = "avx2")]
pub fn interpolate<const TAPS: usize>(
    window: View<'_>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    let (window, width, height) = (window.signed(), block.width(), block.height());
    let (wide, rest) = (width / 16 * 16, width % 16);
    if wide > 0 {
        interpolate_wide(window, filters, bit_depth, scratch, &mut block.part(0, 0, wide, height));
    }
    if rest >= 8 {
        interpolate_narrow::<8, TAPS>(window, wide, filters, bit_depth, block);
    }
    if rest % 8 > 0 {
        interpolate_narrow::<4, TAPS>(window, width - 4, filters, bit_depth, block);
    }
}

/// The columns from `x` on. A vector holds two rows, so both stages stay in registers.
#[inline]
#[target_feature(enable = "avx2")]
fn interpolate_narrow<const LANES: usize, const TAPS: usize>(
    window: View<'_, i16>,
    x: usize,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    block: &mut ViewMut<'_, Prediction>,
) {
    let whole: &[i16; TAPS] = &const {
        let mut taps = [0; TAPS];
        taps[TAPS / 2 - 1] = 64;
        taps
    };
    let (horizontal, vertical) = (tap_pairs(filters[0].unwrap_or(whole)), tap_pairs(filters[1].unwrap_or(whole)));
    let (how, last) = (Normalisation::first_stage(bit_depth), window.height() - 1);
    let row = |y: usize| &window.onward(x, y)[..LANES + TAPS - 1];
    let mut upper = across_two::<LANES, TAPS>([row(0), row(1)], &horizontal, how);
    let mut paired = [[_mm256_setzero_si256(); 2]; 4];
    for y in (2..=last).step_by(2) {
        let lower = across_two::<LANES, TAPS>([row(y), row(last.min(y + 1))], &horizontal, how);
        let between = _mm256_permute2x128_si256::<0x21>(upper, lower);
        paired = [
            paired[1],
            paired[2],
            paired[3],
            [_mm256_unpacklo_epi16(upper, between), _mm256_unpackhi_epi16(upper, between)],
        ];
        upper = lower;
        let Some(top) = y.checked_sub(TAPS) else { continue };
        let sum = |half: usize| {
            let mut sum = _mm256_setzero_si256();
            for i in 0..TAPS / 2 {
                sum = _mm256_add_epi32(sum, _mm256_madd_epi16(paired[4 - TAPS / 2 + i][half], vertical[i]));
            }
            sum
        };
        let rows = Sums { low: sum(0), high: sum(LANES / 8) }.narrow(Normalisation::SECOND_STAGE.shift);
        store::<LANES, _>(block.onward(x, top), rows);
        store::<LANES, _>(block.onward(x, top + 1), _mm256_permute2x128_si256::<0x11>(rows, rows));
    }
}

/// The first stage for two rows.
#[inline]
#[target_feature(enable = "avx2")]
fn across_two<const LANES: usize, const TAPS: usize>(
    rows: [&[i16]; 2],
    pairs: &[__m256i; 4],
    how: Normalisation,
) -> __m256i {
    let eight = |x: usize| _mm256_permute2x128_si256::<0x20>(load::<8>(&rows[0][x..]), load::<8>(&rows[1][x..]));
    if LANES == 8 {
        return across_sums::<TAPS>(eight, pairs, how);
    }
    // The bytes of the four pairs of adjacent samples from `first` on, in 8 lanes that may have lane 3 twice.
    let adjacent = |first: u8, repeats: bool| {
        let byte = |at: u8| {
            let lane = first + at / 4 + at / 2 % 2;
            2 * (lane + u8::from(repeats && lane > 3)) + at % 2
        };
        _mm256_broadcastsi128_si256(bytemuck::cast::<[u8; 16], _>(std::array::from_fn(|at| byte(at as u8))))
    };
    let mut sums = _mm256_set1_epi32(how.offset);
    for (i, &pair) in (0..TAPS as u8 / 2).zip(pairs) {
        let samples = match (TAPS, i) {
            (4, _) => {
                _mm256_shuffle_epi8(quarters([rows[0], &rows[0][3..], rows[1], &rows[1][3..]]), adjacent(2 * i, true))
            }
            (_, 0 | 1) => _mm256_shuffle_epi8(eight(0), adjacent(2 * i, false)),
            _ => _mm256_shuffle_epi8(eight(3), adjacent(2 * i - 3, false)),
        };
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(samples, pair));
    }
    Sums { low: sums, high: sums }.narrow(how.shift)
}

/// `at` gives the samples under a tap. Adjacent ones are already paired, so even and odd outputs are summed apart.
#[inline]
#[target_feature(enable = "avx2")]
fn across_sums<const TAPS: usize>(at: impl Fn(usize) -> __m256i, pairs: &[__m256i; 4], how: Normalisation) -> __m256i {
    let (mut even, mut odd) = (_mm256_set1_epi32(how.offset), _mm256_set1_epi32(how.offset));
    for (i, &pair) in pairs[..TAPS / 2].iter().enumerate() {
        even = _mm256_add_epi32(even, _mm256_madd_epi16(at(2 * i), pair));
        odd = _mm256_add_epi32(odd, _mm256_madd_epi16(at(2 * i + 1), pair));
    }
    let (even_shift, odd_shift) = (_mm256_set1_epi32(how.shift as i32), _mm256_set1_epi32(16 - how.shift as i32));
    _mm256_blend_epi16::<0xaa>(_mm256_srav_epi32(even, even_shift), _mm256_sllv_epi32(odd, odd_shift))
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn interpolate_wide<const TAPS: usize>(
    window: View<'_, i16>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    let (before, stride, first_stage) = (TAPS / 2 - 1, window.stride(), Normalisation::first_stage(bit_depth));
    match filters {
        [None, None] => raise_block::<16>(window.part(before, before, block.width(), block.height()), bit_depth, block),
        [Some(taps), None] => across(window.onward(0, before), stride, taps, first_stage, block),
        [None, Some(taps)] => down(window.onward(before, 0), stride, taps, first_stage, block),
        [Some(horizontal), Some(vertical)] => {
            let mut between = ViewMut::packed(scratch, block.width(), window.height());
            across(window.onward(0, 0), stride, horizontal, first_stage, &mut between);
            down(scratch, block.width(), vertical, Normalisation::SECOND_STAGE, block);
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

#[inline]
#[target_feature(enable = "avx2")]
fn across<const TAPS: usize>(
    source: &[i16],
    stride: usize,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    let (pairs, width) = (tap_pairs(taps), block.width());
    for y in 0..block.height() {
        let inputs = &source[y * stride..][..width + TAPS - 1];
        for (group, output) in block.row(y).as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let inputs = &inputs[group * 16..][..16 + TAPS - 1];
            store::<16, _>(output, across_sums::<TAPS>(|tap| load::<16>(&inputs[tap..]), &pairs, how));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn down<const TAPS: usize>(
    source: &[i16],
    stride: usize,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    let pairs = tap_pairs(taps);
    for x in (0..block.width()).step_by(16) {
        let mut rows = [_mm256_setzero_si256(); TAPS];
        for y in 1..TAPS {
            rows[y] = load::<16>(&source[(y - 1) * stride + x..]);
        }
        for y in 0..block.height() {
            for i in 1..TAPS {
                rows[i - 1] = rows[i];
            }
            rows[TAPS - 1] = load::<16>(&source[(y + TAPS - 1) * stride + x..]);
            let mut sums = Sums::new(how.offset);
            for i in 0..TAPS / 2 {
                sums = sums.add(rows[2 * i], rows[2 * i + 1], [pairs[i]; 2]);
            }
            store::<16, _>(block.onward(x, y), sums.narrow(how.shift));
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
