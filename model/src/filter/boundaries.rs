//! The lines that the filters may not read across.

use arrayvec::ArrayVec;
use enumset::EnumSet;

use super::{FilterCtu, LoopFilter};
use crate::geometry::{Component, LumaRect};
use crate::observe::{Boundary, FilterRegion, Side};

/// A part of a CTU between virtual boundaries.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub area: LumaRect,
    /// By [`Side`].
    closed_by: [EnumSet<Boundary>; 4],
}

impl Region {
    /// The area, and enough for any filter beyond each side that is open.
    pub fn readable(&self) -> LumaRect {
        let margin = |side: Side| if self.closed_by[side as usize].is_empty() { 8 } else { 0 };
        let [top, bottom, left, right] = [Side::Top, Side::Bottom, Side::Left, Side::Right].map(margin);
        LumaRect::new(self.area.x - left, self.area.y - top, left + self.area.w + right, top + self.area.h + bottom)
    }
}

/// [`Boundary::Virtual`], if one of `positions` is `at`.
#[inline]
pub(super) fn virtual_at(positions: &[i32], at: i32) -> EnumSet<Boundary> {
    positions.contains(&at).then_some(Boundary::Virtual).into_iter().collect()
}

impl LoopFilter<'_> {
    /// What keeps the filters of one slice and tile from reading another. The other subpicture has no say in it.
    pub(super) fn boundaries_between(&self, (slice, tile): (u16, u16), other: (u16, u16)) -> EnumSet<Boundary> {
        if (slice, tile) == other {
            return EnumSet::empty();
        }
        let subpictures = [slice, other.0].map(|slice| self.slices[usize::from(slice)].header.subpicture);
        let filters_across_subpicture = self.layout.sps.subpictures.list[subpictures[0]].filter_across;
        let closed = [
            (Boundary::Tile, tile != other.1 && !self.layout.filter_across_tiles),
            (Boundary::Slice, slice != other.0 && !self.layout.filter_across_slices),
            (Boundary::Subpicture, subpictures[0] != subpictures[1] && !filters_across_subpicture),
        ];
        closed.into_iter().filter_map(|(boundary, closed)| closed.then_some(boundary)).collect()
    }

    pub(super) fn regions(&self, ctu: &FilterCtu<'_>) -> impl Iterator<Item = Region> + use<> {
        // Along one axis: each span's start and length, and what closes its two ends.
        let spans = |start: i32, end: i32, positions: &[i32], ends: [EnumSet<Boundary>; 2]| {
            let inner = positions.iter().copied().filter(|at| (start + 1..end).contains(at));
            let cuts: ArrayVec<i32, 5> = [start].into_iter().chain(inner).chain([end]).collect();
            let closed = |at: i32, edge: i32, at_edge| {
                virtual_at(positions, at) | if at == edge { at_edge } else { EnumSet::empty() }
            };
            let span =
                |cut: &[i32]| (cut[0], cut[1] - cut[0], closed(cut[0], start, ends[0]), closed(cut[1], end, ends[1]));
            cuts.windows(2).map(span).filter(|span| span.1 > 0).collect::<ArrayVec<_, 4>>()
        };
        let (area, around) = (ctu.area, ctu.closed_by);
        let columns = spans(area.x, area.right(), &self.virtual_boundaries.x, [around[1][0], around[1][2]]);
        let rows = spans(area.y, area.bottom(), &self.virtual_boundaries.y, [around[0][1], around[2][1]]);
        rows.into_iter().flat_map(move |(y, h, top, bottom)| {
            columns.clone().into_iter().map(move |(x, w, left, right)| Region {
                area: LumaRect::new(x, y, w, h),
                closed_by: [top, bottom, left, right],
            })
        })
    }

    pub(super) fn describe_region(&self, region: Region, component: Component) -> FilterRegion {
        FilterRegion { component, area: self.in_plane(region.area, component), closed_by: region.closed_by }
    }
}
