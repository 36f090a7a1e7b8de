//! Telling an observer which tools each block used.

use enumset::EnumSet;

use super::Reconstructor;
use super::residual::Outcome;
use crate::block::{CodingUnit, DC, LT_CCLM, MotionModel, PLANAR, PredMode, Tree, UnitData};
use crate::geometry::{Component, LumaRect, Rect};
use crate::observe::{CodingUnitInfo, CtuInfo, Tool, TransformBlockInfo};

fn tools_where(conditions: impl IntoIterator<Item = (bool, Tool)>) -> EnumSet<Tool> {
    conditions.into_iter().filter_map(|(holds, tool)| holds.then_some(tool)).collect()
}

impl Reconstructor<'_> {
    pub(super) fn report_ctu(&mut self) {
        let address @ (x, y) = self.blocks.current_address();
        self.observer.ctu(&CtuInfo {
            area: self.slice.layout().in_samples(Rect::new(x, y, 1, 1)),
            address,
            slice: self.slice.index.into(),
            tile: self.blocks.current_ctu().region.map_or(0, |(_, tile)| tile.into()),
            subpicture: self.slice.header.subpicture,
        });
    }

    pub(super) fn report_block(&mut self, unit: &CodingUnit, component: Component, area: LumaRect, outcome: Outcome) {
        let area = area.in_plane(component, self.format.chroma);
        let mut tools = outcome.tools | tools_where([(unit.sbt.is_some() && !outcome.tools.is_empty(), Tool::Sbt)]);
        if unit.mode == PredMode::Intra {
            let job = self.intra_job(unit, component, area);
            let kind = match job.mode.mode {
                _ if job.mode.bdpcm.is_some() => Tool::Bdpcm,
                _ if job.mode.mip.is_some() => Tool::Mip,
                PLANAR => Tool::Planar,
                DC => Tool::Dc,
                LT_CCLM.. => Tool::Cclm,
                _ => Tool::Angular,
            };
            tools |= tools_where([
                (true, Tool::Intra),
                (true, kind),
                (kind == Tool::Angular && job.effective_mode() != job.mode.mode.into(), Tool::WideAngle),
                (job.mode.ref_line > 0, Tool::Mrl),
                (job.partition_of.is_some(), Tool::Isp),
            ]);
        }
        self.tools |= tools;
        self.observer.transform_block(&TransformBlockInfo { component, area, tools, clips: outcome.clips });
    }

    pub(super) fn report_unit(&mut self, unit: &CodingUnit, data: &UnitData) {
        let components = unit.tree.components(self.format.chroma);
        let (palette, intra, split) =
            (unit.mode == PredMode::Palette, unit.mode == PredMode::Intra, unit.tree != Tree::Single);
        let mut tools = self.tools
            | tools_where([
                (unit.mode == PredMode::Ibc, Tool::Ibc),
                (palette, Tool::Palette),
                (palette && data.palette.indices.contains(&(data.palette.colours.len() as u8)), Tool::PaletteEscape),
                (palette && data.palette.transposed, Tool::PaletteTranspose),
                (unit.skip, Tool::Skip),
                (split && self.slice.has_dual_tree(), Tool::DualTree),
                (split && !self.slice.has_dual_tree(), Tool::LocalDualTree),
                (unit.inter.merge, Tool::Merge),
                (unit.inter.amvr, Tool::Amvr),
            ]);
        if unit.mode == PredMode::Inter {
            tools |= self.inter_tools(unit);
        }
        let motion = (!intra && !palette).then(|| self.blocks.motion_in(unit, unit.area.x, unit.area.y));
        self.observer.coding_unit(&CodingUnitInfo {
            area: unit.area,
            components,
            qp: unit.qp[0].into(),
            intra_luma_mode: (intra && components.contains(&Component::Y)).then_some(unit.intra[0].mode),
            intra_chroma_mode: (intra && components.contains(&Component::Cb)).then_some(unit.intra[1].mode),
            motion: motion.map_or([None; 2], |motion| self.slice.describe_motion(motion, unit.mode)),
            merge_candidates: unit.inter.candidates,
            tools,
        });
    }

    fn inter_tools(&self, unit: &CodingUnit) -> EnumSet<Tool> {
        let (modes, area) = (&unit.inter, unit.area);
        let motion = self.blocks.motion_in(unit, area.x, area.y);
        let geometric = matches!(modes.model, MotionModel::Geometric(..));
        let references =
            || motion.lists().map(|list| (self.slice.reference(list, motion.ref_idx[list]), motion.mv[list]));
        let wraps = references().any(|(reference, mv)| {
            reference.scale.is_none() && (area.x + (mv.x >> 4) < 0 || area.right() + (mv.x >> 4) > self.format.width)
        });
        tools_where([
            (true, Tool::Inter),
            (modes.mmvd, Tool::Mmvd),
            (modes.symmetric_mvd, Tool::Smvd),
            (modes.ciip, Tool::Ciip),
            (geometric, Tool::Gpm),
            (matches!(modes.model, MotionModel::Affine(_)), Tool::Affine),
            (modes.model == MotionModel::SubblockTemporal, Tool::SbTmvp),
            (motion.is_bi() && !geometric, Tool::BiPrediction),
            (motion.bcw_idx != 0 && !modes.ciip, Tool::Bcw),
            (references().any(|(reference, _)| reference.scale.is_some()), Tool::Rpr),
            (references().any(|(reference, _)| reference.long_term), Tool::LongTermReference),
            (wraps && self.slice.layout().wraparound_offset.is_some(), Tool::WrapAround),
        ])
    }
}
