//! The reference memory of intra block copy. A job is one command.

#[doc(hidden)]
pub mod directed;
mod testplan;

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcDesign, IbcMemory, Region};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{BlockVector, Component, Rect, Sample, View};

use super::monitor::Monitor;
use super::raster::{for_each_beat, log2};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, FieldType, Kind, Reserved, beat};

/// The interface of `ibc`.
pub static BLOCK: Block = Block {
    name: "ibc",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Reconstruction>("recon", Direction::Input),
        Channel::of::<Prediction>("pred", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth", "MaxChromaFormatIdc", "StoredBitDepth", "Invalidation"],
    monitor,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const RECON: usize = 1;
const PRED: usize = 2;
const LANES: usize = 4;

#[derive(Clone, Copy, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Operation {
    Reset,
    Invalidate,
    Write,
    Read,
}

impl FieldType for Operation {
    const KIND: Kind = Kind::Choice(<Self as strum::VariantNames>::VARIANTS);
    fn lane(&self, _: usize) -> u32 {
        *self as u32
    }
}

beat! {
    /// One operation on the memory, in decoding order.
    struct Command {
        /// The operation.
        op: Operation = 3,
        /// cIdx: 0 Y, 1 Cb, 2 Cr. 0 for reset and invalidate.
        c_idx: u32 = 2 => Each(0, 2),
        /// Log2 of the width in samples of the plane. 0 for reset.
        log2_width: u32 = 3 => Each(1, 7),
        /// Log2 of the height in samples of the plane. 0 for reset.
        log2_height: u32 = 3 => Each(1, 7),
        /// CtbLog2SizeY: 5 to 7. It changes only at a reset.
        ctb_log2_size: u32 = 3 => Each(5, 7),
        /// sps_chroma_format_idc. It changes only at a reset.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// Left column in the picture's plane. 0 for reset.
        x: u32 = 16 => Column(4),
        /// Top row in the picture's plane. 0 for reset.
        y: u32 = 16 => Row(4),
        /// Vector to the right in luma samples, for chroma too. 0 except for read.
        bv_x: i32 = 16 => Range(-8192, 8191),
        /// Vector down in luma samples, for chroma too. 0 except for read.
        bv_y: i32 = 16 => Range(-8192, 8191),
        /// BitDepth: 8 to 16. It changes only at a reset.
        bit_depth: u32 = 5 => BitDepth,
        /// Zero.
        reserved: Reserved = 11,
    }
}

beat! {
    /// The reconstructed block of each write.
    struct Reconstruction {
        /// The next 4 samples in raster order: two rows of a block that is 2 wide.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// The predicted block of each read.
    struct Prediction {
        /// The next 4 samples in raster order; mid-grey if the vector is illegal.
        samples: [Sample; LANES] = 16 => RoundedSample(16),
        /// The vector is illegal. It is the same in every beat of a block.
        illegal: bool = 1,
        /// The block's last beat.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 6,
    }
}

fn monitor(design: IbcDesign) -> Option<Box<dyn Monitor>> {
    let shadow = (design != IbcDesign::default()).then_some(Shadow { design, memory: None });
    Some(Box::new(JobMonitor { shadow, jobs: Vec::new() }))
}

struct JobMonitor {
    shadow: Option<Shadow>,
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Ibc
    }

    fn ibc(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {
        self.jobs.push(self.shadow.as_mut().map_or_else(|| job(config, command), |shadow| shadow.job(config, command)));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// A memory of another design than the decoder's own, which is given the same commands and answers them itself.
struct Shadow {
    design: IbcDesign,
    memory: Option<IbcMemory>,
}

impl Shadow {
    pub fn job(&mut self, config: IbcConfig, command: &IbcCommand<'_>) -> Job {
        self.memory.take_if(|memory| memory.config() != config);
        let memory =
            self.memory.get_or_insert_with(|| IbcMemory::with_design(config, self.design).expect("it was validated"));
        match *command {
            IbcCommand::Reset => memory.begin(Region::CtuRow),
            IbcCommand::Invalidate(vpdus) => memory.invalidate(vpdus),
            IbcCommand::Write(component, area, block) => memory.write(component, area, block),
            IbcCommand::Read(component, area, vector, _) => {
                let mut samples = vec![0; area.samples()];
                let verdict = memory.read(component, area, vector, &mut samples);
                let prediction = verdict.map(|()| View::packed(&samples, area.w as usize, area.h as usize));
                return job(config, &IbcCommand::Read(component, area, vector, prediction));
            }
            _ => {}
        }
        job(config, command)
    }
}

/// The job that makes the block do what the model did. Its origin is in picture 0.
///
/// # Panics
/// If a side of the command's block is not a power of two, as that of every coding block is.
pub fn job(config: IbcConfig, command: &IbcCommand<'_>) -> Job {
    let begin = |op, effect, component: Component, area: Rect, vector: BlockVector| {
        let mut job = Job::new(&BLOCK, Origin::new(config.chroma, component, area), effect);
        let command = Command {
            op,
            c_idx: component.index() as u32,
            log2_width: log2(area.w),
            log2_height: log2(area.h),
            ctb_log2_size: log2(config.ctb_size),
            chroma_format_idc: config.chroma as u32,
            x: area.x as u32,
            y: area.y as u32,
            bv_x: vector.x,
            bv_y: vector.y,
            bit_depth: config.bit_depth,
            reserved: Reserved,
        };
        job.push(CMD, &command);
        job
    };
    let still = BlockVector::default();
    match *command {
        IbcCommand::Reset => begin(Operation::Reset, Effect::Restart, Component::Y, Rect::default(), still),
        IbcCommand::Invalidate(vpdus) => {
            let area = vpdus.in_plane(Component::Y, config.chroma);
            begin(Operation::Invalidate, Effect::Update, Component::Y, area, still)
        }
        IbcCommand::Write(component, area, block) => {
            let mut job = begin(Operation::Write, Effect::Update, component, area, still);
            for_each_beat(block, |samples| job.push(RECON, &Reconstruction { samples }));
            job
        }
        IbcCommand::Read(component, area, vector, prediction) => {
            let mut job = begin(Operation::Read, Effect::None, component, area, vector);
            let (beats, illegal) = (area.samples() / LANES, prediction.is_err());
            let mut beats_left = beats;
            let mut expect = |samples| {
                beats_left -= 1;
                job.push(PRED, &Prediction { samples, illegal, last: beats_left == 0, reserved: Reserved });
            };
            match prediction {
                Ok(block) => for_each_beat(block, expect),
                Err(_) => (0..beats).for_each(|_| expect([1 << (config.bit_depth - 1); LANES])),
            }
            job
        }
        _ => unreachable!("the model has an IBC command that has no layout"),
    }
}
