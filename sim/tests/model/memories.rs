//! Memory sizes, their peaks, and the search for the smallest.

use hw266_sim::{Architecture, Memory, MemoryKind, Peaks, Profile, Trial, minimise, pareto_front};

use crate::{changed, run, workloads};

fn named<'a>(memories: &'a [Memory], name: &str) -> &'a Memory {
    memories.iter().find(|memory| memory.name == name).unwrap()
}

/// `make ram-bits` takes these figures from Yosys.
#[test]
fn the_rams_of_the_rtl_have_the_bits_that_synthesis_finds() {
    let bits = |preset, block: Option<&str>| {
        let memories = Architecture::preset(preset).unwrap().memories(&Peaks::default());
        let rams = memories.iter().filter(|it| it.kind == MemoryKind::Ram && block.is_none_or(|_| it.block == block));
        rams.map(|memory| memory.bits).sum::<u64>()
    };
    assert_eq!(["motion", "fetch", "inter"].map(|block| bits("default", Some(block))), [300_032, 289_072, 394_496]);
    let blocks = ["ibc", "intra", "palette", "residual"].map(|block| bits("default", Some(block)));
    assert_eq!(blocks, [493_568, 26_240, 6660, 119_424]);
    let presets = ["default", "fpga-1080p", "asic-4k60"];
    let filter = presets.map(|preset| bits(preset, Some("filter")));
    assert_eq!(filter, [6_627_096, 1_437_036, 2_217_036]);
    assert_eq!([0, 1, 2].map(|at| bits(presets[at], None) - filter[at]), [2_630_964, 1_478_244, 2_162_820]);
}

#[test]
fn the_worst_case_follows_the_profile_and_level() {
    let design = Architecture::default().for_profile(Profile::Main10).for_level("5.1".parse().unwrap());
    let memories = design.memories(&Peaks::default());
    assert_eq!(named(&memories, "ibc").bits, 128 * 128 * 3 / 2 * 10);
    assert_eq!(named(&memories, "deblocking-line").bits, 5 * 16_384 * 10);
    assert_eq!(named(&memories, "deblocking-line-chroma").bits, 3 * 16_384 * 10);
    assert_eq!(named(&memories, "dpb").bits, 8 * 8_912_896 * 3 / 2 * 16);
    assert_eq!(changed("target.cores=3").on_chip_bits(), 3 * Architecture::default().on_chip_bits());
}

#[test]
fn peaks_are_what_the_streams_use() {
    let design = Architecture::default();
    let mut peaks = run(&design, &workloads("all-intra-4x4", 1)).peaks();
    let memories = design.memories(&peaks);
    let peak = |memories: &[Memory], name| named(memories, name).peak_bits;
    assert_eq!(
        ["ibc", "palette-current", "reference-cache", "prediction-vpdus"].map(|name| peak(&memories, name)),
        [0; 4]
    );
    assert_eq!(peak(&memories, "intra-line"), 2 * 2 * 256 * 10);

    peaks.join(&run(&design, &workloads("ibc-edges", 1)).peaks());
    assert!(peak(&design.memories(&peaks), "ibc") >= 128 * 128 * 10);

    let full = workloads("full-dpb", 2);
    let motion = peak(&design.memories(&run(&design, &full).peaks()), "dpb-motion");
    // 64 bits for each 8x8 samples.
    assert_eq!(motion / full[0].luma_samples(), 16);
}

#[test]
fn no_buffer_of_a_minimised_architecture_can_be_a_step_smaller() {
    let streams = [workloads("tour", 1), workloads("max-bandwidth", 1)];
    let needed =
        |design: &Architecture| streams.iter().map(|it| run(design, it).summary().target_mhz).fold(0.0, f64::max);
    let clock = (needed(&Architecture::default()) * 1.1).ceil();
    let start = changed(&format!("target.clock_mhz={clock}"));
    let found = minimise(&start, &streams, |_| {}).unwrap();
    assert!(found.bits < start.on_chip_bits() && found.required_mhz == needed(&found.architecture));
    assert!(found.required_mhz * 1.05 <= clock);

    let mut tried = 0;
    let is_size = |key: &str| {
        key.starts_with("buffers") || key.starts_with("residual") || key.ends_with("kib") || key.ends_with("steps")
    };
    for (key, value) in found.architecture.settings().filter(|(key, _)| is_size(key)) {
        let value = value.as_integer().unwrap();
        let step = if key.ends_with("vpdus") { value - 1 } else { value / 2 };
        if let Ok(smaller) = found.architecture.with(key, &step.to_string()) {
            assert!(needed(&smaller) * 1.05 > clock, "{key}");
            tried += 1;
        }
    }
    assert!(tried > 0);
    assert!(minimise(&changed("target.clock_mhz=5"), &streams, |_| {}).unwrap_err().required_mhz > 5.0);
}

#[test]
fn the_pareto_front_has_the_points_that_no_other_beats() {
    let trial = |(bits, mhz)| {
        let mut trial = Trial::new(Architecture::default());
        (trial.bits, trial.required_mhz) = (bits, mhz);
        trial
    };
    let trials = [(1, 9.0), (2, 9.0), (2, 5.0), (2, 5.0), (3, 6.0), (4, 4.0)].map(trial);
    assert_eq!(pareto_front(&trials), [true, false, true, true, false, true]);
}
