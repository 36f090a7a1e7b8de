//! Where parsing leaves its coding units.

use super::{BlockMap, CodingUnit, UnitData};
use crate::error::Coded;
use crate::ibc::IbcMemory;
use crate::jobs::work::Bins;
use crate::observe::Observer;

/// A coding unit with all its syntax.
#[derive(Clone, Copy)]
pub struct ParsedUnit<'a> {
    pub unit: &'a CodingUnit,
    pub data: &'a UnitData,
    /// The bins since the unit before it.
    pub bins: Bins,
}

/// Takes the coding units of a slice in decoding order. Reading a stream needs nothing back from it.
pub trait UnitSink {
    /// A CTU row of a tile begins.
    fn start_ctu_row(&mut self, observer: &mut dyn Observer);

    /// The current CTU of `blocks` begins.
    fn start_ctu(&mut self, blocks: &BlockMap, observer: &mut dyn Observer);

    /// Comes before the unit's syntax, so that a writer sees the IBC memory as the unit will.
    fn start_unit(&mut self, unit: &CodingUnit, observer: &mut dyn Observer);

    /// The unit is the last in `blocks`.
    fn take_unit(&mut self, parsed: ParsedUnit<'_>, blocks: &BlockMap, observer: &mut dyn Observer) -> Coded<()>;

    /// What a writer's block vectors may point into.
    fn ibc_memory(&self) -> Option<&IbcMemory>;
}
