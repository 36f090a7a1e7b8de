//! The loop that every command runs over a stream: it reports skips, damage and wrong hashes, and keeps the verdict.

use hw266_model::input::{Progress, Stream, StreamInfo};
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, HashCheck, Options};
use indicatif::ProgressBar;
use serde::Serialize;

use crate::args::Source;
use crate::exit::{Exit, Failure};
use crate::{progress, report};

/// What has happened so far. Commands flatten it into their JSON.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Tally {
    /// Pictures decoded.
    pub pictures: u64,
    pub pictures_output: u64,
    pub pictures_skipped: u64,
    pub hashes_checked: u64,
    pub hashes_failed: u64,
    /// Places where the stream is damaged, or predicts from a picture that it may not use.
    pub damaged: u64,
    /// Ways in which it breaks constraints on which no sample depends.
    pub broken_constraints: u64,
}

impl Tally {
    /// Counts an event, and describes it if it fails the stream.
    pub fn record(&mut self, event: &Event) -> Option<String> {
        match event {
            Event::Decoded(info, hash) => {
                self.pictures += 1;
                self.hashes_checked += u64::from(*hash != HashCheck::NotChecked);
                if let HashCheck::Mismatched(kind, component) = hash {
                    self.hashes_failed += 1;
                    let (index, poc) = (info.index, info.poc);
                    return Some(format!(
                        "picture {index}, POC {poc}: {component} differs from the {kind} in its SEI message"
                    ));
                }
            }
            Event::Output(_) => self.pictures_output += 1,
            Event::Skipped(skipped) => self.pictures_skipped += skipped.pictures,
            Event::Nonconforming(_) => self.broken_constraints += 1,
            Event::Damaged(damage) => {
                self.damaged += 1;
                return Some(damage.to_string());
            }
            _ => {}
        }
        None
    }

    /// Adds the counts of another stream.
    pub fn add(&mut self, other: Self) {
        self.pictures += other.pictures;
        self.pictures_output += other.pictures_output;
        self.pictures_skipped += other.pictures_skipped;
        self.hashes_checked += other.hashes_checked;
        self.hashes_failed += other.hashes_failed;
        self.damaged += other.damaged;
    }

    /// What was checked and what was wrong, in words.
    pub fn checks(&self) -> String {
        let mut text = match (self.hashes_checked, self.hashes_failed) {
            (0, _) => "no picture hash checked".into(),
            (checked, failed) => format!("{} of {checked} picture hashes match", checked - failed),
        };
        for (number, noun) in [
            (self.pictures_skipped, "skipped picture"),
            (self.damaged, "damaged place"),
            (self.broken_constraints, "broken constraint"),
        ] {
            if number > 0 {
                text += &format!("; {}", report::count(number, noun));
            }
        }
        text
    }

    pub fn exit(&self) -> Exit {
        Exit::passed_if(self.pictures > 0 && self.hashes_failed == 0 && self.damaged == 0)
    }
}

pub const NO_PICTURE: &str = "no picture could be decoded: no intact random access point was found";

/// A stream being decoded.
pub struct Decoding {
    decoder: Decoder,
    name: String,
    info: StreamInfo,
    tally: Tally,
    max_pictures: Option<u64>,
    progress: Progress,
    bar: ProgressBar,
}

impl Decoding {
    pub fn start(source: &Source, options: Options) -> Result<Self, Failure> {
        Ok(Self::of(source.open()?, source, options))
    }

    /// For a source that is already open.
    pub fn of(stream: Stream, source: &Source, options: Options) -> Self {
        let (name, info, progress) = (source.to_string(), stream.info().clone(), stream.progress());
        if info.skipped_bytes > 0 {
            let skipped = report::count(info.skipped_bytes, "byte");
            report::note(format_args!("{name}: skipped {skipped}: the capture begins inside a NAL unit or packet"));
        }
        let max_pictures = options.max_pictures;
        let bar = progress::bar(max_pictures.or(info.bytes));
        Self {
            decoder: Decoder::new(stream, options),
            name,
            info,
            tally: Tally::default(),
            max_pictures,
            progress,
            bar,
        }
    }

    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// For a command whose own output would run into the bar.
    pub fn hide_progress(&mut self) {
        self.bar = ProgressBar::hidden();
    }

    /// The next event, already reported and counted.
    pub fn next(&mut self, observer: &mut dyn Observer) -> Result<Option<Event>, Failure> {
        let name = &self.name;
        let event = self.decoder.next_event(observer).map_err(|error| Failure::from(error).about(name))?;
        let Some(event) = event else {
            if self.tally.pictures == 0 {
                report::error(format_args!("{name}: {NO_PICTURE}"));
            }
            return Ok(None);
        };
        if let Some(fault) = self.tally.record(&event) {
            report::error(format_args!("{name}: {fault}"));
        }
        match &event {
            Event::Skipped(skipped) => report::note(format_args!("{name}: {skipped}")),
            Event::Nonconforming(place) => report::note(format_args!("{name}: {place}")),
            Event::Decoded(..) => {
                let pictures = self.tally.pictures;
                self.bar.set_message(report::count(pictures, "picture"));
                self.bar.set_position(if self.max_pictures.is_some() { pictures } else { self.progress.offset() });
            }
            _ => {}
        }
        Ok(Some(event))
    }

    /// Removes the progress bar.
    pub fn finish(self) -> Tally {
        self.tally
    }
}
