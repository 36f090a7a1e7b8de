//! The steps that `hw266_parse_reader` takes for a syntax element.

use hw266_model::observe::{BinCoding, BinInfo, SyntaxElement};

pub(super) const BYPASS_BINS: u32 = 4;

/// The bins of one element.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bins {
    /// Context-coded and terminating ones.
    single: u32,
    bypass: u32,
    /// The bypass bins up to the first that is 0, and with that.
    prefix: u32,
    has_zero: bool,
}

impl Bins {
    pub fn add(&mut self, bin: &BinInfo) {
        if bin.coding == BinCoding::Bypass {
            (self.bypass, self.prefix) = (self.bypass + 1, self.prefix + u32::from(!self.has_zero));
            self.has_zero |= !bin.value;
        } else {
            self.single += 1;
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub name: &'static str,
    pub value: i64,
    /// Those of the arithmetic decoder.
    pub steps: u64,
    /// It is one context-coded bin, whose value is known at once.
    pub is_flag: bool,
}

impl Element {
    pub fn new(&SyntaxElement { name, value, .. }: &SyntaxElement, bins: Bins) -> Self {
        let steps = |bins: u32| bins.div_ceil(BYPASS_BINS);
        let bypass = match name {
            "abs_remainder"
            | "dec_abs_level"
            | "abs_mvd_minus2"
            | "cu_qp_delta_abs"
            | "palette_escape_val"
            | "palette_predictor_run"
            | "num_signalled_palette_entries" => steps(bins.prefix) + steps(bins.bypass - bins.prefix),
            // Most truncated binary codes are long ones, whose last bin comes after a check.
            "intra_luma_mpm_remainder" | "palette_idx_idc" | "alf_luma_prev_filter_idx" if value > 0 => {
                steps(bins.bypass - 1) + 2
            }
            "intra_luma_mpm_remainder" | "palette_idx_idc" | "alf_luma_prev_filter_idx" => steps(bins.bypass) + 1,
            _ => steps(bins.bypass),
        };
        let is_flag = bins.bypass == 0 && (name.ends_with("_flag") || name.ends_with("_bit"));
        Self { name, value, steps: (bins.single + bypass).into(), is_flag }
    }

    /// From the cycle in which it is asked for to the one in which its value is known.
    pub fn cycles(self) -> u64 {
        1 + self.steps + u64::from(!self.is_flag)
    }

    pub fn begins_residual(self) -> bool {
        self.name.starts_with("last_sig_coeff") || self.is_in_residual()
    }

    /// Whether it is an element of a subblock.
    pub fn is_in_residual(self) -> bool {
        let is_flag = matches!(self.name, "sb_coded_flag" | "sig_coeff_flag" | "abs_level_gtx_flag" | "par_level_flag");
        is_flag || matches!(self.name, "abs_remainder" | "dec_abs_level" | "coeff_sign_flag")
    }
}
