//! Telling an observer what the reconstruction loop was given, and what it made.

use super::Reconstructor;
use crate::block::{Channel, CodingUnit, PredMode, TransformUnit};
use crate::geometry::{BlockVector, Component, LumaRect};
use crate::jobs::recon::{BlockJob, CtuJob, IntraModes, Prediction};
use crate::plane::View;

impl Reconstructor<'_> {
    /// The current CTU, and whether those to the left, above, and above and to the right are available.
    pub(super) fn ctu_and_neighbours(&self) -> (LumaRect, [bool; 3]) {
        let ((x, y), size) = (self.blocks.current_address(), self.slice.sps().ctb_size());
        let area = LumaRect::new(x * size, y * size, size, size);
        let neighbours = [(area.x - 1, area.y), (area.x, area.y - 1), (area.right(), area.y - 1)];
        (area, neighbours.map(|(x, y)| self.blocks.is_available(Channel::Luma, x, y)))
    }

    pub(super) fn report_ctu_job(&mut self) {
        let (sps, maps_luma) = (self.slice.sps(), self.slice.header.lmcs);
        let (area, [left_available, above_available, above_right_available]) = self.ctu_and_neighbours();
        self.observer.recon_ctu(&CtuJob {
            format: self.format,
            area,
            left_available,
            above_available,
            above_right_available,
            ibc: sps.ibc,
            vertically_collocated: sps.chroma_vertical_collocated,
            maps_luma,
            scales_chroma: maps_luma && self.slice.picture.chroma_residual_scale,
            lmcs: self.picture.lmcs.as_ref().map(|lmcs| &lmcs.plain.bins),
        });
    }

    /// Copies the inter prediction of a unit, which mapping, blending and residuals are about to change.
    pub(super) fn keep_inter_prediction(&mut self, unit: &CodingUnit) {
        for &component in self.format.chroma.components() {
            let block = self.picture.frame[component].view(unit.area.in_plane(component, self.format.chroma));
            let kept = &mut self.picture.scratch.inter_prediction[component.index()];
            kept.clear();
            block.rows().for_each(|row| kept.extend_from_slice(row));
        }
    }

    pub(super) fn report_job(&mut self, unit: &CodingUnit, tu: &TransformUnit, component: Component, area: LumaRect) {
        let [area, whole] = [area, unit.area].map(|it| it.in_plane(component, self.format.chroma));
        let inter = || {
            View::packed(&self.picture.scratch.inter_prediction[component.index()], whole.w as usize, whole.h as usize)
        };
        let intra = unit.intra_mode(component);
        let prediction = match unit.mode {
            PredMode::Intra => Prediction::Intra(IntraModes {
                mode: intra.mode,
                mip: intra.mip.is_some(),
                mip_transposed: intra.mip == Some(true),
                bdpcm: intra.bdpcm.is_some(),
                ref_line: intra.ref_line,
                isp: unit.isp.is_some() && !component.is_chroma(),
            }),
            PredMode::Inter if unit.inter.ciip => Prediction::Ciip(inter(), self.intra_neighbours(unit.area)),
            PredMode::Inter => {
                let [x, y, w, h] = [area.x - whole.x, area.y - whole.y, area.w, area.h].map(|it| it as usize);
                Prediction::Inter(inter().part(x, y, w, h))
            }
            PredMode::Ibc => Prediction::Ibc(BlockVector::from(unit.inter.motion.mv[0])),
            PredMode::Palette => Prediction::Palette,
        };
        self.observer.recon_block(&BlockJob {
            format: self.format,
            component,
            area,
            unit: unit.area,
            components: unit.tree.components(self.format.chroma),
            prediction,
            coded: tu.coded,
            joint_cbcr: tu.joint_cbcr,
            act: unit.act,
            samples: self.picture.frame[component].view(area),
        });
    }
}
