//! The subblock merge candidates: temporal, inherited affine and constructed affine.

use super::temporal::{collocated_vector, motion_to_first_references};
use super::{Neighbourhood, Position};
use crate::block::{BlockMap, ControlPoints, Motion};
use crate::geometry::{LumaRect, Mv, log2};
use crate::observe::MergeCandidate::{self, Constructed, InheritedAbove, InheritedLeft, Temporal, Zero};
use crate::slice::Slice;

pub enum SubblockCandidate {
    Temporal(TemporalSource),
    /// The references and weight, and the vectors.
    Affine(Motion, ControlPoints),
}

/// Where in the collocated picture the subblocks take their motion from.
pub struct TemporalSource {
    /// In whole samples.
    displacement: Mv,
    /// Positions are kept within the CTU and one column of motion to its right.
    window: LumaRect,
    /// The motion of the centre, for subblocks that find none.
    fallback: Motion,
}

impl TemporalSource {
    fn motion_at(&self, slice: &Slice, (x, y): Position) -> Option<Motion> {
        let x = (x + self.displacement.x).clamp(self.window.x, self.window.right() - 1);
        let y = (y + self.displacement.y).clamp(self.window.y, self.window.bottom() - 1);
        motion_to_first_references(slice, |list| collocated_vector(slice, (x, y), list, 0, true))
    }

    pub fn store(&self, slice: &Slice, area: LumaRect, blocks: &mut BlockMap) {
        for subblock in area.pieces(8, 8) {
            blocks
                .set_motion(subblock, self.motion_at(slice, (subblock.x + 4, subblock.y + 4)).unwrap_or(self.fallback));
        }
    }
}

/// The corners that each constructed candidate is made of: top-left, top-right, bottom-left, bottom-right.
const CORNER_SETS: [&[usize]; 6] = [&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3], &[0, 1], &[0, 2]];

impl Neighbourhood<'_> {
    /// Entry `index` of `subblockMergeCandList`.
    pub fn subblock_candidate(&self, index: usize) -> (SubblockCandidate, MergeCandidate) {
        let sps = self.slice.sps();
        let temporal = sps.sbtmvp.then(|| self.temporal_source()).flatten().map(SubblockCandidate::Temporal);
        let (left, above) = (self.left_positions(), self.above_positions());
        let inherited = [(&left[..], InheritedLeft), (&above, InheritedAbove)]
            .into_iter()
            .filter_map(|(positions, kind)| self.inherited_candidate(positions).zip(Some(kind)));
        let constructed = std::iter::once_with(|| self.corner_motions()).filter(|_| sps.affine).flat_map(|motions| {
            let sets = CORNER_SETS.into_iter().zip(1..).filter(|(set, _)| sps.six_param_affine || set.len() == 2);
            sets.filter_map(move |(set, k)| self.constructed_candidate(&motions, set).zip(Some(Constructed(k))))
        });
        let candidate = temporal.zip(Some(Temporal)).into_iter().chain(inherited).chain(constructed).nth(index);
        candidate.unwrap_or_else(|| (SubblockCandidate::Affine(self.zero_motion(0), ControlPoints::default()), Zero))
    }

    fn temporal_source(&self) -> Option<TemporalSource> {
        let (slice, LumaRect { x, y, w, h }) = (self.slice, self.area);
        let collocated = slice.collocated()?.id;
        let displacement = self.merge_motion_at(self.left_positions()[1]).and_then(|left| {
            let list = left.lists().find(|&list| slice.reference(list, left.ref_idx[list]).id == collocated)?;
            Some(left.mv[list].rounded(4, 0))
        });
        let ctb = slice.sps().ctb_size();
        let window = LumaRect::new(x & -ctb, y & -ctb, ctb + 4, ctb).intersection(slice.reference_bounds)?;
        let source =
            TemporalSource { displacement: displacement.unwrap_or_default(), window, fallback: Motion::default() };
        Some(TemporalSource { fallback: source.motion_at(slice, (x + w / 2, y + h / 2))?, ..source })
    }

    fn inherited_candidate(&self, positions: &[Position]) -> Option<SubblockCandidate> {
        let neighbour =
            positions.iter().filter(|&&at| self.may_merge_with(at)).find_map(|&at| self.affine_neighbour(at))?;
        let motion = neighbour.0.inter.motion;
        let mut corners = ControlPoints { six_parameter: neighbour.1.six_parameter, ..ControlPoints::default() };
        for list in motion.lists() {
            corners.mv[list] = self.inherited_corners(neighbour, list);
        }
        Some(SubblockCandidate::Affine(motion, corners))
    }

    fn corner_motions(&self) -> [Option<Motion>; 4] {
        let [first, second, third] =
            self.corner_positions().map(|at| at.into_iter().find_map(|at| self.merge_motion_at(at)));
        [first, second, third, motion_to_first_references(self.slice, |list| self.bottom_right_vector(list, 0))]
    }

    fn constructed_candidate(&self, motions: &[Option<Motion>; 4], set: &[usize]) -> Option<SubblockCandidate> {
        let first = motions[set[0]]?;
        let mut motion = Motion::default();
        let mut corners = ControlPoints { six_parameter: set.len() == 3, ..ControlPoints::default() };
        for list in first.lists() {
            if !set.iter().all(|&i| motions[i].is_some_and(|corner| corner.ref_idx[list] == first.ref_idx[list])) {
                continue;
            }
            let [a, b, c, d] = motions.map(|corner| corner.map_or(Mv::ZERO, |corner| corner.mv[list]));
            motion.ref_idx[list] = first.ref_idx[list];
            corners.mv[list] = match set {
                [0, 1, 3] => [a, b, d + a - b],
                [0, 2, 3] => [a, d + a - c, c],
                [1, 2, 3] => [b + c - d, b, c],
                [0, 2] => {
                    let turned =
                        Mv::new(c.y - a.y, a.x - c.x).map(|v| v << (7 + log2(self.area.w) - log2(self.area.h)));
                    [a, (a.map(|v| v << 7) + turned).rounded(7, 0), c]
                }
                _ => [a, b, c],
            }
            .map(Mv::clipped);
        }
        motion.bcw_idx = if motion.is_bi() { first.bcw_idx } else { 0 };
        (motion.uses(0) || motion.uses(1)).then_some(SubblockCandidate::Affine(motion, corners))
    }
}
