//! The samples of a palette block.

use arrayvec::ArrayVec;

use super::clip_sample;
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
    /// In raster order. The index after the last colour is the escape.
    pub indices: Vec<u8>,
    /// In raster order; meaningful at escapes only.
    pub escapes: Vec<Colour>,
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
    /// Makes the index map this size, all zeros.
    pub fn resize(&mut self, width: usize, height: usize) {
        (self.width, self.height) = (width, height);
        self.indices.clear();
        self.indices.resize(width * height, 0);
        self.escapes.resize(width * height, Colour::default());
    }

    #[inline]
    pub fn scan(&self, position: usize) -> (usize, usize) {
        traverse((self.width, self.height), self.transposed, position)
    }

    /// A `block` smaller than the index map takes every other column or row of it.
    pub fn reconstruct(&self, component: Component, qp: i32, bit_depth: u32, block: &mut ViewMut<'_>) {
        let (step_x, step_y) = (self.width / block.width(), self.height / block.height());
        let scale = i32::from(LEVEL_SCALE[0][qp as usize % 6]) << (qp / 6);
        for y in 0..block.height() {
            for (x, sample) in block.row(y).iter_mut().enumerate() {
                let at = y * step_y * self.width + x * step_x;
                *sample = match self.colours.get(usize::from(self.indices[at])) {
                    Some(colour) => colour[component.index()],
                    None => clip_sample((i32::from(self.escapes[at][component.index()]) * scale + 32) >> 6, bit_depth),
                };
            }
        }
    }
}
