//! The inverse luma mapping and the three loop filters. A job is one VPDU, or one CTU of 32.

mod testplan;

use std::collections::VecDeque;

use hw266_model::jobs::filters::{BlockData, CtuFilters, FilterPicture, FilterStages, Mode};
use hw266_model::jobs::recon::BlockJob;
use hw266_model::observe::{BufferedPicture, Interest, Observer};
use hw266_model::{ChromaFormat, Component, LumaRect, PictureInfo, Rect};

use super::cells::{FilteredRow, SIDE, by_rows};
use super::monitor::{self, Monitor};
use super::raster::log2;
use super::recon::{Reconstruction, commanded_parts};
use super::{alf, deblock, sao};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};

/// The interface of `filter`.
pub static BLOCK: Block = Block {
    name: "filter",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Picture>("picture", Direction::Input),
        Channel::of::<deblock::Ladf>("ladf", Direction::Input),
        Channel::of::<LmcsBin>("lmcs", Direction::Input),
        Channel::of::<alf::Filter>("aps", Direction::Input),
        Channel::of::<Ctu>("ctu", Direction::Input),
        Channel::of::<sao::Parameters>("sao", Direction::Input),
        Channel::of::<alf::Selection>("alf", Direction::Input),
        Channel::of::<TransformBlock>("block", Direction::Input),
        Channel::of::<deblock::Motion>("motion", Direction::Input),
        Channel::of::<Reconstruction>("rec", Direction::Input),
        Channel::of::<FilteredRow>("filtered", Direction::Output).about(Subject::Cells),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth", "MaxChromaFormatIdc", "MaxWidth", "MaxTiledHeight"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const PICTURE: usize = 1;
const LADF: usize = 2;
const LMCS: usize = 3;
const APS: usize = 4;
const CTU: usize = 5;
const SAO: usize = 6;
const ALF: usize = 7;
const BLOCKS: usize = 8;
const MOTION: usize = 9;
const REC: usize = 10;
const FILTERED: usize = 11;

/// The luma columns that wait for the VPDU to the right, and the rows that wait for the one below in the same CTU.
const DELAY: i32 = 16;
/// The rows below the virtual boundary of ALF, which wait for the next CTU: of luma, and of chroma.
const ROWS_BELOW_BOUNDARY: [i32; 2] = [4, 2];

beat! {
    /// Each VPDU, or CTU of 32, in decoding order.
    pub(super) struct Command {
        /// Its left column in luma samples.
        x: u32 = 16 => Column(32),
        /// Its top row.
        y: u32 = 16 => Row(32),
    }
}

beat! {
    /// What holds throughout each picture.
    struct Picture {
        /// Its width in luma samples.
        width: u32 = 16 => Width,
        /// Its height.
        height: u32 = 16 => Height,
        /// VirtualBoundaryPosX, or 0 for one that does not exist.
        virtual_x: [u32; 3] = 16 => Column(8),
        /// VirtualBoundaryPosY, likewise.
        virtual_y: [u32; 3] = 16 => Row(8),
        /// CtbLog2SizeY: 5 to 7.
        ctb_log2_size: u32 = 3 => Each(5, 7),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// pps_loop_filter_across_tiles_enabled_flag.
        across_tiles: bool = 1,
        /// pps_loop_filter_across_slices_enabled_flag.
        across_slices: bool = 1,
        /// A luma mapping comes on `lmcs`.
        loads_lmcs: bool = 1,
        /// The beats of `aps` to load: all filters that its CTUs use.
        filters: u32 = 9 => Magnitudes(0, 328),
        /// Zero.
        reserved: Reserved = 10,
    }
}

beat! {
    /// The 16 bins of each luma mapping, the lowest first.
    struct LmcsBin {
        /// LmcsPivot.
        pivot: u32 = 16 => Magnitudes(16, 255),
        /// InvScaleCoeff.
        inverse_scale: u32 = 16 => Magnitudes(256, 16_383),
    }
}

beat! {
    /// What each CTU has from its slice.
    struct Ctu {
        /// The index of its slice in the picture.
        slice: u32 = 10 => Magnitudes(0, 31),
        /// That of its tile.
        tile: u32 = 10 => Magnitudes(0, 31),
        /// That of its subpicture.
        subpicture: u32 = 10 => Magnitudes(0, 7),
        /// sps_loop_filter_across_subpic_enabled_flag of that subpicture.
        across_subpicture: bool = 1,
        /// sh_lmcs_used_flag.
        maps_luma: bool = 1,
        /// sh_deblocking_filter_disabled_flag.
        deblocking_disabled: bool = 1,
        /// The slice's beta_offset_div2, by cIdx.
        beta_offset_div2: [i32; 3] = 5 => Each(-12, 12),
        /// Its tc_offset_div2.
        tc_offset_div2: [i32; 3] = 5 => Each(-12, 12),
        /// Zero.
        reserved: Reserved = 1,
    }
}

beat! {
    /// Each block that `recon` gives. Positions count from the corner of the CTU.
    pub(super) struct TransformBlock {
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// Its left column in samples of the plane.
        x: u32 = 7 => Magnitudes(0, 127),
        /// Its top row.
        y: u32 = 7 => Magnitudes(0, 127),
        /// Log2 of its width in samples of the plane: 0 to 6.
        log2_width: u32 = 3 => Each(0, 6),
        /// Log2 of its height, likewise.
        log2_height: u32 = 3 => Each(0, 6),
        /// The left column of the transform block that it is, or is part of, in units of 4 luma samples.
        tb_x: u32 = 5 => Each(0, 31),
        /// Its top row.
        tb_y: u32 = 5 => Each(0, 31),
        /// Its width in the same units. Sub-partitions thinner than 4 count as one block.
        tb_width: u32 = 5 => Among(&[(1, 4), (6, 6), (8, 8), (12, 12), (16, 16)]),
        /// Its height.
        tb_height: u32 = 5 => Among(&[(1, 4), (6, 6), (8, 8), (12, 12), (16, 16)]),
        /// The left column of the coding unit in the same units.
        cb_x: u32 = 5 => Each(0, 31),
        /// Its top row.
        cb_y: u32 = 5 => Each(0, 31),
        /// CuPredMode: 0 intra, 1 inter, 2 IBC, 3 palette.
        mode: u32 = 2 => Each(0, 3),
        /// ciip_flag.
        ciip: bool = 1,
        /// BdpcmFlag of the component.
        bdpcm: bool = 1,
        /// The unit is affine or uses SbTMVP.
        subblocks: bool = 1,
        /// The transform block has a residual, its own or a joint one.
        coded: bool = 1,
        /// Its QP, without QpBdOffset.
        qp: i32 = 8 => Each(-12, 63),
        /// Zero.
        reserved: Reserved = 6,
    }
}

impl Command {
    pub fn new(x: i32, y: i32) -> Self {
        Self { x: x as u32, y: y as u32 }
    }
}

impl TransformBlock {
    pub fn new((ctu, chroma): (LumaRect, ChromaFormat), component: Component, area: Rect, data: &BlockData) -> Self {
        let (corner, BlockData { transform, unit, .. }) = (ctu.in_plane(component, chroma), data);
        let units = |samples: i32| (samples / SIDE) as u32;
        Self {
            c_idx: component.index() as u32,
            x: (area.x - corner.x) as u32,
            y: (area.y - corner.y) as u32,
            log2_width: log2(area.w),
            log2_height: log2(area.h),
            tb_x: units(transform.x - ctu.x),
            tb_y: units(transform.y - ctu.y),
            tb_width: units(transform.w),
            tb_height: units(transform.h),
            cb_x: units(unit.x - ctu.x),
            cb_y: units(unit.y - ctu.y),
            mode: data.mode as u32,
            ciip: data.ciip,
            bdpcm: data.bdpcm,
            subblocks: data.has_subblocks,
            coded: data.coded,
            qp: data.qp,
            reserved: Reserved,
        }
    }
}

#[derive(Default)]
struct JobMonitor {
    /// The blocks that `recon` gives for the current picture, and that no job has yet.
    blocks: VecDeque<(Component, Rect)>,
    jobs: Vec<Job>,
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Recon | Interest::FilteredVpdus)
    }

    fn picture(&mut self, _: &PictureInfo, _: &[BufferedPicture]) {
        self.blocks.clear();
    }

    fn recon_block(&mut self, work: &BlockJob<'_>) {
        let parts = commanded_parts(work.area).map(|part| part.moved(work.area.x, work.area.y));
        self.blocks.extend(parts.map(|part| (work.component, part)));
    }

    fn filtered_vpdu(&mut self, picture: &FilterPicture<'_>, stages: &FilterStages<'_>, vpdu: LumaRect) {
        let (chroma, ctu) = (picture.format.chroma, picture.ctu_at(vpdu.x, vpdu.y));
        let begins_picture = (vpdu.x, vpdu.y) == (0, 0);
        let origin = Origin::new(chroma, Component::Y, vpdu.in_plane(Component::Y, chroma));
        let mut job = Job::new(&BLOCK, origin, if begins_picture { Effect::Restart } else { Effect::Update });
        job.push(CMD, &Command::new(vpdu.x, vpdu.y));
        if begins_picture {
            push_picture(&mut job, picture);
        }
        if (vpdu.x, vpdu.y) == (ctu.area.x, ctu.area.y) {
            push_ctu(&mut job, ctu);
        }
        while let Some(&(component, area)) = self.blocks.front() {
            let luma = area.in_luma(component, chroma);
            if !vpdu.contains(luma.x, luma.y) {
                break;
            }
            self.blocks.pop_front();
            push_block(&mut job, picture, component, area);
            Reconstruction::for_each(stages.reconstructed[component.index()], area, |beat| job.push(REC, &beat));
        }
        let areas: Vec<_> = chroma.components().iter().map(|&it| finished_area(picture, vpdu, it)).collect();
        FilteredRow::of_planes(&stages.filtered, &areas, |row| job.push(FILTERED, &row));
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}

fn push_picture(job: &mut Job, picture: &FilterPicture<'_>) {
    let [virtual_x, virtual_y] = picture
        .virtual_boundaries
        .map(|positions| std::array::from_fn(|i| positions.get(i).map_or(0, |&it| it as u32)));
    let parameters = Picture {
        width: picture.format.width as u32,
        height: picture.format.height as u32,
        virtual_x,
        virtual_y,
        ctb_log2_size: log2(picture.ctb_size),
        chroma_format_idc: picture.format.chroma as u32,
        bit_depth: picture.format.bit_depth,
        across_tiles: picture.filters_across_tiles,
        across_slices: picture.filters_across_slices,
        loads_lmcs: picture.inverse_lmcs.is_some(),
        filters: picture.alf_filters.len() as u32,
        reserved: Reserved,
    };
    job.push(PICTURE, &parameters);
    job.push(LADF, &deblock::Ladf::from(picture));
    for (pivot, inverse_scale) in picture.inverse_lmcs.into_iter().flatten() {
        job.push(LMCS, &LmcsBin { pivot, inverse_scale });
    }
    picture.alf_filters.iter().for_each(|filter| job.push(APS, &alf::Filter::from(filter)));
}

fn push_ctu(job: &mut Job, ctu: &CtuFilters) {
    let parameters = Ctu {
        slice: ctu.slice,
        tile: ctu.tile,
        subpicture: ctu.subpicture,
        across_subpicture: ctu.filters_across_subpicture,
        maps_luma: ctu.maps_luma,
        deblocking_disabled: ctu.deblocking_disabled,
        beta_offset_div2: ctu.beta_offsets_div2,
        tc_offset_div2: ctu.tc_offsets_div2,
        reserved: Reserved,
    };
    job.push(CTU, &parameters);
    ctu.sao.into_iter().for_each(|sao| job.push(SAO, &sao::Parameters::from(sao)));
    job.push(ALF, &alf::Selection::from(ctu));
}

fn push_block(job: &mut Job, picture: &FilterPicture<'_>, component: Component, area: Rect) {
    let luma = area.in_luma(component, picture.format.chroma);
    let (ctu, data) = (picture.ctu_at(luma.x, luma.y).area, picture.block_at(component, luma.x, luma.y));
    job.push(BLOCKS, &TransformBlock::new((ctu, picture.format.chroma), component, area, &data));
    if component == Component::Y && matches!(data.mode, Mode::Inter | Mode::Ibc) {
        by_rows(area)
            .for_each(|(x, y)| job.push(MOTION, &deblock::Motion::from(picture.block_at(component, x, y).motion)));
    }
}

/// The samples of a plane that are final with a VPDU.
fn finished_area(picture: &FilterPicture<'_>, vpdu: LumaRect, component: Component) -> Rect {
    let format = picture.format;
    let (halved_x, halved_y) = format.chroma.log2_subsampling(component);
    let column = |x: i32| (if x == 0 || x == format.width { x } else { x - DELAY }) >> halved_x;
    let row = |y: i32| match y {
        _ if y == 0 || y == format.height => y >> halved_y,
        _ if y % picture.ctb_size == 0 => (y >> halved_y) - ROWS_BELOW_BOUNDARY[usize::from(component.is_chroma())],
        _ => (y - DELAY) >> halved_y,
    };
    let (x, y) = (column(vpdu.x), row(vpdu.y));
    Rect::new(x, y, column(vpdu.right()) - x, row(vpdu.bottom()) - y)
}
