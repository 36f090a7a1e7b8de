//! Intra prediction. A job is one block.

#[doc(hidden)]
pub mod directed;
pub(super) mod testplan;

use hw266_model::jobs::intra::IntraJob;
use hw266_model::observe::{Interest, Observer};
use hw266_model::{ChromaFormat, Sample, View};

use super::monitor::{self, Monitor};
use super::raster::{for_each_beat, log2};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, beat};

/// The interface of `intra`.
pub static BLOCK: Block = Block {
    name: "intra",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Top>("top", Direction::Input),
        Channel::of::<Left>("left", Direction::Input),
        Channel::of::<LumaTile>("luma", Direction::Input),
        Channel::of::<Prediction>("pred", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const TOP: usize = 1;
const LEFT: usize = 2;
const LUMA: usize = 3;
const PRED: usize = 4;
const LANES: usize = 4;
const TILE_COLUMNS: usize = 2 * LANES + 1;

const INTRA_L_CCLM: u8 = 82;
const INTRA_T_CCLM: u8 = 83;

beat! {
    /// One block to predict.
    struct Command {
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// Log2 of the width in samples of the plane: 2 to 6.
        log2_width: u32 = 3 => Each(2, 6),
        /// Log2 of the height in samples of the plane: 0 to 6.
        log2_height: u32 = 3 => Each(0, 6),
        /// predModeIntra before wide angles: 0 to 66, or 81 to 83 for CCLM. With `mip`, intra_mip_mode.
        mode: u32 = 7 => Among(&[(0, 66), (81, 83)]),
        /// intra_mip_flag.
        mip: bool = 1,
        /// intra_mip_transposed_flag.
        mip_transposed: bool = 1,
        /// BdpcmFlag.
        bdpcm: bool = 1,
        /// refIdx, the reference line: 0 to 2.
        ref_idx: u32 = 2 => Each(0, 2),
        /// The block is a sub-partition.
        isp: bool = 1,
        /// With `isp`, log2 of the coding block's width. Otherwise `log2_width`.
        log2_cb_width: u32 = 3 => Each(2, 6),
        /// With `isp`, log2 of the coding block's height. Otherwise `log2_height`.
        log2_cb_height: u32 = 3 => Each(1, 6),
        /// BitDepth: 8 to 16.
        bit_depth: u32 = 5 => BitDepth,
        /// Available samples above, from the first column on: 0, or the width to refW.
        top_count: u32 = 8 => Magnitudes(4, 128),
        /// Available samples to the left, from the first row on: 0, or the height to refH.
        left_count: u32 = 8 => Magnitudes(4, 128),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// sps_chroma_vertical_collocated_flag. Only CCLM uses it.
        vertical_collocated: bool = 1,
        /// The block is at the top of a CTU. Only CCLM uses it.
        ctu_top: bool = 1,
        /// Zero.
        reserved: Reserved = 12,
    }
}

beat! {
    /// The available samples of the reference line above each block, unfiltered.
    struct Top {
        /// The next 4 samples from left to right.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// The available samples of the reference line to the left of each block, unfiltered.
    struct Left {
        /// The next 4 samples from top to bottom.
        samples: [Sample; LANES] = 16,
    }
}

beat! {
    /// For CCLM, the reconstructed luma under 4 chroma samples of a row.
    struct LumaTile {
        /// The luma row, or the lower of the two in 4:2:0, from the column before the tile on.
        lower: [Sample; TILE_COLUMNS] = 16,
        /// The upper row in 4:2:0.
        upper: [Sample; TILE_COLUMNS] = 16,
    }
}

beat! {
    /// The prediction of each block.
    struct Prediction {
        /// The next 4 samples in raster order.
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
        interest == Interest::Intra
    }

    fn intra(&mut self, work: &IntraJob<'_>, prediction: View<'_>) {
        self.jobs.push(job(work, prediction));
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

/// The job that asks for `prediction`, which the model made of `intra`. Its origin is in picture 0.
///
/// # Panics
/// It may, if [`IntraJob::predict`] refuses `intra`.
pub fn job(intra: &IntraJob<'_>, prediction: View<'_>) -> Job {
    let mut job = Job::new(&BLOCK, Origin::new(intra.chroma, intra.component, intra.area), Effect::None);
    job.push(CMD, &command(intra));
    let corner = if intra.top.is_empty() || intra.left.is_empty() { [&[][..]; 2] } else { intra.corner };
    edge_beats(corner[0], intra.top).for_each(|samples| job.push(TOP, &Top { samples }));
    edge_beats(corner[1], intra.left).for_each(|samples| job.push(LEFT, &Left { samples }));
    if let Some(luma) = intra.luma {
        tile_positions(intra).for_each(|(x, y)| job.push(LUMA, &tile(intra, luma, x, y)));
    }
    let mut beats_left = intra.area.samples() / LANES;
    for_each_beat(prediction, |samples| {
        beats_left -= 1;
        job.push(PRED, &Prediction { samples, last: beats_left == 0, reserved: Reserved });
    });
    job
}

fn command(intra: &IntraJob<'_>) -> Command {
    let (cb_width, cb_height) = intra.partition_of.unwrap_or((intra.area.w, intra.area.h));
    Command {
        c_idx: intra.component.index() as u32,
        log2_width: log2(intra.area.w),
        log2_height: log2(intra.area.h),
        mode: intra.mode.into(),
        mip: intra.mip,
        mip_transposed: intra.mip_transposed,
        bdpcm: intra.bdpcm,
        ref_idx: intra.ref_line.into(),
        isp: intra.partition_of.is_some(),
        log2_cb_width: log2(cb_width),
        log2_cb_height: log2(cb_height),
        bit_depth: intra.bit_depth,
        top_count: intra.top.len() as u32,
        left_count: intra.left.len() as u32,
        chroma_format_idc: intra.chroma as u32,
        vertical_collocated: intra.vertically_collocated,
        ctu_top: intra.at_ctu_top,
        reserved: Reserved,
    }
}

/// The corner ends a beat of its own, so that every beat is aligned as the words of a line buffer are.
fn edge_beats<'a>(corner: &'a [Sample], edge: &'a [Sample]) -> impl Iterator<Item = [Sample; LANES]> + 'a {
    let placed = |samples: &[Sample], lane: usize| {
        let mut beat = [0; LANES];
        beat[lane..][..samples.len()].copy_from_slice(samples);
        beat
    };
    let corner = (!corner.is_empty()).then(|| placed(corner, LANES - corner.len()));
    corner.into_iter().chain(edge.chunks(LANES).map(move |samples| placed(samples, 0)))
}

/// The chroma position of each tile's first sample: the column to the left, the rows above, and the block.
fn tile_positions(intra: &IntraJob<'_>) -> impl Iterator<Item = (i32, i32)> + use<> {
    let (w, h, top_count, left_count) = (intra.area.w, intra.area.h, intra.top.len() as i32, intra.left.len() as i32);
    let (top_length, left_length) = match intra.mode {
        INTRA_T_CCLM => (top_count.min(w + h), 0),
        INTRA_L_CCLM => (w, left_count.min(w + h)),
        _ => (w, left_count.min(h)),
    };
    let needs_row_above = intra.chroma == ChromaFormat::Yuv420 && intra.vertically_collocated && top_count > 0;
    let left = -i32::from(needs_row_above && left_length > 0)..left_length;
    let above = -i32::from(top_count > 0) - i32::from(needs_row_above && !intra.at_ctu_top)..0;
    let row = |length: i32| move |y| (0..length).step_by(LANES).map(move |x| (x, y));
    left.map(|y| (-1, y)).chain(above.flat_map(row(top_length))).chain((0..h).flat_map(row(w)))
}

/// A lane holds zero unless its sample is available to the block.
fn tile(intra: &IntraJob<'_>, luma: View<'_>, x: i32, y: i32) -> LumaTile {
    let (sub_x, sub_y) = intra.chroma.log2_subsampling(intra.component);
    let window = intra.luma_window();
    let end = if x < 0 { 0 } else { (x + LANES as i32) << sub_x };
    let row = |row: i32| {
        std::array::from_fn(|lane| {
            let column = (x << sub_x) - 1 + lane as i32;
            let available = column < end && window.contains(column, row) && !(intra.at_ctu_top && row < -1);
            if available { luma.row((row - window.y) as usize)[(column - window.x) as usize] } else { 0 }
        })
    };
    if sub_y == 0 {
        LumaTile { lower: row(y), upper: [0; TILE_COLUMNS] }
    } else {
        LumaTile { lower: row(2 * y + 1), upper: row(2 * y) }
    }
}
