//! Units that change nothing in the decoding of a single layer. They are parsed only to be shown.

use super::Fields;
use super::profile::ProfileTierLevel;
use crate::error::Coded;
use crate::nal::NalType;

pub fn code_auxiliary(c: &mut Fields, nal_type: NalType) -> Coded<()> {
    match nal_type {
        NalType::AccessUnitDelimiter => {
            c.flag("aud_irap_or_gdr_flag")?;
            c.u("aud_pic_type", 3)?;
            c.trailing_bits()
        }
        NalType::Dci => {
            c.u("dci_reserved_zero_4bits", 4)?;
            for _ in 0..=c.u("dci_num_ptls_minus1", 4)? {
                ProfileTierLevel::code(c, 0)?;
            }
            c.extension_and_end("dci_extension_flag", "dci_extension_data_flag")
        }
        NalType::Opi => {
            let has_output_layer_set = c.flag("opi_ols_info_present_flag")?;
            let has_highest_sublayer = c.flag("opi_htid_info_present_flag")?;
            if has_output_layer_set {
                c.ue_wide("opi_ols_idx")?;
            }
            if has_highest_sublayer {
                c.u("opi_htid_plus1", 3)?;
            }
            c.extension_and_end("opi_extension_flag", "opi_extension_data_flag")
        }
        NalType::Vps => code_vps(c),
        _ => Ok(()),
    }
}

/// The whole VPS of one layer; of several layers, only their number.
fn code_vps(c: &mut Fields) -> Coded<()> {
    c.u("vps_video_parameter_set_id", 4)?;
    let max_layers_minus1 = c.u("vps_max_layers_minus1", 6)?;
    let max_sublayers_minus1 = c.u("vps_max_sublayers_minus1", 3)?;
    if max_layers_minus1 > 0 {
        return Ok(());
    }
    c.u("vps_layer_id", 6)?;
    c.align("vps_ptl_alignment_zero_bit")?;
    ProfileTierLevel::code(c, max_sublayers_minus1)?;
    c.extension_and_end("vps_extension_flag", "vps_extension_data_flag")
}
