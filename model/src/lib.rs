//! A bit-exact H.266/VVC decoder that reports what each hardware block has to do.
//!
//! Open an [`input::Stream`], give it to a [`Decoder`], and call [`Decoder::next_event`] until it returns `None`. Each
//! [`Event`] is a picture, or something that was skipped or is damaged. An [`observe::Observer`] passed to that call
//! sees the syntax, the blocks and the [`jobs`] of the hardware. `examples/observe_jobs.rs` is a whole program.

mod block;
mod current;
mod decoder;
mod dpb;
mod error;
mod event;
mod fast;
mod fetch;
mod filter;
mod geometry;
mod hash;
pub mod ibc;
pub mod input;
pub mod jobs;
mod kernels;
mod motion;
mod nal;
pub mod observe;
pub mod output;
mod picture;
mod plane;
mod recon;
mod slice;
mod syntax;
mod tables;
pub mod write;

pub use decoder::{Decoder, Options};
pub use error::{Error, Violation};
pub use event::{Damage, Event, HashCheck, HashKind, SkipReason, Skipped};
pub use geometry::{BlockVector, ChromaFormat, Component, LumaRect, Mv, Rect};
pub use nal::{NalHeader, NalType, NalUnit};
pub use picture::{Picture, PictureFormat, PictureId, PictureInfo, Poc, Ratio};
pub use plane::{Sample, View};
