//! The arithmetic of each hardware block, as pure functions of what the block is given.

pub mod alf;
pub mod alf_classes;
pub mod blend;
pub mod cclm;
pub mod deblock;
pub mod dmvr;
pub mod gpm;
pub mod interpolation;
pub mod intra;
pub mod intra_samples;
pub mod lmcs;
pub mod mip;
pub mod optical_flow;
pub mod padding;
pub mod palette;
mod precision;
mod primitives;
pub mod residual;
pub mod sao;
pub mod transform;

pub use self::precision::{
    Coefficient, PREDICTION_BIAS, Prediction, TransformRange, first_filter_shift, prediction_shift,
};
pub use self::primitives::Primitives;
use crate::plane::Sample;

/// `Clip1`.
#[inline(always)]
pub fn clip_sample(value: i32, bit_depth: u32) -> Sample {
    value.max(0).min((1 << bit_depth) - 1) as Sample
}

/// `value` within plus and minus `bound`. Unlike `clamp` it has no assertion, which would stop vectorisation.
#[inline(always)]
fn limit<T: Ord + Copy + std::ops::Neg<Output = T>>(value: T, bound: T) -> T {
    value.max(-bound).min(bound)
}

/// The `N` values of `row` from `first` on.
#[inline(always)]
pub fn lanes<const N: usize, T>(row: &[T], first: usize) -> &[T; N] {
    row[first..].first_chunk().expect("the row reaches past the lanes")
}

/// Calls `$kernel::<LANES, ..>` with the most lanes that divide `$width`, which lets the compiler vectorise it.
macro_rules! by_width {
    ($width:expr, $kernel:ident $(::<$($parameter:tt),*>)? ($($argument:expr),*)) => {
        match $width.trailing_zeros() {
            0 => $kernel::<1 $($(, $parameter)*)?>($($argument),*),
            1 => $kernel::<2 $($(, $parameter)*)?>($($argument),*),
            2 => $kernel::<4 $($(, $parameter)*)?>($($argument),*),
            3 => $kernel::<8 $($(, $parameter)*)?>($($argument),*),
            _ => $kernel::<16 $($(, $parameter)*)?>($($argument),*),
        }
    };
}
use by_width;
