//! `compare`, on FFmpeg's output and on dumps, each right or with one fault.

use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::common::Run;
use crate::fixture::{BARE, Folder, OPEN_GOP, PICTURE_BYTES, judged_yuv, nal_type, nal_units, start};

static YUV: LazyLock<Vec<u8>> = LazyLock::new(|| judged_yuv(&OPEN_GOP));

fn compare(stream: &[u8], file: &[u8], options: &str, exit: i32) -> Value {
    let folder = Folder::with(stream);
    folder.write("file", file);
    folder.hw266(&format!("compare in.266 file --json {options}")).exits(exit).json()
}

fn dump(stream: &[u8], options: &str) -> Vec<u8> {
    Folder::with(stream).hw266(&format!("dump in.266 -o - {options}")).exits(0).stdout
}

fn converted(stream: &[u8], options: &str) -> Vec<u8> {
    Folder::with(stream).ffmpeg(&format!("-f vvc -i in.266 -fps_mode passthrough -strict -1 {options} -")).stdout
}

fn slips(report: &Value) -> Vec<&str> {
    report["slips"].as_array().unwrap().iter().map(|slip| slip["kind"].as_str().unwrap()).collect()
}

fn place(report: &Value) -> Value {
    ["picture", "component", "x", "y"].map(|key| report["first"][key].clone()).into()
}

#[test]
fn ffmpegs_output_passes() {
    for stream in [&OPEN_GOP, &BARE] {
        for format in ["-f rawvideo", "-f yuv4mpegpipe"] {
            let piped = Folder::with(stream).command("compare in.266 -").run_with(&converted(stream, format));
            piped.exits(0).prints("PASS: all ");
        }
    }
    assert_eq!(compare(&OPEN_GOP, &YUV, "", 0)["compared"], YUV.len() / 2);
}

#[test]
fn frames_takes_the_start_of_a_whole_file_or_a_file_of_as_many() {
    assert_eq!(compare(&OPEN_GOP, &YUV, "--frames 3", 0)["pictures_compared"], 3);
    let three = Folder::with(&OPEN_GOP).hw266("decode in.266 --frames 3 -o -").exits(0).stdout;
    assert!(three != YUV[..three.len()]);
    compare(&OPEN_GOP, &three, "--frames 3", 0);
}

#[test]
fn one_changed_sample_is_found_in_each_stage() {
    let at = 5 * PICTURE_BYTES + 2 * (96 * 64 + 48 * 32 + 48 * 20 + 33);
    for stage in ["prediction", "residual", "reconstructed", "deblocked", "sao", "alf"] {
        let options = format!("--stage {stage} --frames 7");
        let mut file = dump(&OPEN_GOP, &options);
        compare(&OPEN_GOP, &file, &options, 0);
        let sample = i16::from_le_bytes([file[at], file[at + 1]]);
        file[at] ^= 1;
        let report = compare(&OPEN_GOP, &file, &options, 1);
        assert_eq!(place(&report), json!([5, "Cr", 33, 20]), "{stage}");
        assert_eq!([&report["first"]["expected"], &report["first"]["actual"]], [sample, sample ^ 1]);
        assert!(report["differing"] == 1 && slips(&report).is_empty(), "{report}");
        assert!(report["first"]["tools"].as_array().unwrap().iter().any(|tool| tool == "inter" || tool == "intra"));
    }
}

#[test]
fn one_changed_field_is_found_in_each_text_stage() {
    for (stage, field, column) in [("bins", 11, "bin"), ("coefficients", 9, "levels"), ("motion", 13, "dmvr0_x")] {
        let options = format!("--stage {stage} --pictures 0-3");
        let text = String::from_utf8(dump(&OPEN_GOP, &options)).unwrap();
        compare(&OPEN_GOP, text.as_bytes(), &options, 0);
        let edited = |field: usize, value: &str| {
            let mut lines: Vec<Vec<_>> = text.lines().map(|line| line.split(' ').collect()).collect();
            lines[3][field] = value;
            lines.iter().map(|fields| fields.join("\t") + "\r\n").collect::<String>().into_bytes()
        };
        let report = compare(&OPEN_GOP, &edited(field, "777"), &options, 1);
        let first = &report["first"];
        assert_eq!(
            json!([first["line"], first["column"], first["actual"], report["differing"]]),
            json!([4, column, 777, 1])
        );
        assert!(!first["tools"].as_array().unwrap().is_empty());
        compare(&OPEN_GOP, &edited(4, "*"), &options, 0);
        compare(&OPEN_GOP, &edited(field.min(11), "*"), &options, 1);
        let cut = compare(&OPEN_GOP, &text.as_bytes()[..text.len() - 3], &options, 1);
        assert_eq!((slips(&cut), &cut["first"]), (vec!["short-file"], &Value::Null));
        let number = &text.lines().nth(2).unwrap()[..2];
        let without_one: String = text.split_inclusive('\n').filter(|line| !line.starts_with(number)).collect();
        assert_eq!(slips(&compare(&OPEN_GOP, without_one.as_bytes(), &options, 1)), ["missing-pictures"]);
    }
}

#[test]
fn the_first_difference_is_that_in_decoding_order() {
    let first_decoded = String::from_utf8(dump(&OPEN_GOP, "--stage bins --pictures 0")).unwrap();
    let poc: usize = first_decoded.lines().nth(2).unwrap().split(' ').nth(1).unwrap().parse().unwrap();
    assert!(poc > 0);
    let mut file = YUV.clone();
    // The left 64x64 block is decoded before the rest, down to its last row.
    for at in [0, poc * PICTURE_BYTES + 2 * 90, poc * PICTURE_BYTES + 2 * (96 * 63 + 3)] {
        file[at] ^= 4;
    }
    let report = compare(&OPEN_GOP, &file, "", 1);
    assert_eq!(place(&report), json!([poc, "Y", 3, 63]));
    assert_eq!([&report["differing"], &report["pictures_differing"], &report["largest_difference"]], [3, 2, 4]);
}

#[test]
fn a_filter_that_was_left_out_is_named() {
    let folder = Folder::with(&OPEN_GOP);
    folder.write("<b>", dump(&OPEN_GOP, "--stage reconstructed --frames 2"));
    let finished = folder.hw266("compare in.266 <b> --stage deblocked --frames 2 --html page.html").exits(1);
    finished.prints("coding unit ").prints(" edge at ").prints("the file has the value from before deblocking");
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(page.contains("<h1>&lt;b&gt; against in.266") && page.contains("class=\"units\" d=\"M0 "), "{page:.2000}");
    assert_eq!(page.matches("data:image/png").count(), 2, "the picture and its differences");
}

#[test]
fn each_slip_is_named_and_hides_no_difference() {
    let raw = |stream, format| converted(stream, &format!("-pix_fmt {format} -f rawvideo"));
    let in_output_order: Vec<u8> =
        dump(&BARE, "--stage alf").chunks(72 * 56 * 3 / 2).rev().flatten().copied().collect();
    let cases: [(&[u8], _, _, &[&str]); 16] = [
        (&OPEN_GOP, raw(&OPEN_GOP, "yuv420p"), "", &["narrow-samples"]),
        (&BARE, judged_yuv(&BARE).iter().flat_map(|&byte| [byte, 0]).collect(), "", &["wide-samples"]),
        (&BARE, converted(&BARE, "-pix_fmt yuv420p10le -f yuv4mpegpipe"), "", &["wide-samples"]),
        (&OPEN_GOP, raw(&OPEN_GOP, "yuv420p10be"), "", &["big-endian"]),
        (&BARE, raw(&BARE, "nv12"), "", &["interleaved-chroma"]),
        (&OPEN_GOP, raw(&OPEN_GOP, "p010le"), "", &["interleaved-chroma", "high-bits"]),
        (&OPEN_GOP, converted(&OPEN_GOP, "-vf swapuv -f rawvideo"), "", &["swapped-chroma"]),
        (&OPEN_GOP, dump(&OPEN_GOP, "--stage alf"), "", &["decoding-order"]),
        (&OPEN_GOP, YUV.clone(), "--stage alf", &["output-order"]),
        (&BARE, in_output_order, "", &["uncropped"]),
        (&BARE, dump(&BARE, "--stage sao --region 0,0,70,50"), "--stage sao", &["cropped"]),
        (&OPEN_GOP, [&YUV[..7 * PICTURE_BYTES], &YUV[9 * PICTURE_BYTES..]].concat(), "", &["missing-pictures"]),
        (&OPEN_GOP, YUV[PICTURE_BYTES..].to_vec(), "", &["missing-pictures"]),
        (&OPEN_GOP, YUV[..3 * PICTURE_BYTES].to_vec(), "", &["short-file"]),
        (&OPEN_GOP, YUV[..1001].to_vec(), "", &["short-file"]),
        (&OPEN_GOP, [&YUV[..], &[0; 10]].concat(), "", &["long-file"]),
    ];
    for (stream, mut file, options, expected) in cases {
        let report = compare(stream, &file, options, 1);
        assert_eq!((&slips(&report)[..], &report["first"]), (expected, &Value::Null), "{report}");
        file[400..402].iter_mut().for_each(|byte| *byte ^= 0x42);
        let report = compare(stream, &file, &format!("{options} --any-layout"), 1);
        assert!(
            slips(&report) == expected && report["first"]["picture"] == 0 && report["differing"].as_u64() <= Some(2),
            "{report}"
        );
    }
    compare(&OPEN_GOP, &raw(&OPEN_GOP, "p010le"), "--any-layout", 0);
    compare(&OPEN_GOP, &raw(&OPEN_GOP, "yuv420p"), "--any-layout", 1);
}

#[test]
fn grey_chroma_after_monochrome_is_named() {
    let folder = Folder::new();
    folder.write("mono.toml", "extends = 'minimal'\n[choices]\nsps_chroma_format_idc = 0");
    folder.hw266("gen --recipe mono.toml -o in.266").exits(0);
    let luma = folder.hw266("decode in.266 -o -").exits(0).stdout;
    let file: Vec<u8> = luma.chunks(32 * 32).flat_map(|plane| [plane, &[128; 32 * 16]].concat()).collect();
    assert_eq!(slips(&compare(&folder.read("in.266"), &file, "--any-layout", 0)), ["filler-chroma"]);
}

#[test]
fn no_data_and_a_damaged_stream_do_not_pass() {
    let folder = Folder::new();
    folder.hw266("gen --recipe minimal -o in.266").exits(0);
    folder.hw266("dump in.266 --stage motion --pictures 0 -o file").exits(0);
    folder.hw266("compare in.266 file --stage motion --pictures 0").exits(1).prints("there is no record to compare");
    folder.write(
        "in.266",
        &OPEN_GOP[..start(nal_units(&OPEN_GOP).iter().rfind(|unit| nal_type(unit).is_slice()).unwrap()) + 8],
    );
    folder.hw266("decode in.266 -o file").exits(1);
    folder.hw266("compare in.266 file").exits(1).prints("FAIL: the stream fails its own checks; all ");
}

#[test]
fn a_truncated_empty_or_foreign_file_gets_an_error() {
    let folder = Folder::with(&OPEN_GOP);
    let noise = (0..YUV.len() as u32).map(|i| (i.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let y4m = converted(&OPEN_GOP, "-f yuv4mpegpipe");
    let cases: [(Vec<u8>, _, _, _); 12] = [
        (YUV[..PICTURE_BYTES + 100].into(), "", 1, "truncated 100 bytes into picture 1, of 49 pictures"),
        (y4m[..y4m.len() - 1].into(), "", 1, "bytes into picture 48"),
        (y4m[..20].into(), "", 2, "the Y4M header has no end"),
        (Vec::new(), "", 2, "the file is empty"),
        (OPEN_GOP.clone(), "", 2, "does not hold this stream's pictures of 96x64 4:2:0 10-bit"),
        (noise, "", 2, "most of its samples have more than 10 bits"),
        (converted(&BARE, "-f yuv4mpegpipe"), "", 2, "its Y4M header says 70x50 4:2:0 8-bit"),
        (YUV.clone(), "--stage bins", 2, "its first line is not \"# hw266 bins 1\""),
        ("# hw266 bins 1\n".into(), "", 2, "a dump of the stage bins"),
        ("# hw266 bins 2\n".into(), "--stage bins", 2, "format version \"2\""),
        ("# hw266 bins 1\nhello\n".into(), "--stage bins", 2, "line 2 is no record"),
        ("# hw266 bins 1\n".into(), "--stage bins", 1, "the file is short"),
    ];
    for (bytes, options, exit, words) in cases {
        folder.write("file", bytes);
        folder.hw266(&format!("compare in.266 file {options}")).exits(exit).says("error: file: ").says(words);
    }
    folder.hw266("compare in.266 absent").exits(2).says("absent");
    folder.hw266("compare file in.266").exits(2).says("error: file: ");
    folder.hw266("compare in.266 file --html file").exits(2).says("is the input");
}
