//! Finding the NAL units in a file: Annex B, MP4/MOV or MPEG-TS, recognised by content.

mod annex_b;
mod frame_rate;
mod lookahead;
mod mp4;
mod recognise;
#[cfg(test)]
mod tests;
mod ts;

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use self::lookahead::Lookahead;
use self::mp4::RandomAccess;
use self::recognise::Format;
use crate::nal::NalUnit;
use crate::picture::Ratio;

/// More than the largest picture of level 6.3 takes without compression.
const MAX_NAL_BYTES: usize = 512 << 20;

/// Why the next NAL unit cannot be had. Only [`InputError::Damaged`] is followed by more.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// Reading failed.
    #[error("cannot read the input: {0}")]
    Io(#[from] std::io::Error),
    /// The input has no bytes.
    #[error("the input is empty")]
    Empty,
    /// The input is something else, which the text names.
    #[error("not an H.266 stream: {0}")]
    NotH266(String),
    /// The input holds H.266 in a form, named by the text, that cannot be read.
    #[error("unsupported input: {0}")]
    Unsupported(String),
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

impl InputError {
    fn damaged(offset: u64, what: impl Into<String>) -> Self {
        Self::Damaged { offset, what: what.into() }
    }

    fn nal_too_long(offset: u64) -> Self {
        Self::Unsupported(format!("the NAL unit at byte {offset} is over the limit of {} MiB", MAX_NAL_BYTES >> 20))
    }
}

/// How NAL units are wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[non_exhaustive]
pub enum Container {
    /// The byte stream of the standard's Annex B.
    #[strum(to_string = "Annex B")]
    AnnexB,
    /// MP4 or MOV, whole or in fragments.
    #[strum(to_string = "MP4")]
    Mp4,
    /// An MPEG-2 transport stream.
    #[strum(to_string = "MPEG-TS")]
    TransportStream,
}

/// What is known about an input once it is open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamInfo {
    /// How its NAL units are wrapped.
    pub container: Container,
    /// Pictures per second by the container's timestamps.
    pub frame_rate: Option<Ratio>,
    /// Bytes passed over because a capture begins in the middle of a NAL unit or packet.
    pub skipped_bytes: u64,
    /// Its length, unless it is read from a pipe.
    pub bytes: Option<u64>,
}

impl StreamInfo {
    fn new(container: Container, frame_rate: Option<Ratio>, skipped_bytes: u64) -> Self {
        Self { container, frame_rate, skipped_bytes, bytes: None }
    }
}

/// Tells how far a [`Stream`] has come, also while a decoder owns it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU64>);

impl Progress {
    /// The byte offset of the latest NAL unit.
    pub fn offset(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

type Item = Result<NalUnit, InputError>;
type Units = Box<dyn Iterator<Item = Item> + Send>;

/// The NAL units of an H.266 stream, in decoding order.
pub struct Stream {
    units: Units,
    info: StreamInfo,
    progress: Progress,
}

impl Stream {
    /// Opens a file, whatever its name.
    ///
    /// # Errors
    /// If it cannot be read or holds no H.266 video.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() { Self::from_seekable(file, metadata.len()) } else { Self::from_reader(file) }
    }

    /// Reads from a pipe or anything else that cannot seek. MP4 passes through a temporary file.
    ///
    /// # Errors
    /// If it cannot be read or holds no H.266 video.
    pub fn from_reader(reader: impl Read + Send + 'static) -> Result<Self, InputError> {
        Self::new(reader, RandomAccess::spooled)
    }

    /// Reads from memory, such as a `Vec<u8>` or a `&'static [u8]`.
    ///
    /// # Errors
    /// If it holds no H.266 video.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Self, InputError> {
        let length = bytes.as_ref().len() as u64;
        Self::from_seekable(Cursor::new(bytes), length)
    }

    fn from_seekable(reader: impl Read + Seek + Send + 'static, length: u64) -> Result<Self, InputError> {
        let mut stream = Self::new(reader, |input| Ok(RandomAccess::new(input.into_reader(), length)))?;
        stream.info.bytes = Some(length);
        Ok(stream)
    }

    fn new<R: Read + Send + 'static>(
        reader: R,
        random_access: impl FnOnce(Lookahead<R>) -> std::io::Result<RandomAccess>,
    ) -> Result<Self, InputError> {
        let mut input = Lookahead::new(reader);
        let (units, info) = match recognise::format(&mut input)? {
            Format::AnnexB => annex_b::open(input),
            Format::Mp4 => mp4::open(random_access(input)?)?,
            Format::TransportStream(framing) => ts::open(input, framing)?,
        };
        Ok(Self { units, info, progress: Progress::default() })
    }

    /// What is known about the input.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// A handle that follows the reading.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }
}

impl Iterator for Stream {
    type Item = Result<NalUnit, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.units.next();
        match &item {
            Some(Ok(unit)) => self.progress.0.store(unit.offset, Ordering::Relaxed),
            Some(Err(InputError::Damaged { .. })) => {}
            Some(Err(_)) | None => self.units = Box::new(std::iter::empty()),
        }
        item
    }
}
