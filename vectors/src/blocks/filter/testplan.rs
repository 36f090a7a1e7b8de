//! The coverage of `filter`, and the streams that are aimed at it.

use super::{ALF, CTU, PICTURE};
use crate::blocks::areas::{aim_at_area, planes_within_limits};
use crate::blocks::formats::{CLIPS, clips};
use crate::blocks::{alf, deblock, sao};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const FORMAT: &str = "picture.chroma_format_idc";
const DEPTH: &str = "picture.bit_depth";
const CTB_SIZE: &str = "picture.ctb_log2_size";
/// What lies before a VPDU along one axis, and after it.
const PLACES: &[&str] = &["alone", "first", "between CTUs", "before a VPDU", "after a VPDU", "last"];
const FIRST_IN_CTU: i64 = 3;
const SECOND_IN_CTU: i64 = 4;

fn place(job: &Traffic<'_>, position: &str, size: &str) -> usize {
    let (at, ctb_size) = (job.get(position), 1 << job.get(CTB_SIZE));
    let is_last = at + ctb_size.min(64) >= job.get(size);
    match (at, is_last) {
        (0, true) => 0,
        _ if at % ctb_size != 0 => SECOND_IN_CTU as usize,
        (_, true) => 5,
        _ if ctb_size == 128 => FIRST_IN_CTU as usize,
        (0, false) => 1,
        _ => 2,
    }
}

fn coverage(group: &mut Covergroup) {
    [PICTURE, CTU, ALF].into_iter().for_each(|channel| group.hold(channel));
    group.derive("column", PLACES, |job| Some(place(job, "x", "picture.width")));
    group.derive("row", PLACES, |job| Some(place(job, "y", "picture.height")));
    group.derive("regions", &["slices", "tiles", "subpictures"], |job| {
        let is_later = ["ctu.slice", "ctu.tile", "ctu.subpicture"].map(|name| job.get(name) > 0);
        (0..3).filter(move |&kind| is_later[kind])
    });
    group.derive("virtual", &["column", "row"], |job| {
        let is_near =
            |position: &str, name: &str| job.all(name).any(|at| at > 0 && (at - job.get(position)).abs() <= 16);
        [is_near("x", "picture.virtual_x").then_some(0), is_near("y", "picture.virtual_y").then_some(1)]
            .into_iter()
            .flatten()
    });
    group.derive("clip", CLIPS, |job| clips(job.all("rec.samples"), 0, job.white(DEPTH)));
    sao::testplan::constraints(group);
    alf::testplan::constraints(group);
    deblock::testplan::qp_within_limits(group);
    planes_within_limits(group, "filtered.c_idx");
    planes_within_limits(group, "block.c_idx");
    for axis in ["column", "row"] {
        group.constrain(
            [axis, CTB_SIZE],
            "A CTU of 128 has two VPDUs a side, and a smaller one has one.",
            |[place, size]| {
                if size == 7 { !matches!(place, 1 | 2) } else { !matches!(place, FIRST_IN_CTU | SECOND_IN_CTU) }
            },
        );
    }
    let limits = group.limits;
    group.constrain(
        ["column", CTB_SIZE],
        "The CTUs of a row must fit into the widest picture.",
        move |[place, size]| [0, 1, 2, 0, 0, 1][place as usize] << size < i64::from(limits.width),
    );
    group.constrain(["picture.filters"], "4:0:0 has only luma filters: 25 in each of 8 APSs.", move |[filters]| {
        limits.chroma.has_chroma() || filters == 0 || (16..=200).contains(&filters)
    });

    group.cross(&[FORMAT, DEPTH, "ctu.maps_luma"]);
    group.cross(&[FORMAT, CTB_SIZE, "column"]);
    group.cross(&[FORMAT, CTB_SIZE, "row"]);
    group.cross(&[CTB_SIZE, "column", "row"]);
    group.cross(&["regions", "picture.across_slices", "picture.across_tiles", CTB_SIZE]);
    group.cross(&["regions=subpictures", "ctu.across_subpicture", "picture.across_slices"]);
    group.cross(&["regions=slices", "ctu.deblocking_disabled", "ctu.maps_luma"]);
    group.cross(&["virtual", FORMAT]);
    group.cross(&["ctu.maps_luma=1", "clip", DEPTH]);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    sao::testplan::aim_at_parameters(target, aim);
    aim_at_area(target, aim, "picture.");
    alf::testplan::aim_at_filters(target, aim);
    deblock::testplan::aim_at_parameters(target, aim, "ctu.");
    let places = ["x", "y", "tb_x", "tb_y", "cb_x", "cb_y"].map(|name| format!("block.{name}"));
    let sizes = ["block.tb_width", "block.tb_height"];
    deblock::testplan::aim_at_blocks(target, aim, &sizes, &places.each_ref().map(String::as_str));
    if let Some(name) = ["block.log2_width", "block.log2_height"].into_iter().find(|name| target.wants(name)) {
        let (own, other) = (target.get(name).into(), 4);
        let (log2_width, log2_height) = if name == "block.log2_width" { (own, other) } else { (other, own) };
        aim.transform_block(0, 0, log2_width, log2_height, false);
    }
    if target.wants("sao.offsets") {
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
    }
    if target.wants("picture.filters") {
        let filters = target.get("picture.filters");
        aim.set("sps_chroma_format_idc", target.limits().chroma as i32);
        aim.set("sh_alf_enabled_flag", filters > 0);
        aim.set("sh_num_alf_aps_ids_luma", if filters < 16 { 0 } else { 7 });
        aim.set("new_alf_aps_count", if filters < 64 { 1 } else { 24 });
        if filters >= 256 {
            aim.small_tiles(4, 5);
            aim.set_all(&["pps_rect_slice_flag", "sh_num_tiles_in_slice_minus1"], 0);
            aim.set("alf_chroma_num_alt_filters_minus1", 7);
            aim.set_all(&["alf_cc_cb_filters_signalled_minus1", "alf_cc_cr_filters_signalled_minus1"], 3);
        } else if filters < 16 {
            aim.among("alf_chroma_num_alt_filters_minus1", &[0..=filters - 1]);
            aim.set_all(&["sh_alf_cc_cb_enabled_flag", "sh_alf_cc_cr_enabled_flag"], (filters > 4).into());
        }
    }
    aim_at_lmcs(target, aim);
    aim_at_regions(target, aim);
    aim_at_size(target, aim);
}

fn aim_at_lmcs(target: &mut Target<'_>, aim: &mut Aim) {
    let wants_bins = target.wants_channel(&["lmcs"]) || target.wants("picture.loads_lmcs");
    if wants_bins || target.wants("ctu.maps_luma") {
        aim.lmcs(wants_bins || target.flag("ctu.maps_luma"), target.wants_channel(&["lmcs"]));
    }
}

fn aim_at_regions(target: &mut Target<'_>, aim: &mut Aim) {
    let wants_regions = ["regions", "ctu.slice", "ctu.tile", "ctu.subpicture"].iter().any(|name| target.wants(name));
    if wants_regions || target.wants("picture.across_tiles") || target.wants("picture.across_slices") {
        let is_many = target.wants("ctu.slice") || target.wants("ctu.tile");
        aim.small_tiles(if is_many { 4 } else { 3 }, if is_many { 5 } else { 3 });
        aim.set("pps_loop_filter_across_tiles_enabled_flag", target.get("picture.across_tiles"));
        aim.set("pps_loop_filter_across_slices_enabled_flag", target.get("picture.across_slices"));
        aim.set("pps_deblocking_filter_override_enabled_flag", 1);
        aim.set("pps_dbf_info_in_ph_flag", 0);
        if is_many {
            aim.set_all(&["pps_rect_slice_flag", "sh_num_tiles_in_slice_minus1"], 0);
        }
        if target.wants("ctu.subpicture") || (target.wants("regions") && target.get("regions") == 2) {
            aim.set("sps_subpic_info_present_flag", 1);
            aim.set("sps_independent_subpics_flag", 0);
            aim.among("sps_num_subpics_minus1", &[1..=8]);
        }
    }
    if target.wants("ctu.deblocking_disabled") {
        aim.set("pps_deblocking_filter_disabled_flag", target.get("ctu.deblocking_disabled"));
    }
    let wanted = |name: &str| target.wants(name).then(|| target.get(name)).filter(|&at| at > 0);
    let (column, row) = (wanted("picture.virtual_x"), wanted("picture.virtual_y"));
    if column.or(row).is_some() || target.wants("virtual") {
        aim.virtual_boundaries(column, row);
        aim.reach(column, row);
    }
}

fn aim_at_size(target: &mut Target<'_>, aim: &mut Aim) {
    if target.wants("picture.width") {
        aim.picture_size(target.get("picture.width"), 8);
    } else if target.wants("picture.height") {
        aim.picture_size(8, target.get("picture.height"));
    } else if target.wants(CTB_SIZE) {
        let ctb_size = 1 << target.get(CTB_SIZE);
        let side = |name: &str| match target.wants(name).then(|| target.get(name)) {
            None => ctb_size + 8,
            Some(0) => 24,
            Some(2) => 2 * ctb_size + 8,
            Some(_) => ctb_size + 8,
        };
        aim.set("sps_log2_ctu_size_minus5", target.get(CTB_SIZE) - 5);
        aim.picture_size(side("column"), side("row"));
    }
}
