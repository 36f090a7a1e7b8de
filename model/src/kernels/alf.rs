//! The adaptive loop filter and its cross-component part.

use super::alf_classes::{Classifier, MAX_BLOCKS_IN_ROW};
use super::{by_width, clip_sample, lanes, limit};
use crate::observe::AlfClass;
use crate::plane::{View, ViewMut};
use crate::syntax::header::{AlfFilter, CC_ALF_TAPS};
use crate::tables::alf::TRANSPOSED_TAP;

/// The samples around a block that a window has on each side.
pub const MARGIN: usize = 3;

/// One of each symmetric pair of taps, as steps right and down.
pub const LUMA_TAPS: [(isize, usize); 12] =
    [(0, 3), (1, 2), (0, 2), (-1, 2), (2, 1), (1, 1), (0, 1), (-1, 1), (-2, 1), (3, 0), (2, 0), (1, 0)];
pub const CHROMA_TAPS: [(isize, usize); 6] = [(0, 2), (1, 1), (0, 1), (-1, 1), (2, 0), (1, 0)];
pub const CROSS_COMPONENT_TAPS: [(isize, isize); CC_ALF_TAPS] =
    [(0, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1), (0, 2)];

/// The samples around a block, and where the line buffer ends.
#[derive(Clone, Copy, Debug)]
pub struct AlfWindow<'a> {
    pub samples: View<'a, i16>,
    /// The first row of the block, possibly outside it, below the boundary that no tap crosses.
    /// Hardware filters the rows from there on with the next CTU row.
    pub boundary: i32,
    pub bit_depth: u32,
}

impl AlfWindow<'_> {
    /// How many rows the taps of row `y` may reach, up and down alike.
    #[inline]
    pub fn reach(&self, y: usize) -> usize {
        let below = y as i32 - self.boundary;
        (if below >= 0 { below } else { -1 - below }) as usize
    }

    /// `AlfClip`.
    #[inline]
    pub fn clip_bound(&self, index: u8) -> i16 {
        1 << (self.bit_depth - [0, 3, 5, 7][usize::from(index)])
    }

    /// `filters` has one for each class.
    pub fn filter_luma(&self, filters: &[AlfFilter<12>], block: &mut ViewMut<'_>) {
        let mut classifier = Classifier::new(*self);
        (0..block.height())
            .step_by(4)
            .for_each(|top| self.filter_block_row(filters, &classifier.next_row(), top, block));
    }

    /// Filters 4 rows from `top` on; `classes` has one entry for each 4 columns.
    fn filter_block_row(
        &self,
        filters: &[AlfFilter<12>],
        classes: &[AlfClass; MAX_BLOCKS_IN_ROW],
        top: usize,
        block: &mut ViewMut<'_>,
    ) {
        const LANES: usize = 8;
        let bounds = [0, 1, 2, 3].map(|index| self.clip_bound(index));
        for (group, pair) in classes.as_chunks::<2>().0.iter().take(block.width() / LANES).enumerate() {
            let mut taps = [Tap::<LANES>::ZERO; 12];
            for (half, class) in pair.iter().enumerate() {
                let filter = &filters[usize::from(class.filter)];
                for (tap, &source) in taps.iter_mut().zip(&TRANSPOSED_TAP[usize::from(class.transposition & 3)]) {
                    tap.weight[4 * half..][..4].fill(filter.coefficients[usize::from(source)].into());
                    tap.bound[4 * half..][..4].fill(bounds[usize::from(filter.clip_indices[usize::from(source)] & 3)]);
                }
            }
            (top..top + 4).for_each(|y| self.filter_lanes(&LUMA_TAPS, &taps, group * LANES, y, block));
        }
    }

    pub fn filter_chroma(&self, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
        by_width!(block.width(), filter_uniformly(self, filter, block));
    }

    #[inline(always)]
    fn filter_lanes<const LANES: usize, const TAPS: usize>(
        &self,
        shape: &[(isize, usize); TAPS],
        taps: &[Tap<LANES>; TAPS],
        x: usize,
        y: usize,
        block: &mut ViewMut<'_>,
    ) {
        let reach = self.reach(y);
        let at = |dx: isize, row: usize| lanes::<LANES, _>(self.samples.onward(x, row), MARGIN.wrapping_add_signed(dx));
        let centre = at(0, y + MARGIN);
        let mut sums = [0; LANES];
        for (&(dx, dy), tap) in shape.iter().zip(taps) {
            let (below, above) = (at(dx, y + MARGIN + dy.min(reach)), at(-dx, y + MARGIN - dy.min(reach)));
            for i in 0..LANES {
                let differences = limit(below[i] - centre[i], tap.bound[i]) + limit(above[i] - centre[i], tap.bound[i]);
                sums[i] += i32::from(tap.weight[i]) * i32::from(differences);
            }
        }
        // Next to the boundary the filter has collapsed into one row, and is weakened to match.
        let shift = if reach == 0 { 10 } else { 7 };
        let filtered: [u16; LANES] = std::array::from_fn(|i| {
            clip_sample(i32::from(centre[i]) + ((sums[i] + (1 << (shift - 1))) >> shift), self.bit_depth)
        });
        block.row(y)[x..][..LANES].copy_from_slice(&filtered);
    }

    /// Without vertical subsampling, the two chroma rows below the boundary are filtered a CTU row before their luma.
    pub fn corrects_row(&self, y: usize, vertical_subsampling: u32) -> bool {
        vertical_subsampling != 0 || !(0..2).contains(&(y as i32 - self.boundary))
    }

    /// Corrects the chroma `block` from this window of luma.
    pub fn correct_chroma(&self, coefficients: &[i8; CC_ALF_TAPS], (sx, sy): (u32, u32), block: &mut ViewMut<'_>) {
        for y in (0..block.height()).filter(|&y| self.corrects_row(y, sy)) {
            let row = block.row(y);
            if sx == 0 {
                self.correct_row::<1>(coefficients, y << sy, row)
            } else {
                self.correct_row::<2>(coefficients, y << sy, row)
            }
        }
    }

    fn correct_row<const STEP: usize>(&self, coefficients: &[i8; CC_ALF_TAPS], luma_y: usize, row: &mut [u16]) {
        let (reach, length) = (self.reach(luma_y) as isize, row.len() * STEP);
        let line = |(dx, dy): (isize, isize)| {
            let samples = self.samples.row((luma_y + MARGIN).wrapping_add_signed(limit(dy, reach)));
            samples[MARGIN.wrapping_add_signed(dx)..][..length].as_chunks::<STEP>().0
        };
        let (centre, taps) = (line((0, 0)), CROSS_COMPONENT_TAPS.map(line));
        let bound = 1 << (self.bit_depth - 1);
        for (x, sample) in row.iter_mut().enumerate() {
            let sum: i32 =
                (0..CC_ALF_TAPS).map(|i| i32::from(coefficients[i]) * i32::from(taps[i][x][0] - centre[x][0])).sum();
            *sample = clip_sample(i32::from(*sample) + ((sum + 64) >> 7).max(-bound).min(bound - 1), self.bit_depth);
        }
    }
}

/// The coefficient and clipping bound of one pair of taps, for each of some adjacent samples.
#[derive(Clone, Copy)]
struct Tap<const LANES: usize> {
    weight: [i16; LANES],
    bound: [i16; LANES],
}

impl<const LANES: usize> Tap<LANES> {
    const ZERO: Self = Self { weight: [0; LANES], bound: [0; LANES] };
}

fn filter_uniformly<const LANES: usize>(window: &AlfWindow<'_>, filter: &AlfFilter<6>, block: &mut ViewMut<'_>) {
    let taps = std::array::from_fn(|i| Tap::<LANES> {
        weight: [filter.coefficients[i].into(); LANES],
        bound: [window.clip_bound(filter.clip_indices[i]); LANES],
    });
    for y in 0..block.height() {
        (0..block.width()).step_by(LANES).for_each(|x| window.filter_lanes(&CHROMA_TAPS, &taps, x, y, block));
    }
}
