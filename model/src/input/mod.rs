//! Finding the NAL units in a file.

use crate::nal::NalUnit;

/// Why the next NAL unit cannot be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// Reading failed.
    #[error("cannot read the input: {0}")]
    Io(#[from] std::io::Error),
    /// The container is damaged here. The stream goes on with the next whole NAL unit, if there is one.
    #[error("damaged container at byte {offset}: {what}")]
    #[non_exhaustive]
    Damaged {
        /// Byte offset in the input.
        offset: u64,
        /// What is wrong.
        what: String,
    },
}

/// The NAL units of an H.266 stream, in decoding order.
pub struct Stream(Box<dyn Iterator<Item = Result<NalUnit, InputError>> + Send>);

impl Iterator for Stream {
    type Item = Result<NalUnit, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}
