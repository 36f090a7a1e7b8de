//! The shipped `palette` against the model.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::palette::BLOCK;
use proptest::prelude::*;

use crate::palette_cases::slices;
use crate::streams::{assert_vectors_pass, build, check_all, command, for_cases, generated_jobs, values};
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&BLOCK, &Design::shipped()));

const RESET: i64 = 0;
const RESTORE: i64 = 2;
const UNIT: i64 = 3;
const LATENCY: u64 = 7;

const EXTREMES: &str = "
    portable = 0
    max_saturated_percent = 100
    sps_log2_ctu_size_minus5 = { 0 = 2, '1..2' = 1 }
    sps_entropy_coding_sync_enabled_flag = 'min..max'
    sps_min_qp_prime_ts = 0
    pps_init_qp_minus26 = { min = 1, max = 1, 'min..max' = 2 }
    palette_predictor_run = { 0 = 8, 1 = 1, '2..5' = 3, 'min..max' = 1, max = 1 }
    new_palette_entries = { min = 1, max = 1, 'min..max' = 6 }
    palette_idx_idc = { min = 1, max = 1, 'min..max' = 2 }
    palette_escape_val = { min = 1, max = 1, '1..15' = 3, 'min..max' = 3 }
    run_copy_flag = 'min..max'";

/// One picture of one slice and one tile, in 4:4:4 with a single tree.
fn plain_picture(choices: &str) -> Vec<Job> {
    let plain = "
        sequences = 1
        pictures = 1
        width = 96
        height = 96
        max_saturated_percent = 100
        sps_chroma_format_idc = 3
        sps_log2_ctu_size_minus5 = 0
        sps_log2_min_luma_coding_block_size_minus2 = 0
        sps_qtbtt_dual_tree_intra_flag = 0
        sps_ibc_enabled_flag = 0
        sps_subpic_info_present_flag = 0
        pps_no_pic_partition_flag = 1
        first_picture_type = 0
        pred_mode_plt_flag = 1";
    generated_jobs(&BLOCK, "palette", &format!("{plain}\n{choices}"), 1)
}

fn without_wavefronts() -> Vec<Job> {
    plain_picture("sps_entropy_coding_sync_enabled_flag = 0")
}

fn with_wavefronts() -> Vec<Job> {
    plain_picture("sps_entropy_coding_sync_enabled_flag = 1")
}

fn reuse_flags(job: &Job) -> u64 {
    values(job, "cmd", "reuse_flags").iter().rev().fold(0, |flags, &word| flags << 32 | word as u64)
}

fn palette_size(job: &Job) -> u64 {
    u64::from(reuse_flags(job).count_ones()) + command(job, "num_signalled") as u64
}

/// The cases that the random streams have to reach in a job's chroma format, and whether the job is one.
fn corners(job: &Job) -> Vec<(&'static str, bool)> {
    let is_unit = command(job, "op") == UNIT;
    let (transposed, bit_depth) = (command(job, "transpose") == 1, command(job, "bit_depth"));
    let (escapes, copies_above) = (values(job, "escape", "value"), values(job, "run", "copy_above").contains(&1));
    let (format, tree) = (command(job, "chroma_format_idc"), command(job, "tree"));
    let mut corners = vec![
        ("restore", command(job, "op") == RESTORE),
        ("copy above", copies_above && !transposed),
        ("copy from the left", copies_above && transposed),
        ("no runs", is_unit && values(job, "run", "run_copy").is_empty()),
        ("empty palette", is_unit && palette_size(job) == 0),
        ("full palette", palette_size(job) == 31),
        ("last entry reused", reuse_flags(job) >> 62 == 1),
        ("greatest escape", escapes.contains(&((1 << bit_depth) - 1))),
        ("greatest qP", !escapes.is_empty() && command(job, "qp") == 63 + 6 * (bit_depth - 8)),
        ("8 bits", bit_depth == 8),
        ("10 bits", bit_depth == 10),
    ];
    corners.extend((format > 0).then_some(("chroma tree", tree == 2)));
    let local_dual_tree = tree == 1 && command(job, "dual_tree") == 0;
    corners.extend(matches!(format, 1 | 2).then_some(("local dual tree", local_dual_tree)));
    corners
}

fn check_random_units(simulator: &Simulator, max_bit_depth: u32, cases: u32) {
    let runs = (prop::collection::vec(slices(max_bit_depth), 1..5), any::<u64>().no_shrink());
    for_cases(cases, runs, |(slices, seed)| {
        check_all(simulator, &slices.iter().flat_map(|slice| slice.jobs()).collect::<Vec<_>>(), seed)
    });
}

#[test]
fn random_units_match() {
    check_random_units(&SHIPPED, 10, 16);
}

#[test]
fn random_streams_match_in_every_chroma_format() {
    for chroma_format_idc in 0..4 {
        let (all, reached) = (RefCell::new(BTreeSet::new()), RefCell::new(BTreeSet::new()));
        // A failure shrinks to few and small pictures.
        let streams = (1..=2, 8..=160, 8..=128, any::<u64>().no_shrink());
        for_cases(16, streams, |(pictures, width, height, seed)| {
            let format = format!("sps_chroma_format_idc = {chroma_format_idc}\nwidth = {width}\nheight = {height}");
            let jobs = generated_jobs(&BLOCK, "palette", &format!("{format}\npictures = {pictures}\n{EXTREMES}"), seed);
            for job in &jobs {
                for (name, hit) in corners(job) {
                    all.borrow_mut().insert(name);
                    reached.borrow_mut().extend(hit.then_some(name));
                }
            }
            check_all(&SHIPPED, &jobs, seed)
        });
        assert_eq!(reached, all, "chroma_format_idc {chroma_format_idc}");
    }
}

#[test]
fn units_follow_each_other_at_a_position_a_cycle() {
    let tight = "
        sps_entropy_coding_sync_enabled_flag = 0
        sps_max_mtt_hierarchy_depth_intra_slice_luma = 4
        sps_partition_constraints_override_enabled_flag = 0
        num_signalled_palette_entries = 'max'
        [blocks.'64..max']
        split_cu_flag = 1
        [blocks.'16..32']
        split_cu_flag = 0";
    let (mixed, tight) = (without_wavefronts(), plain_picture(tight));
    let is_worst = |job: &Job| job.origin.area.samples() == 32 && palette_size(job) == 31;
    assert!(tight.windows(8).any(|jobs| jobs.iter().all(is_worst)));
    for jobs in [mixed, tight] {
        let (report, units) = (simulate(&SHIPPED, &jobs[1..], &pacing(1, false)), &jobs[1..]);
        assert_passed(&report);
        let positions: usize = units.iter().map(|job| job.origin.area.samples()).sum();
        assert_eq!(report.cycles, LATENCY + palette_size(&units[0]) + positions as u64);
    }
}

#[test]
fn a_unit_gives_its_first_sample_after_the_documented_latency() {
    let jobs = plain_picture("palette_predictor_run = 1");
    for unit in jobs.iter().filter(|job| command(job, "op") == UNIT).take(8) {
        let report = simulate(&SHIPPED, std::slice::from_ref(unit), &pacing(1, false));
        assert_passed(&report);
        assert_eq!(report.cycles - unit.origin.area.samples() as u64, LATENCY + palette_size(unit));
    }
}

#[test]
fn parameters_widen_colours_and_leave_out_wavefronts() {
    let mut design = Design::shipped();
    design.parameters.extend([("MaxBitDepth".into(), 16), ("Wavefronts".into(), 0)]);
    let simulator = build(&BLOCK, &design);
    check_random_units(&simulator, 16, 8);

    let failure = simulate(&simulator, &with_wavefronts(), &pacing(1, false)).failure.unwrap();
    assert!(failure.message.contains("beyond this instance's parameters"), "{failure}");
}

#[test]
fn reusing_an_entry_after_a_reset_fires_an_assertion() {
    let mut jobs = without_wavefronts();
    assert_eq!(command(&jobs[0], "op"), RESET);
    let reuser = jobs.iter().position(|job| reuse_flags(job) != 0).unwrap();
    jobs.insert(reuser, jobs[0].clone());
    let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.unwrap();
    assert!(failure.message.contains("an entry that the predictor does not have"), "{failure}");
}

#[test]
fn a_lost_restore_is_reported_at_the_sample_that_it_spoils() {
    let mut jobs = with_wavefronts();
    jobs.retain(|job| command(job, "op") != RESTORE);
    let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.unwrap();
    assert_eq!(failure.kind, FailureKind::Mismatch);
    let job = jobs.iter().find(|job| Some(job.origin) == failure.origin).unwrap();
    for found in &failure.differences {
        let [xs, ys, samples] = ["x", "y", found.field].map(|field| values(job, found.channel, field));
        let beat = xs.iter().zip(&ys).position(|place| place == (&found.x.into(), &found.y.into())).unwrap();
        assert_eq!(samples[beat], found.expected);
    }
    assert!(failure.differences.iter().any(|it| it.y > job.origin.area.y) && failure.to_string().contains("CbCr ("));
}

#[test]
fn the_vectors_pass_in_their_own_testbench() {
    assert_vectors_pass(with_wavefronts());
}
