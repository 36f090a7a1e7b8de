//! The RAMs of the blocks `fetch` and `inter` whose use does not depend on the stream.

use super::lane::{FILTERED_ROWS, WINDOW_ROWS};
use super::prediction::QUEUED_PARTS;
use crate::architecture::{Architecture, CACHE_BANKS};
use crate::filter::memories::Ram;

fn ram(name: &'static str, banks: u64, depth: u64, width: u64, formula: &'static str) -> Ram {
    Ram { name, banks, depth, width, formula }
}

/// In the formulas, L is the lines of the cache.
pub(crate) fn of_fetch(architecture: &Architecture) -> [Ram; 3] {
    let (lines, ways) = (architecture.rtl_cache_lines(), architecture.rtl_cache_ways());
    let set_bits = 46 * ways + ways.ilog2().max(1);
    let group_bits = 65 + CACHE_BANKS * (lines / CACHE_BANKS).ilog2();
    let reads = (architecture.dram.outstanding + 4).next_power_of_two();
    [
        ram("reference-tags", 1, (lines / ways).into(), set_bits.into(), "L/ways x (46 ways + log2 ways)"),
        ram(
            "reference-lookups",
            1,
            architecture.rtl_queued_groups().into(),
            group_bits.into(),
            "4 dram.outstanding, at least 32, x (57 + 4 log2 L)",
        ),
        ram("reference-reads", 1, reads.into(), lines.ilog2().into(), "(dram.outstanding + 4) x log2 L"),
    ]
}

/// A sample has `bits`.
pub(crate) fn of_inter(bits: u64) -> [Ram; 6] {
    let (window_rows, filtered_rows) = (WINDOW_ROWS as u64, FILTERED_ROWS as u64);
    [
        ram("inter-windows", 2, window_rows, 24 * bits, "2 lists x 128 rows x 24 D"),
        ram("dmvr-windows", 2, window_rows, 21 * bits, "2 lists x 128 rows x 21 D"),
        ram("inter-rows", 2, filtered_rows, 129, "2 lists x 64 rows x 129"),
        ram("inter-borders", 2, 2 * filtered_rows, 48, "2 lists x 128 rows x 48"),
        ram("bdof-columns", 2, filtered_rows, 24, "2 lists x 64 rows x 24"),
        ram("prediction-units", 1, QUEUED_PARTS as u64, 26, "64 x 26"),
    ]
}
