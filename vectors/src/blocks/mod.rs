//! The blocks: each one's layouts, and how the model's work becomes its jobs.
//!
//! A block is registered here, in `ALL` and in the [`Observer`] of [`Tap`].

use hw266_model::ibc::{DesignError, IbcCommand, IbcConfig, IbcDesign};
use hw266_model::jobs::ciip::CiipJob;
use hw266_model::jobs::intra::IntraJob;
use hw266_model::jobs::palette::PaletteCommand;
use hw266_model::jobs::recon::{BlockJob, CtuJob};
use hw266_model::jobs::refmark::RefmarkCommand;
use hw266_model::jobs::residual::ResidualJob;
use hw266_model::observe::{BufferedPicture, Interest, Observer};
use hw266_model::{Picture, PictureInfo, Poc, View};

use crate::job::Job;
use crate::layout::Block;

pub mod ciip;
mod formats;
pub mod ibc;
pub mod intra;
pub mod palette;
mod raster;
pub mod recon;
pub mod refmark;
pub mod residual;
pub mod string_copy;
pub mod string_match;

pub(crate) static ALL: &[&Block] = &[
    &ciip::BLOCK,
    &ibc::BLOCK,
    &intra::BLOCK,
    &palette::BLOCK,
    &recon::BLOCK,
    &refmark::BLOCK,
    &residual::BLOCK,
    &string_copy::BLOCK,
    &string_match::BLOCK,
];

/// An observer of the decoder that hands the jobs of some blocks to a function.
pub struct Tap<F> {
    blocks: Vec<&'static Block>,
    take: F,
    picture: (u64, Poc),
    residuals: residual::Sequencer,
    recon: recon::Sequencer,
    picture_jobs: fn(&'static Block, &Picture) -> Vec<Job>,
    other_ibc: Option<ibc::Shadow>,
}

impl<F: FnMut(Job)> Tap<F> {
    /// Calls `take` with each job of `blocks`, in decoding order.
    pub fn new(blocks: &[&'static Block], take: F) -> Self {
        Self {
            blocks: blocks.to_vec(),
            take,
            picture: (0, 0),
            residuals: Default::default(),
            recon: Default::default(),
            other_ibc: None,
            picture_jobs: |_, _| Vec::new(),
        }
    }

    /// Also hands over what `jobs` makes of each decoded picture for each block.
    ///
    /// Without this, `string_copy` and `string_match` have no jobs. `hw266_testbench::tap` supplies theirs.
    pub fn with_picture_jobs(self, jobs: fn(&'static Block, &Picture) -> Vec<Job>) -> Self {
        Self { picture_jobs: jobs, ..self }
    }

    /// Takes the expected output of `ibc` from a memory of this design. The stream is still decoded as H.266, so the
    /// commands and the written samples stay the same, and so do the jobs of every other block.
    ///
    /// # Errors
    /// As [`IbcDesign::validate`].
    pub fn with_ibc_design(mut self, design: IbcDesign) -> Result<Self, DesignError> {
        self.other_ibc = (design != IbcDesign::default()).then(|| ibc::Shadow::new(design)).transpose()?;
        Ok(self)
    }

    fn taps(&self, block: &Block) -> bool {
        self.blocks.iter().any(|tapped| tapped.name == block.name)
    }

    /// For the job of a block that is also a part of `recon`.
    fn share(&mut self, job: Job) {
        if self.taps(&recon::BLOCK) {
            self.recon.include(&job);
        }
        if self.taps(job.block) {
            self.hand_over(job);
        }
    }

    fn hand_over(&mut self, mut job: Job) {
        (job.origin.picture, job.origin.poc) = self.picture;
        (self.take)(job);
    }
}

impl<F: FnMut(Job)> Observer for Tap<F> {
    fn wants(&self, interest: Interest) -> bool {
        match interest {
            Interest::Ibc => self.taps(&ibc::BLOCK),
            Interest::Intra => self.taps(&intra::BLOCK),
            Interest::Ciip => self.taps(&ciip::BLOCK),
            Interest::Residual => self.taps(&residual::BLOCK) || self.taps(&recon::BLOCK),
            Interest::Palette => self.taps(&palette::BLOCK) || self.taps(&recon::BLOCK),
            Interest::Recon => self.taps(&recon::BLOCK),
            Interest::Refmark => self.taps(&refmark::BLOCK),
            _ => false,
        }
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.picture = (info.index, info.poc);
        // Each picture loads its own scaling matrices, so that its jobs depend on no earlier ones.
        self.residuals = residual::Sequencer::default();
        self.recon = recon::Sequencer::default();
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        let info = picture.info();
        for mut job in self.blocks.iter().flat_map(|&block| (self.picture_jobs)(block, picture)) {
            // The next picture may have begun.
            (job.origin.picture, job.origin.poc) = (info.index, info.poc);
            (self.take)(job);
        }
    }

    fn recon_ctu(&mut self, work: &CtuJob<'_>) {
        let job = self.recon.ctu(work);
        self.hand_over(job);
    }

    fn recon_block(&mut self, work: &BlockJob<'_>) {
        self.recon.blocks(work).into_iter().for_each(|job| self.hand_over(job));
    }

    fn residual(&mut self, work: &ResidualJob<'_>) {
        self.residuals.jobs(work).for_each(|job| self.share(job));
    }

    fn ibc(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {
        let job = self.other_ibc.as_mut().map_or_else(|| ibc::job(config, command), |other| other.job(config, command));
        self.hand_over(job);
    }

    fn intra(&mut self, job: &IntraJob<'_>, prediction: View<'_>) {
        self.hand_over(intra::job(job, prediction));
    }

    fn ciip(&mut self, job: &CiipJob<'_>, prediction: View<'_>) {
        self.hand_over(ciip::job(job, prediction));
    }

    fn palette(&mut self, command: &PaletteCommand<'_>) {
        self.share(palette::job(command));
    }

    fn refmark(&mut self, command: &RefmarkCommand<'_>) {
        self.hand_over(refmark::job(command));
    }
}
