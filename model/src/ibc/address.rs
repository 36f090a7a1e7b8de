//! From positions in the picture to places in the memory.

use super::Outside;
use crate::geometry::Rect;

/// One dimension of an address space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub size: i32,
    pub outside: Outside,
}

impl Axis {
    pub fn subsampled(self, log2: u32) -> Self {
        Self { size: self.size >> log2, ..self }
    }

    pub fn wrap(self, position: i32) -> i32 {
        // H.266's sizes are powers of two, and need no division.
        if self.size & (self.size - 1) == 0 { position & (self.size - 1) } else { position.rem_euclid(self.size) }
    }

    /// The place of `position` as a block at `block` sees it, unless it has none.
    pub fn place(self, block: i32, position: i32) -> Option<i32> {
        let place = || self.wrap(block) + position - block;
        match self.outside {
            Outside::Wrap => Some(self.wrap(position)),
            Outside::Clamp => Some(place().clamp(0, self.size - 1)),
            Outside::Forbid | Outside::Constant => Some(place()).filter(|place| (0..self.size).contains(place)),
        }
    }

    pub fn forbids(self, block: i32, first: i32, last: i32) -> bool {
        self.outside == Outside::Forbid && self.place(block, first).and(self.place(block, last)).is_none()
    }

    /// The one or two runs of places that `length` positions from `start` on wrap to: offset, place and length.
    fn runs(self, start: i32, length: i32) -> impl Iterator<Item = (i32, i32, i32)> {
        let (place, length) = (self.wrap(start), length.min(self.size));
        let before_seam = length.min(self.size - place);
        [(0, place, before_seam), (before_seam, 0, length - before_seam)].into_iter().filter(|run| run.2 > 0)
    }
}

/// The up to four rectangles that `area` wraps to, each with its offset in `area`.
pub(super) fn wrapped([across, down]: [Axis; 2], area: Rect) -> impl Iterator<Item = (Rect, (usize, usize))> {
    down.runs(area.y, area.h).flat_map(move |(dy, y, h)| {
        across.runs(area.x, area.w).map(move |(dx, x, w)| (Rect::new(x, y, w, h), (dx as usize, dy as usize)))
    })
}

/// Each row of `area`, wrapped, as a range of indices.
pub(super) fn rows(axes: [Axis; 2], area: Rect) -> impl Iterator<Item = std::ops::Range<usize>> {
    wrapped(axes, area).flat_map(move |(part, _)| {
        (part.y..part.bottom())
            .map(move |y| (y * axes[0].size + part.x) as usize)
            .map(move |at| at..at + part.w as usize)
    })
}
