//! What the loop filters have in common: beats of 4x4 samples, and the boundaries around an area.

use hw266_model::jobs::filters::FilterPicture;
use hw266_model::{LumaRect, Rect, Sample, View};

use crate::layout::{Reserved, beat};

/// The side of a cell.
pub(super) const SIDE: i32 = 4;
/// Virtual boundaries lie on a grid of so many luma samples.
const VIRTUAL_GRID: i32 = 8;

beat! {
    /// The samples that the filter takes, in cells of 4x4.
    pub(super) struct Window {
        /// The cell in raster order.
        samples: [Sample; 16] = 16,
    }
}

beat! {
    /// The filtered samples, in cells of 4x4.
    pub(super) struct FilteredCell {
        /// The cell in raster order.
        samples: [Sample; 16] = 16,
        /// Its left column in the picture's plane.
        x: u32 = 16 => Column(4),
        /// Its top row.
        y: u32 = 16 => Row(4),
        /// The job's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

beat! {
    /// The filtered samples of each plane, in strips that are 4 wide, each from the top down.
    pub(super) struct FilteredRow {
        /// 4 samples of a row.
        samples: [Sample; 4] = 16,
        /// Their left column in the picture's plane.
        x: u32 = 16 => Column(4),
        /// Their row.
        y: u32 = 16 => Row(1),
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// The job's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 5,
    }
}

/// The cell at (`x`, `y`) of `samples`. One outside it is 0.
fn cell(samples: View<'_>, x: i32, y: i32) -> [Sample; 16] {
    let mut cell = [0; 16];
    if Rect::new(0, 0, samples.width() as i32, samples.height() as i32).contains(x, y) {
        for (row, line) in cell.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            line.copy_from_slice(&samples.row(y as usize + row)[x as usize..][..4]);
        }
    }
    cell
}

impl Window {
    pub fn at(samples: View<'_>, (x, y): (i32, i32)) -> Self {
        Self { samples: cell(samples, x, y) }
    }

    /// `area` of a plane with a ring of cells around it, column by column.
    pub fn around(plane: View<'_>, area: Rect) -> impl Iterator<Item = Self> {
        let ring = Rect::new(area.x - SIDE, area.y - SIDE, area.w + 2 * SIDE, area.h + 2 * SIDE);
        by_columns(ring).map(move |corner| Self::at(plane, corner))
    }
}

impl FilteredCell {
    /// The cell of `area` at (`x`, `y`) of the plane. `samples` begin at `origin` of that plane.
    pub fn of(area: Rect, (x, y): (i32, i32), samples: View<'_>, origin: (i32, i32)) -> Self {
        let last = (x + SIDE, y + SIDE) == (area.right(), area.bottom());
        Self { samples: cell(samples, x - origin.0, y - origin.1), x: x as u32, y: y as u32, last, reserved: Reserved }
    }
}

impl FilteredRow {
    /// An area of each plane.
    pub fn of_planes(planes: &[View<'_>], areas: &[Rect], mut take: impl FnMut(Self)) {
        for (c_idx, (plane, area)) in planes.iter().zip(areas).enumerate() {
            for x in (area.x..area.right()).step_by(SIDE as usize) {
                for y in area.y..area.bottom() {
                    let samples = std::array::from_fn(|lane| plane.row(y as usize)[x as usize + lane]);
                    let last = c_idx + 1 == areas.len() && (x + SIDE, y + 1) == (area.right(), area.bottom());
                    take(Self { samples, x: x as u32, y: y as u32, c_idx: c_idx as u32, last, reserved: Reserved });
                }
            }
        }
    }
}

/// The corners of the cells of `area`, down each column in turn.
pub(super) fn by_columns(area: Rect) -> impl Iterator<Item = (i32, i32)> {
    by_rows(Rect::new(area.y, area.x, area.h, area.w)).map(|(y, x)| (x, y))
}

/// The same in raster order.
pub(super) fn by_rows(area: Rect) -> impl Iterator<Item = (i32, i32)> {
    let steps = |from: i32, to: i32| (from..to).step_by(SIDE as usize);
    steps(area.y, area.bottom()).flat_map(move |y| steps(area.x, area.right()).map(move |x| (x, y)))
}

/// A bit for each line of the virtual boundaries' grid from `start` up to `end`, set if it is one of `positions`.
pub(super) fn virtual_lines(positions: &[i32], start: i32, end: i32) -> u32 {
    let inside = positions.iter().filter(|at| (start..end).contains(at));
    inside.fold(0, |lines, at| lines | 1 << ((at - start) / VIRTUAL_GRID))
}

/// What SAO and ALF may not read across, in and around a VPDU.
pub(super) struct Boundaries {
    /// The 8 areas around it in raster order, the first lowest.
    pub unavailable: u32,
    /// The virtual boundaries inside it, from 8 luma samples on: vertical ones, and horizontal ones.
    pub inside: [u32; 2],
}

impl Boundaries {
    pub fn of(picture: &FilterPicture<'_>, vpdu: LumaRect) -> Self {
        let (ctu, [columns, rows]) = (picture.ctu_at(vpdu.x, vpdu.y), picture.virtual_boundaries);
        // Along one axis, for the area before, the VPDU and the area after: its CTU, and whether a line cuts it off.
        let axis = |positions: &[i32], (start, end): (i32, i32), (ctu_start, ctu_end): (i32, i32)| {
            let (before, after) = (usize::from(start > ctu_start), 1 + usize::from(end == ctu_end));
            [(before, positions.contains(&start)), (1, false), (after, positions.contains(&end))]
        };
        let across = axis(columns, (vpdu.x, vpdu.right()), (ctu.area.x, ctu.area.right()));
        let down = axis(rows, (vpdu.y, vpdu.bottom()), (ctu.area.y, ctu.area.bottom()));
        let is_unavailable = |place: usize| {
            let ((column, cut_across), (row, cut_down)) = (across[place % 3], down[place / 3]);
            cut_across || cut_down || ctu.unavailable[row][column]
        };
        Self {
            unavailable: [8, 7, 6, 5, 3, 2, 1, 0]
                .into_iter()
                .fold(0, |all, it| all << 1 | u32::from(is_unavailable(it))),
            inside: [
                virtual_lines(columns, vpdu.x + VIRTUAL_GRID, vpdu.right()),
                virtual_lines(rows, vpdu.y + VIRTUAL_GRID, vpdu.bottom()),
            ],
        }
    }
}
