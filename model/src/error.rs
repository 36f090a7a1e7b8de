//! Why decoding stops, and why a part of a stream is rejected.

use std::fmt::Display;

use crate::ibc::IllegalVector;
use crate::input::InputError;
use crate::picture::Poc;

/// A reason why decoding cannot go on. Damage that it can pass over is an [`Event`](crate::Event) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be read, or is not H.266.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The stream uses the named feature, which lies outside single-layer version 1.
    #[error("unsupported feature: {0}")]
    Unsupported(String),
    /// The stream needs more than the decoder's limits allow.
    #[error("over a limit: {0}")]
    OverLimit(String),
}

/// A rule of the standard that a stream breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The NAL unit ends before its syntax does.
    #[error("the data ends inside {0}: the NAL unit is truncated or damaged")]
    Truncated(&'static str),
    /// A syntax element or derived variable has a value that it may not have.
    #[error("{name} is {value}, outside its range {min} to {max}")]
    #[non_exhaustive]
    OutOfRange {
        /// Its name in the standard.
        name: &'static str,
        /// The value found.
        value: i64,
        /// The least legal value here.
        min: i64,
        /// The greatest legal value here.
        max: i64,
    },
    /// A parameter set is used that the stream has not sent.
    #[error("{kind} {id} is used but was never received")]
    #[non_exhaustive]
    MissingParameterSet {
        /// SPS, PPS, or a kind of APS.
        kind: &'static str,
        /// Its identifier.
        id: u32,
    },
    /// An active reference picture is not in the decoded picture buffer.
    #[error("the reference picture with POC {0} is missing: it was lost or removed")]
    MissingReference(Poc),
    /// A reference picture list breaks the named constraint.
    #[error("reference picture list constraint \"{constraint}\" is broken by the entry with POC {poc}")]
    #[non_exhaustive]
    ReferenceList {
        /// The constraint's name, as the manual lists it.
        constraint: &'static str,
        /// The picture that the entry refers to.
        poc: Poc,
    },
    /// The stream breaks the named constraint, on which no sample depends.
    #[error("constraint \"{constraint}\" is broken: {detail}")]
    #[non_exhaustive]
    Conformance {
        /// The constraint's name, as the manual lists it.
        constraint: &'static str,
        /// How it is broken.
        detail: String,
    },
    /// A block vector reads samples that the IBC reference memory does not hold.
    #[error(transparent)]
    IllegalBlockVector(#[from] IllegalVector),
    /// The container around the NAL units is damaged.
    #[error("{0}")]
    Container(String),
    /// Another requirement of bitstream conformance.
    #[error("{0}")]
    Constraint(&'static str),
}

/// What goes wrong inside one NAL unit, before the decoder adds where it happened.
#[derive(Debug)]
pub(crate) enum Fault {
    Violation(Box<Violation>),
    Unsupported(String),
    OverLimit(String),
}

impl From<Violation> for Fault {
    #[cold]
    fn from(violation: Violation) -> Self {
        Self::Violation(Box::new(violation))
    }
}

/// Violations that leave the pictures defined, each once. A decoder reports them and goes on; a writer draws again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings(Vec<Violation>);

impl Findings {
    /// `detail` names no POC or position, so that a stream can repeat a finding but not have endless different ones.
    #[inline]
    pub fn check(&mut self, holds: bool, constraint: &'static str, detail: impl Display) {
        if !holds {
            self.insert(Violation::Conformance { constraint, detail: detail.to_string() });
        }
    }

    /// Returns whether the violation is new.
    pub fn insert(&mut self, violation: Violation) -> bool {
        let is_new = !self.0.contains(&violation);
        self.0.extend(is_new.then_some(violation));
        is_new
    }

    /// The result of `work`, unless that finds anything.
    pub fn forbid_all<T>(work: impl FnOnce(&mut Self) -> T) -> Coded<T> {
        let mut findings = Self::default();
        let result = work(&mut findings);
        findings.into_iter().next().map_or(Ok(result), |first| Err(first.into()))
    }
}

impl IntoIterator for Findings {
    type Item = Violation;
    type IntoIter = std::vec::IntoIter<Violation>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

pub(crate) type Coded<T> = Result<T, Fault>;

#[inline]
pub(crate) fn require(holds: bool, otherwise: &'static str) -> Coded<()> {
    if holds { Ok(()) } else { Err(Violation::Constraint(otherwise).into()) }
}

#[inline]
pub(crate) fn require_range(name: &'static str, value: i64, min: i64, max: i64) -> Coded<()> {
    if (min..=max).contains(&value) { Ok(()) } else { Err(Violation::OutOfRange { name, value, min, max }.into()) }
}
