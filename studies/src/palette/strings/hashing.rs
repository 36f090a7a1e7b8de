//! Hash chains, which lead from a position to earlier ones that may hold the same.

use crate::palette::colour::{Symbol, bitlen};
use crate::palette::settings::CTU;

const NONE: u32 = u32::MAX;
const TILE: usize = 4;

fn hash(symbols: impl IntoIterator<Item = Symbol>) -> u64 {
    symbols.into_iter().fold(0, |hash: u64, it| (hash.rotate_left(23) ^ it ^ 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// For each position, the nearest earlier one in its bucket. A hit has yet to be checked against the data.
#[derive(Default)]
pub struct Chains {
    earlier: Vec<u32>,
    newest: Vec<u32>,
}

impl Chains {
    fn empty(positions: usize) -> Self {
        Self { earlier: vec![NONE; positions], newest: vec![NONE; 2 << bitlen(positions).min(21)] }
    }

    fn link(&mut self, position: usize, hash: u64) {
        let bucket = (hash >> (u64::BITS - self.newest.len().ilog2())) as usize;
        self.earlier[position] = std::mem::replace(&mut self.newest[bucket], position as u32);
    }

    /// Links the positions at which the same `length` symbols begin.
    pub fn of_strings(symbols: &[Symbol], length: usize) -> Self {
        let mut chains = Self::empty(symbols.len());
        for (position, string) in symbols.windows(length).enumerate() {
            chains.link(position, hash(string.iter().copied()));
        }
        chains
    }

    /// Links the corners of equal 4x4 tiles, CTU by CTU. A tile whose rows are each of one symbol is left to runs.
    pub fn of_tiles(symbols: &[Symbol], width: usize) -> Self {
        let mut chains = Self::empty(symbols.len());
        let (columns, rows) = (width.saturating_sub(TILE - 1), (symbols.len() / width).saturating_sub(TILE - 1));
        for top in (0..rows).step_by(CTU) {
            let bottom = rows.min(top + CTU);
            let band = &symbols[top * width..(bottom + TILE - 1) * width];
            // The lowest bit says that the four symbols differ.
            let varies = |four: &[Symbol]| u64::from(four.iter().any(|&symbol| symbol != four[0]));
            let across: Vec<u64> = band.windows(TILE).map(|it| hash(it.iter().copied()) << 1 | varies(it)).collect();
            for left in (0..columns).step_by(CTU) {
                for y in top..bottom {
                    for x in left..columns.min(left + CTU) {
                        let tile: [u64; TILE] = std::array::from_fn(|row| across[(y - top + row) * width + x]);
                        if tile.iter().any(|row| row & 1 == 1) {
                            chains.link(y * width + x, hash(tile));
                        }
                    }
                }
            }
        }
        chains
    }

    /// The hits for `position`, the latest first.
    pub fn hits(&self, position: usize) -> impl Iterator<Item = usize> {
        let earlier = |&position: &usize| self.earlier.get(position).filter(|&&it| it != NONE).map(|&it| it as usize);
        std::iter::successors(earlier(&position), earlier)
    }
}
