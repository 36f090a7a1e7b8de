//! Telling an observer how much work a coding unit was, and what it read from other pictures.

use enumset::EnumSet;

use super::{Reconstructor, VPDU_SIZE};
use crate::block::{BlockMap, CodingUnit, Motion, MotionModel, PredMode, SaoKind};
use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::jobs::work::{Bins, Filters, ReferenceBlock, UnitWork};
use crate::observe::{Boundary, ReferencePadding, Side, Tool};
use crate::slice::{Reference, Slice, UNIT_SCALE};

impl Reconstructor<'_> {
    /// Comes after the unit's reconstruction, which finds out its refinements.
    pub(super) fn report_work(&mut self, unit: &CodingUnit, bins: Bins) {
        let mut tools = self.tools;
        match unit.mode {
            PredMode::Inter => {
                tools |= Tool::Inter;
                tools.extend(match unit.inter.model {
                    MotionModel::Translation => None,
                    MotionModel::Affine(_) => Some(Tool::Affine),
                    MotionModel::SubblockTemporal => Some(Tool::SbTmvp),
                    MotionModel::Geometric(..) => Some(Tool::Gpm),
                });
            }
            PredMode::Ibc => tools |= Tool::Ibc,
            PredMode::Intra | PredMode::Palette => {}
        }
        let (references, chroma) = (&mut self.picture.scratch.references, self.format.chroma);
        references.clear();
        for_each_read(self.slice, self.blocks, unit, |Read { area, reference, windows }| {
            let picture = reference.picture.format.bounds();
            let inside = |window: Rect, component| window.clamped_to(picture.in_plane(component, chroma));
            let chroma = if chroma.has_chroma() { inside(windows[1], Component::Cb) } else { Rect::default() };
            let windows = [inside(windows[0], Component::Y), chroma];
            references.push(ReferenceBlock { area, picture: reference.id, poc: reference.poc, windows });
        });
        let ctu = self.blocks.current_ctu();
        let filters = Filters {
            deblocking: !self.slice.header.deblocking.disabled,
            sao: ctu.sao.map(|sao| sao.kind != SaoKind::Off),
            alf: [0, 1, 2].map(|i| ctu.alf.filter[i].is_some() || (i > 0 && ctu.alf.cross_component[i - 1].is_some())),
        };
        self.observer.unit_work(&UnitWork { area: unit.area, bins, tools, references, filters });
    }

    pub(super) fn report_padding(&mut self, unit: &CodingUnit) {
        let (slice, chroma) = (self.slice, self.format.chroma);
        for_each_read(slice, self.blocks, unit, |Read { area, reference, windows }| {
            let resampled = reference.scale.is_some();
            for (&component, window) in chroma.components().iter().zip(windows) {
                let bounds = slice.readable_part(reference, component);
                let sides = sides_beyond(window, bounds);
                if sides.is_empty() {
                    continue;
                }
                let inner_edges = sides_beyond(reference.picture.format.bounds().in_plane(component, chroma), bounds);
                let wraps = slice.layout().wraparound_offset.is_some() && !resampled;
                self.observer.reference_padding(&ReferencePadding {
                    area,
                    component,
                    sides,
                    boundary: if sides.is_disjoint(inner_edges) { Boundary::Picture } else { Boundary::Subpicture },
                    wholly_outside: window.intersection(bounds).is_none(),
                    wraps: wraps && !(sides - inner_edges).is_disjoint(Side::Left | Side::Right),
                    resampled,
                });
            }
        });
    }
}

/// The sides of `bounds` that `area` reaches beyond.
fn sides_beyond(area: Rect, bounds: Rect) -> EnumSet<Side> {
    let beyond = |side: &Side| match side {
        Side::Top => area.y < bounds.y,
        Side::Bottom => area.bottom() > bounds.bottom(),
        Side::Left => area.x < bounds.x,
        Side::Right => area.right() > bounds.right(),
    };
    EnumSet::all().iter().filter(beyond).collect()
}

/// What a part of a unit reads from one reference picture.
struct Read<'a> {
    area: LumaRect,
    reference: &'a Reference,
    /// In the luma plane and in the chroma planes. They can reach beyond the picture.
    windows: [Rect; 2],
}

#[inline]
fn for_each_read<'a>(slice: &'a Slice, blocks: &BlockMap, unit: &CodingUnit, mut take: impl FnMut(Read<'a>)) {
    if unit.mode != PredMode::Inter {
        return;
    }
    let side = if unit.has_subblock_motion() { 8 } else { VPDU_SIZE };
    for part in unit.area.pieces(side, side) {
        let mut translate = |motion: &Motion| {
            for list in motion.lists() {
                take(Read::new(slice, part, slice.reference(list, motion.ref_idx[list]), [motion.mv[list]; 2], 8));
            }
        };
        let motion = &unit.inter.motion;
        match &unit.inter.model {
            MotionModel::Translation => translate(motion),
            MotionModel::Geometric(_, second) => [motion, second].into_iter().for_each(translate),
            MotionModel::SubblockTemporal => translate(blocks.motion_at(part.x, part.y)),
            MotionModel::Affine(_) => {
                for list in motion.lists() {
                    let vector = |dx, dy| blocks.motion_at(part.x + dx, part.y + dy).mv[list];
                    let [a, b, c, d] = [vector(0, 0), vector(4, 0), vector(0, 4), vector(4, 4)];
                    let corners = [Mv::new(a.x.min(c.x), a.y.min(b.y)), Mv::new(b.x.max(d.x), c.y.max(d.y))];
                    take(Read::new(slice, part, slice.reference(list, motion.ref_idx[list]), corners, 6));
                }
            }
        }
    }
}

impl<'a> Read<'a> {
    /// `vectors` move the top-left and the bottom-right corner of `area`.
    #[inline]
    fn new(slice: &Slice, area: LumaRect, reference: &'a Reference, vectors: [Mv; 2], luma_taps: i32) -> Self {
        // The first and the last position in the reference, in sixteenths of a luma sample.
        let mut columns = [16 * area.x + vectors[0].x, 16 * (area.right() - 1) + vectors[1].x];
        let mut rows = [16 * area.y + vectors[0].y, 16 * (area.bottom() - 1) + vectors[1].y];
        if let Some([scale_x, scale_y]) = reference.scale {
            let (own, theirs) = (slice.layout().scaling_window, reference.picture.scaling_window);
            let scaled = |at: i32, from: i32, to: i32, scale: i32| {
                (i64::from(at - 16 * from) * i64::from(scale) / i64::from(UNIT_SCALE)) as i32 + 16 * to
            };
            columns = columns.map(|at| scaled(at, own.x, theirs.x, scale_x));
            rows = rows.map(|at| scaled(at, own.y, theirs.y, scale_y));
        }
        let span = |[first, last]: [i32; 2], halved: u32, taps: i32| {
            let (last, shift) = (last - 16 * halved as i32, 4 + halved);
            let margins = if (first | last) & ((1 << shift) - 1) == 0 { [0, 0] } else { [taps / 2 - 1, taps / 2] };
            let (first, last) = ((first >> shift) - margins[0], (last >> shift) + margins[1]);
            (first.min(last), (last - first).abs() + 1)
        };
        let window = |component, taps| {
            let (halved_x, halved_y) = slice.layout().format.chroma.log2_subsampling(component);
            let ((x, w), (y, h)) = (span(columns, halved_x, taps), span(rows, halved_y, taps));
            Rect::new(x, y, w, h)
        };
        Self { area, reference, windows: [window(Component::Y, luma_taps), window(Component::Cb, 4)] }
    }
}
