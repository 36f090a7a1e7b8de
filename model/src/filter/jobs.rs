//! The picture as the hardware blocks of the loop filters take it.

use std::collections::BTreeMap;

use super::{FilterCtu, LoopFilter};
use crate::block::{Channel, Ctu, SaoKind, SaoParameters};
use crate::fast::LumaMapper;
use crate::geometry::{Component, LumaRect, Rect};
use crate::jobs::filters::{
    AlfAddress, AlfCoefficients, AlfKind, CtuFilters, DeblockJob, FilterPicture, FilterStages, Sao,
};
use crate::jobs::parse::FilterChoices;
use crate::observe::{Observer, SampleStage};
use crate::plane::{Frame, Sample, View};
use crate::syntax::header::AlfFilter;
use crate::syntax::header::SliceHeader;

const VPDU_SIZE: i32 = 64;
const FIXED_SETS: u8 = 16;

/// Copies of the picture before deblocking, SAO and ALF, which work in place.
pub(super) struct Snapshots([Frame; 3]);

impl Snapshots {
    pub fn new(reconstructed: &Frame) -> Self {
        Self([(); 3].map(|()| reconstructed.clone()))
    }

    pub fn keep(&mut self, stage: SampleStage, component: Component, area: Rect, samples: View<'_>) {
        let frame = match stage {
            SampleStage::Deblocked => &mut self.0[1],
            SampleStage::Sao => &mut self.0[2],
            _ => return,
        };
        frame[component].view_mut(area).copy_from(samples);
    }
}

impl<'a> LoopFilter<'a> {
    pub(super) fn describe(&self, ctus: &[FilterCtu<'_>], lmcs: Option<&LumaMapper>) -> FilterPicture<'a> {
        FilterPicture {
            format: self.layout.format,
            ctb_size: self.layout.sps.ctb_size(),
            virtual_boundaries: [&self.virtual_boundaries.x, &self.virtual_boundaries.y],
            ladf: &self.layout.sps.ladf_intervals,
            filters_across_tiles: self.layout.filter_across_tiles,
            filters_across_slices: self.layout.filter_across_slices,
            inverse_lmcs: lmcs.map(|it| it.plain.inverse.lines.map(|[pivot, _, scale]| (pivot as u32, scale as u32))),
            alf_filters: self.alf_filters(),
            ctus: ctus.iter().map(|ctu| self.describe_ctu(ctu)).collect(),
            blocks: self.blocks,
            reference_slots: (self.slices.iter())
                .map(|slice| slice.references.each_ref().map(|list| list.iter().map(|it| it.slot).collect()))
                .collect(),
        }
    }

    fn describe_ctu(&self, ctu: &FilterCtu<'_>) -> CtuFilters {
        let header = &ctu.slice.header;
        let FilterChoices { sao, alf_fixed_set, alf, cc_alf } = FilterChoices::of(ctu.syntax, header);
        let (slice, tile) = ctu.syntax.region.unwrap_or_default();
        CtuFilters {
            area: ctu.area,
            slice: slice.into(),
            tile: tile.into(),
            subpicture: header.subpicture as u32,
            filters_across_subpicture: self.layout.sps.subpictures.list[header.subpicture].filter_across,
            unavailable: ctu.closed_by.map(|row| row.map(|boundaries| !boundaries.is_empty())),
            maps_luma: header.lmcs,
            deblocking_disabled: header.deblocking.disabled,
            beta_offsets_div2: header.deblocking.beta_offset.map(|offset| offset / 2),
            tc_offsets_div2: header.deblocking.tc_offset.map(|offset| offset / 2),
            sao,
            alf_fixed_set,
            alf,
            cc_alf,
        }
    }

    /// An APS keeps its content throughout a picture.
    pub(super) fn alf_filters(&self) -> Vec<AlfCoefficients> {
        let mut filters = BTreeMap::new();
        let mut add = |aps_id: Option<i32>, kind, index: usize, coefficients: &[i8], clip_indices: &[u8]| {
            let address = AlfAddress { aps_id: aps_id.unwrap_or(0) as u8, kind, index: index as u8 };
            let mut filter = AlfCoefficients { address, ..AlfCoefficients::default() };
            filter.coefficients[..coefficients.len()].copy_from_slice(coefficients);
            filter.clip_indices[..clip_indices.len()].copy_from_slice(clip_indices);
            filters.insert(address, filter);
        };
        for alf in self.slices.iter().map(|slice| &slice.header.alf) {
            for (&id, set) in alf.ids.luma.iter().zip(&alf.luma) {
                for (class, AlfFilter { coefficients, clip_indices }) in set.iter().enumerate() {
                    add(Some(id), AlfKind::Luma, class, coefficients, clip_indices);
                }
            }
            for (i, kind) in [AlfKind::CrossCb, AlfKind::CrossCr].into_iter().enumerate() {
                for (index, AlfFilter { coefficients, clip_indices }) in alf.chroma[i].iter().enumerate() {
                    add(alf.ids.chroma, AlfKind::Chroma, index, coefficients, clip_indices);
                }
                for (index, coefficients) in alf.cross_component[i].iter().enumerate() {
                    add(alf.ids.cross_component[i], kind, index, coefficients, &[]);
                }
            }
        }
        filters.into_values().collect()
    }

    /// Runs `deblock`, which filters the edges of `ctu` in one direction, and reports what it did to each component.
    #[inline(never)]
    pub(super) fn report_deblocking(
        &self,
        picture: &FilterPicture<'_>,
        (ctu, vertical, skips_first_edge): (&FilterCtu<'_>, bool, bool),
        frame: &mut Frame,
        observer: &mut dyn Observer,
        deblock: impl FnOnce(&mut Frame, &mut dyn Observer),
    ) {
        let before = |&component: &Component| {
            let block = self.in_plane(ctu.area, component);
            // Above a CTU the line buffer has 4 rows, and no chroma filter reads more.
            let margin = if vertical && !component.is_chroma() { 8 } else { 4 };
            let (left, top) = if vertical { (margin.min(block.x), 0) } else { (0, margin.min(block.y)) };
            let window = Rect::new(block.x - left, block.y - top, block.w + left, block.h + top);
            let samples: Vec<Sample> = frame[component].view(window).rows().flatten().copied().collect();
            (component, block, window, samples)
        };
        let inputs: Vec<_> = self.layout.format.chroma.components().iter().map(before).collect();
        deblock(frame, observer);
        for (component, block, window, samples) in inputs {
            let (input, output) =
                (View::packed(&samples, window.w as usize, window.h as usize), frame[component].view(window));
            observer
                .deblock(picture, &DeblockJob { component, vertical, block, window, skips_first_edge, input, output });
        }
    }

    /// A VPDU takes its turn with the luma block in its corner.
    pub(super) fn report_vpdus(
        &self,
        picture: &FilterPicture<'_>,
        Snapshots([reconstructed, deblocked, sao]): &Snapshots,
        filtered: &Frame,
        observer: &mut dyn Observer,
    ) {
        let (stages, size) =
            (FilterStages::new([reconstructed, deblocked, sao, filtered]), picture.ctb_size.min(VPDU_SIZE));
        let blocks = self.blocks.transforms[Channel::Luma as usize].iter().map(|transform| transform.area);
        for LumaRect { x, y, .. } in blocks.filter(|block| (block.x | block.y) % size == 0) {
            let vpdu = LumaRect::new(x, y, size.min(picture.format.width - x), size.min(picture.format.height - y));
            observer.filtered_vpdu(picture, &stages, vpdu);
        }
    }
}

impl FilterChoices {
    pub(crate) fn of(ctu: &Ctu, header: &SliceHeader) -> Self {
        let choice = ctu.alf;
        let ids = &header.alf.ids;
        let address = |aps_id: Option<i32>, kind, index: Option<u8>| {
            aps_id.zip(index).map(|(aps_id, index)| AlfAddress { aps_id: aps_id as u8, kind, index })
        };
        let luma_id = choice.filter[0].and_then(|set| set.checked_sub(FIXED_SETS)).map(|at| ids.luma[usize::from(at)]);
        let chroma = |c_idx: usize| address(ids.chroma, AlfKind::Chroma, choice.filter[c_idx]);
        let cross = |i: usize, kind| address(ids.cross_component[i], kind, choice.cross_component[i]);
        Self {
            sao: ctu.sao.map(describe_sao),
            alf_fixed_set: choice.filter[0].filter(|&set| set < FIXED_SETS),
            alf: [address(luma_id, AlfKind::Luma, Some(0)), chroma(1), chroma(2)],
            cc_alf: [cross(0, AlfKind::CrossCb), cross(1, AlfKind::CrossCr)],
        }
    }
}

fn describe_sao(SaoParameters { kind, offsets }: SaoParameters) -> Sao {
    match kind {
        SaoKind::Off => Sao::default(),
        SaoKind::Band(band_position) => Sao { type_idx: 1, eo_class: 0, band_position, offsets },
        SaoKind::Edge(eo_class) => Sao { type_idx: 2, eo_class, band_position: 0, offsets },
    }
}
