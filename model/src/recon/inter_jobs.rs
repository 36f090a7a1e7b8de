//! Telling an observer what motion derivation and inter prediction were given, and what they made.

use super::Reconstructor;
use crate::block::{CodingUnit, Direction, PredMode, UnitData};
use crate::geometry::LumaRect;
use crate::jobs::inter::{InterCtu, InterReference, InterSlice, InterUnit, ReferenceSamples, SubblockTransform};
use crate::observe::Tool;
use crate::slice::{Reference, Slice, UNIT_SCALE};

/// The side of the squares that motion is stored for.
const STORAGE_GRID: i32 = 8;

impl InterSlice {
    pub(crate) fn of(slice: &Slice) -> Self {
        let (layout, sps, controls) = (slice.layout(), slice.sps(), &slice.picture.inter);
        let first_weights = slice.header.weights.as_ref().and_then(|table| table.0[0].first());
        let denominators = first_weights.map_or([0; 3], |it| it.components.map(|weight| weight.log2_denominator));
        let describe = |list: usize, (ref_idx, reference): (usize, &Reference)| {
            let weights = slice.header.weights.as_ref().and_then(|table| table.0[list].get(ref_idx));
            InterReference {
                slot: reference.slot,
                format: reference.picture.format,
                distance: reference.distance,
                long_term: reference.long_term,
                resampled: reference.scale.is_some(),
                scale: reference.scale.unwrap_or([UNIT_SCALE; 2]),
                scaling_origin: [reference.picture.scaling_window.x, reference.picture.scaling_window.y],
                weighted: weights.is_some_and(|it| it.signalled),
                weights: weights.map_or(denominators.map(|log2| 1 << log2), |it| it.components.map(|it| it.weight)),
                offsets: weights.map_or([0; 3], |it| it.components.map(|it| it.offset)),
            }
        };
        Self {
            format: layout.format,
            ctb_size: sps.ctb_size(),
            max_tb_size: sps.max_tb_size,
            subpicture: Some(slice.reference_bounds).filter(|&bounds| bounds != layout.format.bounds()),
            scaling_origin: [layout.scaling_window.x, layout.scaling_window.y],
            chroma_collocated: [sps.chroma_horizontal_collocated, sps.chroma_vertical_collocated],
            wraparound_offset: layout.wraparound_offset,
            max_merge_candidates: sps.max_num_merge_cand as u32,
            log2_merge_level: sps.log2_parallel_merge_level as u32,
            collocated: slice.collocated().map(|_| (slice.header.collocated.list, slice.header.collocated.ref_idx)),
            sbtmvp: sps.sbtmvp,
            affine: sps.affine,
            six_parameter_affine: sps.six_param_affine,
            ibc: sps.ibc,
            mmvd_fullpel_only: controls.mmvd_fullpel_only,
            dmvr: controls.dmvr,
            bdof: controls.bdof,
            prof: controls.prof,
            symmetric_references: slice.symmetric_references,
            stores_motion: slice.picture.stores_motion(),
            log2_weight_denominators: [denominators[0], denominators[1]],
            references: [0, 1]
                .map(|list| slice.references[list].iter().enumerate().map(|entry| describe(list, entry)).collect()),
        }
    }
}

impl Reconstructor<'_> {
    pub(super) fn report_inter_ctu(&mut self) {
        let (area, [left_available, above_available, above_right_available]) = self.ctu_and_neighbours();
        let reach = LumaRect { w: area.w + STORAGE_GRID, ..area };
        let collocated_area = self.slice.collocated().and_then(|_| reach.intersection(self.slice.reference_bounds));
        let slice = self.slice;
        let ctu = InterCtu { area, left_available, above_available, above_right_available, collocated_area, slice };
        self.observer.inter_ctu(&ctu);
    }

    /// Comes after the unit's inter prediction, which finds out its refinements.
    pub(super) fn report_inter_unit(&mut self, unit: &CodingUnit, data: &UnitData) {
        let (motion, scratch) = (&unit.inter.motion, &self.picture.scratch);
        let sbt = unit.sbt.map(|sbt| SubblockTransform {
            quad: sbt.quarter,
            horizontal: sbt.direction == Direction::Horizontal,
            pos: sbt.second,
        });
        let job = InterUnit {
            area: unit.area,
            syntax: &if matches!(unit.mode, PredMode::Inter | PredMode::Ibc) {
                data.motion
            } else {
                Default::default()
            },
            candidate: unit.inter.candidates[0],
            sbt,
            bcw_idx: if unit.inter.ciip { 0 } else { motion.bcw_idx },
            half_sample_filter: motion.half_sample_filter,
            dmvr: self.tools.contains(Tool::Dmvr),
            bdof: self.refinements.bdof,
            prof: self.refinements.prof,
            references: ReferenceSamples(self.slice),
            unit,
            blocks: self.blocks,
            stored: &self.picture.motion,
            refined: &scratch.refined_vectors,
            prediction: &scratch.inter_prediction,
        };
        self.observer.inter_unit(&job);
    }
}
