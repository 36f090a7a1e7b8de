//! Port coverage, and the stimulus that is made to fill it. Nothing here needs Verilator.

use hw266_model::input::Stream;
use hw266_model::{Decoder, Options};
use hw266_sim::Architecture;
use hw266_testbench::{Stimulus, port_coverage, tap};
use hw266_vectors::Job;
use hw266_vectors::blocks::{ciip, ibc, recon};
use hw266_vectors::generate::{BuiltIn, Recipe};
use hw266_vectors::layout::Block;
use hw266_vectors::ports::PortCoverage;

fn architecture(text: &str) -> Architecture {
    Architecture::parse(text).unwrap()
}

fn holes(coverage: &PortCoverage) -> Vec<String> {
    coverage.holes().map(|hole| hole.to_string()).collect()
}

#[track_caller]
fn assert_nothing_left_out_was_hit(coverage: &PortCoverage) {
    let hit: Vec<_> = coverage.left_out().filter(|(_, is_hit)| *is_hit).map(|(bin, _)| bin).collect();
    assert!(hit.is_empty(), "{hit:?}");
}

fn sample_stream(stream: Vec<u8>, coverages: &mut [PortCoverage]) {
    sample(Decoder::new(Stream::from_bytes(stream).unwrap(), Options::default()), coverages);
}

fn of_every_block() -> Vec<PortCoverage> {
    Block::all().iter().map(|block| PortCoverage::new(block, PortCoverage::widest_limits())).collect()
}

fn sample(mut decoder: Decoder, coverages: &mut [PortCoverage]) {
    let blocks: Vec<_> = coverages.iter().map(PortCoverage::block).collect();
    let mut tap = tap(&blocks, |job| coverages.iter_mut().find(|it| it.block() == job.block).unwrap().sample(&job));
    while decoder.next_event(&mut tap).unwrap().is_some() {}
}

fn greatest(job: &Job, name: &str) -> i64 {
    let channels = job.block.channels.iter().enumerate();
    let values = channels.flat_map(|(index, channel)| job.beats(index).flat_map(|beat| channel.unpack(beat)));
    values.filter(|value| value.field.name == name).map(|value| value.number).max().unwrap_or(0)
}

fn assert_closes(block: &'static Block, architecture: &Architecture) {
    let (mut coverage, limits) = (port_coverage(block, architecture), architecture.largest_format());
    for job in Stimulus::default_of(block, architecture).jobs() {
        coverage.sample(&job);
        let area = job.origin.luma_area();
        assert!(area.right() <= limits.width && area.bottom() <= limits.height, "{}", job.origin);
        assert!(job.origin.chroma <= limits.chroma && greatest(&job, "bit_depth") <= limits.bit_depth.into());
    }
    assert_eq!(holes(&coverage), [""; 0], "{} in {}", block.name, architecture.describe_limits());
    assert_nothing_left_out_was_hit(&coverage);
}

#[test]
fn the_default_stimulus_hits_every_bin() {
    Block::all().iter().for_each(|block| assert_closes(block, &Architecture::default()));
}

#[test]
fn it_keeps_to_narrow_limits_and_hits_every_bin_within_them() {
    let narrow = "target = { width = 128, height = 128 }\nlimits = { max_width = 128, level = '1.0', chroma_format = '4:0:0', bit_depth = 8 }";
    let narrow = architecture(narrow);
    assert_eq!(Stimulus::embedded(&narrow), None);
    Block::all().iter().for_each(|block| assert_closes(block, &narrow));
}

#[test]
fn it_hits_every_bin_of_other_ibc_memories() {
    for keys in ["stored_depth = 8\ninvalidation = 'current-max'", "stored_depth = 7", "invalidation = 'none'"] {
        assert_closes(&ibc::BLOCK, &architecture(&format!("[ibc]\n{keys}")));
    }
}

#[test]
#[ignore = "slow: part of make port-coverage"]
fn it_hits_every_bin_in_every_preset_format_and_depth() {
    let formats = ["4:0:0", "4:2:0", "4:2:2", "4:4:4"].into_iter().zip([9, 8, 9, 12]);
    let limited =
        formats.map(|(chroma, depth)| format!("limits = {{ chroma_format = '{chroma}', bit_depth = {depth} }}"));
    for architecture in
        Architecture::preset_names().flat_map(Architecture::preset).chain(limited.map(|it| architecture(&it)))
    {
        Block::all().iter().for_each(|block| assert_closes(block, &architecture));
    }
}

#[test]
fn no_recipe_hits_what_is_left_out() {
    let mut coverages = of_every_block();
    let not_portable = Recipe::parse("[choices]\nportable = 0").unwrap();
    for seed in 1..=12 {
        sample_stream(not_portable.generate(seed).unwrap(), &mut coverages);
    }
    for name in ["small-chroma", "lfnst-isp", "palette", "ibc-edges", "full-dpb"] {
        sample_stream(BuiltIn::named(name).unwrap().recipe().generate(1).unwrap(), &mut coverages);
    }
    for coverage in &coverages {
        assert_nothing_left_out_was_hit(coverage);
        assert!(coverage.left_out().all(|(bin, _)| !bin.reasons().is_empty()));
    }
}

/// `HW266_STREAMS` is a folder of streams.
#[test]
#[ignore = "needs streams: part of make port-coverage"]
fn no_real_stream_hits_what_is_left_out() {
    let mut coverages = of_every_block();
    for entry in std::fs::read_dir(std::env::var_os("HW266_STREAMS").expect("HW266_STREAMS is set")).unwrap() {
        let Ok(stream) = Stream::open(entry.unwrap().path()) else { continue };
        let mut options = Options::default();
        options.max_pictures = Some(2);
        sample(Decoder::new(stream, options), &mut coverages);
    }
    for coverage in &coverages {
        println!("{}: {} of {}", coverage.block().name, coverage.score(), coverage.score().bins);
    }
    coverages.iter().for_each(assert_nothing_left_out_was_hit);
}

#[test]
fn a_stream_of_one_format_misses_the_others_and_aimed_streams_reach_them() {
    let architecture = Architecture::default();
    let mut coverage = [port_coverage(&ciip::BLOCK, &architecture)];
    sample_stream(hw266_vectors::streams::TOUR.bytes.into(), &mut coverage);
    let missed = holes(&coverage[0]);
    assert!(["bit_depth=8", "chroma_format_idc=3"].iter().all(|hole| missed.iter().any(|it| it == hole)));
    assert!(!missed.iter().any(|hole| hole == "bit_depth=10"));

    // Only streams are counted here, and by decoding them again.
    for stream in Stimulus::closing(&coverage[0], &architecture, 0).flat_map(|part| part.stream) {
        sample_stream(stream, &mut coverage);
    }
    assert!(coverage[0].score().percent() > 95.0, "{:?}", holes(&coverage[0]));
}

#[test]
fn limits_leave_bins_out_with_their_reasons() {
    let all = port_coverage(&recon::BLOCK, &Architecture::default());
    let fewer = port_coverage(&recon::BLOCK, &Architecture::preset("asic-4k60").unwrap());
    let is_bin = |coverage: &PortCoverage| holes(coverage).contains(&"act=1".into());
    assert!(is_bin(&all) && !is_bin(&fewer));
    let (act, _) = fewer.left_out().find(|(bin, _)| bin.to_string() == "act=1").unwrap();
    assert!(act.reasons().concat().contains("4:4:4"), "{:?}", act.reasons());
}

#[test]
fn hits_can_be_stored_merged_and_cut_off() {
    let architecture = Architecture::default();
    let jobs: Vec<_> = Stimulus::default_of(&ciip::BLOCK, &architecture).jobs().take(200).collect();
    let of = |jobs: &[Job]| {
        let mut coverage = port_coverage(&ciip::BLOCK, &architecture);
        jobs.iter().for_each(|job| coverage.sample(job));
        coverage
    };
    let (mut whole, mut merged) = (of(&jobs), of(&[]));
    [of(&jobs[..100]), of(&jobs[100..])].iter().for_each(|half| merged.add_digits(&half.digits()));
    assert_eq!(holes(&merged), holes(&whole));
    whole.truncate(100);
    assert_eq!(whole, of(&jobs[..100]));
    assert!(whole.hole_count() > merged.hole_count());
}
