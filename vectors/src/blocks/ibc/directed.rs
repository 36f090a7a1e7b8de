//! Traffic for the IBC reference memory in legal decoding order, with the illegal vectors that no stream may have.

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcDesign, IbcMemory, Region};
use hw266_model::{BlockVector, Component, LumaRect, Sample, View};

use crate::random::Random;

/// What the decoder does next.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A CTU row of a tile begins.
    Row,
    /// A coding unit with these components, predicted with a vector or in some other way.
    Unit(LumaRect, &'static [Component], Option<BlockVector>),
}

/// The reconstructed picture: noise, so that a sample from any other place is seen to be wrong.
pub fn picture(config: IbcConfig, component: Component, x: i32, y: i32) -> Sample {
    let place = (component.index() as u64) << 40 | (y as u64) << 20 | x as u64;
    let mixed = place.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> (64 - config.bit_depth)) as Sample
}

/// Runs the steps through the model as the decoder would, and reports each command.
pub fn play(config: IbcConfig, steps: &[Step], report: impl FnMut(&IbcCommand<'_>)) {
    play_design(config, IbcDesign::default(), steps, report);
}

/// The same with a memory of any design.
pub fn play_design(config: IbcConfig, design: IbcDesign, steps: &[Step], mut report: impl FnMut(&IbcCommand<'_>)) {
    let mut memory = IbcMemory::with_design(config, design).unwrap();
    let mut samples = vec![0; 64 * 64];
    for step in steps {
        let &Step::Unit(unit, components, vector) = step else {
            memory.begin(Region::CtuRow);
            report(&IbcCommand::Reset);
            continue;
        };
        if let Some(vpdus) = memory.vpdus_begun_by(unit).filter(|_| components[0] == Component::Y) {
            memory.invalidate(unit);
            report(&IbcCommand::Invalidate(vpdus));
        }
        for (&component, vector) in components.iter().filter_map(|component| Some((component, vector?))) {
            let block = unit.in_plane(component, config.chroma);
            let verdict = memory.read(component, block, vector, &mut samples);
            let prediction = verdict.map(|()| View::packed(&samples, block.w as usize, block.h as usize));
            report(&IbcCommand::Read(component, block, vector, prediction));
        }
        for (piece, &component) in tiles(unit, 64).flat_map(|piece| components.iter().map(move |it| (piece, it))) {
            let block = piece.in_plane(component, config.chroma);
            for (at, sample) in (0..).zip(&mut samples[..block.samples()]) {
                *sample = picture(config, component, block.x + at % block.w, block.y + at / block.w);
            }
            let view = View::packed(&samples, block.w as usize, block.h as usize);
            memory.write(component, block, view);
            report(&IbcCommand::Write(component, block, view));
        }
    }
}

/// Squares of at most `side` that cover `area`, in raster order.
pub fn tiles(area: LumaRect, side: i32) -> impl Iterator<Item = LumaRect> {
    let row = move |y| (area.x..area.right()).step_by(side as usize).map(move |x| (x, y));
    let corners = (area.y..area.bottom()).step_by(side as usize).flat_map(row);
    corners.map(move |(x, y)| LumaRect::new(x, y, side.min(area.w), side.min(area.h)))
}

/// CTU rows of a tile, split at random, with vectors that are legal and illegal.
pub struct Scene {
    config: IbcConfig,
    random: Random,
    steps: Vec<Step>,
    /// Whether chroma blocks may be smaller than H.266 has them. The ports allow it.
    pub(super) has_small_chroma: bool,
    /// The size that most units are to have.
    pub(super) unit: Option<(i32, i32)>,
    /// A vector for some of them.
    pub(super) vector: Option<BlockVector>,
}

impl Scene {
    pub(super) fn new(config: IbcConfig, seed: u64) -> Self {
        Self { config, random: Random::new(seed), steps: Vec::new(), has_small_chroma: true, unit: None, vector: None }
    }

    /// A row of so many CTUs anywhere in a large picture, and the beginning of the next.
    pub fn random(config: IbcConfig, ctus: i32, seed: u64) -> Vec<Step> {
        let (mut scene, size) = (Self::new(config, seed), config.ctb_size);
        let corner = (scene.random.between(0, 8192 / size) * size, scene.random.between(0, 4096 / size) * size);
        scene.rows(corner, &[ctus, ctus.min(2)])
    }

    /// Rows of so many CTUs each, from a corner of the picture on.
    pub(super) fn rows(mut self, (left, top): (i32, i32), ctus: &[i32]) -> Vec<Step> {
        let size = self.config.ctb_size;
        for (y, ctus) in (top..).step_by(size as usize).zip(ctus) {
            self.steps.push(Step::Row);
            for ctu in tiles(LumaRect::new(left, y, ctus * size, size), size) {
                self.tree(ctu, self.config.chroma.components());
            }
        }
        self.steps
    }

    fn tree(&mut self, node: LumaRect, components: &'static [Component]) {
        let parts = self.split(node);
        let (is_single, fits_vpdu) = (components.len() == 3, node.w.max(node.h) <= 64);
        // An inter unit of more than 4x4 luma samples can have chroma that is too small for any other.
        let is_too_small = |part: &LumaRect| self.is_small(*part) && (!is_single || part.samples() == 16);
        let is_blocked = components.contains(&Component::Cb) && parts.iter().any(is_too_small);
        if is_single && fits_vpdu && (is_blocked || self.random.one_in(10)) && !self.is_small(node) {
            self.tree(node, &[Component::Y]);
            self.tree(node, &[Component::Cb, Component::Cr]);
        } else if parts.is_empty() || is_blocked {
            let may_copy = fits_vpdu && components[0] == Component::Y && !(is_single && self.is_small(node));
            let vector = (may_copy && !self.random.one_in(3)).then(|| self.vector(node));
            self.steps.push(Step::Unit(node, components, vector));
        } else {
            parts.into_iter().for_each(|part| self.tree(part, components));
        }
    }

    /// Whether a unit's chroma is too small for intra prediction and IBC.
    fn is_small(&self, unit: LumaRect) -> bool {
        let chroma = unit.in_plane(Component::Cb, self.config.chroma);
        !self.has_small_chroma && (chroma.w < 4 || chroma.samples() < 16)
    }

    /// The parts of a node, or none.
    fn split(&mut self, node: LumaRect) -> Vec<LumaRect> {
        let (larger, smaller) = (node.w.max(node.h), node.w.min(node.h));
        let wanted = self.unit.filter(|_| !self.random.one_in(16)).map(|(w, h)| (node.w > w, node.h > h));
        let is_vertical = match wanted {
            _ if larger > 64 && node.w != node.h => node.w > node.h,
            Some((too_wide, _)) => too_wide,
            None => self.random.one_in(2),
        };
        let side = if is_vertical { node.w } else { node.h };
        let quarters: &[i32] = match (wanted, self.random.below(10)) {
            (Some((false, false)), _) => &[],
            (Some((true, true)), _) | (None, 0..=2) if node.w == node.h && smaller > 4 => {
                return tiles(node, side / 2).collect();
            }
            (Some(_), _) | (None, 0..=4) if side > 4 => &[2, 2],
            (None, 5..=6) if side > 8 && larger <= 64 => &[1, 2, 1],
            _ => &[],
        };
        let mut offset = 0;
        let part = |quarters: &i32| {
            let (start, length) = (offset, quarters * side / 4);
            offset += length;
            if is_vertical {
                LumaRect::new(node.x + start, node.y, length, node.h)
            } else {
                LumaRect::new(node.x, node.y + start, node.w, length)
            }
        };
        quarters.iter().map(part).collect()
    }

    fn vector(&mut self, unit: LumaRect) -> BlockVector {
        if let Some(vector) = self.vector.filter(|_| self.random.one_in(4)) {
            return vector;
        }
        let (size, vpdu, reach) = (self.config.ctb_size, self.config.vpdu_size(), self.config.physical_width());
        let row_top = unit.y - unit.y % size;
        let anywhere = (unit.x - self.random.between(0, reach), row_top + self.random.between(0, size - unit.h));
        let nudge = (self.random.between(-1, 1), self.random.between(-1, 1));
        let (x, y) = match self.random.between(0, 9) {
            // Next to the unit itself, where the samples have only just been written.
            0 => (unit.x - unit.w + nudge.0, unit.y + nudge.1),
            1 => (unit.x + nudge.0, unit.y - unit.h + nudge.1),
            // At the edges of a VPDU or of the CTU row.
            2 => ((anywhere.0 & -vpdu) + nudge.0, (anywhere.1 & -vpdu) + nudge.1),
            3 => ((anywhere.0 & -vpdu) - unit.w + nudge.0, (anywhere.1 | (vpdu - 1)) + 1 - unit.h + nudge.1),
            // An odd number of physical widths away is an alias; an even number is the same place.
            4 | 5 => (anywhere.0 + self.random.between(-3, 3) * reach, anywhere.1 + nudge.1 * size),
            6 => (unit.x + self.random.between(-8192, 8191), unit.y + self.random.between(-8192, 8191)),
            _ => anywhere,
        };
        BlockVector::new(x - unit.x, y - unit.y)
    }
}
