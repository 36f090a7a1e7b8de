//! The blocks `fetch` and `inter`, timed window by window through the queues and register stages of their RTL.

mod fetch;
mod lane;
pub(crate) mod memories;
mod prediction;
mod ring;
mod tags;

use hw266_model::jobs::inter::InterSlice;
use hw266_vectors::blocks::windows::PredictionBlock;

pub(crate) use self::fetch::Fetch;
pub(crate) use self::prediction::Predictor;
use crate::architecture::Architecture;
use crate::dram::Port;
use crate::time::Time;
use crate::work::{InterPart, Vpdu, Workload};

/// What the two blocks are told, in order.
pub(crate) enum Step<'a> {
    /// A slice, and whether it is the first of its picture that has references.
    Slice(&'a InterSlice, bool),
    Part(&'a InterSlice, &'a InterPart),
    Block(&'a InterSlice, &'a PredictionBlock),
    PartEnd,
}

/// How far the two blocks are in a picture.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Walk {
    slices: usize,
}

impl Walk {
    pub fn vpdu(&mut self, workload: &Workload, vpdu: &Vpdu, take: &mut impl FnMut(Step<'_>)) {
        let mut vectors = &vpdu.vectors[..];
        for part in &vpdu.inter_parts {
            self.slices_before(workload, part.slice + 1, take);
            let slice = &workload.inter_slices[part.slice];
            let own;
            (own, vectors) = vectors.split_at(part.vectors);
            take(Step::Part(slice, part));
            part.unit.for_each_block(slice, (part.area, own), |block| take(Step::Block(slice, block)));
            take(Step::PartEnd);
        }
    }

    fn slices_before(&mut self, workload: &Workload, end: usize, take: &mut impl FnMut(Step<'_>)) {
        (self.slices..end).for_each(|index| take(Step::Slice(&workload.inter_slices[index], index == 0)));
        self.slices = end;
    }

    fn picture(workload: &Workload, mut take: impl FnMut(Step<'_>)) {
        let mut walk = Self::default();
        workload.vpdus.iter().for_each(|vpdu| walk.vpdu(workload, vpdu, &mut take));
        walk.slices_before(workload, workload.inter_slices.len(), &mut take);
    }
}

/// From the start of `hw266_slice_loader` to the cycle in which it is done.
fn loading_cycles(slice: &InterSlice) -> i32 {
    3 + slice.references.iter().map(Vec::len).sum::<usize>() as i32
}

/// The cycle after the last beat of a slice that is loaded at `done`.
fn beats_end(slice: &InterSlice, done: Time) -> Time {
    done - i32::from(slice.references[1].is_empty())
}

/// The cycle model of the block `fetch` alone, on the testbench's memory.
#[derive(Clone, Debug)]
pub struct ReferenceFetch {
    fetch: Fetch,
    port: Port,
    end: Time,
}

impl ReferenceFetch {
    /// An idle block.
    pub fn new(architecture: &Architecture) -> Self {
        Self { fetch: Fetch::new(architecture), port: Port::new(architecture.dram), end: Time::default() }
    }

    /// The cycles that the next picture adds.
    pub fn run(&mut self, workload: &Workload) -> u64 {
        let Self { fetch, port, end } = self;
        let start = *end;
        // The references of a picture come into the memory once the picture before has left.
        fetch.wait_until(start + 1);
        Walk::picture(workload, |step| match step {
            Step::Slice(slice, begins_picture) => {
                *end = (*end).max(beats_end(slice, fetch.load(slice, begins_picture)))
            }
            Step::Block(slice, block) => {
                for window in block.windows.iter().flatten() {
                    *end = fetch.window(port, slice, block.chroma, window, Time::default()) + 1;
                }
            }
            Step::Part(..) | Step::PartEnd => {}
        });
        end.cycle() - start.cycle()
    }

    /// The bytes that it has read from the memory.
    pub fn bytes(&self) -> u64 {
        self.fetch.bytes()
    }
}

/// The cycle model of the block `inter` alone, with its windows always at hand.
#[derive(Clone, Debug)]
pub struct InterPrediction {
    predictor: Predictor,
    end: Time,
}

impl InterPrediction {
    /// An idle block.
    pub fn new(architecture: &Architecture) -> Self {
        Self { predictor: Predictor::new(architecture), end: Time::default() }
    }

    /// The cycles that the next picture adds.
    pub fn run(&mut self, workload: &Workload) -> u64 {
        let Self { predictor, end } = self;
        let start = *end;
        Walk::picture(workload, |step| match step {
            Step::Slice(slice, _) => *end = (*end).max(beats_end(slice, predictor.load(slice))),
            Step::Part(slice, part) => predictor.begin(slice, part),
            Step::Block(_, block) => predictor.block(block, |_, room| room),
            Step::PartEnd => *end = predictor.end() + 1,
        });
        end.cycle() - start.cycle()
    }
}
