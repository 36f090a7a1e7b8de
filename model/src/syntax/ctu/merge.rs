//! `merge_data()` of an inter unit.

use super::SliceData;
use super::splits::Node;
use crate::block::{CodingUnit, InterModes, Motion, MotionModel};
use crate::geometry::{LumaRect, Mv};
use crate::jobs::inter::MotionMode;
use crate::motion::{SubblockCandidate, add_merge_difference, geometric_part};
use crate::observe::SliceType;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn merge_data(&mut self, node: &Node, skip: bool) -> InterModes {
        let LumaRect { w, h, .. } = node.area;
        let mut modes = InterModes { merge: true, ..InterModes::default() };
        let subblock_candidates = self.slice.picture.inter.max_num_subblock_merge_cand;
        if subblock_candidates > 0 && w.min(h) >= 8 {
            let ctx_inc = self.count_adjacent(node, CodingUnit::has_subblock_motion);
            if self.c.flag(Ctx::MergeSubblockFlag, ctx_inc) {
                let index = self.candidate_index("merge_subblock_idx", Ctx::MergeSubblockIdx, subblock_candidates);
                self.note_merge(MotionMode::SubblockMerge, index);
                self.subblock_merge(node.area, index, &mut modes);
                return modes;
            }
        }

        let candidates = self.sps.max_num_merge_cand;
        let may_ciip = self.sps.ciip && !skip && w * h >= 64 && w.max(h) < 128;
        let may_gpm = self.sps.max_num_gpm_merge_cand > 0
            && self.slice.header.slice_type == SliceType::B
            && w.min(h) >= 8
            && w.max(h) < 128.min(8 * w.min(h));
        let regular = !(may_ciip || may_gpm) || self.c.flag(Ctx::RegularMergeFlag, usize::from(!skip));
        modes.ciip = !regular && may_ciip && (!may_gpm || self.c.flag(Ctx::CiipFlag, 0));
        modes.mmvd = regular && self.sps.mmvd && self.c.flag(Ctx::MmvdMergeFlag, 0);
        if modes.mmvd {
            let index = usize::from(candidates > 1 && self.c.flag(Ctx::MmvdCandFlag, 0));
            self.note_merge(MotionMode::Mmvd, index);
            let offset = self.merge_difference();
            let (motion, kind) = self.neighbourhood(node.area).merge_candidates(index)[index];
            (modes.motion, modes.candidates[0]) = (add_merge_difference(self.slice, motion, offset), Some(kind));
        } else if regular || modes.ciip {
            let index = self.candidate_index("merge_idx", Ctx::MergeIdx, candidates);
            self.note_merge(if regular { MotionMode::Merge } else { MotionMode::Ciip }, index);
            let (motion, kind) = self.neighbourhood(node.area).merge_candidates(index)[index];
            (modes.motion, modes.candidates[0]) = (motion, Some(kind));
        } else {
            self.geometric_merge(node.area, &mut modes);
        }
        // The smallest blocks would need too much memory bandwidth with two references.
        if w + h == 12 && modes.motion.is_bi() {
            let Motion { mv, ref_idx, half_sample_filter, .. } = modes.motion;
            modes.motion = Motion { half_sample_filter, ..Motion::uni(0, ref_idx[0], mv[0]) };
        }
        modes
    }

    pub(super) fn note_merge(&mut self, mode: MotionMode, index: usize) {
        (self.data.motion.mode, self.data.motion.merge_idx) = (mode, index as u8);
    }

    fn candidate_index(&mut self, name: &'static str, ctx: Ctx, candidates: usize) -> usize {
        if candidates > 1 { self.c.unary_with_first(name, candidates as i32 - 1, ctx, 0) as usize } else { 0 }
    }

    fn subblock_merge(&mut self, area: LumaRect, index: usize, modes: &mut InterModes) {
        let (candidate, kind) = self.neighbourhood(area).subblock_candidate(index);
        modes.candidates[0] = Some(kind);
        (modes.motion, modes.model) = match candidate {
            SubblockCandidate::Affine(motion, corners) => (motion, MotionModel::Affine(corners)),
            SubblockCandidate::Temporal(source) => {
                source.store(self.slice, area, self.blocks);
                (Motion::default(), MotionModel::SubblockTemporal)
            }
        };
    }

    /// `MmvdOffset`.
    fn merge_difference(&mut self) -> Mv {
        let step = if self.slice.picture.inter.mmvd_fullpel_only { 16 } else { 4 };
        let sent = &mut self.data.motion;
        sent.mmvd_distance_idx = self.c.unary_with_first("mmvd_distance_idx", 7, Ctx::MmvdDistanceIdx, 0) as u8;
        sent.mmvd_direction_idx = self.c.fixed_length("mmvd_direction_idx", 2) as u8;
        let distance = step << sent.mmvd_distance_idx;
        let (x, y) = [(1, 0), (-1, 0), (0, 1), (0, -1)][usize::from(sent.mmvd_direction_idx)];
        Mv::new(x * distance, y * distance)
    }

    fn geometric_merge(&mut self, area: LumaRect, modes: &mut InterModes) {
        let count = self.sps.max_num_gpm_merge_cand;
        let partition = self.c.fixed_length("merge_gpm_partition_idx", 6) as u8;
        let first = self.candidate_index("merge_gpm_idx0", Ctx::MergeIdx, count);
        let other = self.candidate_index("merge_gpm_idx1", Ctx::MergeIdx, count - 1);
        self.note_merge(MotionMode::Gpm, first);
        (self.data.motion.gpm_partition_idx, self.data.motion.gpm_idx1) = (partition, other as u8);
        let second = other + usize::from(other >= first);
        let candidates = self.neighbourhood(area).merge_candidates(first.max(second));
        modes.candidates = [first, second].map(|index| Some(candidates[index].1));
        let [first, second] = [first, second].map(|index| geometric_part(&candidates[index].0, index));
        (modes.motion, modes.model) = (first, MotionModel::Geometric(partition, second));
    }
}
