//! A block search on decoded pictures: what an encoder could find within the reach of each memory.

use hw266_model::ibc::{IbcConfig, IbcMemory, Outside, Region};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Rect, Sample, View};

use super::Design;

/// How to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    /// How many pictures, from the first in decoding order on.
    pub pictures: u64,
    /// The side of a block: 4, 8, 16 or 32. Any other is taken as the nearest of these below it.
    pub block: u8,
    /// The largest mean absolute difference of a match, in 8-bit steps.
    pub tolerance: u8,
}

impl Default for Search {
    fn default() -> Self {
        Self { pictures: 1, block: 16, tolerance: 2 }
    }
}

/// What the search has found so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Found {
    /// Blocks that are not flat.
    pub blocks: u64,
    /// For each design, those of them with a match.
    pub matched: Vec<u64>,
}

/// The Wilson interval of a share at 95% confidence, in per cent.
pub(super) fn confidence_interval(part: u64, whole: u64) -> [f64; 2] {
    const Z: f64 = 1.96;
    let (part, whole) = (part as f64, whole as f64);
    let spread = Z * (part * (whole - part) / whole + Z * Z / 4.0).sqrt();
    [-spread, spread].map(|side| (100.0 * (part + Z * Z / 2.0 + side) / (whole + Z * Z)).clamp(0.0, 100.0))
}

/// A luma plane, cut to whole blocks.
struct Searched<'a> {
    plane: View<'a>,
    width: i32,
    side: i32,
    /// The largest sum of absolute differences of a match.
    limit: u32,
}

/// A block, and the positions that look like it, the nearest first. A flat block has no list.
type Candidates = (Rect, Option<Vec<(i32, i32)>>);

impl Search {
    /// Takes the picture as one tile.
    pub(super) fn run(&self, designs: &[Design], mut config: IbcConfig, plane: View<'_>, found: &mut Found) {
        config.chroma = ChromaFormat::Monochrome;
        let (side, ctb_size) = (1 << self.block.clamp(4, 32).ilog2(), config.ctb_size);
        let [width, height] = [plane.width(), plane.height()].map(|size| size as i32 & -side);
        let limit = (u32::from(self.tolerance) * (side * side) as u32) << (config.bit_depth - 8);
        let picture = Searched { plane, width, side, limit };
        let reach = designs.iter().map(|design| design.memory().sample_extent(ctb_size).0).max().unwrap_or(0);
        let mut memories: Vec<_> = designs.iter().map(|it| IbcMemory::with_design(config, it.memory()).ok()).collect();
        found.matched.resize(designs.len(), 0);

        for top in (0..height).step_by(ctb_size as usize) {
            let row = Rect::new(0, top, width, ctb_size.min(height - top));
            let sums = picture.block_sums(row);
            memories.iter_mut().flatten().for_each(|memory| memory.begin(Region::CtuRow));
            for left in (0..width).step_by(ctb_size as usize) {
                let first = (left - reach).max(0);
                let window = Rect::new(first, top, (left + ctb_size).min(width) - first, row.h);
                let blocks =
                    z_order(ctb_size / side).map(|(x, y)| Rect::new(left + x * side, top + y * side, side, side));
                let blocks = blocks.filter(|block| block.x < width && block.y < height);
                let ctu: Vec<_> = blocks.map(|block| (block, picture.candidates(block, window, &sums))).collect();
                found.blocks += ctu.iter().filter(|(_, candidates)| candidates.is_some()).count() as u64;
                for ((design, memory), matched) in designs.iter().zip(&mut memories).zip(&mut found.matched) {
                    *matched += memory.as_mut().map_or(0, |memory| picture.matches_in(design, memory, &ctu));
                }
            }
        }
    }
}

/// The cells of a square grid in the order of a quadtree.
fn z_order(side: i32) -> impl Iterator<Item = (i32, i32)> {
    let even_bits = |index: i32| (0..8).map(|bit| (index >> (2 * bit) & 1) << bit).sum();
    (0..side * side).map(move |index| (even_bits(index), even_bits(index >> 1)))
}

impl<'a> Searched<'a> {
    fn rows(&self, x: i32, y: i32) -> impl Iterator<Item = &'a [Sample]> {
        let (plane, side) = (self.plane, self.side as usize);
        (y as usize..y as usize + side).map(move |y| &plane.row(y)[x as usize..][..side])
    }

    fn resembles<'b>(&self, block: Rect, other: impl Iterator<Item = &'b [Sample]>) -> bool {
        let mut sum = 0;
        self.rows(block.x, block.y).zip(other).all(|(own, other)| {
            sum += own.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>();
            sum <= self.limit
        })
    }

    /// For each row of `area` that a block can begin in, the sum of the block at each column.
    fn block_sums(&self, area: Rect) -> Vec<Vec<u32>> {
        let sums_at = |y| {
            let mut columns = vec![0; self.width as usize];
            for y in y..y + self.side {
                columns.iter_mut().zip(self.plane.row(y as usize)).for_each(|(sum, &it)| *sum += u32::from(it));
            }
            columns.windows(self.side as usize).map(|window| window.iter().sum()).collect()
        };
        (area.y..=area.bottom() - self.side).map(sums_at).collect()
    }

    fn candidates(&self, block: Rect, window: Rect, sums: &[Vec<u32>]) -> Option<Vec<(i32, i32)>> {
        let own = sums[(block.y - window.y) as usize][block.x as usize];
        let mean = vec![((own + block.samples() as u32 / 2) / block.samples() as u32) as Sample; self.side as usize];
        if self.resembles(block, std::iter::repeat(&mean[..])) {
            return None;
        }
        let mut places = Vec::new();
        for (y, sums) in (window.y..).zip(sums) {
            // Nothing is decoded yet that reaches both the block's column and its row.
            let end = if y + self.side > block.y { block.x } else { window.right() } - self.side + 1;
            for (x, sum) in (window.x..end).zip(&sums[window.x as usize..]) {
                // Two blocks differ by at least as much as their sums do.
                if sum.abs_diff(own) <= self.limit && self.resembles(block, self.rows(x, y)) {
                    places.push((x, y));
                }
            }
        }
        places.sort_by_key(|&(x, y)| x.abs_diff(block.x) + y.abs_diff(block.y));
        Some(places)
    }

    /// Decodes a CTU into the memory, and counts the blocks that it can predict well enough on the way.
    fn matches_in(&self, design: &Design, memory: &mut IbcMemory, ctu: &[Candidates]) -> u64 {
        let (ctb_size, side) = (memory.config().ctb_size, self.side as usize);
        let ((width, height), outside) = (design.memory().extent(ctb_size), design.memory().outside);
        let mut ctu: Vec<_> = ctu.iter().collect();
        if design.column_first {
            ctu.sort_by_key(|(block, _)| block.x / 64);
        }
        let (mut matched, mut samples) = (0, vec![0; side * side]);
        for (block, candidates) in ctu {
            let unit = LumaRect::new(block.x, block.y, block.w, block.h);
            if memory.vpdus_begun_by(unit).is_some() {
                memory.invalidate(unit);
            }
            // Where addresses do not wrap, a vector leads from the block's place in the memory to that of its source.
            let step = |axis: usize, from: i32, to: i32, size: i32| match outside[axis] {
                Outside::Wrap => to - from,
                _ => to % size - from % size,
            };
            matched += u64::from(candidates.iter().flatten().any(|&(x, y)| {
                let vector = BlockVector::new(step(0, block.x, x, width), step(1, block.y, y, height));
                let vector = design.code(ctb_size, unit, vector, BlockVector::default());
                memory.read(Component::Y, *block, vector, &mut samples).is_ok()
                    && self.resembles(*block, samples.chunks_exact(side))
            }));
            samples.clear();
            self.rows(block.x, block.y).for_each(|row| samples.extend_from_slice(row));
            memory.write(Component::Y, *block, View::packed(&samples, side, side));
        }
        matched
    }
}
