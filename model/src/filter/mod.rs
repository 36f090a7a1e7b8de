//! The in-loop filters, applied to a reconstructed picture one CTU row after another.

mod alf;
mod boundaries;
mod deblock;
mod jobs;
mod sao;
mod strip;

use enumset::EnumSet;

use self::deblock::EdgeCounts;
use self::jobs::Snapshots;
use self::strip::Strip;
use crate::block::{BlockMap, Ctu, TransformArea};
use crate::fast::LumaMapper;
use crate::geometry::{Component, LumaRect, Rect};
use crate::jobs::filters::FilterPicture;
use crate::jobs::work::FilterWork;
use crate::observe::{Boundary, Interest, Observer, SampleStage};
use crate::plane::{Frame, Sample};
use crate::slice::Slice;
use crate::syntax::header::{Layout, VirtualBoundaries};

/// A CTU and the widest margin that a filter needs around it.
const WINDOW_SAMPLES: usize = (128 + 6) * (128 + 6);

/// Everything about a picture but its samples.
pub struct LoopFilter<'a> {
    pub layout: &'a Layout,
    pub virtual_boundaries: &'a VirtualBoundaries,
    pub blocks: &'a BlockMap,
    pub slices: &'a [Slice],
}

/// Working memory that outlives pictures.
#[derive(Debug)]
pub struct FilterScratch {
    sao_input: [Strip; 3],
    alf_input: [Strip; 3],
    window: Vec<Sample>,
}

impl Default for FilterScratch {
    fn default() -> Self {
        Self { sao_input: Default::default(), alf_input: Default::default(), window: vec![0; WINDOW_SAMPLES] }
    }
}

/// The observer, if it wants [`Interest::Filters`].
type Watcher<'a> = Option<&'a mut dyn Observer>;

fn watcher(observer: &mut dyn Observer, wanted: bool) -> Watcher<'_> {
    if wanted { Some(observer) } else { None }
}

/// What the observer wants of deblocking.
struct Reports<'a> {
    decisions: bool,
    counts: EdgeCounts,
    deblock_jobs: Option<&'a FilterPicture<'a>>,
}

/// A CTU about to be filtered.
struct FilterCtu<'a> {
    syntax: &'a Ctu,
    slice: &'a Slice,
    area: LumaRect,
    /// By channel.
    transforms: [&'a [TransformArea]; 2],
    /// What keeps its filters from reading each of the 3x3 CTUs around it, by row and column.
    closed_by: [[EnumSet<Boundary>; 3]; 3],
}

impl<'a> LoopFilter<'a> {
    /// Each filter runs a CTU row behind the one before it, whose output it needs on both sides of its own row.
    pub fn apply(
        &self,
        lmcs: Option<&LumaMapper>,
        frame: &mut Frame,
        scratch: &mut FilterScratch,
        observer: &mut dyn Observer,
    ) {
        let FilterScratch { sao_input, alf_input, window } = scratch;
        sao_input.iter_mut().chain(&mut *alf_input).for_each(Strip::forget);
        let (watches, reports_samples) = (observer.wants(Interest::Filters), observer.wants(Interest::Samples));
        let mut snapshots = observer.wants(Interest::FilteredVpdus).then(|| Snapshots::new(frame));
        let (ctus, reports_deblocking) = (self.ctus(), observer.wants(Interest::Deblock));
        let picture = (reports_deblocking || snapshots.is_some()).then(|| self.describe(&ctus, lmcs));
        let reports_work = observer.wants(Interest::Work);
        let counts = if reports_work { EdgeCounts::new(self.layout) } else { EdgeCounts::default() };
        let mut reports =
            Reports { decisions: watches, counts, deblock_jobs: picture.as_ref().filter(|_| reports_deblocking) };
        let mut report = |stage, row: &[FilterCtu<'_>], frame: &Frame, observer: &mut dyn Observer| {
            for &component in self.layout.format.chroma.components() {
                let area = self.row_in_plane(row, component);
                if reports_samples {
                    observer.stage_samples(stage, component, area, frame[component].view(area));
                }
                if let Some(snapshots) = &mut snapshots {
                    snapshots.keep(stage, component, area, frame[component].view(area));
                }
            }
        };
        let rows: Vec<_> = ctus.chunks(self.layout.ctus.w as usize).collect();
        for step in 0..rows.len() + 2 {
            let behind = |lag: usize| rows.get(step.checked_sub(lag)?).copied();
            if let Some(row) = behind(0) {
                report(SampleStage::Reconstructed, row, frame, observer);
                if let Some(lmcs) = lmcs {
                    self.inverse_map(lmcs, row, frame);
                }
                report(SampleStage::InverseMapped, row, frame, observer);
                self.deblock_row(row, behind(1), frame, &mut reports, observer);
            }
            if let Some(row) = behind(1) {
                report(SampleStage::Deblocked, row, frame, observer);
                self.sample_adaptive_offset(row, frame, sao_input, window, watcher(observer, watches));
                report(SampleStage::Sao, row, frame, observer);
            }
            if let Some(row) = behind(2) {
                self.adaptive_loop_filter(row, frame, alf_input, window, watcher(observer, watches));
                report(SampleStage::Alf, row, frame, observer);
            }
        }
        if reports_work {
            observer.filter_work(&FilterWork {
                edges: &reports.counts.vpdus,
                alf_filters: self.alf_filters().len() as u32,
            });
        }
        if let Some((picture, snapshots)) = picture.zip(snapshots) {
            self.report_vpdus(&picture, &snapshots, frame, observer);
        }
    }

    fn inverse_map(&self, lmcs: &LumaMapper, row: &[FilterCtu<'_>], frame: &mut Frame) {
        let is_mapped = |ctu: &FilterCtu<'_>| ctu.slice.header.lmcs;
        for run in row.chunk_by(|a, b| is_mapped(a) == is_mapped(b)).filter(|run| is_mapped(&run[0])) {
            lmcs.inverse_map(&mut frame[Component::Y].view_mut(self.row_in_plane(run, Component::Y)));
        }
    }

    /// The horizontal edges of a CTU wait for the vertical edge to its right.
    fn deblock_row(
        &self,
        row: &[FilterCtu<'_>],
        above: Option<&[FilterCtu<'_>]>,
        frame: &mut Frame,
        reports: &mut Reports<'_>,
        observer: &mut dyn Observer,
    ) {
        self.deblock::<true>(&row[0], None, frame, reports, observer);
        for (column, ctu) in row.iter().enumerate() {
            if let Some(right) = row.get(column + 1) {
                for &component in self.layout.format.chroma.components() {
                    let block = self.in_plane(right.area, component);
                    frame[component].prefetch(block.moved(block.w, 0));
                }
                self.deblock::<true>(right, Some(ctu), frame, reports, observer);
            }
            self.deblock::<false>(ctu, above.map(|above| &above[column]), frame, reports, observer);
        }
    }

    /// The samples of adjacent CTUs of a row.
    fn row_in_plane(&self, row: &[FilterCtu<'_>], component: Component) -> Rect {
        self.in_plane(LumaRect { w: row[row.len() - 1].area.right() - row[0].area.x, ..row[0].area }, component)
    }

    fn in_plane(&self, area: LumaRect, component: Component) -> Rect {
        area.in_plane(component, self.layout.format.chroma)
    }

    /// In raster order.
    fn ctus(&self) -> Vec<FilterCtu<'a>> {
        let mut ctus: Vec<_> = self.layout.ctus.pieces(1, 1).filter_map(|ctu| self.ctu(ctu)).collect();
        let log2_size = self.layout.sps.log2_ctb_size;
        let ctu_of = |it: &TransformArea| (it.area.y >> log2_size) * self.layout.ctus.w + (it.area.x >> log2_size);
        for (channel, transforms) in self.blocks.transforms.iter().enumerate() {
            for of_ctu in transforms.chunk_by(|a, b| ctu_of(a) == ctu_of(b)) {
                ctus[ctu_of(&of_ctu[0]) as usize].transforms[channel] = of_ctu;
            }
        }
        ctus
    }

    fn ctu(&self, position: Rect) -> Option<FilterCtu<'a>> {
        let syntax = self.blocks.ctu(position.x, position.y)?;
        let own = syntax.region?;
        let closed_by = [-1, 0, 1].map(|dy| {
            [-1, 0, 1].map(|dx| {
                let other = self.blocks.ctu(position.x + dx, position.y + dy).and_then(|ctu| ctu.region);
                other.map_or(Boundary::Picture.into(), |other| self.boundaries_between(own, other))
            })
        });
        let (slice, area) = (&self.slices[usize::from(own.0)], self.layout.in_samples(position));
        Some(FilterCtu { syntax, slice, area, transforms: [&[]; 2], closed_by })
    }
}
