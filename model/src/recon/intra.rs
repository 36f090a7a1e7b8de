//! Intra prediction of a block in its place in the picture.

use super::{Reconstruction, Reconstructor};
use crate::block::{Channel, CodingUnit, IntraMode, LT_CCLM, PredMode};
use crate::fast::Simd;
use crate::geometry::{Component, LumaRect, Rect};
use crate::jobs::ciip::CiipJob;
use crate::jobs::intra::IntraJob as ReportedJob;
use crate::kernels::blend::{ciip, ciip_blends};
use crate::kernels::cclm::{CclmJob, LUMA_MARGIN};
use crate::kernels::intra::{IntraJob, Neighbours};
use crate::observe::Interest;
use crate::plane::{View, ViewMut};

impl Reconstructor<'_> {
    pub(super) fn intra_job(&self, unit: &CodingUnit, component: Component, block: Rect) -> IntraJob {
        let luma = !component.is_chroma();
        IntraJob {
            width: block.w,
            height: block.h,
            bit_depth: self.format.bit_depth,
            luma,
            mode: if unit.mode == PredMode::Intra { *unit.intra_mode(component) } else { IntraMode::default() },
            partition_of: (luma && unit.isp.is_some()).then_some((unit.area.w, unit.area.h)),
        }
    }

    pub(super) fn predict_intra(&mut self, unit: &CodingUnit, component: Component, area: LumaRect) {
        let mut block = area.in_plane(component, self.format.chroma);
        // Sub-partitions narrower than 4 are predicted 4 columns at a time.
        if block.w < 4 {
            if block.x % 4 != 0 {
                return;
            }
            block.w = 4;
        }
        let job = self.intra_job(unit, component, block);
        self.gather_neighbours(&job, component, block);
        if job.mode.mode >= LT_CCLM {
            return self.predict_from_luma(&job, component, area);
        }
        let raw = self.neighbours_to_report();
        let Reconstruction { frame, scratch, .. } = self.picture;
        job.predict::<Simd>(&mut scratch.neighbours, &mut scratch.blocks[0], &mut frame[component].view_mut(block));
        if let Some(raw) = &raw {
            let job = ReportedJob::of_kernel(&job, raw, self.format.chroma, component, block);
            self.observer.intra(&job, frame[component].view(block));
        }
    }

    /// A copy, because the kernel substitutes and smooths in place.
    fn neighbours_to_report(&self) -> Option<Box<Neighbours>> {
        self.interests.contains(Interest::Intra).then(|| Box::new(self.picture.scratch.neighbours.clone()))
    }

    fn predict_from_luma(&mut self, intra: &IntraJob, component: Component, area: LumaRect) {
        let (sps, neighbours) = (self.slice.sps(), &self.picture.scratch.neighbours);
        let [luma, chroma @ ..] = &mut self.picture.frame.planes;
        let [x, y] = [(area.x, neighbours.left_count), (area.y, neighbours.top_count)]
            .map(|(at, available)| if available > 0 { at - LUMA_MARGIN as i32 } else { at });
        let job = CclmJob {
            mode: intra.mode.mode,
            format: self.format.chroma,
            vertically_collocated: sps.chroma_vertical_collocated,
            at_ctu_top: area.y % sps.ctb_size() == 0,
            bit_depth: self.format.bit_depth,
            luma: luma.view(Rect::new(x, y, luma.width - x, luma.height - y)),
        };
        let (plane, block) = (&mut chroma[component.index() - 1], area.in_plane(component, self.format.chroma));
        job.predict::<Simd>(neighbours, &mut plane.view_mut(block));
        if self.interests.contains(Interest::Intra) {
            let mut reported = ReportedJob::of_kernel(intra, neighbours, job.format, component, block);
            (reported.vertically_collocated, reported.at_ctu_top) = (job.vertically_collocated, job.at_ctu_top);
            reported.luma = Some(luma.view(reported.luma_window().moved(area.x, area.y)));
            self.observer.intra(&reported, plane.view(block));
        }
    }

    /// Whether the units to the left and above that weigh a CIIP unit are intra.
    pub(super) fn intra_neighbours(&self, area: LumaRect) -> [bool; 2] {
        let is_intra =
            |x, y| self.blocks.neighbour(Channel::Luma, x, y).is_some_and(|unit| unit.mode == PredMode::Intra);
        [is_intra(area.x - 1, area.bottom() - 1), is_intra(area.right() - 1, area.y - 1)]
    }

    /// Blends planar prediction into the inter prediction of a CIIP unit.
    pub(super) fn blend_intra(&mut self, unit: &CodingUnit) {
        let (area, chroma, bit_depth) = (unit.area, self.format.chroma, self.format.bit_depth);
        let [left_is_intra, above_is_intra] = self.intra_neighbours(area);
        for &component in chroma.components() {
            let block = area.in_plane(component, chroma);
            let (blends, w, h) = (ciip_blends(block.w), block.w as usize, block.h as usize);
            if blends {
                self.predict_planar_aside(unit, component, block);
            }
            let Reconstruction { frame, scratch, .. } = self.picture;
            let (plane, [intra, inter]) = (&mut frame[component], &mut scratch.blocks);
            if self.interests.contains(Interest::Ciip) {
                ViewMut::packed(inter, w, h).copy_from(plane.view(block));
            }
            let intra = blends.then(|| View::packed(intra, w, h));
            if let Some(intra) = intra {
                ciip(intra, u16::from(left_is_intra) + u16::from(above_is_intra), &mut plane.view_mut(block));
            }
            if self.interests.contains(Interest::Ciip) {
                let inter = View::packed(inter, w, h);
                let job =
                    CiipJob { chroma, component, unit: area, bit_depth, left_is_intra, above_is_intra, inter, intra };
                self.observer.ciip(&job, plane.view(block));
            }
        }
    }

    /// Leaves the intra part of a CIIP block in the first scratch block.
    fn predict_planar_aside(&mut self, unit: &CodingUnit, component: Component, block: Rect) {
        let job = self.intra_job(unit, component, block);
        self.gather_neighbours(&job, component, block);
        let raw = self.neighbours_to_report();
        let scratch = &mut self.picture.scratch;
        let ([intra, spare], w, h) = (&mut scratch.blocks, block.w as usize, block.h as usize);
        job.predict::<Simd>(&mut scratch.neighbours, spare, &mut ViewMut::packed(intra, w, h));
        if let Some(raw) = &raw {
            let job = ReportedJob::of_kernel(&job, raw, self.format.chroma, component, block);
            self.observer.intra(&job, View::packed(intra, w, h));
        }
    }

    fn gather_neighbours(&mut self, job: &IntraJob, component: Component, block: Rect) {
        let Reconstruction { frame, scratch, progress, .. } = self.picture;
        let channel = Channel::from(component);
        let reconstructed = progress.transforms[channel as usize];
        let (sx, sy) = self.format.chroma.log2_subsampling(component);
        let available = |x: i32, y: i32| self.blocks.is_available_among(reconstructed, channel, x << sx, y << sy);
        let (top_reach, left_reach) = job.reach();
        let top_count = available_run(block.x, top_reach, 4 >> sx, |x| available(x, block.y - 1));
        let left_count = available_run(block.y, left_reach, 4 >> sy, |y| available(block.x - 1, y));

        let (plane, neighbours) = (&frame[component], &mut scratch.neighbours);
        (neighbours.top_count, neighbours.left_count) = (top_count, left_count);
        let distance = i32::from(job.mode.ref_line) + 1;
        let corner = if top_count > 0 && left_count > 0 { distance } else { 0 };
        let first = (distance - corner) as usize;
        if top_count > 0 {
            let row = plane.view(Rect::new(block.x - corner, block.y - distance, corner + top_count as i32, 1)).row(0);
            neighbours.top[first..][..row.len()].copy_from_slice(row);
        }
        if left_count > 0 {
            let column = plane.view(Rect::new(block.x - distance, block.y - corner, 1, corner + left_count as i32));
            neighbours.left[first..][..column.height()]
                .iter_mut()
                .enumerate()
                .for_each(|(y, sample)| *sample = column.at(0, y));
        }
    }
}

/// How many of `wanted` samples from `start` on are available, which changes only at multiples of `cell`.
#[inline]
fn available_run(start: i32, wanted: usize, cell: i32, available: impl Fn(i32) -> bool) -> usize {
    let mut end = start;
    while end < start + wanted as i32 && available(end) {
        end = (end + cell) & -cell;
    }
    wanted.min((end - start) as usize)
}
