//! The timing of `hw266_residual`: scan, scaling and LFNST, the two passes with their RAMs, and the output ring.

use std::collections::VecDeque;

use hw266_model::Rect;
use hw266_model::jobs::residual::Coding;

use super::{Lanes, Supply};
use crate::architecture::Architecture;
use crate::buffer::{Buffer, Queue};
use crate::time::{Stall, Time, latest};
use crate::work::{Residual, Transform, Workload};

/// From a command to its first coefficients in the RAM before the vertical pass.
const FRONT_LATENCY: i32 = 20;
/// The inputs that a lane weighs in a step.
const TAPS: i32 = 8;
/// From a step of a pass to its result at the next stage.
const PASS_LATENCY: i32 = 8;
/// From a whole row in the ring to its first beat on `res`. That many beats also wait outside the ring.
const RING_LATENCY: i32 = 3;
/// The lines in the RAM before each pass.
pub(crate) const TRANSPOSER_LINES: [u32; 2] = [64, 128];

/// The work of a pass on one block.
#[derive(Clone, Copy)]
struct PassWork {
    lines: i32,
    /// The steps before a line's first results.
    steps: i32,
    line_cycles: i32,
}

impl PassWork {
    /// `taps` are the inputs of a line that can be other than zero. `basis` is none for the identity, or says whether
    /// it is the DCT-2, whose symmetry gives two groups for the steps of one.
    fn new(lanes: Lanes, lines: i32, size: i32, taps: i32, basis: Option<bool>) -> Self {
        let steps = if basis.is_some() { (taps + TAPS - 1) / TAPS } else { 1 };
        let groups = lanes.beats(size);
        let mirrored = basis == Some(true) && size >= 16 && groups > 1;
        Self { lines, steps, line_cycles: if mirrored { groups / 2 * steps.max(2) } else { groups * steps } }
    }

    fn cycles(self) -> i32 {
        self.lines * self.line_cycles
    }
}

/// The RAM before a pass, and the queue of its blocks.
#[derive(Clone, Debug)]
struct Transposer {
    lines: Buffer,
    blocks: Queue,
    /// When the last part of the latest block was written.
    committed: Time,
}

impl Transposer {
    /// When the first part of a block that is offered at `time` is written.
    fn admit(&mut self, lines: i32, time: Time) -> Time {
        self.lines.admit((lines as u32).next_multiple_of(4), latest!(time, self.committed + 1, self.blocks.room()))
    }

    fn release(&mut self, last_step: Time) {
        self.lines.release(last_step + 1);
        self.blocks.pass(last_step);
    }
}

/// The block that the horizontal pass is on.
#[derive(Clone, Copy, Debug, Default)]
struct Leaving {
    beats: i32,
    cycles: i32,
    /// The beats that can wait for the sink.
    capacity: i32,
    /// Its last step, if nothing after the pass held it up.
    unhindered: Time,
}

/// The block `residual` on its own, with every input at hand and its output always taken.
///
/// Loading a scaling matrix is left out: it takes at most 8 cycles, once in a picture.
#[derive(Clone, Debug)]
pub struct Residuals {
    lanes: Lanes,
    ring_beats: i32,
    transposers: [Transposer; 2],
    follows_lfnst: bool,
    leaving: Leaving,
    /// When the last group of the latest block entered the ring.
    written: Time,
    beats_written: i64,
    /// The blocks whose beats may still fill the ring: the number of the first beat, and when it is taken.
    waiting: VecDeque<(i64, Time)>,
    /// The cycles of work of the front, of each pass and of the output, since they were last taken.
    work: [u64; 4],
    last_taken: Time,
    pub(crate) ring_peak: u32,
}

impl Residuals {
    /// An idle block.
    pub fn new(architecture: &Architecture) -> Self {
        let blocks = Queue::new(architecture.residual.queued_blocks);
        let transposer =
            |lines| Transposer { lines: Buffer::new(lines), blocks: blocks.clone(), committed: Time::default() };
        Self {
            lanes: Lanes::new(architecture.recon.lanes),
            ring_beats: architecture.residual.output_beats as i32,
            transposers: TRANSPOSER_LINES.map(transposer),
            follows_lfnst: false,
            leaving: Leaving::default(),
            written: Time::default(),
            beats_written: 0,
            waiting: VecDeque::new(),
            work: [0; 4],
            last_taken: Time::default() - 1,
            ring_peak: 0,
        }
    }

    /// The cycles from the last beat of the picture before to the last beat of this one.
    pub fn run(&mut self, workload: &Workload) -> u64 {
        let blocks = workload.vpdus.iter().flat_map(|vpdu| &vpdu.blocks);
        self.time(blocks.filter_map(|block| Some((block.area, block.residual?))))
    }

    /// The same for blocks of no picture, each with the width and height of its corner of levels.
    pub fn run_blocks(&mut self, blocks: impl Iterator<Item = (Rect, Coding, (usize, usize))>) -> u64 {
        self.time(blocks.map(|(area, coding, corner)| (area, Residual::new(area, coding, corner))))
    }

    fn time(&mut self, blocks: impl Iterator<Item = (Rect, Residual)>) -> u64 {
        let before = (self.last_taken + 1).cycle();
        for (area, residual) in blocks {
            let supply = self.supply(area, residual, Time::default());
            let first = supply.first.max(self.last_taken + 1);
            self.last_taken = supply.last.max(first + supply.span);
            self.taken(first);
        }
        (self.last_taken + 1).cycle() - before
    }

    /// Takes a block whose levels are at hand from `input` on. [`Self::taken`] must follow.
    pub(super) fn supply(&mut self, area: Rect, residual: Residual, input: Time) -> Supply {
        let (lanes, Rect { mut w, mut h, .. }) = (self.lanes, area);
        let (mut columns, mut rows) = (i32::from(residual.columns), i32::from(residual.rows));
        let mut bases = [None; 2];
        let mut gathering = 0;
        let front_cycles = match residual.transform {
            Transform::Separable(is_dct2) => {
                bases = is_dct2.map(Some);
                lanes.beats(columns) * rows
            }
            Transform::Lfnst(inputs, outputs) => {
                // A block that is thinner than the corner, which H.266 does not have, takes its samples in a strip.
                let side = if outputs > 16 { 8 } else { 4 };
                columns = (side * side / side.min(h)).min(w);
                (rows, bases) = ((side * side / columns).min(h), [Some(true); 2]);
                if outputs > 16 {
                    (columns, rows) = (columns.min(side), rows.min(side));
                }
                gathering = if self.follows_lfnst { 0 } else { 3 };
                let groups = lanes.beats(outputs.into());
                groups * ((i32::from(inputs) + TAPS - 1) / TAPS) + (lanes.beats(columns * rows) - groups).max(0)
            }
            Transform::Skip => lanes.beats(columns) * rows,
            Transform::HorizontalBdpcm => {
                columns = w;
                2 * lanes.beats(columns) * rows
            }
            Transform::VerticalBdpcm => {
                rows = h;
                lanes.beats(columns) * rows
            }
        };
        self.follows_lfnst = matches!(residual.transform, Transform::Lfnst(..));
        // A column has the raster order of a row.
        if w == 1 {
            (w, h, columns, rows, bases[0]) = (h, w, rows, columns, bases[1]);
        }
        let vertical = PassWork::new(lanes, columns, h, rows, bases[1].filter(|_| h > 1));
        let horizontal = PassWork::new(lanes, h, w, columns, bases[0]);
        let beats = lanes.beats(w * h);
        for (total, cycles) in self.work.iter_mut().zip([front_cycles, vertical.cycles(), horizontal.cycles(), beats]) {
            *total += cycles as u64;
        }

        let [before_vertical, before_horizontal] = &mut self.transposers;
        let offered = (input + FRONT_LATENCY).max(before_vertical.committed + 1) + gathering;
        before_vertical.committed = before_vertical.admit(vertical.lines, offered) + front_cycles - 1;

        // A pass stalls as a whole, so its steps keep their distance to its results.
        let earlier = before_horizontal.committed;
        let begin = (before_vertical.committed + 1).max(earlier - PASS_LATENCY + 1);
        let first_result = before_horizontal.admit(horizontal.lines, begin + vertical.steps - 1 + PASS_LATENCY);
        before_horizontal.committed = first_result + vertical.cycles() - vertical.steps;
        let fits_in_pass = vertical.cycles() <= PASS_LATENCY;
        let last_step =
            if fits_in_pass { begin + vertical.cycles() - 1 } else { before_horizontal.committed - PASS_LATENCY };
        before_vertical.release(last_step);

        let begin = (before_horizontal.committed + 1 + PASS_LATENCY).max(self.written + 1);
        self.fill_ring(begin, horizontal, w, beats)
    }

    /// The horizontal pass gives its first step's results at `begin`, unless the ring is full.
    fn fill_ring(&mut self, begin: Time, pass: PassWork, width: i32, beats: i32) -> Supply {
        let (row_beats, cycles) = (self.lanes.beats(width), pass.cycles());
        // The ring takes a row while it has room for the longest.
        let capacity = self.ring_beats - self.lanes.beats(64) + row_beats + RING_LATENCY;
        let first_row_cycles = (cycles * row_beats / beats).max(1);
        let (mut first_row, mut written) = (begin + first_row_cycles - 1, begin + cycles - 1);
        self.leaving = Leaving { beats, cycles, capacity, unhindered: written - PASS_LATENCY };
        while let Some(&(first_beat, taken)) = self.waiting.front() {
            let fitting = (first_beat + i64::from(capacity) - self.beats_written).max(0) as i32;
            if taken > begin {
                self.ring_peak =
                    self.ring_peak.max((self.beats_written - first_beat) as u32 + fitting.min(beats) as u32);
                if fitting >= beats {
                    break;
                }
                written = written.max(taken + (beats - fitting) * cycles / beats);
                if fitting < row_beats {
                    first_row = first_row.max(taken + first_row_cycles);
                }
            }
            self.waiting.pop_front();
        }
        self.written = written;
        let beyond = (beats - capacity).max(0) * cycles / beats + RING_LATENCY + row_beats - 1;
        Supply {
            first: (first_row + RING_LATENCY).because(Stall::Residual),
            last: (written + RING_LATENCY + row_beats - 1).because(Stall::Residual),
            span: if beats > capacity { beyond.max(beats - 1) } else { beats - 1 },
        }
    }

    /// The sink takes the first beat of the latest block at `time`.
    pub(super) fn taken(&mut self, time: Time) {
        let Leaving { beats, cycles, capacity, unhindered } = self.leaving;
        if beats > capacity {
            self.written = self.written.max(time + (beats - capacity) * cycles / beats);
        } else {
            self.waiting.push_back((self.beats_written, time));
        }
        self.ring_peak = self.ring_peak.max(beats.min(self.lanes.beats(64)) as u32);
        self.beats_written += i64::from(beats);
        self.transposers[1].release(if cycles <= PASS_LATENCY { unhindered } else { self.written - PASS_LATENCY });
    }

    /// When the levels of the latest block have left their FIFO, and when its residual is complete.
    pub(crate) fn progress(&self) -> [Time; 2] {
        [self.transposers[0].committed - FRONT_LATENCY + 2, self.written + 1]
    }

    /// The cycles of its busiest part since the last call.
    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work).into_iter().max().unwrap_or(0)
    }

    /// The most lines that each RAM has held.
    pub(crate) fn peak_lines(&self) -> [u32; 2] {
        self.transposers.each_ref().map(|transposer| transposer.lines.peak)
    }
}
