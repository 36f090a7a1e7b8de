//! Comparing a text dump, record by record.

use std::cmp::Ordering;
use std::io::{BufRead, BufReader, Read};

use hw266_model::{Event, PictureInfo};

use super::page::Drawing;
use super::{Comparison, Difference, Error, Model, Slip, Value, Vector};
use crate::Stage;
use crate::records::{MAX_CODED_SIDE, Record, RecordSink, Recorder, VERSION, columns, signature};

/// Several times a block of 32x32 levels.
const LONGEST_LINE: u64 = 1 << 16;
/// Stands for a field that the file's decoder cannot give.
const UNKNOWN: &str = "*";

/// Refuses a file that is not the text of `stage`, or that is text where pictures are wanted.
pub fn check_signature(first_bytes: &[u8], stage: Option<Stage>) -> Result<(), Error> {
    let text = String::from_utf8_lossy(first_bytes);
    let words: Vec<_> = text.lines().next().unwrap_or_default().split_whitespace().collect();
    let named = if let ["#", "hw266", name, version] = words[..] {
        name.parse::<Stage>().ok().zip(Some(version))
    } else {
        None
    };
    Err(Error::Foreign(match (named, stage) {
        (None, None) => return Ok(()),
        (None, Some(stage)) => {
            format!("the file is no dump of {stage}: its first line is not \"{}\"", signature(stage))
        }
        (Some((own, _)), _) if Some(own) != stage => {
            format!("the file is a dump of the stage {own}: compare it with that stage")
        }
        (Some((_, version)), _) if version.parse() == Ok(VERSION) => return Ok(()),
        (Some((_, version)), _) => {
            format!("the dump has format version {version:?}, and this hw266 reads version {VERSION}")
        }
    }))
}

pub fn compare(
    model: Model<'_>,
    stage: Stage,
    file: impl Read,
    on_event: &mut dyn FnMut(&Event),
) -> Result<Comparison, Error> {
    let mut lines = Lines {
        reader: BufReader::new(file),
        text: String::new(),
        number: 0,
        picture: None,
        bytes_cut: 0,
        error: None,
    };
    lines.advance();
    let checker = Checker { stage, lines, result: Comparison::new(Some(stage)), picture: None, whole_pictures: None };
    let mut recorder = Recorder::new(stage, model.options.selection.clone(), checker);
    let mut decoder = model.decoder(model.options.max_pictures)?;
    while let Some(event) = decoder.next_event(&mut recorder)? {
        on_event(&event);
        recorder.sink.lines.error.take().map_or(Ok(()), Err)?;
    }
    recorder.end_picture();
    let mut result = recorder.sink.finish(model.options.max_pictures.is_some())?;
    if let Some(first) = result.first.as_ref().filter(|_| model.options.draws) {
        result.drawing = Drawing::of_record(model, first)?;
    }
    Ok(result)
}

/// The records of the file, one ahead.
struct Lines<R> {
    reader: BufReader<R>,
    text: String,
    number: u64,
    /// That of the record in `text`; `None` at the end of the file.
    picture: Option<u64>,
    /// The bytes of a last line that has no end.
    bytes_cut: u64,
    /// An observer cannot fail, so this waits here.
    error: Option<Error>,
}

impl<R: Read> Lines<R> {
    fn advance(&mut self) {
        self.picture = self.read().unwrap_or_else(|error| {
            self.error = Some(error);
            None
        });
    }

    fn read(&mut self) -> Result<Option<u64>, Error> {
        loop {
            let mut bytes = std::mem::take(&mut self.text).into_bytes();
            bytes.clear();
            let length = self.reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes)? as u64;
            if length == 0 {
                return Ok(None);
            }
            self.number += 1;
            let malformed = |why| Error::Foreign(format!("line {} is no record: {why}", self.number));
            if length == LONGEST_LINE {
                return Err(malformed("it is too long"));
            }
            self.bytes_cut = if bytes.ends_with(b"\n") { 0 } else { length };
            self.text = String::from_utf8(bytes).map_err(|_| malformed("it is not text"))?;
            if let Some(first) = self.text.split_ascii_whitespace().next().filter(|first| !first.starts_with('#')) {
                return first
                    .parse()
                    .map(Some)
                    .map_err(|_| malformed("it does not begin with the number of a picture"));
            }
        }
    }
}

/// What has been seen of the current picture.
struct Progress {
    info: PictureInfo,
    records: u64,
    differs: bool,
    is_missing: bool,
}

struct Checker<R> {
    stage: Stage,
    lines: Lines<R>,
    result: Comparison,
    picture: Option<Progress>,
    /// Set once the file has ended too early.
    whole_pictures: Option<u64>,
}

impl<R: Read> Checker<R> {
    fn end_picture(&mut self) {
        let Some(info) = self.picture.as_ref().map(|picture| picture.info.clone()) else { return };
        while self.lines.picture.is_some_and(|own| own <= info.index) {
            self.note_surplus(&info);
        }
        if let Some(picture) = self.picture.take().filter(|picture| !picture.is_missing) {
            self.result.pictures_compared += u64::from(self.whole_pictures.is_none() || picture.records > 0);
            self.result.pictures_differing += u64::from(picture.differs);
        }
    }

    /// The file's record is one that the model does not have.
    fn note_surplus(&mut self, info: &PictureInfo) {
        let values = [Value::absent(), Value::Text("a record".into())];
        let difference = Difference::new(info.index, info, hw266_model::Component::Y, (0, 0), values);
        self.note(|checker| Difference {
            line: Some(checker.lines.number),
            actual_record: Some(checker.lines.text.trim().into()),
            ..difference
        });
        self.result.compared += 1;
        self.lines.advance();
    }

    fn note(&mut self, describe: impl FnOnce(&Self) -> Difference) {
        self.result.differing += 1;
        self.picture.iter_mut().for_each(|picture| picture.differs = true);
        if self.result.first.is_none() {
            self.result.first = Some(describe(self));
        }
    }

    /// `field` is the first that differs, and `None` if the file lacks the record.
    fn describe(&self, record: &Record<'_>, field: Option<usize>) -> Difference {
        let names = columns(self.stage);
        let value = |text: &str, at| text.split_ascii_whitespace().nth(at).map_or(Value::absent(), Value::parse);
        let values = match field {
            Some(at) => [value(record.text, at), value(&self.lines.text, at)],
            None => [Value::Text("a record".into()), Value::absent()],
        };
        let level = field.filter(|_| self.stage == Stage::Coefficients).and_then(|at| at.checked_sub(names.len() - 1));
        let (level, width) = (level.unwrap_or(0) as i32, record.area.w.clamp(1, MAX_CODED_SIDE));
        let place = (record.area.x + level % width, record.area.y + level / width);
        let mut difference = Difference {
            line: Some(self.lines.number),
            column: field.map(|at| names[at.min(names.len() - 1)]),
            expected_record: Some(record.text.into()),
            actual_record: field.map(|_| self.lines.text.trim().into()),
            ctu: record.ctu.map(Into::into),
            transform_block: (self.stage == Stage::Coefficients).then(|| record.area.into()),
            vectors: record.motion.map(Vector::of).unwrap_or_default(),
            ..Difference::new(record.picture.index, record.picture, record.component, place, values)
        };
        record.unit.into_iter().for_each(|unit| difference.set_unit(unit));
        difference
    }

    fn first_differing_field(&self, record: &Record<'_>) -> Option<usize> {
        let (mut expected, mut actual) = (record.text.split(' '), self.lines.text.split_ascii_whitespace());
        let mut pairs =
            std::iter::from_fn(|| Some((expected.next(), actual.next())).filter(|pair| *pair != (None, None)))
                .enumerate();
        let may_be_unknown = |at: usize| columns(self.stage).get(at).is_some_and(|name| !is_essential(name));
        pairs
            .find(|&(at, (expected, actual))| expected != actual && !(actual == Some(UNKNOWN) && may_be_unknown(at)))
            .map(|(at, _)| at)
    }

    fn finish(mut self, may_go_on: bool) -> Result<Comparison, Error> {
        self.end_picture();
        self.lines.error.take().map_or(Ok(()), Err)?;
        if self.result.pictures_expected == 0 {
            return Err(Error::NoPicture);
        }
        if let Some(whole_pictures) = self.whole_pictures {
            let pictures_lacking = self.result.pictures_expected - whole_pictures;
            self.result.slips.push(Slip::ShortText { last_line: self.lines.number, pictures_lacking });
        } else if self.lines.picture.is_some() && !may_go_on {
            let rest = std::io::copy(&mut self.lines.reader, &mut std::io::sink())?;
            self.result.slips.push(Slip::LongFile { extra_bytes: self.lines.text.len() as u64 + rest });
        }
        Ok(self.result)
    }
}

/// Whether a column is what its stage is about, so that a file without it would prove nothing.
fn is_essential(column: &str) -> bool {
    matches!(column, "picture" | "bin" | "levels") || column.starts_with("mv")
}

impl<R: Read> RecordSink for Checker<R> {
    fn picture(&mut self, info: &PictureInfo) {
        // A damaged picture leaves its number to the next.
        if self.picture.as_ref().is_none_or(|current| current.info.index != info.index) {
            self.end_picture();
            self.result.pictures_expected += 1;
            self.picture = Some(Progress { info: info.clone(), records: 0, differs: false, is_missing: false });
        }
    }

    fn record(&mut self, record: &Record<'_>) {
        while self.lines.picture.is_some_and(|own| own < record.picture.index) {
            self.note_surplus(record.picture);
        }
        let place = self.lines.picture.map(|own| own.cmp(&record.picture.index));
        let field = (place == Some(Ordering::Equal)).then(|| self.first_differing_field(record)).flatten();
        let is_cut = self.lines.bytes_cut > 0
            && record.text.len() > self.lines.text.len()
            && record.text.starts_with(&self.lines.text);
        let Some(picture) = self.picture.as_mut().filter(|picture| !picture.is_missing) else { return };
        if place.is_none() || is_cut {
            self.lines.picture = None;
            self.whole_pictures.get_or_insert(self.result.pictures_expected - 1);
            return;
        }
        if place == Some(Ordering::Greater) && picture.records == 0 {
            picture.is_missing = true;
            return self.result.note_missing(self.result.pictures_compared, record.picture, 1);
        }
        picture.records += 1;
        self.result.compared += 1;
        if field.is_some() || place == Some(Ordering::Greater) {
            self.note(|checker| checker.describe(record, field));
        }
        if place == Some(Ordering::Equal) {
            self.lines.advance();
        }
    }
}
