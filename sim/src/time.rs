//! Moments that remember what they waited for.

use std::ops::{Add, Sub};

use strum::{EnumCount, VariantArray};

/// Why a stage does nothing useful in a cycle.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    strum::Display,
    strum::EnumCount,
    strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Stall {
    /// A block is on its way through the loop's registers and queues.
    BlockStart,
    /// The stage before has not finished the VPDU.
    Input,
    /// The buffer after the stage is full.
    Output,
    /// The rows to read are not yet written.
    ReferencePicture,
    /// Reads are in flight.
    DramLatency,
    /// The DRAM port carries writes.
    DramWrites,
    /// The neighbours of an intra block are not yet reconstructed.
    Neighbours,
    /// The same, for a sub-partition.
    SubPartitions,
    /// The intra predictor loads edges, projects them, or prepares MIP or CCLM.
    IntraSetup,
    /// The IBC memory checks flags, or has yet to store the blocks before.
    IbcReadAfterWrite,
    /// The residual is not ready.
    Residual,
    /// The mean luma around a VPDU is read.
    ChromaScaling,
    /// The loop drains between CTUs.
    CtuChange,
    /// The adder gathers residuals, paints a palette unit, or moves samples that pass it twice.
    ExtraPass,
}

/// Cycles by their cause.
pub(crate) type Stalls = [u64; Stall::COUNT];

const CAUSE_BITS: u32 = Stall::COUNT.next_power_of_two().ilog2();

/// A cycle, with the last thing on its critical path in the low bits. So the later of two keeps its cause for free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(i64);

impl Time {
    pub fn at(cycle: u64, cause: Stall) -> Self {
        Self((cycle as i64) << CAUSE_BITS | cause as i64)
    }

    pub fn because(self, cause: Stall) -> Self {
        Self(self.0 >> CAUSE_BITS << CAUSE_BITS | cause as i64)
    }

    pub fn cycle(self) -> u64 {
        (self.0 >> CAUSE_BITS).max(0) as u64
    }

    pub fn cause(self) -> Stall {
        Stall::VARIANTS[(self.0 & ((1 << CAUSE_BITS) - 1)) as usize]
    }
}

impl Add<i32> for Time {
    type Output = Self;

    fn add(self, cycles: i32) -> Self {
        Self(self.0 + (i64::from(cycles) << CAUSE_BITS))
    }
}

impl Sub<i32> for Time {
    type Output = Self;

    fn sub(self, cycles: i32) -> Self {
        self + -cycles
    }
}

/// The latest of some times.
macro_rules! latest {
    ($first:expr $(, $other:expr)+ $(,)?) => { $first$(.max($other))+ };
}

pub(crate) use latest;
