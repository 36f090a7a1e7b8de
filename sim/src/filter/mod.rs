//! The cycle model of the block `filter`: three stages, each of which hands a whole VPDU to the next.
//!
//! It counts cells of 4x4 samples and the edges that are filtered, and spreads those evenly over a VPDU.

mod latencies;
pub(crate) mod memories;

use hw266_model::jobs::work::FilteredEdges;
use hw266_model::{Component, LumaRect};

use self::latencies::*;
use crate::pipeline::Span;
use crate::work::{Vpdu, Workload, with_chroma};

/// The states that take a VPDU's command and place it, a picture's parameters, and a CTU's.
const VPDU_STATES: u64 = 2;
const PICTURE_STATES: u64 = 4;
const CTU_STATES: u64 = 6;
const LMCS_BINS: u64 = 16;
/// From the last cell that enters deblocking to that cell at the head of its output queue.
const DEBLOCKING_LATENCY: u64 = FILLERS + 1 + DECISION_STAGES + LINE_STAGES + 3;
/// From the last cell that enters SAO to the last row of ALF: two windows of 2 stages, a cell's 4 rows twice, and 2 queues.
const SAMPLE_FILTER_LATENCY: u64 = 2 * 2 + SAO_STAGES + CLASSIFIER_STAGES + LOOKUP_STAGES + ROW_STAGES + 2 * 4 + 2;
/// The cycles that an edge, or a cell in ALF, takes beyond the one of its cell.
const EXTRA_LINES: u64 = 3;
/// The work of ALF that SAO's registers and the two windows hold, beyond a cycle for each cell.
const HELD_ALF_CYCLES: u64 = (SAO_STAGES + 1) * EXTRA_LINES + 2;

/// Times the loop filters alone, with every input at hand and the output always taken.
#[derive(Clone, Debug, Default)]
pub struct LoopFilters {
    /// When each stage can begin another VPDU.
    collector_free: u64,
    vertical_free: u64,
    stream_free: u64,
    /// When the last VPDU has left.
    done: u64,
}

/// The way of a VPDU through the stages after the collector.
pub(crate) struct Passage {
    pub vertical: Span,
    /// Through the horizontal edges, SAO and ALF.
    pub stream: Span,
    /// The cells that SAO takes, one a cycle.
    pub cells: u64,
    pub done: u64,
}

impl LoopFilters {
    /// The cycles from the end of the picture before to the end of this one.
    pub fn run(&mut self, workload: &Workload) -> u64 {
        let start = self.done;
        for vpdu in &workload.vpdus {
            let beats = with_chroma(vpdu.area.samples() as u64, workload.info.format.chroma) / 4;
            self.pass(workload, vpdu, self.takes_blocks_at(workload, vpdu) + beats);
        }
        self.done - start
    }

    /// The first cycle in which it takes a block of the next VPDU. A picture waits for the one before to leave.
    pub(crate) fn takes_blocks_at(&self, workload: &Workload, vpdu: &Vpdu) -> u64 {
        let mut time = self.collector_free;
        if (vpdu.area.x, vpdu.area.y) == (0, 0) {
            let lmcs = if vpdu.ctu.is_some_and(|ctu| ctu.loads_lmcs) { LMCS_BINS } else { 0 };
            time = time.max(self.done) + PICTURE_STATES + lmcs + u64::from(workload.alf_filters);
        }
        time + VPDU_STATES + if vpdu.ctu.is_some() { CTU_STATES } else { 0 }
    }

    /// The VPDU's last beat comes just before `collected`.
    pub(crate) fn pass(&mut self, workload: &Workload, vpdu: &Vpdu, collected: u64) -> Passage {
        let planes = workload.info.format.chroma.components().iter().map(|&it| Plane::new(workload, vpdu, it));
        let (mut vertical, mut stream, mut held, mut cells) = (0, 0, 0, 0);
        for plane in planes {
            vertical += plane.rows * (plane.waited_columns + plane.columns) + EXTRA_LINES * plane.vertical_edges;
            (stream, held) = plane.stream(stream);
            cells += plane.window_rows * (plane.area_columns + 4);
        }
        let start = (collected + LMCS_STAGES).max(self.vertical_free) + 1;
        let vertical = Span { start, end: start + vertical + 1 + DEBLOCKING_LATENCY };
        let start = vertical.end.max(self.stream_free) + 1;
        let stream = Span { start, end: start + stream + 1 };
        let done = stream.end + held + SAMPLE_FILTER_LATENCY;
        *self = Self { collector_free: vertical.start, vertical_free: stream.start, stream_free: stream.end, done };
        Passage { vertical, stream, cells, done }
    }
}

/// One plane of a VPDU, in cells.
struct Plane {
    columns: u64,
    rows: u64,
    /// The columns of the VPDU to the left whose horizontal edges waited, and its own that wait in turn.
    waited_columns: u64,
    waiting_columns: u64,
    /// The columns of the window before the first that deblocking gives.
    earlier_columns: u64,
    /// The rows that come from a line buffer.
    kept_rows: u64,
    /// The area that it finishes, and the rows that are scanned for it.
    area_columns: u64,
    area_sample_rows: u64,
    ends_in_half_cell: bool,
    window_rows: u64,
    /// The cells that have an edge to filter before them.
    vertical_edges: u64,
    horizontal_edges: u64,
}

impl Plane {
    fn new(workload: &Workload, vpdu: &Vpdu, component: Component) -> Self {
        let (format, area @ LumaRect { x, y, .. }) = (workload.info.format, vpdu.area);
        let (halved_x, halved_y) = format.chroma.log2_subsampling(component);
        let (columns, rows) = ((area.w as u64 / 4) >> halved_x, (area.h as u64 / 4) >> halved_y);
        let (has_left, has_right) = (u64::from(x > 0), u64::from(area.right() < format.width));
        // The rows of samples that wait at a horizontal border, and those of cells that the line buffers keep.
        let border = |y: i32| match y {
            _ if y == 0 || y == format.height => (0, 0),
            _ if y % workload.info.ctb_size != 0 => (16 >> halved_y, (4 >> halved_y) + 1),
            _ if component.is_chroma() => (2, 1),
            _ => (4, 2),
        };
        let ((waited, kept_rows), (waiting, _)): ((u64, u64), _) = (border(y), border(area.bottom()));
        let area_rows = rows + waited.div_ceil(4) - waiting / 4;
        let FilteredEdges { vertical, horizontal, .. } = vpdu.edges[component.index()];
        Self {
            columns,
            rows,
            waited_columns: has_left * (2 >> halved_x),
            waiting_columns: has_right * (2 >> halved_x),
            earlier_columns: 2 + has_left * (2 >> halved_x),
            kept_rows,
            area_columns: columns + has_left * (4 >> halved_x) - has_right * (4 >> halved_x),
            area_sample_rows: 4 * rows + waited - waiting,
            ends_in_half_cell: waiting % 4 != 0,
            window_rows: area_rows + 2 + (waiting / 4).max(2),
            vertical_edges: u64::from(vertical).div_ceil(1 << halved_y),
            horizontal_edges: u64::from(horizontal).div_ceil(1 << halved_x),
        }
    }

    /// When its last cell has entered SAO, if its first can at `start` cycles into the VPDU; and the cycles of ALF that
    /// are then still on their way to it.
    fn stream(&self, start: u64) -> (u64, u64) {
        let deblocked_columns = self.waited_columns + self.columns - self.waiting_columns;
        let deblocking = self.kept_rows + self.rows + EXTRA_LINES * self.horizontal_edges / deblocked_columns;
        // The cells of the rings pass while ALF has the last cell of a column, unless that is half a cell.
        let filtering = (self.area_sample_rows + u64::from(self.ends_in_half_cell)).max(self.window_rows);
        // The next plane's first cells enter while ALF works off those that are on their way.
        let held = (EXTRA_LINES * (self.area_sample_rows / 4).saturating_sub(1)).min(HELD_ALF_CYCLES);
        let end = (0..self.area_columns + 4).fold(start, |time, column| {
            let own = if column < 4 { self.window_rows } else { filtering };
            match column.checked_sub(self.earlier_columns) {
                Some(0) => (time + own).max(DEBLOCKING_LATENCY + deblocking),
                Some(index) if index < deblocked_columns => time + own.max(deblocking),
                _ => time + own,
            }
        });
        if deblocking > filtering { (end, 0) } else { (end - held, held) }
    }
}
