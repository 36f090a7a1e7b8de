//! The hottest kernels, run as SIMD twins where the processor has AVX2 and as the plain kernels elsewhere.
//!
//! A twin gives exactly what its plain kernel gives, for samples of up to 10 bits. The plain kernels in
//! [`crate::kernels`] are the specification.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
mod tests;

use crate::geometry::Mv;
use crate::kernels::alf::AlfWindow;
use crate::kernels::blend::Blend;
use crate::kernels::deblock::{EdgeControls, Segment};
use crate::kernels::dmvr::{self, Refinement};
use crate::kernels::interpolation;
use crate::kernels::transform::Basis;
use crate::kernels::{Coefficient, Prediction, optical_flow};
use crate::plane::{View, ViewMut};
use crate::syntax::header::{AlfFilter, CC_ALF_TAPS};

#[cfg(target_arch = "x86_64")]
static USE_AVX2: std::sync::LazyLock<bool> =
    std::sync::LazyLock::new(|| is_x86_feature_detected!("avx2") && std::env::var_os("HW266_NO_SIMD").is_none());

/// Returns what the twin gives, if it can run and takes a job of this shape.
macro_rules! try_twin {
    ($takes:expr => $twin:expr) => {
        #[cfg(target_arch = "x86_64")]
        if $takes && *USE_AVX2 {
            // SAFETY: twins are safe code whose only demand is AVX2, which has just been detected.
            #[allow(unsafe_code)]
            return unsafe { $twin };
        }
    };
}

#[inline]
pub fn interpolate<const TAPS: usize>(
    window: View<'_>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    try_twin!(block.width().is_multiple_of(4) => avx2::interpolation::interpolate(window, filters, bit_depth, scratch, block));
    interpolation::interpolate(window, filters, bit_depth, scratch, block);
}

#[inline]
pub fn blend(blend: &Blend, predictions: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
    try_twin!(block.width().is_multiple_of(4) => avx2::interpolation::blend(blend, predictions, block));
    blend.apply(predictions, block);
}

#[inline]
pub fn refine(windows: [View<'_>; 2], vectors: [Mv; 2], width: usize, bit_depth: u32) -> Refinement {
    try_twin!(true => avx2::refinement::refine(windows, vectors, width, bit_depth));
    dmvr::refine(windows, vectors, width, bit_depth)
}

#[inline]
pub fn bdof(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    try_twin!(true => avx2::refinement::bdof(bordered, bit_depth, block));
    optical_flow::bdof(bordered, bit_depth, block);
}

#[inline]
pub fn columns_to_rows(basis: Basis, input: View<'_, Coefficient>, shift: u32, output: &mut ViewMut<'_, Coefficient>) {
    try_twin!(output.width() >= 4 => avx2::transform::columns_to_rows(basis, input, shift, output));
    basis.columns_to_rows(input, shift, output);
}

#[inline]
pub fn deblock_luma(segment: &mut Segment<'_>, controls: &EdgeControls) {
    try_twin!(controls.frozen == [false; 2] => avx2::deblock::filter_luma(segment, controls));
    segment.filter_luma(controls);
}

pub fn alf_luma(window: &AlfWindow<'_>, filters: &[AlfFilter<12>], block: &mut ViewMut<'_>) {
    try_twin!(block.width() >= 16 => avx2::alf::filter_luma(window, filters, block));
    window.filter_luma(filters, block);
}

pub fn alf_chroma(window: &AlfWindow<'_>, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
    try_twin!(block.width() >= 16 => avx2::alf::filter_chroma(window, filter, block));
    window.filter_chroma(filter, block);
}

pub fn cc_alf(
    luma: &AlfWindow<'_>,
    coefficients: &[i8; CC_ALF_TAPS],
    subsampling: (u32, u32),
    block: &mut ViewMut<'_>,
) {
    try_twin!(block.width().is_multiple_of(16) => avx2::alf::correct_chroma(luma, coefficients, subsampling, block));
    luma.correct_chroma(coefficients, subsampling, block);
}
