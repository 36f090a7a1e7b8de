//! Legal streams with one thing made illegal, which the model must name.

use hw266_model::input::Stream;
use hw266_model::{Component, Decoder, Error, Event, HashCheck, NalType, Options, Violation};

use crate::fields::{set_header, units};
use crate::{events, generate};

fn first_violation(stream: &[u8]) -> Option<Violation> {
    events(stream, &mut ())
        .into_iter()
        .find_map(|event| if let Event::Damaged(damage) = event { Some(damage.violation) } else { None })
}

/// A picture that is predicted from one that it may not use is still defined.
fn assert_all_match(stream: &[u8], pictures: usize) {
    let is_match = |event: &&Event| matches!(event, Event::Decoded(_, HashCheck::Matched(_)));
    assert_eq!(events(stream, &mut ()).iter().filter(is_match).count(), pictures);
}

fn broken_constraint(stream: &[u8]) -> &'static str {
    match first_violation(stream) {
        Some(Violation::ReferenceList { constraint, .. }) => constraint,
        other => panic!("{other:?}"),
    }
}

/// Each picture predicts from all before it.
const CHAIN: &str = "ph_non_ref_pic_flag = 0\nph_inter_slice_allowed_flag = 1\nsh_slice_type = 1\nkept_references = 8
sh_num_ref_idx_active_minus1 = 'max'\npps_num_ref_idx_default_active_minus1 = 'max'\nswapped_lists = 0\n";

#[test]
fn references_across_sublayers_are_named() {
    let legal = generate("minimal", &format!("{CHAIN}pictures = 3\ngroup_size = 1"), 1);
    let trailing = units(&legal, NalType::Trail);
    let mut stream = legal.clone();
    set_header(&mut stream, trailing[0], NalType::Trail, 1);
    assert_eq!(broken_constraint(&stream), "temporal-id");
    set_header(&mut stream, trailing[1], NalType::Stsa, 1);
    assert_eq!(broken_constraint(&stream), "stsa-switching");
    assert_all_match(&stream, 3);
}

#[test]
fn references_across_a_random_access_point_are_named() {
    let legal = generate("minimal", &format!("{CHAIN}pictures = 3\ngroup_size = 2\nkey_picture_type = 1"), 1);
    for (nal_type, constraint) in [(NalType::Trail, "trailing-after-irap"), (NalType::Radl, "radl-is-decodable")] {
        let mut stream = legal.clone();
        set_header(&mut stream, units(&legal, NalType::Rasl)[0], nal_type, 0);
        assert_eq!(broken_constraint(&stream), constraint);
        assert_all_match(&stream, 3);
    }
}

#[test]
fn a_reference_to_a_non_reference_picture_is_named() {
    const PH_NON_REF_PIC_FLAG: u8 = 0x40;
    let mut stream = generate("minimal", &format!("{CHAIN}pictures = 3\ngroup_size = 1"), 1);
    let header = units(&stream, NalType::PictureHeader)[1];
    stream[header + 2] |= PH_NON_REF_PIC_FLAG;
    assert_eq!(broken_constraint(&stream), "not-a-non-reference-picture");
}

#[test]
fn an_illegal_block_vector_is_named_with_its_block() {
    let legal =
        generate("minimal", "pictures = 1\nsps_ibc_enabled_flag = 1\npred_mode_ibc_flag = 1\nsplit_cu_flag = 1", 1);
    let slice_data = units(&legal, NalType::IdrNLp)[0] + 8;
    let illegal = (slice_data..slice_data + 40).find_map(|at| {
        let mut stream = legal.clone();
        stream[at] ^= 0x10;
        if let Some(Violation::IllegalBlockVector(illegal)) = first_violation(&stream) { Some(illegal) } else { None }
    });
    let illegal = illegal.expect("some flipped bit makes a vector illegal");
    let block = illegal.block;
    assert!(
        illegal.to_string().contains(&format!("for the block {}x{} at ({}, {})", block.w, block.h, block.x, block.y))
    );
}

#[test]
fn each_kind_of_hash_finds_a_wrong_component() {
    for (hash_type, name) in ["MD5", "CRC", "checksum"].into_iter().enumerate() {
        let mut stream = generate("minimal", &format!("pictures = 1\ndph_sei_hash_type = {hash_type}"), 1);
        // The last byte of Cr's digest comes before the trailing bits, a start code and the end of the sequence.
        let last = units(&stream, NalType::EndOfSequence)[0] - 6;
        stream[last] ^= 0x55;
        let Event::Decoded(_, HashCheck::Mismatched(kind, component)) = events(&stream, &mut ())[0] else {
            panic!("{name}")
        };
        assert_eq!((kind.to_string().as_str(), component), (name, Component::Cr));
    }
}

#[test]
fn a_picture_over_the_limit_is_refused() {
    let mut options = Options::default();
    options.max_luma_samples = 32 * 32 - 1;
    let mut decoder = Decoder::new(Stream::from_bytes(generate("minimal", "", 1)).unwrap(), options);
    assert!(matches!(decoder.next_event(&mut ()), Err(Error::OverLimit(limit)) if limit.contains("32x32")));
}
