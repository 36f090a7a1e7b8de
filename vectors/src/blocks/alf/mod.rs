//! The adaptive loop filter and its cross-component filter. A job is all components of a VPDU.

pub(super) mod testplan;

use hw266_model::jobs::filters::{AlfAddress, AlfCoefficients, AlfKind, CtuFilters, FilterPicture, FilterStages};
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Component, LumaRect};

use super::cells::{Boundaries, FilteredRow, Window};
use super::monitor::{self, Monitor};
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat, choice};

/// The interface of `alf`.
pub static BLOCK: Block = Block {
    name: "alf",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Selection>("alf", Direction::Input),
        Channel::of::<Filter>("aps", Direction::Input),
        Channel::of::<Window>("window", Direction::Input),
        Channel::of::<FilteredRow>("filtered", Direction::Output).about(Subject::Cells),
    ],
    reads_memory: false,
    parameters: &["MaxBitDepth", "MaxChromaFormatIdc"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const ALF: usize = 1;
const APS: usize = 2;
const WINDOW: usize = 3;
const FILTERED: usize = 4;

choice!(LumaFilters: Off, Fixed, Signalled);
choice!(Kind: Luma, Chroma, CrossCb, CrossCr);

beat! {
    /// An area of one CTU.
    struct Command {
        /// Its left column in luma samples: a multiple of 8.
        x: u32 = 16 => Column(32),
        /// Its top row.
        y: u32 = 16 => Row(32),
        /// Its width in luma samples, over 8: 1 to 8.
        width_div8: u32 = 4 => Each(1, 8),
        /// Its height, likewise.
        height_div8: u32 = 4 => Each(1, 8),
        /// CtbLog2SizeY: 5 to 7.
        ctb_log2_size: u32 = 3 => Each(5, 7),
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
        /// The beats of `aps` to load first: the filters that the area uses.
        filters: u32 = 5 => Among(&[(0, 4), (25, 29)]),
        /// Zero.
        reserved: Reserved = 19,
    }
}

beat! {
    /// The filters that each CTU uses. Pairs are Cb, then Cr. A field that does not apply is 0.
    pub(super) struct Selection {
        /// Where the luma filters come from.
        luma: LumaFilters = 2,
        /// The fixed set.
        fixed_set: u32 = 4 => Each(0, 15),
        /// The APS of the signalled luma filters.
        luma_aps_id: u32 = 3 => Each(0, 7),
        /// alf_ctb_flag of chroma.
        chroma: [bool; 2] = 1,
        /// sh_alf_aps_id_chroma.
        chroma_aps_id: u32 = 3 => Each(0, 7),
        /// alf_ctb_filter_alt_idx.
        alternative: [u32; 2] = 3 => Each(0, 7),
        /// alf_ctb_cc_cb_idc and alf_ctb_cc_cr_idc: 0 for none.
        cc_idc: [u32; 2] = 3 => Each(0, 4),
        /// sh_alf_cc_cb_aps_id and sh_alf_cc_cr_aps_id.
        cc_aps_id: [u32; 2] = 3 => Each(0, 7),
    }
}

beat! {
    /// One filter of an APS, to be stored. The taps that its kind lacks are 0.
    pub(super) struct Filter {
        /// AlfCoeffL (12), AlfCoeffC (6), or CcAlfApsCoeffCb or CcAlfApsCoeffCr (7).
        coefficients: [i32; 12] = 8 => Range(-128, 127),
        /// alf_luma_clip_idx or alf_chroma_clip_idx.
        clip_idx: [u32; 12] = 2 => Each(0, 3),
        /// aps_adaptation_parameter_set_id.
        aps_id: u32 = 3 => Each(0, 7),
        /// What it filters.
        kind: Kind = 2,
        /// The luma class (to 24), the chroma alternative (to 7), or one less than `cc_idc`.
        index: u32 = 5 => Each(0, 24),
        /// Zero.
        reserved: Reserved = 6,
    }
}

impl From<&CtuFilters> for Selection {
    fn from(ctu: &CtuFilters) -> Self {
        Self::new(ctu.alf_fixed_set, ctu.alf, ctu.cc_alf)
    }
}

impl Selection {
    pub fn new(fixed_set: Option<u8>, alf: [Option<AlfAddress>; 3], cc_alf: [Option<AlfAddress>; 2]) -> Self {
        let [luma, chroma @ ..] = alf;
        let aps_id = |address: Option<AlfAddress>| address.map_or(0, |it| it.aps_id.into());
        Self {
            luma: match (fixed_set, luma) {
                (Some(_), _) => LumaFilters::Fixed,
                (_, Some(_)) => LumaFilters::Signalled,
                _ => LumaFilters::Off,
            },
            fixed_set: fixed_set.unwrap_or(0).into(),
            luma_aps_id: aps_id(luma),
            chroma: chroma.map(|it| it.is_some()),
            chroma_aps_id: aps_id(chroma[0].or(chroma[1])),
            alternative: chroma.map(|it| it.map_or(0, |it| it.index.into())),
            cc_idc: cc_alf.map(|it| it.map_or(0, |it| u32::from(it.index) + 1)),
            cc_aps_id: cc_alf.map(aps_id),
        }
    }
}

impl From<&AlfCoefficients> for Filter {
    fn from(filter: &AlfCoefficients) -> Self {
        Self {
            coefficients: filter.coefficients.map(i32::from),
            clip_idx: filter.clip_indices.map(u32::from),
            aps_id: filter.address.aps_id.into(),
            kind: Kind::from_repr(filter.address.kind as usize).expect("the layout has each kind of the model"),
            index: filter.address.index.into(),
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
        let (format, ctu) = (picture.format, picture.ctu_at(vpdu.x, vpdu.y));
        let is_used = |&&AlfCoefficients { address: own, .. }: &&AlfCoefficients| {
            let mut named = ctu.alf.iter().chain(&ctu.cc_alf).flatten();
            named.any(|it| (it.aps_id, it.kind) == (own.aps_id, own.kind) && (it.kind == AlfKind::Luma || *it == own))
        };
        let filters: Vec<_> = picture.alf_filters.iter().filter(is_used).collect();
        if filters.is_empty() && ctu.alf_fixed_set.is_none() {
            return;
        }
        let areas: Vec<_> = format.chroma.components().iter().map(|&it| vpdu.in_plane(it, format.chroma)).collect();
        let mut job = Job::new(&BLOCK, Origin::new(format.chroma, Component::Y, areas[0]), Effect::None);
        let Boundaries { unavailable, inside: [virtual_columns, virtual_rows] } = Boundaries::of(picture, vpdu);
        let command = Command {
            x: vpdu.x as u32,
            y: vpdu.y as u32,
            width_div8: vpdu.w as u32 / 8,
            height_div8: vpdu.h as u32 / 8,
            ctb_log2_size: picture.ctb_size.ilog2(),
            chroma_format_idc: format.chroma as u32,
            bit_depth: format.bit_depth,
            unavailable,
            virtual_columns,
            virtual_rows,
            filters: filters.len() as u32,
            reserved: Reserved,
        };
        job.push(CMD, &command);
        job.push(ALF, &Selection::from(ctu));
        filters.into_iter().for_each(|filter| job.push(APS, &Filter::from(filter)));
        for (&plane, &area) in stages.sao.iter().zip(&areas) {
            Window::around(plane, area).for_each(|cell| job.push(WINDOW, &cell));
        }
        FilteredRow::of_planes(&stages.filtered, &areas, |row| job.push(FILTERED, &row));
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
