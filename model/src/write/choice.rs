//! The questions that a writer asks.

use std::ops::RangeInclusive;

use crate::geometry::LumaRect;

/// Supplies the value of each syntax element that can have more than one.
pub trait Chooser {
    /// A value in `choice.range`. One outside it is replaced by the nearest inside.
    fn choose(&mut self, choice: &Choice) -> i32;

    /// A picture is about to be drawn, so this is a moment to change habits.
    fn begin_picture(&mut self) {}
}

/// A value to be chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The syntax element, or one of the few choices that have no element of their own.
    pub name: &'static str,
    /// The values that are legal here; at least two.
    pub range: RangeInclusive<i32>,
    /// In slice data, the CTU, tree node or coding unit that the choice is about.
    pub block: Option<LumaRect>,
}

impl Choice {
    pub(crate) fn new(name: &'static str, range: RangeInclusive<i32>) -> Self {
        Self { name, range, block: None }
    }

    pub(crate) fn about(self, block: LumaRect) -> Self {
        Self { block: Some(block), ..self }
    }

    pub(crate) fn put_to(&self, chooser: &mut dyn Chooser) -> i32 {
        let (min, max) = (*self.range.start(), *self.range.end());
        if min < max { chooser.choose(self).clamp(min, max) } else { min }
    }
}
