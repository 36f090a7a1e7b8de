//! The charts over a whole run, and the axes that all charts share.

use std::ops::Range;

use hw266_sim::{Architecture, PictureSummary, Stage};
use maud::{Markup, html};

use crate::sim::streams::StreamRun;
use crate::sim::sweep::Point;

const STAGE_COLOURS: [&str; 10] =
    ["#e69f00", "#b8a400", "#56b4e9", "#0072b2", "#cc79a7", "#d55e00", "#009e73", "#66c2a5", "#7b61c9", "#8a8a8a"];
/// With more pictures, a bar is the slowest of several.
const MAX_BARS: usize = 1000;
const MAX_LABELS: usize = 12;
const MARGIN_LEFT: f64 = 56.0;
const MARGIN_TOP: f64 = 22.0;

pub fn colour(stage: Stage) -> &'static str {
    STAGE_COLOURS[stage as usize % STAGE_COLOURS.len()]
}

/// A coordinate, with no more digits than can be seen.
pub fn short(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// Round values within `range`, about `count` of them, with their labels.
pub fn ticks(range: &Range<f64>, count: f64) -> Vec<(f64, String)> {
    let rough = (range.end - range.start) / count;
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough).unwrap_or(10.0) * decade;
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64).map(|at| at as f64 * step);
    values.map(|value| (value, format!("{value:.decimals$}"))).collect()
}

/// The plotting area of a chart, and the values along its sides.
pub struct Frame {
    pub size: [f64; 2],
    pub across: Range<f64>,
    pub up: Range<f64>,
}

impl Frame {
    pub fn x(&self, value: f64) -> f64 {
        short(MARGIN_LEFT + (value - self.across.start) / (self.across.end - self.across.start) * self.size[0])
    }

    pub fn y(&self, value: f64) -> f64 {
        short(MARGIN_TOP + (self.up.end - value) / (self.up.end - self.up.start) * self.size[1])
    }

    /// `units` name the two axes.
    pub fn draw(&self, units: [&str; 2], content: &Markup) -> Markup {
        let (left, right, bottom) = (MARGIN_LEFT, MARGIN_LEFT + self.size[0], MARGIN_TOP + self.size[1]);
        let count = (self.size[0] / 100.0).min(self.across.end - self.across.start).max(self.size[0] / 400.0);
        html! {
            svg.chart viewBox={ "0 0 " (right + 24.0) " " (bottom + 36.0) } role="img" aria-label={ (units[1]) " by " (units[0]) } {
                @for (value, label) in ticks(&self.up, 5.0) {
                    line.grid x1=(left) x2=(right) y1=(self.y(value)) y2=(self.y(value)) {}
                    text x=(left - 6.0) y=(self.y(value) + 4.0) text-anchor="end" { (label) }
                }
                @for (value, label) in ticks(&self.across, count) {
                    text x=(self.x(value)) y=(bottom + 16.0) text-anchor="middle" { (label) }
                }
                text x=(left) y="12" { (units[1]) }
                text x=(right) y=(bottom + 32.0) text-anchor="end" { (units[0]) }
                (content)
            }
        }
    }

    fn clock(&self, mhz: f64) -> Markup {
        let (y, right) = (self.y(mhz), self.x(self.across.end));
        html! {
            @if self.up.contains(&mhz) {
                line.clock x1=(MARGIN_LEFT) x2=(right) y1=(y) y2=(y) {}
                text x=(right) y=(y - 5.0) text-anchor="end" { "clock: " (mhz) " MHz" }
            }
        }
    }
}

pub fn describe(row: &PictureSummary) -> String {
    let PictureSummary { picture, poc, nal_type, cycles, required_mhz, bottleneck, .. } = row;
    format!("picture {picture}, POC {poc}, {nal_type}: {cycles} cycles, {required_mhz:.1} MHz, held by {bottleneck}")
}

/// The clock that each picture needs, in the colour of its bottleneck.
pub fn pictures(architecture: &Architecture, stream: StreamRun<'_>) -> Markup {
    let (clock, count) = (architecture.clock_mhz(), stream.pictures.len());
    let top = 1.12 * stream.summary.worst_required_mhz.max(clock);
    let frame = Frame { size: [1040.0, 130.0], across: -0.5..count as f64 - 0.5, up: 0.0..top };
    let together = count.div_ceil(MAX_BARS);
    let share = if count <= 200 { 0.85 } else { 1.0 };
    let bars = html! {
        @for (index, rows) in stream.pictures.chunks(together).enumerate() {
            @if let Some(row) = rows.iter().max_by(|a, b| a.required_mhz.total_cmp(&b.required_mhz)) {
                @let (x, y) = (frame.x((index * together) as f64 - share / 2.0), frame.y(row.required_mhz));
                @let width = short(share * frame.size[0] * rows.len() as f64 / count as f64);
                rect x=(x) y=(y) width=(width) height=(short(frame.y(0.0) - y)) fill=(colour(row.bottleneck)) {
                    title { (describe(row)) }
                }
            }
        }
        (frame.clock(clock))
    };
    frame.draw(["picture in decoding order", "MHz needed"], &bars)
}

/// The values with a margin around them.
fn around(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
    let margin = (0.1 * (most - least)).max(0.002 * most);
    (least - margin).max(0.0)..most + margin
}

/// Memory against the clock that is needed, with the Pareto front if there is one.
pub fn sweep(architecture: &Architecture, points: &[Point<'_>]) -> Markup {
    let place = |point: &Point<'_>| (point.trial.bits as f64 / 1e3, point.trial.required_mhz);
    let (across, up) = (around(points.iter().map(|it| place(it).0)), around(points.iter().map(|it| place(it).1)));
    let frame = Frame { size: [1040.0, 260.0], across, up };
    let mut front: Vec<_> = points.iter().filter(|point| point.is_on_front == Some(true)).map(place).collect();
    front.sort_by(|a, b| a.0.total_cmp(&b.0));
    let line: Vec<_> = front.iter().map(|&(kbit, mhz)| format!("{},{}", frame.x(kbit), frame.y(mhz))).collect();
    let dots = html! {
        (frame.clock(architecture.clock_mhz()))
        @if !front.is_empty() { polyline.front points=(line.join(" ")) {} }
        @for point in points {
            @let is_best = point.is_on_front == Some(true);
            @let (kbit, mhz) = place(point);
            circle cx=(frame.x(kbit)) cy=(frame.y(mhz)) r="5" fill=(if is_best { "#2563eb" } else { "#999" }) {
                title { (point.label()) ": " (point.trial.bits) " bits, " (format!("{mhz:.1}")) " MHz" }
            }
            @if is_best && front.len() <= MAX_LABELS || front.is_empty() && points.len() <= MAX_LABELS {
                text x=(frame.x(kbit) + 7.0) y=(frame.y(mhz) - 7.0) { (point.values()) }
            }
        }
    };
    frame.draw(["kbit on the chip", "MHz needed"], &dots)
}
