//! Each way in which a design can go wrong ends in the right verdict, and in a waveform that opens.

use std::process::Command;
use std::sync::{LazyLock, Mutex};

use hw266_model::{Component, Rect};
use hw266_testbench::{Design, Failure, FailureKind, PowerUp, Simulator};
use hw266_vectors::blocks::ibc::BLOCK;

use crate::{assert_passed, build_options, fixture, pacing, simulate, two_copies};

/// In the order of `fault_e` in `faulty_ibc.sv`.
#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    WrongSample,
    WrongFlag,
    Silent,
    Deaf,
    Extra,
    ValidFalls,
    BeatChanges,
    WaitsForReady,
    FlagLacksReset,
    Finish,
    Stop,
    Fatal,
    InnerHandshake,
    CombinationalLoop,
    ZeroTimeLoop,
    Crash,
}

static FAULTY: LazyLock<Simulator> = LazyLock::new(|| {
    let mut options = build_options();
    options.waves = true;
    Simulator::build(&BLOCK, &Design::from_files(fixture("faulty.f")), &options).unwrap_or_else(|it| panic!("{it}"))
});

fn jobs_with(fault: Fault) -> Vec<hw266_vectors::Job> {
    two_copies(128 * fault as i32)
}

#[track_caller]
fn failure(fault: Fault, stall: bool, kind: FailureKind, words: &str) -> Failure {
    let folder = tempfile::tempdir().unwrap();
    let waves = folder.path().join("the \"run\".fst");
    let mut options = pacing(1, stall);
    options.waves = Some(waves.clone());
    let report = simulate(&FAULTY, &[jobs_with(fault).as_slice(); 8].concat(), &options);
    assert!(!report.passed());
    let failure = report.failure.unwrap();
    assert!(failure.kind == kind && failure.to_string().contains(words), "{fault:?}: {failure}");

    if kind != FailureKind::Crash {
        let dump = Command::new("fst2vcd").arg(&waves).output().expect("fst2vcd, of GTKWave, is installed");
        let text = String::from_utf8_lossy(&dump.stdout);
        let last_time: u64 = text.lines().rev().find_map(|line| line.strip_prefix('#')?.parse().ok()).unwrap();
        assert!(dump.status.success() && text.contains("pred_valid_o"), "{fault:?}");
        assert!(last_time >= 10 * failure.cycle, "{fault:?}: the waveform ends early, at {last_time}");
    }
    failure
}

#[test]
fn without_a_fault_it_passes_and_its_messages_arrive_once() {
    static MESSAGES: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let mut options = pacing(1, true);
    options.on_message = Some(|line| MESSAGES.lock().unwrap().push(line.into()));
    assert_passed(&simulate(&FAULTY, &jobs_with(Fault::None), &options));
    assert_eq!(*MESSAGES.lock().unwrap(), ["the first prediction"]);
}

#[test]
fn a_wrong_value_is_located() {
    // Luma has 64 beats, so beat 70 is the first of row 3 of the 8x8 Cb block.
    let wrong = failure(Fault::WrongSample, true, FailureKind::Mismatch, "Cb (82, 3) pred.samples: expected");
    let (origin, [difference]) = (wrong.origin.unwrap(), wrong.differences.as_slice()) else { panic!("{wrong}") };
    assert_eq!((origin.component, origin.area), (Component::Cb, Rect::new(80, 0, 8, 8)));
    assert_eq!(difference.actual, difference.expected ^ 1);
    assert!(wrong.command.unwrap().contains("op=read c_idx=1"));

    failure(Fault::WrongFlag, false, FailureKind::Mismatch, "Y (288, 16) pred.illegal: expected 1, actual 0");
}

#[test]
fn the_watchdog_ends_a_hang() {
    failure(Fault::Silent, false, FailureKind::Hang, "no transfer for 20000 cycles; beat 5 of `pred` is missing");
    failure(Fault::Deaf, false, FailureKind::Hang, "beat 0 of `cmd` is not taken");
    failure(Fault::WaitsForReady, true, FailureKind::Hang, "of `pred` is missing");
}

#[test]
fn a_late_extra_output_fails() {
    failure(Fault::Extra, false, FailureKind::ExtraOutput, "pred_valid_o is high when no output is due");
}

#[test]
fn handshake_assertions_fire() {
    failure(Fault::ValidFalls, true, FailureKind::Handshake, "pred_valid_o fell before pred_ready_i");
    failure(Fault::BeatChanges, true, FailureKind::Handshake, "pred_o changed before pred_ready_i");
    failure(Fault::InnerHandshake, false, FailureKind::Assertion, "u_inner.valid_held: valid fell before ready");
}

#[test]
fn a_register_without_reset_fails_whatever_the_seed() {
    let start_of_failure = |seed| {
        let report = simulate(&FAULTY, &jobs_with(Fault::FlagLacksReset), &pacing(seed, false));
        report.failure.unwrap_or_else(|| panic!("seed {seed} passed")).power_up
    };
    let starts: Vec<PowerUp> = (0..16).map(start_of_failure).collect();
    assert!(starts.contains(&PowerUp::Random) && starts.contains(&PowerUp::Ones), "{starts:?}");
}

#[test]
fn a_design_that_ends_the_simulation_gets_a_verdict() {
    failure(Fault::Finish, false, FailureKind::Stopped, "called $finish at");
    failure(Fault::Stop, false, FailureKind::Assertion, "faulty_ibc.sv:");
    failure(Fault::Fatal, false, FailureKind::Assertion, "out of order");
    failure(Fault::CombinationalLoop, false, FailureKind::Stopped, "combinational loop");
    failure(Fault::Crash, false, FailureKind::Crash, "SIGABRT");
}

#[test]
fn a_loop_in_zero_time_gets_a_verdict() {
    failure(Fault::ZeroTimeLoop, false, FailureKind::Hang, "the cycle never ends");
}

#[test]
fn a_failure_is_seen_without_pushing_every_job() {
    let (mut run, jobs) = (FAULTY.start(&pacing(1, false)).unwrap(), jobs_with(Fault::WrongSample));
    // The queue is bounded, so this cannot get far ahead of the simulator.
    let stopped = jobs.iter().cycle().take(10_000_000).any(|job| {
        run.push(job);
        run.has_failed()
    });
    assert!(stopped);
    assert_eq!(run.finish().unwrap().mismatches(), 1);
}
