//! Inter prediction. A job is the start of a P or B slice, or one inter unit.

mod testplan;

use hw266_model::jobs::inter::{InterSlice, InterUnit, ReferenceSamples};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{ChromaFormat, Component, LumaRect, Rect};

use super::monitor::{self, Monitor};
use super::prediction::{
    Command, Refined, SCALE, SCALING_ORIGIN, SubblockVectors, WindowRow, max_prediction_size, push_refined,
    push_vectors, push_window, sbt_flags, transform_block_size,
};
use super::recon::Inter as Prediction;
use super::windows::{Unit, pieces, vpdus};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};

/// The interface of `inter`.
pub static BLOCK: Block = Block {
    name: "inter",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Slice>("slice", Direction::Input),
        Channel::of::<Reference>("reference", Direction::Input),
        Channel::of::<SubblockVectors>("vectors", Direction::Input),
        Channel::of::<WindowRow>("window0", Direction::Input),
        Channel::of::<WindowRow>("window1", Direction::Input),
        Channel::of::<Prediction>("pred", Direction::Output).about(Subject::TransformBlocks),
        Channel::of::<Refined>("refined", Direction::Output).about(Subject::List),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth", "MaxChromaFormatIdc", "PredictionVpdus"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const SLICE: usize = 1;
const REFERENCE: usize = 2;
const VECTORS: usize = 3;
const WINDOW: usize = 4;
const PRED: usize = 6;
const REFINED: usize = 7;

beat! {
    /// What holds throughout each slice.
    struct Slice {
        /// The left column of the picture's scaling window in luma samples.
        scaling_x: i32 = 20 => SCALING_ORIGIN,
        /// Its top row.
        scaling_y: i32 = 20 => SCALING_ORIGIN,
        /// NumRefIdxActive of each list: the beats of `reference`.
        active: [u32; 2] = 4 => Each(0, 15),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// sps_chroma_horizontal_collocated_flag and sps_chroma_vertical_collocated_flag.
        chroma_collocated: [bool; 2] = 1,
        /// luma_log2_weight_denom and ChromaLog2WeightDenom. 0 without a table of weights.
        log2_weight_denom: [u32; 2] = 3 => Each(0, 7),
        /// Zero.
        reserved: Reserved = 1,
    }
}

beat! {
    /// The active entries of list 0, and then those of list 1.
    struct Reference {
        /// The horizontal RefPicScale.
        scale_x: u32 = 16 => SCALE,
        /// The vertical one.
        scale_y: u32 = 16 => SCALE,
        /// The left column of its scaling window in luma samples.
        scaling_x: i32 = 20 => SCALING_ORIGIN,
        /// Its top row.
        scaling_y: i32 = 20 => SCALING_ORIGIN,
        /// RprConstraintsActiveFlag.
        resampled: bool = 1,
        /// Its weights by cIdx. One that is not signalled equals its denominator.
        weights: [i32; 3] = 9 => Magnitudes(-127, 255),
        /// Its offsets by cIdx, at 8 bits.
        offsets: [i32; 3] = 8 => Range(-128, 127),
        /// Zero.
        reserved: Reserved = 4,
    }
}

/// The blocks that `recon` takes a unit's prediction in, in order.
fn transform_blocks(area: LumaRect, format: ChromaFormat, sbt: [bool; 4], max_size: i32) -> Vec<(Component, Rect)> {
    let ((w, h), [_, quad, _, pos]) = (transform_block_size(area, sbt, max_size), sbt);
    let parts: Vec<_> = vpdus(area).flat_map(|vpdu| pieces(vpdu, w, h)).collect();
    // The three quarters that a subblock transform leaves empty are one transform unit.
    let units: Vec<_> =
        if quad { <[_; 2]>::from(parts.split_at(if pos { 3 } else { 1 })).into() } else { parts.chunks(1).collect() };
    let of_unit = |parts: &[LumaRect]| {
        let of_component = |&component| parts.iter().map(move |part| (component, part.in_plane(component, format)));
        format.components().iter().flat_map(of_component).collect::<Vec<_>>()
    };
    units.into_iter().flat_map(of_unit).collect()
}

/// The component and the position of a sample of `pred`, counted from the first of the job with this `command`.
#[doc(hidden)]
pub fn locate(origin: Origin, command: &[u32], mut index: i32) -> Option<(Component, i32, i32)> {
    let flag = |name| BLOCK.channels[CMD].unpack(command).any(|it| it.field.name == name && it.number == 1);
    let sbt = ["sbt", "sbt_quad", "sbt_horizontal", "sbt_pos"].map(flag);
    let blocks = transform_blocks(origin.luma_area(), origin.chroma, sbt, if flag("splits_at_32") { 32 } else { 64 });
    blocks.into_iter().find_map(|(component, block)| {
        let found =
            (index < block.w * block.h).then(|| (component, block.x + index % block.w, block.y + index / block.w));
        index -= block.w * block.h;
        found
    })
}

#[derive(Default)]
struct JobMonitor {
    slice: InterSlice,
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Inter
    }

    fn inter_slice(&mut self, slice: &InterSlice, _: ReferenceSamples<'_>) {
        if slice.references[0].is_empty() {
            return;
        }
        self.slice.clone_from(slice);
        let origin = Origin::new(slice.format.chroma, Component::Y, Rect::default());
        let mut job = Job::new(&BLOCK, origin, Effect::Restart);
        job.push(CMD, &Command::default());
        let parameters = Slice {
            scaling_x: slice.scaling_origin[0],
            scaling_y: slice.scaling_origin[1],
            active: slice.references.each_ref().map(|list| list.len() as u32),
            chroma_format_idc: slice.format.chroma as u32,
            bit_depth: slice.format.bit_depth,
            chroma_collocated: slice.chroma_collocated,
            log2_weight_denom: slice.log2_weight_denominators,
            reserved: Reserved,
        };
        job.push(SLICE, &parameters);
        for reference in slice.references.iter().flatten() {
            let beat = Reference {
                scale_x: reference.scale[0] as u32,
                scale_y: reference.scale[1] as u32,
                scaling_x: reference.scaling_origin[0],
                scaling_y: reference.scaling_origin[1],
                resampled: reference.resampled,
                weights: reference.weights,
                offsets: reference.offsets,
                reserved: Reserved,
            };
            job.push(REFERENCE, &beat);
        }
        self.jobs.push(job);
    }

    fn inter_unit(&mut self, unit: &InterUnit<'_>) {
        let Some(shape) = Unit::of(unit) else { return };
        let format = self.slice.format.chroma;
        let origin = Origin::new(format, Component::Y, unit.area.in_plane(Component::Y, format));
        let mut job = Job::new(&BLOCK, origin, Effect::None);
        job.push(CMD, &Command::new(&self.slice, unit, shape.kind));
        push_vectors((&mut job, VECTORS), (unit, &shape), |job, part| {
            shape.for_each_block(&self.slice, part, |block| {
                for (lane, window) in block.windows.iter().enumerate() {
                    window.iter().for_each(|window| push_window(job, WINDOW + lane, unit, block.chroma, window));
                }
            });
        });
        let max_size = max_prediction_size(&self.slice, unit);
        for (component, block) in transform_blocks(unit.area, format, sbt_flags(unit.sbt), max_size) {
            let whole = unit.area.in_plane(component, format);
            let part = block.moved(-whole.x, -whole.y);
            Prediction::for_each(unit.prediction(component), part, |beat| job.push(PRED, &beat));
        }
        push_refined(&mut job, REFINED, unit);
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
