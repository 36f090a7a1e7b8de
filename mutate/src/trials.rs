//! What a block is tried with: the streams that a plan gives it, and for `ibc` the traffic of its own tests.

use std::cell::RefCell;

use hw266_model::ibc::IbcConfig;
use hw266_model::{Decoder, Options};
use hw266_sim::Architecture;
use hw266_testbench::regress::{Plan, PlannedStream};
use hw266_vectors::Job;
use hw266_vectors::blocks::ibc;
use hw266_vectors::layout::Block;

use crate::{Fallible, ibc_traffic};

const SCENES_OF_A_CONFIG: u32 = 4;

pub struct Trial<'a> {
    pub architecture: &'a Architecture,
    source: Source<'a>,
}

enum Source<'a> {
    Stream(&'a PlannedStream),
    /// It has illegal vectors, which no stream may have.
    IbcTraffic(IbcConfig),
}

pub fn trials_of<'a>(plan: &'a Plan, block: &'static Block) -> Vec<Trial<'a>> {
    let streams =
        plan.runs_of(block).map(|(stream, architecture)| Trial { architecture, source: Source::Stream(stream) });
    let mut trials: Vec<_> = streams.collect();
    if *block == ibc::BLOCK {
        let mut architectures: Vec<_> = trials.iter().map(|trial| trial.architecture).collect();
        architectures.dedup();
        for architecture in architectures {
            trials.extend(ibc_traffic::configs(10).map(|it| Trial { architecture, source: Source::IbcTraffic(it) }));
        }
    }
    trials
}

impl Trial<'_> {
    pub fn name(&self) -> &str {
        match self.source {
            Source::Stream(stream) => stream.name(),
            Source::IbcTraffic(_) => "random IBC traffic",
        }
    }

    pub fn seed(&self) -> u64 {
        match self.source {
            Source::Stream(stream) => stream.seed(),
            Source::IbcTraffic(config) => config.ctb_size as u64 + config.chroma as u64,
        }
    }

    pub fn jobs(&self, block: &'static Block) -> Fallible<Vec<Job>> {
        let (design, jobs) = (self.architecture.ibc_design(), RefCell::new(Vec::new()));
        let take = |job| jobs.borrow_mut().push(job);
        match self.source {
            Source::Stream(stream) => {
                let mut decoder = Decoder::new(stream.open()?, Options::default());
                let mut tap = hw266_testbench::tap(&[block], take).with_ibc_design(design)?;
                while decoder.next_event(&mut tap)?.is_some() {}
            }
            Source::IbcTraffic(config) => ibc_traffic::for_random_scenes(config, SCENES_OF_A_CONFIG, |steps, _| {
                ibc_traffic::play_design(config, design, steps, |command| take(ibc::job(config, command)));
                Ok(())
            }),
        }
        Ok(jobs.into_inner())
    }
}
