//! The sample store of `recon`: which neighbours are available, and when each was written.

use hw266_model::{ChromaFormat, Component, Rect};

use super::Lanes;
use crate::time::Time;
use crate::work::Ctu;

/// The cells of 4 luma samples along the side of the largest CTU.
const CELLS: usize = 32;

/// The latest steps that write one plane.
#[derive(Clone, Copy, Debug, Default)]
struct Plane {
    latest: Rect,
    /// When the last beat of the latest step is written, and that of the step before.
    written: [Time; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Store {
    lanes: Lanes,
    early_edges: bool,
    pub chroma: ChromaFormat,
    pub ctu: Ctu,
    /// For luma and chroma: how far each row of cells is filled from the left, and each column from the top.
    filled: [[[u8; CELLS]; 2]; 2],
    planes: [Plane; 3],
}

impl Store {
    pub fn new(lanes: Lanes, early_edges: bool) -> Self {
        let (chroma, ctu, filled, planes) = Default::default();
        Self { lanes, early_edges, chroma, ctu, filled, planes }
    }

    pub fn enter(&mut self, ctu: Ctu, chroma: ChromaFormat) {
        (self.ctu, self.chroma, self.filled) = (ctu, chroma, Default::default());
    }

    /// The first and the last luma position of `area` from the corner of the CTU, across and down.
    fn in_ctu(&self, component: Component, area: Rect) -> [[i32; 2]; 2] {
        let (luma, mask) = (area.in_luma(component, self.chroma), self.ctu.area.w - 1);
        [[luma.x & mask, (luma.right() - 1) & mask], [luma.y & mask, (luma.bottom() - 1) & mask]]
    }

    pub fn is_at_ctu_top(&self, component: Component, area: Rect) -> bool {
        self.in_ctu(component, area)[1][0] == 0
    }

    /// The available samples above a block and to its left, up to `reach`.
    pub fn available(&self, component: Component, area: Rect, reach: [i32; 2]) -> [i32; 2] {
        let (span, halved) = (self.in_ctu(component, area), self.chroma.log2_subsampling(component));
        let count = |along: usize, halved: u32| {
            let length = match span[1 - along][0] {
                0 => self.ctu.outside[along],
                across => self.filled[usize::from(component.is_chroma())][along][(across - 1) as usize / 4].into(),
            };
            ((length - span[along][0]) >> halved).clamp(0, reach[along])
        };
        [count(0, halved.0), count(1, halved.1)]
    }

    /// Makes a block available. Cr must see the same neighbours as Cb did.
    pub fn mark(&mut self, component: Component, area: Rect) {
        if component != Component::Cb {
            let span = self.in_ctu(component, area);
            for (along, filled) in self.filled[usize::from(component.is_chroma())].iter_mut().enumerate() {
                let [first, last] = span[1 - along].map(|at| at as usize / 4);
                filled[first..=last].fill((span[along][1] | 3) as u8 + 1);
            }
        }
    }

    /// A step writes its last beat at `time`.
    pub fn write(&mut self, component: Component, area: Option<Rect>, time: Time) {
        let plane = &mut self.planes[component.index()];
        plane.written = [time, plane.written[0]];
        plane.latest = area.unwrap_or(plane.latest);
    }

    pub fn written(&self, component: Component) -> Time {
        self.planes[component.index()].written[0]
    }

    pub fn all_written(&self) -> Time {
        self.planes.iter().map(|plane| plane.written[0]).fold(Time::default() - 1, Time::max)
    }

    /// From when on the edges of a block can be read, if their own samples are written.
    pub fn may_read_edges(&self, component: Component) -> Time {
        self.planes[component.index()].written[usize::from(self.early_edges)] + 1
    }

    /// When the last word of an edge of `count` samples is written, if the latest block holds it. Side 0 is the top.
    pub fn edge_written(&self, component: Component, area: Rect, line: u8, side: usize, count: i32) -> Time {
        let Plane { latest, written } = self.planes[component.index()];
        let (distance, last) = (i32::from(line) + 1, (count - 1) | 3);
        let (x, y) = if side == 0 { (area.x + last, area.y - distance) } else { (area.x - distance, area.y + last) };
        if x < latest.x || y < latest.y || (side == 0 && self.is_at_ctu_top(component, area)) {
            return Time::default() - 1;
        }
        let before = (y - latest.y) * latest.w + (x - latest.x).min(latest.w);
        written[0] - (self.lanes.beats(latest.w * latest.h) - self.lanes.beats(before + 1)).max(0)
    }
}
