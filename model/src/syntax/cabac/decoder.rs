//! The arithmetic decoding engine.

use std::hint::select_unpredictable;

use super::{BinCoder, Contexts, Ctx};
use crate::error::{Coded, Violation, require};
use crate::jobs::work::Bins;

pub struct BinReader<'a> {
    data: &'a [u8],
    /// The next byte to fetch. Past the end of the data, zeros are fetched.
    next: usize,
    range: u32,
    /// `ivlOffset`, followed by `spare` bits that are fetched but not yet consumed.
    window: u64,
    spare: u32,
    contexts: Contexts,
    bins: Bins,
}

impl<'a> BinReader<'a> {
    /// A reader at byte `start` of `data`.
    pub fn new(data: &'a [u8], start: usize) -> Self {
        let (contexts, bins) = Default::default();
        let mut reader = Self { data, next: 0, range: 0, window: 0, spare: 0, contexts, bins };
        reader.restart(start);
        reader
    }

    /// Bits of the data consumed so far.
    pub fn position(&self) -> usize {
        self.next * 8 - self.spare as usize
    }

    /// `ivlCurrRange` and `ivlOffset`.
    pub fn interval(&self) -> (u32, u32) {
        (self.range, (self.window >> self.spare) as u32)
    }

    /// The value that a terminating bin would have now.
    pub fn terminates(&self) -> bool {
        self.window >= u64::from(self.range - 2) << self.spare
    }

    fn restart(&mut self, start: usize) {
        (self.next, self.range, self.window, self.spare) = (start, 510, 0, 0);
        self.consume(9);
        // Offsets of 510 and 511 are forbidden; taken as they are, they would outgrow the window.
        self.window = self.window.min((510 << self.spare) - 1);
    }

    /// Moves up to 16 bits into the offset.
    #[inline(always)]
    fn consume(&mut self, bits: u32) {
        if self.spare < bits {
            self.fetch();
        }
        self.spare -= bits;
    }

    /// Up to 16 bypass bins at once: bin after bin, they are the long division of the offset by the range.
    #[inline(always)]
    fn divide(&mut self, bins: u32) -> u32 {
        self.consume(bins);
        let quotient = (self.window >> self.spare) as u32 / self.range;
        self.window -= u64::from(quotient * self.range) << self.spare;
        quotient
    }

    #[inline(never)]
    fn fetch(&mut self) {
        let rest = self.data.get(self.next..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| *rest.get(i).unwrap_or(&0)));
        self.window = (self.window << 32) | u64::from(u32::from_be_bytes(word));
        self.spare += 32;
        self.next += 4;
    }
}

impl BinCoder for BinReader<'_> {
    fn contexts(&mut self) -> &mut Contexts {
        &mut self.contexts
    }

    #[inline(always)]
    fn decision(&mut self, ctx: Ctx, ctx_inc: usize, _wanted: bool) -> bool {
        self.bins.context = self.bins.context.wrapping_add(1);
        let estimate = self.contexts.get(ctx, ctx_inc);
        let (most_probable, small_range) = estimate.split(self.range);
        let large_range = self.range - small_range;
        let threshold = u64::from(large_range) << self.spare;
        let surprise = self.window >= threshold;
        let bin = most_probable != surprise;
        estimate.adapt(bin);
        self.window -= select_unpredictable(surprise, threshold, 0);
        let range = select_unpredictable(surprise, small_range, large_range);
        let shift = range.leading_zeros() - 23;
        self.range = range << shift;
        self.consume(shift);
        bin
    }

    #[inline(always)]
    fn bypass_bits(&mut self, count: u32, _wanted: u32) -> u32 {
        self.bins.bypass = self.bins.bypass.wrapping_add(count);
        match count {
            0 => 0,
            1 => {
                self.consume(1);
                let threshold = u64::from(self.range) << self.spare;
                let bin = self.window >= threshold;
                self.window -= select_unpredictable(bin, threshold, 0);
                bin.into()
            }
            2..=16 => self.divide(count),
            _ => self.divide(count - 16) << 16 | self.divide(16),
        }
    }

    fn end_substream(&mut self, _name: &'static str) -> Coded<()> {
        self.check_supply()?;
        // The last bit that the engine has consumed is the 1 that comes before the alignment zeros.
        let last = self.position() - 1;
        let ends = self.terminates() && self.data[last / 8] << (last % 8) == 0x80;
        require(ends, "the slice data does not end with the last CTU of its slice, tile or row: it is damaged")?;
        self.restart(last / 8 + 1);
        Ok(())
    }

    fn take_bins(&mut self) -> Bins {
        std::mem::take(&mut self.bins)
    }

    fn check_supply(&self) -> Coded<()> {
        if self.position() > self.data.len() * 8 { Err(Violation::Truncated("slice_data").into()) } else { Ok(()) }
    }
}
