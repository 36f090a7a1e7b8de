//! What the tests of `intra` and `ciip` share.

use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, Options, Rect, Sample};
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use hw266_vectors::generate::BuiltIn;
use hw266_vectors::layout::Block;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::streams::{build, check_all, for_cases};
use crate::{assert_passed, pacing, simulate};

pub fn shipped(block: &'static Block, parameters: &[(&str, i64)]) -> Simulator {
    let mut design = Design::shipped();
    design.parameters.extend(parameters.iter().map(|&(name, value)| (name.into(), value)));
    build(block, &design)
}

/// How the samples of a job are chosen.
#[derive(Clone, Copy, Debug)]
pub enum Texture {
    White,
    /// Black and white, which makes filters overshoot.
    Extremes,
    /// Within 4 of a level, which gives ties and short runs.
    Faint,
    Noise,
}

impl Texture {
    pub const ALL: [Self; 4] = [Self::White, Self::Extremes, Self::Faint, Self::Noise];

    pub fn samples(self, count: usize, bit_depth: u32, seed: u64) -> Vec<Sample> {
        let seed = [seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes(), (!seed).to_be_bytes()].concat();
        let mut random = TestRng::from_seed(RngAlgorithm::XorShift, &seed);
        let mut draw = || (random.next_u64() >> 32) as u32;
        let white = (1 << bit_depth) - 1;
        let level = draw() & white;
        let mut sample = || match self {
            Self::White => white,
            Self::Extremes => white * (draw() & 1),
            Self::Faint => level ^ (draw() & 3),
            Self::Noise => draw() & white,
        };
        (0..count).map(|_| sample() as Sample).collect()
    }
}

/// Checks runs of random jobs with and without stalls. A failure shrinks to few jobs, and small ones.
pub fn check_random_runs<S: Strategy>(simulator: &Simulator, runs: u32, cases: S, job: impl Fn(&S::Value) -> Job) {
    let strategy = (prop::collection::vec(cases, 1..200), any::<u64>().no_shrink());
    for_cases(runs, strategy, |(cases, seed)| check_all(simulator, &cases.iter().map(&job).collect::<Vec<_>>(), seed));
}

/// The cycles from the first command to the last beat, with no stalls.
pub fn cycles(simulator: &Simulator, jobs: &[Job]) -> u64 {
    let report = simulate(simulator, jobs, &pacing(1, false));
    assert_passed(&report);
    report.cycles
}

#[track_caller]
pub fn assert_refused(simulator: &Simulator, job: Job, words: &str) {
    let failure = simulate(simulator, &[job], &pacing(1, false)).failure.expect(words);
    assert!(failure.kind == FailureKind::Assertion && failure.message.contains(words), "{failure}");
}

/// Decodes a stream of a built-in recipe.
pub fn observe(recipe: &str, seed: u64, observer: &mut dyn Observer) {
    let bytes = BuiltIn::named(recipe).unwrap().recipe().generate(seed).unwrap();
    let mut decoder = Decoder::new(Stream::from_bytes(bytes).unwrap(), Options::default());
    while let Some(event) = decoder.next_event(observer).unwrap() {
        assert!(!matches!(event, Event::Damaged(_)), "{recipe}, seed {seed}");
    }
}

/// Checks the jobs of the streams of recipes and seeds, with stalls. Returns the blocks that they were about.
pub fn check_streams(simulator: &Simulator, streams: impl IntoIterator<Item = (&'static str, u64)>) -> Vec<Rect> {
    let (mut run, mut areas) = (simulator.start(&pacing(1, true)).unwrap(), Vec::new());
    let block = run.block();
    let mut tap = Tap::new(&[block], |job| {
        areas.push(job.origin.area);
        run.push(&job);
    });
    streams.into_iter().for_each(|(recipe, seed)| observe(recipe, seed, &mut tap));
    assert_passed(&run.finish().unwrap());
    areas
}
