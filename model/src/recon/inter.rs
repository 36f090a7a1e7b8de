//! Inter prediction of a coding unit, into its place in the picture.

use arrayvec::ArrayVec;

use super::reference::{LumaFilter, Source};
use super::{Reconstruction, Reconstructor};
use crate::block::{CodingUnit, ControlPoints, Motion, MotionModel, PredMode};
use crate::fast;
use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::kernels::blend::Blend;
use crate::kernels::gpm::Partition;
use crate::kernels::optical_flow::{self, Prof};
use crate::kernels::{Prediction, dmvr};
use crate::motion::AffineField;
use crate::observe::{Interest, Tool};
use crate::plane::{View, ViewMut};

const MOST_SUBBLOCKS_IN_ROW: usize = 128 / optical_flow::MAX_SIZE;

/// The part of a unit that DMVR and BDOF work on.
struct Subblock {
    area: LumaRect,
    /// After DMVR.
    motion: Motion,
    /// Whether the two predictions still differ enough for BDOF to be worth its work.
    differs: bool,
}

impl<'a> Reconstructor<'a> {
    pub(super) fn predict_inter(&mut self, unit: &CodingUnit) {
        let mut motion = unit.inter.motion;
        match unit.inter.model {
            MotionModel::Translation => {
                self.picture.motion.keep(self.slice, unit.area, &motion);
                // CIIP passes the weight on to its neighbours but does not use it.
                motion.bcw_idx *= u8::from(!unit.inter.ciip);
                self.predict_translation(unit, &motion);
            }
            MotionModel::SubblockTemporal => self.predict_subblocks(unit.area),
            MotionModel::Affine(corners) => self.predict_affine(unit.area, &motion, &corners),
            MotionModel::Geometric(index, second) => self.predict_geometric(unit.area, index, [motion, second]),
        }
        if unit.inter.model != MotionModel::Translation {
            for part in unit.area.pieces(4, 4).filter(|part| (part.x | part.y) % 8 == 0) {
                self.picture.motion.keep(self.slice, part, self.blocks.motion_at(part.x, part.y));
            }
        }
        if !self.interests.is_disjoint(Interest::Recon | Interest::Inter) {
            self.keep_inter_prediction(unit);
        }
        if let Some(lmcs) = self.picture.lmcs.as_ref().filter(|_| self.slice.header.lmcs) {
            let block = unit.area.in_plane(Component::Y, self.format.chroma);
            lmcs.forward_map(&mut self.picture.frame[Component::Y].view_mut(block));
        }
        if unit.inter.ciip {
            self.blend_intra(unit);
        }
    }

    #[inline(always)]
    fn source(&self, component: Component, area: LumaRect, motion: &Motion, list: usize) -> Source<'a> {
        Source {
            slice: self.slice,
            reference: self.slice.reference(list, motion.ref_idx[list]),
            component,
            block: area.in_plane(component, self.format.chroma),
            mv: motion.mv[list],
            filter: if motion.half_sample_filter { LumaFilter::HalfSample } else { LumaFilter::Regular },
            unrefined: None,
        }
    }

    /// Interpolates into prediction buffer `slot`, with `border` whole samples around the block.
    fn interpolate(&mut self, source: &Source<'_>, slot: usize, border: usize) {
        let scratch = &mut self.picture.scratch.inter;
        let (w, h) = (source.block.w as usize + 2 * border, source.block.h as usize + 2 * border);
        source.fetch_ahead();
        source.predict(&mut scratch.fetch, &mut ViewMut::packed(&mut scratch.predictions[slot], w, h));
    }

    /// The prediction buffers of `slots`, and the block of the picture that they are for.
    #[inline(always)]
    fn buffers(
        &mut self,
        component: Component,
        area: LumaRect,
        slots: [usize; 2],
        border: usize,
    ) -> ([View<'_, Prediction>; 2], ViewMut<'_>) {
        let Reconstruction { frame, scratch, .. } = self.picture;
        let block = area.in_plane(component, self.format.chroma);
        let (w, h) = (block.w as usize + 2 * border, block.h as usize + 2 * border);
        let view = |slot: usize| View::packed(&scratch.inter.predictions[slot], w, h);
        ([view(slots[0]), view(slots[1])], frame[component].view_mut(block))
    }

    /// Weights the buffers of the lists that `motion` uses into the picture.
    fn weigh(&mut self, component: Component, area: LumaRect, motion: &Motion) {
        let (lists, bit_depth) = (motion.lists(), self.format.bit_depth);
        let blend = match &self.slice.header.weights {
            Some(table) if motion.bcw_idx == 0 && self.slice.has_explicit_weights(motion) => {
                self.tools |= Tool::WeightedPrediction;
                let weight = |list: usize| table.0[list][motion.ref_idx[list] as usize].components[component.index()];
                if motion.is_bi() {
                    Blend::explicit_bi([0, 1].map(weight), bit_depth)
                } else {
                    Blend::explicit_single(weight(lists.start), bit_depth)
                }
            }
            _ if motion.is_bi() => Blend::bi(motion.bcw_idx, bit_depth),
            _ => Blend::single(bit_depth),
        };
        let (predictions, mut block) = self.buffers(component, area, [lists.start, lists.end - 1], 0);
        fast::blend(&blend, predictions, &mut block);
    }

    fn predict_component(
        &mut self,
        component: Component,
        area: LumaRect,
        motion: &Motion,
        unrefined: Option<&Motion>,
        flow: bool,
    ) {
        for list in motion.lists() {
            let source = Source {
                unrefined: unrefined.map(|motion| motion.mv[list]),
                ..self.source(component, area, motion, list)
            };
            self.interpolate(&source, list, flow.into());
        }
        if flow {
            self.tools |= Tool::Bdof;
            let bit_depth = self.format.bit_depth;
            let (predictions, mut block) = self.buffers(component, area, [0, 1], 1);
            fast::bdof(predictions, bit_depth, &mut block);
        } else {
            self.weigh(component, area, motion);
        }
    }

    fn predict_translation(&mut self, unit: &CodingUnit, motion: &Motion) {
        let (area, modes, controls) = (unit.area, &unit.inter, &self.slice.picture.inter);
        let refinable =
            area.w.min(area.h) >= 8 && area.samples() >= 128 && !modes.ciip && self.is_symmetric_pair(motion);
        let searches = refinable && controls.dmvr && modes.merge && !modes.mmvd;
        let flows = refinable && controls.bdof && !modes.symmetric_mvd;
        self.refinements.bdof = flows;
        let components = self.format.chroma.components();
        // Without a search only luma needs subblocks, and only for BDOF.
        let (in_subblocks, whole) = components.split_at(if searches { components.len() } else { flows.into() });
        for &component in whole {
            self.predict_component(component, area, motion, None, false);
        }
        let size = optical_flow::MAX_SIZE as i32;
        for row in area.pieces(area.w, size).take_while(|_| !in_subblocks.is_empty()) {
            let refine = |area| {
                if searches { self.search(area, motion) } else { Subblock { area, motion: *motion, differs: true } }
            };
            let subblocks: ArrayVec<_, MOST_SUBBLOCKS_IN_ROW> = row.pieces(size, size).map(refine).collect();
            for &component in in_subblocks {
                let has_flow = |subblock: &Subblock| flows && subblock.differs && component == Component::Y;
                // Subblocks that keep their vectors and have no flow are one block to the filters.
                let is_plain = |subblock: &Subblock| subblock.motion.mv == motion.mv && !has_flow(subblock);
                for run in subblocks.chunk_by(|a, b| is_plain(a) && is_plain(b)) {
                    let area = LumaRect { w: run.len() as i32 * run[0].area.w, ..run[0].area };
                    self.predict_component(component, area, &run[0].motion, Some(motion), has_flow(&run[0]));
                }
            }
        }
    }

    /// Whether the picture lies midway between two plain references of equal weight, as DMVR and BDOF assume.
    fn is_symmetric_pair(&self, motion: &Motion) -> bool {
        motion.is_bi() && motion.bcw_idx == 0 && !self.slice.has_explicit_weights(motion) && {
            let references = [0, 1].map(|list| self.slice.reference(list, motion.ref_idx[list]));
            references[0].distance == -references[1].distance
                && references.iter().all(|r| !r.long_term && r.scale.is_none())
        }
    }

    /// DMVR.
    fn search(&mut self, area: LumaRect, motion: &Motion) -> Subblock {
        self.tools |= Tool::Dmvr;
        let window = |list: usize| {
            let start = motion.mv[list].map(|v| (v >> 4) - dmvr::RANGE as i32);
            let (w, h) = (dmvr::COLUMNS as i32 + 1, area.h + 2 * dmvr::RANGE as i32 + 1);
            Rect::new(area.x + start.x, area.y + start.y, w, h)
        };
        let sources = [self.source(Component::Y, area, motion, 0), self.source(Component::Y, area, motion, 1)];
        let [first, second] = &mut self.picture.scratch.inter.fetch.windows;
        let windows = [sources[0].fetch(window(0), None, first), sources[1].fetch(window(1), None, second)];
        let found = fast::refine(windows, motion.mv, area.w as usize, self.format.bit_depth);
        let refined =
            Motion { mv: [motion.mv[0] + found.offset, motion.mv[1] - found.offset].map(Mv::clipped), ..*motion };
        self.picture.motion.keep(self.slice, area, &refined);
        if self.interests.contains(Interest::Motion) {
            self.report_subblock(area, motion, PredMode::Inter, Some(refined.mv));
        }
        if self.interests.contains(Interest::Inter) {
            self.picture.scratch.refined_vectors.push(refined.mv);
        }
        Subblock { area, motion: refined, differs: found.sad as usize >= 2 * area.samples() }
    }

    fn predict_subblocks(&mut self, area: LumaRect) {
        for row in area.pieces(area.w, 8) {
            let mut x = row.x;
            while x < row.right() {
                // Subblocks that move alike are one block to the filters, unless their reference is resampled.
                let motion = *self.blocks.motion_at(x, row.y);
                let joins = motion.lists().all(|list| self.slice.reference(list, 0).scale.is_none());
                let mut run = LumaRect::new(x, row.y, 8, 8);
                while joins && run.right() < row.right() && *self.blocks.motion_at(run.right(), row.y) == motion {
                    run.w += 8;
                }
                for &component in self.format.chroma.components() {
                    self.predict_component(component, run, &motion, None, false);
                }
                x = run.right();
            }
        }
    }

    fn predict_affine(&mut self, area: LumaRect, motion: &Motion, corners: &ControlPoints) {
        for &component in self.format.chroma.components() {
            for list in motion.lists() {
                let whole = Source { filter: LumaFilter::Affine, ..self.source(component, area, motion, list) };
                let field = AffineField::new(&corners.mv[list], corners.six_parameter, area);
                let refined = component == Component::Y
                    && self.slice.picture.inter.prof
                    && whole.reference.scale.is_none()
                    && (field.per_column, field.per_row) != (Mv::ZERO, Mv::ZERO)
                    && !field.spreads_too_far(motion.is_bi());
                self.tools.extend(refined.then_some(Tool::Prof));
                self.refinements.prof[list] |= refined;
                self.interpolate_affine(&whole, list, refined.then(|| Prof::new(&field)));
            }
            self.weigh(component, area, motion);
        }
    }

    fn interpolate_affine(&mut self, whole: &Source<'_>, list: usize, prof: Option<Prof>) {
        let (blocks, scratch, block) = (self.blocks, &mut self.picture.scratch.inter, whole.block);
        let mut prediction = ViewMut::packed(&mut scratch.predictions[list], block.w as usize, block.h as usize);
        whole.fetch_ahead();
        for subblock in block.pieces(4, 4) {
            // A chroma subblock that spans several luma ones takes the mean of the first and the last.
            let luma = subblock.in_luma(whole.component, self.format.chroma);
            let first = blocks.motion_at(luma.x, luma.y).mv[list];
            let mean = || (first + blocks.motion_at(luma.right() - 1, luma.bottom() - 1).mv[list]).rounded(1, 0);
            let source = Source { block: subblock, mv: if luma.w == 4 { first } else { mean() }, ..*whole };
            let mut target = prediction.part((subblock.x - block.x) as usize, (subblock.y - block.y) as usize, 4, 4);
            source.predict_refined(prof.as_ref(), &mut scratch.fetch, &mut target);
        }
    }

    fn predict_geometric(&mut self, area: LumaRect, index: u8, parts: [Motion; 2]) {
        let (partition, format) = (Partition::new(index, area.w, area.h), self.format);
        for &component in format.chroma.components() {
            for (slot, motion) in parts.iter().enumerate() {
                self.interpolate(&self.source(component, area, motion, motion.lists().start), slot, 0);
            }
            let (predictions, mut block) = self.buffers(component, area, [0, 1], 0);
            partition.blend(predictions, format.chroma.log2_subsampling(component), format.bit_depth, &mut block);
        }
    }
}
