//! The report of `sim` and `size` as one page, which needs no other file and runs no script.

mod charts;
mod picture;
mod thumbnail;

use hw266_sim::{Architecture, Memory, Summary};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::charts::colour;
pub use self::thumbnail::Thumbnail;
use super::streams::{Measured, StreamRun};
use super::sweep::Sweep;
use super::tables::{self, FORMULA_SYMBOLS, percent};

pub fn page(
    label: &str,
    architecture: &Architecture,
    measured: &Measured,
    sweep: &Sweep<'_>,
    memories: &[Memory],
) -> String {
    let (hardest, runs) = (measured.hardest(), measured.streams());
    let (summary, several) = (hardest.summary, runs.len() > 1);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "hw266: " (hardest.name) " in " (label) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (hardest.name) " in " (label) }
                @if several { p.hint { "It is the hardest of " (runs.len()) " streams." } }
                p.verdict.holds[summary.meets_target] { (tables::verdict(architecture, summary)) }
                @for stream in runs.iter().filter(|it| it.tally.damaged + it.tally.hashes_failed > 0) {
                    p.verdict { (stream.name) " fails its own checks: " (stream.tally.checks()) }
                }
                dl { @for (name, value) in tables::figures(summary) { dt { (name) } dd { (value) } } }
                h2 { "Stages" }
                (stages(summary))
                h2 { "Pictures" }
                p.hint { "A bar has the colour of the stage that the picture kept longest. Point at a bar or a cell for its figures." }
                (charts::pictures(architecture, hardest))
                @if several { (streams(&runs)) }
                h2 { "The slowest pictures, and the slowest of each temporal layer" }
                @for (index, (detail, thumbnail)) in measured.details().enumerate() {
                    details open[index == 0] {
                        summary { @if several { (runs[detail.stream].name) ", " } (charts::describe(&detail.summary)) }
                        (picture::details(architecture, detail, thumbnail))
                    }
                }
                @if !sweep.points.is_empty() { (sweep_section(architecture, sweep)) }
                h2 { "Memories" }
                p { "For " (architecture.describe_limits()) ", the chip has " (tables::on_chip(architecture)) "." }
                (memory_table(memories))
                p.hint { (FORMULA_SYMBOLS) }
                details { summary { "The architecture file" } pre { (architecture.to_toml()) } }
            }
        }
    };
    page.into_string() + "\n"
}

/// A square of a colour, for a legend.
fn key(colour: &str) -> Markup {
    html! { i.key style={ "background:" (colour) } {} }
}

/// Parts of a bar, each with its share and its opacity.
fn bar(colour: &str, parts: &[(f64, f64)]) -> Markup {
    html! { div.bar { @for (share, opacity) in parts {
        div style={ "width:" (percent(share.min(1.0))) ";opacity:" (opacity) ";background:" (colour) } {}
    } } }
}

fn stages(summary: &Summary) -> Markup {
    html! { div.scroll { table {
        tr { th { "stage" } th { "model" } th { "busy, own stalls, waiting" } th.number { "busy" } th.number { "load" } th { "stalls" } }
        @for stage in &summary.stages { tr {
            td { (key(colour(stage.name))) (stage.name) }
            td { (tables::standing(stage)) }
            td { (bar(colour(stage.name), &[(stage.utilisation, 1.0), (stage.load - stage.utilisation, 0.45)])) }
            td.number { (percent(stage.utilisation)) }
            td.number { (percent(stage.load)) }
            td { (tables::stalls(stage, summary.cycles)) }
        } }
    } } }
}

fn streams(runs: &[StreamRun<'_>]) -> Markup {
    html! { details {
        summary { "Every stream" }
        div.scroll { table {
            tr { th { "stream" } th.number { "pictures" } th.number { "MHz on average" } th.number { "MHz at worst" } th { "bottleneck" } }
            @for stream in runs { tr {
                td { (stream.name) }
                td.number { (stream.tally.pictures) }
                @for mhz in [stream.summary.required_mhz, stream.summary.worst_required_mhz] { td.number { (format!("{mhz:.1}")) } }
                td { (stream.summary.bottleneck) }
            } }
        } }
    } }
}

fn sweep_section(architecture: &Architecture, sweep: &Sweep<'_>) -> Markup {
    let rows = sweep.rows();
    html! {
        h2 { "Sweep" }
        @match sweep.caveat() {
            Some(caveat) => p { (caveat) },
            None => p.hint { "The blue points are the Pareto front: no other point is both as small and as fast." },
        }
        (charts::sweep(architecture, &sweep.points))
        div.scroll { table {
            tr { @for cell in &rows[0] { th.number { (cell) } } }
            @for row in &rows[1..] { tr { @for cell in row { td.number { (cell) } } } }
        } }
    }
}

fn memory_table(memories: &[Memory]) -> Markup {
    html! { div.scroll { table {
        tr { th { "memory" } th { "kind" } th.number { "depth x width" } th.number { "bits" } th.number { "peak bits" } th {} th { "formula" } }
        @for memory in memories { tr {
            td { (memory.name) }
            td { (memory.kind) }
            td.number { (tables::shape(memory)) }
            td.number { (memory.bits) }
            td.number { (memory.peak_bits) }
            @let share = memory.peak_bits as f64 / memory.bits as f64;
            td { (bar(if share > 1.0 { "var(--bad)" } else { "#2563eb" }, &[(share, 0.7)])) }
            td { (memory.formula) }
        } }
    } } }
}
