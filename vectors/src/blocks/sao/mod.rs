//! Sample adaptive offset. A job is one component of a VPDU.

pub(super) mod testplan;

use hw266_model::LumaRect;
use hw266_model::jobs::filters::{FilterPicture, FilterStages, Sao};
use hw266_model::observe::{Interest, Observer};

use super::cells::{Boundaries, FilteredCell, Window, by_columns};
use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};

/// The interface of `sao`.
pub static BLOCK: Block = Block {
    name: "sao",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Parameters>("sao", Direction::Input),
        Channel::of::<Window>("window", Direction::Input),
        Channel::of::<FilteredCell>("filtered", Direction::Output).about(Subject::Cells),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const SAO: usize = 1;
const WINDOW: usize = 2;
const FILTERED: usize = 3;

beat! {
    /// An area of one coding tree block.
    struct Command {
        /// Its left column in luma samples, for chroma too: a multiple of 8.
        x: u32 = 16 => Column(32),
        /// Its top row.
        y: u32 = 16 => Row(32),
        /// Its width in luma samples, over 8: 1 to 8.
        width_div8: u32 = 4 => Each(1, 8),
        /// Its height, likewise.
        height_div8: u32 = 4 => Each(1, 8),
        /// cIdx: 0 Y, 1 Cb, 2 Cr.
        c_idx: u32 = 2 => Each(0, 2),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// The 8 areas around it that lie beyond a boundary, in raster order, the top-left one lowest.
        unavailable: u32 = 8 => Flags(8),
        /// Bit i: a vertical virtual boundary lies 8 i + 8 luma samples into the area.
        virtual_columns: u32 = 7 => Flags(7),
        /// The same for horizontal ones.
        virtual_rows: u32 = 7 => Flags(7),
        /// Zero.
        reserved: Reserved = 25,
    }
}

beat! {
    /// The SAO parameters of each coding tree block. A field that does not apply is 0.
    pub(super) struct Parameters {
        /// SaoTypeIdx: 0 off, 1 band offset, 2 edge offset.
        type_idx: u32 = 2 => Each(0, 2),
        /// SaoEoClass.
        eo_class: u32 = 2 => Each(0, 3),
        /// sao_band_position.
        band_position: u32 = 5 => Each(0, 31),
        /// SaoOffsetVal, from index 1.
        offsets: [i32; 4] = 8 => Each(-31, 31),
        /// Zero.
        reserved: Reserved = 7,
    }
}

impl From<Sao> for Parameters {
    fn from(sao: Sao) -> Self {
        Self {
            type_idx: sao.type_idx.into(),
            eo_class: sao.eo_class.into(),
            band_position: sao.band_position.into(),
            offsets: sao.offsets.map(i32::from),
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
        interest == Interest::FilteredVpdus
    }

    fn filtered_vpdu(&mut self, picture: &FilterPicture<'_>, stages: &FilterStages<'_>, vpdu: LumaRect) {
        let (format, parameters) = (picture.format, picture.ctu_at(vpdu.x, vpdu.y).sao);
        if parameters.iter().all(|sao| sao.type_idx == 0) {
            return;
        }
        let Boundaries { unavailable, inside: [virtual_columns, virtual_rows] } = Boundaries::of(picture, vpdu);
        for &component in format.chroma.components() {
            let (c_idx, area) = (component.index(), vpdu.in_plane(component, format.chroma));
            let mut job = Job::new(&BLOCK, Origin::new(format.chroma, component, area), Effect::None);
            let command = Command {
                x: vpdu.x as u32,
                y: vpdu.y as u32,
                width_div8: vpdu.w as u32 / 8,
                height_div8: vpdu.h as u32 / 8,
                c_idx: c_idx as u32,
                chroma_format_idc: format.chroma as u32,
                bit_depth: format.bit_depth,
                unavailable,
                virtual_columns,
                virtual_rows,
                reserved: Reserved,
            };
            job.push(CMD, &command);
            job.push(SAO, &Parameters::from(parameters[c_idx]));
            Window::around(stages.deblocked[c_idx], area).for_each(|cell| job.push(WINDOW, &cell));
            by_columns(area).for_each(|at| job.push(FILTERED, &FilteredCell::of(area, at, stages.sao[c_idx], (0, 0))));
            self.jobs.push(job);
        }
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
