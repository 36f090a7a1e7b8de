//! Decoder-side motion vector refinement: a mirrored search for the offset at which both references agree best.

use std::array::from_fn;

use super::interpolation::{Normalisation, filter_columns, filter_rows};
use super::lanes;
use crate::geometry::Mv;
use crate::plane::{View, ViewMut};

/// The search reaches this many whole samples each way.
pub const RANGE: usize = 2;
pub const POSITIONS: usize = 2 * RANGE + 1;
/// The columns that are interpolated: a subblock of 16 and the search range, rounded up to whole vectors.
pub const COLUMNS: usize = 24;
const ROWS: usize = 16 + 2 * RANGE;

/// The samples of one reference that the search looks at, in rows of `COLUMNS`.
pub type SearchArea = [i16; COLUMNS * ROWS];
pub const EMPTY_AREA: SearchArea = [0; COLUMNS * ROWS];

/// How much the references differ, by row and column of the search.
pub type Costs = [[u32; POSITIONS]; POSITIONS];

#[derive(Clone, Copy, Debug)]
pub struct Refinement {
    /// To add to the vector of list 0 and take from that of list 1.
    pub offset: Mv,
    /// `dmvrSad`.
    pub sad: u32,
}

/// Each window begins `RANGE` samples before where its vector points. It has `COLUMNS + 1` columns, and the rows of
/// the search and one more.
pub fn refine(windows: [View<'_>; 2], vectors: [Mv; 2], width: usize, bit_depth: u32) -> Refinement {
    let height = windows[0].height() - 2 * RANGE - 1;
    let areas = [0, 1].map(|list| bilinear(windows[list], vectors[list], bit_depth));
    let cost = |x, y| if width == 8 { sad::<8>(&areas, height, x, y) } else { sad::<16>(&areas, height, x, y) };
    search(width * height, cost(RANGE, RANGE), || from_fn(|y| from_fn(|x| cost(x, y))))
}

/// The best of the positions for a block of `samples`, given the cost of the centre and a way to find all.
#[inline(always)]
pub fn search(samples: usize, unrefined: u32, all_costs: impl FnOnce() -> Costs) -> Refinement {
    let favoured = unrefined - (unrefined >> 2);
    if favoured < samples as u32 {
        return Refinement { offset: Mv::ZERO, sad: favoured };
    }

    let mut costs = all_costs();
    costs[RANGE][RANGE] = favoured;
    // Among equals the centre wins, and then the first in raster order.
    let best = costs.as_flattened().iter().copied().fold(favoured, u32::min);
    let first = costs.as_flattened().iter().position(|&cost| cost == best).unwrap_or_default();
    let (best_x, best_y) = if best == favoured { (RANGE, RANGE) } else { (first % POSITIONS, first / POSITIONS) };
    let mut offset = Mv::new(best_x as i32, best_y as i32).map(|at| 16 * (at - RANGE as i32));
    if offset.x.abs().max(offset.y.abs()) < 16 * RANGE as i32 {
        offset.x += parabola_minimum(costs[best_y][best_x - 1] - best, costs[best_y][best_x + 1] - best);
        offset.y += parabola_minimum(costs[best_y - 1][best_x] - best, costs[best_y + 1][best_x] - best);
    }
    Refinement { offset, sad: best }
}

/// The search area at 10 bits, whatever the bit depth.
fn bilinear(window: View<'_>, mv: Mv, bit_depth: u32) -> SearchArea {
    let taps = |component: i32| [16 - (component & 15) as i16, (component & 15) as i16];
    let rounded = |shift: u32| Normalisation { offset: 1 << (shift - 1), shift };
    let (mut across, mut area) = ([0; COLUMNS * (ROWS + 1)], EMPTY_AREA);
    let rows = window.height();
    filter_rows(window.signed(), &taps(mv.x), rounded(bit_depth - 6), &mut ViewMut::packed(&mut across, COLUMNS, rows));
    filter_columns(
        View::packed(&across, COLUMNS, rows),
        &taps(mv.y),
        rounded(4),
        &mut ViewMut::packed(&mut area, COLUMNS, rows - 1),
    );
    area
}

/// The sum of absolute differences over every other row.
fn sad<const WIDTH: usize>([first, second]: &[SearchArea; 2], height: usize, x: usize, y: usize) -> u32 {
    let mut sums = [0_u16; WIDTH];
    for row in (0..height).step_by(2) {
        let first = lanes::<WIDTH, _>(first, (row + y) * COLUMNS + x);
        let second = lanes::<WIDTH, _>(second, (row + 2 * RANGE - y) * COLUMNS + 2 * RANGE - x);
        (0..WIDTH).for_each(|i| sums[i] += (first[i] - second[i]).unsigned_abs());
    }
    sums.into_iter().map(u32::from).sum()
}

/// In sixteenths of a sample, from how much the cost rises one sample before and after the best position.
fn parabola_minimum(before: u32, after: u32) -> i32 {
    let (before, after) = (before as i32, after as i32);
    (8 * (before - after)).checked_div(before + after).unwrap_or(0)
}
