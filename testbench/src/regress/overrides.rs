//! What a command line changes in a plan.

use std::num::NonZeroU64;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use hw266_vectors::layout::Block;

use super::Error;

const MOST_SEEDS: u64 = 100_000;

/// Values that replace those of every suite, so that one plan serves many runs. The default replaces none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrides {
    /// What `streams` and `folders` are relative to, in place of the plan's folder.
    pub stream_folder: Option<PathBuf>,
    /// In place of `streams` and `folders`.
    pub streams: Vec<String>,
    /// In place of `seeds`.
    pub seeds: Option<RangeInclusive<u64>>,
    /// In place of `frames`.
    pub frames: Option<NonZeroU64>,
    /// In place of `blocks`.
    pub blocks: Vec<&'static Block>,
}

impl Overrides {
    /// Parses a value of `seeds`.
    ///
    /// # Errors
    /// Unless it is one seed, or a rising range such as `1..20`.
    pub fn parse_seeds(text: &str) -> Result<RangeInclusive<u64>, Error> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        match (first.trim().parse::<u64>(), last.trim().parse::<u64>()) {
            (Ok(first), Ok(last)) if first <= last && last - first < MOST_SEEDS => Ok(first..=last),
            _ => Err(Error::Refused(format!("seeds is one seed, or a range of up to {MOST_SEEDS} such as \"1..20\""))),
        }
    }
}
