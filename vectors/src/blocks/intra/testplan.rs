//! The coverage of `intra`, and the streams that are aimed at it.

use crate::blocks::formats::{CLIPS, clips, in_luma, is_intra_size, is_unit, monochrome_has_no_chroma};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(super::directed::jobs) };

/// The bins of the coverpoint `tool`.
#[derive(Clone, Copy, PartialEq, strum::FromRepr, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(in crate::blocks) enum Tool {
    Regular,
    Mrl,
    Isp,
    Bdpcm,
    Mip,
    Cclm,
}

/// The bins of `top` and `left`: how far the available samples of an edge go.
#[derive(Clone, Copy, PartialEq, strum::FromRepr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Edge {
    Unavailable,
    BesideBlock,
    PastBlock,
    Whole,
}

impl Tool {
    pub fn of(value: impl Into<i64>) -> Self {
        Self::from_repr(value.into() as usize).expect("it is a bin of the coverpoint")
    }
}

/// Declares `tool`, with the constraints on modes that `recon` shares. It is given the names of two fields, and
/// when the command is that of an intra block.
pub(in crate::blocks) fn tools(
    group: &mut Covergroup,
    chroma_format_idc: &str,
    collocated: &str,
    condition: Option<&str>,
) {
    group.derive("tool", <Tool as strum::VariantNames>::VARIANTS, |job| {
        let flags = [("ref_idx", Tool::Mrl), ("isp", Tool::Isp), ("bdpcm", Tool::Bdpcm), ("mip", Tool::Mip)];
        let flagged = flags.into_iter().find(|(flag, _)| job.get(flag) != 0).map(|(_, tool)| tool);
        Some(flagged.unwrap_or(if job.get("mode") > 66 { Tool::Cclm } else { Tool::Regular }) as usize)
    });
    if let Some(condition) = condition {
        group.only_if(condition, &["tool", "mode", "mip", "bdpcm", "ref_idx", "isp"]);
    }
    group.only_if("tool=mip", &["mip_transposed"]);
    group.constrain(
        ["tool", "ref_idx", "isp", "bdpcm", "mip"],
        "MRL, ISP, BDPCM, MIP and CCLM exclude each other.",
        |[tool, flags @ ..]| {
            flags.map(|flag| flag != 0) == [Tool::Mrl, Tool::Isp, Tool::Bdpcm, Tool::Mip].map(|it| it == Tool::of(tool))
        },
    );
    group.constrain(
        ["tool", "c_idx", chroma_format_idc],
        "MRL and ISP are for luma, CCLM is for chroma, and chroma has MIP only in 4:4:4.",
        |[tool, c_idx, format]| match Tool::of(tool) {
            Tool::Mrl | Tool::Isp => c_idx == 0,
            Tool::Cclm => c_idx > 0,
            Tool::Mip => c_idx == 0 || format == 3,
            _ => true,
        },
    );
    group.constrain(
        [chroma_format_idc, collocated],
        "sps_chroma_vertical_collocated_flag is 1 unless the format is 4:2:0.",
        |[format, collocated]| format == 1 || collocated == 1,
    );
    group.constrain(["tool", "log2_width", "log2_height"], "BDPCM is for sides of up to 32.", |[tool, w, h]| {
        Tool::of(tool) != Tool::Bdpcm || w.max(h) <= 5
    });
    group.constrain(
        ["tool", "mode", "log2_width", "log2_height"],
        "MRL has no planar mode, BDPCM has modes 18 and 50, and MIP has 16, 8 or 6 modes by the block's size.",
        |[tool, mode, w, h]| match Tool::of(tool) {
            Tool::Regular | Tool::Isp => mode <= 66,
            Tool::Mrl => (1..=66).contains(&mode),
            Tool::Bdpcm => mode == 18 || mode == 50,
            Tool::Mip if w + h == 4 => mode < 16,
            Tool::Mip => mode < if w == 2 || h == 2 || w + h == 6 { 8 } else { 6 },
            Tool::Cclm => mode > 66,
        },
    );
}

fn edge(job: &Traffic<'_>, count: &str, log2_side: &str, log2_cb_side: &str) -> Option<usize> {
    let (count, side) = (job.get(count), 1 << job.get(log2_side));
    Some(match count {
        0 => Edge::Unavailable,
        _ if count == side => Edge::BesideBlock,
        _ if count < side + (1 << job.get(log2_cb_side)) => Edge::PastBlock,
        _ => Edge::Whole,
    } as usize)
}

/// An output at an end of the range where no input is.
fn clipped(job: &Traffic<'_>) -> Vec<usize> {
    let white = job.white("bit_depth");
    let mut reached: Vec<_> = clips(job.all("pred.samples"), 0, white).collect();
    if !reached.is_empty() {
        // The lanes before a corner and after an edge's end are 0, and no samples.
        let corner = if job.get("top_count") > 0 && job.get("left_count") > 0 { 1 + job.get("ref_idx") } else { 0 };
        let line =
            |name, count| job.all(name).skip((-corner).rem_euclid(4) as usize).take((corner + job.get(count)) as usize);
        let inputs = line("top.samples", "top_count").chain(line("left.samples", "left_count"));
        clips(inputs, 0, white).for_each(|given| reached.retain(|&clip| clip != given));
    }
    reached
}

fn coverage(group: &mut Covergroup) {
    let (format, width, height) = ("chroma_format_idc", "log2_cb_width", "log2_cb_height");
    monochrome_has_no_chroma(group, format);
    tools(group, format, "vertical_collocated", None);
    let edges = <Edge as strum::VariantNames>::VARIANTS;
    group.derive("top", edges, move |job| edge(job, "top_count", "log2_width", width));
    group.derive("left", edges, move |job| edge(job, "left_count", "log2_height", height));
    group.derive("plane", &["luma", "chroma"], |job| Some(job.get("c_idx").min(1) as usize));
    let ratios = ["1:16", "1:8", "1:4", "1:2", "1:1", "2:1", "4:1", "8:1", "16:1"];
    group.derive("ratio", &ratios, move |job| usize::try_from(4 + job.get(width) - job.get(height)).ok());
    group.derive("clip", CLIPS, clipped);
    group.only_if("tool=cclm", &["vertical_collocated", "ctu_top", "luma.lower", "luma.upper"]);
    group.only_if("chroma_format_idc=1", &["luma.upper"]);
    group.only_if("tool!=bdpcm", &["clip"]);

    group.constrain(["plane", "c_idx"], "Cb and Cr are chroma.", |[plane, c_idx]| plane == c_idx.min(1));
    group.constrain(
        ["c_idx", format, width, height],
        "A block covers 4 to 64 luma samples a side, is at least 4 wide, and has at least 16 samples.",
        |[c_idx, format, w, h]| is_unit(in_luma(c_idx, format, w, h)) && is_intra_size(w, h),
    );
    group.constrain(
        ["tool", width, height, "log2_width", "log2_height"],
        "ISP makes 4 parts of a unit, or 2 of one of 32 samples, and predicts at least 4 columns at a time.",
        |[tool, cb_w, cb_h, w, h]| {
            let log2_parts = if cb_w + cb_h == 5 { 1 } else { 2 };
            let parts = [((cb_w - log2_parts).max(2), cb_h), (cb_w, cb_h - log2_parts)];
            if Tool::of(tool) == Tool::Isp {
                cb_w + cb_h > 4 && parts.contains(&(w, h))
            } else {
                (w, h) == (cb_w, cb_h)
            }
        },
    );
    group.constrain(["ratio", width, height], "The ratio is that of the coding block.", |[ratio, w, h]| {
        ratio == 4 + w - h
    });
    let inside_ctu = "Below the top of a CTU, the row above is available. MRL is not used at the top.";
    group.constrain(["tool", "top"], inside_ctu, |[tool, top]| Tool::of(tool) != Tool::Mrl || top > 0);
    group.constrain(["ctu_top", "top"], inside_ctu, |[ctu_top, top]| ctu_top == 1 || top > 0);

    group.cross(&["tool", "c_idx", format, width, height]);
    group.cross(&["tool", "c_idx", format, "bit_depth"]);
    group.cross(&["tool", "plane", "mode", "ratio"]);
    group.cross(&["tool=regular", "plane=luma", "mode", width, height]);
    group.cross(&["tool=mrl", "ref_idx", "mode"]);
    group.cross(&["tool=isp", width, height, "log2_width", "log2_height"]);
    group.cross(&["mip_transposed", "mode", width, height]);
    group.cross(&["tool", "plane", "top", "left"]);
    group.cross(&["tool=cclm", "mode", format, "vertical_collocated", "ctu_top", "top", "left"]);
    group.cross(&["tool", "plane", "bit_depth", "clip"]);
}

/// Steers to the target's tool and mode.
pub(in crate::blocks) fn aim_at_tool(target: &Target<'_>, aim: &mut Aim) {
    let (mode, is_chroma) = (target.get("mode"), target.component().is_chroma());
    aim.intra();
    if is_chroma {
        aim.set("intra_chroma_pred_mode", 4);
    }
    match Tool::of(target.get("tool")) {
        Tool::Regular => {}
        Tool::Mrl => aim.among("intra_luma_ref_idx", &[0..=0, target.get("ref_idx")..=target.get("ref_idx")]),
        Tool::Isp => aim.set("intra_subpartitions_mode_flag", 1),
        Tool::Bdpcm => aim.set(if is_chroma { "intra_bdpcm_chroma_flag" } else { "intra_bdpcm_luma_flag" }, 1),
        Tool::Mip => {
            aim.set("intra_mip_flag", 1);
            aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
            aim.among("intra_mip_mode", &[mode..=mode, 0..=15]);
        }
        Tool::Cclm => {
            aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
            aim.set("cclm_mode_flag", 1);
        }
    }
    if target.wants("mode") {
        aim.luma_mode(mode);
    }
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    let (c_idx, format) = (target.get("c_idx").into(), target.get("chroma_format_idc").into());
    let (w, h) = in_luma(c_idx, format, target.get("log2_cb_width").into(), target.get("log2_cb_height").into());
    aim.format(target.chroma_format("chroma_format_idc"), target.get("bit_depth"));
    aim.unit(1 << w, 1 << h);
    aim.picture_size((2 << w).max(48), (2 << h).max(48));
    aim.set("sps_chroma_vertical_collocated_flag", target.get("vertical_collocated"));
    aim_at_tool(target, aim);
    if target.wants("top") {
        aim.set("sps_log2_ctu_size_minus5", w.max(h).max(5) as i32 - 5);
        aim.picture_size(88.max(3 << w), 88.max(3 << h));
        aim.tiles();
    }
    if target.wants("clip") {
        let white = (1 << target.get("bit_depth")) - 1;
        aim.among("pred_mode_plt_flag", &[0..=1]);
        aim.among("new_palette_entries", &[1..=8, white - 8..=white - 1]);
        aim.set_all(&["palette_escape_val_present_flag", "run_copy_flag", "tu_y_coded_flag"], 0);
        aim.set_all(&["tu_cb_coded_flag", "tu_cr_coded_flag"], 0);
        aim.set("max_saturated_percent", 100);
    }
}
