//! The SAO and ALF syntax at the start of a CTU.

use super::SliceData;
use crate::block::{AlfChoice, Ctu, SaoKind, SaoParameters};
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};
use crate::tables::alf::CLASS_TO_FILTER;

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn filter_parameters(&mut self) {
        let adjacent = self.blocks.adjacent_ctus();
        if self.slice.header.sao.contains(&true) {
            self.blocks.current_ctu_mut().sao = self.sao(adjacent);
        }
        if self.slice.header.alf.enabled {
            self.blocks.current_ctu_mut().alf = self.alf(adjacent);
        }
    }

    fn sao(&mut self, adjacent: [Option<Ctu>; 2]) -> [SaoParameters; 3] {
        for (name, ctu) in ["sao_merge_left_flag", "sao_merge_up_flag"].into_iter().zip(adjacent) {
            if let Some(ctu) = ctu
                && self.c.flag_sharing(name, Ctx::SaoMergeLeftFlag, 0)
            {
                return ctu.sao;
            }
        }
        let bit_depth = self.sps.format.bit_depth;
        let mut parameters = [SaoParameters::default(); 3];
        let (mut type_idx, mut class) = (0, 0);
        for (i, component) in parameters.iter_mut().enumerate().filter(|&(i, _)| self.slice.header.sao[i.min(1)]) {
            // Cr shares the type and class of Cb.
            let own_names =
                [["sao_type_idx_luma", "sao_eo_class_luma"], ["sao_type_idx_chroma", "sao_eo_class_chroma"]].get(i);
            if let Some(names) = own_names {
                type_idx = self.c.unary_with_first(names[0], 2, Ctx::SaoTypeIdxLuma, 0);
            }
            if type_idx == 0 {
                continue;
            }
            let max = (1 << (bit_depth.min(10) - 5)) - 1;
            let magnitudes = [(); 4]
                .map(|()| (self.c.unary("sao_offset_abs", max, |_| None) as i16) << bit_depth.saturating_sub(10));
            *component = if type_idx == 1 {
                let offsets =
                    magnitudes.map(|m| if m != 0 && self.c.bypass_flag("sao_offset_sign_flag") { -m } else { m });
                SaoParameters { kind: SaoKind::Band(self.c.fixed_length("sao_band_position", 5) as u8), offsets }
            } else {
                if let Some(names) = own_names {
                    class = self.c.fixed_length(names[1], 2) as u8;
                }
                let [valley, concave, convex, peak] = magnitudes;
                SaoParameters { kind: SaoKind::Edge(class), offsets: [valley, concave, -convex, -peak] }
            };
        }
        parameters
    }

    fn alf(&mut self, adjacent: [Option<Ctu>; 2]) -> AlfChoice {
        const FIXED_SETS: i32 = CLASS_TO_FILTER.len() as i32;
        let available = &self.slice.header.alf;
        let count =
            |filtered: &dyn Fn(&AlfChoice) -> bool| adjacent.iter().flatten().filter(|ctu| filtered(&ctu.alf)).count();
        let mut choice = AlfChoice::default();
        if self.c.flag(Ctx::AlfCtbFlag, count(&|alf| alf.filter[0].is_some())) {
            let signalled = available.luma.len() as i32;
            let set = if signalled == 0 || !self.c.flag(Ctx::AlfUseApsFlag, 0) {
                self.c.truncated_binary("alf_luma_fixed_filter_idx", FIXED_SETS - 1)
            } else if signalled > 1 {
                FIXED_SETS + self.c.truncated_binary("alf_luma_prev_filter_idx", signalled - 1)
            } else {
                FIXED_SETS
            };
            choice.filter[0] = Some(set as u8);
        }
        for (i, alternatives) in available.chroma.iter().enumerate() {
            let last = alternatives.len() as i32 - 1;
            if last >= 0 && self.c.flag(Ctx::AlfCtbFlag, 3 * (i + 1) + count(&|alf| alf.filter[i + 1].is_some())) {
                let ctx = Ctx::AlfCtbFilterAltIdx;
                let alternative = if last > 0 { self.c.unary(ctx.into(), last, |_| Some((ctx, i))) } else { 0 };
                choice.filter[i + 1] = Some(alternative as u8);
            }
        }
        for (i, ctx) in [Ctx::AlfCtbCcCbIdc, Ctx::AlfCtbCcCrIdc].into_iter().enumerate() {
            let filters = available.cross_component[i].len() as i32;
            if filters > 0 {
                let idc =
                    self.c.unary_with_first(ctx.into(), filters, ctx, count(&|alf| alf.cross_component[i].is_some()));
                choice.cross_component[i] = (idc as u8).checked_sub(1);
            }
        }
        choice
    }
}
