//! Design studies: variants of five mechanisms of a video decoder, and what each would cost.
//!
//! A study is one module. It measures its variants on an input, and returns a [`Comparison`].

pub mod ciip;
mod comparison;
pub mod ibc;
pub mod lfnst;
pub mod palette;
pub mod rpl;
#[cfg(test)]
mod testing;
mod timing;
mod variants;

pub use comparison::{Column, Comparison, Row, Value};
pub use variants::Variant;
