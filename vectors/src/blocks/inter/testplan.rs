//! The coverage of `inter`, and the streams that are aimed at it.

use super::{REFERENCE, SLICE};
use crate::blocks::formats::{CLIPS, clips};
use crate::blocks::prediction_testplan::{
    self as shared, BOTH, DEPTH, FORMAT, HEIGHT, Tool, WIDTH, used_entries, used_vectors,
};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const DENOMINATOR: &str = "slice.log2_weight_denom";
const BCW: i64 = 1;
const EXPLICIT: i64 = 2;

fn coverage(group: &mut Covergroup) {
    shared::coverage(group, SLICE, REFERENCE);
    group.derive("weights", &["default", "bcw", "explicit"], |job| {
        Some(if job.get("bcw_idx") > 0 { BCW } else { EXPLICIT * i64::from(has_explicit_weights(job)) } as usize)
    });
    group.derive("clip", CLIPS, |job| clips(job.all("pred.samples"), 0, job.white(DEPTH)));
    group.derive("aspect", &["high", "square", "wide"], |job| {
        Some((1 + (job.get(WIDTH) - job.get(HEIGHT)).signum()) as usize)
    });
    // The low bits of a vector, which pick the filter of luma and of subsampled chroma.
    for (axis, name) in ["phase_x", "phase_y"].into_iter().enumerate() {
        derive_numbers(group, name, 0..=31, move |job| used_vectors(job).iter().map(|it| it.1[axis] & 31).collect());
    }
    // How far DMVR has moved a vector: the nearest place of its search in raster order, and the sixteenths from there.
    derive_numbers(group, "dmvr_place", 0..=24, |job| {
        refinements(job).map(|[x, y]| 12 + nearest(x) + 5 * nearest(y)).collect()
    });
    derive_numbers(group, "dmvr_fraction", -7..=7, |job| {
        refinements(job).flatten().map(|it| it - 16 * nearest(it)).collect()
    });
    group.only_if("kind=translation|affine|sbtmvp", &["weights"]);
    group.only_if("kind!=slice", &["clip", "phase_x", "phase_y"]);
    group.only_if("kind=gpm", &["aspect"]);
    group.only_if("dmvr=1", &["dmvr_place", "dmvr_fraction"]);
    group.constrain(
        ["weights", "tool", "lists"],
        "DMVR and BDOF need default weights. BCW needs both lists, and SbTMVP has none.",
        |[weights, tool, lists]| {
            let tool = Tool::of(tool);
            (weights == 0 || !tool.is_symmetric()) && (weights != BCW || (lists == BOTH && tool != Tool::Sbtmvp))
        },
    );

    group.cross(&["kind", "phase_x"]);
    group.cross(&["kind", "phase_y"]);
    group.cross(&["gpm_partition_idx", "aspect"]);
    group.cross(&["kind", "bcw_idx", DEPTH]);
    group.cross(&["weights", "tool", "lists"]);
    group.cross(&["weights", "lists", DEPTH, "clip"]);
    group.cross(&["weights=explicit", "lists", DENOMINATOR]);
    group.cross(&["tool", DEPTH, "clip"]);
    group.cross(&["half_sample=1", "tool", "whole"]);
    group.cross(&["sbt_quad", "sbt_horizontal", "sbt_pos", FORMAT]);
    for side in [WIDTH, HEIGHT] {
        group.cross(&["sbt_quad", "sbt_horizontal", FORMAT, side]);
        group.cross(&["splits_at_32", FORMAT, side]);
        group.cross(&["kind", FORMAT, side]);
    }
}

/// Adds a coverpoint with a bin for each of `numbers`.
fn derive_numbers(
    group: &mut Covergroup,
    name: &str,
    numbers: std::ops::RangeInclusive<i64>,
    read: impl Fn(&Traffic<'_>) -> Vec<i64> + Send + Sync + 'static,
) {
    let labels: Vec<_> = numbers.clone().map(|it| it.to_string()).collect();
    group.derive(name, &labels.iter().map(String::as_str).collect::<Vec<_>>(), move |job| {
        let within = read(job).into_iter().filter(|it| numbers.contains(it));
        within.map(|it| (it - numbers.start()) as usize).collect::<Vec<_>>()
    });
}

fn has_explicit_weights(job: &Traffic<'_>) -> bool {
    let weight = 1 << job.get(DENOMINATOR);
    used_entries(job).into_iter().any(|entry| {
        job.entry("reference.weights", entry).next() != Some(weight)
            || job.entry("reference.offsets", entry).any(|offset| offset != 0)
    })
}

/// What DMVR has added to the vector of list 0, in each subblock.
fn refinements(job: &Traffic<'_>) -> impl Iterator<Item = [i64; 2]> {
    let [x, y] = ["vectors.mv_x", "vectors.mv_y"].map(|name| job.all(name).next().unwrap_or(0));
    job.lanes("refined.mv_x", [0]).zip(job.lanes("refined.mv_y", [0])).map(move |it| [it.0 - x, it.1 - y])
}

fn nearest(sixteenths: i64) -> i64 {
    sixteenths.signum() * ((sixteenths.abs() + 7) / 16)
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    shared::aim(target, aim);
    if target.wants("aspect") {
        let (width, height) = [(8, 16), (16, 16), (16, 8)][target.get("aspect") as usize];
        let scale = 1 + target.random.below(2) as i32;
        aim.unit_size(scale * width, scale * height);
        aim.picture_size(64, 64);
    }
    if target.wants("dmvr_place") || target.wants("dmvr_fraction") {
        aim.unit(16, 8);
        aim.picture_size(96, 64);
    }
    if target.wants("clip") {
        aim.saturate();
    }
    if target.wants("phase_x") || target.wants("phase_y") {
        // Only affine neighbours give other units vectors that are finer than quarters.
        aim.among("inter_affine_flag", &[0..=1]);
        aim.among("general_merge_flag", &[0..=1]);
        aim.picture_size(96, 64);
    }
    let weights = if target.wants("weights") { target.get("weights").into() } else { 0 };
    if weights == BCW {
        aim.unit(16, 16);
        aim.among("bcw_idx", &[1..=4]);
    }
    if weights == EXPLICIT || [DENOMINATOR, "reference.weights", "reference.offsets"].iter().any(|it| target.wants(it))
    {
        aim_at_weights(target, aim);
    }
}

fn aim_at_weights(target: &mut Target<'_>, aim: &mut Aim) {
    aim.set_all(&["sps_weighted_pred_flag", "sps_weighted_bipred_flag"], 1);
    aim.set_all(&["pps_weighted_pred_flag", "pps_weighted_bipred_flag"], 1);
    aim.set_all(&["luma_weight_l0_flag", "luma_weight_l1_flag"], 1);
    let deltas = |aim: &mut Aim, range: std::ops::RangeInclusive<i32>| {
        for name in ["delta_luma_weight_l0", "delta_luma_weight_l1", "delta_chroma_weight_l0", "delta_chroma_weight_l1"]
        {
            aim.among(name, std::slice::from_ref(&range));
        }
    };
    if target.wants(DENOMINATOR) {
        let denominator = target.get(DENOMINATOR);
        aim.set("luma_log2_weight_denom", denominator);
        aim.set("max_saturated_percent", 100);
        deltas(aim, -(1 << denominator) / 2..=(1 << denominator) / 2);
    }
    if target.wants("reference.weights") {
        let weight = target.draw("reference.weights") as i32;
        let denominator = if weight > 0 { 7 } else { 0 };
        aim.set("luma_log2_weight_denom", denominator);
        aim.set("max_saturated_percent", 100);
        deltas(aim, weight - (1 << denominator)..=weight - (1 << denominator));
    }
    if target.wants("reference.offsets") {
        aim.set_all(&["luma_offset_l0", "luma_offset_l1"], target.draw("reference.offsets") as i32);
        aim.set("max_saturated_percent", 100);
    }
}
