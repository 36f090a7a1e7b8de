//! Spreading the motion of a unit over its 4x4 blocks, where neighbours and the deblocking filter find it.

use super::AffineField;
use crate::block::{BlockMap, CodingUnit, Motion, MotionModel};
use crate::kernels::gpm::Partition;

pub fn store_motion(unit: &CodingUnit, blocks: &mut BlockMap) {
    let (area, motion) = (unit.area, unit.inter.motion);
    match unit.inter.model {
        // A translation stays in its unit, and temporal motion is stored as it is derived.
        MotionModel::Translation | MotionModel::SubblockTemporal => {}
        MotionModel::Affine(corners) => {
            let fields = corners.mv.map(|mv| AffineField::new(&mv, corners.six_parameter, area));
            let uniform = fields.map(|field| field.spreads_too_far(motion.is_bi()));
            for subblock in area.pieces(4, 4) {
                let mut own = motion;
                for list in motion.lists() {
                    let (x, y) = if uniform[list] {
                        (area.w / 2, area.h / 2)
                    } else {
                        (subblock.x - area.x + 2, subblock.y - area.y + 2)
                    };
                    own.mv[list] = fields[list].at(x, y);
                }
                blocks.set_motion(subblock, own);
            }
        }
        MotionModel::Geometric(index, second) => {
            let partition = Partition::new(index, area.w, area.h);
            let on_the_line = if motion.lists() == second.lists() {
                second
            } else {
                let [l0, l1] = if motion.uses(0) { [motion, second] } else { [second, motion] };
                Motion { mv: [l0.mv[0], l1.mv[1]], ref_idx: [l0.ref_idx[0], l1.ref_idx[1]], ..Motion::default() }
            };
            for subblock in area.pieces(4, 4) {
                let own = match partition.distance(subblock.x - area.x + 2, subblock.y - area.y + 2) {
                    32.. => motion,
                    -31..32 => on_the_line,
                    _ => second,
                };
                blocks.set_motion(subblock, own);
            }
        }
    }
}
