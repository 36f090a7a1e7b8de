//! Sample-wise corrections from gradients: BDOF for bi-prediction and PROF for affine subblocks.
//!
//! Both take predictions with a border of one sample, which is fetched from whole positions.

use super::interpolation::raise;
use super::{PREDICTION_BIAS, Prediction, clip_sample, lanes, limit, prediction_shift};
use crate::geometry::{Mv, log2};
use crate::motion::AffineField;
use crate::plane::{View, ViewMut};

/// BDOF works on at most this many samples a side.
pub const MAX_SIZE: usize = 16;

/// Whole samples as a prediction. They make the border, once the inside is interpolated over them.
pub fn raise_block(whole: View<'_>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
    for (y, source) in whole.rows().enumerate() {
        block.row(y).iter_mut().zip(source).for_each(|(value, &sample)| *value = raise(sample, bit_depth));
    }
}

/// The samples of row `y` inside the border, with their horizontal and vertical gradients.
#[inline(always)]
fn with_gradients<const WIDTH: usize>(bordered: View<'_, Prediction>, y: usize) -> [[i16; WIDTH]; 3] {
    let at = |x: usize, y: usize| lanes::<WIDTH, _>(bordered.row(y), x);
    let slope =
        |before: &[i16; WIDTH], after: &[i16; WIDTH]| std::array::from_fn(|i| (after[i] >> 6) - (before[i] >> 6));
    [*at(1, y + 1), slope(at(0, y + 1), at(2, y + 1)), slope(at(1, y), at(1, y + 2))]
}

/// How far each sample of a 4x4 subblock moves apart from the subblock's vector, in 1/32 samples.
#[derive(Clone, Copy, Debug)]
pub struct Prof {
    pub horizontal: [[i16; 4]; 4],
    pub vertical: [[i16; 4]; 4],
}

impl Prof {
    pub fn new(field: &AffineField) -> Self {
        let offsets = |part: fn(Mv) -> i32| {
            [-6, -2, 2, 6].map(|y| {
                [-6, -2, 2, 6].map(|x| {
                    let exact = field.per_column.map(|v| v * x) + field.per_row.map(|v| v * y);
                    limit(part(exact.rounded(8, 0)), 31) as i16
                })
            })
        };
        Self { horizontal: offsets(|mv| mv.x), vertical: offsets(|mv| mv.y) }
    }

    /// `dILimit`.
    pub fn bound(bit_depth: u32) -> i32 {
        1 << (bit_depth + 1).max(13)
    }

    /// Corrects a subblock. `whole` is the 6x6 whole samples nearest to it and its border.
    pub fn refine(&self, whole: View<'_>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
        let mut bordered = [0; 6 * 6];
        raise_block(whole, bit_depth, &mut ViewMut::packed(&mut bordered, 6, 6));
        (0..4).for_each(|y| bordered[6 * y + 7..][..4].copy_from_slice(block.row(y)));
        let (bordered, bound) = (View::packed(&bordered, 6, 6), Self::bound(bit_depth));
        for y in 0..4 {
            let [samples, gradient_h, gradient_v] = with_gradients::<4>(bordered, y);
            let refined: [Prediction; 4] = std::array::from_fn(|x| {
                let change = i32::from(gradient_h[x]) * i32::from(self.horizontal[y][x])
                    + i32::from(gradient_v[x]) * i32::from(self.vertical[y][x]);
                (i32::from(samples[x]) + change.max(-bound).min(bound - 1)) as Prediction
            });
            block.row(y).copy_from_slice(&refined);
        }
    }
}

/// Averages two bordered predictions into `block`, corrected by the flow that best explains their difference.
pub fn bdof(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    if block.width() == 8 {
        bdof_rows::<8>(bordered, bit_depth, block)
    } else {
        bdof_rows::<MAX_SIZE>(bordered, bit_depth, block)
    }
}

fn bdof_rows<const WIDTH: usize>(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    let height = block.height();
    let mut terms = [[[0; WIDTH]; 5]; MAX_SIZE];
    let mut gradient_differences = [[[0; WIDTH]; 2]; MAX_SIZE];
    for y in 0..height {
        let ([first, gradient_h0, gradient_v0], [second, gradient_h1, gradient_v1]) =
            (with_gradients::<WIDTH>(bordered[0], y), with_gradients::<WIDTH>(bordered[1], y));
        for x in 0..WIDTH {
            let (gradient_h, gradient_v) =
                ((gradient_h0[x] + gradient_h1[x]) >> 1, (gradient_v0[x] + gradient_v1[x]) >> 1);
            let change = (second[x] >> 4) - (first[x] >> 4);
            let values = [
                gradient_h.abs(),
                gradient_v.abs(),
                gradient_v.signum() * gradient_h,
                gradient_h.signum() * change,
                gradient_v.signum() * change,
            ];
            (0..5).for_each(|term| terms[y][term][x] = values[term]);
            gradient_differences[y][0][x] = gradient_h0[x] - gradient_h1[x];
            gradient_differences[y][1][x] = gradient_v0[x] - gradient_v1[x];
        }
    }

    let shift = prediction_shift(bit_depth) + 1;
    let offset = 2 * PREDICTION_BIAS + (1 << (shift - 1));
    for top in (0..height).step_by(4) {
        // Each 4x4 sums a window of 6x6, in which the edge of the block repeats.
        let mut columns = [[0_i16; WIDTH]; 5];
        for y in [top.saturating_sub(1), top, top + 1, top + 2, top + 3, (top + 4).min(height - 1)] {
            columns.as_flattened_mut().iter_mut().zip(terms[y].as_flattened()).for_each(|(sum, term)| *sum += term);
        }
        let mut flows = [[0; WIDTH]; 2];
        for left in (0..WIDTH).step_by(4) {
            let window = [left.saturating_sub(1), left, left + 1, left + 2, left + 3, (left + 4).min(WIDTH - 1)];
            let flow = solve_flow(columns.each_ref().map(|column| window.iter().map(|&x| i32::from(column[x])).sum()));
            (0..2).for_each(|axis| flows[axis][left..left + 4].fill(flow[axis] as i16));
        }
        for (y, differences) in (top..).zip(&gradient_differences[top..top + 4]) {
            let [first, second] = bordered.map(|prediction| *lanes::<WIDTH, _>(prediction.row(y + 1), 1));
            let samples: [u16; WIDTH] = std::array::from_fn(|x| {
                let correction: i32 =
                    (0..2).map(|axis| i32::from(flows[axis][x]) * i32::from(differences[axis][x])).sum();
                clip_sample((i32::from(first[x]) + i32::from(second[x]) + correction + offset) >> shift, bit_depth)
            });
            block.row(y).copy_from_slice(&samples);
        }
    }
}

/// `vx` and `vy` from `sGx2`, `sGy2`, `sGxGy`, `sGxdI` and `sGydI`.
#[inline]
fn solve_flow([gradient_h, gradient_v, mixed, change_h, change_v]: [i32; 5]) -> [i32; 2] {
    let quotient =
        |numerator: i32, denominator: i32| if denominator > 0 { limit(numerator >> log2(denominator), 15) } else { 0 };
    let horizontal = quotient(4 * change_h, gradient_h);
    [horizontal, quotient(4 * change_v - ((horizontal * mixed) >> 1), gradient_v)]
}
