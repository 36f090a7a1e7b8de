//! Several blocks beside one source of jobs, and the verdict on them all.

use hw266_vectors::Job;
use hw266_vectors::layout::Block;
use hw266_vectors::ports::PortCoverage;

use crate::design::Design;
use crate::error::Error;
use crate::report::Report;
use crate::run::{Run, RunOptions};
use crate::simulator::{BuildOptions, Simulator};

/// A simulation of each of some blocks.
pub struct Verification {
    runs: Vec<Run>,
    blocks_were_named: bool,
}

/// What a [`Verification`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Nothing failed, and every block that was named was exercised. If none was named, some block was.
    pub passed: bool,
    /// A report for each block.
    pub reports: Vec<Report>,
}

impl Verification {
    /// Builds and starts `design` for each of `blocks`, or for every block if there are none.
    ///
    /// With several blocks, each one's waveform has the block's name before its extension.
    ///
    /// # Errors
    /// As [`Simulator::build`] and [`Simulator::start`].
    pub fn start(blocks: &[&'static Block], design: &Design, options: &RunOptions) -> Result<Self, Error> {
        let chosen: Vec<_> = Block::all().iter().filter(|block| blocks.is_empty() || blocks.contains(block)).collect();
        let build = BuildOptions { waves: options.waves.is_some(), ..BuildOptions::default() };
        let start = |block: &&&'static Block| {
            let mut options = options.clone();
            if let Some(waves) = options.waves.as_mut().filter(|_| chosen.len() > 1) {
                waves.set_extension(format!("{}.fst", block.name));
            }
            Ok(Simulator::build(block, design, &build)?.start(&options)?.with_coverage(&design.architecture))
        };
        Ok(Self {
            runs: chosen.iter().map(start).collect::<Result<_, Error>>()?,
            blocks_were_named: !blocks.is_empty(),
        })
    }

    /// The blocks being simulated.
    pub fn blocks(&self) -> Vec<&'static Block> {
        self.runs.iter().map(Run::block).collect()
    }

    /// Gives a job to its block, if that is being simulated.
    pub fn push(&mut self, job: &Job) {
        if let Some(run) = self.runs.iter_mut().find(|run| run.block().name == job.block.name) {
            run.push(job);
        }
    }

    /// Whether some block has not failed yet.
    pub fn wants_jobs(&self) -> bool {
        !self.runs.iter().all(Run::has_failed)
    }

    /// Whether this block is being simulated and has not failed yet.
    pub fn wants_jobs_of(&self, block: &Block) -> bool {
        self.runs.iter().any(|run| run.block() == block && !run.has_failed())
    }

    /// The port bins that a block's jobs have hit so far.
    pub fn coverage(&self, block: &Block) -> Option<&PortCoverage> {
        self.runs.iter().find(|run| run.block() == block)?.coverage()
    }

    /// Waits for every block.
    ///
    /// # Errors
    /// As [`Run::finish`].
    pub fn finish(self) -> Result<Verdict, Error> {
        let reports: Vec<Report> = self.runs.into_iter().map(Run::finish).collect::<Result<_, _>>()?;
        let is_excused = |report: &Report| report.failure.is_none() && !self.blocks_were_named;
        let passed = reports.iter().any(Report::passed) && reports.iter().all(|it| it.passed() || is_excused(it));
        Ok(Verdict { passed, reports })
    }
}
