//! Deblocking. A job is the edges of one coding tree block in one direction.

mod edges;
pub(super) mod testplan;

use hw266_model::jobs::filters::{BlockData, DeblockJob, FilterPicture};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Component, LumaRect, Mv};

use super::cells::{FilteredCell, SIDE, Window, by_columns, by_rows, virtual_lines};
use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};

/// The interface of `deblock`.
pub static BLOCK: Block = Block {
    name: "deblock",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Ladf>("ladf", Direction::Input),
        Channel::of::<Window>("window", Direction::Input),
        Channel::of::<Blocks>("block", Direction::Input),
        Channel::of::<Motion>("motion", Direction::Input),
        Channel::of::<FilteredCell>("filtered", Direction::Output).about(Subject::Cells),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const LADF: usize = 1;
const WINDOW: usize = 2;
const BLOCKS: usize = 3;
const MOTION: usize = 4;
const FILTERED: usize = 5;

beat! {
    /// The edges of one coding tree block in one direction.
    struct Command {
        /// The CTU's left column in luma samples, for chroma too.
        x: u32 = 16 => Column(32),
        /// Its top row.
        y: u32 = 16 => Row(32),
        /// Its width inside the picture in luma samples, over 8: 1 to 16.
        width_div8: u32 = 5 => Each(1, 16),
        /// Its height, likewise.
        height_div8: u32 = 5 => Each(1, 16),
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// The edges are vertical.
        vertical: bool = 1,
        /// Bit i: a boundary that is not filtered across lies 8 i luma samples into the CTU.
        boundaries: u32 = 16 => Flags(16),
        /// The slice's beta_offset_div2 of the component.
        beta_offset_div2: i32 = 5 => Each(-12, 12),
        /// Its tc_offset_div2.
        tc_offset_div2: i32 = 5 => Each(-12, 12),
        /// Zero.
        reserved: Reserved = 18,
    }
}

beat! {
    /// The intervals of luma-adaptive deblocking.
    pub(super) struct Ladf {
        /// SpsLadfIntervalLowerBound, from index 1. 65535 for an interval that does not exist.
        bounds: [u32; 4] = 16 => Magnitudes(1, 255),
        /// The QP offset of each interval, the lowest first. 0 for one that does not exist.
        qp_offsets: [i32; 5] = 8 => Range(-63, 63),
    }
}

beat! {
    /// The blocks of each cell. Lane 1 is for its last two lines, if they have luma of their own, and else repeats lane 0.
    struct Blocks {
        /// CuPredMode: 0 intra, 1 inter, 2 IBC, 3 palette.
        mode: [u32; 2] = 2 => Each(0, 3),
        /// ciip_flag.
        ciip: [bool; 2] = 1,
        /// BdpcmFlag of the component.
        bdpcm: [bool; 2] = 1,
        /// The unit is affine or uses SbTMVP.
        subblocks: [bool; 2] = 1,
        /// The transform block has a residual, its own or a joint one.
        coded: [bool; 2] = 1,
        /// Its QP, without QpBdOffset.
        qp: [i32; 2] = 8 => Each(-12, 63),
        /// Its size across the edges, in units of 4 luma samples.
        tb_size: [u32; 2] = 5 => Among(&[(1, 4), (6, 6), (8, 8), (12, 12), (16, 16)]),
        /// How many such units of it lie before this one.
        tb_offset: [u32; 2] = 4 => Each(0, 15),
        /// The same of the coding unit.
        cb_offset: [u32; 2] = 5 => Each(0, 31),
    }
}

beat! {
    /// The motion of 4x4 luma samples before DMVR, by list. A block vector is in list 0. What is not used is 0.
    pub(super) struct Motion {
        /// The list is used.
        used: [bool; 2] = 1,
        /// A number for its reference picture, which no other one has throughout the current picture.
        picture: [u32; 2] = 4 => Magnitudes(0, 15),
        /// The vector to the right, in sixteenths of a sample.
        mv_x: [i32; 2] = 18 => Magnitudes(-131_072, 131_071),
        /// The vector down.
        mv_y: [i32; 2] = 18 => Magnitudes(-131_072, 131_071),
        /// Zero.
        reserved: Reserved = 6,
    }
}

impl From<&FilterPicture<'_>> for Ladf {
    fn from(picture: &FilterPicture<'_>) -> Self {
        Self {
            bounds: std::array::from_fn(|i| picture.ladf.get(i + 1).map_or(u16::MAX.into(), |it| it.0 as u32)),
            qp_offsets: std::array::from_fn(|i| picture.ladf.get(i).map_or(0, |it| it.1)),
        }
    }
}

impl From<[Option<(u8, Mv)>; 2]> for Motion {
    fn from(motion: [Option<(u8, Mv)>; 2]) -> Self {
        let lists = motion.map(|list| list.unwrap_or((0, Mv::default())));
        Self {
            used: motion.map(|list| list.is_some()),
            picture: lists.map(|(picture, _)| picture.into()),
            mv_x: lists.map(|(_, mv)| mv.x),
            mv_y: lists.map(|(_, mv)| mv.y),
            reserved: Reserved,
        }
    }
}

#[derive(Default)]
struct JobMonitor {
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Deblock
    }

    fn deblock(&mut self, picture: &FilterPicture<'_>, work: &DeblockJob<'_>) {
        let (component, window) = (work.component, work.window);
        let mut job = Job::new(&BLOCK, Origin::new(picture.format.chroma, component, work.block), Effect::None);
        job.push(CMD, &command(picture, work));
        job.push(LADF, &Ladf::from(picture));
        let cells: Vec<_> = if work.vertical { by_rows(window).collect() } else { by_columns(window).collect() };
        for (x, y) in cells {
            job.push(WINDOW, &Window::at(work.input, (x - window.x, y - window.y)));
            job.push(FILTERED, &FilteredCell::of(window, (x, y), work.output, (window.x, window.y)));
            let places = luma_under(picture, work, (x, y));
            let lanes = places.map(|(x, y)| picture.block_at(component, x, y));
            job.push(BLOCKS, &blocks(lanes, places[0], work.vertical));
            if component == Component::Y {
                job.push(MOTION, &Motion::from(lanes[0].motion));
            }
        }
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

fn command(picture: &FilterPicture<'_>, work: &DeblockJob<'_>) -> Command {
    let (format, c_idx) = (picture.format, work.component.index());
    let area = work.block.in_luma(work.component, format.chroma);
    let (ctu, [columns, rows]) = (picture.ctu_at(area.x, area.y), picture.virtual_boundaries);
    let virtual_boundaries = match work.vertical {
        true => virtual_lines(columns, area.x, area.right()),
        false => virtual_lines(rows, area.y, area.bottom()),
    };
    Command {
        x: area.x as u32,
        y: area.y as u32,
        width_div8: area.w as u32 / 8,
        height_div8: area.h as u32 / 8,
        c_idx: c_idx as u32,
        chroma_format_idc: format.chroma as u32,
        bit_depth: format.bit_depth,
        vertical: work.vertical,
        boundaries: virtual_boundaries | u32::from(work.skips_first_edge),
        beta_offset_div2: ctu.beta_offsets_div2[c_idx],
        tc_offset_div2: ctu.tc_offsets_div2[c_idx],
        reserved: Reserved,
    }
}

/// The luma positions of the two lanes of a cell. A subsampled cell takes the half next to the grid of 8.
fn luma_under(picture: &FilterPicture<'_>, work: &DeblockJob<'_>, (x, y): (i32, i32)) -> [(i32, i32); 2] {
    let (halved_x, halved_y) = picture.format.chroma.log2_subsampling(work.component);
    let across = |at: i32, halved: u32| (at << halved) + (at & SIDE) * halved as i32;
    let along = |at: i32, halved: u32, lane: i32| (at << halved) + lane * SIDE * halved as i32;
    [0, 1].map(|lane| match work.vertical {
        true => (across(x, halved_x), along(y, halved_y, lane)),
        false => (along(x, halved_x, lane), across(y, halved_y)),
    })
}

fn blocks(lanes: [BlockData; 2], (x, y): (i32, i32), vertical: bool) -> Blocks {
    let size = |area: LumaRect| (if vertical { area.w } else { area.h } / SIDE) as u32;
    let offset = |area: LumaRect| (if vertical { x - area.x } else { y - area.y } / SIDE) as u32;
    Blocks {
        mode: lanes.map(|it| it.mode as u32),
        ciip: lanes.map(|it| it.ciip),
        bdpcm: lanes.map(|it| it.bdpcm),
        subblocks: lanes.map(|it| it.has_subblocks),
        coded: lanes.map(|it| it.coded),
        qp: lanes.map(|it| it.qp),
        tb_size: lanes.map(|it| size(it.transform)),
        tb_offset: lanes.map(|it| offset(it.transform)),
        cb_offset: lanes.map(|it| offset(it.unit)),
    }
}
