//! Telling an observer the vectors of each subblock.

use super::Reconstructor;
use crate::block::{CodingUnit, Motion, MotionModel, PredMode};
use crate::geometry::{LumaRect, Mv};
use crate::observe::{SubblockMotion, Tool};

impl Reconstructor<'_> {
    /// Comes after prediction, in which DMVR reports its own subblocks.
    pub(super) fn report_motion(&mut self, unit: &CodingUnit) {
        if !matches!(unit.mode, PredMode::Inter | PredMode::Ibc) || self.tools.contains(Tool::Dmvr) {
            return;
        }
        let (w, h) = match unit.inter.model {
            MotionModel::Translation => (unit.area.w, unit.area.h),
            MotionModel::SubblockTemporal => (8, 8),
            MotionModel::Affine(_) | MotionModel::Geometric(..) => (4, 4),
        };
        for area in unit.area.pieces(w, h) {
            self.report_subblock(area, self.blocks.motion_in(unit, area.x, area.y), unit.mode, None);
        }
    }

    pub(super) fn report_subblock(
        &mut self,
        area: LumaRect,
        motion: &Motion,
        mode: PredMode,
        refined: Option<[Mv; 2]>,
    ) {
        let motion = self.slice.describe_motion(motion, mode);
        self.observer.subblock_motion(&SubblockMotion { area, motion, refined });
    }
}
