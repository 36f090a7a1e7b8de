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

/// The SPS of [`BARE`] with `sps_video_parameter_set_id` 1, which allows several layers and adds a flag.
fn layered_sps(sps: &[u8]) -> Vec<u8> {
    let listing = Folder::with(&BARE).hw266("inspect in.266 --headers --json").json();
    let records = listing["records"].as_array().unwrap();
    let before = records.iter().find(|record| record["name"] == "sps_long_term_ref_pics_flag").unwrap();
    let mut bits: Vec<u8> = sps.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)).collect();
    bits[23] = 1;
    bits.insert(before["bit_position"].as_u64().unwrap() as usize + 1, 0);
    bits.chunks(8).map(|byte| byte.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum()).collect()
}

#[test]
fn a_second_layer_is_refused_before_any_output() {
    let units = nal_units(&BARE);
    let [_delimiter, sps, pps, slice, ..] = &units[..] else { panic!("the first access unit has four NAL units") };
    let picture = [&layered_sps(&sps.bytes), &pps.bytes, &slice.bytes];
    let layer = |id| picture.map(|unit| [&[0, 0, 1, id], &unit[1..]].concat()).concat();
    Folder::with(&layer(0)).hw266("decode in.266").exits(0);
    let finished = Folder::with(&[layer(0), layer(1)].concat()).hw266("decode in.266 -o -");
    assert!(finished.exits(2).says("multi-layer").stdout.is_empty());
}
