//! `hw266 palette` and `hw266 study palette` as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use hw266_studies::palette::SAMPLE_PNG;
use hw266_vectors::streams::{SCREEN, TOUR};
use tempfile::TempDir;

use crate::common::{Run, ffmpeg, hw266};

fn desk() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("shot.png", SAMPLE_PNG), ("screen.266", SCREEN.bytes), ("tour.266", TOUR.bytes)] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn at(folder: &Path, mut program: Command, arguments: &str) -> Command {
    program.current_dir(folder).args(arguments.split(' '));
    program
}

#[test]
fn png_files_come_back_as_ffmpeg_sees_them() {
    let desk = desk();
    let (ours, judge) = (|words: &str| at(desk.path(), hw266(), words), |words: &str| at(desk.path(), ffmpeg(), words));
    for format in ["rgb24", "rgba64be", "gray", "ya8", "pal8"] {
        judge(&format!("-f lavfi -i testsrc2=s=70x38:alpha=99,format=rgba -frames:v 1 -pix_fmt {format} in.png"))
            .run()
            .exits(0);
        ours("palette encode in.png -o in.hwp").run().exits(0).prints("1 picture in ");
        ours("palette decode in.hwp -o out.png").run().exits(0).prints("70x38");
        let plain = if format == "rgba64be" { format } else { "rgba" };
        let samples = |name| judge(&format!("-i {name} -pix_fmt {plain} -f md5 -")).run().exits(0).stdout;
        assert_eq!(samples("out.png"), samples("in.png"), "{format}");
    }
}

#[test]
fn video_comes_back_as_it_was_decoded() {
    let desk = desk();
    let ours = |words: &str| at(desk.path(), hw266(), words);
    ours("decode screen.266 --frames 2 -o screen.y4m").run().exits(0);
    let y4m = fs::read(desk.path().join("screen.y4m")).unwrap();
    let from_stream = ours("palette encode screen.266 --frames 2 --variant horizontal -o -").run().exits(0).stdout;
    assert!(ours("palette encode - --variant horizontal -o -").run_with(&y4m).exits(0).stdout == from_stream);
    assert!(ours("palette decode - -o -").run_with(&from_stream).exits(0).stdout == y4m);
    ours("palette decode - -o two.png").run_with(&from_stream).exits(2).says("several pictures");

    // The whole frame before the cut is kept.
    let cut = &y4m[..y4m.len() - 9];
    ours("palette encode - --variant horizontal -o cut.hwp").run_with(cut).exits(1).says("cut short");
    let table = ours("study palette - --frames 2 --variant horizontal --json").run_with(cut).exits(1).json();
    assert_eq!((&table["pictures"], &table["passed"]), (&1.into(), &false.into()));
    assert_eq!(ours("palette decode cut.hwp --json").run().exits(0).json()["pictures"], 1);
}

#[test]
fn the_study_reports_the_size_of_the_file_and_beats_png() {
    let desk = desk();
    let ours = |words: &str| at(desk.path(), hw266(), words);
    fs::write(desk.path().join("mine.toml"), "[[variant]]\nname = 'mine'\nbase = 'lossy-8'\nmin_unit = 64").unwrap();
    let table =
        ours("study palette --variants mine.toml --variant pixel-picture --variant mine --json").run().exits(0).json();
    let [best, mine] = table["variants"].as_array().unwrap().as_slice() else { panic!("{table}") };
    assert!(best["percent_of_png"].as_f64().unwrap() < 100.0 && mine["psnr_db"].as_f64().unwrap() > 36.0);
    for (row, choice) in [(best, ""), (mine, " --variants mine.toml --variant mine")] {
        let written = ours(&format!("palette encode shot.png -o shot.hwp --json{choice}")).run().exits(0).json();
        let size = fs::metadata(desk.path().join("shot.hwp")).unwrap().len();
        assert!(written["bytes"] == size && row["bytes"] == size, "{row}");
    }
    ours("study palette tour.266 --frames 2 --variant planar").run().exits(0).prints("planar");
}

#[test]
fn bad_requests_and_damaged_files_leave_earlier_results_alone() {
    let desk = desk();
    let ours = |words: &str| at(desk.path(), hw266(), words);
    let mut file = ours("palette encode shot.png --variant horizontal -o -").run().exits(0).stdout;
    fs::write(desk.path().join("sound.hwp"), &file).unwrap();
    file[1000] ^= 4;
    for (name, bytes) in [("flipped.hwp", file.as_slice()), ("cut.png", &SAMPLE_PNG[..900]), ("notes.txt", b"notes")] {
        fs::write(desk.path().join(name), bytes).unwrap();
    }
    for (arguments, code, words) in [
        ("palette decode flipped.hwp -o shot.png", 1, "checksum"),
        ("palette decode screen.266 -o shot.png", 2, "no palette file"),
        ("palette decode lost.hwp", 2, "lost.hwp"),
        ("palette decode sound.hwp -o shot.jpg", 2, "must end in"),
        ("palette decode sound.hwp -o shot.y4m", 2, "made from PNG"),
        ("palette decode sound.hwp -o nowhere/shot.png", 3, "cannot write"),
        ("palette encode shot.png -o shot.png", 2, "is the input"),
        ("palette encode cut.png -o shot.png", 1, "damaged"),
        ("palette encode notes.txt -o shot.png", 2, "neither PNG nor Y4M"),
        ("palette encode screen.266 -o shot.png --variant hybird", 2, "did you mean \"hybrid\""),
        ("study palette notes.txt", 2, "neither PNG nor Y4M"),
    ] {
        ours(arguments).run().exits(code).says(words);
    }
    assert!(fs::read(desk.path().join("shot.png")).unwrap() == SAMPLE_PNG);
}
