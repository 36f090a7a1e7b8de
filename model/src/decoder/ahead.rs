//! Decoding pictures ahead of the caller, on other threads.
//!
//! A scout, which is a copy of the front, parses the headers of the coming NAL units and gives their pictures to the
//! workers. The true front parses the same headers in its own time, and takes each picture ready-made. Where there is
//! none, as after damage, it decodes the picture itself and the scout is dismissed. So nothing that the caller sees
//! depends on the threads.

use std::collections::VecDeque;
use std::iter::Fuse;
use std::num::NonZeroUsize;

use super::frame_pool::FramePool;
use super::front::{Front, Unit};
use super::outline::Finished;
use super::workers::Workers;
use crate::input::{InputError, Stream};
use crate::nal::NalUnit;
use crate::observe::MakeWorkerObserver;
use crate::plane::Frame;

/// A hierarchy of references has no more pictures that can be decoded at once.
const MOST_THREADS: usize = 16;
/// Enough to begin the next group of pictures while the current one has its short ones left.
const LEAST_PICTURES_AHEAD: usize = 14;
const MOST_SAMPLES_AHEAD: usize = 1 << 29;
/// Damaged headers can ask for memory that no picture will use.
const MOST_SAMPLES_PREPARED: usize = 1 << 26;
const MOST_BYTES_AHEAD: usize = 64 << 20;
/// What keeping a unit costs beside its bytes, with its parsed header.
const UNIT_OVERHEAD: usize = 1024;

/// The NAL units of a stream.
pub(super) struct Lookahead {
    stream: Fuse<Stream>,
    threads: usize,
    /// Read, and not yet given to the front. Nothing is read beyond an error.
    queue: VecDeque<Result<NalUnit, InputError>>,
    queued_bytes: usize,
    scout: Option<Scout>,
}

struct Scout {
    front: Front,
    workers: Workers,
    frames: FramePool,
    /// How many of the queued units it has seen.
    seen: usize,
    /// The first unit and the samples of each picture that the workers have.
    submitted: VecDeque<(u64, usize)>,
}

impl Scout {
    /// `None` is the end of the stream.
    fn see(&mut self, unit: Option<&Unit<'_>>) {
        match unit {
            _ if self.front.ending.is_some() => {}
            Some(unit) if self.front.make_way_for(unit) => self.front.take(unit, &mut ()),
            Some(_) => {}
            None => self.front.end_of_input(),
        }
        for mut task in self.front.take_tasks() {
            let format = task.outline.state.info.format;
            let planes =
                format.chroma.components().iter().map(|&it| format.bounds().in_plane(it, format.chroma).samples());
            self.submitted.push_back((task.outline.first_unit, planes.sum()));
            // The first pictures wait for each other, so a core is free to get memory for those after them.
            let prepares = self.submitted.len() > 1 && self.samples_ahead() <= MOST_SAMPLES_PREPARED;
            task.spare_frame = self.frames.take(format).or_else(|| prepares.then(|| Frame::resident(format).ok())?);
            self.workers.submit(task);
        }
    }

    fn wants_more(&self, threads: usize) -> bool {
        self.front.ending.is_none()
            && self.submitted.len() < LEAST_PICTURES_AHEAD.max(3 * threads)
            && self.samples_ahead() < MOST_SAMPLES_AHEAD
    }

    fn samples_ahead(&self) -> usize {
        self.submitted.iter().map(|(_, samples)| samples).sum()
    }
}

impl Lookahead {
    pub fn new(stream: Stream, threads: NonZeroUsize) -> Self {
        let threads = threads.get().min(MOST_THREADS);
        Self { stream: stream.fuse(), threads, queue: VecDeque::new(), queued_bytes: 0, scout: None }
    }

    pub fn next(&mut self) -> Option<Result<NalUnit, InputError>> {
        let queued = self.queue.pop_front();
        self.queued_bytes -= queued.as_ref().map_or(0, cost);
        let next = queued.or_else(|| self.stream.next());
        match (&next, &mut self.scout) {
            (Some(Ok(_)), Some(Scout { seen: seen @ 1.., .. })) => *seen -= 1,
            (Some(Ok(unit)), Some(scout)) => scout.see(Some(&Unit::new(unit))),
            _ => self.dismiss_scout(),
        }
        next
    }

    pub fn dismiss_scout(&mut self) {
        self.scout = None;
    }

    /// Waits for the picture that begins with `unit`, which `front` takes next.
    pub fn picture_beginning_with(
        &mut self,
        unit: &Unit<'_>,
        front: &Front,
        worker_observers: Option<MakeWorkerObserver>,
    ) -> Option<Finished> {
        if self.scout.is_none() && self.threads > 1 {
            let (front, workers) = (front.scout()?, Workers::start(self.threads, worker_observers)?);
            self.scout
                .insert(Scout { front, workers, frames: FramePool::default(), seen: 0, submitted: VecDeque::new() })
                .see(Some(unit));
        }
        let scout = self.scout.as_mut()?;
        while scout.wants_more(self.threads) {
            match self.queue.get(scout.seen) {
                Some(Ok(unit)) => {
                    scout.see(Some(&Unit::new(unit)));
                    scout.seen += 1;
                }
                None if self.queued_bytes < MOST_BYTES_AHEAD => match self.stream.next() {
                    Some(next) => {
                        self.queued_bytes += cost(&next);
                        self.queue.push_back(next);
                    }
                    None => scout.see(None),
                },
                _ => break,
            }
        }
        scout.submitted.front().filter(|&&(first_unit, _)| first_unit == front.units_read)?;
        scout.submitted.pop_front();
        scout.workers.collect(front.units_read).inspect(|finished| scout.frames.watch(&finished.picture))
    }
}

fn cost(item: &Result<NalUnit, InputError>) -> usize {
    UNIT_OVERHEAD + item.as_ref().map_or(0, |unit| unit.bytes.len())
}
