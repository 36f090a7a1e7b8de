//! The blend of combined inter and intra prediction. A job is one component of a coding unit.

mod testplan;

use hw266_model::jobs::ciip::CiipJob;
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Sample, View};

use super::monitor::{self, Monitor};
use super::raster::{for_each_beat, log2};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, beat};

/// The interface of `ciip`.
pub static BLOCK: Block = Block {
    name: "ciip",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Inter>("inter", Direction::Input),
        Channel::of::<Intra>("intra", Direction::Input),
        Channel::of::<Prediction>("pred", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const INTER: usize = 1;
const INTRA: usize = 2;
const PRED: usize = 3;
const LANES: usize = 4;

beat! {
    /// One component of a CIIP coding unit.
    struct Command {
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// Log2 of the coding unit's width in luma samples, for chroma too: 2 to 6.
        log2_cb_width: u32 = 3 => Each(2, 6),
        /// Log2 of its height in luma samples: 2 to 6.
        log2_cb_height: u32 = 3 => Each(2, 6),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 16.
        bit_depth: u32 = 5 => BitDepth,
        /// The unit to the left of the bottom row is available and intra.
        left_is_intra: bool = 1,
        /// The unit above the right column is available and intra.
        above_is_intra: bool = 1,
        /// Zero.
        reserved: Reserved = 15,
    }
}

beat! {
    /// The inter prediction of each block, after luma mapping.
    struct Inter {
        /// The next 4 samples in raster order: two rows of a block that is 2 wide.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// The planar prediction of each block that is at least 4 wide.
    struct Intra {
        /// The next 4 samples in raster order.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// The combined prediction of each block.
    struct Prediction {
        /// The next 4 samples in raster order: two rows of a block that is 2 wide.
        samples: [Sample; LANES] = 16,
        /// The block's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 7,
    }
}

#[derive(Default)]
struct JobMonitor {
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Ciip
    }

    fn ciip(&mut self, work: &CiipJob<'_>, prediction: View<'_>) {
        self.jobs.push(job(work, prediction));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// The job that asks for `prediction`, which the model made of `ciip`. Its origin is in picture 0.
///
/// # Panics
/// If a side of the unit is not a power of two, as that of every coding unit is.
pub fn job(ciip: &CiipJob<'_>, prediction: View<'_>) -> Job {
    let mut job = Job::new(&BLOCK, Origin::new(ciip.chroma, ciip.component, ciip.area()), Effect::None);
    let command = Command {
        c_idx: ciip.component.index() as u32,
        log2_cb_width: log2(ciip.unit.w),
        log2_cb_height: log2(ciip.unit.h),
        chroma_format_idc: ciip.chroma as u32,
        bit_depth: ciip.bit_depth,
        left_is_intra: ciip.left_is_intra,
        above_is_intra: ciip.above_is_intra,
        reserved: Reserved,
    };
    job.push(CMD, &command);
    for_each_beat(ciip.inter, |samples| job.push(INTER, &Inter { samples }));
    if let Some(intra) = ciip.intra {
        for_each_beat(intra, |samples| job.push(INTRA, &Intra { samples }));
    }
    let mut beats_left = ciip.area().samples() / LANES;
    for_each_beat(prediction, |samples| {
        beats_left -= 1;
        job.push(PRED, &Prediction { samples, last: beats_left == 0, reserved: Reserved });
    });
    job
}
