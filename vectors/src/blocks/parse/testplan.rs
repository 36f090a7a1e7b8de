//! The coverage of `parse`.

use super::aim::aim;
use crate::blocks::cabac::syntax::elements_within_limits;
use crate::blocks::cabac::testplan::{LEAST_QP, NO_DAMAGE, emulation_prevention};
use crate::blocks::motion::Operation::{Ctu, Gpm, Ibc, IbcMerge, Intra, Slice, Smvd};
use crate::blocks::motion::testplan::mode;
use crate::ports::{Covergroup, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

pub(super) const FORMAT: &str = "chroma_format_idc";
/// The fields that count CTUs.
pub(super) const COLUMNS: [&str; 3] = ["tile.first_x", "tile.last_x", "status.ctu_x"];
pub(super) const ROWS: [&str; 3] = ["tile.first_y", "tile.last_y", "status.ctu_y"];
const I_SLICE: i64 = 2;

fn coverage(group: &mut Covergroup) {
    group.hand_on(&["motion", "mvd"], "motion");
    group.hand_on(&["recon", "ctu", "residual", "levels", "palette", "entry", "run", "escape"], "recon");
    group.hand_on(&["vpdu", "sao", "alf", "block"], "filter");
    emulation_prevention(group);
    let of_chroma = [
        ["dual_tree", "cclm", "joint_cbcr", "joint_negative", "scales_chroma"].as_slice(),
        &["cu_chroma_qp_offset_count", "cu_chroma_qp_offset_subdiv", "cu_chroma_qp_offsets", "chroma_qp_offsets"],
        &["alf_chroma_aps_id", "alf_chroma_counts", "cc_alf_aps_ids", "cc_alf_counts", "chroma_qp.qps"],
    ];
    group.only_if("chroma_format_idc!=0", &of_chroma.concat());
    group.only_if("chroma_format_idc=1", &["vertical_collocated"]);
    group.only_if("chroma_format_idc=3", &["act"]);
    constraints(group);

    group.cross(&[FORMAT, "bit_depth", "ctb_log2_size"]);
    group.cross(&["slice_type", "init_type"]);
    group.cross(&["slice_type", FORMAT, "wavefronts"]);
    group.cross(&["dual_tree", FORMAT, "ctb_log2_size"]);
    group.cross(&["ctb_log2_size", "min_cb_log2_size"]);
    group.cross(&["motion.op", "slice_type"]);
    group.cross(&["recon.op", FORMAT]);
    // The longest codes.
    ["mvd.x", "mvd.y", "levels.levels"].into_iter().for_each(|name| group.cross(&[name]));
}

fn constraints(group: &mut Covergroup) {
    let limits = group.limits;
    for name in ["qp", "chroma_qp.qps"] {
        group.constrain([name], LEAST_QP, move |[qp]| qp >= -6 * (i64::from(limits.bit_depth) - 8));
    }
    for (names, side) in [(COLUMNS, limits.width), (ROWS, limits.height)] {
        for name in names {
            group.constrain([name], "A CTU begins within the largest picture.", move |[at]| 32 * at < side.into());
        }
    }
    group.constrain(["status.fault"], NO_DAMAGE, |[fault]| fault == 0);
    elements_within_limits(group, "trace.element");
    group.constrain(["slice_type", "init_type"], "I slices, and no others, have initType 0.", |[slice, init]| {
        (slice == I_SLICE) == (init == 0)
    });
    group.constrain(["ctb_log2_size", "min_cb_log2_size"], "A unit lies within its CTU.", |[ctb, unit]| unit <= ctb);
    group.constrain(
        ["motion.op", "slice_type"],
        "An I slice has no inter prediction. GPM and SMVD need a B slice.",
        |[op, slice_type]| match mode(op) {
            Slice | Ctu | Intra | Ibc | IbcMerge => true,
            Gpm | Smvd => slice_type == 0,
            _ => slice_type != I_SLICE,
        },
    );
}
