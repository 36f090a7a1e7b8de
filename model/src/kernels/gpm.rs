//! The geometric partitioning mode: two predictions that meet along a line.

use super::Prediction;
use super::blend::Blend;
use crate::plane::{View, ViewMut};
use crate::tables::inter::{GPM_ANGLE, GPM_DISPLACEMENT, GPM_DISTANCE};

/// The dividing line of a block, as a linear function that is positive in the first part.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    at_origin: i32,
    per_column: i32,
    per_row: i32,
}

impl Partition {
    pub fn new(index: u8, width: i32, height: i32) -> Self {
        let angle = usize::from(GPM_ANGLE[usize::from(index)]);
        let steps = i32::from(GPM_DISTANCE[usize::from(index)]) * if angle < 16 { 1 } else { -1 };
        let (mut x, mut y) = (-width / 2, -height / 2);
        if angle % 16 == 8 || (angle % 16 != 0 && height >= width) {
            y += steps * height / 8;
        } else {
            x += steps * width / 8;
        }
        let side = if (13..=27).contains(&angle) { -1 } else { 1 };
        let [across, down] = [angle, (angle + 8) % 32].map(|angle| side * i32::from(GPM_DISPLACEMENT[angle]));
        Self { at_origin: (2 * x + 1) * across + (2 * y + 1) * down, per_column: 2 * across, per_row: 2 * down }
    }

    /// The signed distance of a luma sample of the block from the line.
    pub fn distance(&self, x: i32, y: i32) -> i32 {
        self.at_origin + x * self.per_column + y * self.per_row
    }

    pub fn blend(
        &self,
        [first, second]: [View<'_, Prediction>; 2],
        (sx, sy): (u32, u32),
        bit_depth: u32,
        block: &mut ViewMut<'_>,
    ) {
        for y in 0..block.height() {
            for (((sample, &first), &second), x) in
                block.row(y).iter_mut().zip(first.row(y)).zip(second.row(y)).zip(0..)
            {
                let eighths = ((self.distance(x << sx, (y as i32) << sy) + 36) >> 3).clamp(0, 8);
                *sample = Blend::in_eighths(eighths, bit_depth).sample(first, second);
            }
        }
    }
}
