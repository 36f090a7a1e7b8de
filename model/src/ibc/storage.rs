//! Storing samples in fewer bits than they have.

use serde::{Deserialize, Serialize};

use crate::geometry::Component;
use crate::plane::Sample;

/// How the memory stores a sample. H.266, the default, keeps every bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Storage {
    /// The most bits that are kept of a luma sample.
    pub luma_bits: Option<u8>,
    /// The same for chroma.
    pub chroma_bits: Option<u8>,
    /// How the other bits are dropped.
    pub rounding: Rounding,
    /// Let rounding carry into one more bit, and do not clip.
    pub unclipped: bool,
    /// Add half a step on loading.
    pub load_offset: bool,
    /// Where samples keep every bit for now.
    pub full_depth: FullDepth,
}

/// How bits are dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rounding {
    /// To the nearest, and a half goes up.
    #[default]
    HalfUp,
    /// To the nearest, and a half goes down.
    HalfDown,
    /// Down.
    Truncate,
}

/// The part of a memory with a reduced depth that has the full depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FullDepth {
    /// None of it.
    #[default]
    Nowhere,
    /// The current VPDU.
    Vpdu,
    /// The current CTU.
    Ctu,
}

impl Storage {
    /// Every component in at most `bits`, rounded half up and clipped.
    pub fn in_bits(bits: u8) -> Self {
        Self { luma_bits: Some(bits), chroma_bits: Some(bits), ..Self::default() }
    }

    /// The bits that a sample of `bit_depth` loses.
    pub fn dropped_bits(&self, component: Component, bit_depth: u32) -> u32 {
        let kept = if component.is_chroma() { self.chroma_bits } else { self.luma_bits };
        kept.map_or(0, |kept| bit_depth.saturating_sub(kept.into()))
    }

    /// The width of the RAM.
    pub fn stored_bits(&self, component: Component, bit_depth: u32) -> u32 {
        let dropped = self.dropped_bits(component, bit_depth);
        bit_depth - dropped + u32::from(dropped > 0 && self.unclipped && self.rounding != Rounding::Truncate)
    }

    /// What the RAM holds for a sample.
    pub fn store(&self, component: Component, bit_depth: u32, sample: Sample) -> Sample {
        let dropped = self.dropped_bits(component, bit_depth);
        let half = (1_u32 << dropped) / 2;
        let bias = match self.rounding {
            Rounding::HalfUp => half,
            Rounding::HalfDown => half.saturating_sub(1),
            Rounding::Truncate => 0,
        };
        ((u32::from(sample) + bias) >> dropped).min((1 << self.stored_bits(component, bit_depth)) - 1) as Sample
    }

    /// The sample that a stored value stands for.
    pub fn load(&self, component: Component, bit_depth: u32, stored: Sample) -> Sample {
        let dropped = self.dropped_bits(component, bit_depth);
        let offset = if self.load_offset { (1 << dropped) / 2 } else { 0 };
        ((u32::from(stored) << dropped) + offset).min((1 << bit_depth) - 1) as Sample
    }
}
