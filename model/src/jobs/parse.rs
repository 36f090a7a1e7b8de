//! Entropy decoding: what it takes of a slice's headers, and what it finds that no other job has.

use super::filters::{AlfAddress, BlockData, Sao};
use crate::geometry::{Component, Rect};
use crate::observe::SliceType;
use crate::picture::PictureFormat;
use crate::slice::Slice;
use crate::syntax::header::{PartitionLimits, Sps};

/// Declares `Tools` with a flag of the SPS for each field.
macro_rules! tools {
    ($($field:ident: $flag:literal,)*) => {
        /// The coding tools that the sequence enables.
        #[derive(Clone, Copy, Debug, Default)]
        #[non_exhaustive]
        pub struct Tools {
            $(#[doc = concat!("`", $flag, "`.")] pub $field: bool,)*
        }

        impl Tools {
            fn of(sps: &Sps) -> Self {
                Self { $($field: sps.$field,)* }
            }
        }
    };
}

tools! {
    entropy_coding_sync: "sps_entropy_coding_sync_enabled_flag",
    bdpcm: "sps_bdpcm_enabled_flag",
    mts: "sps_mts_enabled_flag",
    explicit_mts_intra: "sps_explicit_mts_intra_enabled_flag",
    explicit_mts_inter: "sps_explicit_mts_inter_enabled_flag",
    lfnst: "sps_lfnst_enabled_flag",
    joint_cbcr: "sps_joint_cbcr_enabled_flag",
    amvr: "sps_amvr_enabled_flag",
    mmvd: "sps_mmvd_enabled_flag",
    sbt: "sps_sbt_enabled_flag",
    affine: "sps_affine_enabled_flag",
    six_param_affine: "sps_6param_affine_enabled_flag",
    affine_amvr: "sps_affine_amvr_enabled_flag",
    bcw: "sps_bcw_enabled_flag",
    ciip: "sps_ciip_enabled_flag",
    isp: "sps_isp_enabled_flag",
    mrl: "sps_mrl_enabled_flag",
    mip: "sps_mip_enabled_flag",
    cclm: "sps_cclm_enabled_flag",
    chroma_vertical_collocated: "sps_chroma_vertical_collocated_flag",
    palette: "sps_palette_enabled_flag",
    act: "sps_act_enabled_flag",
    ibc: "sps_ibc_enabled_flag",
    scaling_matrix_for_lfnst_disabled: "sps_scaling_matrix_for_lfnst_disabled_flag",
}

/// How far a coding tree may be split. Sizes are in luma samples.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TreeLimits {
    /// `MinQtSizeY` or `MinQtSizeC`.
    pub min_qt_size: i32,
    /// `MaxMttDepthY` or `MaxMttDepthC`.
    pub max_mtt_depth: i32,
    /// `MaxBtSizeY` or `MaxBtSizeC`.
    pub max_bt_size: i32,
    /// `MaxTtSizeY` or `MaxTtSizeC`.
    pub max_tt_size: i32,
}

/// The adaptive loop filters that a slice's CTUs choose from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AlfChoices {
    /// `sh_alf_aps_id_luma`.
    pub luma_aps_ids: Vec<i32>,
    /// `sh_alf_aps_id_chroma`, and the alternatives for Cb and for Cr: none if that is not filtered.
    pub chroma: (i32, [usize; 2]),
    /// For Cb and for Cr, the APS of CC-ALF and the number of its filters: none if that is off.
    pub cross_component: [(i32, usize); 2],
}

/// A slice's data, and what parsing needs of its headers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SliceData<'a> {
    /// The data and its trailing bits, with emulation prevention bytes.
    pub bytes: &'a [u8],
    /// The bits of the NAL unit before them, as [`SyntaxElement`](crate::observe::SyntaxElement) counts.
    pub first_bit: u64,
    /// The CTUs that it has in each tile, in order.
    pub parts: Vec<Rect>,
    /// The format of its picture.
    pub format: PictureFormat,
    /// `sh_slice_type`.
    pub slice_type: SliceType,
    /// `initType`.
    pub init_type: usize,
    /// `SliceQpY`.
    pub qp: i32,
    /// `CtbSizeY`.
    pub ctb_size: i32,
    /// `MinCbSizeY`.
    pub min_cb_size: i32,
    /// `MaxTbSizeY`.
    pub max_tb_size: i32,
    /// `MaxTsSize`, or 0 without transform skip.
    pub max_ts_size: i32,
    /// `QpPrimeTsMin`.
    pub min_ts_qp: i32,
    /// What the SPS enables.
    pub tools: Tools,
    /// Whether luma and chroma have separate trees throughout.
    pub dual_tree: bool,
    /// For the luma or single tree, and for the chroma tree.
    pub trees: [TreeLimits; 2],
    /// `CuQpDeltaSubdiv`, if units can change the QP.
    pub cu_qp_delta_subdiv: Option<i32>,
    /// `CuChromaQpOffsetSubdiv`, and the PPS's list of offsets, if units can choose from that.
    pub cu_chroma_qp_offsets: Option<(i32, &'a [[i32; 3]])>,
    /// The offsets of the PPS and the slice together, for Cb, Cr and joint chroma.
    pub chroma_qp_offsets: [i32; 3],
    /// `ChromaQpTable`, each from `-QpBdOffset` on.
    pub chroma_qp_tables: &'a [Vec<i32>; 3],
    /// `sh_sao_luma_used_flag` and `sh_sao_chroma_used_flag`.
    pub sao: [bool; 2],
    /// `None` unless `sh_alf_enabled_flag` is set.
    pub alf: Option<AlfChoices>,
    /// `sh_lmcs_used_flag`.
    pub maps_luma: bool,
    /// That, and `ph_chroma_residual_scale_flag`.
    pub scales_chroma: bool,
    /// Whether it is the first slice of a picture with a luma mapping.
    pub loads_lmcs: bool,
    /// `sh_explicit_scaling_list_used_flag`.
    pub scaling_lists: bool,
    /// The value of `cu_act_enabled_flag` that turns the scaling matrices off, if there is one.
    pub flat_scaling_when_act_is: Option<bool>,
    /// `ph_joint_cbcr_sign_flag`.
    pub joint_cbcr_negative: bool,
    /// `sh_dep_quant_used_flag`.
    pub dep_quant: bool,
    /// `sh_sign_data_hiding_used_flag`.
    pub sign_data_hiding: bool,
    /// `sh_ts_residual_coding_disabled_flag`.
    pub ts_residual_coding_disabled: bool,
    /// `MaxNumMergeCand`, `MaxNumSubblockMergeCand`, `MaxNumGpmMergeCand` and `MaxNumIbcMergeCand`.
    pub merge_candidates: [usize; 4],
    /// For each active entry of each list, whether its luma or chroma weight flag is set.
    pub weighted: [Vec<bool>; 2],
    /// `RefIdxSymL0` and `RefIdxSymL1`, if symmetric differences can be used.
    pub symmetric_references: Option<[i8; 2]>,
    /// `ph_mvd_l1_zero_flag`.
    pub mvd_l1_zero: bool,
    /// `NoBackwardPredFlag`.
    pub no_backward_prediction: bool,
}

impl<'a> SliceData<'a> {
    pub(crate) fn of(slice: &'a Slice, bytes: &'a [u8], first_bit: u64) -> Self {
        let (sps, header, picture, trees) = (slice.sps(), &slice.header, &slice.picture, slice.trees());
        let limits = |PartitionLimits { min_qt_size, max_mtt_depth, max_bt_size, max_tt_size }| TreeLimits {
            min_qt_size,
            max_mtt_depth,
            max_bt_size,
            max_tt_size,
        };
        let (alf, ids) = (&header.alf, &header.alf.ids);
        let is_weighted = |list: usize, at: usize| header.weights.as_ref().is_some_and(|it| it.0[list][at].signalled);
        Self {
            bytes,
            first_bit,
            parts: header.parts.iter().map(|part| part.ctus).collect(),
            format: slice.layout().format,
            slice_type: header.slice_type,
            init_type: header.init_type(),
            qp: header.qp,
            ctb_size: sps.ctb_size(),
            min_cb_size: 1 << sps.log2_min_cb_size,
            max_tb_size: sps.max_tb_size,
            max_ts_size: sps.max_ts_size,
            min_ts_qp: sps.min_ts_qp,
            tools: Tools::of(sps),
            dual_tree: slice.has_dual_tree(),
            trees: trees.limits.map(limits),
            cu_qp_delta_subdiv: slice.pps().cu_qp_delta.then_some(trees.cu_qp_delta_subdiv),
            cu_chroma_qp_offsets: (header.cu_chroma_qp_offset)
                .then_some((trees.cu_chroma_qp_offset_subdiv, &slice.pps().cu_chroma_qp_offset_list)),
            chroma_qp_offsets: header.chroma_qp_offsets,
            chroma_qp_tables: &sps.chroma_qp_tables,
            sao: header.sao,
            alf: alf.enabled.then(|| AlfChoices {
                luma_aps_ids: ids.luma.clone(),
                chroma: (ids.chroma.unwrap_or(0), alf.chroma.each_ref().map(|alternatives| alternatives.len())),
                cross_component: [0, 1].map(|i| (ids.cross_component[i].unwrap_or(0), alf.cross_component[i].len())),
            }),
            maps_luma: header.lmcs,
            scales_chroma: header.lmcs && picture.chroma_residual_scale,
            loads_lmcs: picture.lmcs_aps_id.is_some() && slice.index == 0,
            scaling_lists: header.scaling_lists.is_some(),
            flat_scaling_when_act_is: sps.flat_scaling_when_act_is,
            joint_cbcr_negative: picture.joint_cbcr_negative,
            dep_quant: header.dep_quant,
            sign_data_hiding: header.sign_data_hiding,
            ts_residual_coding_disabled: header.ts_residual_coding_disabled,
            merge_candidates: [
                sps.max_num_merge_cand,
                picture.inter.max_num_subblock_merge_cand,
                sps.max_num_gpm_merge_cand,
                sps.max_num_ibc_merge_cand,
            ],
            weighted: [0, 1].map(|list| (0..slice.references[list].len()).map(|at| is_weighted(list, at)).collect()),
            symmetric_references: slice.symmetric_references,
            mvd_l1_zero: picture.inter.mvd_l1_zero,
            no_backward_prediction: slice.no_backward_prediction,
        }
    }
}

/// What happens to the context variables between CTUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ContextStep {
    /// They get their initial values.
    Initialise,
    /// They are stored for the next row of wavefronts.
    Store,
    /// They get the stored values.
    Synchronise,
}

/// The SAO and ALF syntax of a CTU.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FilterChoices {
    /// By component.
    pub sao: [Sao; 3],
    /// The fixed set of luma filters.
    pub alf_fixed_set: Option<u8>,
    /// The signalled filters, by component.
    pub alf: [Option<AlfAddress>; 3],
    /// Those of CC-ALF, for Cb and Cr.
    pub cc_alf: [Option<AlfAddress>; 2],
}

/// A transform block, with what deblocking takes of its syntax.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ParsedBlock {
    /// Its component.
    pub component: Component,
    /// The block in its plane.
    pub area: Rect,
    /// It has no motion.
    pub data: BlockData,
}
