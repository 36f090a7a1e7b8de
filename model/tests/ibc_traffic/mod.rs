//! Traffic for the IBC reference memory in legal decoding order. Tests and `make mutate` share it.

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcDesign, IbcMemory, Region};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Sample, View};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng, TestRunner};

/// Every CTU size with every chroma format.
pub fn configs(bit_depth: u32) -> impl Iterator<Item = IbcConfig> {
    let formats = move |size| ChromaFormat::ALL.map(|chroma| IbcConfig::new(size, chroma, bit_depth).unwrap());
    [32, 64, 128].into_iter().flat_map(formats)
}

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

/// The first CTU row of a picture up to column `x`, in units as large as a VPDU.
pub fn decoded_up_to(config: IbcConfig, x: i32) -> Vec<Step> {
    let ctus = tiles(LumaRect::new(0, 0, x, config.ctb_size), config.ctb_size);
    let units = ctus.flat_map(|ctu| tiles(ctu, 64)).map(|vpdu| Step::Unit(vpdu, config.chroma.components(), None));
    [Step::Row].into_iter().chain(units).collect()
}

/// A 16x16 unit in the first CTU row, worked out by hand from the standard's rules.
pub struct WorkedExample {
    pub ctb_size: i32,
    pub x: i32,
    pub vector: BlockVector,
    /// The picture position that gives the top-left sample, or `None` if the vector is illegal.
    pub source: Option<(i32, i32)>,
}

const fn example(ctb_size: i32, x: i32, vector: (i32, i32), source: Option<(i32, i32)>) -> WorkedExample {
    WorkedExample { ctb_size, x, vector: BlockVector::new(vector.0, vector.1), source }
}

pub const WORKED_EXAMPLES: [WorkedExample; 13] = [
    example(128, 128, (-64, 0), Some((64, 0))),
    example(128, 128, (-65, 0), None),
    example(128, 128, (-128, 0), None),
    example(128, 128, (-128, 64), Some((0, 64))),
    example(128, 128, (0, 64), None),               // the alias of the one before
    example(128, 128, (-8, 0), None),               // overlaps itself
    example(128, 128, (-64, 120), None),            // crosses the bottom of the CTU row
    example(128, 128, (-64, -16), Some((64, 112))), // wraps as a whole
    example(128, 144, (-24, 0), Some((120, 0))),    // splits at the seam of the physical memory
    example(64, 256, (-192, 0), Some((64, 0))),
    example(64, 256, (-193, 0), None),
    example(32, 512, (-480, 0), Some((32, 0))),
    example(32, 512, (-481, 0), None),
];

impl WorkedExample {
    pub fn steps(&self, config: IbcConfig) -> Vec<Step> {
        let ctu_x = self.x - self.x % self.ctb_size;
        let mut steps = decoded_up_to(config, ctu_x);
        for x in (ctu_x..=self.x).step_by(16) {
            let vector = (x == self.x).then_some(self.vector);
            steps.push(Step::Unit(LumaRect::new(x, 0, 16, 16), config.chroma.components(), vector));
        }
        steps
    }
}

/// Checks a property on `cases` random scenes. They are the same in every run.
pub fn for_random_scenes(config: IbcConfig, cases: u32, property: impl Fn(&[Step], u64) -> Result<(), TestCaseError>) {
    let rng_seed = RngSeed::Fixed(config.ctb_size as u64 + config.chroma as u64);
    let settings =
        ProptestConfig { cases, rng_seed, failure_persistence: None, max_shrink_iters: 32, ..Default::default() };
    // Up to three times the physical width, so that the virtual buffer wraps too.
    let widths = 1..=3 * config.physical_width() / config.ctb_size + 1;
    let outcome = TestRunner::new(settings)
        .run(&(widths, any::<u64>().no_shrink()), |(ctus, seed)| property(&Scene::random(config, ctus, seed), seed));
    outcome.unwrap_or_else(|error| panic!("{config:?}: {error}"));
}

/// Two CTU rows of a tile, split at random, with vectors that are legal and illegal.
struct Scene {
    config: IbcConfig,
    random: TestRng,
    steps: Vec<Step>,
}

impl Scene {
    fn random(config: IbcConfig, ctus: i32, seed: u64) -> Vec<Step> {
        let random = TestRng::from_seed(RngAlgorithm::XorShift, &[seed.to_le_bytes(), (!seed).to_be_bytes()].concat());
        let mut scene = Self { config, random, steps: Vec::new() };
        let size = config.ctb_size;
        let (left, top) = (scene.between(0, 8192 / size) * size, scene.between(0, 4096 / size) * size);
        for (y, ctus) in [(top, ctus), (top + size, ctus.min(2))] {
            scene.steps.push(Step::Row);
            for ctu in tiles(LumaRect::new(left, y, ctus * size, size), size) {
                scene.tree(ctu, config.chroma.components());
            }
        }
        scene.steps
    }

    fn between(&mut self, least: i32, most: i32) -> i32 {
        least + (self.random.next_u32() % (most - least + 1) as u32) as i32
    }

    fn tree(&mut self, node: LumaRect, components: &'static [Component]) {
        let (larger, smaller) = (node.w.max(node.h), node.w.min(node.h));
        if larger <= 64 && components.len() == 3 && self.between(0, 9) == 0 {
            self.tree(node, &[Component::Y]);
            return self.tree(node, &[Component::Cb, Component::Cr]);
        }
        let across = if larger > 64 && node.w != node.h { node.w > node.h } else { self.between(0, 1) == 0 };
        let side = if across { node.w } else { node.h };
        let quarters: &[i32] = match self.between(0, 9) {
            0..=2 if node.w == node.h && smaller > 4 => {
                return tiles(node, side / 2).for_each(|quarter| self.tree(quarter, components));
            }
            0..=4 if side > 4 => &[2, 2],
            5..=6 if side > 8 && larger <= 64 => &[1, 2, 1],
            _ => {
                let copies = larger <= 64 && components[0] == Component::Y && self.between(0, 2) > 0;
                let vector = copies.then(|| self.vector(node));
                return self.steps.push(Step::Unit(node, components, vector));
            }
        };
        let mut offset = 0;
        for length in quarters.iter().map(|quarters| quarters * side / 4) {
            let (x, y) = (node.x, node.y);
            let part = if across {
                LumaRect::new(x + offset, y, length, node.h)
            } else {
                LumaRect::new(x, y + offset, node.w, length)
            };
            self.tree(part, components);
            offset += length;
        }
    }

    fn vector(&mut self, unit: LumaRect) -> BlockVector {
        let (size, vpdu, reach) = (self.config.ctb_size, self.config.vpdu_size(), self.config.physical_width());
        let row_top = unit.y - unit.y % size;
        let anywhere = (unit.x - self.between(0, reach), row_top + self.between(0, size - unit.h));
        let nudge = (self.between(-1, 1), self.between(-1, 1));
        let (x, y) = match self.between(0, 9) {
            // Next to the unit itself, where the samples have only just been written.
            0 => (unit.x - unit.w + nudge.0, unit.y + nudge.1),
            1 => (unit.x + nudge.0, unit.y - unit.h + nudge.1),
            // At the edges of a VPDU or of the CTU row.
            2 => ((anywhere.0 & -vpdu) + nudge.0, (anywhere.1 & -vpdu) + nudge.1),
            3 => ((anywhere.0 & -vpdu) - unit.w + nudge.0, (anywhere.1 | (vpdu - 1)) + 1 - unit.h + nudge.1),
            // An odd number of physical widths away is an alias; an even number is the same place.
            4 | 5 => (anywhere.0 + self.between(-3, 3) * reach, anywhere.1 + nudge.1 * size),
            6 => (unit.x + self.between(-8192, 8191), unit.y + self.between(-8192, 8191)),
            _ => anywhere,
        };
        BlockVector::new(x - unit.x, y - unit.y)
    }
}
