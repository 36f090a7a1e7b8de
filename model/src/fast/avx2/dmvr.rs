//! The SIMD variant of DMVR.

use std::arch::x86_64::*;

use super::{load, pair, store};
use crate::geometry::Mv;
use crate::kernels::dmvr::{self, COLUMNS, Costs, POSITIONS, RANGE, Refinement, SearchArea};
use crate::plane::View;

/// The search areas are interpolated only if the centre does not end the search.
#[target_feature(enable = "avx2")]
pub fn refine<const WIDTH: usize>(windows: [View<'_>; 2], vectors: [Mv; 2], bit_depth: u32) -> Refinement {
    let height = windows[0].height() - 2 * RANGE - 1;
    let mut sums = _mm256_setzero_si256();
    for y in (RANGE..height + RANGE).step_by(2) {
        let row = |list: usize| {
            let at = |y: usize| across::<WIDTH>(windows[list].onward(RANGE, y), vectors[list], bit_depth);
            mix(at(y), at(y + 1), vectors[list].y, 4)
        };
        sums = add_difference(sums, row(0), row(1));
    }
    let unrefined = bytemuck::cast::<_, [u32; 8]>(_mm256_madd_epi16(sums, pair(1, 1))).into_iter().sum();
    dmvr::search(WIDTH * height, unrefined, || {
        let mut areas = [dmvr::EMPTY_AREA; 2];
        for list in 0..2 {
            bilinear::<WIDTH>(windows[list], vectors[list], bit_depth, &mut areas[list]);
        }
        if height == 8 { costs::<WIDTH, 8>(&areas) } else { costs::<WIDTH, 16>(&areas) }
    })
}

#[inline]
#[target_feature(enable = "avx2")]
fn mix(a: __m256i, b: __m256i, phase: i32, shift: u32) -> __m256i {
    let step = _mm256_mullo_epi16(_mm256_sub_epi16(b, a), _mm256_set1_epi16((phase & 15) as i16));
    // A rounded multiplication by a power of two is a rounded shift.
    _mm256_mulhrs_epi16(_mm256_add_epi16(_mm256_slli_epi16::<4>(a), step), _mm256_set1_epi16(1 << (15 - shift)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn across<const LANES: usize>(samples: &[u16], mv: Mv, bit_depth: u32) -> __m256i {
    let samples = &samples[..=LANES];
    mix(load::<LANES>(samples), load::<LANES>(&samples[1..]), mv.x, bit_depth - 6)
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_difference(sums: __m256i, first: __m256i, second: __m256i) -> __m256i {
    _mm256_add_epi16(sums, _mm256_abs_epi16(_mm256_sub_epi16(first, second)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn bilinear<const WIDTH: usize>(window: View<'_>, mv: Mv, bit_depth: u32, area: &mut SearchArea) {
    let row = |y: usize| {
        let samples = &window.onward(0, y)[..=COLUMNS];
        [across::<16>(samples, mv, bit_depth), across::<8>(&samples[16..], mv, bit_depth)]
    };
    let mut above = row(0);
    for (y, output) in (1..window.height()).zip(area.as_chunks_mut::<COLUMNS>().0) {
        let below = row(y);
        store::<16, _>(output, mix(above[0], below[0], mv.y, 4));
        if WIDTH == 16 {
            store::<8, _>(&mut output[16..], mix(above[1], below[1], mv.y, 4));
        }
        above = below;
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn costs<const WIDTH: usize, const HEIGHT: usize>([first, second]: &[SearchArea; 2]) -> Costs {
    let (first, second) = (first.as_chunks::<COLUMNS>().0, second.as_chunks::<COLUMNS>().0);
    let mut costs = [[0; POSITIONS]; POSITIONS];
    for (y, costs) in costs.iter_mut().enumerate() {
        let mut sums = [_mm256_setzero_si256(); POSITIONS];
        for row in 0..HEIGHT / 2 {
            let (first, second) = (&first[2 * row + y], &second[2 * row + 2 * RANGE - y]);
            for (x, sums) in sums.iter_mut().enumerate() {
                *sums = add_difference(*sums, load::<WIDTH>(&first[x..]), load::<WIDTH>(&second[2 * RANGE - x..]));
            }
        }
        // The sum of 8 columns still fits 16 bits without a sign.
        let (hadd, last) = (|a, b| _mm256_hadd_epi16(a, b), _mm256_hadd_epi16(sums[4], sums[4]));
        let halves = hadd(hadd(hadd(sums[0], sums[1]), hadd(sums[2], sums[3])), hadd(last, last));
        let (left, right) = (_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves));
        store::<POSITIONS, _>(costs, _mm256_add_epi32(_mm256_cvtepu16_epi32(left), _mm256_cvtepu16_epi32(right)));
    }
    costs
}
