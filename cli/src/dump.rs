//! `hw266 dump`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hw266_model::LumaRect;
use hw266_stages::{Dump, Selection, Stage, Totals};
use hw266_vectors::streams::SCREEN;
use serde::Serialize;

use crate::args::{JsonArg, StreamArgs, is_dash};
use crate::decoding::{Decoding, Tally};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::formats::FormatCount;
use crate::report;
use crate::vectors::{parse_pictures, parse_region};

/// Write the data after one stage of decoding
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// The first three are text. The others are raw planes, uncropped and in decoding order
    #[arg(long, value_parser = stage_name())]
    stage: Stage,

    /// The file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    selection: SelectionArgs,

    #[command(flatten)]
    json: JsonArg,
}

/// `[--pictures FIRST[-LAST]] [--region X,Y,W,H]`.
#[derive(clap::Args)]
pub struct SelectionArgs {
    /// Only these pictures, counted from 0 in decoding order
    #[arg(long, visible_alias = "picture", value_name = "FIRST[-LAST]", value_parser = parse_pictures)]
    pictures: Option<RangeInclusive<u64>>,

    /// Only these luma samples of the uncropped picture, or the blocks that overlap them
    #[arg(long, value_name = "X,Y,W,H", value_parser = parse_region)]
    region: Option<LumaRect>,
}

impl SelectionArgs {
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        (selection.pictures, selection.region) = (self.pictures.clone(), self.region);
        selection
    }
}

/// Parses the value of `--stage`.
pub fn stage_name() -> impl TypedValueParser<Value = Stage> {
    PossibleValuesParser::new(Stage::ALL.iter().map(<&str>::from)).try_map(|name| name.parse::<Stage>())
}

#[derive(Serialize)]
struct Report {
    passed: bool,
    stage: &'static str,
    #[serde(flatten)]
    tally: Tally,
    pictures_dumped: u64,
    records: u64,
    formats: Vec<FormatCount>,
}

pub fn run(args: &Args) -> Outcome {
    let (source, selection, is_piped) = (args.input.source(SCREEN), args.selection.selection(), is_dash(&args.output));
    if is_piped && args.json.wanted {
        return Err(Failure::refused("--json needs standard output: name a file for the dump"));
    }
    let mut out = Destination::new(&args.output, &source)?;
    let mut options = args.input.options();
    options.max_pictures = hw266_stages::pictures_to_decode(&selection, options.max_pictures);
    let mut decoding = Decoding::start(&source, options)?;
    if is_piped {
        decoding.hide_progress();
    }
    let mut dump = Dump::new(args.stage, selection, &mut out);
    let (ending, written) = loop {
        match (decoding.next(dump.observer()), dump.write_ready()) {
            (Ok(Some(_)), Ok(())) => {}
            ended => break ended,
        }
    };
    let totals = written.and(dump.finish()).map_err(|error| out.failure(&error))?;
    out.finish()?;
    ending?;
    let tally = decoding.finish();
    if totals.pictures == 0 && tally.exit() == Exit::Passed {
        let decoded = report::count(tally.pictures, "picture");
        return Err(Failure::refused(format!("{source}: --pictures and --region select nothing of its {decoded}")));
    }
    if args.json.wanted {
        report::json(&describe(args.stage, tally, &totals))?;
    } else if !is_piped {
        report::line(format_args!(
            "{}: {}; {}",
            args.output.display(),
            summarise(args.stage, &totals),
            tally.checks()
        ))?;
    }
    Ok(tally.exit())
}

fn describe(stage: Stage, tally: Tally, totals: &Totals) -> Report {
    let formats = totals.formats.iter().map(|&(format, pictures)| FormatCount { format, pictures }).collect();
    let (passed, stage) = (tally.exit() == Exit::Passed, stage.into());
    Report { passed, stage, tally, pictures_dumped: totals.pictures, records: totals.records, formats }
}

fn summarise(stage: Stage, totals: &Totals) -> String {
    if stage.is_text() || totals.formats.is_empty() {
        return format!("{} of {}", report::count(totals.records, "record"), report::count(totals.pictures, "picture"));
    }
    let runs = totals.formats.iter().map(|(format, count)| format!("{} of {format}", report::count(*count, "picture")));
    runs.collect::<Vec<_>>().join(", then ")
}
