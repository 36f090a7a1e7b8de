//! Which lines the reference cache of the RTL holds.

use crate::architecture::{Architecture, CACHE_BANKS};
use crate::time::Time;

const EMPTY: u32 = u32::MAX;

/// A miss replaces the oldest line of its set.
#[derive(Clone, Debug)]
pub(super) struct Tags {
    tags: Vec<u32>,
    /// When the latest group that needs each line has been read.
    pub unused_from: Vec<Time>,
    oldest: Vec<u8>,
    ways: usize,
    /// The most lines that were in use.
    peak: u32,
}

impl Tags {
    pub fn new(architecture: &Architecture) -> Self {
        let (lines, ways) = (architecture.rtl_cache_lines() as usize, architecture.rtl_cache_ways() as usize);
        let (tags, unused_from) = (vec![EMPTY; lines], vec![Time::default(); lines]);
        Self { tags, unused_from, oldest: vec![0; lines / ways], ways, peak: 0 }
    }

    pub fn sets(&self) -> usize {
        self.oldest.len()
    }

    pub fn peak_lines(&self) -> u32 {
        self.peak.max(self.tags.iter().filter(|&&tag| tag != EMPTY).count() as u32)
    }

    pub fn invalidate(&mut self) {
        self.peak = self.peak_lines();
        self.tags.fill(EMPTY);
        self.oldest.fill(0);
    }

    /// The place in the cache of a plane's line, and whether it was there already.
    #[inline]
    pub fn look_up(&mut self, plane: u32, row: u32, column: u32) -> (usize, bool) {
        let (bank, column) = (column % CACHE_BANKS, column / CACHE_BANKS);
        let set = ((row + column * 19 + plane * 11) * CACHE_BANKS + bank) as usize & (self.sets() - 1);
        let (tag, first) = (plane << 24 | row << 11 | column, set * self.ways);
        let tags = &mut self.tags[first..first + self.ways];
        if let Some(way) = tags.iter().position(|&held| held == tag) {
            return (first + way, true);
        }
        let way = usize::from(self.oldest[set]);
        (tags[way], self.oldest[set]) = (tag, ((way + 1) & (self.ways - 1)) as u8);
        (first + way, false)
    }
}
