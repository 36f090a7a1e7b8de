//! The program association and program map tables, which say where the video is.

use std::collections::BTreeMap;

use super::packet::{Packet, Pid, pid};
use crate::input::recognise::Codec;

pub(super) const PAT_PID: Pid = 0;
const PAT_TABLE_ID: u8 = 0;
const PMT_TABLE_ID: u8 = 2;
/// The `stream_type` of an H.266 temporal video subset.
const TEMPORAL_SUBSET: u8 = 0x34;
const SECTION_CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2);

type ProgramNumber = u16;

/// The H.266 stream being followed.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Video {
    pub pid: Pid,
    /// The streams that carry its higher temporal sublayers.
    pub subsets: Vec<Pid>,
    /// `None` if no table announces the stream.
    pub program: Option<ProgramNumber>,
}

impl Video {
    pub fn pids(&self) -> impl Iterator<Item = Pid> {
        [self.pid].into_iter().chain(self.subsets.iter().copied())
    }
}

#[derive(Default)]
pub(super) struct Programs {
    /// The programs of the latest association table.
    map_pids: BTreeMap<ProgramNumber, Pid>,
    /// The section in progress on each PID that carries tables.
    sections: BTreeMap<Pid, Vec<u8>>,
    pub video: Option<Video>,
    /// Other video: in any program until H.266 is found, and then what has taken its place.
    pub instead: Option<Codec>,
}

impl Programs {
    pub fn following(video: Video) -> Self {
        Self { video: Some(video), ..Self::default() }
    }

    pub fn push(&mut self, packet: &Packet<'_>) {
        let Some(payload) = packet.payload else { return };
        if packet.pid != PAT_PID && !self.sections.contains_key(&packet.pid) {
            return;
        }
        let mut pending = self.sections.insert(packet.pid, Vec::new()).unwrap_or_default();
        let (tail, fresh) = match payload.split_first() {
            Some((&pointer, rest)) if packet.payload_unit_start => rest.split_at(rest.len().min(pointer.into())),
            _ => (payload, &[][..]),
        };
        if !pending.is_empty() {
            pending.extend_from_slice(tail);
            pending = self.take_sections(&pending).to_vec();
        }
        if packet.payload_unit_start {
            pending = self.take_sections(fresh).to_vec();
        }
        self.sections.insert(packet.pid, pending);
    }

    /// Reads the whole sections at the start of `bytes`, and returns the unfinished one.
    fn take_sections<'a>(&mut self, mut bytes: &'a [u8]) -> &'a [u8] {
        while let &[table_id, high, low, ..] = bytes {
            if table_id == 0xff {
                return &[];
            }
            let Some((section, rest)) = bytes.split_at_checked(3 + length(high, low)) else { break };
            if SECTION_CRC.checksum(section) == 0 {
                self.section(section);
            }
            bytes = rest;
        }
        bytes
    }

    fn section(&mut self, section: &[u8]) {
        let [table_id, _, _, id_high, id_low, version, section_number, _, body @ .., _, _, _, _] = section else {
            return;
        };
        let is_current = version & 1 == 1;
        match *table_id {
            PAT_TABLE_ID if is_current => self.association(*section_number, body),
            PMT_TABLE_ID if is_current => self.map(u16::from_be_bytes([*id_high, *id_low]), body),
            _ => {}
        }
    }

    fn association(&mut self, section_number: u8, body: &[u8]) {
        if section_number == 0 {
            self.map_pids.clear();
        }
        for &[number_high, number_low, pid_high, pid_low] in body.as_chunks().0 {
            self.map_pids.insert(u16::from_be_bytes([number_high, number_low]), pid(pid_high, pid_low));
            self.sections.entry(pid(pid_high, pid_low)).or_default();
        }
    }

    fn map(&mut self, program: ProgramNumber, body: &[u8]) {
        let followed = self.video.as_ref().and_then(|video| video.program);
        if followed.is_some_and(|followed| followed != program && self.map_pids.contains_key(&followed)) {
            return;
        }
        let [_, _, high, low, rest @ ..] = body else { return };
        let mut streams = rest.get(length(*high, *low)..).unwrap_or_default();
        let (mut base, mut subsets, mut other) = (None, Vec::new(), None);
        while let [stream_type, pid_high, pid_low, high, low, rest @ ..] = streams {
            let pid = pid(*pid_high, *pid_low);
            match codec(*stream_type) {
                // The subsets after a second H.266 stream are that stream's.
                Some(Codec::H266) if base.is_some() => break,
                Some(Codec::H266) => base = Some(pid),
                None if *stream_type == TEMPORAL_SUBSET => subsets.push(pid),
                codec => other = other.or(codec),
            }
            streams = rest.get(length(*high, *low)..).unwrap_or_default();
        }
        if let Some(pid) = base {
            (self.video, self.instead) = (Some(Video { pid, subsets, program: Some(program) }), None);
        } else if self.video.is_none() || followed == Some(program) {
            self.instead = self.instead.or(other);
        }
    }
}

/// A 12-bit length field.
fn length(high: u8, low: u8) -> usize {
    u16::from_be_bytes([high & 0xf, low]).into()
}

fn codec(stream_type: u8) -> Option<Codec> {
    match stream_type {
        0x02 => Some(Codec::Mpeg2),
        0x1b => Some(Codec::H264),
        0x24 => Some(Codec::Hevc),
        0x33 => Some(Codec::H266),
        _ => None,
    }
}
