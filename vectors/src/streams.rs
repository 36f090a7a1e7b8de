//! The project's own small streams. Each lies in `streams/` beside the recipe that made it.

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
