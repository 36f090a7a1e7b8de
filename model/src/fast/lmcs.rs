//! Luma mapping, with the tables that its SIMD variant looks up.

use std::array::from_fn;

#[cfg(target_arch = "x86_64")]
use super::avx2;
use crate::kernels::lmcs::{BINS, Lmcs, Mapping};
use crate::plane::ViewMut;

const CELLS: usize = 32;

/// A [`Mapping`] in tables that fit a register each.
#[derive(Debug)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only the SIMD variant reads them"))]
pub struct Tables {
    pub bit_depth: u32,
    pub starts: [i16; BINS],
    pub bases: [i16; BINS],
    pub slopes: [i16; BINS],
    /// For each 32nd of the sample range, the bin that it begins in and its last offset in that bin.
    /// The rest of it is in the next bin.
    pub cell_bins: [u8; CELLS],
    pub cell_ends: [u8; CELLS],
}

impl Tables {
    fn new(mapping: &Mapping) -> Self {
        let cell_size = mapping.bins.len() / CELLS;
        let cells: [_; CELLS] = from_fn(|cell| &mapping.bins[cell * cell_size..][..cell_size]);
        let cell_ends = cells.map(|bins| (bins.partition_point(|&bin| bin == bins[0]) - 1) as u8);
        let [starts, bases, slopes] = from_fn(|i| mapping.lines.map(|line| line[i] as i16));
        Self { bit_depth: mapping.bit_depth, starts, bases, slopes, cell_bins: cells.map(|bins| bins[0]), cell_ends }
    }
}

/// The mappings of one picture.
#[derive(Debug)]
pub struct LumaMapper {
    pub plain: Lmcs,
    forward: Tables,
    inverse: Tables,
}

impl LumaMapper {
    pub fn new(plain: Lmcs) -> Self {
        Self { forward: Tables::new(&plain.forward), inverse: Tables::new(&plain.inverse), plain }
    }

    #[inline]
    pub fn forward_map(&self, block: &mut ViewMut<'_>) {
        apply(&self.plain.forward, &self.forward, block);
    }

    #[inline]
    pub fn inverse_map(&self, block: &mut ViewMut<'_>) {
        apply(&self.plain.inverse, &self.inverse, block);
    }
}

#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "only the SIMD variant reads the tables"))]
fn apply(mapping: &Mapping, tables: &Tables, block: &mut ViewMut<'_>) {
    try_simd!(block.width().is_multiple_of(4) => avx2::lmcs::apply(tables, block));
    mapping.apply(block);
}
