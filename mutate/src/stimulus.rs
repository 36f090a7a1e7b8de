//! Running the streams of a plan against a mutant, until one catches it.

use std::sync::OnceLock;
use std::{fmt, fs};

use hw266_model::{Decoder, Options};
use hw266_testbench::regress::{Plan, PlannedStream};
use hw266_testbench::{BuildOptions, Design, Error, FailureKind, RunOptions, Simulator};
use hw266_vectors::Job;
use hw266_vectors::layout::Block;

use crate::Fallible;
use crate::sample::Mutant;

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

/// The streams of a plan, for one block.
pub struct Stimulus<'a> {
    block: &'static Block,
    shipped: Simulator,
    streams: Vec<Trial<'a>>,
}

struct Trial<'a> {
    stream: &'a PlannedStream,
    /// The jobs, and the cycles that the shipped RTL takes for them, once a mutant has come this far.
    known: OnceLock<Result<(Vec<Job>, u64), String>>,
}

impl<'a> Stimulus<'a> {
    pub fn new(plan: &'a Plan, block: &'static Block) -> Fallible<Self> {
        let shipped = Simulator::build(block, &Design::shipped(), &BuildOptions::default())?;
        Ok(Self {
            block,
            shipped,
            streams: plan.streams().map(|stream| Trial { stream, known: OnceLock::new() }).collect(),
        })
    }

    /// Its fate, and the stream that caught it.
    pub fn try_mutant(&self, mutant: &Mutant) -> Fallible<(Fate, Option<&str>)> {
        let folder = tempfile::tempdir()?;
        hw266_hdl::export(folder.path(), hw266_hdl::Existing::Replace)?;
        fs::write(folder.path().join(mutant.file.path), mutant.fault.apply(mutant.file.text))?;
        let design = Design::from_files(folder.path().join(format!("{}.f", self.block.name)));
        let build = |unoptimised| {
            let mut options = BuildOptions::default();
            options.unoptimised = unoptimised;
            Simulator::build(self.block, &design, &options)
        };
        let mut simulator = match build(true) {
            Err(Error::Rejected(_) | Error::Ports { .. }) => return Ok((Fate::Rejected, None)),
            simulator => simulator?,
        };
        let (mut cycles, mut slowed_by) = (0, None);
        for trial in &self.streams {
            let (jobs, shipped_cycles) =
                trial.known.get_or_init(|| self.prepare(trial.stream)).as_ref().map_err(Clone::clone)?;
            if (cycles..cycles + shipped_cycles).contains(&UNOPTIMISED_CYCLES) {
                simulator = build(false)?;
            }
            cycles += shipped_cycles;
            for stall in [false, true].into_iter().filter(|_| *shipped_cycles > 0) {
                let options = pacing(trial.stream, stall);
                let report = simulator.run(jobs, &options)?;
                if let Some(failure) = report.failure {
                    // A fault that the shipped RTL has too is no catch.
                    let shipped = self.shipped.run(jobs, &options)?.failure;
                    return shipped.map_or(Ok((Fate::Failed(failure.kind), Some(trial.stream.name()))), |failure| {
                        Err(format!("the shipped RTL fails on {}: {failure}", trial.stream.name()).into())
                    });
                }
                if !stall && report.cycles > *shipped_cycles {
                    slowed_by.get_or_insert(trial.stream.name());
                }
            }
        }
        Ok((if slowed_by.is_some() { Fate::Slower } else { Fate::Survived }, slowed_by))
    }

    fn prepare(&self, stream: &PlannedStream) -> Result<(Vec<Job>, u64), String> {
        let prepare = || -> Fallible<_> {
            let (mut decoder, mut jobs) = (Decoder::new(stream.open()?, Options::default()), Vec::new());
            let mut tap = hw266_testbench::tap(&[self.block], |job| jobs.push(job));
            while decoder.next_event(&mut tap)?.is_some() {}
            drop(tap);
            let cycles = self.shipped.run(&jobs, &pacing(stream, false))?.cycles;
            Ok((jobs, cycles))
        };
        prepare().map_err(|error| format!("{}: {error}", stream.name()))
    }
}

fn pacing(stream: &PlannedStream, stall: bool) -> RunOptions {
    let mut options = RunOptions::default();
    (options.seed, options.stall) = (stream.seed(), stall);
    options
}
