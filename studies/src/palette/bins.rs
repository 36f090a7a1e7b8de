//! Binary arithmetic coding. Syntax is written once against [`Bins`], and writes, reads or only counts.
//!
//! Each method takes the value that an encoder wants, and returns the value that was coded. A reader ignores the first.

use std::sync::LazyLock;

use strum::EnumCount;

use super::error::{Coded, require};

/// A syntax element of one bin.
#[derive(Clone, Copy, EnumCount)]
pub enum Flag {
    Split,
    Pixels,
    Packed,
    Merge,
    Above,
    Shared,
    Offset,
    Sign,
    Vertical,
    Significant,
    CopyAbove,
    Unmatched,
    Rectangle,
    Edge,
    Foreground,
    DeltaMerge,
    NewColour,
    Residual,
    Level,
}

/// A syntax element that is a number.
#[derive(Clone, Copy, EnumCount)]
pub enum Field {
    PaletteSize,
    Component,
    EntryStep,
    Index,
    IndexStep,
    DeltaTable,
    Distance,
    Length,
    Vector,
    Side,
    TableIndex,
    ColourStep,
    Level,
}

const CONTEXTS_PER_FLAG: usize = 32;
const SETS_PER_FIELD: usize = 9;
/// The leading one of a number is at one of so many places.
const PLACES: usize = 18;
/// The bins after the leading one form a tree of so many contexts. Those beyond it have none.
const NODES: usize = 128;
const FIRST_FIELD_CONTEXT: usize = Flag::COUNT * CONTEXTS_PER_FLAG;

const HALF: u16 = 1 << 15;
const LEAST_CHANCE: i32 = 64;
const SLOWEST_RATE: u16 = 96;

/// The units of cost in a bit.
pub const BIT: u64 = 256;

static COSTS: LazyLock<Vec<u16>> = LazyLock::new(|| {
    (0..=2048).map(|chance| (-(f64::from(chance.max(1)) / 2048.0).log2() * BIT as f64).round() as u16).collect()
});

#[derive(Clone, Copy)]
struct Context {
    /// The chance of a 0, in 65536ths.
    zero: u16,
    /// It moves by this fraction of the way to each bin, quickly at first.
    rate: u16,
}

impl Context {
    fn adapt(&mut self, bin: bool) {
        let (zero, goal) = (i32::from(self.zero), if bin { LEAST_CHANCE } else { (1 << 16) - LEAST_CHANCE });
        self.zero = (zero + (goal - zero) / i32::from(self.rate)) as u16;
        self.rate = SLOWEST_RATE.min(self.rate + 1);
    }
}

/// A point that a trial can go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    changes: usize,
    cost: u64,
}

/// A writer or a reader of bins. Without contexts, the bytes are just the bins, the first highest.
pub struct Bins<'a> {
    /// Empty if every bin is to cost one bit.
    contexts: Vec<Context>,
    low: u32,
    high: u32,
    /// A reader's bytes, and the last four that it took.
    input: Option<(&'a [u8], u32)>,
    overran: bool,
    output: Vec<u8>,
    on_trial: bool,
    costs: &'static [u16],
    cost: u64,
    changes: Vec<(u32, Context)>,
    /// Bins written or read.
    pub count: u64,
}

impl<'a> Bins<'a> {
    pub fn writer(has_contexts: bool) -> Self {
        let contexts = FIRST_FIELD_CONTEXT + Field::COUNT * SETS_PER_FIELD * PLACES * NODES;
        Self {
            contexts: vec![Context { zero: HALF, rate: 3 }; if has_contexts { contexts } else { 0 }],
            low: 0,
            high: u32::MAX,
            input: None,
            overran: false,
            output: Vec::new(),
            on_trial: false,
            costs: &COSTS,
            cost: 0,
            changes: Vec::new(),
            count: 0,
        }
    }

    pub fn reader(has_contexts: bool, bytes: &'a [u8]) -> Self {
        let mut reader = Self { input: Some((bytes, 0)), ..Self::writer(has_contexts) };
        (0..4).for_each(|_| reader.shift_byte());
        reader
    }

    /// The bytes that a writer wrote.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.output.extend(self.low.to_be_bytes());
        self.output
    }

    pub fn check_not_overrun(&self) -> Coded<()> {
        require(!self.overran, "a picture's data end before the picture does")
    }

    pub fn check_all_read(&self) -> Coded<()> {
        require(self.input.is_none_or(|(rest, _)| rest.is_empty()), "a picture's data go on after the picture")
    }

    /// On trial, bins are only counted, and what they do to the contexts can be undone.
    pub fn set_on_trial(&mut self, on_trial: bool) {
        self.on_trial = on_trial;
    }

    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), cost: self.cost }
    }

    pub fn cost_since(&self, mark: Mark) -> u64 {
        self.cost - mark.cost
    }

    pub fn undo(&mut self, mark: Mark) {
        for (index, before) in self.changes.drain(mark.changes..).rev() {
            self.contexts[index as usize] = before;
        }
        self.cost = mark.cost;
    }

    fn shift_byte(&mut self) {
        match &mut self.input {
            Some((rest, window)) => {
                let byte = rest.split_off_first();
                self.overran |= byte.is_none();
                *window = *window << 8 | u32::from(byte.copied().unwrap_or(0));
            }
            None => self.output.push((self.low >> 24) as u8),
        }
        (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
    }

    #[inline]
    fn code(&mut self, zero: u16, wanted: bool) -> bool {
        if self.on_trial {
            let chance = if wanted { zero.wrapping_neg() } else { zero };
            self.cost += u64::from(self.costs[usize::from(chance >> 5)]);
            return wanted;
        }
        let middle = self.low + ((u64::from(self.high - self.low) * u64::from(zero)) >> 16) as u32;
        let bin = self.input.map_or(wanted, |(_, window)| window > middle);
        (self.low, self.high) = if bin { (middle + 1, self.high) } else { (self.low, middle) };
        while (self.low ^ self.high) >> 24 == 0 {
            self.shift_byte();
        }
        self.count += 1;
        bin
    }

    pub fn bypass(&mut self, wanted: bool) -> bool {
        self.code(HALF, wanted)
    }

    #[inline]
    fn in_context(&mut self, index: usize, wanted: bool) -> bool {
        let Some(&context) = self.contexts.get(index) else { return self.bypass(wanted) };
        if self.on_trial {
            self.changes.push((index as u32, context));
        }
        let bin = self.code(context.zero, wanted);
        self.contexts[index].adapt(bin);
        bin
    }

    pub fn flag(&mut self, flag: Flag, context: usize, wanted: bool) -> bool {
        debug_assert!(context < CONTEXTS_PER_FLAG);
        self.in_context(flag as usize * CONTEXTS_PER_FLAG + context, wanted)
    }

    /// A number in `bits` bins without contexts, the highest first.
    pub fn plain(&mut self, bits: u32, wanted: usize) -> usize {
        (0..bits).rev().fold(0, |value, bit| value << 1 | usize::from(self.bypass(wanted >> bit & 1 == 1)))
    }

    /// A number in `bits` bins, the highest first.
    pub fn fixed(&mut self, field: Field, set: usize, bits: u32, wanted: usize) -> usize {
        for place in (0..bits as usize).rev() {
            let tree = tree(field, set, place);
            if self.in_context(tree, wanted >> place & 1 == 1) {
                return self.after_leading_one(tree, place, wanted);
            }
        }
        0
    }

    /// A number in the Exp-Golomb code of order 0: a 1 for each bit of the suffix, a 0, and the suffix.
    pub fn golomb(&mut self, field: Field, set: usize, wanted: usize) -> usize {
        let (biased, mut place) = (wanted.wrapping_add(1), 0);
        while place < PLACES - 1 && self.in_context(tree(field, set, place), biased >> place > 1) {
            place += 1;
        }
        self.after_leading_one(tree(field, set, place), place, biased) - 1
    }

    /// The magnitude in the Exp-Golomb code, and unless it is 0 a sign.
    pub fn signed(&mut self, field: Field, set: usize, wanted: i32) -> i32 {
        let magnitude = self.golomb(field, set, wanted.unsigned_abs() as usize) as i32;
        if magnitude != 0 && self.bypass(wanted < 0) { -magnitude } else { magnitude }
    }

    fn after_leading_one(&mut self, tree: usize, place: usize, wanted: usize) -> usize {
        (0..place).rev().fold(1, |value, bit| {
            let wanted = wanted >> bit & 1 == 1;
            let bin = if value < NODES { self.in_context(tree + value, wanted) } else { self.bypass(wanted) };
            value << 1 | usize::from(bin)
        })
    }
}

/// The context that says whether the leading one is at `place`. Those for the bits after it follow.
fn tree(field: Field, set: usize, place: usize) -> usize {
    debug_assert!(set < SETS_PER_FIELD && place < PLACES);
    FIRST_FIELD_CONTEXT + ((field as usize * SETS_PER_FIELD + set) * PLACES + place) * NODES
}
