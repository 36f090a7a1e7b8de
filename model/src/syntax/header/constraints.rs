//! The constraints on headers that decoding does not depend on. The manual lists them under these names.

use super::level::Level;
use super::{Layout, PictureHeader, SliceHeader, Sps};
use crate::error::Findings;
use crate::geometry::ChromaFormat;
use crate::nal::{NalHeader, NalType};

impl Sps {
    pub fn check(&self, findings: &mut Findings) {
        let needs_444_profile = self.palette || self.format.chroma > ChromaFormat::Yuv420;
        findings.check(
            !needs_444_profile || !self.profile.is_main_10(),
            "profile",
            "Main 10 has no palette mode, and no chroma format above 4:2:0",
        );
        let (visible, size) =
            (self.conformance_window.apply(self.format.bounds(), self.format.chroma), self.ctb_size());
        let all_visible = self.subpictures.list.iter().map(|subpicture| subpicture.area).all(|ctus| {
            visible.as_ref().is_ok_and(|visible| {
                (ctus.x * size < visible.right() && ctus.right() * size > visible.x)
                    && (ctus.y * size < visible.bottom() && ctus.bottom() * size > visible.y)
            })
        });
        findings.check(all_visible, "subpicture-is-visible", "a subpicture lies outside the conformance window");
    }
}

impl Layout {
    pub fn check(&self, findings: &mut Findings) {
        let (sps, pps) = (&*self.sps, &*self.pps);
        sps.check(findings);
        if let Some(level) = Level::of(sps.profile.level_idc) {
            level.check_layout(self, findings);
        }
        for (name, is_set, is_allowed) in [
            ("pps_mixed_nalu_types_in_pic_flag", pps.mixed_nalu_types, self.subpictures.len() > 1),
            ("pps_conformance_window_flag", pps.conformance_window.is_some(), self.format != sps.format),
            ("pps_scaling_window_explicit_signalling_flag", pps.scaling_window.is_some(), sps.ref_pic_resampling),
            ("pps_subpic_id_mapping_present_flag", pps.subpicture_ids.is_some(), sps.subpictures.ids.is_none()),
            ("pps_weighted_pred_flag", pps.weighted_pred, sps.weighted_pred),
            ("pps_weighted_bipred_flag", pps.weighted_bipred, sps.weighted_bipred),
            ("pps_ref_wraparound_enabled_flag", self.wraparound_offset.is_some(), sps.ref_wraparound),
            ("pps_chroma_tool_offsets_present_flag", pps.chroma_tool_offsets_present, sps.has_chroma()),
        ] {
            findings.check(!is_set || is_allowed, "pps-follows-sps", format_args!("its SPS requires {name} to be 0"));
        }
        findings.check(
            !sps.ref_wraparound || self.format.width >= sps.least_width_to_wrap(),
            "wraparound-width",
            "the SPS enables wrap-around, and the picture is narrower than a CTU and two of the smallest coding blocks",
        );
    }
}

impl PictureHeader {
    /// `nal` is the header of the picture's first slice, and `in_slice` whether that slice holds this header.
    pub fn check(&self, nal: NalHeader, in_slice: bool, findings: &mut Findings) {
        let (sps, pps) = (&*self.layout.sps, &*self.layout.pps);
        self.layout.check(findings);

        let is_irap = nal.nal_type.is_irap() && !pps.mixed_nalu_types;
        for (holds, detail) in [
            (self.recovery_poc_cnt.is_none() || sps.gdr, "ph_gdr_pic_flag needs sps_gdr_enabled_flag"),
            (!is_irap || !self.inter_slice_allowed, "an IRAP picture has ph_inter_slice_allowed_flag"),
        ] {
            findings.check(holds, "picture-type", detail);
        }
        for (holds, detail) in [
            (
                nal.temporal_id == 0 || !nal.nal_type.is_random_access_point(),
                "a random access point has TemporalId above 0",
            ),
            (
                nal.temporal_id > 0 || nal.nal_type != NalType::Stsa || sps.vps_id > 0,
                "an STSA picture has TemporalId 0",
            ),
        ] {
            findings.check(holds, "sublayer", detail);
        }

        let in_picture_header =
            [pps.rpl_info_in_ph, pps.dbf_info_in_ph, pps.sao_info_in_ph, pps.alf_info_in_ph, pps.qp_delta_info_in_ph];
        let needs_own_unit =
            sps.subpictures.info_present || self.layout.slices.is_none() || in_picture_header.contains(&true);
        findings.check(
            !in_slice || !needs_own_unit,
            "picture-header-unit",
            "the parameter sets require sh_picture_header_in_slice_header_flag to be 0",
        );
        let are_apart = |positions: &[i32]| positions.windows(2).all(|pair| pair[1] - pair[0] >= sps.ctb_size());
        findings.check(
            are_apart(&self.virtual_boundaries.x) && are_apart(&self.virtual_boundaries.y),
            "virtual-boundary-distance",
            "two virtual boundaries are less than a CTU apart",
        );
    }
}

impl SliceHeader {
    /// `index` is the slice's place in its picture.
    pub fn check(&self, sps: &Sps, index: usize, findings: &mut Findings) {
        if let Some(level) = Level::of(sps.profile.level_idc) {
            level.check_slices(index + 1, findings);
        }
        findings.check(
            self.chroma_qp_offsets.iter().all(|offset| offset.abs() <= 12),
            "chroma-qp-offset",
            "the chroma QP offsets of a PPS and a slice add up to more than 12 either way",
        );
    }
}
