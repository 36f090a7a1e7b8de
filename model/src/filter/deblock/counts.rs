//! How many segments of edges each VPDU has filtered, for the cycle model.

use crate::geometry::Component;
use crate::jobs::work::FilteredEdges;
use crate::syntax::header::Layout;

const LOG2_VPDU_SIZE: i32 = 6;

/// The default counts nothing.
#[derive(Default)]
pub(in crate::filter) struct EdgeCounts {
    /// In raster order.
    pub vpdus: Vec<[FilteredEdges; 3]>,
    log2_size: i32,
    in_row: i32,
}

impl EdgeCounts {
    pub fn new(layout: &Layout) -> Self {
        let log2_size = layout.sps.log2_ctb_size.min(LOG2_VPDU_SIZE);
        let [in_row, in_column] = [layout.format.width, layout.format.height].map(|side| ((side - 1) >> log2_size) + 1);
        Self { vpdus: vec![Default::default(); (in_row * in_column) as usize], log2_size, in_row }
    }

    /// (`x`, `y`) is the luma position of the first segment.
    #[inline]
    pub fn add(&mut self, component: Component, vertical: bool, (x, y): (i32, i32), segments: usize) {
        if let Some(vpdu) = self.vpdus.get_mut(((y >> self.log2_size) * self.in_row + (x >> self.log2_size)) as usize) {
            let edges = &mut vpdu[component.index()];
            *if vertical { &mut edges.vertical } else { &mut edges.horizontal } += segments as u16;
        }
    }
}
