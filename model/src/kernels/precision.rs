//! The widths of the values between the stages, which follow from the SPS.

/// A transform coefficient or residual sample, with room for the extended precision of version 2.
pub type Coefficient = i32;

/// An inter prediction sample with [`prediction_shift`] more bits, less [`PREDICTION_BIAS`] so that a filter's
/// overshoot fits too. That holds samples of up to 12 bits.
pub type Prediction = i16;
pub const PREDICTION_BIAS: i32 = 1 << 13;

/// The bits that an inter prediction has beyond a sample: `shift3` of the interpolation.
#[inline(always)]
pub fn prediction_shift(bit_depth: u32) -> u32 {
    14_u32.saturating_sub(bit_depth).max(2)
}

/// What the first filter of an interpolation drops: `shift1`.
#[inline(always)]
pub fn first_filter_shift(bit_depth: u32) -> u32 {
    (bit_depth - 8).min(4)
}

/// The range of levels, of scaled coefficients, and of the values between the two transform stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransformRange {
    /// `Log2TransformRange`.
    pub log2: u32,
}

impl TransformRange {
    /// `extended` is `sps_extended_precision_flag`.
    pub fn new(bit_depth: u32, extended: bool) -> Self {
        Self { log2: if extended { (bit_depth + 6).clamp(15, 20) } else { 15 } }
    }

    /// `CoeffMin`.
    #[inline(always)]
    pub fn min(self) -> Coefficient {
        -(1 << self.log2)
    }

    /// `CoeffMax`.
    #[inline(always)]
    pub fn max(self) -> Coefficient {
        (1 << self.log2) - 1
    }

    #[inline(always)]
    pub fn clip(self, value: Coefficient) -> Coefficient {
        value.max(self.min()).min(self.max())
    }
}
