//! The affine motion model: its field of vectors, and its inheritance from a neighbour.

use super::{Neighbourhood, Position};
use crate::block::{Channel, CodingUnit, ControlPoints, MotionModel};
use crate::geometry::{LumaRect, Mv, log2};

/// The extra fractional bits of the model.
const PRECISION: u32 = 7;

/// Motion that changes linearly across a block.
#[derive(Clone, Copy, Debug)]
pub struct AffineField {
    origin: Mv,
    /// The change from one column to the next: `dHorX` and `dVerX`.
    pub per_column: Mv,
    /// The change from one row to the next: `dHorY` and `dVerY`.
    pub per_row: Mv,
}

impl AffineField {
    pub fn new(corners: &[Mv; 3], six_parameter: bool, area: LumaRect) -> Self {
        let slope = |corner: Mv, side| (corner - corners[0]).map(|v| v << (PRECISION - log2(side)));
        let per_column = slope(corners[1], area.w);
        let per_row = if six_parameter { slope(corners[2], area.h) } else { Mv::new(-per_column.y, per_column.x) };
        Self { origin: corners[0].map(|v| v << PRECISION), per_column, per_row }
    }

    /// The vector `x` and `y` samples from the block's top-left corner.
    pub fn at(&self, x: i32, y: i32) -> Mv {
        let component = |origin: i32, per_column: i32, per_row: i32| {
            let exact = i64::from(origin) + i64::from(per_column) * i64::from(x) + i64::from(per_row) * i64::from(y);
            exact.clamp(-(1 << 30), 1 << 30) as i32
        };
        let Self { origin, per_column, per_row } = *self;
        let exact = Mv::new(component(origin.x, per_column.x, per_row.x), component(origin.y, per_column.y, per_row.y));
        exact.rounded(PRECISION, 0).clipped()
    }

    /// `fallbackModeTriggered`: the subblocks would spread over so many reference samples that all share one vector.
    pub fn spreads_too_far(&self, bi: bool) -> bool {
        const ONE_SAMPLE: i32 = 16 << PRECISION;
        let across = Mv::new(ONE_SAMPLE + self.per_column.x, self.per_column.y);
        let down = Mv::new(self.per_row.x, ONE_SAMPLE + self.per_row.y);
        let footprint = |span: Mv| i64::from(4 * span.x / ONE_SAMPLE + 9) * i64::from(4 * span.y / ONE_SAMPLE + 9);
        let (across, down) = (across.map(i32::abs), down.map(i32::abs));
        if bi { footprint(across + down) > 225 } else { footprint(across).max(footprint(down)) > 165 }
    }
}

impl Neighbourhood<'_> {
    pub(super) fn affine_neighbour(&self, (x, y): Position) -> Option<(&CodingUnit, &ControlPoints)> {
        let unit = self.blocks.neighbour(Channel::Luma, x, y)?;
        if let MotionModel::Affine(corners) = &unit.inter.model { Some((unit, corners)) } else { None }
    }

    /// The neighbour's model for one list, carried on to the corners of this block.
    pub(super) fn inherited_corners(&self, (unit, corners): (&CodingUnit, &ControlPoints), list: usize) -> [Mv; 3] {
        let LumaRect { x, y, w, h } = self.area;
        let source = unit.area;
        // Across a CTU row only the line buffer of subblock vectors is left of the neighbour.
        let (field, top) = if source.bottom() == y && y % self.slice.sps().ctb_size() == 0 {
            let [left, right] = [source.x, source.right() - 1].map(|x| self.blocks.motion_at(x, y - 1).mv[list]);
            (AffineField::new(&[left, right, Mv::ZERO], false, source), y)
        } else {
            (AffineField::new(&corners.mv[list], corners.six_parameter, source), source.y)
        };
        [(x, y), (x + w, y), (x, y + h)].map(|(x, y)| field.at(x - source.x, y - top))
    }

    /// Where the top-left, top-right and bottom-left corners look for motion, in order.
    pub(super) fn corner_positions(&self) -> [[Position; 3]; 3] {
        let LumaRect { x, y, .. } = self.area;
        let ([a0, a1], [b0, b1, b2]) = (self.left_positions(), self.above_positions());
        [[b2, (x, y - 1), (x - 1, y)], [b1, b0, b0], [a1, a0, a0]]
    }
}
