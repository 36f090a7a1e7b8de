//! Decoded pictures and what is known about them.

use std::fmt;
use std::sync::Arc;

use crate::geometry::{ChromaFormat, Component, LumaRect};
use crate::nal::NalType;
use crate::plane::{Frame, View};

/// A picture order count, `PicOrderCntVal`.
pub type Poc = i32;

/// Names one picture among all that a decoder has begun or generated.
///
/// A POC cannot: it comes again in the next sequence, and the layers of an access unit share it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PictureId(u64);

impl PictureId {
    /// Gives this id, and moves on to the next.
    pub(crate) fn take_next(&mut self) -> Self {
        std::mem::replace(self, Self(self.0 + 1))
    }
}

/// Size and sampling of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PictureFormat {
    /// Width in luma samples.
    pub width: i32,
    /// Height in luma samples.
    pub height: i32,
    /// Chroma sampling.
    pub chroma: ChromaFormat,
    /// Bits in a sample of any component.
    pub bit_depth: u32,
}

impl PictureFormat {
    pub(crate) fn bounds(self) -> LumaRect {
        LumaRect::new(0, 0, self.width, self.height)
    }
}

impl fmt::Display for PictureFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {} {}-bit", self.width, self.height, self.chroma, self.bit_depth)
    }
}

/// A fraction with two positive terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ratio {
    /// The upper term.
    pub numerator: u64,
    /// The lower term.
    pub denominator: u64,
}

impl Ratio {
    /// The fraction in its lowest terms, or `None` if either term is zero.
    pub fn new(numerator: u64, denominator: u64) -> Option<Self> {
        let (mut divisor, mut rest) = (numerator, denominator);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        (numerator != 0 && denominator != 0)
            .then(|| Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }
}

/// What the headers say about a picture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PictureInfo {
    /// What lists, the buffer and reference blocks know it by.
    pub id: PictureId,
    /// Position in decoding order, from 0. Skipped and damaged pictures are not counted.
    pub index: u64,
    /// Picture order count.
    pub poc: Poc,
    /// NAL unit type of the first slice.
    pub nal_type: NalType,
    /// `TemporalId`.
    pub temporal_id: u8,
    /// The coded size, before cropping.
    pub format: PictureFormat,
    /// The part that is output.
    pub conformance_window: LumaRect,
    /// `CtbSizeY`: 32, 64 or 128.
    pub ctb_size: i32,
    /// `general_profile_idc`.
    pub profile_idc: u8,
    /// `general_tier_flag`.
    pub high_tier: bool,
    /// `general_level_idc`.
    pub level_idc: u8,
    /// Pictures per second, if the sequence parameter set gives timing.
    pub frame_rate: Option<Ratio>,
    /// Width over height of a sample, if the stream gives it.
    pub sample_aspect_ratio: Option<Ratio>,
    /// Whether the picture is one field of interlaced video.
    pub is_field: bool,
}

/// A decoded picture, cropped to its conformance window. Cloning shares the samples.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) info: PictureInfo,
    pub(crate) frame: Arc<Frame>,
}

impl Picture {
    /// What the headers say about the picture.
    pub fn info(&self) -> &PictureInfo {
        &self.info
    }

    /// The format after cropping.
    pub fn format(&self) -> PictureFormat {
        let window = self.info.conformance_window;
        PictureFormat { width: window.w, height: window.h, ..self.info.format }
    }

    /// The cropped samples of a component; `None` for the chroma of 4:0:0.
    pub fn plane(&self, component: Component) -> Option<View<'_>> {
        let chroma = self.info.format.chroma;
        (chroma.has_chroma() || !component.is_chroma())
            .then(|| self.frame[component].view(self.info.conformance_window.in_plane(component, chroma)))
    }
}
