//! Every wrapping of a stream gives the same pictures, from a file and from a pipe.

use crate::common::{Run, hw266};
use crate::fixture::{BARE, COPY, Folder, OPEN_GOP, PICTURE_BYTES, assert_same_bytes, judged_md5, judged_yuv};

/// Wraps `in.266` as `wrapped`, behind an audio track.
fn wrap(folder: &Folder, options: &str) -> Vec<u8> {
    folder.ffmpeg(&format!("-f lavfi -i sine=duration=2 {COPY} -map 0 -map 1 -c:a aac {options} wrapped"));
    folder.read("wrapped")
}

fn assert_all_decode(multiplexer_options: &[&str]) {
    let (folder, md5) = (Folder::with(&OPEN_GOP), judged_md5(&OPEN_GOP));
    for options in multiplexer_options {
        let wrapped = wrap(&folder, options);
        for finished in [folder.hw266("decode wrapped --md5"), folder.command("decode - --md5").run_with(&wrapped)] {
            let finished = finished.exits(0).says("49 of 49 picture hashes match");
            assert_eq!(finished.text().split(' ').next(), Some(&*md5), "{options}");
        }
    }
}

#[test]
fn mp4_and_mov_with_the_index_at_either_end() {
    assert_all_decode(&["-f mp4", "-f mp4 -movflags faststart", "-f mp4 -tag:v vvi1", "-f mov"]);
}

#[test]
fn fragmented_mp4() {
    assert_all_decode(&[
        "-f mp4 -movflags frag_keyframe",
        "-f mp4 -movflags frag_every_frame+empty_moov+omit_tfhd_offset",
        "-f mp4 -movflags frag_keyframe+dash+global_sidx",
    ]);
}

#[test]
fn transport_streams() {
    assert_all_decode(&["-f mpegts", "-f mpegts -mpegts_m2ts_mode 1", "-f mpegts -muxrate 1000000"]);
}

#[test]
fn concatenated_containers() {
    let (folder, md5) = (Folder::with(&BARE), judged_md5(&BARE.repeat(2)));
    for options in ["-f mpegts", "-f mp4"] {
        folder.command("decode - --md5").run_with(&wrap(&folder, options).repeat(2)).exits(0).prints(&md5);
    }
}

#[test]
fn a_transport_stream_capture_begins_anywhere() {
    let folder = Folder::with(&OPEN_GOP);
    let wrapped = wrap(&folder, "-f mpegts");
    let finished = folder.command("decode - -o -").run_with(&wrapped[wrapped.len() / 188 / 4 * 188 + 100..]);
    let pictures = finished.exits(0).says("skipped 88 bytes").says("before the first random access point").stdout;
    assert!(pictures.len() >= 16 * PICTURE_BYTES && judged_yuv(&OPEN_GOP).ends_with(&pictures));
}

#[test]
fn lost_transport_packets_cost_the_pictures_up_to_the_next_random_access_point() {
    let folder = Folder::with(&OPEN_GOP);
    folder.ffmpeg(&format!("{COPY} whole.ts"));
    let mut wrapped = folder.read("whole.ts");
    // The tables take three packets, and the first picture many.
    wrapped.drain(6 * 188..7 * 188);
    let pictures = folder.command("decode - -o -").run_with(&wrapped).exits(1).says("were lost").stdout;
    assert!(pictures.len() >= 16 * PICTURE_BYTES && judged_yuv(&OPEN_GOP).ends_with(&pictures));
}

#[test]
fn the_container_gives_the_frame_rate_that_the_sps_lacks() {
    let folder = Folder::with(&BARE);
    for format in ["mp4", "mpegts"] {
        folder.ffmpeg(&format!("{COPY} -f {format} wrapped"));
        folder.hw266("decode wrapped -o out.y4m").exits(0).prints("24000/1001 fps (from the container)");
        assert!(folder.read("out.y4m").starts_with(b"YUV4MPEG2 W70 H50 F24000:1001 "));
    }
}

#[cfg(unix)]
#[test]
fn a_file_may_have_any_name() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with(&BARE);
    let [input, output] = [&b"-a \"b\" \xff.mkv"[..], b"\xfe out"].map(std::ffi::OsStr::from_bytes);
    std::fs::rename(folder.path("in.266"), folder.path("").join(input)).unwrap();
    folder.command("decode -o").arg(output).arg("--").arg(input).run().exits(0);
    assert_same_bytes(&std::fs::read(folder.path("").join(output)).unwrap(), &judged_yuv(&BARE));
}

/// Half of its pictures are in a second PID, and the MD5 is VTM's for the PES packets of both in the order of their timestamps.
#[test]
fn a_temporal_subset_is_decoded_with_its_base_stream() {
    let decoded =
        hw266().args(["decode", "-", "--strict", "--md5"]).run_with(include_bytes!("inputs/temporal-subset.ts"));
    decoded.exits(0).says("42 pictures of 128x96").prints("b4ef8853f97a4b8a67076ccd58b43e65");
}
