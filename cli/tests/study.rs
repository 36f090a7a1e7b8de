//! `hw266 study`, as a user runs it.

mod common;

use std::fs;
use std::path::PathBuf;

use common::{Run, hw266};
use serde_json::Value;

fn screen() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../vectors/streams/screen.266")
}

fn variant<'a>(table: &'a Value, name: &str) -> &'a Value {
    table["variants"].as_array().unwrap().iter().find(|variant| variant["name"] == name).unwrap()
}

#[test]
fn a_pipe_gives_what_the_file_does() {
    let study = || {
        let mut command = hw266();
        command.args(["study", "ibc", "--json", "--frames", "2"]);
        command
    };
    let from_file = study().arg(screen()).run().exits(0).json();
    let from_pipe = study().arg("-").run_with(&fs::read(screen()).unwrap()).exits(0).json();
    assert_eq!(from_file["variants"], from_pipe["variants"]);
    assert!(variant(&from_pipe, "dedicated-7")["drift_luma_psnr"].as_f64().unwrap() > 20.0);
    assert_eq!(variant(&from_pipe, "h266")["standard"], true);
    assert_eq!(variant(&from_pipe, "claimed")["standard"], false);
}

#[test]
fn every_form_of_output_has_the_variants_of_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("own.toml"), "\u{feff}version = 1\r\n[[variant]]\r\nname = '<wide>'\r\nwidth_below = 16\r\n")
        .unwrap();
    let study = |options: &[&str]| {
        hw266().current_dir(folder.path()).args(["study", "ciip", "--variants", "own.toml"]).args(options).run()
    };
    study(&["--csv", "t.csv", "--html", "t.html"]).exits(0).prints("<wide>").prints("non-standard");
    assert!(fs::read_to_string(path("t.html")).unwrap().contains("&lt;wide&gt;"));
    assert_eq!(study(&["--csv"]).exits(0).stdout, fs::read(path("t.csv")).unwrap());
    study(&["--csv"]).prints("\n<wide>,false,");
    assert_eq!(variant(&study(&["--json", "--html", "t.html"]).exits(0).json(), "<wide>")["standard"], false);
    study(&["--csv", "own.toml"]).exits(2).says("is the input");
    study(&["--json", "--csv"]).exits(2).says("only one of");
    study(&["--html", "absent/t.html"]).exits(3).says("cannot write");
}

#[test]
fn an_output_never_takes_the_place_of_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let clip = folder.path().join("clip.266");
    fs::copy(screen(), &clip).unwrap();
    hw266().args(["study", "ciip", "--csv"]).arg(&clip).run().exits(2).says("put it before --csv");
    hw266().args(["study", "ciip"]).arg(&clip).arg("--html").arg(&clip).run().exits(2).says("is the input");
    assert_eq!(fs::read(clip).unwrap(), fs::read(screen()).unwrap());
}

#[test]
fn a_fault_in_a_variant_file_is_named_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("own.toml");
    let faults = [
        ("[[variant]]\nname = 'a'\nluma_bit = 7", "line 3: there is no key \"luma_bit\"; did you mean \"luma_bits\""),
        ("[[variant]]\nname = 'a'\n\nrounding = 'halfup'", "line 4: there is no value \"halfup\""),
        ("\n[[variant]]\nname = 'a'\nbase = 'claimd'", "line 2: there is no variant \"claimd\" to start from; did"),
        (
            "[[variant]]\nname = 'a'\ngeometry = { vpdus = [3, 2] }",
            "line 1: variant \"a\": the invalidation half-ahead",
        ),
        ("[[variant]]\nname = 'Virtual'", "already a variant"),
        ("[[variant]]\nluma_bits = 7", "needs a name"),
        ("version = 2", "of version 1, not 2"),
        ("", "0 [[variant]] tables"),
    ];
    for (text, message) in faults {
        fs::write(&file, text).unwrap();
        hw266().args(["study", "ibc", "--variants"]).arg(&file).run().exits(2).says("own.toml").says(message);
    }
}

#[test]
fn a_damaged_stream_gives_its_table_and_fails() {
    let stream = fs::read(screen()).unwrap();
    let table = hw266().args(["study", "ibc", "-", "--json"]).run_with(&stream[..stream.len() - 100]).exits(1).json();
    assert_eq!((&table["passed"], &variant(&table, "h266")["served_percent"]), (&false.into(), &100.0.into()));
    hw266().args(["study", "ibc", "-"]).run_with(b"plain text, and no video at all").exits(2).says("not an H.266");
}

#[test]
fn every_study_of_a_stream_runs_without_an_input() {
    for (name, variant_name, key) in
        [("ciip", "off", "cycles"), ("lfnst", "64x64", "rom_bytes"), ("rpl", "e2", "header_bits")]
    {
        let table = hw266().args(["study", name, "--json"]).run().exits(0).json();
        assert_eq!((&table["study"], &table["exercised"]), (&name.into(), &true.into()));
        assert!(variant(&table, variant_name)[key].as_u64().unwrap() > 0);
    }
}

#[test]
fn a_study_that_only_counts_says_so_and_names_its_sample() {
    let study = |name| hw266().args(["study", name, "--json"]).run().exits(0).json();
    let (ciip, lfnst) = (study("ciip"), study("lfnst"));
    let says = |table: &Value, words: &str| assert!(table["notes"].to_string().contains(words), "{}", table["notes"]);
    [&ciip, &lfnst].into_iter().for_each(|table| says(table, "None of them decodes a picture"));
    says(&ciip, &format!("of {} CIIP units", ciip["ciip_units"]));
    let in_parts = 100.0 - variant(&lfnst, "isp-never")["kept_percent"].as_f64().unwrap();
    says(&lfnst, &format!("of {} LFNST blocks. {in_parts:.0}% of them", lfnst["lfnst_blocks"]));
}

#[test]
fn a_dedicated_memory_is_verified_against_its_own_expected_values() {
    let folder = tempfile::tempdir().unwrap();
    let dedicated = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/ibc_designs/dedicated-8.toml");
    let with = |arguments: &[&str]| {
        let mut command = hw266();
        command.current_dir(folder.path()).env("HW266_CACHE_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/simulators"));
        command.args(arguments).args(["--block", "ibc"]);
        command
    };
    let expected = |set: &str| std::fs::read(folder.path().join(set).join("pred.hex")).unwrap();
    let on_stream = |arguments: &[&str]| with(arguments).arg(screen()).args(["--frames", "1"]).run().exits(0);
    on_stream(&["verify", "--stall", "--arch", dedicated]).says("non-standard").prints("PASS");
    on_stream(&["vectors", "-o", "narrow", "--arch", dedicated]);
    on_stream(&["vectors", "-o", "standard"]);
    with(&["verify", "--vectors", "narrow", "--arch", dedicated]).run().exits(0);
    with(&["verify", "--vectors", "standard", "--arch", dedicated]).run().exits(2).says("gives other outputs");
    assert_ne!(expected("narrow"), expected("standard"));
}
