//! The shipped `deblock`, `sao`, `alf` and `filter` against the model.

use std::env;
use std::path::Path;
use std::sync::LazyLock;

use hw266_model::input::Stream;
use hw266_model::{Component, Decoder, Options};
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::{Tap, alf, deblock, filter, sao};
use hw266_vectors::layout::Block;
use proptest::prelude::*;

use crate::prediction::{assert_refused, cycles, shipped};
use crate::streams::{assert_vectors_pass, build, check_all, for_cases, generated_jobs, values};
use crate::{assert_passed, build_options, pacing, simulate};

static BLOCKS: [&Block; 4] = [&deblock::BLOCK, &sao::BLOCK, &alf::BLOCK, &filter::BLOCK];
static SHIPPED: LazyLock<[Simulator; 4]> = LazyLock::new(|| BLOCKS.map(|block| build(block, &Design::shipped())));

/// One picture with every filter on.
fn picture_jobs(block: &'static Block, (width, height): (u32, u32), choices: &str) -> Vec<Job> {
    let size =
        format!("portable = 0\npictures = 1\nwidth = {width}\nheight = {height}\nsps_conformance_window_flag = 0");
    generated_jobs(block, "all-filters", &format!("{size}\n{choices}"), 1)
}

/// The samples of the pictures that the jobs work on. Deblocking passes each of them twice.
fn picture_samples(jobs: &[Job]) -> u64 {
    match jobs[0].block.name {
        "deblock" => jobs.iter().map(|job| job.origin.area.samples() as u64).sum::<u64>() / 2,
        _ => jobs.iter().map(Job::samples).sum(),
    }
}

#[test]
fn random_streams_match_in_every_chroma_format() {
    for chroma_format_idc in 0..4 {
        for_cases(4, (1..26u32, 1..26u32, any::<u64>().no_shrink()), |(columns, rows, seed): (u32, u32, u64)| {
            let (width, height) = (8 * columns, 8 * rows);
            let choices = format!(
                "sequences = 1\npictures = 3\nwidth = {width}\nheight = {height}\nportable = 0\n\
                 sps_chroma_format_idc = {chroma_format_idc}\nsps_sao_enabled_flag = 1\nsps_alf_enabled_flag = 1\n\
                 sps_virtual_boundaries_enabled_flag = '0..1'\npps_no_pic_partition_flag = 0"
            );
            let jobs = BLOCKS.map(|block| generated_jobs(block, "random", &choices, seed));
            SHIPPED.iter().zip(jobs).try_for_each(|(simulator, jobs)| check_all(simulator, &jobs, seed))
        });
    }
}

#[test]
fn filter_gives_each_sample_of_a_picture_once() {
    for log2_ctu_size_minus5 in 0..3 {
        let choices = format!("sps_log2_ctu_size_minus5 = {log2_ctu_size_minus5}");
        let jobs = picture_jobs(&filter::BLOCK, (200, 136), &choices);
        let places = |job: &Job| {
            let [c_idx, x, y] = ["c_idx", "x", "y"].map(|field| values(job, "filtered", field));
            (0..x.len()).map(|beat| (c_idx[beat], y[beat], x[beat])).collect::<Vec<_>>()
        };
        let mut given: Vec<_> = jobs.iter().flat_map(places).collect();
        given.sort_unstable();
        let plane = |(c_idx, width, height): (i64, i64, i64)| {
            (0..height).flat_map(move |y| (0..width).step_by(4).map(move |x| (c_idx, y, x)))
        };
        assert!(given.into_iter().eq([(0, 200, 136), (1, 100, 68), (2, 100, 68)].into_iter().flat_map(plane)));
    }
}

#[test]
fn the_worst_case_passes_at_2_samples_a_cycle() {
    for (block, simulator) in BLOCKS.iter().zip(&*SHIPPED) {
        let jobs = generated_jobs(block, "all-filters", "", 1);
        assert!(picture_samples(&jobs) == 3 * 256 * 128 * 3 / 2, "{} is not on everywhere", block.name);
        assert!(picture_samples(&jobs) >= 2 * cycles(simulator, &jobs), "{}", block.name);
    }
}

/// `HW266_STREAMS` is the folder of the conformance streams.
#[test]
#[ignore = "needs streams: part of make filter-rate"]
fn conformance_streams_pass_at_2_5_samples_a_cycle() {
    let folder = env::var_os("HW266_STREAMS").expect("HW266_STREAMS names the folder of the conformance streams");
    for name in ["RPL_A_ERICSSON_2", "ISP_A_HHI_3", "CTU_A_MediaTek_4", "LFNST_A_LGE_4"] {
        let (mut options, mut jobs) = (Options::default(), Vec::new());
        options.max_pictures = Some(3);
        let stream = Stream::open(Path::new(&folder).join(format!("{name}.bit"))).expect(name);
        let (mut decoder, mut tap) = (Decoder::new(stream, options), Tap::new(&BLOCKS, |job| jobs.push(job)));
        while decoder.next_event(&mut tap).unwrap().is_some() {}
        for (&block, simulator) in BLOCKS.iter().zip(&*SHIPPED) {
            let jobs: Vec<Job> = jobs.iter().filter(|job| job.block == block).cloned().collect();
            let rate = picture_samples(&jobs) as f64 / cycles(simulator, &jobs) as f64;
            println!("{name}: {}: {rate:.2} samples a cycle", block.name);
            assert!(rate >= 2.5, "{name}: {}", block.name);
        }
    }
}

#[test]
fn the_smallest_memories_take_a_high_picture_unless_it_has_columns_of_tiles() {
    let parameters = [("MaxBitDepth", 8), ("MaxChromaFormatIdc", 1), ("MaxWidth", 128), ("MaxTiledHeight", 128)];
    let simulator = shipped(&filter::BLOCK, &parameters);
    let jobs = |size, choices: &str| picture_jobs(&filter::BLOCK, size, &format!("sps_bitdepth_minus8 = 0\n{choices}"));
    for ctu_size in 0..3 {
        check_all(&simulator, &jobs((128, 328), &format!("sps_log2_ctu_size_minus5 = {ctu_size}")), 1).unwrap();
    }
    let tiles = "pps_no_pic_partition_flag = 0\npps_num_exp_tile_columns_minus1 = 0\npps_tile_column_width_minus1 = 1\n\
                 pps_num_exp_tile_rows_minus1 = 0\npps_tile_row_height_minus1 = 'max'";
    check_all(&simulator, &jobs((128, 128), tiles), 1).unwrap();
    let failure = simulate(&simulator, &jobs((128, 160), tiles), &pacing(1, false)).failure.unwrap();
    assert!(failure.kind == FailureKind::Assertion && failure.message.contains("MaxTiledHeight"), "{failure}");
    assert_refused(&simulator, jobs((136, 32), "").remove(0), "beyond this instance's parameters");
}

#[test]
fn a_wider_datapath_matches() {
    let jobs = generated_jobs(&filter::BLOCK, "random", "sps_alf_enabled_flag = 1\nsps_lmcs_enabled_flag = 1", 3);
    check_all(&shipped(&filter::BLOCK, &[("MaxBitDepth", 16)]), &jobs, 1).unwrap();
}

#[test]
fn a_mismatch_names_the_plane_and_the_sample() {
    let folder = tempfile::tempdir().unwrap();
    hw266_hdl::export(folder.path(), hw266_hdl::Existing::Replace).unwrap();
    let path = folder.path().join("alf/hw266_alf_core.sv");
    let (source, right) = (std::fs::read_to_string(&path).unwrap(), "16'(out_samples[lane])");
    let wrong =
        format!("{right} ^ 16'(out_position.c_idx[1] && out_position.x == 4 && out_position.y == 9 && lane == 2)");
    std::fs::write(&path, source.replace(right, &wrong)).unwrap();
    let mut options = build_options();
    options.unoptimised = true;
    let simulator = Simulator::build(&alf::BLOCK, &Design::from_files(folder.path().join("alf.f")), &options).unwrap();

    let failure = simulate(&simulator, &picture_jobs(&alf::BLOCK, (32, 32), ""), &pacing(1, false)).failure.unwrap();
    let places: Vec<_> = failure.differences.iter().map(|it| (it.component, it.x, it.y)).collect();
    assert_eq!(places, [(Component::Cr, 6, 9)]);
    assert!(failure.to_string().contains("Cr (6, 9) filtered.samples"), "{failure}");
}

#[test]
fn an_area_of_sao_takes_a_cycle_for_each_cell_and_its_ring() {
    const LATENCY: u64 = 6;
    let jobs = picture_jobs(&sao::BLOCK, (64, 32), "");
    assert_passed(&simulate(&SHIPPED[1], &jobs, &pacing(1, true)));
    assert_eq!(cycles(&SHIPPED[1], &jobs), LATENCY + 2 * (10 * 10 + 2 * 6 * 6));
}

#[test]
fn exported_sets_pass_in_their_own_testbench() {
    for block in [&sao::BLOCK, &filter::BLOCK] {
        assert_vectors_pass(picture_jobs(block, (40, 40), ""));
    }
}
