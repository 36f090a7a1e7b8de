//! What the tests of `intra` and `ciip` share.

use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, Options, Rect};
use hw266_testbench::{Design, FailureKind, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use hw266_vectors::generate::BuiltIn;
use hw266_vectors::layout::Block;
use proptest::prelude::*;

use crate::streams::{build, check_all, for_cases};
use crate::{assert_passed, pacing, simulate};

pub fn shipped(block: &'static Block, parameters: &[(&str, i64)]) -> Simulator {
    let mut design = Design::shipped();
    design.parameters.extend(parameters.iter().map(|&(name, value)| (name.into(), value)));
    build(block, &design)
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
