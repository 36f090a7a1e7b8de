//! What `hw266 verify` prints.

use std::borrow::Cow;
use std::env;
use std::path::Path;

use hw266_sim::Architecture;
use hw266_testbench::{Failure as RtlFailure, Report, RunOptions, Stimulus, Verdict};
use hw266_vectors::layout::Block;
use hw266_vectors::ports::{PortCoverage, Score};
use serde_json::{Value, json};

use super::Args;
use super::feed::Feed;
use super::shrink::ShrunkSet;
use crate::args::is_dash;
use crate::exit::Failure;
use crate::holes;
use crate::report::{self, Table};

pub fn print_failures(args: &Args, verdict: &Verdict, feed: Option<&Feed<'_>>) {
    for found in &verdict.reports {
        let Some(failure) = &found.failure else { continue };
        report::error(format_args!("{}: {failure}", found.block.name));
        if let Some(source) = source_of(found, feed) {
            report::remark(format_args!("  {source}"));
        }
        report::remark(format_args!("replay: {}", replay_command(args, found)));
        if args.waves.is_none() {
            report::note("add --waves FILE.fst for a waveform that ends at the failure");
        }
        if args.shrink.is_none() && args.vectors.is_none() {
            report::note("add --shrink DIR for a small set of vectors that fails in the same way");
        }
    }
}

/// What the picture of a failure stands for, where the run has several streams or directed jobs.
fn source_of(found: &Report, feed: Option<&Feed<'_>>) -> Option<String> {
    let picture = found.failure.as_ref()?.origin?.picture;
    let input = feed?.input_of(found.block, picture)?;
    let within = if input.is_stream { format!("picture {} of ", picture - input.first_picture) } else { String::new() };
    Some(format!("picture {picture} is {within}{}", input.name))
}

fn score(found: &Report) -> Score {
    found.coverage.as_ref().map(PortCoverage::score).unwrap_or_default()
}

pub fn print(
    args: &Args,
    (architecture, label): (&Architecture, &str),
    (verdict, shrunk): (&Verdict, Option<&ShrunkSet>),
    feed: Option<&Feed<'_>>,
    passed: bool,
) -> Result<(), Failure> {
    if let Some(set) = shrunk {
        let (name, jobs) = (set.block.name, report::count(set.jobs, "job"));
        report::remark(format_args!("{name}: shrunk to {jobs}: {}", shrunk_command(args, set)));
    }
    let (tally, model) = feed.map(|it| (it.tally, &it.model)).unzip();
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
        document["blocks"] = verdict.reports.iter().map(|found| block_json(args, architecture, found, feed)).collect();
        if args.shrink.is_some() {
            let describe = |set: &ShrunkSet| json!({ "block": set.block.name, "jobs": set.jobs, "replay": shrunk_command(args, set) });
            document["shrunk"] = shrunk.map(describe).into();
        }
        return report::json(&document);
    }

    let mut table =
        Table::new(&["block", "jobs", "samples", "mismatches", "cycles", "model cycles", "result", "coverage"]);
    for found in &verdict.reports {
        table.row(&[
            &found.block.name,
            &found.jobs,
            &found.samples,
            &found.mismatches(),
            &found.cycles,
            &model.and_then(|model| model.cycles(found.block)).map_or("-".into(), |cycles| cycles.to_string()),
            &result(found),
            &score(found),
        ]);
    }
    report::line(table)?;
    for found in &verdict.reports {
        let Some(bytes) = found.memory_bytes else { continue };
        let modelled = model.and_then(|model| model.memory_bytes(found.block));
        let beside = modelled.map_or(String::new(), |bytes| format!("; the model reads {bytes}"));
        report::line(format_args!("{} read {bytes} bytes of memory{beside}", found.block.name))?;
    }
    for found in verdict.reports.iter().filter(|_| args.arch.name.is_some()) {
        let Some(mhz) = required_mhz(architecture, found, feed) else { continue };
        let (name, target, clock) = (found.block.name, architecture.describe_target(), architecture.clock_mhz());
        report::line(format_args!("{name} needs {mhz:.1} MHz for {target}; the clock is {clock} MHz"))?;
    }
    verdict.reports.iter().try_for_each(|found| print_coverage(args, found, feed))?;
    let scope = match tally {
        Some(_) if args.is_default() => Stimulus::DEFAULT.into(),
        Some(tally) => report::count(tally.pictures, "picture"),
        None => "vectors".into(),
    };
    let stream_failed = tally.is_some_and(|tally| tally.damaged + tally.hashes_failed > 0);
    let (word, stalls) = (if passed { "PASS" } else { "FAIL" }, if args.stall { ", with stalls" } else { "" });
    let cause = if stream_failed { "; the stream fails its own checks" } else { "" };
    let total: Score = verdict.reports.iter().map(score).sum();
    report::line(format_args!(
        "{word}: {scope}, seed {}{stalls}{cause}; {total} of {} port bins",
        args.seed, total.bins
    ))
}

fn print_coverage(args: &Args, found: &Report, feed: Option<&Feed<'_>>) -> Result<(), Failure> {
    let (name, Some(coverage)) = (found.block.name, &found.coverage) else { return Ok(()) };
    let has_closed = args.close && found.failure.is_none();
    if let Some(feed) = feed.filter(|_| has_closed && !args.is_default()) {
        let streams = report::count(feed.aimed_streams(found.block) as u64, "aimed stream");
        let directed =
            if feed.has_directed_jobs(found.block) { ", and directed jobs for what no stream reached" } else { "" };
        let left = report::count(coverage.hole_count() as u64, "hole");
        report::line(format_args!("{name}: {streams}{directed}; {left} out of reach"))?;
    }
    if args.holes || has_closed {
        holes::print_holes(name, coverage)?;
    }
    if args.holes { holes::print_left_out(name, coverage) } else { Ok(()) }
}

fn result(found: &Report) -> String {
    match &found.failure {
        Some(failure) => failure.kind.to_string(),
        None if found.passed() => "passed".into(),
        None => "not-exercised".into(),
    }
}

/// The clock at which the RTL's own cycles keep up with the target, on average. Stimulus that was aimed at the ports is
/// no video, so it does not count.
fn required_mhz(architecture: &Architecture, found: &Report, feed: Option<&Feed<'_>>) -> Option<f64> {
    let feed = feed.filter(|it| found.passed() && it.model.pictures(found.block).is_some() && it.tally.pictures > 0)?;
    let aimed: u64 = found.pictures.iter().filter(|it| it.picture >= feed.tally.pictures).map(|it| it.cycles).sum();
    Some(architecture.required_mhz(found.cycles - aimed, feed.model.luma_samples()))
}

fn coverage_json(args: &Args, coverage: &PortCoverage) -> Value {
    let mut object = json!(coverage.score());
    if args.holes || args.close {
        holes::add_lists(&mut object, coverage);
    }
    object
}

fn block_json(args: &Args, architecture: &Architecture, found: &Report, feed: Option<&Feed<'_>>) -> Value {
    let model = feed.map(|feed| &feed.model);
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
        "memory_bytes": found.memory_bytes,
        "model_memory_bytes": model.and_then(|model| model.memory_bytes(found.block)),
        "required_mhz": required_mhz(architecture, found, feed),
        "port_coverage": found.coverage.as_ref().map(|coverage| coverage_json(args, coverage)),
        "cycles_by_picture": pictures.collect::<Value>(),
        "failure": found.failure.as_ref().map(|failure| failure_json(failure, source_of(found, feed), &replay_command(args, found))),
    })
}

fn failure_json(failure: &RtlFailure, source: Option<String>, replay: &str) -> Value {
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
            "component": it.component.to_string(),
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
        "source": source,
        "differences": differences.collect::<Value>(),
        "warnings": failure.warnings,
        "replay": replay,
    })
}

/// A shell command that repeats one block's run, cycle for cycle.
fn replay_command(args: &Args, found: &Report) -> String {
    let mut input: Vec<_> = args.streams.iter().map(|path| path_word(path)).collect();
    input.extend(args.vectors.iter().flat_map(|folder| ["--vectors".into(), path_word(folder)]));
    input.extend(args.frames.iter().flat_map(|frames| ["--frames".into(), frames.to_string()]));
    command(args, input, found.block, args.seed) + if args.close { " --close" } else { "" }
}

/// The same for the vectors of `--shrink`.
fn shrunk_command(args: &Args, set: &ShrunkSet) -> String {
    let input = args.shrink.iter().flat_map(|folder| ["--vectors".into(), path_word(folder)]);
    command(args, input.collect(), set.block, set.seed)
}

fn command(args: &Args, input: Vec<String>, block: &Block, seed: u64) -> String {
    let program = env::args_os().next().map_or("hw266".into(), |name| name.to_string_lossy().into_owned());
    let mut words = vec![program, "verify".into()];
    words.extend(input);
    let options = [
        ("--block", Some(block.name.into())),
        ("--arch", args.arch.name.as_deref().map(path_word)),
        ("--rtl", args.rtl.as_deref().map(path_word)),
        ("--top", args.top.clone()),
        ("--waves", args.waves.as_deref().map(path_word)),
        ("--watchdog", (args.watchdog != RunOptions::default().watchdog_cycles).then(|| args.watchdog.to_string())),
        ("--seed", Some(seed.to_string())),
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
