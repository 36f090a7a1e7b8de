//! The shipped `recon` against the model.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::env;
use std::path::Path;
use std::sync::LazyLock;

use hw266_model::input::Stream;
use hw266_model::{Decoder, Options};
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use hw266_vectors::blocks::recon::BLOCK;
use proptest::prelude::*;

use crate::prediction::{cycles, observe, shipped};
use crate::streams::{assert_vectors_pass, build, check_all, command, for_cases, generated_jobs, values};
use crate::{assert_passed, build_options, pacing, simulate};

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
        for_cases(6, (3..20u32, 3..20u32, any::<u64>().no_shrink()), |(columns, rows, seed): (u32, u32, u64)| {
            let (width, height) = (8 * columns, 8 * rows);
            let choices = format!(
                "sequences = 1\npictures = 3\nwidth = {width}\nheight = {height}\nsps_lmcs_enabled_flag = 1\n\
                 portable = 0\nsps_log2_ctu_size_minus5 = {{ 0 = 2, '1..2' = 1 }}\nsps_chroma_format_idc = {chroma_format_idc}"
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
    for (recipe, documented) in [("all-intra-4x4", 6000), ("max-bins", 2700), ("max-bandwidth", 1750)] {
        let jobs = recipe_jobs(recipe, 1);
        let luma = jobs.iter().filter(|job| command(job, "c_idx") == 0).map(|job| job.origin.area.samples() as u64);
        let measured = cycles(&SHIPPED, &jobs) / (luma.sum::<u64>() / (64 * 64));
        // The modes are drawn at random.
        assert!(measured.abs_diff(documented) <= documented / 20, "{recipe}: {measured}");
    }
}

#[test]
#[ignore = "it needs the conformance streams: make recon-rate STREAMS=DIR"]
fn conformance_streams_pass_at_2_samples_a_cycle() {
    let folder = env::var_os("HW266_STREAMS").expect("HW266_STREAMS names the folder of the conformance streams");
    for name in ["IBC_A_Tencent_2", "CIIP_A_MediaTek_4", "LFNST_A_LGE_4", "ISP_B_HHI_3"] {
        let mut options = Options::default();
        options.max_pictures = Some(3);
        let stream = Stream::open(Path::new(&folder).join(format!("{name}.bit"))).expect(name);
        let (mut decoder, mut run) = (Decoder::new(stream, options), SHIPPED.start(&pacing(1, false)).unwrap());
        let mut last_picture = 0;
        let mut tap = Tap::new(&[&BLOCK], |job| {
            last_picture = job.origin.picture;
            run.push(&job);
        });
        while decoder.next_event(&mut tap).unwrap().is_some() {}
        let report = run.finish().unwrap();
        assert_passed(&report);
        let (samples, cycles) = (report.samples, report.cycles);
        println!("{name}: {samples} samples in {cycles} cycles: {:.2} a cycle", samples as f64 / cycles as f64);
        assert!(last_picture == 2 && samples >= 2 * cycles, "{name}");
    }
}

/// The cycles up to the end of each of the 4 planar blocks of an 8x8 picture.
fn ends_of_planar_blocks(simulator: &Simulator) -> Vec<u64> {
    let off = ["sps_mip", "sps_isp", "sps_mrl", "sps_bdpcm", "sps_lmcs"].map(|tool| format!("{tool}_enabled_flag = 0"));
    let plain = "pictures = 1\nwidth = 8\nheight = 8\nsps_chroma_format_idc = 0\ntu_y_coded_flag = 0\n\
                 sps_bitdepth_minus8 = 0\nintra_luma_mpm_flag = 1\nintra_luma_not_planar_flag = 0";
    let jobs = generated_jobs(&BLOCK, "all-intra-4x4", &format!("{plain}\n{}", off.join("\n")), 1);
    (1..jobs.len()).map(|last| cycles(simulator, &jobs[..=last])).collect()
}

#[test]
fn blocks_that_predict_from_each_other_take_the_documented_cycles() {
    assert_eq!(ends_of_planar_blocks(&SHIPPED), [25, 45, 64, 83]);
}

#[test]
fn the_smallest_parameters_match_and_cost_cycles() {
    let parameters = [
        ("MaxBitDepth", 8),
        ("MaxWidth", 128),
        ("QueuedSteps", 2),
        ("QueuedBlocks", 4),
        ("ResidualBeats", 32),
        ("EarlyEdges", 0),
    ];
    let smallest = shipped(&BLOCK, &parameters);
    let fitting = "sequences = 1\npictures = 3\nwidth = 128\nheight = 72\nsps_bitdepth_minus8 = 0";
    let jobs: Vec<_> = (1..=2).flat_map(|seed| generated_jobs(&BLOCK, "random", fitting, seed)).collect();
    check_all(&smallest, &jobs, 1).unwrap();
    assert!(cycles(&smallest, &jobs) > cycles(&SHIPPED, &jobs));
    assert_eq!(ends_of_planar_blocks(&smallest), [25, 45, 66, 86]);

    let too_deep = simulate(&smallest, &one_ctu(), &pacing(1, false)).failure.unwrap();
    assert!(too_deep.message.contains("beyond this instance's parameters"), "{too_deep}");
}

#[test]
fn a_parameter_out_of_its_range_is_refused_by_name() {
    let wrong =
        [("MaxWidth", 1920), ("QueuedSteps", 32), ("QueuedBlocks", 64), ("ResidualBeats", 4096), ("EarlyEdges", 2)];
    let mut design = Design::shipped();
    design.parameters.extend(wrong.map(|(name, value)| (name.into(), value)));
    let refusal = Simulator::build(&BLOCK, &design, &build_options()).unwrap_err().to_string();
    assert!(wrong.iter().all(|(name, _)| refusal.contains(&format!("{name} must be"))), "{refusal}");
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
