//! The adaptive loop filter over a CTU row, with the padding at boundaries that it may not cross.

use std::sync::LazyLock;

use arrayvec::ArrayVec;

use super::{LoopFilter, Site, Strip};
use crate::fast;
use crate::geometry::{Component, LumaRect};
use crate::kernels::alf::{AlfWindow, MARGIN};
use crate::plane::{Frame, Sample, View, ViewMut};
use crate::syntax::header::AlfFilter;
use crate::tables::alf::{CLASS_TO_FILTER, FIXED_FILTERS};

static FIXED_SETS: LazyLock<[[AlfFilter<12>; 25]; 16]> = LazyLock::new(|| {
    let filter = |index: u8| AlfFilter { coefficients: FIXED_FILTERS[usize::from(index)], clip_indices: [0; 12] };
    CLASS_TO_FILTER.map(|set| set.map(filter))
});

/// A part of a CTU between virtual boundaries, and the larger area that its filters may read.
#[derive(Clone, Copy)]
struct Region {
    area: LumaRect,
    readable: LumaRect,
}

impl LoopFilter<'_> {
    pub(super) fn adaptive_loop_filter(
        &self,
        sites: &[Site<'_>],
        frame: &mut Frame,
        input: &mut [Strip; 3],
        scratch: &mut [Sample],
    ) {
        let format = self.layout.format.chroma;
        for &component in format.components() {
            let is_touched = |site: &Site<'_>| {
                let choice = site.ctu.alf;
                choice.filter[component.index()].is_some() || choice.cross_component != [None; 2]
            };
            if sites.iter().any(is_touched) {
                input[component.index()].take(&frame[component], self.row_in_plane(sites, component));
            }
        }
        for site in sites.iter().filter(|site| site.slice.header.alf.enabled) {
            let (choice, filters) = (site.ctu.alf, &site.slice.header.alf);
            for region in self.regions(site) {
                for (i, component) in [Component::Cb, Component::Cr].into_iter().enumerate() {
                    if let Some(alternative) = choice.filter[component.index()] {
                        let mut block = frame[component].view_mut(self.in_plane(region.area, component));
                        let filter = &filters.chroma[i][usize::from(alternative)];
                        fast::alf_chroma(&self.window(site, region, component, input, scratch), filter, &mut block);
                    }
                }
                if choice.filter[0].is_none() && choice.cross_component == [None; 2] {
                    continue;
                }
                let luma = self.window(site, region, Component::Y, input, scratch);
                if let Some(set) = choice.filter[0].map(usize::from) {
                    let filters: &[_] = set
                        .checked_sub(FIXED_SETS.len())
                        .map_or_else(|| &FIXED_SETS[set][..], |aps| &filters.luma[aps]);
                    let mut block = frame[Component::Y].view_mut(self.in_plane(region.area, Component::Y));
                    fast::alf_luma(&luma, filters, &mut block);
                }
                for (i, component) in [Component::Cb, Component::Cr].into_iter().enumerate() {
                    if let Some(index) = choice.cross_component[i] {
                        let mut block = frame[component].view_mut(self.in_plane(region.area, component));
                        fast::cc_alf(
                            &luma,
                            &filters.cross_component[i][usize::from(index)],
                            format.log2_subsampling(component),
                            &mut block,
                        );
                    }
                }
            }
        }
    }

    fn regions(&self, site: &Site<'_>) -> impl Iterator<Item = Region> {
        // Along one axis: each span, and how far beyond its two ends it may read.
        let spans = |start: i32, end: i32, boundaries: &[i32], open: [bool; 2]| {
            let inner = boundaries.iter().copied().filter(|at| (start + 1..end).contains(at));
            let cuts: ArrayVec<i32, 5> = [start].into_iter().chain(inner).chain([end]).collect();
            let beyond = |at: i32, open: bool| if open && !boundaries.contains(&at) { 8 } else { 0 };
            let span = |cut: &[i32]| (cut[0], cut[1] - cut[0], beyond(cut[0], open[0]), beyond(cut[1], open[1]));
            cuts.windows(2).map(span).filter(|span| span.1 > 0).collect::<ArrayVec<_, 4>>()
        };
        let (area, open) = (site.area, site.open);
        let columns = spans(area.x, area.right(), &self.virtual_boundaries.x, [open[1][0], open[1][2]]);
        let rows = spans(area.y, area.bottom(), &self.virtual_boundaries.y, [open[0][1], open[2][1]]);
        rows.into_iter().flat_map(move |(y, h, above, below)| {
            columns.clone().into_iter().map(move |(x, w, left, right)| Region {
                area: LumaRect::new(x, y, w, h),
                readable: LumaRect::new(x - left, y - above, left + w + right, above + h + below),
            })
        })
    }

    fn window<'w>(
        &self,
        site: &Site<'_>,
        region: Region,
        component: Component,
        input: &'w [Strip; 3],
        scratch: &'w mut [Sample],
    ) -> AlfWindow<'w> {
        let (block, readable) = (self.in_plane(region.area, component), self.in_plane(region.readable, component));
        let around = block.grown(MARGIN as i32);
        // A raster-scan slice can hold both sides of a corner and still not the CTU between them.
        let closed_top_left = !site.open[0][0] && region.readable.x < site.area.x && region.readable.y < site.area.y;
        let closed_bottom_right = !site.open[2][2]
            && region.readable.right() > site.area.right()
            && region.readable.bottom() > site.area.bottom();
        let samples = if closed_top_left || closed_bottom_right {
            let (width, height) = (around.w as usize, around.h as usize);
            let mut padded = ViewMut::packed(scratch, width, height);
            input[component.index()].copy_padded(around, readable, &mut padded);
            for y in 0..MARGIN {
                if closed_top_left {
                    let edge = padded.row(y)[MARGIN];
                    padded.row(y)[..MARGIN].fill(edge);
                }
                if closed_bottom_right {
                    let edge = padded.row(height - 1 - y)[width - 1 - MARGIN];
                    padded.row(height - 1 - y)[width - MARGIN..].fill(edge);
                }
            }
            View::packed(scratch, width, height)
        } else {
            input[component.index()].padded_view(around, readable, scratch)
        };
        let whole_ctu = LumaRect { h: self.layout.sps.ctb_size(), ..site.area };
        let boundary = self.in_plane(whole_ctu, component).bottom() - if component.is_chroma() { 2 } else { 4 };
        AlfWindow { samples: samples.signed(), boundary: boundary - block.y, bit_depth: self.layout.format.bit_depth }
    }
}
