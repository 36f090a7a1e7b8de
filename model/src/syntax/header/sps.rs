//! The sequence parameter set. Fields carry the standard's names without `sps_` and `_enabled_flag`.

use super::common::{WindowOffsets, code_picture_size, partition_names, virtual_boundary_names};
use super::level::Level;
use super::profile::ProfileTierLevel;
use super::subpictures::Subpictures;
use super::timing::{DpbParameters, GeneralHrd};
use super::vui::code_vui_payload;
use super::{Fields, PartitionLimits, RefList, VirtualBoundaries, names};
use crate::error::{Coded, require, require_range};
use crate::geometry::{ChromaFormat, Rect};
use crate::picture::{PictureFormat, Ratio};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sps {
    pub id: usize,
    pub vps_id: i32,
    pub max_sublayers: i32,
    /// With the greatest size that its pictures have.
    pub format: PictureFormat,
    pub log2_ctb_size: i32,
    pub profile: ProfileTierLevel,
    pub gdr: bool,
    pub ref_pic_resampling: bool,
    pub res_change_in_clvs_allowed: bool,
    pub conformance_window: WindowOffsets,
    pub subpictures: Subpictures,
    pub entropy_coding_sync: bool,
    pub entry_point_offsets_present: bool,
    pub poc_lsb_bits: u32,
    pub poc_msb_cycle_bits: Option<u32>,
    pub extra_ph_bits: usize,
    pub extra_sh_bits: usize,
    pub dpb: DpbParameters,

    pub log2_min_cb_size: i32,
    pub partition_constraints_override: bool,
    pub dual_tree_intra: bool,
    pub intra_luma_limits: PartitionLimits,
    pub intra_chroma_limits: PartitionLimits,
    pub inter_limits: PartitionLimits,

    pub max_tb_size: i32,
    /// `MaxTsSize`, or 0 without transform skip.
    pub max_ts_size: i32,
    pub bdpcm: bool,
    pub mts: bool,
    pub explicit_mts_intra: bool,
    pub explicit_mts_inter: bool,
    pub lfnst: bool,
    pub joint_cbcr: bool,
    /// `ChromaQpTable` for Cb, Cr and joint chroma, indexed from `-QpBdOffset`.
    pub chroma_qp_tables: [Vec<i32>; 3],
    pub sao: bool,
    pub alf: bool,
    pub ccalf: bool,
    pub lmcs: bool,

    pub weighted_pred: bool,
    pub weighted_bipred: bool,
    pub long_term_ref_pics: bool,
    pub inter_layer_prediction: bool,
    pub idr_rpl_present: bool,
    pub ref_lists: [Vec<RefList>; 2],

    pub ref_wraparound: bool,
    pub temporal_mvp: bool,
    pub sbtmvp: bool,
    pub amvr: bool,
    pub bdof: bool,
    pub bdof_control_in_ph: bool,
    pub smvd: bool,
    pub dmvr: bool,
    pub dmvr_control_in_ph: bool,
    pub mmvd: bool,
    pub mmvd_fullpel_only: bool,
    pub max_num_merge_cand: usize,
    pub sbt: bool,
    pub affine: bool,
    pub max_num_subblock_merge_cand: usize,
    pub six_param_affine: bool,
    pub affine_amvr: bool,
    pub prof: bool,
    pub prof_control_in_ph: bool,
    pub bcw: bool,
    pub ciip: bool,
    /// 0 without geometric partitioning.
    pub max_num_gpm_merge_cand: usize,
    pub log2_parallel_merge_level: i32,

    pub isp: bool,
    pub mrl: bool,
    pub mip: bool,
    pub cclm: bool,
    pub chroma_horizontal_collocated: bool,
    pub chroma_vertical_collocated: bool,
    pub palette: bool,
    pub act: bool,
    /// `QpPrimeTsMin`.
    pub min_ts_qp: i32,
    pub ibc: bool,
    pub max_num_ibc_merge_cand: usize,

    /// Luma-adaptive deblocking: rising luma levels, each with the QP offset that holds above it.
    pub ladf_intervals: Vec<(i32, i32)>,
    pub explicit_scaling_list: bool,
    pub scaling_matrix_for_lfnst_disabled: bool,
    /// The value of `cu_act_enabled_flag` with which blocks are scaled flat, if there is one.
    pub flat_scaling_when_act_is: Option<bool>,
    pub dep_quant: bool,
    pub sign_data_hiding: bool,
    pub virtual_boundaries_enabled: bool,
    pub virtual_boundaries: Option<VirtualBoundaries>,

    pub general_hrd: Option<GeneralHrd>,
    pub frame_rate: Option<Ratio>,
    pub field_seq: bool,
    pub sample_aspect_ratio: Option<Ratio>,
    /// The flags of the version 2 range extension that are set.
    pub range_extension_tools: Vec<&'static str>,
}

impl Sps {
    /// A writer offers `wanted_lists` as the candidate reference picture lists.
    pub fn code(c: &mut Fields, wanted_lists: &[Vec<RefList>; 2]) -> Coded<Self> {
        let mut sps = Self::default();
        let has_profile = sps.code_format(c)?;
        sps.code_picture_structure(c, has_profile)?;
        sps.code_partitioning(c)?;
        sps.code_residual_tools(c)?;
        sps.sao = c.flag("sps_sao_enabled_flag")?;
        sps.alf = c.flag("sps_alf_enabled_flag")?;
        sps.ccalf = sps.alf && sps.has_chroma() && c.flag("sps_ccalf_enabled_flag")?;
        sps.lmcs = c.flag("sps_lmcs_enabled_flag")?;
        sps.code_references(c, wanted_lists)?;
        sps.code_inter_tools(c)?;
        sps.code_intra_tools(c)?;
        sps.code_quantisation_and_boundaries(c)?;
        if has_profile && c.flag("sps_timing_hrd_params_present_flag")? {
            let general = sps.general_hrd.insert(GeneralHrd::code(c)?);
            sps.frame_rate = general.code_sublayers(c, sps.max_sublayers - 1)?;
        }
        sps.field_seq = c.wanting(0).flag("sps_field_seq_flag")?;
        if c.wanting(0).flag("sps_vui_parameters_present_flag")? {
            sps.sample_aspect_ratio = code_vui_payload(c)?;
        }
        if c.wanting(0).flag("sps_extension_flag")? {
            sps.code_extension(c)?;
        }
        c.trailing_bits()?;
        Ok(sps)
    }

    pub fn ctb_size(&self) -> i32 {
        1 << self.log2_ctb_size
    }

    pub fn has_chroma(&self) -> bool {
        self.format.chroma.has_chroma()
    }

    /// `QpBdOffset`.
    pub fn qp_bd_offset(&self) -> i32 {
        6 * (self.format.bit_depth as i32 - 8)
    }

    /// `MaxDpbSize` at level 6.3, the highest.
    pub fn max_dpb_size(&self) -> usize {
        Level::HIGHEST.max_dpb_size(self.format.bounds().samples() as u64)
    }

    /// Wrap-around must reach past a CTU and the filter taps beside it.
    pub fn least_width_to_wrap(&self) -> i32 {
        self.ctb_size() + (2 << self.log2_min_cb_size)
    }

    /// The number of CTUs that cover `samples` luma samples.
    pub fn in_ctbs(&self, samples: i32) -> i32 {
        (samples + self.ctb_size() - 1) >> self.log2_ctb_size
    }

    fn code_format(&mut self, c: &mut Fields) -> Coded<bool> {
        self.id = c.u("sps_seq_parameter_set_id", 4)? as usize;
        self.vps_id = c.wanting(0).u("sps_video_parameter_set_id", 4)?;
        self.max_sublayers = c.u_in("sps_max_sublayers_minus1", 3, 0..=6)? + 1;
        self.format.chroma = ChromaFormat::ALL[c.u("sps_chroma_format_idc", 2)? as usize];
        self.log2_ctb_size = c.u_in("sps_log2_ctu_size_minus5", 2, 0..=2)? + 5;
        let has_profile = c.wanting(1).flag("sps_ptl_dpb_hrd_params_present_flag")?;
        if has_profile {
            self.profile = ProfileTierLevel::code(c, self.max_sublayers - 1)?;
        }
        self.gdr = c.flag("sps_gdr_enabled_flag")?;
        self.ref_pic_resampling = c.flag("sps_ref_pic_resampling_enabled_flag")?;
        self.res_change_in_clvs_allowed = self.ref_pic_resampling && c.flag("sps_res_change_in_clvs_allowed_flag")?;
        let size = code_picture_size(c, names!("sps_pic_", ["width", "height"], "_max_in_luma_samples"))?;
        (self.format.width, self.format.height) = size;
        if c.flag("sps_conformance_window_flag")? {
            let names = names!("sps_conf_win_", ["left", "right", "top", "bottom"], "_offset");
            self.conformance_window = WindowOffsets::code_conformance(c, names, size)?;
        }
        let ctus = Rect::new(0, 0, self.in_ctbs(size.0), self.in_ctbs(size.1));
        self.subpictures = Subpictures::code(c, ctus, self.res_change_in_clvs_allowed)?;
        self.format.bit_depth = c.writing(0..=2).ue("sps_bitdepth_minus8", 0..=8)? as u32 + 8;
        Ok(has_profile)
    }

    fn code_picture_structure(&mut self, c: &mut Fields, has_profile: bool) -> Coded<()> {
        fn extra_bits(c: &mut Fields, bytes: &'static str, present: &'static str) -> Coded<usize> {
            (0..8 * c.wanting(0).u(bytes, 2)?).map(|_| c.flag(present).map(usize::from)).sum()
        }
        self.entropy_coding_sync = c.flag("sps_entropy_coding_sync_enabled_flag")?;
        self.entry_point_offsets_present = c.flag("sps_entry_point_offsets_present_flag")?;
        let lsb_bits = c.u_in("sps_log2_max_pic_order_cnt_lsb_minus4", 4, 0..=12)? + 4;
        self.poc_lsb_bits = lsb_bits as u32;
        if c.flag("sps_poc_msb_cycle_flag")? {
            self.poc_msb_cycle_bits = Some(c.ue("sps_poc_msb_cycle_len_minus1", 0..=31 - lsb_bits)? as u32 + 1);
        }
        self.extra_ph_bits = extra_bits(c, "sps_num_extra_ph_bytes", "sps_extra_ph_bit_present_flag")?;
        self.extra_sh_bits = extra_bits(c, "sps_num_extra_sh_bytes", "sps_extra_sh_bit_present_flag")?;
        if has_profile {
            let each_sublayer = self.max_sublayers > 1 && c.flag("sps_sublayer_dpb_params_flag")?;
            self.dpb = DpbParameters::code(c, if each_sublayer { self.max_sublayers } else { 1 })?;
        } else {
            self.dpb = DpbParameters::unknown(self.max_dpb_size());
        }
        Ok(())
    }

    fn code_partitioning(&mut self, c: &mut Fields) -> Coded<()> {
        let log2_ctb = self.log2_ctb_size;
        let log2_size_unit = (self.format.width | self.format.height).trailing_zeros() as i32;
        let log2_min_cb =
            2 + c.ue("sps_log2_min_luma_coding_block_size_minus2", 0..=log2_ctb.min(6).min(log2_size_unit) - 2)?;
        self.log2_min_cb_size = log2_min_cb;
        self.partition_constraints_override = c.flag("sps_partition_constraints_override_enabled_flag")?;
        let limits = |c: &mut Fields, names, dual| PartitionLimits::code(c, names, log2_ctb, log2_min_cb, dual);
        self.intra_luma_limits = limits(c, partition_names!("sps_", "_intra_slice_luma"), false)?;
        self.dual_tree_intra = self.has_chroma()
            && c.only_if(self.intra_luma_limits.max_bt_size <= 64).flag("sps_qtbtt_dual_tree_intra_flag")?;
        if self.dual_tree_intra {
            self.intra_chroma_limits = limits(c, partition_names!("sps_", "_intra_slice_chroma"), true)?;
        }
        self.inter_limits = limits(c, partition_names!("sps_", "_inter_slice"), false)?;
        Ok(())
    }

    fn code_residual_tools(&mut self, c: &mut Fields) -> Coded<()> {
        let transform_64 = self.ctb_size() > 32 && c.flag("sps_max_luma_transform_size_64_flag")?;
        self.max_tb_size = if transform_64 { 64 } else { 32 };
        if c.flag("sps_transform_skip_enabled_flag")? {
            self.max_ts_size = 4 << c.ue("sps_log2_transform_skip_max_size_minus2", 0..=3)?;
            self.bdpcm = c.flag("sps_bdpcm_enabled_flag")?;
        }
        self.mts = c.flag("sps_mts_enabled_flag")?;
        self.explicit_mts_intra = self.mts && c.flag("sps_explicit_mts_intra_enabled_flag")?;
        self.explicit_mts_inter = self.mts && c.flag("sps_explicit_mts_inter_enabled_flag")?;
        self.lfnst = c.flag("sps_lfnst_enabled_flag")?;
        if self.has_chroma() {
            self.joint_cbcr = c.flag("sps_joint_cbcr_enabled_flag")?;
            let same = c.flag("sps_same_qp_table_for_chroma_flag")?;
            let coded_tables = if same { 1 } else { 2 + usize::from(self.joint_cbcr) };
            for i in 0..3 {
                self.chroma_qp_tables[i] = if i < coded_tables {
                    code_chroma_qp_table(c, self.qp_bd_offset())?
                } else {
                    self.chroma_qp_tables[0].clone()
                };
            }
        }
        Ok(())
    }

    fn code_references(&mut self, c: &mut Fields, wanted_lists: &[Vec<RefList>; 2]) -> Coded<()> {
        self.weighted_pred = c.flag("sps_weighted_pred_flag")?;
        self.weighted_bipred = c.flag("sps_weighted_bipred_flag")?;
        self.long_term_ref_pics = c.flag("sps_long_term_ref_pics_flag")?;
        self.inter_layer_prediction = self.vps_id > 0 && c.flag("sps_inter_layer_prediction_enabled_flag")?;
        self.idr_rpl_present = c.flag("sps_idr_rpl_present_flag")?;
        let same = c.flag("sps_rpl1_same_as_rpl0_flag")?;
        for (i, wanted) in wanted_lists.iter().enumerate() {
            self.ref_lists[i] = if i == 1 && same {
                self.ref_lists[0].clone()
            } else {
                let count = c.writing(0..=wanted.len() as i32).ue("sps_num_ref_pic_lists", 0..=64)? as usize;
                (0..count).map(|j| RefList::code_struct(c, self, true, wanted.get(j))).collect::<Coded<_>>()?
            };
        }
        Ok(())
    }

    fn code_inter_tools(&mut self, c: &mut Fields) -> Coded<()> {
        let width_in_ctbs = self.in_ctbs(self.format.width);
        let wide_enough = self.format.width >= self.least_width_to_wrap();
        let may_wrap =
            wide_enough && self.subpictures.list.iter().all(|s| !s.treated_as_picture || s.area.w == width_in_ctbs);
        self.ref_wraparound = c.only_if(may_wrap).flag("sps_ref_wraparound_enabled_flag")?;
        self.temporal_mvp = c.flag("sps_temporal_mvp_enabled_flag")?;
        self.sbtmvp = self.temporal_mvp && c.flag("sps_sbtmvp_enabled_flag")?;
        self.amvr = c.flag("sps_amvr_enabled_flag")?;
        self.bdof = c.flag("sps_bdof_enabled_flag")?;
        self.bdof_control_in_ph = self.bdof && c.flag("sps_bdof_control_present_in_ph_flag")?;
        self.smvd = c.flag("sps_smvd_enabled_flag")?;
        self.dmvr = c.flag("sps_dmvr_enabled_flag")?;
        self.dmvr_control_in_ph = self.dmvr && c.flag("sps_dmvr_control_present_in_ph_flag")?;
        self.mmvd = c.flag("sps_mmvd_enabled_flag")?;
        self.mmvd_fullpel_only = self.mmvd && c.flag("sps_mmvd_fullpel_only_enabled_flag")?;
        let merge_candidates = 6 - c.ue("sps_six_minus_max_num_merge_cand", 0..=5)?;
        self.max_num_merge_cand = merge_candidates as usize;
        self.sbt = c.flag("sps_sbt_enabled_flag")?;
        self.affine = c.flag("sps_affine_enabled_flag")?;
        if self.affine {
            let fewer = c.ue("sps_five_minus_max_num_subblock_merge_cand", 0..=5 - i32::from(self.sbtmvp))?;
            self.max_num_subblock_merge_cand = 5 - fewer as usize;
            self.six_param_affine = c.flag("sps_6param_affine_enabled_flag")?;
            self.affine_amvr = self.amvr && c.flag("sps_affine_amvr_enabled_flag")?;
            self.prof = c.flag("sps_affine_prof_enabled_flag")?;
            self.prof_control_in_ph = self.prof && c.flag("sps_prof_control_present_in_ph_flag")?;
        }
        self.bcw = c.flag("sps_bcw_enabled_flag")?;
        self.ciip = c.flag("sps_ciip_enabled_flag")?;
        if merge_candidates >= 2 && c.flag("sps_gpm_enabled_flag")? {
            self.max_num_gpm_merge_cand = self.max_num_merge_cand;
            if merge_candidates >= 3 {
                let fewer = c.ue("sps_max_num_merge_cand_minus_max_num_gpm_cand", 0..=merge_candidates - 2)?;
                self.max_num_gpm_merge_cand -= fewer as usize;
            }
        }
        self.log2_parallel_merge_level =
            2 + c.ue("sps_log2_parallel_merge_level_minus2", 0..=self.log2_ctb_size - 2)?;
        Ok(())
    }

    fn code_intra_tools(&mut self, c: &mut Fields) -> Coded<()> {
        let chroma = self.format.chroma;
        self.isp = c.flag("sps_isp_enabled_flag")?;
        self.mrl = c.flag("sps_mrl_enabled_flag")?;
        self.mip = c.flag("sps_mip_enabled_flag")?;
        self.cclm = self.has_chroma() && c.flag("sps_cclm_enabled_flag")?;
        let sited = chroma == ChromaFormat::Yuv420;
        self.chroma_horizontal_collocated = !sited || c.flag("sps_chroma_horizontal_collocated_flag")?;
        self.chroma_vertical_collocated = !sited || c.flag("sps_chroma_vertical_collocated_flag")?;
        self.palette = c.flag("sps_palette_enabled_flag")?;
        self.act = chroma == ChromaFormat::Yuv444 && self.max_tb_size == 32 && c.flag("sps_act_enabled_flag")?;
        if self.max_ts_size > 0 || self.palette {
            self.min_ts_qp = 4 + 6 * c.ue("sps_min_qp_prime_ts", 0..=8)?;
        }
        self.ibc = c.flag("sps_ibc_enabled_flag")?;
        if self.ibc {
            self.max_num_ibc_merge_cand = 6 - c.ue("sps_six_minus_max_num_ibc_merge_cand", 0..=5)? as usize;
        }
        Ok(())
    }

    fn code_quantisation_and_boundaries(&mut self, c: &mut Fields) -> Coded<()> {
        if c.flag("sps_ladf_enabled_flag")? {
            let bounded_intervals = c.u("sps_num_ladf_intervals_minus2", 2)? + 1;
            self.ladf_intervals.push((-1, c.se("sps_ladf_lowest_interval_qp_offset", -63..=63)?));
            let (max_step, mut level) = ((1 << self.format.bit_depth) - 3, 0);
            for _ in 0..bounded_intervals {
                let offset = c.se("sps_ladf_qp_offset", -63..=63)?;
                level += c.writing(0..=max_step / 4).ue("sps_ladf_delta_threshold_minus1", 0..=max_step)? + 1;
                self.ladf_intervals.push((level, offset));
            }
        }
        self.explicit_scaling_list = c.flag("sps_explicit_scaling_list_enabled_flag")?;
        if self.explicit_scaling_list {
            self.scaling_matrix_for_lfnst_disabled =
                self.lfnst && c.flag("sps_scaling_matrix_for_lfnst_disabled_flag")?;
            if self.act && c.flag("sps_scaling_matrix_for_alternative_colour_space_disabled_flag")? {
                self.flat_scaling_when_act_is = Some(c.flag("sps_scaling_matrix_designated_colour_space_flag")?);
            }
        }
        self.dep_quant = c.flag("sps_dep_quant_enabled_flag")?;
        self.sign_data_hiding = c.flag("sps_sign_data_hiding_enabled_flag")?;
        self.virtual_boundaries_enabled = c.flag("sps_virtual_boundaries_enabled_flag")?;
        let must_be_here = i32::from(self.subpictures.info_present);
        let may_be_here = i32::from(!self.res_change_in_clvs_allowed);
        if self.virtual_boundaries_enabled
            && c.writing(must_be_here..=may_be_here).flag("sps_virtual_boundaries_present_flag")?
        {
            let names = virtual_boundary_names!("sps_");
            self.virtual_boundaries = Some(VirtualBoundaries::code(c, names, self.format.bounds(), self.ctb_size())?);
        }
        Ok(())
    }

    fn code_extension(&mut self, c: &mut Fields) -> Coded<()> {
        if !self.profile.is_version_1() {
            let range_extension = c.flag("sps_range_extension_flag")?;
            c.u("sps_extension_7bits", 7)?;
            for (name, present) in [
                ("sps_extended_precision_flag", true),
                ("sps_ts_residual_coding_rice_present_in_sh_flag", self.max_ts_size > 0),
                ("sps_rrc_rice_extension_flag", true),
                ("sps_persistent_rice_adaptation_enabled_flag", true),
                ("sps_reverse_last_sig_coeff_enabled_flag", true),
            ] {
                if range_extension && present && c.flag(name)? {
                    self.range_extension_tools.push(name);
                }
            }
        }
        c.extension_data("sps_extension_data_flag")
    }
}

/// A piecewise linear table through the coded points, with slope 1 outside them.
fn code_chroma_qp_table(c: &mut Fields, qp_bd_offset: i32) -> Coded<Vec<i32>> {
    c.retrying(|c| {
        let start = c.se("sps_qp_table_start_minus26", -26 - qp_bd_offset..=36)? + 26;
        let mut table: Vec<i32> = (-qp_bd_offset..=start).collect();
        let mut output = start;
        for _ in 0..=c.ue("sps_num_points_in_qp_table_minus1", 0..=62 - start)? {
            let step_minus1 = c.ue("sps_delta_qp_in_val_minus1", 0..=127)?;
            let (step, rise) = (step_minus1 + 1, step_minus1 ^ c.ue("sps_delta_qp_diff_val", 0..=127)?);
            table.extend((1..=step).map(|m| output + (rise * m + step / 2) / step));
            output += rise;
            require(table.len() as i32 <= 64 + qp_bd_offset, "a point of the chroma QP table lies above QP 63")?;
            require_range("qpOutVal", output.into(), (-qp_bd_offset).into(), 63)?;
        }
        table.resize_with((64 + qp_bd_offset) as usize, || {
            output += 1;
            output.min(63)
        });
        Ok(table)
    })
}
