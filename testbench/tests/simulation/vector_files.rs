//! A set of vectors in its own testbench, with nothing of hw266 running.

use std::fs;
use std::path::Path;
use std::process::Command;

use hw266_testbench::vector_writer;
use hw266_vectors::files::Provenance;
use hw266_vectors::{Job, Selection};
use tempfile::TempDir;

use crate::{fixture, two_copies};

fn vectors() -> TempDir {
    written(two_copies(0))
}

pub fn written(jobs: Vec<Job>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = vector_writer(folder.path(), jobs[0].block, Selection::default()).unwrap();
    jobs.into_iter().try_for_each(|job| writer.push(job)).unwrap();
    writer.finish(Provenance::named("a test")).unwrap();
    folder
}

/// Whether the command succeeded, and all that it printed.
pub fn run(command: &mut Command, folder: &Path) -> (bool, String) {
    let output = command.current_dir(folder).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

#[test]
fn plain_verilator_passes_the_set_and_fails_a_damaged_one() {
    let set = vectors();
    let build = "--binary --assert -j 2 -F rtl/ibc.f -F tb.f --top-module hw266_ibc_tb";
    let (built, log) = run(Command::new("verilator").args(build.split(' ')), set.path());
    assert!(built, "{log}");
    let program = set.path().join("obj_dir/Vhw266_ibc_tb");
    for pace in ["", "+stall"] {
        let (passed, log) = run(Command::new(&program).arg(pace), set.path());
        assert!(passed && log.contains("PASS"), "{log}");
    }

    let assert_fails = |name: &str, damage: fn(&mut Vec<String>), words: &str| {
        let damaged = vectors();
        let path = damaged.path().join(name);
        let mut lines: Vec<String> = fs::read_to_string(&path).unwrap().lines().map(Into::into).collect();
        damage(&mut lines);
        fs::write(&path, lines.join("\n") + "\n").unwrap();
        let folder = format!("+vectors={}", damaged.path().display());
        let (passed, log) = run(Command::new(&program).arg(folder), set.path());
        assert!(!passed && log.contains(words) && !log.contains("PASS"), "{log}");
    };
    assert_fails("pred.hex", |lines| lines[41] = lines[40].clone(), "FAIL: pred.hex line 42: expected");
    assert_fails("recon.hex", |lines| lines.truncate(500), "recon.hex has no line 501");
    // Without its last read, the design owes beats for ever.
    assert_fails("cmd.hex", |lines| lines[14] = lines[5].clone(), "FAIL: no transfer for 100000 cycles");
}

#[test]
fn icarus_loads_the_same_files_and_fails_an_unknown_output() {
    let set = vectors();
    let build = ["-g2012", "-DHW266_DUT=unknown_ibc", "-o", "tb.vvp", "hw266_tb_parts.sv", "hw266_ibc_tb.sv"];
    let (built, log) = run(Command::new("iverilog").args(build).arg(fixture("unknown_ibc.v")), set.path());
    assert!(built, "{log}");
    let (passed, log) = run(Command::new("vvp").arg("tb.vvp"), set.path());

    let hex = |name: &str| fs::read_to_string(set.path().join(format!("{name}.hex"))).unwrap();
    for name in ["cmd", "recon"] {
        let driven: Vec<&str> = log.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' ')).collect();
        assert_eq!(driven, hex(name).lines().collect::<Vec<_>>(), "{name}");
    }
    let verdict = format!("FAIL: pred.hex line 1: expected {}, got xxxx", hex("pred").lines().next().unwrap());
    assert!(!passed && log.contains(&verdict), "{log}");
}
