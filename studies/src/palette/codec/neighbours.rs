//! What units leave behind for those to their right and below.

use std::rc::Rc;

use super::part::Part;
use crate::palette::colour::Palette;
use crate::palette::settings::{CTU, MIN_UNIT, Predictor};
use crate::palette::strings::{Area, DeltaTable};

/// Two CTU rows of cells, used in turn.
const ROWS: usize = 2 * CTU / MIN_UNIT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Above,
}

impl Side {
    pub const ALL: [Self; 2] = [Self::Left, Self::Above];

    /// The area of the same size on this side.
    pub fn of(self, area: Area) -> Option<Area> {
        Some(match self {
            Self::Left => Area { x: area.x.checked_sub(area.size)?, ..area },
            Self::Above => Area { y: area.y.checked_sub(area.size)?, ..area },
        })
    }
}

/// What a unit leaves of one [`Part`].
#[derive(Clone, Default)]
pub struct Legacy {
    /// The palette, and the unit's size.
    pub palette: Option<(Palette, usize)>,
    /// The predictor that it passes on, and the size of the unit whose palette that was.
    pub predictor: Option<(Palette, usize)>,
    pub deltas: Option<Rc<DeltaTable>>,
}

pub type Legacies = [Legacy; Part::SLOTS];

/// The legacies of the units around the current one.
pub struct Neighbours {
    columns: usize,
    cells: Vec<Rc<Legacies>>,
}

impl Neighbours {
    pub fn new(width: usize) -> Self {
        let (columns, none) = (width.div_ceil(MIN_UNIT), Rc::default());
        Self { columns, cells: std::iter::repeat_n(none, columns * ROWS).collect() }
    }

    fn cell(&self, x: usize, y: usize) -> usize {
        y / MIN_UNIT % ROWS * self.columns + x / MIN_UNIT
    }

    pub fn store(&mut self, area: Area, legacies: Legacies) {
        let legacies = Rc::new(legacies);
        for y in (area.y..area.y + area.height).step_by(MIN_UNIT) {
            let first = self.cell(area.x, y);
            self.cells[first..first + area.width.div_ceil(MIN_UNIT)].fill(Rc::clone(&legacies));
        }
    }

    /// The legacy of the unit that touches the corner of `area` on `side`.
    pub fn get(&self, area: Area, side: Side, slot: usize) -> Option<&Legacy> {
        let (x, y) = match side {
            Side::Left => (area.x.checked_sub(1)?, area.y),
            Side::Above => (area.x, area.y.checked_sub(1)?),
        };
        Some(&self.cells[self.cell(x, y)][slot])
    }

    /// The predictor that a unit gets from its neighbours, and the size of the unit whose palette that was.
    pub fn predictor(&self, area: Area, slot: usize, kind: Predictor) -> Option<(Palette, usize)> {
        let palette = |side| self.get(area, side, slot)?.palette.clone();
        let passed_on = |side| self.get(area, side, slot)?.predictor.clone();
        match kind {
            Predictor::Neighbour => palette(Side::Left).or_else(|| palette(Side::Above)),
            Predictor::Inherited => passed_on(Side::Left).or_else(|| passed_on(Side::Above)),
            Predictor::Above => palette(Side::Above).or_else(|| passed_on(Side::Left)),
            Predictor::Table => None,
        }
    }
}
