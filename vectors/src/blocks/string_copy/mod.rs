//! The index-map decoder of the palette study. A job is the map of one unit.
//!
//! The block is no part of H.266, so its jobs do not come from the model: see [`Tap::with_picture_jobs`].
//!
//! [`Tap::with_picture_jobs`]: super::Tap::with_picture_jobs

#[doc(hidden)]
pub mod directed;
mod testplan;

use hw266_model::Sample;

use super::raster::log2;
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, beat, choice};

/// The interface of `string_copy`.
pub static BLOCK: Block = Block {
    name: "string_copy",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<TokenBeat>("token", Direction::Input),
        Channel::of::<Map>("map", Direction::Output),
    ],
    reads_memory: false,
    parameters: &[],
    monitor: |_| None,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const TOKEN: usize = 1;
const MAP: usize = 2;
const LANES: usize = 4;

choice!(Operation: Literal, IndexMode, CopyAbove, Copy);

beat! {
    /// The index map of one square unit.
    struct Command {
        /// Log2 of the unit's side W: 3 to 6.
        log2_size: u32 = 3 => Each(3, 6),
        /// Zero.
        reserved: Reserved = 29,
    }
}

beat! {
    /// The tokens of each map, which fill it exactly. A field that the operation does not use is 0.
    struct TokenBeat {
        /// One index, or a copy from 1, from W, or from `distance` positions back.
        op: Operation = 3,
        /// Literal: the index, below 128.
        index: u32 = 8 => Each(0, 127),
        /// Copy: from 1 to the number of positions so far.
        distance: u32 = 13 => Range(1, 4095),
        /// Any copy: the positions that it fills, at least 1. It may exceed the distance.
        length: u32 = 13 => Range(1, 4095),
        /// Zero.
        reserved: Reserved = 11,
    }
}

beat! {
    /// The indices of each map.
    struct Map {
        /// The next 4 indices in raster order.
        indices: [Sample; LANES] = 8 => Range(0, 127),
        /// The map's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

/// A step of a map's decoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token {
    /// This index.
    Literal(u8),
    /// The preceding index, so many times.
    IndexMode(u32),
    /// So many indices from the row above.
    CopyAbove(u32),
    /// Indices from any distance.
    Copy {
        /// How far back the copy begins.
        distance: u32,
        /// How many indices it fills.
        length: u32,
    },
}

/// The job that asks for `indices`, the map of the square `origin.area`, from `tokens`.
///
/// # Panics
/// If the side of the area is not a power of two.
pub fn job(origin: Origin, tokens: &[Token], indices: &[u8]) -> Job {
    let mut job = Job::new(&BLOCK, origin, Effect::None);
    job.push(CMD, &Command { log2_size: log2(origin.area.w), reserved: Reserved });
    for &token in tokens {
        let (op, index, distance, length) = match token {
            Token::Literal(index) => (Operation::Literal, index.into(), 0, 0),
            Token::IndexMode(length) => (Operation::IndexMode, 0, 0, length),
            Token::CopyAbove(length) => (Operation::CopyAbove, 0, 0, length),
            Token::Copy { distance, length } => (Operation::Copy, 0, distance, length),
        };
        job.push(TOKEN, &TokenBeat { op, index, distance, length, reserved: Reserved });
    }
    let beats = indices.as_chunks::<LANES>().0;
    for (count, beat) in (1..).zip(beats) {
        job.push(MAP, &Map { indices: beat.map(Sample::from), last: count == beats.len(), reserved: Reserved });
    }
    job
}
