//! Finding the edges to deblock, with their strength, filter lengths and QP.

use super::{LoopFilter, Site};
use crate::block::{Channel, CodingUnit, Motion, PredMode, TransformArea};
use crate::fast;
use crate::geometry::{Component, LumaRect, Mv};
use crate::kernels::deblock::{EdgeControls, Segment, thresholds};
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
    pub(super) fn deblock(&self, sites: &[Site<'_>], frame: &mut Frame) {
        self.deblock_pass(Pass::<true>, sites, frame);
        self.deblock_pass(Pass::<false>, sites, frame);
    }

    fn deblock_pass<const VERTICAL: bool>(&self, pass: Pass<VERTICAL>, sites: &[Site<'_>], frame: &mut Frame) {
        let log2_ctb = self.layout.sps.log2_ctb_size;
        let boundaries = if VERTICAL { &self.virtual_boundaries.x } else { &self.virtual_boundaries.y };
        let chroma_grid = 8 << pass.orient(self.layout.format.chroma.log2_subsampling(Component::Cb)).0;
        for channel in [Channel::Luma, Channel::Chroma] {
            for transform in &self.blocks.transforms[channel as usize] {
                let index =
                    ((transform.area.y >> log2_ctb) * self.layout.ctus.w + (transform.area.x >> log2_ctb)) as usize;
                let site = &sites[index];
                if site.slice.header.deblocking.disabled {
                    continue;
                }
                let area = pass.orient_area(transform.area);
                // Deblocking changes both sides, so at the edge of a CTU each must be open to the other.
                let open = area.x != pass.orient_area(site.area).x
                    || if VERTICAL {
                        site.open[1][0] && sites[index - 1].open[1][2]
                    } else {
                        site.open[0][1] && sites[index - self.layout.ctus.w as usize].open[2][1]
                    };
                let filtered = open && !boundaries.contains(&area.x);
                if channel == Channel::Chroma {
                    if filtered && area.x % chroma_grid == 0 {
                        self.chroma_edge(pass, transform, frame);
                    }
                    continue;
                }
                if filtered {
                    self.luma_edge(pass, transform, area.x, &mut frame[Component::Y]);
                }
                let unit = &self.blocks.units[transform.unit as usize];
                if unit.has_subblock_motion() {
                    let first = area.x + SUBBLOCK - (area.x - pass.orient_area(unit.area).x) % SUBBLOCK;
                    for across in (first..area.right()).step_by(SUBBLOCK as usize).filter(|at| !boundaries.contains(at))
                    {
                        self.luma_edge(pass, transform, across, &mut frame[Component::Y]);
                    }
                }
            }
        }
    }

    #[inline]
    fn sides<'s>(&'s self, channel: Channel, (x, y): (i32, i32), q: &'s TransformArea) -> Sides<'s> {
        let transforms = [self.blocks.transform_at(channel, x, y), q];
        Sides { transforms, units: transforms.map(|transform| &self.blocks.units[transform.unit as usize]) }
    }

    /// The edge at `across` of a transform block: its own first edge, or one between subblocks inside it.
    fn luma_edge<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        transform: &TransformArea,
        across: i32,
        plane: &mut Plane,
    ) {
        let area = pass.orient_area(transform.area);
        for along in (area.y..area.bottom()).step_by(SEGMENT as usize) {
            let positions = [across - 1, across].map(|across| pass.orient((across, along)));
            let sides = self.sides(Channel::Luma, positions[0], transform);
            let [p, q] = sides.units;
            let into_unit = across - pass.orient_area(q.area).x;
            let between_predictions = into_unit == 0 || (q.has_subblock_motion() && into_unit % SUBBLOCK == 0);
            let mut strength = if across == area.x { sides.strength(Component::Y) } else { 0 };
            if strength == 0 && between_predictions {
                strength = self.predictions_differ(sides.units, positions).into();
            }
            if strength == 0 {
                continue;
            }
            let mut lengths = if across == area.x {
                transform_edge_lengths(pass, &sides)
            } else {
                // The filters of two edges must not reach each other's samples.
                let room = (across - area.x).min(area.right() - across);
                [if room < 8 {
                    1
                } else if room == 8 {
                    2
                } else {
                    3
                }; 2]
            };
            // The line buffer above a CTU has four rows.
            if !VERTICAL && across % self.layout.sps.ctb_size() == 0 {
                lengths[0] = lengths[0].min(3);
            }
            let mut segment = self.segment(pass, plane, positions[1], SEGMENT);
            let intervals = &self.layout.sps.ladf_intervals;
            let level = if intervals.is_empty() { 0 } else { segment.luma_level() };
            let offset = intervals.iter().rfind(|interval| level > interval.0).map_or(0, |interval| interval.1);
            let qp = ((i32::from(p.qp[0]) + i32::from(q.qp[0]) + 1) >> 1) + offset;
            fast::deblock_luma(&mut segment, &self.controls(&sides, Component::Y, qp, strength, lengths));
        }
    }

    fn chroma_edge<const VERTICAL: bool>(&self, pass: Pass<VERTICAL>, transform: &TransformArea, frame: &mut Frame) {
        let area = pass.orient_area(transform.area);
        let (shift_across, shift_along) = pass.orient(self.layout.format.chroma.log2_subsampling(Component::Cb));
        let at_line_buffer = !VERTICAL && area.x % self.layout.sps.ctb_size() == 0;
        for along in (area.y..area.bottom()).step_by(SEGMENT as usize) {
            let sides = self.sides(Channel::Chroma, pass.orient((area.x - 1, along)), transform);
            let large =
                sides.transforms.iter().all(|transform| pass.orient_area(transform.area).w >> shift_across >= 8);
            let lengths = if large { [if at_line_buffer { 1 } else { 3 }, 3] } else { [1, 1] };
            for component in [Component::Cb, Component::Cr] {
                let strength = sides.strength(component);
                if strength + i32::from(large) >= 2 {
                    let qp = |side: usize| {
                        i32::from(
                            sides.units[side].qp
                                [if sides.transforms[side].uses_joint_qp { 3 } else { component.index() }],
                        )
                    };
                    let controls = self.controls(&sides, component, (qp(0) + qp(1) + 1) >> 1, strength, lengths);
                    let position = pass.orient((area.x >> shift_across, along >> shift_along));
                    self.segment(pass, &mut frame[component], position, SEGMENT >> shift_along)
                        .filter_chroma(&controls);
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
        EdgeControls { beta, tc, lengths, frozen: sides.units.map(|unit| unit.mode == PredMode::Palette) }
    }

    #[inline]
    fn predictions_differ(&self, units: [&CodingUnit; 2], positions: [(i32, i32); 2]) -> bool {
        let [p, q] = positions.map(|(x, y)| self.blocks.motion_at(x, y));
        let close = |a: Mv, b: Mv| (a.x - b.x).abs() < 8 && (a.y - b.y).abs() < 8;
        match (units[0].mode, units[1].mode) {
            (PredMode::Inter, PredMode::Inter) => {
                let target = |unit: &CodingUnit, motion: &Motion, list: usize| {
                    motion
                        .uses(list)
                        .then(|| self.slices[usize::from(unit.slice)].reference(list, motion.ref_idx[list]).poc)
                };
                // What counts is the pictures and vectors, whichever list they are in.
                let alike = |own: usize, other: usize| {
                    close(p.mv[own], q.mv[other]) && target(units[0], p, own) == target(units[1], q, other)
                };
                !((alike(0, 0) && alike(1, 1)) || (alike(0, 1) && alike(1, 0)))
            }
            (PredMode::Ibc, PredMode::Ibc) => !close(p.mv[0], q.mv[0]),
            (p_mode, q_mode) => p_mode != q_mode,
        }
    }
}

fn transform_edge_lengths<const VERTICAL: bool>(pass: Pass<VERTICAL>, sides: &Sides<'_>) -> [usize; 2] {
    let sizes = sides.transforms.map(|transform| pass.orient_area(transform.area).w);
    [0, 1].map(|side| match sizes[side] {
        _ if sizes[0].min(sizes[1]) <= 4 => 1,
        ..32 => 3,
        _ if sides.units[side].has_subblock_motion() => 5,
        _ => 7,
    })
}
