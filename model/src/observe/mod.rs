//! Watching the decoder work: its syntax, its blocks and the jobs of its hardware units.

mod blocks;
mod filters;
mod motion;
mod slices;
mod syntax;

use std::any::Any;

use enumset::{EnumSet, EnumSetType};
use strum::VariantArray;

pub use self::blocks::{Clip, CodingUnitInfo, CtuInfo, Tool, TransformBlockInfo};
pub use self::filters::{
    AlfBlock, AlfClass, Boundary, DeblockingEdge, EdgeFilter, FilterRegion, SampleStage, SaoBlock, Side,
};
pub use self::motion::{MergeCandidate, MotionInfo, ReferencePadding, SubblockMotion};
pub use self::slices::{BufferedPicture, ListEntry, Marking, SliceInfo, SliceType};
pub use self::syntax::{BinCoding, BinInfo, SyntaxElement, context_tables};
use crate::geometry::{Component, Rect};
use crate::ibc::{IbcCommand, IbcConfig};
use crate::jobs::ciip::CiipJob;
use crate::jobs::intra::IntraJob;
use crate::jobs::palette::PaletteCommand;
use crate::jobs::recon::{BlockJob, CtuJob};
use crate::jobs::refmark::RefmarkCommand;
use crate::jobs::residual::ResidualJob;
use crate::jobs::work::UnitWork;
use crate::nal::NalUnit;
use crate::picture::{Picture, PictureInfo};
use crate::plane::View;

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

    /// How to make a [`WorkerObserver`]. Without one, watching blocks keeps the decoder to one thread.
    fn worker_observers(&self) -> Option<MakeWorkerObserver> {
        #[expect(deprecated)]
        self.deputies()
    }

    /// `worker` has watched the slice data of the picture that has just begun, so that is not reported here.
    fn merge_worker(&mut self, worker: Box<dyn WorkerObserver>) {
        #[expect(deprecated)]
        self.take_over(worker);
    }

    /// The former name of [`Observer::worker_observers`].
    #[deprecated = "renamed to `worker_observers`"]
    fn deputies(&self) -> Option<MakeWorkerObserver> {
        None
    }

    /// The former name of [`Observer::merge_worker`].
    #[deprecated = "renamed to `merge_worker`"]
    fn take_over(&mut self, deputy: Box<dyn WorkerObserver>) {}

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

    /// A bin was decoded, before the report of the coding unit that it leads to: [`Interest::Bins`].
    fn bin(&mut self, bin: &BinInfo) {}

    /// A CTU begins: [`Interest::Blocks`].
    fn ctu(&mut self, ctu: &CtuInfo) {}

    /// A coding unit was reconstructed: [`Interest::Blocks`].
    fn coding_unit(&mut self, unit: &CodingUnitInfo) {}

    /// A transform block was reconstructed, before the report of its coding unit: [`Interest::Blocks`].
    fn transform_block(&mut self, block: &TransformBlockInfo) {}

    /// A part of a coding unit has its motion, before the reports of the unit's blocks: [`Interest::Motion`].
    fn subblock_motion(&mut self, subblock: &SubblockMotion) {}

    /// Inter prediction has read beyond an edge: [`Interest::Padding`].
    fn reference_padding(&mut self, padding: &ReferencePadding) {}

    /// An area has passed a stage: [`Interest::Samples`]. The areas of a stage cover the picture once, also where the
    /// stage is off. Predictions come by transform block, and the rest by CTU row once the last slice is decoded.
    fn stage_samples(&mut self, stage: SampleStage, component: Component, area: Rect, samples: View<'_>) {}

    /// A residual is added to its prediction, after the colour transform and chroma scaling: [`Interest::Samples`].
    fn residual_samples(&mut self, component: Component, area: Rect, residual: View<'_, i32>) {}

    /// A segment of an edge was deblocked, or left as it is: [`Interest::Filters`].
    fn deblocking_edge(&mut self, edge: &DeblockingEdge) {}

    /// SAO has filtered a region: [`Interest::Filters`].
    fn sao_block(&mut self, block: &SaoBlock) {}

    /// ALF or CC-ALF has filtered a region: [`Interest::Filters`].
    fn alf_block(&mut self, block: &AlfBlock<'_>) {}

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
/// slices, and what it wants of their data but [`Interest::SliceData`] and [`Interest::Bins`].
pub trait WorkerObserver: Observer + Any + Send {}

/// Makes a fresh [`WorkerObserver`].
pub type MakeWorkerObserver = fn() -> Box<dyn WorkerObserver>;

#[deprecated = "renamed to `WorkerObserver`"]
pub use self::WorkerObserver as Deputy;

/// The former name of [`MakeWorkerObserver`].
#[deprecated = "renamed to `MakeWorkerObserver`"]
pub type MakeDeputy = MakeWorkerObserver;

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

    fn worker_observers(&self) -> Option<MakeWorkerObserver> {
        None
    }

    fn merge_worker(&mut self, _: Box<dyn WorkerObserver>) {}

    fn deputies(&self) -> Option<MakeWorkerObserver> {
        None
    }

    fn take_over(&mut self, _: Box<dyn WorkerObserver>) {}

    to_both! {
        fn nal_unit(unit: &NalUnit);
        fn picture(info: &PictureInfo, buffer: &[BufferedPicture]);
        fn decoded_picture(picture: &Picture);
        fn slice(slice: &SliceInfo);
        fn syntax_element(element: &SyntaxElement) for [Interest::Headers, Interest::SliceData];
        fn context_bin(contexts: &'static str, ctx_inc: usize, bin: bool) for [Interest::SliceData];
        fn bin(bin: &BinInfo) for [Interest::Bins];
        fn ctu(ctu: &CtuInfo) for [Interest::Blocks];
        fn coding_unit(unit: &CodingUnitInfo) for [Interest::Blocks];
        fn transform_block(block: &TransformBlockInfo) for [Interest::Blocks];
        fn subblock_motion(subblock: &SubblockMotion) for [Interest::Motion];
        fn reference_padding(padding: &ReferencePadding) for [Interest::Padding];
        fn stage_samples(stage: SampleStage, component: Component, area: Rect, samples: View<'_>) for [Interest::Samples];
        fn residual_samples(component: Component, area: Rect, residual: View<'_, i32>) for [Interest::Samples];
        fn deblocking_edge(edge: &DeblockingEdge) for [Interest::Filters];
        fn sao_block(block: &SaoBlock) for [Interest::Filters];
        fn alf_block(block: &AlfBlock<'_>) for [Interest::Filters];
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

/// A group of [`Observer`] calls.
#[derive(Debug, EnumSetType, VariantArray)]
#[non_exhaustive]
pub enum Interest {
    /// The syntax elements of parameter sets, headers and SEI messages.
    Headers,
    /// The syntax elements and bins of slice data.
    SliceData,
    /// CTUs, coding units and transform blocks.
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
    /// Every bin of slice data, with the state of the arithmetic decoder.
    Bins,
    /// The vectors of each subblock.
    Motion,
    /// The reads beyond the edges of reference pictures.
    Padding,
    /// The samples after each stage.
    Samples,
    /// The decisions of the in-loop filters.
    Filters,
}

impl Interest {
    /// Asked once for a slice, so that no block has to.
    pub(crate) fn all_of(observer: &dyn Observer) -> EnumSet<Self> {
        EnumSet::all().iter().filter(|&interest| observer.wants(interest)).collect()
    }
}
