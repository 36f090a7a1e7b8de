//! SIMD variants of BDOF and PROF.

use std::arch::x86_64::*;

use super::{Sums, clip_samples, load, load_tile, pair, store, store_tile};
use crate::kernels::optical_flow::Prof;
use crate::kernels::{PREDICTION_BIAS, Prediction, prediction_shift};
use crate::plane::{View, ViewMut};

#[inline]
#[target_feature(enable = "avx2")]
fn raised(samples: __m256i, bit_depth: u32) -> __m256i {
    let gain = _mm256_set1_epi16(1 << prediction_shift(bit_depth));
    _mm256_sub_epi16(_mm256_mullo_epi16(samples, gain), _mm256_set1_epi16(PREDICTION_BIAS as i16))
}

#[inline]
#[target_feature(enable = "avx2")]
fn slope(before: __m256i, after: __m256i) -> __m256i {
    _mm256_sub_epi16(_mm256_srai_epi16::<6>(after), _mm256_srai_epi16::<6>(before))
}

#[target_feature(enable = "avx2")]
pub fn raise_block<const LANES: usize>(whole: View<'_, i16>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
    let last = block.width() - LANES;
    for y in 0..block.height() {
        let (inputs, outputs) = (whole.row(y), block.row(y));
        for (output, input) in outputs.as_chunks_mut::<LANES>().0.iter_mut().zip(inputs.as_chunks::<LANES>().0) {
            store::<LANES, _>(output, raised(load::<LANES>(input), bit_depth));
        }
        if !last.is_multiple_of(LANES) {
            store::<LANES, _>(&mut outputs[last..], raised(load::<LANES>(&inputs[last..]), bit_depth));
        }
    }
}

/// A vector holds the whole subblock.
#[target_feature(enable = "avx2")]
pub fn prof(prof: &Prof, whole: View<'_>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
    let stride = block.stride();
    let own = load_tile(block.onward(0, 0), stride);
    let tile = |x: usize| raised(load_tile(whole.onward(x, 1), whole.stride()), bit_depth);
    let row = |y: usize| raised(_mm256_permute4x64_epi64::<0>(load::<4>(whole.onward(1, y))), bit_depth);
    let left = _mm256_blend_epi16::<0x11>(_mm256_slli_epi64::<16>(own), tile(0));
    let right = _mm256_blend_epi16::<0x88>(_mm256_srli_epi64::<16>(own), tile(2));
    let above = _mm256_blend_epi32::<0x03>(_mm256_permute4x64_epi64::<0b10_01_00_00>(own), row(0));
    let below = _mm256_blend_epi32::<0xc0>(_mm256_permute4x64_epi64::<0b11_11_10_01>(own), row(5));
    let (horizontal, vertical) = (bytemuck::cast(prof.horizontal), bytemuck::cast(prof.vertical));
    let offsets = [_mm256_unpacklo_epi16(horizontal, vertical), _mm256_unpackhi_epi16(horizontal, vertical)];
    let change = Sums::new(0).add(slope(left, right), slope(above, below), offsets).narrow(0);
    let bound = Prof::bound(bit_depth) as i16;
    let change = _mm256_min_epi16(_mm256_max_epi16(change, _mm256_set1_epi16(-bound)), _mm256_set1_epi16(bound - 1));
    store_tile(block.onward(0, 0), stride, _mm256_add_epi16(own, change));
}

/// The five quantities that a flow is solved from.
type Terms = [__m256i; 5];

#[inline]
#[target_feature(enable = "avx2")]
fn add_terms(a: Terms, b: Terms) -> Terms {
    let sum = |i: usize| _mm256_add_epi16(a[i], b[i]);
    [sum(0), sum(1), sum(2), sum(3), sum(4)]
}

/// The terms of the row between the first and the last of `rows`, and how the gradients of the two lists differ.
#[inline]
#[target_feature(enable = "avx2")]
fn row_terms<const WIDTH: usize>(rows: [&[Prediction]; 2], differences: &mut [__m256i; 2]) -> Terms {
    let at = |list: usize, x: usize, y: usize| load::<WIDTH>(&rows[list][y * (WIDTH + 2) + x..]);
    let mean = |a, b| _mm256_srai_epi16::<1>(_mm256_add_epi16(a, b));
    let (across_0, across_1) = (slope(at(0, 0, 1), at(0, 2, 1)), slope(at(1, 0, 1), at(1, 2, 1)));
    let (down_0, down_1) = (slope(at(0, 1, 0), at(0, 1, 2)), slope(at(1, 1, 0), at(1, 1, 2)));
    *differences = [_mm256_sub_epi16(across_0, across_1), _mm256_sub_epi16(down_0, down_1)];
    let (across, down) = (mean(across_0, across_1), mean(down_0, down_1));
    let change = _mm256_sub_epi16(_mm256_srai_epi16::<4>(at(1, 1, 1)), _mm256_srai_epi16::<4>(at(0, 1, 1)));
    [
        _mm256_abs_epi16(across),
        _mm256_abs_epi16(down),
        _mm256_sign_epi16(across, down),
        _mm256_sign_epi16(change, across),
        _mm256_sign_epi16(change, down),
    ]
}

/// The sum over the 6 columns around each 4, in both 32-bit lanes of those 4. The first and the last column repeat.
#[inline]
#[target_feature(enable = "avx2")]
fn window_sums<const WIDTH: usize>(columns: __m256i) -> __m256i {
    let mut weights = [1_i16; 16];
    (weights[0], weights[WIDTH - 1]) = (2, 2);
    let before = _mm256_alignr_epi8::<14>(columns, _mm256_permute2x128_si256::<0x08>(columns, columns));
    let after = _mm256_alignr_epi8::<2>(_mm256_permute2x128_si256::<0x81>(columns, columns), columns);
    let ends = _mm256_madd_epi16(_mm256_blend_epi32::<0xaa>(before, after), _mm256_set1_epi64x(1 << 48 | 1));
    let halves = _mm256_add_epi32(_mm256_madd_epi16(columns, bytemuck::cast(weights)), ends);
    _mm256_add_epi32(halves, _mm256_shuffle_epi32::<0b10_11_00_01>(halves))
}

/// `vx` and `vy` of a row of subblocks, as the weights of [`Sums::add`].
#[inline]
#[target_feature(enable = "avx2")]
fn solve_flows<const WIDTH: usize>(columns: Terms) -> [__m256i; 2] {
    let sum = |term: usize| window_sums::<WIDTH>(columns[term]);
    // The exponent of a float is its logarithm. Where a denominator is zero, so is its numerator.
    let quotient = |numerator, denominator| {
        let exponent = _mm256_srli_epi32::<23>(_mm256_castps_si256(_mm256_cvtepi32_ps(denominator)));
        let quotient = _mm256_srav_epi32(numerator, _mm256_sub_epi32(exponent, _mm256_set1_epi32(127)));
        _mm256_min_epi32(_mm256_max_epi32(quotient, _mm256_set1_epi32(-15)), _mm256_set1_epi32(15))
    };
    let horizontal = quotient(_mm256_slli_epi32::<2>(sum(3)), sum(0));
    let explained = _mm256_srai_epi32::<1>(_mm256_mullo_epi32(horizontal, sum(2)));
    let vertical = quotient(_mm256_sub_epi32(_mm256_slli_epi32::<2>(sum(4)), explained), sum(1));
    let flows = _mm256_blend_epi16::<0xaa>(horizontal, _mm256_slli_epi32::<16>(vertical));
    [_mm256_shuffle_epi32::<0x00>(flows), _mm256_shuffle_epi32::<0xaa>(flows)]
}

/// The rows of `bordered` have no gaps between them.
#[target_feature(enable = "avx2")]
pub fn bdof<const WIDTH: usize>(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    let (stride, shift) = (WIDTH + 2, prediction_shift(bit_depth) + 1);
    let rows = |y: usize, count: usize| {
        let of = |list: usize| &bordered[list].onward(0, 0)[y * stride..][..count * stride];
        [of(0), of(1)]
    };
    // For the 4 rows of a window, and the row below them.
    let mut differences = [[_mm256_setzero_si256(); 2]; 5];
    let first = row_terms::<WIDTH>(rows(0, 3), &mut differences[4]);
    // Two rows belong to both of two windows. At the top and the bottom, one row counts twice instead.
    let mut shared = add_terms(first, first);
    for top in (0..block.height()).step_by(4) {
        differences[0] = differences[4];
        let (mut window, mut last) = (shared, first);
        for (y, differences) in (top + 1..).zip(&mut differences[1..4]) {
            last = row_terms::<WIDTH>(rows(y, 3), differences);
            window = add_terms(window, last);
        }
        let below =
            if top + 4 < block.height() { row_terms::<WIDTH>(rows(top + 4, 3), &mut differences[4]) } else { last };
        shared = add_terms(last, below);
        let (flows, predictions) = (solve_flows::<WIDTH>(add_terms(window, below)), rows(top + 1, 4));
        for (y, &[across, down]) in differences[..4].iter().enumerate() {
            let own = |list: usize| load::<WIDTH>(&predictions[list][y * stride + 1..]);
            let sums = Sums::new(2 * PREDICTION_BIAS + (1 << (shift - 1))).add(own(0), own(1), [pair(1, 1); 2]);
            store::<WIDTH, _>(
                block.onward(0, top + y),
                clip_samples(sums.add(across, down, flows).narrow(shift), bit_depth),
            );
        }
    }
}
