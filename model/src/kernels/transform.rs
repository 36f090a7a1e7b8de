//! The inverse transforms: the separable ones, and the low-frequency non-separable one before them.

use super::intra::FIRST_MODE;
use super::{Coefficient, TransformRange, by_width, lanes};
use crate::block::DIAGONAL;
use crate::plane::{View, ViewMut};
use crate::syntax::scan;
use crate::tables::lfnst::{MATRIX_16, MATRIX_48, SET};
use crate::tables::transform::*;

/// `trType`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Dct2,
    Dst7,
    Dct8,
}

impl Basis {
    /// The matrix, with one row for each frequency that can be other than zero.
    pub fn matrix(self, size: usize) -> View<'static, i16> {
        let rows = match (self, size) {
            (Self::Dct2, _) => {
                return View::packed(DCT2.as_flattened(), 64 * 64 / size, size).part(0, 0, size, size.min(32));
            }
            (Self::Dst7, 4) => DST7_4.as_flattened(),
            (Self::Dst7, 8) => DST7_8.as_flattened(),
            (Self::Dst7, 16) => DST7_16.as_flattened(),
            (Self::Dst7, _) => DST7_32.as_flattened(),
            (Self::Dct8, 4) => DCT8_4.as_flattened(),
            (Self::Dct8, 8) => DCT8_8.as_flattened(),
            (Self::Dct8, 16) => DCT8_16.as_flattened(),
            (Self::Dct8, _) => DCT8_32.as_flattened(),
        };
        View::packed(rows, size, size.min(16))
    }

    /// Transforms each column of `input` into a row of `output`, whose width is the transform's size.
    pub fn columns_to_rows(self, input: View<'_, Coefficient>, shift: u32, output: &mut ViewMut<'_, Coefficient>) {
        let size = output.width();
        by_width!(size, multiply(input, self.matrix(size), shift, output));
    }
}

fn multiply<const LANES: usize>(
    input: View<'_, Coefficient>,
    matrix: View<'_, i16>,
    shift: u32,
    output: &mut ViewMut<'_, Coefficient>,
) {
    for column in 0..input.width() {
        for (group, samples) in output.row(column).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut sums = [1 << (shift - 1); LANES];
            for frequency in 0..input.height().min(matrix.height()) {
                let coefficient = i32::from(input.at(column, frequency) as i16);
                let basis = lanes::<LANES, _>(matrix.row(frequency), group * LANES);
                sums.iter_mut().zip(basis).for_each(|(sum, &weight)| *sum += coefficient * i32::from(weight));
            }
            *samples = sums.map(|sum| sum >> shift);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lfnst {
    /// `lfnst_idx` - 1.
    pub kernel: usize,
    /// The intra mode, after wide-angle replacement.
    pub mode: i32,
}

impl Lfnst {
    /// The side of the corner that it fills, in a block of this size.
    pub fn region(width: usize, height: usize) -> usize {
        width.min(height).min(8)
    }

    /// `coefficients` is at least that corner of the block.
    pub fn invert(
        self,
        (width, height): (usize, usize),
        range: TransformRange,
        coefficients: &mut ViewMut<'_, Coefficient>,
    ) {
        let side = Self::region(width, height);
        let inputs = if width == height && width <= 8 { 8 } else { 16 };
        let mut input = [0; 16];
        for (value, &(x, y)) in input.iter_mut().zip(&scan::diagonal(2, 2)[..inputs]) {
            *value = coefficients.row(y.into())[usize::from(x)];
        }
        let set = usize::from(SET[(self.mode - FIRST_MODE) as usize]);
        let matrix: &[[i8; 16]] = if side == 8 { &MATRIX_48[set][self.kernel] } else { &MATRIX_16[set][self.kernel] };
        // The outputs fill the corner in raster order, leaving out its lower right 4x4.
        let places = (0..side).flat_map(|y| (0..if y < 4 { side } else { 4 }).map(move |x| (x, y)));
        for (weights, (x, y)) in matrix.iter().zip(places) {
            let sum: i32 = weights.iter().zip(input).map(|(&weight, value)| i32::from(weight) * value).sum();
            let (x, y) = if self.mode > DIAGONAL.into() { (y, x) } else { (x, y) };
            coefficients.row(y)[x] = range.clip((sum + 64) >> 7);
        }
    }
}
