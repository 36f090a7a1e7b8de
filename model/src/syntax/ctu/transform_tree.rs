//! `transform_tree()`, `transform_unit()`, and the transform indices that follow them.

use super::SliceData;
use super::residual::{CoefficientBlock, ZeroOutFlags};
use crate::block::{CodedBlock, CodingUnit, Direction, PredMode, TransformUnit, Tree};
use crate::error::Coded;
use crate::geometry::{Component, LumaRect, log2};
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

impl<C: BinCoder> SliceData<'_, C> {
    /// Lays out the transform units, which a unit has even without a residual, and codes them if `coded`.
    pub(super) fn transform_tree(&mut self, unit: &mut CodingUnit, coded: bool) -> Coded<()> {
        self.lay_out_transform_units(unit);
        if !coded {
            return Ok(());
        }
        let mut zero_out = ZeroOutFlags::default();
        for index in 0..self.data.transform_units.len() {
            if unit.sbt.is_none_or(|sbt| index == usize::from(sbt.second)) {
                self.data.transform_units[index] = self.transform_unit(unit, index, &mut zero_out)?;
            }
        }
        self.transform_indices(unit, zero_out);
        Ok(())
    }

    fn lay_out_transform_units(&mut self, unit: &CodingUnit) {
        let has_chroma = unit.tree != Tree::Luma && self.sps.has_chroma();
        let mut add = |luma: LumaRect, chroma: Option<LumaRect>| {
            let (luma, chroma) = ((unit.tree != Tree::Chroma).then_some(luma), chroma.filter(|_| has_chroma));
            self.data.transform_units.push(TransformUnit { luma, chroma, ..TransformUnit::default() });
        };
        if unit.isp.is_some() {
            let (w, h) = unit.partition_size();
            for part in unit.area.pieces(w, h) {
                add(
                    part,
                    (part.right() == unit.area.right() && part.bottom() == unit.area.bottom()).then_some(unit.area),
                );
            }
        } else if let Some(sbt) = unit.sbt {
            let mark = if sbt.quarter { 1 + 2 * i32::from(sbt.second) } else { 2 };
            for part in [sbt.direction.quarters(unit.area, 0, mark), sbt.direction.quarters(unit.area, mark, 4)] {
                add(part, Some(part));
            }
        } else {
            split_to_size(unit.area, self.sps.max_tb_size, &mut |part| add(part, Some(part)));
        }
    }

    fn transform_unit(&mut self, unit: &CodingUnit, index: usize, zero_out: &mut ZeroOutFlags) -> Coded<TransformUnit> {
        let mut tu = self.data.transform_units[index];
        if tu.chroma.is_some() {
            let bdpcm = unit.intra[1].bdpcm.is_some();
            tu.coded[1] = self.c.flag(Ctx::TuCbCodedFlag, bdpcm.into());
            tu.coded[2] = self.c.flag(Ctx::TuCrCodedFlag, if bdpcm { 2 } else { tu.coded[1].into() });
        }
        let chroma_coded = tu.coded[1] || tu.coded[2];
        tu.coded[0] = tu.luma.is_some() && self.luma_coded_flag(unit, index, chroma_coded);

        // A unit of several VPDUs sends its QP in the first, so that the pipeline need not wait for it.
        let spans_vpdus = unit.area.w.max(unit.area.h) > 64;
        if tu.luma.is_some() && (spans_vpdus || tu.coded[0] || chroma_coded) {
            self.qp_delta()?;
        }
        if unit.tree != Tree::Luma && (spans_vpdus || chroma_coded) {
            self.chroma_qp_offsets();
        }
        let may_join = if unit.mode == PredMode::Intra { chroma_coded } else { tu.coded[1] && tu.coded[2] };
        tu.joint_cbcr = self.sps.joint_cbcr
            && may_join
            && self.c.flag(Ctx::TuJointCbcrResidualFlag, 2 * usize::from(tu.coded[1]) + usize::from(tu.coded[2]) - 1);
        for component in Component::ALL {
            let carried_by_cb = component == Component::Cr && tu.uses_joint_qp();
            if let Some(area) = tu.area(component).filter(|_| tu.coded[component.index()] && !carried_by_cb) {
                tu.blocks[component.index()] = Some(self.transform_block(unit, component, area, zero_out)?);
            }
        }
        Ok(tu)
    }

    fn luma_coded_flag(&mut self, unit: &CodingUnit, index: usize, chroma_coded: bool) -> bool {
        let units = &self.data.transform_units;
        if unit.isp.is_some() {
            let last_chance = index + 1 == units.len() && !units.iter().any(|tu| tu.coded[0]);
            let previous = index > 0 && units[index - 1].coded[0];
            return last_chance || self.c.flag(Ctx::TuYCodedFlag, 2 + usize::from(previous));
        }
        let may_be_empty =
            (unit.mode == PredMode::Intra && !unit.act) || unit.area.w.max(unit.area.h) > self.sps.max_tb_size;
        !(may_be_empty || chroma_coded) || self.c.flag(Ctx::TuYCodedFlag, unit.intra[0].bdpcm.is_some().into())
    }

    fn transform_block(
        &mut self,
        unit: &CodingUnit,
        component: Component,
        area: LumaRect,
        zero_out: &mut ZeroOutFlags,
    ) -> Coded<CodedBlock> {
        let size = area.in_plane(component, self.sps.format.chroma);
        let chroma = component.is_chroma();
        let bdpcm = unit.intra_mode(component).bdpcm.is_some();
        let may_skip =
            size.w.max(size.h) <= self.sps.max_ts_size && unit.sbt.is_none() && (chroma || unit.isp.is_none());
        let transform_skip = bdpcm || (may_skip && self.c.flag(Ctx::TransformSkipFlag, chroma.into()));

        let first_level = self.data.levels.len();
        self.data.levels.resize(first_level + (size.w.min(32) * size.h.min(32)) as usize, 0);
        let block = CoefficientBlock {
            log2_w: log2(size.w),
            log2_h: log2(size.h),
            chroma,
            range: self.slice.transform_range,
            levels: &mut self.data.levels[first_level..],
        };
        let header = &self.slice.header;
        let extent = if transform_skip && !header.ts_residual_coding_disabled {
            block.code_skipped(self.c, bdpcm)?
        } else {
            let keeps_16 = self.sps.mts && unit.sbt.is_some() && !chroma && size.w.max(size.h) <= 32;
            block.code_transformed(self.c, header, keeps_16, &mut self.templates, zero_out)?
        };
        Ok(CodedBlock { first_level, extent, transform_skip })
    }

    /// `lfnst_idx` and `mts_idx`, each present only where the coefficients leave room for its transform.
    fn transform_indices(&mut self, unit: &mut CodingUnit, zero_out: ZeroOutFlags) {
        let longer_side = unit.area.w.max(unit.area.h);
        let skips = |block: &Option<CodedBlock>| block.is_some_and(|block| block.transform_skip);
        let any_skipped = self.data.transform_units.iter().any(|tu| tu.blocks.iter().any(skips));
        let (w, h) = if unit.tree == Tree::Chroma {
            let block = unit.area.in_plane(Component::Cb, self.sps.format.chroma);
            (block.w, block.h)
        } else {
            unit.partition_size()
        };
        if self.sps.lfnst
            && unit.mode == PredMode::Intra
            && w.min(h) >= if unit.intra[0].mip.is_some() { 16 } else { 4 }
            && longer_side <= self.sps.max_tb_size
            && (unit.isp.is_some() || zero_out.past_dc_for_lfnst)
            && !(any_skipped || zero_out.outside_lfnst)
        {
            let first = usize::from(unit.tree != Tree::Single);
            unit.lfnst_idx = self.c.unary("lfnst_idx", 2, |bin| Some((Ctx::LfnstIdx, [first, 2][bin]))) as u8;
        }
        let explicit = match unit.mode {
            PredMode::Intra => self.sps.explicit_mts_intra && unit.isp.is_none() && unit.lfnst_idx == 0,
            PredMode::Inter => self.sps.explicit_mts_inter && unit.sbt.is_none(),
            _ => false,
        };
        let luma_fits =
            zero_out.luma_past_dc && !zero_out.outside_mts && !skips(&self.data.transform_units[0].blocks[0]);
        if explicit && longer_side <= 32 && luma_fits {
            unit.mts_idx = self.c.unary("mts_idx", 4, |bin| Some((Ctx::MtsIdx, bin))) as u8;
        }
    }
}

/// Halves `area` until its parts are at most `max` on a side. The order keeps each VPDU together.
fn split_to_size(area: LumaRect, max: i32, add: &mut impl FnMut(LumaRect)) {
    if area.w.max(area.h) <= max {
        return add(area);
    }
    let direction = Direction::vertical_if(area.w > area.h);
    split_to_size(direction.quarters(area, 0, 2), max, add);
    split_to_size(direction.quarters(area, 2, 4), max, add);
}
