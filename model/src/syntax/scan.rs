//! The up-right diagonal scan.

use std::sync::LazyLock;

/// A position in a scan: column, then row.
pub type ScanPosition = (u8, u8);

const LOG2_SIZES: usize = 6;

static DIAGONAL: LazyLock<[[Vec<ScanPosition>; LOG2_SIZES]; LOG2_SIZES]> = LazyLock::new(|| {
    std::array::from_fn(|log2_w| {
        std::array::from_fn(|log2_h| {
            let mut scan: Vec<_> = (0..1 << log2_w).flat_map(|x| (0..1 << log2_h).map(move |y| (x, y))).collect();
            scan.sort_by_key(|&(x, y)| (x + y, x));
            scan
        })
    })
});

/// `DiagScanOrder` for a block of up to 32x32.
pub fn diagonal(log2_w: u32, log2_h: u32) -> &'static [ScanPosition] {
    &DIAGONAL[log2_w as usize][log2_h as usize]
}
