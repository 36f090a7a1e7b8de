//! The reference structure of a stream, as the decoder saw it.

use hw266_model::PictureInfo;
use hw266_model::jobs::refmark::{ResolvedEntry, SliceLists};
use hw266_model::observe::{BufferedPicture, Marking, SliceType};

use super::buffer::Reference;

/// Pictures that share their parameter sets: a coded video sequence, or a part of a long one.
#[derive(Clone, Debug, Default)]
pub(super) struct Sequence {
    /// The low bits of POC that the stream sends.
    pub poc_bits: u32,
    /// The POC of the IRAP picture that the coded video sequence began with, or else 0.
    pub origin: i64,
    /// The POC of the latest picture before these with a `TemporalId` of 0, or else of the first of these.
    pub anchor: i64,
    pub pictures: Vec<Picture>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Picture {
    pub poc: i64,
    pub temporal_id: u8,
    /// Whether it begins a sequence with an empty buffer.
    pub irap: bool,
    /// The references before its marking, and after.
    pub before: Vec<Reference>,
    pub after: Vec<Reference>,
    /// The pictures that wait for output while it is decoded.
    pub waiting: Vec<i64>,
    pub slices: Vec<Slice>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Slice {
    pub slice_type: SliceType,
    pub lists: [Vec<Target>; 2],
    pub active: [usize; 2],
    /// One more than the greatest reference index of its blocks.
    pub used: [usize; 2],
}

/// What an entry names.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Target {
    pub poc: i64,
    pub long_term: bool,
    pub present: bool,
    /// Whether the stream sent the high bits of its POC.
    pub has_msb: bool,
}

impl Sequence {
    pub fn slices(&self) -> impl Iterator<Item = (&Picture, &Slice)> {
        self.pictures.iter().flat_map(|picture| picture.slices.iter().map(move |slice| (picture, slice)))
    }

    pub fn last_slice(&mut self) -> Option<&mut Slice> {
        self.pictures.last_mut()?.slices.last_mut()
    }

    pub fn has_long_terms(&self) -> bool {
        self.pictures.iter().any(|picture| {
            picture.before.iter().any(|it| it.long_term) || picture.targets(0..2).any(|target| target.long_term)
        })
    }

    /// What follows these pictures in the same coded video sequence.
    pub fn continuation(&self) -> Self {
        let anchor = self.pictures.iter().rfind(|picture| picture.temporal_id == 0).map_or(self.anchor, |it| it.poc);
        Self { anchor, pictures: Vec::new(), ..*self }
    }

    /// The same with POCs that count from the IRAP picture, as they do in every variant but H.266.
    pub fn counted_from_origin(&self) -> Self {
        let mut moved = Self { origin: 0, anchor: self.anchor - self.origin, ..self.clone() };
        for picture in &mut moved.pictures {
            let references = picture.before.iter_mut().chain(&mut picture.after).map(|it| &mut it.poc);
            let targets = picture.slices.iter_mut().flat_map(|it| it.lists.iter_mut().flatten()).map(|it| &mut it.poc);
            let pocs = references.chain(targets).chain(&mut picture.waiting).chain([&mut picture.poc]);
            pocs.for_each(|poc| *poc -= self.origin);
        }
        moved
    }
}

impl Picture {
    /// The picture that follows `previous`, without its slices.
    pub fn new(info: &PictureInfo, buffer: &[BufferedPicture], previous: Option<&Self>) -> Self {
        let before = previous.map_or_else(Vec::new, Self::leaves);
        let reference = |stored: &BufferedPicture| {
            let poc = i64::from(stored.poc);
            let temporal_id = before.iter().find(|it| it.poc == poc).map_or(0, |it| it.temporal_id);
            Reference { poc, temporal_id, long_term: stored.marking == Marking::LongTerm }
        };
        Self {
            poc: info.poc.into(),
            temporal_id: info.temporal_id,
            irap: false,
            after: buffer.iter().filter(|stored| stored.marking != Marking::Unused).map(reference).collect(),
            waiting: buffer.iter().filter(|stored| stored.needed_for_output).map(|it| it.poc.into()).collect(),
            before,
            slices: Vec::new(),
        }
    }

    /// The references once it is decoded.
    pub fn leaves(&self) -> Vec<Reference> {
        let own = Reference { poc: self.poc, temporal_id: self.temporal_id, long_term: false };
        self.after.iter().copied().chain([own]).collect()
    }

    /// Makes it the first of a sequence. Any references that it has were generated for it.
    pub fn begin_sequence(&mut self, is_gradual: bool) {
        self.after.iter_mut().for_each(|reference| reference.temporal_id = 0);
        self.before = self.after.iter().map(|&it| Reference { long_term: false, ..it }).collect();
        self.irap = !is_gradual;
    }

    /// The lists of an IRAP picture can only name pictures from before the sequence, and are left out.
    pub fn add_slice(&mut self, lists: &SliceLists) {
        let target = |ResolvedEntry { syntax, entry, .. }: &ResolvedEntry| Target {
            poc: entry.poc.into(),
            long_term: entry.long_term,
            present: entry.present,
            has_msb: syntax.delta_poc_msb_cycle_lt.is_some(),
        };
        let targets = lists.lists.each_ref().map(|list| list.iter().filter(|_| !self.irap).map(target).collect());
        self.slices.push(Slice { lists: targets, active: lists.num_ref_idx_active, ..Slice::default() });
    }

    /// The entries of these lists in all its slices.
    pub fn targets(&self, lists: std::ops::Range<usize>) -> impl Iterator<Item = &Target> {
        self.slices.iter().flat_map(move |slice| slice.lists[lists.clone()].iter().flatten())
    }
}
