//! The syntax of H.266, written once and run in both directions.
//!
//! Each function describes a syntax structure to a coder. A reading coder takes each value from the stream and
//! checks its range. A writing coder has a [`Chooser`](crate::write::Chooser) pick a value in that range and
//! encodes it. `writing(range)` narrows the next choice to keep a rule that the reader does not need to enforce.

pub mod cabac;
pub mod ctu;
pub mod header;
pub mod scan;
