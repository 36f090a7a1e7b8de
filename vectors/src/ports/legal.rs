//! The legal values of a field, and the bins that they fall into.

use std::fmt;

use hw266_model::PictureFormat;

use crate::layout::{Channel, Field, Kind};

/// A coverpoint has at most one bin for each bit of a [`Bins`].
pub(super) type Bins = u128;

/// The values that a field can have in H.266.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Legal {
    /// Every value of a flag or a choice, or of a sample at the greatest bit depth.
    Any,
    /// A bin for each value from the first to the second.
    Each(i64, i64),
    /// The same for several ranges.
    Among(&'static [(i64, i64)]),
    /// A bin for each end of the range, and one for the values of each sign and bit length between them.
    Range(i64, i64),
    /// The same without bins for the ends.
    Magnitudes(i64, i64),
    /// A bin for 0, and one for the values of each sign.
    Signs,
    /// So many flags across the lanes, each with a bin for 0 and one for 1.
    Flags(u32),
    ChromaFormat,
    BitDepth,
    /// Each `qP` from this one up to that of the greatest bit depth.
    Qp(i64),
    /// A number with the range of a sample.
    SampleValue,
    /// A sample that may have lost its low bits: 0, or by its bit length from this value on.
    RoundedSample(i64),
    /// A column of the picture: 0, or by its bit length from this one on.
    Column(i64),
    Row(i64),
    /// A side of the picture.
    Width,
    Height,
    /// The field holds a beat of this channel.
    Beat(&'static Channel),
}

/// The values of one bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub least: i64,
    pub greatest: i64,
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { least, greatest } = self;
        if least == greatest { least.fmt(f) } else { write!(f, "{least}..{greatest}") }
    }
}

pub(crate) fn greatest_qp(bit_depth: i64) -> i64 {
    63 + 6 * (bit_depth - 8)
}

/// The bins of a field in rising order, for pictures of at most `limits`. Flag `i` has the bins `2 i` and `2 i + 1`.
pub(super) fn spans(field: &Field, limits: PictureFormat) -> Vec<Span> {
    let (bit_depth, width, height) = (i64::from(limits.bit_depth), i64::from(limits.width), i64::from(limits.height));
    // The last bin has room for the smallest CTU.
    let position = |step, side: i64| [each(0, 0), magnitudes(step, side - 32)].concat();
    match (field.legal, field.kind) {
        (Legal::Any, Kind::Reserved) | (Legal::Beat(_), _) => Vec::new(),
        (Legal::Any, Kind::Choice(names)) => each(0, names.len() as i64 - 1),
        (Legal::Any, Kind::Sample) | (Legal::SampleValue, _) => with_ends(0, (1 << bit_depth) - 1),
        (Legal::Any, _) => {
            assert_eq!(field.bits, 1, "the layout does not declare the legal values of {}", field.name);
            each(0, 1)
        }
        (Legal::Each(least, greatest), _) => each(least, greatest),
        (Legal::Among(ranges), _) => ranges.iter().flat_map(|&(least, greatest)| each(least, greatest)).collect(),
        (Legal::Range(least, greatest), _) => with_ends(least, greatest),
        (Legal::Magnitudes(least, greatest), _) => magnitudes(least, greatest),
        (Legal::Signs, _) => {
            let limit = 1 << (field.bits - 1);
            [(-limit, -1), (0, 0), (1, limit - 1)].map(|(least, greatest)| Span { least, greatest }).into()
        }
        (Legal::Flags(count), _) => each(0, 2 * i64::from(count) - 1),
        (Legal::ChromaFormat, _) => each(0, limits.chroma as i64),
        (Legal::BitDepth, _) => each(8, bit_depth),
        (Legal::Qp(least), _) => each(least, greatest_qp(bit_depth)),
        (Legal::RoundedSample(least), _) => [each(0, 0), magnitudes(least, (1 << bit_depth) - 1)].concat(),
        (Legal::Column(step), _) => position(step, width),
        (Legal::Row(step), _) => position(step, height),
        (Legal::Width, _) => magnitudes(8, width),
        (Legal::Height, _) => magnitudes(8, height),
    }
}

pub(super) fn each(least: i64, greatest: i64) -> Vec<Span> {
    (least..=greatest).map(|value| Span { least: value, greatest: value }).collect()
}

fn with_ends(least: i64, greatest: i64) -> Vec<Span> {
    [each(least, least), magnitudes(least + 1, greatest - 1), each(greatest, greatest)].concat()
}

pub(super) fn magnitudes(mut least: i64, greatest: i64) -> Vec<Span> {
    let mut spans = Vec::new();
    while least <= greatest {
        let end = match least {
            ..0 => -(1 << (-least).ilog2()),
            0 => 0,
            _ => (2 << least.ilog2()) - 1,
        };
        spans.push(Span { least, greatest: end.min(greatest) });
        least = end + 1;
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_bins_for_its_ends_and_for_each_sign_and_bit_length() {
        let names: Vec<_> = with_ends(-8, 9).iter().map(Span::to_string).collect();
        assert_eq!(names, ["-8", "-7..-4", "-3..-2", "-1", "0", "1", "2..3", "4..7", "8", "9"]);
    }
}
