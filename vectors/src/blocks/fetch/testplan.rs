//! The coverage of `fetch`, and the streams that are aimed at it.

use super::{REFERENCE, SLICE};
use crate::blocks::prediction_testplan::{self as shared, DEPTH, FORMAT, HEIGHT, WIDTH, reference, used_vectors};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const STARTS: [&str; 2] = ["slice.subpicture_x", "slice.subpicture_y"];
const ENDS: [&str; 2] = ["slice.subpicture_right", "slice.subpicture_bottom"];
const SIDES: [&str; 2] = ["reference.width", "reference.height"];
const WRAP: &str = "slice.wraparound_offset";
const EDGES: &[&str] = &[
    "beyond left",
    "across left",
    "across right",
    "beyond right",
    "beyond top",
    "across top",
    "across bottom",
    "beyond bottom",
];
/// Twice the default cache.
const EVICTING_BYTES: i64 = 64 << 10;

fn coverage(group: &mut Covergroup) {
    shared::coverage(group, SLICE, REFERENCE);
    group.derive("padding", &["picture", "subpicture", "wrap-around", "subpicture+wrap-around"], |job| {
        Some(job.get("slice.in_subpicture") as usize + 2 * usize::from(job.get(WRAP) > 0))
    });
    group.derive("edge", EDGES, edges);
    // The luma of the pictures in list 0.
    group.derive("footprint", &["below 64 KiB", "from 64 KiB"], |job| {
        let samples = |entry| SIDES.map(|side| reference(job, side, entry)).iter().product::<i64>();
        let samples: i64 = (0..job.get("slice.active") as usize).map(samples).sum();
        Some(usize::from(samples << i64::from(job.get(DEPTH) > 8) >= EVICTING_BYTES))
    });
    group.only_if("kind=translation|gpm", &["edge"]);
    group.only_if("slice.in_subpicture=1", &[STARTS, ENDS].concat());
    group.only_if("slice.chroma_format_idc!=0", &["reference.chroma_line"]);

    group.cross(&["padding", "edge", FORMAT]);
    group.cross(&["padding", "edge", DEPTH]);
    group.cross(&["padding", "tool"]);
    group.cross(&["padding=wrap-around", "resampled"]);
    group.cross(&["footprint", DEPTH]);
}

/// The edges of the picture or subpicture that a unit lies across or beyond, once it is moved by its vectors.
fn edges(job: &Traffic<'_>) -> Vec<usize> {
    let mut edges = Vec::new();
    for (entry, mv) in used_vectors(job).into_iter().take(2) {
        for axis in (0..2).filter(|_| reference(job, "reference.resampled", entry) == 0) {
            let (start, end) = match job.get("slice.in_subpicture") {
                0 => (0, reference(job, SIDES[axis], entry)),
                _ => (job.get(STARTS[axis]), job.get(ENDS[axis])),
            };
            let first = job.get(["x", "y"][axis]) + (mv[axis] >> 4);
            let last = first + (1 << job.get([WIDTH, HEIGHT][axis])) - 1;
            let places = [last < start, first < start && last >= start, first < end && last >= end, first >= end];
            edges.extend((0..places.len()).filter(|&it| places[it]).map(|it| places.len() * axis + it));
        }
    }
    edges
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    shared::aim(target, aim);
    let padding = if target.wants("padding") { target.get("padding") } else { 0 };
    let wraps = padding >= 2 || (target.wants(WRAP) && target.flag(WRAP));
    if target.wants("padding") || target.wants(WRAP) {
        aim.set_all(&["sps_ref_wraparound_enabled_flag", "pps_ref_wraparound_enabled_flag"], wraps.into());
        aim.set("sps_log2_ctu_size_minus5", 0);
        aim.among("width", &[64..=88]);
    }
    if target.wants("edge") {
        aim.among("abs_mvd_minus2", &[0..=30, 0..=120, 0..=400]);
    }
    if target.wants(WRAP) && wraps {
        aim.picture_size(target.get(WRAP) + 16, 8);
        aim.set("pps_pic_width_minus_wraparound_offset", 0);
    }
    if padding % 2 == 1 || target.wants("slice.in_subpicture") {
        // Only subpictures that are as wide as the picture can wrap around.
        let axis = if wraps { 1 } else { target.random.below(2) };
        two_subpictures(aim, axis, 32, [56, 56]);
    }
    for axis in 0..2 {
        let size = |along, across| if axis == 0 { [along, across] } else { [across, along] };
        if target.wants(STARTS[axis]) {
            let boundary = target.get(STARTS[axis]).max(32);
            two_subpictures(aim, axis, boundary, size(boundary + 8, 8));
        } else if target.wants(ENDS[axis]) {
            two_subpictures(aim, 1 - axis, 32, size(target.get(ENDS[axis]), 40));
        } else if target.wants(SIDES[axis]) {
            let [width, height] = size(target.get(SIDES[axis]), 8);
            aim.picture_size(width, height);
        }
        if [STARTS, ENDS, SIDES].iter().any(|names| target.wants(names[axis])) {
            shared::few_windows(aim);
        }
    }
    if target.wants("footprint") && target.flag("footprint") {
        aim.picture_size(128, 128);
        aim.set("pictures", if target.get(DEPTH) > 8 { 3 } else { 5 });
        aim.set_all(&["temporal_layers", "ph_non_ref_pic_flag", "general_merge_flag"], 0);
        aim.set("sh_num_ref_idx_active_override_flag", 1);
        aim.set("sh_num_ref_idx_active_minus1", 15);
        aim.among("abs_mvd_minus2", &[0..=120]);
    }
    if target.wants("slice.begins_picture") {
        aim.small_tiles(2, 2);
    }
}

/// Two subpictures that are treated as pictures, and meet at `boundary` along `axis`.
fn two_subpictures(aim: &mut Aim, axis: usize, boundary: i32, [width, height]: [i32; 2]) {
    aim.picture_size(width, height);
    aim.set_all(&["sps_subpic_info_present_flag", "sps_num_subpics_minus1", "sps_subpic_treated_as_pic_flag"], 1);
    aim.set("pps_single_slice_per_subpic_flag", 1);
    aim.set_all(&["sps_log2_ctu_size_minus5", "sps_subpic_same_size_flag"], 0);
    aim.set_all(&["pps_num_exp_tile_columns_minus1", "pps_num_exp_tile_rows_minus1"], 0);
    let sizes = [
        ["sps_subpic_width_minus1", "pps_tile_column_width_minus1"],
        ["sps_subpic_height_minus1", "pps_tile_row_height_minus1"],
    ];
    aim.set_all(&sizes[axis], boundary / 32 - 1);
    aim.set_all(&sizes[1 - axis], i32::MAX);
}
