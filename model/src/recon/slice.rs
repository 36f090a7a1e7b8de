//! Reconstruction as what takes the units that parsing hands on.

use enumset::EnumSet;

use super::{Reconstruction, Reconstructor};
use crate::block::{BlockMap, CodingUnit, ParsedUnit, Tree, UnitSink};
use crate::error::Coded;
use crate::ibc::{IbcCommand, IbcMemory};
use crate::observe::{Interest, Observer};
use crate::slice::Slice;

/// Reconstructs the coding units of one slice.
pub struct SliceReconstructor<'a> {
    slice: &'a Slice,
    picture: &'a mut Reconstruction,
    interests: EnumSet<Interest>,
}

impl<'a> SliceReconstructor<'a> {
    pub fn new(slice: &'a Slice, picture: &'a mut Reconstruction, observer: &dyn Observer) -> Self {
        Self { slice, picture, interests: Interest::all_of(observer) }
    }

    fn with<'b>(&'b mut self, blocks: &'b BlockMap, observer: &'b mut dyn Observer) -> Reconstructor<'b> {
        let (slice, interests, format) = (self.slice, self.interests, self.slice.layout().format);
        let (tools, refinements) = Default::default();
        Reconstructor { slice, format, blocks, picture: self.picture, observer, interests, tools, refinements }
    }
}

impl UnitSink for SliceReconstructor<'_> {
    fn start_ctu_row(&mut self, observer: &mut dyn Observer) {
        if let Some(memory) = &mut self.picture.ibc {
            memory.reset();
            if self.interests.contains(Interest::Ibc) {
                observer.ibc(memory.config(), &IbcCommand::Reset);
            }
        }
    }

    fn start_ctu(&mut self, blocks: &BlockMap, observer: &mut dyn Observer) {
        if self.interests.contains(Interest::Blocks) {
            self.with(blocks, observer).report_ctu();
        }
        if self.interests.contains(Interest::Recon) {
            self.with(blocks, observer).report_ctu_job();
        }
        if self.interests.contains(Interest::Inter) {
            self.with(blocks, observer).report_inter_ctu();
        }
    }

    fn start_unit(&mut self, unit: &CodingUnit, observer: &mut dyn Observer) {
        if let Some(memory) = self.picture.ibc.as_mut().filter(|_| unit.tree != Tree::Chroma)
            && let Some(vpdus) = memory.vpdus_begun_by(unit.area)
        {
            memory.invalidate(vpdus);
            if self.interests.contains(Interest::Ibc) {
                observer.ibc(memory.config(), &IbcCommand::Invalidate(vpdus));
            }
        }
    }

    fn take_unit(&mut self, parsed: ParsedUnit<'_>, blocks: &BlockMap, observer: &mut dyn Observer) -> Coded<()> {
        self.with(blocks, observer).reconstruct(parsed)
    }

    fn ibc_memory(&self) -> Option<&IbcMemory> {
        self.picture.ibc.as_ref()
    }
}
