//! Buffering and timing: `dpb_parameters()` and the HRD parameters.

use super::{Fields, MAX_DPB_SIZE};
use crate::error::Coded;
use crate::picture::Ratio;

/// The needs of the highest temporal sublayer, which is the one that is decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DpbParameters {
    pub max_dec_pic_buffering: usize,
    pub max_num_reorder: usize,
    /// `MaxLatencyPictures`.
    pub max_latency: Option<u64>,
}

impl DpbParameters {
    /// What keeps any stream in output order, for a layer that leaves its parameters to a VPS.
    pub fn unknown(size: usize) -> Self {
        Self { max_dec_pic_buffering: size, max_num_reorder: size - 1, max_latency: None }
    }

    pub fn code(c: &mut Fields, sublayers: i32) -> Coded<Self> {
        let mut parameters = Self::default();
        for _ in 0..sublayers {
            let buffering_minus1 = c.ue("dpb_max_dec_pic_buffering_minus1", 0..=MAX_DPB_SIZE - 1)?;
            let reorder = c.ue("dpb_max_num_reorder_pics", 0..=buffering_minus1)?;
            let latency_increase = c.ue_wide("dpb_max_latency_increase_plus1")?.checked_sub(1);
            parameters = Self {
                max_dec_pic_buffering: buffering_minus1 as usize + 1,
                max_num_reorder: reorder as usize,
                max_latency: latency_increase.map(|increase| reorder as u64 + u64::from(increase)),
            };
        }
        Ok(parameters)
    }
}

/// `general_timing_hrd_parameters()` and `ols_timing_hrd_parameters()` as an SPS has them; gives the picture rate.
pub fn code_timing(c: &mut Fields, max_sublayers_minus1: i32) -> Coded<Option<Ratio>> {
    let num_units_in_tick = c.u_wide("num_units_in_tick", 32)?;
    let time_scale = c.u_wide("time_scale", 32)?;
    // A writer makes no promise about buffer fullness.
    let nal_hrd = c.wanting(0).flag("general_nal_hrd_params_present_flag")?;
    let vcl_hrd = c.wanting(0).flag("general_vcl_hrd_params_present_flag")?;
    let (mut decoding_units, mut cpb_count) = (false, 0);
    if nal_hrd || vcl_hrd {
        c.flag("general_same_pic_timing_in_all_ols_flag")?;
        decoding_units = c.flag("general_du_hrd_params_present_flag")?;
        if decoding_units {
            c.u("tick_divisor_minus2", 8)?;
        }
        c.u("bit_rate_scale", 4)?;
        c.u("cpb_size_scale", 4)?;
        if decoding_units {
            c.u("cpb_size_du_scale", 4)?;
        }
        cpb_count = c.ue("hrd_cpb_cnt_minus1", 0..=31)? + 1;
    }

    let each_sublayer = max_sublayers_minus1 > 0 && c.flag("sps_sublayer_cpb_params_present_flag")?;
    let mut ticks_per_picture = 1;
    for _ in 0..if each_sublayer { max_sublayers_minus1 + 1 } else { 1 } {
        ticks_per_picture = 1;
        if c.flag("fixed_pic_rate_general_flag")? || c.flag("fixed_pic_rate_within_cvs_flag")? {
            ticks_per_picture += c.wanting(0).ue("elemental_duration_in_tc_minus1", 0..=2047)? as u64;
        } else if cpb_count == 1 {
            c.flag("low_delay_hrd_flag")?;
        }
        for _ in 0..cpb_count * (i32::from(nal_hrd) + i32::from(vcl_hrd)) {
            c.ue_wide("bit_rate_value_minus1")?;
            c.ue_wide("cpb_size_value_minus1")?;
            if decoding_units {
                c.ue_wide("cpb_size_du_value_minus1")?;
                c.ue_wide("bit_rate_du_value_minus1")?;
            }
            c.flag("cbr_flag")?;
        }
    }
    Ok(Ratio::new(time_scale.into(), u64::from(num_units_in_tick) * ticks_per_picture))
}
