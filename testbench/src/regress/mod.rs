//! Regressions: a plan of streams, blocks, architectures and stall modes, and one verdict on them all.
//!
//! [`run`] works through a [`Plan`], or through one [`Shard`] of it, and leaves its [`Results`] in a folder. [`merge`]
//! joins the folders of shards, and [`run_on_slurm`] does both on a cluster.

mod case;
mod evidence;
mod feed;
mod folder;
mod junit;
mod markdown;
mod model_error;
mod overrides;
mod plan;
mod plan_file;
mod ports;
mod results;
mod runner;
mod sbatch;
mod slurm;
mod stream_files;
mod stream_run;

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

pub use self::case::{Case, Outcome};
pub use self::overrides::Overrides;
pub use self::plan::{Plan, PlannedStream};
pub use self::ports::DesignCoverage;
pub use self::results::{Results, Shard, merge};
pub use self::runner::run;
pub use self::slurm::{SlurmOptions, run_on_slurm};
pub use self::stream_files::has_stream_extension;

/// How to run a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The folder of the results: new, empty, or holding earlier results.
    pub output: PathBuf,
    /// Run only this part of the plan.
    pub shard: Option<Shard>,
    /// Keep the cases that an earlier run in `output` finished, unless their inputs, RTL or data files changed.
    pub resume: bool,
    /// Streams to work on at once. The default is one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The `hw266` command, for replays and Slurm jobs. The default finds it on the path.
    pub program: PathBuf,
}

impl Options {
    /// The whole plan from its start, with the results in `output`.
    pub fn new(output: impl Into<PathBuf>) -> Self {
        Self { output: output.into(), shard: None, resume: false, threads: None, program: "hw266".into() }
    }
}

/// Why there are no results. What goes wrong with one case is its [`Outcome`] instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request cannot be served.
    #[error("{0}")]
    Refused(String),
    /// There is nothing to merge.
    #[error("no shard has left results in {0}")]
    NoShard(String),
    /// A signal ended the wait for a Slurm job. The text says what became of the job.
    #[error("{0}")]
    Interrupted(String),
    /// A tool or the file system is at fault.
    #[error(transparent)]
    Environment(#[from] crate::Error),
}

impl Error {
    fn using(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| crate::Error::using(path)(cause).into()
    }
}

/// Words as a line for a POSIX shell.
fn shell_line(words: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>) -> String {
    let quoter = shlex::Quoter::new().allow_nul(true);
    let quote = |word: &str| quoter.quote(word).unwrap_or_default().into_owned();
    words.into_iter().map(|word| quote(&word.as_ref().to_string_lossy())).collect::<Vec<_>>().join(" ")
}
