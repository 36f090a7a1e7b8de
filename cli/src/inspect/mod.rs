//! `hw266 inspect`.

mod listing;
mod summary;
mod yuview;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use hw266_model::Event;
use hw266_model::input::StreamInfo;
use hw266_model::observe::Observer;
use hw266_vectors::streams::SCREEN;

use self::listing::Listing;
use self::summary::Summary;
use self::yuview::BlockStatistics;
use crate::args::{JsonArg, Source, StreamArgs, ThreadsArg, is_dash};
use crate::decoding::{Decoding, Tally};
use crate::destination::Destination;
use crate::exit::{Failure, Outcome};
use crate::report;

/// Show what is in a stream: a summary, header fields, a syntax trace, reference lists or block statistics
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// List every field of the parameter sets and headers, with its bit position
    #[arg(long)]
    headers: bool,

    /// List the syntax elements of slice data too
    #[arg(long)]
    trace: bool,

    /// List the decoded picture buffer of each picture, and the reference picture lists of each slice
    #[arg(long)]
    refs: bool,

    /// Write block statistics as CSV, which YUView lays over the decoded pictures
    #[arg(long, conflicts_with_all = ["headers", "trace", "refs", "json"])]
    blocks: bool,

    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE", conflicts_with = "json")]
    output: Option<PathBuf>,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    json: JsonArg,
}

/// Shows a stream while it is being decoded.
trait View: Observer {
    fn event(&mut self, event: &Event, stream: &StreamInfo) -> io::Result<()>;

    /// Writes what is left, when decoding has ended or failed.
    fn finish(&mut self, ending: &Result<Tally, Failure>) -> io::Result<()>;
}

pub fn run(args: &Args) -> Outcome {
    let source = args.input.source(SCREEN);
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let mut out = Destination::new(path, &source)?;
    let mut decoding = Decoding::start(&source, args.threads.apply(args.input.options()))?;
    let listed = args.headers || args.trace || args.refs;
    if is_dash(path) && (listed || args.blocks) {
        decoding.hide_progress();
    }
    let ending = if args.blocks {
        show(decoding, &mut BlockStatistics::new(&mut out, &source.to_string()))
    } else if listed {
        let json = args.json.wanted && report::begin_json();
        show(decoding, &mut Listing::new(&mut out, args, json))
    } else {
        return summarise(decoding, &source, args, &mut out);
    };
    let ending = ending.map_err(|error| out.failure(&error))?;
    out.finish()?;
    Ok(ending?.exit())
}

fn summarise(mut decoding: Decoding, source: &Source, args: &Args, out: &mut Destination) -> Outcome {
    let mut summary = Summary::new(source, decoding.info());
    while let Some(event) = decoding.next(&mut summary)? {
        summary.event(&event, decoding.info());
    }
    summary.tally = decoding.finish();
    if args.json.wanted {
        report::json(&summary)?;
    } else {
        writeln!(out, "{summary}").map_err(|error| out.failure(&error))?;
        out.finish()?;
    }
    Ok(summary.tally.exit())
}

/// The outer error is the view's, the inner the decoder's.
fn show(mut decoding: Decoding, view: &mut impl View) -> io::Result<Result<Tally, Failure>> {
    let ending = loop {
        match decoding.next(view) {
            Ok(Some(event)) => view.event(&event, decoding.info())?,
            Ok(None) => break Ok(decoding.finish()),
            Err(failure) => break Err(failure),
        }
    };
    view.finish(&ending)?;
    Ok(ending)
}
