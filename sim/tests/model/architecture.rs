//! Architecture files.

use hw266_sim::{Architecture, Level, Profile, Unfit};

use crate::changed;

#[test]
fn each_preset_prints_as_a_file_that_reads_back_the_same() {
    let presets: Vec<_> = Architecture::preset_names().map(|name| Architecture::preset(name).unwrap()).collect();
    assert_eq!((presets.len(), &presets[0]), (4, &Architecture::default()));
    for (index, preset) in presets.iter().enumerate() {
        assert_eq!(&Architecture::parse(&preset.to_toml()).unwrap(), preset);
        assert!(!presets[..index].contains(preset));
    }
}

#[test]
fn a_file_changes_only_the_keys_that_it_has() {
    let file = Architecture::parse("extends = 'asic-4k60'\ncache.kib = 8\n[limits]\nlevel = 6.0").unwrap();
    let expected = Architecture::preset("asic-4k60").unwrap().with_all([("cache.kib", "8"), ("limits.level", "6")]);
    assert_eq!(file, expected.unwrap());
    assert_eq!(file.get("limits.level").unwrap(), "\"6\"");
}

#[test]
fn a_fault_is_named_with_its_line_and_a_suggestion() {
    let cases = [
        ("[cache]\n\nkb = 16", 3, "no key \"cache.kb\"; did you mean \"kib\"?"),
        ("[cashe]\nkib = 16", 1, "no section \"cashe\"; did you mean \"cache\"?"),
        ("version = 1\nclock_mhz = 100", 2, "did you mean \"target.clock_mhz\"?"),
        ("[dram]\nqueued_steps = 4", 2, "did you mean \"recon.queued_steps\"?"),
        ("[sao]\ncolour = 4", 2, "here are lanes, latency"),
        ("cache = 16", 1, "cache is a section"),
        ("[recon]\nqueued_steps = 5", 2, "must be a power of two from 2 to 16, not 5; did you mean 8?"),
        ("[target]\nclock_mhz = 0", 2, "must be a number from 0.1 to 10000, not 0; did you mean 0.1?"),
        ("[target]\nfps = nan", 2, "must be a number"),
        ("[target]\nwidth = '1920'", 2, "did you mean 1920?"),
        ("[buffers]\nsample_vpdus = -1", 2, "did you mean 1?"),
        ("[recon]\nearly_edges = 1", 2, "did you mean true?"),
        ("[limits]\nchroma_format = 420", 2, "did you mean \"4:2:0\"?"),
        ("[limits]\nlevel = '4.2'", 2, "did you mean \"5\"?"),
        ("[target]\nwidth = 3840\nheight = 2160", 2, "beyond level 4.1; set limits.level = \"5\""),
        ("[limits]\n\nmax_width = 1024", 3, "target.width is 1920; did you mean 2048?"),
        ("[buffers]\ncoefficients = 2048", 2, "the worst VPDU in 4:4:4 takes 3072; did you mean 3072?"),
        ("[dram]\nwidth = 1024\nburst = 16\n[cache]\nkib = 4", 5, "did you mean 8?"),
        ("\nextends = 'asic-4k30'", 2, "did you mean \"asic-4k60\"?"),
        ("version = 2\nfuture = 1", 1, "of version 1, not 2"),
        ("[cache]\nkib = ", 2, ""),
    ];
    for (text, line, words) in cases {
        let error = Architecture::parse(text).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(words), "{text:?}: {error}");
    }
}

#[test]
fn a_design_for_a_level_below_its_target_still_refuses_other_conflicts() {
    let low = changed("dram.width=1024 dram.burst=16").for_level("2".parse().unwrap());
    assert!(low.with("cache.kib", "8").is_ok() && low.with("cache.kib", "4").is_err());
}

#[test]
fn levels_and_profiles_set_the_limits_of_the_standard() {
    let level: Level = "5.1".parse().unwrap();
    assert_eq!((level, level.max_luma_samples(), level.max_width()), (Level::at_least(83), 8_912_896, 8444));
    assert_eq!(Level::at_least(255).to_string(), "6.3");
    assert_eq!([1, 65, 33, 97].map(Profile::of), [[Profile::Main10; 2], [Profile::Main10Yuv444; 2]].concat()[..]);
    let design = Architecture::preset("fpga-1080p").unwrap().for_level(level).for_profile(Profile::Main10Yuv444);
    assert_eq!(design.describe_limits(), "level 5.1, 4:4:4, 10 bits, up to 16384 wide");
    assert_eq!(Architecture::parse(&design.to_toml()).unwrap(), design);
}

#[test]
fn each_block_gets_its_own_parameters() {
    let fpga = Architecture::preset("fpga-1080p").unwrap();
    let of = |block| Vec::from_iter(fpga.rtl_parameters(block).unwrap());
    assert_eq!(of("residual"), [("MaxBitDepth", 10), ("OutputBeats", 32), ("QueuedBlocks", 4)]);
    assert!(of("recon").contains(&("EarlyEdges", 0)) && of("refmark").is_empty());
    assert_eq!(changed("recon.lanes=8").rtl_parameters("recon"), Err(Unfit::Lanes(8)));
}

#[test]
fn every_parameter_that_a_block_declares_has_a_value() {
    for block in hw266_vectors::layout::Block::all() {
        let values = Architecture::default().rtl_parameters(block.name).unwrap();
        assert!(block.parameters.iter().all(|name| values.contains_key(name)), "{}", block.name);
    }
}

#[test]
fn every_ibc_memory_that_a_file_can_describe_is_valid() {
    for invalidation in ["half-ahead", "current-max", "none"] {
        for depth in 0..=32 {
            let file = format!("limits.bit_depth = 16\n[ibc]\nstored_depth = {depth}\ninvalidation = '{invalidation}'");
            let is_valid = Architecture::parse(&file).ok().map(|it| it.ibc_design().validate().is_ok());
            assert_eq!(is_valid, (4..=16).contains(&depth).then_some(true), "{file}");
        }
    }
}
