//! The decoder's front: NAL units in, events out, and recovery from damage.

mod slices;
mod support;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crate::current::{CurrentPicture, Workspace};
use crate::dpb::Dpb;
use crate::error::{Coded, Error, Fault, Violation};
use crate::event::{Damage, Event, SkipReason, Skipped};
use crate::ibc::Storage;
use crate::input::{InputError, Stream};
use crate::nal::{NalHeader, NalType, NalUnit, unescape};
use crate::observe::{Interest, Observer};
use crate::picture::{Picture, Poc};
use crate::syntax::header::{
    Fields, MAX_LUMA_SAMPLES, ParameterSets, PictureHash, PictureHeader, Pps, Sps, code_auxiliary, code_sei,
};

/// How to decode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Compare each picture with the hash in its SEI message. On by default.
    pub check_hashes: bool,
    /// End after this many pictures in decoding order, and output them all.
    pub max_pictures: Option<u64>,
    /// Refuse larger pictures. The default is the most there can be: level 6.3's `MaxLumaPs`.
    pub max_luma_samples: u64,
    /// How the IBC reference memory stores samples. With fewer bits than they have, the pictures are not H.266's.
    pub ibc_storage: Storage,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            check_hashes: true,
            max_pictures: None,
            max_luma_samples: MAX_LUMA_SAMPLES,
            ibc_storage: Storage::default(),
        }
    }
}

/// Where in the input something is.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    nal_index: u64,
    nal_type: Option<NalType>,
    offset: u64,
}

/// A picture whose slices are arriving.
struct OpenPicture {
    picture: CurrentPicture,
    last_slice: Place,
    /// By subpicture.
    hashes: BTreeMap<Option<i32>, PictureHash>,
}

/// Decodes one stream.
pub struct Decoder {
    stream: Stream,
    options: Options,
    place: Place,
    units_read: u64,
    sets: ParameterSets,
    dpb: Dpb,
    layer_id: u8,
    /// A picture header that waits for its first slice, or the reason why it is of no use.
    next_header: Option<(Place, Coded<Arc<PictureHeader>>)>,
    open: Option<OpenPicture>,
    workspace: Option<Workspace>,
    last_poc: Option<Poc>,
    /// Set while pictures are passed over until a random access point.
    seeking: Option<SkipReason>,
    skipped: Option<Skipped>,
    events: VecDeque<Event>,
    /// Decoded pictures that the observer has yet to see.
    unobserved: Vec<Picture>,
    /// Set once the input is done with; holds the error that ended it until that is reported.
    ending: Option<Option<Error>>,
}

impl Decoder {
    /// A decoder at the start of `stream`.
    pub fn new(stream: Stream, options: Options) -> Self {
        Self {
            stream,
            options,
            place: Place::default(),
            units_read: 0,
            sets: ParameterSets::default(),
            dpb: Dpb::default(),
            layer_id: 0,
            next_header: None,
            open: None,
            workspace: None,
            last_poc: None,
            seeking: Some(SkipReason::BeforeFirstRandomAccessPoint),
            skipped: None,
            events: VecDeque::new(),
            unobserved: Vec::new(),
            ending: None,
        }
    }

    /// Decodes until there is something to report, or returns `None` at the end.
    ///
    /// # Errors
    /// An error ends decoding. The pictures decoded before it are output first.
    pub fn next_event(&mut self, observer: &mut dyn Observer) -> Result<Option<Event>, Error> {
        loop {
            self.unobserved.drain(..).for_each(|picture| observer.decoded_picture(&picture));
            if let Some(event) = self.events.pop_front().or_else(|| self.dpb.output.pop_front().map(Event::Output)) {
                return Ok(Some(event));
            }
            if let Some(error) = &mut self.ending {
                return error.take().map_or(Ok(None), Err);
            }
            match self.stream.next() {
                Some(Ok(unit)) => self.take_unit(&unit, observer),
                Some(Err(InputError::Damaged { offset, what })) => {
                    self.place = Place { nal_index: self.units_read, nal_type: None, offset };
                    self.recover(Violation::Container(what).into());
                }
                Some(Err(error)) => self.end(Some(error.into())),
                None => self.end_of_input(),
            }
        }
    }

    fn take_unit(&mut self, unit: &NalUnit, observer: &mut dyn Observer) {
        let header = unit.header();
        let rbsp = unescape(unit.bytes.get(NalHeader::BYTES..).unwrap_or_default());
        if header.is_some_and(|header| self.ends_open_picture(header, &rbsp)) {
            if let Err(fault) = self.close_picture(header) {
                self.recover(fault);
            }
            if self.options.max_pictures.is_some_and(|max| self.dpb.decoded() >= max) {
                self.end(None);
            }
            if self.ending.is_some() {
                return;
            }
        }
        self.place =
            Place { nal_index: self.units_read, nal_type: header.map(|header| header.nal_type), offset: unit.offset };
        self.units_read += 1;
        observer.nal_unit(unit);
        let header = header.ok_or(Violation::Constraint("the NAL unit header is cut short or has a forbidden value"));
        if let Err(fault) = header.map_err(Fault::from).and_then(|header| self.parse(header, &rbsp, observer)) {
            self.recover(fault);
        }
    }

    /// Whether a unit cannot belong to the picture before it. Parameter sets can, until its last slice.
    fn ends_open_picture(&self, nal: NalHeader, rbsp: &[u8]) -> bool {
        let complete = self.open.as_ref().is_none_or(|open| open.picture.is_complete());
        match nal.nal_type {
            NalType::PictureHeader
            | NalType::AccessUnitDelimiter
            | NalType::EndOfSequence
            | NalType::EndOfBitstream => true,
            NalType::SuffixSei | NalType::SuffixAps | NalType::FillerData | NalType::Reserved => false,
            nal_type => complete || (nal_type.is_slice() && slices::has_picture_header(rbsp)),
        }
    }

    fn parse(&mut self, nal: NalHeader, rbsp: &[u8], observer: &mut dyn Observer) -> Coded<()> {
        const LAST_UNRESERVED_LAYER: u8 = 55;
        if nal.layer_id > LAST_UNRESERVED_LAYER {
            return Ok(());
        }
        if nal.nal_type.is_slice() {
            return self.decode_slice(nal, rbsp, observer);
        }
        let c = &mut header_reader(rbsp, observer);
        match nal.nal_type {
            NalType::Sps => self.sets.insert_sps(Sps::code(c, &Default::default())?),
            NalType::Pps => self.sets.insert_pps(Pps::code(c)?),
            NalType::PrefixAps | NalType::SuffixAps => drop(self.sets.code_aps(c)?),
            NalType::PictureHeader => {
                let header = self.picture_header(c).and_then(|header| c.trailing_bits().map(|()| header));
                if self.next_header.replace((self.place, header)).is_some() && self.seeking.is_none() {
                    self.report_damage(Violation::Constraint("the picture before this header has lost all its slices"));
                }
            }
            NalType::EndOfSequence | NalType::EndOfBitstream => self.dpb.end_sequence(),
            NalType::PrefixSei | NalType::SuffixSei => match code_sei(c, nal.nal_type == NalType::SuffixSei, None) {
                Ok(hashes) => {
                    if let Some(open) = &mut self.open {
                        open.hashes.extend(hashes.into_iter().map(|hash| (hash.subpicture, hash)));
                    }
                }
                // No picture depends on an SEI message, so there is nothing to recover from.
                Err(Fault::Violation(violation)) => self.report_damage(*violation),
                Err(fault) => return Err(fault),
            },
            other => code_auxiliary(c, other)?,
        }
        Ok(())
    }

    /// Reports a fault. After damage, outputs what is whole and goes on to look for a random access point.
    fn recover(&mut self, fault: Fault) {
        match fault {
            Fault::Violation(violation) => {
                self.close_whole_picture();
                self.report_damage(*violation);
                self.dpb.flush();
                self.dpb.end_sequence();
                self.next_header = None;
                self.seeking = Some(SkipReason::AfterDamage);
            }
            Fault::Unsupported(feature) => self.end(Some(Error::Unsupported(feature))),
            Fault::OverLimit(limit) => self.end(Some(Error::OverLimit(limit))),
        }
    }

    fn report_damage(&mut self, violation: Violation) {
        self.report_skipped();
        let Place { nal_index, nal_type, offset } = self.place;
        self.events.push_back(Event::Damaged(Damage { nal_index, nal_type, offset, poc: self.last_poc, violation }));
    }

    fn note_skipped(&mut self, reason: SkipReason) {
        if self.skipped.as_ref().is_some_and(|run| run.reason != reason) {
            self.report_skipped();
        }
        self.skipped.get_or_insert(Skipped { pictures: 0, offset: self.place.offset, reason }).pictures += 1;
    }

    fn report_skipped(&mut self) {
        self.events.extend(self.skipped.take().map(Event::Skipped));
    }

    fn end_of_input(&mut self) {
        if let Err(fault) = self.close_picture(None) {
            self.recover(fault);
        }
        if self.next_header.is_some() && self.seeking.is_none() {
            self.report_damage(Violation::Constraint("the stream ends after a picture header: it is truncated"));
        }
        self.end(None);
    }

    fn end(&mut self, error: Option<Error>) {
        self.close_whole_picture();
        self.report_skipped();
        self.dpb.flush();
        self.ending.get_or_insert(error);
    }
}

fn header_reader<'a>(rbsp: &'a [u8], observer: &'a mut dyn Observer) -> Fields<'a> {
    let traced = observer.wants(Interest::Headers);
    Fields::reader(rbsp, traced.then_some(observer))
}
