//! `hw266 vectors`.

use std::cell::RefCell;
use std::fs::File;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use hw266_model::LumaRect;
use hw266_model::input::InputError;
use hw266_sim::Architecture;
use hw266_testbench::Stimulus;
use hw266_vectors::Selection;
use hw266_vectors::files::{self, Provenance, Totals, Writer};
use hw266_vectors::layout::Block;
use hw266_vectors::streams::TOUR;
use serde::Serialize;

use crate::arch::{self, Admission, ArchArg};
use crate::args::{JsonArg, Source, StreamArgs, ThreadsArg, block_name};
use crate::decoding::{Decoding, Tally};
use crate::exit::{Exit, Failure, Outcome};
use crate::report;

/// Write a block's stimulus and expected output as files for any simulator
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// The block
    #[arg(long, value_parser = block_name())]
    block: &'static Block,

    /// The folder: new, empty, or holding an earlier set
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Check only these pictures, counted from 0 in decoding order
    #[arg(long, visible_alias = "picture", value_name = "FIRST[-LAST]", value_parser = parse_pictures)]
    pictures: Option<RangeInclusive<u64>>,

    /// Check only the blocks that overlap these luma samples
    #[arg(long, value_name = "X,Y,W,H", value_parser = parse_region)]
    region: Option<LumaRect>,

    #[command(flatten)]
    arch: ArchArg,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    json: JsonArg,
}

pub fn parse_pictures(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a picture such as 3, or a rising range such as 3-5"),
    }
}

pub fn parse_region(text: &str) -> Result<LumaRect, &'static str> {
    let numbers: Result<Vec<u16>, _> = text.split(',').map(|number| number.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x, y, w @ 1..=u16::MAX, h @ 1..=u16::MAX]) => Ok(LumaRect::new(x.into(), y.into(), w.into(), h.into())),
        _ => Err("expected left, top, width and height in luma samples, such as 128,0,64,64"),
    }
}

impl From<files::Error> for Failure {
    fn from(error: files::Error) -> Self {
        let exit = match error {
            files::Error::NothingToCheck => Exit::Failed,
            files::Error::Write { .. } => Exit::Environment,
            _ => Exit::Refused,
        };
        Self::new(exit, error)
    }
}

pub fn run(args: &Args) -> Outcome {
    let source = args.input.source(TOUR);
    let mut selection = Selection::default();
    (selection.pictures, selection.region) = (args.pictures.clone(), args.region);
    let mut options = args.threads.apply(args.input.options());
    let last_selected = args.pictures.as_ref().map(|pictures| pictures.end().saturating_add(1));
    options.max_pictures = options.max_pictures.into_iter().chain(last_selected).min();

    let architecture = args.arch.load()?;
    let is_default = args.input.stream.is_none() && args.input.frames.is_none() && selection == Selection::default();
    let has_stream = !is_default || Stimulus::embedded(&architecture).is_some();
    let decoding = has_stream.then(|| Decoding::start(&source, options)).transpose()?;
    let mut writer = hw266_testbench::vector_writer(&args.output, args.block, selection)?;
    let admission = Admission::new(&args.arch, &architecture);
    let tally =
        decoding.map(|it| write_jobs(it, &architecture, &admission, &mut writer)).transpose()?.unwrap_or_default();
    admission.check(&source)?;
    let mut formats = admission.into_formats();
    if is_default {
        let mut jobs = Stimulus::default_of(args.block, &architecture).skip(has_stream.into()).flat_map(|it| it.jobs);
        jobs.try_for_each(|job| writer.push(job))?;
        formats = vec![hw266_testbench::port_coverage(args.block, &architecture).limits()];
    }
    hw266_testbench::record_architecture(&mut writer, &args.arch.label(), &architecture, &formats)?;
    if has_stream && tally.exit() != Exit::Passed {
        return Err(Failure::new(tally.exit(), "the stream fails its checks, so no vectors were written"));
    }
    let mut provenance = if is_default { Provenance::named(Stimulus::DEFAULT) } else { provenance(&source)? };
    provenance.frames = args.input.frames;
    let totals = writer.finish(provenance).map_err(|error| match error {
        files::Error::NothingToCheck => Failure::from(error).about(format_args!("{source}: {}", args.block.name)),
        _ => error.into(),
    })?;
    print(args, totals, tally)?;
    Ok(Exit::Passed)
}

fn write_jobs(
    mut decoding: Decoding,
    architecture: &Architecture,
    mut admission: &Admission<'_>,
    writer: &mut Writer,
) -> Result<Tally, Failure> {
    let first_error = RefCell::new(None);
    let tap = hw266_testbench::tap(&[writer.block()], |job| {
        if let Err(error) = writer.push(job) {
            first_error.borrow_mut().get_or_insert(error);
        }
    });
    let mut tap = arch::adapt(tap, architecture)?;
    while first_error.borrow().is_none()
        && admission.holds()
        && decoding.next(&mut (&mut admission, &mut tap))?.is_some()
    {}
    first_error.take().map_or(Ok(decoding.finish()), |error| Err(error.into()))
}

fn provenance(source: &Source) -> Result<Provenance, InputError> {
    Ok(match source {
        Source::Embedded(embedded) => Provenance::hashed(embedded.name, embedded.bytes)?,
        Source::File(path) if path.is_file() => {
            Provenance::hashed(path.file_name().unwrap_or_default().to_string_lossy(), File::open(path)?)?
        }
        _ => Provenance::named(source.to_string()),
    })
}

fn print(args: &Args, totals: Totals, tally: Tally) -> Result<(), Failure> {
    #[derive(Serialize)]
    struct Document {
        block: &'static str,
        jobs: u64,
        samples: u64,
        #[serde(flatten)]
        tally: Tally,
    }

    let (block, Totals { jobs, samples, .. }) = (args.block.name, totals);
    if args.json.wanted {
        return report::json(&Document { block, jobs, samples, tally });
    }
    let (jobs, samples) = (report::count(jobs, "job"), report::count(samples, "expected sample"));
    report::line(format_args!("{}: {jobs} of {block} with {samples}", args.output.display()))
}
