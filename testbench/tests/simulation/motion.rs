//! The shipped `motion` against the model.

use std::sync::LazyLock;

use hw266_testbench::{Design, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::motion::BLOCK;

use crate::streams::{assert_vectors_pass, build, check_all, generated_jobs, values};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&BLOCK, &Design::shipped()));

fn distinct(jobs: &[Job], channel: &str, field: &str) -> usize {
    let values: std::collections::BTreeSet<_> = jobs.iter().flat_map(|job| values(job, channel, field)).collect();
    values.len()
}

#[test]
fn every_mode_matches_in_every_size_of_ctu() {
    for size in 0..3 {
        let choices = format!("sps_log2_ctu_size_minus5 = {size}\nsps_ibc_enabled_flag = 1");
        let jobs: Vec<_> = (1..=4).flat_map(|seed| generated_jobs(&BLOCK, "inter-shapes", &choices, seed)).collect();
        assert_eq!((distinct(&jobs, "cmd", "op"), distinct(&jobs, "inter", "kind")), (13, 5));
        check_all(&SHIPPED, &jobs, size + 1).unwrap();
    }
}

#[test]
fn neighbours_end_at_tiles_slices_and_merge_regions() {
    let choices = "pictures = 3\nwidth = 168\nheight = 104\nsps_log2_ctu_size_minus5 = 0\n\
                   pps_no_pic_partition_flag = 0\nsps_log2_parallel_merge_level_minus2 = '1..3'";
    for seed in 1..=6 {
        check_all(&SHIPPED, &generated_jobs(&BLOCK, "inter-shapes", choices, seed), seed).unwrap();
    }
}

#[test]
fn the_longest_vectors_wrap_clip_and_scale_as_in_the_model() {
    let choices = "portable = 0\nwidth = 64\nheight = 64\nmax_saturated_percent = 100\npoc_step = '1..64'\n\
                   abs_mvd_minus2 = { '0..7' = 1, '32700..32770' = 2, 'min..max' = 1 }";
    let jobs: Vec<_> = (1..=12).flat_map(|seed| generated_jobs(&BLOCK, "inter-shapes", choices, seed)).collect();
    assert!(jobs.iter().flat_map(|job| values(job, "collocated", "exponent_x")).any(|exponent| exponent == 13));
    check_all(&SHIPPED, &jobs, 1).unwrap();
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    assert_vectors_pass(generated_jobs(&BLOCK, "inter-shapes", "pictures = 3\nwidth = 64\nheight = 40", 1));
}
