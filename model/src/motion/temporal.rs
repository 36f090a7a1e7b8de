//! The motion that a picture keeps for later ones, and its use as a collocated vector.

use super::{Neighbourhood, Position, scale};
use crate::block::Motion;
use crate::error::Coded;
use crate::geometry::{LumaRect, Mv, log2};
use crate::jobs::inter::StoredVector;
use crate::picture::PictureFormat;
use crate::plane::try_filled;
use crate::slice::Slice;

/// Motion is kept for the top-left corner of each square of this size.
const GRID: i32 = 8;

#[derive(Clone, Copy, Debug)]
struct KeptVector {
    mv: Mv,
    /// The POC distance that it spans; exact for a short-term reference.
    distance: i16,
    long_term: bool,
}

/// Empty for a picture without inter prediction.
#[derive(Debug, Default)]
pub struct MotionField {
    cells: Vec<[Option<KeptVector>; 2]>,
    cells_in_row: usize,
}

impl MotionField {
    pub fn new(format: PictureFormat) -> Coded<Self> {
        let mut field = Self { cells: Vec::new(), cells_in_row: (format.width / GRID) as usize };
        try_filled(&mut field.cells, field.cells_in_row * (format.height / GRID) as usize, [None; 2])?;
        Ok(field)
    }

    pub fn keep(&mut self, slice: &Slice, area: LumaRect, motion: &Motion) {
        if self.cells.is_empty() {
            return;
        }
        let mut cell = [None; 2];
        for list in motion.lists() {
            let reference = slice.reference(list, motion.ref_idx[list]);
            let distance = reference.distance.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
            cell[list] = Some(KeptVector { mv: motion.mv[list], distance, long_term: reference.long_term });
        }
        let cell_from = |at: i32| (at as usize).div_ceil(GRID as usize);
        for row in cell_from(area.y)..cell_from(area.bottom()) {
            self.cells[row * self.cells_in_row..][cell_from(area.x)..cell_from(area.right())].fill(cell);
        }
    }

    fn at(&self, (x, y): Position) -> [Option<KeptVector>; 2] {
        self.cells.get((y / GRID) as usize * self.cells_in_row + (x / GRID) as usize).copied().unwrap_or_default()
    }

    pub fn stored_at(&self, position: Position) -> [Option<StoredVector>; 2] {
        let stored = |KeptVector { mv, distance, long_term }| StoredVector {
            mv: mv.map(compress),
            distance: i32::from(distance).clamp(-128, 127),
            long_term,
        };
        self.at(position).map(|kept| kept.map(stored))
    }
}

/// Temporal motion is stored with a 6-bit mantissa and a 4-bit exponent.
fn compress(component: i32) -> i32 {
    let exponent = log2((component ^ (component >> 31)) | 31) - 4;
    (component + ((1 << exponent) >> 2)) & ((-1 << exponent) >> 1)
}

/// The vector of the collocated picture at `position`, scaled to entry `ref_idx` of `list`.
pub(super) fn collocated_vector(
    slice: &Slice,
    position: Position,
    list: usize,
    ref_idx: i8,
    subblock: bool,
) -> Option<Mv> {
    let kept = slice.collocated()?.picture.motion().at(position);
    let preferred = if subblock || slice.no_backward_prediction { list } else { 1 - slice.header.collocated.list };
    let vector = kept[preferred].or(kept[1 - preferred].filter(|_| !subblock || slice.no_backward_prediction))?;
    let reference = slice.reference(list, ref_idx);
    let (mv, distance) = (vector.mv.map(compress), vector.distance.into());
    let unscaled = reference.long_term || distance == reference.distance;
    (vector.long_term == reference.long_term)
        .then(|| if unscaled { mv.clipped() } else { scale(mv, distance, reference.distance) })
}

impl Neighbourhood<'_> {
    /// The temporal candidate: from below and to the right of the block, or else from its centre.
    pub(super) fn temporal_vector(&self, list: usize, ref_idx: i8) -> Option<Mv> {
        let LumaRect { x, y, w, h } = self.area;
        let centre = || collocated_vector(self.slice, (x + w / 2, y + h / 2), list, ref_idx, false);
        (w * h > 32).then(|| self.bottom_right_vector(list, ref_idx).or_else(centre)).flatten()
    }

    /// Kept to the current CTU row, so that one row of collocated motion is all that hardware must fetch.
    pub(super) fn bottom_right_vector(&self, list: usize, ref_idx: i8) -> Option<Mv> {
        let (x, y) = (self.area.right(), self.area.bottom());
        let usable = y % self.slice.sps().ctb_size() != 0 && self.slice.reference_bounds.contains(x, y);
        usable.then(|| collocated_vector(self.slice, (x, y), list, ref_idx, false)).flatten()
    }
}

/// Motion toward the first entry of each list for which `vector` finds one.
pub(super) fn motion_to_first_references(slice: &Slice, vector: impl Fn(usize) -> Option<Mv>) -> Option<Motion> {
    let mut motion = Motion::default();
    for list in 0..slice.list_count() {
        if let Some(mv) = vector(list) {
            (motion.mv[list], motion.ref_idx[list]) = (mv, 0);
        }
    }
    (motion.uses(0) || motion.uses(1)).then_some(motion)
}
