//! SIMD variants of the adaptive loop filter. A width that is no multiple of 16 ends with an overlapping group.

use std::arch::x86_64::*;

use super::alf_classes::{EMPTY, classify, row_pair};
use super::{Sums, clip_samples, groups, limit, load, pair, store};
use crate::kernels::alf::{AlfWindow, CHROMA_TAPS, CROSS_COMPONENT_TAPS, LUMA_TAPS, MARGIN};
use crate::kernels::alf_classes::MAX_BLOCKS_IN_ROW;
use crate::kernels::lanes;
use crate::plane::ViewMut;
use crate::syntax::header::{AlfFilter, CC_ALF_TAPS};
use crate::tables::alf::TRANSPOSED_TAP;

/// A luma filter in one transposition: its weights, and each bound four times.
#[derive(Clone, Copy, Default)]
struct Arranged {
    weights: [i16; 16],
    bounds: [[i16; 4]; 12],
}

#[target_feature(enable = "avx2")]
pub fn filter_luma(window: &AlfWindow<'_>, filters: &[AlfFilter<12>], block: &mut ViewMut<'_>) {
    let clipped = filters.iter().any(|filter| filter.clip_indices != [0; 12]);
    let mut arranged = [Arranged::default(); 4 * 25];
    arrange(window, filters, clipped, &mut arranged);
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
        for x in groups::<16>(block.width()) {
            let filter = |i: usize| &arranged[classes[x / 4 + i] as usize];
            let filters = [filter(0), filter(1), filter(2), filter(3)];
            let (weights, band) = (spread_weights(filters), Band::new(window, x, top));
            if clipped {
                band.filter::<12, true>(&weights, &spread_bounds(filters), block);
            } else {
                band.filter::<12, false>(&weights, &[_mm256_setzero_si256(); 12], block);
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn arrange(window: &AlfWindow<'_>, filters: &[AlfFilter<12>], clipped: bool, arranged: &mut [Arranged; 4 * 25]) {
    let twelve = |bytes: [u8; 12]| _mm_setr_epi32(word(bytes, 0), word(bytes, 1), word(bytes, 2), 0);
    let bounds = [0, 1, 2, 3].map(|index| [window.clip_bound(index); 4]);
    for (transpositions, filter) in arranged.chunks_exact_mut(4).zip(filters) {
        for (arranged, &sources) in transpositions.iter_mut().zip(&TRANSPOSED_TAP) {
            let weights = _mm_shuffle_epi8(twelve(bytemuck::cast(filter.coefficients)), twelve(sources));
            arranged.weights = bytemuck::cast(_mm256_cvtepi8_epi16(weights));
            for (bound, source) in arranged.bounds.iter_mut().zip(sources).filter(|_| clipped) {
                *bound = bounds[usize::from(filter.clip_indices[usize::from(source)] & 3)];
            }
        }
    }
}

fn word(bytes: [u8; 12], index: usize) -> i32 {
    i32::from_le_bytes(bytes.as_chunks().0[index])
}

/// The pairs of weights of four blocks, as [`Sums::add`] takes them.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_weights(filters: [&Arranged; 4]) -> [[__m256i; 2]; 6] {
    let mut weights = [[_mm256_setzero_si256(); 2]; 6];
    for half in 0..2 {
        let (left, right) = (load::<16>(&filters[half].weights), load::<16>(&filters[half + 2].weights));
        let (first, rest) =
            (_mm256_permute2x128_si256::<0x20>(left, right), _mm256_permute2x128_si256::<0x31>(left, right));
        for (i, weights) in weights.iter_mut().enumerate() {
            let word = _mm256_set1_epi32(0x0302_0100 + 0x0404_0404 * (i as i32 % 4));
            weights[half] = _mm256_shuffle_epi8(if i < 4 { first } else { rest }, word);
        }
    }
    weights
}

/// The bounds of four blocks, side by side for each tap.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_bounds(filters: [&Arranged; 4]) -> [__m256i; 12] {
    let mut bounds = [_mm256_setzero_si256(); 12];
    for (i, bounds) in bounds.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let of = |block: usize| load::<8>(filters[block].bounds[2 * i..].as_flattened());
        let (even, odd) =
            (_mm256_permute2x128_si256::<0x20>(of(0), of(2)), _mm256_permute2x128_si256::<0x20>(of(1), of(3)));
        *bounds = [_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)];
    }
    bounds
}

#[target_feature(enable = "avx2")]
pub fn filter_chroma(window: &AlfWindow<'_>, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
    let weights = [0, 2, 4].map(|i| [pair(filter.coefficients[i].into(), filter.coefficients[i + 1].into()); 2]);
    let bounds = filter.clip_indices.map(|index| _mm256_set1_epi16(window.clip_bound(index)));
    for top in (0..block.height()).step_by(4) {
        for x in groups::<16>(block.width()) {
            let band = Band::new(window, x, top);
            if filter.clip_indices == [0; 6] {
                band.filter::<6, false>(&weights, &bounds, block);
            } else {
                band.filter::<6, true>(&weights, &bounds, block);
            }
        }
    }
}

type Row = [i16; 16 + 2 * MARGIN];

/// 16 columns of 4 rows, with the margin around them.
struct Band<'a> {
    window: &'a AlfWindow<'a>,
    x: usize,
    top: usize,
    rows: [&'a Row; 4 + 2 * MARGIN],
}

impl<'a> Band<'a> {
    #[inline(always)]
    fn new(window: &'a AlfWindow<'a>, x: usize, top: usize) -> Self {
        Self { window, x, top, rows: std::array::from_fn(|y| lanes(window.samples.onward(x, top + y), 0)) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn filter<const TAPS: usize, const CLIPPED: bool>(
        &self,
        weights: &[[__m256i; 2]],
        bounds: &[__m256i; TAPS],
        block: &mut ViewMut<'_>,
    ) {
        for y in 0..4 {
            let reach = self.window.reach(self.top + y);
            let rows_at = |dy: usize| [self.rows[y + MARGIN + dy.min(reach)], self.rows[y + MARGIN - dy.min(reach)]];
            let rows = [rows_at(0), rows_at(1), rows_at(2), rows_at(3)];
            let shift = if reach == 0 { 10 } else { 7 };
            let mut sums = Sums::new(1 << (shift - 1));
            // The compiler would not unroll a loop over the taps.
            macro_rules! add_taps {
                ($($pair:literal)*) => {$(
                    let first = differences::<TAPS, CLIPPED, { 2 * $pair }>(&rows, bounds);
                    sums = sums.add(first, differences::<TAPS, CLIPPED, { 2 * $pair + 1 }>(&rows, bounds), weights[$pair]);
                )*};
            }
            add_taps!(0 1 2);
            if TAPS == LUMA_TAPS.len() {
                add_taps!(3 4 5);
            }
            let filtered = _mm256_adds_epi16(load::<16>(&rows[0][0][MARGIN..]), sums.narrow(shift));
            store::<16, _>(block.onward(self.x, self.top + y), clip_samples(filtered, self.window.bit_depth));
        }
    }
}

/// What the two samples under a tap differ from the centre. `rows` are those below and above it, by distance.
#[inline]
#[target_feature(enable = "avx2")]
fn differences<const TAPS: usize, const CLIPPED: bool, const TAP: usize>(
    rows: &[[&Row; 2]; 4],
    bounds: &[__m256i],
) -> __m256i {
    let (dx, dy) = if TAPS == LUMA_TAPS.len() { LUMA_TAPS[TAP] } else { CHROMA_TAPS[TAP % CHROMA_TAPS.len()] };
    let at = |row: &Row, dx: isize| load::<16>(&row[MARGIN.wrapping_add_signed(dx)..]);
    let (centre, below, above) = (at(rows[0][0], 0), at(rows[dy][0], dx), at(rows[dy][1], -dx));
    if CLIPPED {
        let limited = |value| limit(_mm256_sub_epi16(value, centre), bounds[TAP]);
        _mm256_add_epi16(limited(below), limited(above))
    } else {
        _mm256_sub_epi16(_mm256_add_epi16(below, above), _mm256_add_epi16(centre, centre))
    }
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
