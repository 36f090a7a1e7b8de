//! Weighted sample prediction, and the blend of combined inter and intra prediction.

use super::{PREDICTION_BIAS, Prediction, by_width, clip_sample, lanes, prediction_shift};
use crate::plane::{View, ViewMut};
use crate::syntax::header::Weight;
use crate::tables::inter::BCW_WEIGHTS;

/// A weighted sum of two predictions. A single one has a second weight of zero.
#[derive(Clone, Copy, Debug)]
pub struct Blend {
    pub weights: [i16; 2],
    pub offset: i32,
    pub shift: u32,
    pub bit_depth: u32,
}

impl Blend {
    /// `offset` is added before the shift, in halves of the result's unit; rounding adds one more.
    fn new(weights: [i32; 2], log2_denominator: u32, offset: i32, bit_depth: u32) -> Self {
        let shift = prediction_shift(bit_depth) + log2_denominator;
        let offset = ((offset + 1) << (shift - 1)) + PREDICTION_BIAS * (weights[0] + weights[1]);
        Self { weights: weights.map(|weight| weight as i16), offset, shift, bit_depth }
    }

    pub fn single(bit_depth: u32) -> Self {
        Self::new([1, 0], 0, 0, bit_depth)
    }

    /// The first prediction has `eighths` of the weight.
    pub fn in_eighths(eighths: i32, bit_depth: u32) -> Self {
        Self::new([eighths, 8 - eighths], 3, 0, bit_depth)
    }

    pub fn bi(bcw_idx: u8, bit_depth: u32) -> Self {
        Self::in_eighths(8 - i32::from(BCW_WEIGHTS[usize::from(bcw_idx)]), bit_depth)
    }

    pub fn explicit_single(weight: Weight, bit_depth: u32) -> Self {
        Self::new([weight.weight, 0], weight.log2_denominator, 2 * (weight.offset << (bit_depth - 8)), bit_depth)
    }

    pub fn explicit_bi([first, second]: [Weight; 2], bit_depth: u32) -> Self {
        let offset = (first.offset + second.offset) << (bit_depth - 8);
        Self::new([first.weight, second.weight], first.log2_denominator + 1, offset, bit_depth)
    }

    #[inline(always)]
    pub fn sample(&self, first: Prediction, second: Prediction) -> u16 {
        let sum = i32::from(first) * i32::from(self.weights[0]) + i32::from(second) * i32::from(self.weights[1]);
        clip_sample((sum + self.offset) >> self.shift, self.bit_depth)
    }

    pub fn apply(&self, predictions: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
        by_width!(block.width(), blend_rows(*self, predictions, block));
    }
}

fn blend_rows<const LANES: usize>(blend: Blend, predictions: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        for (group, output) in block.row(y).as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let [first, second] = predictions.map(|prediction| *lanes::<LANES, _>(prediction.row(y), group * LANES));
            *output = std::array::from_fn(|x| blend.sample(first[x], second[x]));
        }
    }
}

/// Whether a block of a CIIP unit takes part in the blend. Narrower chroma keeps its inter prediction,
/// which spares a datapath of 4 samples any intra block of 2.
pub fn ciip_blends(width: i32) -> bool {
    width >= 4
}

/// Mixes `intra` into the inter prediction in `block`; it has one quarter more for each intra neighbour.
pub fn ciip(intra: View<'_>, intra_neighbours: u16, block: &mut ViewMut<'_>) {
    let weight = 1 + intra_neighbours;
    for (y, intra) in intra.rows().enumerate() {
        for (sample, intra) in block.row(y).iter_mut().zip(intra) {
            *sample = (weight * intra + (4 - weight) * *sample + 2) >> 2;
        }
    }
}
