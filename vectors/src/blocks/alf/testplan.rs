//! The coverage of `alf`, and the streams that are aimed at it.

use hw266_model::View;
use hw266_model::observe::AlfClass;

use super::{ALF, Kind, LumaFilters};
use crate::blocks::areas::{aim_at_area, aim_at_boundaries, boundaries, planes_within_limits, ring_as_rows};
use crate::blocks::formats::{CLIPS, clips};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const FORMAT: &str = "chroma_format_idc";
const CLASSES: usize = 25;
/// The bins of `cross_weight`: each power of two, with either sign.
const CROSS_WEIGHTS: [i64; 14] = [-64, -32, -16, -8, -4, -2, -1, 1, 2, 4, 8, 16, 32, 64];

/// The classes of the luma cells that no boundary is near.
fn classes(job: &Traffic<'_>) -> Vec<AlfClass> {
    if job.get("virtual_columns") | job.get("virtual_rows") != 0 || job.get("alf.luma") == LumaFilters::Off as i64 {
        return Vec::new();
    }
    let (columns, rows) = (2 * job.get("width_div8") as usize, 2 * job.get("height_div8") as usize);
    let (ring, width) = ring_as_rows(job, (columns, rows));
    let class = |(column, row): (usize, usize)| {
        let window: [u16; 100] =
            std::array::from_fn(|at| ring[(4 * row + 1 + at / 10) * width + 4 * column + 1 + at % 10]);
        AlfClass::of(View::packed(&window, 10, 10), job.get("bit_depth") as u32)
    };
    (1..columns - 1).flat_map(|column| (1..rows - 2).map(move |row| (column, row))).map(class).collect()
}

fn coverage(group: &mut Covergroup) {
    group.hold(ALF);
    boundaries(group);
    let numbers: Vec<String> = (0..CLASSES).map(|class| class.to_string()).collect();
    let numbers: Vec<&str> = numbers.iter().map(String::as_str).collect();
    group.derive("class", &numbers, |job| classes(job).into_iter().map(|class| class.filter.into()));
    group.derive("transposition", &numbers[..4], |job| classes(job).into_iter().map(|it| it.transposition.into()));
    group.derive("ends_ctu", &["0", "1"], |job| {
        Some(((job.get("y") + 8 * job.get("height_div8")) % (1 << job.get("ctb_log2_size")) == 0).into())
    });
    group.derive("clip", CLIPS, |job| clips(job.all("filtered.samples"), 0, job.white("bit_depth")));
    let weights = CROSS_WEIGHTS.map(|weight| weight.to_string());
    group.derive("cross_weight", &weights.each_ref().map(String::as_str), |job| {
        let kinds = job.all("aps.kind").flat_map(|kind| [kind; 12]);
        let cross = job.all("aps.coefficients").zip(kinds).filter(|&(_, kind)| kind >= Kind::CrossCb as i64);
        cross.filter_map(|(weight, _)| CROSS_WEIGHTS.iter().position(|&it| it == weight)).collect::<Vec<_>>()
    });
    group.derive("chroma_filters", &["none", "diamond", "cross", "both"], |job| {
        let planes = job.all("alf.chroma").zip(job.all("alf.cc_idc"));
        planes.map(|(diamond, cross)| diamond as usize + 2 * usize::from(cross > 0)).collect::<Vec<_>>()
    });
    group.only_if("alf.luma!=off", &["class", "transposition"]);
    constraints(group);
    planes_within_limits(group, "filtered.c_idx");
    group.constrain(
        ["alf.luma", "filters", "chroma_filters", FORMAT],
        "4:0:0 has only luma filters.",
        |[luma, filters, chroma, format]| format > 0 || (luma > 0 && chroma == 0 && filters % 25 == 0),
    );
    let has_chroma = group.limits.chroma.has_chroma();
    group.constrain(["cross_weight"], "4:0:0 has only luma filters.", move |_| has_chroma);

    group.cross(&["alf.luma", FORMAT, "bit_depth"]);
    group.cross(&["alf.luma=signalled", "class", "bit_depth"]);
    group.cross(&["alf.luma=fixed", "alf.fixed_set", "class"]);
    group.cross(&["alf.luma", "transposition"]);
    group.cross(&["alf.luma=signalled", "ends_ctu", "ctb_log2_size"]);
    group.cross(&["chroma_filters", FORMAT, "ends_ctu", "ctb_log2_size"]);
    group.cross(&["alf.luma=signalled", "boundary"]);
    group.cross(&["chroma_filters=both", FORMAT, "boundary"]);
    group.cross(&["alf.luma=signalled", "bit_depth", "clip"]);
}

/// On the channels `alf` and `aps`.
pub(in crate::blocks) fn constraints(group: &mut Covergroup) {
    group.only_if("alf.luma=fixed", &["alf.fixed_set"]);
    group.only_if("alf.luma=signalled", &["alf.luma_aps_id"]);
    let has_chroma = group.limits.chroma.has_chroma();
    group.constrain(
        ["aps.kind", "alf.chroma", "alf.chroma_aps_id", "alf.alternative", "alf.cc_idc", "alf.cc_aps_id"],
        "4:0:0 has only luma filters.",
        move |values| has_chroma || values == [0; 6],
    );
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim_at_area(target, aim, "");
    aim_at_filters(target, aim);
    aim_at_boundaries(target, aim);
    if target.wants("ctb_log2_size") {
        let ctb_size = 1 << target.get("ctb_log2_size");
        aim.set("sps_log2_ctu_size_minus5", target.get("ctb_log2_size") - 5);
        aim.picture_size(16, ctb_size + 8);
    }
    if target.wants("class") {
        // Few levels make clear directions, and the QP sets the activity.
        let activity = target.get("class") % 5;
        aim.qp(
            6 * (target.get("bit_depth") - 8) + 6 + 8 * activity + target.random.between(0, 12),
            target.get("bit_depth"),
        );
        aim.set("sps_virtual_boundaries_enabled_flag", 0);
        aim.among("sps_log2_ctu_size_minus5", &[1..=2]);
        aim.picture_size(64, 64);
        if !target.wants(FORMAT) {
            aim.set("sps_chroma_format_idc", 0);
        }
    }
    if target.wants("chroma_filters") || target.wants("filters") {
        aim.among("alf_ctb_flag", &[0..=1, 1..=1]);
        let is_off = target.wants("chroma_filters") && target.get("chroma_filters") < 2;
        aim.among("alf_ctb_cc_cb_idc", &[0..=1, (!is_off).into()..=4]);
        aim.among("alf_ctb_cc_cr_idc", &[0..=1, (!is_off).into()..=4]);
    }
    if target.wants("cross_weight") {
        aim.set("sps_chroma_format_idc", target.limits().chroma as i32);
    }
}

/// Turns ALF and CC-ALF on, with the filters that the target is about.
pub(in crate::blocks) fn aim_at_filters(target: &mut Target<'_>, aim: &mut Aim) {
    aim.set_all(&["sps_alf_enabled_flag", "sps_ccalf_enabled_flag", "sh_alf_enabled_flag"], 1);
    aim.set_all(&["sh_alf_cb_enabled_flag", "sh_alf_cr_enabled_flag"], 1);
    aim.set_all(&["sh_alf_cc_cb_enabled_flag", "sh_alf_cc_cr_enabled_flag"], 1);
    aim.set_all(&["alf_luma_filter_signal_flag", "alf_chroma_filter_signal_flag", "aps_chroma_present_flag"], 1);
    aim.set_all(&["alf_cc_cb_filter_signal_flag", "alf_cc_cr_filter_signal_flag"], 1);
    aim.set("pps_alf_info_in_ph_flag", 0);
    aim.among("new_alf_aps_count", &[1..=3]);
    aim.among("sh_num_alf_aps_ids_luma", &[1..=7]);
    aim.among("alf_luma_num_filters_signalled_minus1", &[12..=24]);
    aim.among("alf_cc_cb_mapped_coeff_abs", &[0..=4, 0..=7]);
    aim.among("alf_cc_cr_mapped_coeff_abs", &[0..=4, 0..=7]);
    let luma = target.wants("alf.luma").then(|| target.get("alf.luma"));
    aim.among("alf_ctb_flag", &[i32::from(luma != Some(LumaFilters::Off as i32))..=1]);
    luma.into_iter().for_each(|luma| aim.set("alf_use_aps_flag", luma == LumaFilters::Signalled as i32));
    if target.wants("alf.fixed_set") {
        aim.set("alf_luma_fixed_filter_idx", target.get("alf.fixed_set"));
    }
    if target.wants("aps.coefficients") {
        aim.among("alf_luma_coeff_abs", &[0..=3, 0..=128, 127..=128]);
    }
    let of_chroma = ["aps.kind", "alf.chroma", "alf.chroma_aps_id", "alf.alternative", "alf.cc_idc", "alf.cc_aps_id"];
    if of_chroma.iter().any(|name| target.wants(name)) {
        aim.set("sps_chroma_format_idc", target.limits().chroma as i32);
        aim.set("alf_chroma_num_alt_filters_minus1", 7);
        aim.among("alf_ctb_flag", &[0..=1]);
    }
}
