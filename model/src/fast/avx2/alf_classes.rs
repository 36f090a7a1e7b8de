//! The SIMD variant of ALF classification.

use std::arch::x86_64::*;

use super::{load, pair, store};
use crate::kernels::alf::{AlfWindow, MARGIN};
use crate::kernels::alf_classes::MAX_BLOCKS_IN_ROW;
use crate::tables::alf::ACTIVITY;

/// The four Laplacians, each summed over cells of 2x2 samples.
pub type Cells = [[i32; 2 * MAX_BLOCKS_IN_ROW + 8]; 4];
pub const EMPTY: Cells = [[0; 2 * MAX_BLOCKS_IN_ROW + 8]; 4];

#[inline]
#[target_feature(enable = "avx2")]
pub fn row_pair(window: &AlfWindow<'_>, y: i32, cells: &mut Cells) {
    let width = window.samples.width() - 2;
    let above = if y == window.boundary { y } else { y - 1 };
    let below = if y + 2 == window.boundary { y + 1 } else { y + 2 };
    let row = |y: i32| window.samples.row((y + MARGIN as i32) as usize);
    let rows = [row(above), row(y), row(y + 1), row(below)];
    for x in (0..width).step_by(16).map(|x| x.min(width - 16)) {
        let rows = [&rows[0][x..x + 18], &rows[1][x..x + 18], &rows[2][x..x + 18], &rows[3][x..x + 18]];
        let at = |row: usize, column: usize| {
            _mm256_blend_epi16::<0xaa>(load::<16>(&rows[row][column..]), load::<16>(&rows[row + 1][column..]))
        };
        let centre = _mm256_slli_epi16::<1>(at(1, 1));
        let ends = [(at(1, 0), at(1, 2)), (at(0, 1), at(2, 1)), (at(0, 0), at(2, 2)), (at(0, 2), at(2, 0))];
        for (cells, (a, b)) in cells.iter_mut().zip(ends) {
            let laplacian = _mm256_abs_epi16(_mm256_sub_epi16(centre, _mm256_add_epi16(a, b)));
            store::<8, _>(&mut cells[x / 2..], _mm256_madd_epi16(laplacian, pair(1, 1)));
        }
    }
}

/// Four times the filter plus the transposition, for the 8 blocks from `first` on.
#[inline]
#[target_feature(enable = "avx2")]
pub fn classify(pairs: &[&Cells], first: usize, bit_depth: u32) -> __m256i {
    let sum = |direction: usize| {
        let (mut left, mut right) = (_mm256_setzero_si256(), _mm256_setzero_si256());
        for cells in pairs {
            let cells: &[i16] = bytemuck::cast_slice(&cells[direction][2 * first..][..18]);
            left = _mm256_add_epi32(left, _mm256_add_epi32(load::<16>(cells), load::<16>(&cells[4..])));
            right = _mm256_add_epi32(right, _mm256_add_epi32(load::<16>(&cells[16..]), load::<16>(&cells[20..])));
        }
        _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_hadd_epi32(left, right))
    };
    let (horizontal, vertical, falling, rising) = (sum(0), sum(1), sum(2), sum(3));
    let constant = |value: i32| _mm256_set1_epi32(value);
    let times = |values, factor: i32| _mm256_mullo_epi32(values, constant(factor));
    let scaled = times(_mm256_add_epi32(horizontal, vertical), if pairs.len() == 4 { 2 } else { 3 });
    let level = _mm256_min_epi32(_mm256_srlv_epi32(scaled, constant(bit_depth as i32 - 1)), constant(15));
    let activity = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytemuck::cast(ACTIVITY)), level);

    let straight = (_mm256_max_epi32(horizontal, vertical), _mm256_min_epi32(horizontal, vertical));
    let diagonal = (_mm256_max_epi32(falling, rising), _mm256_min_epi32(falling, rising));
    // The products need all 32 bits, so they are compared as unsigned.
    let product = |a, b| _mm256_xor_si256(_mm256_mullo_epi32(a, b), constant(i32::MIN));
    let is_diagonal = _mm256_cmpgt_epi32(product(diagonal.0, straight.1), product(straight.0, diagonal.1));
    let (strong, weak) = (
        _mm256_blendv_epi8(straight.0, diagonal.0, is_diagonal),
        _mm256_blendv_epi8(straight.1, diagonal.1, is_diagonal),
    );
    let directed = _mm256_cmpgt_epi32(strong, times(weak, 2));
    let parts = [
        _mm256_slli_epi32::<2>(activity),
        _mm256_and_si256(directed, constant(20)),
        _mm256_and_si256(_mm256_cmpgt_epi32(times(strong, 2), times(weak, 9)), constant(20)),
        _mm256_and_si256(_mm256_andnot_si256(is_diagonal, directed), constant(40)),
        _mm256_andnot_si256(_mm256_cmpgt_epi32(vertical, horizontal), constant(1)),
        _mm256_andnot_si256(_mm256_cmpgt_epi32(falling, rising), constant(2)),
    ];
    parts.into_iter().fold(_mm256_setzero_si256(), |total, part| _mm256_add_epi32(total, part))
}
