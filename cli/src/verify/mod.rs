//! `hw266 verify`.

mod replay;
mod summary;

use std::cell::RefCell;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use hw266_sim::Architecture;
use hw266_testbench::{CycleModel, Design, RunOptions, Verdict, Verification};
use hw266_vectors::layout::Block;
use hw266_vectors::streams::TOUR;

use crate::arch::{self, Admission, ArchArg};
use crate::args::{JsonArg, StreamArgs, ThreadsArg, block_name};
use crate::decoding::{Decoding, Tally};
use crate::exit::{Exit, Failure, Outcome};
use crate::{progress, report};

/// Run the model and the RTL side by side, and compare every sample
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// Verify this block, and fail if it is not exercised; repeat for more [default: every block]
    #[arg(long = "block", value_name = "BLOCK", value_parser = block_name())]
    blocks: Vec<&'static Block>,

    #[command(flatten)]
    arch: ArchArg,

    /// Chooses the state at power-up, and the stalls
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().seed)]
    seed: u64,

    /// Leave random gaps on the inputs and hold the outputs back
    #[arg(long)]
    stall: bool,

    /// Write a waveform, which ends at the first failure
    #[arg(long, value_name = "FILE.fst", value_parser = PathBufValueParser::new().try_map(fst_name))]
    waves: Option<PathBuf>,

    /// Verify your own RTL: a file list, or one .sv or .v file
    #[arg(long, value_name = "FILES.f")]
    rtl: Option<PathBuf>,

    /// The top module of --rtl [default: the only one]
    #[arg(long, value_name = "MODULE", requires = "rtl")]
    top: Option<String>,

    /// Replay a folder from `hw266 vectors` in place of a stream
    #[arg(long, value_name = "DIR", conflicts_with_all = ["stream", "frames"])]
    vectors: Option<PathBuf>,

    /// Cycles without a transfer that count as a hang
    #[arg(long, value_name = "CYCLES", default_value_t = RunOptions::default().watchdog_cycles)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    watchdog: u64,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    json: JsonArg,
}

/// Otherwise `--waves stream.266`, with the name forgotten, would overwrite the stream.
fn fst_name(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_fst = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fst"));
    if is_fst { Ok(path) } else { Err("the waveform is in FST format, so its name must end in .fst") }
}

impl From<hw266_testbench::Error> for Failure {
    fn from(error: hw266_testbench::Error) -> Self {
        match error {
            hw266_testbench::Error::SeveralTops(_) => Self::refused(format!("{error}\nAdd --top MODULE")),
            _ => Self::new(if error.is_environmental() { Exit::Environment } else { Exit::Refused }, error),
        }
    }
}

/// What a run on a stream knows beside the verdict.
struct Decoded {
    tally: Tally,
    model: CycleModel,
}

pub fn run(args: &Args) -> Outcome {
    let architecture = args.arch.load()?;
    stop_on_signals();
    let (verdict, decoded, label) = match &args.vectors {
        Some(folder) => replay::run(args, &architecture, folder).map(|(verdict, label)| (verdict, None, label))?,
        None => decode_stream(args, &architecture).map(|(verdict, it)| (verdict, Some(it), args.arch.label()))?,
    };
    let passed = verdict.passed && decoded.as_ref().is_none_or(|decoded| decoded.tally.exit() == Exit::Passed);
    summary::print(args, (&architecture, &label), &verdict, decoded.as_ref(), passed)?;
    Ok(Exit::passed_if(passed))
}

/// Without the handlers, simulators still end soon after hw266 does.
pub fn stop_on_signals() {
    if let Err(error) = hw266_testbench::stop_on_signals() {
        report::note(format_args!("signals cannot be handled: {error}"));
    }
}

fn decode_stream(args: &Args, architecture: &Architecture) -> Result<(Verdict, Decoded), Failure> {
    let source = args.input.source(TOUR);
    let mut decoding = Decoding::start(&source, args.threads.apply(args.input.options()))?;
    let design = design(args, architecture);
    let verification = start(args, &design, &chosen_blocks(args, &design)?)?;
    let blocks = verification.blocks();
    let (verification, admission) = (RefCell::new(verification), Admission::new(&args.arch, architecture));
    let tap = hw266_testbench::tap(&blocks, |job| {
        if admission.holds() {
            verification.borrow_mut().push(&job);
        }
    });
    let mut tap = arch::adapt(tap, architecture)?;
    let mut model = CycleModel::new(architecture, &blocks);
    let mut decode = || {
        while verification.borrow().wants_jobs()
            && admission.holds()
            && decoding.next(&mut (&mut (&mut &admission, &mut tap), model.observer()))?.is_some()
        {
            model.catch_up();
        }
        admission.check(&source)
    };
    let decoded = decode();
    Ok((finish(args, verification.into_inner(), decoded)?, Decoded { tally: decoding.finish(), model }))
}

fn design(args: &Args, architecture: &Architecture) -> Design {
    let mut design = args.rtl.as_ref().map_or_else(Design::shipped, Design::from_files);
    design.top.clone_from(&args.top);
    design.architecture = architecture.clone();
    design
}

/// None stands for every block.
fn chosen_blocks(args: &Args, design: &Design) -> Result<Vec<&'static Block>, Failure> {
    let blocks = match args.blocks.as_slice() {
        [] if args.rtl.is_some() => design.implied_block().into_iter().collect(),
        named => named.to_vec(),
    };
    if args.rtl.is_some() && blocks.first().is_none_or(|first| blocks.iter().any(|block| block != first)) {
        return Err(Failure::refused("--rtl needs one --block, to say which block the design is"));
    }
    Ok(blocks)
}

fn start(args: &Args, design: &Design, blocks: &[&'static Block]) -> Result<Verification, hw266_testbench::Error> {
    let mut options = RunOptions::default();
    (options.seed, options.stall, options.watchdog_cycles) = (args.seed, args.stall, args.watchdog);
    options.waves.clone_from(&args.waves);
    options.on_message = Some(|line| report::remark(line));
    let spinner = progress::bar(None).with_message("building the simulator");
    spinner.enable_steady_tick(std::time::Duration::from_millis(200));
    Verification::start(blocks, design, &options)
}

/// Even when the jobs broke off, the simulation ends in good order and what it found is reported.
fn finish(args: &Args, verification: Verification, jobs: Result<(), Failure>) -> Result<Verdict, Failure> {
    let verdict = verification.finish()?;
    summary::print_failures(args, &verdict);
    jobs.map(|()| verdict)
}
