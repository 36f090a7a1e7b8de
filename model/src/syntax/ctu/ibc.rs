//! The block vector of an IBC unit, and a writer's search for a legal one.

use arrayvec::ArrayVec;

use super::SliceData;
use crate::block::{CodingUnit, Motion};
use crate::error::Coded;
use crate::geometry::{BlockVector, LumaRect, Mv};
use crate::ibc::IbcMemory;
use crate::jobs::inter::{MotionMode, MotionSyntax};
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

const WHOLE_SAMPLE_SHIFT: u32 = 4;
const FOUR_SAMPLE_SHIFT: u32 = 6;

/// What a writer may code for a block. A reader leaves it empty.
#[derive(Default)]
pub struct LegalVectors {
    pub merge_indices: ArrayVec<i32, 6>,
    pub target: Option<BlockVector>,
}

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn block_vector(&mut self, legal: &LegalVectors, unit: &mut CodingUnit) -> Coded<()> {
        let candidates = self.neighbourhood(unit.area).block_vector_candidates();
        let last = self.sps.max_num_ibc_merge_cand as i32 - 1;
        unit.inter.merge = unit.skip || self.c.only_if(!legal.merge_indices.is_empty()).flag(Ctx::GeneralMergeFlag, 0);
        self.data.motion = MotionSyntax::default();
        let vector = if unit.inter.merge {
            let index = if last > 0 { self.ibc_merge_index(legal, last) } else { 0 };
            self.note_merge(MotionMode::IbcMerge, index);
            let (vector, kind) = candidates[index];
            unit.inter.candidates[0] = Some(kind);
            vector
        } else {
            self.explicit_block_vector(&candidates.map(|(vector, _)| vector), legal.target.unwrap_or_default(), unit)?
        };
        unit.inter.motion = Motion::uni(0, 0, vector);
        if unit.area.samples() > 16 {
            self.history.add_block_vector(vector);
        }
        Ok(())
    }

    fn ibc_merge_index(&mut self, legal: &LegalVectors, last: i32) -> usize {
        let pick = self.c.choose("ibc_merge_choice", 0..=legal.merge_indices.len() as i32 - 1);
        let wanted = legal.merge_indices.get(pick as usize).copied().unwrap_or(0);
        self.c.wanting(wanted).unary_with_first("merge_idx", last, Ctx::MergeIdx, 0) as usize
    }

    fn explicit_block_vector(&mut self, candidates: &[Mv], target: BlockVector, unit: &mut CodingUnit) -> Coded<Mv> {
        // The difference comes first in the stream, so a writer settles the predictor and the precision ahead of it.
        let has_predictor_flag = self.sps.max_num_ibc_merge_cand > 1;
        let wanted_index = self.c.choose("mvp_l0_flag", 0..=has_predictor_flag.into());
        let difference_at =
            |shift| (Mv::from(target) - candidates[wanted_index as usize].rounded(shift, shift)).map(|v| v >> shift);
        let may_be_coarse =
            self.sps.amvr && (target.x | target.y) % 4 == 0 && difference_at(FOUR_SAMPLE_SHIFT) != Mv::ZERO;
        let wanted_coarse = self.c.choose("amvr_precision_idx", 0..=may_be_coarse.into());
        let wanted = difference_at(if wanted_coarse != 0 { FOUR_SAMPLE_SHIFT } else { WHOLE_SAMPLE_SHIFT });

        let difference = self.mvd_coding(Some(wanted))?;
        let index = has_predictor_flag && self.c.wanting(wanted_index).flag(Ctx::MvpL0Flag, 0);
        unit.inter.amvr =
            self.sps.amvr && difference != Mv::ZERO && self.c.wanting(wanted_coarse).flag(Ctx::AmvrPrecisionIdx, 1);
        let sent = &mut self.data.motion;
        (sent.mode, sent.differences[0][0], sent.mvp_flags[0]) = (MotionMode::Ibc, difference, index);
        sent.amvr_precision_idx = unit.inter.amvr.into();
        let shift = if unit.inter.amvr { FOUR_SAMPLE_SHIFT } else { WHOLE_SAMPLE_SHIFT };
        Ok((candidates[usize::from(index)].rounded(shift, shift) + difference.map(|v| v << shift)).wrapped())
    }

    pub(super) fn find_legal_vectors(&mut self, block: LumaRect) -> LegalVectors {
        let candidates = self.neighbourhood(block).block_vector_candidates();
        let Some(memory) = self.sink.ibc_memory() else { return LegalVectors::default() };
        let legal = |&index: &i32| memory.check(block, candidates[index as usize].0.into()).is_ok();
        let merge_indices = (0..self.sps.max_num_ibc_merge_cand as i32).filter(legal).collect();
        LegalVectors { merge_indices, target: choose_vector(self.c, memory, block) }
    }
}

/// Draws a legal vector, then moves it to the kind of place that `ibc_reference` names.
fn choose_vector<C: BinCoder>(c: &mut C, memory: &IbcMemory, block: LumaRect) -> Option<BlockVector> {
    const DRAWS: usize = 8;
    let config = memory.config();
    let (ctb, width) = (config.ctb_size, config.physical_width());
    let (left, top) = (block.x % ctb, block.y % ctb);
    let legal = |vector: &BlockVector| memory.check(block, *vector).is_ok();
    let mut draw = || {
        let x = c.choose("ibc_offset_x", (-left - width).max(-block.x)..=ctb - left - block.w);
        BlockVector::new(x, c.choose("ibc_offset_y", -top..=ctb - top - block.h))
    };
    let adjacent = [BlockVector::new(-block.w, 0), BlockVector::new(0, -block.h)];
    let start = (0..DRAWS).map(|_| draw()).chain(adjacent).find(legal)?;
    let slide = |from: BlockVector, dx: i32, dy: i32| {
        let path = (0..=width).map(|steps| BlockVector::new(from.x + dx * steps, from.y + dy * steps));
        path.take_while(legal).last().unwrap_or(from)
    };
    let moved = match c.choose("ibc_reference", 0..=8) {
        0 => start,
        1 => BlockVector::new(start.x & !3, start.y & !3),
        2 => slide(start, -1, 0),
        3 => slide(start, 1, 0),
        4 => slide(slide(start, 0, -1), -1, 0),
        5 => slide(slide(start, 0, 1), -1, 0),
        6 => BlockVector::new(-(block.x % width) - c.choose("ibc_seam_overlap", 1..=block.w - 1), start.y),
        7 => BlockVector::new(start.x + config.virtual_width(), start.y),
        _ => BlockVector::new(start.x, start.y - ctb),
    };
    Some(if legal(&moved) { moved } else { start })
}
