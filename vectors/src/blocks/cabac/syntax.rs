//! The syntax elements and contexts that each chroma format has, and the streams that are aimed at them.

use hw266_model::ChromaFormat::{self, Yuv420, Yuv444};
use strum::VariantNames;

use crate::blocks::elements::Element;
use crate::blocks::motion;
use crate::ports::{Aim, Covergroup, Target};

pub(super) const NEEDS_CHROMA: &str =
    "4:0:0 has no syntax of chroma and no separate trees. Only 4:4:4 has the colour transform.";

/// A syntax element, or one of its context variables.
#[derive(Clone, Copy)]
pub(in crate::blocks) struct Syntax {
    pub name: &'static str,
    pub ctx_inc: Option<usize>,
}

impl Syntax {
    /// By the value of a field `element`.
    pub fn element(index: i64) -> Self {
        Self { name: Element::VARIANTS[index as usize], ctx_inc: None }
    }

    /// The first chroma format that has it.
    pub fn least_format(self) -> ChromaFormat {
        let of_chroma = ["chroma", "_cb_", "_cr_", "cbcr", "cclm", "filter_alt", "non_inter"];
        let is_of_chroma = match (self.name, self.ctx_inc) {
            ("cu_act_enabled_flag", _) => return Yuv444,
            ("alf_ctb_flag", Some(3..))
            | ("lfnst_idx" | "transform_skip_flag", Some(1))
            | ("last_sig_coeff_x_prefix" | "last_sig_coeff_y_prefix", Some(20..))
            | ("sb_coded_flag", Some(2..=3))
            | ("sig_coeff_flag", Some(36..=59))
            | ("par_level_flag" | "abs_level_gtx_flag", Some(21..=31 | 53..=63)) => true,
            _ => self.has(&of_chroma),
        };
        ChromaFormat::ALL[usize::from(is_of_chroma)]
    }

    fn has(self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.name.contains(part))
    }

    pub fn aim(self, target: &mut Target<'_>, aim: &mut Aim) {
        let formats = self.least_format() as i32..=target.limits().chroma as i32;
        aim.among("sps_chroma_format_idc", &[formats]);
        aim.set("max_saturated_percent", 100);
        if self.has(&["sao_", "alf_", "end_of_"]) {
            self.aim_at_ctus(aim);
        } else if self.has(&["coeff", "level", "sb_coded", "abs_remainder"]) {
            self.aim_at_levels(target, aim);
        } else {
            self.aim_at_units(target, aim);
        }
        if self.name.ends_with("_flag") && !self.has(&["coeff", "level"]) {
            aim.among(self.name, &[0..=1]);
        }
    }

    /// Many CTUs with little in them.
    fn aim_at_ctus(self, aim: &mut Aim) {
        loop_filters(aim);
        aim.among("alf_ctb_flag", &[0..=1]);
        aim.among("alf_ctb_cc_cb_idc", &[0..=1]);
        aim.among("alf_ctb_cc_cr_idc", &[0..=1]);
        aim.intra();
        aim.unit_size(32, 32);
        aim.set_all(&["tu_y_coded_flag", "tu_cb_coded_flag", "tu_cr_coded_flag", "sps_log2_ctu_size_minus5"], 0);
        aim.picture_size(104, 72);
        match self.name {
            "end_of_tile_one_bit" => aim.small_tiles(2, 2),
            "end_of_subset_one_bit" => aim.set("sps_entropy_coding_sync_enabled_flag", 1),
            _ => aim.set("pps_no_pic_partition_flag", 1),
        }
    }

    fn aim_at_levels(self, target: &mut Target<'_>, aim: &mut Aim) {
        let skips_transform = matches!(
            (self.name, self.ctx_inc),
            ("sb_coded_flag", Some(4..))
                | ("sig_coeff_flag", Some(60..))
                | ("par_level_flag", Some(32))
                | ("abs_level_gtx_flag", Some(64..))
                | ("coeff_sign_flag", Some(_))
        );
        aim.intra();
        aim.set_all(&["tu_y_coded_flag", "tu_cb_coded_flag", "tu_cr_coded_flag", "sh_dep_quant_used_flag"], 1);
        aim.set("transform_skip_flag", skips_transform);
        if skips_transform {
            aim.set_all(&["sh_dep_quant_used_flag", "sh_sign_data_hiding_used_flag"], 0);
            aim.set("sh_ts_residual_coding_disabled_flag", 0);
            aim.among("intra_bdpcm_luma_flag", &[0..=1]);
        }
        if self.has(&["last_sig", "sb_coded"]) {
            let side = match self.ctx_inc {
                Some(15..=19) => 64,
                Some(10..=14) => 32,
                _ => target.random.pick(&[4, 8, 16, 32]),
            };
            aim.unit(side, side);
            aim.among("last_sig_coeff_x_prefix", &[0..=9, 9..=9]);
            aim.among("last_sig_coeff_y_prefix", &[0..=9, 9..=9]);
        }
    }

    fn aim_at_units(self, target: &mut Target<'_>, aim: &mut Aim) {
        let of_inter =
            ["merge", "mvd", "mvp", "inter_", "affine", "ref_idx_l", "amvr", "bcw", "ciip", "sbt", "cu_coded"];
        if self.has(&of_inter) || self.has(&["cu_skip", "pred_mode_flag"]) {
            inter_tools(aim);
            aim.among("cu_coded_flag", &[0..=1]);
            aim.among("general_merge_flag", &[0..=1]);
            aim.among("inter_pred_idc", &[0..=2, 2..=2]);
        }
        if self.has(&["affine", "subblock", "bcw", "amvr", "sbt"]) {
            aim.unit_size(16, 16);
        }
        if self.has(&["palette", "run_copy"]) {
            aim.palette();
        }
        if self.has(&["qp_"]) {
            aim.set("pps_cu_qp_delta_enabled_flag", 1);
            chroma_qp_offsets(aim);
        }
        match (self.name, self.ctx_inc) {
            ("non_inter_flag", _) => aim.set("sps_chroma_format_idc", Yuv420 as i32),
            ("cu_act_enabled_flag", _) => colour_transform(aim),
            ("inter_pred_idc", Some(ctx_inc @ 0..=4)) => {
                aim.unit(128 >> ctx_inc, 128 >> ctx_inc);
                aim.set_all(&["sps_chroma_format_idc", "cu_coded_flag", "general_merge_flag"], 0);
            }
            ("ref_idx_l0" | "ref_idx_l1", _) => {
                aim.set("pictures", 6);
                aim.picture_size(16, 16);
                aim.set_all(&["sh_num_ref_idx_active_override_flag", "group_size"], 1);
                aim.set("sh_num_ref_idx_active_minus1", 3);
                aim.set("temporal_layers", 0);
            }
            ("mts_idx", _) => {
                aim.intra();
                aim.set_all(&["transform_skip_flag", "lfnst_idx"], 0);
                aim.set("sps_explicit_mts_intra_enabled_flag", 1);
                aim.among("mts_idx", &[0..=4]);
            }
            ("lfnst_idx", _) => {
                aim.intra();
                aim.set("transform_skip_flag", 0);
                aim.among("last_sig_coeff_x_prefix", &[0..=1]);
                aim.among("last_sig_coeff_y_prefix", &[0..=1]);
            }
            ("pred_mode_flag", _) if target.random.one_in(2) => aim.unit_size(8, 8),
            _ => {}
        }
    }
}

/// Leaves out the values of a field `element` that the chroma format rules out.
pub(in crate::blocks) fn elements_within_limits(group: &mut Covergroup, name: &str) {
    let chroma = group.limits.chroma;
    group.constrain([name], NEEDS_CHROMA, move |[element]| Syntax::element(element).least_format() <= chroma);
}

/// B slices with every tool. The third picture lies midway between its two references.
pub(in crate::blocks) fn inter_tools(aim: &mut Aim) {
    aim.inter();
    aim.set("pictures", 3);
    aim.set("group_size", 2);
    aim.set("kept_references", 4);
    aim.set("list_1_length", 15);
    aim.set_all(&motion::aim::TOOLS, 1);
    aim.set_all(&motion::aim::SHORTER_LISTS, 0);
    aim.set_all(&["ph_non_ref_pic_flag", "sh_slice_type", "long_term", "ph_mvd_l1_zero_flag"], 0);
}

pub(in crate::blocks) fn chroma_qp_offsets(aim: &mut Aim) {
    aim.set_all(&["pps_chroma_tool_offsets_present_flag", "pps_cu_chroma_qp_offset_list_enabled_flag"], 1);
    aim.set("sh_cu_chroma_qp_offset_enabled_flag", 1);
}

pub(in crate::blocks) fn colour_transform(aim: &mut Aim) {
    aim.set("sps_act_enabled_flag", 1);
    aim.set_all(&["sps_max_luma_transform_size_64_flag", "sps_qtbtt_dual_tree_intra_flag"], 0);
}

/// SAO, ALF and CC-ALF in every slice, with several filters to choose from.
pub(in crate::blocks) fn loop_filters(aim: &mut Aim) {
    aim.set_all(&["sps_sao_enabled_flag", "ph_sao_luma_enabled_flag", "ph_sao_chroma_enabled_flag"], 1);
    aim.set_all(&["sh_sao_luma_used_flag", "sh_sao_chroma_used_flag"], 1);
    aim.set_all(&["sps_alf_enabled_flag", "sps_ccalf_enabled_flag", "sh_alf_enabled_flag"], 1);
    aim.set_all(&["sh_alf_cb_enabled_flag", "sh_alf_cr_enabled_flag", "aps_chroma_present_flag"], 1);
    aim.set_all(&["sh_alf_cc_cb_enabled_flag", "sh_alf_cc_cr_enabled_flag"], 1);
    aim.set_all(&["alf_luma_filter_signal_flag", "alf_chroma_filter_signal_flag"], 1);
    aim.set_all(&["alf_cc_cb_filter_signal_flag", "alf_cc_cr_filter_signal_flag"], 1);
    aim.set("pps_alf_info_in_ph_flag", 0);
    aim.among("new_alf_aps_count", &[2..=8]);
    aim.among("sh_num_alf_aps_ids_luma", &[0..=7]);
    aim.among("alf_chroma_num_alt_filters_minus1", &[0..=7]);
}
