//! The storage that a variant's decoder needs.

use super::colour::{MAX_COLOURS, bitlen};
use super::image::Layer;
use super::settings::{CTU, Copies, Entries, Line, Literals, Merge, PixelCopy, Predictor, Reach, Scan, Settings};

/// A delta and its count.
const ADAPTIVE_DELTA_BITS: usize = 8 + 13;
const HISTOGRAM_COUNT_BITS: usize = 13;

/// Bits for one layer, without the contexts of the arithmetic decoder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// What the current unit needs, whatever the picture's size.
    pub unit: usize,
    /// What is kept of earlier units.
    pub history: usize,
}

impl Memory {
    pub fn of(settings: Settings, layer: &Layer) -> Self {
        let (side, least) = (usize::from(settings.max_unit), usize::from(settings.min_unit));
        let (colours, area) = (usize::from(settings.max_colours), side * side);
        let (colour, index) = (layer.depth.components * layer.depth.bits as usize, bitlen(colours - 1) as usize);
        let when = |holds: bool, bits: usize| if holds { bits } else { 0 };

        let stored_positions = match settings.copies {
            _ if settings.scan != Scan::Horizontal => area,
            Copies::Off => 0,
            Copies::Rows | Copies::Runs => side,
            Copies::Strings | Copies::Mixed | Copies::Hybrid => area,
        };
        let deltas = match settings.literals {
            Literals::DeltaTable => 255 * 8,
            Literals::DeltaAdaptive => 256 * ADAPTIVE_DELTA_BITS,
            _ => 0,
        };
        let predictor = Some(settings.predictor).filter(|_| settings.entries == Entries::Predicted);
        let unit = colours * colour
            + predictor.map_or(0, |it| if it == Predictor::Table { MAX_COLOURS } else { colours }) * colour
            + stored_positions * index
            + when(settings.copies == Copies::Hybrid, area)
            + deltas
            + when(settings.merge == Merge::Derived, area * (colour + HISTOGRAM_COUNT_BITS))
            + when(settings.pixel_copy == PixelCopy::Strings, (area + usize::from(settings.colour_table)) * colour);

        // The smallest units along the picture's width and a CTU's height can each be a neighbour.
        let neighbours = layer.width.div_ceil(least) + CTU / least;
        let keeps_palettes =
            settings.merge == Merge::Stored || matches!(predictor, Some(Predictor::Neighbour | Predictor::Above));
        let palettes = when(keeps_palettes, colours.min(least * least))
            + when(matches!(predictor, Some(Predictor::Inherited | Predictor::Above)), colours);
        let reach = match settings.reach {
            _ if settings.pixel_copy == PixelCopy::Off => 0,
            Reach::Unit => 0,
            Reach::Left => 2 * CTU * CTU,
            Reach::Row => layer.width * CTU,
            Reach::Picture => layer.width * layer.height,
        };
        let lines = if settings.merge == Merge::Derived { side } else { usize::from(settings.line != Line::Off) };
        let pixels = (reach + lines * (layer.width + CTU)).min(layer.width * layer.height);
        Self { unit, history: neighbours * (palettes * colour + deltas) + pixels * colour }
    }
}
