use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::input::annex_b::Splitter;
use crate::input::frame_rate::from_durations;
use crate::picture::Ratio;

fn stream() -> Vec<Unit> {
    [parameter_sets(), pictures(3).concat()].concat()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_padding_and_any_pieces_give_the_same_units(zeros in prop::array::uniform9(0_usize..6), piece in 1_usize..40) {
        let (mut file, mut expected) = (Vec::new(), Vec::new());
        for (unit, zeros) in stream().into_iter().zip(zeros) {
            file.extend(std::iter::repeat_n(0, zeros + 2).chain([1]));
            expected.push((file.len() as u64, unit.clone()));
            file.extend(unit);
        }
        file.extend(std::iter::repeat_n(0, zeros[8]));
        let mut splitter = Splitter::default();
        for (index, bytes) in file.chunks(piece).enumerate() {
            splitter.push(bytes, (index * piece) as u64);
        }
        splitter.end_unit();
        let found: Vec<_> = splitter.ready.into_iter().map(Result::unwrap).map(|unit| (unit.offset, unit.bytes)).collect();
        prop_assert_eq!(found, expected);
    }
}

#[test]
fn long_runs_of_leading_and_trailing_zeros_are_padding() {
    let file = [vec![0; 100_000], annex_b(&stream()), vec![0; 100_000]].concat();
    assert_eq!(assert_intact(&file, &stream()).info.skipped_bytes, 0);
}

#[test]
fn a_capture_may_begin_inside_a_long_unit() {
    let tail = &unit(NalType::Trail, 200_000)[100..];
    let units = [vec![unit(NalType::Trail, 50)], stream()].concat();
    assert_eq!(assert_intact(&[tail, &annex_b(&units)].concat(), &units).info.skipped_bytes, tail.len() as u64);
}

#[test]
fn a_capture_without_parameter_sets_is_still_h266() {
    let units = [unit(NalType::Trail, 50), unit(NalType::SuffixSei, 20)];
    assert_intact(&annex_b(&units), &units);
}

#[test]
fn a_zeroed_stretch_is_damage_and_reading_goes_on() {
    let mut file = annex_b(&stream());
    file[200..260].fill(0);
    let content = read(&file);
    assert_one_error(&content, "at byte 260");
    assert_eq!(content.units[3..], stream()[3..]);
}

#[test]
fn other_formats_are_named() {
    let with_headers = |headers: &[[u8; 2]]| {
        annex_b(&headers.iter().map(|header| [&header[..], b"data"].concat()).collect::<Vec<_>>())
    };
    assert_refused(&[], "empty");
    assert_refused(&with_headers(&[[0x67, 0x64], [0x68, 0xee], [0x65, 0x88]]), "H.264");
    assert_refused(&with_headers(&[[0x41, 0x9a], [0x01, 0x9e], [0x41, 0x9b]]), "H.264");
    // The first of these is also a valid H.266 header.
    assert_refused(&with_headers(&[[0, 1], [0x40, 1], [0x42, 1], [0x44, 1]]), "HEVC");
    assert_refused(&with_headers(&[[2, 1], [0, 1], [2, 1]]), "HEVC");
    assert_refused(b"PK\x03\x04....", "ZIP");
    assert_refused("A naïve note\n".as_bytes(), "text");
    assert_refused(&[0; 5000], "zero bytes");
    assert_refused(&[0x47; 5000], "raw YUV");
    let dark_samples = [0_u16, 1, 121, 0, 0, 3].repeat(1000).into_iter().flat_map(u16::to_le_bytes);
    assert_refused(&dark_samples.collect::<Vec<u8>>()[8..], "raw YUV");
    let noise: Vec<u8> =
        (0..5000_u32).map(|at| (at.wrapping_mul(at).wrapping_mul(2_654_435_761) >> 24) as u8 | 1).collect();
    assert_refused(&noise, "neither Annex B");
}

#[test]
fn a_failed_read_is_final() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("bad sector"))
        }
    }
    let start = std::io::Cursor::new(annex_b(&vec![stream(); 100].concat()));
    assert_one_error(&content(Stream::from_reader(start.chain(Broken))).unwrap(), "bad sector");
}

#[test]
fn rounded_durations_give_the_customary_rate() {
    assert_eq!(from_durations(90_000, [1501, 1502].repeat(8)), Ratio::new(60_000, 1001));
    assert_eq!(from_durations(1000, [33, 34, 33].repeat(8)), Ratio::new(30, 1));
    assert_eq!(from_durations(90_000, vec![1, 3600, 3600, 28_800, 3600]), Ratio::new(25, 1));
    assert_eq!(from_durations(1000, vec![80; 4]), Ratio::new(25, 2));
    assert_eq!(from_durations(1000, vec![0; 4]), None);
    assert_eq!(from_durations(0, vec![40; 4]), None);
}
