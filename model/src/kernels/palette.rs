//! The samples of a palette block.

use arrayvec::ArrayVec;

use super::{Primitives, clip_sample};
use crate::geometry::Component;
use crate::jobs::palette::RunSyntax;
use crate::plane::{Sample, ViewMut};
use crate::tables::residual::LEVEL_SCALE;

/// A value for each component.
pub type Colour = [Sample; 3];

#[derive(Clone, Debug, Default)]
pub struct PaletteJob {
    pub width: usize,
    pub height: usize,
    pub colours: ArrayVec<Colour, 31>,
    pub has_escapes: bool,
    pub transposed: bool,
    /// In scan order. The index after the last colour is the escape.
    pub indices: Vec<u8>,
    /// The column and row of each escape, and its values.
    pub escapes: Vec<((usize, usize), Colour)>,
    /// Kept only for an observer.
    pub syntax: Option<PaletteSyntax>,
}

/// What the colours, indices and escapes were derived from, in scan order.
#[derive(Clone, Debug, Default)]
pub struct PaletteSyntax {
    pub reuse_flags: u64,
    pub runs: Vec<RunSyntax>,
    pub escapes: Vec<[u32; 3]>,
}

/// The column and row at a position of the traverse scan, which turns around at the end of each line.
#[inline]
pub fn traverse((width, height): (usize, usize), transposed: bool, position: usize) -> (usize, usize) {
    let length = if transposed { height } else { width };
    let (line, along) = (position >> length.trailing_zeros(), position & (length - 1));
    let along = if line % 2 == 0 { along } else { length - 1 - along };
    if transposed { (line, along) } else { (along, line) }
}

impl PaletteJob {
    /// Makes the index map this size, all zeros, and drops the escapes.
    pub fn resize(&mut self, width: usize, height: usize) {
        (self.width, self.height) = (width, height);
        self.indices.clear();
        self.indices.resize(width * height, 0);
        self.escapes.clear();
    }

    /// Log2 of the columns and rows of the index map that one sample of `block` spans.
    pub fn subsampling(&self, block: &ViewMut<'_>) -> (u32, u32) {
        ((self.width / block.width()).ilog2(), (self.height / block.height()).ilog2())
    }

    /// Gives each sample the colour of its index, and an escape 0.
    pub fn look_up(&self, component: Component, block: &mut ViewMut<'_>) {
        let (sx, sy) = self.subsampling(block);
        for (position, &index) in self.indices.iter().enumerate() {
            let (x, y) = traverse((self.width, self.height), self.transposed, position);
            if x % (1 << sx) == 0 && y % (1 << sy) == 0 {
                block.row(y >> sy)[x >> sx] =
                    self.colours.get(usize::from(index)).map_or(0, |it| it[component.index()]);
            }
        }
    }

    /// A `block` smaller than the index map takes every other column or row of it.
    pub fn reconstruct<P: Primitives>(&self, component: Component, qp: i32, bit_depth: u32, block: &mut ViewMut<'_>) {
        P::look_up_palette(self, component, block);
        let (sx, sy) = self.subsampling(block);
        let scale = i32::from(LEVEL_SCALE[0][qp as usize % 6]) << (qp / 6);
        for ((x, y), escape) in self.escapes.iter().filter(|((x, y), _)| x % (1 << sx) == 0 && y % (1 << sy) == 0) {
            let value = (i32::from(escape[component.index()]) * scale + 32) >> 6;
            block.row(y >> sy)[x >> sx] = clip_sample(value, bit_depth);
        }
    }
}
