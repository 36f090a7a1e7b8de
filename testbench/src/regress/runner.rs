//! Working through the streams of a plan on all cores.

use std::fs::File;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::{env, io, thread};

use hw266_vectors::files::Provenance;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::case::{Outcome, Trouble};
use super::folder::Folder;
use super::plan::{Suite, Target};
use super::stream_run::StreamRun;
use super::{Case, Error, Options, Plan, Results, Shard};
use crate::verilator::Verilator;
use crate::{BuildOptions, Simulator};

/// Each takes three of the 1024 file descriptors that a process often has.
const MOST_SIMULATORS: usize = 256;

/// What all the streams of a run share.
pub(super) struct Bench<'a> {
    pub options: &'a Options,
    pub folder: Folder,
    /// Stands for this program, and so for the model.
    pub model: String,
    /// The cases that were taken from the journal.
    pub kept: AtomicUsize,
}

/// A target, and its simulator once some stream has needed it.
pub(super) struct Station<'a> {
    pub target: &'a Target,
    simulator: OnceLock<Result<Simulator, Trouble>>,
}

impl Station<'_> {
    pub fn simulator(&self) -> Result<&Simulator, Trouble> {
        let build = || Simulator::build(self.target.block, &self.target.design, &BuildOptions::default());
        self.simulator.get_or_init(|| build().map_err(|error| self.trouble(&error))).as_ref().map_err(Clone::clone)
    }

    fn trouble(&self, error: &crate::Error) -> Trouble {
        let outcome = match error {
            _ if self.target.design.files.as_ref().is_some_and(|files| !files.exists()) => Outcome::Missing,
            crate::Error::Architecture(_) => Outcome::Unsupported,
            _ => Outcome::NotRun,
        };
        (outcome, error.to_string())
    }
}

/// Runs a plan, or a shard of it. `progress` is given the cases of each stream as they end, and the number of streams.
///
/// # Errors
/// If Verilator is needed and missing, the folder of the results cannot be used, or the shard has no stream.
pub fn run(plan: &Plan, options: &Options, progress: impl Fn(&[Case], usize) + Sync) -> Result<Results, Error> {
    let Shard { index, count } = options.shard.unwrap_or(Shard { index: 1, count: 1 });
    let total = plan.streams().count();
    if count > total {
        return Err(Error::Refused(format!("the plan has {total} streams, which is too few for {count} shards")));
    }
    let folder = Folder::open(&options.output, options.resume)?;
    if plan.suites.iter().any(|suite| !suite.targets.is_empty()) {
        Verilator::find(&BuildOptions::default())?;
    }
    let bench = Bench { options, folder, model: model_identity()?, kept: AtomicUsize::new(0) };
    let stations: Vec<Vec<_>> = plan.suites.iter().map(stations).collect();
    let streams = plan.suites.iter().zip(&stations).flat_map(|(suite, stations)| {
        suite.streams.iter().enumerate().map(move |(place, stream)| (suite, stations, stream, place == 0))
    });
    let own: Vec<_> = streams.enumerate().skip(index - 1).step_by(count).collect();

    let widest = plan.suites.iter().map(|suite| suite.targets.len() * suite.stalls.len()).max().unwrap_or(0);
    let cores = options.threads.or(thread::available_parallelism().ok()).map_or(1, usize::from);
    let threads = cores.min(MOST_SIMULATORS / widest.max(1)).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Error::using(&plan.path)(io::Error::other(error)))?;
    let cases: Result<Vec<Vec<Case>>, Error> = pool.install(|| {
        let each = own.iter().par_bridge().map(|&(order, (suite, stations, stream, is_first))| {
            let mut cases = if is_first { memory_cases(suite, order) } else { Vec::new() };
            cases.extend(StreamRun { bench: &bench, suite, stations, stream, order }.cases()?);
            progress(&cases, own.len());
            Ok(cases)
        });
        each.collect()
    });
    let results =
        Results::new(plan, options.shard, cases?.concat()).with_kept(options.resume.then(|| bench.kept.into_inner()));
    bench.folder.publish(&results)?;
    Ok(results)
}

fn stations(suite: &Suite) -> Vec<Station<'_>> {
    suite.targets.iter().map(|target| Station { target, simulator: OnceLock::new() }).collect()
}

fn model_identity() -> Result<String, Error> {
    let hashed = env::current_exe().and_then(File::open).and_then(|program| Provenance::hashed("", program));
    Ok(hashed.map_err(Error::using("this program".as_ref()))?.sha256.unwrap_or_default())
}

fn memory_cases(suite: &Suite, order: usize) -> Vec<Case> {
    let Some(most) = suite.budget.memory_bits else { return Vec::new() };
    let cases = suite.architectures.iter().map(|architecture| {
        let bits = architecture.value.on_chip_bits();
        Case::new(&suite.name, format!("memory, {}", architecture.name), order)
            .judged(bits <= most, format!("{bits} bits on the chip; the budget is {most}"))
    });
    cases.collect()
}
