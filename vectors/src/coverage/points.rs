//! The bins of inter prediction and of the loop filters: which there are, and their names.

use std::fmt;

use hw266_model::Component::{self, Cb, Cr, Y};
use hw266_model::observe::{Boundary, EdgeFilter, MergeCandidate, Side};

use super::Group;

/// Cb stands for both chroma components where they share their logic.
const LUMA_AND_CHROMA: [Component; 2] = [Y, Cb];
pub const SIDES: [Side; 4] = [Side::Top, Side::Bottom, Side::Left, Side::Right];

/// What a unit does with its merge candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum MergeMode {
    Regular,
    Mmvd,
    Ciip,
    Gpm,
    Subblock,
    Ibc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Filter {
    Deblocking,
    Sao,
    Alf,
    CcAlf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Direction {
    Vertical,
    Horizontal,
}

/// A case of padding that has a bin for each side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum PaddingCase {
    WhollyOutside,
    Resampled,
    WrapAround,
}

/// One bin. Pairs of a deblocking edge are P, then Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    /// With whether the neighbours to the left and above are intra.
    CiipWeight(Component, [bool; 2]),
    Merge(MergeMode, MergeCandidate),
    Strength(Component, Direction, u8),
    MaxLengths(Component, Direction, [usize; 2]),
    Decision(Component, Direction, Option<(EdgeFilter, [usize; 2])>),
    /// A filter ran, and left this side alone.
    PaletteSide(Component, Direction, usize),
    /// `SaoEoClass` or band offsets, and which offset changed a sample.
    SaoOffset(Component, Option<u8>, usize),
    /// `filtIdx` and `transposeIdx`.
    AlfClass(u8, u8),
    /// A side that only this boundary closes, so that no other can hide a fault.
    Closed(Filter, Component, Side, Boundary),
    VirtualInsideCtu(Filter, Component, Side),
    LineBuffer(Filter, Component),
    /// The top-left or the bottom-right one.
    ClosedCorner(Filter, Component, usize),
    /// Beyond one side, or beyond the two of a corner.
    Padding(Component, Boundary, Side, Option<Side>),
    PaddingCase(Component, PaddingCase, Side),
}

impl Point {
    /// Those that the standard allows.
    pub fn all() -> Vec<Self> {
        let mut points = Vec::new();
        for component in Component::ALL {
            let neighbours = [[false, false], [true, false], [false, true], [true, true]];
            points.extend(neighbours.map(|intra| Self::CiipWeight(component, intra)));
        }
        add_merge_candidates(&mut points);
        for direction in [Direction::Vertical, Direction::Horizontal] {
            Component::ALL.into_iter().for_each(|component| add_deblocking(&mut points, component, direction));
        }
        for component in Component::ALL {
            for class in [None, Some(0), Some(1), Some(2), Some(3)] {
                points.extend((0..4).map(|offset| Self::SaoOffset(component, class, offset)));
            }
        }
        points
            .extend((0..25).flat_map(|filter| (0..4).map(move |transposition| Self::AlfClass(filter, transposition))));
        for filter in [Filter::Deblocking, Filter::Sao, Filter::Alf] {
            LUMA_AND_CHROMA.into_iter().for_each(|component| add_boundaries(&mut points, filter, component));
        }
        add_boundaries(&mut points, Filter::CcAlf, Cb);
        LUMA_AND_CHROMA.into_iter().for_each(|component| add_padding(&mut points, component));
        points
    }

    pub fn group(self) -> Group {
        match self {
            Self::CiipWeight(..) => Group::Ciip,
            Self::Merge(..) => Group::Merge,
            Self::Strength(..) | Self::MaxLengths(..) | Self::Decision(..) | Self::PaletteSide(..) => Group::Deblocking,
            Self::SaoOffset(..) => Group::Sao,
            Self::AlfClass(..) => Group::Alf,
            Self::Closed(..) | Self::VirtualInsideCtu(..) | Self::LineBuffer(..) | Self::ClosedCorner(..) => {
                Group::Boundary
            }
            Self::Padding(..) | Self::PaddingCase(..) => Group::Padding,
        }
    }
}

/// The component whose bins `component` counts in, where Cb stands for both.
pub fn luma_or_chroma(component: Component) -> Component {
    if component == Cr { Cb } else { component }
}

fn add_merge_candidates(points: &mut Vec<Point>) {
    use MergeCandidate::*;
    let regular = [B1, A1, B0, A0, B2, Temporal, History, Zero, Pairwise];
    let subblock = [Temporal, InheritedLeft, InheritedAbove].into_iter().chain((1..=6).map(Constructed)).chain([Zero]);
    for (mode, candidates) in [
        (MergeMode::Regular, &regular[..]),
        // MMVD takes one of the first two entries, and the pairwise one follows those.
        (MergeMode::Mmvd, &regular[..regular.len() - 1]),
        (MergeMode::Ciip, &regular),
        (MergeMode::Gpm, &regular),
        (MergeMode::Subblock, &subblock.collect::<Vec<_>>()),
        // A zero block vector is never legal.
        (MergeMode::Ibc, &[A1, B1, History]),
    ] {
        points.extend(candidates.iter().map(|&candidate| Point::Merge(mode, candidate)));
    }
}

fn add_deblocking(points: &mut Vec<Point>, component: Component, direction: Direction) {
    let pairs = |lengths: &'static [usize]| lengths.iter().flat_map(move |&p| lengths.iter().map(move |&q| [p, q]));
    let mut max_lengths = vec![[1, 1]];
    let mut filters = vec![(EdgeFilter::Strong, [3, 3])];
    if component == Y {
        max_lengths.extend([[2, 2]].into_iter().chain(pairs(&[3, 5, 7])));
        filters.extend(pairs(&[1, 2]).map(|lengths| (EdgeFilter::Weak, lengths)));
        filters.extend(pairs(&[3, 5, 7]).skip(1).map(|lengths| (EdgeFilter::Long, lengths)));
    } else {
        max_lengths.push([3, 3]);
        filters.push((EdgeFilter::Weak, [1, 1]));
        // Only the line buffer above a CTU shortens one side.
        if direction == Direction::Horizontal {
            max_lengths.push([1, 3]);
            filters.push((EdgeFilter::Strong, [1, 3]));
        }
    }
    points.extend((0..=2).map(|strength| Point::Strength(component, direction, strength)));
    points.extend(max_lengths.into_iter().map(|lengths| Point::MaxLengths(component, direction, lengths)));
    points.extend(filters.into_iter().map(Some).chain([None]).map(|it| Point::Decision(component, direction, it)));
    points.extend((0..2).map(|side| Point::PaletteSide(component, direction, side)));
}

fn add_boundaries(points: &mut Vec<Point>, filter: Filter, component: Component) {
    // Deblocking takes each edge as the top or the left one of its block.
    let sides: &[Side] = if filter == Filter::Deblocking { &[Side::Top, Side::Left] } else { &SIDES };
    for &side in sides {
        let boundaries = [Boundary::Picture, Boundary::Subpicture, Boundary::Tile, Boundary::Slice, Boundary::Virtual];
        points.extend(boundaries.map(|boundary| Point::Closed(filter, component, side, boundary)));
        points.push(Point::VirtualInsideCtu(filter, component, side));
    }
    if matches!(filter, Filter::Alf | Filter::CcAlf) {
        points.push(Point::LineBuffer(filter, component));
        points.extend((0..2).map(|corner| Point::ClosedCorner(filter, component, corner)));
    }
}

fn add_padding(points: &mut Vec<Point>, component: Component) {
    for boundary in [Boundary::Picture, Boundary::Subpicture] {
        points.extend(SIDES.map(|side| Point::Padding(component, boundary, side, None)));
        for row in [Side::Top, Side::Bottom] {
            points
                .extend([Side::Left, Side::Right].map(|column| Point::Padding(component, boundary, row, Some(column))));
        }
    }
    for case in [PaddingCase::WhollyOutside, PaddingCase::Resampled] {
        points.extend(SIDES.map(|side| Point::PaddingCase(component, case, side)));
    }
    points.extend([Side::Left, Side::Right].map(|side| Point::PaddingCase(component, PaddingCase::WrapAround, side)));
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::CiipWeight(component, intra) => {
                let weight = ["1", "2 left", "2 above", "3"][usize::from(intra[0]) + 2 * usize::from(intra[1])];
                write!(f, "ciip {component} weight {weight}")
            }
            Self::Merge(mode, candidate) => write!(f, "candidate {mode} {candidate}"),
            Self::Strength(component, direction, strength) => {
                write!(f, "deblocking {component} {direction} bS {strength}")
            }
            Self::MaxLengths(component, direction, [p, q]) => {
                write!(f, "deblocking {component} {direction} max-length {p}+{q}")
            }
            Self::Decision(component, direction, Some((filter, [p, q]))) => {
                write!(f, "deblocking {component} {direction} {filter} {p}+{q}")
            }
            Self::Decision(component, direction, None) => write!(f, "deblocking {component} {direction} unfiltered"),
            Self::PaletteSide(component, direction, side) => {
                write!(f, "deblocking {component} {direction} palette {}", ["P", "Q"][side])
            }
            Self::SaoOffset(component, Some(class), offset) => {
                write!(f, "sao {component} edge class {class} offset {offset}")
            }
            Self::SaoOffset(component, None, offset) => write!(f, "sao {component} band offset {offset}"),
            Self::AlfClass(filter, transposition) => write!(f, "alf class {filter} transpose {transposition}"),
            Self::Closed(filter, component, side, boundary) => {
                write!(f, "{boundary} boundary {filter} {component} {side}")
            }
            Self::VirtualInsideCtu(filter, component, side) => {
                write!(f, "virtual boundary {filter} {component} {side} inside a CTU")
            }
            Self::LineBuffer(filter, component) => write!(f, "line-buffer boundary {filter} {component}"),
            Self::ClosedCorner(filter, component, corner) => {
                write!(f, "corner boundary {filter} {component} {}", ["top-left", "bottom-right"][corner])
            }
            Self::Padding(component, boundary, side, None) => write!(f, "padding {component} {boundary} {side}"),
            Self::Padding(component, boundary, row, Some(column)) => {
                write!(f, "padding {component} {boundary} {row}-{column}")
            }
            Self::PaddingCase(component, case, side) => write!(f, "padding {component} {case} {side}"),
        }
    }
}
