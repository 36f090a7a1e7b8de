//! The two residual codings of `parse`, its level writer and its two buffers of levels.

use std::collections::VecDeque;

use super::STEP;
use super::element::{BYPASS_BINS, Element};

#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub sides: [i32; 2],
    /// Of a side of 32, only 16 can have levels.
    pub keeps_16: bool,
    pub has_ts_coding: bool,
    /// Those of `levels`.
    pub beats: u64,
}

type Elements = VecDeque<Element>;
type Position = [i32; 2];

fn take(elements: &mut Elements, name: &str) -> Option<Element> {
    elements.front().filter(|element| element.name == name)?;
    elements.pop_front()
}

fn diagonal_scan([width, height]: [i32; 2]) -> Vec<Position> {
    let mut scan: Vec<_> = (0..width).flat_map(|x| (0..height).map(move |y| [x, y])).collect();
    scan.sort_by_key(|&[x, y]| (x + y, x));
    scan
}

fn subblock_sides([width, height]: [i32; 2]) -> [i32; 2] {
    match (width, height) {
        _ if width * height < 16 => [2, 2],
        (..4, _) => [width, 16 / width],
        (_, ..4) => [16 / height, height],
        _ => [4, 4],
    }
}

/// Whether the contexts and the Rice parameter at `position` depend on the magnitude at `other`.
fn is_in_template(other: Position, position: Position) -> bool {
    let [right, down] = [other[0] - position[0], other[1] - position[1]];
    right >= 0 && down >= 0 && right + down <= 2
}

/// Each time is the first cycle in which that is free.
#[derive(Clone, Debug, Default)]
pub(super) struct Levels {
    writer: u64,
    /// The buffer that is written next, and the other.
    buffers: [u64; 2],
}

impl Levels {
    /// When all levels have left.
    pub fn given(&self) -> u64 {
        self.buffers[1]
    }

    /// Takes the elements of a block that begins `now`, and returns when the next step can.
    pub fn read(&mut self, block: &Block, elements: &mut Elements, now: u64) -> u64 {
        let end =
            if block.has_ts_coding { self.skipped(block, elements, now) } else { self.regular(block, elements, now) };
        self.buffers = [self.buffers[1], self.writer.max(self.buffers[1].saturating_sub(1)) + block.beats + 1];
        end
    }

    fn regular(&mut self, block: &Block, elements: &mut Elements, mut now: u64) -> u64 {
        let most = if block.keeps_16 && block.sides.iter().all(|&side| side <= 32) { 16 } else { 32 };
        let sides = block.sides.map(|side| side.min(most));
        let mut read =
            |name| take(elements, name).inspect(|element| now += element.cycles()).map_or(0, |it| it.value as i32);
        let prefixes = ["last_sig_coeff_x_prefix", "last_sig_coeff_y_prefix"].map(&mut read);
        let suffixes = ["last_sig_coeff_x_suffix", "last_sig_coeff_y_suffix"].map(&mut read);
        let last = [0, 1].map(|axis| match prefixes[axis] {
            prefix @ ..4 => prefix,
            prefix => ((2 + prefix % 2) << (prefix / 2 - 1)) + suffixes[axis],
        });
        let subblock = subblock_sides(sides);
        let positions = diagonal_scan(subblock);
        let index = |scan: &[Position], at: Position| scan.iter().position(|&it| it == at).unwrap_or(0);
        let subblocks = diagonal_scan([0, 1].map(|axis| sides[axis] / subblock[axis]));
        let last_subblock = index(&subblocks, [0, 1].map(|axis| last[axis] / subblock[axis]));
        let mut reach = index(&positions, [0, 1].map(|axis| last[axis] % subblock[axis])) + 1;
        now += 2 * STEP;
        for at in (0..=last_subblock).rev() {
            let flag = if at != 0 && at != last_subblock { take(elements, "sb_coded_flag") } else { None };
            now += 1 + u64::from(flag.is_some());
            if flag.is_none_or(|flag| flag.value == 1) {
                now = self.subblock(&positions[..reach], elements, now);
            }
            reach = positions.len();
        }
        now
    }

    fn subblock(&mut self, positions: &[Position], elements: &mut Elements, mut now: u64) -> u64 {
        let (mut left, mut large, mut latest) = (positions.iter().rev().copied().peekable(), Vec::new(), None);
        let begins_position = |elements: &Elements| {
            elements.front().is_some_and(|element| matches!(element.name, "sig_coeff_flag" | "abs_level_gtx_flag"))
        };
        // The first flag has a cycle to be asked for, and the pass one to end.
        now += 1 + u64::from(begins_position(elements));
        while let Some(position) = left.next_if(|_| begins_position(elements)) {
            now += u64::from(latest.take().is_some_and(|other| is_in_template(other, position)));
            let mut flag = |name| take(elements, name).inspect(|_| now += 1).map(|element| element.value == 1);
            if flag("sig_coeff_flag") != Some(false) {
                latest = Some(position);
                if flag("abs_level_gtx_flag") == Some(true)
                    && flag("par_level_flag").and(flag("abs_level_gtx_flag")) == Some(true)
                {
                    large.push(("abs_remainder", position));
                }
            }
        }
        // The two latest, each with the cycle from which its magnitude is in the template.
        let mut in_flight: [Option<(Position, u64)>; 2] = [None; 2];
        for (name, position) in large.into_iter().chain(left.map(|position| ("dec_abs_level", position))) {
            let waits = in_flight.iter().flatten().filter(|(other, _)| is_in_template(*other, position));
            now = waits.fold(now, |now, &(_, known)| now.max(known)) + take(elements, name).map_or(0, |it| it.steps);
            in_flight = [in_flight[1], Some((position, now + 2))];
        }
        now = in_flight[1].map_or(now, |(_, known)| known).max(self.writer);
        let signs = std::iter::from_fn(|| take(elements, "coeff_sign_flag")).count() as u64;
        now += 1 + if signs > 0 { signs.div_ceil(BYPASS_BINS.into()) + 1 } else { 0 };
        self.writer = now.max(self.buffers[0]) + signs.max(1);
        now
    }

    fn skipped(&mut self, block: &Block, elements: &mut Elements, mut now: u64) -> u64 {
        let [samples, positions] =
            [block.sides, subblock_sides(block.sides)].map(|[width, height]| (width * height) as u64);
        let (mut bins_left, mut has_coded, room) = (samples as i64 * 7 / 4, false, self.writer.max(self.buffers[0]));
        now += STEP + 1;
        for subblocks_left in (0..samples / positions).rev() {
            let flag = if has_coded || subblocks_left > 0 { take(elements, "sb_coded_flag") } else { None };
            now += flag.map_or(1, Element::cycles);
            if flag.is_some_and(|flag| flag.value == 0) {
                continue;
            }
            has_coded = true;
            let mut flag = |name, now: &mut u64, bins_left: &mut i64| {
                take(elements, name)
                    .inspect(|_| (*now, *bins_left) = (*now + 2, *bins_left - 1))
                    .map(|it| it.value == 1)
            };
            // For each position of the first pass, whether it is greater than 1.
            let mut flagged = Vec::new();
            let mut has_significant = false;
            while (flagged.len() as u64) < positions && bins_left >= 4 {
                let is_implied = flagged.len() as u64 + 1 == positions && !has_significant;
                now += u64::from(is_implied);
                let is_significant = is_implied || flag("sig_coeff_flag", &mut now, &mut bins_left) == Some(true);
                has_significant |= is_significant;
                let mut next = |name| flag(name, &mut now, &mut bins_left);
                let is_greater =
                    is_significant && next("coeff_sign_flag").and(next("abs_level_gtx_flag")) == Some(true);
                flagged.push(is_greater && next("par_level_flag").is_some());
            }
            now += u64::from((flagged.len() as u64) < positions);
            // Without flags left, a position that is greater than 1 has a remainder.
            let mut remainders = positions - flagged.len() as u64;
            let mut has_ended = flagged.is_empty();
            now += u64::from(has_ended);
            for &is_greater in &flagged {
                now += u64::from(!has_ended && (bins_left < 4 || !is_greater));
                has_ended |= bins_left < 4;
                let mut is_set = || flag("abs_level_gtx_flag", &mut now, &mut bins_left) == Some(true);
                remainders += u64::from(is_greater && (has_ended || (0..4).all(|_| is_set())));
            }
            // Each position has a step for its remainder and one to be written, and beyond the flags one for its sign.
            now = now.max(room) + 3 * positions - flagged.len() as u64;
            for _ in 0..remainders {
                now += take(elements, "abs_remainder").map_or(0, |remainder| remainder.cycles() - 1);
                let has_sign = elements.front().is_some_and(|it| it.name == "coeff_sign_flag" && !it.is_flag);
                now += if has_sign { elements.pop_front().map_or(0, |sign| sign.cycles() - 1) } else { 0 };
            }
        }
        self.writer = now;
        now + 1
    }
}
