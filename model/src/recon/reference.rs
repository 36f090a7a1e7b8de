//! Fetching and interpolating one block of one reference picture.

use arrayvec::ArrayVec;

use crate::fast;
use crate::geometry::{Component, Mv, Rect};
use crate::kernels::Prediction;
use crate::kernels::interpolation::{Phase, resample};
use crate::kernels::optical_flow::Prof;
use crate::plane::{Plane, Sample, View, ViewMut};
use crate::slice::{Reference, Slice, UNIT_SCALE};
use crate::tables::inter::{AFFINE_LUMA_FILTERS, CHROMA_FILTERS, HALF_SAMPLE_FILTER, LUMA_FILTERS};

const MAX_SIZE: usize = 128;
/// The side of the window of the largest block, from a reference of twice the size.
const MAX_WINDOW: usize = 2 * MAX_SIZE + 16;

/// How far beyond a block the cache is asked for reference samples.
const FETCH_AHEAD: i32 = 48;

#[derive(Debug)]
pub struct FetchScratch {
    pub windows: [Vec<Sample>; 2],
    half_filtered: Vec<Prediction>,
}

#[derive(Debug)]
pub struct InterScratch {
    pub fetch: FetchScratch,
    pub predictions: [Vec<Prediction>; 2],
}

impl Default for InterScratch {
    fn default() -> Self {
        let windows = std::array::from_fn(|_| vec![0; MAX_WINDOW * MAX_WINDOW]);
        Self {
            fetch: FetchScratch { windows, half_filtered: vec![0; MAX_SIZE * MAX_WINDOW] },
            predictions: std::array::from_fn(|_| vec![0; MAX_SIZE * MAX_SIZE]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LumaFilter {
    Regular,
    /// The smoothing filter at the half-sample phase.
    HalfSample,
    Affine,
}

/// One block of one component, and where its prediction comes from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub slice: &'a Slice,
    pub reference: &'a Reference,
    pub component: Component,
    pub block: Rect,
    pub mv: Mv,
    pub filter: LumaFilter,
    /// The vector before DMVR. Nothing is fetched beyond what it would have needed.
    pub unrefined: Option<Mv>,
}

impl<'a> Source<'a> {
    fn subsampling(&self) -> (u32, u32) {
        self.slice.layout().format.chroma.log2_subsampling(self.component)
    }

    /// Phases are sixteenths for luma and 32nds for chroma.
    fn phase_bits(&self) -> u32 {
        4 + u32::from(self.component.is_chroma())
    }

    fn in_phases(&self, mv: Mv) -> Mv {
        let ((sx, sy), doubled) = (self.subsampling(), self.phase_bits() - 4);
        Mv::new((mv.x << doubled) >> sx, (mv.y << doubled) >> sy)
    }

    /// The samples that a filter of `taps` needs for the vector `mv`.
    fn footprint(&self, mv: Mv, taps: i32) -> Rect {
        let start = self.in_phases(mv).map(|v| (v >> self.phase_bits()) - (taps / 2 - 1));
        Rect::new(self.block.x + start.x, self.block.y + start.y, self.block.w + taps - 1, self.block.h + taps - 1)
    }

    /// The samples of `area`. Outside `limit` its edge repeats; outside the picture or subpicture, they wrap or repeat.
    #[inline(always)]
    pub fn fetch<'s>(&self, area: Rect, limit: Option<Rect>, scratch: &'s mut [Sample]) -> View<'s>
    where
        'a: 's,
    {
        let bounds = self.slice.readable_part(self.reference, self.component);
        if bounds.encloses(area) && limit.is_none_or(|limit| limit.encloses(area)) {
            return self.plane().view(area);
        }
        self.copy_padded(
            area,
            limit.unwrap_or(area),
            bounds,
            &mut ViewMut::packed(scratch, area.w as usize, area.h as usize),
        );
        View::packed(scratch, area.w as usize, area.h as usize)
    }

    #[inline(always)]
    fn plane(&self) -> &'a Plane {
        &self.reference.picture.frame()[self.component]
    }

    /// Has the cache load what blocks further right will need if they move alike.
    #[inline]
    pub fn fetch_ahead(&self) {
        let footprint = self.footprint(self.mv, if self.component.is_chroma() { 4 } else { 8 });
        self.plane().prefetch(Rect { w: self.block.w, ..footprint }.moved(FETCH_AHEAD + self.block.w, 0));
    }

    fn copy_padded(&self, area: Rect, limit: Rect, bounds: Rect, window: &mut ViewMut<'_>) {
        let plane = self.plane();
        let wrap = self.slice.layout().wraparound_offset.filter(|_| self.reference.scale.is_none());
        let Some(wrap) = wrap.filter(|_| area.x.min(limit.x) < 0 || area.right().max(limit.right()) > plane.width)
        else {
            return plane.copy_padded(area, limit.clamped_to(bounds), window);
        };
        let wrap = wrap >> self.subsampling().0;
        for y in 0..area.h {
            for (sample, x) in window.row(y as usize).iter_mut().zip(area.x..) {
                let (x, y) = limit.nearest(x, area.y + y);
                let (x, y) = bounds.nearest(x + wrap * (i32::from(x < 0) - i32::from(x >= plane.width)), y);
                *sample = plane.at(x, y);
            }
        }
    }

    fn luma_taps(&self, scale: i32, phase: usize) -> &'static [i16; 8] {
        match self.filter {
            LumaFilter::HalfSample if phase == 8 && scale == UNIT_SCALE => &HALF_SAMPLE_FILTER,
            LumaFilter::Affine => &AFFINE_LUMA_FILTERS[scale_class(scale)][phase],
            _ => &LUMA_FILTERS[scale_class(scale)][phase],
        }
    }

    /// A `prediction` that is larger than the block gets a border of whole samples, for BDOF.
    #[inline(always)]
    pub fn predict(&self, scratch: &mut FetchScratch, prediction: &mut ViewMut<'_, Prediction>) {
        self.predict_refined(None, scratch, prediction);
    }

    #[inline(always)]
    pub fn predict_refined(
        &self,
        prof: Option<&Prof>,
        scratch: &mut FetchScratch,
        prediction: &mut ViewMut<'_, Prediction>,
    ) {
        if self.component.is_chroma() {
            self.predict_with(|scale, phase| &CHROMA_FILTERS[scale_class(scale)][phase], None, scratch, prediction);
        } else {
            self.predict_with(|scale, phase| self.luma_taps(scale, phase), prof, scratch, prediction);
        }
    }

    #[inline(always)]
    fn predict_with<const TAPS: usize>(
        &self,
        taps: impl Fn(i32, usize) -> &'static [i16; TAPS],
        prof: Option<&Prof>,
        scratch: &mut FetchScratch,
        prediction: &mut ViewMut<'_, Prediction>,
    ) {
        if let Some(scale) = self.reference.scale {
            return self.predict_scaled(scale, taps, scratch, prediction);
        }
        let bit_depth = self.slice.layout().format.bit_depth;
        let limit = self.unrefined.map(|mv| self.footprint(mv, TAPS as i32));
        let window = self.fetch(self.footprint(self.mv, TAPS as i32), limit, &mut scratch.windows[0]);
        let phase = self.in_phases(self.mv).map(|v| v & ((1 << self.phase_bits()) - 1));
        let filter = |phase: i32| (phase != 0).then(|| taps(UNIT_SCALE, phase as usize));
        let (width, height) = (self.block.w as usize, self.block.h as usize);
        let nearest = |phase: i32| TAPS / 2 - 2 + (phase >> 3) as usize;
        let whole_samples = || window.part(nearest(phase.x), nearest(phase.y), width + 2, height + 2);
        let border = (prediction.width() - width) / 2;
        if border > 0 {
            fast::raise_block(whole_samples(), bit_depth, prediction);
        }
        let mut block = prediction.part(border, border, width, height);
        fast::interpolate(
            window,
            [filter(phase.x), filter(phase.y)],
            bit_depth,
            &mut scratch.half_filtered,
            &mut block,
        );
        if let Some(prof) = prof {
            fast::prof(prof, whole_samples(), bit_depth, &mut block);
        }
    }

    #[inline(never)]
    fn predict_scaled<const TAPS: usize>(
        &self,
        scale: [i32; 2],
        taps: impl Fn(i32, usize) -> &'static [i16; TAPS],
        scratch: &mut FetchScratch,
        prediction: &mut ViewMut<'_, Prediction>,
    ) {
        let (layout, bits) = (self.slice.layout(), self.phase_bits());
        let [own, theirs] = [layout.scaling_window, self.reference.picture.scaling_window]
            .map(|window| window.in_plane(self.component, layout.format.chroma));
        let mv = self.in_phases(self.mv);
        // Where a side of the window begins, its length, and the phases along it.
        let axis = |scale: i32, start: i32, origin: i32, mv: i32, length: i32, collocated: bool| {
            let siting = if collocated || !self.component.is_chroma() { 0 } else { 8 * (scale - UNIT_SCALE) };
            let exact = i64::from((start << bits) + mv) * i64::from(scale) + i64::from(siting);
            let first = exact.signum() * ((exact.abs() + (8 << bits)) >> (4 + bits)) + (i64::from(origin) << 10);
            let position = |i: i32| ((first + i64::from(i * ((scale + 8) >> 4)) + (512 >> bits)) >> (10 - bits)) as i32;
            let base = position(0) >> bits;
            let phase = |at: i32| (((at >> bits) - base) as usize, taps(scale, (at & ((1 << bits) - 1)) as usize));
            let phases: ArrayVec<Phase<'_, TAPS>, MAX_SIZE> = (0..length).map(position).map(phase).collect();
            (base + 1 - TAPS as i32 / 2, (phases[phases.len() - 1].0 + TAPS) as i32, phases)
        };
        let (block, sps) = (self.block, self.slice.sps());
        let (x, w, columns) =
            axis(scale[0], block.x - own.x, theirs.x, mv.x, block.w, sps.chroma_horizontal_collocated);
        let (y, h, rows) = axis(scale[1], block.y - own.y, theirs.y, mv.y, block.h, sps.chroma_vertical_collocated);
        let window = self.fetch(Rect::new(x, y, w, h), None, &mut scratch.windows[0]);
        resample(window, [&columns, &rows], layout.format.bit_depth, &mut scratch.half_filtered, prediction);
    }
}

/// The samples of `area` of a reference, as prediction without DMVR reads them.
pub fn padded_window<'a>(
    slice: &'a Slice,
    reference: &'a Reference,
    component: Component,
    area: Rect,
    scratch: &'a mut [Sample],
) -> View<'a> {
    let (mv, filter) = (Mv::ZERO, LumaFilter::Regular);
    Source { slice, reference, component, block: area, mv, filter, unrefined: None }.fetch(area, None, scratch)
}

/// Which set of filters suits a reference that is this much larger: none, 1.5 times or twice.
fn scale_class(scale: i32) -> usize {
    usize::from(scale > UNIT_SCALE * 5 / 4) + usize::from(scale > UNIT_SCALE * 7 / 4)
}
