//! What the testplans of the loop filters say about an area: its place, its size and the boundaries around it.

use crate::ports::{Aim, Covergroup, Target, Traffic};

/// The bins of `boundary`. The last four are the corners that only raster-scan slices have.
const BOUNDARIES: &[&str] = &[
    "none",
    "left",
    "right",
    "top",
    "bottom",
    "virtual column",
    "virtual row",
    "top-left alone",
    "bottom-right alone",
    "top without top-right",
    "bottom without bottom-left",
];
const FIRST_CORNER: i32 = 7;

/// Adds the coverpoint `boundary` of a command with `unavailable`, `virtual_columns` and `virtual_rows`.
pub(super) fn boundaries(group: &mut Covergroup) {
    group.derive("boundary", BOUNDARIES, |job| {
        let [top_left, top, top_right, left, right, bottom_left, bottom, bottom_right] =
            std::array::from_fn(|bit| job.get("unavailable") >> bit & 1 == 1);
        let hits = [
            job.get("unavailable") == 0,
            left,
            right,
            top,
            bottom,
            job.get("virtual_columns") != 0,
            job.get("virtual_rows") != 0,
            top_left && !top && !left,
            bottom_right && !bottom && !right,
            top && !top_right,
            bottom && !bottom_left,
        ];
        (0..hits.len()).filter(move |&bin| hits[bin])
    });
}

/// The output has chroma only if the architecture has.
pub(super) fn planes_within_limits(group: &mut Covergroup, c_idx: &str) {
    let has_chroma = group.limits.chroma.has_chroma();
    group.constrain([c_idx], "4:0:0 has no chroma.", move |[c_idx]| c_idx == 0 || has_chroma);
}

/// The first plane of a job with a ring of cells around it, in raster order, and its width.
pub(super) fn ring_as_rows(job: &Traffic<'_>, (columns, rows): (usize, usize)) -> (Vec<u16>, usize) {
    let (width, ring_rows) = (4 * (columns + 2), rows + 2);
    let mut samples = vec![0; width * 4 * ring_rows];
    for (index, sample) in job.all("window.samples").take(samples.len()).enumerate() {
        let (cell, lane) = (index / 16, index % 16);
        samples[(cell % ring_rows * 4 + lane / 4) * width + cell / ring_rows * 4 + lane % 4] = sample as u16;
    }
    (samples, width)
}

/// Steers to the format, place, size and samples that the target is about. `prefix` is that of the format's fields.
pub(super) fn aim_at_area(target: &mut Target<'_>, aim: &mut Aim, prefix: &str) {
    let (format, depth) = (format!("{prefix}chroma_format_idc"), format!("{prefix}bit_depth"));
    aim.format(target.chroma_format(&format), target.get(&depth));
    if target.wants("filtered.c_idx") {
        aim.set("sps_chroma_format_idc", target.limits().chroma as i32);
    }
    if target.wants("width_div8") || target.wants("height_div8") {
        aim.set("sps_log2_ctu_size_minus5", 2);
        aim.picture_size(8 * target.get("width_div8"), 8 * target.get("height_div8"));
    }
    if ["window.samples", "rec.samples", "filtered.samples", "clip"].iter().any(|name| target.wants(name)) {
        aim.saturate();
        if !target.wants(&depth) {
            aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
        }
    }
    let wanted = |names: [&str; 2]| names.into_iter().find(|name| target.wants(name)).map(|name| target.get(name));
    let (column, row) = (wanted(["x", "filtered.x"]), wanted(["y", "filtered.y"]));
    if column.or(row).is_some() {
        aim.set("sps_log2_ctu_size_minus5", 0);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.reach(column, row);
    }
}

/// Steers to the target's `boundary`, or to the flags that it is about.
pub(super) fn aim_at_boundaries(target: &mut Target<'_>, aim: &mut Aim) {
    let kind = target.wants("boundary").then(|| target.get("boundary"));
    if target.wants("virtual_columns") || target.wants("virtual_rows") || matches!(kind, Some(5 | 6)) {
        aim.virtual_boundaries(None, None);
        aim.among("sps_log2_ctu_size_minus5", &[1..=2]);
        aim.picture_size(72, 72);
    } else if kind == Some(0) {
        aim.set_all(&["sps_log2_ctu_size_minus5", "sps_virtual_boundaries_enabled_flag"], 0);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.picture_size(72, 72);
    } else if kind.is_some() || target.wants("unavailable") {
        aim.small_tiles(3, 3);
        aim.set("pps_loop_filter_across_slices_enabled_flag", 0);
        if kind >= Some(FIRST_CORNER) {
            aim.set("pps_loop_filter_across_tiles_enabled_flag", 1);
            aim.set_all(&["pps_rect_slice_flag", "sps_virtual_boundaries_enabled_flag"], 0);
            aim.among("sh_num_tiles_in_slice_minus1", &[0..=4]);
        }
    }
}
