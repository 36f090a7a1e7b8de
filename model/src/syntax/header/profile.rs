//! `profile_tier_level()` and `general_constraints_info()`.

use super::{Fields, names};
use crate::error::Coded;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ProfileTierLevel {
    pub profile_idc: u8,
    pub high_tier: bool,
    pub level_idc: u8,
}

impl ProfileTierLevel {
    pub fn code(c: &mut Fields, max_sublayers_minus1: i32) -> Coded<Self> {
        let profile_idc = c.u("general_profile_idc", 7)? as u8;
        let high_tier = c.flag("general_tier_flag")?;
        let level_idc = c.u("general_level_idc", 8)? as u8;
        c.flag("ptl_frame_only_constraint_flag")?;
        c.wanting(0).flag("ptl_multilayer_enabled_flag")?;
        code_general_constraints(c)?;
        let mut sublayer_levels = 0;
        for _ in 0..max_sublayers_minus1 {
            sublayer_levels += i32::from(c.flag("ptl_sublayer_level_present_flag")?);
        }
        c.align("ptl_reserved_zero_bit")?;
        for _ in 0..sublayer_levels {
            c.wanting(level_idc).u("sublayer_level_idc", 8)?;
        }
        for _ in 0..c.wanting(0).u("ptl_num_sub_profiles", 8)? {
            c.u_wide("general_sub_profile_idc", 32)?;
        }
        Ok(Self { profile_idc, high_tier, level_idc })
    }

    /// Whether this is Main 10, or its still-picture or multilayer form.
    pub fn is_main_10(self) -> bool {
        const STILL_PICTURE_MULTILAYER: u8 = 64 | 16;
        self.profile_idc & !STILL_PICTURE_MULTILAYER == 1
    }

    /// Whether this is one of the profiles of version 1, whose decoders ignore all extension data.
    pub fn is_version_1(self) -> bool {
        const STILL_PICTURE_444_MULTILAYER: u8 = 64 | 32 | 16;
        self.profile_idc & !STILL_PICTURE_444_MULTILAYER == 1
    }
}

/// The constraints only promise that tools are absent, so decoding needs none of them and a writer promises nothing.
fn code_general_constraints(c: &mut Fields) -> Coded<()> {
    fn flags(c: &mut Fields, names: &[&'static str]) -> Coded<()> {
        names.iter().try_for_each(|name| c.wanting(0).flag(name).map(drop))
    }
    if c.flag("gci_present_flag")? {
        flags(c, &names!("gci_", ["intra_only", "all_layers_independent", "one_au_only"], "_constraint_flag"))?;
        c.wanting(0).u("gci_sixteen_minus_max_bitdepth_constraint_idc", 4)?;
        c.wanting(0).u("gci_three_minus_max_chroma_format_constraint_idc", 2)?;
        flags(c, &PICTURE_CONSTRAINTS)?;
        c.wanting(0).u("gci_three_minus_max_log2_ctu_size_constraint_idc", 2)?;
        flags(c, &TOOL_CONSTRAINTS)?;
        for _ in 0..c.wanting(0).u("gci_num_reserved_bits", 8)? {
            c.flag("gci_reserved_zero_bit")?;
        }
    }
    c.align("gci_alignment_zero_bit")
}

#[rustfmt::skip]
const PICTURE_CONSTRAINTS: [&str; 16] = names!("gci_", [
    "no_mixed_nalu_types_in_pic", "no_trail", "no_stsa", "no_rasl", "no_radl", "no_idr", "no_cra", "no_gdr", "no_aps",
    "no_idr_rpl", "one_tile_per_pic", "pic_header_in_slice_header", "one_slice_per_pic", "no_rectangular_slice",
    "one_slice_per_subpic", "no_subpic_info",
], "_constraint_flag");

#[rustfmt::skip]
const TOOL_CONSTRAINTS: [&str; 44] = names!("gci_no_", [
    "partition_constraints_override", "mtt", "qtbtt_dual_tree_intra", "palette", "ibc", "isp", "mrl", "mip", "cclm",
    "ref_pic_resampling", "res_change_in_clvs", "weighted_prediction", "ref_wraparound", "temporal_mvp", "sbtmvp",
    "amvr", "bdof", "smvd", "dmvr", "mmvd", "affine_motion", "prof", "bcw", "ciip", "gpm", "luma_transform_size_64",
    "transform_skip", "bdpcm", "mts", "lfnst", "joint_cbcr", "sbt", "act", "explicit_scaling_list", "dep_quant",
    "sign_data_hiding", "cu_qp_delta", "chroma_qp_offset", "sao", "alf", "ccalf", "lmcs", "ladf", "virtual_boundaries",
], "_constraint_flag");
