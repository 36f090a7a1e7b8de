//! Twins of DMVR and BDOF.

use std::arch::x86_64::*;

use super::{Sums, clip_samples, load, pair, store};
use crate::geometry::Mv;
use crate::kernels::dmvr::{self, COLUMNS, RANGE, Refinement, SearchArea};
use crate::kernels::optical_flow::{MAX_SIZE, solve_flow};
use crate::kernels::{PREDICTION_BIAS, PREDICTION_BITS, Prediction};
use crate::plane::{View, ViewMut};

#[target_feature(enable = "avx2")]
pub fn refine(windows: [View<'_>; 2], vectors: [Mv; 2], width: usize, bit_depth: u32) -> Refinement {
    let height = windows[0].height() - 2 * RANGE - 1;
    let mut areas = [dmvr::EMPTY_AREA; 2];
    for list in 0..2 {
        bilinear(windows[list], vectors[list], width, bit_depth, &mut areas[list]);
    }
    if width == 8 {
        dmvr::search(width * height, |x, y| difference::<8>(&areas, height, x, y))
    } else {
        dmvr::search(width * height, |x, y| difference::<16>(&areas, height, x, y))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn bilinear(window: View<'_>, mv: Mv, width: usize, bit_depth: u32, area: &mut SearchArea) {
    let mix = |a: __m256i, b: __m256i, phase: i32, shift: u32| {
        let step = _mm256_mullo_epi16(_mm256_sub_epi16(b, a), _mm256_set1_epi16((phase & 15) as i16));
        // A rounded multiplication by a power of two is a rounded shift.
        _mm256_mulhrs_epi16(_mm256_add_epi16(_mm256_slli_epi16::<4>(a), step), _mm256_set1_epi16(1 << (15 - shift)))
    };
    for x in (0..width).step_by(8) {
        let across = |y: usize| {
            let samples = &window.onward(x, y)[..17];
            mix(load::<16>(samples), load::<16>(&samples[1..]), mv.x, bit_depth - 6)
        };
        let mut above = across(0);
        for y in 1..window.height() {
            let below = across(y);
            store::<16, _>(&mut area[(y - 1) * COLUMNS + x..], mix(above, below, mv.y, 4));
            above = below;
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn difference<const WIDTH: usize>([first, second]: &[SearchArea; 2], height: usize, x: usize, y: usize) -> u32 {
    let (first, second) = (&first[y * COLUMNS + x..], &second[(2 * RANGE - y) * COLUMNS + 2 * RANGE - x..]);
    let mut sums = _mm256_setzero_si256();
    for (first, second) in first.chunks(2 * COLUMNS).zip(second.chunks(2 * COLUMNS)).take(height / 2) {
        sums = _mm256_add_epi16(sums, _mm256_abs_epi16(_mm256_sub_epi16(load::<WIDTH>(first), load::<WIDTH>(second))));
    }
    bytemuck::cast::<_, [u32; 8]>(_mm256_madd_epi16(sums, pair(1, 1))).into_iter().sum()
}

#[target_feature(enable = "avx2")]
pub fn bdof(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    if block.width() == 8 {
        bdof_rows::<8>(bordered, bit_depth, block)
    } else {
        bdof_rows::<16>(bordered, bit_depth, block)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn bdof_rows<const WIDTH: usize>(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    let (height, zero) = (block.height(), _mm256_setzero_si256());
    let at = |list: usize, x: usize, y: usize| load::<WIDTH>(bordered[list].onward(x, y));
    let slope = |before, after| _mm256_sub_epi16(_mm256_srai_epi16::<6>(after), _mm256_srai_epi16::<6>(before));
    let mean = |a, b| _mm256_srai_epi16::<1>(_mm256_add_epi16(a, b));
    let mut windows = [[zero; 5]; MAX_SIZE / 4];
    let mut gradient_differences = [[zero; 2]; MAX_SIZE];
    for (y, differences) in gradient_differences[..height].iter_mut().enumerate() {
        let (across_0, across_1) = (slope(at(0, 0, y + 1), at(0, 2, y + 1)), slope(at(1, 0, y + 1), at(1, 2, y + 1)));
        let (down_0, down_1) = (slope(at(0, 1, y), at(0, 1, y + 2)), slope(at(1, 1, y), at(1, 1, y + 2)));
        *differences = [_mm256_sub_epi16(across_0, across_1), _mm256_sub_epi16(down_0, down_1)];
        let (across, down) = (mean(across_0, across_1), mean(down_0, down_1));
        let change = _mm256_sub_epi16(_mm256_srai_epi16::<4>(at(1, 1, y + 1)), _mm256_srai_epi16::<4>(at(0, 1, y + 1)));
        let terms = [
            _mm256_abs_epi16(across),
            _mm256_abs_epi16(down),
            _mm256_sign_epi16(across, down),
            _mm256_sign_epi16(change, across),
            _mm256_sign_epi16(change, down),
        ];
        let mut add_to =
            |window: usize| (0..5).for_each(|i| windows[window][i] = _mm256_add_epi16(windows[window][i], terms[i]));
        add_to(y / 4);
        match y % 4 {
            0 => add_to(y.saturating_sub(1) / 4),
            3 => add_to((y + 1).min(height - 1) / 4),
            _ => {}
        }
    }

    let shift = PREDICTION_BITS + 1 - bit_depth;
    for (top, window) in (0..height).step_by(4).zip(windows) {
        let columns: [[i16; 16]; 5] = bytemuck::cast(window);
        let mut flows = [zero; 4];
        for (left, flow) in (0..WIDTH).step_by(4).zip(&mut flows) {
            let mut sums = [0; 5];
            for (sum, column) in sums.iter_mut().zip(&columns) {
                let ends = i32::from(column[left.saturating_sub(1)]) + i32::from(column[(left + 4).min(WIDTH - 1)]);
                *sum = ends + column[left..left + 4].iter().map(|&value| i32::from(value)).sum::<i32>();
            }
            let [horizontal, vertical] = solve_flow(sums);
            *flow = pair(horizontal as i16, vertical as i16);
        }
        let flows = [_mm256_blend_epi32::<0xf0>(flows[0], flows[2]), _mm256_blend_epi32::<0xf0>(flows[1], flows[3])];
        for (y, [across, down]) in (top..).zip(&gradient_differences[top..top + 4]) {
            let sums = Sums::new(2 * PREDICTION_BIAS + (1 << (shift - 1))).add(
                at(0, 1, y + 1),
                at(1, 1, y + 1),
                [pair(1, 1); 2],
            );
            store::<WIDTH, _>(block.row(y), clip_samples(sums.add(*across, *down, flows).narrow(shift), bit_depth));
        }
    }
}
