//! Worked examples and random scenes for the IBC reference memory. The tests of the RTL share them.

use hw266_model::ibc::IbcConfig;
use hw266_model::{BlockVector, ChromaFormat, LumaRect};
pub use hw266_vectors::blocks::ibc::directed::*;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

/// Every CTU size with every chroma format.
pub fn configs(bit_depth: u32) -> impl Iterator<Item = IbcConfig> {
    let formats = move |size| ChromaFormat::ALL.map(|chroma| IbcConfig::new(size, chroma, bit_depth).unwrap());
    [32, 64, 128].into_iter().flat_map(formats)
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
