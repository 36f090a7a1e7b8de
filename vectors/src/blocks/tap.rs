//! The jobs of several blocks from one decoder.

use hw266_model::ibc::{DesignError, IbcDesign};
use hw266_model::observe::{BufferedPicture, Interest, Observer, ObserverGroup};
use hw266_model::{Picture, PictureInfo, Poc};

use super::monitor::Monitor;
use crate::job::Job;
use crate::layout::Block;

/// An [`Observer`] of the decoder that hands the jobs of some blocks to a function.
pub struct Tap<F> {
    monitors: Vec<Box<dyn Monitor>>,
    pictures: Pictures,
    take: F,
}

/// Knows the current picture, and makes the jobs that come from decoded ones.
struct Pictures {
    blocks: Vec<&'static Block>,
    current: (u64, Poc),
    make_jobs: fn(&'static Block, &Picture) -> Vec<Job>,
    jobs: Vec<Job>,
}

impl<F: FnMut(Job)> Tap<F> {
    /// Calls `take` with each job of `blocks`, in decoding order.
    pub fn new(blocks: &[&'static Block], take: F) -> Self {
        let pictures =
            Pictures { blocks: blocks.to_vec(), current: (0, 0), make_jobs: |_, _| Vec::new(), jobs: Vec::new() };
        Self { monitors: monitors(blocks, IbcDesign::default()), pictures, take }
    }

    /// Also hands over what `jobs` makes of each decoded picture for each block.
    ///
    /// Without this, `string_copy` and `string_match` have no jobs. `hw266_testbench::tap` supplies theirs.
    pub fn with_picture_jobs(mut self, jobs: fn(&'static Block, &Picture) -> Vec<Job>) -> Self {
        self.pictures.make_jobs = jobs;
        self
    }

    /// Takes the expected output of `ibc` from a memory of this design. The stream is still decoded as H.266, so the
    /// commands and the written samples stay the same, and so do the jobs of every other block.
    ///
    /// # Errors
    /// As [`IbcDesign::validate`].
    pub fn with_ibc_design(self, design: IbcDesign) -> Result<Self, DesignError> {
        design.validate()?;
        Ok(Self { monitors: monitors(&self.pictures.blocks, design), ..self })
    }
}

/// A block that is named twice gets one.
fn monitors(blocks: &[&Block], ibc: IbcDesign) -> Vec<Box<dyn Monitor>> {
    Block::all().iter().filter(|block| blocks.contains(block)).filter_map(|block| (block.monitor)(ibc)).collect()
}

impl<F: FnMut(Job)> ObserverGroup for Tap<F> {
    fn any_wants(&self, interest: Interest) -> bool {
        self.monitors.iter().any(|monitor| monitor.wants(interest))
    }

    fn for_each_observer(&mut self, mut call: impl FnMut(&mut dyn Observer)) {
        call(&mut self.pictures);
        self.pictures.jobs.drain(..).for_each(&mut self.take);
        for monitor in &mut self.monitors {
            call(&mut **monitor);
            for mut job in monitor.jobs().drain(..) {
                (job.origin.picture, job.origin.poc) = self.pictures.current;
                (self.take)(job);
            }
        }
    }
}

impl Observer for Pictures {
    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.current = (info.index, info.poc);
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        let info = picture.info();
        for mut job in self.blocks.iter().flat_map(|&block| (self.make_jobs)(block, picture)) {
            // The next picture may have begun.
            (job.origin.picture, job.origin.poc) = (info.index, info.poc);
            self.jobs.push(job);
        }
    }
}
