//! The whole decoder: stages that hand VPDUs on through finite buffers.
//!
//! A stage begins a VPDU at the latest of three events: it has finished the one before, the stage before it has
//! finished this one, and the buffer after it has room. Each of those is known once the VPDUs before are timed.

mod cache;
mod estimates;
mod prediction;

use std::collections::VecDeque;

use hw266_model::{LumaRect, PictureFormat};
use strum::{EnumCount, VariantArray};

use self::prediction::InterStages;
use crate::architecture::Architecture;
use crate::buffer::Buffer;
use crate::dram::Port;
use crate::filter::LoopFilters;
use crate::memory::{MOTION_BYTES, Peaks};
use crate::recon::{Gates, Reconstruction};
use crate::summary::{Stage, Summary, Totals};
use crate::time::{Stall, Time};
use crate::work::{Prediction, Vpdu, Workload, sample_bytes};

/// The rows above a VPDU that the loop filters finish only with it.
const FILTER_ROWS: i32 = 8;

/// When a stage had a VPDU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// Its first cycle.
    pub start: u64,
    /// The cycle after its last.
    pub end: u64,
}

/// The way of one VPDU through the pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VpduTiming {
    /// Its part of the picture.
    pub area: LumaRect,
    /// The stage that it kept longest, without that stage's waits for the others.
    pub slowest: Stage,
    /// The cycles for which it kept that stage.
    pub cycles: u64,
    /// What the command FIFO, the coefficient FIFO, the prediction buffers and the sample buffers held once it was in.
    pub occupancy: [u32; 4],
    spans: [Span; Stage::COUNT],
}

impl VpduTiming {
    /// When it was in a stage.
    pub fn span(&self, stage: Stage) -> Span {
        self.spans[stage as usize]
    }
}

/// The way of one picture through the pipeline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PictureTiming {
    /// From the end of the write-back of the picture before to the end of its own.
    pub cycles: u64,
    /// The clock at which pictures like it keep up with the target.
    pub required_mhz: f64,
    /// The stage that it kept longest.
    pub bottleneck: Stage,
    /// The bytes read from DRAM and written to it.
    pub dram_bytes: u64,
    /// Its VPDUs in decoding order.
    pub vpdus: Vec<VpduTiming>,
}

/// A picture that reference fetch may have to wait for.
#[derive(Clone, Debug)]
struct InFlight {
    picture: u32,
    /// When each row of 32 luma samples can be read.
    rows: Vec<u64>,
    done: u64,
}

/// The cycle model of a whole decoder. It is empty at cycle 0, and the stream is always at hand.
#[derive(Clone, Debug)]
pub struct Pipeline {
    architecture: Architecture,
    has_rtl_motion: bool,
    recon: Reconstruction,
    /// `None` if they are estimates.
    filters: Option<LoopFilters>,
    /// `None` only while it is at work.
    inter: Option<InterStages>,
    port: Port,
    /// The command and coefficient FIFOs, and the prediction and sample buffers.
    buffers: [Buffer; 4],
    in_flight: VecDeque<InFlight>,
    /// The latest VPDU in each stage.
    spans: [Span; Stage::COUNT],
    totals: Totals,
    peaks: Peaks,
}

impl Pipeline {
    /// An empty pipeline.
    pub fn new(architecture: &Architecture) -> Self {
        let sizes = architecture.buffers;
        Self {
            architecture: architecture.clone(),
            has_rtl_motion: architecture.has_rtl_motion(),
            recon: Reconstruction::new(architecture),
            filters: architecture.has_rtl_filters().then(LoopFilters::default),
            inter: Some(InterStages::new(architecture)),
            port: Port::new(architecture.dram),
            buffers: [sizes.commands, sizes.coefficients, sizes.prediction_vpdus, sizes.sample_vpdus].map(Buffer::new),
            in_flight: VecDeque::new(),
            spans: Default::default(),
            totals: Totals::default(),
            peaks: Peaks::default(),
        }
    }

    /// Times the next picture of the stream.
    pub fn run(&mut self, workload: &Workload) -> PictureTiming {
        let before = self.totals.clone();
        let mut inter = self.inter.take().expect("the picture before has put it back");
        inter.begin_picture();
        let vpdus: Vec<_> = workload.vpdus.iter().map(|vpdu| self.vpdu(&mut inter, workload, vpdu)).collect();
        self.inter = Some(inter);
        self.note_written(workload, &vpdus);
        self.totals.traffic.stream += workload.stream_bytes;
        let cycles = self.spans[Stage::WriteBack as usize].end - before.cycles;
        let required_mhz = self.architecture.required_mhz(cycles, workload.luma_samples());
        self.totals.add_picture(workload, cycles, required_mhz, &vpdus);
        let calibrated = self.totals.calibrated_cycles(&before, &self.architecture);
        let calibrated_mhz = self.architecture.required_mhz(calibrated, workload.luma_samples());
        self.totals.worst_calibrated_mhz = self.totals.worst_calibrated_mhz.max(calibrated_mhz);
        self.peaks.add_picture(workload);
        let kept = |&stage: &Stage| self.totals.kept(stage) - before.kept(stage);
        let bottleneck = Stage::VARIANTS.iter().copied().max_by_key(kept).unwrap_or(Stage::Recon);
        let dram_bytes = self.totals.traffic.total() - before.traffic.total();
        PictureTiming { cycles, required_mhz, bottleneck, dram_bytes, vpdus }
    }

    /// What the pictures so far come to.
    pub fn summary(&self) -> Summary {
        self.totals.summary(&self.architecture)
    }

    /// The most that the pictures so far asked of each memory.
    pub fn peaks(&self) -> Peaks {
        let mut peaks = self.peaks.clone();
        peaks.buffers = self.buffers.each_ref().map(|buffer| buffer.peak);
        peaks.transposer_lines = self.recon.residuals.peak_lines();
        peaks.ring_beats = self.recon.residuals.ring_peak.min(self.architecture.residual.output_beats);
        peaks.held_beats = self.recon.held_peak;
        peaks.cache_lines = self.inter.as_ref().map_or(0, InterStages::peak_lines);
        peaks
    }

    fn vpdu(&mut self, inter: &mut InterStages, workload: &Workload, vpdu: &Vpdu) -> VpduTiming {
        let (architecture, format) = (&self.architecture, workload.info.format);
        let entropy = (estimates::entropy(architecture, vpdu), architecture.entropy.latency);
        let deriving =
            if self.has_rtl_motion { vpdu.counts.motion_cycles } else { estimates::motion(architecture, vpdu) };
        let motion = (deriving, architecture.motion.latency);
        let kept_before: [u64; Stage::COUNT] = std::array::from_fn(|stage| self.totals.kept(Stage::VARIANTS[stage]));

        let room = self.buffers[0].admit(vpdu.blocks.len() as u32, self.free(Stage::Entropy));
        let room = self.buffers[1].admit(vpdu.counts.level_words, room);
        let parsed = self.pass(Stage::Entropy, room, entropy);
        let derived = self.pass(Stage::Motion, parsed, motion);
        let predicted = if vpdu.references.is_empty() {
            self.skip([Stage::Fetch, Stage::Inter], derived);
            derived
        } else {
            self.predict(inter, (workload, vpdu), derived)
        };
        let collects = self.filters.as_ref().map_or(0, |filters| filters.takes_blocks_at(workload, vpdu));
        let samples = predicted.max(Time::at(collects, Stall::Output));
        let reconstructed = self.reconstruct(vpdu, format, Gates { commands: derived, levels: parsed, samples });
        let filtered = self.filter(workload, vpdu, reconstructed);
        self.write_back(vpdu, format, filtered);

        let kept = |stage: Stage| (self.totals.kept(stage) - kept_before[stage as usize], stage);
        let (cycles, slowest) = Stage::VARIANTS.iter().copied().map(kept).max().unwrap_or((0, Stage::Recon));
        let occupancy = self.buffers.each_ref().map(Buffer::used);
        VpduTiming { area: vpdu.area, slowest, cycles, occupancy, spans: self.spans }
    }

    fn free(&self, stage: Stage) -> Time {
        Time::at(self.spans[stage as usize].end, Stall::Input)
    }

    /// A stage works for some cycles from `allowed` on, or once it is free. It returns when the next stage can begin.
    fn pass(&mut self, stage: Stage, allowed: Time, (cycles, latency): (u64, u32)) -> Time {
        let (free, totals) = (self.spans[stage as usize].end, &mut self.totals.stages[stage as usize]);
        let start = allowed.cycle().max(free);
        totals.stalls[allowed.cause() as usize] += start - free;
        totals.busy += cycles;
        self.spans[stage as usize] = Span { start, end: start + cycles };
        Time::at(start + cycles + u64::from(latency), Stall::Input)
    }

    fn skip<const N: usize>(&mut self, stages: [Stage; N], time: Time) {
        for stage in stages {
            self.pass(stage, time, (0, 0));
        }
    }

    /// Keeps a stage until `end` for another cause than work.
    fn hold(&mut self, stage: Stage, end: u64, cause: Stall) {
        let span = &mut self.spans[stage as usize];
        self.totals.stages[stage as usize].stalls[cause as usize] += end.saturating_sub(span.end);
        span.end = span.end.max(end);
    }

    fn reconstruct(&mut self, vpdu: &Vpdu, format: PictureFormat, mut gates: Gates) -> Time {
        let free = self.recon.adder_free();
        gates.samples = self.buffers[3].admit(1, gates.samples.max(free.because(Stall::Input)));
        self.recon.vpdu(vpdu, format.chroma, gates);
        let (end, stalls) = (self.recon.adder_free().cycle(), std::mem::take(&mut self.recon.stalls));
        let totals = &mut self.totals.stages[Stage::Recon as usize];
        totals.busy += end - free.cycle() - stalls.iter().sum::<u64>();
        totals.stalls.iter_mut().zip(stalls).for_each(|(total, cycles)| *total += cycles);
        self.spans[Stage::Recon as usize] = Span { start: gates.samples.cycle(), end };

        // `residual` runs ahead of the adder, so it can be on two VPDUs at once. Each gets the cycles up to its last block.
        let [scanned, transformed] = self.recon.residuals.progress();
        let start = gates.levels.max(self.free(Stage::Residual)).cycle();
        let cycles = self.recon.residuals.take_work().min(transformed.cycle().saturating_sub(start));
        self.pass(Stage::Residual, gates.levels, (cycles, 0));
        self.hold(Stage::Residual, transformed.cycle(), Stall::Output);

        let done = Time::at(end, Stall::Output);
        let has_palette = vpdu.blocks.iter().any(|block| matches!(block.prediction, Prediction::Palette(_)));
        self.peaks.palette |= has_palette;
        self.buffers[0].release(done);
        self.buffers[1].release(if has_palette { done } else { scanned.max(gates.levels).because(Stall::Output) });
        if !vpdu.references.is_empty() {
            self.buffers[2].release(done);
        }
        self.recon.finished().because(Stall::Input)
    }

    /// Deblocking stands for the RTL's vertical edges. Its horizontal edges, SAO and ALF work on a VPDU together.
    fn filter(&mut self, workload: &Workload, vpdu: &Vpdu, reconstructed: Time) -> Time {
        let Some(filters) = &mut self.filters else {
            let work = estimates::filters(&self.architecture, vpdu, workload.info.format.chroma);
            let stages = [Stage::Deblocking, Stage::Sao, Stage::Alf].into_iter().zip(work);
            return stages.fold(reconstructed, |time, (stage, work)| self.pass(stage, time, work));
        };
        let passage = filters.pass(workload, vpdu, reconstructed.cycle());
        let (vertical, stream) = (passage.vertical, passage.stream);
        let input = |cycle: u64| Time::at(cycle, Stall::Input);
        self.pass(Stage::Deblocking, input(vertical.start), (vertical.end - vertical.start, 0));
        self.hold(Stage::Deblocking, stream.start, Stall::Output);
        self.pass(Stage::Sao, input(stream.start), (passage.cells, 0));
        self.hold(Stage::Sao, stream.end, Stall::Output);
        self.pass(Stage::Alf, input(stream.start), (stream.end - stream.start, 0));
        input(passage.done)
    }

    fn write_back(&mut self, vpdu: &Vpdu, format: PictureFormat, filtered: Time) {
        let samples = estimates::samples(vpdu, format.chroma, [true; 3]);
        let (bytes, motion) = (samples * sample_bytes(format.bit_depth), motion_bytes(vpdu));
        self.totals.traffic.write_back += bytes;
        self.totals.traffic.motion += motion;
        let bursts = self.port.bursts(bytes) + self.port.bursts(motion);
        let cycles = samples.div_ceil(self.architecture.write_back.lanes.into()).max(self.port.cycles(bursts));
        self.pass(Stage::WriteBack, filtered, (cycles, 0));
        let Span { start, end } = self.spans[Stage::WriteBack as usize];
        // Fetch may be idle for pictures on end, and drop no old write.
        self.port.read(self.spans[Stage::Fetch as usize].end, 0);
        self.port.write(start, bursts);
        self.buffers[3].release(Time::at(end, Stall::Output));
    }

    fn note_written(&mut self, workload: &Workload, vpdus: &[VpduTiming]) {
        let mut rows = vec![0; (workload.info.format.height as usize).div_ceil(32)];
        let mut done = 0;
        for vpdu in vpdus {
            done = vpdu.span(Stage::WriteBack).end + u64::from(self.architecture.write_back.latency);
            rows[vpdu.area.y as usize / 32..(vpdu.area.bottom() as usize).div_ceil(32)].fill(done);
        }
        for row in 1..rows.len() {
            rows[row] = rows[row].max(rows[row - 1]);
        }
        self.in_flight.retain(|picture| picture.done > self.spans[Stage::Fetch as usize].end);
        self.in_flight.push_back(InFlight { picture: workload.info.index as u32, rows, done });
    }
}

/// A VPDU with inter prediction reads its collocated motion and writes its own, a record for each 8x8 samples.
fn motion_bytes(vpdu: &Vpdu) -> u64 {
    if vpdu.references.is_empty() { 0 } else { vpdu.area.samples() as u64 / 64 * MOTION_BYTES }
}
