//! Functional coverage: which syntax values, contexts, tools, block shapes and filter decisions streams exercise.
//!
//! ```
//! use hw266_model::{Decoder, Options};
//! use hw266_vectors::{coverage::Coverage, streams::SCREEN};
//!
//! let mut coverage = Coverage::default();
//! let mut decoder = Decoder::new(SCREEN.open()?, Options::default());
//! while decoder.next_event(&mut coverage)?.is_some() {}
//! assert!(coverage.bins().any(|(bin, hits)| bin.name == "ibc Y 8x8" && hits > 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalogue;
mod minimise;
mod points;
mod sampling;
mod shapes;

use std::collections::BTreeSet;

use hw266_model::ChromaFormat;

use self::catalogue::CATALOGUE;
pub use self::catalogue::{Bin, Group};
pub use self::minimise::{Subset, minimise};

/// How often each bin has been hit. As an [`Observer`](hw266_model::observe::Observer) it counts what a decoder does.
#[derive(Clone, Debug)]
pub struct Coverage {
    hits: Vec<u64>,
    unexpected: BTreeSet<String>,
    format: ChromaFormat,
    ctb_size: i32,
}

impl Default for Coverage {
    fn default() -> Self {
        Self {
            hits: vec![0; CATALOGUE.bins.len()],
            unexpected: BTreeSet::new(),
            format: ChromaFormat::default(),
            ctb_size: 128,
        }
    }
}

impl Coverage {
    /// Every reachable bin, in a fixed order, with its hits.
    pub fn bins(&self) -> impl Iterator<Item = (&'static Bin, u64)> {
        CATALOGUE.bins.iter().zip(self.hits.iter().copied())
    }

    /// What was hit although the catalogue holds it to be unreachable. Anything here is a fault in hw266.
    pub fn unexpected(&self) -> impl Iterator<Item = &str> {
        self.unexpected.iter().map(String::as_str)
    }

    /// Adds the hits of `other`.
    pub fn add(&mut self, other: &Self) {
        self.hits.iter_mut().zip(&other.hits).for_each(|(hits, more)| *hits += more);
        self.unexpected.extend(other.unexpected.iter().cloned());
    }
}
