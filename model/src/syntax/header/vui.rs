//! Video usability information (ITU-T H.274).

use super::Fields;
use crate::error::Coded;
use crate::picture::Ratio;

const EXTENDED_SAR: i32 = 255;
#[rustfmt::skip]
const SAMPLE_ASPECT_RATIOS: [(i32, i32); 17] = [
    (0, 0), (1, 1), (12, 11), (10, 11), (16, 11), (40, 33), (24, 11), (20, 11), (32, 11), (80, 33), (18, 11),
    (15, 11), (64, 33), (160, 99), (4, 3), (3, 2), (2, 1),
];

/// The VUI payload of an SPS with its size; gives the sample aspect ratio.
pub fn code_vui_payload(c: &mut Fields) -> Coded<Option<Ratio>> {
    let size = c.ue("sps_vui_payload_size_minus1", 0..=1023)? as usize + 1;
    c.align("sps_vui_alignment_zero_bit")?;
    let end = c.position() + 8 * size;
    // No sample depends on this payload and its size is known, so a fault inside it does not cost the SPS.
    let aspect_ratio = code_vui_parameters(c).unwrap_or(None);
    c.skip_to("vui_payload", end)?;
    Ok(aspect_ratio)
}

fn code_vui_parameters(c: &mut Fields) -> Coded<Option<Ratio>> {
    let progressive = c.flag("vui_progressive_source_flag")?;
    let interlaced = c.flag("vui_interlaced_source_flag")?;
    c.flag("vui_non_packed_constraint_flag")?;
    c.flag("vui_non_projected_constraint_flag")?;
    let (mut width, mut height) = (0, 0);
    if c.flag("vui_aspect_ratio_info_present_flag")? {
        c.flag("vui_aspect_ratio_constant_flag")?;
        (width, height) = match c.u("vui_aspect_ratio_idc", 8)? {
            EXTENDED_SAR => (c.u("vui_sar_width", 16)?, c.u("vui_sar_height", 16)?),
            idc => SAMPLE_ASPECT_RATIOS.get(idc as usize).copied().unwrap_or_default(),
        };
    }
    if c.flag("vui_overscan_info_present_flag")? {
        c.flag("vui_overscan_appropriate_flag")?;
    }
    if c.flag("vui_colour_description_present_flag")? {
        c.u("vui_colour_primaries", 8)?;
        c.u("vui_transfer_characteristics", 8)?;
        c.u("vui_matrix_coeffs", 8)?;
        c.flag("vui_full_range_flag")?;
    }
    if c.flag("vui_chroma_loc_info_present_flag")? {
        if progressive && !interlaced {
            c.ue("vui_chroma_sample_loc_type_frame", 0..=6)?;
        } else {
            c.ue("vui_chroma_sample_loc_type_top_field", 0..=6)?;
            c.ue("vui_chroma_sample_loc_type_bottom_field", 0..=6)?;
        }
    }
    Ok(Ratio::new(width as u64, height as u64))
}
