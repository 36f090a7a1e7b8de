//! Writing one stage's data while the stream is decoded.

use std::io::{self, Write};

use hw266_model::observe::Observer;
use hw266_model::{PictureFormat, PictureInfo};

use crate::records::{Record, RecordSink, Recorder, columns, signature};
use crate::{Collector, Selection, Stage};

/// How much a dump holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Pictures.
    pub pictures: u64,
    /// Records, in a text stage.
    pub records: u64,
    /// In a picture stage, each run of pictures of one format, with its length.
    pub formats: Vec<(PictureFormat, u64)>,
}

/// Writes a stage. Decode with its [`Dump::observer`], call [`Dump::write_ready`] after each event, and
/// [`Dump::finish`] at the end. Nothing is written before the first selected picture.
pub struct Dump<W>(Form<W>);

enum Form<W> {
    Pictures(Collector, W, Totals),
    Text(Box<Recorder<Lines<W>>>),
}

struct Lines<W> {
    out: W,
    stage: Stage,
    totals: Totals,
    last_picture: Option<u64>,
    /// An observer cannot fail, so the first failed write waits here.
    written: io::Result<()>,
}

impl<W: Write> Lines<W> {
    fn line(&mut self, text: &str) {
        if self.written.is_ok() {
            self.written = writeln!(self.out, "{text}");
        }
    }
}

impl<W: Write> RecordSink for Lines<W> {
    fn picture(&mut self, info: &PictureInfo) {
        match self.last_picture.replace(info.index) {
            None => self.line(&format!("{}\n# {}", signature(self.stage), columns(self.stage).join(" "))),
            Some(last) if last == info.index => {
                return self.line("# That picture is damaged, so the next has its number.");
            }
            Some(_) => {}
        }
        self.totals.pictures += 1;
    }

    fn record(&mut self, record: &Record<'_>) {
        self.totals.records += 1;
        self.line(record.text);
    }
}

impl<W: Write> Dump<W> {
    /// Give it a buffered writer.
    pub fn new(stage: Stage, selection: Selection, out: W) -> Self {
        let totals = Totals::default();
        Self(if stage.is_text() {
            let lines = Lines { out, stage, totals, last_picture: None, written: Ok(()) };
            Form::Text(Recorder::new(stage, selection, lines).into())
        } else {
            Form::Pictures(Collector::new(stage, selection), out, totals)
        })
    }

    /// What to give the decoder.
    pub fn observer(&mut self) -> &mut dyn Observer {
        match &mut self.0 {
            Form::Pictures(collector, ..) => collector,
            Form::Text(recorder) => recorder.as_mut(),
        }
    }

    /// Writes what has become complete.
    ///
    /// # Errors
    /// If a write has failed since the last call.
    pub fn write_ready(&mut self) -> io::Result<()> {
        match &mut self.0 {
            Form::Pictures(collector, out, totals) => std::iter::from_fn(|| collector.pop()).try_for_each(|picture| {
                totals.pictures += 1;
                match totals.formats.last_mut() {
                    Some((format, count)) if *format == picture.format() => *count += 1,
                    _ => totals.formats.push((picture.format(), 1)),
                }
                picture.write(&mut *out)
            }),
            Form::Text(recorder) => std::mem::replace(&mut recorder.sink.written, Ok(())),
        }
    }

    /// Writes the rest. Of a damaged picture, a text stage has what was read up to the damage.
    ///
    /// # Errors
    /// As [`Dump::write_ready`].
    pub fn finish(mut self) -> io::Result<Totals> {
        if let Form::Text(recorder) = &mut self.0 {
            recorder.end_picture();
        }
        self.write_ready()?;
        Ok(match self.0 {
            Form::Pictures(.., totals) => totals,
            Form::Text(recorder) => recorder.sink.totals,
        })
    }
}
