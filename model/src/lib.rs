//! A bit-exact H.266/VVC decoder that reports what each hardware block has to do.

mod decoder;
mod error;
mod event;
mod geometry;
pub mod ibc;
pub mod input;
mod nal;
pub mod observe;
pub mod output;
mod picture;
mod plane;

pub use decoder::{Decoder, Options};
pub use error::{Error, Violation};
pub use event::{Damage, Event, HashCheck, HashKind, SkipReason, Skipped};
pub use geometry::{BlockVector, ChromaFormat, Component, LumaRect, Mv, Rect};
pub use nal::{NalHeader, NalType, NalUnit};
pub use picture::{Picture, PictureFormat, PictureInfo, Poc, Ratio};
pub use plane::{Sample, View};
