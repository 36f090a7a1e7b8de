//! The encoder's decisions, by rate and distortion. It tries a plan by coding it, and then undoes that.

use super::neighbours::{Legacy, Side};
use super::part::{Part, transpose};
use super::unit::{LayerCoder, MapPlan, Plan};
use crate::palette::bins::{BIT, Mark};
use crate::palette::colour::{Colour, Palette, Symbol, bitlen, nearest_entries, unpack};
use crate::palette::image::Layer;
use crate::palette::settings::{Components, Copies, Line, PixelCopy, Scan, Settings};
use crate::palette::strings::{Area, Chains, Matcher, Outside, Shape, Token, Window};

/// No split can beat a unit that costs this little.
const TOO_CHEAP_TO_SPLIT: u64 = 32 * BIT;
/// A guess at what a literal of the pixel domain costs.
const COLOUR_BITS: u32 = 9;
const SOUND_PLAN: &str = "the encoder plans only what can be decoded";

/// Plans the CTUs of one layer.
pub struct Planner<'a> {
    source: &'a Layer,
    settings: Settings,
    tiles: Chains,
}

/// The state of a coder that trials go back to. Pixels and legacies need none: the next trial overwrites them.
#[derive(Clone, Copy)]
struct Checkpoint {
    bins: Mark,
    colours: usize,
}

impl Checkpoint {
    fn of(coder: &LayerCoder<'_, '_>) -> Self {
        Self { bins: coder.bins.mark(), colours: coder.colour_table.size() }
    }

    fn restore(self, coder: &mut LayerCoder<'_, '_>) {
        coder.bins.undo(self.bins);
        coder.colour_table.truncate(self.colours);
    }
}

impl<'a> Planner<'a> {
    pub fn new(source: &'a Layer, settings: Settings) -> Self {
        let copies_rectangles = match settings.pixel_copy {
            PixelCopy::Off => false,
            PixelCopy::Block => true,
            PixelCopy::Strings => settings.copies == Copies::Hybrid,
        };
        let tiles = if copies_rectangles { Chains::of_tiles(&source.pixels, source.width) } else { Chains::default() };
        Self { source, settings, tiles }
    }

    pub fn plan_ctu(&self, coder: &mut LayerCoder<'_, '_>, area: Area) -> Plan {
        coder.bins.set_on_trial(true);
        let start = Checkpoint::of(coder);
        let (plan, _) = self.plan_tree(coder, area);
        start.restore(coder);
        coder.bins.set_on_trial(false);
        plan
    }

    /// Returns the best plan and its cost, and leaves `coder` as that plan does.
    fn plan_tree(&self, coder: &mut LayerCoder<'_, '_>, area: Area) -> (Plan, u64) {
        let start = Checkpoint::of(coder);
        let whole = (area.size <= self.settings.max_unit.into()).then(|| self.plan_unit(coder, area));
        let limit = whole.as_ref().map_or(u64::MAX, |&(_, cost)| cost);
        if area.size > self.settings.min_unit.into() && limit > TOO_CHEAP_TO_SPLIT {
            coder.code_split(area, true);
            let (mut plans, mut cost) = (Vec::new(), coder.bins.cost_since(start.bins));
            for quarter in coder.quarters(area) {
                if cost < limit {
                    let (plan, its_cost) = self.plan_tree(coder, quarter);
                    plans.push(plan);
                    cost += its_cost;
                }
            }
            if cost < limit {
                return (Plan::Split(plans), cost);
            }
            start.restore(coder);
        }
        let (plan, cost) = whole.expect("a square that is too large for a unit is split");
        coder.code_tree(area, &plan).expect(SOUND_PLAN);
        (plan, cost)
    }

    /// The cost of what `code` does to `part` of `area`.
    fn trial(
        &self,
        coder: &mut LayerCoder<'_, '_>,
        area: Area,
        part: Part,
        code: impl FnOnce(&mut LayerCoder<'_, '_>),
    ) -> u64 {
        let start = Checkpoint::of(coder);
        code(coder);
        let rate = coder.bins.cost_since(start.bins);
        start.restore(coder);
        if self.settings.is_lossless() {
            return rate;
        }
        // At high rates, a bit buys a squared error of 2 ln 2 / 12 times the step squared.
        let error_per_bit = 0.115 * f64::from(self.settings.step(self.source.depth.bits)).powi(2);
        let error = squared_error(&part.read(self.source, area), &part.read(&coder.layer, area));
        rate + (error as f64 / error_per_bit * BIT as f64) as u64
    }

    fn plan_unit(&self, coder: &mut LayerCoder<'_, '_>, area: Area) -> (Plan, u64) {
        let mut plans = Vec::new();
        for &is_packed in Part::packings(self.settings.components, self.source.depth) {
            let mut maps: Vec<MapPlan> = Vec::new();
            for &part in Part::all(is_packed, self.source.depth) {
                let lender = maps.first().filter(|_| self.settings.components == Components::Shared);
                maps.push(self.plan_map(coder, area, part, lender.map(|map| map.palette.clone())));
            }
            plans.push(Plan::Maps(maps));
        }
        plans.extend(self.plan_pixels(coder, area).map(Plan::Pixels));
        let priced = plans.into_iter().map(|plan| {
            let cost = self.trial(coder, area, Part::Packed, |coder| coder.code_tree(area, &plan).expect(SOUND_PLAN));
            (plan, cost)
        });
        priced.min_by_key(|&(_, cost)| cost).expect("a unit is packed or planar")
    }

    fn plan_map(&self, coder: &mut LayerCoder<'_, '_>, area: Area, part: Part, borrowed: Option<Palette>) -> MapPlan {
        let pixels = part.read(self.source, area);
        let derive = || self.settings.derivation(self.source.depth.bits).palette(&pixels);
        let own = borrowed.clone().unwrap_or_else(derive);
        let scans: &[bool] = match self.settings.scan {
            Scan::Horizontal => &[false],
            Scan::Vertical => &[true],
            Scan::Best if own.len() == 1 => &[false],
            Scan::Best => &[false, true],
            Scan::Sobel => &[has_upright_edges(&pixels, area.width)],
        };
        let indices = nearest_entries(&own, &pixels);
        let mut plans: Vec<_> =
            scans.iter().map(|&scan| self.scan_map(coder, area, part, &own, &indices, scan)).collect();

        let misses = |palette: &[Colour], indices: &[Symbol]| {
            pixels.iter().zip(indices).filter(|&(&pixel, &index)| palette[index as usize] != pixel).count()
        };
        for side in Side::ALL.into_iter().filter(|_| borrowed.is_none()) {
            let Some(palette) = coder.merged_palette(area, part, side) else { continue };
            let merged = nearest_entries(&palette, &pixels);
            // Without loss, a palette that misses many more pixels costs more in residual than it saves.
            if !self.settings.is_lossless() || misses(&palette, &merged) <= misses(&own, &indices) + pixels.len() / 8 {
                let plan =
                    |&scan| MapPlan { merge: Some(side), ..self.scan_map(coder, area, part, &palette, &merged, scan) };
                plans.extend(scans.iter().map(plan));
            }
        }
        if plans.len() > 1 {
            plans.sort_by_cached_key(|plan| {
                self.trial(coder, area, part, |coder| {
                    coder.code_map(area, part, borrowed.clone(), plan, &mut Legacy::default()).expect(SOUND_PLAN);
                })
            });
        }
        plans.swap_remove(0)
    }

    fn scan_map(
        &self,
        coder: &LayerCoder<'_, '_>,
        area: Area,
        part: Part,
        palette: &Palette,
        indices: &[Symbol],
        is_vertical: bool,
    ) -> MapPlan {
        let mut plan = MapPlan { merge: None, palette: palette.clone(), is_vertical, tokens: Vec::new() };
        if self.settings.single_colour && palette.len() == 1 {
            return plan;
        }
        let line = coder.line(area, part, is_vertical);
        let mut symbols = if line.is_empty() { Vec::new() } else { nearest_entries(palette, &line) };
        if self.settings.line == Line::Pixels && self.settings.is_lossless() {
            // A copy would give the line's own pixel, so one that is not in the palette matches nothing.
            let strangers = symbols.iter_mut().zip(&line).filter(|(index, pixel)| palette[**index as usize] != **pixel);
            strangers.for_each(|(index, _)| *index = Symbol::MAX);
        }
        let (width, height) = if is_vertical { (area.height, area.width) } else { (area.width, area.height) };
        symbols.extend(if is_vertical { transpose(indices, area.width) } else { indices.to_vec() });
        let shape = Shape { width, height, offset: line.len() };
        plan.tokens = Matcher::new(self.settings, shape, &symbols, bitlen(palette.len() - 1), None).tokens();
        plan
    }

    /// Matches are sought in the source. Where the reconstruction differs from it, the residual makes up for that.
    fn plan_pixels(&self, coder: &LayerCoder<'_, '_>, area: Area) -> Option<Vec<Token>> {
        if self.settings.pixel_copy == PixelCopy::Off {
            return None;
        }
        let has_line = !coder.line(area, Part::Packed, false).is_empty();
        let mut symbols = if has_line { Part::Packed.read_line(self.source, area, false) } else { Vec::new() };
        let shape = Shape { width: area.width, height: area.height, offset: symbols.len() };
        symbols.extend(Part::Packed.read(self.source, area));
        let outside = Outside { window: Window::new(self.source, area, self.settings.reach), tiles: &self.tiles };
        let matcher = Matcher::new(self.settings, shape, &symbols, COLOUR_BITS, Some(outside));
        if self.settings.pixel_copy == PixelCopy::Strings {
            return Some(matcher.tokens());
        }
        Some(vec![Token::Rectangle { vector: matcher.whole_copy()?, width: area.width, height: area.height }])
    }
}

pub fn squared_error(these: &[Colour], those: &[Colour]) -> u64 {
    let pairs = these.iter().zip(those).flat_map(|(&this, &that)| unpack(this).into_iter().zip(unpack(that)));
    pairs.map(|(this, that)| u64::from(this.abs_diff(that)).pow(2)).sum()
}

/// Whether the Sobel operator finds more change across than down in the first component.
fn has_upright_edges(pixels: &[Colour], width: usize) -> bool {
    let samples: Vec<i64> = pixels.iter().map(|&pixel| unpack(pixel)[0].into()).collect();
    let gradient = |at: usize, along: usize, aside: usize| {
        let side = |at: usize| samples[at - aside] + 2 * samples[at] + samples[at + aside];
        (side(at + along) - side(at - along)).abs()
    };
    let inner = (1..pixels.len() / width - 1).flat_map(|y| (1..width - 1).map(move |x| y * width + x));
    inner.map(|at| gradient(at, 1, width) - gradient(at, width, 1)).sum::<i64>() > 0
}
