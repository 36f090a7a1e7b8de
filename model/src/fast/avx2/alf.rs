//! Twins of the adaptive loop filter. A width that is no multiple of 16 ends with an overlapping group.

use std::arch::x86_64::*;

use super::alf_classes::{EMPTY, classify, row_pair};
use super::{Sums, clip_samples, limit, load, pair, store};
use crate::kernels::alf::{AlfWindow, CHROMA_TAPS, CROSS_COMPONENT_TAPS, LUMA_TAPS, MARGIN};
use crate::kernels::alf_classes::MAX_BLOCKS_IN_ROW;
use crate::plane::ViewMut;
use crate::syntax::header::{AlfFilter, CC_ALF_TAPS};
use crate::tables::alf::TRANSPOSED_TAP;

/// A luma filter in one transposition: its weights in pairs, and each bound four times.
#[derive(Clone, Copy, Default)]
struct Arranged {
    weights: [[i16; 2]; 6],
    bounds: [[i16; 4]; 12],
}

fn groups(width: usize) -> impl Iterator<Item = usize> {
    (0..width).step_by(16).map(move |x| x.min(width - 16))
}

#[target_feature(enable = "avx2")]
pub fn filter_luma(window: &AlfWindow<'_>, filters: &[AlfFilter<12>], block: &mut ViewMut<'_>) {
    let clipped = filters.iter().any(|filter| filter.clip_indices != [0; 12]);
    let mut arranged = [Arranged::default(); 4 * 25];
    for (transpositions, filter) in arranged.chunks_exact_mut(4).zip(filters) {
        for (arranged, sources) in transpositions.iter_mut().zip(&TRANSPOSED_TAP) {
            for (tap, &source) in sources.iter().enumerate() {
                arranged.weights[tap / 2][tap % 2] = filter.coefficients[usize::from(source)].into();
                arranged.bounds[tap] = [window.clip_bound(filter.clip_indices[usize::from(source)]); 4];
            }
        }
    }
    let mut cells = [EMPTY; 4];
    row_pair(window, -2, &mut cells[0]);
    row_pair(window, 0, &mut cells[1]);
    for top in (0..block.height()).step_by(4) {
        let (y, upper) = (top as i32, top / 2 % 4);
        row_pair(window, y + 2, &mut cells[2 - upper]);
        row_pair(window, y + 4, &mut cells[3 - upper]);
        let pairs = [&cells[upper], &cells[upper + 1], &cells[2 - upper], &cells[3 - upper]];
        let pairs = &pairs[usize::from(y == window.boundary)..4 - usize::from(y + 4 == window.boundary)];
        let mut classes = [0_u32; MAX_BLOCKS_IN_ROW];
        for first in (0..block.width() / 4).step_by(8) {
            store::<8, _>(&mut classes[first..], classify(pairs, first, window.bit_depth));
        }
        for x in groups(block.width()) {
            let filter = |i: usize| &arranged[classes[x / 4 + i] as usize];
            let filters = [filter(0), filter(1), filter(2), filter(3)];
            let (mut weights, mut bounds) = ([[_mm256_setzero_si256(); 2]; 6], [_mm256_setzero_si256(); 12]);
            for (i, weights) in weights.iter_mut().enumerate() {
                let spread = |block: usize| _mm256_set1_epi32(bytemuck::cast(filters[block].weights[i]));
                *weights = [
                    _mm256_blend_epi32::<0xf0>(spread(0), spread(2)),
                    _mm256_blend_epi32::<0xf0>(spread(1), spread(3)),
                ];
            }
            if !clipped {
                (top..top + 4).for_each(|y| filter_group::<12, false>(window, &weights, &bounds, x, y, block));
                continue;
            }
            for (i, bounds) in bounds.iter_mut().enumerate() {
                *bounds = bytemuck::cast([
                    filters[0].bounds[i],
                    filters[1].bounds[i],
                    filters[2].bounds[i],
                    filters[3].bounds[i],
                ]);
            }
            (top..top + 4).for_each(|y| filter_group::<12, true>(window, &weights, &bounds, x, y, block));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn filter_chroma(window: &AlfWindow<'_>, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
    let weights = [0, 2, 4].map(|i| [pair(filter.coefficients[i].into(), filter.coefficients[i + 1].into()); 2]);
    let bounds = filter.clip_indices.map(|index| _mm256_set1_epi16(window.clip_bound(index)));
    for y in 0..block.height() {
        for x in groups(block.width()) {
            filter_group::<6, true>(window, &weights, &bounds, x, y, block);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn filter_group<const TAPS: usize, const CLIPPED: bool>(
    window: &AlfWindow<'_>,
    weights: &[[__m256i; 2]],
    bounds: &[__m256i; TAPS],
    x: usize,
    y: usize,
    block: &mut ViewMut<'_>,
) {
    let shape: &[(isize, usize)] = if TAPS == LUMA_TAPS.len() { &LUMA_TAPS } else { &CHROMA_TAPS };
    let reach = window.reach(y);
    let row = |y: usize| &window.samples.onward(x, y)[..16 + 2 * MARGIN];
    let rows_at = |dy: usize| [row(y + MARGIN + dy.min(reach)), row(y + MARGIN - dy.min(reach))];
    let rows = [rows_at(0), rows_at(1), rows_at(2), rows_at(if TAPS == LUMA_TAPS.len() { 3 } else { 2 })];
    let centre = load::<16>(&rows[0][0][MARGIN..]);
    let differences = |tap: usize| {
        let (dx, dy) = shape[tap];
        let below = _mm256_sub_epi16(load::<16>(&rows[dy][0][MARGIN.wrapping_add_signed(dx)..]), centre);
        let above = _mm256_sub_epi16(load::<16>(&rows[dy][1][MARGIN.wrapping_add_signed(-dx)..]), centre);
        if CLIPPED {
            _mm256_add_epi16(limit(below, bounds[tap]), limit(above, bounds[tap]))
        } else {
            _mm256_add_epi16(below, above)
        }
    };
    let shift = if reach == 0 { 10 } else { 7 };
    let mut sums = Sums::new(1 << (shift - 1));
    for (i, &weights) in weights[..TAPS / 2].iter().enumerate() {
        sums = sums.add(differences(2 * i), differences(2 * i + 1), weights);
    }
    store::<16, _>(block.onward(x, y), clip_samples(_mm256_adds_epi16(centre, sums.narrow(shift)), window.bit_depth));
}

#[target_feature(enable = "avx2")]
pub fn correct_chroma(
    luma: &AlfWindow<'_>,
    coefficients: &[i8; CC_ALF_TAPS],
    (sx, sy): (u32, u32),
    block: &mut ViewMut<'_>,
) {
    // The centre sample is an eighth tap, whose weight makes all sum to zero.
    let mut weights = [-coefficients.iter().map(|&weight| i16::from(weight)).sum::<i16>(); 8];
    weights.iter_mut().zip(coefficients).for_each(|(weight, &coefficient)| *weight = coefficient.into());
    let bound = 1 << (luma.bit_depth - 1);
    for y in (0..block.height()).filter(|&y| luma.corrects_row(y, sy)) {
        let reach = luma.reach(y << sy) as isize;
        let line = |tap: usize| {
            let (dx, dy) = CROSS_COMPONENT_TAPS.get(tap).copied().unwrap_or_default();
            &luma.samples.row(((y << sy) + MARGIN).wrapping_add_signed(dy.clamp(-reach, reach)))
                [MARGIN.wrapping_add_signed(dx)..]
        };
        let lines: [&[i16]; 8] = std::array::from_fn(line);
        for (group, samples) in block.row(y).as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let at = |tap: usize, offset: usize| load::<16>(&lines[tap][((16 * group) << sx) + offset..]);
            let mut sums = Sums::new(64);
            let correction = if sx == 0 {
                (0..4).for_each(|i| {
                    sums = sums.add(at(2 * i, 0), at(2 * i + 1, 0), [pair(weights[2 * i], weights[2 * i + 1]); 2])
                });
                sums.narrow(7)
            } else {
                for (tap, &weight) in weights.iter().enumerate() {
                    sums.low = _mm256_add_epi32(sums.low, _mm256_madd_epi16(at(tap, 0), pair(weight, 0)));
                    sums.high = _mm256_add_epi32(sums.high, _mm256_madd_epi16(at(tap, 16), pair(weight, 0)));
                }
                _mm256_permute4x64_epi64::<0b11_01_10_00>(sums.narrow(7))
            };
            let correction =
                _mm256_min_epi16(_mm256_max_epi16(correction, _mm256_set1_epi16(-bound)), _mm256_set1_epi16(bound - 1));
            let corrected = clip_samples(_mm256_add_epi16(load::<16>(samples), correction), luma.bit_depth);
            store::<16, _>(samples, corrected);
        }
    }
}
