//! Scaling and inverse transformation of one transform block.

use crate::block::Direction;
use crate::fast::Simd;
use crate::geometry::{ChromaFormat, Component, Rect};
use crate::kernels::TransformRange;
use crate::kernels::residual::{self as kernel, ResidualScratch, Transform, derive_joint_chroma};
use crate::kernels::transform::{Basis, Lfnst};
use crate::plane::View;
use crate::syntax::header::ScalingMatrix;

/// A transform block's levels, and the residual that they give before the colour transform and chroma scaling.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ResidualJob<'a> {
    /// Where the block is, and its tools.
    pub parameters: Parameters,
    /// `TransCoeffLevel` in the top-left corner outside which it is zero.
    pub levels: View<'a, i32>,
    /// The residual, row after row.
    pub residual: &'a [i32],
    /// That of the other chroma component, if the two are coded jointly.
    pub joint_residual: Option<&'a [i32]>,
}

/// All that decides how levels become a residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// The picture's chroma sampling.
    pub chroma: ChromaFormat,
    /// The component whose levels are coded.
    pub component: Component,
    /// The block in that component's plane.
    pub area: Rect,
    /// `BitDepth`.
    pub bit_depth: u32,
    /// `qP`, with every offset and limit applied.
    pub qp: u32,
    /// `sh_dep_quant_used_flag`. Transform skip ignores it.
    pub dependent_quantisation: bool,
    /// `None` scales flat.
    pub scaling_list: Option<ScalingList>,
    /// What lies between the scaled levels and the residual.
    pub coding: Coding,
    /// `tu_joint_cbcr_residual_flag`, with what it needs.
    pub joint: Option<JointChroma>,
}

/// What lies between the scaled levels and the residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// `trTypeHor` and `trTypeVer`.
    Separable(TrType, TrType),
    /// `lfnst_idx` (1 or 2) and `predModeIntra` after wide-angle replacement (-14 to 80). DCT-2 follows.
    Lfnst(u8, i8),
    /// Transform skip.
    Skip,
    /// Transform skip, with each level a difference to the one on its left.
    HorizontalBdpcm,
    /// Transform skip, with each level a difference to the one above it.
    VerticalBdpcm,
}

/// `trType`, with the standard's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrType {
    /// DCT-2.
    Dct2 = 0,
    /// DST-7.
    Dst7 = 1,
    /// DCT-8.
    Dct8 = 2,
}

/// One of the 28 scaling matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScalingList {
    /// `id`.
    pub id: u8,
    /// `ScalingMatrixRec`, by row and then column. Only the corner of [`Self::side`] counts.
    pub factors: [[u8; 8]; 8],
    /// The factor of the first level.
    pub dc: u8,
}

impl ScalingList {
    /// The matrix `id`, below 28.
    pub fn new(id: u8, factors: [[u8; 8]; 8], dc: u8) -> Self {
        Self { id, factors, dc }
    }

    /// `matrixSize`: 2, 4 or 8.
    pub fn side(&self) -> usize {
        match self.id {
            0..2 => 2,
            2..8 => 4,
            _ => 8,
        }
    }
}

/// How the residual of one chroma component gives that of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JointChroma {
    /// `ph_joint_cbcr_sign_flag`.
    pub negative: bool,
    /// Whether `TuCResMode` is 1 or 3, not 2.
    pub halved: bool,
}

impl JointChroma {
    /// The other residual is this one, negated and then halved as the flags say.
    pub fn new(negative: bool, halved: bool) -> Self {
        Self { negative, halved }
    }
}

impl Parameters {
    /// A block with DCT-2 and flat scaling, at the `qP` whose step is 1.
    pub fn new(chroma: ChromaFormat, component: Component, area: Rect, bit_depth: u32) -> Self {
        let coding = Coding::Separable(TrType::Dct2, TrType::Dct2);
        let (scaling_list, joint) = (None, None);
        Self { chroma, component, area, bit_depth, qp: 4, dependent_quantisation: false, scaling_list, coding, joint }
    }

    /// Runs `levels` through the decoder's kernels, and shows the job to `take`.
    ///
    /// # Panics
    /// It may, if H.266 has no block with these parameters and levels.
    pub fn run<T>(self, levels: View<'_, i32>, take: impl FnOnce(&ResidualJob<'_>) -> T) -> T {
        let matrix = self.scaling_list.map(|list| ScalingMatrix {
            log2_size: list.side().ilog2(),
            factors: list.factors,
            dc: list.dc,
        });
        let job = kernel::ResidualJob {
            width: self.area.w as usize,
            height: self.area.h as usize,
            levels,
            qp: self.qp as i32,
            bit_depth: self.bit_depth,
            range: TransformRange::new(self.bit_depth, false),
            dependent_quantisation: self.dependent_quantisation,
            matrix: matrix.as_ref(),
            transform: self.coding.transform(),
        };
        let mut residual = vec![0; self.area.samples()];
        job.compute::<Simd>(&mut ResidualScratch::default(), &mut residual);
        let derived = self.joint.map(|joint| {
            let mut derived = vec![0; residual.len()];
            derive_joint_chroma(&residual, joint.negative, joint.halved, &mut derived);
            derived
        });
        take(&ResidualJob { parameters: self, levels, residual: &residual, joint_residual: derived.as_deref() })
    }
}

impl Coding {
    pub(crate) fn of(transform: Transform) -> Self {
        let tr_type = |basis| match basis {
            Basis::Dct2 => TrType::Dct2,
            Basis::Dst7 => TrType::Dst7,
            Basis::Dct8 => TrType::Dct8,
        };
        match transform {
            Transform::Separable { lfnst: Some(lfnst), .. } => Self::Lfnst(lfnst.kernel as u8 + 1, lfnst.mode as i8),
            Transform::Separable { horizontal, vertical, .. } => {
                Self::Separable(tr_type(horizontal), tr_type(vertical))
            }
            Transform::Skip(None) => Self::Skip,
            Transform::Skip(Some(Direction::Horizontal)) => Self::HorizontalBdpcm,
            Transform::Skip(Some(Direction::Vertical)) => Self::VerticalBdpcm,
        }
    }

    fn transform(self) -> Transform {
        let basis = |tr_type| match tr_type {
            TrType::Dct2 => Basis::Dct2,
            TrType::Dst7 => Basis::Dst7,
            TrType::Dct8 => Basis::Dct8,
        };
        match self {
            Self::Separable(horizontal, vertical) => {
                Transform::Separable { horizontal: basis(horizontal), vertical: basis(vertical), lfnst: None }
            }
            Self::Lfnst(index, mode) => {
                let lfnst = Some(Lfnst { kernel: usize::from(index) - 1, mode: mode.into() });
                Transform::Separable { horizontal: Basis::Dct2, vertical: Basis::Dct2, lfnst }
            }
            Self::Skip => Transform::Skip(None),
            Self::HorizontalBdpcm => Transform::Skip(Some(Direction::Horizontal)),
            Self::VerticalBdpcm => Transform::Skip(Some(Direction::Vertical)),
        }
    }
}
