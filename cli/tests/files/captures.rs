//! Streams that are cut, joined or damaged.

use hw266_model::{NalType, NalUnit};

use crate::common::{Finished, Run, hw266};
use crate::fixture::*;

fn decode(stream: &[u8]) -> Finished {
    hw266().args(["decode", "-", "-o", "-"]).run_with(stream)
}

/// Where the parameter sets of the last but one CRA picture begin.
fn late_random_access_point() -> usize {
    let units = nal_units(&OPEN_GOP);
    let cra = units.iter().rev().filter(|unit| nal_type(unit) == NalType::Cra).nth(1).unwrap();
    start(units.iter().rfind(|unit| nal_type(unit) == NalType::Sps && unit.offset < cra.offset).unwrap())
}

fn slices_before(offset: usize) -> Vec<NalUnit> {
    nal_units(&OPEN_GOP[..offset]).into_iter().filter(|unit| nal_type(unit).is_slice()).collect()
}

#[test]
fn a_cut_at_a_cra_picture_drops_its_leading_pictures() {
    let cut = &OPEN_GOP[late_random_access_point()..];
    assert_same_bytes(&decode(cut).exits(0).says("skipped 15 pictures").says("RASL").stdout, &judged_yuv(cut));
}

#[test]
fn a_capture_that_begins_mid_gop_decodes_from_the_first_random_access_point() {
    let expected = judged_yuv(&OPEN_GOP[late_random_access_point()..]);
    let slices = slices_before(late_random_access_point());
    let first = &slices[slices.len() - 5];
    let at_a_unit = decode(&OPEN_GOP[start(first)..]).exits(0).says("skipped 5 pictures from byte 3: before the first");
    assert_same_bytes(&at_a_unit.stdout, &expected);
    let inside_a_unit = decode(&OPEN_GOP[end(first) - 4..]).exits(0).says("skipped 4 bytes").says("skipped 4 pictures");
    assert_same_bytes(&inside_a_unit.stdout, &expected);
}

#[test]
fn a_capture_without_a_random_access_point_fails() {
    let slices = slices_before(late_random_access_point());
    let capture = &OPEN_GOP[start(&slices[slices.len() - 5])..late_random_access_point()];
    assert!(decode(capture).exits(1).says("no picture could be decoded").stdout.is_empty());
}

/// All pictures before the damage and all from the next random access point must be there, and no wrong one.
#[track_caller]
fn assert_resumes(finished: Finished, before: usize) -> Finished {
    let whole = judged_yuv(&OPEN_GOP);
    let (head, tail) = (judged_yuv(&OPEN_GOP[..before]), judged_yuv(&OPEN_GOP[late_random_access_point()..]));
    assert!(finished.stdout.ends_with(&tail));
    let found: Vec<_> = finished.stdout.chunks(PICTURE_BYTES).collect();
    assert!(head.chunks(PICTURE_BYTES).all(|picture| found.contains(&picture)));
    let mut in_order = whole.chunks(PICTURE_BYTES);
    assert!(found.iter().all(|&picture| in_order.any(|right| right == picture)));
    assert!(found.len() < OPEN_GOP_PICTURES);
    finished.exits(1)
}

#[test]
fn a_lost_reference_is_named_and_decoding_resumes() {
    let slices = slices_before(late_random_access_point());
    let (lost, next) = (&slices[1], &slices[2]);
    let units = nal_units(&OPEN_GOP);
    let hash = units.iter().find(|unit| unit.offset > lost.offset).unwrap();
    let stream = [&OPEN_GOP[..start(lost)], &OPEN_GOP[end(hash)..]].concat();
    let offset = next.offset as usize - (end(hash) - start(lost));
    assert_resumes(decode(&stream), start(lost)).says("is missing").says(&format!("at byte {offset}, POC "));
}

#[test]
fn a_truncated_slice_is_named_and_decoding_resumes() {
    let victim = &slices_before(late_random_access_point())[2];
    let index = nal_units(&OPEN_GOP).iter().position(|unit| unit == victim).unwrap();
    let stream = [&OPEN_GOP[..end(victim) - victim.bytes.len() / 3], &OPEN_GOP[end(victim)..]].concat();
    let place = format!("NAL unit {index} ({}) at byte {}, POC ", nal_type(victim), victim.offset);
    assert_resumes(decode(&stream), start(victim)).says(&place);
}

#[test]
fn a_file_that_ends_inside_a_picture_keeps_those_before() {
    let victim = &slices_before(late_random_access_point())[2];
    let finished = decode(&OPEN_GOP[..end(victim) - victim.bytes.len() / 3]).exits(1).says("truncated");
    assert_same_bytes(&finished.stdout, &judged_yuv(&OPEN_GOP[..start(victim)]));
    for length in [6, 20, 400] {
        assert!(decode(&OPEN_GOP[..length]).exits(1).says("no picture could be decoded").stdout.is_empty());
    }
}

#[test]
fn a_wrong_picture_hash_fails_unless_checking_is_off() {
    let hash = nal_units(&OPEN_GOP).into_iter().find(|unit| nal_type(unit) == NalType::SuffixSei).unwrap();
    let mut stream = OPEN_GOP.clone();
    stream[end(&hash) - 2] ^= 0x10;
    let folder = Folder::with(&stream);
    let report =
        folder.hw266("decode in.266 --json").exits(1).says("picture 0, POC ").says("Cr differs from the MD5").json();
    assert_eq!([&report["pictures"], &report["hashes_checked"], &report["hashes_failed"]], [49, 49, 1]);
    assert_eq!(folder.hw266("decode in.266 --json --no-hash-check").exits(0).json()["hashes_checked"], 0);
}

#[test]
fn concatenated_streams_keep_each_its_size_and_depth() {
    let finished = decode(&[&OPEN_GOP[..], &BARE, &OPEN_GOP].concat()).exits(0);
    let finished = finished.says("output picture 49 changes from 96x64 4:2:0 10-bit to 70x50 4:2:0 8-bit");
    assert_same_bytes(&finished.stdout, &[judged_yuv(&OPEN_GOP), judged_yuv(&BARE), judged_yuv(&OPEN_GOP)].concat());
}

#[test]
fn frames_counts_pictures_in_decoding_order() {
    let sixth = start(&slices_before(OPEN_GOP.len())[5]);
    let finished =
        Folder::with(&OPEN_GOP).hw266("decode in.266 --frames 5 -o -").exits(0).says("5 of 5 picture hashes");
    assert_same_bytes(&finished.stdout, &judged_yuv(&OPEN_GOP[..sixth]));
}
