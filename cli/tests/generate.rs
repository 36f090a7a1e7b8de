//! `hw266 gen` and `hw266 coverage`.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{Run, ffmpeg, ffmpeg_md5, hw266};
use hw266_vectors::generate::BuiltIn;

fn generate(recipe: &str, seed: u32, path: &Path) {
    hw266().args(["gen", "--recipe", recipe, "--seed", &seed.to_string(), "-o"]).arg(path).run().exits(0);
}

#[test]
fn ffmpeg_agrees_on_a_sample_of_every_recipe() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("generated.266");
    for recipe in BuiltIn::ALL {
        for seed in 1..=if recipe.name == "random" { 24 } else { 2 } {
            generate(recipe.name, seed, &path);
            let ours = hw266().arg("decode").arg(&path).args(["--md5", "--json"]).run().exits(0).json();
            assert_eq!(ours["md5"], ffmpeg_md5(&path), "{} {seed}", recipe.name);
        }
    }
}

#[test]
fn cross_check_says_when_it_has_no_vtm_and_trusts_no_bare_exit_code() {
    let cross_check = |vtm: &str| {
        let mut script = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/cross-check"));
        script.arg(hw266().get_program()).args(["1", "0"]);
        script.env("HW266_FFMPEG", ffmpeg().get_program()).env("HW266_VTM", vtm).run()
    };
    cross_check("").exits(0).says("there is no VTM").prints("3 passed, 0 with known faults of VTM, 0 failed");
    cross_check("true").exits(1).prints("screen: VTM: exit 0, 0 of 5 hashes match").prints("3 failed");
    cross_check("absent/DecoderApp").exits(2).says("absent/DecoderApp is no program");
}

/// FFmpeg checks only MD5, and the generator's hashes are the model's own.
#[test]
fn crc_and_checksum_agree_with_another_encoder() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("encoded.266");
    for kind in ["2", "3"] {
        let source = ["-f", "lavfi", "-i", "testsrc2=size=272x16", "-frames:v", "1", "-pix_fmt", "yuv420p10le"];
        let encoder = ["-c:v", "libvvenc", "-preset", "faster", "-vvenc-params", &format!("decodedpicturehash={kind}")];
        ffmpeg().args(source).args(encoder).args(["-f", "vvc"]).arg(&path).run().exits(0);
        hw266().arg("decode").arg(&path).run().exits(0).prints("1 of 1 picture hashes match");
    }
}

#[test]
fn a_printed_recipe_gives_the_same_stream_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = folder.path().join("my recipe.toml");
    fs::write(&recipe, hw266().args(["gen", "--print", "palette"]).run().exits(0).stdout).unwrap();
    let from_file = hw266().args(["gen", "-o", "-", "--recipe"]).arg(&recipe).run().exits(0).stdout;
    assert!(from_file == hw266().args(["gen", "-o", "-", "--recipe", "palette"]).run().exits(0).stdout);
    hw266().args(["gen", "--recipe"]).arg(&recipe).arg("-o").arg(&recipe).run().exits(2).says("is the input");
}

#[test]
fn a_bad_recipe_is_refused_and_the_old_output_stays() {
    let folder = tempfile::tempdir().unwrap();
    let (recipe, output) = (folder.path().join("bad.toml"), folder.path().join("old.266"));
    fs::write(&recipe, "[choices]\nwidht = 64\n").unwrap();
    fs::write(&output, "old").unwrap();
    let run = |recipe: &Path| hw266().args(["gen", "--recipe"]).arg(recipe).arg("-o").arg(&output).run().exits(2);
    run(&recipe).says("bad.toml: line 2: there is no choice \"widht\"; did you mean \"width\"?");
    run(Path::new("ibc-edge")).says("did you mean \"ibc-edges\"?");
    run(Path::new("absent.toml")).says("absent.toml");
    assert_eq!(fs::read(&output).unwrap(), b"old");
}

#[test]
fn the_suite_covers_98_percent_in_2_megabytes_and_minimises_without_loss() {
    let folder = tempfile::tempdir().unwrap();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut script = Command::new(root.join("scripts/generate-suite"));
    script.current_dir(&root).arg(hw266().get_program()).arg(folder.path()).run().exits(0);

    let measured = hw266().args(["coverage", "--json", "--minimise"]).arg(folder.path()).run().exits(0);
    assert_eq!(measured.stderr, "", "no bin that is held to be unreachable is hit");
    let report = measured.json();
    let streams = report["streams"].as_array().unwrap();
    let [bins, hit] = ["bins", "hit"].map(|key| report[key].as_u64().unwrap());
    assert!(streams.iter().map(|stream| stream["bytes"].as_u64().unwrap()).sum::<u64>() <= 2_000_000);
    assert!(100 * hit >= 98 * bins, "{hit} of {bins}");
    assert_eq!(report["holes"].as_array().unwrap().len() as u64, bins - hit);

    let kept = report["minimised"]["streams"].as_array().unwrap();
    let again =
        hw266().args(["coverage", "--json"]).args(kept.iter().map(|name| name.as_str().unwrap())).run().exits(0);
    assert!(kept.len() < streams.len());
    assert_eq!(again.json()["hit"], hit);
}

#[test]
fn coverage_of_a_damaged_or_foreign_file_is_no_pass() {
    let stream = hw266().args(["gen", "-o", "-"]).run().exits(0).stdout;
    hw266().args(["coverage", "-"]).run_with(&stream).exits(0).prints("hole: ");
    hw266().args(["coverage", "-"]).run_with(&stream[..stream.len() / 2]).exits(1).says("NAL unit");
    hw266().args(["coverage", "-"]).run_with(b"plain text\n").exits(2);
}
