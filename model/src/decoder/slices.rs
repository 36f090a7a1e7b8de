//! Slices into pictures: which to pass over, and the opening and closing of each.

use std::sync::Arc;

use super::front::{Front, OpenPicture, Work, header_reader};
use super::outline::{Finished, Outline, Task};
use super::{support, watches_blocks};
use crate::error::{Coded, Fault, Violation, require};
use crate::event::{Event, SkipReason};
use crate::jobs::parse::SliceData;
use crate::nal::{NalHeader, NalType, escape};
use crate::observe::{Interest, Observer};
use crate::syntax::cabac::{BinReader, BinTracer};
use crate::syntax::header::{Fields, PictureHeader, SliceHeader};

/// `sh_picture_header_in_slice_header_flag`.
pub(super) fn has_picture_header(rbsp: &[u8]) -> bool {
    rbsp.first().is_some_and(|byte| byte & 0x80 != 0)
}

impl Front {
    pub(super) fn picture_header(&self, c: &mut Fields) -> Coded<Arc<PictureHeader>> {
        let supported = |layout: &_| support::check(layout, &self.options);
        PictureHeader::code(c, &self.sets, supported, &Default::default()).map(Arc::new)
    }

    pub(super) fn decode_slice(&mut self, nal: NalHeader, rbsp: &[u8], observer: &mut dyn Observer) -> Coded<()> {
        let mut c = header_reader(rbsp, observer);
        let header_here = c.flag("sh_picture_header_in_slice_header_flag")?;
        let picture_header = match &self.open {
            Some(open) => Arc::clone(open.work.parts().0),
            None => {
                let Some(header) = self.header_of_new_picture(&mut c, nal, header_here)? else { return Ok(()) };
                header
            }
        };
        let header =
            SliceHeader::code(&mut c, &self.sets, (&picture_header, header_here), nal.nal_type, &Default::default())?;
        header.code_entry_points(&mut c, &picture_header.layout.sps, &[])?;
        let start = c.position() / 8;

        let open = match &mut self.open {
            Some(open) => open,
            None => {
                picture_header.check(nal, header_here, &mut self.findings);
                let work = self.open_picture(picture_header, &header, nal, observer)?;
                self.open.insert(OpenPicture { work, last_slice: self.place, hashes: Default::default() })
            }
        };
        open.last_slice = self.place;
        let (picture_header, state, earlier) = open.work.parts();
        let first = &state.info;
        let same_type = nal.nal_type == first.nal_type || picture_header.layout.pps.mixed_nalu_types;
        let same_layer = nal.temporal_id == first.temporal_id && nal.layer_id == self.layer_id;
        require(same_type && same_layer, "the slices of a picture differ in their NAL unit headers")?;
        let slice = self.dpb.slice(state, picture_header, header, earlier, &mut self.findings)?;
        if observer.wants(Interest::Refmark) {
            self.dpb.report(state.info.poc, &slice, observer);
        }
        // The observer has changed its mind within the picture.
        if let Work::Elsewhere(outline, _) = &mut open.work
            && watches_blocks(observer)
        {
            open.work = Work::Here(outline.decode(self.workspace.take().unwrap_or_default(), &mut ())?);
            self.decodes_here = true;
        }
        let picture = match &mut open.work {
            Work::Here(picture) => picture,
            Work::Elsewhere(outline, _) => {
                observer.slice(&slice.info());
                return outline.add(slice, rbsp, start);
            }
        };
        if observer.wants(Interest::Parse) {
            let (bytes, first_bit) = (escape(&rbsp[start..]), 8 * (NalHeader::BYTES + start) as u64);
            observer.slice_data(&SliceData::of(&slice, &bytes, first_bit));
        }
        let mut reader = BinReader::new(rbsp, start);
        if BinTracer::is_wanted_by(observer) {
            picture.code_slice(&mut BinTracer::new(reader, observer), slice, observer)
        } else {
            picture.code_slice(&mut reader, slice, observer)
        }
    }

    /// The picture header for a slice that no open picture takes, or `None` if the slice is to be passed over.
    fn header_of_new_picture(
        &mut self,
        c: &mut Fields,
        nal: NalHeader,
        header_here: bool,
    ) -> Coded<Option<Arc<PictureHeader>>> {
        let waiting = self.next_header.take();
        let Some((place, header)) = (if header_here { Some((self.place, self.picture_header(c))) } else { waiting })
        else {
            require(self.seeking.is_some() || self.skipped.is_some(), "a slice has no picture header: that was lost")?;
            return Ok(None);
        };
        let mixed = header.as_ref().is_ok_and(|header| header.layout.pps.mixed_nalu_types);
        let can_begin = nal.nal_type.is_random_access_point() && !mixed;
        // A capture can begin between a picture and its parameter sets.
        let lacks_sets =
            matches!(&header, Err(Fault::Violation(cause)) if matches!(**cause, Violation::MissingParameterSet { .. }));
        let may_lead = nal.nal_type == NalType::Rasl || (mixed && nal.nal_type == NalType::Radl);
        let is_lost = may_lead && header.as_ref().is_ok_and(|header| self.dpb.precedes_start(header, nal));
        let reason = match self.seeking {
            Some(reason) => (!can_begin || lacks_sets).then_some(reason),
            None => is_lost.then_some(SkipReason::LeadingPictures),
        };
        if let Some(reason) = reason {
            self.note_skipped(reason);
            return Ok(None);
        }
        let header = header.inspect_err(|_| self.place = place)?;
        require(can_begin || self.dpb.in_sequence(), "the picture after an end of sequence is no random access point")?;
        require(can_begin || nal.layer_id == self.layer_id, "nuh_layer_id changes in a stream of one layer")?;
        Ok(Some(header))
    }

    fn open_picture(
        &mut self,
        header: Arc<PictureHeader>,
        slice: &SliceHeader,
        nal: NalHeader,
        observer: &mut dyn Observer,
    ) -> Coded<Work> {
        self.report_skipped();
        (self.seeking, self.layer_id) = (None, nal.layer_id);
        self.last_poc = self.dpb.expected_poc(&header, nal).or(self.last_poc);
        let state = self.dpb.begin_picture(&header, slice, nal, &mut self.findings)?;
        self.last_poc = Some(state.info.poc);
        observer.picture(&state.info, &self.dpb.contents());
        if let Some(worker_observer) = self.offer.as_mut().and_then(|offer| offer.worker_observer.take()) {
            observer.merge_worker(worker_observer);
        }
        let mut outline =
            Outline::new(self.place.nal_index, header, state, self.sets.clone(), self.options.ibc_storage);
        if self.offer.is_some() || self.tasks.is_some() {
            return Ok(Work::Elsewhere(outline.into(), self.offer.take()));
        }
        self.decodes_here = true;
        outline.decode(self.workspace.take().unwrap_or_default(), &mut ()).map(Work::Here)
    }

    /// Finishes the open picture, now that the unit `next` has shown that no more of it is to come.
    pub(super) fn close_picture(&mut self, next: Option<NalHeader>) -> Coded<()> {
        let Some(OpenPicture { work, last_slice, hashes }) = self.open.take() else { return Ok(()) };
        let (header, state, _) = work.parts();
        support::check_next_layer(&header.layout.sps, self.layer_id, next)?;
        require(work.is_complete(), "the picture lacks some of its slices").inspect_err(|_| self.place = last_slice)?;
        let hashes: Vec<_> = hashes.into_values().filter(|_| self.options.check_hashes && state.exact).collect();
        let state = state.clone();
        let Finished { picture, hash, findings, .. } = match work {
            Work::Here(picture) => Finished::filter(*picture, &hashes, &mut self.workspace, Arc::new)?,
            Work::Elsewhere(_, Some(finished)) => finished,
            Work::Elsewhere(outline, None) => {
                let task = Task::new(*outline, hashes);
                let promised = task.promise();
                self.tasks.get_or_insert_default().push(task);
                promised
            }
        };
        self.report_findings(findings, last_slice);
        self.events.push_back(Event::Decoded(state.info.clone(), hash));
        self.unobserved.push((state.info.clone(), Arc::clone(&picture)));
        self.dpb.store(state, picture);
        Ok(())
    }

    /// Keeps the open picture if it has all its slices, when decoding stops or is interrupted.
    pub(super) fn close_whole_picture(&mut self) {
        if let Some(OpenPicture { work: Work::Here(broken), .. }) = self.open.take_if(|open| !open.work.is_complete()) {
            self.workspace = Some(broken.into_workspace());
        }
        let closed = self.close_picture(None);
        debug_assert!(closed.is_ok(), "a complete picture always closes");
    }
}
