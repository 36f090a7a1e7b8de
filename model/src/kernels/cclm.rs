//! The cross-component linear model: chroma predicted from the reconstructed luma of the same block.

use arrayvec::ArrayVec;

use super::intra::Neighbours;
use super::{Primitives, clip_sample};
use crate::block::{L_CCLM, LT_CCLM, T_CCLM};
use crate::geometry::{ChromaFormat, log2};
use crate::plane::{Sample, View, ViewMut};
use crate::tables::intra::CCLM_RECIPROCAL;

/// The luma rows and columns before the block that the model looks at.
pub const LUMA_MARGIN: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct CclmJob<'a> {
    pub mode: u8,
    pub format: ChromaFormat,
    pub vertically_collocated: bool,
    /// At the top of a CTU only one luma row above is kept.
    pub at_ctu_top: bool,
    pub bit_depth: u32,
    /// Reconstructed luma. It has the margin on each side where neighbours are available, and none elsewhere.
    pub luma: View<'a>,
}

/// Chroma as a function of luma: `a`, `k` and `b`.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub slope: i32,
    pub shift: u32,
    pub offset: i32,
}

impl CclmJob<'_> {
    pub fn predict<P: Primitives>(&self, neighbours: &Neighbours, block: &mut ViewMut<'_>) {
        let margin = |count: usize| if count > 0 { LUMA_MARGIN as i32 } else { 0 };
        let origin = (margin(neighbours.left_count), margin(neighbours.top_count));
        let (width, height) = (block.width(), block.height());
        let (top_count, left_count) = match self.mode {
            T_CCLM => (neighbours.top_count.min(width + height), 0),
            L_CCLM => (0, neighbours.left_count.min(width + height)),
            _ => (neighbours.top_count.min(width), neighbours.left_count.min(height)),
        };
        let picks = if self.mode == LT_CCLM && top_count > 0 && left_count > 0 { 2 } else { 4 };
        let spread =
            |count: usize| (0..count.min(picks)).map(move |i| count / (2 * picks) + i * (count / picks).max(1));
        let mut pairs = ArrayVec::<(i32, i32), 4>::new();
        pairs.extend(spread(top_count).map(|x| (self.downsampled(origin, x as i32, -1), neighbours.top[1 + x].into())));
        pairs.extend(
            spread(left_count).map(|y| (self.downsampled(origin, -1, y as i32), neighbours.left[1 + y].into())),
        );
        let (slope, shift, offset) = match pairs[..] {
            [a, b, c, d] => fit([a, b, c, d]),
            [a, b] => fit([b, a, b, a]),
            _ => (0, 0, 1 << (self.bit_depth - 1)),
        };
        P::cclm(self, origin, Line { slope, shift, offset }, block);
    }

    /// `origin` is where the block begins in the luma.
    pub fn apply(&self, origin: (i32, i32), Line { slope, shift, offset }: Line, block: &mut ViewMut<'_>) {
        for y in 0..block.height() {
            for (x, sample) in block.row(y).iter_mut().enumerate() {
                *sample = self.clip(((self.downsampled(origin, x as i32, y as i32) * slope) >> shift) + offset);
            }
        }
    }

    fn clip(&self, value: i32) -> Sample {
        clip_sample(value, self.bit_depth)
    }

    /// The luma at a chroma position. Where there is no margin, the block's own edge stands in.
    #[inline(always)]
    fn downsampled(&self, origin: (i32, i32), x: i32, y: i32) -> i32 {
        let at =
            |x: i32, y: i32| i32::from(self.luma.at((origin.0 + x).max(0) as usize, (origin.1 + y).max(0) as usize));
        let across = |y: i32| at(2 * x - 1, y) + 2 * at(2 * x, y) + at(2 * x + 1, y);
        match self.format {
            ChromaFormat::Yuv444 => at(x, y),
            ChromaFormat::Yuv420 if y >= 0 || !self.at_ctu_top => {
                let rest = if self.vertically_collocated {
                    at(2 * x, 2 * y - 1) + 2 * at(2 * x, 2 * y) + at(2 * x, 2 * y + 1)
                } else {
                    across(2 * y + 1)
                };
                (across(2 * y) + rest + 4) >> 3
            }
            _ => (across(y) + 2) >> 2,
        }
    }
}

/// The line through the means of the two darker and the two brighter (luma, chroma) pairs.
fn fit(pairs: [(i32, i32); 4]) -> (i32, u32, i32) {
    let ordered = |a: (i32, i32), b: (i32, i32)| if a.0 > b.0 { [b, a] } else { [a, b] };
    let (mut low, mut high) = (ordered(pairs[0], pairs[2]), ordered(pairs[1], pairs[3]));
    if low[0].0 > high[1].0 {
        (low, high) = (high, low);
    }
    [low[1], high[0]] = ordered(low[1], high[0]);
    let mean = |[a, b]: [(i32, i32); 2]| ((a.0 + b.0 + 1) >> 1, (a.1 + b.1 + 1) >> 1);
    let (low, high) = (mean(low), mean(high));
    let (run, rise) = (high.0 - low.0, high.1 - low.1);
    if run == 0 {
        return (0, 0, low.1);
    }
    let mantissa = ((run << 4) >> log2(run)) & 15;
    let run_bits = log2(run) + u32::from(mantissa != 0);
    let rise_bits = i32::BITS - rise.abs().leading_zeros();
    let slope = (rise * i32::from(CCLM_RECIPROCAL[mantissa as usize] | 8) + ((1 << rise_bits) >> 1)) >> rise_bits;
    let (slope, shift) =
        if 3 + run_bits > rise_bits { (slope, 3 + run_bits - rise_bits) } else { (15 * slope.signum(), 1) };
    (slope, shift, low.1 - ((slope * low.0) >> shift))
}
