//! Finite buffers, which push back.

use std::collections::VecDeque;

use crate::time::Time;

/// A buffer whose entries differ in size, and leave in the order in which they came.
#[derive(Clone, Debug)]
pub(crate) struct Buffer {
    capacity: u32,
    used: u32,
    /// The size of each entry, and the first cycle in which its room is free again.
    entries: VecDeque<(u32, Time)>,
    pub peak: u32,
}

impl Buffer {
    pub fn new(capacity: u32) -> Self {
        Self { capacity, used: 0, entries: VecDeque::new(), peak: 0 }
    }

    /// When an entry that is offered at `time` gets in. One that is too large waits for the buffer to be empty.
    pub fn admit(&mut self, size: u32, mut time: Time) -> Time {
        while let Some(&(leaving, free)) = self.entries.front()
            && (free <= time || self.used + size > self.capacity)
        {
            self.entries.pop_front();
            self.used -= leaving;
            time = time.max(free);
        }
        self.used += size;
        self.peak = self.peak.max(self.used);
        self.entries.push_back((size, time));
        time
    }

    /// The room that is free at `time`.
    pub fn room_at(&self, time: Time) -> u32 {
        let held = self.entries.iter().filter(|&&(_, free)| free > time).map(|&(size, _)| size);
        self.capacity.saturating_sub(held.sum())
    }

    /// Says when the room of the latest entry is free again.
    pub fn release(&mut self, free: Time) {
        if let Some((_, latest)) = self.entries.back_mut() {
            *latest = free;
        }
    }

    /// What it held when the latest entry had got in.
    pub fn used(&self) -> u32 {
        self.used
    }
}

/// An `hw266_fifo`: its depth is a power of two, and a place is free in the cycle after it is popped.
#[derive(Clone, Debug)]
pub(crate) struct Queue {
    free: [Time; Self::MAX_DEPTH],
    next: usize,
    depth: usize,
}

impl Queue {
    const MAX_DEPTH: usize = 32;

    pub fn new(depth: u32) -> Self {
        Self { free: Default::default(), next: 0, depth: depth as usize }
    }

    /// From when on it takes another entry.
    pub fn room(&self) -> Time {
        self.free[self.next.wrapping_sub(self.depth) % Self::MAX_DEPTH]
    }

    /// Adds an entry that will be popped at `time`.
    pub fn pass(&mut self, popped: Time) {
        self.free[self.next % Self::MAX_DEPTH] = popped + 1;
        self.next = self.next.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Stall;

    fn at(cycle: u64) -> Time {
        Time::at(cycle, Stall::Output)
    }

    #[test]
    fn an_entry_waits_for_as_many_others_as_it_needs_the_room_of() {
        let mut buffer = Buffer::new(10);
        for free in [100, 200, 300] {
            assert_eq!(buffer.admit(3, at(0)), at(0));
            buffer.release(at(free));
        }
        assert_eq!(buffer.admit(5, at(1)), at(200));
        buffer.release(at(400));
        assert_eq!((buffer.used(), buffer.peak), (8, 9));
        assert_eq!(buffer.admit(11, at(201)), at(400));
    }
}
