//! Memory against speed: the smallest buffers that meet the target, and the best points of a sweep.

use crate::architecture::Architecture;
use crate::pipeline::Pipeline;
use crate::work::Workload;

/// The search leaves the clock this much to spare, which is how far the model may be from the RTL.
const MARGIN: f64 = 1.05;

/// An architecture, and what some streams take in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The architecture.
    pub architecture: Architecture,
    /// Its memory on the chip.
    pub bits: u64,
    /// The cycles of all streams.
    pub cycles: u64,
    /// The clock that the target asks for on the hardest stream.
    pub required_mhz: f64,
}

impl Trial {
    /// An architecture that has run no stream.
    pub fn new(architecture: Architecture) -> Self {
        Self { bits: architecture.on_chip_bits(), architecture, cycles: 0, required_mhz: 0.0 }
    }

    /// Adds the stream that `pipeline` has run.
    pub fn add(&mut self, pipeline: &Pipeline) {
        let summary = pipeline.summary();
        self.cycles += summary.cycles;
        self.required_mhz = self.required_mhz.max(summary.target_mhz);
    }

    /// Whether the clock is enough for every stream.
    pub fn meets_target(&self) -> bool {
        self.required_mhz <= self.architecture.clock_mhz()
    }

    fn run(architecture: Architecture, streams: &[Vec<Workload>]) -> Self {
        let mut trial = Self::new(architecture);
        for stream in streams {
            let mut pipeline = Pipeline::new(&trial.architecture);
            stream.iter().for_each(|workload| drop(pipeline.run(workload)));
            trial.add(&pipeline);
        }
        trial
    }

    fn has_margin(&self) -> bool {
        self.required_mhz * MARGIN <= self.architecture.clock_mhz()
    }
}

/// Whether each trial is on the Pareto front: no other is as small and as fast, and better in one of the two.
///
/// That is a fair ranking only if there are no [`uncosted_keys`].
pub fn pareto_front(trials: &[Trial]) -> Vec<bool> {
    let beats = |a: &Trial, b: &Trial| {
        a.bits <= b.bits && a.required_mhz <= b.required_mhz && (a.bits, a.required_mhz) != (b.bits, b.required_mhz)
    };
    trials.iter().map(|trial| !trials.iter().any(|other| beats(other, trial))).collect()
}

/// The keys in which trials differ, and whose cost is not in their bits: logic, bandwidth, or streams that are refused.
pub fn uncosted_keys(trials: &[Trial]) -> Vec<&'static str> {
    let Some(first) = trials.first() else { return Vec::new() };
    let sizes = knobs(&first.architecture).map(|knob| knob.key);
    let varies = |key: &&str| trials.iter().any(|trial| trial.architecture.get(key) != first.architecture.get(key));
    first.architecture.settings().map(|(key, _)| key).filter(|key| !sizes.contains(key)).filter(varies).collect()
}

/// A size that the search changes: a step halves it, or takes one away.
struct Knob {
    key: &'static str,
    size: fn(&mut Architecture) -> &mut u32,
    least: u32,
    /// Where the search begins, unless the architecture has more.
    generous: u32,
    halves: bool,
}

fn knobs(architecture: &Architecture) -> [Knob; 8] {
    let halving = |key, size, least, generous| Knob { key, size, least, generous, halves: true };
    let counting = |key, size, generous| Knob { key, size, least: 1, generous, halves: false };
    let (commands, coefficients) = (architecture.least_commands(), architecture.least_coefficients());
    [
        halving("cache.kib", |it| &mut it.cache.kib, architecture.least_cache_kib(), 256),
        halving("buffers.commands", |it| &mut it.buffers.commands, commands, 8 * commands),
        halving("buffers.coefficients", |it| &mut it.buffers.coefficients, coefficients, 8 * coefficients),
        counting("buffers.prediction_vpdus", |it| &mut it.buffers.prediction_vpdus, 4),
        counting("buffers.sample_vpdus", |it| &mut it.buffers.sample_vpdus, 8),
        halving("residual.output_beats", |it| &mut it.residual.output_beats, 32, 2048),
        halving("residual.queued_blocks", |it| &mut it.residual.queued_blocks, 4, 32),
        halving("recon.queued_steps", |it| &mut it.recon.queued_steps, 2, 16),
    ]
}

/// Searches for the smallest buffers with which every stream meets the target, with 5% of the clock to spare.
///
/// No one buffer of the result can be a step smaller. `on_trial` is called after each run of the streams.
///
/// # Errors
/// If generous buffers miss the target too, with that trial.
pub fn minimise(
    architecture: &Architecture,
    streams: &[Vec<Workload>],
    mut on_trial: impl FnMut(&Trial),
) -> Result<Trial, Box<Trial>> {
    let mut run = |architecture| {
        let trial = Trial::run(architecture, streams);
        on_trial(&trial);
        trial
    };
    let (knobs, mut generous) = (knobs(architecture), architecture.clone());
    for knob in &knobs {
        let size = (knob.size)(&mut generous);
        *size = knob.generous.max(*size);
    }
    let (generous, given) = (run(generous), run(architecture.clone()));
    let found = generous.has_margin().then(|| descend(generous.clone(), &knobs, &mut run));
    match found {
        Some(found) if found.bits <= given.bits || !given.has_margin() => Ok(found),
        _ if given.has_margin() => Ok(descend(given, &knobs, &mut run)),
        _ => Err(Box::new(generous)),
    }
}

/// Takes the step that saves the most bits and keeps the margin, until there is none.
fn descend(mut best: Trial, knobs: &[Knob], run: &mut impl FnMut(Architecture) -> Trial) -> Trial {
    // A step that has failed is tried again only at the end, and only if other steps were taken since.
    let mut failed_at = vec![None; knobs.len()];
    loop {
        let steps = knobs.iter().enumerate().filter(|&(index, _)| failed_at[index] != Some(best.bits));
        let smaller = steps.filter_map(|(index, knob)| {
            let mut smaller = best.architecture.clone();
            let size = (knob.size)(&mut smaller);
            let stepped = if knob.halves { *size / 2 } else { *size - 1 }.max(knob.least);
            (std::mem::replace(size, stepped) > stepped).then_some((index, smaller))
        });
        let next = smaller.min_by_key(|(index, smaller)| (failed_at[*index].is_some(), smaller.on_chip_bits()));
        let Some((index, smaller)) = next else { return best };
        match run(smaller) {
            trial if trial.has_margin() => best = trial,
            _ => failed_at[index] = Some(best.bits),
        }
    }
}
