//! `hw266 verify`, `vectors` and `hdl export` as a user runs them.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::Run;
use common::desk::Desk;
use hw266_model::ibc::IbcCommand;
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Component, Decoder, Options};
use hw266_vectors::streams::{SCREEN, TOUR};
use serde_json::Value;

fn ibc(document: &Value) -> &Value {
    document["blocks"].as_array().unwrap().iter().find(|block| block["name"] == "ibc").unwrap()
}

/// Calls `watch` with each IBC command of the embedded stream's first picture.
fn first_picture(watch: impl FnMut(&IbcCommand<'_>)) {
    struct Watcher<F>(F);
    impl<F: FnMut(&IbcCommand<'_>)> Observer for Watcher<F> {
        fn wants(&self, interest: Interest) -> bool {
            interest == Interest::Ibc
        }
        fn ibc(&mut self, _: hw266_model::ibc::IbcConfig, command: &IbcCommand<'_>) {
            self.0(command);
        }
    }
    let mut options = Options::default();
    options.max_pictures = Some(1);
    let (mut decoder, mut watcher) = (Decoder::new(SCREEN.open().unwrap(), options), Watcher(watch));
    while decoder.next_event(&mut watcher).unwrap().is_some() {}
}

#[test]
fn the_default_stimulus_passes_and_hits_every_port_bin() {
    let verdict = "PASS: default stimulus, seed 1; 100.0% of ";
    Desk::new().hw266("verify").run().exits(0).prints("block  ").prints("mismatches").prints(verdict);
}

#[test]
fn every_job_and_sample_of_a_stream_is_counted() {
    let (mut jobs, mut samples) = (0, 0);
    first_picture(|command| {
        jobs += 1;
        if let IbcCommand::Read(_, block, ..) = command {
            samples += block.samples();
        }
    });
    let desk = Desk::new();
    let plain = desk.hw266("verify screen.266 --block ibc --frames 1 --json").run().exits(0).json();
    let stalled = desk.hw266("verify - --block ibc --frames 1 --stall --json").run_with(SCREEN.bytes).exits(0).json();
    for document in [&plain, &stalled] {
        assert_eq!(document["passed"], true);
        assert_eq!(["jobs", "samples", "mismatches"].map(|key| &ibc(document)[key]), [jobs, samples, 0].each_ref());
        assert!(ibc(document).get("model_cycles").is_some());
    }
    assert!(ibc(&stalled)["cycles"].as_u64() > ibc(&plain)["cycles"].as_u64());
}

#[test]
fn a_wrong_address_bit_is_found_at_the_right_sample_and_replays() {
    let desk = Desk::new();
    desk.hw266("hdl export \"it's mine\"").run().exits(0).prints("it's mine/ibc.f");
    // Four samples of a row share an address, so its bit 3 is bit 5 of the column.
    let sound = "address(fetch_i.c_idx, fetch_i.offset[bank]);";
    let faulty = "address(fetch_i.c_idx, fetch_i.offset[bank]) & ~addr_t'(fetch_i.c_idx == 2'd0 ? 8 : 0);";
    desk.edit("it's mine/ibc/hw266_ibc_samples.sv", sound, faulty);

    // The first luma sample that is copied from a column with bit 5 set, and differs from the one 32 to its left.
    let (mut luma, mut first_wrong) = (std::collections::HashMap::new(), None);
    first_picture(|command| match *command {
        IbcCommand::Write(Component::Y, block, view) => {
            for (y, row) in (block.y..).zip(view.rows()) {
                luma.extend((block.x..).zip(row).map(|(x, &sample)| ((x, y), sample)));
            }
        }
        IbcCommand::Read(Component::Y, block, vector, _) if first_wrong.is_none() => {
            let places = (block.y..block.bottom()).flat_map(|y| (block.x..block.right()).map(move |x| (x, y)));
            let copy = |x: i32, y: i32, mask: i32| i64::from(luma[&((x + vector.x) & mask, y + vector.y)]);
            let mut samples = places.map(|(x, y)| [x.into(), y.into(), copy(x, y, !0), copy(x, y, !32)]);
            first_wrong = samples.find(|[.., expected, actual]| expected != actual);
        }
        _ => {}
    });
    let [x, y, expected, actual] = first_wrong.unwrap();

    let found = desk.hw266("verify screen.266 --rtl \"it's mine/ibc.f\" --stall --seed 5 --json").run().exits(1);
    let line = format!("Y ({x}, {y}) pred.samples: expected {expected}, actual {actual}");
    let document = found.says("picture 0 (POC ").says(&line).says("replay: ").json();
    let failure = &ibc(&document)["failure"];
    assert_eq!(
        ["x", "y", "expected", "actual"].map(|key| &failure["differences"][0][key]),
        [x, y, expected, actual].each_ref()
    );
    assert_eq!((&document["passed"], &ibc(&document)["result"]), (&false.into(), &"mismatch".into()));

    let replayed = desk.shell(&format!("{} --json", failure["replay"].as_str().unwrap())).run().exits(1).json();
    assert_eq!(ibc(&replayed), ibc(&document));

    desk.hw266("hdl export \"it's mine\"").run().exits(2).says("hw266_ibc_samples.sv exists and differs");
    desk.hw266("hdl export \"it's mine\" --force").run().exits(0);
}

#[test]
fn a_failure_shrinks_to_vectors_that_fail_until_the_rtl_is_mended() {
    let (desk, ciip) = (Desk::new(), "rtl/ciip/hw266_ciip.sv");
    desk.hw266("hdl export rtl").run().exits(0);
    let sound = desk.read(ciip);
    desk.edit(ciip, "intra_quarters[1] ? intra[lane]", "intra_quarters[1] && beat_q != 9 ? intra[lane]");
    desk.write("tour.266", TOUR.bytes);
    desk.hw266("verify tour.266 --rtl rtl/ciip.f").run().exits(1).says("add --shrink DIR");
    desk.hw266("verify tour.266 --rtl rtl/ciip.f --shrink rtl").run().exits(2).says("holds files that are not hw266's");

    // The stream `screen` has no CIIP, so with --close the failure is in what follows it.
    let runs = [
        "hw266 verify screen.266 tour.266 --stall",
        "cat tour.266 | hw266 verify -",
        "cat tour.266 | hw266 verify /dev/stdin",
        "hw266 verify",
        "hw266 verify screen.266 --close",
    ];
    let replays = runs.into_iter().enumerate().map(|(index, run)| {
        let command = format!("{run} --rtl rtl/ciip.f --shrink \"it's set {index}\" --json");
        let whole = desk.shell(&command).run().exits(1).says("ciip: shrunk to 1 job: ").json();
        let replay = format!("{} --json", whole["shrunk"]["replay"].as_str().unwrap());
        let short = desk.shell(&replay).run().exits(1).json();
        assert_eq!((&whole["shrunk"]["jobs"], &short["blocks"][0]["result"]), (&1.into(), &"mismatch".into()));
        assert_eq!(short["blocks"][0]["failure"]["job"], whole["blocks"][0]["failure"]["job"], "{run}");
        replay
    });
    let replays: Vec<_> = replays.collect();

    desk.write(ciip, sound);
    replays.iter().for_each(|replay| drop(desk.shell(replay).run().exits(0)));
    let passed = desk.hw266("verify tour.266 --rtl rtl/ciip.f --shrink none --json").run().exits(0).json();
    assert!(passed["shrunk"].is_null() && !desk.path("none").exists());
}

#[test]
fn a_hang_is_exit_1_with_a_waveform() {
    let desk = Desk::new();
    // No block can take its first beat so soon.
    desk.hw266("verify screen.266 --block ibc --watchdog 3 --waves hang.fst")
        .run()
        .exits(1)
        .says("watchdog")
        .prints("hang");
    Command::new("fst2vcd").arg(desk.path("hang.fst")).run().exits(0).prints("cmd_valid_i");
    desk.hw266("verify screen.266 --block ibc --waves nowhere/hang.fst").run().exits(3).says("nowhere/hang.fst");
    desk.hw266("verify --waves screen.266").run().exits(2).says("must end in .fst");
}

#[test]
fn a_faulty_stream_fails_although_the_rtl_matches() {
    let desk = Desk::new();
    let mut wrong_hash = SCREEN.bytes.to_vec();
    // The stream ends with the last picture's MD5.
    wrong_hash[SCREEN.bytes.len() - 4] ^= 0x55;
    let truncated = &SCREEN.bytes[..SCREEN.bytes.len() - 70];
    for (bytes, key) in [(wrong_hash.as_slice(), "hashes_failed"), (truncated, "damaged")] {
        let document = desk.hw266("verify - --block ibc --json").run_with(bytes).exits(1).json();
        assert_eq!((&document["passed"], &document[key]), (&false.into(), &1.into()));
        assert_eq!(ibc(&document)["result"], "passed");

        desk.hw266("vectors - --block ibc -o set").run_with(bytes).exits(1).says("no vectors were written");
        assert!(!desk.path("set").exists());
    }
}

#[test]
fn a_block_that_is_not_exercised_is_no_pass() {
    let desk = Desk::new();
    let encode = "-f lavfi -i testsrc=size=64x64 -frames:v 1 -pix_fmt yuv420p10 -c:v libvvenc -vvenc-params IBC=0";
    common::ffmpeg().args(encode.split(' ')).args(["-f", "vvc"]).arg(desk.path("plain.266")).run().exits(0);
    desk.hw266("verify plain.266 --block ibc").run().exits(1).says("ibc: not exercised").prints("not-exercised");
    desk.hw266("vectors plain.266 --block ibc -o set").run().exits(1).says("nothing was written");
}

#[test]
fn a_missing_tool_is_exit_3() {
    let desk = Desk::new();
    let without_verilator = desk.hw266("verify").env("PATH", desk.path("")).env_remove("VERILATOR_ROOT").run();
    without_verilator.exits(3).says("cannot run verilator").says("apt-get install verilator");
    desk.hw266("verify").env("CXX", "no-such-compiler").run().exits(3).says("cannot run no-such-compiler");
    desk.hw266("verify").env("HW266_CACHE_DIR", "screen.266").run().exits(3).says("HW266_CACHE_DIR");
}

#[test]
fn a_bad_request_is_exit_2() {
    let desk = Desk::new();
    fs::write(desk.path("empty.266"), "").unwrap();
    fs::write(desk.path("two.sv"), "module one(input clk); endmodule module other; endmodule").unwrap();
    for (arguments, words) in [
        ("verify empty.266", "empty.266"),
        ("verify two.sv", "two.sv"),
        ("verify --block idc", "ibc"),
        ("verify --top one", "--rtl"),
        ("verify --rtl two.sv", "--rtl needs one --block"),
        ("verify --block ibc --rtl lost.f", "lost.f"),
        ("verify --block ibc --rtl two.sv", "Add --top"),
        ("verify --block ibc --rtl two.sv --top one", "clk_i is missing"),
        ("verify --vectors .", "not a set of vectors"),
        ("vectors --block ibc -o .", "holds files that are not hw266's"),
        ("vectors --block ibc -o screen.266", "is a file"),
        ("vectors --block ibc -o set --pictures 3-1", "rising range"),
        ("vectors --block ibc -o set --region 0,0,0,8", "width and height"),
    ] {
        desk.hw266(arguments).run().exits(2).says(words);
    }
}

#[test]
fn vectors_replay_as_the_stream_ran() {
    let desk = Desk::new();
    let written = desk.hw266("vectors screen.266 --block ibc --frames 2 -o set --json").run().exits(0).json();
    let live = desk.hw266("verify screen.266 --block ibc --frames 2 --stall --json").run().exits(0).json();
    let replayed = desk.hw266("verify --vectors set --stall --json").run().exits(0).json();
    assert_eq!(ibc(&replayed), ibc(&live));
    assert_eq!((&written["jobs"], &written["samples"]), (&ibc(&live)["jobs"], &ibc(&live)["samples"]));

    let narrow = "vectors screen.266 --block ibc --pictures 0 --region 192,128,64,64 -o set --json";
    let selected = desk.hw266(narrow).run().exits(0).json();
    assert!(selected["samples"].as_u64().unwrap() <= 64 * 64 * 3 / 2);
    let replayed = desk.hw266("verify --vectors set --json").run().exits(0).json();
    assert_eq!(ibc(&replayed)["samples"], selected["samples"]);

    fs::write(desk.path("set/pred.hex"), "").unwrap();
    desk.hw266("verify --vectors set").run().exits(2).says("pred.hex: is truncated");
}

#[test]
fn a_set_replays_under_its_own_architecture_and_refuses_one_that_does_not_fit() {
    let desk = Desk::new();
    desk.write("narrow.toml", "[ibc]\nstored_depth = 8");
    desk.write("shallow.toml", "[limits]\nbit_depth = 8");
    desk.hw266("vectors screen.266 --block ibc --frames 1 --arch narrow.toml -o set").run().exits(0);
    assert!(desk.read("set/hw266_ibc_tb.sv").contains("hw266_ibc #(.StoredBitDepth(8))"));
    fs::remove_file(desk.path("narrow.toml")).unwrap();
    assert_eq!(desk.hw266("verify --vectors set --json").run().exits(0).json()["arch"], "narrow.toml");
    desk.hw266("verify --vectors set --arch default").run().exits(2).says("made under the architecture narrow.toml");
    desk.write("bare.sv", "module bare; endmodule");
    desk.hw266("verify --vectors set --rtl bare.sv").run().exits(2).says("so none is set").says("clk_i is missing");
    desk.edit("set/architecture.toml", "stored_depth = 8", "stored_depth = 9");
    desk.hw266("verify --vectors set").run().exits(2).says("architecture.toml: differs from its checksum");

    desk.hw266("vectors screen.266 --block ibc --frames 1 -o deep").run().exits(0);
    for command in ["verify --vectors deep", "vectors screen.266 --block ibc -o deep"] {
        desk.hw266(&format!("{command} --arch shallow.toml")).run().exits(2).says("limits.bit_depth = 8");
    }
}

#[test]
fn a_set_that_records_no_architecture_still_replays() {
    let set = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vector-sets/version-1");
    Desk::new().hw266("verify --vectors").arg(set).run().exits(0).prints("PASS");
}

#[test]
fn a_stored_set_with_a_memory_replays() {
    let set = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vector-sets/version-2");
    // Two pictures each read the whole of a reference of 8x8 samples, which is two lines.
    Desk::new().hw266("verify --vectors").arg(set).run().exits(0).prints("fetch read 256 bytes").prints("PASS");
}

#[test]
fn a_part_of_a_stream_of_fetch_brings_its_memory_along() {
    let desk = Desk::new();
    desk.hw266("gen --recipe max-bandwidth -o inter.266").run().exits(0);
    desk.hw266("vectors inter.266 --block fetch --pictures 2 --region 0,0,16,16 -o set").run().exits(0);
    let manifest: Value = serde_json::from_slice(&fs::read(desk.path("set/manifest.json")).unwrap()).unwrap();
    assert_eq!(manifest["format_version"], 2);
    assert!(["image.hex", "loads.hex", "hw266_tb_memory.sv"].iter().all(|name| manifest["files"][name].is_string()));
    let replayed = desk.hw266("verify --vectors set --stall --json").run().exits(0).json();
    assert!(replayed["blocks"][0]["memory_bytes"].as_u64().unwrap() > 0);
    desk.edit("set/image.hex", "0", "1");
    desk.hw266("verify --vectors set").run().exits(2).says("image.hex: differs from its checksum");
}

#[test]
fn a_name_that_can_mean_two_designs_is_refused() {
    let desk = Desk::new();
    for (folder, note) in [("", "here"), ("sim/", "there")] {
        desk.write(&format!("{folder}rtl/leaf.sv"), format!("module leaf; initial $display(\"{note}\"); endmodule"));
        desk.write(&format!("{folder}defs.svh"), format!("// {note}"));
    }
    desk.write("top.sv", "module top; leaf u(); endmodule");
    desk.write("sim/user.sv", "`include \"defs.svh\"\nmodule user; endmodule");
    let verify = |list: &str, arguments: &str| {
        desk.write("sim/files.f", list);
        desk.hw266(&format!("verify screen.266 --block ciip --rtl {arguments}")).run().exits(2)
    };
    desk.write("all.f", "-f sim/files.f");
    for (list, arguments, name) in [
        ("rtl/leaf.sv", "all.f", "rtl/leaf.sv"),
        ("rtl/leaf.sv", "sim/files.f", "rtl/leaf.sv"),
        ("top.sv -v rtl/leaf.sv", "all.f", "rtl/leaf.sv"),
        ("top.sv -y rtl", "all.f", "rtl/leaf.sv"),
        ("user.sv", "sim/files.f", "defs.svh"),
    ] {
        let [there, here] = [format!("sim/{name}"), name.into()].map(|it| desk.path(&it).display().to_string());
        verify(list, arguments).says("can mean two files").says(&there).says(&here);
    }

    // These are read without doubt, and only then found to lack the ports.
    desk.write("all.f", "-F sim/files.f");
    verify("top.sv -y rtl", "all.f").says("clk_i is missing");
    verify("rtl/leaf.sv ../rtl/leaf.sv", "all.f").says("Duplicate declaration").says("sim/rtl/leaf.sv");
    verify("-Wno-MODDUP rtl/leaf.sv ../rtl/leaf.sv", "all.f").says("clk_i is missing");
    desk.write("rtl/leaf.sv", desk.read("sim/rtl/leaf.sv"));
    verify("rtl/leaf.sv ../rtl/leaf.sv", "sim/files.f").says("clk_i is missing");
}

#[test]
fn the_walk_through_works_as_printed() {
    let (desk, repository) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    std::os::unix::fs::symlink(repository.join("examples"), desk.path("examples")).unwrap();
    let page = fs::read_to_string(repository.join("docs/your-rtl.md")).unwrap();
    let script: String = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let log = desk.shell(&script).run().exits(0).text();
    assert_eq!(log.matches("PASS").count(), script.matches("hw266 verify").count(), "{log}");

    let cycles = |design: &str| {
        let mut command = desk.hw266(&format!("verify screen.266 --block ibc --frames 1 --json {design}"));
        ibc(&command.env("HW266_RTL", desk.path("rtl")).run().exits(0).json())["cycles"].as_u64().unwrap()
    };
    assert!(cycles("--rtl examples/simple_ibc/simple_ibc.f --top simple_ibc") > 3 * cycles(""));
}
