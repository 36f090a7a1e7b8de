//! The streams that are aimed at the bins of `parse`.

use super::testplan::{COLUMNS, FORMAT, ROWS};
use crate::blocks::cabac::syntax::{Syntax, chroma_qp_offsets, colour_transform, inter_tools, loop_filters};
use crate::blocks::cabac::testplan::{aim_at_data, aim_at_qp};
use crate::blocks::motion::aim::aim_at_mode;
use crate::blocks::motion::testplan::mode;
use crate::ports::{Aim, Target};

/// A field, the syntax element that gives it, and what the field is greater by.
type Source = (&'static str, &'static str, i32);

const OF_ANY_SLICE: &[Source] = &[
    (FORMAT, "sps_chroma_format_idc", 0),
    ("bit_depth", "sps_bitdepth_minus8", 8),
    ("wavefronts", "sps_entropy_coding_sync_enabled_flag", 0),
    ("ctb_log2_size", "sps_log2_ctu_size_minus5", 5),
    ("min_cb_log2_size", "sps_log2_min_luma_coding_block_size_minus2", 2),
    ("max_tb_log2_size", "sps_max_luma_transform_size_64_flag", 5),
    ("max_ts_log2_size", "sps_log2_transform_skip_max_size_minus2", 2),
    ("max_ts_log2_size", "sps_transform_skip_enabled_flag", 0),
    ("dual_tree", "sps_qtbtt_dual_tree_intra_flag", 0),
    ("min_qt_log2_size", "sps_log2_diff_min_qt_min_cb_intra_slice_luma", 2),
    ("max_mtt_depth", "sps_max_mtt_hierarchy_depth_intra_slice_luma", 0),
    ("max_bt_log2_size", "sps_log2_diff_max_bt_min_qt_intra_slice_luma", 2),
    ("max_tt_log2_size", "sps_log2_diff_max_tt_min_qt_intra_slice_luma", 2),
    ("cu_qp_delta_subdiv", "ph_cu_qp_delta_subdiv_intra_slice", 0),
    ("cu_chroma_qp_offset_count", "pps_chroma_qp_offset_list_len_minus1", 1),
    ("cu_chroma_qp_offset_count", "sh_cu_chroma_qp_offset_enabled_flag", 0),
    ("cu_chroma_qp_offset_subdiv", "ph_cu_chroma_qp_offset_subdiv_intra_slice", 0),
    ("cu_chroma_qp_offsets", "pps_cb_qp_offset_list", 0),
    ("chroma_qp_offsets", "pps_cb_qp_offset", 0),
    ("alf_luma_count", "sh_num_alf_aps_ids_luma", 0),
    ("alf_chroma_counts", "alf_chroma_num_alt_filters_minus1", 1),
    ("bdpcm", "sps_bdpcm_enabled_flag", 0),
    ("mip", "sps_mip_enabled_flag", 0),
    ("mrl", "sps_mrl_enabled_flag", 0),
    ("isp", "sps_isp_enabled_flag", 0),
    ("cclm", "sps_cclm_enabled_flag", 0),
    ("palette", "sps_palette_enabled_flag", 0),
    ("ibc", "sps_ibc_enabled_flag", 0),
    ("ibc_candidates", "sps_ibc_enabled_flag", 0),
    ("mts", "sps_mts_enabled_flag", 0),
    ("lfnst", "sps_lfnst_enabled_flag", 0),
    ("joint_cbcr", "sps_joint_cbcr_enabled_flag", 0),
];

const OF_INTER_SLICES: &[Source] = &[
    ("mvd_l1_zero", "ph_mvd_l1_zero_flag", 0),
    ("mmvd", "sps_mmvd_enabled_flag", 0),
    ("ciip", "sps_ciip_enabled_flag", 0),
    ("affine", "sps_affine_enabled_flag", 0),
    ("six_parameter_affine", "sps_6param_affine_enabled_flag", 0),
    ("amvr", "sps_amvr_enabled_flag", 0),
    ("affine_amvr", "sps_affine_amvr_enabled_flag", 0),
    ("bcw", "sps_bcw_enabled_flag", 0),
    ("sbt", "sps_sbt_enabled_flag", 0),
    ("smvd", "sps_smvd_enabled_flag", 0),
    ("gpm_candidates", "sps_gpm_enabled_flag", 0),
];

/// The same for the elements that count down from a greatest length.
const SHORTER_LISTS: &[Source] = &[
    ("merge_candidates", "sps_six_minus_max_num_merge_cand", 6),
    ("subblock_candidates", "sps_five_minus_max_num_subblock_merge_cand", 5),
    ("gpm_candidates", "sps_max_num_merge_cand_minus_max_num_gpm_cand", 6),
    ("ibc_candidates", "sps_six_minus_max_num_ibc_merge_cand", 6),
];

fn wants_any(target: &Target<'_>, names: &[&str]) -> bool {
    names.iter().any(|name| target.wants(name))
}

pub(super) fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    if target.wants("trace.element") {
        return Syntax::element(target.get("trace.element").into()).aim(target, aim);
    }
    aim.set("max_saturated_percent", 100);
    aim_at_prediction(target, aim);
    aim_at_references(target, aim);
    aim_at_quantisation(target, aim);
    aim_at_place(target, aim);
    aim_at_data(target, aim, "trace.bit_position");
    if wants_any(target, &["alf_luma_count", "alf_luma_aps_ids", "alf_chroma_aps_id", "alf_chroma_counts"])
        || wants_any(target, &["cc_alf_aps_ids", "cc_alf_counts"])
    {
        loop_filters(aim);
    }
    if wants_any(target, &["max_tb_log2_size", "min_qt_log2_size", "max_bt_log2_size", "max_tt_log2_size"])
        || wants_any(target, &["max_mtt_depth", "cu_qp_delta_subdiv", "cu_chroma_qp_offset_subdiv"])
    {
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
    }
    for &(field, element, offset) in OF_ANY_SLICE.iter().chain(OF_INTER_SLICES).filter(|it| target.wants(it.0)) {
        aim.set(element, target.get(field) - offset);
    }
    for &(field, element, longest) in SHORTER_LISTS.iter().filter(|it| target.wants(it.0)) {
        aim.set(element, longest - target.get(field));
    }
}

fn aim_at_prediction(target: &Target<'_>, aim: &mut Aim) {
    if wants_any(target, &["slice_type", "init_type", "recon.op", "no_backward_prediction"])
        || OF_INTER_SLICES.iter().chain(SHORTER_LISTS).any(|it| target.wants(it.0))
    {
        inter_tools(aim);
        aim.picture_size(32, 32);
    }
    if wants_any(target, &["slice_type", "init_type"]) {
        aim.set("sh_slice_type", target.get("slice_type").min(1));
        aim.set("pps_cabac_init_present_flag", 1);
    }
    if target.wants("motion.op") {
        aim_at_mode(mode(target.get("motion.op").into()), aim);
    }
    if target.wants("recon.op") {
        aim.among("pred_mode_ibc_flag", &[0..=0, 0..=1]);
        aim.among("regular_merge_flag", &[0..=1]);
    }
    if target.wants("subblock_candidates") {
        aim.set("sps_sbtmvp_enabled_flag", 0);
    }
    if let Some(name) = ["trace.value", "mvd.x", "mvd.y"].into_iter().find(|name| target.wants(name)) {
        let magnitude = target.get(name).abs();
        inter_tools(aim);
        aim.picture_size(32, 32);
        aim.among("abs_mvd_minus2", &[magnitude - 2..=magnitude - 2, magnitude..=magnitude]);
        aim.set_all(&["general_merge_flag", "amvr_flag"], 0);
    }
    if target.wants("act") && target.flag("act") {
        colour_transform(aim);
    }
}

fn aim_at_references(target: &Target<'_>, aim: &mut Aim) {
    if wants_any(target, &["active", "weighted", "ref_idx_sym"]) {
        inter_tools(aim);
        aim.set("pictures", 20);
        aim.picture_size(8, 8);
        aim.set("temporal_layers", 0);
        aim.set_all(&["poc_step", "sh_num_ref_idx_active_override_flag"], 1);
        aim.set("group_size", 1 + i32::from(target.wants("ref_idx_sym")));
        aim.set("kept_references", 15);
        aim.among("shuffled_list", &[0..=1]);
        aim.set("sh_num_ref_idx_active_minus1", if target.wants("active") { target.get("active") - 1 } else { 14 });
    }
    if target.wants("weighted") {
        aim.set_all(&["sps_weighted_pred_flag", "sps_weighted_bipred_flag"], 1);
        aim.set_all(&["pps_weighted_pred_flag", "pps_weighted_bipred_flag"], 1);
        aim.set_all(&["pps_wp_info_in_ph_flag", "sps_chroma_format_idc"], 0);
    }
}

fn aim_at_quantisation(target: &Target<'_>, aim: &mut Aim) {
    if target.wants("qp") {
        aim_at_qp(target, aim);
    }
    if target.wants("chroma_qp.qps") {
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
        aim.qp(32, 8);
    }
    if target.wants("levels.levels") {
        let magnitude = target.get("levels.levels").abs();
        aim.intra();
        aim.picture_size(16, 16);
        aim.set_all(&["tu_y_coded_flag", "sig_coeff_flag", "abs_level_gtx_flag"], 1);
        aim.set("sh_dep_quant_used_flag", 0);
        for name in ["abs_remainder", "dec_abs_level"] {
            aim.among(name, &[0..=magnitude, magnitude..=magnitude]);
        }
    }
    if target.wants("cu_qp_delta_subdiv") {
        aim.set("pps_cu_qp_delta_enabled_flag", 1);
    }
    if wants_any(target, &["cu_chroma_qp_offset_count", "cu_chroma_qp_offset_subdiv"])
        || wants_any(target, &["cu_chroma_qp_offsets", "chroma_qp_offsets"])
    {
        chroma_qp_offsets(aim);
        aim.set("pps_slice_chroma_qp_offsets_present_flag", 0);
    }
    if target.wants("min_ts_qp") {
        aim.set("sps_min_qp_prime_ts", (target.get("min_ts_qp") + 1) / 6);
    }
    if wants_any(target, &["scaling_lists", "flat_with_lfnst"]) {
        aim.scaling_lists(true);
    }
    if wants_any(target, &["maps_luma", "scales_chroma", "loads_lmcs"]) {
        aim.lmcs(true, false);
    }
}

fn aim_at_place(target: &Target<'_>, aim: &mut Aim) {
    let wanted = |names: &[&str]| names.iter().find(|name| target.wants(name)).map(|name| target.get(name));
    let (column, row) = (wanted(&COLUMNS), wanted(&ROWS));
    let (width, height) = (wanted(&["width"]), wanted(&["height"]));
    if column.or(row).is_some() || target.wants("tile.last") {
        // Two tiles, of which the second begins at the wanted CTU.
        aim.small_tiles(column.unwrap_or(1) + 1, row.unwrap_or(0) + 1);
        aim.set("pps_tile_column_width_minus1", column.unwrap_or(1) - 1);
        aim.set("pps_tile_row_height_minus1", row.unwrap_or(1) - 1);
        if row.is_some() {
            aim.set("width", 8);
        }
    } else if width.or(height).is_some() {
        aim.picture_size(width.unwrap_or(8), height.unwrap_or(8));
    } else {
        return;
    }
    // Keeps a large picture cheap.
    aim.intra();
    aim.unit_size(32, 32);
    aim.set_all(&["sps_chroma_format_idc", "tu_y_coded_flag"], 0);
}
