//! Reference fetch and inter prediction in the pipeline.

use hw266_model::PictureFormat;

use super::cache::ReferenceCache;
use super::{FILTER_ROWS, Pipeline, estimates, motion_bytes};
use crate::architecture::Architecture;
use crate::buffer::Buffer;
use crate::inter::{Fetch, Predictor, Step, Walk};
use crate::summary::Stage;
use crate::time::{Stall, Time};
use crate::work::{Vpdu, Workload};

/// The RTL's two blocks, which hand on window by window.
#[derive(Clone, Debug)]
pub(super) struct Blocks {
    fetch: Fetch,
    predictor: Predictor,
    walk: Walk,
}

/// Two stages of another shape, which hand on whole VPDUs.
#[derive(Clone, Debug)]
pub(super) struct Estimates {
    cache: ReferenceCache,
    /// The lines of the cache that were fetched for a VPDU, until inter prediction is done with it.
    windows: Buffer,
}

#[derive(Clone, Debug)]
pub(super) enum InterStages {
    Blocks(Box<Blocks>),
    Estimates(Estimates),
}

impl InterStages {
    pub fn new(architecture: &Architecture) -> Self {
        if architecture.has_rtl_inter() {
            let (fetch, predictor) = (Fetch::new(architecture), Predictor::new(architecture));
            return Self::Blocks(Box::new(Blocks { fetch, predictor, walk: Walk::default() }));
        }
        let cache = ReferenceCache::new(architecture.cache, architecture.dram);
        Self::Estimates(Estimates { cache, windows: Buffer::new(architecture.cache_lines()) })
    }

    pub fn begin_picture(&mut self) {
        if let Self::Blocks(blocks) = self {
            blocks.walk = Walk::default();
        }
    }

    /// The most lines of the cache that were in use.
    pub fn peak_lines(&self) -> u32 {
        match self {
            Self::Blocks(blocks) => blocks.fetch.peak_lines(),
            Self::Estimates(estimates) => estimates.cache.lines_used(),
        }
    }
}

impl Pipeline {
    /// Returns when the VPDU's prediction is whole. Its motion is `derived` by then.
    pub(super) fn predict(
        &mut self,
        stages: &mut InterStages,
        (workload, vpdu): (&Workload, &Vpdu),
        derived: Time,
    ) -> Time {
        let allowed = self.references_written(vpdu, derived);
        self.totals.traffic.motion += motion_bytes(vpdu);
        match stages {
            InterStages::Blocks(blocks) => self.pass_blocks(blocks, (workload, vpdu), allowed),
            InterStages::Estimates(stages) => {
                let format = workload.info.format;
                let fetched = self.estimate_fetch(stages, vpdu, format, allowed.max(self.free(Stage::Fetch)));
                let room = self.buffers[2].admit(1, fetched.max(self.free(Stage::Inter)));
                let cycles = estimates::inter(&self.architecture, vpdu, format.chroma);
                let predicted = self.pass(Stage::Inter, room, (cycles, self.architecture.inter.latency));
                stages.windows.release(self.free(Stage::Inter).because(Stall::Output));
                predicted
            }
        }
    }

    fn references_written(&mut self, vpdu: &Vpdu, mut allowed: Time) -> Time {
        self.in_flight.retain(|picture| picture.done > allowed.cycle());
        for picture in &self.in_flight {
            let reads = vpdu.references.iter().filter(|reference| reference.picture == picture.picture);
            if let Some(bottom) = reads.map(|reference| i32::from(reference.windows[0][3])).max() {
                let row = (((bottom + FILTER_ROWS) / 32) as usize).min(picture.rows.len() - 1);
                allowed = allowed.max(Time::at(picture.rows[row], Stall::ReferencePicture));
            }
        }
        allowed
    }

    fn pass_blocks(&mut self, blocks: &mut Blocks, (workload, vpdu): (&Workload, &Vpdu), allowed: Time) -> Time {
        let Blocks { fetch, predictor, walk } = blocks;
        self.pass(Stage::Fetch, allowed, (0, 0));
        fetch.wait_until(allowed);
        fetch.share_dram(self.port.bursts(motion_bytes(vpdu)));
        let room = self.buffers[2].admit(1, allowed.because(Stall::Input).max(self.free(Stage::Inter)));
        self.pass(Stage::Inter, room, (0, 0));
        predictor.wait_until(allowed, room);

        let (lookups, missed_lines, bytes, work) = (fetch.lookups, fetch.missed_lines, fetch.bytes(), predictor.work());
        walk.vpdu(workload, vpdu, &mut |step| match step {
            Step::Slice(slice, begins_picture) => _ = (fetch.load(slice, begins_picture), predictor.load(slice)),
            Step::Part(slice, part) => predictor.begin(slice, part),
            Step::Block(slice, block) => {
                predictor.block(block, |window, room| fetch.window(&mut self.port, slice, block.chroma, window, room));
            }
            Step::PartEnd => _ = predictor.end(),
        });
        self.totals.cache_lookups += fetch.lookups - lookups;
        self.totals.cache_misses += fetch.missed_lines - missed_lines;
        self.totals.traffic.references += fetch.bytes() - bytes;

        let totals = &mut self.totals.stages[Stage::Fetch as usize];
        totals.busy += std::mem::take(&mut fetch.rows);
        totals.stalls.iter_mut().zip(std::mem::take(&mut fetch.stalls)).for_each(|(total, cycles)| *total += cycles);
        self.spans[Stage::Fetch as usize].end = fetch.read_end().cycle();

        // `inter` is as busy as the busiest of its parts, and otherwise waits for windows.
        let (start, end) = (self.spans[Stage::Inter as usize].start, predictor.weighting_end().cycle());
        let busiest = predictor.work().into_iter().zip(work).map(|(after, before)| after - before).max().unwrap_or(0);
        self.pass(Stage::Inter, room, (busiest.min(end - start), 0));
        self.hold(Stage::Inter, end, Stall::Input);
        predictor.buffered().because(Stall::Input)
    }

    fn estimate_fetch(&mut self, stages: &mut Estimates, vpdu: &Vpdu, format: PictureFormat, allowed: Time) -> Time {
        let Estimates { cache, windows } = stages;
        let accesses = cache.read(&vpdu.references, 1 + usize::from(format.chroma.has_chroma()), format.bit_depth);
        self.totals.traffic.references += accesses.misses * u64::from(self.architecture.dram.burst_bytes());
        self.totals.cache_lookups += accesses.lookups;
        self.totals.cache_misses += accesses.misses;
        let bursts = accesses.misses + self.port.bursts(motion_bytes(vpdu));
        self.pass(Stage::Fetch, allowed, (accesses.lookups.max(self.port.cycles(bursts)), 0));
        let start = self.spans[Stage::Fetch as usize].start;
        // Lines that are more than the cache holds come in turns with their prediction, each turn after a latency.
        let turns = accesses.misses.div_ceil(self.architecture.cache_lines().into()).max(1);
        let latency = u64::from(self.architecture.dram.latency);
        self.hold(Stage::Fetch, start + self.port.round_trips(bursts) + (turns - 1) * latency, Stall::DramLatency);
        let shared = self.port.read(start, bursts) + turns * latency;
        self.hold(Stage::Fetch, shared, Stall::DramWrites);

        // The lines that find no room at the start follow when there is room for all.
        let late = accesses.misses.saturating_sub(windows.room_at(allowed).into());
        let room = windows.admit(accesses.misses as u32, allowed).cycle();
        let cycles = self.spans[Stage::Fetch as usize].end - start;
        self.hold(Stage::Fetch, room + cycles * late / accesses.misses.max(1), Stall::Output);
        self.free(Stage::Fetch)
    }
}
