//! The samples that a `moof` box lists.

use super::boxes::{Parsed, Span};
use super::track::Track;
use super::{RandomAccess, Sample};

/// The flags of `tfhd`.
mod tfhd {
    pub const BASE_DATA_OFFSET: u32 = 0x1;
    pub const SAMPLE_DESCRIPTION_INDEX: u32 = 0x2;
    pub const DEFAULT_SAMPLE_DURATION: u32 = 0x8;
    pub const DEFAULT_SAMPLE_SIZE: u32 = 0x10;
    pub const DEFAULT_BASE_IS_MOOF: u32 = 0x2_0000;
}

/// The flags of `trun`.
mod trun {
    pub const DATA_OFFSET: u32 = 0x1;
    pub const FIRST_SAMPLE_FLAGS: u32 = 0x4;
    pub const SAMPLE_DURATION: u32 = 0x100;
    pub const SAMPLE_SIZE: u32 = 0x200;
    pub const SAMPLE_FLAGS_AND_TIME_OFFSET: u32 = 0xc00;
}

/// What holds for a sample unless its run says otherwise.
#[derive(Clone, Copy, Default)]
pub(super) struct Defaults {
    pub sample_entry: u32,
    pub duration: u32,
    pub size: u32,
}

#[derive(Clone, Copy)]
struct TrackFragment {
    children: Span,
    is_video: bool,
    base: u64,
    defaults: Defaults,
}

#[derive(Clone, Copy)]
struct Run {
    entries: Span,
    flags: u32,
    left: u32,
}

/// Walks the runs of all tracks, because data without an offset follows that of the track before.
#[derive(Clone)]
pub(super) struct Fragment {
    children: Span,
    /// Where the `moof` box begins.
    start: u64,
    /// Where absolute offsets count from.
    origin: u64,
    /// Where the next sample's data is.
    offset: u64,
    track_fragment: Option<TrackFragment>,
    run: Option<Run>,
}

impl Fragment {
    pub fn new(moof: Span, start: u64, origin: u64) -> Self {
        Self { children: moof, start, origin, offset: start, track_fragment: None, run: None }
    }

    pub fn next(&mut self, file: &mut RandomAccess, track: &Track) -> Parsed<Option<Sample>> {
        loop {
            let Some(current) = &mut self.track_fragment else {
                let Some(traf) = self.children.next_of(file, &[b"traf"])? else { return Ok(None) };
                self.begin_track_fragment(file, traf, track)?;
                continue;
            };
            let Some(run) = self.run.as_mut().filter(|run| run.left > 0) else {
                let base = current.base;
                match current.children.next_of(file, &[b"trun"])? {
                    Some(trun) => self.begin_run(file, trun, base)?,
                    None => self.track_fragment = None,
                }
                continue;
            };
            let defaults = current.defaults;
            if !current.is_video && run.flags & trun::SAMPLE_SIZE == 0 {
                self.offset = self.offset.saturating_add(u64::from(run.left) * u64::from(defaults.size));
                run.left = 0;
                continue;
            }
            run.left -= 1;
            let duration =
                run.entries.u32_if(file, run.flags & trun::SAMPLE_DURATION != 0)?.unwrap_or(defaults.duration);
            let size = run.entries.u32_if(file, run.flags & trun::SAMPLE_SIZE != 0)?.unwrap_or(defaults.size);
            run.entries.take(4 * u64::from((run.flags & trun::SAMPLE_FLAGS_AND_TIME_OFFSET).count_ones()))?;
            let data = Span::sample(self.offset, size);
            self.offset = data.end;
            if current.is_video {
                return Ok(Some(Sample { data, sample_entry: defaults.sample_entry, duration }));
            }
        }
    }

    fn begin_track_fragment(&mut self, file: &mut RandomAccess, traf: Span, track: &Track) -> Parsed<()> {
        let mut header = traf.child(file, &[b"tfhd"])?;
        let (_, flags) = header.version_and_flags(file)?;
        let id = header.u32(file)?;
        if flags & tfhd::BASE_DATA_OFFSET != 0 {
            self.offset = self.origin.saturating_add(header.number(file, 8)?);
        } else if flags & tfhd::DEFAULT_BASE_IS_MOOF != 0 {
            self.offset = self.start;
        }
        let inherited = *track.defaults.get(&id).ok_or_else(|| header.damaged("names a track that the movie lacks"))?;
        let mut field =
            |flag, otherwise| header.u32_if(file, flags & flag != 0).map(|value| value.unwrap_or(otherwise));
        let defaults = Defaults {
            sample_entry: field(tfhd::SAMPLE_DESCRIPTION_INDEX, inherited.sample_entry)?,
            duration: field(tfhd::DEFAULT_SAMPLE_DURATION, inherited.duration)?,
            size: field(tfhd::DEFAULT_SAMPLE_SIZE, inherited.size)?,
        };
        self.track_fragment =
            Some(TrackFragment { children: traf, is_video: id == track.id, base: self.offset, defaults });
        Ok(())
    }

    fn begin_run(&mut self, file: &mut RandomAccess, mut entries: Span, base: u64) -> Parsed<()> {
        let (_, flags) = entries.version_and_flags(file)?;
        let left = entries.u32(file)?;
        if let Some(data_offset) = entries.u32_if(file, flags & trun::DATA_OFFSET != 0)? {
            self.offset = base.saturating_add_signed(data_offset.cast_signed().into());
        }
        entries.u32_if(file, flags & trun::FIRST_SAMPLE_FLAGS != 0)?;
        self.run = Some(Run { entries, flags, left });
        Ok(())
    }
}
