//! A job to aim for: a legal value of every coverpoint, chosen at random around one bin.

use std::ops::RangeInclusive;

use hw266_model::{ChromaFormat, Component, PictureFormat};

use super::catalogue::Catalogue;
use super::covergroup::Point;
use super::legal::Bins;
use super::solver::Solver;
use crate::random::Random;

pub(crate) struct Target<'a> {
    pub random: Random,
    catalogue: &'a Catalogue,
    /// For each coverpoint.
    bins: Vec<usize>,
    /// The coverpoints of the bin.
    wanted: Vec<Point>,
    /// What comes before the names of an inner block's command.
    prefix: String,
}

impl<'a> Target<'a> {
    /// `None` if the combination is left out.
    pub(super) fn new(catalogue: &'a Catalogue, combination: usize, seed: u64) -> Option<Self> {
        let conditions = catalogue.tables[catalogue.cross_of(combination)].conditions.clone();
        Self::solve(catalogue, &[catalogue.point_bins(combination), conditions].concat(), Random::new(seed))
    }

    fn solve(catalogue: &'a Catalogue, wanted: &[(Point, Bins)], mut random: Random) -> Option<Self> {
        let points = wanted.iter().map(|&(point, _)| point);
        let bins = Solver::new(&catalogue.group, points.clone()).solve(wanted, Some(&mut random)).ok()?.bins;
        Some(Self { random, catalogue, bins, wanted: points.collect(), prefix: String::new() })
    }

    /// Any legal job.
    pub fn another(&mut self) -> Self {
        Self::solve(self.catalogue, &[], self.random.fork()).expect("a block has some legal job")
    }

    /// The largest pictures.
    pub fn limits(&self) -> PictureFormat {
        self.catalogue.group.limits
    }

    /// Whether the bin is about this coverpoint. The values of the others are there to be legal.
    pub fn wants(&self, name: &str) -> bool {
        self.catalogue.group.find_within(&self.prefix, name).is_some_and(|point| self.wanted.contains(&point))
    }

    /// Whether the bin is about a field of one of these channels.
    pub fn wants_channel(&self, channels: &[&str]) -> bool {
        let mut names = self.wanted.iter().map(|&point| &self.catalogue.group.points[point].name);
        names.any(|name| name.split_once('.').is_some_and(|(channel, _)| channels.contains(&channel)))
    }

    /// The values of a coverpoint's bin. A bin with a label has its index for a value.
    pub fn span(&self, name: &str) -> RangeInclusive<i64> {
        let group = &self.catalogue.group;
        let point = group.find_within(&self.prefix, name).unwrap_or_else(|| panic!("there is no coverpoint {name}"));
        let span = group.points[point].spans[self.bins[point]];
        span.least..=span.greatest
    }

    /// The least of them.
    pub fn get(&self, name: &str) -> i32 {
        *self.span(name).start() as i32
    }

    /// Any of them.
    pub fn draw(&mut self, name: &str) -> i64 {
        let span = self.span(name);
        self.random.within(span)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name) != 0
    }

    pub fn chroma_format(&self, name: &str) -> ChromaFormat {
        ChromaFormat::ALL[self.get(name) as usize]
    }

    pub fn component(&self) -> Component {
        Component::ALL[self.get("c_idx") as usize]
    }

    /// The two sides whose logarithms have these names.
    pub fn size(&self, log2_width: &str, log2_height: &str) -> (i32, i32) {
        (1 << self.get(log2_width), 1 << self.get(log2_height))
    }

    /// Shows `take` the command of an inner block, which comes on `channel`.
    pub fn within(&mut self, channel: &str, take: impl FnOnce(&mut Self)) {
        self.prefix = format!("{channel}.");
        take(self);
        self.prefix.clear();
    }
}
