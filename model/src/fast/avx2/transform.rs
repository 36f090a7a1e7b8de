//! The twin of one stage of the separable transforms.

use std::arch::x86_64::*;

use super::{Sums, by_width, load, pair, store};
use crate::kernels::Coefficient;
use crate::kernels::transform::Basis;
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
