//! The derivation of motion vectors and block vectors.

mod affine;
mod history;
mod merge;
mod predictor;
mod storage;
mod subblock;
mod temporal;

pub use affine::AffineField;
pub use history::History;
pub use merge::{add_merge_difference, geometric_part};
pub use storage::store_motion;
pub use subblock::SubblockCandidate;
pub use temporal::MotionField;

use crate::block::{BlockMap, Motion, PredMode};
use crate::geometry::{LumaRect, Mv};
use crate::slice::Slice;

/// A luma position.
type Position = (i32, i32);

/// A block, with everything that it can take motion from.
pub struct Neighbourhood<'a> {
    pub slice: &'a Slice,
    pub blocks: &'a BlockMap,
    pub history: &'a History,
    pub area: LumaRect,
}

impl Neighbourhood<'_> {
    /// A0 and A1: below-left, and left at the bottom.
    fn left_positions(&self) -> [Position; 2] {
        [(self.area.x - 1, self.area.bottom()), (self.area.x - 1, self.area.bottom() - 1)]
    }

    /// B0, B1 and B2: above-right, above at the right, and above-left.
    fn above_positions(&self) -> [Position; 3] {
        [self.area.right(), self.area.right() - 1, self.area.x - 1].map(|x| (x, self.area.y - 1))
    }

    fn motion_at(&self, position: Position) -> Option<Motion> {
        self.blocks.neighbour_motion(PredMode::Inter, position)
    }

    /// Blocks of one merge estimation region derive their candidates in parallel, so not from each other.
    fn may_merge_with(&self, (x, y): Position) -> bool {
        let level = self.slice.sps().log2_parallel_merge_level;
        x >> level != self.area.x >> level || y >> level != self.area.y >> level
    }

    fn merge_motion_at(&self, position: Position) -> Option<Motion> {
        self.motion_at(position).filter(|_| self.may_merge_with(position))
    }

    /// The lists in which `motion` refers to the same picture as entry `ref_idx` of `list`, that list first.
    fn lists_with_reference(&self, motion: Motion, list: usize, ref_idx: i8) -> impl Iterator<Item = usize> {
        let id = self.slice.reference(list, ref_idx).id;
        let same = move |&own: &usize| motion.uses(own) && self.slice.reference(own, motion.ref_idx[own]).id == id;
        [list, 1 - list].into_iter().filter(same)
    }

    /// The first vector at `positions` that points into the given reference picture.
    fn first_vector_to(&self, positions: &[Position], list: usize, ref_idx: i8) -> Option<Mv> {
        positions.iter().find_map(|&position| {
            let motion = self.motion_at(position)?;
            self.lists_with_reference(motion, list, ref_idx).next().map(|own| motion.mv[own])
        })
    }
}

/// `mv`, which spans the POC distance `from`, scaled to span `to`.
fn scale(mv: Mv, from: i32, to: i32) -> Mv {
    let (from, to) = (from.clamp(-128, 127), to.clamp(-128, 127));
    let reciprocal = (16384 + (from.abs() >> 1)) / from;
    let factor = ((to * reciprocal + 32) >> 6).clamp(-4096, 4095);
    mv.map(|v| v * factor).rounded(8, 0).clipped()
}
