//! One elementary stream: continuity of its transport packets, and its PES headers.

use super::packet::Packet;
use crate::input::InputError;
use crate::input::annex_b::{START_CODE, Splitter};

const FIXED_HEADER_BYTES: usize = 9;

/// A time in units of 1 / 90 000 s.
pub(super) type Ticks = u64;

/// The length of the header that `bytes` begin with, as far as they tell.
fn header_length(bytes: &[u8]) -> usize {
    FIXED_HEADER_BYTES + bytes.get(FIXED_HEADER_BYTES - 1).map_or(0, |&length| usize::from(length))
}

/// What follows the header of a PES packet, if that is whole in `bytes`.
pub(super) fn payload(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(header_length(bytes)..).filter(|_| bytes.starts_with(&START_CODE))
}

/// The DTS of a PES packet or else its PTS.
pub(super) fn timestamp(bytes: &[u8]) -> Option<Ticks> {
    let field = match bytes.get(7)? >> 6 {
        2 => FIXED_HEADER_BYTES,
        3 => FIXED_HEADER_BYTES + 5,
        _ => return None,
    };
    let [a, b, c, d, e] = bytes.get(field..)?.first_chunk()?.map(u64::from);
    Some((a >> 1 & 7) << 30 | b << 22 | (c >> 1) << 15 | d << 7 | e >> 1)
}

/// Turns the packets of the video into NAL units.
#[derive(Default)]
pub(super) struct ElementaryStream {
    pub splitter: Splitter,
    /// The continuity counter and payload of the last packet.
    previous: Option<(u8, Vec<u8>)>,
    /// A PES header that is not yet whole.
    header: Option<Vec<u8>>,
    /// The association table's counter has been 0 since the last packet.
    pub tables_restarted: bool,
}

impl ElementaryStream {
    /// Where two recordings are joined, all counters start again at a random access point.
    pub fn begins_recording(&self, packet: &Packet<'_>) -> bool {
        self.tables_restarted && packet.continuity_counter == 0 && packet.random_access
    }

    /// Takes a packet that ends at offset `end`. If that completes a PES header, gives its timestamp.
    pub fn push(&mut self, packet: &Packet<'_>, end: u64) -> Option<Ticks> {
        let joined = self.begins_recording(packet);
        let previous = self.previous.take().filter(|_| !packet.discontinuity);
        let Some(mut payload) = packet.payload else {
            self.previous = previous;
            return None;
        };
        let current = (packet.continuity_counter, payload.to_vec());
        self.tables_restarted = false;
        let start = end - payload.len() as u64;
        // A multiplexer may send a packet twice.
        let repeated = previous.as_ref() == Some(&current);
        if !repeated && !joined && previous.is_some_and(|(counter, _)| (counter + 1) % 16 != current.0) {
            self.interrupt(InputError::damaged(start, "transport packets of the video were lost before this point"));
        }
        self.previous = Some(current);
        if repeated {
            return None;
        }

        let mut time = None;
        if packet.payload_unit_start {
            self.header = Some(Vec::new());
        }
        if let Some(header) = &mut self.header {
            while header.len() < header_length(header) {
                let (&byte, rest) = payload.split_first()?;
                header.push(byte);
                payload = rest;
            }
            if header.starts_with(&START_CODE) {
                time = timestamp(header);
            } else {
                self.interrupt(InputError::damaged(start, "a PES packet does not begin with a start code"));
            }
            self.header = None;
        }
        self.splitter.push(payload, end - payload.len() as u64);
        time
    }

    /// Hands on the unit in progress, which may well be whole, and then `error`.
    fn interrupt(&mut self, error: InputError) {
        self.restart();
        self.splitter.ready.push_back(Err(error));
    }

    /// Expects nothing of the next packet.
    pub fn restart(&mut self) {
        self.splitter.end_unit();
        self.header = None;
        self.forget_counter();
    }

    pub fn forget_counter(&mut self) {
        self.previous = None;
    }
}
