//! The cycle model's figures for the blocks that have one.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use hw266_model::observe::Observer;
use hw266_sim::{
    Architecture, InterPrediction, LoopFilters, MotionDerivation, Reconstruction, Recorder, ReferenceFetch, Residuals,
    Workload,
};
use hw266_vectors::Job;
use hw266_vectors::blocks::{fetch, filter, inter, motion, parse, recon, residual};
use hw266_vectors::layout::Block;

use crate::report::PictureCycles;
use crate::stimulus::Part;

/// The cycle model of one block. The other bounds are those that a [`CycleModel`] offers its users.
trait BlockModel: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn picture_cycles(&mut self, workload: &Workload) -> u64;

    /// What it has read from the memory so far.
    fn memory_bytes(&self) -> u64 {
        0
    }

    /// `None` if the block has no directed jobs.
    fn directed_cycles(&mut self, _: &[Job]) -> Option<u64> {
        None
    }
}

impl BlockModel for Reconstruction {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload).iter().sum()
    }
}

impl BlockModel for LoopFilters {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload)
    }
}

impl BlockModel for MotionDerivation {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload)
    }
}

impl BlockModel for ReferenceFetch {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload)
    }

    fn memory_bytes(&self) -> u64 {
        self.bytes()
    }
}

impl BlockModel for InterPrediction {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload)
    }
}

/// The recorder has timed it.
#[derive(Debug)]
struct Parsing;

impl BlockModel for Parsing {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        workload.parse_cycles().unwrap_or(0)
    }
}

impl BlockModel for Residuals {
    fn picture_cycles(&mut self, workload: &Workload) -> u64 {
        self.run(workload)
    }

    fn directed_cycles(&mut self, jobs: &[Job]) -> Option<u64> {
        Some(self.run_blocks(jobs.iter().filter_map(residual::parameters_of)))
    }
}

/// The modelled cycles of each picture in one block.
#[derive(Debug)]
pub(crate) struct BlockTiming {
    block: &'static str,
    model: Box<dyn BlockModel>,
    pub pictures: Vec<PictureCycles>,
}

impl BlockTiming {
    /// `None` if the block has no cycle model.
    pub fn new(block: &Block, architecture: &Architecture) -> Option<Self> {
        let model: Box<dyn BlockModel> = match block {
            _ if *block == recon::BLOCK => Box::new(Reconstruction::new(architecture)),
            _ if *block == residual::BLOCK => Box::new(Residuals::new(architecture)),
            _ if *block == filter::BLOCK => Box::new(LoopFilters::default()),
            _ if *block == motion::BLOCK => Box::new(MotionDerivation::default()),
            _ if *block == fetch::BLOCK => Box::new(ReferenceFetch::new(architecture)),
            _ if *block == inter::BLOCK => Box::new(InterPrediction::new(architecture)),
            _ if *block == parse::BLOCK => Box::new(Parsing),
            _ => return None,
        };
        Some(Self { block: block.name, model, pictures: Vec::new() })
    }

    /// The pictures of the workload's stream are numbered from `first_picture` on.
    pub fn time(&mut self, first_picture: u64, workload: &Workload) {
        let earlier_bytes = self.model.memory_bytes();
        let cycles = self.model.picture_cycles(workload);
        let memory_bytes = self.model.memory_bytes() - earlier_bytes;
        self.pictures.push(PictureCycles { picture: first_picture + workload.info.index, cycles, memory_bytes });
    }
}

pub(crate) fn recorder_for(times_syntax: bool) -> Recorder {
    if times_syntax { Recorder::with_syntax() } else { Recorder::default() }
}

/// Predicts the cycles of a [`Run`](crate::Run) without stalls. It sees the decoder, and nothing of the RTL.
#[derive(Debug)]
pub struct CycleModel {
    recorder: Recorder,
    idle: (),
    timings: Vec<BlockTiming>,
    luma_samples: u64,
    first_picture: u64,
}

impl CycleModel {
    /// Models those of `blocks` that have a model.
    pub fn new(architecture: &Architecture, blocks: &[&Block]) -> Self {
        let timings = blocks.iter().filter_map(|block| BlockTiming::new(block, architecture)).collect();
        Self {
            recorder: recorder_for(blocks.contains(&&parse::BLOCK)),
            idle: (),
            timings,
            luma_samples: 0,
            first_picture: 0,
        }
    }

    /// What to show the decoder to. Call [`Self::catch_up`] after each of its events.
    pub fn observer(&mut self) -> &mut dyn Observer {
        if self.timings.is_empty() { &mut self.idle } else { &mut self.recorder }
    }

    /// Another stream begins, whose pictures are numbered from `first_picture` on.
    pub fn begin_stream(&mut self, first_picture: u64) {
        let times_syntax = self.timings.iter().any(|timing| timing.block == parse::BLOCK.name);
        (self.recorder, self.first_picture) = (recorder_for(times_syntax), first_picture);
    }

    /// Times the pictures that have been decoded.
    pub fn catch_up(&mut self) {
        while let Some((workload, _)) = self.recorder.pop() {
            self.luma_samples += workload.luma_samples();
            self.timings.iter_mut().for_each(|timing| timing.time(self.first_picture, &workload));
        }
    }

    /// Times a part of the stimulus that was made for `block`. Its pictures are not among [`Self::luma_samples`].
    pub fn add(&mut self, block: &Block, part: &Part) {
        let Some(index) = self.timings.iter().position(|timing| timing.block == block.name) else { return };
        (self.recorder, self.first_picture) = (recorder_for(*block == parse::BLOCK), part.first_picture);
        part.observe(&mut self.recorder);
        let timing = &mut self.timings[index];
        while let Some((workload, _)) = self.recorder.pop() {
            timing.time(part.first_picture, &workload);
        }
        if part.stream.is_none()
            && let Some(cycles) = timing.model.directed_cycles(&part.jobs)
        {
            timing.pictures.push(PictureCycles { picture: part.first_picture, cycles, memory_bytes: 0 });
        }
    }

    /// The cycles of each picture in a block, if that is modelled.
    pub fn pictures(&self, block: &Block) -> Option<&[PictureCycles]> {
        self.timings.iter().find(|timing| timing.block == block.name).map(|timing| &timing.pictures[..])
    }

    /// The cycles of all pictures in a block, if that is modelled.
    pub fn cycles(&self, block: &Block) -> Option<u64> {
        self.pictures(block).map(|pictures| pictures.iter().map(|it| it.cycles).sum())
    }

    /// The bytes that a block reads for all pictures, if it reads memory and is modelled.
    pub fn memory_bytes(&self, block: &Block) -> Option<u64> {
        let pictures = self.pictures(block).filter(|_| block.reads_memory)?;
        Some(pictures.iter().map(|it| it.memory_bytes).sum())
    }

    /// The luma samples of the pictures that were timed.
    pub fn luma_samples(&self) -> u64 {
        self.luma_samples
    }
}
