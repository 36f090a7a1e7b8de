//! The library as C and SystemVerilog call it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use hw266_model::{Decoder, Options};
use hw266_vectors::layout::Block;
use hw266_vectors::streams::{SCREEN, TOUR};

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// A folder with the shared library, which Cargo leaves beside this program.
fn desk() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let name = format!("{}hw266_capi{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    std::os::unix::fs::symlink(env::current_exe().unwrap().with_file_name(&name), folder.path().join(name)).unwrap();
    folder
}

/// The exit code, standard output and standard error.
fn run(command: &mut Command, folder: &Path) -> (Option<i32>, String, String) {
    let output = command.current_dir(folder).env("LD_LIBRARY_PATH", folder).output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    (output.status.code(), text(&output.stdout), text(&output.stderr))
}

fn expected_beats(block: &'static Block) -> String {
    let mut lines = String::new();
    let mut tap = hw266_testbench::tap(&[block], |job| {
        for (index, channel) in block.channels.iter().enumerate() {
            for beat in job.beats(index) {
                let words: Vec<_> = beat.iter().map(u32::to_string).collect();
                let (picture, x) = (job.origin.picture, job.origin.area.x);
                lines += &format!("{picture} {x} {} {} {}\n", channel.direction, channel.name, words.join(" "));
            }
        }
    });
    let mut decoder = Decoder::new(TOUR.open().unwrap(), Options::default());
    while decoder.next_event(&mut tap).unwrap().is_some() {}
    drop(tap);
    lines
}

#[test]
fn a_c_program_gets_the_jobs_of_every_block_and_a_reason_for_each_fault() {
    let desk = desk();
    let mut compile = Command::new("cc");
    compile
        .args(["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-o", "caller"])
        .arg(source("tests/caller.c"));
    let (code, _, log) = run(compile.arg("-I").arg(source("include")).args(["-L.", "-lhw266_capi"]), desk.path());
    assert_eq!(code, Some(0), "{log}");
    let call = |bytes: &[u8], block| {
        fs::write(desk.path().join("stream"), bytes).unwrap();
        run(Command::new(desk.path().join("caller")).args(["stream", block]), desk.path())
    };

    for &block in Block::all() {
        let (code, beats, log) = call(TOUR.bytes, block.name);
        assert!(code == Some(0) && beats == expected_beats(block), "{}: {log}", block.name);
    }
    for (bytes, block, status, words) in [
        (&TOUR.bytes[..TOUR.bytes.len() / 2], "intra", 1, "NAL unit"),
        (SCREEN.bytes, "palette", 1, "does not exercise palette"),
        (b"some text\n", "intra", 2, "stream: "),
    ] {
        let (code, _, log) = call(bytes, block);
        assert!(code == Some(status) && log.contains(words), "{code:?}: {log}");
    }
}

#[test]
fn the_example_runs_under_plain_verilator() {
    let desk = desk();
    hw266_hdl::export(&desk.path().join("rtl"), hw266_hdl::Existing::Keep).unwrap();
    // A fault that a plusarg switches on, so that one build shows both verdicts.
    let scan = desk.path().join("rtl/ibc/hw266_ibc_scan.sv");
    let (text, sound) = (fs::read_to_string(&scan).unwrap(), "access_o.last <= block_ends;");
    assert!(text.contains(sound));
    fs::write(&scan, text.replace(sound, "access_o.last <= block_ends && $test$plusargs(\"fault\") == 0;")).unwrap();
    for name in ["sv/hw266_dpi_pkg.sv", "../examples/dpi/ibc_dpi_tb.sv"] {
        fs::copy(source(name), desk.path().join(Path::new(name).file_name().unwrap())).unwrap();
    }
    let mut build = Command::new("verilator");
    build.args("--binary --assert -j 2 -F rtl/ibc.f hw266_dpi_pkg.sv ibc_dpi_tb.sv --top-module ibc_dpi_tb".split(' '));
    let (code, _, log) =
        run(build.args(["-LDFLAGS", "-L.. -lhw266_capi", "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]), desk.path());
    assert_eq!(code, Some(0), "{log}");

    let beats = expected_beats(Block::named("ibc").unwrap()).matches("output").count();
    for (argument, passes, words) in [
        ("", true, &*format!("PASS: {beats} beats")),
        ("+fault", false, "FAIL: "),
        ("+stream=absent.266", false, "hw266: absent.266"),
    ] {
        let (code, log, _) = run(Command::new(desk.path().join("obj_dir/Vibc_dpi_tb")).arg(argument), desk.path());
        assert!((code == Some(0)) == passes && log.contains(words), "{argument}: {log}");
    }
}
