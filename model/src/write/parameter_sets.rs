//! Writing a coded video sequence and its parameter sets.

use std::sync::Arc;

use super::plan::Plan;
use super::steering::Steering;
use super::{attempt, nal_unit, portability};
use crate::dpb::Dpb;
use crate::error::{Coded, Findings, require};
use crate::geometry::{ChromaFormat, Component, ceil_log2};
use crate::kernels::lmcs::Lmcs;
use crate::nal::NalType;
use crate::syntax::header::{ApsKind, Layout, ParameterSets, Pps, RefList, Sps};

const MAIN_10: i32 = 1;
const MAIN_10_444: i32 = 33;
/// Level 6.2 in the high tier, whose limits on rates are out of a small picture's reach however many bits it has.
const LEVEL_IDC: i32 = 102;
const MAX_SIDE: i32 = 8192;
/// Up to this size the level allows a full buffer of 16 pictures.
const MAX_SAMPLES: i32 = 4096 * 4096;
const PARAMETER_SET_ATTEMPTS: usize = 400;

/// What a stream has set up so far. A failed picture is undone by going back to a copy.
#[derive(Clone)]
pub struct SequenceWriter<'p> {
    pub plan: &'p Plan,
    pub sps: Arc<Sps>,
    sps_unit: Vec<u8>,
    pub header_in_slice: bool,
    pub sets: ParameterSets,
    pub pps_ids: Vec<i32>,
    /// One for each PPS of the sequence so far.
    layouts: Vec<Layout>,
    pub dpb: Dpb,
    pub begins_stream: bool,
}

impl<'p> SequenceWriter<'p> {
    pub fn write(s: &mut Steering<'_>, begins_stream: bool) -> Coded<Vec<u8>> {
        const PICTURE_ATTEMPTS: usize = 30;
        s.free.begin_picture();
        let plan = Plan::choose(s);
        let chroma_format_idc = s.pick_within_limit("sps_chroma_format_idc", 0..=3);
        s.fix("sps_chroma_format_idc", chroma_format_idc);
        let (sps, rbsp) =
            attempt(PARAMETER_SET_ATTEMPTS, || write_sps(s, &plan, ChromaFormat::ALL[chroma_format_idc as usize]))?;
        let mut writer = SequenceWriter {
            plan: &plan,
            header_in_slice: !sps.subpictures.info_present && s.pick_flag("sh_picture_header_in_slice_header_flag"),
            sps: Arc::new(sps),
            sps_unit: nal_unit(NalType::Sps, 0, &rbsp),
            sets: ParameterSets::default(),
            pps_ids: Vec::new(),
            layouts: Vec::new(),
            dpb: Dpb::default(),
            begins_stream,
        };
        let mut bytes = Vec::new();
        for index in 0..plan.pictures.len() {
            let unit;
            (writer, unit) = attempt(PICTURE_ATTEMPTS, || {
                let mut trial = writer.clone();
                trial.write_picture_unit(s, index).map(|unit| (trial, unit))
            })?;
            bytes.extend(unit);
        }
        bytes.extend(nal_unit(NalType::EndOfSequence, 0, &[]));
        Ok(bytes)
    }

    /// The parameter sets before a picture. A random access point gets all that it and later pictures will use.
    pub fn write_parameter_sets(&mut self, s: &mut Steering<'_>, nal_type: NalType) -> Coded<Vec<u8>> {
        let mut bytes = Vec::new();
        if nal_type.is_random_access_point() {
            (self.sets, self.pps_ids) = Default::default();
            self.sets.insert_sps(Sps::clone(&self.sps));
            bytes.extend(&self.sps_unit);
        }
        // FFmpeg's parser can apply a PPS to the picture before it, so a portable one replaces none that is in use.
        let after_last = self.layouts.last().filter(|_| s.portable).map(|last| last.pps.id as i32 + 1);
        let first_id = after_last.unwrap_or_else(|| s.pick("pps_pic_parameter_set_id", 0..=63));
        for i in 0..s.pick("new_pps_count", self.pps_ids.is_empty().into()..=8) {
            let id = (first_id + i) % 64;
            // One PPS without mixed NAL unit types is always left for the pictures that cannot have them.
            let may_mix = self.pps_ids.first().is_some_and(|&first| first != id);
            let (layout, rbsp) = attempt(PARAMETER_SET_ATTEMPTS, || self.write_pps(s, id, may_mix))?;
            self.sets.insert_pps(Pps::clone(&layout.pps));
            self.layouts.push(layout);
            self.pps_ids.push(id);
            bytes.extend(nal_unit(NalType::Pps, 0, &rbsp));
        }
        bytes.extend(self.write_adaptation_sets(s, NalType::PrefixAps)?);
        Ok(bytes)
    }

    fn choose_size(&self, s: &mut Steering<'_>) -> (i32, i32) {
        let (full, unit) = (self.sps.format, 8.max(1 << self.sps.log2_min_cb_size));
        if !(self.sps.res_change_in_clvs_allowed && s.pick_flag("resized")) {
            return (full.width, full.height);
        }
        let [across, down] = ["resized_width_percent", "resized_height_percent"].map(|name| s.pick(name, 13..=100));
        let side = |full: i32, percent: i32| (full * percent / 100 / unit).max(1) * unit;
        if s.portable {
            portability::resized(full, across)
        } else {
            (side(full.width, across), side(full.height, down))
        }
    }

    fn write_pps(&self, s: &mut Steering<'_>, id: i32, may_mix: bool) -> Coded<(Layout, Vec<u8>)> {
        let (sps, subpictures) = (&*self.sps, &self.sps.subpictures);
        let several = subpictures.list.len() > 1;
        s.fix("pps_pic_parameter_set_id", id);
        s.fix("pps_seq_parameter_set_id", sps.id as i32);
        s.allow(
            "pps_mixed_nalu_types_in_pic_flag",
            may_mix && several && subpictures.list.iter().all(|s| s.treated_as_picture),
        );

        let (width, height) = self.choose_size(s);
        s.fix("pps_pic_width_in_luma_samples", width);
        s.fix("pps_pic_height_in_luma_samples", height);
        let own_window =
            (width, height) != (sps.format.width, sps.format.height) && sps.conformance_window != Default::default();
        s.fix("pps_conformance_window_flag", own_window);
        let names = [
            "pps_conf_win_left_offset",
            "pps_conf_win_right_offset",
            "pps_conf_win_top_offset",
            "pps_conf_win_bottom_offset",
        ];
        names.into_iter().zip(sps.conformance_window.0).for_each(|(name, offset)| s.fix(name, offset));
        s.allow("pps_scaling_window_explicit_signalling_flag", sps.ref_pic_resampling && !several);

        s.allow("pps_no_pic_partition_flag", !several);
        s.fix("pps_subpic_id_mapping_present_flag", subpictures.ids.is_none());
        s.fix("pps_num_subpics_minus1", subpictures.list.len() as i32 - 1);
        s.fix("pps_subpic_id_len_minus1", subpictures.id_bits as i32 - 1);
        if let Some(first) = self.layouts.first() {
            s.fix_each("pps_subpic_id", first.subpicture_ids.clone());
        }
        s.fix("pps_log2_ctu_size_minus5", sps.log2_ctb_size - 5);
        s.demand("pps_rect_slice_flag", subpictures.info_present || self.header_in_slice);
        if self.header_in_slice {
            let names = [
                "pps_num_slices_in_pic_minus1",
                "pps_dbf_info_in_ph_flag",
                "pps_rpl_info_in_ph_flag",
                "pps_sao_info_in_ph_flag",
            ];
            names
                .into_iter()
                .chain(["pps_alf_info_in_ph_flag", "pps_qp_delta_info_in_ph_flag"])
                .for_each(|name| s.fix(name, 0));
        }

        s.allow("pps_weighted_pred_flag", sps.weighted_pred);
        s.limit("pps_weighted_bipred_flag", (s.portable && sps.weighted_bipred).into()..=sps.weighted_bipred.into());
        let spare_width = width - sps.least_width_to_wrap();
        s.allow("pps_ref_wraparound_enabled_flag", sps.ref_wraparound && spare_width >= 0);
        s.limit("pps_pic_width_minus_wraparound_offset", 0..=spare_width >> sps.log2_min_cb_size);
        s.limit("pps_init_qp_minus26", -26 - sps.qp_bd_offset()..=37);
        s.allow("pps_chroma_tool_offsets_present_flag", sps.has_chroma());
        s.allow("pps_joint_cbcr_qp_offset_present_flag", sps.joint_cbcr);

        let (pps, rbsp) = s.write(Pps::code)?;
        // Decoders differ on whether the weights of a picture header bear on a B slice that does not use them.
        require(pps.weighted_bipred || !pps.wp_info_in_ph, "weights in the picture header would be ambiguous")?;
        let layout = Layout::new(Arc::clone(&self.sps), Arc::new(pps))?;
        Findings::forbid_all(|findings| layout.check(findings))?;
        if s.portable {
            portability::check_pps(&layout, &self.layouts)?;
        }
        Ok((layout, rbsp))
    }

    pub fn write_adaptation_sets(&mut self, s: &mut Steering<'_>, nal_type: NalType) -> Coded<Vec<u8>> {
        let sps = Arc::clone(&self.sps);
        s.allow("alf_cc_cb_filter_signal_flag", sps.ccalf);
        s.allow("alf_cc_cr_filter_signal_flag", sps.ccalf);
        s.limit("lmcs_delta_cw_prec_minus1", 0..=sps.format.bit_depth as i32 - 2);
        let mut bytes = Vec::new();
        for (kind, used, count, ids) in [
            (ApsKind::Alf, sps.alf, "new_alf_aps_count", 8),
            (ApsKind::Lmcs, sps.lmcs, "new_lmcs_aps_count", 4),
            (ApsKind::Scaling, sps.explicit_scaling_list, "new_scaling_aps_count", 8),
        ] {
            s.fix("aps_params_type", kind as i32);
            s.limit(
                "aps_chroma_present_flag",
                i32::from(kind == ApsKind::Scaling && sps.has_chroma())..=sps.has_chroma().into(),
            );
            let first_id = s.pick("aps_adaptation_parameter_set_id", 0..=ids - 1);
            for i in 0..if used { s.pick(count, 0..=ids) } else { 0 } {
                s.fix("aps_adaptation_parameter_set_id", (first_id + i) % ids);
                let rbsp = attempt(PARAMETER_SET_ATTEMPTS, || {
                    let (id, rbsp) = s.write(|c| self.sets.code_aps(c))?;
                    if kind == ApsKind::Lmcs {
                        Lmcs::new(self.sets.lmcs(id)?, sps.format.bit_depth)?;
                    }
                    Ok(rbsp)
                })?;
                bytes.extend(nal_unit(nal_type, 0, &rbsp));
            }
        }
        Ok(bytes)
    }
}

fn write_sps(s: &mut Steering<'_>, plan: &Plan, chroma: ChromaFormat) -> Coded<(Sps, Vec<u8>)> {
    let palette = s.settle("sps_palette_enabled_flag", 0..=1) != 0;
    s.fix("general_profile_idc", if palette || chroma > ChromaFormat::Yuv420 { MAIN_10_444 } else { MAIN_10 });
    s.fix("general_tier_flag", 1);
    s.fix("general_level_idc", LEVEL_IDC);
    s.fix("num_units_in_tick", 1);
    s.fix("time_scale", 25);
    steer_size(s, chroma);

    let pictures = || plan.pictures.iter();
    s.fix("sps_max_sublayers_minus1", pictures().map(|picture| picture.temporal_id).max().unwrap_or(0));
    s.demand("sps_gdr_enabled_flag", pictures().any(|picture| picture.nal_type == NalType::Gdr));
    s.demand(
        "sps_long_term_ref_pics_flag",
        pictures().flat_map(|picture| &picture.lists[0]).any(|kept| kept.long_term),
    );
    let buffering = s.settle("dpb_max_dec_pic_buffering_minus1", plan.buffer_size as i32 - 1..=15);
    s.settle("dpb_max_num_reorder_pics", plan.max_reorder as i32..=buffering.min(plan.reorder_limit));
    s.fix("dpb_max_latency_increase_plus1", 0);
    let least_lsb_bits = ceil_log2(2 * plan.widest_poc_range as usize + 1).max(4) as i32;
    let lsb_bits = s.settle("sps_log2_max_pic_order_cnt_lsb_minus4", least_lsb_bits - 4..=12) as u32 + 4;
    let highest_cycle = pictures().map(|picture| picture.poc >> lsb_bits).max().unwrap_or(0);
    s.limit("sps_poc_msb_cycle_len_minus1", ceil_log2(highest_cycle as usize + 1) as i32 - 1..=31);

    let mut candidates = <[Vec<RefList>; 2]>::default();
    for index in 0..plan.pictures.len().min(64) {
        candidates
            .iter_mut()
            .zip(plan.coded_lists(index, lsb_bits))
            .for_each(|(candidates, list)| candidates.push(list));
    }
    let (sps, rbsp) = s.write(|c| Sps::code(c, &candidates))?;
    sps.conformance_window.apply(sps.format.bounds(), chroma)?;
    Findings::forbid_all(|findings| sps.check(findings))?;
    if s.portable {
        portability::check_sps(&sps)?;
    }
    Ok((sps, rbsp))
}

/// The chosen size is that of the output. The coded one is larger by whatever it takes to have whole blocks.
fn steer_size(s: &mut Steering<'_>, chroma: ChromaFormat) {
    let log2_ctb_size = 5 + s.settle("sps_log2_ctu_size_minus5", 0..=2);
    let unit = 8.max(4 << s.settle("sps_log2_min_luma_coding_block_size_minus2", 0..=log2_ctb_size.min(6) - 2));
    let (sx, sy) = chroma.log2_subsampling(Component::Cb);
    let resizes = s.settle("sps_ref_pic_resampling_enabled_flag", 0..=1) != 0;
    let in_quarters = resizes && s.portable && s.pick_within_limit("sps_res_change_in_clvs_allowed_flag", 0..=1) != 0;
    if s.portable && resizes {
        s.fix("sps_res_change_in_clvs_allowed_flag", in_quarters);
    }
    let (mut cropped, mut longest) = (false, MAX_SIDE);
    for (shift, [size, coded_size, before, after]) in [
        (sx, ["width", "sps_pic_width_max_in_luma_samples", "sps_conf_win_left_offset", "sps_conf_win_right_offset"]),
        (sy, ["height", "sps_pic_height_max_in_luma_samples", "sps_conf_win_top_offset", "sps_conf_win_bottom_offset"]),
    ] {
        let margin = s.settle(before, 0..=if in_quarters { 0 } else { 7 });
        let side = s.pick(size, 2..=longest);
        longest = MAX_SIDE.min(MAX_SAMPLES / side);
        let end = (margin + (side >> shift)) << shift;
        let whole = |unit: i32| (end + unit - 1) / unit * unit;
        let (coded, end) = if in_quarters { (whole(4 * unit), whole(4 * unit)) } else { (whole(unit), end) };
        s.fix(coded_size, coded);
        s.fix(after, (coded - end) >> shift);
        cropped |= margin > 0 || coded > end;
    }
    s.demand("sps_conformance_window_flag", cropped);
}
