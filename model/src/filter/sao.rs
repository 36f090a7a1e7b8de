//! Sample adaptive offset over a CTU row, with the samples that it must leave alone.

use super::{FilterCtu, LoopFilter, Strip, Watcher};
use crate::block::SaoKind;
use crate::fast::{band_offset, edge_offset};
use crate::geometry::{Component, LumaRect, Rect};
use crate::kernels::sao::{EDGE_DIRECTIONS, band_category, edge_category};
use crate::observe::{FilterRegion, SaoBlock};
use crate::plane::{Frame, Plane, Sample};

impl LoopFilter<'_> {
    pub(super) fn sample_adaptive_offset(
        &self,
        ctus: &[FilterCtu<'_>],
        frame: &mut Frame,
        inputs: &mut [Strip; 3],
        window: &mut [Sample],
        mut watcher: Watcher<'_>,
    ) {
        let bit_depth = self.layout.format.bit_depth;
        for &component in self.layout.format.chroma.components() {
            let (plane, input) = (&mut frame[component], &mut inputs[component.index()]);
            if ctus.iter().any(|ctu| ctu.syntax.sao[component.index()].kind != SaoKind::Off) {
                input.take(plane, self.row_in_plane(ctus, component));
            }
            for ctu in ctus {
                let (parameters, block) = (ctu.syntax.sao[component.index()], self.in_plane(ctu.area, component));
                match parameters.kind {
                    SaoKind::Off => continue,
                    SaoKind::Band(first) => {
                        band_offset(first, parameters.offsets, bit_depth, &mut plane.view_mut(block))
                    }
                    SaoKind::Edge(class) => {
                        let around = input.padded_view(block.grown(1), plane.bounds(), window);
                        edge_offset(around, class, parameters.offsets, bit_depth, &mut plane.view_mut(block));
                        self.for_excluded(ctu, component, class, |part| {
                            plane.view_mut(part).copy_from(input.view(part))
                        });
                    }
                }
                if let Some(observer) = &mut watcher {
                    for region in self.regions(ctu).map(|region| self.describe_region(region, component)) {
                        observer.sao_block(&self.describe_sao(parameters.kind, region, input, plane, window));
                    }
                }
            }
        }
    }

    fn describe_sao(
        &self,
        kind: SaoKind,
        region: FilterRegion,
        input: &Strip,
        output: &Plane,
        window: &mut [Sample],
    ) -> SaoBlock {
        let (before, after) =
            (input.padded_view(region.area.grown(1), output.bounds(), window), output.view(region.area));
        let mut changed = [0; 4];
        for (x, y) in (0..after.height()).flat_map(|y| (0..after.width()).map(move |x| (x, y))) {
            let sample = before.at(x + 1, y + 1);
            let category = match kind {
                _ if sample == after.at(x, y) => None,
                SaoKind::Off => None,
                SaoKind::Band(first) => band_category(sample, first, self.layout.format.bit_depth),
                SaoKind::Edge(class) => edge_category(before, class, x, y),
            };
            category.into_iter().for_each(|category| changed[category] += 1);
        }
        SaoBlock { region, edge_class: if let SaoKind::Edge(class) = kind { Some(class) } else { None }, changed }
    }

    /// The parts of a CTU where an edge class would compare across a boundary that is closed.
    fn for_excluded(&self, ctu: &FilterCtu<'_>, component: Component, class: u8, mut restore: impl FnMut(Rect)) {
        let (dx, dy) = EDGE_DIRECTIONS[usize::from(class)];
        let block = self.in_plane(ctu.area, component);
        for (column, row) in (0..3).flat_map(|row| (0..3).map(move |column| (column, row))) {
            if !ctu.closed_by[row as usize][column as usize].is_empty() {
                let closed = block.moved((column - 1) * block.w, (row - 1) * block.h);
                [1, -1]
                    .into_iter()
                    .filter_map(|sign| closed.moved(sign * dx, sign * dy).intersection(block))
                    .for_each(&mut restore);
            }
        }
        let LumaRect { x, y, w, h } = ctu.area;
        let columns = self.virtual_boundaries.x.iter().filter(|_| dx != 0).map(|&at| LumaRect::new(at, y, 0, h));
        let rows = self.virtual_boundaries.y.iter().filter(|_| dy != 0).map(|&at| LumaRect::new(x, at, w, 0));
        columns
            .chain(rows)
            .filter_map(|line| self.in_plane(line, component).grown(1).intersection(block))
            .for_each(restore);
    }
}
