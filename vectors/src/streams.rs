//! The project's own small streams. The recipes that made them are in `streams/` and `recipes/`.

use hw266_model::input::{InputError, Stream};

/// A stream that is part of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Embedded {
    /// Its name in reports.
    pub name: &'static str,
    /// Its Annex B bytes.
    pub bytes: &'static [u8],
}

impl Embedded {
    /// Its NAL units.
    ///
    /// # Errors
    /// As [`Stream::from_bytes`].
    pub fn open(self) -> Result<Stream, InputError> {
        Stream::from_bytes(self.bytes)
    }
}

/// Five 416x240 4:2:0 10-bit pictures of synthetic text, coded with intra block copy and with MD5 picture hashes.
pub const SCREEN: Embedded = Embedded { name: "screen", bytes: include_bytes!("../streams/screen.266") };

/// Seed 1 of the generator's recipe `tour`: three short 4:2:0 10-bit sequences that exercise every block.
pub const TOUR: Embedded = Embedded { name: "tour", bytes: include_bytes!("../streams/tour.266") };
