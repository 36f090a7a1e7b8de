//! The variants: a memory, the order in which it is filled, and the form of its vectors.

use hw266_model::ibc::{Fill, FullDepth, Geometry, IbcDesign, Invalidation, Outside, Region, Rounding, Validity};
use serde::{Deserialize, Serialize};

use super::vectors::{Fold, FoldOffset};
use crate::Variant;

/// The widest sample, so that nothing is dropped.
const EVERY_BIT: u8 = 16;

/// A design of the IBC reference memory. The default is that of H.266.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    name: String,
    base: Option<String>,
    geometry: Geometry,
    invalidation: Invalidation,
    reset: Region,
    fill: Fill,
    validity: Validity,
    outside_x: Outside,
    outside_y: Outside,
    pub(super) column_first: bool,
    pub(super) fold: Fold,
    pub(super) fold_offset: FoldOffset,
    luma_bits: u8,
    chroma_bits: u8,
    rounding: Rounding,
    clip: bool,
    load_offset: bool,
    full_depth: FullDepth,
    pub(super) shares_working_memory: bool,
}

impl Default for Design {
    fn default() -> Self {
        let IbcDesign { geometry, invalidation, reset, fill, validity, outside, storage, .. } = IbcDesign::default();
        Self {
            name: "h266".into(),
            base: None,
            geometry,
            invalidation,
            reset,
            fill,
            validity,
            outside_x: outside[0],
            outside_y: outside[1],
            column_first: false,
            fold: Fold::None,
            fold_offset: FoldOffset::Half,
            luma_bits: EVERY_BIT,
            chroma_bits: EVERY_BIT,
            rounding: storage.rounding,
            clip: !storage.unclipped,
            load_offset: storage.load_offset,
            full_depth: storage.full_depth,
            shares_working_memory: false,
        }
    }
}

impl Design {
    /// Its memory.
    pub fn memory(&self) -> IbcDesign {
        let mut memory = IbcDesign::default();
        (memory.geometry, memory.invalidation, memory.validity) = (self.geometry, self.invalidation, self.validity);
        (memory.reset, memory.fill, memory.outside) = (self.reset, self.fill, [self.outside_x, self.outside_y]);
        let (storage, limit) = (&mut memory.storage, |bits| Some(bits).filter(|&bits| bits != EVERY_BIT));
        (storage.luma_bits, storage.chroma_bits) = (limit(self.luma_bits), limit(self.chroma_bits));
        (storage.rounding, storage.unclipped) = (self.rounding, !self.clip);
        (storage.load_offset, storage.full_depth) = (self.load_offset, self.full_depth);
        memory
    }

    /// Where the current VPDU is kept is the decoder's own business.
    pub(super) fn is_standard(&self) -> bool {
        self.memory() == IbcDesign::default() && !self.column_first && self.fold == Fold::None
    }

    /// The current VPDU can be in the decoder's working memory only if no vector reads what its place held before.
    pub(super) fn can_share_working_memory(&self) -> bool {
        !matches!(self.invalidation, Invalidation::None | Invalidation::CurrentMin)
    }

    /// The same design with the least RAM of its own.
    pub(super) fn sharing(&self) -> Self {
        Self { shares_working_memory: self.can_share_working_memory(), ..self.clone() }
    }

    fn derived(&self, name: &str, change: impl FnOnce(&mut Self)) -> Self {
        let mut design = Self { name: name.into(), ..self.clone() };
        change(&mut design);
        design
    }
}

impl Variant for Design {
    fn presets() -> Vec<Self> {
        let h266 = Self::default();
        let claimed = h266.derived("claimed", |it| {
            (it.geometry, it.invalidation) = (Geometry::ConstantArea, Invalidation::CurrentMax)
        });
        let in_place = claimed.derived("dedicated", |it| it.invalidation = Invalidation::None);
        let [dedicated_7, dedicated_8] = [7, 8].map(|bits| {
            in_place.derived(&format!("dedicated-{bits}"), |it| (it.luma_bits, it.chroma_bits) = (bits, bits))
        });
        let keep_2_1 = h266.derived("virtual", |it| {
            (it.geometry, it.invalidation) = (Geometry::Vpdus(3, 2), Invalidation::Keep2Plus1)
        });
        let minimal = in_place.derived("minimal", |it| {
            (it.geometry, it.fill, it.validity) = (Geometry::Fixed(128, 128), Fill::MidGrey, Validity::Always);
        });
        vec![
            h266,
            claimed.derived("baseline", |it| (it.validity, it.shares_working_memory) = (Validity::Baseline, true)),
            claimed.clone(),
            dedicated_7.clone(),
            dedicated_8.clone(),
            keep_2_1.clone(),
            minimal.clone(),
            dedicated_7.derived("mixed-7", |it| it.full_depth = FullDepth::Vpdu),
            dedicated_8.derived("half-down-8", |it| it.rounding = Rounding::HalfDown),
            dedicated_8.derived("truncated-8", |it| (it.rounding, it.load_offset) = (Rounding::Truncate, true)),
            claimed.derived("current-min", |it| it.invalidation = Invalidation::CurrentMin),
            keep_2_1.derived("keep-2+2", |it| it.invalidation = Invalidation::Keep2Plus2),
            claimed.derived("column-first", |it| it.column_first = true),
            claimed.derived("folded-vector", |it| it.fold = Fold::Vector),
            claimed.derived("folded-difference", |it| it.fold = Fold::Difference),
            minimal.derived("clamped", |it| (it.outside_x, it.outside_y) = (Outside::Clamp, Outside::Clamp)),
            in_place.derived("one-vpdu", |it| it.geometry = Geometry::Fixed(64, 64)),
            in_place.derived("96x128", |it| it.geometry = Geometry::Fixed(96, 128)),
            in_place.derived("double-area", |it| it.geometry = Geometry::DoubleWidth),
        ]
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        if self.shares_working_memory && !self.can_share_working_memory() {
            return Err("shares_working_memory needs an invalidation that gives up a whole VPDU".into());
        }
        self.memory().validate().map_err(|error| error.to_string())
    }
}
