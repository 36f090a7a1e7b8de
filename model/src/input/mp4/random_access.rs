//! Bytes at any offset of a file, or of a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::input::lookahead::Lookahead;

trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

pub(in crate::input) struct RandomAccess {
    store: Box<dyn Seekable>,
    length: u64,
    /// A pipe, and the temporary file behind `store` into which it is copied as far as needed.
    spool: Option<(Box<dyn Read + Send>, File)>,
}

impl RandomAccess {
    pub fn new(store: impl Read + Seek + Send + 'static, length: u64) -> Self {
        Self { store: Box::new(store), length, spool: None }
    }

    /// The index may come after the samples, so a pipe has to be kept; on disk it takes no memory.
    pub fn spooled<R: Read + Send + 'static>(pipe: Lookahead<R>) -> io::Result<Self> {
        let file = tempfile::tempfile().map_err(spool_error)?;
        Ok(Self { store: Box::new(file.try_clone()?), length: 0, spool: Some((Box::new(pipe.into_rest()), file)) })
    }

    /// The length of the input, as far as it is known.
    pub(super) fn length(&self) -> u64 {
        self.length
    }

    /// Whether the input goes on at least until `end`.
    pub(super) fn reaches(&mut self, end: u64) -> io::Result<bool> {
        if end > self.length
            && let Some((pipe, file)) = &mut self.spool
        {
            file.seek(SeekFrom::End(0))?;
            self.length += io::copy(&mut pipe.take(end - self.length), file).map_err(spool_error)?;
            if end > self.length {
                self.spool = None;
            }
        }
        Ok(end <= self.length)
    }

    pub(super) fn read(&mut self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.store.seek(SeekFrom::Start(offset))?;
        self.store.read_exact(bytes)
    }
}

fn spool_error(error: io::Error) -> io::Error {
    io::Error::other(format!("copying MP4 from a pipe to a file in {} failed: {error}", std::env::temp_dir().display()))
}
