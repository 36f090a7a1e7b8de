//! `residual_ts_coding()`: the levels of a block that skips the transform.

use super::residual::{CoefficientBlock, SubblockScan, checked_level};
use crate::error::Coded;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

const RICE_PARAMETER: u32 = 1;
/// The level that the context-coded flags reach when all are set, without the parity.
const ALL_FLAGS_SET: i32 = 10;

impl CoefficientBlock<'_> {
    /// Gives the columns and rows that may hold levels. Until its subblock is done, a level holds the passes so far.
    pub fn code_skipped<C: BinCoder>(mut self, c: &mut C, bdpcm: bool) -> Coded<(usize, usize)> {
        let scan = SubblockScan::new(self.log2_w, self.log2_h);
        let mut context_bins_left = (7 << (self.log2_w + self.log2_h)) >> 2;
        let mut coded = [[false; 9]; 9];
        let mut any_coded = false;
        for (i, &subblock) in scan.subblocks.iter().enumerate() {
            let (column, row) = (usize::from(subblock.0), usize::from(subblock.1));
            let ctx_inc = 4 + usize::from(coded[row + 1][column]) + usize::from(coded[row][column + 1]);
            let implied = i + 1 == scan.subblocks.len() && !any_coded;
            if implied || c.flag(Ctx::SbCodedFlag, ctx_inc) {
                (coded[row + 1][column + 1], any_coded) = (true, true);
                let (left, top) = scan.origin(subblock);
                let offsets = scan
                    .positions
                    .iter()
                    .map(|&(x, y)| ((top + usize::from(y)) << self.log2_w) + left + usize::from(x));
                self.skipped_subblock(
                    c,
                    &offsets.collect::<arrayvec::ArrayVec<_, 16>>(),
                    bdpcm,
                    &mut context_bins_left,
                )?;
            }
        }
        Ok((1 << self.log2_w, 1 << self.log2_h))
    }

    fn left_and_above(&self, at: usize) -> (i32, i32) {
        let width = 1 << self.log2_w;
        let left = if at.is_multiple_of(width) { 0 } else { self.levels[at - 1] };
        (left, at.checked_sub(width).map_or(0, |above| self.levels[above]))
    }

    fn skipped_subblock<C: BinCoder>(
        &mut self,
        c: &mut C,
        offsets: &[usize],
        bdpcm: bool,
        bins_left: &mut i32,
    ) -> Coded<()> {
        let flag = |c: &mut C, bins_left: &mut i32, ctx, ctx_inc| {
            *bins_left -= 1;
            c.flag(ctx, ctx_inc)
        };
        let (mut first_pass, mut any_significant) = (0, false);
        while first_pass < offsets.len() && *bins_left >= 4 {
            let at = offsets[first_pass];
            first_pass += 1;
            let (left, above) = self.left_and_above(at);
            let significant_neighbours = usize::from(left != 0) + usize::from(above != 0);
            let implied = first_pass == offsets.len() && !any_significant;
            if implied || flag(c, bins_left, Ctx::SigCoeffFlag, 60 + significant_neighbours) {
                any_significant = true;
                let trend = left.signum() + above.signum();
                let ctx_inc = usize::from(trend != 0) + usize::from(trend < 0) + 3 * usize::from(bdpcm);
                let sign = if flag(c, bins_left, Ctx::CoeffSignFlag, ctx_inc) { -1 } else { 1 };
                let above_one =
                    flag(c, bins_left, Ctx::AbsLevelGtxFlag, if bdpcm { 67 } else { 64 + significant_neighbours });
                self.levels[at] =
                    sign * if above_one { 2 + i32::from(flag(c, bins_left, Ctx::ParLevelFlag, 32)) } else { 1 };
            }
        }
        let mut second_pass = 0;
        while second_pass < offsets.len() && *bins_left >= 4 {
            let level = &mut self.levels[offsets[second_pass]];
            second_pass += 1;
            for j in 1..=4 {
                if level.abs() >= 2 * j && flag(c, bins_left, Ctx::AbsLevelGtxFlag, 67 + j as usize) {
                    *level += 2 * level.signum();
                }
            }
        }
        let range = self.range;
        let remainder = |c: &mut C, most| {
            c.element("abs_remainder", 0..=most, |c, wanted| c.rice_bins(RICE_PARAMETER, range, wanted))
        };
        for (n, &at) in offsets.iter().enumerate() {
            let (mut magnitude, mut negative) = (self.levels[at].abs(), self.levels[at] < 0);
            if n >= first_pass {
                // The least level has no positive counterpart.
                magnitude = remainder(c, range.max() + i32::from(!c.is_portable()));
                let signs = i32::from(magnitude > range.max())..=1;
                let sign_bin = |c: &mut C, wanted| c.bypass_bits(1, wanted as u32) as i32;
                negative = magnitude != 0 && c.element("coeff_sign_flag", signs, sign_bin) != 0;
            } else {
                if magnitude >= if n < second_pass { ALL_FLAGS_SET } else { 2 } {
                    magnitude += 2 * remainder(c, (range.max() - magnitude) / 2);
                }
                let (left, above) = self.left_and_above(at);
                let predicted = left.abs().max(above.abs());
                if !bdpcm && (1..=predicted).contains(&magnitude) {
                    magnitude = if magnitude == 1 { predicted } else { magnitude - 1 };
                }
            }
            self.levels[at] = checked_level(magnitude, negative, range)?;
        }
        Ok(())
    }
}
