//! The classification of 4x4 luma blocks by direction and activity, which picks their ALF filter.

use super::alf::{AlfWindow, MARGIN};
use crate::observe::AlfClass;
use crate::tables::alf::ACTIVITY;

pub const MAX_BLOCKS_IN_ROW: usize = 128 / 4;
/// The gradients of a block are summed over this many more samples on each side.
const OVERLAP: usize = 2;
const COLUMNS: usize = 4 * MAX_BLOCKS_IN_ROW + 2 * OVERLAP;

/// Horizontal, vertical, falling and rising Laplacians, for each column.
type Gradients = [[u16; COLUMNS]; 4];

/// Classifies one row of blocks after another, from the top.
pub struct Classifier<'a> {
    window: AlfWindow<'a>,
    /// The two pairs of rows around the top of the next row of blocks.
    upper: [Gradients; 2],
    top: usize,
}

impl<'a> Classifier<'a> {
    pub fn new(window: AlfWindow<'a>) -> Self {
        Self { upper: [row_pair(&window, -2), row_pair(&window, 0)], window, top: 0 }
    }

    pub fn next_row(&mut self) -> [AlfClass; MAX_BLOCKS_IN_ROW] {
        let top = self.top as i32;
        let lower = [row_pair(&self.window, top + 2), row_pair(&self.window, top + 4)];
        // A block next to the boundary leaves out the pair beyond it, and scales up what remains.
        let (skips_first, skips_last) = (top == self.window.boundary, top + 4 == self.window.boundary);
        let pairs = [&self.upper[0], &self.upper[1], &lower[0], &lower[1]];
        let mut columns = [[0; COLUMNS]; 4];
        for pair in &pairs[usize::from(skips_first)..4 - usize::from(skips_last)] {
            columns.as_flattened_mut().iter_mut().zip(pair.as_flattened()).for_each(|(sum, value)| *sum += value);
        }
        let mut classes = [AlfClass::default(); MAX_BLOCKS_IN_ROW];
        let blocks = (self.window.samples.width() - 2 * MARGIN) / 4;
        for (block, class) in classes.iter_mut().enumerate().take(blocks) {
            let sums =
                columns.each_ref().map(|column| column[4 * block..][..8].iter().map(|&value| u32::from(value)).sum());
            *class = classify(sums, if skips_first || skips_last { 3 } else { 2 }, self.window.bit_depth);
        }
        (self.upper, self.top) = (lower, self.top + 4);
        classes
    }
}

/// The Laplacians of rows `y` and `y + 1` in a checkerboard: even columns from the first, odd from the second.
fn row_pair(window: &AlfWindow<'_>, y: i32) -> Gradients {
    let width = window.samples.width() - 2 * (MARGIN - OVERLAP);
    let above = if y == window.boundary { y } else { y - 1 };
    let below = if y + 2 == window.boundary { y + 1 } else { y + 2 };
    let rows = [above, y, y + 1, below]
        .map(|y| [0, 1, 2].map(|dx| &window.samples.row((y + MARGIN as i32) as usize)[dx..][..width]));
    let mut gradients = [[0; COLUMNS]; 4];
    for x in 0..width.min(COLUMNS) {
        let at = |row: usize, column: usize| {
            let (even, odd) = (rows[row][column][x], rows[row + 1][column][x]);
            if x % 2 == 0 { even } else { odd }
        };
        let ends = [at(1, 0) + at(1, 2), at(0, 1) + at(2, 1), at(0, 0) + at(2, 2), at(0, 2) + at(2, 0)];
        (0..4).for_each(|direction| gradients[direction][x] = (2 * at(1, 1) - ends[direction]).unsigned_abs());
    }
    gradients
}

#[inline]
fn classify([horizontal, vertical, falling, rising]: [u32; 4], scale: u32, bit_depth: u32) -> AlfClass {
    let activity = ACTIVITY[(((horizontal + vertical) * scale) >> (bit_depth - 1)).min(15) as usize];
    let spread = |a: u32, b: u32| (u64::from(a.max(b)), u64::from(a.min(b)));
    let (straight, diagonal) = (spread(horizontal, vertical), spread(falling, rising));
    let is_diagonal = diagonal.0 * straight.1 > straight.0 * diagonal.1;
    let (strong, weak) = if is_diagonal { diagonal } else { straight };
    let strength = u8::from(strong > 2 * weak) + u8::from(2 * strong > 9 * weak);
    let direction = if strength == 0 || is_diagonal { strength } else { strength + 2 };
    AlfClass {
        filter: 5 * direction + activity,
        transposition: u8::from(vertical <= horizontal) + 2 * u8::from(falling <= rising),
    }
}
