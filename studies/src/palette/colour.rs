//! Colours, and the palettes that are derived from them.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::Order;

/// Up to three components of 16 bits, the first highest, so that numeric order is that of the components.
pub type Colour = u64;

/// An index, or in the pixel domain a colour.
pub type Symbol = u64;

pub type Palette = Rc<[Colour]>;

pub const MAX_COLOURS: usize = 128;

pub fn pack(components: [i32; 3]) -> Colour {
    components.iter().fold(0, |colour, &component| colour << 16 | u64::from(component as u16))
}

pub fn unpack(colour: Colour) -> [i32; 3] {
    [32, 16, 0].map(|shift| i32::from((colour >> shift) as u16))
}

/// The smallest `b` with `1 << b > value`.
pub fn bitlen(value: usize) -> u32 {
    usize::BITS - value.leading_zeros()
}

/// What the colours of a palette or a layer are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub components: usize,
    pub bits: u32,
}

impl Depth {
    pub fn max(self) -> i32 {
        (1 << self.bits) - 1
    }
}

/// How a palette is derived.
#[derive(Clone, Copy, Debug)]
pub struct Derivation {
    pub max_colours: usize,
    /// Colours that differ only in this many low bits of each component share an entry.
    pub grouping_bits: u32,
    pub order: Order,
}

impl Derivation {
    pub fn hash(self, colour: Colour) -> Colour {
        colour & pack([-1 << self.grouping_bits; 3])
    }

    /// The most frequent colours. The lower colour wins a tie.
    pub fn palette(self, pixels: &[Colour]) -> Palette {
        let mut counts = FxHashMap::<Colour, usize>::default();
        for run in pixels.chunk_by(PartialEq::eq) {
            *counts.entry(run[0]).or_default() += run.len();
        }
        let mut histogram: Vec<_> = counts.into_iter().map(|(colour, count)| (Reverse(count), colour)).collect();
        histogram.sort_unstable();
        let mut groups = FxHashSet::default();
        let leaders = histogram.into_iter().map(|(_, colour)| colour).filter(|&it| groups.insert(self.hash(it)));
        let mut palette: Vec<Colour> = leaders.take(self.max_colours).collect();
        if self.order == Order::Ascending {
            palette.sort_unstable();
        }
        palette.into()
    }
}

/// For each pixel, the entry with the least sum of absolute differences. The lower index wins a tie.
pub fn nearest_entries(palette: &[Colour], pixels: &[Colour]) -> Vec<Symbol> {
    let entries: Vec<[i32; 3]> = palette.iter().copied().map(unpack).collect();
    let nearest = |colour| {
        let [c0, c1, c2] = unpack(colour);
        let errors = entries.iter().map(|entry| (entry[0] - c0).abs() + (entry[1] - c1).abs() + (entry[2] - c2).abs());
        let ranks = errors.zip(0..).map(|(error, index)| error << 8 | index);
        ranks.min().map_or(0, |rank| Symbol::from(rank as u8))
    };
    let mut known: FxHashMap<Colour, Symbol> = palette.iter().copied().zip(0..).collect();
    let mut indices = Vec::with_capacity(pixels.len());
    for run in pixels.chunk_by(PartialEq::eq) {
        let index = *known.entry(run[0]).or_insert_with(|| nearest(run[0]));
        indices.resize(indices.len() + run.len(), index);
    }
    indices
}
