//! The coverage of `residual`, and the streams that are aimed at it.

use hw266_model::ChromaFormat;

use super::Operation;
use crate::blocks::formats::{CLIPS, clips, in_luma, is_intra_size, is_thin_sub_partition, is_unit};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic, greatest_qp};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(super::directed::jobs) };

const TRANSFORM: i64 = Operation::Transform as i64;
const SKIP: i64 = Operation::Skip as i64;
const DCT2: i64 = 0;
const DST7: i64 = 1;
const WIDTH: &str = "log2_width";
const HEIGHT: &str = "log2_height";

/// Whether a component of this format has such a block.
fn has_block(op: i64, c_idx: i64, format: i64, w: i64, h: i64) -> bool {
    let luma = in_luma(c_idx, format, w, h);
    let fits = match op {
        TRANSFORM => is_unit(luma) || (c_idx == 0 && is_thin_sub_partition(w, h)),
        // Only the subblock transform, which skips no transform, has subsampled chroma under 4x4 luma samples.
        SKIP => is_unit(luma) && w.max(h) <= 5 && (luma == (w, h) || luma != (2, 2)),
        _ => is_unit(luma) && w.max(h) <= 5 && is_intra_size(w, h),
    };
    fits && (c_idx == 0 || format > 0)
}

/// The `id` of the matrices of intra and of inter blocks, by the standard's table.
pub(super) fn matrix_ids(c_idx: i64, log2_side: i64) -> [i64; 2] {
    match log2_side {
        1 => [c_idx - 1; 2],
        6 if c_idx == 0 => [26, 27],
        _ => [0, 3].map(|inter| 2 + 6 * (log2_side.min(5) - 2) + inter + c_idx),
    }
}

/// The constraints on the command, which `recon` shares.
pub(in crate::blocks) fn constraints(group: &mut Covergroup) {
    let largest_format = group.limits.chroma as i64;
    group.only_if("op!=load_matrix", &["c_idx", WIDTH, HEIGHT, "bit_depth", "columns", "rows", "qp", "joint_mode"]);
    group.only_if("op=transform", &["tr_type_hor", "tr_type_ver", "lfnst_idx", "dep_quant", "use_matrix"]);
    group.only_if("op=load_matrix", &["matrix_dc"]);
    group.only_if("lfnst_idx!=0", &["lfnst_mode"]);
    group.only_if("joint_mode!=0", &["joint_negative"]);
    group.only_if("use_matrix=1", &["matrix_id"]);
    group.constrain(
        ["op", "c_idx", WIDTH, HEIGHT],
        "A block covers 4 to 64 luma samples a side, or is a sub-partition. Transform skip has sides of up to 32, and \
         neither sub-partitions nor a subblock transform. BDPCM has the sizes of intra blocks.",
        move |[op, c_idx, w, h]| (0..=largest_format).any(|format| has_block(op, c_idx, format, w, h)),
    );
    group.constrain(
        ["c_idx", WIDTH, HEIGHT, "tr_type_hor", "tr_type_ver"],
        "Luma has DST-7 and DCT-8 in both directions on sides of 4 to 32, or DST-7 on its one side of 4 to 16.",
        |[c_idx, w, h, hor, ver]| {
            let implicit = |side| if (2..=4).contains(&side) { DST7 } else { DCT2 };
            let explicit = hor != DCT2 && ver != DCT2 && w.min(h) >= 2 && w.max(h) <= 5;
            (hor, ver) == (DCT2, DCT2) || (c_idx == 0 && (explicit || (hor, ver) == (implicit(w), implicit(h))))
        },
    );
    group.constrain(
        ["lfnst_idx", WIDTH, HEIGHT, "tr_type_hor", "tr_type_ver"],
        "The LFNST needs a block of at least 4x4, and goes with DCT-2.",
        |[lfnst_idx, w, h, hor, ver]| lfnst_idx == 0 || (w.min(h) >= 2 && (hor, ver) == (DCT2, DCT2)),
    );
    group.constrain(
        ["c_idx", "joint_mode"],
        "A joint residual is coded in Cb, or with TuCResMode 3 in Cr.",
        |[c_idx, mode]| mode == 0 || c_idx == if mode == 3 { 2 } else { 1 },
    );
    group.constrain(
        ["op", "bit_depth", "qp"],
        "qP is at most 63 + QpBdOffset, and at least 4 for transform skip.",
        |[op, bit_depth, qp]| qp <= greatest_qp(bit_depth) && (op == TRANSFORM || qp >= 4),
    );
    group.constrain(
        ["c_idx", WIDTH, HEIGHT, "matrix_id"],
        "The component and the longer side choose the matrices.",
        |[c_idx, w, h, id]| matrix_ids(c_idx, w.max(h)).contains(&id),
    );
    for (side, count, tr_type) in [(WIDTH, "columns", "tr_type_hor"), (HEIGHT, "rows", "tr_type_ver")] {
        let reason = "Levels lie in the block: in the first 16 of a side with DST-7 or DCT-8, or 4 with the LFNST.";
        group.constrain([side, count], reason, |[side, count]| count <= 1 << side);
        group.constrain([tr_type, "lfnst_idx", count], reason, |[tr_type, lfnst_idx, count]| {
            count
                <= if lfnst_idx > 0 {
                    4
                } else if tr_type == DCT2 {
                    32
                } else {
                    16
                }
        });
    }
}

/// The scaled levels that are clipped even with the least levelScale. It takes no account of a matrix or of BDPCM.
fn clipped(job: &Traffic<'_>) -> impl Iterator<Item = usize> + use<> {
    let log2_area = job.get(WIDTH) + job.get(HEIGHT);
    let shift = match job.get("op") {
        TRANSFORM => job.get("bit_depth") + (log2_area + 1) / 2 - 5 + job.get("dep_quant"),
        _ => 10,
    };
    let scale = (16 * 40) << (job.get("qp") / 6);
    let scaled = job.all("levels.levels").map(|level| (level * scale) >> shift.max(0));
    clips(scaled, -32_769, 32_768)
}

fn coverage(group: &mut Covergroup) {
    constraints(group);
    let sets = ["0", "1", "2", "3", "1 transposed", "2 transposed", "3 transposed"];
    group.derive("lfnst_set", &sets, |job| Some(lfnst_set(job.get("lfnst_mode")) as usize));
    // Every level that the block can have is on `levels`, so every weight of its transform has a part.
    group.derive("corner", &["whole"], |job| {
        let is_whole =
            |side, count, tr_type| job.get(count) == frequencies(job.get(side), job.get(tr_type), job.get("lfnst_idx"));
        (is_whole(WIDTH, "columns", "tr_type_hor") && is_whole(HEIGHT, "rows", "tr_type_ver")).then_some(0)
    });
    group.derive("clip", CLIPS, clipped);
    group.only_if("lfnst_idx!=0", &["lfnst_set"]);
    group.only_if("op=transform|skip", &["clip"]);
    group.only_if("op!=load_matrix", &["corner", "res.c_idx", "res.joint_mode"]);
    group.only_if("joint_mode!=0", &["res.joint"]);
    group.constrain(["lfnst_mode", "lfnst_set"], "The mode chooses the set.", |[mode, set]| lfnst_set(mode) == set);
    group.constrain(
        ["c_idx", "joint_mode", "res.c_idx", "res.joint_mode"],
        "The output repeats the command's fields.",
        |[c_idx, joint_mode, res_c_idx, res_joint_mode]| (c_idx, joint_mode) == (res_c_idx, res_joint_mode),
    );

    group.cross(&["op", "c_idx", WIDTH, HEIGHT]);
    group.cross(&["op", "bit_depth", WIDTH, HEIGHT]);
    group.cross(&["op", "bit_depth", "qp"]);
    group.cross(&["lfnst_idx=0", "tr_type_hor", "tr_type_ver", WIDTH, HEIGHT, "corner"]);
    group.cross(&["lfnst_idx", "lfnst_set", WIDTH, HEIGHT]);
    group.cross(&["dep_quant", "use_matrix", WIDTH, HEIGHT]);
    group.cross(&["matrix_id", WIDTH, HEIGHT]);
    group.cross(&["op", "joint_mode", "joint_negative", "bit_depth"]);
    group.cross(&["op", "c_idx", "bit_depth", "clip"]);
}

/// How many levels a side can have.
pub(super) fn frequencies(log2_side: i64, tr_type: i64, lfnst_idx: i64) -> i64 {
    (1 << log2_side).min(if lfnst_idx > 0 {
        4
    } else if tr_type == DCT2 {
        32
    } else {
        16
    })
}

/// lfnstTrSetIdx, and 3 more if the result is transposed.
fn lfnst_set(mode: i64) -> i64 {
    match mode {
        0 | 1 => 0,
        ..=12 => 1,
        13..=23 => 2,
        24..=34 => 3,
        35..=44 => 6,
        45..=55 => 5,
        _ => 4,
    }
}

fn aim_at_last_position(aim: &mut Aim, names: [&'static str; 2], position: i32) {
    let suffix_bits = position.max(2).ilog2() - 1;
    aim.set(names[0], 2 * suffix_bits as i32 + (position >> suffix_bits));
    aim.set(names[1], position & ((1 << suffix_bits) - 1));
}

/// Steers to the block's size and tools. `recon` shares it.
pub(in crate::blocks) fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    let [op, c_idx, w, h] = ["op", "c_idx", WIDTH, HEIGHT].map(|name| i64::from(target.get(name)));
    if op == Operation::LoadMatrix as i64 || target.wants_channel(&["factors"]) {
        aim.scaling_lists(true);
        aim.among("scaling_list_dc_coef", &[-128..=127, -9..=9, -16..=-12]);
        return aim.among("scaling_list_delta_coef", &[-128..=127, -9..=9]);
    }
    let formats = (0..=target.limits().chroma as i64).filter(|&format| has_block(op, c_idx, format, w, h));
    let format = target.random.pick(&formats.collect::<Vec<_>>());
    aim.format(ChromaFormat::ALL[format as usize], target.get("bit_depth"));
    aim.intra();
    aim.set_all(&["tu_y_coded_flag", "tu_cb_coded_flag", "tu_cr_coded_flag", "cu_coded_flag"], 1);
    aim.set_all(&["lfnst_idx", "mts_idx", "cu_sbt_flag", "sps_mts_enabled_flag"], 0);
    aim.set("transform_skip_flag", op == SKIP);
    aim.set("max_saturated_percent", 100);
    aim.transform_block(c_idx, format, w, h, !is_intra_size(w, h) && c_idx > 0);
    match op {
        TRANSFORM => aim_at_transform(target, aim),
        SKIP => {}
        _ => {
            aim.set_all(&["intra_bdpcm_luma_flag", "intra_bdpcm_chroma_flag"], 1);
            let is_vertical = op == Operation::BdpcmVertical as i64;
            aim.set_all(&["intra_bdpcm_luma_dir_flag", "intra_bdpcm_chroma_dir_flag"], is_vertical.into());
        }
    }
    let joint_mode = target.get("joint_mode");
    aim.set("tu_joint_cbcr_residual_flag", joint_mode > 0);
    aim.set("tu_cb_coded_flag", joint_mode != 3);
    aim.set("tu_cr_coded_flag", joint_mode != 1);
    if target.wants("qp") {
        aim.qp(target.get("qp"), target.get("bit_depth"));
    }
    if target.wants("clip") || target.wants_channel(&["levels", "res"]) {
        aim.set_all(&["sig_coeff_flag", "abs_level_gtx_flag"], 1);
        aim.set("sh_dep_quant_used_flag", 0);
        for name in ["abs_remainder", "dec_abs_level"] {
            aim.among(name, &[0..=63, 0..=1023, 0..=32_767, 32_767..=32_768]);
        }
    }
}

fn aim_at_transform(target: &mut Target<'_>, aim: &mut Aim) {
    const X: [&str; 2] = ["last_sig_coeff_x_prefix", "last_sig_coeff_x_suffix"];
    const Y: [&str; 2] = ["last_sig_coeff_y_prefix", "last_sig_coeff_y_suffix"];
    let [w, h, hor, ver, lfnst_idx] =
        [WIDTH, HEIGHT, "tr_type_hor", "tr_type_ver", "lfnst_idx"].map(|it| target.get(it));
    let whole = |side: i32, tr_type: i32| frequencies(side.into(), tr_type.into(), 0) as i32 - 1;
    let last = match ["columns", "rows", "corner"].map(|name| target.wants(name)) {
        [true, ..] => Some((target.get("columns") - 1, 0)),
        [_, true, _] => Some((0, target.get("rows") - 1)),
        [.., true] => Some((whole(w, hor), whole(h, ver))),
        _ => (lfnst_idx > 0).then_some((1, 1)),
    };
    if let Some((x, y)) = last {
        aim_at_last_position(aim, X, x);
        aim_at_last_position(aim, Y, y);
    }
    if hor + ver > 0 {
        let is_explicit = hor > 0 && ver > 0;
        aim.set("sps_mts_enabled_flag", 1);
        aim.set("sps_explicit_mts_intra_enabled_flag", is_explicit);
        aim.set("mts_idx", hor + 2 * ver - 2);
    }
    if lfnst_idx > 0 {
        let mode = target.get("lfnst_mode");
        aim.set("lfnst_idx", lfnst_idx);
        aim.set("sps_qtbtt_dual_tree_intra_flag", 1);
        aim.set("intra_chroma_pred_mode", 4);
        aim.luma_mode(if mode < 0 {
            mode + 67
        } else if mode > 66 {
            mode - 65
        } else {
            mode
        });
        if target.wants("lfnst_mode") && !target.wants(WIDTH) {
            let (width, height) = if mode < 0 {
                (4, 64)
            } else if mode > 66 {
                (64, 4)
            } else {
                (4, 4)
            };
            aim.unit(width, height);
        }
    }
    if target.wants("dep_quant") {
        aim.set("sh_dep_quant_used_flag", target.get("dep_quant"));
    }
    if target.wants("use_matrix") {
        aim.scaling_lists(target.flag("use_matrix"));
        let [_, inter_id] = matrix_ids(target.get("c_idx").into(), w.max(h).into());
        if i64::from(target.get("matrix_id")) == inter_id {
            aim.inter();
        }
    }
}
