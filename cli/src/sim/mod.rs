//! `hw266 sim` and `hw266 size`, which share one measurement and one page.

mod html;
pub mod size;
mod streams;
mod sweep;
mod tables;

use hw266_sim::{MeasureOptions, Measurement};
use hw266_vectors::streams::TOUR;
use serde_json::json;

use self::streams::Measured;
use self::sweep::{Sweep, SweepArg};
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
    let mut options = MeasureOptions::default();
    (options.sweep, options.keep_details) = (args.sweep.architectures(&architecture)?, forms.wants_html());
    let decoding = args.threads.apply(args.input.options());
    let measured = Measured::decode(Measurement::new(&architecture, options), &inputs[..1], &decoding)?;
    let (stream, label) = (measured.hardest(), args.arch.label());
    let sweep = Sweep::new(&args.sweep, measured.measurement.sweep());

    let memories = architecture.memories(measured.measurement.peaks());
    forms.write(|| tables::pictures_csv(stream), || html::page(&label, &architecture, &measured, &sweep, &memories))?;
    if forms.json {
        let mut document = tables::stream_json(stream);
        document["passed"] = (measured.exit() == Exit::Passed).into();
        document["arch"] = label.into();
        document["clock_mhz"] = architecture.clock_mhz().into();
        document["settings"] = settings_json(&architecture);
        document["by_picture"] = json!(stream.pictures);
        document["sweep"] = sweep.json();
        document["uncosted_keys"] = json!(sweep.uncosted_keys);
        report::json(&document)?;
    } else if forms.text {
        report::line(format_args!(
            "{}: {}, in {label}\n",
            stream.name,
            report::count(stream.tally.pictures, "picture")
        ))?;
        report::line(format_args!("{}\n", tables::stages(stream.summary)))?;
        if args.sweep.is_given() {
            report::line(format_args!("{sweep}\n"))?;
        }
        for (name, value) in tables::figures(stream.summary) {
            report::line(format_args!("{name:<11} {value}"))?;
        }
        report::line(tables::verdict(&architecture, stream.summary))?;
    }
    Ok(measured.exit())
}
