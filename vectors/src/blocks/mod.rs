//! The blocks: each one's layouts, and how the model's work becomes its jobs.
//!
//! A block is registered in this file alone. `docs/development.md` has the steps for adding one.

pub use self::tap::Tap;
use crate::layout::Block;

pub mod alf;
mod areas;
pub mod cabac;
mod cells;
pub mod ciip;
pub mod deblock;
mod elements;
pub mod fetch;
pub mod filter;
mod formats;
pub mod ibc;
pub mod inter;
pub mod intra;
pub(crate) mod monitor;
pub mod motion;
pub mod palette;
pub mod parse;
#[doc(hidden)]
pub mod prediction;
mod prediction_testplan;
mod raster;
pub mod recon;
pub mod refmark;
pub mod residual;
pub mod sao;
pub mod string_copy;
pub mod string_match;
mod tap;
#[doc(hidden)]
pub mod windows;

pub(crate) static ALL: &[&Block] = &[
    &alf::BLOCK,
    &cabac::BLOCK,
    &ciip::BLOCK,
    &deblock::BLOCK,
    &fetch::BLOCK,
    &filter::BLOCK,
    &ibc::BLOCK,
    &inter::BLOCK,
    &intra::BLOCK,
    &motion::BLOCK,
    &palette::BLOCK,
    &parse::BLOCK,
    &recon::BLOCK,
    &refmark::BLOCK,
    &residual::BLOCK,
    &sao::BLOCK,
    &string_copy::BLOCK,
    &string_match::BLOCK,
];
