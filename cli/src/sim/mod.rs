//! `hw266 sim` and `hw266 size`, which share one measurement and one page.

mod html;
mod measure;
pub mod size;
mod sweep;
mod tables;

use hw266_vectors::streams::TOUR;
use serde_json::json;

use self::measure::Request;
use self::sweep::SweepArg;
use crate::arch::{ArchArg, settings_json};
use crate::args::{StreamArgs, ThreadsArg};
use crate::exit::{Exit, Outcome};
use crate::forms::FormArgs;
use crate::report;

/// Model a whole decoder on a stream: cycles, stalls, DRAM traffic and the clock that it needs
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    #[command(flatten)]
    arch: ArchArg,

    #[command(flatten)]
    sweep: SweepArg,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    forms: FormArgs,
}

pub fn run(args: &Args) -> Outcome {
    let (architecture, source) = (args.arch.load()?, args.input.source(TOUR));
    let inputs: Vec<_> = [source].into_iter().chain(args.arch.file()).collect();
    let mut forms = args.forms.prepare(&inputs)?;
    let mut request =
        Request::new(&architecture, args.sweep.points(&architecture)?, args.threads.apply(args.input.options()));
    request.details = forms.wants_html();
    let measurement = request.measure(&inputs[..1])?;
    let (stream, label) = (&measurement.streams[0], args.arch.label());

    let memories = architecture.memories(&measurement.peaks);
    forms.write(|| tables::pictures_csv(stream), || html::page(&label, &architecture, &measurement, &memories))?;
    if forms.json {
        let mut document = tables::stream_json(stream);
        document["passed"] = (measurement.exit() == Exit::Passed).into();
        document["arch"] = label.into();
        document["clock_mhz"] = architecture.clock_mhz().into();
        document["settings"] = settings_json(&architecture);
        document["by_picture"] = json!(stream.pictures);
        document["sweep"] = sweep::json(&measurement.sweep);
        report::json(&document)?;
    } else if forms.text {
        report::line(format_args!(
            "{}: {}, in {label}\n",
            stream.name,
            report::count(stream.tally.pictures, "picture")
        ))?;
        report::line(format_args!("{}\n", tables::stages(&stream.summary)))?;
        if !measurement.sweep.is_empty() {
            report::line(format_args!("{}\n", sweep::table(&measurement.sweep)))?;
        }
        for (name, value) in tables::figures(&stream.summary) {
            report::line(format_args!("{name:<11} {value}"))?;
        }
        report::line(tables::verdict(&architecture, stream.summary.target_mhz))?;
    }
    Ok(measurement.exit())
}
