//! The adaptive loop filter over a CTU row, with the padding at boundaries that it may not cross.

use std::sync::LazyLock;

use super::boundaries::Region;
use super::{FilterCtu, LoopFilter, Strip, Watcher};
use crate::fast;
use crate::geometry::{Component, LumaRect};
use crate::kernels::alf::{AlfWindow, MARGIN};
use crate::kernels::alf_classes::Classifier;
use crate::observe::{AlfBlock, Observer};
use crate::plane::{Frame, Sample, View, ViewMut};
use crate::syntax::header::AlfFilter;
use crate::tables::alf::{CLASS_TO_FILTER, FIXED_FILTERS};

static FIXED_SETS: LazyLock<[[AlfFilter<12>; 25]; 16]> = LazyLock::new(|| {
    let filter = |index: u8| AlfFilter { coefficients: FIXED_FILTERS[usize::from(index)], clip_indices: [0; 12] };
    CLASS_TO_FILTER.map(|set| set.map(filter))
});

impl LoopFilter<'_> {
    pub(super) fn adaptive_loop_filter(
        &self,
        ctus: &[FilterCtu<'_>],
        frame: &mut Frame,
        input: &mut [Strip; 3],
        scratch: &mut [Sample],
        mut watcher: Watcher<'_>,
    ) {
        let format = self.layout.format.chroma;
        for &component in format.components() {
            let is_touched = |ctu: &FilterCtu<'_>| {
                let choice = ctu.syntax.alf;
                choice.filter[component.index()].is_some() || choice.cross_component != [None; 2]
            };
            if ctus.iter().any(is_touched) {
                input[component.index()].take(&frame[component], self.row_in_plane(ctus, component));
            }
        }
        for ctu in ctus.iter().filter(|ctu| ctu.slice.header.alf.enabled) {
            let (choice, filters) = (ctu.syntax.alf, &ctu.slice.header.alf);
            for region in self.regions(ctu) {
                if let Some(observer) = &mut watcher {
                    self.report_alf(ctu, region, input, scratch, *observer);
                }
                for (i, component) in [Component::Cb, Component::Cr].into_iter().enumerate() {
                    if let Some(alternative) = choice.filter[component.index()] {
                        let mut block = frame[component].view_mut(self.in_plane(region.area, component));
                        let filter = &filters.chroma[i][usize::from(alternative)];
                        fast::alf_chroma(&self.window(ctu, region, component, input, scratch), filter, &mut block);
                    }
                }
                if choice.filter[0].is_none() && choice.cross_component == [None; 2] {
                    continue;
                }
                let luma = self.window(ctu, region, Component::Y, input, scratch);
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

    fn report_alf(
        &self,
        ctu: &FilterCtu<'_>,
        region: Region,
        input: &[Strip; 3],
        scratch: &mut [Sample],
        observer: &mut dyn Observer,
    ) {
        let (choice, closed_corners) = (ctu.syntax.alf, closed_corners(ctu, region));
        let mut classes = Vec::new();
        if choice.filter[0].is_some() {
            let mut classifier = Classifier::new(self.window(ctu, region, Component::Y, input, scratch));
            (0..region.area.h / 4).for_each(|_| classes.extend(&classifier.next_row()[..region.area.w as usize / 4]));
        }
        let filters = Component::ALL.into_iter().zip(choice.filter).map(|filter| (filter, false));
        let cross = [Component::Cb, Component::Cr].into_iter().zip(choice.cross_component).map(|filter| (filter, true));
        for ((component, _), cross_component) in filters.chain(cross).filter(|((_, filter), _)| filter.is_some()) {
            observer.alf_block(&AlfBlock {
                region: self.describe_region(region, component),
                cross_component,
                classes: if component.is_chroma() { &[] } else { &classes },
                at_line_buffer: region.area.bottom() == ctu.area.y + self.layout.sps.ctb_size(),
                closed_corners,
            });
        }
    }

    fn window<'w>(
        &self,
        ctu: &FilterCtu<'_>,
        region: Region,
        component: Component,
        input: &'w [Strip; 3],
        scratch: &'w mut [Sample],
    ) -> AlfWindow<'w> {
        let (block, readable) = (self.in_plane(region.area, component), self.in_plane(region.readable(), component));
        let around = block.grown(MARGIN as i32);
        let [closed_top_left, closed_bottom_right] = closed_corners(ctu, region);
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
        let whole_ctu = LumaRect { h: self.layout.sps.ctb_size(), ..ctu.area };
        let boundary = self.in_plane(whole_ctu, component).bottom() - if component.is_chroma() { 2 } else { 4 };
        AlfWindow { samples: samples.signed(), boundary: boundary - block.y, bit_depth: self.layout.format.bit_depth }
    }
}

/// The top-left and the bottom-right one. A raster-scan slice can hold both sides of a corner and still not the CTU
/// between them.
fn closed_corners(ctu: &FilterCtu<'_>, region: Region) -> [bool; 2] {
    let (readable, area) = (region.readable(), ctu.area);
    [
        !ctu.closed_by[0][0].is_empty() && readable.x < area.x && readable.y < area.y,
        !ctu.closed_by[2][2].is_empty() && readable.right() > area.right() && readable.bottom() > area.bottom(),
    ]
}
