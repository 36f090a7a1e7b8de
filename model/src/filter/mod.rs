//! The in-loop filters, applied to a reconstructed picture one CTU row after another.

mod alf;
mod deblock;
mod sao;
mod strip;

use self::strip::Strip;
use crate::block::{BlockMap, Ctu, TransformArea};
use crate::fast;
use crate::geometry::{Component, LumaRect, Rect};
use crate::kernels::lmcs::Lmcs;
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

/// A CTU about to be filtered.
struct Site<'a> {
    ctu: &'a Ctu,
    slice: &'a Slice,
    area: LumaRect,
    /// By channel.
    transforms: [&'a [TransformArea]; 2],
    /// Which of the 3x3 CTUs around it the filters may read, by row and column.
    open: [[bool; 3]; 3],
}

impl<'a> LoopFilter<'a> {
    /// Each filter runs a CTU row behind the one before it, whose output it needs on both sides of its own row.
    pub fn apply(&self, lmcs: Option<&Lmcs>, frame: &mut Frame, scratch: &mut FilterScratch) {
        let FilterScratch { sao_input, alf_input, window } = scratch;
        sao_input.iter_mut().chain(&mut *alf_input).for_each(Strip::forget);
        let sites = self.sites();
        let rows: Vec<_> = sites.chunks(self.layout.ctus.w as usize).collect();
        for step in 0..rows.len() + 2 {
            let behind = |lag: usize| rows.get(step.checked_sub(lag)?).copied();
            if let Some(row) = behind(0) {
                if let Some(lmcs) = lmcs {
                    self.map_back(lmcs, row, frame);
                }
                self.deblock_row(row, behind(1), frame);
            }
            if let Some(row) = behind(1) {
                self.sample_adaptive_offset(row, frame, sao_input, window);
            }
            if let Some(row) = behind(2) {
                self.adaptive_loop_filter(row, frame, alf_input, window);
            }
        }
    }

    fn map_back(&self, lmcs: &Lmcs, row: &[Site<'_>], frame: &mut Frame) {
        let is_mapped = |site: &Site<'_>| site.slice.header.lmcs;
        for run in row.chunk_by(|a, b| is_mapped(a) == is_mapped(b)).filter(|run| is_mapped(&run[0])) {
            fast::map_luma(&lmcs.inverse, &mut frame[Component::Y].view_mut(self.row_in_plane(run, Component::Y)));
        }
    }

    /// The horizontal edges of a CTU wait for the vertical edge to its right.
    fn deblock_row(&self, row: &[Site<'_>], above: Option<&[Site<'_>]>, frame: &mut Frame) {
        self.deblock::<true>(&row[0], None, frame);
        for (column, site) in row.iter().enumerate() {
            if let Some(right) = row.get(column + 1) {
                for &component in self.layout.format.chroma.components() {
                    let block = self.in_plane(right.area, component);
                    frame[component].prefetch(block.moved(block.w, 0));
                }
                self.deblock::<true>(right, Some(site), frame);
            }
            self.deblock::<false>(site, above.map(|above| &above[column]), frame);
        }
    }

    /// The samples of adjacent CTUs of a row.
    fn row_in_plane(&self, row: &[Site<'_>], component: Component) -> Rect {
        self.in_plane(LumaRect { w: row[row.len() - 1].area.right() - row[0].area.x, ..row[0].area }, component)
    }

    fn in_plane(&self, area: LumaRect, component: Component) -> Rect {
        area.in_plane(component, self.layout.format.chroma)
    }

    /// In raster order.
    fn sites(&self) -> Vec<Site<'a>> {
        let mut sites: Vec<_> = self.layout.ctus.pieces(1, 1).filter_map(|ctu| self.site(ctu)).collect();
        let log2_size = self.layout.sps.log2_ctb_size;
        let ctu_of = |it: &TransformArea| (it.area.y >> log2_size) * self.layout.ctus.w + (it.area.x >> log2_size);
        for (channel, transforms) in self.blocks.transforms.iter().enumerate() {
            for of_ctu in transforms.chunk_by(|a, b| ctu_of(a) == ctu_of(b)) {
                sites[ctu_of(&of_ctu[0]) as usize].transforms[channel] = of_ctu;
            }
        }
        sites
    }

    fn site(&self, position: Rect) -> Option<Site<'a>> {
        let ctu = self.blocks.ctu(position.x, position.y)?;
        let own = ctu.region?;
        let open = [-1, 0, 1].map(|dy| {
            [-1, 0, 1].map(|dx| {
                let other = self.blocks.ctu(position.x + dx, position.y + dy).and_then(|ctu| ctu.region);
                other.is_some_and(|other| self.reads_from(own, other))
            })
        });
        let (slice, area) = (&self.slices[usize::from(own.0)], self.layout.in_samples(position));
        Some(Site { ctu, slice, area, transforms: [&[]; 2], open })
    }

    /// Whether the filters of one slice and tile may read from another. The other subpicture has no say in it.
    fn reads_from(&self, (slice, tile): (u16, u16), (other_slice, other_tile): (u16, u16)) -> bool {
        let [own, other] = [slice, other_slice].map(|slice| self.slices[usize::from(slice)].header.subpicture);
        (tile == other_tile || self.layout.filter_across_tiles)
            && (slice == other_slice || self.layout.filter_across_slices)
            && (own == other || self.layout.sps.subpictures.list[own].filter_across)
    }
}
