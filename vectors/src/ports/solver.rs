//! Finding values for all coverpoints that keep every constraint: a depth-first search with backjumping.

use super::covergroup::{Covergroup, Point, members};
use super::legal::Bins;
use crate::random::Random;

/// Why a search failed.
#[derive(Clone, Copy, Default)]
struct Conflict {
    /// A bit for each step whose choice had a part in it.
    steps: u128,
    /// A bit for each constraint.
    constraints: u64,
}

/// The order in which to choose values, once some coverpoints are given.
pub(super) struct Solver<'a> {
    group: &'a Covergroup,
    steps: Vec<Step>,
}

struct Step {
    point: Point,
    /// The constraints that can be judged once it is chosen, each with the steps that it depends on.
    constraints: Vec<(usize, u128)>,
}

/// A bin of each coverpoint, and the least value of that bin.
pub(super) struct Solution {
    pub bins: Vec<usize>,
    values: Vec<i64>,
}

impl<'a> Solver<'a> {
    pub fn new(group: &'a Covergroup, given: impl Iterator<Item = Point>) -> Self {
        let scope = |points: &[Point]| -> Vec<Point> {
            let conditions = points.iter().flat_map(|&point| &group.points[point].conditions);
            conditions.map(|&(on, _)| on).chain(points.iter().copied()).collect()
        };
        let scopes: Vec<_> = group.constraints.iter().map(|constraint| scope(&constraint.points)).collect();
        let mut steps: Vec<Step> = Vec::new();
        for point in given.chain(scopes.iter().flatten().copied()) {
            if steps.iter().all(|step| step.point != point) {
                steps.push(Step { point, constraints: Vec::new() });
            }
        }
        for (constraint, scope) in scopes.iter().enumerate() {
            let places = steps.iter().enumerate().filter(|(_, step)| scope.contains(&step.point));
            let depends_on = places.fold(0_u128, |set, (place, _)| set | 1 << place);
            steps[depends_on.ilog2() as usize].constraints.push((constraint, depends_on));
        }
        Self { group, steps }
    }

    /// A solution in which each of `wanted` is in one of its bins: the first, or a random one.
    ///
    /// # Errors
    /// With a bit for each constraint that stands in the way.
    pub fn solve(&self, wanted: &[(Point, Bins)], mut random: Option<&mut Random>) -> Result<Solution, u64> {
        let points = &self.group.points;
        let mut domains: Vec<Bins> = points.iter().map(|point| point.all_bins()).collect();
        wanted.iter().for_each(|&(point, bins)| domains[point] &= bins);
        let mut any = |count: usize| random.as_mut().map_or(0, |random| random.below(count));
        let bins = points.iter().map(|point| any(point.spans.len())).collect();
        let mut solution = Solution { bins, values: vec![0; points.len()] };
        self.search(0, &domains, &mut solution, &mut random).map(|()| solution).map_err(|conflict| conflict.constraints)
    }

    fn search(
        &self,
        place: usize,
        domains: &[Bins],
        solution: &mut Solution,
        random: &mut Option<&mut Random>,
    ) -> Result<(), Conflict> {
        let Some(step) = self.steps.get(place) else { return Ok(()) };
        let (mut untried, mut conflict) = (domains[step.point], Conflict::default());
        while untried != 0 {
            let skipped = random.as_mut().map_or(0, |random| random.below(untried.count_ones() as usize));
            let bin = members(untried).nth(skipped).expect("it is one of the members");
            untried &= !(1 << bin);
            solution.bins[step.point] = bin;
            solution.values[step.point] = self.group.points[step.point].spans[bin].least;
            let found = match step.constraints.iter().find(|&&(constraint, _)| self.is_broken(constraint, solution)) {
                Some(&(constraint, steps)) => Conflict { steps, constraints: 1 << constraint },
                None => match self.search(place + 1, domains, solution, random) {
                    Err(found) if found.steps >> place & 1 == 1 => found,
                    settled => return settled,
                },
            };
            conflict.steps |= found.steps & !(1 << place);
            conflict.constraints |= found.constraints;
        }
        Err(conflict)
    }

    fn is_broken(&self, constraint: usize, solution: &Solution) -> bool {
        let constraint = &self.group.constraints[constraint];
        let mut conditions = constraint.points.iter().flat_map(|&point| &self.group.points[point].conditions);
        conditions.all(|&(on, bins)| bins >> solution.bins[on] & 1 == 1) && !(constraint.holds)(&solution.values)
    }
}
