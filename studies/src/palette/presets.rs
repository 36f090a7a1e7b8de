//! The variants that the study always measures.

use super::settings::{
    Components, Copies, Entries, Line, Literals, Merge, Order, PixelCopy, Predictor, Reach, Residual, Scan, Scheme,
    Search, Settings,
};
use crate::Variant;

const RUNS: Settings = Settings::BASE;
const BYPASS: Settings = Settings { contexts: false, search: Search::Exhaustive, ..RUNS };
const PIXELS: Settings = Settings {
    pixel_copy: PixelCopy::Strings,
    copies: Copies::Hybrid,
    min_unit: 32,
    scan: Scan::Sobel,
    merge: Merge::Stored,
    line: Line::Pixels,
    colour_table: 4096,
    colour_delta: true,
    ..RUNS
};
const PICTURE: Settings = Settings { reach: Reach::Picture, ..PIXELS };

/// Most differ from `runs` in one choice.
const PRESETS: &[(&str, Settings)] = &[
    ("runs", RUNS),
    ("literals", Settings { copies: Copies::Off, scan: Scan::Horizontal, ..RUNS }),
    ("rows", Settings { copies: Copies::Rows, ..RUNS }),
    ("strings", Settings { copies: Copies::Strings, ..RUNS }),
    ("strings-vector", Settings { copies: Copies::Strings, vector_form: true, ..RUNS }),
    ("mixed", Settings { copies: Copies::Mixed, ..RUNS }),
    ("hybrid", Settings { copies: Copies::Hybrid, ..RUNS }),
    ("runs-bypass", BYPASS),
    ("strings-bypass", Settings { copies: Copies::Strings, ..BYPASS }),
    ("horizontal", Settings { scan: Scan::Horizontal, ..RUNS }),
    ("vertical", Settings { scan: Scan::Vertical, ..RUNS }),
    ("sobel", Settings { scan: Scan::Sobel, ..RUNS }),
    ("planar", Settings { components: Components::Planar, ..RUNS }),
    ("planar-shared", Settings { components: Components::Shared, ..RUNS }),
    ("packed-or-planar", Settings { components: Components::Either, ..RUNS }),
    ("31-colours", Settings { max_colours: 31, ..RUNS }),
    ("31-fixed-residual", Settings { max_colours: 31, residual: Residual::Fixed, ..RUNS }),
    ("entries-raw", Settings { entries: Entries::Raw, ..RUNS }),
    ("entries-frequency", Settings { entries: Entries::Raw, order: Order::Frequency, ..RUNS }),
    ("entries-dpcm", Settings { entries: Entries::Dpcm, ..RUNS }),
    ("predictor-inherited", Settings { predictor: Predictor::Inherited, ..RUNS }),
    ("predictor-above", Settings { predictor: Predictor::Above, ..RUNS }),
    ("predictor-table", Settings { predictor: Predictor::Table, ..RUNS }),
    ("merge-derived", Settings { merge: Merge::Derived, ..RUNS }),
    ("merge-stored", Settings { merge: Merge::Stored, ..RUNS }),
    ("line-indices", Settings { line: Line::Indices, ..RUNS }),
    ("line-pixels", Settings { line: Line::Pixels, ..RUNS }),
    ("background", Settings { literals: Literals::Background, ..RUNS }),
    ("delta", Settings { literals: Literals::Delta, ..RUNS }),
    ("delta-table", Settings { literals: Literals::DeltaTable, ..RUNS }),
    ("delta-adaptive", Settings { literals: Literals::DeltaAdaptive, ..RUNS }),
    ("pixel-block", Settings { pixel_copy: PixelCopy::Block, ..RUNS }),
    ("pixel-unit", Settings { reach: Reach::Unit, ..PIXELS }),
    ("pixel-left", PIXELS),
    ("pixel-row", Settings { reach: Reach::Row, ..PIXELS }),
    (Scheme::SMALLEST, PICTURE),
    ("lossy-8", Settings { grouping_bits: 3, residual_step: 8, ..RUNS }),
    ("lossy-32", Settings { grouping_bits: 5, residual_step: 32, ..RUNS }),
];

impl Scheme {
    /// The name of the lossless preset that makes the smallest files of screenshots.
    pub const SMALLEST: &str = "pixel-picture";
}

impl Default for Scheme {
    /// The settings of `runs`, with no name.
    fn default() -> Self {
        Self::new("", RUNS)
    }
}

impl Variant for Scheme {
    fn presets() -> Vec<Self> {
        PRESETS.iter().map(|&(name, settings)| Self::new(name, settings)).collect()
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        self.settings().check().map(drop).map_err(Into::into)
    }
}
