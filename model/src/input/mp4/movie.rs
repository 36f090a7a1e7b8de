//! The top level of a file: the samples of its movie, and then those of each fragment.

use std::sync::Arc;

use super::boxes::{Parsed, Span};
use super::fragment::Fragment;
use super::sample_table::SampleTable;
use super::track::Track;
use super::{RandomAccess, Sample};
use crate::input::InputError;

#[derive(Clone)]
enum Index {
    Table(SampleTable),
    Fragment(Fragment),
}

#[derive(Clone)]
pub(super) struct Movie {
    boxes: TopLevel,
    pub track: Arc<Track>,
    index: Option<Index>,
}

impl Movie {
    pub fn open(file: &mut RandomAccess) -> Parsed<Self> {
        let mut boxes = TopLevel { rest: Span::FILE, latest: None, origin: 0 };
        let mut has_items = false;
        while let Some((_, content)) = boxes.next(file)? {
            match &content.kind {
                b"moov" => {
                    let track = Arc::new(Track::find(file, content)?);
                    let index = Some(Index::Table(SampleTable::new(file, track.sample_table, boxes.origin)?));
                    return Ok(Self { boxes, track, index });
                }
                b"moof" => {
                    return Err(InputError::Unsupported(
                        "MP4 fragments without their initialization segment before them".into(),
                    ));
                }
                b"meta" => has_items = true,
                _ => {}
            }
        }
        Err(if has_items {
            InputError::Unsupported("an image file (HEIF), which has no video track".into())
        } else {
            InputError::damaged(
                file.length(),
                "the MP4 file has no index ('moov'): it is truncated or was never finished",
            )
        })
    }

    /// After an error, goes on with the next index that can be found.
    pub fn next(&mut self, file: &mut RandomAccess) -> Parsed<Option<Sample>> {
        loop {
            if let Some(mut index) = self.index.take() {
                let sample = match &mut index {
                    Index::Table(table) => table.next(file)?,
                    Index::Fragment(fragment) => fragment.next(file, &self.track)?,
                };
                if sample.is_some() {
                    self.index = Some(index);
                    return Ok(sample);
                }
            }
            let Some((start, content)) = self.boxes.next(file)? else { return Ok(None) };
            match &content.kind {
                b"moof" => self.index = Some(Index::Fragment(Fragment::new(content, start, self.boxes.origin))),
                b"moov" => {
                    self.track = Arc::new(Track::find(file, content)?);
                    self.index =
                        Some(Index::Table(SampleTable::new(file, self.track.sample_table, self.boxes.origin)?));
                }
                _ => {}
            }
        }
    }
}

#[derive(Clone)]
struct TopLevel {
    rest: Span,
    latest: Option<Span>,
    /// Where the latest `ftyp` box begins: files that were concatenated count their offsets from their own.
    origin: u64,
}

impl TopLevel {
    /// Where the next box begins, and its content. Nothing follows an error.
    fn next(&mut self, file: &mut RandomAccess) -> Parsed<Option<(u64, Span)>> {
        let mut rest = self.rest;
        self.rest.end = self.rest.at;
        if let Some(latest) = self.latest.take() {
            latest.require_whole(file)?;
        }
        let start = rest.at;
        self.latest = rest.next_box(file)?;
        self.rest = rest;
        if self.latest.is_some_and(|content| &content.kind == b"ftyp") {
            self.origin = start;
        }
        Ok(self.latest.map(|content| (start, content)))
    }
}
