//! Which block shapes each tool can have in each component. The manual gives these rules as the standard's reasons.

use std::collections::BTreeSet;

use hw266_model::observe::Tool;
use hw266_model::{ChromaFormat, Component, LumaRect};

/// Width and height in the component's own samples.
pub type Shape = (i32, i32);

#[derive(Clone, Copy, PartialEq)]
enum Division {
    /// The coding unit, or its part of the largest transform size.
    Whole,
    Isp,
    Sbt,
}

/// One way in which a block comes about.
#[derive(Clone, Copy)]
struct Case {
    format: ChromaFormat,
    luma: bool,
    /// The coding unit, in luma samples and in the component's.
    unit: Shape,
    own_unit: Shape,
    division: Division,
    /// The transform block, in the component's samples.
    block: Shape,
}

/// Whether a tool is crossed with the shapes of transform blocks; the others are crossed with coding blocks.
pub fn acts_on_transform_blocks(tool: Tool) -> bool {
    use Tool::*;
    matches!(
        tool,
        Intra | Planar | Dc | Angular | WideAngle | Mrl | Mip | Isp | Cclm | Bdpcm | Residual | Sbt | Mts | Lfnst
    ) || matches!(tool, TransformSkip | JointCbCr | Act | DependentQuantisation | ScalingList | ChromaScaling)
}

/// Cb stands for both chroma components where a tool belongs to the coding unit.
pub fn components(tool: Tool) -> &'static [Component] {
    match tool {
        Tool::Mrl | Tool::Isp | Tool::Mts | Tool::Prof | Tool::Bdof => &[Component::Y],
        Tool::Cclm | Tool::JointCbCr | Tool::ChromaScaling => &[Component::Cb, Component::Cr],
        _ if acts_on_transform_blocks(tool) => &Component::ALL,
        _ => &[Component::Y, Component::Cb],
    }
}

pub fn reachable_shapes(tool: Tool, component: Component) -> BTreeSet<Shape> {
    let sides = [4, 8, 16, 32, 64];
    let units = sides.into_iter().flat_map(|w| sides.map(|h| (w, h))).chain([(128, 64), (64, 128), (128, 128)]);
    let mut shapes = BTreeSet::new();
    for (unit, &format) in units.flat_map(|unit| ChromaFormat::ALL[1..].iter().map(move |format| (unit, format))) {
        let own = |(w, h)| {
            let block = LumaRect::new(0, 0, w, h).in_plane(component, format);
            (block.w, block.h)
        };
        for (division, part) in
            divisions(unit).filter(|&(division, _)| division != Division::Isp || component == Component::Y)
        {
            let case =
                Case { format, luma: component == Component::Y, unit, own_unit: own(unit), division, block: own(part) };
            if case.allows(tool) {
                shapes.insert(if acts_on_transform_blocks(tool) { case.block } else { case.own_unit });
            }
        }
    }
    shapes
}

/// The transform units that a coding unit can have, in luma samples.
fn divisions((w, h): Shape) -> impl Iterator<Item = (Division, Shape)> {
    let (fits, parts) = (w.max(h) <= 64, if w * h == 32 { 2 } else { 4 });
    let whole = [32, 64].map(|max| (Division::Whole, (w.min(max), h.min(max))));
    let isp = [(w / parts, h), (w, h / parts)].into_iter().filter(move |_| fits && w * h > 16);
    let sbt = [(w / 2, h), (w / 4, h), (w, h / 2), (w, h / 4)].into_iter().filter(move |&(w, h)| fits && w.min(h) >= 4);
    whole.into_iter().chain(isp.map(|part| (Division::Isp, part))).chain(sbt.map(|part| (Division::Sbt, part)))
}

impl Case {
    fn allows(&self, tool: Tool) -> bool {
        use Tool::*;
        let (shorter, longer, area) =
            (self.unit.0.min(self.unit.1), self.unit.0.max(self.unit.1), self.unit.0 * self.unit.1);
        let (w, h) = self.block;
        let (whole, isp) = (self.division == Division::Whole, self.division == Division::Isp);
        let intra = self.division != Division::Sbt && self.own_unit.0 >= 4 && self.own_unit.0 * self.own_unit.1 >= 16;
        let inter = !isp && area > 16;
        let copied = intra && longer <= 64;
        match tool {
            Intra | Planar | Dc | Angular | Cclm => intra,
            WideAngle => intra && if isp { shorter != longer } else { w != h },
            Mrl => intra && whole,
            Mip => intra && whole && (self.luma || self.format == ChromaFormat::Yuv444),
            Isp => isp,
            Bdpcm => intra && whole && w.max(h) <= 32,
            Ibc | DualTree => copied,
            Palette | PaletteEscape | PaletteTranspose => copied && area > 16,
            LocalDualTree if self.luma => self.unit.0 <= 8 && longer <= 64 || self.unit == (16, 4),
            LocalDualTree => match self.format {
                ChromaFormat::Yuv420 => copied && (self.unit.0 <= 16 || self.unit == (32, 4)),
                ChromaFormat::Yuv422 => copied && self.unit.0 <= 16,
                _ => false,
            },
            Skip | Merge | Amvr => inter || copied,
            Inter | Mmvd | WeightedPrediction | Rpr | WrapAround | LongTermReference => inter,
            BiPrediction | Smvd | Bcw => area > 32,
            Affine | Prof | SbTmvp => shorter >= 8,
            Gpm => shorter >= 8 && longer <= 64 && longer < 8 * shorter,
            Ciip => area >= 64 && longer <= 64,
            Dmvr | Bdof => shorter >= 8 && area >= 128,
            Sbt => self.division == Division::Sbt,
            Mts if isp || whole => [w, h].iter().any(|side| (4..=16).contains(side)) || (whole && w.max(h) <= 32),
            Mts => w.max(h) <= 32,
            Lfnst => intra && w.min(h) >= 4,
            TransformSkip => whole && (intra || inter) && w.max(h) <= 32,
            Act => !isp && self.format == ChromaFormat::Yuv444 && w.max(h) <= 32,
            ChromaScaling => (intra || inter) && w * h > 4,
            _ => intra || inter,
        }
    }
}
