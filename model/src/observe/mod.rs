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
pub use self::syntax::{BinCoding, BinInfo, SyntaxElement, context_tables, initial_contexts};
use crate::geometry::{Component, LumaRect, Rect};
use crate::ibc::{IbcCommand, IbcConfig};
use crate::jobs::ciip::CiipJob;
use crate::jobs::filters::{DeblockJob, FilterPicture, FilterStages};
use crate::jobs::inter::{InterCtu, InterSlice, InterUnit, ReferenceSamples};
use crate::jobs::intra::IntraJob;
use crate::jobs::palette::PaletteCommand;
use crate::jobs::parse::{ContextStep, FilterChoices, ParsedBlock, SliceData};
use crate::jobs::recon::{BlockJob, CtuJob};
use crate::jobs::refmark::RefmarkCommand;
use crate::jobs::residual::ResidualJob;
use crate::jobs::work::{FilterWork, UnitWork};
use crate::nal::NalUnit;
use crate::picture::{Picture, PictureInfo};
use crate::plane::View;

/// Declares each call of [`Observer`] once, with the interests that it is for, and so also how it is passed on.
macro_rules! observer {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(for $($interest:ident)|+)?;)*) => {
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

            $($(#[$doc])* fn $name(&mut self, $($argument: $type),*) {})*
        }

        /// Two observers of one decoder. Each gets only the calls of its own interests.
        impl<A: Observer + ?Sized, B: Observer + ?Sized> Observer for (&mut A, &mut B) {
            fn wants(&self, interest: Interest) -> bool {
                self.0.wants(interest) || self.1.wants(interest)
            }

            $(fn $name(&mut self, $($argument: $type),*) {
                if true $(&& ($(self.0.wants(Interest::$interest))||+))? {
                    self.0.$name($($argument),*);
                }
                if true $(&& ($(self.1.wants(Interest::$interest))||+))? {
                    self.1.$name($($argument),*);
                }
            })*
        }

        impl<G: ObserverGroup> Observer for G {
            fn wants(&self, interest: Interest) -> bool {
                self.any_wants(interest)
            }

            $(fn $name(&mut self, $($argument: $type),*) {
                self.for_each_observer(|member| {
                    if true $(&& ($(member.wants(Interest::$interest))||+))? {
                        member.$name($($argument),*);
                    }
                });
            })*
        }
    };
}

observer! {
    /// A NAL unit is about to be parsed.
    fn nal_unit(unit: &NalUnit);

    /// A picture begins. `buffer` is the rest of the decoded picture buffer, after marking and bumping.
    fn picture(info: &PictureInfo, buffer: &[BufferedPicture]);

    /// A picture is complete and filtered, in decoding order. The next one may have begun.
    fn decoded_picture(picture: &Picture);

    /// The data of a slice begins.
    fn slice(slice: &SliceInfo);

    /// A syntax element was parsed: [`Interest::Headers`] and [`Interest::SliceData`].
    fn syntax_element(element: &SyntaxElement) for Headers | SliceData;

    /// A bin was decoded with context `ctx_inc` of the table named `contexts`: [`Interest::SliceData`].
    fn context_bin(contexts: &'static str, ctx_inc: usize, bin: bool) for SliceData;

    /// A bin was decoded, before the report of the coding unit that it leads to: [`Interest::Bins`].
    fn bin(bin: &BinInfo) for Bins;

    /// The data of a slice is about to be parsed, before the report of the slice: [`Interest::Parse`].
    fn slice_data(slice: &SliceData<'_>) for Parse;

    /// The context variables have been set or stored, after the reports of the bins before: [`Interest::Parse`].
    fn context_step(step: ContextStep) for Parse;

    /// The SAO and ALF syntax of a CTU was parsed: [`Interest::Parse`].
    fn filter_choices(choices: &FilterChoices) for Parse;

    /// A node of a coding tree is split, also into a luma and a chroma tree: [`Interest::Parse`].
    fn parsed_split() for Parse;

    /// A transform block was parsed, with the rest of its coding unit: [`Interest::Parse`].
    fn parsed_block(block: &ParsedBlock) for Parse;

    /// The data of a slice has ended without damage: [`Interest::Parse`].
    fn slice_data_end() for Parse;

    /// A CTU begins: [`Interest::Blocks`].
    fn ctu(ctu: &CtuInfo) for Blocks;

    /// A coding unit was reconstructed: [`Interest::Blocks`].
    fn coding_unit(unit: &CodingUnitInfo) for Blocks;

    /// A transform block was reconstructed, before the report of its coding unit: [`Interest::Blocks`].
    fn transform_block(block: &TransformBlockInfo) for Blocks;

    /// A part of a coding unit has its motion, before the reports of the unit's blocks: [`Interest::Motion`].
    fn subblock_motion(subblock: &SubblockMotion) for Motion;

    /// Inter prediction has read beyond an edge: [`Interest::Padding`].
    fn reference_padding(padding: &ReferencePadding) for Padding;

    /// An area has passed a stage: [`Interest::Samples`]. The areas of a stage cover the picture once, also where the
    /// stage is off. Predictions come by transform block, and the rest by CTU row once the last slice is decoded.
    fn stage_samples(stage: SampleStage, component: Component, area: Rect, samples: View<'_>) for Samples;

    /// A residual is added to its prediction, after the colour transform and chroma scaling: [`Interest::Samples`].
    fn residual_samples(component: Component, area: Rect, residual: View<'_, i32>) for Samples;

    /// A segment of an edge was deblocked, or left as it is: [`Interest::Filters`].
    fn deblocking_edge(edge: &DeblockingEdge) for Filters;

    /// SAO has filtered a region: [`Interest::Filters`].
    fn sao_block(block: &SaoBlock) for Filters;

    /// ALF or CC-ALF has filtered a region: [`Interest::Filters`].
    fn alf_block(block: &AlfBlock<'_>) for Filters;

    /// A block was intra predicted, also for CIIP: [`Interest::Intra`].
    fn intra(job: &IntraJob<'_>, prediction: View<'_>) for Intra;

    /// A block of a CIIP unit was predicted: [`Interest::Ciip`].
    fn ciip(job: &CiipJob<'_>, prediction: View<'_>) for Ciip;

    /// The levels of a transform block became a residual: [`Interest::Residual`].
    fn residual(job: &ResidualJob<'_>) for Residual;

    /// The palette decoder took a step: [`Interest::Palette`]. It is idle unless the sequence enables palette mode.
    fn palette(command: &PaletteCommand<'_>) for Palette;

    /// The data of a slice of any type begins: [`Interest::Inter`].
    fn inter_slice(slice: &InterSlice, references: ReferenceSamples<'_>) for Inter;

    /// A CTU begins: [`Interest::Inter`].
    fn inter_ctu(ctu: &InterCtu<'_>) for Inter;

    /// A unit with luma has any motion and inter prediction, before the reports of its blocks: [`Interest::Inter`].
    fn inter_unit(unit: &InterUnit<'_>) for Inter;

    /// A CTU begins: [`Interest::Recon`].
    fn recon_ctu(job: &CtuJob<'_>) for Recon;

    /// A transform block is final, after the reports of its residual and palette: [`Interest::Recon`].
    fn recon_block(job: &BlockJob<'_>) for Recon;

    /// The edges of a coding tree block were filtered in one direction: [`Interest::Deblock`].
    fn deblock(picture: &FilterPicture<'_>, job: &DeblockJob<'_>) for Deblock;

    /// The picture is filtered. Each VPDU, or CTU of 32, is reported in decoding order: [`Interest::FilteredVpdus`].
    fn filtered_vpdu(picture: &FilterPicture<'_>, stages: &FilterStages<'_>, vpdu: LumaRect) for FilteredVpdus;

    /// A coding unit is done, after the reports of its blocks: [`Interest::Work`].
    fn unit_work(work: &UnitWork<'_>) for Work;

    /// The picture is filtered: [`Interest::Work`].
    fn filter_work(work: &FilterWork<'_>) for Work;

    /// Reference pictures were stored, listed or marked, before the report of the slice: [`Interest::Refmark`].
    fn refmark(command: &RefmarkCommand<'_>) for Refmark;

    /// The IBC reference memory was used: [`Interest::Ibc`]. It is idle unless the sequence enables IBC.
    fn ibc(config: IbcConfig, command: &IbcCommand<'_>) for Ibc;
}

impl Observer for () {}

/// Stands in for an observer on another thread, for one picture. It is shown that picture with an empty buffer, its
/// slices, and what it wants of their data but [`Interest::SliceData`], [`Interest::Bins`] and [`Interest::Parse`].
pub trait WorkerObserver: Observer + Any + Send {}

/// Makes a fresh [`WorkerObserver`].
pub type MakeWorkerObserver = fn() -> Box<dyn WorkerObserver>;

#[deprecated = "renamed to `WorkerObserver`"]
pub use self::WorkerObserver as Deputy;

/// The former name of [`MakeWorkerObserver`].
#[deprecated = "renamed to `MakeWorkerObserver`"]
pub type MakeDeputy = MakeWorkerObserver;

/// Any number of observers that act as one [`Observer`]. Each gets only the calls of its own interests.
pub trait ObserverGroup {
    /// Whether one of them wants `interest`.
    fn any_wants(&self, interest: Interest) -> bool;

    /// Makes `call` on each of them.
    fn for_each_observer(&mut self, call: impl FnMut(&mut dyn Observer));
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
    /// What deblocking takes and gives.
    Deblock,
    /// What SAO, ALF and all loop filters together take and give.
    FilteredVpdus,
    /// What motion derivation, reference fetch and inter prediction take and give.
    Inter,
    /// What entropy decoding takes, and what it gives that no other interest has.
    Parse,
}

impl Interest {
    /// Asked once for a slice, so that no block has to.
    pub(crate) fn all_of(observer: &dyn Observer) -> EnumSet<Self> {
        EnumSet::all().iter().filter(|&interest| observer.wants(interest)).collect()
    }
}
