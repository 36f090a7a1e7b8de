//! Test vectors and streams for H.266/VVC decoder hardware.

pub mod blocks;
pub mod coverage;
pub mod files;
pub mod generate;
mod job;
pub mod layout;
pub mod memory;
pub mod ports;
mod random;
pub mod render;
mod select;
pub mod streams;

pub use job::{Effect, Job, Origin};
#[doc(hidden)]
pub use random::{Random, Texture};
pub use select::Selection;
