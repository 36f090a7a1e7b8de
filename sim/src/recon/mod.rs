//! The timing of `hw266_recon`, step by step.
//!
//! Each command becomes the steps that the RTL makes of it. A step passes `plan`, the reads of the sample store and the
//! adder in order. Its time in each follows from the steps before it, the room in each queue, and the latency of its
//! source. The constants count the RTL's registers; none is fitted.

mod ibc;
mod intra;
mod residual;
mod store;

use hw266_model::jobs::recon::IntraModes;
use hw266_model::{ChromaFormat, Component, Rect};

use self::ibc::Ibc;
use self::intra::Intra;
pub use self::residual::Residuals;
pub(crate) use self::residual::TRANSPOSER_LINES;
use self::store::Store;
use crate::architecture::Architecture;
use crate::buffer::Queue;
use crate::time::{Stall, Stalls, Time, latest};
use crate::work::{Block, Ctu, Prediction, Residual, VPDU_SIZE, Vpdu, Workload, with_chroma};

/// From the adder taking a beat to that beat in the sample store.
const ADDER_STAGES: i32 = 3;
/// From a command at the port to its first phase in `plan`.
const COMMAND_LATENCY: i32 = 2;
/// From the inputs of the CIIP blend to its output.
const BLEND_LATENCY: i32 = 2;
/// From a palette command to its first sample, with the largest palette.
const PALETTE_LATENCY: i32 = 7 + 31;
const LMCS_BINS: i32 = 16;

/// The samples in a beat, a power of two.
#[derive(Clone, Copy, Debug)]
struct Lanes(u32);

impl Lanes {
    fn new(lanes: u32) -> Self {
        Self(lanes.ilog2())
    }

    fn beats(self, samples: i32) -> i32 {
        (samples + (1 << self.0) - 1) >> self.0
    }
}

/// When a source has the beats of a block.
#[derive(Clone, Copy, Debug)]
struct Supply {
    first: Time,
    last: Time,
    /// The least cycles from the first beat being taken to the last, however late that is.
    span: i32,
}

impl Supply {
    fn steady(first: Time, beats: i32) -> Self {
        Self { first, last: first + beats - 1, span: beats - 1 }
    }

    fn joined(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), last: self.last.max(other.last), span: self.span.max(other.span) }
    }
}

/// Where the adder gets the prediction of a step.
#[derive(Clone, Copy)]
enum Source {
    Intra(IntraModes),
    Inter,
    /// With the planar part, or without.
    Ciip(bool),
    /// The first beat is ready at this time.
    Ibc(Time),
    Store,
}

/// A step that writes a block to the sample store.
struct Step<'a> {
    block: &'a Block,
    area: Rect,
    source: Source,
    /// It is the block itself, and no extra pass.
    gives: bool,
    copies: bool,
    residual: Option<Residual>,
}

/// From when on a VPDU's inputs are at hand, and its output has room.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gates {
    pub commands: Time,
    pub levels: Time,
    pub samples: Time,
}

/// The block `recon` on its own, with every input at hand and its output always taken.
#[derive(Clone, Debug)]
pub struct Reconstruction {
    lanes: Lanes,
    gates: Gates,
    pub(crate) residuals: Residuals,
    intra: Intra,
    ibc: Ibc,
    store: Store,
    /// The queues of steps before the store and before the adder, and that of the blend's commands.
    planned: Queue,
    begun: Queue,
    blends: Queue,
    /// The first cycle in which `plan`, the store's ports and the adder are free.
    plan_free: Time,
    fetch_free: Time,
    adder_free: Time,
    /// The cycles in which the adder gave no block, since they were last taken.
    pub(crate) stalls: Stalls,
    /// The most beats that were held for luma and for chroma.
    pub(crate) held_peak: [u32; 2],
}

impl Reconstruction {
    /// An idle block.
    pub fn new(architecture: &Architecture) -> Self {
        let (recon, start) = (architecture.recon, Time::default());
        let lanes = Lanes::new(recon.lanes);
        Self {
            lanes,
            gates: Gates::default(),
            residuals: Residuals::new(architecture),
            intra: Intra::new(lanes),
            ibc: Ibc::new(),
            store: Store::new(lanes, recon.early_edges),
            planned: Queue::new(recon.queued_steps),
            begun: Queue::new(recon.queued_steps),
            blends: Queue::new(2),
            plan_free: start,
            fetch_free: start,
            adder_free: start,
            stalls: Stalls::default(),
            held_peak: [0; 2],
        }
    }

    /// The cycles of each VPDU of a picture, from the last beat of the one before to its own.
    pub fn run(&mut self, workload: &Workload) -> Vec<u64> {
        let cycles = |vpdu| {
            let before = if self.adder_free == Time::default() { 0 } else { self.finished().cycle() };
            self.vpdu(vpdu, workload.info.format.chroma, Gates::default());
            self.finished().cycle() - before
        };
        workload.vpdus.iter().map(cycles).collect()
    }

    /// The first cycle after the latest beat has left on `rec`.
    pub(crate) fn finished(&self) -> Time {
        self.adder_free + ADDER_STAGES + 1
    }

    pub(crate) fn adder_free(&self) -> Time {
        self.adder_free
    }

    pub(crate) fn vpdu(&mut self, vpdu: &Vpdu, chroma: ChromaFormat, gates: Gates) {
        self.gates = gates;
        self.plan_free = self.plan_free.max(gates.commands + COMMAND_LATENCY);
        if let Some(ctu) = vpdu.ctu {
            self.enter(ctu, chroma);
        }
        for (index, block) in vpdu.blocks.iter().enumerate() {
            if index == 0 && block.area.x == block.unit.x && block.area.y == block.unit.y {
                self.begin_vpdu(block.unit);
            }
            self.command(block, &vpdu.blocks[index..]);
        }
    }

    /// A CTU begins when the loop is drained.
    fn enter(&mut self, ctu: Ctu, chroma: ChromaFormat) {
        let drained = self.store.all_written().because(Stall::CtuChange) + 1;
        self.plan_free = self.plan_free.max(drained + 1) + 1 + if ctu.loads_lmcs { LMCS_BINS } else { 0 };
        self.store.enter(ctu, chroma);
        if ctu.ibc && ctu.begins_row {
            let sent = self.plan();
            self.ibc.clear(sent, ibc::RESET_ROWS);
        }
    }

    /// What comes before the unit in the corner of a VPDU.
    fn begin_vpdu(&mut self, unit: Rect) {
        let size = self.store.ctu.area.w.min(VPDU_SIZE);
        if self.store.ctu.ibc {
            let sent = self.plan();
            self.ibc.clear(sent, unit.h.max(size) / 4);
        }
        if self.store.ctu.scales_chroma {
            let sent = self.plan();
            let first = self.first_access(sent).max(self.store.all_written().because(Stall::ChromaScaling) + 1);
            self.end_accesses(sent, first + self.lanes.beats(size) - 1);
        }
    }

    /// `rest` is the block and those after it.
    fn command(&mut self, block: &Block, rest: &[Block]) {
        let &Block { component, area, unit, prediction, .. } = block;
        let gathered = match component {
            Component::Y if block.act => 3,
            Component::Cb if block.joint_cbcr && !block.act => 2,
            _ => 0,
        };
        rest.iter().take(gathered).for_each(|coded| self.gather(coded));

        let begins_unit = area.x == unit.x && area.y == unit.y;
        let extra = |area, source| Step { block, area, source, gives: false, copies: false, residual: None };
        let source = match prediction {
            Prediction::Intra(modes) if area.w >= 4 || component.is_chroma() => Source::Intra(modes),
            Prediction::Intra(modes) => {
                if area.x % 4 == 0 {
                    self.step(extra(Rect::new(area.x, area.y, 4, area.h), Source::Intra(modes)));
                }
                Source::Store
            }
            Prediction::Inter => Source::Inter,
            Prediction::Ciip(planar) if area == unit => Source::Ciip(planar),
            Prediction::Ciip(planar) => {
                if begins_unit {
                    self.step(extra(unit, Source::Ciip(planar)));
                }
                Source::Store
            }
            Prediction::Ibc(vector) => {
                let (sent, luma) = (self.plan(), area.in_luma(component, self.store.chroma));
                Source::Ibc(self.ibc.read(sent, luma.h / 4 + i32::from(vector.y % 4 != 0)))
            }
            Prediction::Palette(planes) => {
                if begins_unit && component.index() == usize::from(!planes[0]) {
                    self.paint(unit, planes);
                }
                Source::Store
            }
        };

        let is_held = block.act || (block.joint_cbcr && component.is_chroma());
        let (ibc, thin) = (self.store.ctu.ibc, component == Component::Y && area.w.min(area.h) < 4);
        let residual = block.residual.filter(|_| !is_held);
        self.step(Step { block, area, source, gives: true, copies: ibc && !thin, residual });
        self.store.mark(component, area);
        if ibc && thin && area.right() == unit.right() && area.bottom() == unit.bottom() {
            self.step(Step { copies: true, ..extra(unit, Source::Store) });
        }
    }

    /// The cycle of the next phase in `plan`, which waits for room in every queue.
    fn plan(&mut self) -> Time {
        let sent = latest!(self.plan_free, self.planned.room(), self.intra.room(), self.blends.room(), self.ibc.room());
        self.plan_free = sent + 1;
        sent
    }

    fn first_access(&self, sent: Time) -> Time {
        self.fetch_free.max(sent + 2).max(self.begun.room())
    }

    /// A step leaves its queue as its last access is worked out, which is while the one before that is made.
    fn end_accesses(&mut self, sent: Time, last: Time) {
        self.planned.pass((sent + 1).max(last - 1));
        self.fetch_free = last + 1;
    }

    /// A step with one empty access. It returns the time at which the step is at the head of the adder's queue.
    fn pass_store(&mut self, sent: Time) -> Time {
        let access = self.first_access(sent);
        self.planned.pass((sent + 1).max(self.fetch_free - 1));
        self.fetch_free = access + 1;
        self.at_adder(access)
    }

    fn at_adder(&self, first_access: Time) -> Time {
        latest!(first_access + 1, self.adder_free, self.gates.samples)
    }

    /// The adder takes a step that is at the head of its queue. It returns the times of the first beat and the last.
    fn add(&mut self, head: Time, supply: Supply, beats: i32, gives: bool) -> [Time; 2] {
        let first = head.max(supply.first);
        let last = (first + supply.span).max(supply.last);
        // The wait for a gate is counted apart from the latency that follows it.
        let gate = self.adder_free.max(self.gates.commands).max(self.gates.samples).min(first);
        self.stalls[gate.cause() as usize] += gate.cycle() - self.adder_free.cycle();
        let cause =
            if matches!(first.cause(), Stall::Input | Stall::Output) { Stall::BlockStart } else { first.cause() };
        self.stalls[cause as usize] += first.cycle() - gate.cycle();
        self.stalls[supply.last.cause() as usize] += (last + 1 - beats).cycle() - first.cycle();
        self.stalls[Stall::ExtraPass as usize] += if gives { 0 } else { beats as u64 };

        let last = last.because(Stall::BlockStart);
        self.begun.pass(last);
        self.adder_free = last + 1;
        [first, last]
    }

    fn gather(&mut self, block: &Block) {
        let Some(residual) = block.residual else { return };
        let (sent, beats) = (self.plan(), self.lanes.beats(block.area.w * block.area.h));
        let head = self.pass_store(sent);
        let supply = self.residuals.supply(block.area, residual, self.gates.levels);
        let [first, _] = self.add(head, supply, beats, false);
        self.residuals.taken(first);
        let peak = &mut self.held_peak[usize::from(block.component.is_chroma())];
        *peak = (*peak).max(beats as u32);
    }

    /// A palette unit passes the adder one sample a cycle. `unit` is in the plane of its first component.
    fn paint(&mut self, unit: Rect, [has_luma, has_chroma]: [bool; 2]) {
        let samples = match [has_luma, has_chroma] {
            [true, true] => with_chroma(unit.samples() as u64, self.store.chroma) as i32,
            _ => (unit.w * unit.h) << i32::from(has_chroma),
        };
        let sent = self.plan();
        let head = self.pass_store(sent);
        let supply = Supply::steady((self.gates.levels + PALETTE_LATENCY).because(Stall::BlockStart), samples);
        let [_, last] = self.add(head, supply, samples, false);
        for component in Component::ALL.into_iter().filter(|it| if it.is_chroma() { has_chroma } else { has_luma }) {
            self.store.write(component, None, last + ADDER_STAGES);
        }
    }

    fn step(&mut self, step: Step<'_>) {
        let Step { block, area, source, .. } = step;
        let (sent, beats) = (self.plan(), self.lanes.beats(area.w * area.h));
        let modes = match source {
            Source::Intra(modes) => Some(modes),
            Source::Ciip(true) => Some(IntraModes::default()),
            _ => None,
        };
        // The store's ports are free again this many cycles before the adder takes the last beat.
        let mut fetch_lead = None;
        let (head, mut supply) = if let Some(modes) = modes {
            let job = intra::Job {
                component: block.component,
                area,
                shape: if modes.isp { block.unit } else { area },
                modes,
            };
            let (supply, fetched) = self.intra.supply(&job, &self.store, sent, self.first_access(sent));
            if fetched.follows_adder {
                fetch_lead = Some((fetched.last_access, 8));
            } else {
                self.end_accesses(sent, fetched.last_access);
            }
            (self.at_adder(fetched.first_access), supply)
        } else if let Source::Store = source {
            let cause =
                if let Prediction::Intra(_) = block.prediction { Stall::SubPartitions } else { Stall::ExtraPass };
            let access = self.first_access(sent).max(self.store.written(block.component).because(cause) + 1);
            fetch_lead = Some((access, 1));
            (self.at_adder(access), Supply::steady(access + 1, beats))
        } else {
            // Inter samples are mapped into a queue only once their step is at the head.
            let head = self.pass_store(sent);
            (head, Supply::steady(if let Source::Ibc(first) = source { first } else { head + 1 }, beats))
        };
        if let Source::Ciip(_) = source {
            supply = Supply::steady((head + 1).max(supply.first) + BLEND_LATENCY, supply.span + 1);
        }
        if step.copies {
            let rows = if block.component.is_chroma() { 1 } else { area.h / 4 };
            supply = supply.joined(Supply::steady(self.ibc.write(sent, rows), beats));
        }
        if let Some(residual) = step.residual {
            supply = supply.joined(self.residuals.supply(area, residual, self.gates.levels));
        }

        let [first, last] = self.add(head, supply, beats, step.gives);
        self.store.write(block.component, Some(area), last + ADDER_STAGES);
        if step.copies {
            self.ibc.stored(last + ADDER_STAGES);
        }
        if step.residual.is_some() {
            self.residuals.taken(first);
        }
        if let Some((access, lead)) = fetch_lead {
            self.end_accesses(sent, access.max(last - lead));
        }
        match source {
            Source::Intra(_) => self.intra.taken(last),
            Source::Ibc(_) => self.ibc.taken(last),
            Source::Ciip(planar) => {
                self.blends.pass(last - 1);
                if planar {
                    self.intra.taken(last - BLEND_LATENCY);
                }
            }
            Source::Inter | Source::Store => {}
        }
    }
}
