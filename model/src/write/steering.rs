//! Keeping a chooser's answers consistent with what has been written before.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::{Choice, Chooser, pack};
use crate::error::Coded;
use crate::syntax::header::Fields;

enum Limit {
    Within(RangeInclusive<i32>),
    /// These values in turn, round and round.
    Each(Vec<i32>, usize),
}

/// A chooser with limits on header elements. A limit holds until it is replaced.
pub struct Steering<'a> {
    pub free: &'a mut dyn Chooser,
    /// Whether the stream keeps out of the corners of [`super::portability`].
    pub portable: bool,
    limits: HashMap<&'static str, Limit>,
}

impl<'a> Steering<'a> {
    pub fn new(free: &'a mut dyn Chooser) -> Self {
        Self { portable: Choice::new("portable", 0..=1).put_to(free) != 0, free, limits: HashMap::new() }
    }

    pub fn forget_limits(&mut self) {
        self.limits.clear();
    }

    /// Asks now, whatever the limit on `name`.
    pub fn pick(&mut self, name: &'static str, range: RangeInclusive<i32>) -> i32 {
        Choice::new(name, range).put_to(self.free)
    }

    pub fn pick_flag(&mut self, name: &'static str) -> bool {
        self.pick(name, 0..=1) != 0
    }

    pub fn pick_index(&mut self, name: &'static str, count: usize) -> usize {
        self.pick(name, 0..=count as i32 - 1) as usize
    }

    /// Asks now for an element that other choices depend on, and gives the same answer when the syntax gets to it.
    pub fn settle(&mut self, name: &'static str, range: RangeInclusive<i32>) -> i32 {
        let value = self.pick(name, range);
        self.fix(name, value);
        value
    }

    /// Asks now, within the limit on `name`.
    pub fn pick_within_limit(&mut self, name: &'static str, range: RangeInclusive<i32>) -> i32 {
        Choice::new(name, range).put_to(self)
    }

    pub fn limit(&mut self, name: &'static str, range: RangeInclusive<i32>) {
        self.limits.insert(name, Limit::Within(range));
    }

    pub fn fix(&mut self, name: &'static str, value: impl Into<i32>) {
        let value = value.into();
        self.limit(name, value..=value);
    }

    pub fn fix_each(&mut self, name: &'static str, values: Vec<i32>) {
        self.limits.insert(name, Limit::Each(values, 0));
    }

    /// The flag `name` may be 1 only if `allowed`.
    pub fn allow(&mut self, name: &'static str, allowed: bool) {
        self.limit(name, 0..=allowed.into());
    }

    /// The flag `name` must be 1 if `needed`.
    pub fn demand(&mut self, name: &'static str, needed: bool) {
        self.limit(name, needed.into()..=1);
    }

    /// Writes a syntax structure; gives what it means and its bytes.
    pub fn write<T>(&mut self, syntax: impl FnOnce(&mut Fields) -> Coded<T>) -> Coded<(T, Vec<u8>)> {
        let mut c = Fields::writer(Vec::new(), self);
        let meaning = syntax(&mut c)?;
        Ok((meaning, pack(&c.into_bits())))
    }
}

impl Chooser for Steering<'_> {
    fn choose(&mut self, choice: &Choice) -> i32 {
        let legal = |value: &i32| *value.clamp(choice.range.start(), choice.range.end());
        match self.limits.get_mut(choice.name) {
            None => self.free.choose(choice),
            Some(Limit::Within(range)) => {
                Choice::new(choice.name, legal(range.start())..=legal(range.end())).put_to(self.free)
            }
            Some(Limit::Each(values, given)) => {
                *given += 1;
                values[(*given - 1) % values.len()]
            }
        }
    }
}
