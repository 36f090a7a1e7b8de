//! `slice_data()` and everything below it. Each coding unit is handed on as soon as it is coded.

mod coding_tree;
mod coding_unit;
mod filter_parameters;
mod ibc;
mod inter;
mod intra;
mod merge;
mod palette;
mod qp;
mod report;
mod residual;
mod residual_ts;
mod splits;
mod transform_tree;

use self::palette::PalettePredictor;
use self::qp::QpState;
use self::residual::Templates;
use super::cabac::{BinCoder, Contexts};
use super::header::Sps;
use crate::block::{BlockMap, UnitData, UnitSink};
use crate::error::{Coded, Findings};
use crate::geometry::Rect;
use crate::jobs::palette::PaletteCommand;
use crate::jobs::parse::ContextStep;
use crate::motion::History;
use crate::observe::{Interest, Observer};
use crate::slice::Slice;

/// The state of coding one slice.
struct SliceData<'a, C> {
    c: &'a mut C,
    sps: &'a Sps,
    slice: &'a Slice,
    blocks: &'a mut BlockMap,
    sink: &'a mut dyn UnitSink,
    observer: &'a mut dyn Observer,
    /// The observer wants [`Interest::Parse`].
    reports_jobs: bool,
    data: UnitData,
    templates: Box<Templates>,
    qp: QpState,
    history: History,
    palette_predictor: PalettePredictor,
    findings: &'a mut Findings,
}

/// Codes the CTUs of `slice`, enters their units in `blocks`, and gives each to `sink`.
pub fn code_slice_data<C: BinCoder>(
    c: &mut C,
    slice: &Slice,
    blocks: &mut BlockMap,
    sink: &mut dyn UnitSink,
    observer: &mut dyn Observer,
    findings: &mut Findings,
) -> Coded<()> {
    let mut state = SliceData {
        c,
        sps: slice.sps(),
        slice,
        blocks,
        sink,
        reports_jobs: observer.wants(Interest::Parse),
        observer,
        data: UnitData::default(),
        templates: Box::default(),
        qp: QpState::new(slice.header.qp),
        history: History::default(),
        palette_predictor: PalettePredictor::default(),
        findings,
    };
    let parts = &slice.header.parts;
    let outcome = parts.iter().enumerate().try_for_each(|(i, part)| {
        state.tile_part(part.ctus, part.tile as u16)?;
        state.c.end_substream(if i + 1 == parts.len() { "end_of_slice_one_bit" } else { "end_of_tile_one_bit" })
    });
    state.c.report(state.observer);
    if state.reports_jobs && outcome.is_ok() {
        state.observer.slice_data_end();
    }
    // Running out of data is the cause of whatever else went wrong after it.
    outcome.or_else(|fault| state.c.check_supply().and(Err(fault)))
}

impl<C: BinCoder> SliceData<'_, C> {
    fn tile_part(&mut self, ctus: Rect, tile: u16) -> Coded<()> {
        let header = &self.slice.header;
        let wavefronts = self.sps.entropy_coding_sync;
        let mut row_start = (Contexts::new(header.init_type(), header.qp), PalettePredictor::default());
        for y in ctus.y..ctus.bottom() {
            // The bin that ended the last substream belongs to the CTU before it.
            self.c.report(self.observer);
            if y == ctus.y || wavefronts {
                self.report_contexts(if y == ctus.y { ContextStep::Initialise } else { ContextStep::Synchronise });
                (*self.c.contexts(), self.palette_predictor) = row_start.clone();
                self.report_predictor(if y == ctus.y { PaletteCommand::Reset } else { PaletteCommand::Restore });
                self.qp.previous = header.qp;
            }
            self.history = History::default();
            self.qp.first_in_row = true;
            self.sink.start_ctu_row(self.observer);
            for x in ctus.x..ctus.right() {
                self.blocks.enter_ctu(x, y, self.slice.index, tile)?;
                self.sink.start_ctu(self.blocks, self.observer);
                self.coding_tree_unit(x, y)?;
                self.c.check_supply()?;
                if x == ctus.x && wavefronts {
                    row_start = (self.c.contexts().clone(), self.palette_predictor.clone());
                    self.report_contexts(ContextStep::Store);
                    self.report_predictor(PaletteCommand::Save);
                }
            }
            if wavefronts && y + 1 < ctus.bottom() {
                self.c.end_substream("end_of_subset_one_bit")?;
            }
        }
        Ok(())
    }
}
