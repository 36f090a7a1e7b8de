//! The views of `inspect`.

use std::collections::{BTreeMap, BTreeSet};

use hw266_vectors::streams::SCREEN;
use serde_json::Value;

use crate::common::Run;
use crate::fixture::{BARE, Folder, OPEN_GOP, OPEN_GOP_PICTURES};

fn records(stream: &[u8], view: &str) -> Vec<Value> {
    let report = Folder::with(stream).hw266(&format!("inspect in.266 {view} --json")).exits(0).json();
    report["records"].as_array().unwrap().clone()
}

fn number(value: &Value) -> i64 {
    value.as_i64().unwrap()
}

#[test]
fn the_summary_describes_the_stream() {
    let folder = Folder::new();
    let finished = folder.hw266("inspect").exits(0).prints("Main 10, Main tier, level 2.0, CTU 128");
    finished.prints("5 pictures of 416x240 4:2:0 10-bit").prints("25 fps (from the SPS)").prints("\nibc ");
    let report = folder.hw266("inspect --json").exits(0).json();
    assert_eq!(report["nal_units"]["SUFFIX_SEI_NUT"]["count"], 5);
    assert!(number(&report["tools"]["ibc"]) > 500, "the embedded stream must really use IBC");
}

/// FFmpeg prints `[trace_headers @ address] position name[index] bits = value`.
#[test]
fn header_fields_have_the_positions_and_values_that_ffmpeg_traces() {
    for stream in [&OPEN_GOP[..], SCREEN.bytes] {
        let trace = Folder::with(stream)
            .ffmpeg("-loglevel info -f vvc -i in.266 -c copy -bsf:v trace_headers -f null -")
            .stderr;
        let is_compared = |name: &str| {
            ["sps_", "pps_", "ph_", "sh_"].iter().any(|prefix| name.starts_with(prefix)) && !name.ends_with("_bit")
        };
        let theirs: BTreeSet<(i64, i64)> = trace
            .lines()
            .filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
                [.., position, name, _, "=", value] if is_compared(name) => {
                    position.parse().ok().zip(value.parse().ok())
                }
                _ => None,
            })
            .collect();
        let records = records(stream, "--headers");
        let elements = records.iter().filter(|record| record["name"].as_str().is_some_and(is_compared));
        let ours: BTreeSet<_> =
            elements.map(|element| (number(&element["bit_position"]), number(&element["value"]))).collect();
        assert!(theirs.len() > 150);
        assert_eq!(ours, theirs);
    }
}

#[test]
fn the_trace_runs_through_each_slice_to_its_end() {
    let records = records(&BARE, "--trace");
    let units = records.chunk_by(|_, next| next["kind"] == "element");
    let slices: Vec<_> = units.filter(|unit| unit.iter().any(|record| record["name"] == "sh_qp_delta")).collect();
    assert_eq!(slices.len(), 3);
    for slice in slices {
        assert!(slice[1..].is_sorted_by_key(|element| number(&element["bit_position"])));
        assert!(slice.iter().any(|element| element["name"] == "split_cu_flag"));
        let (last, bits) = (slice.last().unwrap(), 8 * number(&slice[0]["bytes"]));
        assert!((bits - 24..=bits + 8).contains(&number(&last["bit_position"])), "{last} of {bits}");
    }
    Folder::with(&BARE).hw266("inspect in.266 --trace").exits(0).prints("SPS_NUT, layer 0").prints("split_cu_flag = ");
}

#[test]
fn active_references_are_in_the_listed_buffer() {
    let (mut buffer, mut references, mut output) = (Vec::new(), 0, Vec::new());
    let array = |value: &Value| value.as_array().unwrap().clone();
    for record in records(&OPEN_GOP, "--refs") {
        match record["kind"].as_str().unwrap() {
            "picture" => buffer = array(&record["buffer"]),
            "output" => output.push(number(&record["poc"])),
            _ => {
                for entry in array(&record["lists"]).iter().flat_map(array).filter(|entry| entry["active"] == true) {
                    assert!(buffer.iter().any(|held| held["poc"] == entry["poc"] && held["marking"] == "short-term"));
                    references += 1;
                }
            }
        }
    }
    assert!(references > OPEN_GOP_PICTURES);
    assert_eq!(output, (0..OPEN_GOP_PICTURES as i64).collect::<Vec<_>>());
    Folder::with(&OPEN_GOP).hw266("inspect in.266 --refs").exits(0).prints("\n  buffer: ").prints("\n    L1: ");
}

#[test]
fn a_listing_of_a_damaged_stream_is_whole_json() {
    let report = Folder::with(&OPEN_GOP[..400]).hw266("inspect in.266 --headers --json").exits(1).json();
    assert_eq!([&report["damaged"], &report["pictures"]], [1, 0]);
}

#[test]
fn block_statistics_tile_each_output_picture() {
    for (stream, frames, samples) in [(&BARE, 3, 70 * 50), (&OPEN_GOP, OPEN_GOP_PICTURES, 96 * 64)] {
        let folder = Folder::new();
        folder.write("a;b\nc", &**stream);
        let text =
            folder.command("inspect --blocks").arg("a;b\nc").run().exits(0).prints("\n%;seq-specs;a_b_c;0;").text();
        let (mut names, mut covered, mut order) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for line in text.lines() {
            match line.split(';').collect::<Vec<_>>()[..] {
                ["%", "type", id, name, _] => drop(names.insert(id, name)),
                ["%", ..] => {}
                [frame, _, _, w, h, id, _, ..] => {
                    let [frame, w, h] = [frame, w, h].map(|field| field.parse::<usize>().unwrap());
                    *covered.entry((names[id], frame)).or_insert(0) += w * h;
                    order.push(frame);
                }
                _ => panic!("{line}"),
            }
        }
        assert!(order.is_sorted());
        for layer in ["prediction", "qp", "luma-transform-block", "slice", "tile"] {
            assert_eq!(
                (0..frames).map(|frame| covered[&(layer, frame)]).collect::<Vec<_>>(),
                vec![samples; frames],
                "{layer}"
            );
        }
        let area_of = |layer| covered.iter().filter(|(key, _)| key.0 == layer).map(|(_, area)| area).sum::<usize>();
        assert!(area_of("subblock-mv-l0") > 0 && area_of("dmvr-mv-l0") == area_of("dmvr-mv-l1"));
        // The first picture to be decoded is an intra picture, but not the first frame.
        let without_motion =
            |frame: &usize| !covered.contains_key(&("mv-l0", *frame)) && !covered.contains_key(&("mv-l1", *frame));
        let first_poc = number(&records(stream, "--refs")[0]["poc"]) as usize;
        assert!(without_motion(&first_poc) && !without_motion(&0));
    }
}
