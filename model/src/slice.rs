//! A slice with its reference pictures looked up: everything that is fixed while its data is coded.

use std::sync::{Arc, OnceLock};

use crate::block::{Motion, PredMode};
use crate::error::{Coded, Violation};
use crate::geometry::{Component, LumaRect, Rect};
use crate::kernels::TransformRange;
use crate::motion::MotionField;
use crate::observe::{ListEntry, MotionInfo, SliceInfo, SliceType};
use crate::picture::{Picture, PictureFormat, PictureId, PictureInfo, Poc};
use crate::plane::Frame;
use crate::syntax::header::{Layout, PictureHeader, Pps, SliceHeader, Sps, TreeControls};

/// A scaling ratio of one.
pub const UNIT_SCALE: i32 = 1 << 14;

/// What later pictures can use of a decoded one.
#[derive(Debug)]
pub struct ReferencePicture {
    pub format: PictureFormat,
    pub scaling_window: LumaRect,
    /// Empty until another thread has decoded it.
    content: OnceLock<(Arc<Frame>, MotionField)>,
}

impl ReferencePicture {
    pub fn new(format: PictureFormat, scaling_window: LumaRect, frame: Arc<Frame>, motion: MotionField) -> Self {
        Self { format, scaling_window, content: (frame, motion).into() }
    }

    /// A picture that headers can refer to before it is decoded.
    pub fn promised(format: PictureFormat, scaling_window: LumaRect) -> Self {
        Self { format, scaling_window, content: OnceLock::new() }
    }

    pub fn fulfil(&self, decoded: Self) {
        self.content.get_or_init(|| decoded.content.into_inner().expect("it is decoded"));
    }

    pub fn is_decoded(&self) -> bool {
        self.content.get().is_some()
    }

    #[inline]
    fn content(&self) -> &(Arc<Frame>, MotionField) {
        self.content.get().expect("a picture is decoded after its references")
    }

    #[inline]
    pub fn frame(&self) -> &Arc<Frame> {
        &self.content().0
    }

    #[inline]
    pub fn motion(&self) -> &MotionField {
        &self.content().1
    }

    /// `RprConstraintsActiveFlag` for a picture of this layout.
    pub fn is_scaled_for(&self, layout: &Layout) -> bool {
        self.scaling_window != layout.scaling_window || self.format != layout.format
    }

    pub fn shown_as(&self, info: PictureInfo) -> Picture {
        Picture { info, frame: Arc::clone(self.frame()) }
    }
}

/// An active entry of a reference picture list.
#[derive(Clone, Debug)]
pub struct Reference {
    pub picture: Arc<ReferencePicture>,
    pub id: PictureId,
    /// From [`ReferenceSlots`], once the slice's data begins.
    pub slot: u8,
    pub poc: Poc,
    /// The current POC minus this one; never zero.
    pub distance: i32,
    pub long_term: bool,
    /// The horizontal and vertical scaling ratios, if `RprConstraintsActiveFlag` is set.
    pub scale: Option<[i32; 2]>,
}

impl Reference {
    pub fn new(
        id: PictureId,
        picture: Arc<ReferencePicture>,
        entry: &ListEntry,
        current: Poc,
        layout: &Layout,
    ) -> Coded<Self> {
        let (own, theirs) = (layout.scaling_window, picture.scaling_window);
        let sides = [(own.w, theirs.w), (own.h, theirs.h)];
        if !layout.can_resample(theirs) {
            return Err(Violation::ReferenceList { constraint: "scaling-ratio", poc: entry.poc }.into());
        }
        let ratio = |(own, theirs): (i32, i32)| {
            ((i64::from(theirs) * i64::from(UNIT_SCALE) + i64::from(own / 2)) / i64::from(own)) as i32
        };
        let scale = picture.is_scaled_for(layout).then(|| sides.map(ratio));
        let (poc, long_term) = (entry.poc, entry.long_term);
        Ok(Self { picture, id, slot: 0, poc, distance: current - poc, long_term, scale })
    }
}

/// The small numbers by which hardware knows the references of one picture.
#[derive(Debug, Default)]
pub struct ReferenceSlots([Option<PictureId>; 16]);

impl ReferenceSlots {
    /// Each reference picture gets the first free slot from the low bits of its POC on, so that all slots see use.
    pub fn assign(&mut self, slice: &mut Slice) {
        for reference in slice.references.iter_mut().flatten() {
            let mut order = (0..self.0.len()).map(|step| (reference.poc as usize).wrapping_add(step) % self.0.len());
            let slot = order.find(|&slot| self.0[slot].is_none_or(|id| id == reference.id)).unwrap_or(0);
            (self.0[slot], reference.slot) = (Some(reference.id), slot as u8);
        }
    }
}

#[derive(Debug)]
pub struct Slice {
    pub picture: Arc<PictureHeader>,
    pub header: SliceHeader,
    /// Its place among the slices of the picture.
    pub index: u16,
    pub entries: [Vec<ListEntry>; 2],
    pub references: [Vec<Reference>; 2],
    /// `NoBackwardPredFlag`.
    pub no_backward_prediction: bool,
    /// `RefIdxSymL0` and `RefIdxSymL1`, if symmetric differences can be used.
    pub symmetric_references: Option<[i8; 2]>,
    /// The part of a reference picture that may be used: the subpicture if it is treated as a picture.
    pub reference_bounds: LumaRect,
    pub transform_range: TransformRange,
}

impl Slice {
    pub fn new(
        picture: Arc<PictureHeader>,
        header: SliceHeader,
        index: u16,
        entries: [Vec<ListEntry>; 2],
        references: [Vec<Reference>; 2],
    ) -> Self {
        let layout = &picture.layout;
        let confined = layout.sps.subpictures.list[header.subpicture].treated_as_picture;
        let nearest = |list: usize, side: i32| {
            let candidates =
                references[list].iter().zip(0..).filter(|(r, _)| !r.long_term && r.distance.signum() == side);
            candidates.min_by_key(|(reference, _)| reference.distance.abs()).map(|(_, index)| index)
        };
        let on_opposite_sides = |side: i32| Some([nearest(0, side)?, nearest(1, -side)?]);
        let extended_precision = layout.sps.range_extension_tools.contains(&"sps_extended_precision_flag");
        let symmetric = layout.sps.smvd && !picture.inter.mvd_l1_zero;
        Self {
            reference_bounds: layout.in_samples(if confined {
                layout.subpictures[header.subpicture]
            } else {
                layout.ctus
            }),
            transform_range: TransformRange::new(layout.format.bit_depth, extended_precision),
            no_backward_prediction: references.iter().flatten().all(|reference| reference.distance > 0),
            symmetric_references: on_opposite_sides(1).or(on_opposite_sides(-1)).filter(|_| symmetric),
            picture,
            header,
            index,
            entries,
            references,
        }
    }

    /// Whether slices have as many CTUs as their picture.
    pub fn cover(slices: &[Self], layout: &Layout) -> bool {
        slices.iter().map(|slice| slice.header.ctu_count()).sum::<usize>() == layout.ctus.samples()
    }

    pub fn layout(&self) -> &Layout {
        &self.picture.layout
    }

    pub fn sps(&self) -> &Sps {
        &self.picture.layout.sps
    }

    pub fn pps(&self) -> &Pps {
        &self.picture.layout.pps
    }

    pub fn trees(&self) -> &TreeControls {
        if self.header.slice_type == SliceType::I { &self.picture.intra_trees } else { &self.picture.inter_trees }
    }

    pub fn has_dual_tree(&self) -> bool {
        self.header.slice_type == SliceType::I && self.sps().dual_tree_intra
    }

    /// How many lists an inter slice predicts from.
    pub fn list_count(&self) -> usize {
        1 + usize::from(self.header.slice_type == SliceType::B)
    }

    #[inline]
    pub fn reference(&self, list: usize, ref_idx: i8) -> &Reference {
        &self.references[list][ref_idx as usize]
    }

    /// The part of a reference picture's plane beyond which samples repeat.
    #[inline]
    pub fn readable_part(&self, reference: &Reference, component: Component) -> Rect {
        // A picture with subpictures has the size of its references.
        let confined = self.reference_bounds != self.layout().format.bounds();
        let format = reference.picture.format;
        if confined { self.reference_bounds } else { format.bounds() }.in_plane(component, format.chroma)
    }

    /// `ColPic`, if temporal prediction is on.
    pub fn collocated(&self) -> Option<&Reference> {
        let choice = self.header.collocated;
        self.references[choice.list].get(choice.ref_idx).filter(|_| self.picture.inter.temporal_mvp)
    }

    /// Whether a weight is signalled for a reference of `motion`. If not, weighted prediction changes nothing.
    pub fn has_explicit_weights(&self, motion: &Motion) -> bool {
        let table = self.header.weights.as_ref();
        table.is_some_and(|table| motion.lists().any(|list| table.0[list][motion.ref_idx[list] as usize].signalled))
    }

    pub fn describe_motion(&self, motion: &Motion, mode: PredMode) -> [Option<MotionInfo>; 2] {
        [0, 1].map(|list| {
            let ref_idx = usize::try_from(motion.ref_idx[list]).ok()?;
            let reference = (mode == PredMode::Inter).then(|| self.references[list][ref_idx].poc);
            Some(MotionInfo { ref_idx, reference, mv: motion.mv[list] })
        })
    }

    pub fn info(&self) -> SliceInfo {
        let header = &self.header;
        SliceInfo {
            slice_type: header.slice_type,
            qp: header.qp,
            ctus: header.ctu_count(),
            lists: self.entries.clone(),
        }
    }
}
