//! The data after each stage of decoding, and the first difference between it and another decoder's.
//!
//! A [`Collector`] gathers the pictures of a [`Stage`] in memory, a [`Dump`] writes any stage to a file, and
//! [`compare::compare`] checks a file against the model.
//!
//! ```
//! use hw266_model::{Component, Decoder, Options};
//! use hw266_stages::{Collector, Selection, Stage};
//!
//! let mut decoder = Decoder::new(hw266_vectors::streams::SCREEN.open()?, Options::default());
//! let mut collector = Collector::new(Stage::Deblocked, Selection::default());
//! let mut widths = Vec::new();
//! while decoder.next_event(&mut collector)?.is_some() {
//!     widths.extend(collector.pop().and_then(|picture| Some(picture.plane(Component::Cb)?.width())));
//! }
//! assert_eq!(widths, [208; 5]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod compare;
mod dump;
mod pictures;
mod records;
mod stage;

pub use dump::{Dump, Totals};
pub use hw266_vectors::Selection;
pub use pictures::{Collector, StagePicture};
pub use stage::Stage;

/// The limit to give a decoder, so that it stops after the last selected picture, or after `max_pictures`.
pub fn pictures_to_decode(selection: &Selection, max_pictures: Option<u64>) -> Option<u64> {
    let selected = selection.pictures.as_ref().map(|pictures| pictures.end().saturating_add(1));
    max_pictures.into_iter().chain(selected).min()
}

/// Whether a picture, by its index in decoding order, is selected.
fn selects(selection: &Selection, picture: u64) -> bool {
    selection.pictures.as_ref().is_none_or(|pictures| pictures.contains(&picture))
}
