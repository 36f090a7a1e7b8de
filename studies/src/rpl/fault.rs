//! Why a variant does not carry a stream.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The conformance constraint with this number is broken.
    Broken(u8, &'static str),
    /// The syntax has no way to say it.
    Inexpressible(&'static str),
    /// What was parsed is not what was written: a fault of the study itself.
    Differs(&'static str),
}

pub(super) type Checked<T = ()> = Result<T, Fault>;

/// A fault, and the index of the picture that has it.
pub(super) type Located<T> = Result<T, (usize, Fault)>;

pub(super) fn require(holds: bool, constraint: u8, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::Broken(constraint, otherwise)) }
}

pub(super) fn express(possible: bool, otherwise: &'static str) -> Checked {
    if possible { Ok(()) } else { Err(Fault::Inexpressible(otherwise)) }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Broken(constraint, what) => write!(f, "{what} (C{constraint})"),
            Self::Inexpressible(what) => f.write_str(what),
            Self::Differs(what) => write!(f, "the round trip changed {what}"),
        }
    }
}
