//! The legal corners that FFmpeg 9.0.2 or VTM 23.13 gets wrong. A portable stream keeps out of them, so that both can
//! judge it.
//!
//! The manual's page on the generator has the smallest case of each. Those that one choice
//! avoids are where that choice is made.

use super::steering::Steering;
use crate::error::{Coded, require};
use crate::picture::PictureFormat;
use crate::slice::Slice;
use crate::syntax::header::{Layout, Sps};

/// The farthest that a short-term reference may be: FFmpeg keeps the step from one entry to the next in a byte.
pub const SHORT_TERM_REACH: u32 = 127;

/// What all sequences of a portable stream have in common.
#[derive(Clone, Copy)]
pub struct Constants {
    /// The FFmpeg command converts every picture to the format of the first.
    chroma_format_idc: i32,
    bitdepth_minus8: i32,
    /// FFmpeg keeps the weight flags of one slice for later B slices that have none.
    weighted: bool,
}

impl Constants {
    pub fn choose(s: &mut Steering<'_>) -> Self {
        Self {
            chroma_format_idc: s.pick("sps_chroma_format_idc", 0..=3),
            bitdepth_minus8: (s.pick("sps_bitdepth_minus8", 0..=2) + 1) & 2,
            weighted: s.pick_flag("sps_weighted_bipred_flag"),
        }
    }

    pub fn steer(self, s: &mut Steering<'_>, begins_stream: bool) {
        s.fix("sps_chroma_format_idc", self.chroma_format_idc);
        s.fix("sps_bitdepth_minus8", self.bitdepth_minus8);
        s.fix("sps_weighted_bipred_flag", self.weighted);
        s.allow("sps_weighted_pred_flag", self.weighted);
        // FFmpeg overruns a buffer when it resamples with weights, and mispredicts chroma other than 4:2:0.
        s.allow("sps_res_change_in_clvs_allowed_flag", !self.weighted && self.chroma_format_idc <= 1);
        s.fix("sps_entry_point_offsets_present_flag", true);
        s.limit("sps_qp_table_start_minus26", -26..=36);
        // VTM keeps the pictures of the sequence before a GDR picture, and FFmpeg fails on a CRA picture too.
        s.limit("first_picture_type", 0..=if begins_stream { 3 } else { 1 });
    }
}

pub fn check_sps(sps: &Sps) -> Coded<()> {
    require(!is_one_column(sps, sps.format), "a picture one CTU wide and several high needs portable = 0")?;
    let [left, _, top, _] = sps.conformance_window.0;
    require(
        sps.subpictures.list.len() == 1 || left + top == 0,
        "subpictures with cropping at the top or left need portable = 0",
    )
}

fn is_one_column(sps: &Sps, format: PictureFormat) -> bool {
    sps.in_ctbs(format.width) == 1 && sps.in_ctbs(format.height) > 1
}

/// `earlier` are the other PPSs of the sequence.
pub fn check_pps(layout: &Layout, earlier: &[Layout]) -> Coded<()> {
    let (sps, pps) = (&layout.sps, &layout.pps);
    let raster = layout.slices.is_none();
    let wraps_differently = earlier.iter().any(|other| {
        (other.wraparound_offset, other.wraparound_offset.map(|_| other.format))
            != (layout.wraparound_offset, layout.wraparound_offset.map(|_| layout.format))
    });
    let corners = [
        is_one_column(sps, layout.format),
        raster && sps.entropy_coding_sync,
        raster && sps.alf && layout.filter_across_tiles && !layout.filter_across_slices,
        pps.has_one_slice_per_subpicture() && layout.subpictures != layout.tiles,
        layout.filter_across_slices
            && layout.subpictures.len() > 1
            && sps.subpictures.list.iter().any(|s| !s.filter_across),
        pps.deblocking.disabled && pps.dbf_info_in_ph,
        wraps_differently,
        pps.scaling_window.is_some(),
    ];
    require(!corners.contains(&true), "this kind of PPS needs portable = 0")
}

/// Whether the slice after `earlier` must be an I slice. Where an inter slice meets the dual tree of an earlier one, VTM
/// deblocks the chroma of that tree by the palette mode of its luma.
pub fn needs_intra_slice(layout: &Layout, earlier: &[Slice]) -> bool {
    layout.sps.palette && layout.filter_across_slices && earlier.iter().any(Slice::has_dual_tree)
}

/// FFmpeg resamples correctly only by the same ratio in both directions, between sizes in quarters of the whole.
/// It also holds inactive entries to the limits of resampling, which these sizes always meet.
pub fn resized(full: PictureFormat, percent: i32) -> (i32, i32) {
    let quarters = (percent / 25).max(2);
    (full.width * quarters / 4, full.height * quarters / 4)
}
