//! Everything that needs Verilator, in one program so that it links once.

mod builds;
mod ciip;
mod cycle_model;
mod entropy;
mod faults;
mod filters;
mod ibc;
#[path = "../../../model/tests/ibc_traffic/mod.rs"]
mod ibc_traffic;
mod inter;
mod inter_rates;
mod intra;
mod intra_cases;
mod memory;
mod motion;
mod palette;
mod palette_cases;
mod prediction;
mod recon;
mod refmark;
mod residual;
mod streams;
mod string_copy;
mod string_match;
mod vector_files;

use std::path::{Path, PathBuf};

use hw266_model::ibc::IbcConfig;
use hw266_model::{BlockVector, ChromaFormat, LumaRect};
use hw266_testbench::{BuildOptions, Design, Error, Report, RunOptions, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::ibc::{BLOCK, job};
use ibc_traffic::Step;

fn build_options() -> BuildOptions {
    let mut options = BuildOptions::default();
    options.cache = Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join("simulators"));
    options
}

fn try_build(design: &Design) -> Result<Simulator, Error> {
    Simulator::build(&BLOCK, design, &build_options())
}

fn build(design: &Design) -> Simulator {
    try_build(design).unwrap_or_else(|error| panic!("{error}"))
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rtl").join(name)
}

fn pacing(seed: u64, stall: bool) -> RunOptions {
    let mut options = RunOptions::default();
    (options.seed, options.stall, options.watchdog_cycles) = (seed, stall, 20_000);
    options
}

fn jobs(config: IbcConfig, steps: &[Step]) -> Vec<Job> {
    let mut jobs = Vec::new();
    ibc_traffic::play(config, steps, |command| jobs.push(job(config, command)));
    jobs
}

fn simulate(simulator: &Simulator, jobs: &[Job], options: &RunOptions) -> Report {
    simulator.run(jobs, options).unwrap()
}

#[track_caller]
fn assert_passed(report: &Report) {
    assert!(report.passed(), "{}", report.failure.as_ref().map_or("nothing was compared".into(), ToString::to_string));
}

/// A short run: a VPDU at (`x`, 0), and a legal and an illegal copy beside it.
fn two_copies(x: i32) -> Vec<Job> {
    let config = IbcConfig::new(32, ChromaFormat::Yuv420, 10).unwrap();
    let unit = |x, y, side, vector| Step::Unit(LumaRect::new(x, y, side, side), config.chroma.components(), vector);
    let copy = |y, dx| unit(x + 32, y, 16, Some(BlockVector::new(dx, 0)));
    jobs(config, &[Step::Row, unit(x, 0, 32, None), copy(0, -29), copy(16, -15)])
}
