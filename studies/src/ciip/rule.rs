//! Which blocks lose their second prediction.

use hw266_model::{ChromaFormat, Component, LumaRect};
use serde::{Deserialize, Serialize};

use crate::Variant;

/// A rule for dropping the second prediction of a block. The default is that of H.266.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    name: String,
    base: Option<String>,
    ciip: bool,
    gpm: bool,
    /// A threshold of 0 makes no test.
    width_below: u16,
    height_below: u16,
    area_below: u16,
    width_above: u16,
    height_above: u16,
    area_above: u16,
    combine: Combine,
    measure_luma: bool,
    drop_luma: bool,
}

/// How many of the tests have to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Combine {
    Any,
    All,
}

/// A mode that blends two predictions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Ciip,
    Gpm,
}

impl Default for Rule {
    fn default() -> Self {
        Self {
            name: "h266".into(),
            base: None,
            ciip: true,
            gpm: false,
            width_below: 4,
            height_below: 0,
            area_below: 0,
            width_above: 0,
            height_above: 0,
            area_above: 0,
            combine: Combine::Any,
            measure_luma: false,
            drop_luma: false,
        }
    }
}

impl Rule {
    /// Whether a component of a coding unit keeps only its first prediction.
    pub(super) fn drops(&self, mode: Mode, unit: LumaRect, component: Component, chroma: ChromaFormat) -> bool {
        let block = unit.in_plane(if self.measure_luma { Component::Y } else { Component::Cb }, chroma);
        let sizes = [block.w, block.h, block.w * block.h];
        let below = [self.width_below, self.height_below, self.area_below].map(i32::from).into_iter().zip(sizes);
        let above = [self.width_above, self.height_above, self.area_above].map(i32::from).into_iter().zip(sizes);
        let tests =
            below.map(|(limit, size)| (limit, size < limit)).chain(above.map(|(limit, size)| (limit, size > limit)));
        let verdict = tests.filter(|&(limit, _)| limit > 0).map(|(_, holds)| holds).reduce(|a, b| match self.combine {
            Combine::Any => a || b,
            Combine::All => a && b,
        });
        let is_affected = if component.is_chroma() { chroma.has_chroma() } else { self.drop_luma };
        let can_measure = self.measure_luma || chroma.has_chroma();
        verdict == Some(true) && is_affected && can_measure && if mode == Mode::Ciip { self.ciip } else { self.gpm }
    }

    pub(super) fn is_standard(&self) -> bool {
        *self == Self { name: self.name.clone(), base: self.base.clone(), ..Self::default() }
    }
}

impl Variant for Rule {
    fn presets() -> Vec<Self> {
        let rule = |name: &str, [width_below, height_below, area_below]: [u16; 3]| Self {
            name: name.into(),
            width_below,
            height_below,
            area_below,
            ..Self::default()
        };
        vec![
            Self::default(),
            rule("off", [0, 0, 0]),
            rule("height-4", [0, 4, 0]),
            rule("side-4", [4, 4, 0]),
            rule("area-32", [0, 0, 32]),
            rule("width-8", [8, 0, 0]),
            rule("side-8", [8, 8, 0]),
            Self { combine: Combine::All, ..rule("both-sides-8", [8, 8, 0]) },
            Self { gpm: true, ..rule("area-32-with-gpm", [0, 0, 32]) },
            Self { gpm: true, ..rule("width-8-with-gpm", [8, 0, 0]) },
            rule("no-chroma-blend", [128, 0, 0]),
        ]
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        let sides = [self.width_below, self.height_below, self.width_above, self.height_above];
        if sides.iter().all(|&side| side <= 1024) { Ok(()) } else { Err("a width or height is over 1024".into()) }
    }
}
