//! The shipped `ibc` against the model.

use std::cell::Cell;
use std::path::Path;
use std::sync::LazyLock;

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcDesign};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect};
use hw266_sim::Architecture;
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use proptest::prelude::*;

use crate::ibc_traffic::{Step, WORKED_EXAMPLES, configs, decoded_up_to, for_random_scenes, play_design, tiles};
use crate::{assert_passed, build, fixture, jobs, pacing, simulate, two_copies};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&Design::shipped()));

fn check_random_scenes(simulator: &Simulator, config: IbcConfig, cases: u32) {
    check_design(simulator, IbcDesign::default(), config, cases);
}

fn check_design(simulator: &Simulator, design: IbcDesign, config: IbcConfig, cases: u32) {
    let (legal, illegal) = (Cell::new(0), Cell::new(0));
    for_random_scenes(config, cases, |steps, seed| {
        let mut jobs = Vec::new();
        play_design(config, design, steps, |command| {
            if let IbcCommand::Read(.., prediction) = command {
                if prediction.is_ok() { &legal } else { &illegal }.update(|count| count + 1);
            }
            jobs.push(hw266_vectors::blocks::ibc::job(config, command));
        });
        for stall in [false, true] {
            let report = simulate(simulator, &jobs, &pacing(seed, stall));
            prop_assert!(report.failure.is_none(), "{}", report.failure.unwrap());
            prop_assert_eq!((report.jobs, report.samples), (jobs.len() as u64, jobs.iter().map(Job::samples).sum()));
        }
        Ok(())
    });
    assert!(legal.get() >= 50 && illegal.get() >= 50, "{config:?}: {legal:?} legal, {illegal:?} illegal");
}

#[test]
fn random_traffic_matches_at_every_ctu_size_and_chroma_format() {
    for (config, bit_depth) in configs(10).zip([10, 8, 9].into_iter().cycle()) {
        check_random_scenes(&SHIPPED, IbcConfig::new(config.ctb_size, config.chroma, bit_depth).unwrap(), 6);
    }
}

#[test]
fn worked_examples_match_while_the_configuration_changes() {
    let mut all = Vec::new();
    for config in configs(8).chain(configs(10)) {
        for example in WORKED_EXAMPLES.iter().filter(|example| example.ctb_size == config.ctb_size) {
            let jobs = jobs(config, &example.steps(config));
            let read = jobs.iter().find(|job| job.samples() > 0).unwrap();
            let illegal = read.block.channels[2].unpack(read.words(2)).find(|value| value.field.name == "illegal");
            assert_eq!(illegal.unwrap().number == 1, example.source.is_none());
            all.extend(jobs);
        }
    }
    for stall in [false, true] {
        assert_passed(&simulate(&SHIPPED, &all, &pacing(1, stall)));
    }
}

#[test]
fn parameters_trade_chroma_planes_for_bit_depth() {
    let mut design = Design::shipped();
    design.parameters.extend([("MaxBitDepth".into(), 16), ("MaxChromaFormatIdc".into(), 1)]);
    let simulator = build(&design);
    for config in configs(16).filter(|config| config.chroma == ChromaFormat::Yuv420) {
        check_random_scenes(&simulator, config, 4);
    }

    let too_much_chroma = IbcConfig::new(64, ChromaFormat::Yuv422, 10).unwrap();
    let failure = simulate(&simulator, &jobs(too_much_chroma, &[Step::Row]), &pacing(1, false)).failure.unwrap();
    assert_eq!(failure.kind, FailureKind::Assertion);
    assert!(failure.message.contains("beyond this instance's parameters"), "{failure}");
}

#[test]
fn the_claimed_and_dedicated_memories_match_through_their_architecture_files() {
    for name in ["claimed.toml", "dedicated-8.toml"] {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/ibc_designs");
        let mut design = Design::shipped();
        design.architecture = Architecture::find(Path::new(name), &examples).unwrap();
        let (simulator, memory) = (build(&design), design.architecture.ibc_design());
        for (config, bit_depth) in configs(10).skip(1).step_by(2).zip([10, 8, 9].into_iter().cycle()) {
            check_design(&simulator, memory, IbcConfig::new(config.ctb_size, config.chroma, bit_depth).unwrap(), 4);
        }

        // The alias of a legal vector is legal here, so the expected values of H.266 must fail.
        let config = IbcConfig::new(128, ChromaFormat::Yuv420, 8).unwrap();
        let alias = jobs(config, &WORKED_EXAMPLES[4].steps(config));
        assert_eq!(simulate(&simulator, &alias, &pacing(1, false)).failure.unwrap().kind, FailureKind::Mismatch);
    }
}

#[test]
fn a_command_before_the_first_reset_fires_an_assertion() {
    let failure = simulate(&SHIPPED, &two_copies(0)[1..], &pacing(1, false)).failure.unwrap();
    assert!(failure.message.contains("must begin with a reset command"), "{failure}");
}

/// The cycles that `more` adds to `start`.
fn added_cycles(start: &[Job], more: &[Job]) -> u64 {
    let cycles = |jobs: &[Job]| {
        let report = simulate(&SHIPPED, jobs, &pacing(1, false));
        assert_eq!((report.failure, report.jobs), (None, jobs.len() as u64));
        report.cycles
    };
    cycles(&[start, more].concat()) - cycles(start)
}

/// The jobs of a decoded VPDU, and those of the next one split into units of `side` that each copy from the first.
fn copied_vpdu(config: IbcConfig, side: i32) -> (Vec<Job>, Vec<Job>) {
    let mut steps = decoded_up_to(config, 128);
    // With the invalidation that begins the next VPDU.
    let start = jobs(config, &steps).len() + 1;
    for (unit, turn) in tiles(LumaRect::new(128, 0, 64, 64), side).zip(1..) {
        let vector = BlockVector::new(-64 - turn % 4 - 4, if unit.y >= 4 { -(turn / 4 % 4) } else { 0 });
        steps.push(Step::Unit(unit, config.chroma.components(), Some(vector)));
    }
    let mut all = jobs(config, &steps);
    let more = all.split_off(start);
    (all, more)
}

#[test]
fn reads_and_writes_each_move_4_samples_a_cycle() {
    // The time for the flags of an invalidation and of the first block, and to fill the pipeline.
    const START_UP_CYCLES: u64 = 40;
    for chroma in ChromaFormat::ALL {
        for side in [4, 8, 16, 64] {
            let (start, more) = copied_vpdu(IbcConfig::new(64, chroma, 10).unwrap(), side);
            let (mut reads, writes): (Vec<Job>, _) = more.into_iter().partition(|job| job.samples() > 0);
            // No stream predicts chroma that is 2 wide.
            reads.retain(|read| read.origin.area.w >= 4);
            for (what, run) in [("read", reads), ("write", writes)] {
                let beats = run.iter().map(|job| job.origin.area.samples() as u64).sum::<u64>() / 4;
                let cycles = added_cycles(&start, &run);
                assert!(
                    (beats..=beats + START_UP_CYCLES).contains(&cycles),
                    "{what} {chroma} {side}: {cycles} for {beats}"
                );
            }
        }
    }
}

#[test]
fn a_unit_is_written_while_it_is_read() {
    let (start, copy) = copied_vpdu(IbcConfig::new(64, ChromaFormat::Yuv420, 10).unwrap(), 64);
    let beats = copy.iter().map(Job::samples).sum::<u64>() / 4;
    let cycles = added_cycles(&start, &copy);
    assert!(cycles < beats + beats / 16, "{cycles} cycles to read and write {beats} beats");
}

#[test]
fn a_new_vpdu_waits_for_the_reads_of_the_samples_that_it_replaces() {
    let config = IbcConfig::new(32, ChromaFormat::Monochrome, 10).unwrap();
    let mut steps = decoded_up_to(config, 512);
    let unit = |x, vector| Step::Unit(LumaRect::new(x, 0, 32, 32), &[Component::Y], vector);
    steps.extend([unit(512, Some(BlockVector::new(-480, 0))), unit(544, None)]);
    let mut jobs = jobs(config, &steps);
    // Without the copy's own write in between, the next write could overtake a slow read.
    jobs.remove(jobs.len() - 3);
    for seed in 0..16 {
        assert_passed(&simulate(&SHIPPED, &jobs, &pacing(seed, true)));
    }
}

#[test]
fn a_seed_gives_one_run_and_nothing_compared_is_no_pass() {
    let run = |seed, stall| simulate(&SHIPPED, &two_copies(0), &pacing(seed, stall));
    assert_eq!(run(7, true), run(7, true));
    assert_ne!(run(7, true).cycles, run(8, true).cycles);
    assert!(run(7, true).cycles > run(7, false).cycles);

    let writes_only = simulate(&SHIPPED, &two_copies(0)[..5], &pacing(1, false));
    assert_eq!((writes_only.passed(), writes_only.failure, writes_only.jobs), (false, None, 5));
}

/// The design that the manual walks through. It shares no logic with the shipped one, so it also checks the layout.
#[test]
fn the_example_design_matches_too() {
    let simulator = build(&Design::from_files(fixture("example.f")));
    configs(10).for_each(|config| check_random_scenes(&simulator, config, 3));
}

#[test]
fn a_read_gives_its_first_beat_after_the_documented_latency() {
    let config = IbcConfig::new(64, ChromaFormat::Monochrome, 10).unwrap();
    let unit = Step::Unit(LumaRect::new(4, 4, 4, 4), &[Component::Y], Some(BlockVector::new(-4, -4)));
    let reset_and_read = &jobs(config, &[Step::Row, unit])[..2];
    // A reset is taken in cycle 0, and holds the next command back for its 64 rows of flags.
    let (reset_cycles, beats) = (64, 4);
    assert_eq!(simulate(&SHIPPED, reset_and_read, &pacing(1, false)).cycles, reset_cycles + 9 + beats);
}
