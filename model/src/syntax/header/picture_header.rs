//! `picture_header_structure()`.

use std::sync::Arc;

use super::alf_data::{AlfIds, alf_names};
use super::common::{Deblocking, code_extension_bytes, deblocking_names, partition_names, virtual_boundary_names};
use super::pred_weights::PredWeightTable;
use super::{Fields, Layout, ParameterSets, PartitionLimits, Pps, RefList, Sps, VirtualBoundaries, names};
use crate::error::Coded;
use crate::geometry::log2;

/// What the picture header sets for the slices of one kind, intra or inter.
#[derive(Clone, Copy, Debug, Default)]
pub struct TreeControls {
    /// For the luma or single tree, and for the chroma tree.
    pub limits: [PartitionLimits; 2],
    pub cu_qp_delta_subdiv: i32,
    pub cu_chroma_qp_offset_subdiv: i32,
}

/// The list and index of the collocated picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Collocated {
    pub list: usize,
    pub ref_idx: usize,
}

impl Collocated {
    /// `counts` are the entries that the index may name in each list.
    pub fn code(c: &mut Fields, [from_l0, ref_idx]: [&'static str; 2], counts: [usize; 2]) -> Coded<Self> {
        let list = usize::from(counts[1] > 0 && !c.flag(from_l0)?);
        let ref_idx = if counts[list] > 1 { c.ue(ref_idx, 0..=counts[list] as i32 - 1)? as usize } else { 0 };
        Ok(Self { list, ref_idx })
    }
}

/// The values that either the picture header or each slice header gives, as the PPS says.
#[derive(Clone, Debug, Default)]
pub struct SliceDefaults {
    pub alf: AlfIds,
    pub ref_lists: [RefList; 2],
    pub collocated: Collocated,
    pub weights: PredWeightTable,
    pub qp: i32,
    /// For luma and chroma.
    pub sao: [bool; 2],
    pub deblocking: Deblocking,
}

/// The picture's controls of inter tools.
#[derive(Clone, Copy, Debug, Default)]
pub struct InterControls {
    pub temporal_mvp: bool,
    pub max_num_subblock_merge_cand: usize,
    pub mmvd_fullpel_only: bool,
    pub mvd_l1_zero: bool,
    pub bdof: bool,
    pub dmvr: bool,
    pub prof: bool,
}

#[derive(Clone, Debug)]
pub struct PictureHeader {
    pub layout: Arc<Layout>,
    pub non_ref: bool,
    pub inter_slice_allowed: bool,
    pub intra_slice_allowed: bool,
    pub poc_lsb: i32,
    /// Present in a GDR picture.
    pub recovery_poc_cnt: Option<i32>,
    pub poc_msb_cycle: Option<i32>,
    pub lmcs_aps_id: Option<i32>,
    pub chroma_residual_scale: bool,
    pub scaling_list_aps_id: Option<i32>,
    pub virtual_boundaries: VirtualBoundaries,
    pub output: bool,
    pub intra_trees: TreeControls,
    pub inter_trees: TreeControls,
    pub inter: InterControls,
    pub joint_cbcr_negative: bool,
    pub defaults: SliceDefaults,
}

impl PictureHeader {
    /// Whether a later picture can take this one's motion as collocated.
    pub fn stores_motion(&self) -> bool {
        self.layout.sps.temporal_mvp && self.inter_slice_allowed && !self.non_ref
    }

    /// `accept` can refuse the parameter sets. A writer writes `wanted_lists` if the lists belong here.
    pub fn code(
        c: &mut Fields,
        sets: &ParameterSets,
        accept: impl Fn(&Layout) -> Coded<()>,
        wanted_lists: &[RefList; 2],
    ) -> Coded<Self> {
        let gdr_or_irap = c.flag("ph_gdr_or_irap_pic_flag")?;
        let non_ref = c.flag("ph_non_ref_pic_flag")?;
        let gdr = gdr_or_irap && c.flag("ph_gdr_pic_flag")?;
        let inter_slice_allowed = c.flag("ph_inter_slice_allowed_flag")?;
        let intra_slice_allowed = !inter_slice_allowed || c.flag("ph_intra_slice_allowed_flag")?;
        let layout = Arc::new(sets.activate(c.ue("ph_pic_parameter_set_id", 0..=63)?)?);
        accept(&layout)?;
        let (sps, pps) = (&*layout.sps, &*layout.pps);
        let poc_lsb = c.u("ph_pic_order_cnt_lsb", sps.poc_lsb_bits)?;
        let recovery_poc_cnt = gdr.then(|| c.ue("ph_recovery_poc_cnt", 0..=1 << sps.poc_lsb_bits)).transpose()?;
        for _ in 0..sps.extra_ph_bits {
            c.flag("ph_extra_bit")?;
        }
        let poc_msb_cycle = match sps.poc_msb_cycle_bits {
            Some(bits) if c.flag("ph_poc_msb_cycle_present_flag")? => Some(c.u("ph_poc_msb_cycle_val", bits)?),
            _ => None,
        };
        let mut header = Self {
            layout: Arc::clone(&layout),
            non_ref,
            inter_slice_allowed,
            intra_slice_allowed,
            poc_lsb,
            recovery_poc_cnt,
            poc_msb_cycle,
            lmcs_aps_id: None,
            chroma_residual_scale: false,
            scaling_list_aps_id: None,
            virtual_boundaries: sps.virtual_boundaries.clone().unwrap_or_default(),
            output: true,
            intra_trees: TreeControls {
                limits: [sps.intra_luma_limits, sps.intra_chroma_limits],
                ..Default::default()
            },
            inter_trees: TreeControls { limits: [sps.inter_limits; 2], ..Default::default() },
            inter: InterControls::default(),
            joint_cbcr_negative: false,
            defaults: SliceDefaults { deblocking: pps.deblocking, ..Default::default() },
        };
        header.code_adaptation(c, sets, sps, pps)?;
        header.output = !pps.output_flag_present || non_ref || c.flag("ph_pic_output_flag")?;
        if pps.rpl_info_in_ph {
            header.defaults.ref_lists = RefList::code_pair(c, sps, pps, wanted_lists)?;
        }
        header.code_trees(c, sps, pps)?;
        if inter_slice_allowed {
            header.code_inter(c, sps, pps)?;
        }
        if pps.qp_delta_info_in_ph {
            header.defaults.qp = code_slice_qp(c, "ph_qp_delta", sps, pps)?;
        }
        header.joint_cbcr_negative = sps.joint_cbcr && c.flag("ph_joint_cbcr_sign_flag")?;
        if sps.sao && pps.sao_info_in_ph {
            header.defaults.sao = code_sao_flags(c, names!("ph_sao_", ["luma", "chroma"], "_enabled_flag"), sps)?;
        }
        if pps.dbf_info_in_ph && c.flag("ph_deblocking_params_present_flag")? {
            let names = deblocking_names!("ph_");
            header.defaults.deblocking = code_deblocking_override(c, "ph_deblocking_filter_disabled_flag", names, pps)?;
        }
        if pps.picture_header_extension_present {
            code_extension_bytes(c, ["ph_extension_length", "ph_extension_data_byte"])?;
        }
        Ok(header)
    }

    fn code_adaptation(&mut self, c: &mut Fields, sets: &ParameterSets, sps: &Sps, pps: &Pps) -> Coded<()> {
        fn aps_id(c: &mut Fields, [flag, id]: [&'static str; 2], bits: u32, known: &[i32]) -> Coded<Option<i32>> {
            c.only_if(!known.is_empty()).flag(flag)?.then(|| c.one_of(id, known).u(id, bits)).transpose()
        }
        if sps.alf && pps.alf_info_in_ph {
            self.defaults.alf = AlfIds::code(c, alf_names!("ph_"), sps, sets)?;
        }
        if sps.lmcs {
            self.lmcs_aps_id = aps_id(c, ["ph_lmcs_enabled_flag", "ph_lmcs_aps_id"], 2, &sets.lmcs_ids())?;
            self.chroma_residual_scale =
                self.lmcs_aps_id.is_some() && sps.has_chroma() && c.flag("ph_chroma_residual_scale_flag")?;
        }
        if sps.explicit_scaling_list {
            let names = ["ph_explicit_scaling_list_enabled_flag", "ph_scaling_list_aps_id"];
            self.scaling_list_aps_id = aps_id(c, names, 3, &sets.scaling_list_ids())?;
        }
        if sps.virtual_boundaries_enabled
            && sps.virtual_boundaries.is_none()
            && c.flag("ph_virtual_boundaries_present_flag")?
        {
            let (names, bounds) = (virtual_boundary_names!("ph_"), self.layout.format.bounds());
            self.virtual_boundaries = VirtualBoundaries::code(c, names, bounds, sps.ctb_size())?;
        }
        Ok(())
    }

    fn code_trees(&mut self, c: &mut Fields, sps: &Sps, pps: &Pps) -> Coded<()> {
        let overridden = sps.partition_constraints_override && c.flag("ph_partition_constraints_override_flag")?;
        let limits = |c: &mut Fields, names, dual| {
            PartitionLimits::code(c, names, sps.log2_ctb_size, sps.log2_min_cb_size, dual)
        };
        if self.intra_slice_allowed {
            let trees = &mut self.intra_trees;
            if overridden {
                trees.limits[0] = limits(c, partition_names!("ph_", "_intra_slice_luma"), sps.dual_tree_intra)?;
                if sps.dual_tree_intra {
                    trees.limits[1] = limits(c, partition_names!("ph_", "_intra_slice_chroma"), true)?;
                }
            }
            trees.code_subdivisions(
                c,
                names!("ph_cu_", ["qp_delta", "chroma_qp_offset"], "_subdiv_intra_slice"),
                sps,
                pps,
            )?;
        }
        if self.inter_slice_allowed {
            let trees = &mut self.inter_trees;
            if overridden {
                trees.limits = [limits(c, partition_names!("ph_", "_inter_slice"), false)?; 2];
            }
            trees.code_subdivisions(
                c,
                names!("ph_cu_", ["qp_delta", "chroma_qp_offset"], "_subdiv_inter_slice"),
                sps,
                pps,
            )?;
        }
        Ok(())
    }

    fn code_inter(&mut self, c: &mut Fields, sps: &Sps, pps: &Pps) -> Coded<()> {
        let entries = self.defaults.ref_lists.each_ref().map(|list| list.entries.len());
        let inter = &mut self.inter;
        inter.temporal_mvp = sps.temporal_mvp && c.flag("ph_temporal_mvp_enabled_flag")?;
        if inter.temporal_mvp && pps.rpl_info_in_ph {
            let names = ["ph_collocated_from_l0_flag", "ph_collocated_ref_idx"];
            self.defaults.collocated = Collocated::code(c, names, entries)?;
        }
        inter.max_num_subblock_merge_cand =
            if sps.affine { sps.max_num_subblock_merge_cand } else { usize::from(sps.sbtmvp && inter.temporal_mvp) };
        inter.mmvd_fullpel_only = sps.mmvd_fullpel_only && c.flag("ph_mmvd_fullpel_only_flag")?;
        let may_be_bi = !pps.rpl_info_in_ph || entries[1] > 0;
        inter.mvd_l1_zero = !may_be_bi || c.flag("ph_mvd_l1_zero_flag")?;
        inter.bdof = sps.bdof && may_be_bi && !(sps.bdof_control_in_ph && c.flag("ph_bdof_disabled_flag")?);
        inter.dmvr = sps.dmvr && may_be_bi && !(sps.dmvr_control_in_ph && c.flag("ph_dmvr_disabled_flag")?);
        inter.prof = sps.prof && !(sps.prof_control_in_ph && c.flag("ph_prof_disabled_flag")?);
        if pps.wp_info_in_ph {
            self.defaults.weights = PredWeightTable::code(c, sps, pps, entries)?;
        }
        Ok(())
    }
}

impl TreeControls {
    fn code_subdivisions(&mut self, c: &mut Fields, names: [&'static str; 2], sps: &Sps, pps: &Pps) -> Coded<()> {
        let luma = self.limits[0];
        let deepest = 2 * (sps.log2_ctb_size - log2(luma.min_qt_size) as i32 + luma.max_mtt_depth);
        if pps.cu_qp_delta {
            self.cu_qp_delta_subdiv = c.ue(names[0], 0..=deepest)?;
        }
        if !pps.cu_chroma_qp_offset_list.is_empty() {
            self.cu_chroma_qp_offset_subdiv = c.ue(names[1], 0..=deepest)?;
        }
        Ok(())
    }
}

/// `SliceQpY`, from its difference to the QP of the PPS.
pub fn code_slice_qp(c: &mut Fields, name: &'static str, sps: &Sps, pps: &Pps) -> Coded<i32> {
    Ok(pps.init_qp + c.se(name, -sps.qp_bd_offset() - pps.init_qp..=63 - pps.init_qp)?)
}

pub fn code_sao_flags(c: &mut Fields, [luma, chroma]: [&'static str; 2], sps: &Sps) -> Coded<[bool; 2]> {
    Ok([c.flag(luma)?, sps.has_chroma() && c.flag(chroma)?])
}

/// Overriding a PPS that disables the filter can only mean to enable it, so then no flag is sent.
pub fn code_deblocking_override(
    c: &mut Fields,
    disabled_flag: &'static str,
    offsets: [&'static str; 6],
    pps: &Pps,
) -> Coded<Deblocking> {
    let disabled = !pps.deblocking.disabled && c.flag(disabled_flag)?;
    Deblocking::code_offsets(c, offsets, disabled, pps.chroma_tool_offsets_present)
}
