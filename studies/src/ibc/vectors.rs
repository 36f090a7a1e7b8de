//! Folding block vectors into the size of the memory, and the bits that they take.

use hw266_model::{BlockVector, LumaRect};
use serde::{Deserialize, Serialize};

use super::Design;
use super::sent::SentDifference;

/// The 18 bits of a stored vector, less the 4 of its fraction.
const PLAIN_BITS: u32 = 14;

/// What is reduced modulo the size of the memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Fold {
    None,
    Vector,
    Difference,
}

/// How far below zero the folded range begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FoldOffset {
    Zero,
    Vpdu,
    Half,
    /// The block's own place in the memory, so that the reference begins inside it.
    Position,
}

pub(super) fn fold(value: i32, size: i32, offset: i32) -> i32 {
    (value + offset).rem_euclid(size) - offset
}

/// A predictor plus a difference, as the vector's register holds it.
pub(super) fn wrapping_sum(predictor: i32, difference: i32) -> i32 {
    fold(predictor + difference, 1 << PLAIN_BITS, 1 << (PLAIN_BITS - 1))
}

/// The bins of one component in `mvd_coding()`: two flags, a first-order Exp-Golomb code and a sign.
pub(super) fn difference_bins(difference: i32) -> u64 {
    match difference.unsigned_abs() {
        0 => 1,
        1 => 3,
        magnitude => 3 + u64::from(2 * (magnitude / 2).ilog2() + 2),
    }
}

impl Design {
    /// Folds one component into the memory. `axis` is 0 across and 1 down.
    fn folded(&self, ctb_size: i32, block: LumaRect, axis: usize, value: i32) -> i32 {
        let (width, height) = self.memory().extent(ctb_size);
        let (size, position) = [(width, block.x), (height, block.y)][axis];
        let offset = match self.fold_offset {
            FoldOffset::Zero => 0,
            FoldOffset::Vpdu => 64,
            FoldOffset::Half => size / 2,
            FoldOffset::Position => position % size,
        };
        fold(value, size, offset)
    }

    /// The vector that the decoder of this design gets for `vector`, when it is coded against `predictor`.
    pub(super) fn code(
        &self,
        ctb_size: i32,
        block: LumaRect,
        vector: BlockVector,
        predictor: BlockVector,
    ) -> BlockVector {
        let component = |axis, value: i32, predictor: i32| match self.fold {
            Fold::None => wrapping_sum(value, 0),
            Fold::Vector => self.folded(ctb_size, block, axis, value),
            Fold::Difference => wrapping_sum(predictor, self.folded(ctb_size, block, axis, value - predictor)),
        };
        BlockVector::new(component(0, vector.x, predictor.x), component(1, vector.y, predictor.y))
    }

    /// The bins of `mvd_coding()` in this design, with the predictor and the precision that the stream chose.
    pub(super) fn bins(&self, ctb_size: i32, block: LumaRect, vector: BlockVector, sent: SentDifference) -> u64 {
        let component = |axis, value: i32, steps: i32| {
            let (folded, difference) = (|it| self.folded(ctb_size, block, axis, it), steps * sent.step_samples);
            let samples = match self.fold {
                Fold::None => difference,
                Fold::Vector => folded(value) - folded(value - difference),
                Fold::Difference => folded(difference),
            };
            difference_bins(samples / sent.step_samples)
        };
        component(0, vector.x, sent.steps.x) + component(1, vector.y, sent.steps.y)
    }

    /// The bits that hold any vector.
    pub(super) fn vector_width(&self, ctb_size: i32) -> u64 {
        let (width, height) = self.memory().extent(ctb_size);
        let bits = |size: i32| if self.fold == Fold::None { PLAIN_BITS } else { (size - 1).ilog2() + 1 };
        (bits(width) + bits(height)).into()
    }
}
