//! The blocks: each one's layouts, and how the model's work becomes its jobs.
//!
//! A block is registered in this file alone. `docs/development.md` has the steps for adding one.

pub use self::tap::Tap;
use crate::layout::Block;

pub mod ciip;
mod formats;
pub mod ibc;
pub mod intra;
pub(crate) mod monitor;
pub mod palette;
mod raster;
pub mod recon;
pub mod refmark;
pub mod residual;
pub mod string_copy;
pub mod string_match;
mod tap;

pub(crate) static ALL: &[&Block] = &[
    &ciip::BLOCK,
    &ibc::BLOCK,
    &intra::BLOCK,
    &palette::BLOCK,
    &recon::BLOCK,
    &refmark::BLOCK,
    &residual::BLOCK,
    &string_copy::BLOCK,
    &string_match::BLOCK,
];
