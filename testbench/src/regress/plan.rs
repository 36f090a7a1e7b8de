//! A plan, with every name in it looked up.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use hw266_model::input::{InputError, Stream};
use hw266_sim::Architecture;
use hw266_vectors::Job;
use hw266_vectors::files::Provenance;
use hw266_vectors::generate::Recipe;
use hw266_vectors::layout::Block;

use super::case::{Outcome, Trouble};
use super::feed::Feed;
use crate::{Design, RunOptions};

/// What a regression checks.
#[derive(Debug)]
pub struct Plan {
    /// Absolute.
    pub(super) path: PathBuf,
    pub(super) suites: Vec<Suite>,
    /// Stands for all that shards must agree on.
    pub(super) digest: String,
    /// Whether it differs from its file.
    pub(super) is_overridden: bool,
}

/// A matrix: each stream through each target, in each stall mode.
#[derive(Debug)]
pub(super) struct Suite {
    pub name: String,
    pub streams: Vec<PlannedStream>,
    pub frames: Option<u64>,
    pub targets: Vec<Target>,
    /// Whether the plan chose the blocks, so that each must be exercised.
    pub names_blocks: bool,
    /// If the plan says so, the blocks that need not be exercised. All others must be.
    pub optional: Option<Vec<String>>,
    pub architectures: Vec<Named<Architecture>>,
    pub stalls: Vec<bool>,
    pub options: RunOptions,
    pub budget: Budget,
}

impl Suite {
    /// A design and its architecture, in reports.
    pub fn name_of(&self, target: &Target) -> String {
        let design = target.rtl.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
        format!("{}{design}, {}", target.block.name, self.architectures[target.architecture].name)
    }
}

/// A preset, or what a file holds.
#[derive(Debug)]
pub(super) struct Named<T> {
    /// As the plan has it.
    pub name: String,
    /// As a command line takes it, from any folder.
    pub argument: OsString,
    pub value: T,
}

/// A design of a block, under one architecture.
#[derive(Debug)]
pub(super) struct Target {
    pub block: &'static Block,
    pub design: Design,
    /// The name of the user's design.
    pub rtl: Option<String>,
    /// An index into the suite's.
    pub architecture: usize,
}

#[derive(Debug, Default)]
pub(super) struct Budget {
    /// By the name of a block, or [`Budget::MODEL`].
    pub cycles_per_vpdu: BTreeMap<String, f64>,
    pub memory_bits: Option<u64>,
    /// In percent.
    pub coverage: Option<f64>,
    /// In percent, by the name of a block.
    pub port_coverage: BTreeMap<&'static str, f64>,
    /// How far the cycle model of a block may be from its RTL on a picture, in percent.
    pub model_error: Option<f64>,
    /// The same for the bytes that the block reads.
    pub model_bytes_error: Option<f64>,
}

impl Budget {
    /// The cycle model of the whole decoder.
    pub const MODEL: &str = "model";
}

/// A stream of a plan: a file, a seed of a recipe, or the default stimulus of each block.
#[derive(Debug)]
pub struct PlannedStream {
    pub(super) name: String,
    pub(super) source: Source,
    /// For the recipe, and for the simulation.
    pub(super) seed: u64,
}

#[derive(Debug)]
pub(super) enum Source {
    File(PathBuf),
    Recipe(Arc<Named<Recipe>>),
    DefaultStimulus,
}

/// A stream that is ready to be decoded.
pub(super) enum Content {
    File(PathBuf),
    Generated(Vec<u8>),
    DefaultStimulus,
}

impl Plan {
    /// The streams of all its suites, in order.
    pub fn streams(&self) -> impl Iterator<Item = &PlannedStream> {
        self.suites.iter().flat_map(|suite| &suite.streams)
    }

    /// Each stream that it gives to the shipped RTL of `block`, with each architecture.
    pub fn runs_of<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = (&'a PlannedStream, &'a Architecture)> {
        self.suites.iter().flat_map(move |suite| {
            let targets = suite.targets.iter().filter(move |target| target.block == block && target.rtl.is_none());
            targets.flat_map(|target| suite.streams.iter().map(|stream| (stream, &target.design.architecture)))
        })
    }
}

impl PlannedStream {
    /// Its name in reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The seed of its simulations.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Its NAL units.
    ///
    /// # Errors
    /// If it cannot be read or generated, or is the default stimulus.
    pub fn open(&self) -> Result<Stream, super::Error> {
        self.content().and_then(|content| content.open()).map_err(|trouble| self.refusal(trouble))
    }

    /// The jobs that it gives a block under an architecture.
    ///
    /// # Errors
    /// If it cannot be read or generated, or fails its own checks.
    pub fn jobs(&self, block: &'static Block, architecture: &Architecture) -> Result<Vec<Job>, super::Error> {
        let mut jobs = Vec::new();
        let take = |job| {
            jobs.push(job);
            true
        };
        let fed =
            self.content().and_then(|content| Feed { content: &content, frames: None }.jobs(block, architecture, take));
        fed.map(|()| jobs).map_err(|trouble| self.refusal(trouble))
    }

    fn refusal(&self, (_, cause): Trouble) -> super::Error {
        super::Error::Refused(format!("{}: {cause}", self.name))
    }

    pub(super) fn content(&self) -> Result<Content, Trouble> {
        Ok(match &self.source {
            Source::File(path) => Content::File(path.clone()),
            Source::DefaultStimulus => Content::DefaultStimulus,
            Source::Recipe(recipe) => Content::Generated(
                recipe.value.generate(self.seed).map_err(|error| (Outcome::NotRun, error.to_string()))?,
            ),
        })
    }
}

impl Content {
    pub fn open(&self) -> Result<Stream, Trouble> {
        match self {
            Self::File(path) => Stream::open(path),
            Self::Generated(bytes) => Stream::from_bytes(bytes.clone()),
            Self::DefaultStimulus => return Err((Outcome::Unsupported, "it is made for each block".into())),
        }
        .map_err(input_trouble)
    }

    pub fn provenance(&self, name: &str) -> Result<Provenance, Trouble> {
        match self {
            Self::File(path) => File::open(path).and_then(|file| Provenance::hashed(name, file)),
            Self::Generated(bytes) => Provenance::hashed(name, &bytes[..]),
            Self::DefaultStimulus => Ok(Provenance::named(name)),
        }
        .map_err(|error| input_trouble(error.into()))
    }
}

pub(super) fn input_trouble(error: InputError) -> Trouble {
    let outcome = match &error {
        InputError::Io(cause) if cause.kind() == ErrorKind::NotFound => Outcome::Missing,
        InputError::Io(_) => Outcome::NotRun,
        InputError::Damaged { .. } => Outcome::Failed,
        _ => Outcome::Unsupported,
    };
    (outcome, error.to_string())
}
