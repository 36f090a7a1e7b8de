//! `hw266_fetch`: lines are looked up one a cycle, far ahead of the rows that are read from them.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use hw266_model::jobs::inter::InterSlice;
use hw266_vectors::blocks::fetch::lines::{LINE_ROWS, WindowLines};
use hw266_vectors::blocks::windows::{Window, entry};
use hw266_vectors::memory::{LINE_BYTES, MemoryTiming};

use super::loading_cycles;
use super::tags::Tags;
use crate::architecture::{Architecture, CACHE_BANKS};
use crate::buffer::Queue;
use crate::dram::Port;
use crate::time::{Stall, Stalls, Time, latest};

/// From a command to the decision on its first line: the scan, the two axes, the padding, the lines and the tags.
const TO_LOOKUP: i32 = 16;
/// From there to the reading of its first row: the two queues of groups and the register after them.
const TO_READ: i32 = 4;
/// From the reading of a row to its beat.
const TO_OUTPUT: i32 = 4;
const QUEUED_MISSES: u32 = 8;
const BEATS_IN_LINE: u64 = 4;
const CYCLE: u64 = MemoryTiming::CYCLE as u64;

/// Each time is the first cycle in which that step is free.
#[derive(Clone, Debug)]
pub(crate) struct Fetch {
    tags: Tags,
    memory: MemoryTiming,
    command: Time,
    lookup: Time,
    misses: Queue,
    issue: Time,
    requests: Queue,
    address: Time,
    /// The cycle after the last beat of each read in flight.
    in_flight: VecDeque<Time>,
    /// In the unit of `MemoryTiming::CYCLE`.
    dram_free: u64,
    /// When the latest miss can be read.
    filled: Time,
    /// When each of the latest groups left their queue.
    groups: VecDeque<Time>,
    queued_groups: usize,
    read: Time,
    pub lookups: u64,
    pub missed_lines: u64,
    /// The cycles in which a row was read, and the others by their cause.
    pub rows: u64,
    pub stalls: Stalls,
}

impl Fetch {
    pub fn new(architecture: &Architecture) -> Self {
        let (memory, start) = (architecture.memory_timing(), Time::default());
        Self {
            tags: Tags::new(architecture),
            memory,
            command: start + 1,
            lookup: start,
            misses: Queue::new(QUEUED_MISSES),
            issue: start,
            requests: Queue::new(2),
            address: start,
            in_flight: vec![start; memory.outstanding as usize].into(),
            dram_free: 0,
            filled: start,
            groups: VecDeque::new(),
            queued_groups: architecture.rtl_queued_groups() as usize + 3,
            read: start,
            lookups: 0,
            missed_lines: 0,
            rows: 0,
            stalls: Stalls::default(),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.missed_lines * u64::from(LINE_BYTES)
    }

    pub fn peak_lines(&self) -> u32 {
        self.tags.peak_lines()
    }

    /// The cycle after the latest row was read.
    pub fn read_end(&self) -> Time {
        self.read
    }

    /// The next command comes no sooner. The wait is not among `stalls`.
    pub fn wait_until(&mut self, time: Time) {
        let time = time.because(Stall::BlockStart);
        self.command = self.command.max(time);
        self.lookup = self.lookup.max(time + TO_LOOKUP);
        self.read = self.read.max(time);
    }

    /// Takes a slice, and returns when it is done.
    pub fn load(&mut self, slice: &InterSlice, begins_picture: bool) -> Time {
        let done = self.command.max(self.read) + loading_cycles(slice);
        self.command = done + 1;
        self.lookup = self.lookup.max(self.command + TO_LOOKUP);
        if begins_picture {
            self.tags.invalidate();
            self.lookup = self.lookup.max(done + self.tags.sets() as i32 + 2);
        }
        done
    }

    /// Other reads hold the DRAM for so many bursts.
    pub fn share_dram(&mut self, bursts: u64) {
        self.dram_free = self.dram_free.max(self.lookup.cycle() * CYCLE) + bursts * u64::from(self.memory.burst_time);
    }

    /// Returns the cycle of a window's last beat, which is no sooner than `room`.
    pub fn window(&mut self, port: &mut Port, slice: &InterSlice, chroma: bool, window: &Window, room: Time) -> Time {
        let plane = 2 * u32::from(entry(slice, window.reference).slot) + u32::from(chroma);
        let (lines, area) = (WindowLines::new(slice, chroma, window), window.area());
        let (top, bottom) = (*lines.readable_rows.start(), *lines.readable_rows.end());
        let mut y = area.y;
        while y < area.bottom() {
            let end = match &lines.columns.1 {
                Some(_) => y + 1,
                None if y < top => top,
                None if y > bottom => area.bottom(),
                None => (y | (LINE_ROWS - 1)) + 1,
            };
            let (row, rows) = (lines.row(y) as u32, end.min(area.bottom()) - y);
            self.group(port, plane, (row, &lines.columns.0), rows);
            if let Some(wrapped) = &lines.columns.1 {
                self.group(port, plane, (row, wrapped), rows);
            }
            y = end;
        }
        self.stall_until((room - (TO_OUTPUT - 1)).because(Stall::Output));
        self.read + (TO_OUTPUT - 1)
    }

    /// So many rows that come from the same lines.
    #[inline]
    fn group(&mut self, port: &mut Port, plane: u32, (row, columns): (u32, &RangeInclusive<i32>), rows: i32) {
        if self.groups.len() == self.queued_groups {
            self.lookup = self.lookup.max(self.groups.pop_front().unwrap_or_default() + 1);
        }
        let (mut places, count) = ([0; CACHE_BANKS as usize], (columns.end() - columns.start() + 1) as usize);
        for (place, column) in places.iter_mut().zip(*columns.start() as u32..).take(count) {
            let hits;
            (*place, hits) = self.tags.look_up(plane, row, column);
            self.lookup = self.lookup.max(self.misses.room()) + 1;
            if !hits {
                self.fill(port, self.tags.unused_from[*place]);
            }
        }
        self.lookups += count as u64;
        let located = self.lookup + (TO_READ - 1);
        self.groups.push_back(self.read.max(located).because(Stall::BlockStart));
        self.stall_until(located.because(Stall::BlockStart).max(self.filled));
        (self.read, self.rows) = (self.read + rows, self.rows + rows as u64);
        places[..count].iter().for_each(|&place| self.tags.unused_from[place] = self.read);
    }

    fn stall_until(&mut self, time: Time) {
        self.stalls[time.cause() as usize] += time.cycle().saturating_sub(self.read.cycle());
        self.read = self.read.max(time).because(Stall::BlockStart);
    }

    /// Reads the line that has just missed, into a place that is in use until `unused`.
    fn fill(&mut self, port: &mut Port, unused: Time) {
        let issued = latest!(self.issue, self.lookup, unused, self.requests.room());
        let accepted = latest!(self.address, issued + 1, self.in_flight.pop_front().unwrap_or_default());
        self.misses.pass(issued);
        self.requests.pass(accepted);
        (self.issue, self.address) = (issued + 1, accepted + 1);

        let ready = self.dram_free.max((accepted.cycle() + u64::from(self.memory.latency)) * CYCLE);
        let start = ready.max(port.free_from(ready / CYCLE) * CYCLE);
        let duration = u64::from(LINE_BYTES.div_ceil(self.memory.burst_bytes) * self.memory.burst_time);
        self.dram_free = start + duration;
        let cause = if start > ready { Stall::DramWrites } else { Stall::DramLatency };
        // The bus has a beat a cycle, however fast the DRAM is.
        let first_beat = (start / CYCLE).max(self.filled.cycle().saturating_sub(1));
        let last_beat = (first_beat + BEATS_IN_LINE - 1).max((self.dram_free - duration / BEATS_IN_LINE) / CYCLE);
        self.in_flight.push_back(Time::at(last_beat + 1, cause));
        self.filled = Time::at(last_beat + 2, cause);
        self.missed_lines += 1;
    }
}
