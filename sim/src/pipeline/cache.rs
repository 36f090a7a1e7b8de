//! The reference cache: set-associative, with the oldest line of a set replaced. A line is a tile of one plane, and
//! Cb and Cr are interleaved as one plane.

use crate::architecture::{Cache, Dram};
use crate::work::{Reference, sample_bytes};

const LOG2_TILE_ROWS: u32 = 2;
const EMPTY: u64 = u64::MAX;

#[derive(Clone, Debug)]
pub(super) struct ReferenceCache {
    tags: Vec<u64>,
    ways: usize,
    log2_line_bytes: u32,
    /// The sets cover a plane as a repeating rectangle of tiles, with this many columns and rows.
    log2_grid: [u32; 2],
}

/// The lines that were looked up, and those of them that DRAM had to give.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Accesses {
    pub lookups: u64,
    pub misses: u64,
}

impl ReferenceCache {
    pub fn new(cache: Cache, dram: Dram) -> Self {
        let lines = cache.kib * 1024 / dram.burst_bytes();
        let log2_sets = (lines / cache.ways).ilog2();
        // The rectangle is about square in samples of two bytes.
        let log2_tile_width = dram.burst_bytes().ilog2() - LOG2_TILE_ROWS - 1;
        let log2_columns = ((log2_sets + LOG2_TILE_ROWS + 1).saturating_sub(log2_tile_width) / 2).min(log2_sets);
        Self {
            tags: vec![EMPTY; lines as usize],
            ways: cache.ways as usize,
            log2_line_bytes: dram.burst_bytes().ilog2(),
            log2_grid: [log2_columns, log2_sets - log2_columns],
        }
    }

    pub fn lines_used(&self) -> u32 {
        self.tags.iter().filter(|&&tag| tag != EMPTY).count() as u32
    }

    /// Reads the windows of the first `planes` planes of each reference.
    pub fn read(&mut self, references: &[Reference], planes: usize, bit_depth: u32) -> Accesses {
        match self.ways {
            1 => self.read_with::<1>(references, planes, bit_depth),
            2 => self.read_with::<2>(references, planes, bit_depth),
            4 => self.read_with::<4>(references, planes, bit_depth),
            8 => self.read_with::<8>(references, planes, bit_depth),
            _ => self.read_with::<16>(references, planes, bit_depth),
        }
    }

    fn read_with<const WAYS: usize>(&mut self, references: &[Reference], planes: usize, bit_depth: u32) -> Accesses {
        let (sets, [log2_columns, log2_rows]) = (self.tags.as_chunks_mut::<WAYS>().0, self.log2_grid);
        let mut accesses = Accesses::default();
        for reference in references {
            for (plane, window) in reference.windows.iter().enumerate().take(planes) {
                let [left, top, right, bottom] = window.map(u32::from);
                let bytes = (sample_bytes(bit_depth) as u32) << plane;
                let column = |byte: u32| byte >> (self.log2_line_bytes - LOG2_TILE_ROWS);
                let columns = column(left * bytes)..column((right + 1) * bytes - 1) + 1;
                let owner = reference.picture.wrapping_mul(2) + plane as u32;
                // Planes are shifted against each other, so that the same place in each has another set.
                let (shift_x, shift_y) = (owner.wrapping_mul(5), owner.wrapping_mul(11));
                for row in top >> LOG2_TILE_ROWS..(bottom >> LOG2_TILE_ROWS) + 1 {
                    let first_set = (row.wrapping_add(shift_y) & ((1 << log2_rows) - 1)) << log2_columns;
                    let row_tag = u64::from(owner) << 32 | u64::from(row) << 18;
                    for column in columns.clone() {
                        let set =
                            &mut sets[(first_set | column.wrapping_add(shift_x) & ((1 << log2_columns) - 1)) as usize];
                        let (tag, old) = (row_tag | u64::from(column), *set);
                        if !old.iter().fold(false, |hit, &held| hit | (held == tag)) {
                            *set = std::array::from_fn(|way| if way == 0 { tag } else { old[way - 1] });
                            accesses.misses += 1;
                        }
                    }
                    accesses.lookups += columns.len() as u64;
                }
            }
        }
        accesses
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Architecture;

    /// Lookups and misses for luma windows at 10 bits, where a line of 64 bytes is 8x4 samples.
    fn read(cache: &mut ReferenceCache, picture: u32, window: [u16; 4]) -> (u64, u64) {
        let accesses = cache.read(&[Reference { picture, width: 8, windows: [window; 2] }], 1, 10);
        (accesses.lookups, accesses.misses)
    }

    #[test]
    fn a_window_misses_the_tiles_that_the_cache_does_not_hold() {
        let mut cache = ReferenceCache::new(Cache { kib: 32, ways: 4 }, Architecture::default().dram);
        assert_eq!(read(&mut cache, 0, [0, 0, 15, 15]), (8, 8));
        assert_eq!(read(&mut cache, 0, [5, 5, 19, 19]), (12, 6));
        assert_eq!(read(&mut cache, 1, [0, 0, 15, 15]), (8, 8));
        assert_eq!(read(&mut cache, 0, [0, 0, 15, 15]), (8, 0));
        // 128x128 samples are the whole cache.
        assert_eq!(read(&mut cache, 2, [0, 0, 127, 127]), (512, 512));
        assert_eq!(read(&mut cache, 2, [0, 0, 127, 127]), (512, 0));
        assert_eq!(read(&mut cache, 0, [0, 0, 15, 15]), (8, 8));
    }
}
