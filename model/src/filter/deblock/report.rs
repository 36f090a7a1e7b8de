//! Deblocking for an observer: one segment at a time, with the plain kernels, which tell their decisions.

use enumset::EnumSet;

use super::{Pass, SEGMENT};
use crate::block::{Channel, TransformArea};
use crate::filter::LoopFilter;
use crate::geometry::{Component, LumaRect, Rect};
use crate::kernels::deblock::{EdgeControls, Segment};
use crate::observe::{Boundary, DeblockingEdge, Observer};

/// Consecutive segments that share their controls.
pub(super) struct Stretch {
    pub component: Component,
    /// The first sample `q0`, in its plane.
    pub first: (i32, i32),
    pub count: usize,
    pub strength: i32,
    pub is_filtered: bool,
}

impl Stretch {
    #[inline(never)]
    pub fn filter_and_report<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        mut segment: Segment<'_>,
        controls: &EdgeControls,
        observer: &mut dyn Observer,
    ) {
        let ((w, h), (dx, dy)) = (pass.orient((1, segment.lines as i32)), pass.orient((0, segment.lines as i32)));
        let mut area = Rect::new(self.first.0, self.first.1, w, h);
        segment.repeat(self.count, |segment| {
            let filter = match self.component {
                _ if !self.is_filtered => None,
                Component::Y => segment.filter_luma(controls),
                _ => segment.filter_chroma(controls),
            };
            observer.deblocking_edge(&DeblockingEdge {
                component: self.component,
                area,
                vertical: VERTICAL,
                closed_by: EnumSet::empty(),
                strength: self.strength as u8,
                max_lengths: controls.lengths,
                filter,
                palette: controls.frozen,
            });
            area = area.moved(dx, dy);
        });
    }
}

impl LoopFilter<'_> {
    /// The edge at `across` of a transform block lies on a boundary.
    #[inline(never)]
    pub(super) fn report_closed<const VERTICAL: bool>(
        &self,
        pass: Pass<VERTICAL>,
        channel: Channel,
        transform: &TransformArea,
        across: i32,
        closed_by: EnumSet<Boundary>,
        observer: &mut dyn Observer,
    ) {
        let area = pass.orient_area(transform.area);
        for component in Component::ALL.into_iter().filter(|&component| Channel::from(component) == channel) {
            for along in (area.y..area.bottom()).step_by(SEGMENT as usize) {
                let line = self.in_plane(pass.orient_area(LumaRect::new(across, along, 0, SEGMENT)), component);
                observer.deblocking_edge(&DeblockingEdge {
                    component,
                    area: Rect::new(line.x, line.y, line.w.max(1), line.h.max(1)),
                    vertical: VERTICAL,
                    closed_by,
                    strength: 0,
                    max_lengths: [0; 2],
                    filter: None,
                    palette: [false; 2],
                });
            }
        }
    }
}
