//! Why there is no verdict.

use std::io;
use std::path::{Path, PathBuf};

/// Why a design cannot be simulated. What goes wrong in a simulation is a [`Failure`](crate::Failure) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file list cannot be read or understood.
    #[error("{}{}: {what}", path.display(), line.map_or(String::new(), |line| format!(":{line}")))]
    #[non_exhaustive]
    FileList {
        /// The list.
        path: PathBuf,
        /// The line at fault, from 1.
        line: Option<usize>,
        /// What is wrong.
        what: String,
    },
    /// Verilator rejects the design, with these messages.
    #[error("Verilator rejects the design:\n{0}")]
    Rejected(String),
    /// No top module was named, and more than one could be it.
    #[error("the design has several top modules, so one must be named:\n{0}")]
    SeveralTops(String),
    /// The top module's ports are not the block's.
    #[error("the top module's ports differ from those of the block `{block}`:\n  {}", differences.join("\n  "))]
    #[non_exhaustive]
    Ports {
        /// The block's name.
        block: &'static str,
        /// One line for each port that differs.
        differences: Vec<String>,
    },
    /// The block cannot be built as the architecture asks.
    #[error(transparent)]
    Architecture(#[from] hw266_sim::Unfit),
    /// A program is not installed.
    #[error("cannot run {tool}: {cause}. {advice}")]
    #[non_exhaustive]
    MissingTool {
        /// Its name or path.
        tool: String,
        /// Why it did not start.
        cause: io::Error,
        /// How to get it.
        advice: &'static str,
    },
    /// A program is installed but does not work.
    #[error("{tool} failed:\n{log}")]
    #[non_exhaustive]
    ToolFailed {
        /// What was run.
        tool: String,
        /// What it said.
        log: String,
    },
    /// The file system refused.
    #[error("cannot use {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
}

impl Error {
    /// Whether the machine is at fault rather than the request.
    pub fn is_environmental(&self) -> bool {
        matches!(self, Self::MissingTool { .. } | Self::ToolFailed { .. } | Self::Io { .. })
    }

    /// Whether the design cannot be built with the parameters that it was given.
    pub fn is_about_parameters(&self) -> bool {
        match self {
            Self::Rejected(log) => log.contains("Parameters from the command line were not found"),
            other => matches!(other, Self::Architecture(_)),
        }
    }

    pub(crate) fn using(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.into(), cause }
    }
}
