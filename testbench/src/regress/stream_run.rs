//! The cases of one stream, from one decoding of it.

use std::collections::BTreeMap;
use std::env;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering;
use std::time::Instant;

use hw266_model::observe::Observer;
use hw266_model::{Event, PictureFormat};
use hw266_sim::Pipeline;
use hw266_vectors::Job;
use hw266_vectors::coverage::Coverage;
use hw266_vectors::files::Provenance;

use super::case::{Outcome, Trouble};
use super::evidence::{Scene, Simulation, on_stream};
use super::feed::{Feed, Timer, tap_under};
use super::model_error::held_to_model;
use super::plan::{Budget, Content, PlannedStream, Source, Suite};
use super::results::coverage_digits;
use super::runner::{Bench, Station};
use super::{Case, Error, shell_line};
use crate::cache::Key;
use crate::cycle_model::BlockTiming;
use crate::data_files::DataFiles;
use crate::run::Finished;
use crate::{FailureKind, Run, RunOptions};

const VPDU_SAMPLES: f64 = 64.0 * 64.0;

pub(super) struct StreamRun<'a> {
    pub bench: &'a Bench<'a>,
    pub suite: &'a Suite,
    pub stations: &'a [Station<'a>],
    pub stream: &'a PlannedStream,
    pub order: usize,
}

#[derive(Clone, Copy)]
enum Check<'a> {
    /// The stream decodes to its hashes.
    Stream,
    /// The cycle model of this architecture keeps to its budget.
    Model(usize),
    /// A design matches, with or without stalls.
    Rtl(&'a Station<'a>, bool),
}

/// A case that has to be run.
struct Pending<'a> {
    check: Check<'a>,
    /// Its place among the stream's cases.
    place: usize,
    inputs: String,
    run: Option<Result<Run, Trouble>>,
    pipeline: Option<Pipeline>,
    /// The cycle model of its block, if that is held to the RTL.
    timing: Option<BlockTiming>,
    /// What its design opened, if that is known for sure.
    data_files: Option<DataFiles>,
}

/// What decoding has found.
struct Decoded {
    soundness: Result<(), Trouble>,
    formats: Vec<PictureFormat>,
    luma_samples: u64,
    coverage: Option<Coverage>,
    seconds: f64,
}

impl<'a> StreamRun<'a> {
    /// Only a failed write stops the regression.
    pub fn cases(&self) -> Result<Vec<Case>, Error> {
        let budgets_model = self.suite.budget.cycles_per_vpdu.contains_key(Budget::MODEL);
        let models = (0..self.suite.architectures.len()).filter(|_| budgets_model).map(Check::Model);
        let designs =
            self.stations.iter().flat_map(|it| self.suite.stalls.iter().map(move |&stall| Check::Rtl(it, stall)));
        let checks: Vec<_> = match self.stream.source {
            Source::DefaultStimulus => designs.collect(),
            _ => [Check::Stream].into_iter().chain(models).chain(designs).collect(),
        };
        let all = |trouble: Trouble| checks.iter().map(|&check| self.case(check).with(trouble.clone())).collect();
        match panic::catch_unwind(AssertUnwindSafe(|| self.run(&checks))) {
            Ok(cases) => Ok(cases?.unwrap_or_else(all)),
            Err(cause) => {
                let words =
                    cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
                Ok(all((Outcome::Crashed, format!("hw266 panicked: {}", words.unwrap_or_default()))))
            }
        }
    }

    fn case(&self, check: Check<'_>) -> Case {
        let architecture = |index: usize| self.suite.architectures[index].name.as_str();
        let mut case = Case::new(&self.suite.name, "stream", self.order);
        case.stream = Some(self.stream.name.clone());
        match check {
            Check::Stream => {}
            Check::Model(index) => case.check = format!("{}, {}", Budget::MODEL, architecture(index)),
            Check::Rtl(Station { target, .. }, stall) => {
                case.check = self.suite.name_of(target) + if stall { ", stalls" } else { "" };
                (case.block, case.rtl) = (Some(target.block.name.into()), target.rtl.clone());
            }
        }
        case
    }

    /// The inner error is that of every case.
    fn run(&self, checks: &[Check<'a>]) -> Result<Result<Vec<Case>, Trouble>, Error> {
        let found = self.stream.content().and_then(|content| Ok((content.provenance(&self.stream.name)?, content)));
        let (mut provenance, content) = match found {
            Ok(found) => found,
            Err(trouble) => return Ok(Err(trouble)),
        };
        provenance.frames = self.suite.frames;
        let mut cases: Vec<_> = checks.iter().map(|&check| self.case(check)).collect();
        let mut pending = Vec::new();
        for (place, &check) in checks.iter().enumerate() {
            let inputs = self.inputs(check, &cases[place], &provenance);
            match self.bench.folder.recall(&inputs) {
                Some(earlier) => cases[place] = Case { order: self.order, ..earlier.clone() },
                None => {
                    let data_files = Some(DataFiles::default());
                    pending.push(Pending { check, place, inputs, run: None, pipeline: None, timing: None, data_files });
                }
            }
        }
        self.bench.kept.fetch_add(checks.len() - pending.len(), Ordering::Relaxed);
        if pending.is_empty() {
            return Ok(Ok(cases));
        }
        pending.iter_mut().for_each(|case| self.start(case));
        let feed = Feed { content: &content, frames: self.suite.frames };
        let decoded = match content {
            Content::DefaultStimulus => self.stimulate(feed, &mut pending),
            _ => self.decode(feed, &mut pending),
        };
        for mut waiting in pending {
            let case = &mut cases[waiting.place];
            *case = self.conclude(case.clone(), &mut waiting, &decoded, (feed, &provenance))?;
            if case.result.is_final() {
                self.bench.folder.record(waiting.inputs, waiting.data_files, case)?;
            }
        }
        Ok(Ok(cases))
    }

    /// A digest of all that can change what a case comes to.
    fn inputs(&self, check: Check<'_>, case: &Case, provenance: &Provenance) -> String {
        let (suite, budget) = (self.suite, &self.suite.budget);
        let own = match check {
            Check::Stream => format!("{}", budget.coverage.is_some()),
            Check::Model(index) => {
                format!("{:?}", (&suite.architectures[index], budget.cycles_per_vpdu.get(Budget::MODEL)))
            }
            // The name of a simulator stands for its sources, its parameters and Verilator.
            Check::Rtl(station, stall) => format!(
                "{:?}",
                (
                    station.simulator().ok().map(|simulator| simulator
                        .program
                        .iter()
                        .rev()
                        .take(2)
                        .collect::<Vec<_>>()),
                    self.simulation(station, stall).replay_command(),
                    &station.target.design,
                    suite.options.time_limit,
                    budget.cycles_per_vpdu.get(station.target.block.name).filter(|_| !stall),
                    [budget.model_error, budget.model_bytes_error].map(|most| most.filter(|_| !stall)),
                )
            ),
        };
        Key::default().with_all([&self.bench.model, &case.name(), &format!("{provenance:?}"), &own]).name("case")
    }

    fn simulation(&self, station: &'a Station<'a>, stall: bool) -> Simulation<'a> {
        let options = RunOptions { seed: self.stream.seed, stall, ..self.suite.options.clone() };
        let (program, target) = (&self.bench.options.program, station.target);
        Simulation { program, suite: self.suite, stream: self.stream, target, options, current_folder: None }
    }

    fn start(&self, case: &mut Pending<'a>) {
        match case.check {
            Check::Stream => {}
            Check::Model(index) => case.pipeline = Some(Pipeline::new(&self.suite.architectures[index].value)),
            Check::Rtl(station, stall) => {
                let options = self.simulation(station, stall).options;
                let not_run = |error: crate::Error| (Outcome::NotRun, error.to_string());
                let run = station.simulator().and_then(|simulator| simulator.start(&options).map_err(not_run));
                case.run = Some(run.map(|run| run.with_coverage(&station.target.design.architecture)));
                let has_stream = !matches!(self.stream.source, Source::DefaultStimulus);
                let budget = &self.suite.budget;
                if budget.model_error.or(budget.model_bytes_error).is_some() && has_stream && !stall {
                    case.timing = BlockTiming::new(station.target.block, &station.target.design.architecture);
                }
            }
        }
    }

    /// Makes the default stimulus once for each block and architecture.
    fn stimulate(&self, feed: Feed<'_>, pending: &mut [Pending<'a>]) -> Decoded {
        let mut groups: BTreeMap<_, Vec<&mut Run>> = BTreeMap::new();
        for case in pending {
            if let (Check::Rtl(Station { target, .. }, _), Some(Ok(run))) = (case.check, &mut case.run) {
                groups.entry((target.architecture, target.block.name)).or_default().push(run);
            }
        }
        let soundness = groups.into_iter().try_for_each(|((architecture, _), mut runs)| {
            feed.jobs(runs[0].block(), &self.suite.architectures[architecture].value, |job| {
                runs.retain(|run| !run.has_failed());
                runs.iter_mut().for_each(|run| run.push(&job));
                !runs.is_empty()
            })
        });
        Decoded { soundness, formats: Vec::new(), luma_samples: 0, coverage: None, seconds: 0.0 }
    }

    fn decode(&self, feed: Feed<'_>, pending: &mut [Pending<'a>]) -> Decoded {
        let begun = Instant::now();
        let counts_bins = self.suite.budget.coverage.is_some() && matches!(pending[0].check, Check::Stream);
        let mut coverage = counts_bins.then(Coverage::default);
        let mut runs = Vec::from_iter(self.suite.architectures.iter().map(|_| Vec::new()));
        let mut timers: Vec<Timer<'_>> = Vec::new();
        for case in pending {
            if let (Check::Rtl(station, _), Some(Ok(run))) = (case.check, &mut case.run) {
                runs[station.target.architecture].push(run);
            }
            if let Some(pipeline) = &mut case.pipeline {
                timers.push(Box::new(move |workload| drop(pipeline.run(workload))));
            }
            if let Some(timing) = &mut case.timing {
                timers.push(Box::new(move |workload| timing.time(0, workload)));
            }
        }
        let taps = runs.iter_mut().zip(&self.suite.architectures).map(|(runs, architecture)| {
            let blocks: Vec<_> = runs.iter().map(|run| run.block()).collect();
            tap_under(&architecture.value, &blocks, move |job: Job| {
                let takers = runs.iter_mut().filter(|run| run.block().name == job.block.name && !run.has_failed());
                takers.for_each(|run| run.push(&job));
            })
        });
        let mut taps: Vec<_> = taps.collect();
        let mut observers: Vec<&mut dyn Observer> = taps.iter_mut().map(|tap| tap as &mut dyn Observer).collect();
        observers.extend(coverage.as_mut().map(|coverage| coverage as &mut dyn Observer));
        let (mut formats, mut luma_samples) = (Vec::new(), 0);
        let soundness = feed.decode(&mut observers, &mut timers, |event| {
            if let Event::Decoded(info, _) = event {
                luma_samples += info.format.width as u64 * info.format.height as u64;
                formats.extend((!formats.contains(&info.format)).then_some(info.format));
            }
            true
        });
        Decoded { soundness, formats, luma_samples, coverage, seconds: begun.elapsed().as_secs_f64() }
    }

    fn conclude(
        &self,
        mut case: Case,
        pending: &mut Pending<'a>,
        decoded: &Decoded,
        source: (Feed<'_>, &Provenance),
    ) -> Result<Case, Error> {
        let command = |subcommand| on_stream(&self.bench.options.program, subcommand, self.suite, self.stream);
        let (architecture, replay) = match pending.check {
            Check::Stream => (None, command("decode")),
            Check::Model(index) => (
                Some(index),
                format!("{} --arch {}", command("sim"), shell_line([&self.suite.architectures[index].argument])),
            ),
            Check::Rtl(station, stall) => {
                (Some(station.target.architecture), self.simulation(station, stall).replay_command())
            }
        };
        let admit = |&format| architecture.map_or(Ok(()), |index| self.suite.architectures[index].value.admit(format));
        if let Err(unfit) = decoded.formats.iter().try_for_each(admit) {
            return Ok(case.with((Outcome::Unsupported, unfit.to_string())));
        }
        (case.result, case.seconds) = (Outcome::Passed, decoded.seconds);
        case = match (pending.check, pending.run.take(), &pending.pipeline) {
            (Check::Rtl(station, stall), Some(run), _) => {
                self.conclude_rtl(case, run, (station, stall), (decoded, source), pending)?
            }
            (_, _, Some(pipeline)) => {
                self.held_to_budget(Case { cycles: pipeline.summary().cycles, ..case }, Budget::MODEL, decoded)
            }
            _ => Case { coverage: decoded.coverage.as_ref().map(coverage_digits).unwrap_or_default(), ..case },
        };
        if let (false, Err(trouble)) = (case.result.fails(), &decoded.soundness) {
            case = case.with(trouble.clone());
        }
        case.replay = case.replay.or(case.result.fails().then_some(replay));
        Ok(case)
    }

    fn conclude_rtl(
        &self,
        case: Case,
        run: Result<Run, Trouble>,
        (station, stall): (&'a Station<'a>, bool),
        (decoded, (feed, provenance)): (&Decoded, (Feed<'_>, &Provenance)),
        pending: &mut Pending<'a>,
    ) -> Result<Case, Error> {
        let finished = run.and_then(|run| run.finish_in_full().map_err(|error| (Outcome::NotRun, error.to_string())));
        let (Finished { report, seconds, files }, simulator) =
            match finished.and_then(|found| Ok((found, station.simulator()?))) {
                Ok(finished) => finished,
                Err(trouble) => return Ok(Case { seconds: 0.0, ..case.with(trouble) }),
            };
        pending.data_files = files.data_files().filter(|_| !simulator.calls_foreign_code);
        let mut case = Case { seconds, jobs: report.jobs, samples: report.samples, cycles: report.cycles, ..case };
        if let Some(coverage) = &report.coverage {
            (case.port_coverage, case.port_digits) = (Some(coverage.score()), coverage.digits());
        }
        let Some(failure) = &report.failure else {
            return Ok(match (report.passed(), stall) {
                (false, _) => case.with((Outcome::NotExercised, "the stream has no work for the block".into())),
                (true, false) => {
                    let case = self.held_to_budget(case, station.target.block.name, decoded);
                    match &pending.timing {
                        Some(timing) => held_to_model(case, &report, &timing.pictures, &self.suite.budget),
                        None => case,
                    }
                }
                (true, true) => case,
            });
        };
        let outcome = match failure.kind {
            FailureKind::Timeout => Outcome::TimedOut,
            FailureKind::Crash => Outcome::Crashed,
            _ => Outcome::Failed,
        };
        let folder = &self.bench.folder;
        let current_folder = env::current_dir().ok().filter(|_| files.depend_on_current_folder());
        let simulation = Simulation { current_folder, ..self.simulation(station, stall) };
        case.replay = Some(simulation.replay_command());
        let leave = |name: String| {
            let scene = Scene { feed, provenance, formats: &decoded.formats, simulator, failure };
            simulation.leave_evidence(&folder.path.join(&name), &scene).map(|()| name)
        };
        case.folder = Some(
            folder.make_failure_folder(&case, &pending.inputs).and_then(leave).map_err(Error::using(&folder.path))?,
        );
        Ok(case.with((outcome, failure.to_string())))
    }

    fn held_to_budget(&self, case: Case, name: &str, decoded: &Decoded) -> Case {
        let Some(&most) = self.suite.budget.cycles_per_vpdu.get(name).filter(|_| decoded.luma_samples > 0) else {
            return case;
        };
        let mean = case.cycles as f64 * VPDU_SAMPLES / decoded.luma_samples as f64;
        case.judged(mean <= most, format!("{mean:.1} cycles for a VPDU; the budget is {most}"))
    }
}
