//! Jobs from generated streams, and what the tests of the blocks that use them share.

use std::fs;
use std::process::Command;
use std::sync::OnceLock;

use hw266_model::input::Stream;
use hw266_model::{Decoder, Event, Options};
use hw266_testbench::{Design, Simulator, vector_writer};
use hw266_vectors::files::Provenance;
use hw266_vectors::generate::Recipe;
use hw266_vectors::layout::Block;
use hw266_vectors::{Job, Selection};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{build_options, pacing, simulate};

pub fn build(block: &'static Block, design: &Design) -> Simulator {
    Simulator::build(block, design, &build_options()).unwrap_or_else(|error| panic!("{error}"))
}

/// The jobs of a stream of the built-in recipe `base`, with other `choices`.
pub fn generated_jobs(block: &'static Block, base: &str, choices: &str, seed: u64) -> Vec<Job> {
    let recipe = Recipe::parse(&format!("extends = '{base}'\nvariation = 0\n[choices]\n{choices}")).unwrap();
    let stream = Stream::from_bytes(recipe.generate(seed).unwrap()).unwrap();
    let (mut decoder, mut jobs) = (Decoder::new(stream, Options::default()), Vec::new());
    let mut tap = hw266_testbench::tap(&[block], |job| jobs.push(job));
    while let Some(event) = decoder.next_event(&mut tap).unwrap() {
        assert!(!matches!(event, Event::Damaged(_)), "{event:?}");
    }
    jobs
}

/// Every lane of a field, in every beat that a job has in a channel.
pub fn values(job: &Job, channel: &str, field: &str) -> Vec<i64> {
    let index = job.block.channels.iter().position(|it| it.name == channel).unwrap();
    let all = job.beats(index).flat_map(|beat| job.block.channels[index].unpack(beat));
    all.filter(|value| value.field.name == field).map(|value| value.number).collect()
}

/// The first lane of a field of a job's command.
pub fn command(job: &Job, field: &str) -> i64 {
    values(job, "cmd", field)[0]
}

/// Runs a seeded property. A failure is shrunk.
pub fn for_cases<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value) -> Result<(), TestCaseError>) {
    let rng_seed = RngSeed::Fixed(266);
    let settings =
        ProptestConfig { cases, rng_seed, failure_persistence: None, max_shrink_iters: 1024, ..Default::default() };
    TestRunner::new(settings).run(&strategy, property).unwrap_or_else(|error| panic!("{error}"));
}

/// Every job passes and every sample is compared, with and without stalls.
pub fn check_all(simulator: &Simulator, jobs: &[Job], seed: u64) -> Result<(), TestCaseError> {
    for stall in [false, true] {
        let report = simulate(simulator, jobs, &pacing(seed, stall));
        prop_assert!(report.failure.is_none(), "{}", report.failure.unwrap());
        prop_assert_eq!((report.jobs, report.samples), (jobs.len() as u64, jobs.iter().map(Job::samples).sum()));
    }
    Ok(())
}

/// Exports the jobs, and runs them in the testbench that comes with them.
pub fn assert_vectors_pass(jobs: Vec<Job>) {
    let (block, folder) = (jobs[0].block, tempfile::tempdir().unwrap());
    let mut writer = vector_writer(folder.path(), block, Selection::default()).unwrap();
    jobs.into_iter().try_for_each(|job| writer.push(job)).unwrap();
    writer.finish(Provenance::named("generated")).unwrap();

    let run = |program: &mut Command| {
        let output = program.current_dir(folder.path()).output().unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{log}");
        log
    };
    let (name, top) = (block.name, format!("{}_tb", block.module()));
    let verilate = format!("--cc --exe --main --timing --assert -F rtl/{name}.f -F tb.f --top-module {top}");
    run(Command::new("verilator").args(verilate.split(' ')));

    // The run is short, so optimising the C++ would only cost time. Verilator's own objects are compiled once.
    static RUNTIME: OnceLock<[(&str, Vec<u8>); 3]> = OnceLock::new();
    let make = || {
        let mut make = Command::new("make");
        make.args(format!("-C obj_dir -f V{top}.mk VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0").split(' '));
        make
    };
    let (objects, mut link) = (folder.path().join("obj_dir"), make());
    let compile = |object| {
        run(make().arg(object));
        (object, fs::read(objects.join(object)).unwrap())
    };
    for (object, bytes) in
        RUNTIME.get_or_init(|| ["verilated.o", "verilated_threads.o", "verilated_timing.o"].map(compile))
    {
        fs::write(objects.join(object), bytes).unwrap();
        link.arg(format!("--assume-old={object}"));
    }
    run(&mut link);
    for pace in ["", "+stall"] {
        let log = run(Command::new(objects.join(format!("V{top}"))).arg(pace));
        assert!(log.contains("PASS"), "{log}");
    }
}
