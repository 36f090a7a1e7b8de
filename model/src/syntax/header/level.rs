//! The general limits of each level (Annex A).

use super::{Layout, MAX_LUMA_SAMPLES, MAX_SLICES};
use crate::error::Findings;

#[derive(Clone, Copy, Debug)]
pub struct Level {
    idc: u8,
    /// `MaxLumaPs`.
    luma_samples: u64,
    /// `MaxSlicesPerAu`.
    slices: usize,
    /// `MaxTilesPerAu`.
    tiles: usize,
    /// `MaxTileCols`.
    tile_columns: usize,
}

impl Level {
    /// Level 6.3.
    pub const HIGHEST: Self =
        Self { idc: 105, luma_samples: MAX_LUMA_SAMPLES, slices: MAX_SLICES as usize, tiles: 990, tile_columns: 30 };

    /// `None` for level 15.5, which has no limits, and for reserved values.
    pub fn of(idc: u8) -> Option<Self> {
        let (luma_samples, slices, tiles, tile_columns) = match idc {
            16 => (36_864, 16, 1, 1),
            32 => (122_880, 16, 1, 1),
            35 => (245_760, 20, 1, 1),
            48 => (552_960, 30, 4, 2),
            51 => (983_040, 40, 9, 3),
            64 | 67 => (2_228_224, 75, 25, 5),
            80 | 83 | 86 => (8_912_896, 200, 110, 10),
            96 | 99 | 102 => (35_651_584, 600, 440, 20),
            _ => return Some(Self::HIGHEST).filter(|highest| highest.idc == idc),
        };
        Some(Self { idc, luma_samples, slices, tiles, tile_columns })
    }

    pub const fn max_tiles(self) -> usize {
        self.tiles
    }

    /// `MaxDpbSize` for pictures of this many luma samples.
    pub fn max_dpb_size(self, luma_samples: u64) -> usize {
        match 6 * luma_samples {
            sixfold if sixfold <= 3 * self.luma_samples => 16,
            sixfold if sixfold <= 4 * self.luma_samples => 12,
            _ => 8,
        }
    }

    pub(super) fn check_layout(self, layout: &Layout, findings: &mut Findings) {
        let format = layout.sps.format;
        let (samples, side) = (format.bounds().samples() as u64, format.width.max(format.height) as u64);
        let tile_columns = layout.tiles.iter().filter(|tile| tile.y == 0).count();
        for (holds, limit) in [
            (samples <= self.luma_samples && side * side <= 8 * self.luma_samples, "MaxLumaPs"),
            (layout.sps.dpb.max_dec_pic_buffering <= self.max_dpb_size(samples), "MaxDpbSize"),
            (layout.tiles.len() <= self.tiles, "MaxTilesPerAu"),
            (tile_columns <= self.tile_columns, "MaxTileCols"),
        ] {
            self.check(holds, limit, findings);
        }
        self.check_slices(layout.slices.as_ref().map_or(1, Vec::len), findings);
    }

    pub(super) fn check_slices(self, count: usize, findings: &mut Findings) {
        self.check(count <= self.slices, "MaxSlicesPerAu", findings);
    }

    fn check(self, holds: bool, limit: &str, findings: &mut Findings) {
        let (major, minor) = (self.idc / 16, self.idc % 16 / 3);
        findings.check(holds, "level", format_args!("the pictures exceed {limit} of level {major}.{minor}"));
    }
}
