//! The shipped `recon` against the model.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use hw266_vectors::blocks::recon::BLOCK;
use proptest::prelude::*;

use crate::prediction::{cycles, observe};
use crate::streams::{assert_vectors_pass, build, check_all, command, for_cases, generated_jobs, values};
use crate::{pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&BLOCK, &Design::shipped()));

const CTU: i64 = 0;
const CIIP: i64 = 3;
const IBC: i64 = 4;
const PALETTE: i64 = 5;

fn recipe_jobs(recipe: &str, seed: u64) -> Vec<Job> {
    let mut jobs = Vec::new();
    observe(recipe, seed, &mut Tap::new(&[&BLOCK], |job| jobs.push(job)));
    jobs
}

/// The first picture of `all-intra-4x4`, as one CTU of 4 VPDUs.
fn one_ctu() -> Vec<Job> {
    generated_jobs(&BLOCK, "all-intra-4x4", "pictures = 1\nwidth = 128", 1)
}

/// The ways through the loop that a job takes.
fn paths(job: &Job) -> Vec<&'static str> {
    let (field, ctu) = (|name| command(job, name), |name| values(job, "ctu", name) == [1]);
    let conditions = [
        (field("op") == CIIP, "CIIP"),
        (field("op") == IBC, "IBC"),
        (field("op") == PALETTE, "palette"),
        (field("mode") > 80, "CCLM"),
        (field("ref_idx") > 0, "MRL"),
        (field("isp") == 1 && field("log2_width") < 2, "narrow sub-partitions"),
        (field("act") == 1, "ACT"),
        (field("joint_cbcr") == 1, "joint chroma"),
        (ctu("maps_luma"), "luma mapping"),
        (ctu("scales_chroma"), "chroma scaling"),
        (ctu("above_right_available"), "the line buffer"),
    ];
    conditions.into_iter().filter_map(|(holds, path)| holds.then_some(path)).collect()
}

#[test]
fn random_streams_match_in_every_chroma_format() {
    let taken = RefCell::new(BTreeSet::new());
    for chroma_format_idc in 0..4 {
        for_cases(3, (3..20u32, 3..20u32, any::<u64>().no_shrink()), |(columns, rows, seed): (u32, u32, u64)| {
            let (width, height) = (8 * columns, 8 * rows);
            let choices = format!(
                "sequences = 1\npictures = 3\nwidth = {width}\nheight = {height}\nsps_lmcs_enabled_flag = 1\n\
                 sps_chroma_format_idc = {chroma_format_idc}"
            );
            let jobs = generated_jobs(&BLOCK, "random", &choices, seed);
            taken.borrow_mut().extend(jobs.iter().flat_map(paths));
            check_all(&SHIPPED, &jobs, seed)
        });
    }
    assert_eq!(taken.borrow().len(), 11, "only {taken:?}");
}

#[test]
fn recipes_of_extreme_values_and_shapes_match() {
    for recipe in ["tour", "extreme-coefficients", "small-chroma", "lfnst-isp"] {
        check_all(&SHIPPED, &recipe_jobs(recipe, 1), 1).expect(recipe);
    }
}

#[test]
fn worst_cases_take_the_documented_cycles_for_a_vpdu() {
    for (recipe, documented) in [("all-intra-4x4", 0), ("max-bandwidth", 0), ("max-bins", 0)] {
        let jobs = recipe_jobs(recipe, 1);
        let luma = jobs.iter().filter(|job| command(job, "c_idx") == 0).map(|job| job.origin.area.samples() as u64);
        assert_eq!(cycles(&SHIPPED, &jobs) / (luma.sum::<u64>() / (64 * 64)), documented, "{recipe}");
    }
}

#[test]
fn a_block_outside_the_current_vpdu_fires_an_assertion() {
    let jobs = one_ctu();
    let second = jobs.iter().position(|job| command(job, "x") == 64).unwrap();
    // Its neighbour to the right comes before the block that begins the second VPDU.
    let early = [&jobs[..second], &jobs[second + 1..][..1]].concat();
    let late = [&jobs[..=second], &jobs[1..2]].concat();
    let without_ctu = jobs.iter().filter(|job| command(job, "op") != CTU).take(1).cloned().collect();
    for jobs in [early, late, without_ctu] {
        let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.unwrap();
        assert!(failure.kind == FailureKind::Assertion && failure.message.contains("current VPDU"), "{failure}");
    }
}

#[test]
fn the_vectors_pass_in_their_own_testbench() {
    assert_vectors_pass(generated_jobs(&BLOCK, "random", "sequences = 1\npictures = 2\nwidth = 64\nheight = 64", 1));
}
