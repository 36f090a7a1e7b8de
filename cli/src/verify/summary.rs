//! What `hw266 verify` prints.

use std::borrow::Cow;
use std::env;
use std::path::Path;

use hw266_sim::Architecture;
use hw266_testbench::{CycleModel, Failure as RtlFailure, Report, RunOptions, Verdict};
use serde_json::{Value, json};

use super::{Args, Decoded};
use crate::args::is_dash;
use crate::exit::Failure;
use crate::report::{self, Table};

pub fn print_failures(args: &Args, verdict: &Verdict) {
    for found in &verdict.reports {
        let Some(failure) = &found.failure else { continue };
        report::error(format_args!("{}: {failure}", found.block.name));
        report::remark(format_args!("replay: {}", replay_command(args, found)));
        if args.waves.is_none() {
            report::note("add --waves FILE.fst for a waveform that ends at the failure");
        }
    }
}

pub fn print(
    args: &Args,
    (architecture, label): (&Architecture, &str),
    verdict: &Verdict,
    decoded: Option<&Decoded>,
    passed: bool,
) -> Result<(), Failure> {
    let (tally, model) = decoded.map(|it| (it.tally, &it.model)).unzip();
    if !verdict.passed && verdict.reports.iter().all(|found| found.failure.is_none()) {
        for idle in verdict.reports.iter().filter(|found| !found.passed()) {
            report::error(format_args!("{}: not exercised by this input, so nothing was checked", idle.block.name));
        }
    }
    if args.json.wanted {
        let mut document = tally.map_or(json!({}), |tally| json!(tally));
        document["passed"] = passed.into();
        document["seed"] = args.seed.into();
        document["stall"] = args.stall.into();
        document["arch"] = label.into();
        document["blocks"] = verdict.reports.iter().map(|found| block_json(args, architecture, found, model)).collect();
        return report::json(&document);
    }

    let mut table = Table::new(&["block", "jobs", "samples", "mismatches", "cycles", "model cycles", "result"]);
    for found in &verdict.reports {
        table.row(&[
            &found.block.name,
            &found.jobs,
            &found.samples,
            &found.mismatches(),
            &found.cycles,
            &model.and_then(|model| model.cycles(found.block)).map_or("-".into(), |cycles| cycles.to_string()),
            &result(found),
        ]);
    }
    report::line(table)?;
    for found in verdict.reports.iter().filter(|_| args.arch.name.is_some()) {
        let Some(mhz) = required_mhz(architecture, found, model) else { continue };
        let (name, target, clock) = (found.block.name, architecture.describe_target(), architecture.clock_mhz());
        report::line(format_args!("{name} needs {mhz:.1} MHz for {target}; the clock is {clock} MHz"))?;
    }
    let scope = tally.map_or("vectors".into(), |tally| report::count(tally.pictures, "picture"));
    let stream_failed = tally.is_some_and(|tally| tally.damaged + tally.hashes_failed > 0);
    let (word, stalls) = (if passed { "PASS" } else { "FAIL" }, if args.stall { ", with stalls" } else { "" });
    let cause = if stream_failed { "; the stream fails its own checks" } else { "" };
    report::line(format_args!("{word}: {scope}, seed {}{stalls}{cause}", args.seed))
}

fn result(found: &Report) -> String {
    match &found.failure {
        Some(failure) => failure.kind.to_string(),
        None if found.passed() => "passed".into(),
        None => "not-exercised".into(),
    }
}

/// The clock at which the RTL's own cycles keep up with the target, on average.
fn required_mhz(architecture: &Architecture, found: &Report, model: Option<&CycleModel>) -> Option<f64> {
    let model = model.filter(|model| found.passed() && model.pictures(found.block).is_some())?;
    Some(architecture.required_mhz(found.cycles, model.luma_samples()))
}

fn block_json(args: &Args, architecture: &Architecture, found: &Report, model: Option<&CycleModel>) -> Value {
    let modelled = model.and_then(|model| model.pictures(found.block)).unwrap_or_default();
    let pictures = found.pictures.iter().map(|it| {
        let index = modelled.binary_search_by_key(&it.picture, |modelled| modelled.picture).ok();
        json!({ "picture": it.picture, "rtl": it.cycles, "model": index.map(|index| modelled[index].cycles) })
    });
    json!({
        "name": found.block.name,
        "result": result(found),
        "jobs": found.jobs,
        "samples": found.samples,
        "mismatches": found.mismatches(),
        "cycles": found.cycles,
        "model_cycles": model.and_then(|model| model.cycles(found.block)),
        "required_mhz": required_mhz(architecture, found, model),
        "cycles_by_picture": pictures.collect::<Value>(),
        "failure": found.failure.as_ref().map(|failure| failure_json(failure, &replay_command(args, found))),
    })
}

fn failure_json(failure: &RtlFailure, replay: &str) -> Value {
    let job = failure.origin.map(|origin| {
        json!({
            "picture": origin.picture,
            "poc": origin.poc,
            "component": origin.component.to_string(),
            "x": origin.area.x,
            "y": origin.area.y,
            "width": origin.area.w,
            "height": origin.area.h,
            "command": failure.command,
        })
    });
    let differences = failure.differences.iter().map(|it| {
        json!({
            "channel": it.channel,
            "field": it.field,
            "x": it.x,
            "y": it.y,
            "expected": it.expected,
            "actual": it.actual,
            "cycle": it.cycle,
        })
    });
    json!({
        "message": failure.message,
        "cycle": failure.cycle,
        "power_up": failure.power_up.to_string(),
        "job": job,
        "differences": differences.collect::<Value>(),
        "warnings": failure.warnings,
        "replay": replay,
    })
}

/// A shell command that repeats one block's run, cycle for cycle.
fn replay_command(args: &Args, found: &Report) -> String {
    let program = env::args_os().next().map_or("hw266".into(), |name| name.to_string_lossy().into_owned());
    let mut words = vec![program, "verify".into()];
    words.extend(args.input.stream.as_deref().map(path_word));
    let options = [
        ("--vectors", args.vectors.as_deref().map(path_word)),
        ("--frames", args.input.frames.map(|frames| frames.to_string())),
        ("--block", Some(found.block.name.into())),
        ("--arch", args.arch.name.as_deref().map(path_word)),
        ("--rtl", args.rtl.as_deref().map(path_word)),
        ("--top", args.top.clone()),
        ("--waves", args.waves.as_deref().map(path_word)),
        ("--watchdog", (args.watchdog != RunOptions::default().watchdog_cycles).then(|| args.watchdog.to_string())),
        ("--seed", Some(args.seed.to_string())),
    ];
    words.extend(options.into_iter().filter_map(|(name, value)| Some([name.into(), value?])).flatten());
    words.extend(args.stall.then(|| "--stall".into()));
    let quoted = words.iter().map(|word| shlex::try_quote(word).expect("arguments hold no NUL"));
    quoted.collect::<Vec<Cow<'_, str>>>().join(" ")
}

/// A path that cannot be taken for an option.
fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') && !is_dash(path) { format!("./{text}") } else { text.into_owned() }
}
