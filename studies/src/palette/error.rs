//! Why a picture or a palette file cannot be read or written.

use std::io;

/// Why a picture or a palette file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A read or a write failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is of the right kind, but is cut short or has been changed.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file is of another kind or a later version, or is over a limit.
    #[error("{0}")]
    Unsupported(String),
}

/// What is impossible about coded data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage(pub &'static str);

pub type Coded<T> = Result<T, Damage>;

pub fn require(holds: bool, otherwise: &'static str) -> Coded<()> {
    if holds { Ok(()) } else { Err(Damage(otherwise)) }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage.0.into())
    }
}
