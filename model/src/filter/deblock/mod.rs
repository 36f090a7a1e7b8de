//! Finding the edges to deblock, with their strength, filter lengths and QP.

mod counts;
mod report;

use std::ops::Range;

use enumset::EnumSet;

pub(super) use self::counts::EdgeCounts;
use self::report::Stretch;
use super::boundaries::virtual_at;
use super::{FilterCtu, LoopFilter, Reports, Watcher, watcher};
use crate::block::{Channel, CodingUnit, Motion, MotionModel, PredMode, TransformArea};
use crate::fast;
use crate::geometry::{Component, LumaRect, Mv};
use crate::kernels::deblock::{EdgeControls, Segment, thresholds};
use crate::observe::{Boundary, Observer};
use crate::plane::{Frame, Plane};

/// Edges are decided in pieces of this many luma samples.
const SEGMENT: i32 = 4;
const SUBBLOCK: i32 = 8;

/// One of the two passes. Positions are given as across the edges and along them.
#[derive(Clone, Copy)]
struct Pass<const VERTICAL: bool>;

impl<const VERTICAL: bool> Pass<VERTICAL> {
    /// Turns picture coordinates into those of the pass, and back.
    fn orient<T>(self, (x, y): (T, T)) -> (T, T) {
        if VERTICAL { (x, y) } else { (y, x) }
    }

    fn orient_area(self, area: LumaRect) -> LumaRect {
        if VERTICAL { area } else { LumaRect::new(area.y, area.x, area.h, area.w) }
    }
}

/// What lies on the two sides of an edge: P, then Q.
#[derive(Clone, Copy)]
struct Sides<'a> {
    transforms: [&'a TransformArea; 2],
    units: [&'a CodingUnit; 2],
}

impl Sides<'_> {
    /// The boundary strength of a transform edge, before motion is considered.
    fn strength(&self, component: Component) -> i32 {
        if self.units.iter().all(|unit| unit.intra_mode(component).bdpcm.is_some()) {
            0
        } else if self.units.iter().any(|unit| unit.mode == PredMode::Intra || unit.inter.ciip) {
            2
        } else {
            self.transforms.iter().any(|transform| transform.has_residual[component.index()]).into()
        }
    }
}

impl LoopFilter<'_> {
    /// The edges of a CTU in one direction. `before` is the CTU across the first of them.
    pub(super) fn deblock<const VERTICAL: bool>(
        &self,
        ctu: &FilterCtu<'_>,
        before: Option<&FilterCtu<'_>>,
        frame: &mut Frame,
        reports: &mut Reports<'_>,
        observer: &mut dyn Observer,
    ) {
        if ctu.slice.header.deblocking.disabled {
            return;
        }
        // Deblocking changes both sides, so at the edge of a CTU each must be open to the other.
        let at_ctu_edge = before.map_or(Boundary::Picture.into(), |before| {
            let (own, other) = (&ctu.closed_by, &before.closed_by);
            if VERTICAL { own[1][0] | other[1][2] } else { own[0][1] | other[2][1] }
        });
        let mut filter = |frame: &mut Frame, observer: &mut dyn Observer| {
            let watcher = &mut watcher(observer, reports.decisions);
            self.edges(Pass::<VERTICAL>, ctu, at_ctu_edge, frame, &mut reports.counts, watcher);
        };
        match reports.deblock_jobs {
            Some(picture) => {
                self.report_deblocking(picture, (ctu, VERTICAL, !at_ctu_edge.is_empty()), frame, observer, filter);
            }
            None => filter(frame, observer),
        }
    }

    fn edges<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        ctu: &FilterCtu<'_>,
        at_ctu_edge: EnumSet<Boundary>,
        frame: &mut Frame,
        counts: &mut EdgeCounts,
        watcher: &mut Watcher<'_>,
    ) {
        let positions = if VERTICAL { &self.virtual_boundaries.x } else { &self.virtual_boundaries.y };
        let is_open = |watcher: &mut Watcher<'_>, channel, transform: &TransformArea, across: i32| {
            let is_ctu_edge = across == pass.orient_area(ctu.area).x;
            let closed_by = virtual_at(positions, across) | if is_ctu_edge { at_ctu_edge } else { EnumSet::empty() };
            if !closed_by.is_empty()
                && let Some(observer) = watcher
            {
                self.report_closed(pass, channel, transform, across, closed_by, *observer);
            }
            closed_by.is_empty()
        };
        for transform in ctu.transforms[Channel::Luma as usize] {
            let area = pass.orient_area(transform.area);
            if is_open(watcher, Channel::Luma, transform, area.x) {
                self.luma_edge(pass, transform, area.x, &mut frame[Component::Y], counts, watcher);
            }
            let unit = &self.blocks.units[transform.unit as usize];
            if unit.has_subblock_motion() {
                let first = area.x + SUBBLOCK - (area.x - pass.orient_area(unit.area).x) % SUBBLOCK;
                for across in (first..area.right()).step_by(SUBBLOCK as usize) {
                    if is_open(watcher, Channel::Luma, transform, across) {
                        self.luma_edge(pass, transform, across, &mut frame[Component::Y], counts, watcher);
                    }
                }
            }
        }
        let chroma_grid = 8 << pass.orient(self.layout.format.chroma.log2_subsampling(Component::Cb)).0;
        for transform in ctu.transforms[Channel::Chroma as usize] {
            let across = pass.orient_area(transform.area).x;
            if across & (chroma_grid - 1) == 0 && is_open(watcher, Channel::Chroma, transform, across) {
                self.chroma_edge(pass, transform, frame, counts, watcher);
            }
        }
    }

    /// The edge at `across` of the transform block `q`, in stretches that have one block on their other side.
    #[inline]
    fn stretches<'s, const VERTICAL: bool>(
        &'s self,
        pass: Pass<VERTICAL>,
        channel: Channel,
        q: &'s TransformArea,
        across: i32,
    ) -> impl Iterator<Item = (Range<i32>, Sides<'s>)> {
        let area = pass.orient_area(q.area);
        let mut along = area.y;
        std::iter::from_fn(move || {
            let (x, y) = (along < area.bottom()).then(|| pass.orient((across - 1, along)))?;
            let p = self.blocks.transform_at(channel, x, y);
            let units = [&self.blocks.units[p.unit as usize], &self.blocks.units[q.unit as usize]];
            let end = pass.orient_area(p.area).bottom().min(area.bottom());
            Some((std::mem::replace(&mut along, end)..end, Sides { transforms: [p, q], units }))
        })
    }

    /// The edge at `across` of a transform block: its own first edge, or one between subblocks inside it.
    fn luma_edge<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        transform: &TransformArea,
        across: i32,
        plane: &mut Plane,
        counts: &mut EdgeCounts,
        watcher: &mut Watcher<'_>,
    ) {
        let (area, intervals) = (pass.orient_area(transform.area), &self.layout.sps.ladf_intervals);
        for (stretch, sides) in self.stretches(pass, Channel::Luma, transform, across) {
            let [p, q] = sides.units;
            let into_unit = across - pass.orient_area(q.area).x;
            let between_predictions = into_unit == 0 || (q.has_subblock_motion() && into_unit % SUBBLOCK == 0);
            let least_strength = if across == area.x { sides.strength(Component::Y) } else { 0 };
            let moves_as_one = [p, q].iter().all(|unit| unit.inter.model == MotionModel::Translation);
            let is_uniform = intervals.is_empty() && (least_strength > 0 || moves_as_one);
            let step = if is_uniform { stretch.len() } else { SEGMENT as usize };
            for along in stretch.step_by(step) {
                let positions = [pass.orient((across - 1, along)), pass.orient((across, along))];
                let strength = match least_strength {
                    0 => (between_predictions && self.predictions_differ(sides.units, positions)).into(),
                    strength => strength,
                };
                if strength == 0 && watcher.is_none() {
                    continue;
                }
                let mut segment = self.segment(pass, plane, positions[1], SEGMENT);
                let level = if intervals.is_empty() { 0 } else { segment.luma_level() };
                let qp_offset = intervals.iter().rfind(|interval| level > interval.0).map_or(0, |interval| interval.1);
                let qp = ((i32::from(p.qp[0]) + i32::from(q.qp[0]) + 1) >> 1) + qp_offset;
                let controls =
                    self.controls(&sides, Component::Y, qp, strength, self.luma_lengths(pass, &sides, across));
                let count = step / SEGMENT as usize;
                counts.add(Component::Y, VERTICAL, positions[1], if strength > 0 { count } else { 0 });
                if let Some(observer) = watcher {
                    let edge = Stretch {
                        component: Component::Y,
                        first: positions[1],
                        count,
                        strength,
                        is_filtered: strength > 0,
                    };
                    edge.filter_and_report(pass, segment, &controls, *observer);
                } else {
                    fast::deblock_luma(&mut segment, count, &controls);
                }
            }
        }
    }

    /// `maxFilterLengthP` and `maxFilterLengthQ`.
    #[inline]
    fn luma_lengths<const VERTICAL: bool>(&self, pass: Pass<VERTICAL>, sides: &Sides<'_>, across: i32) -> [usize; 2] {
        let area = pass.orient_area(sides.transforms[1].area);
        let [p, q] = if across == area.x {
            transform_edge_lengths(pass, sides)
        } else {
            [subblock_edge_length((across - area.x).min(area.right() - across)); 2]
        };
        // The line buffer above a CTU has four rows.
        let at_line_buffer = !VERTICAL && across & (self.layout.sps.ctb_size() - 1) == 0;
        [if at_line_buffer { p.min(3) } else { p }, q]
    }

    fn chroma_edge<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        transform: &TransformArea,
        frame: &mut Frame,
        counts: &mut EdgeCounts,
        watcher: &mut Watcher<'_>,
    ) {
        let across = pass.orient_area(transform.area).x;
        let (shift_across, shift_along) = pass.orient(self.layout.format.chroma.log2_subsampling(Component::Cb));
        let at_line_buffer = !VERTICAL && across & (self.layout.sps.ctb_size() - 1) == 0;
        for (stretch, sides) in self.stretches(pass, Channel::Chroma, transform, across) {
            let large =
                sides.transforms.iter().all(|transform| pass.orient_area(transform.area).w >> shift_across >= 8);
            let lengths = if large { [if at_line_buffer { 1 } else { 3 }, 3] } else { [1, 1] };
            for component in [Component::Cb, Component::Cr] {
                let strength = sides.strength(component);
                let is_filtered = strength + i32::from(large) >= 2;
                if !is_filtered && watcher.is_none() {
                    continue;
                }
                let qp = |side: usize| sides.transforms[side].deblocking_qp(sides.units[side], component);
                let controls = self.controls(&sides, component, (qp(0) + qp(1) + 1) >> 1, strength, lengths);
                let first = pass.orient((across >> shift_across, stretch.start >> shift_along));
                let mut segment = self.segment(pass, &mut frame[component], first, SEGMENT >> shift_along);
                let count = stretch.len() / SEGMENT as usize;
                counts.add(
                    component,
                    VERTICAL,
                    pass.orient((across, stretch.start)),
                    if is_filtered { count } else { 0 },
                );
                if let Some(observer) = watcher {
                    let edge = Stretch { component, first, count, strength, is_filtered };
                    edge.filter_and_report(pass, segment, &controls, *observer);
                } else {
                    fast::deblock_chroma(&mut segment, count, &controls);
                }
            }
        }
    }

    #[inline]
    fn segment<'p, const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        plane: &'p mut Plane,
        (x, y): (i32, i32),
        lines: i32,
    ) -> Segment<'p> {
        let (first, (across, along)) = (plane.index(x, y), pass.orient((1, plane.width as usize)));
        Segment {
            samples: &mut plane.data,
            first,
            across,
            along,
            lines: lines as usize,
            bit_depth: self.layout.format.bit_depth,
        }
    }

    #[inline]
    fn controls(
        &self,
        sides: &Sides<'_>,
        component: Component,
        qp: i32,
        strength: i32,
        lengths: [usize; 2],
    ) -> EdgeControls {
        let offsets = &self.slices[usize::from(sides.units[1].slice)].header.deblocking;
        let tc_qp = qp + 2 * (strength - 1) + offsets.tc_offset[component.index()];
        let (beta, tc) = thresholds(qp + offsets.beta_offset[component.index()], tc_qp, self.layout.format.bit_depth);
        let frozen = [sides.units[0].mode == PredMode::Palette, sides.units[1].mode == PredMode::Palette];
        EdgeControls { beta, tc, lengths, frozen }
    }

    #[inline(always)]
    fn predictions_differ(&self, units: [&CodingUnit; 2], positions: [(i32, i32); 2]) -> bool {
        let motion = |side: usize| self.blocks.motion_in(units[side], positions[side].0, positions[side].1);
        let (p, q) = (motion(0), motion(1));
        let close = |a: Mv, b: Mv| (a.x - b.x).abs() < 8 && (a.y - b.y).abs() < 8;
        match (units[0].mode, units[1].mode) {
            (PredMode::Inter, PredMode::Inter) if p.moves_like(q) && units[0].slice == units[1].slice => false,
            (PredMode::Inter, PredMode::Inter) => {
                let targets = |unit: &CodingUnit, motion: &Motion| {
                    let slice = &self.slices[usize::from(unit.slice)];
                    let picture = |list| motion.uses(list).then(|| slice.reference(list, motion.ref_idx[list]).id);
                    [picture(0), picture(1)]
                };
                let (p_targets, q_targets) = (targets(units[0], p), targets(units[1], q));
                // What counts is the pictures and vectors, whichever list they are in.
                let alike =
                    |own: usize, other: usize| close(p.mv[own], q.mv[other]) && p_targets[own] == q_targets[other];
                !((alike(0, 0) && alike(1, 1)) || (alike(0, 1) && alike(1, 0)))
            }
            (PredMode::Ibc, PredMode::Ibc) => !close(p.mv[0], q.mv[0]),
            (p_mode, q_mode) => p_mode != q_mode,
        }
    }
}

#[inline]
fn transform_edge_lengths<const VERTICAL: bool>(pass: Pass<VERTICAL>, sides: &Sides<'_>) -> [usize; 2] {
    let size = |side: usize| pass.orient_area(sides.transforms[side].area).w;
    let length = |side: usize| match size(side) {
        _ if size(0).min(size(1)) <= 4 => 1,
        ..32 => 3,
        _ if sides.units[side].has_subblock_motion() => 5,
        _ => 7,
    };
    [length(0), length(1)]
}

/// The filters of two edges must not reach each other's samples; `room` is the way to the nearest transform edge.
fn subblock_edge_length(room: i32) -> usize {
    match room {
        ..8 => 1,
        8 => 2,
        _ => 3,
    }
}
