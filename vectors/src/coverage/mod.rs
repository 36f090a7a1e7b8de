//! Functional coverage: which syntax values, CABAC contexts and crosses of tools and block shapes streams exercise.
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
mod shapes;

use std::collections::BTreeSet;

use hw266_model::observe::{
    BufferedPicture, CodingUnitInfo, Interest, Observer, SyntaxElement, Tool, TransformBlockInfo,
};
use hw266_model::{ChromaFormat, Component, PictureInfo, Rect};

use self::catalogue::CATALOGUE;
pub use self::catalogue::{Bin, Group};
pub use self::minimise::{Subset, minimise};

/// How often each bin has been hit. As an [`Observer`] it counts what a decoder does.
#[derive(Clone, Debug)]
pub struct Coverage {
    hits: Vec<u64>,
    unexpected: BTreeSet<String>,
    format: ChromaFormat,
}

impl Default for Coverage {
    fn default() -> Self {
        Self { hits: vec![0; CATALOGUE.bins.len()], unexpected: BTreeSet::new(), format: ChromaFormat::default() }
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

    fn cross(&mut self, tool: Tool, component: Component, block: Rect) {
        match CATALOGUE.cross(tool, component, (block.w, block.h)) {
            Some(bin) => self.hits[bin] += 1,
            None => drop(self.unexpected.insert(format!("{tool} {component} {}x{}", block.w, block.h))),
        }
    }
}

impl Observer for Coverage {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Headers | Interest::SliceData | Interest::Blocks)
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.format = info.format.chroma;
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        if let Some(bin) = CATALOGUE.value(element.name, element.value) {
            self.hits[bin] += 1;
        }
    }

    fn context_bin(&mut self, contexts: &'static str, ctx_inc: usize, bin: bool) {
        self.hits[CATALOGUE.context(contexts, ctx_inc, bin)] += 1;
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        for tool in unit.tools.iter().filter(|&tool| !shapes::acts_on_transform_blocks(tool)) {
            for &component in unit.components.iter().filter(|component| shapes::components(tool).contains(component)) {
                self.cross(tool, component, unit.area.in_plane(component, self.format));
            }
        }
    }

    fn transform_block(&mut self, block: &TransformBlockInfo) {
        block.tools.iter().for_each(|tool| self.cross(tool, block.component, block.area));
        block.clips.iter().for_each(|clip| self.hits[CATALOGUE.clip(clip, block.component)] += 1);
    }
}
