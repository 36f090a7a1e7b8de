//! Recipes that ask for what is illegal, or for what VTM gets wrong, and what the generator makes of them.

use hw266_model::NalType;
use hw266_vectors::generate::Recipe;

use crate::fields::{units_of, values};
use crate::{decode_cleanly, generate};

/// Some seeds of `minimal` with these choices, which are separated by semicolons. The model finds no fault in them.
fn streams(choices: &str) -> impl Iterator<Item = Vec<u8>> {
    let choices = choices.replace("; ", "\n");
    (1..=8).map(move |seed| generate("minimal", &choices, seed)).inspect(|stream| drop(decode_cleanly(stream, &mut ())))
}

#[test]
fn palette_escapes_fit_a_sample() {
    let escapes = "portable = 0; sps_palette_enabled_flag = 1; pred_mode_plt_flag = 1; max_saturated_percent = 100
palette_escape_val_present_flag = 1; palette_escape_val = ";
    assert!(streams(&format!("{escapes}'max'")).eq(streams(&format!("{escapes}'255..511'"))));
}

#[test]
fn the_low_bits_of_the_poc_span_the_short_term_references() {
    let choices = "pictures = 12; group_size = 1; kept_references = 8; dropped_reference = 0
sps_log2_max_pic_order_cnt_lsb_minus4 = 0";
    streams(choices).for_each(|stream| assert_eq!(values(&stream, "sps_log2_max_pic_order_cnt_lsb_minus4"), [1]));
}

#[test]
fn smaller_pictures_stay_wide_enough_to_wrap() {
    let choices =
        "portable = 0; width = 64; sps_ref_wraparound_enabled_flag = 1; sps_ref_pic_resampling_enabled_flag = 1
sps_res_change_in_clvs_allowed_flag = 1; resized = 1; resized_width_percent = '30..70'";
    streams(choices).for_each(|stream| assert_eq!(values(&stream, "pps_pic_width_in_luma_samples"), [40]));
}

#[test]
fn tiles_keep_to_the_level() {
    let wide =
        "pictures = 1; width = 672; height = 8; pps_no_pic_partition_flag = 0; pps_num_exp_tile_columns_minus1 = 0
pps_tile_column_width_minus1 = ";
    for stream in streams(&format!("{wide}{{ 0 = 3, 1 = 1 }}")) {
        assert_eq!(values(&stream, "pps_tile_column_width_minus1"), [1]);
    }
    let impossible = format!("extends = 'minimal'\n[choices]\n{}0", wide.replace("; ", "\n"));
    assert!(Recipe::parse(&impossible).unwrap().generate(1).unwrap_err().cause.contains("MaxTileCols of level 6.2"));
}

#[test]
fn each_subpicture_is_padded_for_its_own_bins() {
    let choices = "pictures = 1; width = 64; sps_subpic_info_present_flag = 1; sps_num_subpics_minus1 = 1
sps_palette_enabled_flag = 0; split_cu_flag = 1; tu_y_coded_flag = 1; tu_cb_coded_flag = 1; tu_cr_coded_flag = 1
last_sig_coeff_x_prefix = 'max'; last_sig_coeff_y_prefix = 'max'; sig_coeff_flag = 1; abs_level_gtx_flag = 0
max_saturated_percent = 100";
    for stream in streams(choices) {
        let slices = units_of(&stream, NalType::IdrNLp);
        assert_eq!(slices.iter().map(|slice| slice.bytes.ends_with(&[0, 0, 3])).collect::<Vec<_>>(), [true; 2]);
    }
}

#[test]
fn sequences_follow_each_other_as_vtm_needs() {
    for stream in streams("sequences = 4; pictures = 1; first_picture_type = 3") {
        let timing = values(&stream, "sps_timing_hrd_params_present_flag");
        assert_eq!(timing, [timing[0]; 4]);
        assert_eq!(units_of(&stream, NalType::Gdr).len(), 1);
        assert_eq!(units_of(&stream, NalType::EndOfBitstream)[0].offset as usize, stream.len() - 2);
    }
}

#[test]
fn only_an_unportable_stream_has_an_inter_slice_after_palettes_in_a_dual_tree() {
    let recipe = include_str!("../../streams/vtm-faults/palette-at-slice-edge.toml").replace("width = 8", "width = 40");
    let has_the_edge = |portable: u8| {
        let recipe = recipe.replace("portable = 0", &format!("portable = {portable}"));
        let recipe = Recipe::parse(&recipe).unwrap();
        (1..=24).any(|seed| !values(&recipe.generate(seed).unwrap(), "sh_slice_type").is_sorted())
    };
    assert_eq!([0, 1].map(has_the_edge), [true, false]);
}
