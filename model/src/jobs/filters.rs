//! The loop filters: what they take of a picture, of each CTU and of each block.

use crate::block::{BlockMap, PredMode};
use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::kernels::alf::{AlfWindow, MARGIN};
use crate::kernels::alf_classes::Classifier;
use crate::observe::AlfClass;
use crate::picture::PictureFormat;
use crate::plane::{Frame, View};

/// A reconstructed picture, with all that its loop filters go by.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilterPicture<'a> {
    /// Its format.
    pub format: PictureFormat,
    /// `CtbSizeY`.
    pub ctb_size: i32,
    /// `VirtualBoundaryPosX` and `VirtualBoundaryPosY`.
    pub virtual_boundaries: [&'a [i32]; 2],
    /// The intervals of luma-adaptive deblocking: the level above which each begins, from -1, and its QP offset.
    pub ladf: &'a [(i32, i32)],
    /// `pps_loop_filter_across_tiles_enabled_flag`.
    pub filters_across_tiles: bool,
    /// `pps_loop_filter_across_slices_enabled_flag`.
    pub filters_across_slices: bool,
    /// `LmcsPivot` and `InvScaleCoeff` of each bin, if the picture has a luma mapping.
    pub inverse_lmcs: Option<[(u32, u32); 16]>,
    /// The filters of the APSs that its slices name, in the order of their addresses.
    pub alf_filters: Vec<AlfCoefficients>,
    /// In raster order.
    pub(crate) ctus: Vec<CtuFilters>,
    pub(crate) blocks: &'a BlockMap,
    /// The slot of each reference, by slice, list and index.
    pub(crate) reference_slots: Vec<[Vec<u8>; 2]>,
}

/// The filter parameters of a CTU and of its slice.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CtuFilters {
    /// Its part of the picture.
    pub area: LumaRect,
    /// The index of its slice in the picture.
    pub slice: u32,
    /// That of its tile.
    pub tile: u32,
    /// That of its subpicture.
    pub subpicture: u32,
    /// `sps_loop_filter_across_subpic_enabled_flag` of that subpicture.
    pub filters_across_subpicture: bool,
    /// Which of the 3x3 CTUs around it SAO and ALF may not read, by row and column.
    pub unavailable: [[bool; 3]; 3],
    /// `sh_lmcs_used_flag`.
    pub maps_luma: bool,
    /// `sh_deblocking_filter_disabled_flag`.
    pub deblocking_disabled: bool,
    /// The slice's `beta_offset_div2`, by `cIdx`.
    pub beta_offsets_div2: [i32; 3],
    /// Its `tc_offset_div2`.
    pub tc_offsets_div2: [i32; 3],
    /// By `cIdx`.
    pub sao: [Sao; 3],
    /// The fixed set of luma filters that it uses, if it uses one.
    pub alf_fixed_set: Option<u8>,
    /// The signalled filter of each component. For luma, that of class 0.
    pub alf: [Option<AlfAddress>; 3],
    /// The cross-component filters of Cb and Cr.
    pub cc_alf: [Option<AlfAddress>; 2],
}

/// SAO in one coding tree block. A field that does not apply is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sao {
    /// `SaoTypeIdx`: 0 off, 1 band offset, 2 edge offset.
    pub type_idx: u8,
    /// `SaoEoClass`.
    pub eo_class: u8,
    /// `sao_band_position`.
    pub band_position: u8,
    /// `SaoOffsetVal`, from index 1.
    pub offsets: [i16; 4],
}

/// One filter of an ALF APS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct AlfAddress {
    /// `aps_adaptation_parameter_set_id`.
    pub aps_id: u8,
    /// What it filters.
    pub kind: AlfKind,
    /// The class for luma, the alternative for chroma, or the index of a cross-component filter.
    pub index: u8,
}

/// The kinds of filter in an ALF APS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AlfKind {
    /// 12 coefficients.
    #[default]
    Luma,
    /// 6 coefficients.
    Chroma,
    /// 7 coefficients, from luma to Cb.
    CrossCb,
    /// The same to Cr.
    CrossCr,
}

/// A filter of an ALF APS. The taps that its kind lacks are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlfCoefficients {
    /// Which it is.
    pub address: AlfAddress,
    /// The weight of each tap.
    pub coefficients: [i8; 12],
    /// The clipping index of each tap.
    pub clip_indices: [u8; 12],
}

/// What deblocking knows of 4x4 luma samples, or of the chroma that goes with them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BlockData {
    /// Their transform block. Sub-partitions thinner than 4 count as one.
    pub transform: LumaRect,
    /// Their coding unit.
    pub unit: LumaRect,
    /// `CuPredMode`.
    pub mode: Mode,
    /// `ciip_flag`.
    pub ciip: bool,
    /// `BdpcmFlag` of the component.
    pub bdpcm: bool,
    /// Whether the unit is affine or uses SbTMVP.
    pub has_subblocks: bool,
    /// Whether the transform block has a residual of its own or a joint one.
    pub coded: bool,
    /// The QP of the transform block, without `QpBdOffset`.
    pub qp: i32,
    /// For each list that is used, a number below 16 for the reference picture, and the vector before DMVR. A block
    /// vector is in list 0, with the number 0.
    pub motion: [Option<(u8, Mv)>; 2],
}

/// `CuPredMode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// `MODE_INTRA`.
    Intra,
    /// `MODE_INTER`.
    Inter,
    /// `MODE_IBC`.
    Ibc,
    /// `MODE_PLT`.
    Palette,
}

/// The edges of one coding tree block in one direction.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DeblockJob<'a> {
    /// The component.
    pub component: Component,
    /// Whether the edges are vertical.
    pub vertical: bool,
    /// The block in its plane.
    pub block: Rect,
    /// The block, and the samples before it that its first edge can read.
    pub window: Rect,
    /// Whether its first edge is that of the picture, or of a slice, tile or subpicture that is not filtered across.
    pub skips_first_edge: bool,
    /// The window before these edges are filtered.
    pub input: View<'a>,
    /// The same after it.
    pub output: View<'a>,
}

/// The planes of a picture around each of the loop filters, by `cIdx`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FilterStages<'a> {
    /// Before the inverse luma mapping.
    pub reconstructed: [View<'a>; 3],
    /// After deblocking.
    pub deblocked: [View<'a>; 3],
    /// After SAO.
    pub sao: [View<'a>; 3],
    /// After ALF.
    pub filtered: [View<'a>; 3],
}

impl<'a> FilterStages<'a> {
    pub(crate) fn new(frames: [&'a Frame; 4]) -> Self {
        let planes = |frame: &'a Frame| {
            frame.planes.each_ref().map(|it| View::packed(&it.data, it.width as usize, it.height as usize))
        };
        let [reconstructed, deblocked, sao, filtered] = frames.map(planes);
        Self { reconstructed, deblocked, sao, filtered }
    }
}

impl FilterPicture<'_> {
    /// The CTU that holds a luma position.
    ///
    /// # Panics
    /// If that is outside the picture.
    pub fn ctu_at(&self, x: i32, y: i32) -> &CtuFilters {
        assert!(self.format.bounds().contains(x, y), "({x}, {y}) is outside the picture");
        let ctus_in_row = (self.format.width + self.ctb_size - 1) / self.ctb_size;
        &self.ctus[(y / self.ctb_size * ctus_in_row + x / self.ctb_size) as usize]
    }

    /// The data of `component` at a luma position.
    ///
    /// # Panics
    /// If that is outside the picture, or the picture lacks the component.
    pub fn block_at(&self, component: Component, x: i32, y: i32) -> BlockData {
        assert!(self.format.bounds().contains(x, y), "({x}, {y}) is outside the picture");
        let unit = self.blocks.unit_at(component.into(), x, y);
        let (motion, slots) = (self.blocks.motion_in(unit, x, y), &self.reference_slots[usize::from(unit.slice)]);
        let of_list =
            |list: usize| motion.uses(list).then(|| (slots[list][motion.ref_idx[list] as usize], motion.mv[list]));
        let motion = match unit.mode {
            PredMode::Inter => [of_list(0), of_list(1)],
            PredMode::Ibc => [Some((0, motion.mv[0])), None],
            PredMode::Intra | PredMode::Palette => [None; 2],
        };
        BlockData { motion, ..BlockData::without_motion(self.blocks, component, x, y) }
    }
}

impl BlockData {
    pub(crate) fn without_motion(blocks: &BlockMap, component: Component, x: i32, y: i32) -> Self {
        let transform = blocks.transform_at(component.into(), x, y);
        let unit = &blocks.units[transform.unit as usize];
        let mode = match unit.mode {
            PredMode::Intra => Mode::Intra,
            PredMode::Inter => Mode::Inter,
            PredMode::Ibc => Mode::Ibc,
            PredMode::Palette => Mode::Palette,
        };
        Self {
            transform: transform.area,
            unit: unit.area,
            mode,
            ciip: unit.inter.ciip,
            bdpcm: unit.intra_mode(component).bdpcm.is_some(),
            has_subblocks: unit.has_subblock_motion(),
            coded: transform.has_residual[component.index()],
            qp: transform.deblocking_qp(unit, component),
            motion: [None; 2],
        }
    }
}

impl AlfClass {
    /// The class of the 4x4 block in the middle of 10x10 luma samples, away from every boundary.
    ///
    /// # Panics
    /// If `window` has another size.
    pub fn of(window: View<'_>, bit_depth: u32) -> Self {
        assert_eq!([window.width(), window.height()], [4 + 2 * MARGIN; 2]);
        Classifier::new(AlfWindow { samples: window.signed(), boundary: i32::MAX, bit_depth }).next_row()[0]
    }
}
