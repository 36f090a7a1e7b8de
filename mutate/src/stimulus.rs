//! Running the trials of a block against a mutant, until one catches it.

use std::sync::OnceLock;
use std::{fmt, fs};

use hw266_testbench::regress::Plan;
use hw266_testbench::{BuildOptions, Design, Error, FailureKind, RunOptions, Simulator};
use hw266_vectors::Job;
use hw266_vectors::layout::Block;

use crate::Fallible;
use crate::sample::Mutant;
use crate::trials::{Trial, trials_of};

/// Most mutants fail at once, so the first cycles run in a build that is quick to make and slow to run.
const UNOPTIMISED_CYCLES: u64 = 400_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// Verilator does not take it.
    Rejected,
    Failed(FailureKind),
    /// Every output is right, but a stream takes more cycles than in the shipped RTL.
    Slower,
    Survived,
}

impl Fate {
    pub fn is_caught(self) -> bool {
        matches!(self, Self::Failed(_) | Self::Slower)
    }
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected => f.write_str("does not compile"),
            Self::Failed(kind) => kind.fmt(f),
            Self::Slower => f.write_str("slower"),
            Self::Survived => f.write_str("SURVIVED"),
        }
    }
}

/// The trials of one block.
pub struct Stimulus<'a> {
    block: &'static Block,
    /// Each is prepared once a mutant has come this far.
    trials: Vec<(Trial<'a>, OnceLock<Result<Prepared, String>>)>,
}

struct Prepared {
    jobs: Vec<Job>,
    /// Without stalls.
    shipped_cycles: u64,
}

impl<'a> Stimulus<'a> {
    pub fn new(plan: &'a Plan, block: &'static Block) -> Self {
        Self { block, trials: trials_of(plan, block).into_iter().map(|trial| (trial, OnceLock::new())).collect() }
    }

    /// Its fate, and the trial that caught it.
    pub fn try_mutant(&self, mutant: &Mutant) -> Fallible<(Fate, Option<&str>)> {
        let folder = tempfile::tempdir()?;
        hw266_hdl::export(folder.path(), hw266_hdl::Existing::Replace)?;
        fs::write(folder.path().join(mutant.file.path), mutant.fault.apply(mutant.file.text))?;
        let design = Design::from_files(folder.path().join(format!("{}.f", self.block.name)));
        let (mut built, mut cycles, mut slowed_by) = (None, 0, None);
        for (trial, prepared) in &self.trials {
            let Prepared { jobs, shipped_cycles } =
                prepared.get_or_init(|| self.prepare(trial)).as_ref().map_err(Clone::clone)?;
            if *shipped_cycles == 0 {
                continue;
            }
            cycles += shipped_cycles;
            let wanted = (trial.architecture, cycles <= UNOPTIMISED_CYCLES);
            let simulator = match &built {
                Some((how, simulator)) if *how == wanted => simulator,
                _ => match self.build(design.clone(), trial, wanted.1) {
                    Err(Error::Rejected(_) | Error::Ports { .. }) => return Ok((Fate::Rejected, None)),
                    simulator => &built.insert((wanted, simulator?)).1,
                },
            };
            for stall in [false, true] {
                let options = pacing(trial, stall);
                let report = simulator.run(jobs, &options)?;
                if let Some(failure) = report.failure {
                    // A fault that the shipped RTL has too is no catch.
                    let shipped = self.build(Design::shipped(), trial, false)?.run(jobs, &options)?.failure;
                    return shipped.map_or(Ok((Fate::Failed(failure.kind), Some(trial.name()))), |failure| {
                        Err(format!("the shipped RTL fails on {}: {failure}", trial.name()).into())
                    });
                }
                if !stall && report.cycles > *shipped_cycles {
                    slowed_by.get_or_insert(trial.name());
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

    fn prepare(&self, trial: &Trial<'_>) -> Result<Prepared, String> {
        let prepare = || -> Fallible<_> {
            let (jobs, shipped) = (trial.jobs(self.block)?, self.build(Design::shipped(), trial, false)?);
            Ok(Prepared { shipped_cycles: shipped.run(&jobs, &pacing(trial, false))?.cycles, jobs })
        };
        prepare().map_err(|error| format!("{}: {error}", trial.name()))
    }
}

fn pacing(trial: &Trial<'_>, stall: bool) -> RunOptions {
    let mut options = RunOptions::default();
    (options.seed, options.stall) = (trial.seed(), stall);
    options
}
