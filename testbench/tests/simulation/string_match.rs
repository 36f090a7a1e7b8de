//! The shipped `string_match` against the palette study's model of the circuit.

use std::sync::LazyLock;

use hw266_model::{ChromaFormat, Component, Rect};
use hw266_studies::palette::hardware::Probe;
use hw266_testbench::{Simulator, match_job};
use hw266_vectors::blocks::string_match::{BLOCK, Trial, job};
use hw266_vectors::{Job, Origin};
use proptest::prelude::*;

use crate::prediction::{check_random_runs, cycles, shipped};
use crate::streams::{assert_vectors_pass, command, generated_jobs, values};
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| shipped(&BLOCK, &[]));

const LATENCY: u64 = 5;

fn origin() -> Origin {
    Origin::new(ChromaFormat::Monochrome, Component::Y, Rect::new(8, 4, 4, 4))
}

/// Each candidate is the positions at which it differs from `current`, the bit in which, and those unavailable.
fn probe(current: [u8; 16], coded: u16, leftwards: bool, candidates: &[(u16, u8, u16)]) -> Job {
    let mut probe = Probe::default();
    (probe.current, probe.coded, probe.leftwards) = (current, coded, leftwards);
    for &(differences, bit, unavailable) in candidates {
        let tile = std::array::from_fn(|at| current[at] ^ u8::from(differences >> at & 1 == 1) << bit);
        probe.candidates.push((tile, unavailable));
    }
    match_job(origin(), &probe)
}

#[test]
fn random_tiles_match() {
    let sparse = || any::<[u16; 3]>().prop_map(|[a, b, c]| a & b & c);
    let candidates = prop::collection::vec((sparse(), 0..8u8, prop_oneof![Just(0), sparse()]), 1..9);
    let cases = (any::<[u8; 16]>(), sparse(), any::<bool>(), candidates);
    check_random_runs(&SHIPPED, 12, cases, |case| probe(case.0, case.1, case.2, &case.3));
}

#[test]
fn every_pattern_of_differences_takes_one_cycle() {
    let patterns: Vec<_> = (0..=u16::MAX).map(|differences| (differences, (differences % 7) as u8, 0)).collect();
    // The first commands have one candidate each.
    let (single, rest) = patterns.split_at(100);
    let groups = single.chunks(1).chain(rest.chunks(61));
    let jobs: Vec<_> = groups.map(|group| probe([0x5a; 16], 0, false, group)).collect();
    assert_eq!(cycles(&SHIPPED, &jobs), LATENCY + 65_536);
}

#[test]
fn the_worked_example_matches_and_a_wrong_answer_is_placed() {
    let example = |coded| probe([3; 16], coded, false, &[(0xffff, 0, 0), (1 << 7 | 1 << 9, 7, 0), (1 << 7, 0, 1 << 9)]);
    let (plain, coded) = (example(0), example(1 << 9));
    let answer = |job| ["width", "height", "best"].map(|field| values(job, "extent", field));
    assert_eq!(answer(&plain), [[0, 3, 3], [0, 2, 2], [0, 1, 0]]);
    assert_eq!(answer(&coded), [[0, 3, 3], [0, 4, 4], [0, 1, 0]]);
    assert_passed(&simulate(&SHIPPED, &[plain, coded], &pacing(1, true)));

    let mut trials = [Trial::default(); 6];
    trials[..5].iter_mut().for_each(|trial| trial.unavailable = 1);
    let failure = simulate(&SHIPPED, &[job(origin(), [0; 16], 0, false, &trials)], &pacing(1, false)).failure.unwrap();
    assert!(failure.to_string().contains("beat 5 of extent.widths: expected 0, actual 4"), "{failure}");
}

#[test]
fn the_searches_of_a_stream_match() {
    let jobs = generated_jobs(&BLOCK, "tour", "", 1);
    for field in ["coded", "leftwards"] {
        assert!(jobs.iter().any(|job| command(job, field) != 0), "{field}");
    }
    let widths: Vec<_> = jobs.iter().flat_map(|job| values(job, "extent", "width")).collect();
    assert!((0..=4).all(|width| widths.contains(&width)));
    assert_passed(&simulate(&SHIPPED, &jobs, &pacing(1, true)));
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    assert_vectors_pass([false, true].map(|side| probe([9; 16], 2, side, &[(0x0422, 3, 0), (0, 0, 0x8000)])).into());
}
