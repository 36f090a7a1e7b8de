//! One simulation: jobs in, a report out.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{io, mem};

use hw266_sim::Architecture;
use hw266_vectors::layout::Block;
use hw266_vectors::memory::MemoryTiming;
use hw266_vectors::ports::PortCoverage;
use hw266_vectors::{Effect, Job};

use crate::data_files::FileOpenings;
use crate::error::Error;
use crate::process::Process;
use crate::protocol;
use crate::report::{PowerUp, Report};
use crate::simulator::Simulator;
use crate::stimulus::port_coverage;

const BATCH_WORDS: usize = 1 << 16;

/// How to run a simulation. The same options and jobs give the same run, cycle for cycle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// Chooses the state at power-up, and the stalls. The default is 1.
    pub seed: u64,
    /// Leave gaps on the inputs and hold the outputs back.
    pub stall: bool,
    /// Cycles without a transfer on any channel that count as a hang. The default is 100 000.
    pub watchdog_cycles: u64,
    /// Processor time, in whole seconds, after which the simulation ends as a failure.
    pub time_limit: Option<Duration>,
    /// Write an FST waveform here. This needs a simulator built with [`waves`](crate::BuildOptions::waves).
    pub waves: Option<PathBuf>,
    /// Receives each line that the design prints.
    pub on_message: Option<fn(&str)>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { seed: 1, stall: false, watchdog_cycles: 100_000, time_limit: None, waves: None, on_message: None }
    }
}

impl Simulator {
    /// Starts a simulation, which runs beside the caller.
    ///
    /// # Errors
    /// If the simulator cannot be started or the waveform cannot be written.
    pub fn start(&self, options: &RunOptions) -> Result<Run, Error> {
        if let Some(path) = &options.waves {
            if !self.has_waves {
                return Err(Error::using(path)(io::Error::other("the simulator was built without waveforms")));
            }
            // Verilator would go on without a word.
            File::create(path).map_err(Error::using(path))?;
        }
        let process = self.launch(PowerUp::Random, options)?;
        Ok(Run {
            simulator: self.clone(),
            options: options.clone(),
            process,
            batch: Vec::new(),
            opening: Opening::default(),
            coverage: None,
        })
    }

    fn launch(&self, power_up: PowerUp, options: &RunOptions) -> Result<Process, Error> {
        let mut command = Command::new(&self.program);
        let seconds = options.time_limit.map_or(0, |limit| limit.as_secs().max(1));
        let numbers = [power_up as u64, options.seed, options.stall.into(), options.watchdog_cycles, seconds];
        command.args(numbers.map(|number| number.to_string())).arg(options.waves.as_deref().unwrap_or(Path::new("")));
        let MemoryTiming { latency, outstanding, burst_bytes, burst_time, .. } = self.memory_timing;
        command.args([latency, outstanding, burst_bytes, burst_time].map(|number| number.to_string()));
        Process::start(&mut command, options.on_message).map_err(Error::using(&self.program))
    }

    fn conclude(&self, process: Process, last_batch: Vec<u32>, power_up: PowerUp) -> Result<Finished, Error> {
        process.send(last_batch);
        let mut ending = process.finish().map_err(Error::using(&self.program))?;
        ending.warnings.extend_from_slice(&self.warnings);
        let report = Report::new(self.block, &ending, power_up);
        Ok(Finished { report, seconds: ending.verdict.seconds, files: ending.verdict.files })
    }

    /// Runs `jobs` to their verdict.
    ///
    /// # Errors
    /// As [`Self::start`] and [`Run::finish`].
    pub fn run<'a>(&self, jobs: impl IntoIterator<Item = &'a Job>, options: &RunOptions) -> Result<Report, Error> {
        let mut run = self.start(options)?;
        for job in jobs {
            if run.has_failed() {
                break;
            }
            run.push(job);
        }
        run.finish()
    }
}

/// A report, with what a regression also needs to know of its run.
pub(crate) struct Finished {
    pub report: Report,
    /// Processor time.
    pub seconds: f64,
    pub files: FileOpenings,
}

/// A simulation under way. Its memory is bounded however many jobs pass through it.
pub struct Run {
    simulator: Simulator,
    options: RunOptions,
    process: Process,
    batch: Vec<u32>,
    opening: Opening,
    coverage: Option<PortCoverage>,
}

impl Run {
    /// The block being simulated.
    pub fn block(&self) -> &'static Block {
        self.simulator.block
    }

    /// Also counts the port bins that the jobs hit under the limits of `architecture`, for the report.
    #[must_use]
    pub fn with_coverage(self, architecture: &Architecture) -> Self {
        Self { coverage: Some(port_coverage(self.block(), architecture)), ..self }
    }

    pub(crate) fn coverage(&self) -> Option<&PortCoverage> {
        self.coverage.as_ref()
    }

    /// Adds a job. It waits while the simulator is far behind.
    ///
    /// # Panics
    /// If the job is another block's.
    pub fn push(&mut self, job: &Job) {
        assert_eq!(job.block.name, self.block().name);
        self.opening.offer(job);
        self.coverage.iter_mut().for_each(|coverage| coverage.sample(job));
        protocol::encode(job, &mut self.batch);
        if self.batch.len() >= BATCH_WORDS {
            self.process.send(mem::replace(&mut self.batch, Vec::with_capacity(BATCH_WORDS * 9 / 8)));
        }
    }

    /// Whether a failure has already ended the simulation, so that further jobs are dropped.
    pub fn has_failed(&self) -> bool {
        self.process.has_ended()
    }

    /// Waits for the verdict.
    ///
    /// Verilator has no unknown values, and a random start can hide a register that lacks a reset. So after a pass
    /// the opening jobs run twice more, with every bit starting at 0 and then at 1.
    ///
    /// # Errors
    /// If the simulator cannot be started or waited for.
    pub fn finish(self) -> Result<Report, Error> {
        self.finish_in_full().map(|finished| finished.report)
    }

    pub(crate) fn finish_in_full(mut self) -> Result<Finished, Error> {
        let mut coverage = self.coverage.take();
        let mut finished = self.simulate()?;
        coverage.iter_mut().for_each(|coverage| coverage.truncate(finished.report.jobs));
        finished.report.coverage = coverage;
        Ok(finished)
    }

    fn simulate(self) -> Result<Finished, Error> {
        let Self { simulator, options, process, batch, opening, .. } = self;
        let mut finished = simulator.conclude(process, batch, PowerUp::Random)?;
        if !finished.report.passed() {
            return Ok(finished);
        }
        let quiet = RunOptions { waves: None, on_message: None, ..options.clone() };
        for power_up in [PowerUp::Zeros, PowerUp::Ones] {
            let again =
                |options| simulator.conclude(simulator.launch(power_up, options)?, opening.words.clone(), power_up);
            let repeated = again(&quiet)?;
            finished.files.add(repeated.files);
            if repeated.report.failure.is_some() {
                // Once more, for the waveform and the messages of the run that failed. If a data file has changed
                // and that one passes, the failure still stands.
                let shown = again(&options)?.report;
                finished.report = if shown.failure.is_some() { shown } else { repeated.report };
                finished.report.failure.iter_mut().for_each(|failure| failure.job += opening.first_job);
                break;
            }
        }
        Ok(finished)
    }
}

/// The first jobs that have outputs, and those that they depend on.
#[derive(Default)]
struct Opening {
    words: Vec<u32>,
    samples: u64,
    /// Where they begin in the run.
    first_job: u64,
    offered: u64,
}

impl Opening {
    const ENOUGH_SAMPLES: u64 = 1 << 14;
    const MOST_WORDS: usize = 1 << 22;

    fn offer(&mut self, job: &Job) {
        if self.samples == 0 && job.effect == Effect::Restart {
            self.words.clear();
            self.first_job = self.offered;
        }
        self.offered += 1;
        if self.samples < Self::ENOUGH_SAMPLES && self.words.len() < Self::MOST_WORDS {
            protocol::encode(job, &mut self.words);
            self.samples += job.samples();
        }
    }
}
