//! The video of a program: its base stream and its temporal subsets, joined again in the order of decoding times.

use std::collections::VecDeque;

use super::packet::{Packet, Pid};
use super::pes::{ElementaryStream, Ticks};
use super::programs::Video;
use crate::input::{InputError, Item};

/// How much may wait for a stream that is announced but sends nothing. No decoder's buffer allows such a lead.
const MOST_BYTES_WAITING: usize = 16 << 20;
/// What a waiting unit takes besides its bytes.
const UNIT_OVERHEAD: usize = 128;

/// A place in decoding order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Time {
    /// How often timestamps have gone back, as they do when they wrap and where recordings are joined.
    epoch: u64,
    ticks: Ticks,
}

#[derive(Default)]
struct Track {
    /// `None` once the tables no longer announce it.
    pid: Option<Pid>,
    stream: ElementaryStream,
    /// Of the latest PES packet that has one.
    time: Time,
    /// Of the unit in progress, which may have begun in an earlier PES packet.
    unit_time: Time,
    waiting: VecDeque<(Time, Item)>,
}

/// The base stream is the first track.
pub(super) struct Sublayers {
    tracks: Vec<Track>,
    epoch: u64,
    bytes_waiting: usize,
}

impl Sublayers {
    pub fn new(video: &Video) -> Self {
        let mut sublayers = Self { tracks: vec![Track::default()], epoch: 0, bytes_waiting: 0 };
        sublayers.follow(video);
        sublayers
    }

    pub fn has(&self, pid: Pid) -> bool {
        self.index_of(pid).is_some()
    }

    fn index_of(&self, pid: Pid) -> Option<usize> {
        self.tracks.iter().position(|track| track.pid == Some(pid))
    }

    /// Goes on with the streams that the tables now announce.
    pub fn follow(&mut self, video: &Video) {
        let count = self.tracks.len().max(video.pids().count());
        let time = Time { epoch: self.epoch, ticks: 0 };
        self.tracks.resize_with(count, || Track { time, unit_time: time, ..Track::default() });
        let mut pids = video.pids();
        (0..count).for_each(|index| self.assign(index, pids.next()));
    }

    /// No more packets will come.
    pub fn end(&mut self) {
        (0..self.tracks.len()).for_each(|index| self.assign(index, None));
    }

    fn assign(&mut self, index: usize, pid: Option<Pid>) {
        if std::mem::replace(&mut self.tracks[index].pid, pid) != pid {
            self.tracks[index].stream.restart();
            self.collect(index);
        }
    }

    /// The association table's continuity counter is 0.
    pub fn note_restart_of_tables(&mut self) {
        self.tracks[0].stream.tables_restarted = true;
    }

    /// Takes a packet of one of the streams, which ends at offset `end`.
    pub fn push(&mut self, packet: &Packet<'_>, end: u64) {
        let Some(index) = self.index_of(packet.pid) else { return };
        if self.tracks[index].stream.begins_recording(packet) {
            self.tracks[1..].iter_mut().for_each(|subset| subset.stream.forget_counter());
        }
        let track = &mut self.tracks[index];
        let was_in_unit = track.stream.splitter.is_in_unit();
        if let Some(ticks) = track.stream.push(packet, end) {
            if ticks < track.time.ticks {
                self.epoch = self.epoch.max(track.time.epoch + 1);
                track.time.epoch = self.epoch;
            }
            track.time.ticks = ticks;
        }
        if !was_in_unit {
            track.unit_time = track.time;
        }
        self.collect(index);
    }

    /// Hands on the units in progress, which may well be whole, and then `error`.
    pub fn interrupt(&mut self, error: InputError) {
        for index in 0..self.tracks.len() {
            self.tracks[index].stream.restart();
            self.collect(index);
        }
        let latest = self.tracks.iter().map(|track| track.time).max().unwrap_or_default();
        self.bytes_waiting += UNIT_OVERHEAD;
        self.tracks[0].waiting.push_back((Time { ticks: latest.ticks + 1, ..latest }, Err(error)));
    }

    fn collect(&mut self, index: usize) {
        let track = &mut self.tracks[index];
        for item in track.stream.splitter.ready.drain(..) {
            self.bytes_waiting += cost(&item);
            track.waiting.push_back((std::mem::replace(&mut track.unit_time, track.time), item));
        }
    }

    /// The next unit, unless a stream may yet bring an earlier one.
    pub fn pop(&mut self) -> Option<Item> {
        let has_room = self.bytes_waiting < MOST_BYTES_WAITING;
        let next_time = |track: &Track| match track.waiting.front() {
            Some(&(time, _)) => Some(time),
            None => track.pid.filter(|_| has_room).map(|_| track.unit_time),
        };
        let tracks = self.tracks.iter_mut().filter_map(|track| Some((next_time(track)?, track)));
        let (_, item) = tracks.min_by_key(|(time, _)| *time)?.1.waiting.pop_front()?;
        self.bytes_waiting -= cost(&item);
        Some(item)
    }
}

fn cost(item: &Item) -> usize {
    UNIT_OVERHEAD + item.as_ref().map_or(0, |unit| unit.bytes.len())
}
