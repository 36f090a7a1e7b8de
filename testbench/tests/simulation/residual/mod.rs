//! The shipped `residual` against the model.

mod cases;

use std::sync::LazyLock;

use hw266_model::jobs::residual::{Coding, JointChroma, TrType};
use hw266_model::{Component, Decoder, Options, View};
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::blocks::Tap;
use hw266_vectors::blocks::residual::{BLOCK, Sequencer};
use hw266_vectors::{Job, streams};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use self::cases::{Case, DCT2, Fill, SKIPS, any_case, codings, greatest_qp, jobs, sizes};
use crate::streams::assert_vectors_pass;
use crate::{assert_passed, build_options, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&Design::shipped()));

fn build(design: &Design) -> Simulator {
    Simulator::build(&BLOCK, design, &build_options()).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_match(simulator: &Simulator, jobs: &[Job]) {
    for stall in [false, true] {
        let report = simulate(simulator, jobs, &pacing(1, stall));
        assert_passed(&report);
        assert_eq!((report.jobs, report.samples), (jobs.len() as u64, jobs.iter().map(Job::samples).sum()));
    }
}

fn check_random_blocks(simulator: &Simulator, max_bit_depth: u32, cases: u32) {
    let rng_seed = RngSeed::Fixed(max_bit_depth.into());
    let settings = ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() };
    let runs = (prop::collection::vec(any_case(max_bit_depth), 1..200), any::<bool>(), any::<u64>().no_shrink());
    let outcome = TestRunner::new(ProptestConfig { max_shrink_iters: 600, ..settings }).run(&runs, |run| {
        let (cases, stall, seed) = run;
        let report = simulate(simulator, &jobs(&cases), &pacing(seed, stall));
        prop_assert!(report.failure.is_none(), "{}", report.failure.unwrap());
        prop_assert_eq!(report.samples, cases.iter().map(Case::samples).sum::<u64>());
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

fn every_size_and_coding() -> impl Iterator<Item = Case> {
    sizes().into_iter().flat_map(|size| codings(size).into_iter().map(move |coding| Case::dense(size, coding)))
}

/// The greatest sums and products that a bit depth allows, with the joint residual that negates them.
fn extremes(bit_depth: u32) -> Vec<Case> {
    let fills = [Fill::Constant(i16::MIN), Fill::Constant(i16::MAX), Fill::Extremes];
    let squares = every_size_and_coding().filter(|case| matches!(case.size, (2, 2) | (4, 4) | (32, 32) | (64, 1)));
    let extreme = |case: Case, fill, qp| Case {
        fill,
        bit_depth,
        qp,
        dependent_quantisation: true,
        matrix: (!SKIPS.contains(&case.coding)).then_some((8, 0)),
        component: Component::Cb,
        joint: Some(JointChroma::new(true, false)),
        ..case
    };
    let at_both_qps = |case, fill| [0, greatest_qp(bit_depth)].map(|qp| extreme(case, fill, qp));
    squares.flat_map(|case| fills.map(|fill| at_both_qps(case, fill))).flatten().collect()
}

#[test]
fn random_blocks_match() {
    check_random_blocks(&SHIPPED, 10, 16);
}

#[test]
fn every_size_matches_with_every_transform() {
    assert_match(&SHIPPED, &jobs(&every_size_and_coding().collect::<Vec<_>>()));
}

#[test]
fn every_lfnst_mode_and_kernel_matches() {
    let kernels = (-14..=80).flat_map(|mode| [1, 2].map(|index| Coding::Lfnst(index, mode)));
    let cases = kernels.flat_map(|coding| [(4, 4), (4, 8), (8, 8), (16, 8)].map(|size| Case::dense(size, coding)));
    assert_match(&SHIPPED, &jobs(&cases.collect::<Vec<_>>()));
}

#[test]
fn every_qp_and_matrix_matches() {
    let mut cases = Vec::new();
    for (qp, dependent_quantisation) in (0..=greatest_qp(10)).flat_map(|qp| [(qp, false), (qp, true)]) {
        let blocks = [Case::dense((4, 4), DCT2), Case::dense((4, 8), DCT2), Case::dense((4, 4), Coding::Skip)];
        let fill = Fill::Noise(14 - qp / 6);
        cases.extend(blocks.map(|case| Case { qp, dependent_quantisation, fill, seed: qp, ..case }));
    }
    // All are loaded before any is used again, and then each is replaced.
    for (seed, size) in [(1, (8, 8)), (1, (16, 2)), (1, (1, 16)), (2, (8, 32))] {
        cases.extend((0..28).map(|id| Case {
            matrix: Some((id, seed)),
            fill: Fill::Noise(6),
            ..Case::dense(size, DCT2)
        }));
    }
    assert_match(&SHIPPED, &jobs(&cases));
}

#[test]
fn extreme_levels_match() {
    assert_match(&SHIPPED, &jobs(&extremes(10)));
}

#[test]
fn the_embedded_tour_matches() {
    let mut jobs = Vec::new();
    let mut decoder = Decoder::new(streams::TOUR.open().unwrap(), Options::default());
    let mut tap = Tap::new(&[&BLOCK], |job| jobs.push(job));
    while decoder.next_event(&mut tap).unwrap().is_some() {}
    assert_match(&SHIPPED, &jobs);
}

#[test]
fn parameters_give_16_bits_and_short_queues() {
    let mut design = Design::shipped();
    design.parameters.extend([("MaxBitDepth".into(), 16), ("QueuedBlocks".into(), 4)]);
    let simulator = build(&design);
    check_random_blocks(&simulator, 16, 4);
    assert_match(&simulator, &jobs(&extremes(16)));
}

fn cycles(jobs: &[Job]) -> u64 {
    let report = simulate(&SHIPPED, jobs, &pacing(1, false));
    assert_passed(&report);
    report.cycles
}

/// The cycles for each block in a long run of `case`, rounded up.
fn period(case: Case) -> u64 {
    // As many blocks as the queues hold, so that a gap after every few blocks shows too.
    let count = (8192 / case.samples()).clamp(3, 16);
    let job = jobs(&[case]).remove(0);
    let run = |blocks| cycles(&vec![job.clone(); blocks as usize]);
    (run(2 * count) - run(count)).div_ceil(count)
}

#[test]
fn full_blocks_from_4x4_up_follow_one_another_at_2_samples_a_cycle() {
    // The DCT-8 has the timing of the DST-7.
    let has_dct8 = |coding| matches!(coding, Coding::Separable(TrType::Dct8, _) | Coding::Separable(_, TrType::Dct8));
    for case in every_size_and_coding().filter(|case| case.size.0.min(case.size.1) >= 4 && !has_dct8(case.coding)) {
        let period = period(case);
        assert!((case.samples() / 4..=case.samples() / 2).contains(&period), "{period} cycles for {case:?}");
    }
}

#[test]
fn a_corner_of_8x8_gives_4_samples_a_cycle() {
    for size in sizes().into_iter().filter(|&(width, height)| width.min(height) >= 4) {
        let case = Case { corner: (8, 8), ..Case::dense(size, DCT2) };
        assert_eq!(period(case), case.samples() / 4, "{size:?}");
    }
}

#[test]
fn thin_blocks_take_the_documented_cycles() {
    let periods = [(2, 2), (2, 8), (8, 2), (2, 32), (32, 2), (1, 16), (16, 1), (1, 64), (64, 1)];
    assert_eq!(periods.map(|size| period(Case::dense(size, DCT2))), [2, 8, 8, 32, 32, 16, 16, 32, 32]);
}

#[test]
fn large_and_small_blocks_in_turn_take_the_documented_cycles() {
    let turn = [vec![Case::dense((32, 32), DCT2)], vec![Case::dense((4, 4), DCT2); 16]].concat();
    let run = |turns| cycles(&jobs(&turn.repeat(turns)));
    assert_eq!((run(8) - run(4)) / 4, 1062);
}

#[test]
fn a_block_alone_takes_the_documented_cycles() {
    let alone = |side, coding| cycles(&jobs(&[Case::dense((side, side), coding)]));
    let blocks = [(4, DCT2), (4, Coding::Lfnst(1, 0)), (8, DCT2), (16, DCT2), (32, DCT2), (64, DCT2)];
    assert_eq!(blocks.map(|(side, coding)| alone(side, coding)), [50, 53, 87, 235, 1327, 3383]);
}

#[test]
fn what_the_standard_forbids_fires_an_assertion() {
    let block = Case::dense((4, 4), DCT2);
    let without_its_matrix = jobs(&[Case { matrix: Some((2, 1)), ..block }]).split_off(1);
    let lfnst = Case::dense((8, 8), Coding::Lfnst(1, 0)).parameters();
    let lfnst_with_8_columns = lfnst.run(View::packed(&[1; 8], 8, 1), |work| Sequencer::default().jobs(work).collect());
    for (jobs, words) in [
        (jobs(&[Case { bit_depth: 11, ..block }]), "beyond this instance's parameters"),
        (jobs(&[Case { qp: greatest_qp(10) + 1, ..block }]), "qP is above"),
        (jobs(&[Case { corner: (0, 0), coding: Coding::Lfnst(1, 0), ..block }]), "no transform has this size"),
        (jobs(&[Case { fill: Fill::Noise(17), ..block }]), "more than 16 bits"),
        (jobs(&[Case::dense((64, 4), Coding::Skip)]), "no transform has this size"),
        (jobs(&[Case::dense((1, 16), Coding::Skip)]), "transform skip needs sides"),
        (lfnst_with_8_columns, "the LFNST needs"),
        (without_its_matrix, "only one that is loaded"),
    ] {
        let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.expect(words);
        assert!(failure.kind == FailureKind::Assertion && failure.message.contains(words), "{failure}");
    }
}

#[test]
fn exported_vectors_pass_in_their_own_testbench() {
    let small = every_size_and_coding().filter(|case| case.samples() <= 64);
    let scaled = Case { matrix: Some((14, 1)), ..Case::dense((16, 16), DCT2) };
    assert_vectors_pass(jobs(&small.chain([scaled]).collect::<Vec<_>>()));
}
