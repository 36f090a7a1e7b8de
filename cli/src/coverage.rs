//! `hw266 coverage`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use hw266_vectors::coverage::{Coverage, minimise};
use hw266_vectors::streams::TOUR;
use serde::Serialize;

use crate::args::{JsonArg, StreamArgs};
use crate::decoding::Decoding;
use crate::exit::{Exit, Failure, Outcome};
use crate::report::{self, Table};
use crate::{conformance, parallel};

/// The holes that are listed without `--holes`.
const FIRST_HOLES: usize = 20;

/// Say what streams exercise, and what they miss
#[derive(clap::Args)]
pub struct Args {
    /// Streams, or folders that are searched for them; - is standard input [default: an embedded stream]
    #[arg(value_name = "STREAM")]
    streams: Vec<PathBuf>,

    /// Count only the first N pictures of each stream, in decoding order
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

    /// List every bin that was not hit, not only the first few
    #[arg(long)]
    holes: bool,

    /// Pick the fewest streams that keep the coverage
    #[arg(long, alias = "minimize")]
    minimise: bool,

    /// Streams to decode at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    json: JsonArg,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Score {
    bins: usize,
    hit: usize,
}

#[derive(Serialize)]
struct Measured {
    stream: String,
    bytes: u64,
    hit: usize,
    #[serde(skip)]
    coverage: Coverage,
    #[serde(skip)]
    exit: Exit,
}

#[derive(Serialize)]
struct Minimised<'a> {
    streams: Vec<&'a str>,
    bytes: u64,
    proven_smallest: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    passed: bool,
    #[serde(flatten)]
    total: Score,
    groups: BTreeMap<String, Score>,
    streams: &'a [Measured],
    holes: Vec<&'static str>,
    counts: BTreeMap<&'static str, u64>,
    minimised: Option<Minimised<'a>>,
}

pub fn run(args: &Args) -> Outcome {
    let mut streams = Vec::new();
    let inputs = inputs(args)?;
    parallel::for_each(
        inputs.iter().enumerate(),
        args.threads,
        |(i, input)| (i, measure(input, inputs.len() > 1)),
        |(i, measured)| {
            streams.push((i, measured?));
            Ok(())
        },
    )?;
    streams.sort_by_key(|&(i, _)| i);
    let streams: Vec<Measured> = streams.into_iter().map(|(_, measured)| measured).collect();

    let mut all = Coverage::default();
    streams.iter().for_each(|stream| all.add(&stream.coverage));
    all.unexpected().for_each(|bin| {
        report::note(format_args!("\"{bin}\" was hit but is held to be unreachable: a fault in hw266"))
    });
    let exit = streams.iter().map(|stream| stream.exit).max().unwrap_or(Exit::Failed);
    let mut result = Report {
        passed: exit == Exit::Passed,
        total: Score::default(),
        groups: BTreeMap::new(),
        streams: &streams,
        holes: all.bins().filter(|&(_, hits)| hits == 0).map(|(bin, _)| bin.name.as_str()).collect(),
        counts: all.bins().map(|(bin, hits)| (bin.name.as_str(), hits)).collect(),
        minimised: args.minimise.then(|| fewest(&streams)),
    };
    for (bin, hits) in all.bins() {
        for score in [&mut result.total, result.groups.entry(bin.group.to_string()).or_default()] {
            score.bins += 1;
            score.hit += usize::from(hits > 0);
        }
    }
    if args.json.wanted { report::json(&result) } else { print(&result, args.holes) }?;
    Ok(exit)
}

fn inputs(args: &Args) -> Result<Vec<StreamArgs>, Failure> {
    let mut paths = Vec::new();
    for path in &args.streams {
        if path.is_dir() {
            paths.extend(conformance::streams_in(path)?.into_iter().map(Some));
        } else {
            paths.push(Some(path.clone()));
        }
    }
    paths.extend(args.streams.is_empty().then_some(None));
    Ok(paths.into_iter().map(|stream| StreamArgs { stream, frames: args.frames }).collect())
}

fn measure(input: &StreamArgs, among_others: bool) -> Result<Measured, Failure> {
    let source = input.source(TOUR);
    let mut options = input.options();
    options.check_hashes = false;
    let mut decoding = Decoding::start(&source, options)?;
    if among_others {
        decoding.hide_progress();
    }
    let mut coverage = Coverage::default();
    while decoding.next(&mut coverage)?.is_some() {}
    let (bytes, hit) = (decoding.info().bytes.unwrap_or(0), coverage.bins().filter(|&(_, hits)| hits > 0).count());
    Ok(Measured { stream: source.to_string(), bytes, hit, coverage, exit: decoding.finish().exit() })
}

fn fewest(streams: &[Measured]) -> Minimised<'_> {
    let subset = minimise(&streams.iter().map(|stream| (&stream.coverage, stream.bytes)).collect::<Vec<_>>());
    let kept = subset.streams.iter().map(|&index| &streams[index]);
    Minimised {
        streams: kept.clone().map(|stream| stream.stream.as_str()).collect(),
        bytes: kept.map(|stream| stream.bytes).sum(),
        proven_smallest: subset.proven_smallest,
    }
}

fn print(result: &Report<'_>, all_holes: bool) -> Result<(), Failure> {
    let shown = if all_holes { result.holes.len() } else { result.holes.len().min(FIRST_HOLES) };
    result.holes[..shown].iter().try_for_each(|hole| report::line(format_args!("hole: {hole}")))?;
    if shown < result.holes.len() {
        report::line(format_args!("and {} more; --holes lists them all", result.holes.len() - shown))?;
    }
    let mut table = Table::new(&["group", "bins", "hit", "share"]);
    for (name, score) in
        result.groups.iter().map(|(name, score)| (name.as_str(), score)).chain([("all", &result.total)])
    {
        // Rounded down, so that 100% means no hole.
        let tenths = 1000 * score.hit / score.bins;
        table.row(&[&name, &score.bins, &score.hit, &format!("{}.{}%", tenths / 10, tenths % 10)]);
    }
    let size = |streams: usize, bytes| {
        format!("{} of {}", report::count(streams as u64, "stream"), report::count(bytes, "byte"))
    };
    report::line(format_args!(
        "\n{table}\n\n{}",
        size(result.streams.len(), result.streams.iter().map(|stream| stream.bytes).sum())
    ))?;
    if let Some(subset) = &result.minimised {
        let proof = if subset.proven_smallest { "no fewer do" } else { "the search found no fewer" };
        report::line(format_args!("The same bins are hit by {}; {proof}:", size(subset.streams.len(), subset.bytes)))?;
        subset.streams.iter().try_for_each(report::line)?;
    }
    Ok(())
}
