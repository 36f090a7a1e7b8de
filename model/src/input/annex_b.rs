//! The byte stream format of Annex B: NAL units between start codes.

use std::collections::VecDeque;
use std::io::Read;

use super::lookahead::{CHUNK_BYTES, Lookahead};
use super::{Container, InputError, Item, MAX_NAL_BYTES, StreamInfo, Units};
use crate::nal::NalUnit;

pub(super) const START_CODE: [u8; 3] = [0, 0, 1];

/// Cuts bytes, given in pieces of any size, into NAL units.
#[derive(Default)]
pub(super) struct Splitter {
    /// `None` before the first start code and after a loss, where anything may come.
    unit: Option<NalUnit>,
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
            // A packet header may lie between the start code and the unit.
            if let Some(unit) = self.unit.as_mut().filter(|unit| unit.bytes.is_empty() && self.zeros == 0) {
                unit.offset = here;
            }
            if byte == 0 {
                self.zeros = self.zeros.saturating_add(1);
                at += 1;
            } else if byte == 1 && self.zeros >= 2 {
                self.end_unit();
                self.unit = Some(NalUnit { offset: here, bytes: Vec::new() });
                at += 1;
            } else {
                let rest = &bytes[at..];
                let run = &rest[..memchr::memchr(0, rest).unwrap_or(rest.len())];
                self.append(run, here);
                at += run.len();
            }
        }
    }

    pub fn is_in_unit(&self) -> bool {
        self.unit.is_some()
    }

    /// Ends the unit in progress, and passes over all that comes before the next start code.
    pub fn end_unit(&mut self) {
        self.zeros = 0;
        if let Some(unit) = self.unit.take()
            && !unit.bytes.is_empty()
        {
            self.ready.push_back(Ok(unit));
        }
    }

    /// Adds the pending zeros and then `run`, which has none.
    fn append(&mut self, run: &[u8], offset: u64) {
        let zeros = std::mem::take(&mut self.zeros);
        let Some(unit) = &mut self.unit else { return };
        if zeros >= 3 {
            self.end_unit();
            self.ready.push_back(Err(InputError::damaged(offset, "zero bytes are followed by data, not a start code")));
        } else if unit.bytes.len() + zeros + run.len() > MAX_NAL_BYTES {
            self.ready.push_back(Err(InputError::nal_too_long(unit.offset)));
            self.unit = None;
        } else {
            unit.bytes.resize(unit.bytes.len() + zeros, 0);
            unit.bytes.extend_from_slice(run);
        }
    }
}

/// How many bytes of `head` are the tail of a NAL unit whose start is not there.
pub(super) fn bytes_before_start_code(head: &[u8]) -> usize {
    let before = &head[..memchr::memmem::find(head, &START_CODE).unwrap_or(head.len())];
    before.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)
}

pub(super) fn open<R: Read + Send + 'static>(input: Lookahead<R>) -> (Units, StreamInfo) {
    let info = StreamInfo::new(Container::AnnexB, None, bytes_before_start_code(input.buffered()) as u64);
    (Box::new(ByteStream { input, splitter: Splitter::default() }), info)
}

struct ByteStream<R> {
    input: Lookahead<R>,
    splitter: Splitter,
}

impl<R: Read> Iterator for ByteStream<R> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while self.splitter.ready.is_empty() {
            let offset = self.input.offset();
            let bytes = match self.input.peek(CHUNK_BYTES) {
                Ok(bytes) => bytes,
                Err(error) => return Some(Err(error.into())),
            };
            if bytes.is_empty() {
                self.splitter.end_unit();
                break;
            }
            self.splitter.push(bytes, offset);
            self.input.consume(CHUNK_BYTES);
        }
        self.splitter.ready.pop_front()
    }
}
