//! The decoder's front: NAL units in, events out.

use crate::error::Error;
use crate::event::Event;
use crate::input::Stream;
use crate::observe::Observer;

/// How to decode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Compare each picture with the hash in its SEI message. On by default.
    pub check_hashes: bool,
    /// End after this many pictures in decoding order, and output them all.
    pub max_pictures: Option<u64>,
    /// Refuse larger pictures. The default is the most there can be: level 6.3's `MaxLumaPs`.
    pub max_luma_samples: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { check_hashes: true, max_pictures: None, max_luma_samples: 80_216_064 }
    }
}

/// Decodes one stream.
pub struct Decoder {
    stream: Stream,
    options: Options,
}

impl Decoder {
    /// A decoder at the start of `stream`.
    pub fn new(stream: Stream, options: Options) -> Self {
        Self { stream, options }
    }

    /// Decodes until there is something to report, or returns `None` at the end.
    ///
    /// # Errors
    /// An error ends decoding. The pictures decoded before it are output first.
    pub fn next_event(&mut self, _observer: &mut dyn Observer) -> Result<Option<Event>, Error> {
        Err(Error::Unsupported("picture decoding".into()))
    }
}
