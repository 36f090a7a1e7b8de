//! The coverage of `recon`, and the streams that are aimed at it.

use super::{CTU, Operation, Tree};
use crate::blocks::formats::{
    CLIPS, clips, in_luma, is_intra_size, is_thin_sub_partition, is_unit, monochrome_has_no_chroma, subsampling,
};
use crate::blocks::intra::testplan::{self as intra, Tool};
use crate::blocks::{palette, residual};
use crate::ports::{Aim, Covergroup, Target, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const INTRA: i64 = Operation::Intra as i64;
const INTER: i64 = Operation::Inter as i64;
const CIIP: i64 = Operation::Ciip as i64;
const IBC: i64 = Operation::Ibc as i64;
const PALETTE: i64 = Operation::Palette as i64;
const SINGLE: i64 = Tree::Single as i64;
const CHROMA: i64 = Tree::Chroma as i64;
const FORMAT: &str = "ctu.chroma_format_idc";
const DEPTH: &str = "ctu.bit_depth";
const CTB_SIZE: &str = "ctu.ctb_log2_size";
const WIDTH: &str = "log2_width";
const HEIGHT: &str = "log2_height";

fn coverage(group: &mut Covergroup) {
    group.hold(CTU);
    group.only_if("op!=ctu", &["tree", "c_idx", WIDTH, HEIGHT, "log2_cb_width", "log2_cb_height", "coded"]);
    group.only_if("op!=ctu", &["joint_cbcr", "act", "x", "y", "cb_x", "cb_y"]);
    group.only_if("op=ibc", &["bv_x", "bv_y"]);
    group.only_if("op=ciip", &["left_is_intra", "above_is_intra"]);
    // Where an intra block finds the row above it.
    group.derive("above", &["none", "line buffer", "VPDU above", "own VPDU"], |job| {
        let y = (job.get("y") << subsampling(job.get("c_idx"), job.get(FORMAT)).1) - job.get("ctu.y");
        Some(if y == 0 { job.get("ctu.above_available") as usize } else { 2 + usize::from(y != 64) })
    });
    group.derive("clip", CLIPS, |job| {
        let is_coded = job.get("coded") >> job.get("c_idx") & 1 == 1;
        clips(job.all("rec.samples").filter(|_| is_coded), 0, job.white(DEPTH))
    });
    group.only_if("op=intra|ciip", &["above"]);
    group.only_if("op!=ctu|palette", &["clip"]);
    monochrome_has_no_chroma(group, FORMAT);
    intra::tools(group, FORMAT, "ctu.vertical_collocated", Some("op=intra"));
    block_constraints(group);
    ctu_constraints(group);
    group.within("residual", residual::testplan::constraints);
    group.within("palette", palette::testplan::constraints);

    group.cross(&["op", "c_idx", FORMAT, DEPTH]);
    group.cross(&["op", "tree", FORMAT, CTB_SIZE]);
    group.cross(&["log2_cb_width", "log2_cb_height"]);
    group.cross(&["tool", "c_idx", FORMAT]);
    group.cross(&["tool=cclm", "mode", FORMAT, "ctu.vertical_collocated"]);
    group.cross(&["c_idx", "left_is_intra", "above_is_intra"]);
    group.cross(&["op", "coded", "joint_cbcr"]);
    group.cross(&["op", "act", DEPTH]);
    group.cross(&["op", "c_idx", "ctu.maps_luma", "ctu.scales_chroma"]);
    group.cross(&["op=intra", "c_idx", FORMAT, CTB_SIZE, "above"]);
    group.cross(&[CTB_SIZE, "ctu.left_available", "ctu.above_available", "ctu.above_right_available"]);
    group.cross(&["op", "c_idx", DEPTH, "clip"]);
    group.cross(&["op", "c_idx", WIDTH, HEIGHT]);
    group.cross(&["op=intra", "above=line buffer", "c_idx", "ctu.x"]);
}

fn block_constraints(group: &mut Covergroup) {
    group.constrain(
        ["op", "tree", "c_idx", FORMAT, CTB_SIZE],
        "Inter units and 4:0:0 have a single tree, and a chroma tree has no IBC.",
        |[op, tree, c_idx, format, _]| {
            tree == SINGLE
                || (format > 0
                    && op != INTER
                    && op != CIIP
                    && (tree == CHROMA) == (c_idx > 0)
                    && (op, tree) != (IBC, CHROMA))
        },
    );
    group.constrain(
        ["op", "c_idx", FORMAT, WIDTH, HEIGHT, CTB_SIZE],
        "A block covers 4 to 64 luma samples a side in its CTU, or is a sub-partition. Only inter prediction has \
         smaller chroma than intra prediction. CIIP needs 64 luma samples, and a palette more than 16.",
        |[op, c_idx, format, w, h, ctb_size]| {
            let luma = in_luma(c_idx, format, w, h);
            let fits = match op {
                INTRA if c_idx == 0 => is_unit(luma) || is_thin_sub_partition(w, h),
                INTER => is_unit(luma),
                CIIP => is_unit(luma) && luma.0 + luma.1 >= 6,
                PALETTE => is_unit(luma) && is_intra_size(w, h) && luma.0 + luma.1 > 4,
                _ => is_unit(luma) && is_intra_size(w, h),
            };
            fits && luma.0.max(luma.1) <= ctb_size
        },
    );
    group.constrain(
        ["tool", "c_idx", WIDTH, HEIGHT],
        "Only sub-partitions are thinner than 4.",
        |[tool, c_idx, w, h]| c_idx > 0 || w.min(h) >= 2 || Tool::of(tool) == Tool::Isp,
    );
    group.constrain(["log2_cb_width", "log2_cb_height"], "Splits keep to the 64x64 pipeline units.", |[w, h]| {
        w.max(h) < 7 || w.min(h) >= 6
    });
    group.constrain(
        ["op", "coded", "joint_cbcr", FORMAT],
        "A palette unit has no residual. A joint residual needs a coded chroma block, and both unless the unit is intra.",
        |[op, coded, joint, format]| {
            let chroma = coded >> 1;
            let may_join = chroma == 3 || (op == INTRA && chroma > 0);
            (op != PALETTE || coded == 0) && (format > 0 || chroma == 0) && (joint == 0 || may_join)
        },
    );
    group.constrain(
        ["op", "act", "tree", FORMAT],
        "The colour transform is for the residuals of a single tree in 4:4:4.",
        |[op, act, tree, format]| act == 0 || (op != PALETTE && tree == SINGLE && format == 3),
    );
}

fn ctu_constraints(group: &mut Covergroup) {
    group.constrain(
        ["ctu.maps_luma", "ctu.scales_chroma", FORMAT],
        "Chroma is scaled only where luma is mapped.",
        |[maps, scales, format]| scales <= maps.min(format),
    );
    group.constrain(
        ["ctu.above_available", "ctu.above_right_available"],
        "Slices are whole tiles or whole CTU rows of a tile, so the CTU above is available if that to its right is.",
        |[above, above_right]| above_right <= above,
    );
    group.constrain(["above", CTB_SIZE], "Only a CTU of 128 has VPDUs above each other.", |[above, ctb_size]| {
        above != 2 || ctb_size == 7
    });
    let width = i64::from(group.limits.width);
    group.constrain(
        [CTB_SIZE, "ctu.left_available", "ctu.above_right_available"],
        "The CTUs of a row must fit into the widest picture.",
        move |[ctb_size, left, above_right]| (left + above_right) << ctb_size < width,
    );
    group.constrain(
        ["bv_x", "bv_y"],
        "A vector stays in the widest picture, and only a CTU to the left can be a whole VPDU further down.",
        move |[x, y]| -x / 2 + 4 < width && (y < 64 || width > 128),
    );
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    if target.wants_channel(&["residual", "levels", "factors"]) {
        return target.within("residual", |target| residual::testplan::aim(target, aim));
    }
    if target.wants_channel(&["palette", "entry", "run", "escape"]) {
        return target.within("palette", |target| palette::testplan::aim(target, aim));
    }
    let [op, c_idx, format, w, h] = ["op", "c_idx", FORMAT, WIDTH, HEIGHT].map(|name| i64::from(target.get(name)));
    aim.format(target.chroma_format(FORMAT), target.get(DEPTH));
    aim_at_prediction(target, aim);
    if target.wants(WIDTH) || target.wants(HEIGHT) {
        aim.transform_block(c_idx, format, w, h, op == INTER);
        if op == IBC {
            let (w, h) = in_luma(c_idx, format, w, h);
            aim.picture_size((2 << w).max(32), (1 << h).max(32));
        }
    }
    if target.wants("log2_cb_width") || target.wants("log2_cb_height") {
        let (width, height) = target.size("log2_cb_width", "log2_cb_height");
        aim.inter();
        aim.unit(width, height);
        aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
    }
    if target.wants(CTB_SIZE) {
        aim.set("sps_log2_ctu_size_minus5", target.get(CTB_SIZE) - 5);
    }
    aim_at_residual(target, aim);
    aim_at_lmcs(target, aim);
    aim_at_position(target, aim);
}

fn aim_at_prediction(target: &mut Target<'_>, aim: &mut Aim) {
    let is_dual = target.wants("tree") && i64::from(target.get("tree")) != SINGLE;
    aim.set("sps_qtbtt_dual_tree_intra_flag", is_dual);
    aim.set("sps_chroma_vertical_collocated_flag", target.get("ctu.vertical_collocated"));
    aim.set("sps_ibc_enabled_flag", !target.wants("ctu.ibc_enabled") || target.flag("ctu.ibc_enabled"));
    match i64::from(target.get("op")) {
        INTRA if target.wants("tool") || target.wants("mode") => intra::aim_at_tool(target, aim),
        INTRA => aim.intra(),
        INTER => {
            aim.inter();
            aim.set("ciip_flag", 0);
        }
        CIIP => aim.ciip(),
        IBC => aim.ibc(),
        PALETTE => aim.palette(),
        _ => {}
    }
    if target.wants("bv_x") || target.wants("bv_y") {
        let (x, y) = (target.get("bv_x"), target.get("bv_y"));
        let is_far_left = target.wants("bv_x") && x < -64;
        aim.picture_size(if is_far_left { 32 - x } else { 128 }, if is_far_left { 32 } else { 128 });
        aim.set("sps_log2_ctu_size_minus5", if is_far_left { 0 } else { 2 });
        aim.set("pps_no_pic_partition_flag", 1);
        aim.set("sps_chroma_format_idc", 0);
        if x.abs().min(y.abs()) < 4 {
            aim.set("ibc_reference", 0);
        }
    }
}

fn aim_at_residual(target: &mut Target<'_>, aim: &mut Aim) {
    if target.wants("coded") || target.wants("joint_cbcr") {
        let coded = target.get("coded");
        for (bit, name) in ["tu_y_coded_flag", "tu_cb_coded_flag", "tu_cr_coded_flag"].into_iter().enumerate() {
            aim.among(name, &[0..=1, coded >> bit & 1..=coded >> bit & 1]);
        }
        aim.set("tu_joint_cbcr_residual_flag", target.get("joint_cbcr"));
    }
    if target.wants("act") {
        aim.set_all(&["sps_act_enabled_flag", "cu_act_enabled_flag"], target.get("act"));
        aim.set("sps_max_luma_transform_size_64_flag", 0);
    }
    if target.wants("clip") || target.wants_channel(&["rec", "inter"]) {
        aim.saturate();
    }
    if target.wants_channel(&["rec", "inter"]) {
        aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
        aim.inter();
    }
}

fn aim_at_lmcs(target: &mut Target<'_>, aim: &mut Aim) {
    let wants_bins = target.wants_channel(&["lmcs"]) || target.wants("ctu.loads_lmcs");
    if wants_bins || target.wants("ctu.maps_luma") || target.wants("ctu.scales_chroma") {
        aim.lmcs(wants_bins || target.flag("ctu.maps_luma"), target.wants_channel(&["lmcs"]));
        aim.set("aps_chroma_present_flag", 1);
        aim.set("ph_chroma_residual_scale_flag", target.get("ctu.scales_chroma"));
    }
}

fn aim_at_position(target: &mut Target<'_>, aim: &mut Aim) {
    let wanted = |names: [&str; 3]| names.into_iter().find(|name| target.wants(name)).map(|name| target.get(name));
    let (column, row) = (wanted(["x", "cb_x", "ctu.x"]), wanted(["y", "cb_y", "ctu.y"]));
    let ctb_size = if target.wants(CTB_SIZE) { 1 << target.get(CTB_SIZE) } else { 32 };
    if column.or(row).is_some() || target.wants("above") {
        aim.set("sps_log2_ctu_size_minus5", ctb_size.max(32_i32).ilog2() as i32 - 5);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.set("sps_entropy_coding_sync_enabled_flag", 0);
    }
    if target.wants("above") {
        if column.is_some() {
            // The largest format fills the line buffers, and large units do so in the fewest cycles.
            aim.set("sps_chroma_format_idc", target.limits().chroma as i32);
            aim.unit(32, 32);
            aim.set("sps_log2_ctu_size_minus5", 0);
        }
        aim.picture_size(if column.is_some() { target.limits().width } else { 32 }, ctb_size + 8);
    } else if column.or(row).is_some() {
        aim.set("sps_chroma_format_idc", 0);
        aim.reach(column, row);
    }
    if target.wants("ctu.width") {
        aim.picture_size(target.get("ctu.width"), 8);
    } else if target.wants("ctu.height") {
        aim.picture_size(8, target.get("ctu.height"));
    } else if ["ctu.left_available", "ctu.above_available", "ctu.above_right_available"]
        .iter()
        .any(|it| target.wants(it))
    {
        aim.set("sps_log2_ctu_size_minus5", ctb_size.ilog2() as i32 - 5);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.set("sps_entropy_coding_sync_enabled_flag", 0);
        aim.set("sps_chroma_format_idc", 0);
        aim.picture_size(2 * ctb_size + 8, ctb_size + 8);
    }
}
