//! What passes between hw266 and `cpp/driver.cpp`: jobs as 32-bit words one way, and a verdict in JSON the other.

use hw266_model::{ChromaFormat, Component, Rect};
use hw266_vectors::{Job, Origin};
use serde::Deserialize;

use crate::data_files::FileOpenings;

/// A job's origin. The driver hands it back with a failure, so nothing has to be remembered here.
pub(crate) type Tag = [u32; 9];

/// In place of a job's length: there are no more jobs.
pub(crate) const END: u32 = 0;

/// Appends the job's length, its tag, the number of beats in each channel, and each channel's beats. Those for the
/// memory follow in the same way.
pub(crate) fn encode(job: &Job, words: &mut Vec<u32>) {
    let (start, ports) = (words.len(), job.block.channels.len());
    words.push(END);
    words.extend(tag(job.origin));
    for channels in [0..ports, ports..job.block.job_channels().count()] {
        words.extend(channels.clone().map(|channel| job.beats(channel).len() as u32));
        channels.for_each(|channel| words.extend_from_slice(job.words(channel)));
    }
    words[start] = (words.len() - start - 1) as u32;
}

fn tag(origin: Origin) -> Tag {
    let Origin { picture, poc, chroma, component, area, .. } = origin;
    let [poc, x, y, w, h] = [poc, area.x, area.y, area.w, area.h].map(i32::cast_unsigned);
    [picture as u32, (picture >> 32) as u32, poc, chroma as u32, component as u32, x, y, w, h]
}

pub(crate) fn origin([low, high, poc, chroma, component, x, y, w, h]: Tag) -> Origin {
    let area = Rect::new(x as i32, y as i32, w as i32, h as i32);
    let mut origin = Origin::new(ChromaFormat::ALL[chroma as usize], Component::ALL[component as usize], area);
    (origin.picture, origin.poc) = (u64::from(high) << 32 | u64::from(low), poc as i32);
    origin
}

/// Why the driver ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum End {
    Done,
    Mismatch,
    /// A mismatch that old data can explain.
    Stale,
    Axi,
    OutOfBounds,
    Extra,
    ValidFell,
    BeatChanged,
    Hang,
    Stuck,
    Timeout,
    Finish,
    Stop,
    Fatal,
    /// Its input ended early.
    Abandoned,
    /// It got SIGTERM.
    Interrupted,
    /// It gave no verdict.
    #[default]
    Crashed,
}

#[derive(Debug, Default, Deserialize)]
pub(crate) struct Verdict {
    pub end: End,
    /// Jobs whose every beat has passed.
    pub jobs: u64,
    /// The index of the job that `tag` belongs to.
    pub job: u64,
    /// Processor time.
    pub seconds: f64,
    pub cycle: u64,
    /// Cycles up to and including the last transfer.
    pub last_transfer: u64,
    pub transfers: Vec<u64>,
    /// Each picture that has jobs done, and the cycles and the bytes read up to the last transfer of the latest of them.
    pub picture_ends: Vec<(u64, u64, u64)>,
    pub bytes: u64,
    pub memory_fault: String,
    /// The channel at fault, and the index of its next beat in the job.
    pub channel: Option<usize>,
    pub beat: Option<u32>,
    /// The job at fault, or else the oldest in flight.
    pub tag: Option<Tag>,
    pub first_beat: Option<Vec<u32>>,
    pub mismatches: Vec<Mismatch>,
    #[serde(flatten)]
    pub files: FileOpenings,
}

#[derive(Debug, Deserialize)]
pub(crate) struct Mismatch {
    pub channel: usize,
    pub beat: u32,
    pub cycle: u64,
    pub expected: Vec<u32>,
    pub actual: Vec<u32>,
}
