//! The coverage of `deblock`, and the streams that are aimed at it.

use super::edges::{CAUSES, Cause, Edge, REACHES, changed_edges};
use crate::blocks::areas::aim_at_area;
use crate::blocks::formats::{CLIPS, clips, monochrome_has_no_chroma};
use crate::ports::{Aim, Covergroup, Target, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const FORMAT: &str = "chroma_format_idc";
/// The first Q with a tC above 0, and the last Q.
const TC_INDICES: (i64, i64) = (18, 65);
/// The same for beta.
const BETA_INDICES: (i64, i64) = (16, 63);

/// Adds a coverpoint for the entries of a table at which samples change.
fn table_index(group: &mut Covergroup, name: &str, (first, last): (i64, i64), index: fn(&Edge) -> i64) {
    let labels: Vec<String> = (first..=last).map(|index| index.to_string()).collect();
    group.derive(name, &labels.iter().map(String::as_str).collect::<Vec<_>>(), move |job| {
        let is_plain = job.get("c_idx") > 0 || job.all("ladf.qp_offsets").all(|offset| offset == 0);
        let edges = if is_plain { changed_edges(job) } else { Vec::new() };
        edges.into_iter().filter_map(move |edge| usize::try_from(index(&edge).min(last) - first).ok())
    });
}

fn coverage(group: &mut Covergroup) {
    let reaches = REACHES.map(|(p, q)| format!("{p} and {q}"));
    group.derive("reach", &reaches.each_ref().map(String::as_str), |job| {
        changed_edges(job).into_iter().filter_map(|edge| REACHES.iter().position(|&it| it == edge.reach))
    });
    group.derive("cause", CAUSES, |job| changed_edges(job).into_iter().map(|edge| edge.cause as usize));
    table_index(group, "tc_index", TC_INDICES, |edge| edge.tc_index);
    table_index(group, "beta_index", BETA_INDICES, |edge| edge.beta_index);
    group.derive("clip", CLIPS, |job| {
        let changed =
            job.all("filtered.samples").zip(job.all("window.samples")).filter(|(after, before)| after != before);
        clips(changed.map(|(after, _)| after), 0, job.white("bit_depth"))
    });
    group.derive("has_ladf", &["0", "1"], |job| Some(job.all("ladf.qp_offsets").any(|offset| offset != 0).into()));
    group.only_if("c_idx=0", &["cause", "has_ladf"]);
    monochrome_has_no_chroma(group, FORMAT);
    group.constrain(["c_idx", "reach"], "Chroma has no long filter.", |[c_idx, reach]| {
        let (p, q) = REACHES[reach as usize];
        c_idx == 0 || p.max(q) <= 3
    });
    qp_within_limits(group);

    group.cross(&["c_idx", FORMAT, "bit_depth", "vertical"]);
    group.cross(&["c_idx=0", "reach", "vertical", "bit_depth"]);
    group.cross(&["c_idx=1|2", "reach", "vertical", FORMAT]);
    group.cross(&["cause", "vertical"]);
    group.cross(&["tc_index", "bit_depth"]);
    group.cross(&["c_idx=0", "beta_index", "vertical"]);
    group.cross(&["has_ladf", "vertical", "bit_depth"]);
    group.cross(&["clip", "bit_depth"]);
}

/// On the channel `block`.
pub(in crate::blocks) fn qp_within_limits(group: &mut Covergroup) {
    let least = -6 * (i64::from(group.limits.bit_depth) - 8);
    group.constrain(["block.qp"], "A QP is at least -QpBdOffset.", move |[qp]| qp >= least);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim_at_area(target, aim, "");
    aim_at_parameters(target, aim, "");
    aim_at_blocks(target, aim, &["block.tb_size"], &["block.tb_offset", "block.cb_offset"]);
    let bit_depth = target.get("bit_depth");
    if target.wants("boundaries") {
        aim.virtual_boundaries(None, None);
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.picture_size(128, 128);
    }
    if target.wants("has_ladf") {
        aim.set("sps_ladf_enabled_flag", target.get("has_ladf"));
    }
    if target.wants("tc_index") {
        let index = target.get("tc_index") + TC_INDICES.0 as i32;
        aim.qp((index - 2).min(63) + 6 * (bit_depth - 8), bit_depth);
        aim.set_all(&["pps_luma_tc_offset_div2", "sps_ladf_enabled_flag"], 0);
        aim.among("pps_luma_beta_offset_div2", &[0..=12]);
        aim.among("tu_y_coded_flag", &[0..=1]);
    }
    if target.wants("beta_index") {
        // The offset lets a low QP, whose steps are small, reach the index.
        let index = target.get("beta_index") + BETA_INDICES.0 as i32;
        let offset_div2 = target.random.between(-2, 4);
        aim.qp((index - 2 * offset_div2).min(63) + 6 * (bit_depth - 8), bit_depth);
        aim.set("pps_luma_beta_offset_div2", offset_div2);
        aim.among("pps_luma_tc_offset_div2", &[4..=12]);
        aim.set_all(&["sps_ladf_enabled_flag", "sps_chroma_format_idc"], 0);
        aim.picture_size(96, 96);
    }
    if target.wants("reach") {
        aim_at_reach(target, aim);
    } else if target.wants("cause") {
        aim_at_cause(target, aim);
    }
}

/// Smooth blocks, and thresholds that let every filter in.
fn smooth(target: &mut Target<'_>, aim: &mut Aim) {
    let bit_depth = target.get("bit_depth");
    aim.qp(target.random.between(24, 44) + 6 * (bit_depth - 8), bit_depth);
    for name in OFFSETS.into_iter().flatten() {
        aim.among(name, &[0..=12]);
    }
    aim.among("last_sig_coeff_x_prefix", &[0..=2]);
    aim.among("last_sig_coeff_y_prefix", &[0..=2]);
    aim.set("transform_skip_flag", 0);
    aim.set("sps_ladf_enabled_flag", 0);
}

fn aim_at_reach(target: &mut Target<'_>, aim: &mut Aim) {
    let (p, q) = REACHES[target.get("reach") as usize];
    smooth(target, aim);
    aim.picture_size(96, 96);
    aim.among("sps_log2_ctu_size_minus5", &[i32::from(p > 3 && !target.flag("vertical"))..=2]);
    if p.max(q) > 3 {
        aim.set("sps_chroma_format_idc", 0);
        aim.set("sps_max_luma_transform_size_64_flag", 1);
    }
    if p == 5 || q == 5 {
        subblocks(aim);
    } else if p.min(q) == 0 {
        aim.among("pred_mode_plt_flag", &[0..=1]);
    }
}

fn subblocks(aim: &mut Aim) {
    aim.inter();
    aim.set("sps_affine_enabled_flag", 1);
    aim.among("inter_affine_flag", &[0..=1]);
    aim.among("merge_subblock_flag", &[0..=1]);
}

fn aim_at_cause(target: &mut Target<'_>, aim: &mut Aim) {
    smooth(target, aim);
    subblocks(aim);
    aim.set("pictures", 3);
    aim.set("sps_chroma_format_idc", 0);
    aim.among("pred_mode_ibc_flag", &[0..=0, 0..=1]);
    aim.among("cu_coded_flag", &[0..=0, 0..=1]);
    aim.among("general_merge_flag", &[0..=0, 0..=1]);
    aim.among("abs_mvd_minus2", &[0..=1, 0..=7]);
    if target.get("cause") > Cause::Subblocks as i32 {
        // A quarter of 16 puts a transform edge next to that between subblocks.
        aim.unit(16, 16);
        aim.picture_size(64, 64);
        aim.set_all(&["cu_coded_flag", "cu_sbt_flag", "cu_sbt_quad_flag", "inter_affine_flag"], 1);
        aim.among("abs_mvd_minus2", &[0..=15]);
    }
}

/// The syntax elements of beta's offsets and of tC's.
const OFFSETS: [[&str; 3]; 2] = [
    ["pps_luma_beta_offset_div2", "pps_cb_beta_offset_div2", "pps_cr_beta_offset_div2"],
    ["pps_luma_tc_offset_div2", "pps_cb_tc_offset_div2", "pps_cr_tc_offset_div2"],
];

/// Turns deblocking on, with the offsets and intervals that the target is about. `prefix` is that of the offsets.
pub(in crate::blocks) fn aim_at_parameters(target: &mut Target<'_>, aim: &mut Aim, prefix: &str) {
    aim.set("pps_deblocking_filter_control_present_flag", 1);
    aim.set_all(&["pps_deblocking_filter_disabled_flag", "pps_deblocking_filter_override_enabled_flag"], 0);
    for (field, names) in ["beta_offset_div2", "tc_offset_div2"].map(|it| format!("{prefix}{it}")).iter().zip(OFFSETS) {
        if target.wants(field) {
            aim.set_all(&names, target.get(field));
        }
    }
    if target.wants_channel(&["ladf"]) {
        let offset = target.draw("ladf.qp_offsets") as i32;
        aim.set("sps_ladf_enabled_flag", 1);
        aim.among("sps_ladf_qp_offset", &[offset..=offset, -12..=12]);
        aim.set("sps_ladf_delta_threshold_minus1", target.draw("ladf.bounds") as i32 - 1);
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
    }
}

/// Steers to the data of blocks and the motion that the target is about. The names are those of sizes and of places.
pub(in crate::blocks) fn aim_at_blocks(target: &mut Target<'_>, aim: &mut Aim, sizes: &[&str], places: &[&str]) {
    if target.wants("block.qp") {
        let bit_depth = target.limits().bit_depth as i32;
        aim.set("sps_bitdepth_minus8", bit_depth - 8);
        aim.qp(target.get("block.qp") + 6 * (bit_depth - 8), bit_depth);
    }
    if ["block.mode", "block.ciip", "block.subblocks"].iter().any(|name| target.wants(name)) {
        subblocks(aim);
        aim.among("pred_mode_ibc_flag", &[0..=1]);
    }
    if let Some(size) = sizes.iter().find(|name| target.wants(name)).map(|name| 4 * target.get(name)) {
        // A subblock transform leaves three quarters.
        let side = if size % 3 == 0 { size / 3 * 4 } else { size };
        aim.inter();
        aim.unit(side.max(8), side.max(8));
        aim.set_all(&["cu_coded_flag", "cu_sbt_quad_flag"], 1);
        aim.set("cu_sbt_flag", size != side);
    }
    if places.iter().any(|name| target.wants(name)) {
        aim.inter();
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.set("sps_max_luma_transform_size_64_flag", 1);
        aim.picture_size(128, 128);
        if target.wants("block.cb_offset") {
            aim.unit(128, 128);
        }
    }
    if target.wants_channel(&["motion"]) {
        aim.inter();
        aim.picture_size(32, 32);
        aim.among("pictures", &[2..=4]);
        aim.set("general_merge_flag", 0);
        let reach = ["motion.mv_x", "motion.mv_y"].into_iter().find(|name| target.wants(name));
        let quarters = reach.map_or(0, |name| target.draw(name).abs() as i32 / 4);
        aim.among("abs_mvd_minus2", &[0..=3, quarters - 2..=quarters - 2]);
        if reach.is_some() && quarters < 2 {
            subblocks(aim);
        }
    }
}
