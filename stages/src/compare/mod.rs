//! The first difference between the model and a file from another decoder.
//!
//! The stream is decoded once if the file is right. Otherwise further passes find out how the file is laid out, and
//! what the model did at the first difference. Each pass holds a bounded number of pictures.

mod feed;
mod file;
mod layout;
mod locate;
mod page;
mod records;
mod report;
mod samples;
mod survey;

use std::io::{self, Read, Seek};

use hw266_model::input::{InputError, Stream};
use hw266_model::{Decoder, Event, HashCheck};

pub use self::report::{Block, Comparison, Ctu, Difference, FilterStep, Slip, Unit, Value, Vector};
use crate::{Selection, Stage, pictures_to_decode};

/// What to compare.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The stage that the file is a dump of. By default it is the output: cropped, and in output order.
    pub stage: Option<Stage>,
    /// The pictures and the region that the file holds.
    pub selection: Selection,
    /// Compare only this many pictures. The file may go on after them.
    pub max_pictures: Option<u64>,
    /// Pass a file whose only fault is a [slip that loses nothing](Slip::is_lossless).
    pub any_layout: bool,
    /// Keep what [`Comparison::html`] draws.
    pub draws: bool,
}

/// Why there is no comparison.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stream cannot be decoded.
    #[error(transparent)]
    Stream(#[from] hw266_model::Error),
    /// The stream has no picture, or none that is selected.
    #[error("there is no picture to compare with")]
    NoPicture,
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file is something else than what it is compared with.
    #[error("{0}")]
    Foreign(String),
}

/// Compares `file` with the model. `open` gives the stream from its start, once for each pass, and `on_event` sees
/// the events of the first.
///
/// # Errors
/// If either input cannot be read, or the file is not of the kind that `options` says.
pub fn compare(
    open: &dyn Fn() -> Result<Stream, InputError>,
    mut file: impl Read + Seek,
    options: &Options,
    on_event: &mut dyn FnMut(&Event),
) -> Result<Comparison, Error> {
    let mut start = Vec::new();
    file.rewind()?;
    file.by_ref().take(file::LONGEST_HEADER).read_to_end(&mut start)?;
    file.rewind()?;
    if start.is_empty() {
        return Err(Error::Empty);
    }
    let text_stage = options.stage.filter(|stage| stage.is_text());
    records::check_signature(&start, text_stage)?;
    let model = Model { open, options };
    let mut stream_is_sound = true;
    let on_event = &mut |event: &Event| {
        stream_is_sound &= !matches!(event, Event::Damaged(_) | Event::Decoded(_, HashCheck::Mismatched(..)));
        on_event(event);
    };
    let mut comparison = match text_stage {
        Some(stage) => records::compare(model, stage, file, on_event)?,
        None => samples::compare(model, file::PictureFile::new(file, &start)?, on_event)?,
    };
    let is_tolerated = |slip: &Slip| options.any_layout && slip.is_lossless();
    let matches = comparison.compared > 0 && comparison.first.is_none() && comparison.slips.iter().all(is_tolerated);
    (comparison.passed, comparison.stream_is_sound) = (matches && stream_is_sound, stream_is_sound);
    Ok(comparison)
}

/// The model's side of a comparison.
#[derive(Clone, Copy)]
struct Model<'a> {
    open: &'a dyn Fn() -> Result<Stream, InputError>,
    options: &'a Options,
}

impl Model<'_> {
    /// A decoder that stops after `max_pictures`, or after the last selected picture.
    fn decoder(self, max_pictures: Option<u64>) -> Result<Decoder, Error> {
        let mut options = hw266_model::Options::default();
        options.max_pictures = pictures_to_decode(&self.options.selection, max_pictures);
        Ok(Decoder::new((self.open)().map_err(hw266_model::Error::from)?, options))
    }
}
