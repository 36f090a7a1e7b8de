//! The shipped `fetch` and `inter` against the model.

use std::sync::LazyLock;

use hw266_testbench::{Design, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::{fetch, inter};
use hw266_vectors::layout::Block;

use crate::streams::{assert_vectors_pass, build, check_all, generated_jobs, values};

static BLOCKS: [&Block; 2] = [&fetch::BLOCK, &inter::BLOCK];
static SHIPPED: LazyLock<[Simulator; 2]> = LazyLock::new(|| BLOCKS.map(|block| build(block, &Design::shipped())));

/// A chroma format each, with wrap-around, subpictures, resampling and weights in turn.
pub const VARIETIES: [&str; 4] = [
    "sps_chroma_format_idc = 0\nsps_ref_wraparound_enabled_flag = 1\npps_ref_wraparound_enabled_flag = 1\n\
     sps_subpic_info_present_flag = 0",
    "sps_chroma_format_idc = 1\nsps_subpic_info_present_flag = 1\nsps_num_subpics_minus1 = 1\n\
     sps_subpic_treated_as_pic_flag = 1\nsps_bitdepth_minus8 = 0\nsps_ref_pic_resampling_enabled_flag = 0",
    "sps_chroma_format_idc = 2\nsps_ref_pic_resampling_enabled_flag = 1\nsps_res_change_in_clvs_allowed_flag = 1\n\
     sps_subpic_info_present_flag = 0\nresized = 1\nnew_pps_count = 1\npps_age = 0\ntemporal_layers = 0",
    "sps_chroma_format_idc = 3\nsps_weighted_bipred_flag = 1\npps_weighted_bipred_flag = 1\nsps_bitdepth_minus8 = 2",
];

pub fn small_stream(block: &'static Block, choices: &str, seed: u64) -> Vec<Job> {
    let small = "portable = 0\npictures = 3\nwidth = 64\nheight = 40\nsps_log2_ctu_size_minus5 = 0";
    generated_jobs(block, "inter-shapes", &format!("{small}\n{choices}"), seed)
}

#[test]
fn the_varieties_have_what_they_are_named_for() {
    let has = |variety: usize, block, channel, field| {
        let jobs = small_stream(block, VARIETIES[variety], variety as u64 + 1);
        jobs.iter().flat_map(|job| values(job, channel, field)).any(|value| value != 0)
    };
    assert!(has(0, &fetch::BLOCK, "slice", "wraparound_offset") && has(1, &fetch::BLOCK, "slice", "in_subpicture"));
    assert!(has(2, &fetch::BLOCK, "reference", "resampled") && has(3, &inter::BLOCK, "reference", "offsets"));
}

#[test]
fn small_streams_match_in_every_chroma_format() {
    for (block, simulator) in BLOCKS.iter().zip(&*SHIPPED) {
        for (seed, choices) in (1..=12).zip(VARIETIES.iter().cycle()) {
            check_all(simulator, &small_stream(block, choices, seed), seed).unwrap();
        }
    }
}

#[test]
fn every_tool_matches_on_large_units() {
    for (block, simulator) in BLOCKS.iter().zip(&*SHIPPED) {
        let choices = "pictures = 3\nsps_weighted_bipred_flag = 0\nsps_ref_pic_resampling_enabled_flag = 0\n\
                       first_picture_type = 0\nkept_references = 2\nlong_term = 0\nlist_1_length = 'max'\n\
                       sh_slice_type = 0\nsps_dmvr_control_present_in_ph_flag = 0\nshuffled_list = 0\n\
                       sps_bdof_control_present_in_ph_flag = 0\nph_inter_slice_allowed_flag = 1";
        let jobs = generated_jobs(block, "inter-shapes", choices, 1);
        for field in ["dmvr", "bdof", "prof", "gpm_partition_idx", "bcw_idx", "sbt"] {
            assert!(jobs.iter().flat_map(|job| values(job, "cmd", field)).any(|value| value != 0), "{field}");
        }
        check_all(simulator, &jobs, 1).unwrap();
    }
}

#[test]
fn an_exported_set_of_inter_passes_in_its_own_testbench() {
    assert_vectors_pass(small_stream(&inter::BLOCK, VARIETIES[1], 1));
}
