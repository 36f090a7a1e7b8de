//! Rings of rows or words, whose room is counted.

use std::collections::VecDeque;

use crate::time::Time;

/// Entries leave in the order in which they came, a run at a time.
#[derive(Clone, Debug)]
pub(super) struct Ring {
    /// The free entries, apart from those of `runs`.
    room: i32,
    /// The entries of each run that has left, and the first cycle in which all of them are free.
    runs: VecDeque<(i32, Time)>,
    /// The run that gave the latest room.
    latest: Time,
}

impl Ring {
    pub fn new(capacity: i32) -> Self {
        Self { room: capacity, runs: VecDeque::new(), latest: Time::default() }
    }

    pub fn free(&mut self, entries: i32, time: Time) {
        self.runs.push_back((entries, time));
    }

    /// When there is room for so many entries at once.
    pub fn take(&mut self, entries: i32) -> Time {
        self.take_with(entries, |_| 0)
    }

    /// When the last of them gets in, if they come one a cycle and each run is freed at once.
    pub fn take_in_turn(&mut self, entries: i32) -> Time {
        self.take_with(entries, |lacking| lacking - 1)
    }

    /// When the last of them gets in, if each run is freed an entry a cycle.
    pub fn take_as_freed(&mut self, entries: i32) -> Time {
        self.take(entries);
        self.latest - self.room
    }

    fn take_with(&mut self, entries: i32, delay: impl Fn(i32) -> i32) -> Time {
        let mut time = Time::default();
        self.room -= entries;
        while self.room < 0
            && let Some((freed, free)) = self.runs.pop_front()
        {
            time = time.max(free + delay(-self.room));
            (self.room, self.latest) = (self.room + freed, free);
        }
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Stall;

    #[test]
    fn entries_wait_for_the_run_whose_room_they_need() {
        let at = |cycle| Time::at(cycle, Stall::Output);
        let mut ring = Ring::new(10);
        for free in [100, 200] {
            assert_eq!(ring.take(4).cycle(), 0);
            ring.free(4, at(free));
        }
        assert_eq!(ring.clone().take(5), at(100));
        assert_eq!(ring.clone().take_in_turn(5), at(102));
        assert_eq!(ring.clone().take_as_freed(5), at(99));
        assert_eq!(ring.take(7), at(200));
    }
}
