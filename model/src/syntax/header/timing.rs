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

/// `general_timing_hrd_parameters()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GeneralHrd {
    num_units_in_tick: u32,
    time_scale: u32,
    nal_hrd: bool,
    vcl_hrd: bool,
    same_pic_timing_in_all_ols: bool,
    /// Present if the HRD can work on decoding units.
    tick_divisor_minus2: Option<i32>,
    bit_rate_scale: i32,
    cpb_size_scale: i32,
    cpb_size_du_scale: i32,
    cpb_count: i32,
}

impl GeneralHrd {
    pub fn code(c: &mut Fields) -> Coded<Self> {
        let mut hrd = Self {
            num_units_in_tick: c.u_wide("num_units_in_tick", 32)?,
            time_scale: c.u_wide("time_scale", 32)?,
            // A writer makes no promise about buffer fullness.
            nal_hrd: c.wanting(0).flag("general_nal_hrd_params_present_flag")?,
            vcl_hrd: c.wanting(0).flag("general_vcl_hrd_params_present_flag")?,
            ..Self::default()
        };
        if hrd.nal_hrd || hrd.vcl_hrd {
            hrd.same_pic_timing_in_all_ols = c.flag("general_same_pic_timing_in_all_ols_flag")?;
            let decoding_units = c.flag("general_du_hrd_params_present_flag")?;
            hrd.tick_divisor_minus2 = decoding_units.then(|| c.u("tick_divisor_minus2", 8)).transpose()?;
            hrd.bit_rate_scale = c.u("bit_rate_scale", 4)?;
            hrd.cpb_size_scale = c.u("cpb_size_scale", 4)?;
            if decoding_units {
                hrd.cpb_size_du_scale = c.u("cpb_size_du_scale", 4)?;
            }
            hrd.cpb_count = c.ue("hrd_cpb_cnt_minus1", 0..=31)? + 1;
        }
        Ok(hrd)
    }

    /// `ols_timing_hrd_parameters()` as an SPS has it; gives the picture rate.
    pub fn code_sublayers(&self, c: &mut Fields, max_sublayers_minus1: i32) -> Coded<Option<Ratio>> {
        let each_sublayer = max_sublayers_minus1 > 0 && c.flag("sps_sublayer_cpb_params_present_flag")?;
        let mut ticks_per_picture = 1;
        for _ in 0..if each_sublayer { max_sublayers_minus1 + 1 } else { 1 } {
            ticks_per_picture = 1;
            if c.flag("fixed_pic_rate_general_flag")? || c.flag("fixed_pic_rate_within_cvs_flag")? {
                ticks_per_picture += c.wanting(0).ue("elemental_duration_in_tc_minus1", 0..=2047)? as u64;
            } else if self.cpb_count == 1 {
                c.flag("low_delay_hrd_flag")?;
            }
            for _ in 0..self.cpb_count * (i32::from(self.nal_hrd) + i32::from(self.vcl_hrd)) {
                c.ue_wide("bit_rate_value_minus1")?;
                c.ue_wide("cpb_size_value_minus1")?;
                if self.tick_divisor_minus2.is_some() {
                    c.ue_wide("cpb_size_du_value_minus1")?;
                    c.ue_wide("bit_rate_du_value_minus1")?;
                }
                c.flag("cbr_flag")?;
            }
        }
        Ok(Ratio::new(self.time_scale.into(), u64::from(self.num_units_in_tick) * ticks_per_picture))
    }
}
