//! Port coverage as a figure, and as text that can be stored and merged.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{NEVER, PortCoverage};

/// How many bins were hit. It displays as a percentage, rounded down so that only a whole is `100.0%`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// All bins.
    pub bins: usize,
    /// Those that were hit.
    pub hit: usize,
}

impl Score {
    /// From 0 to 100.
    pub fn percent(self) -> f64 {
        100.0 * self.hit as f64 / self.bins.max(1) as f64
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = 1000 * self.hit / self.bins.max(1);
        write!(f, "{}.{}%", tenths / 10, tenths % 10)
    }
}

impl std::iter::Sum for Score {
    fn sum<I: Iterator<Item = Self>>(scores: I) -> Self {
        scores.fold(Self::default(), |sum, it| Self { bins: sum.bins + it.bins, hit: sum.hit + it.hit })
    }
}

impl PortCoverage {
    /// How many bins there are, and how many were hit.
    pub fn score(&self) -> Score {
        let bins = self.catalogue.bins.len();
        Score { bins, hit: bins - self.hole_count() }
    }

    /// A hexadecimal digit for each four bins, with a bit for each that was hit.
    pub fn digits(&self) -> String {
        let digit = |bins: &[usize]| {
            bins.iter().rev().fold(0, |digit, &it| digit << 1 | u32::from(self.first_hits[it] != NEVER))
        };
        self.catalogue.bins.chunks(4).filter_map(|bins| char::from_digit(digit(bins), 16)).collect()
    }

    /// Adds the hits of [`Self::digits`] of the same block, limits and release.
    pub fn add_digits(&mut self, digits: &str) {
        for (bins, digit) in self.catalogue.bins.chunks(4).zip(digits.chars()) {
            let hit = bins.iter().enumerate().filter(|(bit, _)| digit.to_digit(16).unwrap_or(0) >> bit & 1 == 1);
            hit.for_each(|(_, &bin)| self.first_hits[bin] = 0);
        }
        self.count_holes();
    }
}
