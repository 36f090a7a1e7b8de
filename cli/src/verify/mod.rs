//! `hw266 verify`.

mod feed;
mod input;
mod replay;
mod shrink;
mod summary;

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use hw266_model::Options;
use hw266_sim::Architecture;
use hw266_testbench::{Design, RunOptions, Verdict, Verification};
use hw266_vectors::layout::Block;

use self::feed::Feed;
use self::input::StreamInput;
use crate::arch::ArchArg;
use crate::args::{JsonArg, ThreadsArg, block_name};
use crate::exit::{Exit, Failure, Outcome};
use crate::{progress, report};

/// Run the model and the RTL side by side, and compare every sample
#[derive(clap::Args)]
pub struct Args {
    /// Annex B, MP4/MOV or MPEG-TS, recognised by content; - is standard input [default: a stimulus that hits every
    /// port bin]
    #[arg(value_name = "STREAM")]
    streams: Vec<PathBuf>,

    /// Stop each stream after its first N pictures in decoding order [default stream: the embedded one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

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

    /// Shrink a failure to the fewest jobs found that still fail, and write them to this folder as vectors
    #[arg(long, value_name = "DIR", conflicts_with = "vectors")]
    shrink: Option<PathBuf>,

    /// Verify your own RTL: a file list, or one .sv or .v file
    #[arg(long, value_name = "FILES.f")]
    rtl: Option<PathBuf>,

    /// The top module of --rtl [default: the only one]
    #[arg(long, value_name = "MODULE", requires = "rtl")]
    top: Option<String>,

    /// Replay a folder from `hw266 vectors` in place of a stream
    #[arg(long, value_name = "DIR", conflicts_with_all = ["streams", "frames", "close"])]
    vectors: Option<PathBuf>,

    /// Go on with streams that are aimed at the port bins that were missed, until none is left
    #[arg(long)]
    close: bool,

    /// List the port bins that were missed, and why others are left out
    #[arg(long)]
    holes: bool,

    /// Cycles without a transfer that count as a hang
    #[arg(long, value_name = "CYCLES", default_value_t = RunOptions::default().watchdog_cycles)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    watchdog: u64,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    json: JsonArg,
}

impl Args {
    /// Whether it runs the default stimulus.
    fn is_default(&self) -> bool {
        self.streams.is_empty() && self.frames.is_none() && self.vectors.is_none()
    }

    fn decoder_options(&self) -> Options {
        let mut options = Options::default();
        options.max_pictures = self.frames;
        self.threads.apply(options)
    }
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

pub fn run(args: &Args) -> Outcome {
    let architecture = args.arch.load()?;
    stop_on_signals();
    let (verdict, feed, label) = match &args.vectors {
        Some(folder) => replay::run(args, &architecture, folder).map(|(verdict, label)| (verdict, None, label))?,
        None => run_streams(args, &architecture).map(|(verdict, feed)| (verdict, Some(feed), args.arch.label()))?,
    };
    let passed = verdict.passed && feed.as_ref().is_none_or(|feed| feed.streams_hold);
    let shrunk = feed.as_ref().and_then(|feed| shrink::run(args, &design(args, &architecture), &verdict, feed));
    summary::print(args, (&architecture, &label), (&verdict, shrunk.as_ref()), feed.as_ref(), passed)?;
    Ok(Exit::passed_if(passed))
}

/// Without the handlers, simulators still end soon after hw266 does.
pub fn stop_on_signals() {
    if let Err(error) = hw266_testbench::stop_on_signals() {
        report::note(format_args!("signals cannot be handled: {error}"));
    }
}

fn run_streams<'a>(args: &'a Args, architecture: &'a Architecture) -> Result<(Verdict, Feed<'a>), Failure> {
    let streams = Feed::streams(args, architecture)?;
    // A wrong name is told before the long build.
    let first = streams.first().map(StreamInput::open).transpose()?;
    args.shrink.as_deref().map_or(Ok(()), shrink::check_folder)?;
    let design = design(args, architecture);
    let mut verification = start(args, &design, &chosen_blocks(args, &design)?)?;
    let mut feed = Feed::new(args, architecture, streams, &verification.blocks());
    let fed = feed.run(first, &mut verification);
    Ok((finish(args, verification, Some(&feed), fed)?, feed))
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

fn run_options(args: &Args) -> RunOptions {
    let mut options = RunOptions::default();
    (options.seed, options.stall, options.watchdog_cycles) = (args.seed, args.stall, args.watchdog);
    options.waves.clone_from(&args.waves);
    options.on_message = Some(|line| report::remark(line));
    options
}

fn spinner(message: &'static str) -> indicatif::ProgressBar {
    let spinner = progress::bar(None).with_message(message);
    spinner.enable_steady_tick(std::time::Duration::from_millis(200));
    spinner
}

fn start(args: &Args, design: &Design, blocks: &[&'static Block]) -> Result<Verification, hw266_testbench::Error> {
    let _spinner = spinner("building the simulator");
    Verification::start(blocks, design, &run_options(args))
}

/// Even when the jobs broke off, the simulation ends in good order and what it found is reported.
fn finish(
    args: &Args,
    verification: Verification,
    feed: Option<&Feed<'_>>,
    jobs: Result<(), Failure>,
) -> Result<Verdict, Failure> {
    let verdict = verification.finish()?;
    summary::print_failures(args, &verdict, feed);
    jobs.map(|()| verdict)
}
