//! The cycle model of the whole decoder. Its agreement with the RTL is tested in the testbench.

use hw266_model::observe::{Interest, Observer};
use hw266_sim::work::Prediction;
use hw266_sim::{
    Architecture, MotionDerivation, Peaks, Pipeline, Reconstruction, Stage, StageSummary, Stall, Summary, Workload,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{changed, observed, run, workloads};

fn summary(settings: &str, workloads: &[Workload]) -> Summary {
    run(&changed(settings), workloads).summary()
}

fn stage(summary: &Summary, name: Stage) -> &StageSummary {
    summary.stages.iter().find(|stage| stage.name == name).unwrap()
}

fn stalled(summary: &Summary, name: Stage, cause: Stall) -> u64 {
    stage(summary, name).stalls.get(&cause).copied().unwrap_or(0)
}

/// Each whole number is moved by some steps, as far as the file allows that.
fn shaken(steps: &[i8]) -> Architecture {
    let numbers: Vec<_> =
        Architecture::default().settings().filter_map(|(key, it)| Some((key, it.as_integer()?))).collect();
    numbers.into_iter().zip(steps).fold(Architecture::default(), |architecture, ((key, value), &step)| {
        let value = if step < 0 { value >> -step } else { value << step };
        let is_free = !key.starts_with("limits");
        architecture.with(key, &value.to_string()).ok().filter(|_| is_free).unwrap_or(architecture)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(266), failure_persistence: None, ..Default::default() })]

    #[test]
    fn vpdus_keep_their_order_and_buffers_their_size(seed in any::<u64>().no_shrink(), steps in prop::collection::vec(-5i8..4, 64)) {
        let architecture = shaken(&steps);
        let mut pipeline = Pipeline::new(&architecture);
        let timings: Vec<_> = workloads("random", seed).iter().map(|workload| pipeline.run(workload)).collect();
        let (summary, vpdus) = (pipeline.summary(), Vec::from_iter(timings.iter().flat_map(|it| &it.vpdus)));
        prop_assert_eq!(summary.cycles, timings.iter().map(|timing| timing.cycles).sum::<u64>());

        let chain = [Stage::Entropy, Stage::Motion, Stage::Fetch, Stage::Inter, Stage::Recon, Stage::Deblocking, Stage::Sao, Stage::Alf, Stage::WriteBack];
        let held: usize = architecture.get("buffers.sample_vpdus").unwrap().parse().unwrap();
        for (index, vpdu) in vpdus.iter().enumerate() {
            for pair in chain.windows(2) {
                let before = vpdu.span(pair[0]);
                prop_assert!(before.end == before.start || before.end <= vpdu.span(pair[1]).start, "{pair:?} {vpdu:?}");
            }
            for stage in chain.into_iter().filter(|_| index > 0) {
                prop_assert!(vpdus[index - 1].span(stage).end <= vpdu.span(stage).start);
            }
            prop_assert!(index < held || vpdus[index - held].span(Stage::WriteBack).end <= vpdu.span(Stage::Recon).start);
        }
        // The adder's useful cycles are what is left of its time, so this checks the count of every stall.
        let lanes: usize = architecture.get("recon.lanes").unwrap().parse().unwrap();
        let all = workloads("random", seed);
        let blocks = all.iter().flat_map(|workload| &workload.vpdus).flat_map(|vpdu| &vpdu.blocks);
        let beats: usize = blocks.map(|block| block.area.samples().div_ceil(lanes)).sum();
        prop_assert_eq!(stage(&summary, Stage::Recon).busy_cycles, beats as u64);
        for memory in architecture.memories(&pipeline.peaks()) {
            prop_assert!(memory.peak_bits <= memory.bits, "{memory:?}");
        }
    }
}

#[test]
fn entropy_decoding_takes_the_bins_that_a_trace_of_the_stream_has() {
    struct Trace(u64);
    impl Observer for Trace {
        fn wants(&self, interest: Interest) -> bool {
            interest == Interest::SliceData
        }
        fn context_bin(&mut self, _: &'static str, _: usize, _: bool) {
            self.0 += 1;
        }
    }
    let mut trace = Trace(0);
    let stream = observed("tour", 1, &mut trace);
    let busy = |rate| stage(&summary(&format!("entropy.context_bins={rate}"), &stream), Stage::Entropy).busy_cycles;
    assert_eq!(busy(0.5) - busy(1.0), trace.0);
}

#[test]
fn each_worst_case_is_held_by_the_stage_that_it_is_made_for() {
    for (recipe, stage) in
        [("max-bins", Stage::Entropy), ("max-bandwidth", Stage::Fetch), ("all-intra-4x4", Stage::Recon)]
    {
        assert_eq!(
            summary("entropy.context_bins=4 entropy.bypass_bins=4", &workloads(recipe, 1)).bottleneck,
            stage,
            "{recipe}"
        );
    }
}

#[test]
fn a_stage_that_is_made_slow_becomes_the_bottleneck_and_pushes_back() {
    let stream = workloads("tour", 1);
    let base = summary("", &stream);
    let slow = [
        ("entropy.context_bins=0.1", Stage::Entropy),
        ("motion.unit_cycles=1000", Stage::Motion),
        ("dram.latency=5000", Stage::Fetch),
        ("inter.lanes=1", Stage::Inter),
        ("deblocking.lanes=1", Stage::Deblocking),
        ("sao.lanes=1", Stage::Sao),
        ("alf.lanes=1", Stage::Alf),
        ("write_back.lanes=1", Stage::WriteBack),
    ];
    for (setting, name) in slow {
        let found = summary(setting, &stream);
        assert!(found.bottleneck == name && found.cycles > base.cycles, "{setting}: {}", found.bottleneck);
    }
    let blocked = |summary| stalled(summary, Stage::Entropy, Stall::Output);
    assert!(blocked(&summary("write_back.lanes=1", &stream)) > blocked(&base));
    assert!(summary("buffers.sample_vpdus=1", &stream).cycles > base.cycles * 3 / 2);
}

#[test]
fn dram_traffic_is_the_pictures_and_the_misses() {
    let stream = workloads("max-bandwidth", 1);
    let picture_bytes = 256 * 128 * 3;
    // A large cache of the estimate forgets nothing, and reads each of the 4 references once at most. The RTL's is
    // emptied for each picture, and these have 1, 2, 3 and 4 references.
    for (settings, pictures, saving) in [("inter.lanes=8", 1..=4, 4), ("", 4..=10, 2)] {
        let [small, large] = [1, 4096].map(|kib| summary(&format!("cache.kib={kib} {settings}"), &stream));
        assert_eq!(large.dram_bytes.write_back, 5 * picture_bytes);
        let bytes = pictures.start() * picture_bytes..=pictures.end() * picture_bytes;
        assert!(bytes.contains(&large.dram_bytes.references), "{settings}");
        assert!(small.dram_bytes.references > saving * large.dram_bytes.references, "{settings}");
        assert!(stalled(&large, Stage::Fetch, Stall::ReferencePicture) > 0);
    }
}

#[test]
fn fetch_runs_ahead_of_prediction_only_as_far_as_the_cache_holds() {
    let stream = workloads("max-bandwidth", 1);
    let overlap = |cache| {
        let mut pipeline = Pipeline::new(&changed(&format!("cache.kib={cache} inter.lanes=1")));
        let vpdus = stream.iter().map(|workload| pipeline.run(workload)).last().unwrap().vpdus;
        vpdus.windows(2).filter(|pair| pair[1].span(Stage::Fetch).end <= pair[0].span(Stage::Inter).end).count()
    };
    assert_eq!((overlap(4), overlap(4096)), (0, 7));
}

#[test]
fn stalls_of_the_loop_are_put_down_to_their_tools() {
    let causes = [
        ("all-intra-4x4", Stall::Neighbours),
        (
            "lfnst-isp\nsps_palette_enabled_flag = 0\nsps_bdpcm_enabled_flag = 0\nintra_subpartitions_mode_flag = 1",
            Stall::SubPartitions,
        ),
        ("ibc-edges\nsps_palette_enabled_flag = 0", Stall::IbcReadAfterWrite),
        ("palette", Stall::ExtraPass),
    ];
    for (recipe, cause) in causes {
        let found = summary("", &workloads(recipe, 1));
        assert!(stalled(&found, Stage::Recon, cause) > stage(&found, Stage::Recon).busy_cycles / 10, "{recipe}");
    }
    assert_eq!(stalled(&summary("", &workloads("all-intra-4x4", 1)), Stage::Recon, Stall::IbcReadAfterWrite), 0);
}

#[test]
fn the_required_clock_scales_with_the_target() {
    let stream = workloads("tour", 1);
    let found = summary("target.width=1280 target.height=720 target.fps=50 target.cores=2", &stream);
    let expected = found.cycles as f64 / found.luma_samples as f64 * 1280.0 * 720.0 * 50.0 / 2.0 / 1e6;
    assert!((found.required_mhz - expected).abs() < 1e-9 && found.worst_required_mhz > expected);

    let base = summary("", &stream);
    let between = format!("target.clock_mhz={}", base.required_mhz.midpoint(base.worst_required_mhz));
    assert!(summary(&between, &stream).meets_target);
    assert!(!summary(&(between + " target.every_picture=true"), &stream).meets_target);
    assert!(!run(&Architecture::default(), &[]).summary().meets_target);
    assert_eq!(run(&Architecture::default(), &[]).peaks(), Peaks::default());
}

#[test]
fn only_stages_with_rtl_of_that_width_are_calibrated() {
    let calibrated =
        |settings| Vec::from_iter(summary(settings, &[]).stages.iter().filter(|it| it.calibrated).map(|it| it.name));
    let (recon, filters) = ([Stage::Residual, Stage::Recon], [Stage::Deblocking, Stage::Sao, Stage::Alf]);
    let (motion, inter) = ([Stage::Motion], [Stage::Fetch, Stage::Inter]);
    assert_eq!(calibrated(""), [&motion[..], &inter, &recon, &filters].concat());
    assert_eq!(calibrated("motion.lanes=2"), [&inter[..], &recon, &filters].concat());
    assert_eq!(calibrated("inter.lanes=1"), [&motion[..], &recon, &filters].concat());
    assert_eq!(calibrated("recon.lanes=8"), [&motion[..], &inter, &filters].concat());
    for setting in ["alf.lanes=8", "sao.latency=9"] {
        assert_eq!(calibrated(setting), [&motion[..], &inter, &recon].concat());
    }
}

#[test]
fn motion_is_as_busy_in_the_pipeline_as_the_block_alone() {
    let stream = workloads("tour", 1);
    let alone: u64 = stream.iter().map(|workload| MotionDerivation::default().run(workload)).sum();
    let busy = |settings| stage(&summary(settings, &stream), Stage::Motion).busy_cycles;
    assert_eq!(busy(""), alone);
    assert_ne!(busy("motion.latency=5"), alone);
}

#[test]
fn altered_blocks_are_timed_as_they_are() {
    let mut stream = workloads("all-intra-4x4", 1);
    let cycles = |workload: &Workload| Reconstruction::new(&Architecture::default()).run(workload)[1];
    let intra = cycles(&stream[0]);
    let blocks = stream[0].vpdus.iter_mut().flat_map(|vpdu| &mut vpdu.blocks);
    blocks.for_each(|block| (block.prediction, block.residual) = (Prediction::Inter, None));
    assert!(cycles(&stream[0]) < intra / 2);
}
