//! A block's coverpoints, the constraints between them, and their crosses.
//!
//! Each field of the layout is a coverpoint. Those of the first channel go by their own names, and the others by
//! `channel.field`. A block's testplan adds the rest.

use hw266_model::PictureFormat;

use super::legal::{self, Bins, Legal, Span};
use crate::job::Job;
use crate::layout::{Block, Channel, Field, Kind};

/// The index of a coverpoint in its group.
pub(super) type Point = usize;

pub(crate) struct Covergroup {
    /// The largest pictures.
    pub limits: PictureFormat,
    pub(super) points: Vec<Coverpoint>,
    pub(super) constraints: Vec<Constraint>,
    pub(super) crosses: Vec<Cross>,
    /// The channels whose latest beat holds for the jobs that follow it.
    pub(super) held: Vec<usize>,
    /// The channel whose beats, in the latest job that had any, are a table for the jobs that follow it.
    pub(super) table: Option<usize>,
    /// Whether a job has many beats on the first channel, each of which counts.
    pub(super) has_many_commands: bool,
    /// Channels whose fields have their bins in a later block, and the name of that block.
    pub(super) handed_on: Vec<(&'static [&'static str], &'static str)>,
    /// What comes before the names of an inner block's command.
    prefix: String,
}

pub(super) struct Coverpoint {
    pub name: String,
    pub spans: Vec<Span>,
    /// Empty if the bins go by their values.
    pub labels: Vec<String>,
    pub source: Source,
    /// It counts only while each of these is in one of these bins.
    pub conditions: Vec<(Point, Bins)>,
}

pub(super) enum Source {
    Field(Place),
    Derived(Box<dyn Fn(&Traffic<'_>) -> Bins + Send + Sync>),
}

/// Where a field is in a job.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub channel: usize,
    pub lsb: u32,
    pub field: &'static Field,
}

pub(super) struct Constraint {
    pub points: Vec<Point>,
    pub reason: &'static str,
    #[expect(clippy::type_complexity, reason = "it is named once")]
    pub holds: Box<dyn Fn(&[i64]) -> bool + Send + Sync>,
}

pub(super) struct Cross {
    pub points: Vec<Point>,
    /// As declared: `name=bin`.
    pub conditions: Vec<(Point, Bins)>,
}

/// A job, as a derived coverpoint sees it.
pub(crate) struct Traffic<'a> {
    pub(super) group: &'a Covergroup,
    pub(super) job: &'a Job,
    /// The latest value of each field.
    pub(super) values: &'a [i64],
    pub(super) table: &'a [u32],
}

impl Traffic<'_> {
    /// A field of the command, or of a channel that is held.
    pub fn get(&self, name: &str) -> i64 {
        self.values[self.group.find(name)]
    }

    /// Every lane of a field, in every beat of the job.
    pub fn all(&self, name: &str) -> impl Iterator<Item = i64> + Clone {
        let place = self.place(name);
        self.job.beats(place.channel).flat_map(move |beat| place.lanes(beat))
    }

    /// Only these lanes of it.
    pub fn lanes<const N: usize>(&self, name: &str, lanes: [u32; N]) -> impl Iterator<Item = i64> {
        let Place { channel, lsb, field } = self.place(name);
        self.job.beats(channel).flat_map(move |beat| lanes.map(|lane| field.read(beat, lsb, lane)))
    }

    /// Every lane of a field, in the beat of the table with this index.
    pub fn entry(&self, name: &str, index: usize) -> impl Iterator<Item = i64> {
        let place = self.place(name);
        let beat = self.table.chunks_exact(self.job.block.channels[place.channel].words()).nth(index);
        beat.into_iter().flat_map(move |beat| place.lanes(beat))
    }

    fn place(&self, name: &str) -> Place {
        match self.group.points[self.group.find(name)].source {
            Source::Field(place) => place,
            Source::Derived(_) => panic!("{name} is not a field"),
        }
    }

    /// The greatest sample value, by the field of the bit depth.
    pub fn white(&self, bit_depth: &str) -> i64 {
        (1 << self.get(bit_depth)) - 1
    }
}

impl Place {
    pub fn lanes(self, beat: &[u32]) -> impl Iterator<Item = i64> + Clone {
        (0..self.field.lanes).map(move |lane| self.field.read(beat, self.lsb, lane))
    }
}

impl Coverpoint {
    pub fn all_bins(&self) -> Bins {
        Bins::MAX.checked_shr(Bins::BITS - self.spans.len() as u32).unwrap_or(0)
    }

    pub fn bin_name(&self, bin: usize) -> String {
        match &self.source {
            Source::Field(Place { field: Field { legal: Legal::Flags(_), .. }, .. }) => {
                format!("{}[{}]={}", self.name, bin / 2, bin % 2)
            }
            _ => format!("{}={}", self.name, self.label(bin)),
        }
    }

    fn label(&self, bin: usize) -> String {
        self.labels.get(bin).cloned().unwrap_or_else(|| self.spans[bin].to_string())
    }
}

impl Covergroup {
    pub(super) fn of(block: &Block, limits: PictureFormat) -> Self {
        let (points, constraints, crosses) = (Vec::new(), Vec::new(), Vec::new());
        let (held, handed_on, prefix) = (Vec::new(), Vec::new(), String::new());
        let mut group = Self {
            limits,
            points,
            constraints,
            crosses,
            held,
            table: None,
            has_many_commands: false,
            handed_on,
            prefix,
        };
        for (index, channel) in block.channels.iter().enumerate() {
            let prefix = if index == 0 { String::new() } else { format!("{}.", channel.name) };
            group.add_fields(index, channel, 0, &prefix);
        }
        (block.testplan.coverage)(&mut group);
        group
    }

    fn add_fields(&mut self, channel: usize, layout: &Channel, base: u32, prefix: &str) {
        for (lsb, field) in layout.fields() {
            let (place, spans) = (Place { channel, lsb: base + lsb, field }, legal::spans(field, self.limits));
            match (field.legal, field.kind) {
                (Legal::Beat(inner), _) => self.add_fields(channel, inner, place.lsb, prefix),
                (_, Kind::Reserved) => {}
                (_, kind) => {
                    let labels = if let Kind::Choice(names) = kind { names } else { &[] };
                    self.add(format!("{prefix}{}", field.name), spans, labels, Source::Field(place));
                }
            }
        }
    }

    fn add(&mut self, name: String, spans: Vec<Span>, labels: &[&str], source: Source) {
        assert!((1..=Bins::BITS as usize).contains(&spans.len()), "{name} has {} bins", spans.len());
        self.crosses.push(Cross { points: vec![self.points.len()], conditions: Vec::new() });
        let labels = labels.iter().map(|&label| label.into()).collect();
        self.points.push(Coverpoint { name, spans, labels, source, conditions: Vec::new() });
    }

    pub(super) fn find(&self, name: &str) -> Point {
        self.find_within(&self.prefix, name).unwrap_or_else(|| panic!("there is no coverpoint {name}"))
    }

    /// A name without a channel is one of the command of the inner block whose fields begin with `prefix`.
    pub(super) fn find_within(&self, prefix: &str, name: &str) -> Option<Point> {
        if prefix.is_empty() || name.contains('.') {
            return self.points.iter().position(|point| point.name == name);
        }
        self.points.iter().position(|point| point.name.strip_prefix(prefix) == Some(name))
    }

    /// `name=bin|bin`, or `name!=bin`. A bin that the limits rule out matches nothing.
    fn condition(&self, text: &str) -> (Point, Bins) {
        let (name, labels) = text.split_once('=').expect("a condition names its bins");
        let point = self.find(name.trim_end_matches('!'));
        let coverpoint = &self.points[point];
        let is_named = |bin: &usize| labels.split('|').any(|label| coverpoint.label(*bin) == label);
        let named = (0..coverpoint.spans.len()).filter(is_named).fold(0, |bins, bin| bins | 1 << bin);
        (point, if name.ends_with('!') { coverpoint.all_bins() & !named } else { named })
    }

    /// Adds a coverpoint with a bin for each label. `read` gives the indices of those that a job hits.
    pub fn derive<I: IntoIterator<Item = usize>>(
        &mut self,
        name: &str,
        labels: &[&str],
        read: impl Fn(&Traffic<'_>) -> I + Send + Sync + 'static,
    ) {
        let bins = move |traffic: &Traffic<'_>| read(traffic).into_iter().fold(0, |bins, bin| bins | 1 << bin);
        self.add(name.into(), legal::each(0, labels.len() as i64 - 1), labels, Source::Derived(Box::new(bins)));
    }

    /// The latest beat of the channel with this index holds for the jobs that follow it.
    pub fn hold(&mut self, channel: usize) {
        self.held.push(channel);
    }

    /// The latest beats of the channel with this index are a table for the jobs that follow them.
    pub fn keep_table(&mut self, channel: usize) {
        self.table = Some(channel);
    }

    /// Each beat of the first channel counts, not only a job's last.
    pub fn count_each_command(&mut self) {
        self.has_many_commands = true;
    }

    /// The fields of these outputs have their bins in `block`, which takes them. Later crosses can still name them.
    pub fn hand_on(&mut self, channels: &'static [&'static str], block: &'static str) {
        let is_of_channels =
            |point: Point| self.points[point].name.split_once('.').is_some_and(|(it, _)| channels.contains(&it));
        self.crosses.retain(|cross| !cross.points.iter().any(|&point| is_of_channels(point)));
        self.handed_on.push((channels, block));
    }

    /// These coverpoints mean nothing unless `condition` holds, and nor do the constraints on them.
    pub fn only_if(&mut self, condition: &str, names: &[&str]) {
        let (on, bins) = self.condition(condition);
        for name in names {
            let (point, inherited) = (self.find(name), self.points[on].conditions.clone());
            self.points[point].conditions.extend(inherited.into_iter().chain([(on, bins)]));
        }
    }

    /// Every job has values for which `holds` is true, because of `reason`. It is given the least value of each bin.
    pub fn constrain<const N: usize>(
        &mut self,
        names: [&str; N],
        reason: &'static str,
        holds: impl Fn([i64; N]) -> bool + Send + Sync + 'static,
    ) {
        let points = names.map(|name| self.find(name));
        let holds = Box::new(move |values: &[i64]| holds(points.map(|point| values[point])));
        self.constraints.push(Constraint { points: points.into(), reason, holds });
    }

    /// Adds a bin for each combination of the coverpoints' bins. An item `name=bin` is a condition instead.
    pub fn cross(&mut self, items: &[&str]) {
        let (conditions, names): (Vec<&str>, Vec<&str>) = items.iter().partition(|item| item.contains('='));
        let points = names.iter().map(|name| self.find(name)).collect();
        self.crosses.push(Cross { points, conditions: conditions.iter().map(|text| self.condition(text)).collect() });
    }

    /// Declares things about the command of an inner block, which comes on `channel`.
    pub fn within(&mut self, channel: &str, declare: impl FnOnce(&mut Self)) {
        self.prefix = format!("{channel}.");
        declare(self);
        self.prefix.clear();
    }

    /// All that must hold for a cross to count.
    pub(super) fn conditions_of(&self, cross: &Cross) -> Vec<(Point, Bins)> {
        let points = cross.points.iter().chain(cross.conditions.iter().map(|(point, _)| point));
        points.flat_map(|&point| &self.points[point].conditions).chain(&cross.conditions).copied().collect()
    }
}

/// The indices of the bins in a set.
pub(super) fn members(mut bins: Bins) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (bins != 0).then(|| bins.trailing_zeros() as usize)?;
        bins &= bins - 1;
        Some(first)
    })
}
