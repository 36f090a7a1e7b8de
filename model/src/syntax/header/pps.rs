//! The picture parameter set, which parses without its SPS. [`Layout`](super::Layout) joins the two.

use super::common::{Deblocking, WindowOffsets, code_picture_size, deblocking_names};
use super::subpictures::code_subpicture_ids;
use super::tiles::{Partitioning, Slicing};
use super::{Fields, MAX_SLICES, names};
use crate::error::Coded;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pps {
    pub id: usize,
    pub sps_id: usize,
    pub mixed_nalu_types: bool,
    pub width: i32,
    pub height: i32,
    pub conformance_window: Option<WindowOffsets>,
    pub scaling_window: Option<WindowOffsets>,
    pub output_flag_present: bool,
    pub subpicture_ids: Option<Vec<i32>>,
    pub partitioning: Option<Partitioning>,
    pub cabac_init_present: bool,
    pub num_ref_idx_default_active: [usize; 2],
    pub rpl1_idx_present: bool,
    pub weighted_pred: bool,
    pub weighted_bipred: bool,
    /// In units of `MinCbSizeY`, if wrap-around is enabled.
    pub width_minus_wraparound_offset: Option<i32>,
    pub init_qp: i32,
    pub cu_qp_delta: bool,
    pub chroma_tool_offsets_present: bool,
    /// For Cb, Cr and joint chroma, like all chroma QP offsets.
    pub chroma_qp_offsets: [i32; 3],
    pub slice_chroma_qp_offsets_present: bool,
    pub cu_chroma_qp_offset_list: Vec<[i32; 3]>,
    pub deblocking_override: bool,
    pub deblocking: Deblocking,
    pub dbf_info_in_ph: bool,
    pub rpl_info_in_ph: bool,
    pub sao_info_in_ph: bool,
    pub alf_info_in_ph: bool,
    pub wp_info_in_ph: bool,
    pub qp_delta_info_in_ph: bool,
    pub picture_header_extension_present: bool,
    pub slice_header_extension_present: bool,
}

impl Pps {
    pub fn code(c: &mut Fields) -> Coded<Self> {
        let mut pps = Self::default();
        pps.code_geometry(c)?;
        let partitioned = pps.partitioning.is_some();
        pps.cabac_init_present = c.flag("pps_cabac_init_present_flag")?;
        for active in &mut pps.num_ref_idx_default_active {
            *active = c.ue("pps_num_ref_idx_default_active_minus1", 0..=14)? as usize + 1;
        }
        pps.rpl1_idx_present = c.flag("pps_rpl1_idx_present_flag")?;
        pps.weighted_pred = c.flag("pps_weighted_pred_flag")?;
        pps.weighted_bipred = c.flag("pps_weighted_bipred_flag")?;
        if c.flag("pps_ref_wraparound_enabled_flag")? {
            pps.width_minus_wraparound_offset = Some(c.ue("pps_pic_width_minus_wraparound_offset", 0..=pps.width / 4)?);
        }
        pps.code_quantisation(c)?;
        if c.flag("pps_deblocking_filter_control_present_flag")? {
            pps.deblocking_override = c.flag("pps_deblocking_filter_override_enabled_flag")?;
            let disabled = c.flag("pps_deblocking_filter_disabled_flag")?;
            pps.dbf_info_in_ph = partitioned && pps.deblocking_override && c.flag("pps_dbf_info_in_ph_flag")?;
            let names = deblocking_names!("pps_");
            pps.deblocking = Deblocking::code_offsets(c, names, disabled, pps.chroma_tool_offsets_present)?;
        }
        if partitioned {
            pps.rpl_info_in_ph = c.flag("pps_rpl_info_in_ph_flag")?;
            pps.sao_info_in_ph = c.flag("pps_sao_info_in_ph_flag")?;
            pps.alf_info_in_ph = c.flag("pps_alf_info_in_ph_flag")?;
            let weighted = pps.weighted_pred || pps.weighted_bipred;
            pps.wp_info_in_ph = weighted && pps.rpl_info_in_ph && c.flag("pps_wp_info_in_ph_flag")?;
            pps.qp_delta_info_in_ph = c.flag("pps_qp_delta_info_in_ph_flag")?;
        }
        pps.picture_header_extension_present = c.wanting(0).flag("pps_picture_header_extension_present_flag")?;
        pps.slice_header_extension_present = c.wanting(0).flag("pps_slice_header_extension_present_flag")?;
        c.extension_and_end("pps_extension_flag", "pps_extension_data_flag")?;
        Ok(pps)
    }

    pub fn has_one_slice_per_subpicture(&self) -> bool {
        self.partitioning.as_ref().is_some_and(|partitioning| partitioning.slicing == Slicing::OnePerSubpicture)
    }

    fn code_geometry(&mut self, c: &mut Fields) -> Coded<()> {
        self.id = c.u("pps_pic_parameter_set_id", 6)? as usize;
        self.sps_id = c.u("pps_seq_parameter_set_id", 4)? as usize;
        self.mixed_nalu_types = c.flag("pps_mixed_nalu_types_in_pic_flag")?;
        let size = code_picture_size(c, names!("pps_pic_", ["width", "height"], "_in_luma_samples"))?;
        (self.width, self.height) = size;
        if c.flag("pps_conformance_window_flag")? {
            let names = names!("pps_conf_win_", ["left", "right", "top", "bottom"], "_offset");
            self.conformance_window = Some(WindowOffsets::code_conformance(c, names, size)?);
        }
        if c.flag("pps_scaling_window_explicit_signalling_flag")? {
            let names = names!("pps_scaling_win_", ["left", "right", "top", "bottom"], "_offset");
            let mut offsets = [0; 4];
            for (i, offset) in offsets.iter_mut().enumerate() {
                let side = if i < 2 { self.width } else { self.height };
                *offset = c.writing(-side / 8..=side / 8).se(names[i], -15 * side..=side)?;
            }
            self.scaling_window = Some(WindowOffsets(offsets));
        }
        self.output_flag_present = c.flag("pps_output_flag_present_flag")?;
        let partitioned = !c.flag("pps_no_pic_partition_flag")?;
        if c.flag("pps_subpic_id_mapping_present_flag")? {
            let count = if partitioned { c.ue("pps_num_subpics_minus1", 0..=MAX_SLICES - 1)? + 1 } else { 1 };
            let bits = c.ue("pps_subpic_id_len_minus1", 0..=15)? + 1;
            self.subpicture_ids = Some(code_subpicture_ids(c, "pps_subpic_id", count as usize, bits as u32)?);
        }
        if partitioned {
            self.partitioning = Some(Partitioning::code(c, self.width, self.height)?);
        }
        Ok(())
    }

    fn code_quantisation(&mut self, c: &mut Fields) -> Coded<()> {
        const LOWEST_AT_16_BITS: i32 = -26 - 48;
        self.init_qp = 26 + c.se("pps_init_qp_minus26", LOWEST_AT_16_BITS..=37)?;
        self.cu_qp_delta = c.flag("pps_cu_qp_delta_enabled_flag")?;
        self.chroma_tool_offsets_present = c.flag("pps_chroma_tool_offsets_present_flag")?;
        if !self.chroma_tool_offsets_present {
            return Ok(());
        }
        self.chroma_qp_offsets[0] = c.se("pps_cb_qp_offset", -12..=12)?;
        self.chroma_qp_offsets[1] = c.se("pps_cr_qp_offset", -12..=12)?;
        let joint = c.flag("pps_joint_cbcr_qp_offset_present_flag")?;
        if joint {
            self.chroma_qp_offsets[2] = c.se("pps_joint_cbcr_qp_offset_value", -12..=12)?;
        }
        self.slice_chroma_qp_offsets_present = c.flag("pps_slice_chroma_qp_offsets_present_flag")?;
        if c.flag("pps_cu_chroma_qp_offset_list_enabled_flag")? {
            for _ in 0..=c.ue("pps_chroma_qp_offset_list_len_minus1", 0..=5)? {
                self.cu_chroma_qp_offset_list.push([
                    c.se("pps_cb_qp_offset_list", -12..=12)?,
                    c.se("pps_cr_qp_offset_list", -12..=12)?,
                    if joint { c.se("pps_joint_cbcr_qp_offset_list", -12..=12)? } else { 0 },
                ]);
            }
        }
        Ok(())
    }
}
