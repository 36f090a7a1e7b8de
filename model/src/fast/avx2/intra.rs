//! SIMD variants of planar, angular and cross-component prediction, and of PDPC.

use std::arch::x86_64::*;

use super::{Sums, by_width, clip_samples, load, load_tile, pair, quarters, store, store_tile};
use crate::kernels::cclm::{CclmJob, Line};
use crate::kernels::intra_samples::{Angular, pdpc_weight};
use crate::plane::{Sample, View, ViewMut};

/// By `nScale` and distance.
const PDPC_WEIGHTS: [[i16; 64]; 3] = {
    let (mut weights, mut at) = ([[0; 64]; 3], 0);
    while at < 3 * 64 {
        weights[at / 64][at % 64] = pdpc_weight(at % 64, at as u32 / 64) as i16;
        at += 1;
    }
    weights
};

#[inline]
#[target_feature(enable = "avx2")]
fn all(value: usize) -> __m256i {
    _mm256_set1_epi16(value as i16)
}

#[target_feature(enable = "avx2")]
pub fn planar(top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>) {
    by_width!(block.width(), planar_lanes(top, left, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn planar_lanes<const LANES: usize>(top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>) {
    let (w, h) = (block.width(), block.height());
    let (top_right, bottom_left) = (top[w] as i16, all(left[h].into()));
    for x in (0..w).step_by(LANES) {
        let columns =
            _mm256_add_epi16(all(x), _mm256_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16));
        let of_right = _mm256_mullo_epi16(columns, all(h));
        let (of_left, top) = (_mm256_sub_epi16(all(w * h), of_right), load::<LANES>(&top[x..]));
        for (y, &left) in left[..h].iter().enumerate() {
            let sums = Sums::new((w * h) as i32)
                .add(top, bottom_left, [pair(((h - 1 - y) * w) as i16, ((y + 1) * w) as i16); 2])
                .add(of_left, of_right, [pair(left as i16, top_right); 2]);
            store::<LANES, _>(block.onward(x, y), sums.narrow((w * h).ilog2() + 1));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn flat_pdpc(top: &[Sample], left: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
    by_width!(block.width(), flat_pdpc_lanes(top, left, scale, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn flat_pdpc_lanes<const LANES: usize>(top: &[Sample], left: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
    let weights = &PDPC_WEIGHTS[scale as usize];
    for x in (0..block.width()).step_by(LANES) {
        let (of_left, top) = (load::<LANES>(&weights[x..]), load::<LANES>(&top[x..]));
        let rows = if weights[x] == 0 { block.height().min(3 << scale) } else { block.height() };
        for (y, (&left, &of_top)) in left[..rows].iter().zip(weights).enumerate() {
            let (own, of_top) = (load::<LANES>(block.onward(x, y)), _mm256_set1_epi16(of_top));
            let both = [_mm256_unpacklo_epi16(of_left, of_top), _mm256_unpackhi_epi16(of_left, of_top)];
            let pull = Sums::new(32).add(_mm256_sub_epi16(all(left.into()), own), _mm256_sub_epi16(top, own), both);
            store::<LANES, _>(block.onward(x, y), _mm256_add_epi16(own, pull.narrow(6)));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn angular(angular: &Angular, reference: &[Sample], block: &mut ViewMut<'_>) {
    by_width!(block.width(), angular_lanes(*angular, reference, block));
}

#[inline]
#[target_feature(enable = "avx2")]
fn angular_lanes<const LANES: usize>(angular: Angular, reference: &[Sample], block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        let (first, taps) = angular.row_source(y);
        let (near, far) = (pair(taps[0], taps[1]), pair(taps[2], taps[3]));
        for (group, samples) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let inputs = &reference[first + group * LANES..][..LANES + 3];
            let at = |tap: usize| load::<LANES>(&inputs[tap..]);
            let sums = Sums::new(32).add(at(0), at(1), [near; 2]).add(at(2), at(3), [far; 2]);
            store::<LANES, _>(samples, clip_samples(sums.narrow(6), angular.bit_depth));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn transposed(tile: __m256i) -> __m256i {
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));
    _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(tile, order), _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
}

#[target_feature(enable = "avx2")]
pub fn angular_pdpc(angular: &Angular, side: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
    let (columns, stride) = (block.width().min(3 << scale), block.stride());
    for x in (0..columns).step_by(4) {
        // A rounded multiplication divides by 2^15, of which the weights leave 2^6.
        let weights = _mm256_slli_epi16::<9>(load::<4>(&PDPC_WEIGHTS[scale as usize][x..]));
        let weights = _mm256_permute4x64_epi64::<0>(weights);
        let line = |i: usize| &side[angular.on_side((x + i).min(columns - 1))..];
        let lines = [line(0), line(1), line(2), line(3)];
        for y in (0..block.height()).step_by(4) {
            let opposite = transposed(quarters([&lines[0][y..], &lines[1][y..], &lines[2][y..], &lines[3][y..]]));
            let own = load_tile(block.onward(x, y), stride);
            let difference = _mm256_sub_epi16(opposite, if angular.angle == 0 { all(side[0].into()) } else { own });
            let pulled = _mm256_add_epi16(own, _mm256_mulhrs_epi16(difference, weights));
            store_tile(block.onward(x, y), stride, clip_samples(pulled, angular.bit_depth));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn transpose(source: View<'_>, block: &mut ViewMut<'_>) {
    let stride = block.stride();
    for y in (0..block.height()).step_by(4) {
        for x in (0..block.width()).step_by(4) {
            store_tile(block.onward(x, y), stride, transposed(load_tile(source.onward(y, x), source.stride())));
        }
    }
}

/// For 4:2:0 with a margin on the left.
#[target_feature(enable = "avx2")]
pub fn cclm(job: &CclmJob<'_>, origin: (i32, i32), line: Line, block: &mut ViewMut<'_>) {
    if block.width() == 4 {
        cclm_lanes::<4, 8>(job, origin, line, block)
    } else {
        cclm_lanes::<8, 16>(job, origin, line, block)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn cclm_lanes<const LANES: usize, const LUMA_LANES: usize>(
    job: &CclmJob<'_>,
    (left, top): (i32, i32),
    line: Line,
    block: &mut ViewMut<'_>,
) {
    for y in 0..block.height() {
        for (group, samples) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let at = |dx: i32, dy: i32| {
                let (x, y) = ((left + dx) as usize + group * LUMA_LANES, (top + dy + 2 * y as i32).max(0) as usize);
                load::<LUMA_LANES>(job.luma.onward(x, y))
            };
            let weighed = |values, even, odd| _mm256_madd_epi16(values, pair(even, odd));
            let sum = if job.vertically_collocated {
                let own_row = _mm256_add_epi32(weighed(at(-1, 0), 1, 4), weighed(at(0, 0), 0, 1));
                _mm256_add_epi32(own_row, weighed(_mm256_add_epi16(at(0, -1), at(0, 1)), 1, 0))
            } else {
                let both_rows = |dx: i32| weighed(_mm256_add_epi16(at(dx, 0), at(dx, 1)), 1, 1);
                _mm256_add_epi32(both_rows(-1), both_rows(0))
            };
            let luma = _mm256_srai_epi32::<3>(_mm256_add_epi32(sum, _mm256_set1_epi32(4)));
            let product = weighed(luma, line.slope as i16, 0);
            let shifted = _mm256_srav_epi32(product, _mm256_set1_epi32(line.shift as i32));
            let chroma = _mm256_add_epi32(shifted, _mm256_set1_epi32(line.offset));
            let packed = _mm256_permute4x64_epi64::<0b10_00>(_mm256_packs_epi32(chroma, chroma));
            store::<LANES, _>(samples, clip_samples(packed, job.bit_depth));
        }
    }
}
