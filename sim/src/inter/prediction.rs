//! `hw266_inter`: DMVR, the two lanes, the gradients, the weighting and the output buffer.

use hw266_model::Component;
use hw266_model::jobs::inter::InterSlice;
use hw266_vectors::blocks::windows::{PredictionBlock, Window};

use super::lane::Lane;
use super::loading_cycles;
use super::ring::Ring;
use crate::architecture::Architecture;
use crate::buffer::Queue;
use crate::time::{Time, latest};
use crate::work::{InterPart, VPDU_SAMPLES, with_chroma};

/// From a command to its first window.
const TO_WINDOW: i32 = 8;
/// What DMVR takes beside its rows: the sums, the comparisons and the division.
const SEARCH_OVERHEAD: i32 = 23;
/// From the gradients taking a row to the weighting taking it.
const TO_WEIGHTING: i32 = 3;
/// The same for the first of 4 rows with BDOF, from the row below them.
const TO_FLOW: i32 = 10;
/// The queue and the two registers between them.
const GRADED_ROWS: i32 = 18;
/// From the weighting taking the last row of a part to the start of its reading.
const TO_BUFFER: i32 = 8;
/// From a step of that reading to its beat.
const TO_OUTPUT: i32 = 3;
pub(crate) const QUEUED_PARTS: i32 = 64;

/// A time without a comment is the last cycle in which that stage has worked.
#[derive(Clone, Debug)]
pub(crate) struct Predictor {
    part: Option<InterPart>,
    /// The size of that part in the output buffer, and the steps that read it.
    words: i32,
    steps: i32,
    /// The first cycle in which the next slice, or the next window, can be taken.
    command: Time,
    dispatch: Time,
    units: Queue,
    places: Queue,
    searches: Queue,
    refinements: Queue,
    refined: Time,
    lanes: [Lane; 2],
    graded: Time,
    graded_rows: Ring,
    weighted: Time,
    buffer: Ring,
    parts: Ring,
    read: Time,
    /// The cycles that the search and the weighting have worked.
    search_work: u64,
    weighting_work: u64,
}

impl Predictor {
    pub fn new(architecture: &Architecture) -> Self {
        let vpdu_words = with_chroma(VPDU_SAMPLES, architecture.limits.chroma_format) as i32 / 4;
        let start = Time::default();
        Self {
            part: None,
            words: 0,
            steps: 0,
            command: start + 1,
            dispatch: start,
            units: Queue::new(16),
            places: Queue::new(16),
            searches: Queue::new(4),
            refinements: Queue::new(2),
            refined: start,
            lanes: [Lane::new(), Lane::new()],
            graded: start,
            graded_rows: Ring::new(GRADED_ROWS),
            weighted: start,
            buffer: Ring::new(architecture.buffers.prediction_vpdus as i32 * vpdu_words),
            parts: Ring::new(QUEUED_PARTS + 1),
            read: start - 2,
            search_work: 0,
            weighting_work: 0,
        }
    }

    /// The cycles that each lane, the search and the weighting have worked so far.
    pub fn work(&self) -> [u64; 4] {
        [self.lanes[0].work, self.lanes[1].work, self.search_work, self.weighting_work]
    }

    /// The cycle after the latest row was weighted.
    pub fn weighting_end(&self) -> Time {
        self.weighted + 1
    }

    /// When that row can be read from the output buffer.
    pub fn buffered(&self) -> Time {
        self.weighted + TO_BUFFER
    }

    /// The next commands come no sooner than the first time, and have no room in the buffer before the second.
    pub fn wait_until(&mut self, commands: Time, room: Time) {
        self.command = self.command.max(commands);
        self.dispatch = self.dispatch.max(commands + TO_WINDOW);
        self.weighted = self.weighted.max(room - 1);
    }

    /// Takes a slice, and returns when it is done.
    pub fn load(&mut self, slice: &InterSlice) -> Time {
        let done = self.command.max(self.read + 2) + loading_cycles(slice);
        self.wait_until(done + 1, Time::default());
        done
    }

    pub fn begin(&mut self, slice: &InterSlice, part: &InterPart) {
        let (format, luma) = (slice.format.chroma, part.area.samples() as u64);
        let chroma = (with_chroma(luma, format) - luma) as i32 / 4;
        let is_narrow = part.area.in_plane(Component::Cb, format).w == 2;
        self.words = luma as i32 / 4 + (chroma << i32::from(is_narrow));
        self.steps = luma as i32 / 4 + (chroma << i32::from(part.has_narrow_blocks));
        self.part = Some(*part);
        self.dispatch = self.dispatch.max(self.units.room() + TO_WINDOW);
        self.weighted = latest!(self.weighted + 2, self.buffer.take(self.words), self.parts.take(1));
        self.weighting_work += 2;
    }

    /// Returns the cycle of the part's last beat.
    pub fn end(&mut self) -> Time {
        self.units.pass(self.weighted);
        let start = self.buffered().max(self.read + 1);
        self.read = start + self.steps;
        self.parts.free(1, start + 1);
        self.buffer.free(self.words, self.read + 2);
        self.read + TO_OUTPUT
    }

    /// `deliver` says when the last row of a window comes, given the first cycle in which it can be taken.
    pub fn block(&mut self, block: &PredictionBlock, mut deliver: impl FnMut(&Window, Time) -> Time) {
        let Some(InterPart { unit, .. }) = self.part else { return };
        let windows = || block.windows.iter().enumerate().filter_map(|(lane, window)| Some((lane, window.as_ref()?)));
        let mut ready = [Time::default(); 2];
        for (index, window) in windows() {
            let [first, second] = self.lanes.each_ref().map(|lane| lane.blocks.room());
            self.dispatch = latest!(self.dispatch, first, second, self.searches.room(), self.places.room()) + 1;
            let lane = &mut self.lanes[index];
            lane.written = deliver(window, lane.room(window.axes[1].samples));
            ready[index] = self.dispatch.max(lane.written + 1);
        }
        let strips = (block.width + 3) / 4;
        if unit.dmvr {
            if !block.chroma {
                self.search(ready[0].max(ready[1]), strips * (block.height + 4));
            }
            ready = ready.map(|time| time.max(self.refined + 1));
        }

        let bdof = unit.bdof && !block.chroma;
        let has_border = bdof || (!block.chroma && unit.prof != [false; 2]);
        let filter = |lanes: &mut [Lane; 2]| {
            let strip =
                |(lane, window): (usize, &Window)| lanes[lane].strip(ready[lane], &window.axes[1], block.height);
            windows().map(strip).max().unwrap_or_default()
        };
        let mut filtered = filter(&mut self.lanes);
        for strip in 1..=strips {
            let next = if strip < strips { filter(&mut self.lanes) } else { filtered };
            // BDOF needs the first columns of the strip to the right.
            self.weigh(block, if bdof { next } else { filtered }, (has_border, bdof));
            windows().for_each(|(lane, _)| self.lanes[lane].filtered.free(block.height, self.graded + 2));
            filtered = next;
        }
        windows().for_each(|(lane, window)| self.lanes[lane].end_block(window.axes[1].samples));
        self.places.pass(self.weighted);
        if unit.dmvr && block.ends_subblock {
            self.refinements.pass(self.lanes[0].prepared.max(self.lanes[1].prepared));
        }
    }

    fn search(&mut self, ready: Time, rows: i32) {
        let start = ready.max(self.refined + 1);
        self.searches.pass(start);
        self.refined = (start + rows + SEARCH_OVERHEAD).max(self.refinements.room());
        self.search_work += (rows + SEARCH_OVERHEAD + 1) as u64;
    }

    /// Takes a strip, whose last row is `filtered` then, through the gradients and the weighting.
    fn weigh(&mut self, block: &PredictionBlock, filtered: Time, (has_border, bdof): (bool, bool)) {
        // Cb and Cr come together, and leave in turn.
        let rows = block.height << i32::from(block.chroma);
        let after_last = if block.chroma { block.height } else { has_border.into() };
        let all_graded = self.graded + rows + 2 * i32::from(has_border);
        self.graded = latest!(all_graded, filtered + after_last, self.graded_rows.take_as_freed(rows));
        let arrived = if bdof { self.graded + TO_FLOW + 3 } else { self.graded + TO_WEIGHTING };
        self.weighted = arrived.max(self.weighted + rows);
        self.graded_rows.free(rows, self.weighted + 1);
        self.weighting_work += (rows + 2 * i32::from(has_border)) as u64;
    }
}
