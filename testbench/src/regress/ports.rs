//! The port coverage of each design of a suite, over all its streams.

use hw266_model::{ChromaFormat, PictureFormat};
use hw266_vectors::layout::Block;
use hw266_vectors::ports::{PortCoverage, Score};
use serde::{Deserialize, Serialize};

use super::Case;
use super::plan::{Suite, Target};

/// The port bins that the streams of a suite hit in one design under one architecture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DesignCoverage {
    /// The suite.
    pub suite: String,
    /// The design and the architecture, as the `check` of their cases begins.
    pub design: String,
    /// The block.
    pub block: String,
    /// Its bins under the architecture's limits, and how many were hit.
    #[serde(flatten)]
    pub score: Score,
    /// The least percentage that passes.
    budget: Option<f64>,
    /// The width, height, `sps_chroma_format_idc` and bit depth.
    limits: [u32; 4],
    /// As [`PortCoverage::digits`].
    digits: String,
}

impl DesignCoverage {
    pub(super) fn new(suite: &Suite, target: &Target) -> Self {
        let PictureFormat { width, height, chroma, bit_depth, .. } = target.design.architecture.largest_format();
        Self {
            suite: suite.name.clone(),
            design: suite.name_of(target),
            block: target.block.name.into(),
            score: Score::default(),
            budget: suite.budget.port_coverage.get(target.block.name).copied(),
            limits: [width as u32, height as u32, chroma as u32, bit_depth],
            digits: String::new(),
        }
    }

    /// Its bins, unless the results are of a block that this release does not have.
    pub fn coverage(&self) -> Option<PortCoverage> {
        let ([width, height, chroma, bit_depth], mut limits) = (self.limits, PictureFormat::default());
        (limits.width, limits.height, limits.bit_depth) = (width as i32, height as i32, bit_depth);
        limits.chroma = *ChromaFormat::ALL.get(chroma as usize)?;
        let mut coverage = PortCoverage::new(Block::named(&self.block)?, limits);
        coverage.add_digits(&self.digits);
        Some(coverage)
    }

    /// Counts the hits of its own cases among `cases`.
    pub(super) fn count(&mut self, cases: &[Case]) {
        let Some(mut coverage) = self.coverage() else { return };
        let is_own = |case: &&Case| case.suite == self.suite && case.check.trim_end_matches(", stalls") == self.design;
        cases.iter().filter(is_own).for_each(|case| coverage.add_digits(&case.port_digits));
        (self.score, self.digits) = (coverage.score(), coverage.digits());
    }

    /// The case of its budget, if it has one.
    pub(super) fn judge(&self, order: usize) -> Option<Case> {
        let (least, Score { bins, hit, .. }) = (self.budget?, self.score);
        let message = format!("{hit} of {bins} port bins, or {}; the budget is {least}%", self.score);
        let case = Case::new(&self.suite, format!("port coverage, {}", self.design), order);
        Some(case.judged(self.score.percent() >= least, message))
    }
}
