//! Shrinking a failure to a small set of vectors.

use std::time::Instant;

use hw266_vectors::Job;

use crate::report::{Failure, FailureKind};
use crate::run::RunOptions;
use crate::simulator::Simulator;
use crate::surroundings::Surroundings;

/// A shorter run meets other stalls, so it gets some more seeds to fail with.
const STALL_SEEDS: u64 = 4;

/// The shortest run found that fails as a longer one did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk {
    /// Its jobs, with those that only fill the block's memory.
    pub jobs: Vec<Job>,
    /// Those of the longer run, but for the seed.
    pub options: RunOptions,
    /// How it fails.
    pub failure: Failure,
}

/// Why a failure was not shrunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The failure is the time limit.
    #[error("a shorter run would not reach the time limit")]
    Timeout,
    /// The search ended without a result.
    #[error("no shorter run was found that fails in the same way")]
    NotFound,
}

impl Simulator {
    /// Shrinks the `failure` of a run with `options`.
    ///
    /// `feed` gives the jobs of that run again, from the first, to a function that returns whether it wants more.
    ///
    /// # Errors
    /// If no run of the jobs around the failure fails in the same way.
    pub fn shrink(
        &self,
        failure: &Failure,
        options: &RunOptions,
        feed: impl FnOnce(&mut dyn FnMut(Job) -> bool),
    ) -> Result<Shrunk, ShrinkError> {
        if failure.kind == FailureKind::Timeout {
            return Err(ShrinkError::Timeout);
        }
        let mut surroundings = Surroundings::new(failure.job);
        feed(&mut |job| {
            surroundings.push(job);
            !surroundings.is_complete()
        });
        let quiet = RunOptions { waves: None, on_message: None, ..options.clone() };
        let begun = Instant::now();
        let has_time = || options.time_limit.is_none_or(|limit| begun.elapsed() < limit);
        let mut best: Option<Shrunk> = None;
        // The search may run out of time, and each run that fails is shorter than the last.
        surroundings.shortest(|jobs| {
            let (options, failure) = has_time().then(|| self.fails_like(failure, jobs, &quiet)).flatten()?;
            if best.as_ref().is_none_or(|shortest| jobs.len() < shortest.jobs.len()) {
                best = Some(Shrunk { jobs: jobs.iter().copied().cloned().collect(), options, failure });
            }
            Some(())
        });
        best.ok_or(ShrinkError::NotFound)
    }

    fn fails_like(&self, original: &Failure, jobs: &[&Job], options: &RunOptions) -> Option<(RunOptions, Failure)> {
        // Vectors must expect something.
        jobs.iter().find(|job| job.samples() > 0)?;
        (0..if options.stall { STALL_SEEDS } else { 1 }).find_map(|more| {
            let options = RunOptions { seed: options.seed.wrapping_add(more), ..options.clone() };
            let failure = self.run(jobs.iter().copied(), &options).ok()?.failure?;
            // A design that works in batches may hang at any cut.
            let is_alike = failure.kind == original.kind
                && (failure.kind != FailureKind::Hang || failure.origin == original.origin);
            is_alike.then_some((options, failure))
        })
    }
}
