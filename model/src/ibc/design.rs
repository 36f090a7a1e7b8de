//! The choices that shape a reference memory. The default of each is that of H.266.

use serde::{Deserialize, Serialize};

use super::{IbcConfig, PHYSICAL_LUMA_SAMPLES, Storage};
use crate::plane::Sample;

/// How a reference memory works. Any design but the default is not H.266.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct IbcDesign {
    /// The space that addresses wrap in.
    pub geometry: Geometry,
    /// What a new VPDU makes unavailable.
    pub invalidation: Invalidation,
    /// The region at whose start the whole memory is refilled.
    pub reset: Region,
    /// What it is refilled with.
    pub fill: Fill,
    /// Which vectors are legal.
    pub validity: Validity,
    /// What a position beyond the address space means, across and down.
    pub outside: [Outside; 2],
    /// How samples are stored.
    pub storage: Storage,
}

/// The size of the address space, in luma samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Geometry {
    /// 256 x 128 samples, shaped as one CTU row.
    #[default]
    DoubleWidth,
    /// 128 x 128 samples, shaped as one CTU row.
    ConstantArea,
    /// This width and height, whatever the CTU size.
    Fixed(u16, u16),
    /// So many CTUs across and down.
    Ctus(u8, u8),
    /// So many VPDUs across and down with CTUs of 128, and the constant area with smaller ones.
    Vpdus(u8, u8),
}

/// What becomes unavailable when a VPDU begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Invalidation {
    /// The place half the address space away, which shares its RAM with the VPDU.
    #[default]
    HalfAhead,
    /// Nothing: old samples serve until they are overwritten.
    None,
    /// The VPDU's own place.
    CurrentFixed,
    /// As much of it as its first coding unit covers.
    CurrentMin,
    /// The VPDU's own place, or that of its first coding unit if that is larger.
    CurrentMax,
    /// All but the latest two VPDUs of the upper row and the latest one of the lower row.
    #[serde(rename = "keep-2+1")]
    Keep2Plus1,
    /// All but the latest two VPDUs of each row.
    #[serde(rename = "keep-2+2")]
    Keep2Plus2,
}

/// A part of a picture, from the largest to the smallest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Region {
    /// The picture.
    Picture,
    /// A slice.
    Slice,
    /// What a slice has of one tile.
    Tile,
    /// A CTU row of a tile.
    #[default]
    CtuRow,
    /// A VPDU row of a tile. Its second wipes the upper half of the row's first CTU.
    VpduRow,
    /// A CTU.
    Ctu,
}

/// What a reset leaves in the memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fill {
    /// Nothing that can be read: the value -1 of the standard.
    #[default]
    Unavailable,
    /// Half the sample range.
    MidGrey,
    /// This value, or the largest that the bit depth allows.
    Value(Sample),
    /// The samples that are there, and mid-grey where none has been.
    Earlier,
}

/// The test of a block vector. Those from [`Validity::Geometric`] on need no availability flags: they ask what is
/// decoded in the current CTU row of the tile, and all include that first test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Validity {
    /// The reference does not wrap vertically, and all of it is available.
    #[default]
    Full,
    /// As `Full`, but of the top-left, top-right and bottom-right corners alone.
    Corners,
    /// As `Full`, but of the top-left, bottom-left and bottom-right corners alone.
    CornersLeft,
    /// Every vector is legal, and an unavailable sample reads as mid-grey.
    Substitute,
    /// Every vector is legal, and reads what is there.
    Always,
    /// `Geometric` in the first CTU of a row, and `Always` after it.
    FirstCtu,
    /// The first and last samples of the reference are decoded.
    Geometric,
    /// It begins in the current or the left CTU, and not in a VPDU whose place has been taken.
    Baseline,
    /// One probe tells whether keep 2+1 has given up the VPDU that it begins in.
    Probe,
    /// The same, but for the VPDU of its last row while the current VPDU is in the upper row.
    ProbeLastRow,
    /// A probe for each 4x4 samples tells whether they have been overwritten.
    ProbeEach,
    /// It does not overlap the samples that the block itself is about to overwrite.
    Exclusion,
    /// It does not begin in them.
    ExclusionCorner,
    /// For the first block of a VPDU, it does not overlap the samples that the VPDU is about to overwrite.
    ExclusionVpdu,
}

impl Validity {
    /// Whether the memory needs an availability flag for each 4x4 luma samples.
    pub fn needs_flags(self) -> bool {
        matches!(self, Self::Full | Self::Corners | Self::CornersLeft | Self::Substitute)
    }
}

/// What a position means that a vector has moved beyond the address space, from the block's own place in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outside {
    /// It wraps around.
    #[default]
    Wrap,
    /// The vector is illegal.
    Forbid,
    /// The nearest position inside.
    Clamp,
    /// Mid-grey, or the value of [`Fill::Value`].
    Constant,
}

/// Why no memory can have a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DesignError(&'static str);

impl IbcDesign {
    /// The width and height of the address space in luma samples.
    pub fn extent(&self, ctb_size: i32) -> (i32, i32) {
        match self.geometry {
            Geometry::DoubleWidth => (2 * PHYSICAL_LUMA_SAMPLES / ctb_size, ctb_size),
            Geometry::Vpdus(across, down) if ctb_size == 128 => (64 * i32::from(across), 64 * i32::from(down)),
            Geometry::ConstantArea | Geometry::Vpdus(..) => (PHYSICAL_LUMA_SAMPLES / ctb_size, ctb_size),
            Geometry::Fixed(width, height) => (width.into(), height.into()),
            Geometry::Ctus(across, down) => (ctb_size * i32::from(across), ctb_size * i32::from(down)),
        }
    }

    /// The same of the samples: under [`Invalidation::HalfAhead`], two addresses share each.
    pub fn sample_extent(&self, ctb_size: i32) -> (i32, i32) {
        let (width, height) = self.extent(ctb_size);
        (if self.invalidation == Invalidation::HalfAhead { width / 2 } else { width }, height)
    }

    /// Checks that the design works at every CTU size.
    ///
    /// # Errors
    /// With the first choice that does not.
    pub fn validate(&self) -> Result<(), DesignError> {
        let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(DesignError(otherwise)) };
        let mut depths = [self.storage.luma_bits, self.storage.chroma_bits].into_iter().flatten();
        require(depths.all(|bits| (1..=16).contains(&bits)), "a stored depth must be 1 to 16 bits")?;
        for ctb_size in IbcConfig::CTB_SIZES {
            let (width, height) = self.extent(ctb_size);
            let least = ctb_size.min(64);
            require(
                (least..=8192).contains(&width) && (least..=512).contains(&height) && (width | height) % 8 == 0,
                "the geometry must hold a VPDU, and be at most 8192x512 samples, in multiples of 8",
            )?;
            require(
                self.invalidation != Invalidation::HalfAhead || width % (2 * ctb_size) == 0,
                "the invalidation half-ahead needs a geometry that is an even number of CTUs wide at every CTU size",
            )?;
        }
        let (width, height) = self.extent(128);
        require(
            !self.invalidation.keeps_latest() || (width >= 192 && height >= 128 && (width | height) % 64 == 0),
            "the invalidations keep-2+1 and keep-2+2 need a geometry of whole VPDUs, at least 3 across and 2 down",
        )
    }
}

impl Invalidation {
    pub(super) fn keeps_latest(self) -> bool {
        matches!(self, Self::Keep2Plus1 | Self::Keep2Plus2)
    }
}
