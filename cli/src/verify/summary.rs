//! What `hw266 verify` prints.

use std::borrow::Cow;
use std::env;
use std::path::Path;

use hw266_testbench::{Failure as RtlFailure, Report, RunOptions, Verdict};
use serde_json::{Value, json};

use super::Args;
use crate::args::is_dash;
use crate::decoding::Tally;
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

pub fn print(args: &Args, verdict: &Verdict, tally: Option<Tally>, passed: bool) -> Result<(), Failure> {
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
        document["blocks"] = verdict.reports.iter().map(|found| block_json(args, found)).collect();
        return report::json(&document);
    }

    let mut table = Table::new(&["block", "jobs", "samples", "mismatches", "cycles", "result"]);
    for found in &verdict.reports {
        table.row(&[
            &found.block.name,
            &found.jobs,
            &found.samples,
            &found.mismatches(),
            &found.cycles,
            &result(found),
        ]);
    }
    report::line(table)?;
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

fn block_json(args: &Args, found: &Report) -> Value {
    json!({
        "name": found.block.name,
        "result": result(found),
        "jobs": found.jobs,
        "samples": found.samples,
        "mismatches": found.mismatches(),
        "cycles": found.cycles,
        "model_cycles": null,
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
