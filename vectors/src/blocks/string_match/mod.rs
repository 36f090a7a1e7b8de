//! The 4x4 match circuit of the palette study. A job is one tile against its candidates.
//!
//! The block is no part of H.266, so its jobs do not come from the model: see [`Tap::with_picture_jobs`].
//!
//! [`Tap::with_picture_jobs`]: super::Tap::with_picture_jobs

mod testplan;

use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};

/// The interface of `string_match`.
pub static BLOCK: Block = Block {
    name: "string_match",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Candidate>("candidate", Direction::Input),
        Channel::of::<Extent>("extent", Direction::Output).about(Subject::List),
    ],
    reads_memory: false,
    parameters: &[],
    monitor: |_| None,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const CANDIDATE: usize = 1;
const EXTENT: usize = 2;

beat! {
    /// The current tile, which holds for the candidates up to the next that is `last`.
    struct Command {
        /// Its indices in raster order.
        indices: [u32; 16] = 8 => Range(0, 255),
        /// A bit for each position that is already coded, and so matches anything.
        coded: u32 = 16 => Flags(16),
        /// Count from the right column to the left.
        leftwards: bool = 1,
        /// Zero.
        reserved: Reserved = 15,
    }
}

beat! {
    /// The reference tiles of each command: at least one.
    struct Candidate {
        /// Its indices in raster order.
        indices: [u32; 16] = 8 => Range(0, 255),
        /// A bit for each position that cannot be copied, and so matches only what is coded.
        unavailable: u32 = 16 => Flags(16),
        /// The command's last candidate.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 15,
    }
}

beat! {
    /// How far each candidate matches.
    struct Extent {
        /// For each row, the columns that match in it and in all rows above: 0 to 4.
        widths: [u32; 4] = 4 => Each(0, 4),
        /// The width of the largest rectangle that matches. Of equal ones, the lowest counts.
        width: u32 = 4 => Each(0, 4),
        /// Its height; 0 if nothing matches.
        height: u32 = 4 => Each(0, 4),
        /// It is larger than that of every earlier candidate of the command, and is not empty.
        best: bool = 1,
        /// The command's last candidate.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 6,
    }
}

/// A candidate, and what the block must say of it. The fields are those of the beats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// The reference tile.
    pub indices: [u8; 16],
    /// Its positions that cannot be copied.
    pub unavailable: u16,
    /// The matching columns of each row.
    pub widths: [u8; 4],
    /// The width and height of the largest rectangle.
    pub largest: (u8, u8),
    /// It beats all earlier candidates.
    pub is_best: bool,
}

/// The job that tries each of `trials` against the tile `current`.
pub fn job(origin: Origin, current: [u8; 16], coded: u16, leftwards: bool, trials: &[Trial]) -> Job {
    let mut job = Job::new(&BLOCK, origin, Effect::None);
    job.push(CMD, &Command { indices: current.map(u32::from), coded: coded.into(), leftwards, reserved: Reserved });
    for (count, trial) in (1..).zip(trials) {
        let (indices, unavailable, last) =
            (trial.indices.map(u32::from), trial.unavailable.into(), count == trials.len());
        job.push(CANDIDATE, &Candidate { indices, unavailable, last, reserved: Reserved });
        let (widths, width, height) = (trial.widths.map(u32::from), trial.largest.0.into(), trial.largest.1.into());
        job.push(EXTENT, &Extent { widths, width, height, best: trial.is_best, last, reserved: Reserved });
    }
    job
}
