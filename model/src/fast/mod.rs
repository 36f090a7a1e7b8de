//! The hottest kernels, run as SIMD variants where the processor has AVX2 and as the plain kernels elsewhere.
//!
//! A variant gives exactly what its plain kernel gives, for samples of up to 10 bits, and in intra prediction, whose
//! jobs callers can make, of up to 14. The plain kernels in [`crate::kernels`] are the specification.

/// Returns what the SIMD variant gives, if it can run and takes a job of this shape.
macro_rules! try_simd {
    ($takes:expr => $variant:expr) => {
        #[cfg(target_arch = "x86_64")]
        if $takes && *$crate::fast::USE_AVX2 {
            // SAFETY: the variants are safe code whose only demand is AVX2, which has just been detected.
            // A prefetch reads nothing, and cannot fault.
            #[allow(unsafe_code)]
            return unsafe { $variant };
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
mod lmcs;
mod palette;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use enumset::EnumSet;

pub use self::lmcs::LumaMapper;
use crate::geometry::{Component, Mv};
use crate::kernels::alf::AlfWindow;
use crate::kernels::blend::Blend;
use crate::kernels::cclm::{CclmJob, Line};
use crate::kernels::deblock::{EdgeControls, Segment};
use crate::kernels::dmvr::{self, Refinement};
use crate::kernels::intra_samples::{self, Angular};
use crate::kernels::optical_flow::{self, Prof};
use crate::kernels::palette::PaletteJob;
use crate::kernels::transform::Basis;
use crate::kernels::{Coefficient, Prediction, Primitives, interpolation, padding, residual, sao};
use crate::observe::Clip;
use crate::plane::{Sample, View, ViewMut};
use crate::syntax::header::{AlfFilter, CC_ALF_TAPS};

static PLAIN_ONLY: LazyLock<bool> = LazyLock::new(|| std::env::var_os("HW266_NO_SIMD").is_some());
#[cfg(target_arch = "x86_64")]
static USE_AVX2: LazyLock<bool> = LazyLock::new(|| is_x86_feature_detected!("avx2") && !*PLAIN_ONLY);

#[inline]
pub fn interpolate<const TAPS: usize>(
    window: View<'_>,
    filters: [Option<&[i16; TAPS]>; 2],
    bit_depth: u32,
    scratch: &mut [Prediction],
    block: &mut ViewMut<'_, Prediction>,
) {
    try_simd!(block.width().is_multiple_of(4) => avx2::interpolation::interpolate(window, filters, bit_depth, scratch, block));
    interpolation::interpolate(window, filters, bit_depth, scratch, block);
}

#[inline]
pub fn blend(blend: &Blend, predictions: [View<'_, Prediction>; 2], block: &mut ViewMut<'_>) {
    try_simd!(block.width().is_multiple_of(4) => avx2::interpolation::blend(blend, predictions, block));
    blend.apply(predictions, block);
}

#[inline]
pub fn refine(windows: [View<'_>; 2], vectors: [Mv; 2], width: usize, bit_depth: u32) -> Refinement {
    try_simd!(width == 16 => avx2::dmvr::refine::<16>(windows, vectors, bit_depth));
    try_simd!(width == 8 => avx2::dmvr::refine::<8>(windows, vectors, bit_depth));
    dmvr::refine(windows, vectors, width, bit_depth)
}

#[inline]
pub fn bdof(bordered: [View<'_, Prediction>; 2], bit_depth: u32, block: &mut ViewMut<'_>) {
    try_simd!(bordered[0].stride() == 18 => avx2::optical_flow::bdof::<16>(bordered, bit_depth, block));
    try_simd!(bordered[0].stride() == 10 => avx2::optical_flow::bdof::<8>(bordered, bit_depth, block));
    optical_flow::bdof(bordered, bit_depth, block);
}

#[inline]
pub fn raise_block(whole: View<'_>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
    try_simd!(block.width() >= 16 => avx2::optical_flow::raise_block::<16>(whole.signed(), bit_depth, block));
    try_simd!(block.width() >= 8 => avx2::optical_flow::raise_block::<8>(whole.signed(), bit_depth, block));
    optical_flow::raise_block(whole, bit_depth, block);
}

#[inline]
pub fn prof(prof: &Prof, whole: View<'_>, bit_depth: u32, block: &mut ViewMut<'_, Prediction>) {
    try_simd!(true => avx2::optical_flow::prof(prof, whole, bit_depth, block));
    prof.refine(whole, bit_depth, block);
}

#[inline]
pub fn pad(source: View<'_>, before: (usize, usize), block: &mut ViewMut<'_>) {
    try_simd!(source.width() >= 8 && block.width() <= 48 => avx2::padding::pad(source, before, block));
    padding::pad(source, before, block);
}

/// Asks the cache for the first sample of each row.
#[inline]
pub fn prefetch(column: View<'_>) {
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

    let rows = (0..column.height()).map(|y| column.onward(0, 0).as_ptr().wrapping_add(y * column.stride()));
    try_simd!(true => rows.for_each(|row| _mm_prefetch::<_MM_HINT_T1>(row.cast())));
    let _ = rows;
}

#[inline]
pub fn add_residual(residual: &[Coefficient], bit_depth: u32, block: &mut ViewMut<'_>) -> EnumSet<Clip> {
    try_simd!(block.width().is_multiple_of(4) => avx2::transform::add_residual(residual, bit_depth, block));
    residual::add_residual(residual, bit_depth, block)
}

/// Filters `count` segments along the edge.
#[inline]
pub fn deblock_luma(segment: &mut Segment<'_>, count: usize, controls: &EdgeControls) {
    try_simd!(controls.frozen == [false; 2] => avx2::deblock::filter_luma(segment, count, controls));
    segment.repeat(count, |segment| segment.filter_luma(controls));
}

/// Filters `count` segments along the edge.
#[inline]
pub fn deblock_chroma(segment: &mut Segment<'_>, count: usize, controls: &EdgeControls) {
    try_simd!(controls.frozen == [false; 2] => avx2::deblock::filter_chroma(segment, count, controls));
    segment.repeat(count, |segment| segment.filter_chroma(controls));
}

pub fn band_offset(first_band: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    try_simd!(block.width().is_multiple_of(4) => avx2::sao::band_offset(first_band, offsets, bit_depth, block));
    sao::band_offset(first_band, offsets, bit_depth, block);
}

pub fn edge_offset(window: View<'_>, class: u8, offsets: [i16; 4], bit_depth: u32, block: &mut ViewMut<'_>) {
    try_simd!(block.width().is_multiple_of(4) => avx2::sao::edge_offset(window, class, offsets, bit_depth, block));
    sao::edge_offset(window, class, offsets, bit_depth, block);
}

pub fn alf_luma(window: &AlfWindow<'_>, filters: &[AlfFilter<12>], block: &mut ViewMut<'_>) {
    try_simd!(block.width() >= 16 => avx2::alf::filter_luma(window, filters, block));
    window.filter_luma(filters, block);
}

pub fn alf_chroma(window: &AlfWindow<'_>, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
    try_simd!(block.width() >= 16 => avx2::alf::filter_chroma(window, filter, block));
    window.filter_chroma(filter, block);
}

pub fn cc_alf(
    luma: &AlfWindow<'_>,
    coefficients: &[i8; CC_ALF_TAPS],
    subsampling: (u32, u32),
    block: &mut ViewMut<'_>,
) {
    try_simd!(block.width().is_multiple_of(16) => avx2::alf::correct_chroma(luma, coefficients, subsampling, block));
    luma.correct_chroma(coefficients, subsampling, block);
}

/// The inner loops of the larger kernels.
pub struct Simd;

impl Primitives for Simd {
    #[inline]
    fn planar(top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>) {
        try_simd!(block.width().is_multiple_of(4) => avx2::intra::planar(top, left, block));
        intra_samples::planar(top, left, block);
    }

    #[inline]
    fn flat_pdpc(top: &[Sample], left: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
        try_simd!(block.width().is_multiple_of(4) => avx2::intra::flat_pdpc(top, left, scale, block));
        intra_samples::flat_pdpc(top, left, scale, block);
    }

    #[inline]
    fn angular(angular: &Angular, reference: &[Sample], block: &mut ViewMut<'_>) {
        try_simd!(block.width().is_multiple_of(4) => avx2::intra::angular(angular, reference, block));
        angular.predict(reference, block);
    }

    #[inline]
    fn angular_pdpc(angular: &Angular, side: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
        try_simd!((block.width() | block.height()).is_multiple_of(4) => avx2::intra::angular_pdpc(angular, side, scale, block));
        angular.pdpc(side, scale, block);
    }

    #[inline]
    fn transpose(source: View<'_>, block: &mut ViewMut<'_>) {
        try_simd!((block.width() | block.height()).is_multiple_of(4) => avx2::intra::transpose(source, block));
        intra_samples::transpose(source, block);
    }

    #[inline]
    fn cclm(job: &CclmJob<'_>, origin: (i32, i32), line: Line, block: &mut ViewMut<'_>) {
        try_simd!(job.format == crate::geometry::ChromaFormat::Yuv420 && origin.0 > 0 && block.width() >= 4 => avx2::intra::cclm(job, origin, line, block));
        job.apply(origin, line, block);
    }

    #[inline]
    fn columns_to_rows(basis: Basis, input: View<'_, Coefficient>, shift: u32, output: &mut ViewMut<'_, Coefficient>) {
        try_simd!(output.width() >= 4 => avx2::transform::columns_to_rows(basis, input, shift, output));
        basis.columns_to_rows(input, shift, output);
    }

    #[inline]
    fn look_up_palette(job: &PaletteJob, component: Component, block: &mut ViewMut<'_>) {
        if *PLAIN_ONLY { job.look_up(component, block) } else { palette::look_up(job, component, block) }
    }
}
