//! Vector files: a block's jobs as `$readmemh` text, with a manifest and a testbench for any simulator.

use std::io;
use std::path::{Path, PathBuf};

mod index;
mod manifest;
mod memory_setup;
mod read;
mod testbench;
mod write;

pub use manifest::Provenance;
pub use read::{Jobs, VectorSet};
pub use write::{Totals, Writer};

/// Why a set of vectors cannot be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Writing would replace, or be mixed with, something that hw266 did not write.
    #[error("{} {what}; choose a new or empty folder", path.display())]
    #[non_exhaustive]
    Occupied {
        /// The file or folder.
        path: PathBuf,
        /// What is the matter with it.
        what: &'static str,
    },
    /// The file system refused a write.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
    /// A file of the set is missing, truncated, changed, or of another version.
    #[error("{}: {what}", path.display())]
    #[non_exhaustive]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        what: String,
    },
    /// No job has an output, so the set would check nothing.
    #[error("no selected job has an output to check, so nothing was written")]
    NothingToCheck,
}

impl Error {
    fn occupied(path: &Path, what: &'static str) -> Self {
        Self::Occupied { path: path.into(), what }
    }

    fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }

    fn invalid(path: &Path, what: impl ToString) -> Self {
        Self::Invalid { path: path.into(), what: what.to_string() }
    }
}
