//! The arithmetic encoding engine, fed by a chooser.

use std::ops::RangeInclusive;

use super::{BinCoder, Contexts, Ctx};
use crate::error::Coded;
use crate::geometry::LumaRect;
use crate::write::{Choice, Chooser};

pub struct BinWriter<'a> {
    chooser: &'a mut dyn Chooser,
    portable: bool,
    narrowed: Option<RangeInclusive<i32>>,
    block: LumaRect,
    contexts: Contexts,
    range: u32,
    /// The lower end of the interval, as a binary fraction with one entry a bit. Its last 9 bits match `range`.
    low: Vec<bool>,
    /// The finished substreams.
    pub substreams: Vec<Vec<bool>>,
    pub bins: u64,
}

const RANGE_BITS: usize = 9;

impl<'a> BinWriter<'a> {
    pub fn new(chooser: &'a mut dyn Chooser, portable: bool) -> Self {
        Self {
            chooser,
            portable,
            narrowed: None,
            block: LumaRect::default(),
            contexts: Contexts::default(),
            range: 510,
            low: vec![false; RANGE_BITS],
            substreams: Vec::new(),
            bins: 0,
        }
    }

    fn raise_low(&mut self, mut amount: u32) {
        for bit in self.low.iter_mut().rev() {
            if amount == 0 {
                break;
            }
            amount += u32::from(*bit);
            *bit = amount & 1 != 0;
            amount >>= 1;
        }
    }
}

impl BinCoder for BinWriter<'_> {
    const WRITES: bool = true;

    fn contexts(&mut self) -> &mut Contexts {
        &mut self.contexts
    }

    fn decision(&mut self, ctx: Ctx, ctx_inc: usize, wanted: bool) -> bool {
        let estimate = self.contexts.get(ctx, ctx_inc);
        let (most_probable, small_range) = estimate.split(self.range);
        estimate.adapt(wanted);
        self.range -= small_range;
        if wanted != most_probable {
            self.raise_low(self.range);
            self.range = small_range;
        }
        while self.range < 256 {
            self.range <<= 1;
            self.low.push(false);
        }
        self.bins += 1;
        wanted
    }

    fn bypass_bits(&mut self, count: u32, wanted: u32) -> u32 {
        for shift in (0..count).rev() {
            self.low.push(false);
            self.raise_low(self.range * (wanted >> shift & 1));
        }
        self.bins += u64::from(count);
        (u64::from(wanted) & ((1 << count) - 1)) as u32
    }

    fn end_substream(&mut self, _name: &'static str) -> Coded<()> {
        // The terminating bin takes the top two values of the range; the odd one of them ends in the stop bit.
        self.raise_low(self.range - 2);
        self.raise_low(u32::from(self.low.last() == Some(&false)));
        self.substreams.push(std::mem::replace(&mut self.low, vec![false; RANGE_BITS]));
        self.range = 510;
        self.bins += 1;
        Ok(())
    }

    fn choose(&mut self, name: &'static str, legal: RangeInclusive<i32>) -> i32 {
        let narrowed = self.narrowed.take().unwrap_or(legal.clone());
        let within = |value: &i32| *value.clamp(legal.start(), legal.end());
        Choice::new(name, within(narrowed.start())..=within(narrowed.end())).about(self.block).put_to(self.chooser)
    }

    fn writing(&mut self, range: RangeInclusive<i32>) -> &mut Self {
        self.narrowed = Some(range);
        self
    }

    fn is_portable(&self) -> bool {
        self.portable
    }

    fn locate(&mut self, block: LumaRect) {
        self.block = block;
    }
}
