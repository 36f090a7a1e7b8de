//! From coefficient levels to residual samples, and their addition to the prediction.

use enumset::EnumSet;

use super::transform::{Basis, Lfnst};
use super::{Coefficient, Primitives, TransformRange, clip_sample};
use crate::block::Direction;
use crate::observe::Clip;
use crate::plane::{View, ViewMut};
use crate::syntax::header::ScalingMatrix;
use crate::tables::residual::LEVEL_SCALE;

#[derive(Clone, Copy, Debug)]
pub enum Transform {
    /// With the direction of BDPCM, if any.
    Skip(Option<Direction>),
    Separable {
        horizontal: Basis,
        vertical: Basis,
        lfnst: Option<Lfnst>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct ResidualJob<'a> {
    pub width: usize,
    pub height: usize,
    /// The corner of the block outside which all levels are zero.
    pub levels: View<'a, Coefficient>,
    /// `qP`.
    pub qp: i32,
    pub bit_depth: u32,
    pub range: TransformRange,
    pub dependent_quantisation: bool,
    /// `None` scales flat.
    pub matrix: Option<&'a ScalingMatrix>,
    pub transform: Transform,
}

#[derive(Debug)]
pub struct ResidualScratch {
    scaled: [Coefficient; 32 * 32],
    half_transformed: [Coefficient; 32 * 64],
}

impl Default for ResidualScratch {
    fn default() -> Self {
        Self { scaled: [0; 32 * 32], half_transformed: [0; 32 * 64] }
    }
}

/// Saturates `values` to the range of coefficients, and says which ends they reach.
#[inline]
fn saturate(values: &mut [Coefficient], range: TransformRange, [low, high]: [Clip; 2]) -> EnumSet<Clip> {
    let (least, greatest) =
        values.iter().fold((0, 0), |(least, greatest), &value| (value.min(least), value.max(greatest)));
    let mut clips = EnumSet::empty();
    if least <= range.min() || greatest >= range.max() {
        values.iter_mut().for_each(|value| *value = range.clip(*value));
        clips.extend((least <= range.min()).then_some(low));
        clips.extend((greatest >= range.max()).then_some(high));
    }
    clips
}

impl ResidualJob<'_> {
    /// Fills the start of `residual`, row after row.
    pub fn compute<P: Primitives>(&self, scratch: &mut ResidualScratch, residual: &mut [Coefficient]) -> EnumSet<Clip> {
        const SCALING_CLIPS: [Clip; 2] = [Clip::CoefficientLow, Clip::CoefficientHigh];
        let (width, height) = (self.width, self.height);
        let (horizontal, vertical, lfnst) = match self.transform {
            Transform::Separable { horizontal, vertical, lfnst } => (horizontal, vertical, lfnst),
            Transform::Skip(bdpcm) => {
                let residual = &mut residual[..width * height];
                self.place_levels(residual, width);
                if let Some(direction) = bdpcm {
                    accumulate(residual, width, direction, self.range);
                }
                self.scale(residual, width);
                return saturate(residual, self.range, SCALING_CLIPS);
            }
        };

        let least = lfnst.map_or(0, |_| Lfnst::region(width, height));
        let (columns, rows) = (self.levels.width().max(least), self.levels.height().max(least));
        let scaled = &mut scratch.scaled[..columns * rows];
        self.place_levels(scaled, columns);
        self.scale(scaled, columns);
        let mut clips = saturate(scaled, self.range, SCALING_CLIPS);
        if let Some(lfnst) = lfnst {
            lfnst.invert((width, height), self.range, &mut ViewMut::packed(scaled, columns, rows));
        }

        let shift = 5 + self.range.log2 - self.bit_depth;
        if width == 1 || height == 1 {
            let basis = if width == 1 { vertical } else { horizontal };
            let mut output = ViewMut::packed(residual, width * height, 1);
            P::columns_to_rows(basis, View::packed(scaled, 1, columns * rows), shift + 1, &mut output);
            return clips;
        }
        let between = &mut scratch.half_transformed[..columns * height];
        P::columns_to_rows(
            vertical,
            View::packed(scaled, columns, rows),
            7,
            &mut ViewMut::packed(between, height, columns),
        );
        clips |= saturate(between, self.range, [Clip::TransformLow, Clip::TransformHigh]);
        P::columns_to_rows(
            horizontal,
            View::packed(between, height, columns),
            shift,
            &mut ViewMut::packed(residual, width, height),
        );
        clips
    }

    fn place_levels(&self, values: &mut [Coefficient], columns: usize) {
        values.fill(0);
        for (row, levels) in values.chunks_exact_mut(columns).zip(self.levels.rows()) {
            row[..levels.len()].copy_from_slice(levels);
        }
    }

    /// The scaling process, short of its saturation.
    fn scale(&self, values: &mut [Coefficient], columns: usize) {
        let (log2_w, log2_h) = (self.width.ilog2(), self.height.ilog2());
        let (qp, row_of_scales, shift) = if let Transform::Skip(_) = self.transform {
            (self.qp as usize, 0, 10)
        } else {
            // A block whose area is not a power of four needs a factor of root two.
            let (dependent, odd_area) = (u32::from(self.dependent_quantisation), (log2_w + log2_h) % 2);
            let shift = self.bit_depth + odd_area + (log2_w + log2_h) / 2 + dependent + 10 - self.range.log2;
            (self.qp as usize + dependent as usize, odd_area as usize, shift)
        };
        let step = i64::from(LEVEL_SCALE[row_of_scales][qp % 6]) << (qp / 6);
        for (y, row) in values.chunks_exact_mut(columns).enumerate() {
            for (x, value) in row.iter_mut().enumerate().filter(|(_, value)| **value != 0) {
                let factor = match self.matrix {
                    None => 16,
                    Some(matrix) if x + y == 0 => matrix.dc,
                    Some(matrix) => {
                        matrix.factors[(y << matrix.log2_size) >> log2_h][(x << matrix.log2_size) >> log2_w]
                    }
                };
                let scaled = (i64::from(*value) * step * i64::from(factor) + (1 << (shift - 1))) >> shift;
                *value = scaled.clamp(Coefficient::MIN.into(), Coefficient::MAX.into()) as Coefficient;
            }
        }
    }
}

/// Undoes BDPCM: each level is a difference to the one before it in `direction`.
fn accumulate(levels: &mut [Coefficient], width: usize, direction: Direction, range: TransformRange) {
    let back = if direction == Direction::Vertical { width } else { 1 };
    for at in (back..levels.len()).filter(|at| direction == Direction::Vertical || at % width != 0) {
        levels[at] = range.clip(levels[at] + levels[at - back]);
    }
}

/// The chroma residual that is not sent, from the one that is.
pub fn derive_joint_chroma(sent: &[Coefficient], negative: bool, halved: bool, derived: &mut [Coefficient]) {
    for (derived, &sent) in derived.iter_mut().zip(sent) {
        *derived = (if negative { -sent } else { sent }) >> u32::from(halved);
    }
}

/// The inverse adaptive colour transform, from YCgCo-R.
pub fn invert_colour_transform([y, cb, cr]: [&mut [Coefficient]; 3], bit_depth: u32) {
    let bounded = |value: Coefficient| value.clamp(-(2 << bit_depth), (2 << bit_depth) - 1);
    for ((y, cb), cr) in y.iter_mut().zip(cb).zip(cr) {
        let (green_difference, orange_difference) = (bounded(*cb), bounded(*cr));
        let base = bounded(*y) - (green_difference >> 1);
        *y = base + green_difference;
        *cb = base - (orange_difference >> 1);
        *cr = *cb + orange_difference;
    }
}

/// Adds `residual`, given row after row, to the prediction in `block`.
pub fn add_residual(residual: &[Coefficient], bit_depth: u32, block: &mut ViewMut<'_>) -> EnumSet<Clip> {
    let (mut signs, mut overflows) = (0, 0);
    let max = (1 << bit_depth) - 1;
    for (y, residual) in residual.chunks_exact(block.width()).enumerate() {
        for (sample, residual) in block.row(y).iter_mut().zip(residual) {
            let sum = i32::from(*sample) + residual;
            (signs, overflows) = (signs | sum, overflows | (max - sum));
            *sample = clip_sample(sum, bit_depth);
        }
    }
    sample_clips(signs < 0, overflows < 0)
}

#[inline]
pub fn sample_clips(low: bool, high: bool) -> EnumSet<Clip> {
    low.then_some(Clip::SampleLow).into_iter().chain(high.then_some(Clip::SampleHigh)).collect()
}
