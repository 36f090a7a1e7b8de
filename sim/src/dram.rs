//! The DRAM port. Writes go first, and reads fill the gaps between them.

use std::collections::VecDeque;
use std::ops::Range;

use crate::architecture::Dram;

#[derive(Clone, Debug)]
pub(crate) struct Port {
    dram: Dram,
    /// The writes that a later read may still meet. The reads of a VPDU are over before its own write is known.
    writes: VecDeque<Range<u64>>,
}

impl Port {
    pub fn new(dram: Dram) -> Self {
        Self { dram, writes: VecDeque::new() }
    }

    pub fn bursts(&self, bytes: u64) -> u64 {
        bytes.div_ceil(self.dram.burst_bytes().into())
    }

    /// The cycles for which `bursts` hold the port.
    pub fn cycles(&self, bursts: u64) -> u64 {
        (bursts as f64 * f64::from(self.dram.burst) / self.dram.efficiency).ceil() as u64
    }

    /// The cycles from the first request of `bursts` to their last data, on an idle port.
    pub fn round_trips(&self, bursts: u64) -> u64 {
        if bursts == 0 {
            return 0;
        }
        let Dram { latency, burst, outstanding, .. } = self.dram;
        let in_waves = bursts.div_ceil(outstanding.into()) * u64::from(latency + burst);
        in_waves.max(u64::from(latency) + self.cycles(bursts))
    }

    pub fn write(&mut self, start: u64, bursts: u64) {
        self.writes.push_back(start..start + self.cycles(bursts));
    }

    /// The first cycle from `cycle` on in which the port does not write. Cycles never go back.
    #[inline]
    pub fn free_from(&mut self, mut cycle: u64) -> u64 {
        while let Some(write) = self.writes.front().filter(|write| write.start <= cycle) {
            cycle = cycle.max(write.end);
            self.writes.pop_front();
        }
        cycle
    }

    /// When reads that begin at `start` have had their cycles on the port. Starts never go back.
    pub fn read(&mut self, start: u64, bursts: u64) -> u64 {
        while self.writes.front().is_some_and(|write| write.end <= start) {
            self.writes.pop_front();
        }
        let mut end = start + self.cycles(bursts);
        for write in self.writes.iter().filter(|_| bursts > 0) {
            if write.start < end {
                end += write.end - write.start.max(start);
            }
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAM: Dram = Dram { width: 128, burst: 4, latency: 96, outstanding: 10, efficiency: 0.5 };

    #[test]
    fn reads_take_the_longer_of_their_round_trips_and_their_data() {
        assert_eq!(Port::new(DRAM).round_trips(30), 96 + 30 * 8);
        assert_eq!(Port::new(Dram { outstanding: 2, ..DRAM }).round_trips(30), 15 * 100);
    }

    #[test]
    fn reads_fill_the_gaps_between_writes() {
        let mut port = Port::new(DRAM);
        [0, 100, 200, 1000].into_iter().for_each(|start| port.write(start, 5));
        assert_eq!([39, 60, 100].map(|cycle| port.clone().free_from(cycle)), [40, 60, 140]);
        // From 20 to 40, 100 to 140 and 200 to 240 the port writes.
        assert_eq!(port.read(20, 20), 20 + 160 + 100);
    }
}
