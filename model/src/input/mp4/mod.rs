//! MP4 and MOV files (ISO/IEC 14496-12), whole or in fragments.

mod boxes;
mod fragment;
mod movie;
mod random_access;
mod sample_table;
mod track;

use std::collections::VecDeque;

use self::boxes::{Parsed, Span};
use self::movie::Movie;
pub(super) use self::random_access::RandomAccess;
use super::{Container, InputError, Item, MAX_NAL_BYTES, StreamInfo, Units, frame_rate};
use crate::nal::NalUnit;

/// An index can name the same bytes, or none, billions of times. Real ones use each byte about once.
const MAX_USES_OF_A_BYTE: u64 = 16;

/// The coded data of one access unit.
struct Sample {
    data: Span,
    sample_entry: u32,
    duration: u32,
}

pub(super) fn open(mut file: RandomAccess) -> Result<(Units, StreamInfo), InputError> {
    let movie = Movie::open(&mut file)?;
    let mut ahead = movie.clone();
    // Damage is reported when the reading proper gets there.
    let samples = std::iter::from_fn(|| ahead.next(&mut file).ok().flatten());
    let durations = samples.take(frame_rate::DURATIONS_WANTED).map(|sample| sample.duration).collect();
    let info = StreamInfo::new(Container::Mp4, frame_rate::from_durations(movie.track.timescale, durations), 0);
    let reader = Reader {
        file,
        movie,
        configured: None,
        length_bytes: 4,
        out_of_band: VecDeque::new(),
        sample: None,
        bytes_used: 0,
        in_damage: false,
    };
    Ok((Box::new(reader), info))
}

struct Reader {
    file: RandomAccess,
    movie: Movie,
    /// The sample entry in force: where its track's table is, and its number there.
    configured: Option<(u64, u32)>,
    length_bytes: usize,
    out_of_band: VecDeque<Span>,
    /// What is left of the current sample.
    sample: Option<Span>,
    bytes_used: u64,
    /// No NAL unit has come since the last damage, so more of it is not news.
    in_damage: bool,
}

impl Reader {
    fn is_overused(&self) -> bool {
        self.bytes_used / MAX_USES_OF_A_BYTE > self.file.length()
    }

    /// Finds one NAL unit, or begins a sample; `None` at the end.
    fn step(&mut self) -> Option<Parsed<Option<NalUnit>>> {
        self.bytes_used += 1;
        if let Some(unit) = self.out_of_band.pop_front() {
            return Some(self.read_unit(unit));
        }
        if let Some(sample) = self.sample.take().filter(|sample| sample.len() > 0) {
            return Some(self.split_unit(sample).and_then(|unit| self.read_unit(unit)));
        }
        let sample = self.movie.next(&mut self.file).transpose()?;
        Some(sample.and_then(|sample| self.begin(&sample)).map(|()| None))
    }

    fn begin(&mut self, sample: &Sample) -> Parsed<()> {
        let wanted = Some((self.movie.track.sample_table.at, sample.sample_entry));
        if self.configured != wanted {
            let entry = self.movie.track.sample_entry(sample.sample_entry)?;
            self.bytes_used += entry.len();
            let configuration = track::Configuration::read(&mut self.file, entry)?;
            (self.configured, self.length_bytes, self.out_of_band) =
                (wanted, configuration.length_bytes, configuration.units);
        }
        self.sample = Some(sample.data);
        Ok(())
    }

    fn split_unit(&mut self, mut sample: Span) -> Parsed<Span> {
        let offset = sample.at;
        let length = sample.number(&mut self.file, self.length_bytes)?;
        let unit =
            sample.take(length).map_err(|_| InputError::damaged(offset, "a NAL unit is longer than its MP4 sample"))?;
        self.sample = Some(sample);
        Ok(unit)
    }

    fn read_unit(&mut self, unit: Span) -> Parsed<Option<NalUnit>> {
        if unit.len() > MAX_NAL_BYTES as u64 {
            unit.require_whole(&mut self.file)?;
            return Err(InputError::nal_too_long(unit.at));
        }
        let mut bytes = unit.bytes(&mut self.file)?;
        self.bytes_used += unit.len();
        // Some multiplexers keep the trailing zero bytes of the byte stream.
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        Ok((!bytes.is_empty()).then_some(NalUnit { offset: unit.at, bytes }))
    }
}

impl Iterator for Reader {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while !self.is_overused() {
            let step = self.step()?;
            let overused = self
                .is_overused()
                .then(|| self.movie.track.sample_table.damaged("lists more data than the file can hold"));
            match overused.map_or(step, Err) {
                Ok(None) => {}
                Ok(Some(unit)) => {
                    self.in_damage = false;
                    return Some(Ok(unit));
                }
                Err(InputError::Damaged { .. }) if std::mem::replace(&mut self.in_damage, true) => {}
                Err(error) => return Some(Err(error)),
            }
        }
        None
    }
}
