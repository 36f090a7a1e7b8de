//! What `parse` takes of the headers.

use std::array;

use hw266_model::Rect;
use hw266_model::jobs::parse::{SliceData, TreeLimits};

use crate::blocks::raster::log2;
use crate::layout::{Reserved, beat};

beat! {
    /// What the headers say of each slice. A field that does not apply is 0.
    pub(super) struct Slice {
        /// The picture's width in luma samples.
        width: u32 = 16 => Width,
        /// Its height.
        height: u32 = 16 => Height,
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// sh_slice_type: 0 B, 1 P, 2 I.
        slice_type: u32 = 2 => Each(0, 2),
        /// initType.
        init_type: u32 = 2 => Each(0, 2),
        /// SliceQpY.
        qp: i32 = 7 => Each(-12, 63),
        /// sps_entropy_coding_sync_enabled_flag.
        wavefronts: bool = 1,
        /// CtbLog2SizeY.
        ctb_log2_size: u32 = 3 => Each(5, 7),
        /// MinCbLog2SizeY.
        min_cb_log2_size: u32 = 3 => Each(2, 6),
        /// MaxTbLog2SizeY.
        max_tb_log2_size: u32 = 3 => Each(5, 6),
        /// Log2 of MaxTsSize, or 0 without transform skip.
        max_ts_log2_size: u32 = 3 => Among(&[(0, 0), (2, 5)]),
        /// Luma and chroma have separate trees throughout.
        dual_tree: bool = 1,
        /// Log2 of MinQtSizeY, and of MinQtSizeC.
        min_qt_log2_size: [u32; 2] = 3 => Among(&[(0, 0), (2, 6)]),
        /// MaxMttDepthY and MaxMttDepthC.
        max_mtt_depth: [u32; 2] = 4 => Magnitudes(0, 10),
        /// Log2 of MaxBtSizeY and of MaxBtSizeC.
        max_bt_log2_size: [u32; 2] = 3 => Among(&[(0, 0), (2, 7)]),
        /// Log2 of MaxTtSizeY and of MaxTtSizeC.
        max_tt_log2_size: [u32; 2] = 3 => Among(&[(0, 0), (2, 6)]),
        /// pps_cu_qp_delta_enabled_flag.
        cu_qp_delta: bool = 1,
        /// CuQpDeltaSubdiv.
        cu_qp_delta_subdiv: u32 = 5 => Magnitudes(0, 30),
        /// The entries of `cu_chroma_qp_offsets`: 1 to 6 with sh_cu_chroma_qp_offset_enabled_flag.
        cu_chroma_qp_offset_count: u32 = 3 => Each(0, 6),
        /// CuChromaQpOffsetSubdiv.
        cu_chroma_qp_offset_subdiv: u32 = 5 => Magnitudes(0, 30),
        /// The PPS's lists: Cb, Cr and joint chroma of entry 0, and so on.
        cu_chroma_qp_offsets: [i32; 18] = 5 => Range(-12, 12),
        /// The offsets of the PPS and the slice together, for Cb, Cr and joint chroma.
        chroma_qp_offsets: [i32; 3] = 5 => Range(-12, 12),
        /// QpPrimeTsMin.
        min_ts_qp: u32 = 6 => Magnitudes(4, 52),
        /// sh_sao_luma_used_flag and sh_sao_chroma_used_flag.
        sao: [bool; 2] = 1,
        /// sh_alf_enabled_flag.
        alf: bool = 1,
        /// sh_num_alf_aps_ids_luma.
        alf_luma_count: u32 = 3 => Each(0, 7),
        /// sh_alf_aps_id_luma.
        alf_luma_aps_ids: [u32; 7] = 3 => Each(0, 7),
        /// sh_alf_aps_id_chroma.
        alf_chroma_aps_id: u32 = 3 => Each(0, 7),
        /// The alternative filters of Cb and of Cr, or 0 if that is not filtered.
        alf_chroma_counts: [u32; 2] = 4 => Each(0, 8),
        /// sh_alf_cc_cb_aps_id and sh_alf_cc_cr_aps_id.
        cc_alf_aps_ids: [u32; 2] = 3 => Each(0, 7),
        /// The filters of each, or 0 if that is off.
        cc_alf_counts: [u32; 2] = 3 => Each(0, 4),
        /// sps_bdpcm_enabled_flag.
        bdpcm: bool = 1,
        /// sps_mip_enabled_flag.
        mip: bool = 1,
        /// sps_mrl_enabled_flag.
        mrl: bool = 1,
        /// sps_isp_enabled_flag.
        isp: bool = 1,
        /// sps_cclm_enabled_flag.
        cclm: bool = 1,
        /// sps_chroma_vertical_collocated_flag.
        vertical_collocated: bool = 1,
        /// sps_palette_enabled_flag.
        palette: bool = 1,
        /// sps_act_enabled_flag.
        act: bool = 1,
        /// sps_ibc_enabled_flag.
        ibc: bool = 1,
        /// MaxNumMergeCand.
        merge_candidates: u32 = 3 => Each(1, 6),
        /// MaxNumSubblockMergeCand.
        subblock_candidates: u32 = 3 => Each(0, 5),
        /// MaxNumGpmMergeCand.
        gpm_candidates: u32 = 3 => Among(&[(0, 0), (2, 6)]),
        /// MaxNumIbcMergeCand.
        ibc_candidates: u32 = 3 => Each(0, 6),
        /// NumRefIdxActive of each list.
        active: [u32; 2] = 4 => Magnitudes(0, 15),
        /// For each list, the entries whose luma or chroma weight flag is set, entry 0 lowest.
        weighted: [u32; 2] = 15 => Flags(30),
        /// Symmetric differences can be used.
        smvd: bool = 1,
        /// RefIdxSymL0 and RefIdxSymL1.
        ref_idx_sym: [u32; 2] = 4 => Magnitudes(0, 14),
        /// ph_mvd_l1_zero_flag.
        mvd_l1_zero: bool = 1,
        /// NoBackwardPredFlag.
        no_backward_prediction: bool = 1,
        /// sps_mmvd_enabled_flag.
        mmvd: bool = 1,
        /// sps_ciip_enabled_flag.
        ciip: bool = 1,
        /// sps_affine_enabled_flag.
        affine: bool = 1,
        /// sps_6param_affine_enabled_flag.
        six_parameter_affine: bool = 1,
        /// sps_amvr_enabled_flag.
        amvr: bool = 1,
        /// sps_affine_amvr_enabled_flag.
        affine_amvr: bool = 1,
        /// sps_bcw_enabled_flag.
        bcw: bool = 1,
        /// sps_sbt_enabled_flag.
        sbt: bool = 1,
        /// sps_mts_enabled_flag.
        mts: bool = 1,
        /// sps_explicit_mts_intra_enabled_flag.
        explicit_mts_intra: bool = 1,
        /// sps_explicit_mts_inter_enabled_flag.
        explicit_mts_inter: bool = 1,
        /// sps_lfnst_enabled_flag.
        lfnst: bool = 1,
        /// sps_joint_cbcr_enabled_flag.
        joint_cbcr: bool = 1,
        /// ph_joint_cbcr_sign_flag.
        joint_negative: bool = 1,
        /// sh_dep_quant_used_flag.
        dep_quant: bool = 1,
        /// sh_sign_data_hiding_used_flag.
        sign_data_hiding: bool = 1,
        /// sh_ts_residual_coding_disabled_flag.
        ts_residual_coding_disabled: bool = 1,
        /// Scaling matrices apply to units without the colour transform, and to those with it.
        scaling_lists: [bool; 2] = 1,
        /// sps_scaling_matrix_for_lfnst_disabled_flag.
        flat_with_lfnst: bool = 1,
        /// sh_lmcs_used_flag.
        maps_luma: bool = 1,
        /// sh_lmcs_used_flag and ph_chroma_residual_scale_flag.
        scales_chroma: bool = 1,
        /// `recon` is to load a luma mapping with the first CTU.
        loads_lmcs: bool = 1,
        /// Zero.
        reserved: Reserved = 26,
    }
}

beat! {
    /// Unless the format is 4:0:0, ChromaQpTable for each QP from -QpBdOffset to 63.
    pub(super) struct ChromaQp {
        /// Of Cb, Cr and joint chroma.
        qps: [i32; 3] = 8 => Each(-12, 63),
    }
}

beat! {
    /// The CTUs that the slice has in each of its tiles, in order. Positions count CTUs from the picture's corner.
    pub(super) struct Tile {
        /// The left column.
        first_x: u32 = 11 => Magnitudes(0, 255),
        /// The top row.
        first_y: u32 = 11 => Magnitudes(0, 255),
        /// The right column.
        last_x: u32 = 11 => Magnitudes(0, 255),
        /// The bottom row.
        last_y: u32 = 11 => Magnitudes(0, 255),
        /// It is the slice's last tile.
        last: bool = 1,
        /// Zero.
        reserved: Reserved = 3,
    }
}

impl ChromaQp {
    pub fn of(slice: &SliceData<'_>) -> impl Iterator<Item = Self> {
        let qps = if slice.format.chroma.has_chroma() { slice.chroma_qp_tables[0].len() } else { 0 };
        (0..qps).map(|qp| Self { qps: slice.chroma_qp_tables.each_ref().map(|table| table[qp]) })
    }
}

impl Tile {
    pub fn new(ctus: Rect, last: bool) -> Self {
        let [first_x, first_y, last_x, last_y] =
            [ctus.x, ctus.y, ctus.right() - 1, ctus.bottom() - 1].map(|it| it as u32);
        Self { first_x, first_y, last_x, last_y, last, reserved: Reserved }
    }
}

impl From<&SliceData<'_>> for Slice {
    fn from(slice: &SliceData<'_>) -> Self {
        let (tools, alf) = (slice.tools, slice.alf.as_ref());
        let trees = |value: fn(&TreeLimits) -> u32| {
            [value(&slice.trees[0]), if slice.dual_tree { value(&slice.trees[1]) } else { 0 }]
        };
        let (offset_subdiv, offsets) = slice.cu_chroma_qp_offsets.unwrap_or_default();
        let [merge_candidates, subblock_candidates, gpm_candidates, ibc_candidates] =
            slice.merge_candidates.map(|count| count as u32);
        let mask = |flags: &Vec<bool>| flags.iter().rev().fold(0, |mask, &flag| mask << 1 | u32::from(flag));
        Self {
            width: slice.format.width as u32,
            height: slice.format.height as u32,
            chroma_format_idc: slice.format.chroma as u32,
            bit_depth: slice.format.bit_depth,
            slice_type: slice.slice_type as u32,
            init_type: slice.init_type as u32,
            qp: slice.qp,
            wavefronts: tools.entropy_coding_sync,
            ctb_log2_size: log2(slice.ctb_size),
            min_cb_log2_size: log2(slice.min_cb_size),
            max_tb_log2_size: log2(slice.max_tb_size),
            max_ts_log2_size: log2(slice.max_ts_size.max(1)),
            dual_tree: slice.dual_tree,
            min_qt_log2_size: trees(|it| log2(it.min_qt_size)),
            max_mtt_depth: trees(|it| it.max_mtt_depth as u32),
            max_bt_log2_size: trees(|it| log2(it.max_bt_size)),
            max_tt_log2_size: trees(|it| log2(it.max_tt_size)),
            cu_qp_delta: slice.cu_qp_delta_subdiv.is_some(),
            cu_qp_delta_subdiv: slice.cu_qp_delta_subdiv.unwrap_or(0) as u32,
            cu_chroma_qp_offset_count: offsets.len() as u32,
            cu_chroma_qp_offset_subdiv: offset_subdiv as u32,
            cu_chroma_qp_offsets: array::from_fn(|at| offsets.as_flattened().get(at).copied().unwrap_or(0)),
            chroma_qp_offsets: slice.chroma_qp_offsets,
            min_ts_qp: slice.min_ts_qp as u32,
            sao: slice.sao,
            alf: alf.is_some(),
            alf_luma_count: alf.map_or(0, |it| it.luma_aps_ids.len() as u32),
            alf_luma_aps_ids: array::from_fn(|at| {
                alf.and_then(|it| it.luma_aps_ids.get(at)).map_or(0, |&id| id as u32)
            }),
            alf_chroma_aps_id: alf.map_or(0, |it| it.chroma.0 as u32),
            alf_chroma_counts: alf.map_or([0; 2], |it| it.chroma.1.map(|count| count as u32)),
            cc_alf_aps_ids: alf.map_or([0; 2], |it| it.cross_component.map(|(id, _)| id as u32)),
            cc_alf_counts: alf.map_or([0; 2], |it| it.cross_component.map(|(_, count)| count as u32)),
            bdpcm: tools.bdpcm,
            mip: tools.mip,
            mrl: tools.mrl,
            isp: tools.isp,
            cclm: tools.cclm,
            vertical_collocated: tools.chroma_vertical_collocated,
            palette: tools.palette,
            act: tools.act,
            ibc: tools.ibc,
            merge_candidates,
            subblock_candidates,
            gpm_candidates,
            ibc_candidates,
            active: slice.weighted.each_ref().map(|list| list.len() as u32),
            weighted: slice.weighted.each_ref().map(mask),
            smvd: slice.symmetric_references.is_some(),
            ref_idx_sym: slice.symmetric_references.unwrap_or_default().map(|ref_idx| ref_idx as u32),
            mvd_l1_zero: slice.mvd_l1_zero,
            no_backward_prediction: slice.no_backward_prediction,
            mmvd: tools.mmvd,
            ciip: tools.ciip,
            affine: tools.affine,
            six_parameter_affine: tools.six_param_affine,
            amvr: tools.amvr,
            affine_amvr: tools.affine_amvr,
            bcw: tools.bcw,
            sbt: tools.sbt,
            mts: tools.mts,
            explicit_mts_intra: tools.explicit_mts_intra,
            explicit_mts_inter: tools.explicit_mts_inter,
            lfnst: tools.lfnst,
            joint_cbcr: tools.joint_cbcr,
            joint_negative: slice.joint_cbcr_negative,
            dep_quant: slice.dep_quant,
            sign_data_hiding: slice.sign_data_hiding,
            ts_residual_coding_disabled: slice.ts_residual_coding_disabled,
            scaling_lists: [false, true].map(|act| slice.scaling_lists && slice.flat_scaling_when_act_is != Some(act)),
            flat_with_lfnst: tools.scaling_matrix_for_lfnst_disabled,
            maps_luma: slice.maps_luma,
            scales_chroma: slice.scales_chroma,
            loads_lmcs: slice.loads_lmcs,
            reserved: Reserved,
        }
    }
}
