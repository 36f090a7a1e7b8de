//! What the testplans of `fetch` and `inter` share: the coverage of units and vectors, and streams that have them.

use crate::ports::{Aim, Covergroup, Target, Traffic};

pub(super) const FORMAT: &str = "slice.chroma_format_idc";
pub(super) const DEPTH: &str = "slice.bit_depth";
pub(super) const WIDTH: &str = "log2_width";
pub(super) const HEIGHT: &str = "log2_height";
const SLOPES: [&str; 4] = ["d_hor_x", "d_ver_x", "d_hor_y", "d_ver_y"];
const SCALES: [&str; 2] = ["scale_x", "scale_y"];
const UNSCALED: i64 = 1 << 14;
/// The bin of `lists` for bi-prediction.
pub(super) const BOTH: i64 = 2;

/// The bins of the coverpoint `tool`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tool {
    Plain,
    Bdof,
    Dmvr,
    DmvrAndBdof,
    Affine,
    Prof,
    Sbtmvp,
    Gpm,
}

impl Tool {
    const LABELS: &[&str] = &["plain", "bdof", "dmvr", "dmvr+bdof", "affine", "prof", "sbtmvp", "gpm"];

    pub fn of(bin: i64) -> Self {
        use Tool::{Affine, Bdof, Dmvr, DmvrAndBdof, Gpm, Plain, Prof, Sbtmvp};
        [Plain, Bdof, Dmvr, DmvrAndBdof, Affine, Prof, Sbtmvp, Gpm][bin as usize]
    }

    /// The value of the field `kind`.
    fn kind(self) -> i64 {
        [1, 1, 1, 1, 2, 2, 3, 4][self as usize]
    }

    fn has_dmvr(self) -> bool {
        matches!(self, Self::Dmvr | Self::DmvrAndBdof)
    }

    fn has_bdof(self) -> bool {
        matches!(self, Self::Bdof | Self::DmvrAndBdof)
    }

    /// Whether it needs two references at the same distance, with equal weights.
    pub fn is_symmetric(self) -> bool {
        self.has_dmvr() || self.has_bdof()
    }
}

/// The lanes of `vectors` that a job uses: the index of each one's beat of `reference`, and its vector.
pub(super) fn used_vectors(job: &Traffic<'_>) -> Vec<(usize, [i64; 2])> {
    let fields = ["vectors.used", "vectors.ref_list", "vectors.ref_idx", "vectors.mv_x", "vectors.mv_y"];
    let [used, list, ref_idx, x, y] = fields.map(|field| job.all(field).collect::<Vec<_>>());
    let list_0 = job.get("slice.active");
    let lanes = (0..used.len()).filter(|&lane| used[lane] == 1);
    lanes.map(|lane| ((list[lane] * list_0 + ref_idx[lane]) as usize, [x[lane], y[lane]])).collect()
}

/// The first lane of a field of a beat of `reference`.
pub(super) fn reference(job: &Traffic<'_>, field: &str, entry: usize) -> i64 {
    job.entry(field, entry).next().unwrap_or(0)
}

/// The beats of `reference` that a job uses.
pub(super) fn used_entries(job: &Traffic<'_>) -> Vec<usize> {
    let mut entries: Vec<_> = used_vectors(job).into_iter().map(|(entry, _)| entry).collect();
    entries.sort_unstable();
    entries.dedup();
    entries
}

/// `slice` and `reference` are the indices of those channels.
pub(super) fn coverage(group: &mut Covergroup, slice: usize, reference: usize) {
    group.hold(slice);
    group.keep_table(reference);
    derive(group);
    group.only_if("kind!=slice", &[WIDTH, HEIGHT, "x", "y", "sbt", "splits_at_32", "tool", "resampled"]);
    group.only_if("kind!=slice", &["scale_x", "scale_y", "whole"]);
    group.only_if("sbt=1", &["sbt_quad", "sbt_horizontal", "sbt_pos"]);
    group.only_if("kind=translation|affine", &["bcw_idx"]);
    group.only_if("kind=translation|affine|sbtmvp", &["lists"]);
    group.only_if("kind=translation", &["half_sample", "dmvr", "bdof"]);
    group.only_if("kind=affine", &["prof"]);
    group.only_if("kind=affine", &SLOPES);
    group.only_if("kind=gpm", &["gpm_partition_idx"]);
    group.only_if("slice.chroma_format_idc=1", &["slice.chroma_collocated"]);
    constraints(group);

    group.cross(&["tool", FORMAT, DEPTH]);
    group.cross(&["tool", "lists", "whole"]);
    group.cross(&["kind", "resampled", FORMAT]);
    for (scale, side) in SCALES.into_iter().zip([WIDTH, HEIGHT]) {
        group.cross(&["kind=translation", scale, FORMAT]);
        group.cross(&["kind=affine", scale, FORMAT]);
        group.cross(&["resampled=1", side]);
    }
    group.cross(&["tool", WIDTH, HEIGHT]);
}

fn derive(group: &mut Covergroup) {
    group.derive("tool", Tool::LABELS, |job| match job.get("kind") {
        0 => None,
        1 => Some((job.get("bdof") + 2 * job.get("dmvr")) as usize),
        2 => Some(Tool::Affine as usize + usize::from(job.all("prof").any(|it| it == 1))),
        3 => Some(Tool::Sbtmvp as usize),
        _ => Some(Tool::Gpm as usize),
    });
    group.derive("lists", &["0", "1", "both"], |job| {
        let used: Vec<_> = job.all("vectors.used").collect();
        used.chunks(2).filter_map(|it| ((it[0] + 2 * it[1]) as usize).checked_sub(1)).collect::<Vec<_>>()
    });
    // The axes along which a vector is whole in luma.
    group.derive("whole", &["neither", "x", "y", "both"], |job| {
        used_vectors(job).into_iter().map(|(_, [x, y])| usize::from(x % 16 == 0) + 2 * usize::from(y % 16 == 0))
    });
    group.derive("resampled", &["0", "1"], |job| {
        used_entries(job).into_iter().map(|it| reference(job, "reference.resampled", it) as usize).collect::<Vec<_>>()
    });
    // The ratio of a resampled reference. Each of the last three has its own filters.
    for name in SCALES {
        let field = format!("reference.{name}");
        group.derive(name, &["below 1", "to 1.25", "to 1.75", "to 2"], move |job| {
            let resampled = used_entries(job).into_iter().filter(|&it| reference(job, "reference.resampled", it) == 1);
            let bounds = [UNSCALED - 1, UNSCALED * 5 / 4, UNSCALED * 7 / 4];
            resampled.map(|it| bounds.partition_point(|&end| end < reference(job, &field, it))).collect::<Vec<_>>()
        });
    }
}

fn constraints(group: &mut Covergroup) {
    group.constrain(["kind", "tool"], "`tool` refines `kind`.", |[kind, tool]| Tool::of(tool).kind() == kind);
    group.constrain(["tool", "dmvr", "bdof"], "`tool` follows from these flags.", |[tool, dmvr, bdof]| {
        tool == bdof + 2 * dmvr
    });
    group.constrain([WIDTH, HEIGHT], "No inter unit is 4x4, and splits keep to the 64x64 pipeline units.", |[w, h]| {
        w + h > 4 && (w.max(h) < 7 || w.min(h) >= 6)
    });
    group.constrain(
        ["tool", WIDTH, HEIGHT],
        "Each tool needs 8 samples a side. DMVR and BDOF need 128 in all. GPM ends at 64, and at a ratio of 4.",
        |[tool, w, h]| match Tool::of(tool) {
            Tool::Plain => true,
            Tool::Gpm => w.min(h) >= 3 && w.max(h) <= 6 && w.abs_diff(h) <= 2,
            tool => w.min(h) >= 3 && (!tool.is_symmetric() || w + h >= 7),
        },
    );
    group.constrain(
        ["tool", "lists", WIDTH, HEIGHT],
        "DMVR and BDOF need both lists. Units of 4x8 and 8x4 have one.",
        |[tool, lists, w, h]| if lists == BOTH { w + h > 5 } else { !Tool::of(tool).is_symmetric() },
    );
    group.constrain(["tool", "resampled"], "DMVR and BDOF take no resampled reference.", |[tool, resampled]| {
        resampled == 0 || !Tool::of(tool).is_symmetric()
    });
    group.constrain(
        ["sbt_quad", "sbt_horizontal", WIDTH, HEIGHT],
        "A subblock transform has 4 to 64 samples a side, in a unit of at most 64.",
        |[quad, horizontal, w, h]| w.max(h) <= 6 && (if horizontal == 1 { h } else { w }) >= 3 + quad,
    );
}

/// Steers to the target's unit and slice.
pub(super) fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    // The third picture lies midway between its two references.
    aim.inter();
    aim.set("pictures", 3);
    aim.set("group_size", 2);
    aim.set("kept_references", 4);
    aim.set("list_1_length", 15);
    aim.set_all(&["long_term", "shuffled_list", "swapped_lists", "sps_palette_enabled_flag"], 0);
    aim.set_all(&["sps_weighted_pred_flag", "sps_weighted_bipred_flag"], 0);
    aim.set_all(&["sps_affine_enabled_flag", "sps_amvr_enabled_flag", "sps_bcw_enabled_flag"], 1);
    aim.among("sh_slice_type", &[0..=0, 0..=0, 0..=1]);
    aim.among("width", &[40..=72]);
    aim.among("height", &[32..=48]);
    aim.format(target.chroma_format(FORMAT), target.get(DEPTH));

    wanted_tool(target).into_iter().for_each(|tool| aim_at_tool(tool, aim));
    if target.wants(WIDTH) || target.wants(HEIGHT) {
        let (width, height) = target.size(WIDTH, HEIGHT);
        aim.unit(width, height);
        aim.set("pps_no_pic_partition_flag", 1);
    }
    aim_at_transform_blocks(target, aim);
    aim_at_vectors(target, aim);
    aim_at_references(target, aim);
    let wanted = |name| target.wants(name).then(|| target.get(name));
    if target.wants("x") || target.wants("y") {
        aim.reach(wanted("x"), wanted("y"));
        aim.set("sps_chroma_format_idc", 0);
        few_windows(aim);
    }
    if target.wants_channel(&["window0", "window1", "pred"]) {
        aim.saturate();
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
    }
}

/// One P picture of large units, which keeps a long picture cheap.
pub(super) fn few_windows(aim: &mut Aim) {
    aim.set("pictures", 2);
    aim.set("sh_slice_type", 1);
    aim.set_all(&["sps_affine_enabled_flag", "sps_sbtmvp_enabled_flag"], 0);
    aim.unit_size(32, 32);
}

fn wanted_tool(target: &Target<'_>) -> Option<Tool> {
    if target.wants_channel(&["refined"]) {
        Some(Tool::Dmvr)
    } else if target.wants("prof") || SLOPES.iter().any(|it| target.wants(it)) {
        Some(Tool::Prof)
    } else {
        let tool = Tool::of(target.get("tool").into());
        let is_about_tool = ["tool", "dmvr", "bdof"].iter().any(|it| target.wants(it));
        let by_kind = [None, Some(Tool::Plain), Some(Tool::Prof), Some(Tool::Sbtmvp), Some(Tool::Gpm)];
        if is_about_tool { Some(tool) } else { by_kind[target.get("kind") as usize].filter(|_| target.wants("kind")) }
    }
}

/// Some units keep explicit vectors, so that the others have something to merge with.
fn aim_at_tool(tool: Tool, aim: &mut Aim) {
    aim.set("sps_dmvr_enabled_flag", tool.has_dmvr());
    aim.set("sps_bdof_enabled_flag", tool.has_bdof());
    aim.set("sps_affine_prof_enabled_flag", tool != Tool::Affine);
    aim.set("sps_sbtmvp_enabled_flag", tool == Tool::Sbtmvp);
    aim.set_all(&["ph_dmvr_disabled_flag", "ph_bdof_disabled_flag", "ph_prof_disabled_flag", "pred_mode_flag"], 0);
    aim.set("merge_subblock_flag", matches!(tool, Tool::Affine | Tool::Prof | Tool::Sbtmvp));
    aim.set("inter_affine_flag", matches!(tool, Tool::Affine | Tool::Prof | Tool::Sbtmvp));
    if tool.is_symmetric() {
        aim.set_all(&["sh_slice_type", "ref_idx_l0", "ref_idx_l1", "bcw_idx", "mmvd_merge_flag", "sym_mvd_flag"], 0);
        aim.set_all(&["regular_merge_flag", "sh_num_ref_idx_active_override_flag"], 1);
        aim.set("sh_num_ref_idx_active_minus1", 0);
        aim.set("inter_pred_idc", 2);
    }
    if tool.has_dmvr() || tool == Tool::Gpm {
        aim.among("general_merge_flag", &[1..=1, 0..=1]);
    }
    match tool {
        Tool::Plain => aim.set("ciip_flag", 1),
        Tool::Sbtmvp => {
            aim.set_all(&["sps_temporal_mvp_enabled_flag", "ph_temporal_mvp_enabled_flag"], 1);
            aim.set_all(&["merge_subblock_idx", "ph_collocated_from_l0_flag", "sh_collocated_from_l0_flag"], 0);
        }
        Tool::Gpm => {
            aim.set("sps_gpm_enabled_flag", 1);
            aim.set_all(&["sh_slice_type", "regular_merge_flag", "ciip_flag", "sps_six_minus_max_num_merge_cand"], 0);
        }
        _ => {}
    }
}

fn aim_at_transform_blocks(target: &Target<'_>, aim: &mut Aim) {
    if target.wants("splits_at_32") {
        aim.set("sps_max_luma_transform_size_64_flag", !target.flag("splits_at_32"));
    }
    if target.wants("sbt") && target.flag("sbt") {
        aim.set_all(&["cu_coded_flag", "cu_sbt_flag"], 1);
        aim.set("ciip_flag", 0);
        aim.set("cu_sbt_quad_flag", target.get("sbt_quad"));
        aim.set("cu_sbt_horizontal_flag", target.get("sbt_horizontal"));
    }
}

fn aim_at_vectors(target: &Target<'_>, aim: &mut Aim) {
    if target.wants("lists") {
        aim.set("sh_slice_type", 0);
        aim.set("inter_pred_idc", target.get("lists"));
    }
    if target.wants("bcw_idx") {
        aim.unit(16, 16);
        aim.set_all(&["sh_slice_type", "general_merge_flag"], 0);
        aim.set("inter_pred_idc", 2);
        aim.set("bcw_idx", target.get("bcw_idx"));
    }
    if target.wants("half_sample") {
        aim.set("amvr_flag", 1);
        aim.set("amvr_precision_idx", 0);
    }
    if target.wants("gpm_partition_idx") {
        aim.unit(8, 8);
    }
    for name in ["vectors.mv_x", "vectors.mv_y", "refined.mv_x", "refined.mv_y"] {
        if target.wants(name) {
            // Differences count quarters of a sample.
            aim.among("abs_mvd_minus2", &[0..=target.get(name).abs() / 2]);
            aim.set("max_saturated_percent", 100);
        }
    }
}

fn aim_at_references(target: &mut Target<'_>, aim: &mut Aim) {
    if ["vectors.ref_idx", "slice.active", "reference.picture"].iter().any(|it| target.wants(it)) {
        aim.set("pictures", 20);
        aim.picture_size(16, 16);
        aim.set_all(&["temporal_layers", "ph_non_ref_pic_flag", "general_merge_flag"], 0);
        aim.set_all(&["group_size", "poc_step", "sh_num_ref_idx_active_override_flag"], 1);
        aim.set_all(&["kept_references", "sh_num_ref_idx_active_minus1"], 15);
    }
    let origins = ["slice.scaling_x", "slice.scaling_y", "reference.scaling_x", "reference.scaling_y"];
    let ratios = ["scale_x", "scale_y", "reference.scale_x", "reference.scale_y", "reference.resampled"];
    let is_resampled = target.wants("resampled") && target.flag("resampled");
    if is_resampled || origins.iter().chain(&ratios).any(|it| target.wants(it)) {
        aim_at_resampling(target, aim);
    }
}

fn aim_at_resampling(target: &mut Target<'_>, aim: &mut Aim) {
    aim.set_all(&["sps_ref_pic_resampling_enabled_flag", "sps_res_change_in_clvs_allowed_flag", "new_pps_count"], 1);
    aim.set_all(&["pps_age", "temporal_layers"], 0);
    aim.set("pps_no_pic_partition_flag", 1);
    aim.set("pictures", 4);
    let offsets = [
        "pps_scaling_win_left_offset",
        "pps_scaling_win_right_offset",
        "pps_scaling_win_top_offset",
        "pps_scaling_win_bottom_offset",
    ];
    offsets.into_iter().for_each(|name| aim.among(name, &[-3..=3]));
    if !target.wants(WIDTH) && !target.wants(HEIGHT) {
        aim.among("width", &[64..=64, 72..=72]);
        aim.among("height", &[64..=64, 72..=72]);
    }
    for (scale, percent) in SCALES.into_iter().zip(["resized_width_percent", "resized_height_percent"]) {
        let field = format!("reference.{scale}");
        let sizes = match target.get(scale) as usize {
            _ if target.wants(&field) && i64::from(target.get(&field)) < UNSCALED / 2 => 13..=49,
            class if target.wants(scale) => [50..=99, 88..=100, 63..=79, 50..=57][class].clone(),
            _ => 50..=100,
        };
        aim.among(percent, &[sizes]);
    }
}
