//! Functional coverage of a block's ports, and stimulus aimed at its holes.
//!
//! The bins come from the block's layout, which declares the legal values of each field, and from its testplan, which
//! adds crosses and the constraints that rule combinations out.
//!
//! ```
//! use hw266_model::{Decoder, Options};
//! use hw266_vectors::blocks::{Tap, ciip};
//! use hw266_vectors::{ports::PortCoverage, streams::TOUR};
//!
//! let mut coverage = PortCoverage::new(&ciip::BLOCK, PortCoverage::widest_limits());
//! let mut decoder = Decoder::new(TOUR.open()?, Options::default());
//! let mut tap = Tap::new(&[&ciip::BLOCK], |job| coverage.sample(&job));
//! while decoder.next_event(&mut tap)?.is_some() {}
//! assert!(coverage.holes().any(|hole| hole.to_string() == "bit_depth=8"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aim;
mod catalogue;
mod covergroup;
mod legal;
mod sampling;
mod score;
mod solver;
mod target;

use std::fmt;
use std::sync::Arc;

use hw266_model::ibc::IbcDesign;
use hw266_model::{ChromaFormat, PictureFormat};

pub(crate) use self::aim::Aim;
use self::catalogue::Catalogue;
use self::covergroup::members;
pub(crate) use self::covergroup::{Covergroup, Traffic};
use self::legal::Bins;
pub(crate) use self::legal::{Legal, greatest_qp};
pub use self::score::Score;
pub(crate) use self::target::Target;
use crate::job::Job;
use crate::layout::Block;

/// In place of the index of a job.
const NEVER: u64 = u64::MAX;

/// How a block is covered.
pub(crate) struct Testplan {
    /// Declares the constraints and the crosses.
    pub coverage: fn(&mut Covergroup),
    /// Steers the stream generator towards a target.
    pub aim: fn(&mut Target<'_>, &mut Aim),
    /// Makes jobs for a target without a stream. They depend on no earlier ones.
    pub directed: Option<fn(&mut Target<'_>, IbcDesign) -> Vec<Job>>,
}

/// Which bins of a block's ports some jobs have hit.
#[derive(Clone)]
pub struct PortCoverage {
    catalogue: Arc<Catalogue>,
    /// For each combination of the catalogue, the first job that had it.
    first_hits: Vec<u64>,
    /// For each cross.
    holes: Vec<usize>,
    jobs: u64,
    /// For each coverpoint, the bins and the value of the latest sample.
    latest_bins: Vec<Bins>,
    latest_values: Vec<i64>,
    table: Vec<u32>,
}

/// A value of a field, or a combination of values. It displays as `c_idx=1 log2_width=2`.
#[derive(Clone)]
pub struct PortBin {
    catalogue: Arc<Catalogue>,
    combination: usize,
}

impl PortCoverage {
    /// The largest pictures that have bins: those that the stream generator can write.
    pub fn widest_limits() -> PictureFormat {
        let mut limits = PictureFormat::default();
        (limits.width, limits.height, limits.chroma, limits.bit_depth) = (8192, 8192, ChromaFormat::Yuv444, 10);
        limits
    }

    /// No hits yet, on the bins that pictures of at most `limits` can reach.
    pub fn new(block: &'static Block, mut limits: PictureFormat) -> Self {
        let widest = Self::widest_limits();
        let side = |side: i32, most| side.clamp(128, most) & !7;
        (limits.width, limits.height) = (side(limits.width, widest.width), side(limits.height, widest.height));
        limits.bit_depth = limits.bit_depth.clamp(8, widest.bit_depth);
        let catalogue = Catalogue::shared(block, limits);
        let points = catalogue.group.points.len();
        let mut coverage = Self {
            first_hits: vec![NEVER; catalogue.left_out.len()],
            holes: Vec::new(),
            jobs: 0,
            latest_bins: vec![0; points],
            latest_values: vec![0; points],
            table: Vec::new(),
            catalogue,
        };
        coverage.count_holes();
        coverage
    }

    /// The block.
    pub fn block(&self) -> &'static Block {
        self.catalogue.block
    }

    /// The largest pictures that its bins are for.
    pub fn limits(&self) -> PictureFormat {
        self.catalogue.group.limits
    }

    /// Forgets all but the first `jobs` jobs, such as those that a simulation did not get to.
    pub fn truncate(&mut self, jobs: u64) {
        self.first_hits.iter_mut().filter(|first| **first >= jobs).for_each(|first| *first = NEVER);
        self.jobs = self.jobs.min(jobs);
        self.count_holes();
    }

    fn count_holes(&mut self) {
        let mut holes = vec![0; self.catalogue.tables.len()];
        self.unhit().for_each(|combination| holes[self.catalogue.cross_of(combination)] += 1);
        self.holes = holes;
    }

    fn unhit(&self) -> impl Iterator<Item = usize> {
        self.catalogue.bins.iter().copied().filter(|&combination| self.first_hits[combination] == NEVER)
    }

    fn bin(&self, combination: usize) -> PortBin {
        PortBin { catalogue: Arc::clone(&self.catalogue), combination }
    }

    /// The bins that were not hit, in a fixed order.
    pub fn holes(&self) -> impl Iterator<Item = PortBin> {
        self.unhit().map(|combination| self.bin(combination))
    }

    /// How many there are.
    pub fn hole_count(&self) -> usize {
        self.holes.iter().sum()
    }

    /// Whether a bin of the same block and limits was hit.
    pub fn has_hit(&self, bin: &PortBin) -> bool {
        Arc::ptr_eq(&self.catalogue, &bin.catalogue) && self.first_hits[bin.combination] != NEVER
    }

    /// The combinations that are no bins, each with [its reasons](PortBin::reasons), and whether it was hit even so.
    /// A legal job that hits one shows a fault in hw266.
    pub fn left_out(&self) -> impl Iterator<Item = (PortBin, bool)> {
        let left_out = (0..self.first_hits.len()).filter(|&it| self.catalogue.left_out[it].is_some());
        left_out.map(|combination| (self.bin(combination), self.first_hits[combination] != NEVER))
    }
}

impl PortBin {
    /// Why no legal job has it, if it is left out.
    pub fn reasons(&self) -> Vec<&'static str> {
        let constraints = &self.catalogue.group.constraints;
        match self.catalogue.left_out[self.combination] {
            Some(0) => vec!["It is beyond the architecture's limits."],
            set => members(set.unwrap_or(0).into()).map(|constraint| constraints[constraint].reason).collect(),
        }
    }

    /// An Annex B stream that is likely to hit it, unless no legal stream came of this seed.
    pub fn aimed_stream(&self, seed: u64) -> Option<Vec<u8>> {
        let mut target = Target::new(&self.catalogue, self.combination, seed)?;
        let mut aim = Aim::new(self.catalogue.group.limits);
        (self.catalogue.block.testplan.aim)(&mut target, &mut aim);
        aim.generate(target.random)
    }

    /// Jobs that are likely to hit it and depend on no earlier ones, if the block can have jobs without a stream.
    ///
    /// # Panics
    /// If `ibc`, the design of the block of that name, is not [valid](IbcDesign::validate).
    pub fn directed_jobs(&self, seed: u64, ibc: IbcDesign) -> Option<Vec<Job>> {
        let directed = self.catalogue.block.testplan.directed?;
        Some(directed(&mut Target::new(&self.catalogue, self.combination, seed)?, ibc))
    }
}

/// Tables of a block's crosses and of its constraints, in Markdown.
pub(crate) fn tables(block: &'static Block) -> String {
    let coverage = PortCoverage::new(block, PortCoverage::widest_limits());
    let group = &coverage.catalogue.group;
    let (fields, crosses): (Vec<_>, Vec<_>) = group.crosses.iter().zip(&coverage.holes).partition(|(cross, _)| {
        cross.conditions.is_empty() && matches!(cross.points[..], [it] if group.points[it].is_field())
    });
    let field_bins: usize = fields.iter().map(|(_, bins)| **bins).sum();
    let mut text = format!("| Coverpoint or cross | Bins |\n|---|--:|\n| Each field | {field_bins} |\n");
    for (cross, bins) in crosses {
        let conditions = cross.conditions.iter().flat_map(|&(point, bins)| members(bins).map(move |bin| (point, bin)));
        let conditions = conditions.map(|(point, bin)| group.points[point].bin_name(bin));
        let names: Vec<_> = conditions.chain(cross.points.iter().map(|&it| group.points[it].name.clone())).collect();
        text += &format!("| `{}` | {bins} |\n", names.join("`, `"));
    }
    if !group.handed_on.is_empty() {
        text += "\n| Outputs with only some of their bins here | The block that has all of them |\n|---|---|\n";
    }
    for (channels, block) in &group.handed_on {
        text += &format!("| `{}` | `{block}` |\n", channels.join("`, `"));
    }
    if !group.constraints.is_empty() {
        text += "\n| Left out of | Because |\n|---|---|\n";
    }
    for constraint in &group.constraints {
        let names: Vec<_> = constraint.points.iter().map(|&point| group.points[point].name.as_str()).collect();
        text += &format!("| `{}` | {} |\n", names.join("`, `"), constraint.reason);
    }
    text
}

impl fmt::Display for PortBin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.catalogue.name(self.combination).fmt(f)
    }
}

impl fmt::Debug for PortBin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.catalogue.block.name)
    }
}

impl fmt::Debug for PortCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} holes after {} jobs", self.block().name, self.hole_count(), self.jobs)
    }
}

impl PartialEq for PortCoverage {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.catalogue, &other.catalogue) && self.first_hits == other.first_hits
    }
}

impl Eq for PortCoverage {}
