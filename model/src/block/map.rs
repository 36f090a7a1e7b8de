//! Which block covers each part of the picture, and whether the current block may use it.

use super::{CodingUnit, Motion, MotionModel, PredMode, TransformUnit, Tree};
use crate::error::{Coded, require};
use crate::geometry::{Component, LumaRect};
use crate::plane::try_filled;
use crate::syntax::header::Layout;

/// `chType`: luma and chroma may be partitioned apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    Luma,
    Chroma,
}

impl From<Component> for Channel {
    fn from(component: Component) -> Self {
        if component.is_chroma() { Self::Chroma } else { Self::Luma }
    }
}

impl From<Tree> for Channel {
    fn from(tree: Tree) -> Self {
        if tree == Tree::Chroma { Self::Chroma } else { Self::Luma }
    }
}

/// A transform unit in one channel. Sub-partitions thinner than 4 count as one.
#[derive(Clone, Copy, Debug)]
pub struct TransformArea {
    pub area: LumaRect,
    pub unit: u32,
    /// By component.
    pub has_residual: [bool; 3],
    pub uses_joint_qp: bool,
}

impl TransformArea {
    /// `unit` is its coding unit.
    #[inline]
    pub fn deblocking_qp(&self, unit: &CodingUnit, component: Component) -> i32 {
        unit.qp[if self.uses_joint_qp && component.is_chroma() { 3 } else { component.index() }].into()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SaoKind {
    #[default]
    Off,
    /// With the first of the four bands.
    Band(u8),
    /// With `SaoEoClass`.
    Edge(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SaoParameters {
    pub kind: SaoKind,
    pub offsets: [i16; 4],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct AlfChoice {
    /// For luma `AlfCtbFiltSetIdxY`, where 16 and up are the slice's APSs; for chroma the alternative.
    pub filter: [Option<u8>; 3],
    pub cross_component: [Option<u8>; 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Ctu {
    /// The slice and the tile, once it has begun.
    pub region: Option<(u16, u16)>,
    pub sao: [SaoParameters; 3],
    pub alf: AlfChoice,
}

/// The grids have one cell for 4x4 luma samples.
const LOG2_CELL: i32 = 2;

#[derive(Debug, Default)]
pub struct BlockMap {
    bounds: LumaRect,
    log2_ctb_size: i32,
    ctus_in_row: usize,
    cells_in_row: usize,
    wavefronts: bool,
    /// For each cell, one more than its index in `transforms`, or 0 before it is parsed.
    cells: [Vec<u32>; 2],
    /// Meaningful only in units whose motion is no translation.
    motion: Vec<Motion>,
    pub transforms: [Vec<TransformArea>; 2],
    pub units: Vec<CodingUnit>,
    pub ctus: Vec<Ctu>,
    /// The current CTU, and which of the 3x3 CTUs around it may be used.
    current: (i32, i32),
    usable: [[bool; 3]; 3],
}

impl BlockMap {
    /// Empties the map for a new picture, keeping its memory.
    pub fn reset(&mut self, layout: &Layout) -> Coded<()> {
        self.bounds = layout.format.bounds();
        self.log2_ctb_size = layout.sps.log2_ctb_size;
        self.wavefronts = layout.sps.entropy_coding_sync;
        self.ctus_in_row = layout.ctus.w as usize;
        self.cells_in_row = (self.bounds.w >> LOG2_CELL) as usize;
        let cells = self.bounds.samples() >> (2 * LOG2_CELL);
        for (grid, transforms) in self.cells.iter_mut().zip(&mut self.transforms) {
            grid.clear();
            try_filled(grid, cells, 0)?;
            transforms.clear();
        }
        try_filled(&mut self.motion, cells, Motion::default())?;
        self.units.clear();
        self.ctus.clear();
        try_filled(&mut self.ctus, layout.ctus.samples(), Ctu::default())
    }

    /// Makes the CTU in column `x` and row `y` the current one.
    pub fn enter_ctu(&mut self, x: i32, y: i32, slice: u16, tile: u16) -> Coded<()> {
        self.current = (x, y);
        let region = Some((slice, tile));
        require(
            std::mem::replace(&mut self.current_ctu_mut().region, region).is_none(),
            "two slices cover the same CTU",
        )?;
        self.usable = [-1, 0, 1].map(|dy| {
            [-1, 0, 1].map(|dx| {
                self.ctu(x + dx, y + dy).is_some_and(|ctu| ctu.region == region) && !(self.wavefronts && dx > 0)
            })
        });
        Ok(())
    }

    pub fn ctu(&self, x: i32, y: i32) -> Option<&Ctu> {
        let in_a_row = (x as usize) < self.ctus_in_row && y >= 0;
        in_a_row.then(|| self.ctus.get(y as usize * self.ctus_in_row + x as usize)).flatten()
    }

    /// The column and row of the current CTU.
    pub fn current_address(&self) -> (i32, i32) {
        self.current
    }

    pub fn current_ctu(&self) -> &Ctu {
        &self.ctus[self.current.1 as usize * self.ctus_in_row + self.current.0 as usize]
    }

    pub fn current_ctu_mut(&mut self) -> &mut Ctu {
        &mut self.ctus[self.current.1 as usize * self.ctus_in_row + self.current.0 as usize]
    }

    /// The available CTUs to the left of the current one and above it.
    pub fn adjacent_ctus(&self) -> [Option<Ctu>; 2] {
        let (x, y) = self.current;
        [(self.usable[1][0], x - 1, y), (self.usable[0][1], x, y - 1)]
            .map(|(usable, x, y)| self.ctu(x, y).filter(|_| usable).copied())
    }

    #[inline]
    fn cell(&self, x: i32, y: i32) -> usize {
        (y >> LOG2_CELL) as usize * self.cells_in_row + (x >> LOG2_CELL) as usize
    }

    /// Whether the luma position is parsed in `channel` and may be used by the current CTU.
    #[inline]
    pub fn is_available(&self, channel: Channel, x: i32, y: i32) -> bool {
        self.is_usable(x, y) && self.transforms_up_to(channel, x, y) != 0
    }

    /// As [`Self::is_available`], while only the first `count` transform units of `channel` are reconstructed.
    #[inline]
    pub fn is_available_among(&self, count: u32, channel: Channel, x: i32, y: i32) -> bool {
        self.is_usable(x, y) && self.transforms_up_to(channel, x, y).wrapping_sub(1) < count
    }

    /// The number of transform units in `channel` up to and with the one at a position.
    #[inline]
    pub fn transforms_up_to(&self, channel: Channel, x: i32, y: i32) -> u32 {
        self.cells[channel as usize][self.cell(x, y)]
    }

    #[inline]
    fn is_usable(&self, x: i32, y: i32) -> bool {
        let column = ((x >> self.log2_ctb_size) - self.current.0 + 1) as usize;
        let row = ((y >> self.log2_ctb_size) - self.current.1 + 1) as usize;
        self.usable.get(row).and_then(|row| row.get(column)) == Some(&true) && x < self.bounds.w && y < self.bounds.h
    }

    #[inline]
    pub fn neighbour(&self, channel: Channel, x: i32, y: i32) -> Option<&CodingUnit> {
        self.is_available(channel, x, y).then(|| self.unit_at(channel, x, y))
    }

    /// The available units that touch the top-left corner of `area` from the left and from above.
    #[inline]
    pub fn adjacent_units(&self, channel: Channel, area: LumaRect) -> [Option<&CodingUnit>; 2] {
        [self.neighbour(channel, area.x - 1, area.y), self.neighbour(channel, area.x, area.y - 1)]
    }

    /// The motion at a position, if its unit is available and has this mode.
    #[inline]
    pub fn neighbour_motion(&self, mode: PredMode, (x, y): (i32, i32)) -> Option<Motion> {
        self.neighbour(Channel::Luma, x, y).filter(|unit| unit.mode == mode).map(|unit| *self.motion_in(unit, x, y))
    }

    /// The position must be parsed.
    #[inline]
    pub fn transform_at(&self, channel: Channel, x: i32, y: i32) -> &TransformArea {
        &self.transforms[channel as usize][self.transforms_up_to(channel, x, y) as usize - 1]
    }

    /// The position must be parsed.
    #[inline]
    pub fn unit_at(&self, channel: Channel, x: i32, y: i32) -> &CodingUnit {
        &self.units[self.transform_at(channel, x, y).unit as usize]
    }

    /// The luma unit at the centre of a chroma unit's `area`.
    pub fn luma_at_centre(&self, area: LumaRect) -> &CodingUnit {
        self.unit_at(Channel::Luma, area.x + area.w / 2, area.y + area.h / 2)
    }

    /// The motion at a position of an inter or IBC unit.
    #[inline]
    pub fn motion_in<'a>(&'a self, unit: &'a CodingUnit, x: i32, y: i32) -> &'a Motion {
        if matches!(unit.inter.model, MotionModel::Translation) { &unit.inter.motion } else { self.motion_at(x, y) }
    }

    /// The motion at a position of a unit whose motion is no translation.
    #[inline]
    pub fn motion_at(&self, x: i32, y: i32) -> &Motion {
        &self.motion[self.cell(x, y)]
    }

    #[inline]
    pub fn set_motion(&mut self, area: LumaRect, motion: Motion) {
        let first = self.cell(area.x, area.y);
        fill_cells(&mut self.motion[first..], self.cells_in_row, area, motion);
    }

    pub fn add_unit(&mut self, unit: &CodingUnit, transform_units: &[TransformUnit]) {
        self.units.push(*unit);
        for tu in transform_units {
            let has_residual = [tu.coded[0], tu.coded[1] || tu.joint_cbcr, tu.coded[2] || tu.joint_cbcr];
            if let Some(area) = tu.luma {
                self.add_transform(Channel::Luma, area, has_residual, tu.uses_joint_qp());
            }
            if let Some(area) = tu.chroma {
                self.add_transform(Channel::Chroma, area, has_residual, tu.uses_joint_qp());
            }
        }
    }

    fn add_transform(&mut self, channel: Channel, area: LumaRect, has_residual: [bool; 3], uses_joint_qp: bool) {
        let first = self.cell(area.x, area.y);
        let cells = &mut self.cells[channel as usize][first..];
        if cells[0] == 0 {
            let area = LumaRect::new(area.x, area.y, area.w.max(4), area.h.max(4));
            let transforms = &mut self.transforms[channel as usize];
            transforms.push(TransformArea { area, unit: self.units.len() as u32 - 1, has_residual, uses_joint_qp });
            fill_cells(cells, self.cells_in_row, area, transforms.len() as u32);
        }
    }
}

#[inline]
fn fill_cells<T: Copy>(cells: &mut [T], cells_in_row: usize, area: LumaRect, value: T) {
    for row in 0..(area.h >> LOG2_CELL) as usize {
        cells[row * cells_in_row..][..(area.w >> LOG2_CELL) as usize].fill(value);
    }
}
