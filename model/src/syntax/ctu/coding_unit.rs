//! `coding_unit()`: the choice of prediction mode, and the order of what follows from it.

use super::SliceData;
use super::ibc::LegalVectors;
use super::splits::{ModeType, Node};
use crate::block::{CodingUnit, Direction, ParsedUnit, PredMode, Sbt, Tree};
use crate::error::Coded;
use crate::geometry::{Component, LumaRect};
use crate::observe::SliceType;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn coding_unit(&mut self, node: &Node) -> Coded<()> {
        let mut unit = CodingUnit {
            area: node.area,
            tree: node.tree,
            slice: self.slice.index,
            cqt_depth: node.cqt_depth,
            ..CodingUnit::default()
        };
        self.c.locate(unit.area);
        self.sink.start_unit(&unit, self.observer);
        self.data.transform_units.clear();
        self.data.levels.clear();

        let may_copy = self.sps.ibc && node.tree != Tree::Chroma && node.area.w.max(node.area.h) <= 64;
        let vectors = if C::WRITES && may_copy { self.find_legal_vectors(node.area) } else { LegalVectors::default() };
        self.prediction_mode(node, may_copy, &vectors, &mut unit);
        match unit.mode {
            PredMode::Palette => self.palette_coding(&unit)?,
            PredMode::Intra => {
                unit.act = self.act_flag(&unit);
                self.intra_modes(node, &mut unit);
            }
            PredMode::Ibc => self.block_vector(&vectors, &mut unit)?,
            PredMode::Inter => self.inter_motion(node, &mut unit)?,
        }

        let coded = match unit.mode {
            PredMode::Intra => true,
            PredMode::Palette => false,
            _ if unit.inter.merge => !unit.skip,
            _ => self.c.flag(Ctx::CuCodedFlag, 0),
        };
        if coded && unit.mode != PredMode::Intra {
            unit.sbt = self.subblock_transform(&unit);
            unit.act = self.act_flag(&unit);
        }
        self.transform_tree(&mut unit, coded)?;
        unit.qp = self.unit_qps(&unit);
        self.c.report(self.observer);
        self.blocks.add_unit(&unit, &self.data.transform_units);
        if self.reports_jobs {
            self.report_blocks();
        }
        let parsed = ParsedUnit { unit: &unit, data: &self.data, bins: self.c.take_bins() };
        self.sink.take_unit(parsed, self.blocks, self.observer)
    }

    fn prediction_mode(&mut self, node: &Node, may_copy: bool, vectors: &LegalVectors, unit: &mut CodingUnit) {
        let LumaRect { w, h, .. } = node.area;
        let inter_slice = self.slice.header.slice_type != SliceType::I;
        let may_be_inter = inter_slice && node.mode_type != ModeType::Intra && w * h > 16;
        let must_be_inter = node.mode_type == ModeType::Inter;
        let may_merge_copy = !vectors.merge_indices.is_empty();

        if may_be_inter || may_copy {
            let ctx_inc = self.count_adjacent(node, |unit| unit.skip);
            unit.skip = self.c.only_if(may_be_inter || may_merge_copy).flag(Ctx::CuSkipFlag, ctx_inc);
        }
        if may_be_inter {
            let intra = !unit.skip && !must_be_inter && {
                let ctx_inc = self.count_adjacent(node, |unit| unit.mode == PredMode::Intra).min(1);
                self.c.flag(Ctx::PredModeFlag, ctx_inc)
            };
            unit.mode = if intra { PredMode::Intra } else { PredMode::Inter };
        }
        // Where inter prediction is possible, IBC is a kind of it; elsewhere it is a kind of intra prediction.
        let flag_present =
            may_copy && !must_be_inter && if may_be_inter { unit.mode == PredMode::Inter } else { !unit.skip };
        let copies = if flag_present {
            let ctx_inc = self.count_adjacent(node, |unit| unit.mode == PredMode::Ibc);
            let possible = if unit.skip { may_merge_copy } else { vectors.target.is_some() };
            self.c.only_if(possible).flag(Ctx::PredModeIbcFlag, ctx_inc)
        } else {
            unit.skip && !may_be_inter
        };
        if copies {
            unit.mode = PredMode::Ibc;
        }

        let chroma_tree = node.tree == Tree::Chroma;
        let own_samples =
            node.area.in_plane(if chroma_tree { Component::Cb } else { Component::Y }, self.sps.format.chroma);
        if unit.mode == PredMode::Intra
            && self.sps.palette
            && w.max(h) <= 64
            && own_samples.samples() > 16
            && !(chroma_tree && node.mode_type == ModeType::Intra)
            && self.c.flag(Ctx::PredModePltFlag, 0)
        {
            unit.mode = PredMode::Palette;
        }
    }

    fn act_flag(&mut self, unit: &CodingUnit) -> bool {
        self.sps.act && unit.tree == Tree::Single && self.c.flag(Ctx::CuActEnabledFlag, 0)
    }

    fn subblock_transform(&mut self, unit: &CodingUnit) -> Option<Sbt> {
        let LumaRect { w, h, .. } = unit.area;
        let possible =
            unit.mode == PredMode::Inter && self.sps.sbt && !unit.inter.ciip && w.max(h) <= self.sps.max_tb_size;
        if !(possible && self.c.flag(Ctx::CuSbtFlag, usize::from(w * h <= 256))) {
            return None;
        }
        let quarter = w.max(h) >= 16 && self.c.flag(Ctx::CuSbtQuadFlag, 0);
        let least = if quarter { 16 } else { 8 };
        let ctx_inc = usize::from(w != h) + usize::from(w > h);
        let horizontal = h >= least && (w < least || self.c.flag(Ctx::CuSbtHorizontalFlag, ctx_inc));
        Some(Sbt { direction: Direction::vertical_if(!horizontal), quarter, second: self.c.flag(Ctx::CuSbtPosFlag, 0) })
    }
}
