//! What the slice data says about blocks, and the picture-wide record of it.

mod map;
mod unit;

pub use map::{AlfChoice, BlockMap, Channel, Ctu, SaoKind, SaoParameters, TransformArea};
pub use unit::*;
