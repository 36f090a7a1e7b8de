//! `residual_coding()`.

use crate::error::{Coded, require_range};
use crate::kernels::{Coefficient, TransformRange};
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};
use crate::syntax::header::SliceHeader;
use crate::syntax::scan::{self, ScanPosition};
use crate::tables::residual::{NEXT_QUANTISER_STATE, RICE_PARAMETER};

/// A transform block whose levels are to be coded. They begin as zeros.
pub struct CoefficientBlock<'a> {
    pub log2_w: u32,
    pub log2_h: u32,
    pub chroma: bool,
    pub range: TransformRange,
    pub levels: &'a mut [Coefficient],
}

/// Where the coefficients of a coding unit lie, which decides what transforms it may signal.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZeroOutFlags {
    /// Not `LfnstDcOnly`.
    pub past_dc_for_lfnst: bool,
    /// Not `LfnstZeroOutSigCoeffFlag`.
    pub outside_lfnst: bool,
    /// Not `MtsDcOnly`.
    pub luma_past_dc: bool,
    /// Not `MtsZeroOutSigCoeffFlag`.
    pub outside_mts: bool,
}

/// The two-level scan of a block: subblocks, and the positions in each.
pub struct SubblockScan {
    pub subblocks: &'static [ScanPosition],
    pub positions: &'static [ScanPosition],
    log2_w: u32,
    log2_h: u32,
}

impl SubblockScan {
    pub fn new(log2_block_w: u32, log2_block_h: u32) -> Self {
        let (log2_w, log2_h) = match (log2_block_w, log2_block_h) {
            (w, h) if w + h < 4 => (1, 1),
            (w @ ..2, _) => (w, 4 - w),
            (_, h @ ..2) => (4 - h, h),
            _ => (2, 2),
        };
        let subblocks = scan::diagonal(log2_block_w - log2_w, log2_block_h - log2_h);
        Self { subblocks, positions: scan::diagonal(log2_w, log2_h), log2_w, log2_h }
    }

    #[inline]
    pub fn origin(&self, (x, y): ScanPosition) -> (usize, usize) {
        (usize::from(x) << self.log2_w, usize::from(y) << self.log2_h)
    }

    /// The index of the subblock that holds a position, and the position's index in it.
    fn find(&self, x: u8, y: u8) -> (usize, usize) {
        let index = |scan: &[ScanPosition], wanted| scan.iter().position(|&at| at == wanted).unwrap_or(0);
        let inner = (x & ((1 << self.log2_w) - 1), y & ((1 << self.log2_h) - 1));
        (index(self.subblocks, (x >> self.log2_w, y >> self.log2_h)), index(self.positions, inner))
    }
}

/// Sums over the five neighbours to the right of and below each position, kept up as levels become known.
pub struct Templates {
    /// `locSumAbsPass1` in the low byte, `locNumSig` above it, and `locSumAbs` in the upper half.
    sums: [u64; Self::ROW * Self::ROW],
}

impl Default for Templates {
    fn default() -> Self {
        Self { sums: [0; Self::ROW * Self::ROW] }
    }
}

impl Templates {
    const MARGIN: usize = 2;
    const ROW: usize = 32 + Self::MARGIN;

    fn clear(&mut self, w: usize, h: usize) {
        self.sums.chunks_exact_mut(Self::ROW).take(h + Self::MARGIN).for_each(|row| row[..w + Self::MARGIN].fill(0));
    }

    #[inline(always)]
    fn add(&mut self, x: usize, y: usize, amount: u64) {
        let window = &mut self.sums[y * Self::ROW + x..][..=2 * Self::ROW + 2];
        for at in [2, Self::ROW + 1, Self::ROW + 2, 2 * Self::ROW, 2 * Self::ROW + 1] {
            window[at] += amount;
        }
    }

    #[inline(always)]
    fn add_first_pass(&mut self, x: usize, y: usize, level: i32) {
        self.add(x, y, level as u64 * (1 << 32 | 1) + (1 << 8));
    }

    #[inline(always)]
    fn add_rest(&mut self, x: usize, y: usize, rest: i32) {
        self.add(x, y, (rest as u64) << 32);
    }

    #[inline(always)]
    fn at(&self, x: usize, y: usize) -> u64 {
        self.sums[(y + Self::MARGIN) * Self::ROW + x + Self::MARGIN]
    }

    /// `locSumAbsPass1` and `locNumSig`.
    #[inline(always)]
    fn first_pass(&self, x: usize, y: usize) -> (usize, usize) {
        let sums = self.at(x, y) as usize;
        (sums & 0xff, sums >> 8 & 0xff)
    }

    #[inline(always)]
    fn rice_parameter(&self, x: usize, y: usize, base_level: u64) -> u32 {
        RICE_PARAMETER[(self.at(x, y) >> 32).saturating_sub(5 * base_level).min(31) as usize].into()
    }
}

/// The state that runs through the subblocks of one block.
struct LevelCoder<'a, C> {
    c: &'a mut C,
    templates: &'a mut Templates,
    header: &'a SliceHeader,
    range: TransformRange,
    chroma: bool,
    /// `remBinsPass1`.
    context_bins_left: i32,
    /// `QState`; always 0 without dependent quantisation.
    state: usize,
}

/// A coefficient that is not zero.
#[derive(Clone, Copy, Default)]
struct Significant {
    x: usize,
    y: usize,
    scan_index: usize,
    magnitude: i32,
    odd_quantiser: bool,
}

type Significants = arrayvec::ArrayVec<Significant, 16>;

impl CoefficientBlock<'_> {
    /// Gives the columns and rows that hold levels. `keeps_16` zeroes all but 16 frequencies of a side of 32.
    pub fn code_transformed<C: BinCoder>(
        self,
        c: &mut C,
        header: &SliceHeader,
        keeps_16: bool,
        templates: &mut Templates,
        zero_out: &mut ZeroOutFlags,
    ) -> Coded<(usize, usize)> {
        let kept = if keeps_16 { 4 } else { 5 };
        let (log2_w, log2_h) = (self.log2_w.min(kept), self.log2_h.min(kept));
        let (last_x, last_y) = self.last_position(c, [log2_w, log2_h]);
        let scan = SubblockScan::new(log2_w, log2_h);
        let (last_subblock, last_index) = scan.find(last_x, last_y);
        if log2_w >= 2 && log2_h >= 2 {
            zero_out.past_dc_for_lfnst |= last_subblock == 0 && last_index > 0;
            zero_out.outside_lfnst |= last_subblock > 0 || (last_index > 7 && log2_w == log2_h && log2_w <= 3);
        }
        zero_out.luma_past_dc |= !self.chroma && (last_subblock > 0 || last_index > 0);

        templates.clear(1 << log2_w, 1 << log2_h);
        let context_bins_left = (7 << (log2_w + log2_h)) >> 2;
        let mut coder =
            LevelCoder { c, templates, header, range: self.range, chroma: self.chroma, context_bins_left, state: 0 };
        let mut coded = [[false; 9]; 9];
        let mut extent = (0, 0);
        for (i, &subblock) in scan.subblocks[..=last_subblock].iter().enumerate().rev() {
            let (column, row) = (usize::from(subblock.0), usize::from(subblock.1));
            let flagged = i != last_subblock && i != 0;
            let ctx_inc = usize::from(coded[row][column + 1] || coded[row + 1][column]) + 2 * usize::from(self.chroma);
            // An even number of zeros leaves the quantiser state as it is.
            if flagged && !coder.c.flag(Ctx::SbCodedFlag, ctx_inc) {
                continue;
            }
            coded[row][column] = true;
            zero_out.outside_mts |= !self.chroma && column.max(row) > 3;
            let last = (i == last_subblock).then_some(last_index);
            let mut found = Significants::new();
            coder.magnitudes(scan.origin(subblock), scan.positions, last, flagged, &mut found);
            coder.signs(&found, |coefficient, level| {
                self.levels[(coefficient.y << self.log2_w.min(5)) + coefficient.x] = level;
                extent = (extent.0.max(coefficient.x + 1), extent.1.max(coefficient.y + 1));
            })?;
        }
        Ok(extent)
    }

    fn last_position<C: BinCoder>(&self, c: &mut C, log2_kept: [u32; 2]) -> (u8, u8) {
        let prefix = |c: &mut C, ctx: Ctx, log2_size: u32, log2_kept: u32| {
            if log2_size == 0 {
                return 0;
            }
            let (offset, shift) = if self.chroma {
                (20, ((1 << log2_size) >> 3).min(2))
            } else {
                ([0, 0, 3, 6, 10, 15][log2_size as usize - 1], (log2_size + 1) >> 2)
            };
            c.unary(ctx.into(), 2 * log2_kept as i32 - 1, |bin| Some((ctx, offset + (bin >> shift))))
        };
        let with_suffix = |c: &mut C, name, prefix: i32| {
            let bits = (prefix >> 1) - 1;
            (if prefix > 3 { ((2 + (prefix & 1)) << bits) + c.fixed_length(name, bits as u32) } else { prefix }) as u8
        };
        let x = prefix(c, Ctx::LastSigCoeffXPrefix, self.log2_w, log2_kept[0]);
        let y = prefix(c, Ctx::LastSigCoeffYPrefix, self.log2_h, log2_kept[1]);
        (with_suffix(c, "last_sig_coeff_x_suffix", x), with_suffix(c, "last_sig_coeff_y_suffix", y))
    }
}

impl<C: BinCoder> LevelCoder<'_, C> {
    /// The three passes over the magnitudes of a subblock. A `flagged` one is known not to be empty.
    #[inline]
    fn magnitudes(
        &mut self,
        origin: (usize, usize),
        positions: &[ScanPosition],
        last: Option<usize>,
        flagged: bool,
        found: &mut Significants,
    ) {
        let locate = |n: usize| (origin.0 + usize::from(positions[n].0), origin.1 + usize::from(positions[n].1));
        let mut remaining = last.map_or(positions.len(), |last| last + 1);
        while remaining > 0 && self.context_bins_left >= 4 {
            remaining -= 1;
            let (x, y) = locate(remaining);
            let is_last = last == Some(remaining);
            let implied = is_last || (remaining == 0 && flagged && found.is_empty());
            let magnitude = if implied || self.significance(x, y) { self.first_pass_level(x, y, is_last) } else { 0 };
            self.note(found, (x, y), remaining, magnitude);
        }
        let range = self.range;
        // FFmpeg overflows 32 bits when a scaling list meets larger levels at a high QP.
        let largest = if self.c.is_portable() && self.header.scaling_lists.is_some() { 2047 } else { range.max() };
        let largest = largest >> u32::from(self.header.dep_quant);
        for coefficient in found.iter_mut().filter(|coefficient| coefficient.magnitude >= 4) {
            let rice = self.templates.rice_parameter(coefficient.x, coefficient.y, 4);
            let most = (largest - coefficient.magnitude) / 2;
            let rest = 2 * self.c.element("abs_remainder", 0..=most, |c, wanted| c.rice_bins(rice, range, wanted));
            self.templates.add_rest(coefficient.x, coefficient.y, rest);
            coefficient.magnitude += rest;
        }
        for n in (0..remaining).rev() {
            let (x, y) = locate(n);
            let rice = self.templates.rice_parameter(x, y, 0);
            let zero_code = if self.state < 2 { 1 } else { 2 } << rice;
            let code = self.c.element("dec_abs_level", 0..=largest, |c, wanted| c.rice_bins(rice, range, wanted));
            let magnitude = if code == zero_code { 0 } else { code + i32::from(code < zero_code) };
            self.templates.add_rest(x, y, magnitude);
            self.note(found, (x, y), n, magnitude);
        }
    }

    #[inline(always)]
    fn note(&mut self, found: &mut Significants, (x, y): (usize, usize), scan_index: usize, magnitude: i32) {
        if magnitude != 0 {
            found.push(Significant { x, y, scan_index, magnitude, odd_quantiser: self.state > 1 });
        }
        if self.header.dep_quant {
            self.state = NEXT_QUANTISER_STATE[self.state & 3][magnitude as usize & 1].into();
        }
    }

    #[inline(always)]
    fn significance(&mut self, x: usize, y: usize) -> bool {
        let activity = self.templates.first_pass(x, y).0.div_ceil(2).min(3);
        let (set, diagonal) = (self.state.saturating_sub(1), x + y);
        let base = if self.chroma {
            36 + 8 * set + 4 * usize::from(diagonal < 2)
        } else {
            12 * set + 4 * (usize::from(diagonal < 2) + usize::from(diagonal < 5))
        };
        self.context_bins_left -= 1;
        self.c.flag(Ctx::SigCoeffFlag, base + activity)
    }

    /// `AbsLevelPass1` of a significant coefficient.
    #[inline(always)]
    fn first_pass_level(&mut self, x: usize, y: usize, is_last: bool) -> i32 {
        let (sum, count) = self.templates.first_pass(x, y);
        let diagonal = x + y;
        let zone = usize::from(diagonal == 0)
            + if self.chroma { 0 } else { usize::from(diagonal < 3) + usize::from(diagonal < 10) };
        let ctx_inc = 21 * usize::from(self.chroma) + if is_last { 0 } else { 1 + (sum - count).min(4) + 5 * zone };
        let mut level = 1;
        self.context_bins_left -= 1;
        if self.c.flag(Ctx::AbsLevelGtxFlag, ctx_inc) {
            self.context_bins_left -= 2;
            level += 1 + i32::from(self.c.flag(Ctx::ParLevelFlag, ctx_inc));
            level += 2 * i32::from(self.c.flag(Ctx::AbsLevelGtxFlag, 32 + ctx_inc));
        }
        self.templates.add_first_pass(x, y, level);
        level
    }

    /// Codes the signs and hands over each `TransCoeffLevel`.
    #[inline]
    fn signs(&mut self, found: &[Significant], mut store: impl FnMut(&Significant, Coefficient)) -> Coded<()> {
        let (Some(highest), Some(lowest)) = (found.first(), found.last()) else { return Ok(()) };
        let hidden = self.header.sign_data_hiding && highest.scan_index - lowest.scan_index > 3;
        let mut sum = 0;
        for coefficient in found {
            sum += coefficient.magnitude;
            let negative = if hidden && coefficient.scan_index == lowest.scan_index {
                sum % 2 == 1
            } else {
                self.c.bypass_flag("coeff_sign_flag")
            };
            let magnitude =
                (coefficient.magnitude << u32::from(self.header.dep_quant)) - i32::from(coefficient.odd_quantiser);
            store(coefficient, checked_level(magnitude, negative, self.range)?);
        }
        Ok(())
    }
}

#[inline(always)]
pub fn checked_level(magnitude: i32, negative: bool, range: TransformRange) -> Coded<Coefficient> {
    let level = if negative { -magnitude } else { magnitude };
    require_range("TransCoeffLevel", level.into(), range.min().into(), range.max().into())?;
    Ok(level)
}
