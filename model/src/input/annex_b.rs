//! The byte stream format of Annex B: NAL units between start codes.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, ErrorKind, Read};

use super::{InputError, Item, MAX_NAL_BYTES};
use crate::nal::NalUnit;

#[derive(Default)]
enum State {
    /// Before the first start code, or after a loss: anything may come.
    #[default]
    Searching,
    InUnit(NalUnit),
}

/// Cuts bytes, given in pieces of any size, into NAL units.
#[derive(Default)]
pub(super) struct Splitter {
    state: State,
    /// Zero bytes seen but not yet given to a unit. Only counted, so padding takes no memory.
    zeros: usize,
    pub ready: VecDeque<Item>,
}

impl Splitter {
    /// Takes the next `bytes`, which lie at `offset` in the input.
    pub fn push(&mut self, bytes: &[u8], offset: u64) {
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            let here = offset + at as u64;
            if byte == 0 {
                self.zeros = self.zeros.saturating_add(1);
                at += 1;
            } else if byte == 1 && self.zeros >= 2 {
                self.end_unit();
                self.state = State::InUnit(NalUnit { offset: here + 1, bytes: Vec::new() });
                at += 1;
            } else {
                let rest = &bytes[at..];
                let run = &rest[..memchr::memchr(0, rest).unwrap_or(rest.len())];
                self.append(run, here);
                at += run.len();
            }
        }
    }

    /// Ends the unit in progress, and passes over all that comes before the next start code.
    pub fn end_unit(&mut self) {
        self.zeros = 0;
        if let State::InUnit(unit) = std::mem::take(&mut self.state)
            && !unit.bytes.is_empty()
        {
            self.ready.push_back(Ok(unit));
        }
    }

    /// Adds the pending zeros and then `run`, which has none.
    fn append(&mut self, run: &[u8], offset: u64) {
        let zeros = std::mem::take(&mut self.zeros);
        let State::InUnit(unit) = &mut self.state else { return };
        if zeros >= 3 {
            self.end_unit();
            self.ready.push_back(Err(InputError::damaged(offset, "zero bytes are followed by data, not a start code")));
        } else if unit.bytes.len() + zeros + run.len() > MAX_NAL_BYTES {
            self.ready.push_back(Err(InputError::nal_too_long(unit.offset)));
            self.state = State::Searching;
        } else {
            if unit.bytes.is_empty() {
                // A packet header may lie between the start code and the unit.
                unit.offset = unit.offset.max(offset.saturating_sub(zeros as u64));
            }
            unit.bytes.resize(unit.bytes.len() + zeros, 0);
            unit.bytes.extend_from_slice(run);
        }
    }
}

/// The NAL units of a bare byte stream.
pub(super) struct ByteStream<R> {
    reader: BufReader<R>,
    offset: u64,
    splitter: Splitter,
}

impl<R: Read> ByteStream<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::with_capacity(1 << 16, reader), offset: 0, splitter: Splitter::default() }
    }
}

impl<R: Read> Iterator for ByteStream<R> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while self.splitter.ready.is_empty() {
            match self.reader.fill_buf() {
                Ok([]) => {
                    self.splitter.end_unit();
                    break;
                }
                Ok(bytes) => {
                    let length = bytes.len();
                    self.splitter.push(bytes, self.offset);
                    self.reader.consume(length);
                    self.offset += length as u64;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Some(Err(error.into())),
            }
        }
        self.splitter.ready.pop_front()
    }
}
