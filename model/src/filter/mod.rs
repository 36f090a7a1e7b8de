//! The in-loop filters, applied to a whole reconstructed picture.

mod alf;
mod deblock;
mod sao;

use crate::block::{BlockMap, Ctu};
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

/// A CTU about to be filtered.
struct Site<'a> {
    ctu: &'a Ctu,
    slice: &'a Slice,
    area: LumaRect,
    /// Which of the 3x3 CTUs around it the filters may read, by row and column.
    open: [[bool; 3]; 3],
}

impl<'a> LoopFilter<'a> {
    /// `spare` has the size of `frame`, and holds each stage's input.
    pub fn apply(&self, lmcs: Option<&Lmcs>, frame: &mut Frame, spare: &mut Frame) {
        let sites: Vec<Site<'_>> = self.layout.ctus.pieces(1, 1).filter_map(|ctu| self.site(ctu)).collect();
        if let Some(lmcs) = lmcs {
            for site in sites.iter().filter(|site| site.slice.header.lmcs) {
                lmcs.map_back(&mut frame[Component::Y].view_mut(self.in_plane(site.area, Component::Y)));
            }
        }
        self.deblock(&sites, frame);
        let mut window: Vec<Sample> = vec![0; WINDOW_SAMPLES];
        self.sample_adaptive_offset(&sites, frame, spare, &mut window);
        self.adaptive_loop_filter(&sites, frame, spare, &mut window);
    }

    fn in_plane(&self, area: LumaRect, component: Component) -> Rect {
        area.in_plane(component, self.layout.format.chroma)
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
        Some(Site { ctu, slice: &self.slices[usize::from(own.0)], area: self.layout.in_samples(position), open })
    }

    /// Whether the filters of one slice and tile may read from another. The other subpicture has no say in it.
    fn reads_from(&self, (slice, tile): (u16, u16), (other_slice, other_tile): (u16, u16)) -> bool {
        let [own, other] = [slice, other_slice].map(|slice| self.slices[usize::from(slice)].header.subpicture);
        (tile == other_tile || self.layout.filter_across_tiles)
            && (slice == other_slice || self.layout.filter_across_slices)
            && (own == other || self.layout.sps.subpictures.list[own].filter_across)
    }
}
