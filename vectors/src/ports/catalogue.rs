//! Every combination of a covergroup's crosses: a bin if some legal job has it, and otherwise left out.

use std::sync::{Arc, Mutex, PoisonError};

use hw266_model::PictureFormat;

use super::covergroup::{Covergroup, Point, Source, members};
use super::legal::Bins;
use super::solver::Solver;
use crate::layout::Block;

pub(super) struct Catalogue {
    pub block: &'static Block,
    pub group: Covergroup,
    /// The coverpoints of each channel's fields.
    pub fields: Vec<Vec<Point>>,
    /// One for each cross of the group.
    pub tables: Vec<Table>,
    /// For each combination: `None` if it is a bin, or a bit for each constraint that rules it out.
    pub left_out: Vec<Option<u64>>,
    /// The combinations that are bins.
    pub bins: Vec<usize>,
}

/// The combinations of one cross, in which its last coverpoint varies fastest.
pub(super) struct Table {
    pub first: usize,
    pub conditions: Vec<(Point, Bins)>,
    /// The channel for each of whose beats it is sampled. Otherwise it is sampled once for a job.
    pub channel: Option<usize>,
}

impl Catalogue {
    /// A regression asks for the same few again and again.
    pub fn shared(block: &'static Block, limits: PictureFormat) -> Arc<Self> {
        static MADE: Mutex<Vec<Arc<Catalogue>>> = Mutex::new(Vec::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        let known = made.iter().find(|it| it.block == block && it.group.limits == limits).cloned();
        known.unwrap_or_else(|| {
            let catalogue = Arc::new(Self::new(block, limits));
            made.push(Arc::clone(&catalogue));
            catalogue
        })
    }

    fn new(block: &'static Block, limits: PictureFormat) -> Self {
        let group = Covergroup::of(block, limits);
        let (mut tables, mut left_out) = (Vec::new(), Vec::new());
        for cross in &group.crosses {
            let (first, conditions) = (left_out.len(), group.conditions_of(cross));
            let beat_channel = |point: Point| match group.points[point].source {
                Source::Field(place) => {
                    Some(place.channel).filter(|it| (*it > 0 || group.has_many_commands) && !group.held.contains(it))
                }
                Source::Derived(_) => None,
            };
            let involved = || cross.points.iter().copied().chain(conditions.iter().map(|&(point, _)| point));
            let (solver, channel) = (Solver::new(&group, involved()), involved().find_map(beat_channel));
            let combinations = cross.points.iter().map(|&point| group.points[point].spans.len()).product();
            left_out.extend((0..combinations).map(|combination| {
                solver.solve(&[bins_of(&group, &cross.points, combination), conditions.clone()].concat(), None).err()
            }));
            tables.push(Table { first, conditions, channel });
        }
        let mut fields = vec![Vec::new(); block.channels.len()];
        for (point, coverpoint) in group.points.iter().enumerate() {
            if let Source::Field(place) = coverpoint.source {
                fields[place.channel].push(point);
            }
        }
        let bins = (0..left_out.len()).filter(|&combination| left_out[combination].is_none()).collect();
        Self { block, group, fields, tables, left_out, bins }
    }

    pub fn cross_of(&self, combination: usize) -> usize {
        self.tables.partition_point(|table| table.first <= combination) - 1
    }

    /// The bin of each of its coverpoints.
    pub fn point_bins(&self, combination: usize) -> Vec<(Point, Bins)> {
        let cross = self.cross_of(combination);
        bins_of(&self.group, &self.group.crosses[cross].points, combination - self.tables[cross].first)
    }

    pub fn name(&self, combination: usize) -> String {
        let conditions = &self.group.crosses[self.cross_of(combination)].conditions;
        let parts = conditions.iter().copied().chain(self.point_bins(combination));
        let names = parts.flat_map(|(point, bins)| members(bins).map(move |bin| (point, bin)));
        names.map(|(point, bin)| self.group.points[point].bin_name(bin)).collect::<Vec<_>>().join(" ")
    }
}

fn bins_of(group: &Covergroup, points: &[Point], mut combination: usize) -> Vec<(Point, Bins)> {
    let mut bins = Vec::new();
    for &point in points.iter().rev() {
        let count = group.points[point].spans.len();
        bins.insert(0, (point, 1 << (combination % count)));
        combination /= count;
    }
    bins
}
