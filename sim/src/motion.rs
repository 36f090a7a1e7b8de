//! The block `motion`. It takes one command at a time, through phases of fixed lengths.

use hw266_model::jobs::inter::{InterCtu, InterSlice, InterUnit, MotionMode};
use hw266_model::observe::MergeCandidate::{self, A0, A1, B0, B1, B2, InheritedAbove, InheritedLeft, Temporal};

use crate::work::Workload;

/// The cycles of `hw266_motion_field`, and of `hw266_motion_collocated` with the scaler.
const AFFINE_LATENCY: u64 = 4;
const TEMPORAL_LATENCY: u64 = 8;
/// The phase that carries a neighbour's affine model on to the corners.
const INHERITANCE: u64 = 13;

/// What the time of a command depends on. Sizes are in cells of 4x4 luma samples.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Command {
    Slice { references: u8 },
    Ctu { side: u8, begins_row: bool, collocated_squares: u16 },
    Unit { mode: MotionMode, candidate: Option<MergeCandidate>, cells: u16 },
}

impl Command {
    pub fn of_slice(slice: &InterSlice) -> Self {
        Self::Slice { references: slice.references.iter().map(Vec::len).sum::<usize>() as u8 }
    }

    pub fn of_ctu(ctu: &InterCtu<'_>) -> Self {
        let collocated_squares = ctu.collocated_area.map_or(0, |area| area.samples() / 64) as u16;
        Self::Ctu { side: (ctu.area.w / 4) as u8, begins_row: !ctu.left_available, collocated_squares }
    }

    pub fn of_unit(unit: &InterUnit<'_>) -> Self {
        Self::Unit { mode: unit.syntax.mode, candidate: unit.candidate, cells: (unit.area.samples() / 16) as u16 }
    }

    pub fn cycles(self) -> u64 {
        match self {
            Self::Slice { references } => 6 + u64::from(references),
            Self::Ctu { side, begins_row, collocated_squares } => {
                let (above, emptied) = (u64::from(side) + 1, u64::from(begins_row) * (u64::from(side) + 2));
                3 + (4 * (above + emptied)).max(collocated_squares.into())
            }
            Self::Unit { mode, candidate, cells } => {
                2 + deriving(mode, candidate) + spreading(mode, candidate, cells.into())
            }
        }
    }
}

/// The phases of `hw266_motion_derive`.
fn deriving(mode: MotionMode, candidate: Option<MergeCandidate>) -> u64 {
    let merge_scan = if matches!(candidate, Some(A0 | A1 | B0 | B1 | B2)) { 9 } else { 21 };
    let [scan, change, settle] = match (mode, candidate) {
        (MotionMode::IbcMerge, _) => [12, 0, 1],
        (MotionMode::Ibc, _) => [12, 2, 1],
        (MotionMode::Merge | MotionMode::Ciip, _) => [merge_scan, 0, 1],
        (MotionMode::Mmvd, _) => [merge_scan, 8, 1],
        (MotionMode::Gpm, _) => [21, 0, 1],
        (MotionMode::SubblockMerge, Some(Temporal)) => [20, 0, 1],
        (MotionMode::SubblockMerge, Some(InheritedLeft | InheritedAbove)) => [20, INHERITANCE, 6],
        (MotionMode::SubblockMerge, _) => [20, 0, 6],
        (MotionMode::Amvp | MotionMode::Smvd, _) => [18, 2, 1],
        (MotionMode::Affine, _) => [18, INHERITANCE + 4, 6],
        _ => [0; 3],
    };
    scan + change + settle
}

/// `hw266_motion_spread`: with subblock motion, each subblock and each cell takes a cycle for each list.
fn spreading(mode: MotionMode, candidate: Option<MergeCandidate>, cells: u64) -> u64 {
    2 + match (mode, candidate) {
        (MotionMode::SubblockMerge, Some(Temporal)) => TEMPORAL_LATENCY + 2 * (cells / 4 + cells),
        (MotionMode::SubblockMerge | MotionMode::Affine, _) => AFFINE_LATENCY + 2 * (cells + cells),
        _ => cells,
    }
}

/// The cycle model of the block `motion` alone, with its inputs always at hand.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MotionDerivation {}

impl MotionDerivation {
    /// The cycles that the next picture adds.
    pub fn run(&mut self, workload: &Workload) -> u64 {
        workload.vpdus.iter().map(|vpdu| vpdu.counts.motion_cycles).sum()
    }
}
