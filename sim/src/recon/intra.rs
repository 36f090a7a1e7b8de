//! The timing of `hw266_intra`, and of the reads of the sample store that feed it.

use hw266_model::jobs::recon::IntraModes;
use hw266_model::{ChromaFormat, Component, Rect};

use super::store::Store;
use super::{Lanes, Supply};
use crate::time::{Stall, Time, latest};

const PLANAR: u8 = 0;
const DC: u8 = 1;
const HORIZONTAL: u8 = 18;
const DIAGONAL: u8 = 34;
const VERTICAL: u8 = 50;
const LT_CCLM: u8 = 81;
const L_CCLM: u8 = 82;
const T_CCLM: u8 = 83;

/// From an access of the store to its data at the head of the predictor's queue.
const FETCH_LATENCY: i32 = 2;
/// From the start of a block in the predictor to its first beat, without preparation.
const PREDICT_LATENCY: i32 = 9;
/// How long before the last beat of a block is taken the next one can start.
const OVERLAP: i32 = 5;
/// From the last neighbour of CCLM to the first beat.
const FIT_LATENCY: i32 = 14;
/// The tiles of luma that are read before the predictor asks for them.
const TILES_AHEAD: i32 = 3;

/// A block to predict.
pub(super) struct Job {
    pub component: Component,
    pub area: Rect,
    /// The coding block for a sub-partition, or else `area`.
    pub shape: Rect,
    pub modes: IntraModes,
}

impl Job {
    /// How far the mode reads along the top edge and the left one.
    fn reach(&self) -> [i32; 2] {
        let IntraModes { mode, mip, .. } = self.modes;
        let stays_beside = mip || matches!(mode, DC | HORIZONTAL | VERTICAL | LT_CCLM);
        let looks_one_past = matches!(mode, PLANAR | HORIZONTAL..=VERTICAL);
        let beyond = |side: i32, unused: bool| match () {
            () if stays_beside || unused => 0,
            () if looks_one_past => side.min(4),
            () => side,
        };
        [self.area.w + beyond(self.shape.w, mode == L_CCLM), self.area.h + beyond(self.shape.h, mode == T_CCLM)]
    }

    /// The cycles before the first step of a block without CCLM.
    fn preparation(&self) -> i32 {
        let (Rect { w, h, .. }, angle) = (self.area, self.modes.angle());
        if self.modes.mip {
            return if w * h == 16 {
                10
            } else if w.min(h) == 4 || w * h == 64 {
                14
            } else {
                38
            };
        }
        if angle >= 0 {
            return 0;
        }
        let side = if self.modes.mode < DIAGONAL { w } else { h };
        let last_projected_word = (31 - angle * (side + i32::from(self.modes.ref_line))) >> 7;
        3 + last_projected_word
    }
}

/// What a block's reads of the store leave to the step after it.
pub(super) struct Fetched {
    pub first_access: Time,
    /// The last access, unless the adder holds the block up.
    pub last_access: Time,
    /// Whether the reads go on as fast as the adder takes the block.
    pub follows_adder: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Intra {
    lanes: Lanes,
    /// When the latest command left each of the three stages of `mode`.
    left: [Time; 3],
    /// When the latest block started in the predictor, and when the next one can.
    started: Time,
    free: Time,
}

impl Intra {
    pub fn new(lanes: Lanes) -> Self {
        Self { lanes, left: [Time::default() - 1; 3], started: Time::default(), free: Time::default() }
    }

    /// From when on it takes another command.
    pub fn room(&self) -> Time {
        self.left[0] + 1
    }

    /// The command is `sent`, and the store is free for it from `access` on.
    pub fn supply(&mut self, job: &Job, store: &Store, sent: Time, access: Time) -> (Supply, Fetched) {
        let (lanes, Rect { w, h, .. }) = (self.lanes, job.area);
        let counts = store.available(job.component, job.area, job.reach());
        let edge_words = counts.map(|count| lanes.beats(count));
        let (longest, corner) = (edge_words[0].max(edge_words[1]), i32::from(counts[0] > 0 && counts[1] > 0));
        let accesses = (corner + longest).max(1);
        let cause = if job.shape == job.area { Stall::Neighbours } else { Stall::SubPartitions };
        let first_access = access.max(store.may_read_edges(job.component).because(cause));
        let mut last_access = first_access + accesses - 1;
        for side in (0..2).filter(|&side| counts[side] > 0) {
            let written = store.edge_written(job.component, job.area, job.modes.ref_line, side, counts[side]);
            last_access = last_access.max(written.because(cause) + 1 + longest - edge_words[side]);
        }

        let mapped = (sent + 1).max(self.left[1] + 1);
        let looked_up = (mapped + 1).max(self.left[2] + 1);
        let edges = if longest > 0 { first_access + FETCH_LATENCY } else { Time::default() };
        let loading = latest!(looked_up + 1, self.started + 1, edges);
        self.left = [mapped, looked_up, loading].map(|time| time.because(Stall::IntraSetup));
        let words = longest.max(lanes.beats(w.max(h)));
        let loaded = (loading + 1 + words).max(last_access + FETCH_LATENCY + 1 + words - longest);
        let start = loaded.max(self.free);
        self.started = start.because(Stall::IntraSetup);
        // The queues of the edges hold 2 beats, and the store's port a third.
        if accesses > 2 {
            last_access = last_access.max(self.left[2] + accesses - 3);
        }

        let beats = if w < 4 { h } else { lanes.beats(w * h) };
        let fetched = Fetched { first_access, last_access, follows_adder: false };
        if job.modes.mode >= LT_CCLM && !job.modes.mip {
            return self.linear_model(job, store, counts, start, fetched);
        }
        let preparation = job.preparation();
        let first = start + PREDICT_LATENCY + preparation;
        let first = if preparation > PREDICT_LATENCY { first.because(Stall::IntraSetup) } else { first };
        (Supply { first, last: first + beats - 1, span: beats - 1 }, fetched)
    }

    /// CCLM reads the luma to the left, above and under the block, in tiles of 4 chroma samples.
    fn linear_model(
        &self,
        job: &Job,
        store: &Store,
        counts: [i32; 2],
        start: Time,
        edges: Fetched,
    ) -> (Supply, Fetched) {
        let (lanes, Rect { w, h, .. }, mode) = (self.lanes, job.area, job.modes.mode);
        let halved = i32::from(store.chroma != ChromaFormat::Yuv444);
        let (has_top, at_ctu_top) = (counts[0] > 0, store.is_at_ctu_top(job.component, job.area));
        let row_above = store.chroma == ChromaFormat::Yuv420 && store.ctu.vertically_collocated && has_top;
        let left_rows = if mode == T_CCLM { 0 } else { counts[1].min(if mode == L_CCLM { w + h } else { h }) };
        let left_tiles = if left_rows > 0 { left_rows + i32::from(row_above) } else { 0 };
        let top_tiles = lanes.beats(if mode == T_CCLM { counts[0].min(w + h) } else { w });
        let top_rows = i32::from(has_top) + i32::from(row_above && !at_ctu_top);
        // A row of halved luma begins with the cell before it. Above the CTU, a tile's two cells are read in turn.
        let top_accesses = top_rows * (halved + (top_tiles << (halved * i32::from(at_ctu_top))));
        let (tiles, accesses) = (left_tiles + top_rows * top_tiles, left_tiles + top_accesses);

        let first_access = (edges.last_access + 1).max(store.written(Component::Y).because(Stall::Neighbours) + 1);
        let last_neighbour =
            latest!(start + 1 + tiles.max(2), start + 1 + accesses - 1, first_access + accesses - 1 + FETCH_LATENCY);
        let first = (last_neighbour + FIT_LATENCY).because(Stall::IntraSetup);
        let (row_tiles, beats) = (lanes.beats(w), lanes.beats(w) * h);
        let early_accesses = TILES_AHEAD + halved * ((TILES_AHEAD + row_tiles - 1) / row_tiles);
        let cycles = beats.max(h * (row_tiles + halved) - early_accesses + TILES_AHEAD);
        let supply = Supply { first, last: first + cycles - 1, span: (cycles - 1 - halved).max(beats - 1) };
        (supply, Fetched { last_access: first_access + accesses, follows_adder: true, ..edges })
    }

    /// The last beat of the latest block is taken at `time`.
    pub fn taken(&mut self, time: Time) {
        self.free = (time - OVERLAP).because(Stall::IntraSetup);
    }
}
