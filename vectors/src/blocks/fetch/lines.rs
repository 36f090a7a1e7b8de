//! Reference pictures in memory, and the lines that a window is read from. Public for the cycle model alone.

use std::ops::RangeInclusive;

use hw266_model::jobs::inter::InterSlice;
use hw266_model::{PictureFormat, Rect, Sample, View};

use crate::blocks::windows::{Window, entry, plane_of};
use crate::memory::LINE_BYTES;

/// A line holds 16 bytes of each of so many rows.
pub const LINE_ROWS: i32 = 4;
const ROW_BYTES: usize = LINE_BYTES as usize / LINE_ROWS as usize;

/// The luma plane, or the chroma planes with Cb and Cr in turn, as rows of lines.
#[derive(Clone, Copy, Debug)]
pub struct PlaneLayout {
    plane: Rect,
    sample_bytes: usize,
    /// Log2 of the columns of the plane in a line.
    log2_line_columns: u32,
}

impl PlaneLayout {
    pub fn new(format: PictureFormat, chroma: bool) -> Self {
        let plane =
            hw266_model::LumaRect::new(0, 0, format.width, format.height).in_plane(plane_of(chroma), format.chroma);
        let sample_bytes = format.bit_depth.div_ceil(8) as usize;
        Self { plane, sample_bytes, log2_line_columns: (ROW_BYTES / sample_bytes).ilog2() - u32::from(chroma) }
    }

    /// The lines in a row of them.
    pub(super) fn stride(&self) -> u32 {
        (self.plane.w as u32).div_ceil(1 << self.log2_line_columns)
    }

    pub(super) fn lines(&self) -> u32 {
        self.stride() * (self.plane.h / LINE_ROWS) as u32
    }

    /// The lines of `planes`, which are luma alone or Cb and Cr. What lies beyond the last column is 0.
    pub(super) fn image(self, planes: &[View<'_>]) -> impl Iterator<Item = [u8; LINE_BYTES as usize]> {
        (0..self.lines()).map(move |line| {
            let (x, y) = ((line % self.stride()) << self.log2_line_columns, line / self.stride() * LINE_ROWS as u32);
            let mut bytes = [0; LINE_BYTES as usize];
            for (row, y) in bytes.chunks_exact_mut(ROW_BYTES).zip(y as usize..) {
                for (index, plane) in planes.iter().enumerate() {
                    let places = row.chunks_exact_mut(self.sample_bytes).skip(index).step_by(planes.len());
                    let store = |(place, sample): (&mut [u8], &Sample)| {
                        place.copy_from_slice(&sample.to_le_bytes()[..self.sample_bytes]);
                    };
                    places.zip(&plane.row(y)[x as usize..]).for_each(store);
                }
            }
            bytes
        })
    }
}

/// Where the samples of a window come from.
#[derive(Clone, Debug)]
pub struct WindowLines {
    /// The columns of lines. A window that wraps around has a second range.
    pub columns: (RangeInclusive<i32>, Option<RangeInclusive<i32>>),
    /// The rows of samples that may be read. The first and the last repeat beyond them.
    pub readable_rows: RangeInclusive<i32>,
}

impl WindowLines {
    #[inline]
    pub fn new(slice: &InterSlice, chroma: bool, window: &Window) -> Self {
        let (reference, area) = (entry(slice, window.reference), window.area());
        let PlaneLayout { plane, log2_line_columns, .. } = PlaneLayout::new(reference.format, chroma);
        let (component, format) = (plane_of(chroma), slice.format.chroma);
        let bounds = slice.subpicture.map_or(plane, |it| it.in_plane(component, format));
        let wrap = slice.wraparound_offset.filter(|_| !reference.resampled).unwrap_or(0);
        let wrap = wrap >> format.log2_subsampling(component).0;
        let shift = |x: i32| wrap * (i32::from(x < 0) - i32::from(x >= plane.w));
        let column = |x: i32| (x + shift(x)).clamp(bounds.x, bounds.right() - 1) >> log2_line_columns;
        let (first, last) = (area.x, area.right() - 1);
        let columns = if shift(first) == shift(last) {
            (column(first)..=column(last), None)
        } else {
            let edge = if first < 0 { 0 } else { plane.w };
            (column(first)..=column(edge - 1), Some(column(edge)..=column(last)))
        };
        Self { columns, readable_rows: bounds.y..=bounds.bottom() - 1 }
    }

    /// The row of lines that holds what a window has in row `y` of the plane.
    pub fn row(&self, y: i32) -> i32 {
        y.clamp(*self.readable_rows.start(), *self.readable_rows.end()) / LINE_ROWS
    }
}
