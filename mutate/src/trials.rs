//! Running a plan's streams against a mutant, until it fails on one.

use std::sync::OnceLock;
use std::{fmt, fs};

use hw266_sim::Architecture;
use hw266_testbench::regress::{Plan, PlannedStream};
use hw266_testbench::{BuildOptions, Design, Error, FailureKind, RunOptions, Simulator};
use hw266_vectors::Job;
use hw266_vectors::layout::Block;

use crate::Fallible;
use crate::sample::Mutant;

/// Most mutants fail at once, so the first jobs run in a build that is quick to make and slow to run.
const UNOPTIMISED_SAMPLES: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// Verilator does not take it.
    Rejected,
    Failed(FailureKind),
    /// Every output is right, but a stream takes more cycles than in the shipped RTL.
    Slower,
    Survived,
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected => f.write_str("does not compile"),
            Self::Failed(kind) => kind.fmt(f),
            Self::Slower => f.write_str("ONLY SLOWER"),
            Self::Survived => f.write_str("SURVIVED"),
        }
    }
}

/// The streams that a plan gives one block.
pub struct Trials<'a> {
    block: &'static Block,
    trials: Vec<Trial<'a>>,
}

struct Trial<'a> {
    stream: &'a PlannedStream,
    architecture: &'a Architecture,
    /// Made once a mutant has come this far.
    prepared: OnceLock<Result<Prepared, String>>,
}

struct Prepared {
    jobs: Vec<Job>,
    /// Without stalls.
    shipped_cycles: u64,
}

/// A mutant's fate, and the stream that decided it. A common file is tried in each block that has it, as plain `verify`
/// would try it.
pub fn try_mutant<'a>(blocks: &'a [Trials<'_>], mutant: &Mutant) -> Fallible<(Fate, Option<&'a str>)> {
    let has_file =
        |trials: &&Trials<'_>| hw266_hdl::files_of(trials.block.name).is_some_and(|it| it.contains(&mutant.file));
    let is_common = mutant.file.path.starts_with("common/");
    let mut found = (Fate::Survived, None);
    for trials in blocks.iter().filter(has_file).filter(|trials| is_common || trials.block == mutant.block) {
        match trials.run(mutant)? {
            (Fate::Survived, _) => {}
            slower @ (Fate::Slower, _) => found = slower,
            decided => return Ok(decided),
        }
    }
    Ok(found)
}

impl<'a> Trials<'a> {
    pub fn new(plan: &'a Plan, block: &'static Block) -> Self {
        let trial = |(stream, architecture)| Trial { stream, architecture, prepared: OnceLock::new() };
        Self { block, trials: plan.runs_of(block).map(trial).collect() }
    }

    fn run(&self, mutant: &Mutant) -> Fallible<(Fate, Option<&str>)> {
        let folder = tempfile::tempdir()?;
        hw266_hdl::export(folder.path(), hw266_hdl::Existing::Replace)?;
        fs::write(folder.path().join(mutant.file.path), mutant.fault.apply(mutant.file.text))?;
        let design = Design::from_files(folder.path().join(format!("{}.f", self.block.name)));
        let (mut built, mut slowed_by) = (None, None);
        let first_look = self.trials.first().map(|trial| (trial, true));
        for (trial, is_first_look) in first_look.into_iter().chain(self.trials.iter().map(|trial| (trial, false))) {
            let Prepared { jobs, shipped_cycles } = self.prepare(trial)?;
            if *shipped_cycles == 0 {
                continue;
            }
            let (jobs, wanted) =
                (if is_first_look { beginning(jobs) } else { jobs }, (trial.architecture, is_first_look));
            let simulator = match &built {
                Some((how, simulator)) if *how == wanted => simulator,
                _ => match self.build(design.clone(), trial, is_first_look) {
                    Err(Error::Rejected(_) | Error::Ports { .. }) => return Ok((Fate::Rejected, None)),
                    simulator => &built.insert((wanted, simulator?)).1,
                },
            };
            for stall in [false, true].into_iter().take(if is_first_look { 1 } else { 2 }) {
                let report = simulator.run(jobs, &pacing(trial, stall))?;
                if let Some(failure) = report.failure {
                    return Ok((Fate::Failed(failure.kind), Some(trial.stream.name())));
                }
                if !stall && report.cycles > *shipped_cycles {
                    slowed_by.get_or_insert(trial.stream.name());
                }
            }
        }
        Ok((if slowed_by.is_some() { Fate::Slower } else { Fate::Survived }, slowed_by))
    }

    /// A design that was built before comes from the cache.
    fn build(&self, mut design: Design, trial: &Trial<'_>, unoptimised: bool) -> Result<Simulator, Error> {
        let mut options = BuildOptions::default();
        (design.architecture, options.unoptimised) = (trial.architecture.clone(), unoptimised);
        Simulator::build(self.block, &design, &options)
    }

    /// The shipped RTL must pass, or a mutant's failure would prove nothing.
    fn prepare<'t>(&self, trial: &'t Trial<'_>) -> Result<&'t Prepared, String> {
        let prepare = || -> Fallible<_> {
            let jobs = trial.stream.jobs(self.block, trial.architecture)?;
            let shipped = self.build(Design::shipped(), trial, false)?;
            let [plain, stalled] = [false, true].map(|stall| shipped.run(&jobs, &pacing(trial, stall)));
            let plain = plain?;
            match plain.failure.or(stalled?.failure) {
                Some(failure) => Err(format!("the shipped RTL fails: {failure}").into()),
                None => Ok(Prepared { shipped_cycles: plain.cycles, jobs }),
            }
        };
        let prepared = trial.prepared.get_or_init(|| prepare().map_err(|it| format!("{}: {it}", trial.stream.name())));
        prepared.as_ref().map_err(Clone::clone)
    }
}

fn beginning(jobs: &[Job]) -> &[Job] {
    let totals = jobs.iter().scan(0, |samples, job| Some(std::mem::replace(samples, *samples + job.samples())));
    &jobs[..totals.take_while(|&samples| samples < UNOPTIMISED_SAMPLES).count()]
}

fn pacing(trial: &Trial<'_>, stall: bool) -> RunOptions {
    let mut options = RunOptions::default();
    (options.seed, options.stall) = (trial.stream.seed(), stall);
    options
}
