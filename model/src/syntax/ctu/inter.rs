//! The motion of an inter unit that sends vector differences.

use super::SliceData;
use super::splits::Node;
use crate::block::{CodingUnit, ControlPoints, InterModes, MotionModel};
use crate::error::{Coded, require_range};
use crate::geometry::{LumaRect, Mv, log2};
use crate::jobs::inter::{MotionMode, MotionSyntax};
use crate::motion::{Neighbourhood, store_motion};
use crate::observe::SliceType;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

const QUARTER_SAMPLE_SHIFT: u32 = 2;
const HALF_SAMPLE_SHIFT: u32 = 3;
const MVD_LIMIT: i32 = 1 << 17;

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn neighbourhood(&self, area: LumaRect) -> Neighbourhood<'_> {
        Neighbourhood { slice: self.slice, blocks: self.blocks, history: &self.history, area }
    }

    pub(super) fn inter_motion(&mut self, node: &Node, unit: &mut CodingUnit) -> Coded<()> {
        self.data.motion = MotionSyntax::default();
        let merge = unit.skip || self.c.flag(Ctx::GeneralMergeFlag, 0);
        unit.inter = if merge { self.merge_data(node, unit.skip) } else { self.explicit_motion(node)? };
        store_motion(unit, self.blocks);
        let (area, level) = (unit.area, self.sps.log2_parallel_merge_level);
        let ends_merge_region = area.right() >> level > area.x >> level && area.bottom() >> level > area.y >> level;
        if unit.inter.model == MotionModel::Translation && ends_merge_region {
            self.history.add_motion(unit.inter.motion);
        }
        Ok(())
    }

    fn explicit_motion(&mut self, node: &Node) -> Coded<InterModes> {
        let (area, slice) = (node.area, self.slice);
        let inter_pred_idc = self.inter_pred_idc(area);
        let uses = [inter_pred_idc != 1, inter_pred_idc != 0];
        let bi = uses == [true; 2];
        let affine = self.sps.affine && area.w.min(area.h) >= 16 && {
            let ctx_inc = self.count_adjacent(node, CodingUnit::has_subblock_motion);
            self.c.flag(Ctx::InterAffineFlag, ctx_inc)
        };
        let six_parameter = affine && self.sps.six_param_affine && self.c.flag(Ctx::CuAffineTypeFlag, 0);
        let vectors = 1 + usize::from(affine) + usize::from(six_parameter);
        let symmetric = slice.symmetric_references.filter(|_| bi && !affine && self.c.flag(Ctx::SymMvdFlag, 0));

        let mut modes = InterModes { symmetric_mvd: symmetric.is_some(), ..InterModes::default() };
        let mut sent = MotionSyntax { six_parameter, inter_pred_idc, ..MotionSyntax::default() };
        sent.mode = match symmetric {
            _ if affine => MotionMode::Affine,
            Some(_) => MotionMode::Smvd,
            None => MotionMode::Amvp,
        };
        for list in (0..2).filter(|&list| uses[list]) {
            sent.ref_idx[list] = if symmetric.is_some() { 0 } else { self.ref_idx(list) };
            modes.motion.ref_idx[list] = symmetric.map_or(sent.ref_idx[list] as i8, |indices| indices[list]);
            if list == 0 || !(symmetric.is_some() || (bi && slice.picture.inter.mvd_l1_zero)) {
                for difference in &mut sent.differences[list][..vectors] {
                    *difference = self.mvd_coding(None)?;
                }
            }
            sent.mvp_flags[list] = self.c.flag_sharing(["mvp_l0_flag", "mvp_l1_flag"][list], Ctx::MvpL0Flag, 0);
        }
        let any_difference = sent.differences != [[Mv::ZERO; 3]; 2];
        let shift = if any_difference { self.amvr_shift(&mut sent) } else { QUARTER_SAMPLE_SHIFT };
        modes.amvr = shift != QUARTER_SAMPLE_SHIFT;
        modes.motion.half_sample_filter = shift == HALF_SAMPLE_SHIFT;
        if self.sps.bcw && bi && area.samples() >= 256 && !slice.has_explicit_weights(&modes.motion) {
            let last = if slice.no_backward_prediction { 4 } else { 2 };
            modes.motion.bcw_idx = self.c.unary_with_first("bcw_idx", last, Ctx::BcwIdx, 0) as u8;
        }
        self.data.motion = MotionSyntax { bcw_idx: modes.motion.bcw_idx, ..sent };
        if symmetric.is_some() {
            sent.differences[1][0] = -sent.differences[0][0];
        }

        let around = self.neighbourhood(area);
        let mut corners = ControlPoints { six_parameter, ..ControlPoints::default() };
        for list in modes.motion.lists() {
            let (ref_idx, predictor) = (modes.motion.ref_idx[list], sent.mvp_flags[list].into());
            let [first, second, third] = sent.differences[list].map(|difference| difference.map(|v| v << shift));
            if affine {
                let predicted = around.affine_predictor(list, ref_idx, six_parameter, shift, predictor);
                let differences = [first, first + second, first + third];
                corners.mv[list] = std::array::from_fn(|i| (predicted[i] + differences[i]).wrapped());
                modes.model = MotionModel::Affine(corners);
            } else {
                modes.motion.mv[list] = (around.vector_predictor(list, ref_idx, shift, predictor) + first).wrapped();
            }
        }
        Ok(modes)
    }

    fn inter_pred_idc(&mut self, area: LumaRect) -> u8 {
        const BI: i32 = 2;
        if self.slice.header.slice_type != SliceType::B {
            return 0;
        }
        let may_be_bi = area.w + area.h > 12;
        self.c.element("inter_pred_idc", 0..=1 + i32::from(may_be_bi), |c, wanted| {
            let ctx_inc = 7 - ((1 + log2(area.w) + log2(area.h)) >> 1) as usize;
            let bi = may_be_bi && c.decision(Ctx::InterPredIdc, ctx_inc, wanted == BI);
            if bi { BI } else { c.decision(Ctx::InterPredIdc, 5, wanted == 1).into() }
        }) as u8
    }

    fn ref_idx(&mut self, list: usize) -> u8 {
        match self.slice.references[list].len() as i32 - 1 {
            0 => 0,
            last => {
                self.c.unary(["ref_idx_l0", "ref_idx_l1"][list], last, |bin| (bin < 2).then_some((Ctx::RefIdxL0, bin)))
                    as u8
            }
        }
    }

    /// `AmvrShift`.
    fn amvr_shift(&mut self, sent: &mut MotionSyntax) -> u32 {
        let affine = sent.mode == MotionMode::Affine;
        let enabled = if affine { self.sps.affine_amvr } else { self.sps.amvr };
        sent.amvr = enabled && self.c.flag(Ctx::AmvrFlag, affine.into());
        if !sent.amvr {
            return QUARTER_SAMPLE_SHIFT;
        }
        let shifts: &[u32] = if affine { &[0, 4] } else { &[HALF_SAMPLE_SHIFT, 4, 6] };
        let context = |bin| Some((Ctx::AmvrPrecisionIdx, if affine { 2 } else { bin }));
        sent.amvr_precision_idx = self.c.unary("amvr_precision_idx", shifts.len() as i32 - 1, context) as u8;
        shifts[usize::from(sent.amvr_precision_idx)]
    }

    /// `mvd_coding()`. A writer writes `wanted`, or else chooses.
    pub(super) fn mvd_coding(&mut self, wanted: Option<Mv>) -> Coded<Mv> {
        let wanted = wanted.map(|mv| [mv.x, mv.y]);
        // FFmpeg mispredicts some blocks whose vectors point thousands of samples outside the picture.
        let most = if self.c.is_portable() { 253 } else { MVD_LIMIT - 3 };
        let narrow = |i: usize, part: fn(i32) -> i32| wanted.map_or(0..=most, |mv| part(mv[i])..=part(mv[i]));
        let nonzero = [0, 1].map(|i| self.c.writing(narrow(i, |v| (v != 0).into())).flag(Ctx::AbsMvdGreater0Flag, 0));
        let large = [0, 1].map(|i| {
            nonzero[i] && self.c.writing(narrow(i, |v| (v.abs() > 1).into())).flag(Ctx::AbsMvdGreater1Flag, 0)
        });
        let mut difference = [0; 2];
        for i in (0..2).filter(|&i| nonzero[i]) {
            let bins = |c: &mut C, wanted| c.limited_exp_golomb_bins(1, 15, 17, wanted);
            let magnitude = if large[i] {
                2 + self.c.writing(narrow(i, |v| v.abs() - 2)).element("abs_mvd_minus2", 0..=MVD_LIMIT - 2, bins)
            } else {
                1
            };
            let negative = self.c.writing(narrow(i, |v| (v < 0).into())).bypass_flag("mvd_sign_flag");
            difference[i] = if negative { -magnitude } else { magnitude };
            require_range("lMvd", difference[i].into(), (-MVD_LIMIT).into(), (MVD_LIMIT - 1).into())?;
        }
        Ok(Mv::new(difference[0], difference[1]))
    }
}
