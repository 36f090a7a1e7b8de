//! Weighted ranges of values, as a recipe gives them.

use std::ops::RangeInclusive;

/// One end of a span.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    At(i32),
    /// The least value that is legal where the choice is made.
    Min,
    Max,
}

/// `7`, `-3..3`, `8..max` or `min`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(End, End);

impl Span {
    pub fn only(value: i32) -> Self {
        Self(End::At(value), End::At(value))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let end = |text: &str| match text.trim() {
            "min" => Some(End::Min),
            "max" => Some(End::Max),
            number => number.parse().ok().map(End::At),
        };
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let span = Self(end(first)?, end(last)?);
        (!span.ends(&(i32::MIN..=i32::MAX)).is_empty()).then_some(span)
    }

    pub fn ends(self, legal: &RangeInclusive<i32>) -> RangeInclusive<i32> {
        let value = |end| match end {
            End::At(value) => value,
            End::Min => *legal.start(),
            End::Max => *legal.end(),
        };
        value(self.0)..=value(self.1)
    }

    /// The legal values in the span, if there are any.
    pub fn within(self, legal: &RangeInclusive<i32>) -> Option<RangeInclusive<i32>> {
        let ends = self.ends(legal);
        Some(*ends.start().max(legal.start())..=*ends.end().min(legal.end())).filter(|common| !common.is_empty())
    }
}

/// Spans with their weights, which are positive. There is at least one.
pub type Distribution = Vec<(Span, u32)>;
