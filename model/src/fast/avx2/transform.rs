//! SIMD variants of one stage of the separable transforms, and of adding a residual.

use std::arch::x86_64::*;

use enumset::EnumSet;

use super::{Sums, by_width, clip_samples, load, pair, store};
use crate::kernels::Coefficient;
use crate::kernels::residual::sample_clips;
use crate::kernels::transform::Basis;
use crate::observe::Clip;
use crate::plane::{View, ViewMut};

#[target_feature(enable = "avx2")]
pub fn columns_to_rows(basis: Basis, input: View<'_, Coefficient>, shift: u32, output: &mut ViewMut<'_, Coefficient>) {
    let size = output.width();
    by_width!(size, multiply(input, basis.matrix(size), shift, output));
}

#[inline]
#[target_feature(enable = "avx2")]
fn multiply<const LANES: usize>(
    input: View<'_, Coefficient>,
    matrix: View<'_, i16>,
    shift: u32,
    output: &mut ViewMut<'_, Coefficient>,
) {
    let frequencies = input.height().min(matrix.height());
    let (start, shift) = (Sums::new(1 << (shift - 1)), _mm256_set1_epi32(shift as i32));
    for column in 0..input.width() {
        for (group, samples) in output.row(column).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let basis = |frequency: usize| load::<LANES>(matrix.onward(group * LANES, frequency));
            let mut sums = start;
            for even in (0..frequencies).step_by(2) {
                let odd = if even + 1 < frequencies { input.at(column, even + 1) } else { 0 };
                sums = sums.add(basis(even), basis(even + 1), [pair(input.at(column, even) as i16, odd as i16); 2]);
            }
            let (low, high) = (_mm256_srav_epi32(sums.low, shift), _mm256_srav_epi32(sums.high, shift));
            if LANES == 4 {
                store::<4, _>(samples, low);
                continue;
            }
            store::<8, _>(samples, _mm256_permute2x128_si256::<0x20>(low, high));
            if LANES == 16 {
                store::<8, _>(&mut samples[8..], _mm256_permute2x128_si256::<0x31>(low, high));
            }
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn add_residual(residual: &[Coefficient], bit_depth: u32, block: &mut ViewMut<'_>) -> EnumSet<Clip> {
    by_width!(block.width(), add_lanes(residual, bit_depth, block))
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_lanes<const LANES: usize>(residual: &[Coefficient], bit_depth: u32, block: &mut ViewMut<'_>) -> EnumSet<Clip> {
    let (mut signs, mut greatest) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    let mut residual = residual.as_chunks::<LANES>().0.iter();
    for y in 0..block.height() {
        for (samples, residual) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().zip(&mut residual) {
            let halves: &[i16] = bytemuck::cast_slice(residual);
            let first = if LANES == 4 { load::<8>(halves) } else { load::<16>(halves) };
            let second = if LANES == 16 { load::<16>(&halves[16..]) } else { _mm256_setzero_si256() };
            let narrow = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi32(first, second));
            let sums = _mm256_adds_epi16(load::<LANES>(samples), narrow);
            (signs, greatest) = (_mm256_or_si256(signs, sums), _mm256_max_epi16(greatest, sums));
            store::<LANES, _>(samples, clip_samples(sums, bit_depth));
        }
    }
    let any = |bits, mask: i16| _mm256_testz_si256(bits, _mm256_set1_epi16(mask)) == 0;
    sample_clips(any(signs, i16::MIN), any(greatest, -1 << bit_depth))
}
