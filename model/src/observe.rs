//! Watching the decoder work: its syntax, its blocks and the jobs of its hardware units.

use std::any::Any;

use enumset::{EnumSet, EnumSetType};

use strum::VariantArray;

use crate::geometry::{Component, LumaRect, Mv, Rect};
use crate::ibc::{IbcCommand, IbcConfig};
use crate::jobs::ciip::CiipJob;
use crate::jobs::intra::IntraJob;
use crate::jobs::palette::PaletteCommand;
use crate::jobs::recon::{BlockJob, CtuJob};
use crate::jobs::refmark::RefmarkCommand;
use crate::jobs::residual::ResidualJob;
use crate::jobs::work::UnitWork;
use crate::nal::NalUnit;
use crate::picture::{Picture, PictureInfo, Poc};
use crate::plane::View;
use crate::tables::contexts::{Ctx, SHIFT_INDICES};

/// Receives what the decoder does, in the order in which hardware would do it. `()` observes nothing.
///
/// NAL units, pictures and slices are always reported. Everything finer is worked out only for the
/// [`Interest`] that asks for it, so what is not observed costs nothing.
#[allow(unused_variables)]
pub trait Observer {
    /// Whether to make the calls of `interest`. The answer may change from one NAL unit to the next.
    fn wants(&self, interest: Interest) -> bool {
        false
    }

    /// How to make a [`Deputy`]. Without one, watching blocks keeps the decoder to one thread.
    fn deputies(&self) -> Option<MakeDeputy> {
        None
    }

    /// A deputy has watched the slice data of the picture that has just begun, so that is not reported here.
    fn take_over(&mut self, deputy: Box<dyn Deputy>) {}

    /// A NAL unit is about to be parsed.
    fn nal_unit(&mut self, unit: &NalUnit) {}

    /// A picture begins. `buffer` is the rest of the decoded picture buffer, after marking and bumping.
    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {}

    /// A picture is complete and filtered, in decoding order. The next one may have begun.
    fn decoded_picture(&mut self, picture: &Picture) {}

    /// The data of a slice begins.
    fn slice(&mut self, slice: &SliceInfo) {}

    /// A syntax element was parsed: [`Interest::Headers`] and [`Interest::SliceData`].
    fn syntax_element(&mut self, element: &SyntaxElement) {}

    /// A bin was decoded with context `ctx_inc` of the table named `contexts`: [`Interest::SliceData`].
    fn context_bin(&mut self, contexts: &'static str, ctx_inc: usize, bin: bool) {}

    /// A coding unit was reconstructed: [`Interest::Blocks`].
    fn coding_unit(&mut self, unit: &CodingUnitInfo) {}

    /// A transform block was reconstructed, before the report of its coding unit: [`Interest::Blocks`].
    fn transform_block(&mut self, block: &TransformBlockInfo) {}

    /// A block was intra predicted, also for CIIP: [`Interest::Intra`].
    fn intra(&mut self, job: &IntraJob<'_>, prediction: View<'_>) {}

    /// A block of a CIIP unit was predicted: [`Interest::Ciip`].
    fn ciip(&mut self, job: &CiipJob<'_>, prediction: View<'_>) {}

    /// The levels of a transform block became a residual: [`Interest::Residual`].
    fn residual(&mut self, job: &ResidualJob<'_>) {}

    /// The palette decoder took a step: [`Interest::Palette`]. It is idle unless the sequence enables palette mode.
    fn palette(&mut self, command: &PaletteCommand<'_>) {}

    /// A CTU begins: [`Interest::Recon`].
    fn recon_ctu(&mut self, job: &CtuJob<'_>) {}

    /// A transform block is final, after the reports of its residual and palette: [`Interest::Recon`].
    fn recon_block(&mut self, job: &BlockJob<'_>) {}

    /// A coding unit is done, after the reports of its blocks: [`Interest::Work`].
    fn unit_work(&mut self, work: &UnitWork<'_>) {}

    /// Reference pictures were stored, listed or marked, before the report of the slice: [`Interest::Refmark`].
    fn refmark(&mut self, command: &RefmarkCommand<'_>) {}

    /// The IBC reference memory was used: [`Interest::Ibc`]. It is idle unless the sequence enables IBC.
    fn ibc(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {}
}

impl Observer for () {}

/// Stands in for an observer on another thread, for one picture. It is shown that picture with an empty buffer, its
/// slices, and what it wants of their data but [`Interest::SliceData`].
pub trait Deputy: Observer + Any + Send {}

/// Makes a fresh [`Deputy`].
pub type MakeDeputy = fn() -> Box<dyn Deputy>;

macro_rules! to_both {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(for $interests:expr)?;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) {
            if true $(&& $interests.into_iter().any(|it| self.0.wants(it)))? {
                self.0.$name($($argument),*);
            }
            if true $(&& $interests.into_iter().any(|it| self.1.wants(it)))? {
                self.1.$name($($argument),*);
            }
        }
    )*};
}

/// Two observers of one decoder. Each gets only the calls of its own interests.
#[warn(clippy::missing_trait_methods)]
impl<A: Observer + ?Sized, B: Observer + ?Sized> Observer for (&mut A, &mut B) {
    fn wants(&self, interest: Interest) -> bool {
        self.0.wants(interest) || self.1.wants(interest)
    }

    fn deputies(&self) -> Option<MakeDeputy> {
        None
    }

    fn take_over(&mut self, _: Box<dyn Deputy>) {}

    to_both! {
        fn nal_unit(unit: &NalUnit);
        fn picture(info: &PictureInfo, buffer: &[BufferedPicture]);
        fn decoded_picture(picture: &Picture);
        fn slice(slice: &SliceInfo);
        fn syntax_element(element: &SyntaxElement) for [Interest::Headers, Interest::SliceData];
        fn context_bin(contexts: &'static str, ctx_inc: usize, bin: bool) for [Interest::SliceData];
        fn coding_unit(unit: &CodingUnitInfo) for [Interest::Blocks];
        fn transform_block(block: &TransformBlockInfo) for [Interest::Blocks];
        fn intra(job: &IntraJob<'_>, prediction: View<'_>) for [Interest::Intra];
        fn ciip(job: &CiipJob<'_>, prediction: View<'_>) for [Interest::Ciip];
        fn residual(job: &ResidualJob<'_>) for [Interest::Residual];
        fn palette(command: &PaletteCommand<'_>) for [Interest::Palette];
        fn recon_ctu(job: &CtuJob<'_>) for [Interest::Recon];
        fn recon_block(job: &BlockJob<'_>) for [Interest::Recon];
        fn unit_work(work: &UnitWork<'_>) for [Interest::Work];
        fn refmark(command: &RefmarkCommand<'_>) for [Interest::Refmark];
        fn ibc(config: IbcConfig, command: &IbcCommand<'_>) for [Interest::Ibc];
    }
}

/// The name and size of each table of contexts that [`Observer::context_bin`] can name.
pub fn context_tables() -> impl Iterator<Item = (&'static str, usize)> {
    Ctx::VARIANTS.iter().zip(SHIFT_INDICES).map(|(&table, contexts)| (table.into(), contexts.len()))
}

/// A group of [`Observer`] calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
pub enum Interest {
    /// The syntax elements of parameter sets, headers and SEI messages.
    Headers,
    /// The syntax elements and bins of slice data.
    SliceData,
    /// Coding units and transform blocks.
    Blocks,
    /// The traffic of the IBC reference memory.
    Ibc,
    /// Intra prediction.
    Intra,
    /// The blend of combined inter and intra prediction.
    Ciip,
    /// The jobs of scaling and inverse transformation.
    Residual,
    /// Units in palette mode, and the life of their predictor.
    Palette,
    /// Reference picture lists and marking.
    Refmark,
    /// What the reconstruction loop takes and gives.
    Recon,
    /// How much each coding unit asks of entropy decoding, reference fetch and the loop filters.
    Work,
}

/// A parsed syntax element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxElement {
    /// Its name in the standard, without array indices.
    pub name: &'static str,
    /// Its value.
    pub value: i64,
    /// Bits of the NAL unit consumed before it, counting the NAL unit header but no emulation prevention bytes.
    /// The arithmetic decoder of slice data reads 9 bits ahead.
    pub bit_position: u64,
    /// Bits consumed by it. A well-predicted element of slice data can consume none.
    pub bits: u32,
}

/// How a picture is marked for reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Marking {
    /// Unused for reference.
    Unused,
    /// Used for short-term reference.
    ShortTerm,
    /// Used for long-term reference.
    LongTerm,
}

/// A picture in the decoded picture buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BufferedPicture {
    /// Picture order count.
    pub poc: Poc,
    /// Its use for reference.
    pub marking: Marking,
    /// Whether it is still to be output.
    pub needed_for_output: bool,
    /// Whether it stands in for a picture from before the random access point.
    pub generated: bool,
}

/// `sh_slice_type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
#[non_exhaustive]
pub enum SliceType {
    /// Up to two references a block.
    B,
    /// One reference a block.
    P,
    /// No inter prediction.
    #[default]
    I,
}

/// An entry of a reference picture list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListEntry {
    /// Picture order count; only its low bits for an absent long-term picture that was named by them.
    pub poc: Poc,
    /// Whether it is a long-term entry.
    pub long_term: bool,
    /// Whether the slice may predict from it. An inactive entry only keeps its picture in the buffer.
    pub active: bool,
    /// Whether the buffer holds the picture.
    pub present: bool,
}

/// What a slice header says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceInfo {
    /// Its type.
    pub slice_type: SliceType,
    /// `SliceQpY`.
    pub qp: i32,
    /// Number of CTUs.
    pub ctus: usize,
    /// `RefPicList[0]` and `RefPicList[1]`.
    pub lists: [Vec<ListEntry>; 2],
}

/// A coding tool that a block uses.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Tool {
    /// Intra prediction of any kind.
    Intra,
    /// Inter prediction of any kind.
    Inter,
    /// Intra block copy.
    Ibc,
    /// Palette mode.
    Palette,
    /// `cu_skip_flag`.
    Skip,
    /// Luma and chroma have separate trees in the whole slice.
    DualTree,
    /// Luma and chroma have separate trees because chroma would be too small.
    LocalDualTree,
    /// Planar prediction.
    Planar,
    /// DC prediction.
    Dc,
    /// Angular prediction.
    Angular,
    /// An angular mode replaced by a wide angle.
    WideAngle,
    /// A reference line other than the nearest.
    Mrl,
    /// Matrix-based intra prediction.
    Mip,
    /// Intra sub-partitions.
    Isp,
    /// Cross-component linear model.
    Cclm,
    /// Block-based delta pulse code modulation.
    Bdpcm,
    /// Escape samples in a palette block.
    PaletteEscape,
    /// Vertical palette scan.
    PaletteTranspose,
    /// Merge mode of any kind.
    Merge,
    /// Merge with a motion vector difference.
    Mmvd,
    /// A vector difference coarser or finer than the default.
    Amvr,
    /// Symmetric motion vector difference.
    Smvd,
    /// Prediction from both lists.
    BiPrediction,
    /// Affine motion.
    Affine,
    /// Prediction refinement with optical flow.
    Prof,
    /// Subblock-based temporal merge.
    #[strum(to_string = "sbtmvp")]
    SbTmvp,
    /// Geometric partitioning.
    Gpm,
    /// Combined inter and intra prediction.
    Ciip,
    /// Bi-prediction with unequal CU-level weights.
    Bcw,
    /// Explicit weighted prediction.
    WeightedPrediction,
    /// Decoder-side motion vector refinement.
    Dmvr,
    /// Bi-directional optical flow.
    Bdof,
    /// A resampled reference picture.
    Rpr,
    /// Horizontal wrap-around of the reference.
    WrapAround,
    /// A long-term reference picture.
    LongTermReference,
    /// A coded residual.
    Residual,
    /// Subblock transform.
    Sbt,
    /// DST-7 or DCT-8 in either direction.
    Mts,
    /// Low-frequency non-separable transform.
    Lfnst,
    /// Transform skip.
    TransformSkip,
    /// Joint chroma residual.
    #[strum(to_string = "joint-cbcr")]
    JointCbCr,
    /// Adaptive colour transform.
    Act,
    /// Dependent quantisation.
    DependentQuantisation,
    /// An explicit scaling list.
    ScalingList,
    /// Luma-dependent chroma residual scaling.
    ChromaScaling,
}

/// A place where the standard saturates a value.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Clip {
    /// A scaled coefficient reached the least value.
    CoefficientLow,
    /// A scaled coefficient reached the greatest value.
    CoefficientHigh,
    /// A value between the two transform stages reached the least value.
    TransformLow,
    /// A value between the two transform stages reached the greatest value.
    TransformHigh,
    /// Prediction plus residual was below zero.
    SampleLow,
    /// Prediction plus residual was above the greatest sample value.
    SampleHigh,
}

/// One motion vector of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MotionInfo {
    /// Index into the list; 0 for a block vector.
    pub ref_idx: usize,
    /// The vector, before any refinement.
    pub mv: Mv,
}

/// A reconstructed coding unit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodingUnitInfo {
    /// Where it is.
    pub area: LumaRect,
    /// The components it codes: luma alone or chroma alone in a dual tree.
    pub components: &'static [Component],
    /// `QpY`.
    pub qp: i32,
    /// `IntraPredModeY`, or `intra_mip_mode`, of an intra unit with luma.
    pub intra_luma_mode: Option<u8>,
    /// `IntraPredModeC` of an intra unit with chroma.
    pub intra_chroma_mode: Option<u8>,
    /// The motion of the top-left 4x4 block for each list. A block vector stands in list 0.
    pub motion: [Option<MotionInfo>; 2],
    /// Its prediction tools, and the residual tools of all its transform blocks.
    pub tools: EnumSet<Tool>,
}

/// A reconstructed transform block, with or without a residual.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransformBlockInfo {
    /// Its component.
    pub component: Component,
    /// Where it is.
    pub area: Rect,
    /// The tools that act on this component here: intra prediction and residual tools.
    pub tools: EnumSet<Tool>,
    /// The clips that its values reached.
    pub clips: EnumSet<Clip>,
}
