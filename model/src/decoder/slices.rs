//! Slices into pictures: which to pass over, and the opening and closing of each.

use std::sync::Arc;

use super::{Decoder, OpenPicture, header_reader, support};
use crate::current::CurrentPicture;
use crate::error::{Coded, Fault, Violation, require};
use crate::event::{Event, SkipReason};
use crate::hash;
use crate::nal::{NalHeader, NalType};
use crate::observe::{Interest, Observer};
use crate::picture::Picture;
use crate::syntax::cabac::{BinReader, BinTracer};
use crate::syntax::header::{Fields, PictureHeader, SliceHeader};

/// `sh_picture_header_in_slice_header_flag`.
pub(super) fn has_picture_header(rbsp: &[u8]) -> bool {
    rbsp.first().is_some_and(|byte| byte & 0x80 != 0)
}

impl Decoder {
    pub(super) fn picture_header(&self, c: &mut Fields) -> Coded<Arc<PictureHeader>> {
        let supported = |layout: &_| support::check(layout, &self.options);
        PictureHeader::code(c, &self.sets, supported, &Default::default()).map(Arc::new)
    }

    pub(super) fn decode_slice(&mut self, nal: NalHeader, rbsp: &[u8], observer: &mut dyn Observer) -> Coded<()> {
        let mut c = header_reader(rbsp, observer);
        let header_here = c.flag("sh_picture_header_in_slice_header_flag")?;
        let picture_header = match &self.open {
            Some(open) => Arc::clone(&open.picture.header),
            None => {
                let Some(header) = self.header_of_new_picture(&mut c, nal, header_here)? else { return Ok(()) };
                header
            }
        };
        let header =
            SliceHeader::code(&mut c, &self.sets, (&picture_header, header_here), nal.nal_type, &Default::default())?;
        header.code_entry_points(&mut c, &picture_header.layout.sps, &[])?;
        let mut reader = BinReader::new(rbsp, c.position() / 8);

        let open = match &mut self.open {
            Some(open) => open,
            None => {
                let picture = self.open_picture(picture_header, &header, nal, observer)?;
                self.open.insert(OpenPicture { picture, last_slice: self.place, hashes: Default::default() })
            }
        };
        open.last_slice = self.place;
        let picture = &mut open.picture;
        let first = &picture.state.info;
        let same_type = nal.nal_type == first.nal_type || picture.header.layout.pps.mixed_nalu_types;
        let same_layer = nal.temporal_id == first.temporal_id && nal.layer_id == self.layer_id;
        require(same_type && same_layer, "the slices of a picture differ in their NAL unit headers")?;
        let slice = self.dpb.slice(&picture.state, &picture.header, header, &picture.slices)?;
        if observer.wants(Interest::Refmark) {
            self.dpb.report(picture.state.info.poc, &slice, observer);
        }
        if observer.wants(Interest::SliceData) {
            picture.code_slice(&mut BinTracer::new(reader), slice, observer)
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
    ) -> Coded<CurrentPicture> {
        self.report_skipped();
        (self.seeking, self.layer_id) = (None, nal.layer_id);
        self.last_poc = self.dpb.expected_poc(&header, nal).or(self.last_poc);
        let state = self.dpb.begin_picture(&header, slice, nal)?;
        self.last_poc = Some(state.info.poc);
        observer.picture(&state.info, &self.dpb.contents());
        let mut picture = CurrentPicture::new(header, state, &self.sets, self.workspace.take().unwrap_or_default())?;
        picture.ibc = picture.ibc.map(|memory| memory.storing(self.options.ibc_storage));
        Ok(picture)
    }

    /// Finishes the open picture, now that the unit `next` has shown that no more of it is to come.
    pub(super) fn close_picture(&mut self, next: Option<NalHeader>) -> Coded<()> {
        let Some(OpenPicture { picture, last_slice, hashes }) = self.open.take() else { return Ok(()) };
        support::check_next_layer(&picture.header.layout.sps, self.layer_id, next)?;
        let layout = Arc::clone(&picture.header.layout);
        let (state, picture, workspace) = picture.finish().inspect_err(|_| self.place = last_slice)?;
        self.workspace = Some(workspace);
        let hashes = hashes.values().filter(|_| self.options.check_hashes && state.exact);
        self.events.push_back(Event::Decoded(state.info.clone(), hash::check_all(hashes, &picture, &layout)));
        self.unobserved.push(Picture { info: state.info.clone(), frame: Arc::clone(&picture.frame) });
        self.dpb.store(state, picture);
        Ok(())
    }

    /// Keeps the open picture if it has all its slices, when decoding stops or is interrupted.
    pub(super) fn close_whole_picture(&mut self) {
        if let Some(broken) = self.open.take_if(|open| !open.picture.is_complete()) {
            self.workspace = Some(broken.picture.into_workspace());
        }
        let closed = self.close_picture(None);
        debug_assert!(closed.is_ok(), "a complete picture always closes");
    }
}
