//! Stimulus that is made until every port bin of a block is hit: the default one, and that which closes holes.

use std::collections::VecDeque;

use hw266_model::ibc::IbcDesign;
use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, HashCheck, Options};
use hw266_sim::Architecture;
use hw266_vectors::layout::Block;
use hw266_vectors::ports::{PortBin, PortCoverage};
use hw266_vectors::streams::{Embedded, TOUR};
use hw266_vectors::{Job, Random};

use crate::jobs::{directed_jobs, tap};

/// The default stimulus hits every bin again, with other data, while it has fewer beats than this.
const ENOUGH_BEATS: usize = 1_200_000;
const MOST_ROUNDS: u32 = 12;
/// How often a hole is aimed at before it is given up.
const ATTEMPTS: u32 = 100;
/// The same for streams, where directed jobs can still follow.
const EARLY_ATTEMPTS: u32 = 2;
/// Directed jobs are handed over in parts of about this size.
const PART_BEATS: usize = 1 << 16;

/// The parts of a stimulus for one block. The same arguments give the same jobs on every machine.
#[derive(Debug)]
pub struct Stimulus {
    architecture: Architecture,
    coverage: PortCoverage,
    /// What is still to be tried.
    phases: VecDeque<Phase>,
    /// The holes that the current phase has yet to aim at, and how.
    holes: (Vec<PortBin>, Means),
    random: Random,
    beats: usize,
    next_picture: u64,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Embedded,
    /// Forgets the hits so far, or ends the stimulus if it has so many beats.
    Round(usize),
    /// One attempt at each hole.
    Attempt(Means),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Means {
    Streams,
    Directed,
}

/// Jobs that depend on none before them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// What it is, for reports.
    pub name: String,
    /// The Annex B stream that the jobs are those of. Directed jobs have none.
    pub stream: Option<Vec<u8>>,
    /// The number that its first picture has in the jobs' origins. Directed jobs count as one picture.
    pub first_picture: u64,
    /// The jobs.
    pub jobs: Vec<Job>,
}

impl Part {
    /// Shows its stream, if it has one, to an observer of the decoder.
    pub fn observe(&self, observer: &mut dyn Observer) {
        if let Some(stream) = &self.stream {
            decode(stream, &Architecture::default(), observer);
        }
    }
}

impl Stimulus {
    /// The name of the default stimulus in reports.
    pub const DEFAULT: &str = "default stimulus";

    /// The stream that the default stimulus begins with, if the architecture takes it.
    pub fn embedded(architecture: &Architecture) -> Option<Embedded> {
        decode(TOUR.bytes, architecture, &mut ()).map(|_| TOUR)
    }

    /// [The embedded stream](Self::embedded), and then whatever it takes to hit every bin.
    pub fn default_of(block: &'static Block, architecture: &Architecture) -> Self {
        let coverage = port_coverage(block, architecture);
        let is_directed = has_directed_jobs(&coverage);
        let means = if is_directed { Means::Directed } else { Means::Streams };
        let round = |round| {
            // Directed jobs cost little, and have stronger data than the embedded stream.
            let fresh =
                (round > 0 || is_directed).then_some(Phase::Round(if round > 0 { ENOUGH_BEATS } else { usize::MAX }));
            fresh.into_iter().chain((0..ATTEMPTS).map(move |_| Phase::Attempt(means)))
        };
        Self::new(architecture, coverage, [Phase::Embedded].into_iter().chain((0..MOST_ROUNDS).flat_map(round)), 0)
    }

    /// Streams that are aimed at the holes of `coverage`, and then directed jobs for those that no stream reached.
    /// Their pictures are numbered from `first_picture` on.
    pub fn closing(coverage: &PortCoverage, architecture: &Architecture, first_picture: u64) -> Self {
        let attempts = match has_directed_jobs(coverage) {
            true => [(Means::Streams, EARLY_ATTEMPTS), (Means::Directed, ATTEMPTS)],
            false => [(Means::Streams, ATTEMPTS), (Means::Directed, 0)],
        };
        let phases = attempts.into_iter().flat_map(|(means, count)| (0..count).map(move |_| Phase::Attempt(means)));
        Self::new(architecture, coverage.clone(), phases, first_picture)
    }

    fn new(
        architecture: &Architecture,
        coverage: PortCoverage,
        phases: impl Iterator<Item = Phase>,
        next_picture: u64,
    ) -> Self {
        let (architecture, phases, holes) = (architecture.clone(), phases.collect(), (Vec::new(), Means::Streams));
        Self { architecture, coverage, phases, holes, random: Random::new(1), beats: 0, next_picture }
    }

    /// Its jobs alone.
    pub fn jobs(self) -> impl Iterator<Item = Job> {
        self.flat_map(|part| part.jobs)
    }

    /// Counts the jobs, and tells whether they have filled a hole.
    fn gains(&mut self, jobs: &[Job]) -> bool {
        let holes = self.coverage.hole_count();
        jobs.iter().for_each(|job| self.coverage.sample(job));
        self.coverage.hole_count() < holes
    }

    /// A stream's jobs, and the number of its pictures.
    fn jobs_of(&self, stream: &[u8]) -> Option<(Vec<Job>, u64)> {
        let mut jobs = Vec::new();
        let tap = tap(&[self.coverage.block()], |job| jobs.push(job));
        let pictures =
            decode(stream, &self.architecture, &mut tap.with_ibc_design(self.architecture.ibc_design()).ok()?)?;
        Some((jobs, pictures))
    }

    fn embedded_part(&mut self) -> Option<Part> {
        let (jobs, pictures) = self.jobs_of(TOUR.bytes)?;
        self.gains(&jobs);
        Some(self.part(format!("embedded stream \"{}\"", TOUR.name), Some(TOUR.bytes.into()), jobs, pictures))
    }

    /// `None` if the stream for the next hole fills none.
    fn aimed_part(&mut self) -> Option<Part> {
        let hole = self.holes.0.pop().filter(|hole| !self.coverage.has_hit(hole))?;
        let stream = hole.aimed_stream(self.random.bits())?;
        let (jobs, pictures) = self.jobs_of(&stream)?;
        self.gains(&jobs)
            .then(|| self.part(format!("the stream that was aimed at {hole}"), Some(stream), jobs, pictures))
    }

    fn directed_part(&mut self) -> Option<Part> {
        let mut jobs = Vec::new();
        let mut beats = 0;
        while let Some(hole) = self.holes.0.pop_if(|_| beats < PART_BEATS) {
            if !self.coverage.has_hit(&hole) {
                let more = aimed_jobs(&self.coverage, &hole, self.random.bits(), self.architecture.ibc_design())?;
                if self.gains(&more) {
                    beats += count_beats(&more);
                    jobs.extend(more);
                }
            }
        }
        (!jobs.is_empty()).then(|| self.part("a group of directed jobs".into(), None, jobs, 1))
    }

    fn part(&mut self, name: String, stream: Option<Vec<u8>>, mut jobs: Vec<Job>, pictures: u64) -> Part {
        let first_picture = self.next_picture;
        jobs.iter_mut().for_each(|job| job.origin.picture += first_picture);
        self.next_picture += pictures;
        self.beats += count_beats(&jobs);
        Part { name, stream, first_picture, jobs }
    }

    fn begin(&mut self, phase: Phase) -> Option<Part> {
        match phase {
            Phase::Embedded => return self.embedded_part(),
            Phase::Round(enough) if self.beats >= enough => self.phases.clear(),
            Phase::Round(_) => self.coverage.truncate(0),
            Phase::Attempt(_) if self.coverage.hole_count() == 0 => {}
            Phase::Attempt(means) => {
                self.holes = (self.coverage.holes().collect(), means);
                // Streams take the last holes first. Those need large blocks and pictures, which fill many others.
                if means == Means::Directed {
                    self.random.shuffle(&mut self.holes.0);
                }
            }
        }
        None
    }
}

impl Iterator for Stimulus {
    type Item = Part;

    fn next(&mut self) -> Option<Part> {
        loop {
            let part = if self.holes.0.is_empty() {
                let phase = self.phases.pop_front()?;
                self.begin(phase)
            } else if self.holes.1 == Means::Directed {
                self.directed_part()
            } else {
                self.aimed_part()
            };
            if part.is_some() {
                return part;
            }
        }
    }
}

/// No hits yet, on the bins that the architecture's limits leave.
pub fn port_coverage(block: &'static Block, architecture: &Architecture) -> PortCoverage {
    PortCoverage::new(block, architecture.largest_format())
}

/// The number of pictures, unless the stream fails its checks or is beyond the architecture.
fn decode(stream: &[u8], architecture: &Architecture, observer: &mut dyn Observer) -> Option<u64> {
    let (mut decoder, mut pictures) = (Decoder::new(Stream::from_bytes(stream.to_vec()).ok()?, Options::default()), 0);
    while let Some(event) = decoder.next_event(observer).ok()? {
        match event {
            Event::Damaged(_) | Event::Decoded(_, HashCheck::Mismatched(..)) => return None,
            Event::Decoded(info, _) => pictures += architecture.admit(info.format).map(|()| 1).ok()?,
            _ => {}
        }
    }
    Some(pictures)
}

fn aimed_jobs(coverage: &PortCoverage, hole: &PortBin, seed: u64, ibc: IbcDesign) -> Option<Vec<Job>> {
    hole.directed_jobs(seed, ibc).or_else(|| directed_jobs(coverage.block(), seed))
}

fn has_directed_jobs(coverage: &PortCoverage) -> bool {
    coverage.holes().next().is_some_and(|bin| aimed_jobs(coverage, &bin, 0, IbcDesign::default()).is_some())
}

fn count_beats(jobs: &[Job]) -> usize {
    jobs.iter().map(|job| (0..job.block.channels.len()).map(|channel| job.beats(channel).len()).sum::<usize>()).sum()
}
