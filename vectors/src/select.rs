//! Choosing the jobs of some pictures or of a region, with everything that they depend on.

use std::ops::RangeInclusive;

use hw266_model::LumaRect;

use crate::job::{Effect, Job};

/// Which outputs to check. The default is all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Only those of these pictures, counted from 0 in decoding order.
    pub pictures: Option<RangeInclusive<u64>>,
    /// Only those of blocks that overlap these luma samples.
    pub region: Option<LumaRect>,
}

impl Selection {
    fn wants(&self, job: &Job) -> bool {
        let area = job.origin.luma_area();
        let overlaps = |region: LumaRect| {
            area.x < region.right() && region.x < area.right() && area.y < region.bottom() && region.y < area.bottom()
        };
        job.samples() > 0
            && self.pictures.as_ref().is_none_or(|pictures| pictures.contains(&job.origin.picture))
            && self.region.is_none_or(overlaps)
    }
}

/// Passes the selected jobs of one block, each after the jobs that filled the block's memory for it.
///
/// It holds back the updates since the last [`Effect::Restart`], and no more.
#[derive(Debug)]
pub(crate) struct Filter {
    selection: Selection,
    held: Vec<Job>,
}

impl Filter {
    pub fn new(selection: Selection) -> Self {
        Self { selection, held: Vec::new() }
    }

    /// The jobs that are due now that `job` has come.
    pub fn admit(&mut self, job: Job) -> impl Iterator<Item = Job> {
        if job.effect == Effect::Restart {
            self.held.clear();
        }
        let due = self.selection == Selection::default() || self.selection.wants(&job);
        if due || job.effect != Effect::None {
            self.held.push(job);
        }
        self.held.drain(..if due { self.held.len() } else { 0 })
    }
}
