//! `hw266_inter_lane`: it holds the windows of one list, and filters them in strips of 4 columns.

use hw266_vectors::blocks::windows::{Axis, FRACTION_BITS};

use super::ring::Ring;
use crate::buffer::Queue;
use crate::time::{Time, latest};

pub(crate) const WINDOW_ROWS: i32 = 128;
pub(crate) const FILTERED_ROWS: i32 = 64;
/// From a step of a strip, through the filter and the queue after it.
const FILTER_LATENCY: i32 = 10;

#[derive(Clone, Debug)]
pub(super) struct Lane {
    pub blocks: Queue,
    pub filtered: Ring,
    windows: Ring,
    /// The cycle of the last row of the latest window.
    pub written: Time,
    /// When the latest strip was prepared, and the cycles before its first step and of its last.
    pub prepared: Time,
    started: Time,
    ended: Time,
    /// The steps so far.
    pub work: u64,
}

impl Lane {
    pub fn new() -> Self {
        let start = Time::default();
        Self {
            blocks: Queue::new(8),
            filtered: Ring::new(FILTERED_ROWS),
            windows: Ring::new(WINDOW_ROWS),
            written: start - 1,
            prepared: start,
            started: start,
            ended: start,
            work: 0,
        }
    }

    /// The first cycle in which it can take the last row of the next window.
    pub fn room(&mut self, rows: i32) -> Time {
        self.windows.take_in_turn(rows).max(self.written + rows)
    }

    /// Filters a strip of `height` rows from `ready` on. It returns when the last of them can be taken.
    pub fn strip(&mut self, ready: Time, vertical: &Axis, height: i32) -> Time {
        // Of a smaller reference, some rows need no new one read.
        let further = ((vertical.fraction + (height - 1) * vertical.step) >> FRACTION_BITS).max(height - 1);
        let steps = vertical.taps + further;
        self.prepared = ready.max(self.started);
        self.started = latest!(self.prepared + 1, self.ended, self.filtered.take(height));
        (self.ended, self.work) = (self.started + steps, self.work + steps as u64);
        self.ended + FILTER_LATENCY
    }

    /// The latest strip was the last of a window of so many rows.
    pub fn end_block(&mut self, rows: i32) {
        self.blocks.pass(self.prepared);
        self.windows.free(rows, self.ended + 1);
    }
}
