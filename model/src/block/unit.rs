//! A parsed coding unit, with its modes and motion derived.

use crate::geometry::{ChromaFormat, Component, LumaRect, Mv};
use crate::jobs::inter::MotionSyntax;
use crate::kernels::Coefficient;
use crate::kernels::palette::PaletteJob;
use crate::observe::MergeCandidate;

pub const PLANAR: u8 = 0;
pub const DC: u8 = 1;
pub const HORIZONTAL: u8 = 18;
pub const DIAGONAL: u8 = 34;
pub const VERTICAL: u8 = 50;
pub const LAST_ANGULAR: u8 = 66;
pub const LT_CCLM: u8 = 81;
pub const L_CCLM: u8 = 82;
pub const T_CCLM: u8 = 83;

/// `treeType`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tree {
    #[default]
    Single,
    Luma,
    Chroma,
}

impl Tree {
    pub fn components(self, format: ChromaFormat) -> &'static [Component] {
        match self {
            Self::Single => format.components(),
            Self::Luma => &[Component::Y],
            Self::Chroma => &[Component::Cb, Component::Cr],
        }
    }
}

/// `CuPredMode`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum PredMode {
    #[default]
    Intra,
    Inter,
    Ibc,
    Palette,
}

/// The direction of a dividing line, or of BDPCM prediction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Horizontal,
    Vertical,
}

impl Direction {
    pub fn vertical_if(vertical: bool) -> Self {
        if vertical { Self::Vertical } else { Self::Horizontal }
    }

    /// The part of `area` between two quarter marks, when lines in this direction divide it.
    pub fn quarters(self, area: LumaRect, from: i32, to: i32) -> LumaRect {
        match self {
            Self::Horizontal => LumaRect::new(area.x, area.y + area.h * from / 4, area.w, area.h * (to - from) / 4),
            Self::Vertical => LumaRect::new(area.x + area.w * from / 4, area.y, area.w * (to - from) / 4, area.h),
        }
    }
}

/// The intra prediction of luma or of chroma.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct IntraMode {
    /// `IntraPredModeY` or `IntraPredModeC`; with `mip`, the matrix.
    pub mode: u8,
    /// Matrix-based prediction, with `intra_mip_transposed_flag`.
    pub mip: Option<bool>,
    pub ref_line: u8,
    pub bdpcm: Option<Direction>,
}

/// The motion of a block. An unused list has a negative index and a zero vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    pub mv: [Mv; 2],
    pub ref_idx: [i8; 2],
    pub bcw_idx: u8,
    /// `hpelIfIdx`.
    pub half_sample_filter: bool,
}

impl Default for Motion {
    fn default() -> Self {
        Self { mv: [Mv::ZERO; 2], ref_idx: [-1; 2], bcw_idx: 0, half_sample_filter: false }
    }
}

impl Motion {
    pub fn uni(list: usize, ref_idx: i8, mv: Mv) -> Self {
        let mut motion = Self::default();
        (motion.ref_idx[list], motion.mv[list]) = (ref_idx, mv);
        motion
    }

    pub fn uses(&self, list: usize) -> bool {
        self.ref_idx[list] >= 0
    }

    pub fn is_bi(&self) -> bool {
        self.uses(0) && self.uses(1)
    }

    /// The lists in use.
    pub fn lists(&self) -> std::ops::Range<usize> {
        usize::from(!self.uses(0))..1 + usize::from(self.uses(1))
    }

    /// Whether the vectors and references are the same, which is all that candidate pruning looks at.
    pub fn moves_like(&self, other: &Self) -> bool {
        self.ref_idx == other.ref_idx && self.mv == other.mv
    }
}

/// The vectors at the top-left, top-right and bottom-left corners of an affine block, for each list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ControlPoints {
    pub mv: [[Mv; 3]; 2],
    /// Whether the third corner counts.
    pub six_parameter: bool,
}

/// How motion varies over a coding unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MotionModel {
    #[default]
    Translation,
    Affine(ControlPoints),
    SubblockTemporal,
    /// `merge_gpm_partition_idx` and the motion of the second part.
    Geometric(u8, Motion),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InterModes {
    /// With an affine model its references and weight; with a geometric one, the first part's.
    pub motion: Motion,
    pub model: MotionModel,
    pub merge: bool,
    /// What a merge unit took; two for a geometric partition.
    pub candidates: [Option<MergeCandidate>; 2],
    pub mmvd: bool,
    pub ciip: bool,
    pub symmetric_mvd: bool,
    pub amvr: bool,
}

/// A subblock transform: the one part of a coding unit that has a residual.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sbt {
    pub direction: Direction,
    pub quarter: bool,
    pub second: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CodingUnit {
    pub area: LumaRect,
    pub tree: Tree,
    pub mode: PredMode,
    pub slice: u16,
    pub cqt_depth: u8,
    pub skip: bool,
    /// For luma and chroma.
    pub intra: [IntraMode; 2],
    pub isp: Option<Direction>,
    pub inter: InterModes,
    pub sbt: Option<Sbt>,
    pub act: bool,
    pub lfnst_idx: u8,
    pub mts_idx: u8,
    /// The QPs of Y, Cb, Cr and joint chroma, without `QpBdOffset`.
    pub qp: [i8; 4],
}

impl CodingUnit {
    pub fn has_subblock_motion(&self) -> bool {
        matches!(self.inter.model, MotionModel::Affine(_) | MotionModel::SubblockTemporal)
    }

    pub fn intra_mode(&self, component: Component) -> &IntraMode {
        &self.intra[usize::from(component.is_chroma())]
    }

    /// The luma direction as chroma blocks and secondary transforms inherit it.
    pub fn inherited_luma_mode(&self) -> u8 {
        match self.mode {
            PredMode::Intra if self.intra[0].mip.is_some() => PLANAR,
            PredMode::Intra => self.intra[0].mode,
            _ => DC,
        }
    }

    /// The width and height of an intra sub-partition, or of the whole unit.
    pub fn partition_size(&self) -> (i32, i32) {
        let LumaRect { w, h, .. } = self.area;
        let parts = if w * h == 32 { 2 } else { 4 };
        match self.isp {
            Some(Direction::Horizontal) => (w, h / parts),
            Some(Direction::Vertical) => (w / parts, h),
            None => (w, h),
        }
    }
}

/// The levels of one transform block.
#[derive(Clone, Copy, Debug, Default)]
pub struct CodedBlock {
    /// Where they begin in [`UnitData::levels`]. They are stored as rows, up to 32 of up to 32.
    pub first_level: usize,
    /// The columns and rows outside which all are zero.
    pub extent: (usize, usize),
    pub transform_skip: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TransformUnit {
    pub luma: Option<LumaRect>,
    /// With ISP the last unit has the chroma of them all.
    pub chroma: Option<LumaRect>,
    /// `tu_y_coded_flag`, `tu_cb_coded_flag` and `tu_cr_coded_flag`.
    pub coded: [bool; 3],
    pub joint_cbcr: bool,
    pub blocks: [Option<CodedBlock>; 3],
}

impl TransformUnit {
    pub fn area(&self, component: Component) -> Option<LumaRect> {
        if component.is_chroma() { self.chroma } else { self.luma }
    }

    /// Whether one residual serves Cb and Cr alike, under the joint QP: `TuCResMode` 2.
    pub fn uses_joint_qp(&self) -> bool {
        self.joint_cbcr && self.coded[1] && self.coded[2]
    }
}

/// The bulky part of a coding unit, which nothing needs once it is reconstructed.
#[derive(Debug, Default)]
pub struct UnitData {
    pub transform_units: Vec<TransformUnit>,
    pub levels: Vec<Coefficient>,
    pub palette: PaletteJob,
    /// Only of an inter or IBC unit.
    pub motion: MotionSyntax,
}
