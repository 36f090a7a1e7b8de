//! The decoder's front: NAL units in, events out, and recovery from damage.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::outline::{Finished, Outline, Task};
use super::{Options, slices};
use crate::current::{CurrentPicture, Workspace};
use crate::dpb::{Dpb, PictureState};
use crate::error::{Coded, Error, Fault, Findings, Violation};
use crate::event::{Damage, Event, SkipReason, Skipped};
use crate::input::InputError;
use crate::nal::{NalHeader, NalType, NalUnit, unescape};
use crate::observe::{Interest, Observer};
use crate::picture::{PictureInfo, Poc};
use crate::slice::{ReferencePicture, Slice};
use crate::syntax::header::{Fields, ParameterSets, PictureHash, PictureHeader, Pps, Sps, code_auxiliary, code_sei};

/// Where in the input something is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub nal_index: u64,
    nal_type: Option<NalType>,
    offset: u64,
}

/// A NAL unit, ready to be parsed.
pub(super) struct Unit<'a> {
    nal: &'a NalUnit,
    header: Option<NalHeader>,
    rbsp: Vec<u8>,
}

impl<'a> Unit<'a> {
    pub fn new(nal: &'a NalUnit) -> Self {
        Self { nal, header: nal.header(), rbsp: unescape(nal.bytes.get(NalHeader::BYTES..).unwrap_or_default()) }
    }
}

/// A picture whose slices are arriving.
pub(super) struct OpenPicture {
    pub work: Work,
    pub last_slice: Place,
    /// By subpicture.
    pub hashes: BTreeMap<Option<i32>, PictureHash>,
}

/// Where a picture's slice data is decoded.
pub(super) enum Work {
    Here(Box<CurrentPicture>),
    /// On another thread: later if this is the scout, and otherwise already.
    Elsewhere(Box<Outline>, Option<Finished>),
}

impl Work {
    /// What is known of the picture so far.
    pub fn parts(&self) -> (&Arc<PictureHeader>, &PictureState, &[Slice]) {
        match self {
            Self::Here(picture) => (&picture.header, &picture.state, &picture.slices),
            Self::Elsewhere(outline, _) => (&outline.header, &outline.state, &outline.slices),
        }
    }

    pub fn is_complete(&self) -> bool {
        let (header, _, slices) = self.parts();
        Slice::cover(slices, &header.layout)
    }
}

/// All that depends on the order of NAL units.
#[derive(Default)]
pub(super) struct Front {
    pub options: Options,
    pub place: Place,
    pub units_read: u64,
    pub sets: ParameterSets,
    pub dpb: Dpb,
    pub layer_id: u8,
    /// A picture header that waits for its first slice, or the reason why it is of no use.
    pub next_header: Option<(Place, Coded<Arc<PictureHeader>>)>,
    pub open: Option<OpenPicture>,
    pub workspace: Option<Workspace>,
    pub last_poc: Option<Poc>,
    /// Set while pictures are passed over until a random access point.
    pub seeking: Option<SkipReason>,
    pub skipped: Option<Skipped>,
    pub events: VecDeque<Event>,
    /// Found in the current unit, and not yet reported.
    pub findings: Findings,
    /// All that have been reported as [`Event::Nonconforming`].
    reported: Findings,
    /// Decoded pictures that the observer has yet to see.
    pub unobserved: Vec<(PictureInfo, Arc<ReferencePicture>)>,
    /// Set once the input is done with; holds the error that ended it until that is reported.
    pub ending: Option<Option<Error>>,
    /// The picture that begins with the next unit, if another thread has decoded it.
    pub offer: Option<Finished>,
    /// Set when a picture begins to be decoded on this thread.
    pub decodes_here: bool,
    /// Set in a scout, which decodes no picture but leaves it here.
    pub tasks: Option<Vec<Task>>,
}

impl Front {
    pub fn new(options: Options) -> Self {
        Self { options, seeking: Some(SkipReason::BeforeFirstRandomAccessPoint), ..Self::default() }
    }

    /// A front that goes on from here, between two pictures, as this one will if no slice data is damaged.
    pub fn scout(&self) -> Option<Self> {
        let next_header = match &self.next_header {
            Some((place, header)) => Some((*place, Ok(Arc::clone(header.as_ref().ok()?)))),
            None => None,
        };
        Some(Self {
            options: self.options.clone(),
            sets: self.sets.clone(),
            dpb: self.dpb.clone(),
            next_header,
            open: None,
            workspace: None,
            skipped: self.skipped.clone(),
            events: VecDeque::new(),
            findings: Findings::default(),
            reported: Findings::default(),
            unobserved: Vec::new(),
            ending: None,
            offer: None,
            tasks: Some(Vec::new()),
            ..*self
        })
    }

    /// The pictures that a scout has found since the last call. Nobody reads its events.
    pub fn take_tasks(&mut self) -> Vec<Task> {
        self.events.clear();
        self.unobserved.clear();
        self.dpb.output.clear();
        self.tasks.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn pop_event(&mut self, observer: &mut dyn Observer) -> Option<Event> {
        self.unobserved.drain(..).for_each(|(info, picture)| observer.decoded_picture(&picture.shown_as(info)));
        let output = || self.dpb.output.pop_front().map(|(info, picture)| Event::Output(picture.shown_as(info)));
        self.events.pop_front().or_else(output)
    }

    pub fn may_begin_picture(&self, unit: &Unit<'_>) -> bool {
        self.open.is_none() && unit.header.is_some_and(|header| header.nal_type.is_slice())
    }

    /// Closes the open picture if `unit` is no part of it. Returns whether decoding goes on.
    pub fn make_way_for(&mut self, unit: &Unit<'_>) -> bool {
        if unit.header.is_some_and(|header| self.ends_open_picture(header, &unit.rbsp)) {
            if let Err(fault) = self.close_picture(unit.header) {
                self.recover(fault);
            }
            if self.options.max_pictures.is_some_and(|max| self.dpb.decoded() >= max) {
                self.end(None);
            }
        }
        self.ending.is_none()
    }

    pub fn take(&mut self, Unit { nal, header, rbsp }: &Unit<'_>, observer: &mut dyn Observer) {
        self.place =
            Place { nal_index: self.units_read, nal_type: header.map(|header| header.nal_type), offset: nal.offset };
        self.units_read += 1;
        observer.nal_unit(nal);
        let header = header.ok_or(Violation::Constraint("the NAL unit header is cut short or has a forbidden value"));
        let parsed = header.map_err(Fault::from).and_then(|header| self.parse(header, rbsp, observer));
        let findings = std::mem::take(&mut self.findings);
        self.report_findings(findings, self.place);
        if let Err(fault) = parsed {
            self.recover(fault);
        }
    }

    pub fn take_input_error(&mut self, error: InputError) {
        if let InputError::Damaged { offset, what } = error {
            self.place = Place { nal_index: self.units_read, nal_type: None, offset };
            self.recover(Violation::Container(what).into());
        } else {
            self.end(Some(error.into()));
        }
    }

    /// Whether a unit cannot belong to the picture before it. Parameter sets can, until its last slice.
    fn ends_open_picture(&self, nal: NalHeader, rbsp: &[u8]) -> bool {
        let complete = self.open.as_ref().is_none_or(|open| open.work.is_complete());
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
            NalType::EndOfSequence => self.dpb.end_sequence(),
            NalType::EndOfBitstream => self.dpb.end_bitstream(),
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
        self.events.push_back(Event::Damaged(self.damage_at(self.place, violation)));
    }

    pub fn report_findings(&mut self, findings: Findings, place: Place) {
        for violation in findings {
            let damage = self.damage_at(place, violation);
            if !matches!(damage.violation, Violation::Conformance { .. }) {
                self.events.push_back(Event::Damaged(damage));
            } else if self.reported.insert(damage.violation.clone()) {
                self.events.push_back(Event::Nonconforming(damage));
            }
        }
    }

    fn damage_at(&self, Place { nal_index, nal_type, offset }: Place, violation: Violation) -> Damage {
        Damage { nal_index, nal_type, offset, poc: self.last_poc, violation }
    }

    pub fn note_skipped(&mut self, reason: SkipReason) {
        if self.skipped.as_ref().is_some_and(|run| run.reason != reason) {
            self.report_skipped();
        }
        self.skipped.get_or_insert(Skipped { pictures: 0, offset: self.place.offset, reason }).pictures += 1;
    }

    pub fn report_skipped(&mut self) {
        self.events.extend(self.skipped.take().map(Event::Skipped));
    }

    pub fn end_of_input(&mut self) {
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

pub(super) fn header_reader<'a>(rbsp: &'a [u8], observer: &'a mut dyn Observer) -> Fields<'a> {
    let traced = observer.wants(Interest::Headers);
    Fields::reader(rbsp, traced.then_some(observer))
}
