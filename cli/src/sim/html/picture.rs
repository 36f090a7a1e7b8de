//! One picture in detail: its timeline, its heat map and the occupancy of the buffers.

use std::collections::BTreeMap;
use std::fmt::Write;

use hw266_sim::{Architecture, PictureDetail, Stage, VpduTiming};
use maud::{Markup, html};
use strum::VariantArray;

use super::Thumbnail;
use super::charts::{Frame, colour, short, ticks};
use super::key;

/// The timeline shows this many VPDUs at most, around the slowest.
const MAX_IN_TIMELINE: usize = 256;
/// The heat map has this many cells at most. Beyond that, a cell is the slowest of several.
const MAX_CELLS: i32 = 2200;
const ROW_HEIGHT: usize = 18;
/// In the order of [`VpduTiming::occupancy`]: the key of each buffer's size, and the stage that fills it.
const BUFFERS: [(&str, Stage); 4] = [
    ("buffers.commands", Stage::Entropy),
    ("buffers.coefficients", Stage::Residual),
    ("buffers.prediction_vpdus", Stage::Inter),
    ("buffers.sample_vpdus", Stage::Deblocking),
];

pub fn details(architecture: &Architecture, detail: &PictureDetail, thumbnail: &Thumbnail) -> Markup {
    html! {
        (timeline(&detail.timing.vpdus))
        div.pair {
            div { (heat_map(detail, thumbnail)) }
            div { (occupancy(architecture, &detail.timing.vpdus)) }
        }
    }
}

fn timeline(all: &[VpduTiming]) -> Markup {
    let slowest = all.iter().enumerate().max_by_key(|(_, vpdu)| vpdu.cycles).map_or(0, |(index, _)| index);
    let first = slowest.saturating_sub(16).min(all.len().saturating_sub(MAX_IN_TIMELINE));
    let vpdus = &all[first..all.len().min(first + MAX_IN_TIMELINE)];
    let (reconstructing, end) = (vpdus[0].span(Stage::Recon).start, vpdus[vpdus.len() - 1].span(Stage::WriteBack).end);
    // Parsing can be pictures ahead, and would leave most of the chart empty.
    let lead = 3 * (end - reconstructing) / vpdus.len() as u64;
    let start = vpdus[0].span(Stage::Entropy).start.max(reconstructing.saturating_sub(lead));
    let (width, height) = ((16 * vpdus.len()).max(1000) as f64, ROW_HEIGHT * Stage::VARIANTS.len());
    let scale = width / (end - start) as f64;
    // Neighbours differ in shade, and a VPDU has the same shade in every stage.
    let bars = |stage: Stage, shade: usize| {
        let spans = vpdus
            .iter()
            .skip(shade)
            .step_by(3)
            .map(|vpdu| vpdu.span(stage))
            .filter(|span| span.end > span.start.max(start));
        spans.fold(String::new(), |mut path, span| {
            let (x, length) =
                (span.start.saturating_sub(start) as f64 * scale, (span.end - span.start.max(start)) as f64 * scale);
            let _ = write!(path, "M{} {}h{}", short(x), ROW_HEIGHT * stage as usize + 9, short(length.max(0.4)));
            path
        })
    };
    html! {
        h3 { "Timeline" }
        p.hint { "VPDUs " (first) " to " (first + vpdus.len() - 1) " of " (all.len()) ", by cycle. A VPDU has the same shade in every stage. Work that was done long before is left out." }
        div.timeline {
            svg width="80" height=(height) {
                @for (row, stage) in Stage::VARIANTS.iter().enumerate() { text y=(ROW_HEIGHT * row + 13) { (stage) } }
            }
            div.scroll { svg width=(width + 20.0) height=(height + 20) role="img" aria-label="pipeline timeline" {
                @for (cycle, label) in ticks(&(0.0..(end - start) as f64), width / 120.0) {
                    @let x = short(cycle * scale);
                    line.grid x1=(x) x2=(x) y2=(height + 16) {}
                    text x=(x + 3.0) y=(height + 14) { (label) }
                }
                @for &stage in Stage::VARIANTS {
                    @for (shade, opacity) in [1.0, 0.7, 0.45].into_iter().enumerate() {
                        path d=(bars(stage, shade)) stroke=(colour(stage)) stroke-width="14" opacity=(opacity) {}
                    }
                }
            } }
        }
    }
}

fn heat(share: f64) -> String {
    format!("hsl({:.0} 90% 50%/{:.2})", 230.0 * (1.0 - share), 0.25 + 0.4 * share)
}

fn heat_map(detail: &PictureDetail, thumbnail: &Thumbnail) -> Markup {
    let format = thumbnail.format;
    let mut vpdus = BTreeMap::new();
    for vpdu in &detail.timing.vpdus {
        let (cycles, slowest) = vpdus.entry((vpdu.area.x / 64, vpdu.area.y / 64)).or_insert((0, (0, vpdu.slowest)));
        (*cycles, *slowest) = (*cycles + vpdu.cycles, (vpdu.cycles, vpdu.slowest).max(*slowest));
    }
    let joined = (1..).find(|joined| vpdus.len() as i32 <= MAX_CELLS * joined * joined).unwrap_or(1);
    let mut cells = BTreeMap::new();
    for ((x, y), (cycles, (_, stage))) in vpdus {
        let cell = cells.entry((x / joined * joined * 64, y / joined * joined * 64)).or_insert((cycles, stage));
        *cell = (cycles, stage).max(*cell);
    }
    let all_cycles = || cells.values().map(|&(cycles, _)| cycles);
    let (least, most, side) = (all_cycles().min().unwrap_or(0), all_cycles().max().unwrap_or(0), 64 * joined);
    let share = |cycles: u64| (cycles - least) as f64 / (most - least).max(1) as f64;
    html! {
        h3 { "Cycles for each VPDU" }
        p.hint.legend {
            span { "In its slowest stage:" }
            @for cycles in [0, 1, 2, 3].map(|third| least + (most - least) * third / 3) { span { (key(&heat(share(cycles)))) (cycles) } }
        }
        svg.heat viewBox={ "0 0 " (format.width) " " (format.height) } preserveAspectRatio="xMinYMin" role="img" aria-label="heat map" {
            @let area = thumbnail.area;
            image x=(area.x) y=(area.y) width=(area.w) height=(area.h) preserveAspectRatio="none" href=(thumbnail.data_url()) {}
            @for (&(x, y), &(cycles, stage)) in &cells {
                rect x=(x) y=(y) width=(side.min(format.width - x)) height=(side.min(format.height - y)) fill=(heat(share(cycles))) {
                    title { "(" (x) ", " (y) "): " (cycles) " cycles in " (stage) }
                }
            }
        }
    }
}

fn occupancy(architecture: &Architecture, vpdus: &[VpduTiming]) -> Markup {
    let frame = Frame { size: [460.0, 250.0], across: 0.0..vpdus.len() as f64, up: 0.0..104.0 };
    let capacity = |key| architecture.get(key).and_then(|size| size.parse().ok()).unwrap_or(1.0);
    let together = vpdus.len().div_ceil(frame.size[0] as usize);
    let line = |buffer: usize, capacity: f64| {
        let step = |(index, run): (usize, &[VpduTiming])| {
            let held = run.iter().map(|vpdu| vpdu.occupancy[buffer]).max().unwrap_or(0);
            let y = frame.y(100.0 * (f64::from(held) / capacity).min(1.0));
            let from = if index == 0 { format!("M{} ", frame.x(0.0)) } else { "V".into() };
            format!("{from}{y}H{}", frame.x((index * together + run.len()) as f64))
        };
        vpdus.chunks(together).enumerate().map(step).collect::<String>()
    };
    let lines = html! {
        @for (buffer, (name, stage)) in BUFFERS.into_iter().enumerate() {
            path d=(line(buffer, capacity(name))) fill="none" stroke=(colour(stage)) stroke-width="1.5" opacity="0.85" {}
        }
    };
    html! {
        h3 { "Buffer occupancy" }
        p.hint.legend { @for (name, stage) in BUFFERS { span { (key(colour(stage))) (name.trim_start_matches("buffers.")) } " " } }
        (frame.draw(["VPDU in decoding order", "% full once the VPDU is in"], &lines))
    }
}
