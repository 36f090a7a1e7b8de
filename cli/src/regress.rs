//! `hw266 regress`.

use std::ffi::OsString;
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use hw266_testbench::regress::{self, Case, Error, Options, Overrides, Plan, Results, Shard, SlurmOptions};
use hw266_vectors::layout::Block;
use serde_json::json;

use crate::args::{JsonArg, Source, block_name};
use crate::exit::{Exit, Failure, Outcome};
use crate::report::Table;
use crate::{holes, progress, report, verify};

const DEFAULT_OUTPUT: &str = "hw266-results";
/// What a shell reports for a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Run a plan of streams, blocks, architectures and stall modes, to one verdict
#[derive(clap::Args)]
pub struct Args {
    /// The plan
    #[arg(value_name = "PLAN.toml", required_unless_present = "merge")]
    plan: Option<PathBuf>,

    /// The folder of the results [default: hw266-results, or hw266-results-I for a shard]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Also write the JUnit XML to this file
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,

    /// Keep the cases that an earlier run finished, unless their inputs, RTL or data files changed
    #[arg(long)]
    resume: bool,

    /// Run only part I of N
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Run nothing, but join the results in these folders of shards
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with_all = ["plan", "shard", "slurm", "resume", "threads"])]
    merge: Vec<PathBuf>,

    /// Submit the shards as a Slurm job array, wait, and join their results
    #[arg(long, conflicts_with = "shard")]
    slurm: bool,

    /// The number of shards for --slurm
    #[arg(long, value_name = "N", requires = "slurm", default_value_t = SlurmOptions::default().shards)]
    shards: NonZeroUsize,

    /// An option for sbatch, such as --sbatch=--partition=short; repeat for more
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<OsString>,

    /// List the port bins that each design's streams missed
    #[arg(long)]
    holes: bool,

    /// Streams to work on at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    json: JsonArg,

    #[command(flatten)]
    overrides: OverrideArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "In place of the plan's values")]
#[group(conflicts_with_all = ["merge", "slurm"])]
struct OverrideArgs {
    /// What the plan's streams and folders are relative to [default: the plan's folder]
    #[arg(long, value_name = "DIR")]
    stream_folder: Option<PathBuf>,

    /// A file or pattern in place of each suite's streams and folders; repeat for more
    #[arg(long = "stream", value_name = "PATTERN")]
    streams: Vec<String>,

    /// The seeds of each suite
    #[arg(long, value_name = "FIRST[..LAST]", value_parser = Overrides::parse_seeds)]
    seeds: Option<RangeInclusive<u64>>,

    /// The pictures of each stream
    #[arg(long, value_name = "N")]
    frames: Option<NonZeroU64>,

    /// A block in place of each suite's blocks; repeat for more
    #[arg(long = "block", value_name = "BLOCK", value_parser = block_name())]
    blocks: Vec<&'static Block>,
}

impl OverrideArgs {
    fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        (overrides.stream_folder, overrides.streams) = (self.stream_folder.clone(), self.streams.clone());
        (overrides.seeds, overrides.frames, overrides.blocks) = (self.seeds.clone(), self.frames, self.blocks.clone());
        overrides
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Environment(error) => error.into(),
            Error::NoShard(_) => Self::new(Exit::Failed, error),
            error => Self::refused(error),
        }
    }
}

pub fn run(args: &Args) -> Outcome {
    let part = args.shard.map(|shard| format!("-{}", shard.index())).unwrap_or_default();
    let output = args.output.clone().unwrap_or_else(|| format!("{DEFAULT_OUTPUT}{part}").into());
    if let Some(junit) = &args.junit {
        clear_junit(junit, args.plan.as_deref())?;
    }
    let results = match &args.plan {
        Some(path) => run_plan(args, path, &output)?,
        None => regress::merge(&args.merge, &output).inspect(|results| print_failures(&results.cases))?,
    };
    if let Some(junit) = &args.junit {
        let write = || fs::create_dir_all(junit.with_file_name("")).and_then(|()| fs::write(junit, results.junit()));
        write().map_err(|error| Failure::write(junit.display(), &error))?;
    }
    if args.json.wanted {
        if let Some(kept) = results.kept {
            report::note(format_args!("{} kept from an earlier run", report::count(kept as u64, "case")));
        }
        print_json(args, &results)?;
    } else {
        print_model_errors(&results)?;
        print_coverage(args, &results)?;
        report::line(format_args!("{}; the reports are in {}", results.verdict(), output.display()))?;
    }
    Ok(Exit::passed_if(results.holds()))
}

fn print_json(args: &Args, results: &Results) -> Result<(), Failure> {
    if !args.holes {
        return report::versioned_json(results);
    }
    let mut document = json!(results);
    for (index, coverage) in results.port_coverage.iter().enumerate().filter_map(|(at, it)| Some((at, it.coverage()?)))
    {
        holes::add_lists(&mut document["port_coverage"][index], &coverage);
    }
    report::versioned_json(&document)
}

fn print_model_errors(results: &Results) -> Result<(), Failure> {
    let mut table = Table::new(&["case", "RTL cycles", "worst model error"]);
    let errors: Vec<_> = results.cases.iter().filter_map(|case| Some((case, case.model_error?))).collect();
    errors.iter().for_each(|(case, error)| table.row(&[&case.name(), &case.cycles, &format!("{error:+.2}%")]));
    if errors.is_empty() { Ok(()) } else { report::line(table) }
}

fn print_coverage(args: &Args, results: &Results) -> Result<(), Failure> {
    let mut table = Table::new(&["suite", "design", "port bins", "coverage"]);
    for design in &results.port_coverage {
        table.row(&[&design.suite, &design.design, &design.score.bins, &design.score]);
        if let Some(coverage) = design.coverage().filter(|_| args.holes) {
            holes::print_holes(&format!("{} / {}", design.suite, design.design), &coverage)?;
        }
    }
    if results.port_coverage.is_empty() { Ok(()) } else { report::line(table) }
}

/// The report of an earlier run must not speak for one that is cut off, and no other file may be lost to a slip.
fn clear_junit(junit: &Path, plan: Option<&Path>) -> Result<(), Failure> {
    plan.map_or(Ok(()), |plan| Source::File(plan.into()).protect_from(junit))?;
    let earlier = Some(junit).filter(|path| path.is_file()).and_then(|path| fs::read(path).ok()).unwrap_or_default();
    match earlier.trim_ascii_start().first() {
        None => Ok(()),
        Some(b'<') => fs::remove_file(junit).map_err(|error| Failure::write(junit.display(), &error)),
        Some(_) => Err(Failure::refused(format!("{} exists and is not XML: choose another name", junit.display()))),
    }
}

fn run_plan(args: &Args, path: &Path, output: &Path) -> Result<Results, Failure> {
    let plan = Plan::read_with(path, &args.overrides.overrides())
        .map_err(|error| Failure::refused(error).about(path.display()))?;
    let mut options = Options::new(output);
    (options.shard, options.resume, options.threads) = (args.shard, args.resume, args.threads);
    options.program = env::current_exe().unwrap_or(options.program);
    if args.slurm {
        let mut slurm = SlurmOptions::default();
        (slurm.shards, slurm.sbatch) = (args.shards, args.sbatch.clone());
        slurm.cancel_on_signal = true;
        let submitted = |job: &str| report::note(format_args!("submitted Slurm job {job}; waiting for it"));
        let results = match regress::run_on_slurm(&plan, &options, &slurm, submitted) {
            Err(Error::Interrupted(fate)) => {
                report::note(fate);
                process::exit(INTERRUPTED);
            }
            results => results?,
        };
        print_failures(&results.cases);
        return Ok(results);
    }
    verify::stop_on_signals();
    let bar = progress::bar(Some(plan.streams().count() as u64)).with_message("streams");
    let results = regress::run(&plan, &options, |cases, streams| {
        print_failures(cases.iter().filter(|case| case.stream.is_some()));
        bar.set_length(streams as u64);
        bar.inc(1);
    })?;
    print_failures(results.cases.iter().filter(|case| case.stream.is_none()));
    Ok(results)
}

fn print_failures<'a>(cases: impl IntoIterator<Item = &'a Case>) {
    for case in cases.into_iter().filter(|case| case.result.fails()) {
        report::error(format_args!("{}: {}: {}", case.name(), case.result, case.details()));
    }
}
