//! The SIMD variant of luma mapping, which evaluates the line of each sample's bin.

use std::arch::x86_64::*;

use super::{by_width, clip_samples, load, store};
use crate::fast::lmcs::Tables;
use crate::kernels::lmcs::SCALE_BITS;
use crate::plane::ViewMut;

#[target_feature(enable = "avx2")]
pub fn apply(mapping: &Tables, block: &mut ViewMut<'_>) {
    by_width!(block.width(), apply_lanes(mapping, block));
}

/// Both halves of a table, each as what a byte shuffle can look up.
#[inline]
#[target_feature(enable = "avx2")]
fn halves(table: __m256i) -> [__m256i; 2] {
    [_mm256_permute4x64_epi64::<0b01_00_01_00>(table), _mm256_permute4x64_epi64::<0b11_10_11_10>(table)]
}

/// The low and the high bytes of a table.
#[inline]
#[target_feature(enable = "avx2")]
fn bytes(table: &[i16; 16]) -> [__m256i; 2] {
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
    halves(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_shuffle_epi8(load::<16>(table), order)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn apply_lanes<const LANES: usize>(mapping: &Tables, block: &mut ViewMut<'_>) {
    let (cell_bins, cell_ends) = (halves(bytemuck::cast(mapping.cell_bins)), halves(bytemuck::cast(mapping.cell_ends)));
    let (starts, bases, slopes) = (bytes(&mapping.starts), bytes(&mapping.bases), bytes(&mapping.slopes));
    let (cell_bits, high_bytes) = (mapping.bit_depth - 5, _mm256_set1_epi16(i16::MIN));
    let in_both_bytes = |values| _mm256_mullo_epi16(values, _mm256_set1_epi16(0x0101));
    let look_up = |[first, second]: [__m256i; 2], index, choice| {
        _mm256_blendv_epi8(_mm256_shuffle_epi8(first, index), _mm256_shuffle_epi8(second, index), choice)
    };
    for y in 0..block.height() {
        for samples in block.row(y).as_chunks_mut::<LANES>().0 {
            let values = load::<LANES>(samples);
            let cell = in_both_bytes(_mm256_srl_epi16(values, _mm_cvtsi32_si128(cell_bits as i32)));
            let offset = in_both_bytes(_mm256_and_si256(values, _mm256_set1_epi16((1 << cell_bits) - 1)));
            let upper = _mm256_slli_epi16::<3>(cell);
            let is_past_end = _mm256_cmpgt_epi8(offset, look_up(cell_ends, cell, upper));
            let bin = _mm256_sub_epi8(look_up(cell_bins, cell, upper), is_past_end);
            let distance = _mm256_sub_epi16(values, look_up(starts, bin, high_bytes));
            let distance = _mm256_slli_epi16::<{ 15 - SCALE_BITS as i32 }>(distance);
            let rise = _mm256_mulhrs_epi16(distance, look_up(slopes, bin, high_bytes));
            let mapped = _mm256_add_epi16(look_up(bases, bin, high_bytes), rise);
            store::<LANES, _>(samples, clip_samples(mapped, mapping.bit_depth));
        }
    }
}
