//! Whether a block vector is legal.

use super::{FLAG_SIZE, IbcMemory, IllegalReason, IllegalVector, Outside, Validity};
use crate::geometry::{BlockVector, LumaRect};

/// What is decoded of the current CTU row of the tile, for the tests that have no availability flags to ask.
#[derive(Clone, Debug, Default)]
pub(super) struct RowProgress {
    /// The top-left corner of the row's first CTU, once it has begun.
    pub origin: Option<(i32, i32)>,
    /// For each column of 4x4 blocks from the origin on, a bit for each row.
    columns: Vec<u32>,
}

impl RowProgress {
    pub fn add(&mut self, block: LumaRect) {
        let Some((left, top)) = self.origin.filter(|&(left, top)| block.x >= left && block.y >= top) else { return };
        let (first, end) = ((block.x - left) / FLAG_SIZE, (block.right() - left) / FLAG_SIZE);
        let rows = ((1_u32 << (block.h / FLAG_SIZE)) - 1).checked_shl(((block.y - top) / FLAG_SIZE) as u32);
        self.columns.resize(self.columns.len().max(end as usize), 0);
        self.columns[first as usize..end as usize].iter_mut().for_each(|column| *column |= rows.unwrap_or(0));
    }

    fn is_decoded(&self, x: i32, y: i32) -> bool {
        self.origin.filter(|&(left, top)| x >= left && y >= top).is_some_and(|(left, top)| {
            let column = self.columns.get(((x - left) / FLAG_SIZE) as usize).copied().unwrap_or(0);
            column.checked_shr(((y - top) / FLAG_SIZE) as u32).unwrap_or(0) & 1 != 0
        })
    }
}

/// The 4x4 blocks that a rectangle touches.
fn cells(area: LumaRect) -> impl Iterator<Item = LumaRect> {
    let (left, top) = (area.x & -FLAG_SIZE, area.y & -FLAG_SIZE);
    LumaRect::new(left, top, area.right() - left, area.bottom() - top).pieces(FLAG_SIZE, FLAG_SIZE)
}

impl IbcMemory {
    /// Whether `vector` is legal for the coding block `block` now.
    pub fn check(&self, block: LumaRect, vector: BlockVector) -> Result<(), IllegalVector> {
        self.fault(block, block.moved(vector.x, vector.y))
            .map_or(Ok(()), |reason| Err(IllegalVector { block, vector, reason }))
    }

    fn fault(&self, block: LumaRect, reference: LumaRect) -> Option<IllegalReason> {
        let [across, down] = self.flag_axes;
        let (left, top, right, bottom) = (reference.x, reference.y, reference.right() - 1, reference.bottom() - 1);
        if across.forbids(block.x, left, right) || down.forbids(block.y, top, bottom) {
            return Some(IllegalReason::OutsideMemory);
        }
        let wraps = || down.outside == Outside::Wrap && top.rem_euclid(down.size) + block.h > down.size;
        let missing = |(x, y)| (!self.is_available(block, x, y)).then_some(IllegalReason::Unavailable(x, y));
        let in_first_ctu = || self.row.origin.is_some_and(|(first, _)| block.x < first + self.config.ctb_size);
        match self.design.validity {
            Validity::Full | Validity::Corners | Validity::CornersLeft if wraps() => Some(IllegalReason::CrossesCtuRow),
            Validity::Full => cells(reference).map(|cell| (cell.x.max(left), cell.y.max(top))).find_map(missing),
            Validity::Corners => [(left, top), (right, top), (right, bottom)].into_iter().find_map(missing),
            Validity::CornersLeft => [(left, top), (left, bottom), (right, bottom)].into_iter().find_map(missing),
            Validity::Substitute | Validity::Always => None,
            Validity::FirstCtu if !in_first_ctu() => None,
            _ => [(left, top), (right, bottom)]
                .into_iter()
                .find(|&(x, y)| !self.row.is_decoded(x, y))
                .or_else(|| self.is_given_up(block, reference).then_some((left, top)))
                .map(|(x, y)| IllegalReason::Unavailable(x, y)),
        }
    }

    /// What a test without flags makes of a reference that is decoded.
    fn is_given_up(&self, block: LumaRect, reference: LumaRect) -> bool {
        let (ctb_size, vpdu_size, width) = (self.config.ctb_size, self.config.vpdu_size(), self.sample_axes[0].size);
        let ctu_x = block.x & -ctb_size;
        let (vpdu_x, vpdu_y) = (reference.x & -64, reference.y & -64);
        let is_decoded = |x, y| self.row.is_decoded(x, y);
        let overwritten = block.moved(-width, 0);
        match self.design.validity {
            Validity::Baseline if reference.x < ctu_x - ctb_size => true,
            Validity::Baseline if reference.x < ctu_x && ctb_size == 128 => {
                is_decoded(vpdu_x + 128, vpdu_y) || (vpdu_x + 128, vpdu_y) == (block.x & -64, block.y & -64)
            }
            // Smaller CTUs give up whole CTUs in order, so there is nothing to probe for.
            Validity::Probe | Validity::ProbeLastRow if ctb_size < 128 => reference.x < ctu_x + ctb_size - width,
            Validity::Probe => is_decoded(vpdu_x + 128 - (reference.y & 64) + block.x % 64, vpdu_y + block.y % 64),
            Validity::ProbeLastRow => {
                let row = if block.y & 64 != 0 { reference.y } else { reference.bottom() - 1 };
                let down = if row >> 6 == block.y >> 6 { block.y % 64 } else { 0 };
                is_decoded(vpdu_x + 128 - (row & 64) + block.x % 64, vpdu_y + down)
            }
            Validity::ProbeEach => cells(reference).any(|cell| is_decoded(cell.x + width, cell.y)),
            Validity::Exclusion => reference.intersection(overwritten).is_some(),
            Validity::ExclusionCorner => overwritten.contains(reference.x, reference.y),
            Validity::ExclusionVpdu => {
                let vpdu = LumaRect::new(overwritten.x, overwritten.y, vpdu_size, vpdu_size);
                self.vpdus_begun_by(block).is_some() && reference.intersection(vpdu).is_some()
            }
            _ => false,
        }
    }
}
