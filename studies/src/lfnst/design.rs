//! The variants: which blocks may have a secondary transform, and of what shape.

use std::collections::BTreeMap;

use hw266_model::jobs::residual::TrType;
use serde::{Deserialize, Serialize};

use super::kernel::Shape;
use super::unit::{CodedBlock, Tree, Unit, corner_bit};
use crate::Variant;

/// A design of the secondary transform. The default is that of H.266.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    name: String,
    base: Option<String>,
    isp_gate: IspGate,
    threshold: u8,
    parts: u8,
    part_levels: u8,
    coefficient_gate: CoefficientGate,
    primary: Primary,
    mip_from: u8,
    thin_outputs: u8,
    large_outputs: u8,
    large_from: u8,
    inputs: u8,
    eight_inputs: bool,
    shapes_for_isp_only: bool,
    pub(super) set_map: SetMap,
    kernels_per_set: u8,
}

/// Which units with sub-partitions have an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum IspGate {
    Never,
    Always,
    /// Both sides of a part are at least the threshold.
    MinSide,
    /// The shorter side of a part is 4.
    FourThin,
}

/// What the levels must be like, beside lying among the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum CoefficientGate {
    /// Some level is past DC, or the unit has sub-partitions.
    PastDcOrIsp,
    PastDc,
    /// There are over 2 levels in a single tree, or over 1 in a dual tree.
    Count,
    None,
}

/// What the primary transforms must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Primary {
    /// Anything: the secondary transform replaces them with the DCT-2.
    Any,
    Dct2,
    Dct2ForIsp,
    Equal,
    Unequal,
}

/// From the intra mode to the set of kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SetMap {
    A,
    B,
    C,
}

impl SetMap {
    pub fn set(self, mode: i32) -> usize {
        match (self, mode) {
            (_, 0..=1) | (Self::A, 81..) => 0,
            (Self::A, 13..=23 | 45..=55) | (Self::B, 50..) => 2,
            (Self::A, 24..=44) => 3,
            _ => 1,
        }
    }

    fn sets(self) -> u64 {
        (0..=66).map(|mode| self.set(mode) as u64 + 1).max().unwrap_or(0)
    }
}

impl Default for Design {
    fn default() -> Self {
        Self {
            name: "h266".into(),
            base: None,
            isp_gate: IspGate::MinSide,
            threshold: 4,
            parts: 4,
            part_levels: 1,
            coefficient_gate: CoefficientGate::PastDcOrIsp,
            primary: Primary::Any,
            mip_from: 16,
            thin_outputs: 16,
            large_outputs: 48,
            large_from: 8,
            inputs: 16,
            eight_inputs: true,
            shapes_for_isp_only: false,
            set_map: SetMap::A,
            kernels_per_set: 2,
        }
    }
}

/// The shape that H.266 gives a block, which is also that of any block with a side below 4.
fn standard_shape(w: i32, h: i32) -> Shape {
    Shape { outputs: if w.min(h) >= 8 { 48 } else { 16 }, inputs: if w == h && w <= 8 { 8 } else { 16 }, tall: h > w }
}

/// Whether a transform of this shape reads every level of the block.
fn reads_all(shape: Shape, block: &CodedBlock) -> bool {
    if block.is_thin() {
        // The first 16 coefficients are 1x16, 2x8, 8x2 or 16x1.
        return block.reach.0.max(block.reach.1) <= 16 / block.area.w.min(block.area.h);
    }
    let read: u64 = shape.input_positions().map(|(x, y)| corner_bit(x, y)).sum();
    (block.corner & read).count_ones() as usize == block.count
}

impl Design {
    pub(super) fn is_standard(&self) -> bool {
        *self == Self { name: self.name.clone(), base: self.base.clone(), ..Self::default() }
    }

    /// Whether the size and the modes of a unit allow it an index.
    pub(super) fn admits(&self, unit: &Unit) -> bool {
        let (w, h) = unit.block_size();
        let side = w.min(h);
        let is_large_enough = match self.isp_gate {
            _ if unit.part.is_none() => side >= 4,
            IspGate::Never => false,
            IspGate::Always => true,
            IspGate::MinSide => side >= self.threshold.into(),
            IspGate::FourThin => side == 4,
        };
        is_large_enough && !unit.is_tiled && (!unit.mip || side >= self.mip_from.into())
    }

    pub(super) fn shape(&self, unit: &Unit) -> Shape {
        let (w, h) = unit.block_size();
        let standard = standard_shape(w, h);
        if w.min(h) < 4 || (self.shapes_for_isp_only && unit.part.is_none()) {
            return standard;
        }
        let outputs = match (w.min(h), w.max(h)) {
            (_, 4) => 16,
            (shorter, _) if shorter >= self.large_from.into() => self.large_outputs,
            _ => self.thin_outputs,
        };
        let inputs = if self.eight_inputs && standard.inputs == 8 { 8 } else { self.inputs.min(outputs) };
        Shape { outputs, inputs, ..standard }
    }

    /// Whether the index, if the unit has one, applies to this block.
    pub(super) fn applies(&self, unit: &Unit, block: &CodedBlock) -> bool {
        let is_isp = unit.part.is_some();
        let suits = block.primary().is_some_and(|[across, down]| match self.primary {
            Primary::Dct2ForIsp if !is_isp => true,
            Primary::Dct2 | Primary::Dct2ForIsp => [across, down] == [TrType::Dct2; 2],
            Primary::Equal => across == down,
            Primary::Unequal => across != down,
            Primary::Any => true,
        });
        let is_chosen =
            !is_isp || (unit.part_number(block) < self.parts.into() && block.count >= self.part_levels.into());
        unit.can_transform(block) && suits && is_chosen
    }

    /// Whether the unit has an index in the stream.
    pub(super) fn has_index(&self, unit: &Unit) -> bool {
        if !self.admits(unit) || unit.blocks.iter().any(|block| block.primary().is_none()) {
            return false;
        }
        let is_within = |block: &CodedBlock| match unit.can_transform(block) {
            true => !self.applies(unit, block) || reads_all(self.shape(unit), block),
            // The chroma of a single tree is held to the same limits, though nothing is done to it.
            false => block.is_thin() || reads_all(standard_shape(block.area.w, block.area.h), block),
        };
        let counts = |block: &&CodedBlock| !block.is_thin() || self.applies(unit, block);
        let is_past_dc = unit.blocks.iter().filter(counts).any(|block| block.reach != (1, 1));
        let has_enough = match self.coefficient_gate {
            CoefficientGate::PastDcOrIsp => is_past_dc || unit.part.is_some(),
            CoefficientGate::PastDc => is_past_dc,
            CoefficientGate::Count => {
                unit.blocks.iter().map(|block| block.count).sum::<usize>() > 1 + usize::from(unit.tree == Tree::Single)
            }
            CoefficientGate::None => !unit.blocks.is_empty(),
        };
        has_enough && unit.blocks.iter().all(is_within)
    }

    /// The multiplications for a unit whose index is not 0.
    pub(super) fn multiplications(&self, unit: &Unit) -> u64 {
        let parts = unit.blocks.iter().filter(|block| unit.part_number(block) < self.parts.into()).count();
        self.shape(unit).multiplications() * parts as u64
    }

    /// The most multiplications per sample that any unit can ask for.
    pub(super) fn worst_rate(&self) -> f64 {
        let rate = |unit: Unit| self.multiplications(&unit) as f64 / unit.area.samples() as f64;
        Unit::every_shape().filter(|unit| self.admits(unit)).map(rate).fold(0.0, f64::max)
    }

    /// The inputs of its kernels, by their outputs. A block with fewer inputs uses the first columns of a kernel.
    fn kernels(&self) -> BTreeMap<u8, u8> {
        let mut shapes: Vec<_> =
            Unit::every_shape().filter(|unit| self.admits(unit)).map(|it| self.shape(&it)).collect();
        shapes.sort_unstable();
        shapes.into_iter().map(|shape| (shape.outputs, shape.inputs)).collect()
    }

    /// At 8 bits a weight.
    pub(super) fn rom_bytes(&self) -> u64 {
        let weights: u64 =
            self.kernels().into_iter().map(|(outputs, inputs)| u64::from(outputs) * u64::from(inputs)).sum();
        self.set_map.sets() * u64::from(self.kernels_per_set) * weights
    }

    /// Whether H.266's kernels are all that it needs.
    pub(super) fn has_kernel_values(&self) -> bool {
        let has_thin_parts = Unit::every_shape().any(|unit| self.admits(&unit) && unit.blocks[0].is_thin());
        let known = |(outputs, inputs)| matches!((outputs, inputs), (16 | 48, ..=16));
        self.kernels().into_iter().all(known)
            && !has_thin_parts
            && self.set_map == SetMap::A
            && self.kernels_per_set <= 2
    }
}

impl Variant for Design {
    fn presets() -> Vec<Self> {
        let named = |name: &str| Self { name: name.into(), ..Self::default() };
        let for_isp = |name| Self { shapes_for_isp_only: true, ..named(name) };
        let square = |name, inputs| Self { large_outputs: 64, inputs, ..named(name) };
        vec![
            Self::default(),
            Self { isp_gate: IspGate::Never, ..named("isp-never") },
            Self { isp_gate: IspGate::Always, ..named("isp-always") },
            Self { threshold: 2, ..named("threshold-2") },
            Self { threshold: 8, ..named("threshold-8") },
            Self { threshold: 16, ..named("threshold-16") },
            Self { isp_gate: IspGate::FourThin, ..named("four-thin") },
            Self { parts: 1, ..named("first-part") },
            Self { part_levels: 2, ..named("parts-with-2-levels") },
            Self { coefficient_gate: CoefficientGate::Count, ..named("count-gate") },
            Self { large_outputs: 16, ..for_isp("isp-4x4") },
            Self { thin_outputs: 32, ..for_isp("isp-32x16") },
            Self { thin_outputs: 32, ..named("32x16") },
            Self { thin_outputs: 32, inputs: 32, ..for_isp("isp-32x32") },
            Self { eight_inputs: false, ..named("16-inputs") },
            square("64x16", 16),
            square("64x32", 32),
            square("64x48", 48),
            Self { eight_inputs: false, ..square("64x64", 64) },
            Self { set_map: SetMap::B, ..named("map-b") },
            Self { set_map: SetMap::C, ..named("map-c") },
        ]
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        let keys: [(_, _, &[u8]); 7] = [
            ("threshold", self.threshold, &[2, 4, 8, 16]),
            ("parts", self.parts, &[1, 2, 3, 4]),
            ("thin_outputs", self.thin_outputs, &[16, 32]),
            ("large_outputs", self.large_outputs, &[16, 32, 48, 64]),
            ("large_from", self.large_from, &[8, 16, 32, 64]),
            ("inputs", self.inputs, &[8, 16, 32, 48, 64]),
            ("kernels_per_set", self.kernels_per_set, &[1, 2, 3, 4]),
        ];
        let fault = keys.into_iter().find(|(_, value, allowed)| !allowed.contains(value));
        fault.map_or(Ok(()), |(key, value, allowed)| Err(format!("{key} is {value}, and must be one of {allowed:?}")))
    }
}
