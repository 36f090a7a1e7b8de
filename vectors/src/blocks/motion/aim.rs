//! The streams that are aimed at the bins of `motion`.

use super::Operation::{
    self, Affine, Amvp, Ciip, Ctu, Gpm, Ibc, IbcMerge, Intra, Merge, Mmvd, Slice, Smvd, SubblockMerge,
};
use super::testplan::{CANDIDATES, CTB, HEIGHT, LEVEL, WIDTH, mode};
use crate::ports::{Aim, Target};

pub(in crate::blocks) const TOOLS: [&str; 12] = [
    "sps_temporal_mvp_enabled_flag",
    "ph_temporal_mvp_enabled_flag",
    "sps_sbtmvp_enabled_flag",
    "sps_amvr_enabled_flag",
    "sps_smvd_enabled_flag",
    "sps_dmvr_enabled_flag",
    "sps_mmvd_enabled_flag",
    "sps_affine_enabled_flag",
    "sps_6param_affine_enabled_flag",
    "sps_affine_amvr_enabled_flag",
    "sps_bcw_enabled_flag",
    "sps_gpm_enabled_flag",
];
pub(in crate::blocks) const SHORTER_LISTS: [&str; 4] = [
    "sps_six_minus_max_num_merge_cand",
    "sps_five_minus_max_num_subblock_merge_cand",
    "sps_max_num_merge_cand_minus_max_num_gpm_cand",
    "sps_six_minus_max_num_ibc_merge_cand",
];

/// The least value of the first of these coverpoints that the target is about.
fn wanted(target: &Target<'_>, names: &[&str]) -> Option<i32> {
    names.iter().find(|name| target.wants(name)).map(|name| target.get(name))
}

pub(super) fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    // The third picture lies midway between its two references. Samples do not matter.
    aim.inter();
    aim.set("pictures", 3);
    aim.set("group_size", 2);
    aim.set("kept_references", 4);
    aim.set("list_1_length", 15);
    aim.set("max_saturated_percent", 100);
    aim.set_all(&TOOLS, 1);
    aim.set_all(&SHORTER_LISTS, 0);
    aim.set_all(&["ph_non_ref_pic_flag", "sh_slice_type", "sps_palette_enabled_flag"], 0);
    aim.set_all(&["sps_alf_enabled_flag", "sps_sao_enabled_flag", "sps_lmcs_enabled_flag"], 0);
    aim.set_all(&["last_sig_coeff_x_prefix", "last_sig_coeff_y_prefix", "sps_transform_skip_enabled_flag"], 0);
    aim.among("cu_coded_flag", &[0..=0, 0..=0, 0..=1]);

    if let Some(mode) = wanted(target, &["op"]).map(|op| mode(op.into())).filter(|it| !matches!(it, Slice | Ctu)) {
        aim_at_mode(mode, aim);
    }
    aim_at_syntax(target, aim);
    aim_at_slice(target, aim);
    aim_at_references(target, aim);
    aim_at_vectors(target, aim);
    aim_at_place(target, aim);
    if target.wants("op") && matches!(mode(target.get("op").into()), Ibc | IbcMerge) {
        make_room_to_copy(target, aim);
    }
}

/// A merge mode leaves some units with differences, so that there is something to merge with.
pub(in crate::blocks) fn aim_at_mode(mode: Operation, aim: &mut Aim) {
    aim.set("pred_mode_flag", mode == Intra);
    aim.set("general_merge_flag", 0);
    if matches!(mode, IbcMerge | Merge | Mmvd | Ciip | Gpm | SubblockMerge) {
        aim.among("general_merge_flag", &[1..=1, 0..=1]);
    }
    aim.set("merge_subblock_flag", mode == SubblockMerge);
    aim.set("regular_merge_flag", matches!(mode, Merge | Mmvd));
    aim.set("mmvd_merge_flag", mode == Mmvd);
    aim.set("ciip_flag", mode == Ciip);
    match mode {
        Ibc | IbcMerge => aim.set("pred_mode_ibc_flag", 1),
        Amvp => aim.set_all(&["inter_affine_flag", "sym_mvd_flag"], 0),
        Affine => {
            aim.set("inter_affine_flag", 1);
            aim.unit_size(16, 16);
        }
        Smvd => {
            aim.set_all(&["inter_affine_flag", "ph_mvd_l1_zero_flag", "long_term"], 0);
            aim.set("inter_pred_idc", 2);
            aim.set("sym_mvd_flag", 1);
        }
        _ => {}
    }
}

fn aim_at_syntax(target: &Target<'_>, aim: &mut Aim) {
    if let Some(index) = wanted(target, &["merge_idx"]) {
        for name in ["merge_idx", "merge_subblock_idx", "merge_gpm_idx0", "ibc_merge_choice"] {
            aim.among(name, &[index..=index, 0..=5]);
        }
    }
    if let Some(index) = wanted(target, &["gpm_partition_idx", "inter.gpm_partition_idx"]) {
        aim_at_mode(Gpm, aim);
        aim.unit(8, 8);
        aim.among("merge_gpm_partition_idx", &[index..=index, 0..=63]);
    }
    if let Some(lists) = wanted(target, &["lists"]) {
        aim.set("inter_pred_idc", lists);
    }
    if let Some(is_temporal) = wanted(target, &["subblock_model"]) {
        aim.set("sps_sbtmvp_enabled_flag", is_temporal);
        aim.set("merge_subblock_idx", 0);
        aim.set_all(&["ph_collocated_from_l0_flag", "sh_collocated_from_l0_flag"], 0);
        aim.set_all(&["ph_collocated_ref_idx", "sh_collocated_ref_idx", "shuffled_list", "swapped_lists"], 0);
        aim.set("long_term", 0);
    }
    if let Some(bin) = wanted(target, &["amvr_shift"]) {
        aim.set("amvr_flag", bin != 1);
        aim.set("ibc_reference", 1);
        aim.among("amvr_precision_idx", &[0..=1, bin - 2..=bin - 2]);
    }
    if target.wants("sbt_quad") {
        aim.set_all(&["cu_coded_flag", "cu_sbt_flag"], 1);
        aim.set("cu_sbt_quad_flag", target.get("sbt_quad"));
        aim.unit_size(16, 16);
    }
    if let Some(index) = wanted(target, &["mmvd_distance_idx"]) {
        aim.among("mmvd_distance_idx", &[index..=index, 0..=7]);
    }
    if target.wants("gpm_idx1") || target.wants("ctu_edge") {
        aim.unit_size(16, 16);
    }
}

fn aim_at_slice(target: &Target<'_>, aim: &mut Aim) {
    if let Some(candidates) = wanted(target, &[CANDIDATES]) {
        aim.set("sps_six_minus_max_num_merge_cand", 6 - candidates);
    }
    if let Some(level) = wanted(target, &[LEVEL]) {
        aim.set("sps_log2_ctu_size_minus5", target.get(CTB) - 5);
        aim.set("sps_log2_parallel_merge_level_minus2", level - 2);
    }
    if let Some(is_on) = wanted(target, &["slice.temporal_mvp"]) {
        aim.set("ph_temporal_mvp_enabled_flag", is_on);
    }
    if let Some(is_on) = wanted(target, &["slice.mmvd_fullpel_only"]) {
        aim.set_all(&["sps_mmvd_fullpel_only_enabled_flag", "ph_mmvd_fullpel_only_flag"], is_on);
    }
    if let Some(is_on) = wanted(target, &["slice.sbtmvp", "slice.affine", "slice.six_parameter_affine"]) {
        aim.set_all(&["sps_sbtmvp_enabled_flag", "sps_affine_enabled_flag", "sps_6param_affine_enabled_flag"], is_on);
    }
}

fn aim_at_references(target: &mut Target<'_>, aim: &mut Aim) {
    let indices = ["ref_idx", "vectors.ref_idx", "slice.active", "slice.collocated_ref_idx", "slice.ref_idx_sym"];
    if wanted(target, &indices).or(wanted(target, &["reference.picture", "motion.picture"])).is_some() {
        aim.set("pictures", 20);
        aim.picture_size(16, 16);
        aim.set_all(&["temporal_layers", "general_merge_flag"], 0);
        aim.set_all(&["poc_step", "sh_num_ref_idx_active_override_flag"], 1);
        aim.set("group_size", 1 + i32::from(target.wants("slice.ref_idx_sym")));
        aim.set("kept_references", 15);
        aim.among("shuffled_list", &[0..=1]);
        aim.set("sh_num_ref_idx_active_minus1", wanted(target, &["slice.active"]).map_or(14, |active| active - 1));
    }
    if let Some(distance) = wanted(target, &["reference.distance", "collocated.distance", "stored.distance"]) {
        aim.set("pictures", 9);
        aim.among("group_size", &[4..=8]);
        aim.picture_size(16, 16);
        aim.set("poc_step", target.random.between(distance.abs() / 4, distance.abs()));
    }
    if target.wants("reference.resampled") {
        aim.set_all(&["sps_ref_pic_resampling_enabled_flag", "sps_res_change_in_clvs_allowed_flag"], 1);
        aim.set_all(&["new_pps_count", "resized"], 1);
    }
}

fn aim_at_vectors(target: &mut Target<'_>, aim: &mut Aim) {
    let vectors =
        ["refined.mv_x", "refined.mv_y", "vectors.mv_x", "vectors.mv_y", "motion.mv_x", "motion.mv_y"].as_slice();
    let exponents = ["collocated.exponent_x", "collocated.exponent_y", "stored.exponent_x", "stored.exponent_y"];
    // Differences count quarters of a sample. The greatest exponent is that of a vector that is rounded up.
    let quarters = wanted(target, vectors).map(|it| it.abs() / 4);
    let of_exponent = wanted(target, &exponents).map(|exponent| (6 << exponent).min((1 << 15) - 1));
    if let Some(difference) = wanted(target, &["mvd.x", "mvd.y"]).map(i32::abs).or(quarters).or(of_exponent) {
        aim.picture_size(32, 32);
        aim.among("abs_mvd_minus2", &[difference - 2..=difference - 2]);
        aim.set("amvr_flag", 0);
    }
    if target.wants_channel(&["refined"]) || target.wants("inter.dmvr") {
        aim_at_mode(Merge, aim);
        aim.unit(16, 16);
        aim.set_all(&["ref_idx_l0", "ref_idx_l1", "bcw_idx", "merge_idx", "inter_affine_flag", "long_term"], 0);
        aim.set_all(&["sps_weighted_bipred_flag", "ph_dmvr_disabled_flag", "shuffled_list", "swapped_lists"], 0);
        aim.among("general_merge_flag", &[0..=1]);
        aim.set("inter_pred_idc", 2);
    }
    if target.wants_channel(&["block_vector"]) {
        aim_at_mode(Ibc, aim);
        aim.set("pictures", 1);
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.picture_size(256, 128);
        aim.unit_size(16, 16);
    }
}

fn aim_at_place(target: &Target<'_>, aim: &mut Aim) {
    let (width, height) = target.size(WIDTH, HEIGHT);
    if target.wants(WIDTH) && width * height == 16 && mode(target.get("op").into()) == IbcMerge {
        // Its only candidates are those that larger units have left in the history.
        aim.among("split_cu_flag", &[1..=1, 0..=1]);
    } else if target.wants(WIDTH) || target.wants(HEIGHT) {
        aim.unit(width, height);
        if width * height > 1024 {
            aim.set("sps_chroma_format_idc", 0);
        }
        aim.set("pps_no_pic_partition_flag", 1);
    }
    if let Some(log2_side) = wanted(target, &["inter.log2_width", "inter.log2_height"]) {
        aim.unit(1 << log2_side, 1 << log2_side.max(3));
    }
    if let Some(splits) = wanted(target, &["slice.splits_at_32"]) {
        aim.set("sps_max_luma_transform_size_64_flag", 1 - splits);
    }
    if let Some(log2_size) = wanted(target, &[CTB]) {
        aim.set("sps_log2_ctu_size_minus5", log2_size - 5);
    }
    if target.wants("left_available") {
        let size = 1 << target.get(CTB);
        aim.picture_size(2 * size + 8, size + 8);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.set("sps_entropy_coding_sync_enabled_flag", !target.flag("above_right_available"));
        few_units(aim);
    }
    let column = wanted(target, &["x", "inter.x", "stored.x"]);
    let row = wanted(target, &["y", "inter.y", "stored.y"]);
    let (right, bottom) = (wanted(target, &["slice.right"]), wanted(target, &["slice.bottom"]));
    if column.or(row).is_some_and(|position| position >= 32) {
        aim.reach(column, row);
        few_units(aim);
    } else if right.or(bottom).is_some() {
        aim.picture_size(right.unwrap_or(8), bottom.unwrap_or(8));
        few_units(aim);
    }
}

/// IBC needs decoded samples to the left or above, and merging needs earlier units whose vectors still fit.
fn make_room_to_copy(target: &Target<'_>, aim: &mut Aim) {
    aim.set("pps_no_pic_partition_flag", 1);
    aim.set("pictures", 2);
    if target.wants(WIDTH) {
        let (width, height) = target.size(WIDTH, HEIGHT);
        aim.picture_size((4 * width).max(32), (2 * height).max(32));
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.among("general_merge_flag", &[0..=1]);
    } else if target.wants("ctu_edge") {
        aim.picture_size((1 << target.get(CTB)) + 16, 32);
    } else {
        aim.unit_size(8, 8);
    }
}

/// Keeps a large picture cheap.
fn few_units(aim: &mut Aim) {
    aim.set_all(&["sps_chroma_format_idc", "sps_affine_enabled_flag", "cu_coded_flag"], 0);
    aim.set("pictures", 2);
    aim.unit_size(32, 32);
}
