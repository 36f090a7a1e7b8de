//! An intra coding unit, as far as the secondary transform asks about it.

use hw266_model::jobs::residual::{Coding, ResidualJob, TrType};
use hw266_model::{Component, Rect};

#[derive(Clone, Debug, Default)]
pub(super) struct Unit {
    /// In its first plane.
    pub area: Rect,
    pub tree: Tree,
    /// The size of a sub-partition, if it has any.
    pub part: Option<(i32, i32)>,
    /// Whether it is above the largest transform size, and so has several transform units.
    pub is_tiled: bool,
    pub mip: bool,
    /// `IntraPredModeY`, with planar for MIP.
    pub luma_mode: u8,
    /// Its transform blocks that have levels.
    pub blocks: Vec<CodedBlock>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Tree {
    #[default]
    Single,
    Luma,
    Chroma,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CodedBlock {
    pub component: Component,
    pub area: Rect,
    pub coding: Coding,
    /// The levels other than 0.
    pub count: usize,
    /// A bit for each of them in the 8x8 corner, row by row.
    pub corner: u64,
    /// The width and height that hold them all.
    pub reach: (i32, i32),
}

pub(super) fn corner_bit(x: usize, y: usize) -> u64 {
    if x < 8 && y < 8 { 1 << (8 * y + x) } else { 0 }
}

impl CodedBlock {
    /// A block with levels at these positions.
    pub fn new(component: Component, area: Rect, coding: Coding, levels: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut block = Self { component, area, coding, count: 0, corner: 0, reach: (0, 0) };
        for (x, y) in levels {
            block.count += 1;
            block.corner |= corner_bit(x, y);
            block.reach = (block.reach.0.max(x as i32 + 1), block.reach.1.max(y as i32 + 1));
        }
        block
    }

    pub fn of(job: &ResidualJob<'_>) -> Self {
        let rows = job.levels.rows().enumerate();
        let levels = rows.flat_map(|(y, row)| (0..row.len()).filter(|&x| row[x] != 0).map(move |x| (x, y)));
        Self::new(job.parameters.component, job.parameters.area, job.parameters.coding, levels)
    }

    pub fn is_thin(&self) -> bool {
        self.area.w.min(self.area.h) < 4
    }

    /// Its primary transforms, unless it skips them.
    pub fn primary(&self) -> Option<[TrType; 2]> {
        match self.coding {
            Coding::Separable(across, down) => Some([across, down]),
            Coding::Lfnst(..) => Some([TrType::Dct2; 2]),
            _ => None,
        }
    }
}

impl Unit {
    /// The size of the blocks that the secondary transform would take.
    pub fn block_size(&self) -> (i32, i32) {
        self.part.unwrap_or((self.area.w, self.area.h))
    }

    /// In a single tree, chroma has no secondary transform.
    pub fn can_transform(&self, block: &CodedBlock) -> bool {
        self.tree == Tree::Chroma || !block.component.is_chroma()
    }

    /// The number of the sub-partition that a block is, or 0.
    pub fn part_number(&self, block: &CodedBlock) -> i32 {
        self.part.map_or(0, |(w, h)| (block.area.x - self.area.x) / w + (block.area.y - self.area.y) / h)
    }

    /// The luma mode after the mapping to wide angles, which goes by the whole unit and not by its parts.
    pub fn wide_angle_mode(&self) -> i32 {
        let (Rect { w, h, .. }, mode) = (self.area, i32::from(self.luma_mode));
        let replaced = match w.ilog2().abs_diff(h.ilog2()) as i32 {
            0 => 0,
            1 => 6,
            ratio => 6 + 2 * ratio,
        };
        match mode {
            2.. if w > h && mode < 2 + replaced => mode + 65,
            2.. if h > w && mode > 66 - replaced => mode - 67,
            _ => mode,
        }
    }

    /// Every luma unit that can have a secondary transform, whole and in sub-partitions.
    pub fn every_shape() -> impl Iterator<Item = Self> {
        let sizes = (2..=6).flat_map(|w| (2..=6).map(move |h| (1 << w, 1 << h)));
        sizes.flat_map(|(w, h)| {
            [None, Some(false), Some(true)].into_iter().filter_map(move |split| Self::shaped(w, h, split))
        })
    }

    /// A luma unit with only a DC level in each block. `vertical` is the direction of its split, if it has one.
    pub fn shaped(w: i32, h: i32, vertical: Option<bool>) -> Option<Self> {
        let parts = match (vertical, w * h) {
            (None, _) => 1,
            (_, 16) => return None,
            (_, 32) => 2,
            _ => 4,
        };
        let (part_w, part_h) = if vertical == Some(true) { (w / parts, h) } else { (w, h / parts) };
        let block = |number: i32| {
            let area = Rect::new(number * part_w % w, number * part_h % h, part_w, part_h);
            CodedBlock::new(Component::Y, area, Coding::Separable(TrType::Dct2, TrType::Dct2), [(0, 0)].into_iter())
        };
        let (area, part) = (Rect::new(0, 0, w, h), vertical.map(|_| (part_w, part_h)));
        Some(Self { area, tree: Tree::Luma, part, blocks: (0..parts).map(block).collect(), ..Self::default() })
    }
}
