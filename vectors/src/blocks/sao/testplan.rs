//! The coverage of `sao`, and the streams that are aimed at it.

use super::SAO;
use crate::blocks::areas::{aim_at_area, aim_at_boundaries, boundaries, ring_as_rows};
use crate::blocks::formats::{CLIPS, monochrome_has_no_chroma, subsampling};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const FORMAT: &str = "chroma_format_idc";

/// The samples that the job changes, before and after.
fn changes(job: &Traffic<'_>) -> impl Iterator<Item = (i64, i64)> {
    let (halved_x, halved_y) = subsampling(job.get("c_idx"), job.get(FORMAT));
    let rows = (2 * job.get("height_div8") as usize) >> halved_y;
    let (ring, width) = ring_as_rows(job, ((2 * job.get("width_div8") as usize) >> halved_x, rows));
    let before = move |cell: usize, lane: usize| {
        i64::from(ring[(cell % rows * 4 + 4 + lane / 4) * width + cell / rows * 4 + 4 + lane % 4])
    };
    let both = job.all("filtered.samples").enumerate().map(move |(at, after)| (before(at / 16, at % 16), after));
    both.filter(|(before, after)| before != after)
}

fn coverage(group: &mut Covergroup) {
    group.hold(SAO);
    boundaries(group);
    // An offset that a sample is seen to get, and that no other one equals.
    group.derive("offset", &["1", "2", "3", "4"], |job| {
        let offsets: Vec<i64> = job.all("sao.offsets").collect();
        let added = changes(job).fold(0_u64, |seen, (before, after)| seen | 1 << ((after - before) & 63));
        let is_seen = |offset: i64| added >> (offset & 63) & 1 == 1;
        let is_unique = |offset: i64| offsets.iter().filter(|&&it| it == offset).count() == 1;
        (0..4).filter(|&index| is_seen(offsets[index]) && is_unique(offsets[index])).collect::<Vec<_>>()
    });
    group.derive("clip", CLIPS, |job| {
        let offsets: Vec<i64> = job.all("sao.offsets").collect();
        let clipped = changes(job).filter(|(before, after)| !offsets.contains(&(after - before)));
        clipped.map(|(_, after)| usize::from(after > 0)).collect::<Vec<_>>()
    });
    group.only_if("sao.type_idx!=0", &["offset", "clip"]);
    constraints(group);
    monochrome_has_no_chroma(group, FORMAT);
    group.constrain(["sao.type_idx", FORMAT], "A CTU without SAO has no jobs.", |[type_idx, format]| {
        type_idx > 0 || format > 0
    });

    group.cross(&["sao.type_idx", "c_idx", FORMAT, "bit_depth"]);
    group.cross(&["sao.type_idx=1", "offset", "bit_depth"]);
    group.cross(&["sao.type_idx=1", "offset=1", "sao.band_position"]);
    group.cross(&["sao.type_idx=2", "sao.eo_class", "offset", "bit_depth"]);
    group.cross(&["sao.type_idx", "bit_depth", "clip"]);
    group.cross(&["sao.type_idx=2", "sao.eo_class", "boundary"]);
    group.cross(&["sao.type_idx=2", "c_idx", FORMAT, "boundary"]);
}

/// On the channel `sao`.
pub(in crate::blocks) fn constraints(group: &mut Covergroup) {
    group.only_if("sao.type_idx=1", &["sao.band_position"]);
    group.only_if("sao.type_idx=2", &["sao.eo_class"]);
    let most = (1 << (group.limits.bit_depth - 5)) - 1;
    group.constrain(["sao.offsets"], "An offset is less than a band is wide.", move |[offset]| offset.abs() <= most);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim_at_area(target, aim, "");
    aim_at_boundaries(target, aim);
    aim_at_parameters(target, aim);
}

/// Turns SAO on, with the parameters that the target is about.
pub(in crate::blocks) fn aim_at_parameters(target: &mut Target<'_>, aim: &mut Aim) {
    aim.set_all(&["sps_sao_enabled_flag", "ph_sao_luma_enabled_flag", "ph_sao_chroma_enabled_flag"], 1);
    aim.set_all(&["sh_sao_luma_used_flag", "sh_sao_chroma_used_flag"], 1);
    aim.among("sao_offset_abs", &[1..=7, 0..=31]);
    let type_idx = target.get("sao.type_idx");
    let types = if target.wants("sao.type_idx") { [type_idx..=type_idx, type_idx..=2] } else { [2..=2, 0..=2] };
    aim.among("sao_type_idx_luma", &types);
    aim.among("sao_type_idx_chroma", &types);
    if target.wants("sao.eo_class") {
        aim.set_all(&["sao_eo_class_luma", "sao_eo_class_chroma"], target.get("sao.eo_class"));
    }
    if target.wants("sao.band_position") {
        aim.set("sao_band_position", target.get("sao.band_position"));
        aim.saturate();
    } else if target.wants("clip") {
        aim.among("sao_band_position", &[29..=31]);
    }
    if target.wants("sao.offsets") {
        aim.set("sao_offset_abs", target.get("sao.offsets").abs());
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
    }
}
