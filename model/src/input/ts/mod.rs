//! MPEG-2 transport streams (ITU-T H.222.0).

mod packet;
mod pes;
mod programs;
mod sublayers;

use std::io::{self, Read};

pub(super) use self::packet::Framing;
use self::packet::{CONVINCING_RUN, PACKET_BYTES, Packet, has_sync_byte, in_sync, pid};
use self::programs::{PAT_PID, Programs, Video};
use self::sublayers::Sublayers;
use super::lookahead::{Lookahead, PROBE_BYTES};
use super::recognise::{begins_h266_access_unit, no_h266_in};
use super::{Container, InputError, Item, StreamInfo, Units, frame_rate};

const TICKS_PER_SECOND: u32 = 90_000;

/// Looks ahead for the tables, so that video sent before them is not lost.
pub(super) fn open<R: Read + Send + 'static>(
    mut input: Lookahead<R>,
    framing: Framing,
) -> Result<(Units, StreamInfo), InputError> {
    let Framing { start, stride } = framing;
    input.consume(start);
    for length in PROBE_BYTES {
        let head = input.peek(length)?;
        let enough = |video: Video| {
            video.program.is_some() && durations(head, stride, &video).len() >= frame_rate::DURATIONS_WANTED
        };
        if head.len() < length || find_video(head, stride).is_ok_and(enough) {
            break;
        }
    }
    let video = find_video(input.buffered(), stride)?;
    let frame_rate = frame_rate::from_durations(TICKS_PER_SECOND, durations(input.buffered(), stride, &video));
    let info = StreamInfo::new(Container::TransportStream, frame_rate, framing.skipped_bytes() as u64);
    let demultiplexer =
        Demultiplexer { input, stride, video: Sublayers::new(&video), programs: Programs::following(video) };
    Ok((Box::new(demultiplexer), info))
}

/// The packets of `head`, passing over whatever else lies between them.
fn packets(mut head: &[u8], stride: usize) -> impl Iterator<Item = Packet<'_>> {
    let slots = std::iter::from_fn(move || {
        if !has_sync_byte(head) {
            head = &head[(0..head.len()).find(|&at| in_sync(&head[at..], stride))?..];
        }
        let (slot, rest) = head.split_at(stride.min(head.len()));
        head = rest;
        slot.get(..PACKET_BYTES)
    });
    slots.filter_map(Packet::parse)
}

/// The first H.266 stream that a table announces, or else the first that looks like one.
fn find_video(head: &[u8], stride: usize) -> Result<Video, InputError> {
    let mut programs = Programs::default();
    let announced = packets(head, stride).find_map(|packet| {
        programs.push(&packet);
        programs.video.clone()
    });
    let unannounced = || {
        let is_video = |packet: &Packet<'_>| packet.payload.and_then(pes::payload).is_some_and(begins_h266_access_unit);
        let packet = packets(head, stride).find(|packet| packet.payload_unit_start && is_video(packet))?;
        Some(Video { pid: packet.pid, subsets: Vec::new(), program: None })
    };
    announced.or_else(unannounced).ok_or_else(|| no_h266_in("MPEG-TS", programs.instead))
}

fn durations(head: &[u8], stride: usize, video: &Video) -> Vec<u32> {
    let starts =
        packets(head, stride).filter(|packet| packet.payload_unit_start && video.pids().any(|pid| pid == packet.pid));
    let mut times: Vec<u64> = starts.filter_map(|packet| pes::timestamp(packet.payload?)).collect();
    times.sort_unstable();
    times.windows(2).filter_map(|pair| u32::try_from(pair[1] - pair[0]).ok()).collect()
}

struct Demultiplexer<R> {
    input: Lookahead<R>,
    stride: usize,
    programs: Programs,
    video: Sublayers,
}

impl<R: Read> Demultiplexer<R> {
    /// Reads one packet; false at the end of the input.
    fn step(&mut self) -> io::Result<bool> {
        let offset = self.input.offset();
        let slot = self.input.peek(self.stride)?;
        if slot.is_empty() {
            self.video.end();
            return Ok(false);
        }
        if !has_sync_byte(slot) {
            self.resynchronise()?;
            return Ok(true);
        }
        let bytes = &slot[..slot.len().min(PACKET_BYTES)];
        if let Some(packet) = Packet::parse(bytes) {
            if !self.video.has(packet.pid) {
                if packet.pid == PAT_PID && packet.continuity_counter == 0 {
                    self.video.note_restart_of_tables();
                }
                self.programs.push(&packet);
                if let Some(codec) = self.programs.instead {
                    self.video.interrupt(InputError::NotH266(format!("the video changes to {codec} at byte {offset}")));
                } else if let Some(video) = &self.programs.video {
                    self.video.follow(video);
                }
            } else if packet.scrambled {
                self.video.interrupt(InputError::Unsupported(format!("the video is scrambled from byte {offset}")));
            } else {
                self.video.push(&packet, offset + bytes.len() as u64);
            }
        }
        if bytes.len() < PACKET_BYTES && matches!(*bytes, [_, high, low, ..] if self.video.has(pid(high, low))) {
            self.video.interrupt(InputError::damaged(offset, "the input ends inside a transport packet of the video"));
        }
        self.input.consume(self.stride);
        Ok(true)
    }

    fn resynchronise(&mut self) -> io::Result<()> {
        let offset = self.input.offset();
        let mut only_zeros = true;
        let at_end = loop {
            let bytes = self.input.peek(CONVINCING_RUN * self.stride)?;
            if in_sync(bytes, self.stride) {
                break bytes.is_empty();
            }
            only_zeros &= bytes[0] == 0;
            self.input.consume(1);
        };
        // Recorders pad their last block.
        if !(at_end && only_zeros) {
            let skipped = self.input.offset() - offset;
            self.video
                .interrupt(InputError::damaged(offset, format!("{skipped} bytes here are not transport packets")));
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Demultiplexer<R> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        loop {
            if let Some(item) = self.video.pop() {
                return Some(item);
            }
            match self.step() {
                Ok(true) => {}
                Ok(false) => return self.video.pop(),
                Err(error) => return Some(Err(error.into())),
            }
        }
    }
}
