//! Units in palette mode.

use arrayvec::ArrayVec;

use super::Reconstructor;
use crate::block::CodingUnit;
use crate::fast::Simd;
use crate::geometry::Component;
use crate::jobs::palette::{PaletteCommand, PaletteUnit};
use crate::kernels::palette::PaletteJob;

impl Reconstructor<'_> {
    pub(super) fn paint_palette(&mut self, unit: &CodingUnit, job: &PaletteJob) {
        let (sps, format) = (self.slice.sps(), self.format);
        let components = unit.tree.components(format.chroma);
        let area = |component| unit.area.in_plane(component, format.chroma);
        let qp =
            |component: &Component| (i32::from(unit.qp[component.index()]) + sps.qp_bd_offset()).max(sps.min_ts_qp);
        let qps: ArrayVec<i32, 3> = components.iter().map(qp).collect();
        for (&component, &qp) in components.iter().zip(&qps) {
            let mut block = self.picture.frame[component].view_mut(area(component));
            job.reconstruct::<Simd>(component, qp, format.bit_depth, &mut block);
        }
        let Some(syntax) = &job.syntax else { return };
        let samples: ArrayVec<_, 3> = components.iter().map(|&it| self.picture.frame[it].view(area(it))).collect();
        self.observer.palette(&PaletteCommand::Unit(&PaletteUnit {
            format,
            components,
            dual_tree: self.slice.has_dual_tree(),
            area: area(components[0]),
            qps: &qps,
            reuse_flags: syntax.reuse_flags,
            new_entries: &job.colours[syntax.reuse_flags.count_ones() as usize..],
            has_escapes: job.has_escapes,
            transposed: job.transposed,
            runs: &syntax.runs,
            escapes: &syntax.escapes,
            samples: &samples,
        }));
    }
}
