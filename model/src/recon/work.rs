//! Telling an observer how much work a coding unit was.

use super::{Reconstructor, VPDU_SIZE};
use crate::block::{CodingUnit, Motion, MotionModel, PredMode, SaoKind};
use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::jobs::work::{Bins, Filters, ReferenceBlock, UnitWork};
use crate::observe::Tool;
use crate::slice::{Reference, UNIT_SCALE};

impl Reconstructor<'_> {
    /// Comes after the unit's reconstruction, which finds out its refinements.
    pub fn report_work(&mut self, unit: &CodingUnit, bins: Bins) {
        let mut tools = self.tools;
        self.references.clear();
        match unit.mode {
            PredMode::Inter => {
                tools |= Tool::Inter;
                tools.extend(match unit.inter.model {
                    MotionModel::Translation => None,
                    MotionModel::Affine(_) => Some(Tool::Affine),
                    MotionModel::SubblockTemporal => Some(Tool::SbTmvp),
                    MotionModel::Geometric(..) => Some(Tool::Gpm),
                });
                self.list_references(unit);
            }
            PredMode::Ibc => tools |= Tool::Ibc,
            PredMode::Intra | PredMode::Palette => {}
        }
        let ctu = self.picture.blocks.current_ctu();
        let filters = Filters {
            deblocking: !self.slice.header.deblocking.disabled,
            sao: ctu.sao.map(|sao| sao.kind != SaoKind::Off),
            alf: [0, 1, 2].map(|i| ctu.alf.filter[i].is_some() || (i > 0 && ctu.alf.cross_component[i - 1].is_some())),
        };
        self.observer.unit_work(&UnitWork { area: unit.area, bins, tools, references: &self.references, filters });
    }

    fn list_references(&mut self, unit: &CodingUnit) {
        let side = if unit.has_subblock_motion() { 8 } else { VPDU_SIZE };
        for part in unit.area.pieces(side, side) {
            match unit.inter.model {
                MotionModel::Translation => self.list_translation(part, unit.inter.motion),
                MotionModel::Geometric(_, second) => {
                    self.list_translation(part, unit.inter.motion);
                    self.list_translation(part, second);
                }
                MotionModel::SubblockTemporal => {
                    self.list_translation(part, *self.picture.blocks.motion_at(part.x, part.y));
                }
                MotionModel::Affine(_) => self.list_affine(part, &unit.inter.motion),
            }
        }
    }

    fn list_translation(&mut self, part: LumaRect, motion: Motion) {
        for list in motion.lists() {
            self.list(part, self.slice.reference(list, motion.ref_idx[list]), [motion.mv[list]; 2], 8);
        }
    }

    fn list_affine(&mut self, part: LumaRect, motion: &Motion) {
        for list in motion.lists() {
            let vector = |dx, dy| self.picture.blocks.motion_at(part.x + dx, part.y + dy).mv[list];
            let [a, b, c, d] = [vector(0, 0), vector(4, 0), vector(0, 4), vector(4, 4)];
            let least = Mv::new(a.x.min(c.x), a.y.min(b.y));
            let greatest = Mv::new(b.x.max(d.x), c.y.max(d.y));
            self.list(part, self.slice.reference(list, motion.ref_idx[list]), [least, greatest], 6);
        }
    }

    /// `vectors` move the top-left and the bottom-right corner of `area`.
    #[inline]
    fn list(&mut self, area: LumaRect, reference: &Reference, vectors: [Mv; 2], luma_taps: i32) {
        let (own, theirs) = (self.slice.layout().scaling_window, &reference.picture);
        // The first and the last position in the reference, in sixteenths of a luma sample.
        let mut across = [16 * area.x + vectors[0].x, 16 * (area.right() - 1) + vectors[1].x];
        let mut down = [16 * area.y + vectors[0].y, 16 * (area.bottom() - 1) + vectors[1].y];
        if let Some([scale_x, scale_y]) = reference.scale {
            let scaled = |at: i32, from: i32, to: i32, scale: i32| {
                (i64::from(at - 16 * from) * i64::from(scale) / i64::from(UNIT_SCALE)) as i32 + 16 * to
            };
            across = across.map(|at| scaled(at, own.x, theirs.scaling_window.x, scale_x));
            down = down.map(|at| scaled(at, own.y, theirs.scaling_window.y, scale_y));
        }
        let span = |[first, last]: [i32; 2], halved: u32, taps: i32, size: i32| {
            let (last, shift) = (last - 16 * halved as i32, 4 + halved);
            let reach = if (first | last) & ((1 << shift) - 1) == 0 { [0, 0] } else { [taps / 2 - 1, taps / 2] };
            let inside = |at: i32| at.min((size >> halved) - 1).max(0);
            let (first, last) = (inside((first >> shift) - reach[0]), inside((last >> shift) + reach[1]));
            (first.min(last), (last - first).abs() + 1)
        };
        let window = |component, taps| {
            let (halved_x, halved_y) = self.format.chroma.log2_subsampling(component);
            let (x, w) = span(across, halved_x, taps, theirs.format.width);
            let (y, h) = span(down, halved_y, taps, theirs.format.height);
            Rect::new(x, y, w, h)
        };
        let chroma = if self.format.chroma.has_chroma() { window(Component::Cb, 4) } else { Rect::default() };
        let windows = [window(Component::Y, luma_taps), chroma];
        self.references.push(ReferenceBlock { area, poc: reference.poc, windows });
    }
}
