//! Jobs of `residual` that no stream supplied.

use std::array;

use hw266_model::ibc::IbcDesign;
use hw266_model::jobs::residual::{Coding, JointChroma, Parameters, ScalingList};
use hw266_model::{Rect, View};

use super::Sequencer;
use super::testplan::frequencies;
use crate::job::Job;
use crate::ports::Target;
use crate::random::Random;

/// The target's block, and now and then others around it that load or use the same matrices.
pub(super) fn jobs(target: &mut Target<'_>, _: IbcDesign) -> Vec<Job> {
    let (mut sequencer, matrix_seed) = (Sequencer::default(), target.random.bits());
    let mut jobs = block(target, matrix_seed, &mut sequencer);
    if jobs.is_empty() || target.random.one_in(16) {
        for _ in 0..8 {
            jobs.extend(block(&mut target.another(), matrix_seed, &mut sequencer));
        }
        jobs.extend(block(target, matrix_seed, &mut sequencer));
    }
    jobs
}

/// None for a target that only loads a matrix.
fn block(target: &mut Target<'_>, matrix_seed: u64, sequencer: &mut Sequencer) -> Vec<Job> {
    let Some(coding) = super::coding(|name| target.get(name).into()) else { return Vec::new() };
    let is_transform = matches!(coding, Coding::Lfnst(..) | Coding::Separable(..));
    let ((w, h), bit_depth) = (target.size("log2_width", "log2_height"), target.get("bit_depth") as u32);
    let mut parameters = Parameters::new(target.limits().chroma, target.component(), Rect::new(0, 0, w, h), bit_depth);
    (parameters.coding, parameters.qp) = (coding, target.get("qp") as u32);
    parameters.dependent_quantisation = target.flag("dep_quant");
    parameters.joint = target
        .flag("joint_mode")
        .then(|| JointChroma::new(target.flag("joint_negative"), target.get("joint_mode") != 2));
    parameters.scaling_list =
        (is_transform && target.flag("use_matrix")).then(|| matrix(target.get("matrix_id") as u8, matrix_seed));

    let is_whole =
        target.wants("corner") || !(target.wants("columns") || target.wants("rows") || target.random.one_in(2));
    let [columns, rows] =
        [["log2_width", "tr_type_hor", "columns"], ["log2_height", "tr_type_ver", "rows"]].map(|names| {
            let [side, tr_type, count] = names.map(|name| i64::from(target.get(name)));
            let (tr_type, lfnst_idx) = if is_transform { (tr_type, target.get("lfnst_idx").into()) } else { (0, 0) };
            (if is_whole { frequencies(side, tr_type, lfnst_idx) } else { count }) as usize
        });
    let mut levels = levels(target, &parameters, columns * rows);
    if matches!(coding, Coding::Lfnst(..)) && w == h && w <= 8 {
        // These have only the first 8 levels of the diagonal scan.
        let is_late = |x: usize, y: usize| x + y > 3 || (x + y == 3 && x > 1);
        levels.iter_mut().enumerate().filter(|(at, _)| is_late(at % columns, at / columns)).for_each(|(_, it)| *it = 0);
    }
    parameters.run(View::packed(&levels, columns, rows), |work| sequencer.jobs(work)).collect()
}

/// Mostly as large as can be without a clip, so that the last bit of any weight shows in the residual.
fn levels(target: &mut Target<'_>, parameters: &Parameters, count: usize) -> Vec<i32> {
    let shift = match parameters.coding {
        Coding::Lfnst(..) | Coding::Separable(..) => parameters.bit_depth + parameters.area.samples().ilog2() / 2 - 5,
        _ => 10,
    };
    let gain_bits = (parameters.qp / 6 + if parameters.scaling_list.is_some() { 13 } else { 10 }) as i32 - shift as i32;
    let unclipped_bits = (12 - gain_bits).clamp(1, 15) as u32;
    let style = if target.wants("clip") { target.random.below(2) } else { target.random.below(12) };
    let random = &mut target.random;
    let mut level = || match style {
        0 => random.pick(&[i16::MIN, i16::MAX]).into(),
        1 => random.magnitude(15) as i32 * random.pick(&[-1, 1]),
        2 => random.magnitude(unclipped_bits) as i32 * random.pick(&[-1, 1, 0, 0]),
        3 => random.between(-2, 2),
        _ => random.between(-1 << unclipped_bits, (1 << unclipped_bits) - 1),
    };
    (0..count).map(|_| level()).collect()
}

fn matrix(id: u8, seed: u64) -> ScalingList {
    let mut random = Random::new(seed ^ u64::from(id));
    let mut factor = || match random.below(16) {
        0 => u8::MAX,
        1..6 => (random.magnitude(8) as u8).max(1),
        _ => random.between(1, 255) as u8,
    };
    let factors: [[u8; 8]; 8] = array::from_fn(|_| array::from_fn(|_| factor()));
    ScalingList::new(id, factors, if id < 14 { factors[0][0] } else { factor() })
}
