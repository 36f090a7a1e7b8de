//! The intra prediction modes of a coding unit: their syntax and derivation.

use super::SliceData;
use super::splits::{Node, Split};
use crate::block::{
    Channel, CodingUnit, DC, Direction, HORIZONTAL, IntraMode, LAST_ANGULAR, LT_CCLM, PLANAR, PredMode, Tree, VERTICAL,
};
use crate::geometry::{ChromaFormat, Component, LumaRect, Rect, log2};
use crate::kernels::mip;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};
use crate::tables::intra::MODE_422;

/// The `intra_chroma_pred_mode` that takes the mode of luma.
const DERIVED_MODE: i32 = 4;
const EXPLICIT_MODES: [u8; 4] = [PLANAR, VERTICAL, HORIZONTAL, DC];

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn intra_modes(&mut self, node: &Node, unit: &mut CodingUnit) {
        if unit.tree != Tree::Chroma {
            unit.intra[0] = self.luma_mode(node, unit);
        }
        if unit.tree != Tree::Luma && self.sps.has_chroma() {
            unit.intra[1] = self.chroma_mode(node, unit);
        }
    }

    fn bdpcm(&mut self, block: Rect, flag: Ctx, direction_flag: Ctx) -> Option<IntraMode> {
        (self.sps.bdpcm && block.w.max(block.h) <= self.sps.max_ts_size && self.c.flag(flag, 0)).then(|| {
            let vertical = self.c.flag(direction_flag, 0);
            let mode = if vertical { VERTICAL } else { HORIZONTAL };
            IntraMode { mode, bdpcm: Some(Direction::vertical_if(vertical)), ..IntraMode::default() }
        })
    }

    fn luma_mode(&mut self, node: &Node, unit: &mut CodingUnit) -> IntraMode {
        let LumaRect { y, w, h, .. } = unit.area;
        let block = unit.area.in_plane(Component::Y, self.sps.format.chroma);
        if let Some(mode) = self.bdpcm(block, Ctx::IntraBdpcmLumaFlag, Ctx::IntraBdpcmLumaDirFlag) {
            return mode;
        }
        let mut intra = IntraMode::default();
        if self.sps.mip {
            let elongated = log2(w).abs_diff(log2(h)) > 1;
            let ctx_inc = if elongated { 3 } else { self.count_adjacent(node, |unit| unit.intra[0].mip.is_some()) };
            if self.c.flag(Ctx::IntraMipFlag, ctx_inc) {
                intra.mip = Some(self.c.bypass_flag("intra_mip_transposed_flag"));
                intra.mode = self.c.truncated_binary("intra_mip_mode", mip::mode_count(w, h) - 1) as u8;
                return intra;
            }
        }
        if self.sps.mrl && y % self.sps.ctb_size() != 0 {
            intra.ref_line = self.c.unary("intra_luma_ref_idx", 2, |bin| Some((Ctx::IntraLumaRefIdx, bin))) as u8;
        }
        let nearest_line = intra.ref_line == 0;
        let may_partition = self.sps.isp && nearest_line && w.max(h) <= self.sps.max_tb_size && w * h > 16 && !unit.act;
        if may_partition && self.c.flag(Ctx::IntraSubpartitionsModeFlag, 0) {
            unit.isp = Some(Direction::vertical_if(self.c.flag(Ctx::IntraSubpartitionsSplitFlag, 0)));
        }
        intra.mode = if nearest_line && !self.c.flag(Ctx::IntraLumaMpmFlag, 0) {
            let mut probable = self.most_probable_modes(unit.area);
            probable.sort_unstable();
            let first = self.c.truncated_binary("intra_luma_mpm_remainder", 60) as u8 + 1;
            probable.iter().fold(first, |mode, &taken| mode + u8::from(mode >= taken))
        } else if nearest_line && !self.c.flag(Ctx::IntraLumaNotPlanarFlag, usize::from(unit.isp.is_none())) {
            PLANAR
        } else {
            self.most_probable_modes(unit.area)[self.c.unary("intra_luma_mpm_idx", 4, |_| None) as usize]
        };
        intra
    }

    /// `candModeList`.
    fn most_probable_modes(&self, area: LumaRect) -> [u8; 5] {
        let mode_at = |x, y| {
            let unit = self.blocks.neighbour(Channel::Luma, x, y);
            unit.filter(|unit| unit.mode == PredMode::Intra).map_or(PLANAR, CodingUnit::inherited_luma_mode)
        };
        let left = mode_at(area.x - 1, area.bottom() - 1);
        let above = if area.y % self.sps.ctb_size() == 0 { PLANAR } else { mode_at(area.right() - 1, area.y - 1) };
        let turned = |mode: u8, steps: i32| 2 + (i32::from(mode) - 2 + steps).rem_euclid(64) as u8;
        let (low, high) = (left.min(above), left.max(above));
        if high <= DC {
            return [DC, VERTICAL, HORIZONTAL, VERTICAL - 4, VERTICAL + 4];
        }
        if low <= DC || low == high {
            return [high, turned(high, -1), turned(high, 1), turned(high, -2), turned(high, 2)];
        }
        match high - low {
            1 => [left, above, turned(low, -1), turned(high, 1), turned(low, -2)],
            2 => [left, above, turned(low, 1), turned(low, -1), turned(high, 1)],
            62.. => [left, above, turned(low, 1), turned(high, -1), turned(low, 2)],
            _ => [left, above, turned(low, -1), turned(low, 1), turned(high, -1)],
        }
    }

    fn chroma_mode(&mut self, node: &Node, unit: &CodingUnit) -> IntraMode {
        let format = self.sps.format.chroma;
        let mut selector = DERIVED_MODE;
        if !unit.act {
            let block = unit.area.in_plane(Component::Cb, format);
            if let Some(mode) = self.bdpcm(block, Ctx::IntraBdpcmChromaFlag, Ctx::IntraBdpcmChromaDirFlag) {
                return mode;
            }
            if self.cclm_enabled(node) && self.c.flag(Ctx::CclmModeFlag, 0) {
                let mode = LT_CCLM + self.c.unary_with_first("cclm_mode_idx", 2, Ctx::CclmModeIdx, 0) as u8;
                return IntraMode { mode, ..IntraMode::default() };
            }
            selector = self.c.element("intra_chroma_pred_mode", 0..=DERIVED_MODE, |c, wanted| {
                let explicit = c.decision(Ctx::IntraChromaPredMode, 0, wanted != DERIVED_MODE);
                if explicit { c.bypass_bits(2, wanted as u32) as i32 } else { DERIVED_MODE }
            });
        }
        let single_tree = unit.tree == Tree::Single;
        let luma = if single_tree { unit } else { self.blocks.luma_at_centre(unit.area) };
        if single_tree && format == ChromaFormat::Yuv444 && luma.intra[0].mip.is_some() {
            // Here the derived mode is the luma matrix, which no explicit mode can repeat.
            let explicit = EXPLICIT_MODES.get(selector as usize);
            return explicit.map_or(luma.intra[0], |&mode| IntraMode { mode, ..IntraMode::default() });
        }
        let luma_mode = luma.inherited_luma_mode();
        let mode = match EXPLICIT_MODES.get(selector as usize) {
            None => luma_mode,
            Some(&mode) if mode == luma_mode => LAST_ANGULAR,
            Some(&mode) => mode,
        };
        let mode = if format == ChromaFormat::Yuv422 { MODE_422[usize::from(mode)] } else { mode };
        IntraMode { mode, ..IntraMode::default() }
    }

    /// `CclmEnabled`. With dual trees, both must keep to 32x32 quadrants so that chroma need not wait for a whole VPDU.
    fn cclm_enabled(&self, node: &Node) -> bool {
        if !self.sps.cclm || !self.slice.has_dual_tree() || self.sps.log2_ctb_size < 6 {
            return self.sps.cclm;
        }
        let vpdu_depth = self.sps.log2_ctb_size as u8 - 6;
        let chroma_fits = node.cqt_depth > vpdu_depth
            || matches!(
                node.first_splits,
                [None, _]
                    | [Some(Split::Binary(Direction::Horizontal)), None | Some(Split::Binary(Direction::Vertical))]
            );
        let luma = self.blocks.unit_at(Channel::Luma, node.area.x & !63, node.area.y & !63);
        let luma_whole = luma.area.w == 64 && luma.area.h == 64;
        chroma_fits && if luma_whole { luma.isp.is_none() } else { luma.cqt_depth > vpdu_depth }
    }
}
