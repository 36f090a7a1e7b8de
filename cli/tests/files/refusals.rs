//! Input that cannot be decoded is named for what it is.

use crate::common::Run;
use crate::fixture::{BARE, COPY, Folder, nal_units};

const SOURCE: &str = "-f lavfi -i testsrc2=size=96x64 -frames:v 30 -g 10";

fn assert_named(folder: &Folder, ffmpeg_arguments: &str, name: &str) {
    folder.ffmpeg(&format!("{ffmpeg_arguments} other.266"));
    folder.hw266("decode other.266").exits(2).says("other.266: not an H.266 stream").says(name);
}

#[test]
fn h264_and_hevc_bare_cut_and_in_containers() {
    for (encoder, format, name) in [("libx264", "h264", "H.264"), ("libx265", "hevc", "HEVC")] {
        let folder = Folder::new();
        folder.ffmpeg(&format!("{SOURCE} -c:v {encoder} -preset ultrafast whole.mp4"));
        assert_named(&folder, "-i whole.mp4 -c copy -f mp4", &format!("MP4 with {name}"));
        assert_named(&folder, "-i whole.mp4 -c copy -f mpegts", &format!("MPEG-TS with {name}"));
        assert_named(&folder, &format!("-i whole.mp4 -c copy -f {format}"), name);
        let bare = folder.read("other.266");
        folder.command("decode -").run_with(&bare[bare.len() / 2..]).exits(2).says(name);
    }
}

#[test]
fn matroska_raw_video_and_audio() {
    let folder = Folder::with(&BARE);
    assert_named(&folder, &format!("{COPY} -f matroska"), "Matroska");
    assert_named(&folder, &format!("{SOURCE} -f yuv4mpegpipe"), "Y4M");
    assert_named(&folder, &format!("{SOURCE} -f rawvideo -pix_fmt yuv420p"), "raw YUV");
    assert_named(&folder, &format!("{SOURCE} -f rawvideo -pix_fmt yuv422p10le"), "raw YUV");
    assert_named(&folder, "-f lavfi -i sine=duration=1 -f mp4", "MP4 without H.266");
    assert_named(&folder, "-f lavfi -i sine=duration=1 -f mpegts", "MPEG-TS without H.266");
}

#[test]
fn empty_absent_and_folder() {
    let folder = Folder::with(b"");
    for command in ["decode", "inspect"] {
        folder.hw266(&format!("{command} in.266")).exits(2).says("in.266: the input is empty");
        folder.hw266(&format!("{command} -")).exits(2).says("standard input: the input is empty");
        folder.hw266(&format!("{command} absent")).exits(2).says("absent: cannot read");
        folder.hw266(&format!("{command} .")).exits(2).says("cannot read");
    }
}

#[test]
fn a_refusal_is_a_json_document_too() {
    let report = Folder::with(b"").hw266("decode in.266 --json").exits(2).json();
    assert_eq!(
        report,
        serde_json::json!({ "format_version": 1, "passed": false, "exit_code": 2, "error": "in.266: the input is empty" })
    );
}

#[test]
fn an_mp4_file_that_lost_its_index_is_damaged() {
    let folder = Folder::with(&BARE);
    folder.ffmpeg(&format!("{COPY} whole.mp4"));
    folder.command("decode -").run_with(&folder.read("whole.mp4")[..300]).exits(1).says("truncated");
}

#[test]
fn a_second_layer_is_refused() {
    let mut second_layer = BARE.clone();
    for unit in nal_units(&BARE) {
        second_layer[unit.offset as usize] = 1;
    }
    Folder::with(&[&BARE[..], &second_layer].concat()).hw266("decode in.266").exits(2).says("multi-layer");
}
