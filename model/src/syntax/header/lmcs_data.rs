//! `lmcs_data()`.

use super::Fields;
use crate::error::Coded;

#[derive(Clone, Debug, Default)]
pub struct LmcsData {
    pub min_bin: usize,
    pub max_bin: usize,
    /// `lmcsDeltaCW`.
    pub codeword_deltas: [i32; 16],
    /// `lmcsDeltaCrs`.
    pub chroma_delta: i32,
}

impl LmcsData {
    pub fn code(c: &mut Fields, chroma_present: bool) -> Coded<Self> {
        let min_bin = c.ue("lmcs_min_bin_idx", 0..=15)?;
        let max_bin = 15 - c.ue("lmcs_delta_max_bin_idx", 0..=15 - min_bin)?;
        let mut data = Self { min_bin: min_bin as usize, max_bin: max_bin as usize, ..Self::default() };
        let bits = c.ue("lmcs_delta_cw_prec_minus1", 0..=14)? as u32 + 1;
        for delta in &mut data.codeword_deltas[data.min_bin..=data.max_bin] {
            let magnitude = c.u("lmcs_delta_abs_cw", bits)?;
            *delta = c.signed("lmcs_delta_sign_cw_flag", magnitude)?;
        }
        if chroma_present {
            let magnitude = c.u("lmcs_delta_abs_crs", 3)?;
            data.chroma_delta = c.signed("lmcs_delta_sign_crs_flag", magnitude)?;
        }
        Ok(data)
    }
}
