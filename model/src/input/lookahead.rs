//! Reading ahead without seeking, so that files and pipes are handled alike.

use std::io::{self, BufReader, Cursor, Read};

/// How much to take at a time.
pub(super) const CHUNK_BYTES: usize = 1 << 16;

/// How far to look, step by step, for what says which kind of stream this is.
pub(super) const PROBE_BYTES: [usize; 5] = [CHUNK_BYTES, 1 << 18, 1 << 20, 1 << 22, 1 << 24];

pub(super) struct Lookahead<R> {
    reader: BufReader<R>,
    buffer: Vec<u8>,
    consumed: usize,
    offset: u64,
}

impl<R: Read> Lookahead<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::with_capacity(CHUNK_BYTES, reader), buffer: Vec::new(), consumed: 0, offset: 0 }
    }

    /// The offset of the next byte in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// All that has been looked at but not consumed.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// The next `count` bytes, or fewer if the input ends.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.buffered().len());
        if missing > 0 {
            self.buffer.drain(..std::mem::take(&mut self.consumed));
            self.reader.by_ref().take(missing as u64).read_to_end(&mut self.buffer)?;
        }
        let bytes = self.buffered();
        Ok(&bytes[..count.min(bytes.len())])
    }

    /// Passes over `count` bytes, or as many as have been looked at.
    pub fn consume(&mut self, count: usize) {
        let count = count.min(self.buffered().len());
        self.consumed += count;
        self.offset += count as u64;
    }

    /// The reader, at an unspecified position.
    pub fn into_reader(self) -> R {
        self.reader.into_inner()
    }

    /// Everything not yet consumed.
    pub fn into_rest(mut self) -> impl Read {
        Cursor::new(self.buffer.split_off(self.consumed)).chain(self.reader)
    }
}
