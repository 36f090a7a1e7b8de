use std::collections::BTreeSet;

use hw266_vectors::coverage::{Coverage, Group, minimise};

use crate::{decode_cleanly, generate};

fn measure(base: &str, choices: &str) -> Coverage {
    let mut coverage = Coverage::default();
    decode_cleanly(&generate(base, choices, 1), &mut coverage);
    assert_eq!(coverage.unexpected().next(), None);
    coverage
}

fn hits(coverage: &Coverage, name: &str) -> u64 {
    coverage.bins().find(|(bin, _)| bin.name == name).unwrap().1
}

/// What follows `prefix` in the names of the bins that are hit.
fn hit_under(coverage: &Coverage, prefix: &str) -> Vec<&'static str> {
    coverage.bins().filter(|&(_, hits)| hits > 0).filter_map(|(bin, _)| bin.name.strip_prefix(prefix)).collect()
}

/// Four pictures of 2x2 CTUs in 8x8 units, with no optional tool but those of `choices`.
fn measure_8x8(choices: &str) -> Coverage {
    let fixed = "pictures = 4\nwidth = 64\nheight = 64\nph_inter_slice_allowed_flag = 1\nsh_slice_type = 0
        sps_log2_diff_min_qt_min_cb_intra_slice_luma = 1\nsps_max_mtt_hierarchy_depth_intra_slice_luma = 0
        sps_log2_diff_min_qt_min_cb_inter_slice = 1\nsps_max_mtt_hierarchy_depth_inter_slice = 0\nsplit_cu_flag = 1";
    measure("minimal", &format!("{fixed}\n{choices}"))
}

const NONE: [&str; 0] = [];

#[test]
fn ciip_weights_follow_the_neighbours() {
    let ciip = "sps_ciip_enabled_flag = 1\ncu_skip_flag = 0\ngeneral_merge_flag = 1\nregular_merge_flag = 0";
    let weights = |intra| hit_under(&measure_8x8(&format!("{ciip}\npred_mode_flag = {intra}")), "ciip Y weight ");
    assert_eq!(weights("0"), ["1"]);
    assert_eq!(weights("'0..1'"), ["1", "2 left", "2 above", "3"]);
    assert_eq!(weights("1"), NONE);
}

#[test]
fn merge_candidates_follow_the_index() {
    let kinds = |choices| hit_under(&measure_8x8(&format!("pred_mode_flag = 0\n{choices}")), "candidate ");
    // Only the first row has no unit above it, and only its first unit has no neighbour at all.
    assert_eq!(kinds("cu_skip_flag = 1\nmerge_idx = 0"), ["regular B1", "regular A1", "regular zero"]);
    let later = kinds("sps_six_minus_max_num_merge_cand = 0\nmerge_idx = '1..5'");
    assert!(later.contains(&"regular history") && later.contains(&"regular pairwise"), "{later:?}");
    assert!(!later.contains(&"regular B1") && !later.contains(&"regular temporal"), "{later:?}");
    assert_eq!(kinds("cu_skip_flag = 0\ngeneral_merge_flag = 0"), NONE);
}

#[test]
fn deblocking_bins_follow_the_blocks() {
    let intra = measure_8x8("pred_mode_flag = 1\ncu_skip_flag = 0");
    assert_eq!(hit_under(&intra, "deblocking Y vertical bS "), ["2"]);
    assert_eq!(hit_under(&intra, "deblocking Y vertical max-length "), ["3+3"]);
    // Seven edges of sixteen segments in each picture.
    assert_eq!(hits(&intra, "deblocking Y horizontal bS 2"), 4 * 7 * 16);
    assert_eq!(hit_under(&measure_8x8(""), "deblocking Y vertical bS "), ["0", "1", "2"]);
    let off = "pps_deblocking_filter_control_present_flag = 1\npps_deblocking_filter_disabled_flag = 1
        pps_deblocking_filter_override_enabled_flag = 0";
    assert_eq!(hit_under(&measure_8x8(off), "deblocking "), NONE);
}

#[test]
fn an_sao_bin_needs_a_changed_sample() {
    let sao = "sps_sao_enabled_flag = 1\nsh_sao_luma_used_flag = 1\nsao_type_idx_luma = 2\nsao_eo_class_luma = 1";
    let offsets = |size| hit_under(&measure_8x8(&format!("{sao}\nsao_offset_abs = {size}")), "sao Y ");
    assert_eq!(offsets(2), [0, 1, 2, 3].map(|offset| format!("edge class 1 offset {offset}")));
    assert_eq!(offsets(0), NONE);
}

const ALF: &str = "sps_alf_enabled_flag = 1\nsh_alf_enabled_flag = 1";

#[test]
fn each_filtered_4x4_block_has_one_alf_class() {
    let blocks = |flag| {
        let coverage = measure_8x8(&format!("{ALF}\nalf_ctb_flag = {flag}"));
        coverage.bins().filter(|(bin, _)| bin.group == Group::Alf).map(|(_, hits)| hits).sum::<u64>()
    };
    assert_eq!([blocks(1), blocks(0)], [4 * 16 * 16, 0]);
}

#[test]
fn a_virtual_boundary_closes_the_sides_next_to_it() {
    let at = |eighths: i32| {
        let boundary = "sps_virtual_boundaries_enabled_flag = 1\nsps_virtual_boundaries_present_flag = 1
            sps_num_ver_virtual_boundaries = 1\nsps_num_hor_virtual_boundaries = 0\nalf_ctb_flag = 1\nportable = 0";
        measure_8x8(&format!("{ALF}\n{boundary}\nsps_virtual_boundary_pos_x_minus1 = {}", eighths - 1))
    };
    let (inside, between) = (at(2), at(4));
    assert_eq!(hit_under(&inside, "virtual boundary alf Y "), ["left inside a CTU", "right inside a CTU"]);
    assert_eq!(hit_under(&between, "virtual boundary alf Y "), ["left", "right"]);
    assert_eq!(hit_under(&between, "virtual boundary deblocking Y "), ["left"]);
    assert_eq!(hit_under(&between, "picture boundary alf Y "), ["top", "bottom", "left", "right"]);
    assert_eq!(hit_under(&between, "tile boundary "), NONE);
    assert_eq!(hit_under(&measure_8x8(ALF), "virtual boundary "), NONE);
}

#[test]
fn padding_needs_a_read_beyond_the_edge() {
    let sides = |choices| hit_under(&measure_8x8(&format!("pred_mode_flag = 0\n{choices}")), "padding Y ");
    assert_eq!(sides("cu_skip_flag = 1"), NONE, "all vectors are zero");
    let up_left = sides(
        "cu_skip_flag = 0\ngeneral_merge_flag = 0\ninter_pred_idc = 0\nabs_mvd_greater0_flag = 1
        abs_mvd_greater1_flag = 1\nabs_mvd_minus2 = 14\nmvd_sign_flag = 1",
    );
    let expected = ["picture top", "picture left", "picture top-left", "wholly-outside top", "wholly-outside left"];
    assert_eq!(up_left, expected);
}

#[test]
fn bins_have_distinct_names() {
    let coverage = Coverage::default();
    assert_eq!(coverage.bins().map(|(bin, _)| &bin.name).collect::<BTreeSet<_>>().len(), coverage.bins().count());
}

#[test]
fn counts_are_those_of_the_stream() {
    let coverage = measure("all-intra-4x4", "");
    assert_eq!(hits(&coverage, "intra Y 4x4"), 3 * (256 / 4) * (128 / 4));
    assert_eq!(hits(&coverage, "tu_y_coded_flag = 1"), hits(&coverage, "intra Y 4x4"));
    assert_eq!(hits(&coverage, "sps_chroma_format_idc = 1"), 1);
    assert_eq!([hits(&coverage, "intra Y 8x8"), hits(&coverage, "tu_y_coded_flag context 0 bin 0")], [0, 0]);
}

/// One sequence can draw a size or settings that rule a shape out, so some recipes get several.
#[test]
fn corner_recipes_reach_their_corners() {
    for (recipe, choices, bins) in [
        ("small-chroma", "", &["ciip Cb 2x16", "local-dual-tree Y 4x4", "residual Cb 2x4"][..]),
        (
            "lfnst-isp",
            "sequences = 6\npictures = 3\nwidth = 192\nheight = 128",
            &["lfnst Y 4x4", "isp Y 1x16", "lfnst_idx = 2"],
        ),
        ("palette", "sequences = 6", &["palette-escape Y 8x8", "palette-transpose Y 8x8"]),
        ("extreme-coefficients", "", &["coefficient-high Y", "transform-low Y", "abs_remainder = 4096.."]),
        ("full-dpb", "kept_references = 15", &["dpb_max_dec_pic_buffering_minus1 = 14..", "num_ref_entries = 14.."]),
        ("max-bandwidth", "", &["bi-prediction Y 8x8"]),
    ] {
        let coverage = measure(recipe, choices);
        bins.iter().for_each(|bin| assert!(hits(&coverage, bin) > 0, "{recipe} misses {bin}"));
    }
}

#[test]
fn a_stream_that_adds_nothing_is_left_out() {
    let (intra, inter) = (measure("all-intra-4x4", ""), measure("max-bandwidth", ""));
    let subset = minimise(&[(&intra, 9), (&inter, 1), (&intra, 5)]);
    assert_eq!((subset.streams, subset.proven_smallest), (vec![1, 2], true));
}
