//! `hw266 size`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hw266_sim::{Architecture, Level, MeasureOptions, Measurement, Memory, MemoryKind, Profile, Trial};
use hw266_vectors::streams::TOUR;
use serde_json::{Value, json};
use strum::VariantNames;

use super::streams::Measured;
use super::sweep::{Sweep, SweepArg};
use super::{html, tables};
use crate::arch::{ArchArg, settings_json};
use crate::args::{Source, StreamArgs, ThreadsArg, is_dash};
use crate::exit::{Exit, Failure, Outcome};
use crate::forms::{self, FormArgs};
use crate::{progress, report};

/// List every memory: its worst case for a profile and level, beside the peak on some streams
#[derive(clap::Args)]
pub struct Args {
    /// Streams to take the peaks from; - is standard input [default: an embedded stream]
    #[arg(value_name = "STREAM")]
    streams: Vec<PathBuf>,

    /// Stop each stream after its first N pictures in decoding order
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

    #[command(flatten)]
    arch: ArchArg,

    /// Size for this level, such as 5.1 [default: that of --arch, or else of the streams]
    #[arg(long, value_name = "L")]
    level: Option<Level>,

    /// Size for this profile [default: the limits of --arch, or else the profile of the streams]
    #[arg(long, value_parser = PossibleValuesParser::new(Profile::VARIANTS).try_map(|name| name.parse::<Profile>()))]
    profile: Option<Profile>,

    /// Search for the smallest buffers that meet the target, and write that architecture file
    #[arg(long, alias = "minimize", conflicts_with = "sweep")]
    minimise: bool,

    /// Where --minimise writes the file [default: standard output]
    #[arg(short, long, value_name = "FILE.toml", requires = "minimise")]
    output: Option<PathBuf>,

    #[command(flatten)]
    sweep: SweepArg,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    forms: FormArgs,
}

impl Args {
    fn sources(&self) -> Vec<Source> {
        let source = |stream| StreamArgs { stream, frames: None }.source(TOUR);
        if self.streams.is_empty() {
            vec![source(None)]
        } else {
            self.streams.iter().cloned().map(Some).map(source).collect()
        }
    }

    /// Whether a design is asked about, and not a profile and level.
    fn is_about_design(&self) -> bool {
        self.arch.name.is_some() || self.minimise || self.sweep.is_given()
    }

    fn limited(&self, mut architecture: Architecture, signalled: Option<(Profile, Level)>) -> Architecture {
        let (profile, level) = signalled.unzip();
        if let Some(profile) = self.profile.or(profile) {
            architecture = architecture.for_profile(profile);
        }
        self.level.or(level).map_or(architecture.clone(), |level| architecture.for_level(level))
    }
}

pub fn run(args: &Args) -> Outcome {
    let mut architecture = args.limited(args.arch.load()?, None);
    let sources = args.sources();
    let inputs: Vec<_> = sources.iter().cloned().chain(args.arch.file()).collect();
    let mut forms = args.forms.prepare(&inputs)?;
    let output = args.output.as_deref().filter(|path| !is_dash(path));
    if args.minimise {
        check_search(args, &architecture, output, forms.text || forms.json)?;
    }
    let file = output.map(|path| forms::protected_destination(path, &inputs)).transpose()?;

    let decoding = args.threads.apply(StreamArgs { stream: None, frames: args.frames }.options());
    let mut options = MeasureOptions::default();
    options.sweep = args.sweep.architectures(&architecture)?;
    // Against a level or a profile, a stream that is too large is a finding and not a bad request.
    options.ignore_limits =
        !args.minimise && (!args.is_about_design() || args.level.is_some() || args.profile.is_some());
    (options.keep_details, options.keep_workloads) = (forms.wants_html(), args.minimise);
    let mut measured = Measured::decode(Measurement::new(&architecture, options), &sources, &decoding)?;
    let mut minimised = Value::Null;
    if args.minimise {
        let (before, found) = (architecture.on_chip_bits(), search(&architecture, &mut measured)?);
        report::note(format_args!(
            "{} bits on the chip, from {before}: {}",
            found.bits,
            changes(&architecture, &found)
        ));
        minimised = json!({ "bits_before": before, "file": found.architecture.to_toml() });
        architecture = found.architecture;
    } else if !args.is_about_design() && !args.streams.is_empty() {
        architecture = args.limited(architecture, measured.measurement.peaks().limits());
    }

    let memories = architecture.memories(measured.measurement.peaks());
    let exit = measured.exit().max(check_peaks(args, &memories));
    let label = args.arch.label() + if args.minimise { ", minimised" } else { "" };
    let sweep = Sweep::new(&args.sweep, measured.measurement.sweep());
    let csv = || if args.sweep.is_given() { sweep.to_csv() } else { tables::memories_csv(&memories) };
    file.map_or(Ok(()), |file| forms::write_all(file, &architecture.to_toml()))?;
    forms.write(csv, || html::page(&label, &architecture, &measured, &sweep, &memories))?;
    let ram_bits: u64 = memories.iter().filter(|memory| memory.kind == MemoryKind::Ram).map(|memory| memory.bits).sum();
    let hardest = measured.hardest().summary;
    if forms.json {
        report::json(&json!({
            "passed": exit == Exit::Passed,
            "arch": args.arch.label(),
            "settings": settings_json(&architecture),
            "rtl_parameters": architecture.rtl_parameters("recon").ok(),
            "filter_rtl_parameters": architecture.rtl_parameters("filter").ok(),
            "fetch_rtl_parameters": architecture.rtl_parameters("fetch").ok(),
            "inter_rtl_parameters": architecture.rtl_parameters("inter").ok(),
            "motion_rtl_parameters": architecture.rtl_parameters("motion").ok(),
            "buffers": memories,
            "on_chip_bits": architecture.on_chip_bits(),
            "estimated_bits": architecture.estimated_bits(),
            "rtl_ram_bits": ram_bits,
            "required_mhz": hardest.target_mhz,
            "calibrated_mhz": hardest.calibrated_mhz,
            "estimated_share": hardest.estimated_share,
            "meets_target": hardest.target_mhz <= architecture.clock_mhz(),
            "streams": measured.streams().into_iter().map(tables::stream_json).collect::<Value>(),
            "sweep": sweep.json(),
            "uncosted_keys": sweep.uncosted_keys,
            "minimised": minimised,
        }))?;
    } else if args.minimise && output.is_none() {
        report::note(tables::verdict(&architecture, hardest));
        report::line(architecture.to_toml().trim_end())?;
    } else if forms.text {
        let streams = match &measured.streams()[..] {
            [only] => only.name.into(),
            several => report::count(several.len() as u64, "stream"),
        };
        report::line(format_args!("{label}, for {}; peaks of {streams}\n", architecture.describe_limits()))?;
        report::line(format_args!("{}\n\n{}", tables::memories(&memories), tables::FORMULA_SYMBOLS))?;
        report::line(format_args!(
            "on the chip: {}; the RTL's RAMs: {ram_bits} in each",
            tables::on_chip(&architecture)
        ))?;
        if args.sweep.is_given() {
            report::line(format_args!("\n{sweep}"))?;
            report::line(format_args!("\nWithout the sweep, {}", tables::verdict(&architecture, hardest)))?;
        } else if args.is_about_design() {
            report::line(tables::verdict(&architecture, hardest))?;
        }
    }
    Ok(exit)
}

fn check_search(
    args: &Args,
    architecture: &Architecture,
    output: Option<&Path>,
    has_stdout: bool,
) -> Result<(), Failure> {
    // Another level can be too low for the target, and the file would not load.
    Architecture::parse(&architecture.to_toml()).map_err(|error| Failure::refused(error.message).about("--level"))?;
    match output {
        None if !has_stdout => Err(Failure::refused("standard output is taken: add -o FILE.toml for --minimise")),
        Some(path) if args.forms.names(path) => Err(Failure::refused("-o names the same file as --csv or --html")),
        _ => Ok(()),
    }
}

fn search(architecture: &Architecture, measured: &mut Measured) -> Result<Trial, Failure> {
    let spinner = progress::bar(None);
    let show = |trial: &Trial| spinner.set_message(format!("{} bits need {:.1} MHz", trial.bits, trial.required_mhz));
    measured.measurement.minimise(show).map_err(|generous| {
        let (target, clock, hardest) = (architecture.describe_target(), architecture.clock_mhz(), measured.hardest());
        let bottleneck = hardest.summary.stages.iter().find(|stage| stage.name == hardest.summary.bottleneck);
        let message = format!(
            "no buffers hold {target} at {clock} MHz with 5% to spare: generous ones need {:.1} MHz. The bottleneck is {} ({}), on {}",
            generous.required_mhz, hardest.summary.bottleneck, bottleneck.map_or("", tables::standing), hardest.name
        );
        Failure::new(Exit::Failed, message)
    })
}

fn changes(before: &Architecture, found: &Trial) -> String {
    let changed = before.settings().zip(found.architecture.settings()).filter(|(old, new)| old != new);
    let changes: Vec<_> = changed.map(|((key, old), (_, new))| format!("{key} {old} to {new}")).collect();
    if changes.is_empty() { "no buffer can be smaller".into() } else { changes.join(", ") }
}

/// Only a stream that was named is held to the limits.
fn check_peaks(args: &Args, memories: &[Memory]) -> Exit {
    let mut exit = Exit::Passed;
    for Memory { name, bits, peak_bits, .. } in memories.iter().filter(|memory| memory.peak_bits > memory.bits) {
        let excess = format!("{name}: the peak of {peak_bits} bits is over the worst case of {bits}");
        if args.streams.is_empty() {
            report::note(format_args!("{excess}: the embedded stream is beyond these limits"));
        } else {
            report::error(format_args!("{excess}: a stream is beyond these limits"));
            exit = Exit::Failed;
        }
    }
    exit
}
