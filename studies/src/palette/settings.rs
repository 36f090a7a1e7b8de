//! The choices that make a variant. Their order and their numbers are part of the file format.

use serde::{Deserialize, Serialize};

use super::colour::{Derivation, MAX_COLOURS};

/// The side of a coding tree unit, which is the largest coding unit.
pub const CTU: usize = 64;
pub const MIN_UNIT: usize = 8;
const MAX_COLOUR_TABLE: u16 = 4096;

/// A setting as a palette file holds it.
pub trait Stored: Sized {
    fn store(self) -> u16;
    fn load(number: u16) -> Option<Self>;
}

impl Stored for u16 {
    fn store(self) -> u16 {
        self
    }

    fn load(number: u16) -> Option<Self> {
        Some(number)
    }
}

impl Stored for bool {
    fn store(self) -> u16 {
        self.into()
    }

    fn load(number: u16) -> Option<Self> {
        (number < 2).then_some(number == 1)
    }
}

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($value:ident),* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($value),* }

        impl Stored for $name {
            fn store(self) -> u16 {
                self as u16
            }

            fn load(number: u16) -> Option<Self> {
                [$(Self::$value),*].get(usize::from(number)).copied()
            }
        }
    )*};
}

choices! {
    /// Whether components share a map. With `Shared`, each has a map into the palette of the first.
    Components { Packed, Planar, Shared, Either }
    /// The order of a palette's entries.
    Order { Ascending, Frequency }
    /// Taking a neighbour's whole palette: derived from its pixels (method A), or as it was stored (method B).
    Merge { Off, Derived, Stored }
    /// How the entries of a palette are sent.
    Entries { Raw, Dpcm, Predicted }
    /// Where the predictor palette comes from. `Inherited` is construction 1, and `Above` construction 2.
    Predictor { Neighbour, Inherited, Above, Table }
    /// The scan of an index map. `Best` codes both ways, and `Sobel` estimates.
    Scan { Horizontal, Vertical, Best, Sobel }
    /// The copies that a map may use. `Mixed` has runs and free strings, and `Hybrid` adds rectangles.
    Copies { Off, Rows, Runs, Strings, Mixed, Hybrid }
    /// How the encoder chooses a copy: the largest of all, or the one that saves most among hash hits.
    Search { Exhaustive, Hashed }
    /// What a copy from the line before the unit gives: the nearest entry (method 1), or the pixel (method 2).
    Line { Off, Indices, Pixels }
    /// How a literal index is sent.
    Literals { Fixed, Background, Delta, DeltaTable, DeltaAdaptive }
    /// Copying pixels without a palette: a whole unit at once, or by the copies of a map.
    PixelCopy { Off, Block, Strings }
    /// How far a rectangle of pixels may reach: the unit, the CTU and its left neighbour, the CTU row, or anywhere.
    Reach { Unit, Left, Row, Picture }
    /// The code of residual levels.
    Residual { Golomb, Fixed }
}

macro_rules! settings {
    ($($name:ident: $type:ty = $default:expr,)*) => {
        /// Everything that a variant chooses.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Settings {
            $(pub $name: $type,)*
        }

        /// A variant of the palette codec.
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Scheme {
            pub(super) name: String,
            base: Option<String>,
            $($name: $type,)*
        }

        impl Scheme {
            pub(super) fn new(name: &str, settings: Settings) -> Self {
                Self { name: name.into(), base: None, $($name: settings.$name,)* }
            }

            pub(super) fn settings(&self) -> Settings {
                Settings { $($name: self.$name,)* }
            }
        }

        impl Settings {
            /// The variant `runs`.
            pub const BASE: Self = Self { $($name: $default,)* };
            pub const COUNT: usize = [$(stringify!($name)),*].len();

            pub fn store(self) -> [u16; Self::COUNT] {
                [$(self.$name.store()),*]
            }

            /// `None` if a number means nothing. The result has yet to pass [`Self::check`].
            pub fn load(numbers: [u16; Self::COUNT]) -> Option<Self> {
                let [$($name),*] = numbers;
                Some(Self { $($name: Stored::load($name)?,)* })
            }
        }
    };
}

settings! {
    max_unit: u16 = 64,
    min_unit: u16 = 8,
    components: Components = Components::Packed,
    max_colours: u16 = 128,
    grouping_bits: u16 = 0,
    order: Order = Order::Ascending,
    merge: Merge = Merge::Off,
    entries: Entries = Entries::Predicted,
    predictor: Predictor = Predictor::Neighbour,
    single_colour: bool = true,
    scan: Scan = Scan::Best,
    copies: Copies = Copies::Runs,
    vector_form: bool = false,
    search: Search = Search::Hashed,
    line: Line = Line::Off,
    literals: Literals = Literals::Fixed,
    pixel_copy: PixelCopy = PixelCopy::Off,
    reach: Reach = Reach::Left,
    colour_table: u16 = 0,
    colour_delta: bool = false,
    residual: Residual = Residual::Golomb,
    residual_step: u16 = 1,
    contexts: bool = true,
}

impl Settings {
    /// Says what is out of range, or does not go together.
    pub fn check(self) -> Result<Self, &'static str> {
        let is_unit = |side: u16| side.is_power_of_two() && (MIN_UNIT..=CTU).contains(&side.into());
        let rules = [
            (is_unit(self.max_unit) && is_unit(self.min_unit), "max_unit and min_unit are 8, 16, 32 or 64"),
            (self.min_unit <= self.max_unit, "min_unit is larger than max_unit"),
            ((1..=MAX_COLOURS).contains(&self.max_colours.into()), "max_colours is 1 to 128"),
            (self.grouping_bits <= 7, "grouping_bits is 0 to 7"),
            (self.colour_table <= MAX_COLOUR_TABLE, "colour_table is 0 to 4096"),
            ((1..=255).contains(&self.residual_step), "residual_step is 1 to 255"),
            (
                self.order == Order::Ascending || self.entries == Entries::Raw,
                "order = \"frequency\" needs entries = \"raw\": the other codes rely on ascending order",
            ),
            (
                self.pixel_copy != PixelCopy::Block || self.reach != Reach::Unit,
                "pixel_copy = \"block\" needs a reach beyond the unit",
            ),
        ];
        rules.iter().find(|(holds, _)| !holds).map_or(Ok(self), |&(_, fault)| Err(fault))
    }

    pub fn is_lossless(self) -> bool {
        self.residual_step == 1
    }

    /// The quantiser's step for samples of `bits`. The setting is for 8.
    pub fn step(self, bits: u32) -> i32 {
        if self.is_lossless() { 1 } else { i32::from(self.residual_step) << (bits - 8) }
    }

    pub fn derivation(self, bits: u32) -> Derivation {
        let grouping_bits = if self.grouping_bits == 0 { 0 } else { u32::from(self.grouping_bits) + bits - 8 };
        Derivation { max_colours: self.max_colours.into(), grouping_bits, order: self.order }
    }
}
