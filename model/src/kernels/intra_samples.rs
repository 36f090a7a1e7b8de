//! The sample arithmetic of planar and angular prediction, and of PDPC.

use super::clip_sample;
use crate::plane::{Sample, View, ViewMut};

/// How far a reference line can be extended before its corner.
pub const PROJECTED: usize = 64;

/// `top` and `left` are one longer than the block's sides.
pub fn planar(top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>) {
    let (w, h) = (block.width() as i32, block.height() as i32);
    let (top_right, bottom_left) = (i32::from(top[w as usize]), i32::from(left[h as usize]));
    let (log2_w, log2_h) = (w.ilog2(), h.ilog2());
    for (y, &left) in (0..h).zip(left) {
        for ((sample, &top), x) in block.row(y as usize).iter_mut().zip(top).zip(0..w) {
            let vertical = (h - 1 - y) * i32::from(top) + (y + 1) * bottom_left;
            let horizontal = (w - 1 - x) * i32::from(left) + (x + 1) * top_right;
            *sample = (((vertical << log2_w) + (horizontal << log2_h) + w * h) >> (log2_w + log2_h + 1)) as Sample;
        }
    }
}

/// The PDPC of planar and DC, which pulls the first rows and columns toward their edges.
pub fn flat_pdpc(top: &[Sample], left: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
    for (y, &left) in left[..block.height()].iter().enumerate() {
        let top_weight = pdpc_weight(y, scale);
        let affected = if top_weight == 0 { 3 << scale } else { block.width() };
        for (x, (sample, &top)) in block.row(y).iter_mut().zip(top).take(affected).enumerate() {
            let own = i32::from(*sample);
            let pull = pdpc_weight(x, scale) * (i32::from(left) - own) + top_weight * (i32::from(top) - own);
            *sample = (own + ((pull + 32) >> 6)) as Sample;
        }
    }
}

#[inline]
pub const fn pdpc_weight(distance: usize, scale: u32) -> i32 {
    if distance < 3 << scale { 32 >> ((distance << 1) >> scale) } else { 0 }
}

/// An angular mode that predicts downward.
#[derive(Clone, Copy, Debug)]
pub struct Angular {
    /// `intraPredAngle`.
    pub angle: i32,
    /// `invAngle`.
    pub inverse: i32,
    /// `None` for the linear interpolation of chroma.
    pub filter: Option<&'static [[i16; 4]; 32]>,
    pub ref_line: i32,
    pub bit_depth: u32,
}

impl Angular {
    /// Where row `y` begins in the reference, and its filter.
    #[inline(always)]
    pub fn row_source(&self, y: usize) -> (usize, [i16; 4]) {
        let shift = (y as i32 + 1 + self.ref_line) * self.angle;
        let fraction = (shift & 31) as i16;
        let taps = self.filter.map_or([0, 64 - 2 * fraction, 2 * fraction, 0], |filter| filter[fraction as usize]);
        ((PROJECTED as i32 + self.ref_line + (shift >> 5)) as usize, taps)
    }

    /// The corner of `reference` is at [`PROJECTED`].
    pub fn predict(&self, reference: &[Sample], block: &mut ViewMut<'_>) {
        for y in 0..block.height() {
            let ((first, taps), row) = (self.row_source(y), block.row(y));
            let sources = [0, 1, 2, 3].map(|tap| &reference[first + tap..][..row.len()]);
            for (x, sample) in row.iter_mut().enumerate() {
                let sum: i32 = (0..4).map(|tap| i32::from(taps[tap]) * i32::from(sources[tap][x] as i16)).sum();
                *sample = clip_sample((sum + 32) >> 6, self.bit_depth);
            }
        }
    }

    /// Where the direction, followed backward from column `x` of the first row, meets the side edge.
    #[inline(always)]
    pub fn on_side(&self, x: usize) -> usize {
        1 + (((x + 1) * self.inverse as usize + 256) >> 9)
    }

    /// Pulls the first columns toward the side edge.
    pub fn pdpc(&self, side: &[Sample], scale: u32, block: &mut ViewMut<'_>) {
        for y in 0..block.height() {
            for (x, sample) in block.row(y).iter_mut().take(3 << scale).enumerate() {
                let own = i32::from(*sample);
                let difference =
                    i32::from(side[y + self.on_side(x)]) - if self.angle == 0 { side[0].into() } else { own };
                *sample = clip_sample(own + ((pdpc_weight(x, scale) * difference + 32) >> 6), self.bit_depth);
            }
        }
    }
}

pub fn transpose(source: View<'_>, block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        block.row(y).iter_mut().enumerate().for_each(|(x, sample)| *sample = source.at(y, x));
    }
}
