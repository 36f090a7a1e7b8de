//! The coverage of `cabac`, and the streams that are aimed at it.

use hw266_model::observe::context_tables;

use super::Operation;
use super::syntax::{NEEDS_CHROMA, Syntax, elements_within_limits, inter_tools};
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

pub(in crate::blocks) const NO_DAMAGE: &str = "The model makes no job of a damaged slice.";
pub(in crate::blocks) const LEAST_QP: &str = "A QP is at least -QpBdOffset.";
/// The context variables of one coverpoint.
const CONTEXTS: usize = 128;

/// In the order of `ctx_idx`.
fn contexts() -> Vec<Syntax> {
    let of_table = |(name, size)| (0..size).map(move |ctx_inc| Syntax { name, ctx_inc: Some(ctx_inc) });
    context_tables().flat_map(of_table).collect()
}

/// The name of each coverpoint of context variables, with its first `ctx_idx` and its bin value.
fn context_points(count: usize) -> impl Iterator<Item = (String, usize, i64)> {
    (0..count).step_by(CONTEXTS).flat_map(move |first| {
        let last = count.min(first + CONTEXTS) - 1;
        [0, 1].map(|value| (format!("contexts_{first}_to_{last}_give_{value}"), first, value))
    })
}

/// The `ctx_idx` and the bin of each decision.
fn decisions(job: &Traffic<'_>) -> impl Iterator<Item = (usize, i64)> {
    let answered = [Operation::Decision, Operation::Bypass, Operation::Terminate].map(|op| op as i64);
    let requests = job.all("op").zip(job.all("ctx_idx")).filter(move |(op, _)| answered.contains(op));
    let decisions = requests.zip(job.all("decoded.values")).filter(|((op, _), _)| *op == Operation::Decision as i64);
    decisions.map(|((_, ctx_idx), value)| (ctx_idx as usize, value))
}

fn coverage(group: &mut Covergroup) {
    group.count_each_command();
    group.only_if("op=decision", &["ctx_idx"]);
    group.only_if("op=bypass", &["stops_at_zero"]);
    group.only_if("op=initialise", &["init_type", "qp"]);
    group.only_if("op=decision|bypass|terminate", &["element"]);
    let least_qp = -6 * (i64::from(group.limits.bit_depth) - 8);
    group.constrain(["qp"], LEAST_QP, move |[qp]| qp >= least_qp);
    group.constrain(["decoded.damaged"], NO_DAMAGE, |[damaged]| damaged == 0);
    group
        .constrain(["decoded.count", "decoded.values"], "Each bin is one bit.", |[count, values]| values >> count == 0);
    elements_within_limits(group, "element");
    elements_within_limits(group, "decoded.element");
    emulation_prevention(group);
    group.cross(&["decoded.count", "decoded.values"]);

    let (contexts, chroma) = (contexts(), group.limits.chroma);
    let is_used: Vec<bool> = contexts.iter().map(|it| it.least_format() <= chroma).collect();
    group.constrain(["ctx_idx"], NEEDS_CHROMA, move |[least]| {
        is_used.iter().skip(least as usize).take(least.max(1) as usize).any(|&it| it)
    });
    for (name, first, value) in context_points(contexts.len()) {
        let own: Vec<Syntax> = contexts.iter().copied().skip(first).take(CONTEXTS).collect();
        let labels: Vec<_> = own.iter().map(|it| format!("{}[{}]", it.name, it.ctx_inc.unwrap_or(0))).collect();
        group.derive(&name, &labels.iter().map(String::as_str).collect::<Vec<_>>(), move |job| {
            let own = decisions(job).filter(|&(ctx_idx, bin)| bin == value && ctx_idx / CONTEXTS == first / CONTEXTS);
            own.map(|(ctx_idx, _)| ctx_idx - first).collect::<Vec<_>>()
        });
        group.constrain([&name], NEEDS_CHROMA, move |[at]| own[at as usize].least_format() <= chroma);
    }
}

/// On the channel `data`.
pub(in crate::blocks) fn emulation_prevention(group: &mut Covergroup) {
    group.derive("emulation_prevention", &["0", "1"], |job| {
        let bytes: Vec<i64> = job.all("data.value").collect();
        Some(bytes.windows(3).any(|three| three == [0, 0, 3]).into())
    });
}

/// At the bytes of `data`, and at `position`, the field that counts their bits.
pub(in crate::blocks) fn aim_at_data(target: &Target<'_>, aim: &mut Aim, position: &str) {
    if target.wants("emulation_prevention") {
        // Bypass bins of 0 leave bytes of 0.
        aim.palette();
        aim.set("num_signalled_palette_entries", 31);
        aim.set("new_palette_entries", 0);
    }
    if target.wants(position) {
        aim.intra();
        aim.picture_size(72, 72);
        aim.unit_size(16, 16);
        aim.set_all(&["last_sig_coeff_x_prefix", "last_sig_coeff_y_prefix"], 7);
        aim.set_all(&["abs_level_gtx_flag", "sb_coded_flag"], 1);
        aim.among("dec_abs_level", &[0..=1023]);
        aim.set_all(&["pps_no_pic_partition_flag", "tu_y_coded_flag", "sig_coeff_flag"], 1);
        aim.set("max_saturated_percent", 100);
    }
}

/// `SliceQpY`, in a picture of one unit.
pub(in crate::blocks) fn aim_at_qp(target: &Target<'_>, aim: &mut Aim) {
    aim.set("sps_bitdepth_minus8", target.limits().bit_depth as i32 - 8);
    aim.qp(target.get("qp"), 8);
    aim.picture_size(16, 16);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    let contexts = contexts();
    if let Some((name, first, _)) = context_points(contexts.len()).find(|(name, ..)| target.wants(name)) {
        contexts[first + target.get(&name) as usize].aim(target, aim);
    } else if let Some(name) = ["element", "decoded.element"].into_iter().find(|name| target.wants(name)) {
        Syntax::element(target.get(name).into()).aim(target, aim);
    } else if target.wants("ctx_idx") {
        contexts[target.draw("ctx_idx") as usize].aim(target, aim);
    } else if target.wants("qp") {
        aim_at_qp(target, aim);
    } else if target.wants("init_type") {
        inter_tools(aim);
        aim.among("sh_slice_type", &[0..=1]);
    } else if target.wants("op") {
        Syntax { name: "end_of_subset_one_bit", ctx_inc: None }.aim(target, aim);
    }
    aim_at_data(target, aim, "decoded.bit_position");
}
