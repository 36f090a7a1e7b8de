//! The on-chip reference memory of intra block copy.
//!
//! H.266 addresses a virtual buffer of 256 x 128 luma samples, shaped as one CTU row. Only half of it is ever
//! live, so the samples sit in 128 x 128 of physical memory. The availability flags span the whole virtual width,
//! which is what tells a legal position from its alias one physical width away.
//!
//! The same memory can be built to an [`IbcDesign`] that H.266 did not adopt.

mod address;
mod design;
mod memory;
mod storage;
mod validity;

pub use self::design::{DesignError, Fill, Geometry, IbcDesign, Invalidation, Outside, Region, Validity};
pub use self::memory::IbcMemory;
pub use self::storage::{FullDepth, Rounding, Storage};
use crate::geometry::{BlockVector, ChromaFormat, Component, LumaRect, Rect};
use crate::plane::View;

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
    const CTB_SIZES: [i32; 3] = [32, 64, 128];

    /// The memory of H.266, or `None` unless `ctb_size` is 32, 64 or 128 and `bit_depth` is 8 to 16.
    pub fn new(ctb_size: i32, chroma: ChromaFormat, bit_depth: u32) -> Option<Self> {
        (Self::CTB_SIZES.contains(&ctb_size) && (8..=16).contains(&bit_depth)).then_some(Self {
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
    /// The reference leaves a memory whose addresses do not wrap, which is not that of H.266.
    #[error("the reference is outside the memory")]
    OutsideMemory,
}
