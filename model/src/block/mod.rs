//! What the slice data says about blocks, and the picture-wide record of it.

mod map;
mod sink;
mod unit;

pub use map::{AlfChoice, BlockMap, Channel, Ctu, SaoKind, SaoParameters, TransformArea};
pub use sink::{ParsedUnit, UnitSink};
pub use unit::*;
