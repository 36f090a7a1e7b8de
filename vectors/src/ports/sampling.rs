//! From a job's beats to the bins that it hits.

use std::sync::Arc;

use super::covergroup::{Coverpoint, Place, Point, Source, Traffic, members};
use super::legal::{Bins, Legal};
use super::{Catalogue, NEVER, PortCoverage};
use crate::job::Job;

impl PortCoverage {
    /// Counts the next job.
    ///
    /// # Panics
    /// If the job is another block's.
    pub fn sample(&mut self, job: &Job) {
        let catalogue = Arc::clone(&self.catalogue);
        let group = &catalogue.group;
        assert_eq!(job.block, catalogue.block);
        for &channel in [0].iter().chain(&group.held) {
            job.beats(channel).for_each(|beat| self.read_beat(&catalogue, channel, beat));
        }
        if let Some(words) = group.table.map(|channel| job.words(channel)).filter(|words| !words.is_empty()) {
            words.clone_into(&mut self.table);
        }
        let traffic = Traffic { group, job, values: &self.latest_values, table: &self.table };
        for (point, bins) in group.points.iter().zip(&mut self.latest_bins) {
            if let Source::Derived(read) = &point.source {
                *bins = read(&traffic);
            }
        }
        (0..catalogue.tables.len())
            .filter(|&cross| catalogue.tables[cross].channel.is_none())
            .for_each(|cross| self.sample_cross(&catalogue, cross));

        for channel in (0..job.block.channels.len()).filter(|&channel| !job.words(channel).is_empty()) {
            let crosses = (0..catalogue.tables.len()).filter(|&cross| catalogue.tables[cross].channel == Some(channel));
            let crosses: Vec<_> = crosses.collect();
            // Samples soon fill their bins, and then cost nothing more.
            if crosses.iter().any(|&cross| self.holes[cross] > 0) {
                for beat in job.beats(channel) {
                    self.read_beat(&catalogue, channel, beat);
                    crosses.iter().for_each(|&cross| self.sample_cross(&catalogue, cross));
                }
            }
        }
        self.jobs += 1;
    }

    fn read_beat(&mut self, catalogue: &Catalogue, channel: usize, beat: &[u32]) {
        for &point in &catalogue.fields[channel] {
            let coverpoint = &catalogue.group.points[point];
            if let Source::Field(place) = coverpoint.source {
                self.latest_bins[point] = coverpoint.bins_in(place, beat);
                self.latest_values[point] = place.field.read(beat, place.lsb, 0);
            }
        }
    }

    fn sample_cross(&mut self, catalogue: &Catalogue, cross: usize) {
        if catalogue.tables[cross].conditions.iter().all(|&(point, bins)| self.latest_bins[point] & bins != 0) {
            self.hit(catalogue, cross, &catalogue.group.crosses[cross].points, 0);
        }
    }

    /// `offset` is the combination of the coverpoints before `points`.
    fn hit(&mut self, catalogue: &Catalogue, cross: usize, points: &[Point], offset: usize) {
        if let [point, rest @ ..] = points {
            let count = catalogue.group.points[*point].spans.len();
            return members(self.latest_bins[*point])
                .for_each(|bin| self.hit(catalogue, cross, rest, offset * count + bin));
        }
        let combination = catalogue.tables[cross].first + offset;
        if self.first_hits[combination] == NEVER {
            self.first_hits[combination] = self.jobs;
            self.holes[cross] -= usize::from(catalogue.left_out[combination].is_none());
        }
    }
}

impl Coverpoint {
    pub(super) fn is_field(&self) -> bool {
        matches!(self.source, Source::Field(_))
    }

    fn bins_in(&self, place: Place, beat: &[u32]) -> Bins {
        if let Legal::Flags(count) = place.field.legal {
            let flag =
                |index: u32| place.field.read(beat, place.lsb, index / place.field.bits) >> (index % place.field.bits);
            return (0..count).fold(0, |bins, index| bins | 1 << (2 * index + (flag(index) & 1) as u32));
        }
        let bin_of = |value: i64| {
            let bin = self.spans.partition_point(|span| span.greatest < value);
            Bins::from(self.spans.get(bin).is_some_and(|span| span.least <= value)) << (bin % Bins::BITS as usize)
        };
        place.lanes(beat).fold(0, |bins, value| bins | bin_of(value))
    }
}
