//! The AVX2 variants, and their loads and stores. Bounds are checked here as anywhere else.

pub mod alf;
mod alf_classes;
pub mod deblock;
pub mod dmvr;
pub mod interpolation;
pub mod intra;
pub mod lmcs;
pub mod optical_flow;
pub mod padding;
pub mod sao;
pub mod transform;

use std::arch::x86_64::*;

use bytemuck::Pod;

/// The first `N` 16-bit values, for `N` of 4, 8 or 16. The other lanes are zero.
#[inline]
#[target_feature(enable = "avx2")]
fn load<const N: usize>(values: &[impl Pod]) -> __m256i {
    let bytes: &[u8] = bytemuck::cast_slice(&values[..N]);
    match N {
        4 => _mm256_zextsi128_si256(_mm_cvtsi64_si128(bytemuck::pod_read_unaligned(bytes))),
        8 => _mm256_zextsi128_si256(bytemuck::pod_read_unaligned(bytes)),
        _ => bytemuck::pod_read_unaligned(bytes),
    }
}

/// The first `N` lanes, of whatever size `T` is.
#[inline]
#[target_feature(enable = "avx2")]
fn store<const N: usize, T: Pod>(values: &mut [T], vector: __m256i) {
    values[..N].copy_from_slice(&bytemuck::cast_slice(&[vector])[..N]);
}

/// The first 4 16-bit values of each of four rows.
#[inline]
#[target_feature(enable = "avx2")]
fn quarters<T: Pod>(rows: [&[T]; 4]) -> __m256i {
    let four = |row: usize| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&rows[row][..4]));
    _mm256_setr_epi64x(four(0), four(1), four(2), four(3))
}

/// 4x4 16-bit values, in raster order.
#[inline]
#[target_feature(enable = "avx2")]
fn load_tile<T: Pod>(values: &[T], stride: usize) -> __m256i {
    quarters([values, &values[stride..], &values[2 * stride..], &values[3 * stride..]])
}

#[inline]
#[target_feature(enable = "avx2")]
fn store_tile<T: Pod>(values: &mut [T], stride: usize, tile: __m256i) {
    for (y, row) in bytemuck::cast_slice(&[tile]).chunks_exact(4).enumerate() {
        values[y * stride..][..4].copy_from_slice(row);
    }
}

/// Where groups of `LANES` begin that cover `width`. The last may overlap the one before it.
#[inline]
fn groups<const LANES: usize>(width: usize) -> impl Iterator<Item = usize> {
    (0..width.div_ceil(LANES)).map(move |group| (group * LANES).min(width - LANES))
}

/// The control of a byte shuffle that picks these 16-bit lanes, within each half of a vector.
#[inline]
#[target_feature(enable = "avx2")]
fn lane_shuffle(lanes: __m256i) -> __m256i {
    _mm256_add_epi16(_mm256_mullo_epi16(lanes, _mm256_set1_epi16(0x0202)), _mm256_set1_epi16(0x0100))
}

/// Two weights in each 32-bit lane, for multiplying and adding pairs.
#[inline]
#[target_feature(enable = "avx2")]
fn pair(first: i16, second: i16) -> __m256i {
    _mm256_set1_epi32(i32::from(second) << 16 | i32::from(first as u16))
}

/// 32-bit sums for 16 lanes, in the order in which unpacking and packing leave them.
#[derive(Clone, Copy)]
struct Sums {
    low: __m256i,
    high: __m256i,
}

impl Sums {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(start: i32) -> Self {
        Self { low: _mm256_set1_epi32(start), high: _mm256_set1_epi32(start) }
    }

    /// Adds `first` and `second`, weighted by the pairs for the low and the high sums.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn add(self, first: __m256i, second: __m256i, [low, high]: [__m256i; 2]) -> Self {
        Self {
            low: _mm256_add_epi32(self.low, _mm256_madd_epi16(_mm256_unpacklo_epi16(first, second), low)),
            high: _mm256_add_epi32(self.high, _mm256_madd_epi16(_mm256_unpackhi_epi16(first, second), high)),
        }
    }

    /// Shifted, and saturated to 16 bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn narrow(self, shift: u32) -> __m256i {
        let shift = _mm256_set1_epi32(shift as i32);
        _mm256_packs_epi32(_mm256_srav_epi32(self.low, shift), _mm256_srav_epi32(self.high, shift))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn clip_samples(values: __m256i, bit_depth: u32) -> __m256i {
    _mm256_min_epi16(_mm256_max_epi16(values, _mm256_setzero_si256()), _mm256_set1_epi16((1 << bit_depth) - 1))
}

#[inline]
#[target_feature(enable = "avx2")]
fn limit(values: __m256i, bounds: __m256i) -> __m256i {
    _mm256_min_epi16(_mm256_max_epi16(values, _mm256_sub_epi16(_mm256_setzero_si256(), bounds)), bounds)
}

/// Calls `$kernel::<LANES, ..>` with the most of 16, 8 and 4 lanes that divide `$width`.
macro_rules! by_width {
    ($width:expr, $kernel:ident $(::<$($parameter:tt),*>)? ($($argument:expr),*)) => {
        match $width % 16 {
            0 => $kernel::<16 $($(, $parameter)*)?>($($argument),*),
            8 => $kernel::<8 $($(, $parameter)*)?>($($argument),*),
            _ => $kernel::<4 $($(, $parameter)*)?>($($argument),*),
        }
    };
}
use by_width;
