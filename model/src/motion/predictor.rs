//! The predictors that vector differences are added to.

use arrayvec::ArrayVec;

use super::Neighbourhood;
use crate::geometry::Mv;

impl Neighbourhood<'_> {
    /// Entry `index` of `mvpListLX`, rounded to the precision `shift`.
    pub fn vector_predictor(&self, list: usize, ref_idx: i8, shift: u32, index: usize) -> Mv {
        let round = |mv: Mv| mv.rounded(shift, shift);
        let left = self.first_vector_to(&self.left_positions(), list, ref_idx).map(round);
        let above = self.first_vector_to(&self.above_positions(), list, ref_idx).map(round);
        let temporal = std::iter::once_with(|| self.temporal_vector(list, ref_idx)).flatten();
        let remembered = self.history.motions.iter().take(4);
        let remembered = remembered
            .flat_map(|&motion| self.lists_with_reference(motion, list, ref_idx).map(move |own| motion.mv[own]));
        let spatial = left.into_iter().chain(above.filter(|_| above != left));
        spatial.chain(temporal.chain(remembered).map(round)).nth(index).unwrap_or_default()
    }

    /// Entry `index` of `cpMvpListLX`, rounded to the precision `shift`.
    pub fn affine_predictor(&self, list: usize, ref_idx: i8, six_parameter: bool, shift: u32, index: usize) -> [Mv; 3] {
        let mut candidates = ArrayVec::<[Mv; 3], 7>::new();
        for positions in [&self.left_positions()[..], &self.above_positions()] {
            candidates.extend(positions.iter().find_map(|&position| {
                let unit = self.affine_neighbour(position)?;
                let own = self.lists_with_reference(unit.0.inter.motion, list, ref_idx).next()?;
                Some(self.inherited_corners(unit, own))
            }));
        }
        let corners = self.corner_positions().map(|positions| self.first_vector_to(&positions, list, ref_idx));
        if corners[..2 + usize::from(six_parameter)].iter().all(Option::is_some) {
            candidates.push(corners.map(Option::unwrap_or_default));
        }
        candidates.extend(corners.into_iter().rev().flatten().map(|mv| [mv; 3]));
        if candidates.len() <= index {
            candidates.extend(self.temporal_vector(list, ref_idx).map(|mv| [mv; 3]));
        }
        candidates.get(index).copied().unwrap_or_default().map(|mv| mv.rounded(shift, shift))
    }
}
