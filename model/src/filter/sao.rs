//! Sample adaptive offset over a CTU row, with the samples that it must leave alone.

use super::{LoopFilter, Site, Strip};
use crate::block::SaoKind;
use crate::fast::{band_offset, edge_offset};
use crate::geometry::{Component, LumaRect, Rect};
use crate::kernels::sao::EDGE_DIRECTIONS;
use crate::plane::{Frame, Sample};

impl LoopFilter<'_> {
    pub(super) fn sample_adaptive_offset(
        &self,
        sites: &[Site<'_>],
        frame: &mut Frame,
        inputs: &mut [Strip; 3],
        window: &mut [Sample],
    ) {
        let bit_depth = self.layout.format.bit_depth;
        for &component in self.layout.format.chroma.components() {
            let (plane, input) = (&mut frame[component], &mut inputs[component.index()]);
            if sites.iter().any(|site| site.ctu.sao[component.index()].kind != SaoKind::Off) {
                input.take(plane, self.row_in_plane(sites, component));
            }
            for site in sites {
                let (parameters, block) = (site.ctu.sao[component.index()], self.in_plane(site.area, component));
                match parameters.kind {
                    SaoKind::Off => {}
                    SaoKind::Band(first) => {
                        band_offset(first, parameters.offsets, bit_depth, &mut plane.view_mut(block))
                    }
                    SaoKind::Edge(class) => {
                        let around = input.padded_view(block.grown(1), plane.bounds(), window);
                        edge_offset(around, class, parameters.offsets, bit_depth, &mut plane.view_mut(block));
                        self.for_excluded(site, component, class, |part| {
                            plane.view_mut(part).copy_from(input.view(part))
                        });
                    }
                }
            }
        }
    }

    /// The parts of a CTU where an edge class would compare across a boundary that is closed.
    fn for_excluded(&self, site: &Site<'_>, component: Component, class: u8, mut restore: impl FnMut(Rect)) {
        let (dx, dy) = EDGE_DIRECTIONS[usize::from(class)];
        let block = self.in_plane(site.area, component);
        for (column, row) in (0..3).flat_map(|row| (0..3).map(move |column| (column, row))) {
            if !site.open[row as usize][column as usize] {
                let closed = block.moved((column - 1) * block.w, (row - 1) * block.h);
                [1, -1]
                    .into_iter()
                    .filter_map(|sign| closed.moved(sign * dx, sign * dy).intersection(block))
                    .for_each(&mut restore);
            }
        }
        let LumaRect { x, y, w, h } = site.area;
        let columns = self.virtual_boundaries.x.iter().filter(|_| dx != 0).map(|&at| LumaRect::new(at, y, 0, h));
        let rows = self.virtual_boundaries.y.iter().filter(|_| dy != 0).map(|&at| LumaRect::new(x, at, w, 0));
        columns
            .chain(rows)
            .filter_map(|line| self.in_plane(line, component).grown(1).intersection(block))
            .for_each(restore);
    }
}
