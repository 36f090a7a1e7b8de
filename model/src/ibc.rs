//! The on-chip reference memory of intra block copy.
//!
//! H.266 addresses a virtual buffer of 256 x 128 luma samples, shaped as one CTU row. Only half of it is ever
//! live, so the samples sit in 128 x 128 of physical memory. The availability flags span the whole virtual width,
//! which is what tells a legal position from its alias one physical width away.

use crate::geometry::{BlockVector, ChromaFormat, Component, LumaRect, Rect};
use crate::plane::{Sample, View, ViewMut};

const PHYSICAL_LUMA_SAMPLES: i32 = 128 * 128;
/// Side of the luma square that one availability flag stands for: the smallest coding block.
const FLAG_SIZE: i32 = 4;

/// The sequence parameters that shape the memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct IbcConfig {
    /// `CtbSizeY`.
    pub ctb_size: i32,
    /// Chroma sampling.
    pub chroma: ChromaFormat,
    /// Bits in a sample.
    pub bit_depth: u32,
}

impl IbcConfig {
    /// The memory of H.266, or `None` unless `ctb_size` is 32, 64 or 128 and `bit_depth` is 8 to 16.
    pub fn new(ctb_size: i32, chroma: ChromaFormat, bit_depth: u32) -> Option<Self> {
        (matches!(ctb_size, 32 | 64 | 128) && (8..=16).contains(&bit_depth)).then_some(Self {
            ctb_size,
            chroma,
            bit_depth,
        })
    }

    /// `VSize`: the side of the unit in which the memory is invalidated.
    pub fn vpdu_size(self) -> i32 {
        self.ctb_size.min(64)
    }

    /// Width of the sample memory in luma samples.
    pub fn physical_width(self) -> i32 {
        PHYSICAL_LUMA_SAMPLES / self.ctb_size
    }

    /// `IbcBufWidthY`: the modulus of horizontal addresses.
    pub fn virtual_width(self) -> i32 {
        2 * self.physical_width()
    }
}

/// One operation on the memory, as the decoder performed it. Positions are those of the picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum IbcCommand<'a> {
    /// A CTU row of a tile begins: [`IbcMemory::reset`].
    Reset,
    /// These whole VPDUs begin: [`IbcMemory::invalidate`].
    Invalidate(LumaRect),
    /// A reconstructed block, never larger than a VPDU: [`IbcMemory::write`].
    Write(Component, Rect, View<'a>),
    /// A block is predicted, with the prediction or the reason why there is none: [`IbcMemory::read`].
    Read(Component, Rect, BlockVector, Result<View<'a>, IllegalVector>),
}

/// A block vector that the memory cannot serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("illegal IBC vector {vector} for the block {block}: {reason}")]
#[non_exhaustive]
pub struct IllegalVector {
    /// The block being predicted.
    pub block: LumaRect,
    /// Its vector.
    pub vector: BlockVector,
    /// What is wrong with it.
    pub reason: IllegalReason,
}

/// Which rule a block vector breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IllegalReason {
    /// The reference block would wrap around the bottom of the memory.
    #[error("the reference crosses the edge of the CTU row")]
    CrossesCtuRow,
    /// The luma sample at this picture position was invalidated, or is not yet decoded.
    #[error("the sample at ({0}, {1}) is not in the reference memory")]
    Unavailable(i32, i32),
}

/// The reference memory: a state machine fed in decoding order.
///
/// Blocks must lie within one VPDU, with luma positions and sizes that are multiples of 4.
#[derive(Clone, Debug)]
pub struct IbcMemory {
    config: IbcConfig,
    samples: [Vec<Sample>; 3],
    available: Vec<bool>,
}

impl IbcMemory {
    /// A memory in which nothing is available.
    pub fn new(config: IbcConfig) -> Self {
        let mut memory = Self {
            config,
            samples: Default::default(),
            available: vec![false; (2 * PHYSICAL_LUMA_SAMPLES / (FLAG_SIZE * FLAG_SIZE)) as usize],
        };
        for &component in config.chroma.components() {
            memory.samples[component.index()] = vec![0; memory.extent(component).samples()];
        }
        memory
    }

    /// The parameters that the memory was made with.
    pub fn config(&self) -> IbcConfig {
        self.config
    }

    /// Makes every sample unavailable.
    pub fn reset(&mut self) {
        self.available.fill(false);
    }

    /// The VPDUs that begin with this coding block, if it is the first of one.
    pub fn vpdus_begun_by(&self, block: LumaRect) -> Option<LumaRect> {
        let size = self.config.vpdu_size();
        (block.x % size == 0 && block.y % size == 0)
            .then(|| LumaRect::new(block.x, block.y, block.w.max(size), block.h.max(size)))
    }

    /// Gives up the samples whose physical place `vpdus` are about to take: those half a virtual width away.
    pub fn invalidate(&mut self, vpdus: LumaRect) {
        self.set_available(vpdus.moved(self.config.physical_width(), 0), false);
    }

    /// Stores a reconstructed block. Luma makes the area available; chroma follows luma's flags.
    pub fn write(&mut self, component: Component, block: Rect, samples: View<'_>) {
        let extent = self.extent(component);
        let (x, y) = (block.x.rem_euclid(extent.w) as usize, block.y.rem_euclid(extent.h) as usize);
        ViewMut::packed(&mut self.samples[component.index()], extent.w as usize, extent.h as usize)
            .part(x, y, block.w as usize, block.h as usize)
            .copy_from(samples);
        if component == Component::Y {
            self.set_available(block.in_luma(component, self.config.chroma), true);
        }
    }

    /// Whether `vector` is legal for the coding block `block` now.
    pub fn check(&self, block: LumaRect, vector: BlockVector) -> Result<(), IllegalVector> {
        let illegal = |reason| Err(IllegalVector { block, vector, reason });
        let reference = block.moved(vector.x, vector.y);
        if reference.y.rem_euclid(self.config.ctb_size) + block.h > self.config.ctb_size {
            return illegal(IllegalReason::CrossesCtuRow);
        }
        let (left, top) = (reference.x & -FLAG_SIZE, reference.y & -FLAG_SIZE);
        let touched = LumaRect::new(left, top, reference.right() - left, reference.bottom() - top);
        match touched.pieces(FLAG_SIZE, FLAG_SIZE).find(|&cell| !self.available[self.flag_index(cell)]) {
            Some(cell) => illegal(IllegalReason::Unavailable(cell.x.max(reference.x), cell.y.max(reference.y))),
            None => Ok(()),
        }
    }

    /// Predicts a block into the start of `prediction`, row after row.
    ///
    /// The co-located luma block decides legality for every component. An illegal vector predicts mid-grey.
    pub fn read(
        &self,
        component: Component,
        block: Rect,
        vector: BlockVector,
        prediction: &mut [Sample],
    ) -> Result<(), IllegalVector> {
        let prediction = &mut prediction[..block.samples()];
        if let Err(illegal) = self.check(block.in_luma(component, self.config.chroma), vector) {
            prediction.fill(1 << (self.config.bit_depth - 1));
            return Err(illegal);
        }
        let extent = self.extent(component);
        let (sx, sy) = self.config.chroma.log2_subsampling(component);
        let left = (block.x + (vector.x >> sx)).rem_euclid(extent.w) as usize;
        let top = (block.y + (vector.y >> sy)).rem_euclid(extent.h) as usize;
        let stored_rows = self.samples[component.index()].chunks_exact(extent.w as usize).skip(top);
        for (row, stored) in prediction.chunks_exact_mut(block.w as usize).zip(stored_rows) {
            let (before_seam, after_seam) = row.split_at_mut(row.len().min(stored.len() - left));
            before_seam.copy_from_slice(&stored[left..][..before_seam.len()]);
            after_seam.copy_from_slice(&stored[..after_seam.len()]);
        }
        Ok(())
    }

    fn extent(&self, component: Component) -> Rect {
        LumaRect::new(0, 0, self.config.physical_width(), self.config.ctb_size).in_plane(component, self.config.chroma)
    }

    fn flag_index(&self, cell: LumaRect) -> usize {
        let width = self.config.virtual_width();
        let (x, y) = (cell.x & (width - 1), cell.y & (self.config.ctb_size - 1));
        (y / FLAG_SIZE * (width / FLAG_SIZE) + x / FLAG_SIZE) as usize
    }

    fn set_available(&mut self, area: LumaRect, available: bool) {
        for row in area.pieces(area.w, FLAG_SIZE) {
            let first = self.flag_index(row);
            self.available[first..][..(area.w / FLAG_SIZE) as usize].fill(available);
        }
    }
}
