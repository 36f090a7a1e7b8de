//! What `decode` writes, and where it must not.

use std::fs::File;
use std::process::Stdio;

use hw266_vectors::streams::SCREEN;
use serde_json::json;

use crate::common::{Finished, Run};
use crate::fixture::{BARE, Folder, OPEN_GOP, assert_same_bytes, judged_md5, judged_yuv};

#[test]
fn without_a_stream_the_embedded_one_is_decoded() {
    let report = Folder::new().hw266("decode --md5 --json").exits(0).json();
    assert_eq!(report["md5"], judged_md5(SCREEN.bytes));
    assert_eq!([&report["pictures"], &report["hashes_checked"], &report["hashes_failed"]], [5, 5, 0]);
    assert_eq!(
        report["formats"],
        json!([{ "width": 416, "height": 240, "chroma_format": "4:2:0", "bit_depth": 10, "pictures": 5 }])
    );
}

#[test]
fn ffmpeg_reads_the_y4m_back() {
    for (stream, header) in [(&OPEN_GOP, "W96 H64 F30000:1001 "), (&BARE, "W70 H50 F25:1 ")] {
        let folder = Folder::with(stream);
        let finished = folder.hw266("decode in.266 -o out.Y4M").exits(0);
        assert_eq!(finished.stderr.contains("25 fps (assumed"), header.contains("F25"));
        assert!(folder.read("out.Y4M").starts_with(format!("YUV4MPEG2 {header}").as_bytes()));
        assert_same_bytes(&folder.ffmpeg("-i out.Y4M -f rawvideo -").stdout, &judged_yuv(stream));
        assert_same_bytes(&folder.hw266("decode in.266 -o - --format y4m").exits(0).stdout, &folder.read("out.Y4M"));
    }
}

#[test]
fn y4m_stops_whole_at_a_change_of_format() {
    let folder = Folder::with(&[&BARE[..], &OPEN_GOP].concat());
    folder.hw266("decode in.266 -o out.y4m").exits(2).says("Y4M cannot hold the change").says("after 3 pictures");
    assert_same_bytes(&folder.ffmpeg("-i out.y4m -f rawvideo -").stdout, &judged_yuv(&BARE));
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with(&BARE);
    std::fs::hard_link(folder.path("in.266"), folder.path("link")).unwrap();
    for arguments in ["decode in.266 -o ./in.266", "decode in.266 -o link", "inspect in.266 --blocks -o link"] {
        folder.hw266(arguments).exits(2).says("is the input");
    }
    folder
        .command("decode - -o in.266")
        .stdin(File::open(folder.path("link")).unwrap())
        .run()
        .exits(2)
        .says("is the input");
    assert_same_bytes(&folder.read("in.266"), &BARE);
}

#[test]
fn an_earlier_result_outlives_an_input_without_pictures() {
    let folder = Folder::with(&BARE[..20]);
    folder.write("notes", "not video\n");
    folder.write("out.yuv", "earlier");
    for (input, code) in [("notes", 2), ("absent", 2), ("in.266", 1)] {
        folder.hw266(&format!("decode {input} -o out.yuv")).exits(code);
        assert_eq!(folder.read("out.yuv"), b"earlier");
    }
}

#[test]
fn standard_output_has_one_use() {
    for arguments in ["decode -o - --md5", "decode -o - --json"] {
        Folder::new().hw266(arguments).exits(2).says("-o - takes standard output");
    }
}

#[test]
fn a_failed_write_is_the_environment() {
    Folder::new().hw266("decode -o absent/out.yuv").exits(3).says("cannot write absent/out.yuv");
    if cfg!(target_os = "linux") {
        Folder::with(&BARE).hw266("decode in.266 -o /dev/full").exits(3).says("cannot write /dev/full");
        let full = File::create("/dev/full").unwrap();
        Folder::new().command("decode --md5").stdout(full).run().exits(3).says("cannot write standard output");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for arguments in ["decode -o -", "inspect --trace", "inspect --trace --json", "inspect --blocks"] {
        let folder = Folder::new();
        let mut child = folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(Finished::from(child.wait_with_output().unwrap()).exits(3).stderr, "");
    }
}
