//! The cycle model against the RTL, picture by picture.

use hw266_model::input::Stream;
use hw266_model::{Decoder, Options};
use hw266_sim::{Architecture, Pipeline, Recorder, minimise};
use hw266_testbench::{CycleModel, Design, Simulator};
use hw266_vectors::blocks::{Tap, fetch, filter, inter, motion, parse, recon, residual};
use hw266_vectors::generate::Recipe;
use hw266_vectors::layout::Block;
use hw266_vectors::streams::SCREEN;

use crate::inter::VARIETIES;
use crate::streams::build;
use crate::{assert_passed, pacing};

/// These are in 4:2:0, which every preset takes.
const WORST_CASES: [&str; 4] = ["all-intra-4x4", "max-bins", "max-bandwidth", "tour"];

fn generated(recipe: &str, choices: &str, seed: u64) -> Vec<u8> {
    Recipe::parse(&format!("extends = '{recipe}'\n[choices]\n{choices}")).unwrap().generate(seed).unwrap()
}

fn decoder(stream: &[u8]) -> Decoder {
    let mut options = Options::default();
    options.max_pictures = Some(3);
    Decoder::new(Stream::from_bytes(stream.to_vec()).unwrap(), options)
}

struct Bench(Simulator, &'static Block, Architecture);

impl Bench {
    fn new(block: &'static Block, architecture: Architecture) -> Self {
        let mut design = Design::shipped();
        design.architecture = architecture.clone();
        Self(build(block, &design), block, architecture)
    }

    /// Checks each of the first 3 pictures, and returns the clock that the RTL needs for the target.
    fn check(&self, name: &str, stream: &[u8]) -> f64 {
        let Self(simulator, block, architecture) = self;
        let (mut run, mut model) =
            (simulator.start(&pacing(1, false)).unwrap(), CycleModel::new(architecture, &[block]));
        let (mut decoder, mut tap) = (decoder(stream), Tap::new(&[block], |job| run.push(&job)));
        while decoder.next_event(&mut (&mut tap, model.observer())).unwrap().is_some() {
            model.catch_up();
        }
        let report = run.finish().unwrap();
        assert_passed(&report);
        assert_eq!(report.pictures.iter().map(|it| it.cycles).sum::<u64>(), report.cycles);
        for rtl in &report.pictures {
            let modelled = model.pictures(block).unwrap()[rtl.picture as usize];
            assert!(20 * rtl.cycles.abs_diff(modelled.cycles) <= rtl.cycles, "{name}: RTL {rtl:?}, model {modelled:?}");
            assert!(50 * rtl.memory_bytes.abs_diff(modelled.memory_bytes) <= rtl.memory_bytes, "{name}: {rtl:?}");
        }
        architecture.required_mhz(report.cycles, model.luma_samples())
    }

    fn check_inter_streams(&self) {
        self.check("max-bandwidth", &generated("max-bandwidth", "", 1));
        for (seed, choices) in (1..).zip(VARIETIES) {
            self.check(choices, &generated("inter-shapes", &format!("width = 160\nheight = 136\n{choices}"), seed));
        }
    }

    fn check_worst_cases(&self) {
        WORST_CASES.into_iter().for_each(|recipe| _ = self.check(recipe, &generated(recipe, "", 1)));
        self.check("screen", SCREEN.bytes);
    }
}

#[test]
fn recon_agrees_within_5_percent_as_shipped() {
    let bench = Bench::new(&recon::BLOCK, Architecture::default());
    bench.check_worst_cases();
    for recipe in ["small-chroma", "lfnst-isp", "ibc-edges", "palette"] {
        bench.check(recipe, &generated(recipe, "", 1));
    }
    for idc in 0..4 {
        let choices = format!("sps_chroma_format_idc = {idc}\nwidth = 160\nheight = 136");
        bench.check(&choices, &generated("random", &choices, idc));
    }
}

#[test]
fn recon_agrees_within_5_percent_with_short_queues() {
    Bench::new(&recon::BLOCK, Architecture::preset("fpga-1080p").unwrap()).check_worst_cases();
}

#[test]
fn residual_agrees_within_5_percent() {
    Bench::new(&residual::BLOCK, Architecture::default()).check_worst_cases();
}

#[test]
fn filter_agrees_within_5_percent() {
    let bench = Bench::new(&filter::BLOCK, Architecture::default());
    bench.check_worst_cases();
    bench.check("all-filters", &generated("all-filters", "", 1));
    for (idc, (width, height)) in [(8, 8), (320, 8), (8, 320), (200, 136)].into_iter().enumerate() {
        let choices = format!("portable = 0\nsps_chroma_format_idc = {idc}\nwidth = {width}\nheight = {height}");
        (1..=3).for_each(|seed| _ = bench.check(&choices, &generated("random", &choices, seed)));
    }
}

#[test]
fn motion_agrees_within_5_percent() {
    let bench = Bench::new(&motion::BLOCK, Architecture::default());
    bench.check_inter_streams();
    bench.check("screen", SCREEN.bytes);
}

#[test]
fn inter_agrees_within_5_percent() {
    Bench::new(&inter::BLOCK, Architecture::default()).check_inter_streams();
}

#[test]
fn fetch_agrees_within_5_percent_and_its_bytes_within_2() {
    let small_and_far = "cache = { kib = 1, ways = 1 }\ndram = { latency = 200, outstanding = 32 }";
    for text in ["", small_and_far] {
        Bench::new(&fetch::BLOCK, Architecture::parse(text).unwrap()).check_inter_streams();
    }
}

#[test]
fn parse_agrees_within_5_percent() {
    let bench = Bench::new(&parse::BLOCK, Architecture::default());
    for recipe in ["tour", "palette", "lfnst-isp", "small-chroma"] {
        bench.check(recipe, &generated(recipe, "", 1));
    }
    (1..=4).for_each(|seed| _ = bench.check("random", &generated("random", "", seed)));
}

/// The other stages are fast here, so that the search has to keep some of the RTL's queues long.
#[test]
fn a_minimised_architecture_agrees_too_and_meets_its_target_in_the_rtl() {
    let stream = generated("max-bins", "", 2);
    let (mut decoder, mut recorder) = (decoder(&stream), Recorder::default());
    while decoder.next_event(&mut recorder).unwrap().is_some() {}
    let workloads: Vec<_> = std::iter::from_fn(|| recorder.pop()).map(|(workload, _)| workload).collect();

    let fast = "extends = 'asic-4k60'\nentropy = { context_bins = 16, bypass_bins = 32 }\ndram.width = 1024\n\
                deblocking.lanes = 64\nsao.lanes = 64\nalf.lanes = 64\nwrite_back.lanes = 64";
    let start = Architecture::parse(fast).unwrap();
    let mut pipeline = Pipeline::new(&start);
    workloads.iter().for_each(|workload| drop(pipeline.run(workload)));
    let clock = (pipeline.summary().required_mhz * 1.05).ceil();
    let start = start.with("target.clock_mhz", &clock.to_string()).unwrap();
    let found = minimise(&start, &[workloads], |_| {}).unwrap().architecture;
    assert!(found.on_chip_bits() < start.on_chip_bits());

    let bench = Bench::new(&recon::BLOCK, found);
    let needed = bench.check("its own stream", &stream);
    assert!(needed <= clock && needed > 0.8 * clock, "{needed} of {clock} MHz");
    bench.check_worst_cases();
}
