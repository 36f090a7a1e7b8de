//! The timing of `hw266_ibc`: commands pass the availability flags in order, and a read waits for the writes before it.

use crate::buffer::Queue;
use crate::time::{Stall, Time, latest};

/// The stages between the last row of flags and the command's verdict.
const FLAG_LATENCY: i32 = 2;
/// From the verdict on a read to its first beat.
const READ_LATENCY: i32 = 5;
/// The cycles of a reset.
pub(super) const RESET_ROWS: i32 = 64;

#[derive(Clone, Debug)]
pub(super) struct Ibc {
    commands: Queue,
    writes: Queue,
    /// When the latest command got its verdict, and when it left.
    checked: Time,
    dispatched: Time,
    /// When the last beat of the latest write, and of the latest read, passed the RAM.
    stored: Time,
    fetched: Time,
}

impl Ibc {
    pub fn new() -> Self {
        let idle = Time::default();
        Self {
            commands: Queue::new(2),
            writes: Queue::new(4),
            checked: idle,
            dispatched: idle,
            stored: idle,
            fetched: idle,
        }
    }

    pub fn room(&self) -> Time {
        self.commands.room()
    }

    /// Passes a command over `rows` of flags. It leaves no sooner than `allowed`, and holds up those behind it.
    fn dispatch(&mut self, sent: Time, rows: i32, allowed: Time) -> Time {
        let popped = (sent + 1).max(self.checked - FLAG_LATENCY);
        self.commands.pass(popped);
        self.checked = (popped + rows + FLAG_LATENCY).max(self.dispatched + rows).because(Stall::IbcReadAfterWrite);
        self.dispatched = self.checked.max(allowed);
        self.dispatched
    }

    /// A reset or an invalidation.
    pub fn clear(&mut self, sent: Time, rows: i32) {
        self.dispatch(sent, rows, self.fetched + 1);
    }

    /// When the first beat of a read is ready.
    pub fn read(&mut self, sent: Time, rows: i32) -> Time {
        self.dispatch(sent, rows, self.stored + 1) + READ_LATENCY
    }

    /// From when on the adder can begin the block of a write.
    pub fn write(&mut self, sent: Time, rows: i32) -> Time {
        let dispatched = self.dispatch(sent, rows, self.writes.room());
        self.writes.pass(latest!(dispatched + 1, self.stored - 1));
        dispatched
    }

    pub fn stored(&mut self, time: Time) {
        self.stored = time.because(Stall::IbcReadAfterWrite);
    }

    /// The adder takes the last beat of a read at `time`.
    pub fn taken(&mut self, time: Time) {
        self.fetched = (time - 2).because(Stall::IbcReadAfterWrite);
    }
}
