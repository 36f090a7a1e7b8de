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

    /// A `block` smaller than the index map takes every other column or row of it.
    pub fn reconstruct(&self, component: Component, qp: i32, bit_depth: u32, block: &mut ViewMut<'_>) {
        let (sx, sy) = ((self.width / block.width()).ilog2(), (self.height / block.height()).ilog2());
        let mut values = [0; 32];
        values.iter_mut().zip(&self.colours).for_each(|(value, colour)| *value = colour[component.index()]);
        let (length, [along, down]) = if self.transposed { (self.height, [sy, sx]) } else { (self.width, [sx, sy]) };
        let (step, line_step) = if self.transposed { (block.stride(), 1) } else { (1, block.stride()) };
        for (line, indices) in self.indices.chunks_exact(length).enumerate().step_by(1 << down) {
            let samples = &mut block.onward(0, 0)[(line >> down) * line_step..];
            // The scan runs backward in every other line.
            let mirror = line % 2 * (length - 1);
            for at in 0..length >> along {
                samples[at * step] = values[usize::from(indices[(at << along) ^ mirror] & 31)];
            }
        }
        let scale = i32::from(LEVEL_SCALE[0][qp as usize % 6]) << (qp / 6);
        for ((x, y), escape) in self.escapes.iter().filter(|((x, y), _)| (x & sx as usize) | (y & sy as usize) == 0) {
            let value = (i32::from(escape[component.index()]) * scale + 32) >> 6;
            block.row(y >> sy)[x >> sx] = clip_sample(value, bit_depth);
        }
    }
}
