//! The coverage of `motion`.

use super::Operation::{self, Affine, Ciip, Gpm, Ibc, IbcMerge, Intra, Mmvd, Smvd, SubblockMerge};
use super::SLICE;
use super::aim::aim;
use crate::ports::{Covergroup, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

pub(super) const WIDTH: &str = "log2_width";
pub(super) const HEIGHT: &str = "log2_height";
pub(super) const CTB: &str = "slice.ctb_log2_size";
pub(super) const LEVEL: &str = "slice.log2_merge_level";
pub(super) const CANDIDATES: &str = "slice.max_merge_candidates";
/// The bin of `lists` for bi-prediction.
const BOTH: i64 = 2;
/// The bin of `ctu_edge` for the first unit of a CTU.
const BOTH_EDGES: i64 = 3;
/// A value of `inter.kind`.
const KIND_SBTMVP: i64 = 3;

const UNITS: &str = "op!=slice|ctu";
const INTER_UNITS: &str = "op!=slice|ctu|intra|ibc_merge|ibc";

pub(in crate::blocks) fn mode(op: i64) -> Operation {
    Operation::from_repr(op as usize).unwrap_or_default()
}

fn coverage(group: &mut Covergroup) {
    group.hold(SLICE);
    derive(group);
    group.only_if("op!=slice", &["x", "y"]);
    group.only_if("op=ctu", &["left_available", "above_available", "above_right_available"]);
    group.only_if(UNITS, &[WIDTH, HEIGHT, "ctu_edge"]);
    group.only_if(INTER_UNITS, &["lists"]);
    group.only_if("op=ibc_merge|merge|mmvd|ciip|gpm|subblock_merge", &["merge_idx"]);
    group.only_if("op=merge|mmvd|gpm|subblock_merge|amvp|smvd|affine", &["sbt"]);
    group.only_if("sbt=1", &["sbt_quad", "sbt_horizontal", "sbt_pos"]);
    group.only_if("op=gpm", &["gpm_idx1", "gpm_partition_idx"]);
    group.only_if("op=mmvd", &["mmvd_distance_idx", "mmvd_direction_idx"]);
    group.only_if("op=subblock_merge", &["subblock_model"]);
    group.only_if("op=amvp|smvd|affine", &["inter_pred_idc", "bcw_idx"]);
    group.only_if("op=ibc|amvp|smvd|affine", &["mvp_flag", "amvr_shift"]);
    group.only_if("op=amvp|affine", &["ref_idx"]);
    group.only_if("op=affine", &["six_parameter"]);
    constraints(group);

    group.cross(&["op", WIDTH, HEIGHT]);
    group.cross(&["op", "merge_idx"]);
    group.cross(&["op=merge", "merge_idx", CANDIDATES, "slice.temporal_mvp"]);
    group.cross(&["op", "lists", "slice.temporal_mvp"]);
    group.cross(&["op", "ctu_edge", CTB]);
    group.cross(&["op=merge|subblock_merge|amvp", LEVEL, "op"]);
    group.cross(&["op", "amvr_shift", "mvp_flag"]);
    group.cross(&["op", "sbt_quad", "sbt_horizontal"]);
    group.cross(&["op=ciip|gpm|merge|affine", "op", "slice.splits_at_32", WIDTH]);
    group.cross(&["left_available", "above_available", "above_right_available", CTB]);
    group.cross(&["merge_idx", "gpm_idx1"]);
    group.cross(&["mmvd_distance_idx", "lists", "slice.mmvd_fullpel_only"]);
    group.cross(&["six_parameter", "lists", "ctu_edge"]);
    group.cross(&["subblock_model", "lists", "ctu_edge"]);
    group.cross(&["subblock_model", WIDTH, HEIGHT]);
}

fn derive(group: &mut Covergroup) {
    // The edges of its CTU that a unit begins at, where its neighbours come from another one.
    group.derive("ctu_edge", &["none", "left", "top", "both"], |job| {
        let is_at_edge = |axis| usize::from(job.get(axis) % (1 << job.get(CTB)) == 0);
        Some(is_at_edge("x") + 2 * is_at_edge("y"))
    });
    group.derive("lists", &["0", "1", "both"], |job| {
        let used = job.lanes("motion.used", [0]).zip(job.lanes("motion.used", [1]));
        used.filter_map(|(first, second)| ((first + 2 * second) as usize).checked_sub(1)).collect::<Vec<_>>()
    });
    group.derive("subblock_model", &["affine", "sbtmvp"], |job| {
        job.all("inter.kind").next().map(|kind| usize::from(kind == KIND_SBTMVP))
    });
    group.derive("amvr_shift", &["0", "2", "3", "4", "6"], |job| {
        let index = job.get("amvr_precision_idx") as usize;
        Some(match mode(job.get("op")) {
            Ibc => 3 + index,
            _ if job.get("amvr") == 0 => 1,
            Affine => 3 * index,
            _ => 2 + index,
        })
    });
}

fn constraints(group: &mut Covergroup) {
    group
        .constrain([WIDTH, HEIGHT], "Splits keep to the 64x64 pipeline units.", |[w, h]| w.max(h) < 7 || w.min(h) >= 6);
    group.constrain(["op", WIDTH, HEIGHT], "The syntax of a coding unit allows each mode some sizes.", |[op, w, h]| {
        match mode(op) {
            Intra => true,
            Ibc | IbcMerge => w.max(h) <= 6,
            Ciip => w + h >= 6 && w.max(h) <= 6,
            Gpm => w.min(h) >= 3 && w.max(h) <= 6 && w.abs_diff(h) <= 2,
            SubblockMerge => w.min(h) >= 3,
            Affine => w.min(h) >= 4,
            Smvd => w + h > 5,
            _ => w + h > 4,
        }
    });
    group.constrain([CTB, WIDTH, HEIGHT], "A unit lies within its CTU.", |[ctb, w, h]| w.max(h) <= ctb);
    group.constrain([CTB, LEVEL], "A merge estimation region lies within a CTU.", |[ctb, level]| level <= ctb);
    group.constrain([CTB, "slice.splits_at_32"], "A transform block lies within its CTU.", |[ctb, splits]| {
        ctb > 5 || splits == 1
    });
    group.constrain(
        ["op", "merge_idx", CANDIDATES],
        "An index is within its list. MMVD takes the first two entries, and a subblock list has five.",
        |[op, index, candidates]| match mode(op) {
            IbcMerge => true,
            SubblockMerge => index < 5,
            Mmvd => index < candidates.min(2),
            _ => index < candidates,
        },
    );
    group.constrain(["op", "lists"], "SMVD uses both lists.", |[op, lists]| mode(op) != Smvd || lists == BOTH);
    group.constrain(["op", "amvr_shift"], "Each mode has its own precisions.", |[op, bin]| match mode(op) {
        Ibc => bin >= 3,
        Affine => matches!(bin, 0 | 1 | 3),
        _ => bin >= 1,
    });
    group.constrain(
        ["left_available", "above_available", "above_right_available"],
        "The CTUs of a slice in one tile form a rectangle.",
        |[_, above, above_right]| above >= above_right,
    );
    group.constrain(["reference.distance"], "Only a picture of another layer has the current POC.", |[it]| it != 0);
    within_width(group);
}

fn within_width(group: &mut Covergroup) {
    let width = i64::from(group.limits.width);
    group.constrain(
        ["left_available", "above_right_available", CTB],
        "The picture must have room for the CTUs beside this one.",
        move |[left, right, ctb]| (left + right) << ctb < width,
    );
    group.constrain(
        ["op", "ctu_edge", CTB],
        "The first unit of a CTU can copy only from a CTU to its left.",
        move |[op, edge, ctb]| !matches!(mode(op), Ibc | IbcMerge) || edge != BOTH_EDGES || 1 << ctb < width,
    );
    group.constrain(["block_vector.bv_x"], "A block vector points into the picture.", move |[least]| -least < width);
}
