//! Constraints on which no sample depends: the model must name each, and decode every picture.

use std::path::Path;

use hw266_model::output::YuvMd5;
use hw266_model::{Event, HashCheck, NalType, Violation};

use crate::fields::{rewrite, set_header, units, values};
use crate::{events, generate};

/// The names and details of the broken constraints of a stream that has no damage and loses no picture.
fn broken(stream: &[u8]) -> Vec<(&'static str, String)> {
    let (mut found, mut pictures) = (Vec::new(), 0);
    for event in events(stream, &mut ()) {
        match event {
            Event::Nonconforming(place) => match place.violation {
                Violation::Conformance { constraint, detail, .. } => found.push((constraint, detail)),
                other => panic!("{other}"),
            },
            Event::Decoded(..) => pictures += 1,
            Event::Output(_) => {}
            other => panic!("{other:?}"),
        }
    }
    assert_eq!(pictures, units(stream, NalType::SuffixSei).len());
    found
}

#[track_caller]
fn assert_breaks(stream: &[u8], constraint: &str, words: &str) {
    let found = broken(stream);
    let count = found.iter().filter(|(name, detail)| *name == constraint && detail.contains(words)).count();
    assert_eq!(count, 1, "{constraint}, {words}: {found:?}");
}

/// `minimal` with these choices, which are separated by semicolons.
fn legal(choices: &str) -> Vec<u8> {
    let stream = generate("minimal", &choices.replace("; ", "\n"), 1);
    assert_eq!(broken(&stream), []);
    stream
}

#[test]
fn each_limit_of_a_level_is_named() {
    const LEVEL_1: &str = "00010000";
    const TILES: &str = "pictures = 1; width = 192; height = 96; pps_no_pic_partition_flag = 0; pps_rect_slice_flag = 0
pps_tile_column_width_minus1 = 0; pps_tile_row_height_minus1 = 0; sh_num_tiles_in_slice_minus1 = 0";
    for (choices, limit) in [
        ("pictures = 1; width = 200; height = 192", "MaxLumaPs"),
        ("pictures = 1; width = 544; height = 8", "MaxLumaPs"),
        ("pictures = 1; width = 192; height = 192; dpb_max_dec_pic_buffering_minus1 = 8", "MaxDpbSize"),
        (TILES, "MaxTilesPerAu"),
        (TILES, "MaxTileCols"),
        (TILES, "MaxSlicesPerAu"),
    ] {
        assert_breaks(
            &rewrite(&legal(choices), "general_level_idc", 0, LEVEL_1),
            "level",
            &format!("{limit} of level 1.0"),
        );
    }
    let at_the_limit = legal("pictures = 1; width = 192; height = 192; dpb_max_dec_pic_buffering_minus1 = 7");
    assert_eq!(broken(&rewrite(&at_the_limit, "general_level_idc", 0, LEVEL_1)), []);
}

#[test]
fn headers_that_contradict_each_other_are_named() {
    const SUBPICTURES: &str = "width = 64; sps_subpic_info_present_flag = 1; sps_num_subpics_minus1 = 1
sps_conformance_window_flag = 1";
    const IN_SLICE: &str = "sh_picture_header_in_slice_header_flag = 1; pps_no_pic_partition_flag = 0";
    const BOUNDARIES: &str =
        "width = 48; sps_virtual_boundaries_enabled_flag = 1; sps_virtual_boundaries_present_flag = 1
sps_num_ver_virtual_boundaries = 2; sps_virtual_boundary_pos_x_minus1 = { 0 = 1, 4 = 1 }";
    const OFFSETS: &str = "pps_chroma_tool_offsets_present_flag = 1; pps_slice_chroma_qp_offsets_present_flag = 1
pps_cb_qp_offset = 0; sh_cb_qp_offset = 12";
    const WINDOWS: &str =
        "portable = 0; width = 64; sps_ref_pic_resampling_enabled_flag = 1; resized = 0; new_pps_count = 1
pps_age = 0; pps_scaling_window_explicit_signalling_flag = 1; pps_scaling_win_left_offset = 0
pps_scaling_win_right_offset = 0; pps_scaling_win_top_offset = 0; pps_scaling_win_bottom_offset = 0
group_size = 1; ph_inter_slice_allowed_flag = 1; sh_slice_type = 1";
    for (choices, field, occurrence, bits, constraint, words) in [
        ("sps_chroma_format_idc = 3", "general_profile_idc", 0, "0000001", "profile", "4:2:0"),
        (SUBPICTURES, "sps_conf_win_right_offset", 0, "000010001", "subpicture-is-visible", ""),
        (SUBPICTURES, "sps_conf_win_left_offset", 0, "000010001", "subpicture-is-visible", ""),
        ("pictures = 1", "pps_weighted_pred_flag", 0, "1", "pps-follows-sps", "pps_weighted_pred_flag"),
        ("pictures = 1", "pps_weighted_bipred_flag", 0, "1", "pps-follows-sps", "pps_weighted_bipred_flag"),
        ("", "pps_conformance_window_flag", 0, "11111", "pps-follows-sps", "pps_conformance_window_flag"),
        ("", "pps_scaling_window_explicit_signalling_flag", 0, "11111", "pps-follows-sps", "pps_scaling_window"),
        ("width = 64", "pps_ref_wraparound_enabled_flag", 0, "11", "pps-follows-sps", "pps_ref_wraparound"),
        ("", "sps_ref_wraparound_enabled_flag", 0, "1", "wraparound-width", ""),
        ("first_picture_type = 3", "sps_gdr_enabled_flag", 0, "0", "picture-type", "sps_gdr_enabled_flag"),
        (IN_SLICE, "pps_sao_info_in_ph_flag", 0, "1", "picture-header-unit", ""),
        (BOUNDARIES, "sps_virtual_boundary_pos_x_minus1", 1, "00100", "virtual-boundary-distance", ""),
        (OFFSETS, "pps_cb_qp_offset", 0, "010", "chroma-qp-offset", ""),
        (WINDOWS, "pps_scaling_win_left_offset", 1, "000010000", "scaling-bandwidth", ""),
    ] {
        assert_breaks(&rewrite(&legal(choices), field, occurrence, bits), constraint, words);
    }
}

#[test]
fn hrd_parameters_may_change_only_after_the_end_of_a_bitstream() {
    let first = legal("sps_timing_hrd_params_present_flag = 1");
    let second = rewrite(&first, "time_scale", 0, &format!("{:032b}", 50));
    assert_breaks(&[&first[..], &second, &second].concat(), "same-hrd", "");
    let end_of_bitstream = [0, 0, 1, 0, (NalType::EndOfBitstream as u8) << 3 | 1];
    assert_eq!(broken(&[&first[..], &end_of_bitstream, &second].concat()), []);
}

#[test]
fn wrong_types_and_sublayers_of_pictures_are_named() {
    use NalType::{IdrNLp, IdrWRadl, Radl, Rasl, Stsa, Trail};
    const RADL: &str = "first_picture_type = 1; group_size = 2";
    const OPEN_GOP: &str = "pictures = 3; key_picture_type = 1; group_size = 2";
    const CLOSED_GOP: &str = "pictures = 5; key_picture_type = 2; group_size = 4";
    for (choices, from, occurrence, to, temporal_id, constraint, words) in [
        ("", Trail, 0, Stsa, 0, "sublayer", "STSA"),
        ("", IdrNLp, 0, IdrNLp, 1, "sublayer", "random access point"),
        ("first_picture_type = 3", Trail, 0, Radl, 0, "leading-type", "no IRAP picture"),
        ("", Trail, 0, Radl, 0, "leading-type", "follows its IRAP picture"),
        ("", Trail, 0, Rasl, 0, "leading-type", "an IDR picture has a RASL"),
        (RADL, Radl, 0, Trail, 0, "leading-type", "neither RADL nor RASL"),
        (RADL, IdrWRadl, 0, IdrNLp, 0, "leading-type", "IDR_N_LP"),
        (CLOSED_GOP, Radl, 2, Rasl, 0, "leading-order", "before a RASL picture"),
        (CLOSED_GOP, Radl, 0, Trail, 0, "leading-order", "after a trailing picture"),
        (&format!("{OPEN_GOP}; kept_references = 4"), Rasl, 0, Trail, 0, "entry-before-irap", ""),
    ] {
        let mut stream = legal(&format!("ph_inter_slice_allowed_flag = 0; {choices}"));
        let unit = units(&stream, from)[occurrence];
        set_header(&mut stream, unit, to, temporal_id);
        assert_breaks(&stream, constraint, words);
    }
}

#[test]
fn a_picture_that_is_output_before_its_turn_is_named() {
    const FAR_APART: &str = "poc_step = 8; sps_log2_max_pic_order_cnt_lsb_minus4 = 4; ph_inter_slice_allowed_flag = 0
sps_poc_msb_cycle_flag = 0; key_picture_type = 2; dpb_max_num_reorder_pics = 0";
    let with_poc =
        |stream: &[u8], picture, poc: u8| rewrite(stream, "ph_pic_order_cnt_lsb", picture, &format!("{poc:08b}"));
    // The POCs are 0, 8 and 16. No POC is derived from that of a non-reference picture.
    let points = rewrite(&legal(&format!("{FAR_APART}; pictures = 3; group_size = 1")), "ph_non_ref_pic_flag", 1, "1");
    assert_breaks(&with_poc(&points, 2, 4), "output-before-irap", "");
    assert_breaks(&with_poc(&points, 2, 4), "output-order", "dpb_max_num_reorder_pics = 0");

    let leading = legal(&format!("{FAR_APART}; pictures = 5; group_size = 2"));
    assert_eq!(values(&leading, "ph_pic_order_cnt_lsb"), [0, 16, 8, 32, 24]);
    let early = with_poc(&leading, 4, 4);
    assert_breaks(&early, "leading-order", "precedes its IRAP picture");
}

/// The first release wrote these, and VTM refuses or misreads all but `large-escape`.
#[test]
fn released_streams_keep_their_pictures_and_what_they_break_is_named() {
    const ESCAPE: &str = "palette-escape";
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("streams/released");
    let sums = std::fs::read_to_string(folder.join("md5.txt")).unwrap();
    for (name, constraints) in [
        ("active-entry", &["poc-range"][..]),
        ("chroma-422", &[]),
        ("chroma-444", &[ESCAPE]),
        ("entry-before-irap", &[ESCAPE, "poc-range"]),
        ("hrd-differs", &[]),
        ("large-escape", &[ESCAPE]),
        ("leading-type", &[ESCAPE]),
        ("output-before-irap", &[ESCAPE]),
        ("scaling-against-sps", &[ESCAPE]),
        ("scaling-ratio", &[ESCAPE]),
        ("third-sequence", &[ESCAPE]),
        ("tmvp-without-unscaled", &[ESCAPE]),
    ] {
        let stream = std::fs::read(folder.join(name).with_extension("266")).unwrap();
        assert_eq!(broken(&stream).iter().map(|(name, _)| *name).collect::<Vec<_>>(), constraints, "{name}");
        let mut md5 = YuvMd5::default();
        for event in events(&stream, &mut ()) {
            match event {
                Event::Output(picture) => md5.update(&picture),
                Event::Decoded(_, hash) => assert!(matches!(hash, HashCheck::Matched(_)), "{name}"),
                _ => {}
            }
        }
        assert!(sums.contains(&format!("{}  {name}.266", md5.finish())), "{name}");
    }
}
