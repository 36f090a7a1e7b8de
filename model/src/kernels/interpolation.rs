//! Fractional sample interpolation.

use super::{PREDICTION_BIAS, Prediction, by_width, first_filter_shift, lanes, prediction_shift};
use crate::plane::{View, ViewMut};

/// The bits that a filter's gain adds.
const FILTER_BITS: u32 = 6;

/// What is done to a sum of products: `(sum + offset) >> shift`.
#[derive(Clone, Copy)]
pub struct Normalisation {
    pub offset: i32,
    pub shift: u32,
}

impl Normalisation {
    pub const SECOND_STAGE: Self = Self { offset: 0, shift: FILTER_BITS };

    pub fn first_stage(bit_depth: u32) -> Self {
        let shift = first_filter_shift(bit_depth);
        Self { offset: -PREDICTION_BIAS << shift, shift }
    }
}

/// A separable filter; `None` in a direction where the position is whole.
/// `window` has `TAPS / 2 - 1` more samples before the block in each direction, and `TAPS / 2` after it.
pub fn interpolate<const TAPS: usize>(
    window: View<'_>,
    [horizontal, vertical]: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    let (window, before) = (window.signed(), TAPS / 2 - 1);
    let (width, height) = (block.width(), block.height());
    let first_stage = Normalisation::first_stage(bit_depth);
    match (horizontal, vertical) {
        (None, None) => {
            let gain = [1 << FILTER_BITS];
            filter_rows(window.part(before, before, width, height), &gain, first_stage, block);
        }
        (Some(taps), None) => filter_rows(window.part(0, before, window.width(), height), taps, first_stage, block),
        (None, Some(taps)) => filter_columns(window.part(before, 0, width, window.height()), taps, first_stage, block),
        (Some(horizontal), Some(vertical)) => {
            filter_rows(window, horizontal, first_stage, &mut ViewMut::packed(scratch, width, window.height()));
            filter_columns(View::packed(scratch, width, window.height()), vertical, Normalisation::SECOND_STAGE, block);
        }
    }
}

/// A whole sample at the precision of a prediction.
#[inline]
pub fn raise(sample: u16, bit_depth: u32) -> Prediction {
    ((i32::from(sample) << prediction_shift(bit_depth)) - PREDICTION_BIAS) as Prediction
}

pub fn filter_rows<const TAPS: usize>(
    source: View<'_, i16>,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    by_width!(block.width(), filter::<TAPS, false>(source, taps, how, block));
}

pub fn filter_columns<const TAPS: usize>(
    source: View<'_, i16>,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    by_width!(block.width(), filter::<TAPS, true>(source, taps, how, block));
}

fn filter<const LANES: usize, const TAPS: usize, const DOWN: bool>(
    source: View<'_, i16>,
    taps: &[i16; TAPS],
    how: Normalisation,
    block: &mut ViewMut<'_, i16>,
) {
    let step = if DOWN { source.stride() } else { 1 };
    for y in 0..block.height() {
        for (group, output) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let inputs = &source.onward(group * LANES, y)[..(TAPS - 1) * step + LANES];
            let mut sums = [how.offset; LANES];
            for (tap, &weight) in taps.iter().enumerate() {
                for (sum, &input) in sums.iter_mut().zip(lanes::<LANES, _>(inputs, tap * step)) {
                    *sum += i32::from(weight) * i32::from(input);
                }
            }
            *output = sums.map(|sum| (sum >> how.shift) as i16);
        }
    }
}

/// Where one column or row of a resampled block lies in its window, and the filter for its phase.
pub type Phase<'a, const TAPS: usize> = (usize, &'a [i16; TAPS]);

/// Interpolation from a reference of another scale, where each column and row has a phase of its own.
pub fn resample<const TAPS: usize>(
    window: View<'_>,
    [columns, rows]: [&[Phase<'_, TAPS>]; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    let first_stage = Normalisation::first_stage(bit_depth);
    for (source, filtered) in window.rows().zip(scratch.chunks_exact_mut(columns.len())) {
        for (output, &(first, taps)) in filtered.iter_mut().zip(columns) {
            let products = taps
                .iter()
                .zip(lanes::<TAPS, _>(source, first))
                .map(|(&tap, &sample)| i32::from(tap) * i32::from(sample));
            *output = ((products.sum::<i32>() + first_stage.offset) >> first_stage.shift) as Prediction;
        }
    }
    let filtered = View::packed(scratch, columns.len(), window.height());
    for (y, &(first, taps)) in rows.iter().enumerate() {
        filter_columns(
            filtered.part(0, first, columns.len(), TAPS),
            taps,
            Normalisation::SECOND_STAGE,
            &mut block.part(0, y, columns.len(), 1),
        );
    }
}
