//! How `fetch` and `inter` cut a coding unit into blocks, and which window of a reference each block needs.
//!
//! This is part of their ports. It is public for the cycle model alone.

use hw266_model::jobs::inter::{InterReference, InterSlice, InterUnit, MotionMode};
use hw266_model::observe::{MergeCandidate, MotionInfo};
use hw266_model::{ChromaFormat, Component, LumaRect, Rect};

/// The side of a VPDU in luma samples.
const VPDU_SIZE: i32 = 64;
/// Positions in a reference have so many fractional bits.
pub const FRACTION_BITS: u32 = 10;

/// How motion varies over a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Translation,
    Affine,
    Sbtmvp,
    Gpm,
}

/// What the windows of an inter unit depend on, beside its vectors.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub area: LumaRect,
    pub kind: Kind,
    pub dmvr: bool,
    pub bdof: bool,
    pub prof: [bool; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Vector {
    pub list: u8,
    pub ref_idx: u8,
    pub mv: [i32; 2],
}

/// The vectors of list 0 and list 1, or of the two parts of a geometric partition.
pub type Vectors = [Option<Vector>; 2];

/// A part of the luma plane, or of both chroma planes.
#[derive(Clone, Copy, Debug)]
pub struct PredictionBlock {
    pub chroma: bool,
    pub width: i32,
    pub height: i32,
    pub windows: [Option<Window>; 2],
    /// It is the last of its luma samples.
    pub ends_subblock: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The list, and the index in that.
    pub reference: (usize, usize),
    /// Horizontal and vertical.
    pub axes: [Axis; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub first: i32,
    pub samples: i32,
    /// Of the filter. 1 at a whole position.
    pub taps: i32,
    /// Of the block's first sample.
    pub fraction: i32,
    /// From one sample of the block to the next.
    pub step: i32,
}

impl Vector {
    pub(super) fn reference(self) -> (usize, usize) {
        (self.list.into(), self.ref_idx.into())
    }
}

impl Window {
    pub fn area(&self) -> Rect {
        Rect::new(self.axes[0].first, self.axes[1].first, self.axes[0].samples, self.axes[1].samples)
    }
}

/// The parts of `area` of at most this size, in raster order.
pub(super) fn pieces(area: LumaRect, w: i32, h: i32) -> impl Iterator<Item = LumaRect> {
    let (w, h) = (w.min(area.w), h.min(area.h));
    let row = move |y| (area.x..area.right()).step_by(w as usize).map(move |x| LumaRect::new(x, y, w, h));
    (area.y..area.bottom()).step_by(h as usize).flat_map(row)
}

/// The parts of a unit that lie in one VPDU each.
pub fn vpdus(area: LumaRect) -> impl Iterator<Item = LumaRect> {
    pieces(area, VPDU_SIZE, VPDU_SIZE)
}

impl Unit {
    /// `None` unless it is inter predicted.
    pub fn of(unit: &InterUnit<'_>) -> Option<Self> {
        let kind = match unit.syntax.mode {
            MotionMode::Intra | MotionMode::Ibc | MotionMode::IbcMerge => return None,
            MotionMode::SubblockMerge if unit.candidate == Some(MergeCandidate::Temporal) => Kind::Sbtmvp,
            MotionMode::SubblockMerge | MotionMode::Affine => Kind::Affine,
            MotionMode::Gpm => Kind::Gpm,
            _ => Kind::Translation,
        };
        Some(Self { area: unit.area, kind, dmvr: unit.dmvr, bdof: unit.bdof, prof: unit.prof })
    }

    pub fn has_subblock_motion(&self) -> bool {
        matches!(self.kind, Kind::Affine | Kind::Sbtmvp)
    }

    /// Gives the vectors of its part in a VPDU: those of each subblock, or else one set for all.
    pub fn for_each_vectors(&self, unit: &InterUnit<'_>, vpdu: LumaRect, mut take: impl FnMut(Vectors)) {
        let vector = |motion: [Option<MotionInfo>; 2], list: usize| {
            motion[list].map(|it| Vector { list: list as u8, ref_idx: it.ref_idx as u8, mv: [it.mv.x, it.mv.y] })
        };
        let at = |area: LumaRect| {
            let motion = unit.motion_at(area.x, area.y);
            [vector(motion, 0), vector(motion, 1)]
        };
        match unit.geometric_parts() {
            Some(parts) => take(parts.map(|part| vector(part, 0).or(vector(part, 1)))),
            None if self.has_subblock_motion() => self.for_each_subblock(vpdu, false, |subblock| take(at(subblock))),
            None => take(at(vpdu)),
        }
    }

    fn for_each_subblock(&self, vpdu: LumaRect, resampled: bool, take: impl FnMut(LumaRect)) {
        match self.kind {
            Kind::Affine => pieces(vpdu, 8, 8).flat_map(|group| pieces(group, 4, 4)).for_each(take),
            Kind::Sbtmvp => pieces(vpdu, 8, 8).for_each(take),
            _ => pieces(vpdu, if resampled { 8 } else { 16 }, 16).for_each(take),
        }
    }

    /// Gives the blocks of its part in a VPDU, which has these `vectors`.
    pub fn for_each_block(
        &self,
        slice: &InterSlice,
        (vpdu, vectors): (LumaRect, &[Vectors]),
        mut take: impl FnMut(&PredictionBlock),
    ) {
        let (format, mut index) = (slice.format.chroma, 0);
        let (sub_x, sub_y) = format.log2_subsampling(Component::Cb);
        let is_resampled =
            |vectors: &Vectors| vectors.iter().flatten().any(|it| entry(slice, it.reference()).resampled);
        self.for_each_subblock(vpdu, is_resampled(&vectors[0]), |mut subblock| {
            let (own, mut chroma_vectors) = (&vectors[index], vectors[index]);
            let mut has_chroma = format.has_chroma();
            let luma_area = subblock;
            if self.kind == Kind::Affine {
                // A chroma subblock comes with the last luma one that it covers, and moves as the mean of two.
                let covered = (sub_x | sub_y << 1) as usize;
                has_chroma &= index & covered == covered;
                let (left, up) = (4 * sub_x as i32, 4 * sub_y as i32);
                subblock = LumaRect::new(subblock.x - left, subblock.y - up, 4 + left, 4 + up);
                chroma_vectors = [0, 1].map(|list| mean(vectors[index & !covered][list], own[list]));
            }
            index += usize::from(self.has_subblock_motion());

            let luma = luma_area.in_plane(Component::Y, format);
            take(&PredictionBlock { ends_subblock: !has_chroma, ..self.block(slice, false, (luma, luma), own) });
            let whole = subblock.in_plane(Component::Cb, format);
            let width = whole.w.min(if is_resampled(own) || (self.dmvr && whole.w == 16) { 4 } else { 8 });
            for x in (whole.x..whole.right()).step_by(width as usize).filter(|_| has_chroma) {
                take(&self.block(slice, true, (whole, Rect::new(x, whole.y, width, whole.h)), &chroma_vectors));
            }
        });
    }

    #[inline]
    fn block(&self, slice: &InterSlice, chroma: bool, areas: (Rect, Rect), vectors: &Vectors) -> PredictionBlock {
        let window = |lane: usize| {
            let vector = vectors[lane]?;
            let refined = self.dmvr || (!chroma && (self.bdof || self.prof[lane]));
            let axes = [0, 1].map(|axis| self.axis(slice, (chroma, refined), areas, vector, axis));
            Some(Window { reference: vector.reference(), axes })
        };
        let (subblock, block) = areas;
        let ends_subblock = block.right() == subblock.right();
        PredictionBlock { chroma, width: block.w, height: block.h, windows: [window(0), window(1)], ends_subblock }
    }

    #[inline]
    fn axis(
        &self,
        slice: &InterSlice,
        (chroma, refined): (bool, bool),
        (subblock, block): (Rect, Rect),
        vector: Vector,
        axis: usize,
    ) -> Axis {
        let (component, reference) = (plane_of(chroma), entry(slice, vector.reference()));
        let halved = <[u32; 2]>::from(slice.format.chroma.log2_subsampling(component))[axis];
        let along = |area: Rect| [(area.x, area.w), (area.y, area.h)][axis];
        let ((start, length), phase_bits) = (along(block), 4 + u32::from(chroma));
        let mv = (vector.mv[axis] << u32::from(chroma)) >> halved;
        let rounding = 512 >> phase_bits;
        let (position, step) = if reference.resampled {
            let unit = self.area.in_plane(component, slice.format.chroma);
            let (origin, scale) =
                (along(if self.has_subblock_motion() { subblock } else { unit }).0, reference.scale[axis]);
            let siting = if chroma && !slice.chroma_collocated[axis] { 8 * (scale - (1 << 14)) } else { 0 };
            let in_phases = ((origin - (slice.scaling_origin[axis] >> halved)) << phase_bits) + mv;
            let exact = i64::from(in_phases) * i64::from(scale) + i64::from(siting);
            let scaled = exact.signum() * ((exact.abs() + (8 << phase_bits)) >> (4 + phase_bits));
            let (theirs, step) = (i64::from(reference.scaling_origin[axis] >> halved), (scale + 8) >> 4);
            (scaled + (theirs << FRACTION_BITS) + i64::from((start - origin) * step + rounding), step)
        } else {
            ((i64::from((start << phase_bits) + mv) << (FRACTION_BITS - phase_bits)) + i64::from(rounding), 1024)
        };
        let (whole, fraction) = ((position >> FRACTION_BITS) as i32, position as i32 & 1023);
        let taps = match self.kind {
            _ if !(refined || reference.resampled) && fraction == rounding => 1,
            _ if chroma => 4,
            Kind::Affine => 6,
            _ => 8,
        };
        // DMVR can move a block by 2 samples within the window of its subblock.
        let (from, extent) = along(subblock);
        let [before, after] =
            [start > from, start + length < from + extent].map(|is_inside| 2 * i32::from(self.dmvr && is_inside));
        let samples = ((fraction + (length - 1) * step) >> FRACTION_BITS) + taps + before + after;
        Axis { first: whole - (taps - 1) / 2 - before, samples, taps, fraction, step }
    }
}

pub fn entry(slice: &InterSlice, (list, ref_idx): (usize, usize)) -> &InterReference {
    &slice.references[list][ref_idx]
}

/// Cb stands for both chroma planes.
pub(super) fn plane_of(chroma: bool) -> Component {
    if chroma { Component::Cb } else { Component::Y }
}

/// Luma, and chroma if there is any.
pub(super) fn planes(format: ChromaFormat) -> impl Iterator<Item = bool> {
    [false, true].into_iter().take(1 + usize::from(format.has_chroma()))
}

fn mean(first: Option<Vector>, last: Option<Vector>) -> Option<Vector> {
    let (first, last) = (first?, last?);
    Some(Vector { mv: [0, 1].map(|axis| (first.mv[axis] + last.mv[axis]) / 2), ..last })
}
