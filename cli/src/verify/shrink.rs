//! `hw266 verify --shrink`.

use std::path::Path;

use hw266_testbench::{BuildOptions, Design, Simulator, Verdict, record_architecture, vector_writer};
use hw266_vectors::Selection;
use hw266_vectors::layout::Block;

use super::feed::Feed;
use super::{Args, run_options};
use crate::exit::Failure;
use crate::report;

/// The set that was written.
pub struct ShrunkSet {
    pub block: &'static Block,
    pub jobs: u64,
    /// The one with which it fails.
    pub seed: u64,
}

/// Refuses a folder that cannot take a set, before the long run.
pub fn check_folder(folder: &Path) -> Result<(), Failure> {
    Ok(vector_writer(folder, Block::all()[0], Selection::default()).map(drop)?)
}

/// Shrinks the first block's failure, if there is one. What cannot be done is explained, and changes no verdict.
pub fn run(args: &Args, design: &Design, verdict: &Verdict, feed: &Feed<'_>) -> Option<ShrunkSet> {
    let folder = args.shrink.as_ref()?;
    let (block, failure) = verdict.reports.iter().find_map(|it| Some((it.block, it.failure.as_ref()?)))?;
    let write = || -> Result<ShrunkSet, Failure> {
        let _spinner = super::spinner("shrinking the failure");
        // This is the simulator that failed, from the cache.
        let mut build = BuildOptions::default();
        build.waves = args.waves.is_some();
        let mut fed = Ok(Vec::new());
        let shrunk = Simulator::build(block, design, &build)?
            .shrink(failure, &run_options(args), |take| fed = feed.repeat(block, take));
        let (formats, shrunk) = (fed?, shrunk.map_err(Failure::refused)?);
        let mut writer = vector_writer(folder, block, Selection::default())?;
        shrunk.jobs.into_iter().try_for_each(|job| writer.push(job))?;
        record_architecture(&mut writer, &args.arch.label(), &design.architecture, &formats)?;
        let totals = writer.finish(feed.provenance(block, failure.origin.map_or(0, |origin| origin.picture)))?;
        Ok(ShrunkSet { block, jobs: totals.jobs, seed: shrunk.options.seed })
    };
    write().inspect_err(|cause| report::error(format_args!("no vectors were written: {}", cause.message))).ok()
}
