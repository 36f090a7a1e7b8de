//! The input of a filter that works in place: a copy of one CTU row, which stays in the cache.

use crate::geometry::Rect;
use crate::kernels::alf::MARGIN;
use crate::plane::{Plane, Sample, View, ViewMut};

const ROWS_AROUND: i32 = MARGIN as i32;

/// One CTU row of a plane, and the rows around it. Positions are those of the plane.
#[derive(Debug, Default)]
pub struct Strip {
    samples: Plane,
    /// The CTU row that it holds.
    held: Option<Rect>,
}

impl Strip {
    /// Copies `row` before the filter changes it. Each CTU row that the filter changes must be taken, from the top down.
    pub fn take(&mut self, plane: &Plane, row: Rect) {
        let (width, height) = (plane.width as usize, row.h + 2 * ROWS_AROUND);
        let above = self.held.replace(row).filter(|above| above.bottom() == row.y);
        let first = if let Some(above) = above {
            self.samples.data.copy_within(above.h as usize * width..(above.h as usize + MARGIN) * width, 0);
            row.y
        } else {
            (row.y - ROWS_AROUND).max(0)
        };
        (self.samples.width, self.samples.height) = (plane.width, height);
        self.samples.data.resize(width * height as usize, 0);
        let rows = plane.index(0, first)..plane.index(0, (row.bottom() + ROWS_AROUND).min(plane.height));
        let start = self.samples.index(0, first - row.y + ROWS_AROUND);
        self.samples.data[start..][..rows.len()].copy_from_slice(&plane.data[rows]);
    }

    pub fn forget(&mut self) {
        self.held = None;
    }

    fn inside(&self, area: Rect) -> Rect {
        area.moved(0, ROWS_AROUND - self.held.map_or(0, |row| row.y))
    }

    pub fn view(&self, area: Rect) -> View<'_> {
        self.samples.view(self.inside(area))
    }

    /// As [`Plane::padded_view`].
    pub fn padded_view<'a>(&'a self, area: Rect, readable: Rect, scratch: &'a mut [Sample]) -> View<'a> {
        self.samples.padded_view(self.inside(area), self.inside(readable), scratch)
    }

    /// As [`Plane::copy_padded`].
    pub fn copy_padded(&self, area: Rect, readable: Rect, target: &mut ViewMut<'_>) {
        self.samples.copy_padded(self.inside(area), self.inside(readable), target);
    }
}
