//! Reference picture list construction, and the marking that follows from the lists.

use std::sync::Arc;

use super::constraints::broken;
use super::{Dpb, PictureState, Stored};
use crate::error::{Coded, Findings, Violation, require_range};
use crate::motion::MotionField;
use crate::observe::{ListEntry, Marking};
use crate::picture::{PictureId, PictureInfo, Poc};
use crate::plane::Frame;
use crate::slice::{Reference, ReferencePicture, Slice};
use crate::syntax::header::{Layout, PictureHeader, RefEntry, SliceHeader, Sps};

impl Dpb {
    /// The slice that `header` describes, as the next after `earlier` of the picture `current`.
    pub fn slice(
        &self,
        current: &PictureState,
        picture: &Arc<PictureHeader>,
        header: SliceHeader,
        earlier: &[Slice],
        findings: &mut Findings,
    ) -> Coded<Slice> {
        let entries = self.look_up(current, &picture.layout.sps, &header)?;
        let mut references = [Vec::new(), Vec::new()];
        for (entries, references) in entries.iter().zip(&mut references) {
            for entry in entries.iter().filter(|entry| entry.active) {
                let stored = self.picture_of(entry).ok_or(Violation::MissingReference(entry.poc))?;
                self.check_active_entry(current, stored, findings)?;
                findings.check(
                    picture.layout.can_afford(stored.picture.scaling_window),
                    "scaling-bandwidth",
                    "a scaling window asks for more of a reference than a picture of the SPS's size would",
                );
                references.push(Reference::new(
                    stored.id(),
                    Arc::clone(&stored.picture),
                    entry,
                    current.info.poc,
                    &picture.layout,
                )?);
            }
        }
        let slice = Slice::new(Arc::clone(picture), header, earlier.len() as u16, entries, references);
        super::constraints::check_slice(&slice, earlier, findings)?;
        slice.header.check(slice.sps(), earlier.len(), findings);
        Ok(slice)
    }

    pub(super) fn references(&self) -> impl Iterator<Item = &Stored> {
        self.pictures.iter().filter(|stored| stored.marking != Marking::Unused)
    }

    pub(super) fn picture_of(&self, entry: &ListEntry) -> Option<&Stored> {
        self.references().find(|stored| Some(stored.id()) == entry.picture)
    }

    /// For the syntax, which names pictures by their POC.
    pub(super) fn reference_with(&self, poc: Poc) -> Option<&Stored> {
        self.references().find(|stored| stored.poc() == poc)
    }

    fn look_up(&self, current: &PictureState, sps: &Sps, slice: &SliceHeader) -> Coded<[Vec<ListEntry>; 2]> {
        let mut lists = [Vec::new(), Vec::new()];
        for (i, list) in lists.iter_mut().enumerate() {
            for (j, &entry) in slice.ref_lists[i].entries.iter().enumerate() {
                let (poc, picture) = self.resolve(entry, current.info.poc, sps)?;
                let long_term = matches!(entry, RefEntry::LongTerm { .. });
                list.push(ListEntry {
                    poc,
                    long_term,
                    active: j < slice.num_ref_idx_active[i],
                    present: picture.is_some(),
                    picture,
                });
            }
        }
        self.check_entries(current, sps, &lists)?;
        Ok(lists)
    }

    /// The POC that an entry names, and that picture if the buffer has it.
    fn resolve(&self, entry: RefEntry, current: Poc, sps: &Sps) -> Coded<(Poc, Option<PictureId>)> {
        let mask = (1 << sps.poc_lsb_bits) - 1;
        let poc = match entry {
            RefEntry::ShortTerm(delta) => i64::from(current) + i64::from(delta),
            RefEntry::LongTerm { poc_lsb, msb_cycles: Some(cycles) } => {
                i64::from((current & !mask) + poc_lsb) - (i64::from(cycles) << sps.poc_lsb_bits)
            }
            RefEntry::LongTerm { poc_lsb, msb_cycles: None } => {
                let mut matching = self.references().filter(|stored| stored.poc() & mask == poc_lsb);
                let found = matching.next().map_or((poc_lsb, None), |stored| (stored.poc(), Some(stored.id())));
                return matching.next().map_or(Ok(found), |second| broken("unambiguous-lsb", second.poc()));
            }
        };
        require_range("the POC of a reference", poc, Poc::MIN.into(), Poc::MAX.into())?;
        Ok((poc as Poc, self.reference_with(poc as Poc).map(Stored::id)))
    }

    /// Pictures that neither list names stop being references; those of long-term entries become long-term.
    pub(super) fn mark(&mut self, current: &PictureState, sps: &Sps, slice: &SliceHeader) -> Coded<()> {
        let lists = self.look_up(current, sps, slice)?;
        for stored in &mut self.pictures {
            stored.marking = match lists.iter().flatten().find(|entry| entry.picture == Some(stored.id())) {
                Some(entry) if entry.long_term => Marking::LongTerm,
                Some(_) => Marking::ShortTerm,
                None => Marking::Unused,
            };
        }
        Ok(())
    }

    /// Stands grey intra pictures in for the references from before a GDR picture that decoding begins at.
    pub(super) fn generate_missing(
        &mut self,
        current: &PictureState,
        layout: &Layout,
        slice: &SliceHeader,
    ) -> Coded<()> {
        let mut frame = Frame::new(layout.format)?;
        frame.planes.iter_mut().for_each(|plane| plane.data.fill(1 << (layout.format.bit_depth - 1)));
        let grey =
            Arc::new(ReferencePicture::new(layout.format, layout.scaling_window, frame.into(), MotionField::default()));
        for entry in self.look_up(current, &layout.sps, slice)?.iter().flatten() {
            if self.reference_with(entry.poc).is_none() {
                let info = PictureInfo { id: self.next_id.take_next(), poc: entry.poc, ..current.info.clone() };
                let state = PictureState { info, output: false, non_reference: false, exact: false, ..current.clone() };
                self.pictures.push(Stored {
                    state,
                    picture: Arc::clone(&grey),
                    slot: self.free_slot(),
                    marking: Marking::ShortTerm,
                    generated: true,
                    waiting: None,
                });
            }
        }
        Ok(())
    }
}
