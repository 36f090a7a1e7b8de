//! The coverage of `palette`, and the streams that are aimed at it.

use super::{Operation, Tree};
use crate::blocks::formats::{in_luma, is_intra_size, is_unit, subsampling};
use crate::ports::{Aim, Covergroup, Target, Testplan, greatest_qp};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

const SINGLE: i64 = Tree::Single as i64;
const CHROMA: i64 = Tree::Chroma as i64;
const FORMAT: &str = "chroma_format_idc";
const WIDTH: &str = "log2_width";
const HEIGHT: &str = "log2_height";

fn most_entries(tree: i64) -> i64 {
    if tree == SINGLE { 31 } else { 15 }
}

/// The constraints on the command and the inputs, which `recon` shares.
pub(in crate::blocks) fn constraints(group: &mut Covergroup) {
    group.only_if("op=unit", &["tree", "dual_tree", FORMAT, WIDTH, HEIGHT, "escape_present", "transpose"]);
    group.only_if("op=unit", &["num_signalled", "bit_depth", "x", "y", "reuse_flags"]);
    group.only_if("escape_present=1", &["qp"]);
    group.constrain(
        ["tree", "dual_tree", FORMAT],
        "4:0:0 has a single tree. A local dual tree needs subsampling, and has a palette for luma alone.",
        |[tree, dual_tree, format]| match dual_tree {
            1 => tree != SINGLE && format > 0,
            _ => tree == SINGLE || (tree != CHROMA && matches!(format, 1 | 2)),
        },
    );
    group.constrain(
        ["tree", "dual_tree", FORMAT, WIDTH, HEIGHT],
        "A unit has more than 16 positions and up to 64 luma samples a side, and its chroma has the size of an intra \
         block. A local dual tree has luma up to 8 wide, or of 16x4.",
        |[tree, dual_tree, format, w, h]| {
            let (sub_x, sub_y) = subsampling(format.min(1), format);
            let fits = match tree {
                SINGLE => is_unit((w, h)) && is_intra_size(w - sub_x, h - sub_y),
                CHROMA => is_unit((w + sub_x, h + sub_y)),
                _ => is_unit((w, h)) && (dual_tree == 1 || w <= 3 || (w, h) == (4, 2)),
            };
            fits && w + h > 4
        },
    );
    let entries = "A palette has up to 31 entries, or 15 in a dual tree, and escapes if it has none.";
    group.constrain(["tree", "num_signalled"], entries, |[tree, count]| count <= most_entries(tree));
    group.constrain(["bit_depth", "qp"], "qP is at most 63 + QpBdOffset.", |[depth, qp]| qp <= greatest_qp(depth));
}

fn coverage(group: &mut Covergroup) {
    constraints(group);
    group.derive("entries", &["0", "1", "several", "most"], |job| {
        let reused: i64 = job.all("reuse_flags").map(|word| i64::from(word.count_ones())).sum();
        let count = reused + job.get("num_signalled");
        Some(if count == most_entries(job.get("tree")) { 3 } else { count.min(2) as usize })
    });
    // An escape that is clipped even with the least levelScale.
    group.derive("clip", &["high"], |job| {
        let (qps, white) = (job.all("qp").cycle(), job.white("bit_depth"));
        job.all("escape.value").zip(qps).any(|(value, qp)| ((value * 40) << (qp / 6)) >> 6 > white).then_some(0)
    });
    group.only_if("op=unit", &["entries"]);
    group.only_if("escape_present=1", &["clip"]);
    group.only_if("chroma_format_idc!=0", &["chroma.x", "chroma.y", "chroma.cb", "chroma.cr", "chroma.last"]);
    group.constrain(
        ["entries", "escape_present", "transpose"],
        "A palette without entries has escapes, and a unit with one index has no scan to transpose.",
        |[entries, escapes, transpose]| entries + escapes > transpose,
    );
    group.constrain(
        ["run.run_copy", "run.copy_above"],
        "A run that goes on has no copy_above_palette_indices_flag.",
        |[run_copy, copy_above]| run_copy + copy_above < 2,
    );
    let limits = group.limits;
    group.constrain([FORMAT, "chroma.x", "chroma.y"], "Subsampled planes are smaller.", move |[format, x, y]| {
        let (sub_x, sub_y) = subsampling(1, format);
        (x << sub_x) + 8 <= limits.width.into() && (y << sub_y) + 8 <= limits.height.into()
    });

    group.cross(&["tree", "dual_tree", FORMAT, "bit_depth"]);
    group.cross(&["tree=single", FORMAT, WIDTH, HEIGHT, "transpose"]);
    group.cross(&["dual_tree=1", "tree", FORMAT, WIDTH, HEIGHT, "transpose"]);
    group.cross(&["tree", FORMAT, "escape_present", "transpose"]);
    group.cross(&["tree", "dual_tree", "entries", "escape_present"]);
    group.cross(&["tree", "transpose", "run.run_copy", "run.copy_above"]);
    group.cross(&["tree", "bit_depth", "clip"]);
}

/// `recon` shares it.
pub(in crate::blocks) fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim.palette();
    if target.get("op") != Operation::Unit as i32 {
        aim.set("sps_entropy_coding_sync_enabled_flag", 1);
        aim.set("sps_log2_ctu_size_minus5", 0);
        return aim.picture_size(40, 72);
    }
    let (tree, format, bit_depth) = (i64::from(target.get("tree")), target.get(FORMAT).into(), target.get("bit_depth"));
    let (w, h) = in_luma((tree == CHROMA).into(), format, target.get(WIDTH).into(), target.get(HEIGHT).into());
    aim.format(target.chroma_format(FORMAT), bit_depth);
    aim.unit(1 << w, 1 << h);
    aim.set("sps_qtbtt_dual_tree_intra_flag", target.get("dual_tree"));
    if tree != SINGLE && !target.flag("dual_tree") {
        aim.unit(4, 16);
    }
    aim.among("num_signalled_palette_entries", &[0..=4, 0..=31]);
    aim.among("run_copy_flag", &[0..=1, 1..=1]);
    aim.among("palette_escape_val", &[0..=15, 0..=15, 0..=255]);
    for (name, choice) in
        [("transpose", "palette_transpose_flag"), ("escape_present", "palette_escape_val_present_flag")]
    {
        if target.wants(name) {
            aim.set(choice, target.get(name));
        }
    }
    if target.wants("qp") {
        aim.qp(target.get("qp"), bit_depth);
    }
    aim_at_entries(target, aim);
    aim_at_position(target, aim);
}

fn aim_at_entries(target: &mut Target<'_>, aim: &mut Aim) {
    let mut signalled = |count: i32| {
        aim.set("num_signalled_palette_entries", count);
        aim.set("palette_predictor_run", 1);
    };
    if target.wants("num_signalled") {
        signalled(target.get("num_signalled"));
    } else if target.wants("entries") {
        signalled([0, 1, 5, 31][target.get("entries") as usize]);
    } else if target.wants("reuse_flags") || target.wants("run.idx_idc") {
        aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
        aim.set("num_signalled_palette_entries", 31);
        aim.among("palette_predictor_run", &[0..=0, 2..=9, 0..=63]);
        aim.set("run_copy_flag", 0);
        aim.unit(8, 8);
    }
    if target.wants_channel(&["entry", "escape", "luma", "chroma"]) || target.wants("clip") {
        let extremes = [0..=3, 0..=63, 0..=4095, 4095..=4095];
        aim.among("new_palette_entries", &extremes);
        aim.among("palette_escape_val", &extremes);
        aim.set(
            "sps_bitdepth_minus8",
            if target.wants("clip") { target.get("bit_depth") - 8 } else { target.limits().bit_depth as i32 - 8 },
        );
        aim.set("max_saturated_percent", 100);
    }
}

fn aim_at_position(target: &mut Target<'_>, aim: &mut Aim) {
    let (sub_x, sub_y) = subsampling(1, target.get(FORMAT).into());
    let wanted = |names: [&str; 3], shift: i64| {
        let name = names.into_iter().find(|name| target.wants(name))?;
        Some(target.get(name) << if name.starts_with("chroma") { shift } else { 0 })
    };
    let (column, row) = (wanted(["x", "luma.x", "chroma.x"], sub_x), wanted(["y", "luma.y", "chroma.y"], sub_y));
    if column.or(row).is_some() {
        if !target.wants_channel(&["chroma"]) {
            aim.set("sps_chroma_format_idc", 0);
        }
        aim.unit(8, 8);
        aim.reach(column, row);
    }
}
