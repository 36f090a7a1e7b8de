//! How many cycles and how much memory a hardware decoder needs for a stream.
//!
//! A [`Recorder`] watches the decoder and gives the [`Workload`] of each picture, which depends on no architecture.
//! A [`Pipeline`] times workloads in the whole decoder of an [`Architecture`]. [`Reconstruction`] times them in the
//! block `recon` alone, as `hw266 verify` drives it, [`LoopFilters`] in `filter`, [`MotionDerivation`] in `motion`,
//! [`ReferenceFetch`] in `fetch` and [`InterPrediction`] in `inter`. A [`Measurement`] runs several architectures on
//! several streams.
//!
//! ```
//! use hw266_model::{Decoder, Options};
//! use hw266_sim::{Architecture, Pipeline, Recorder};
//!
//! let architecture = Architecture::preset("asic-4k60").unwrap().with("cache.kib", "16")?;
//! let mut decoder = Decoder::new(hw266_vectors::streams::SCREEN.open()?, Options::default());
//! let (mut recorder, mut pipeline) = (Recorder::default(), Pipeline::new(&architecture));
//! while decoder.next_event(&mut recorder)?.is_some() {
//!     while let Some((workload, _picture)) = recorder.pop() {
//!         pipeline.run(&workload);
//!     }
//! }
//! assert!(pipeline.summary().meets_target);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod architecture;
mod buffer;
mod dram;
mod filter;
mod inter;
mod level;
mod measurement;
mod memory;
mod motion;
mod parse;
mod pipeline;
mod recon;
mod recorder;
mod search;
mod summary;
mod time;
pub mod work;

pub use architecture::{Architecture, Unfit};
pub use filter::LoopFilters;
pub use inter::{InterPrediction, ReferenceFetch};
pub use level::{Level, Profile};
pub use measurement::{MeasureError, MeasureOptions, Measurement, PictureDetail, PictureSummary, StreamTiming};
pub use memory::{Memory, MemoryKind, Peaks};
pub use motion::MotionDerivation;
pub use pipeline::{PictureTiming, Pipeline, Span, VpduTiming};
pub use recon::{Reconstruction, Residuals};
pub use recorder::Recorder;
pub use search::{Trial, minimise, pareto_front, uncosted_keys};
pub use summary::{Stage, StageSummary, Summary, Traffic};
pub use time::Stall;
pub use work::Workload;
