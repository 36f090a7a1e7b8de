//! Palette coding with string copy: a complete codec for screen content, in many variants. None is H.266's.
//!
//! ```
//! use hw266_studies::palette::{Decoder, Encoder, ImageReader, SAMPLE_PNG, Scheme};
//!
//! let image = ImageReader::new(SAMPLE_PNG)?.next().unwrap()?;
//! let mut file = Vec::new();
//! let mut encoder = Encoder::new(&mut file, &Scheme::default(), None)?;
//! encoder.encode(&image)?;
//! encoder.finish()?;
//! assert_eq!(Decoder::new(file.as_slice())?.collect::<Result<Vec<_>, _>>()?, [image]);
//! # Ok::<(), hw266_studies::palette::Error>(())
//! ```

mod bins;
mod codec;
mod colour;
mod error;
mod file;
pub mod hardware;
mod image;
mod memory;
mod presets;
mod settings;
mod strings;
mod study;
#[cfg(test)]
mod tests;

pub use error::Error;
pub use file::{Decoder, Encoder};
pub use image::{Image, ImageReader, Y4mHeader};
pub use settings::Scheme;
pub use study::{SAMPLE_PNG, Study};
