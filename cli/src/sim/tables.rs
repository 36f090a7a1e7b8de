//! A measurement as text, CSV and JSON.

use hw266_sim::{Architecture, Memory, StageSummary, Summary};
use serde_json::{Value, json};

use super::streams::StreamRun;
use crate::report::Table;

/// A cause with a smaller share of the run is left out of the text.
const NOTABLE_SHARE: f64 = 0.01;

pub const FORMULA_SYMBOLS: &str = "W: the width. D: the bit depth. C and R: the samples of all planes for each \
                                   luma sample, in an area (1.5 in 4:2:0) and in a row (2).\n\
    T: the height of a picture with tiles. c and r: the columns and rows of 4x4 cells in a chroma plane of a VPDU.\n\
    L: the lines of the reference cache.";

pub fn yes_or_no(flag: bool) -> &'static str {
    if flag { "yes" } else { "no" }
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

pub fn standing(stage: &StageSummary) -> &'static str {
    if stage.calibrated { "calibrated" } else { "estimate" }
}

/// A stage's causes of stalls with their shares of the run, the largest first.
pub fn stalls(stage: &StageSummary, cycles: u64) -> String {
    let mut shares: Vec<_> = stage.stalls.iter().map(|(cause, &lost)| (lost as f64 / cycles as f64, cause)).collect();
    shares.sort_by(|a, b| b.0.total_cmp(&a.0));
    let notable = shares.iter().take_while(|(share, _)| *share >= NOTABLE_SHARE);
    notable.map(|(share, cause)| format!("{cause} {:.0}%", 100.0 * share)).collect::<Vec<_>>().join(", ")
}

pub fn stages(summary: &Summary) -> Table {
    let mut table = Table::new(&["stage", "model", "busy", "load", "stalls"]);
    for stage in &summary.stages {
        let (busy, load) = (percent(stage.utilisation), percent(stage.load));
        table.row(&[&stage.name, &standing(stage), &busy, &load, &stalls(stage, summary.cycles)]);
    }
    table
}

/// The figures of the whole pipeline, each under its name.
pub fn figures(summary: &Summary) -> [(&'static str, String); 5] {
    let Summary { cycles, cycles_per_picture, cycles_per_vpdu, worst_vpdu_cycles, dram_bytes, .. } = summary;
    let share = |bytes: u64| format!("{:.0}%", 100.0 * bytes as f64 / dram_bytes.total() as f64);
    let hits = summary.cache_hit_rate.map(|rate| format!("; {} of cache lookups hit", percent(rate)));
    let dram = format!(
        "{:.0} MB/s at the target: references {}, write-back {}{}",
        summary.dram_bytes_per_second / 1e6,
        share(dram_bytes.references),
        share(dram_bytes.write_back),
        hits.unwrap_or_default()
    );
    let per_vpdu = format!("{cycles_per_vpdu:.0} a VPDU, and {worst_vpdu_cycles} for the worst");
    let Summary { required_mhz, worst_required_mhz, worst_picture, .. } = summary;
    [
        ("cycles", format!("{cycles}: {cycles_per_picture:.0} a picture, {per_vpdu}")),
        ("bottleneck", summary.bottleneck.to_string()),
        ("DRAM", dram),
        (
            "needs",
            format!(
                "{required_mhz:.1} MHz on average, {worst_required_mhz:.1} MHz for the worst picture ({worst_picture})"
            ),
        ),
        ("estimates", estimates(summary)),
    ]
}

fn estimated_stages(summary: &Summary) -> impl Iterator<Item = &StageSummary> {
    summary.stages.iter().filter(|stage| !stage.calibrated)
}

/// What is known from RTL, and how near the estimates come to deciding.
fn estimates(summary: &Summary) -> String {
    let known = match summary.stages.iter().any(|stage| stage.calibrated) {
        true => format!("the calibrated stages alone need {:.1} MHz", summary.calibrated_mhz),
        false => "no stage is calibrated".into(),
    };
    let busiest = estimated_stages(summary).max_by(|a, b| a.load.total_cmp(&b.load));
    let busiest =
        busiest.map(|it| format!("; the busiest estimate is {}, with a load of {}", it.name, percent(it.load)));
    known + &busiest.unwrap_or_default()
}

pub fn verdict(architecture: &Architecture, summary: &Summary) -> String {
    let (target, clock, needed) = (architecture.describe_target(), architecture.clock_mhz(), summary.target_mhz);
    let word = if needed <= clock { "HOLDS" } else { "MISSES" };
    let (estimated, stages) = (estimated_stages(summary).count(), summary.stages.len());
    format!(
        "{word}: {target} needs {needed:.1} MHz, and the clock is {clock} MHz; {:.0}% of that need and {estimated} of \
         {stages} stages are estimates",
        100.0 * summary.estimated_share
    )
}

/// The bits on the chip, and how many of them are estimates.
pub fn on_chip(architecture: &Architecture) -> String {
    let (bits, estimated) = (architecture.on_chip_bits(), architecture.estimated_bits());
    format!("{bits} bits in all cores, of which {:.0}% are estimates", 100.0 * estimated as f64 / bits as f64)
}

pub fn shape(memory: &Memory) -> String {
    let banks = if memory.banks > 1 { format!("{} of ", memory.banks) } else { String::new() };
    format!("{banks}{} x {}", memory.depth, memory.width)
}

pub fn memories(memories: &[Memory]) -> Table {
    let mut table = Table::new(&["memory", "kind", "depth x width", "bits", "peak bits", "formula"]);
    for memory in memories {
        table.row(&[&memory.name, &memory.kind, &shape(memory), &memory.bits, &memory.peak_bits, &memory.formula]);
    }
    table
}

pub fn stream_json(stream: StreamRun<'_>) -> Value {
    let mut document = json!(stream.summary);
    if let (Some(keys), Value::Object(tally)) = (document.as_object_mut(), json!(stream.tally)) {
        keys.extend(tally);
    }
    document["stream"] = stream.name.into();
    document
}

pub fn csv(rows: Vec<Vec<String>>) -> String {
    // A spreadsheet would run such text as a formula.
    let is_formula = |cell: &str| cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<i64>().is_err();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let cells = row.into_iter().map(|cell| if is_formula(&cell) { format!("'{cell}") } else { cell });
        writer.write_record(cells).expect("rows are equally long");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes every write")).into()
}

/// The values of `keys` in each of some JSON objects.
fn objects_csv(keys: &[&str], objects: impl Iterator<Item = Value>) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let rows = objects.map(|object| keys.iter().map(|&key| cell(&object[key])).collect());
    csv([keys.iter().map(ToString::to_string).collect()].into_iter().chain(rows).collect())
}

pub fn pictures_csv(stream: StreamRun<'_>) -> String {
    let keys = "stream picture poc nal_type temporal_id cycles cycles_per_vpdu required_mhz bottleneck dram_bytes";
    let rows = stream.pictures.iter().map(|row| {
        let mut object = json!(row);
        object["stream"] = stream.name.into();
        object
    });
    objects_csv(&keys.split(' ').collect::<Vec<_>>(), rows)
}

pub fn memories_csv(memories: &[Memory]) -> String {
    let keys = ["name", "kind", "block", "banks", "depth", "width", "bits", "peak_bits", "formula"];
    objects_csv(&keys, memories.iter().map(|memory| json!(memory)))
}
