//! The cycle model's figures for the blocks that have one.

use hw266_model::observe::Observer;
use hw266_sim::{Architecture, Reconstruction, Recorder, Residuals, Workload};
use hw266_vectors::blocks::{recon, residual};
use hw266_vectors::layout::Block;

use crate::report::PictureCycles;
use crate::stimulus::Part;

/// Predicts the cycles of a [`Run`](crate::Run) without stalls. It sees the decoder, and nothing of the RTL.
#[derive(Debug)]
pub struct CycleModel {
    recorder: Recorder,
    idle: (),
    recon: Option<(Reconstruction, Vec<PictureCycles>)>,
    residual: Option<(Residuals, Vec<PictureCycles>)>,
    luma_samples: u64,
    first_picture: u64,
}

impl CycleModel {
    /// Models those of `blocks` that have a model.
    pub fn new(architecture: &Architecture, blocks: &[&Block]) -> Self {
        Self {
            recorder: Recorder::default(),
            idle: (),
            recon: blocks.contains(&&recon::BLOCK).then(|| (Reconstruction::new(architecture), Vec::new())),
            residual: blocks.contains(&&residual::BLOCK).then(|| (Residuals::new(architecture), Vec::new())),
            luma_samples: 0,
            first_picture: 0,
        }
    }

    /// What to show the decoder to. Call [`Self::catch_up`] after each of its events.
    pub fn observer(&mut self) -> &mut dyn Observer {
        if self.recon.is_some() || self.residual.is_some() { &mut self.recorder } else { &mut self.idle }
    }

    /// Another stream begins, whose pictures are numbered from `first_picture` on.
    pub fn begin_stream(&mut self, first_picture: u64) {
        (self.recorder, self.first_picture) = (Recorder::default(), first_picture);
    }

    /// Times the pictures that have been decoded.
    pub fn catch_up(&mut self) {
        while let Some((workload, _)) = self.recorder.pop() {
            self.luma_samples += workload.luma_samples();
            [&recon::BLOCK, &residual::BLOCK].into_iter().for_each(|block| self.time(block, &workload));
        }
    }

    /// Times a part of the stimulus that was made for `block`. Its pictures are not among [`Self::luma_samples`].
    pub fn add(&mut self, block: &Block, part: &Part) {
        if self.pictures(block).is_none() {
            return;
        }
        self.begin_stream(part.first_picture);
        part.observe(&mut self.recorder);
        while let Some((workload, _)) = self.recorder.pop() {
            self.time(block, &workload);
        }
        if let Some((model, pictures)) = self.residual.as_mut().filter(|_| part.stream.is_none()) {
            let cycles = model.run_blocks(part.jobs.iter().filter_map(residual::parameters_of));
            pictures.push(PictureCycles { picture: part.first_picture, cycles });
        }
    }

    fn time(&mut self, block: &Block, workload: &Workload) {
        let picture = self.first_picture + workload.info.index;
        if let Some((model, pictures)) = self.recon.as_mut().filter(|_| *block == recon::BLOCK) {
            pictures.push(PictureCycles { picture, cycles: model.run(workload).iter().sum() });
        }
        if let Some((model, pictures)) = self.residual.as_mut().filter(|_| *block == residual::BLOCK) {
            pictures.push(PictureCycles { picture, cycles: model.run(workload) });
        }
    }

    /// The cycles of each picture in a block, if that is modelled.
    pub fn pictures(&self, block: &Block) -> Option<&[PictureCycles]> {
        match block {
            _ if *block == recon::BLOCK => self.recon.as_ref().map(|(_, pictures)| &pictures[..]),
            _ if *block == residual::BLOCK => self.residual.as_ref().map(|(_, pictures)| &pictures[..]),
            _ => None,
        }
    }

    /// The cycles of all pictures in a block, if that is modelled.
    pub fn cycles(&self, block: &Block) -> Option<u64> {
        self.pictures(block).map(|pictures| pictures.iter().map(|it| it.cycles).sum())
    }

    /// The luma samples of the pictures that were timed.
    pub fn luma_samples(&self) -> u64 {
        self.luma_samples
    }
}
