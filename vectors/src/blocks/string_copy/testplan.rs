//! The coverage of `string_copy`, and its stimulus.

use hw266_model::ibc::IbcDesign;

use super::directed::map_job;
use super::{Operation, Token};
use crate::job::Job;
use crate::ports::{Aim, Covergroup, Target, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(directed) };

/// A copy from up to this far back reads what is still in the pipeline.
const NEAR: i64 = 24;

fn coverage(group: &mut Covergroup) {
    let labels: Vec<_> =
        (1..=NEAR).flat_map(|distance| (0..4).map(move |lane| format!("{distance} at lane {lane}"))).collect();
    group.derive("near_copy", &labels.iter().map(String::as_str).collect::<Vec<_>>(), |job| {
        let (mut position, mut bins) = (0, Vec::new());
        for (distance, length) in job.all("token.distance").zip(job.all("token.length")) {
            bins.extend((1..=NEAR).contains(&distance).then(|| (4 * (distance - 1) + position % 4) as usize));
            position += length.max(1);
        }
        bins
    });
    group.only_if("token.op=literal", &["token.index"]);
    group.only_if("token.op=copy", &["token.distance"]);
    group.only_if("token.op!=literal", &["token.length"]);
    group.constrain(
        ["log2_size", "token.op", "token.length"],
        "A copy begins after the position that it reads, and ends in its map.",
        |[log2_size, op, length]| {
            length + if op == Operation::CopyAbove as i64 { 1 << log2_size } else { 1 } <= 1 << (2 * log2_size)
        },
    );
    group.constrain(["log2_size", "token.distance"], "A copy reads its own map.", |[log2_size, distance]| {
        distance < 1 << (2 * log2_size)
    });

    group.cross(&["log2_size", "token.op", "token.length"]);
    group.cross(&["log2_size", "token.distance"]);
}

/// The maps are made of decoded pictures, whose flat areas give long copies.
fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim.picture_size(128, 128);
    aim.set("pictures", 2);
    if target.random.one_in(2) {
        aim.palette();
    }
}

fn directed(target: &mut Target<'_>, _: IbcDesign) -> Vec<Job> {
    let side = 1_u32 << target.get("log2_size");
    let wanted_length = target.wants("token.length").then(|| target.draw("token.length") as u32);
    let wanted_distance = target.wants("token.distance").then(|| target.draw("token.distance") as u32);
    let (wanted_op, random) = (Operation::from_repr(target.get("token.op") as usize), &mut target.random);
    let copy = |op, distance, length| match op {
        Some(Operation::IndexMode) => Token::IndexMode(length),
        Some(Operation::CopyAbove) => Token::CopyAbove(length),
        _ => Token::Copy { distance, length },
    };
    let job = map_job(side, |done, left| {
        let is_late = done >= wanted_distance.unwrap_or(1);
        let op = if wanted_length.is_some() || wanted_distance.is_some() {
            wanted_op
        } else {
            Operation::from_repr(random.below(6))
        };
        let may_copy = is_late && (done >= side || !matches!(op, Some(Operation::CopyAbove)));
        let is_last_chance = wanted_length.is_some_and(|length| length == left) || left == 1;
        if !may_copy || (!is_last_chance && random.one_in(2)) {
            return Token::Literal(random.below(128) as u8);
        }
        let any_distance = if random.one_in(2) { random.within(1..=NEAR) } else { 1 + random.magnitude(12) } as u32;
        let length = wanted_length.unwrap_or_else(|| 1 + random.magnitude(5) as u32);
        copy(op, wanted_distance.unwrap_or(any_distance.min(done)), length.min(left))
    });
    vec![job]
}
