//! Quantisation groups, and the QPs of a coding unit.

use super::SliceData;
use super::splits::Node;
use crate::block::{Channel, CodingUnit, Tree};
use crate::error::{Coded, require_range};
use crate::geometry::LumaRect;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

#[derive(Debug, Default)]
pub struct QpState {
    /// `qPY_PREV`.
    pub previous: i32,
    /// No luma unit has been coded in this CTU row of the tile yet.
    pub first_in_row: bool,
    /// `qPY_PRED`.
    predicted: i32,
    /// `CuQpDeltaVal`, once it is coded in this group.
    delta: Option<i32>,
    /// `CuQpOffsetCb`, `CuQpOffsetCr` and `CuQpOffsetCbCr`, once they are coded in this group.
    chroma_offsets: Option<[i32; 3]>,
}

impl QpState {
    pub fn new(slice_qp: i32) -> Self {
        Self { predicted: slice_qp, ..Self::default() }
    }

    pub fn awaits_chroma_offsets(&self) -> bool {
        self.chroma_offsets.is_none()
    }
}

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn begin_quantisation_groups(&mut self, node: &Node) {
        let trees = self.slice.trees();
        if self.slice.pps().cu_qp_delta && node.may_begin_group[0] && node.subdiv <= trees.cu_qp_delta_subdiv {
            self.qp.delta = None;
            self.qp.predicted = self.predict_qp(node.area);
        }
        if node.may_begin_group[1] && node.subdiv <= trees.cu_chroma_qp_offset_subdiv {
            self.qp.chroma_offsets = None;
        }
    }

    fn predict_qp(&self, group: LumaRect) -> i32 {
        let adjacent = self.blocks.adjacent_units(Channel::Luma, group);
        let [left, above] = adjacent.map(|unit| unit.map(|unit| i32::from(unit.qp[0])));
        let in_this_ctu =
            |qp: Option<i32>, at: i32| qp.filter(|_| at % self.sps.ctb_size() != 0).unwrap_or(self.qp.previous);
        above
            .filter(|_| self.qp.first_in_row)
            .unwrap_or((in_this_ctu(left, group.x) + in_this_ctu(above, group.y) + 1) >> 1)
    }

    /// The luma QP delta, unless the group has one already.
    pub(super) fn qp_delta(&mut self) -> Coded<()> {
        const MAX_PREFIX: i32 = 5;
        if !self.slice.pps().cu_qp_delta || self.qp.delta.is_some() {
            return Ok(());
        }
        let limit = 32 + self.sps.qp_bd_offset() / 2;
        let magnitude = self.c.element("cu_qp_delta_abs", 0..=limit, |c, wanted| {
            let prefix = c.unary_bins(MAX_PREFIX, wanted, |bin| Some((Ctx::CuQpDeltaAbs, bin.min(1))));
            prefix + if prefix == MAX_PREFIX { c.exp_golomb_bins(0, (wanted - MAX_PREFIX).max(0)) } else { 0 }
        });
        let negative =
            magnitude > 0 && self.c.writing((magnitude == limit).into()..=1).bypass_flag("cu_qp_delta_sign_flag");
        let delta = if negative { -magnitude } else { magnitude };
        self.qp.delta = Some(delta);
        require_range("CuQpDeltaVal", delta.into(), (-limit).into(), (limit - 1).into())
    }

    /// The chroma QP offsets, unless the group has them already.
    pub(super) fn chroma_qp_offsets(&mut self) {
        if !self.slice.header.cu_chroma_qp_offset || self.qp.chroma_offsets.is_some() {
            return;
        }
        let list = &self.slice.pps().cu_chroma_qp_offset_list;
        let (ctx, last) = (Ctx::CuChromaQpOffsetIdx, list.len() as i32 - 1);
        self.qp.chroma_offsets = Some(if self.c.flag(Ctx::CuChromaQpOffsetFlag, 0) {
            list[if last > 0 { self.c.unary(ctx.into(), last, |_| Some((ctx, 0))) as usize } else { 0 }]
        } else {
            [0; 3]
        });
    }

    pub(super) fn unit_qps(&mut self, unit: &CodingUnit) -> [i8; 4] {
        let lowest = -self.sps.qp_bd_offset();
        let luma = if unit.tree == Tree::Chroma {
            self.blocks.luma_at_centre(unit.area).qp[0].into()
        } else {
            self.qp.first_in_row = false;
            self.qp.previous =
                (self.qp.predicted + self.qp.delta.unwrap_or(0) - lowest).rem_euclid(64 - lowest) + lowest;
            self.qp.previous
        };
        let mut qps = [luma as i8; 4];
        if self.sps.has_chroma() {
            let unit_offsets = self.qp.chroma_offsets.unwrap_or_default();
            for (i, table) in self.sps.chroma_qp_tables.iter().enumerate() {
                let qp = table[(luma - lowest) as usize] + self.slice.header.chroma_qp_offsets[i] + unit_offsets[i];
                qps[i + 1] = qp.clamp(lowest, 63) as i8;
            }
        }
        qps
    }
}
