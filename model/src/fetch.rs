//! Reading a plane as prediction and the filters do: beyond its edges, and ahead of need.

use crate::fast;
use crate::geometry::Rect;
use crate::plane::{Plane, Sample, View, ViewMut};

impl Plane {
    /// The samples of `area`, with the edge of `readable` repeated wherever `area` leaves it.
    #[inline]
    pub fn padded_view<'a>(&'a self, area: Rect, readable: Rect, scratch: &'a mut [Sample]) -> View<'a> {
        if readable.encloses(area) {
            return self.view(area);
        }
        self.copy_padded(area, readable, &mut ViewMut::packed(scratch, area.w as usize, area.h as usize));
        View::packed(scratch, area.w as usize, area.h as usize)
    }

    /// Asks the cache for the lines that begin in `area`, so that adjacent areas ask for each line once.
    #[inline]
    pub fn prefetch(&self, area: Rect) {
        const LINE: i32 = 32;
        let Some(area) = area.intersection(self.bounds()) else { return };
        let mut x = (area.x + LINE - 1) & -LINE;
        while x < area.right() {
            fast::prefetch(self.view(Rect::new(x, area.y, 1, area.h)));
            x += LINE;
        }
    }

    pub fn copy_padded(&self, area: Rect, readable: Rect, target: &mut ViewMut<'_>) {
        let inside = area.clamped_to(readable);
        let before = ((inside.x - area.x).clamp(0, area.w - inside.w), (inside.y - area.y).clamp(0, area.h - inside.h));
        fast::pad(self.view(inside), (before.0 as usize, before.1 as usize), target);
    }
}
