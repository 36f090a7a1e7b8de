//! The merge candidate lists, and the modes that build on a merge candidate.

use arrayvec::ArrayVec;

use super::temporal::motion_to_first_references;
use super::{Neighbourhood, scale};
use crate::block::{Motion, PredMode};
use crate::geometry::Mv;
use crate::observe::MergeCandidate::{self, A0, A1, B0, B1, B2, History, Pairwise, Temporal, Zero};
use crate::slice::Slice;

/// Room for six candidates, and for the spatial and temporal ones of a shorter list.
pub type Candidates = ArrayVec<(Motion, MergeCandidate), 6>;

impl Neighbourhood<'_> {
    /// `mergeCandList`, at least as far as index `last`.
    pub fn merge_candidates(&self, last: usize) -> Candidates {
        let max = self.slice.sps().max_num_merge_cand;
        let ([a0, a1], [b0, b1, b2]) = (self.left_positions(), self.above_positions());
        let (left, above) = (self.merge_motion_at(a1), self.merge_motion_at(b1));
        let is_new = |motion: &Motion, known: &[Option<Motion>]| !known.iter().flatten().any(|k| k.moves_like(motion));

        let mut list = Candidates::new();
        list.extend(above.zip(Some(B1)));
        list.extend(left.filter(|motion| is_new(motion, &[above])).zip(Some(A1)));
        for (kind, position, known) in [(B0, b0, &[above][..]), (A0, a0, &[left]), (B2, b2, &[left, above])] {
            if list.len() <= last.min(3) {
                list.extend(self.merge_motion_at(position).filter(|motion| is_new(motion, known)).zip(Some(kind)));
            }
        }
        if list.len() > last {
            return list;
        }
        list.extend(motion_to_first_references(self.slice, |list| self.temporal_vector(list, 0)).zip(Some(Temporal)));
        for (age, motion) in self.history.motions.iter().rev().enumerate() {
            if list.len() + 1 < max && (age >= 2 || is_new(motion, &[left, above])) {
                list.push((*motion, History));
            }
        }
        if (2..max).contains(&list.len()) {
            list.push((average(&list[0].0, &list[1].0), Pairwise));
        }
        let lists = &self.slice.references[..self.slice.list_count()];
        let references = lists.iter().map(Vec::len).min().unwrap_or(0);
        for index in 0..max.saturating_sub(list.len()) {
            list.push((self.zero_motion(if index < references { index as i8 } else { 0 }), Zero));
        }
        list
    }

    pub(super) fn zero_motion(&self, ref_idx: i8) -> Motion {
        let mut motion = Motion::default();
        motion.ref_idx[..self.slice.list_count()].fill(ref_idx);
        motion
    }

    /// `bvCandList`, which serves merging and prediction alike.
    pub fn block_vector_candidates(&self) -> [(Mv, MergeCandidate); 7] {
        let mut list = ArrayVec::<(Mv, MergeCandidate), 7>::new();
        let is_new = |list: &[(Mv, _)], vector: Mv| list.iter().all(|known| known.0 != vector);
        if self.area.samples() > 16 {
            for (kind, position) in [(A1, self.left_positions()[1]), (B1, self.above_positions()[1])] {
                let vector = self.blocks.neighbour_motion(PredMode::Ibc, position).map(|motion| motion.mv[0]);
                list.extend(vector.filter(|&vector| is_new(&list, vector)).zip(Some(kind)));
            }
        }
        for (age, &vector) in self.history.block_vectors.iter().rev().enumerate() {
            if age > 0 || is_new(&list, vector) {
                list.push((vector, History));
            }
        }
        std::array::from_fn(|i| list.get(i).copied().unwrap_or((Mv::ZERO, Zero)))
    }
}

/// The pairwise average candidate.
fn average(first: &Motion, second: &Motion) -> Motion {
    let half_sample_filter = first.half_sample_filter && second.half_sample_filter;
    let mut motion = Motion { half_sample_filter, ..Motion::default() };
    for list in 0..2 {
        let source = if first.uses(list) { first } else { second };
        let both = first.uses(list) && second.uses(list);
        motion.ref_idx[list] = source.ref_idx[list];
        motion.mv[list] = if both { (first.mv[list] + second.mv[list]).rounded(1, 0) } else { source.mv[list] };
    }
    motion
}

/// Merge with a motion vector difference: the farther reference takes `offset`, the nearer its share of it.
pub fn add_merge_difference(slice: &Slice, mut motion: Motion, offset: Mv) -> Motion {
    let mut offsets = [offset; 2];
    if motion.is_bi() {
        let references = [0, 1].map(|list| slice.reference(list, motion.ref_idx[list]));
        let distances = references.map(|reference| reference.distance);
        let nearer = usize::from(distances[0].abs() >= distances[1].abs());
        if distances[0] != distances[1] && !references.iter().any(|reference| reference.long_term) {
            offsets[nearer] = scale(offset, distances[1 - nearer], distances[nearer]);
        } else if distances[0].signum() != distances[1].signum() {
            offsets[nearer] = -offset;
        }
    }
    for list in motion.lists() {
        motion.mv[list] = (motion.mv[list] + offsets[list]).clipped();
    }
    motion
}

/// One part of a geometric partition takes one list of its candidate, by the parity of the index if it can.
pub fn geometric_part(candidate: &Motion, index: usize) -> Motion {
    let list = if candidate.uses(index % 2) { index % 2 } else { 1 - index % 2 };
    Motion::uni(list, candidate.ref_idx[list], candidate.mv[list])
}
