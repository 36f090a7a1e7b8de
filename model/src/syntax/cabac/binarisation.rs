//! Syntax elements as strings of bins.

use std::ops::RangeInclusive;

use super::{BinCoder, Ctx};
use crate::geometry::log2;
use crate::kernels::TransformRange;

/// Each element method has a writer choose a value, codes its bins, and returns the value that the stream has.
pub trait Binarise: BinCoder {
    /// Has a writer write `value` next.
    #[inline(always)]
    fn wanting(&mut self, value: i32) -> &mut Self {
        self.writing(value..=value)
    }

    /// Has a writer's next flag be 0 unless `allowed`.
    #[inline(always)]
    fn only_if(&mut self, allowed: bool) -> &mut Self {
        self.writing(0..=i32::from(allowed))
    }

    /// An element that `bins` codes from the wanted value.
    #[inline(always)]
    fn element(
        &mut self,
        name: &'static str,
        legal: RangeInclusive<i32>,
        bins: impl FnOnce(&mut Self, i32) -> i32,
    ) -> i32 {
        let wanted = self.choose(name, legal);
        let value = bins(self, wanted);
        self.parsed(name, value);
        value
    }

    /// A flag that has the name of its contexts.
    #[inline(always)]
    fn flag(&mut self, ctx: Ctx, ctx_inc: usize) -> bool {
        self.flag_sharing(ctx.into(), ctx, ctx_inc)
    }

    #[inline(always)]
    fn flag_sharing(&mut self, name: &'static str, ctx: Ctx, ctx_inc: usize) -> bool {
        let wanted = self.choose(name, 0..=1) != 0;
        let flag = self.decision(ctx, ctx_inc, wanted);
        self.parsed(name, flag.into());
        flag
    }

    #[inline(always)]
    fn bypass_flag(&mut self, name: &'static str) -> bool {
        self.fixed_length(name, 1) != 0
    }

    #[inline(always)]
    fn fixed_length(&mut self, name: &'static str, bits: u32) -> i32 {
        self.element(name, 0..=(1 << bits) - 1, |c, wanted| c.bypass_bits(bits, wanted as u32) as i32)
    }

    /// Truncated unary; `context` gives each bin's context, or `None` for a bypass bin.
    #[inline(always)]
    fn unary(&mut self, name: &'static str, max: i32, context: impl Fn(usize) -> Option<(Ctx, usize)>) -> i32 {
        self.element(name, 0..=max, |c, wanted| c.unary_bins(max, wanted, context))
    }

    /// Truncated unary with only the first bin context coded.
    fn unary_with_first(&mut self, name: &'static str, max: i32, ctx: Ctx, ctx_inc: usize) -> i32 {
        self.unary(name, max, |bin| (bin == 0).then_some((ctx, ctx_inc)))
    }

    fn truncated_binary(&mut self, name: &'static str, max: i32) -> i32 {
        self.element(name, 0..=max, |c, wanted| {
            let bits = log2(max + 1);
            let short_codes = (2 << bits) - (max + 1);
            let long_code = wanted + short_codes;
            let prefix = c.bypass_bits(bits, if wanted < short_codes { wanted } else { long_code >> 1 } as u32) as i32;
            if prefix < short_codes {
                prefix
            } else {
                2 * prefix + c.bypass_bits(1, long_code as u32) as i32 - short_codes
            }
        })
    }

    /// Exp-Golomb of order `k`. A damaged stream can exceed `max`.
    fn exp_golomb(&mut self, name: &'static str, k: u32, max: i32) -> i32 {
        self.element(name, 0..=max, |c, wanted| c.exp_golomb_bins(k, wanted))
    }

    #[inline(always)]
    fn unary_bins(&mut self, max: i32, wanted: i32, context: impl Fn(usize) -> Option<(Ctx, usize)>) -> i32 {
        let mut value = 0;
        while value < max
            && match context(value as usize) {
                Some((ctx, ctx_inc)) => self.decision(ctx, ctx_inc, wanted > value),
                None => self.bypass_bits(1, (wanted > value).into()) != 0,
            }
        {
            value += 1;
        }
        value
    }

    fn exp_golomb_bins(&mut self, k: u32, wanted: i32) -> i32 {
        // No legal value has this long a prefix; the limit only keeps damaged data within an i32.
        const LONGEST_PREFIX: i32 = 20;
        self.limited_exp_golomb_bins(k, LONGEST_PREFIX, 0, wanted)
    }

    /// Exp-Golomb whose prefix ends at `max_prefix` ones, after which the suffix has `escape_bits`.
    fn limited_exp_golomb_bins(&mut self, k: u32, max_prefix: i32, escape_bits: u32, wanted: i32) -> i32 {
        let prefix = self.unary_bins(max_prefix, log2((wanted >> k) + 1) as i32, |_| None);
        let base = ((1 << prefix) - 1) << k;
        let bits = if prefix == max_prefix { escape_bits } else { prefix as u32 + k };
        base + self.bypass_bits(bits, (wanted - base) as u32) as i32
    }

    /// The bins of `abs_remainder` and `dec_abs_level`.
    #[inline]
    fn rice_bins(&mut self, rice: u32, range: TransformRange, wanted: i32) -> i32 {
        const MAX_PREFIX: i32 = 6;
        let prefix = self.unary_bins(MAX_PREFIX, wanted >> rice, |_| None);
        let base = prefix << rice;
        base + if prefix < MAX_PREFIX {
            self.bypass_bits(rice, wanted as u32) as i32
        } else {
            self.limited_exp_golomb_bins(rice + 1, 26 - range.log2 as i32, range.log2, (wanted - base).max(0))
        }
    }
}

impl<C: BinCoder> Binarise for C {}
