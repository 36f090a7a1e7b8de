//! Writing one picture unit: its headers, its slices and its hash.

use std::mem::take;
use std::sync::Arc;

use super::parameter_sets::SequenceWriter;
use super::plan::PlannedPicture;
use super::steering::Steering;
use super::{START_CODE, attempt, nal_unit, pack, portability};
use crate::current::{CurrentPicture, Workspace};
use crate::error::{Coded, Findings, require};
use crate::event::HashKind;
use crate::geometry::LumaRect;
use crate::nal::{NalHeader, NalType, escape};
use crate::picture::PictureFormat;
use crate::slice::{ReferencePicture, Slice};
use crate::syntax::cabac::BinWriter;
use crate::syntax::header::{Fields, PictureHash, PictureHeader, RefList, SliceHeader, code_auxiliary, code_sei};

const HEADER_ATTEMPTS: usize = 100;
/// The `sh_slice_type` of an I slice.
const I_SLICE: i32 = 2;

/// A picture while its slices are written.
struct Draft<'a> {
    planned: &'a PlannedPicture,
    header: Arc<PictureHeader>,
    /// The bits that each slice header begins with.
    prefix: Vec<bool>,
    lists: [RefList; 2],
    picture: Option<CurrentPicture>,
    /// The bins of the subpicture so far.
    bins: u64,
}

impl SequenceWriter<'_> {
    pub fn write_picture_unit(&mut self, s: &mut Steering<'_>, index: usize) -> Coded<Vec<u8>> {
        s.free.begin_picture();
        let planned = &self.plan.pictures[index];
        let unit = |nal_type, rbsp: &[u8]| nal_unit(nal_type, planned.temporal_id, rbsp);
        let mut bytes = Vec::new();
        if s.pick_flag("access_unit_delimiter") {
            s.fix("aud_irap_or_gdr_flag", planned.nal_type.is_random_access_point());
            s.fix("aud_pic_type", 2);
            bytes.extend(unit(
                NalType::AccessUnitDelimiter,
                &s.write(|c| code_auxiliary(c, NalType::AccessUnitDelimiter))?.1,
            ));
        }
        // Parameter sets travel with pictures that no extraction or random access drops.
        let carries_sets = planned.temporal_id == 0 && !planned.nal_type.is_leading();
        if carries_sets {
            bytes.extend(self.write_parameter_sets(s, planned.nal_type)?);
        }

        let lists = self.plan.coded_lists(index, self.sps.poc_lsb_bits);
        self.steer_picture_header(s, index)?;
        let mut c = Fields::writer(Vec::new(), s);
        if self.header_in_slice {
            c.wanting(1).flag("sh_picture_header_in_slice_header_flag")?;
        }
        let header = Arc::new(PictureHeader::code(&mut c, &self.sets, |_| Ok(()), &lists)?);
        let prefix = if self.header_in_slice {
            c.into_bits()
        } else {
            c.trailing_bits()?;
            bytes.extend(unit(NalType::PictureHeader, &pack(&c.into_bits())));
            vec![false]
        };
        let mut draft = Draft { planned, header, prefix, lists, picture: None, bins: 0 };
        bytes.extend(self.write_slices(s, &mut draft)?);

        let (state, picture, _) = draft.picture.expect("a picture has at least one slice").finish()?;
        let most_saturated = s.pick("max_saturated_percent", 0..=100) as usize;
        require(
            saturated_percent(&picture) <= most_saturated,
            "more samples are black or white than max_saturated_percent",
        )?;
        let hash = PictureHash::of(
            &picture,
            picture.format.bounds(),
            HashKind::ALL[s.pick_index("dph_sei_hash_type", HashKind::ALL.len())],
        );
        bytes.extend(unit(NalType::SuffixSei, &s.write(|c| code_sei(c, true, Some(&hash)))?.1));
        self.dpb.store(state, picture);
        self.dpb.output.clear();
        if carries_sets && s.pick_flag("suffix_aps") {
            bytes.extend(self.write_adaptation_sets(s, NalType::SuffixAps)?);
        }
        Ok(bytes)
    }

    fn steer_picture_header(&self, s: &mut Steering<'_>, index: usize) -> Coded<()> {
        let planned = &self.plan.pictures[index];
        let random_access = planned.nal_type.is_random_access_point();
        s.fix("ph_gdr_or_irap_pic_flag", random_access);
        s.fix("ph_gdr_pic_flag", planned.nal_type == NalType::Gdr);
        s.fix("ph_recovery_poc_cnt", 0);
        s.fix("ph_non_ref_pic_flag", planned.non_reference);
        s.allow("ph_inter_slice_allowed_flag", !random_access && !planned.lists[0].is_empty());
        s.fix("ph_pic_order_cnt_lsb", planned.poc & ((1 << self.sps.poc_lsb_bits) - 1));
        s.fix("ph_poc_msb_cycle_val", planned.poc >> self.sps.poc_lsb_bits);
        // FFmpeg scales chroma before the colour transform, not after it.
        s.allow("ph_chroma_residual_scale_flag", !(s.portable && self.sps.act));
        // It also wants an unscaled collocated picture in I slices, which have none.
        s.allow("ph_intra_slice_allowed_flag", !(s.portable && self.sps.res_change_in_clvs_allowed));
        s.demand("ph_pic_output_flag", index == 0);
        let discards = index == 0 && self.begins_stream && s.pick_flag("sh_no_output_of_prior_pics_flag");
        s.fix("sh_no_output_of_prior_pics_flag", discards);

        let references = || planned.lists[0].iter().filter_map(|kept| self.dpb.reference(kept.poc));
        let mut usable = Vec::new();
        for &id in &self.pps_ids {
            let layout = self.sets.activate(id)?;
            // STSA slices may stand beside trailing ones, which only promise less.
            let suits_type = planned.nal_type == NalType::Stsa || !layout.pps.mixed_nalu_types;
            // The limits on scaling windows are about "a reference picture", so inactive entries keep to them too.
            let suits_references = references().all(|reference| {
                layout.can_resample(reference.scaling_window) && layout.can_afford(reference.scaling_window)
            });
            usable.extend((suits_type && suits_references).then_some(layout));
        }
        require(!usable.is_empty(), "no PPS has a scaling window that suits the reference pictures")?;
        let layout = &usable[usable.len() - 1 - s.pick_index("pps_age", usable.len())];
        s.fix("ph_pic_parameter_set_id", layout.pps.id as i32);
        s.allow("ph_temporal_mvp_enabled_flag", references().any(|reference| !reference.is_scaled_for(layout)));
        Ok(())
    }

    fn write_slices(&mut self, s: &mut Steering<'_>, draft: &mut Draft<'_>) -> Coded<Vec<u8>> {
        let layout = Arc::clone(&draft.header.layout);
        let mut bytes = Vec::new();
        let (mut slices, mut tiles, mut subpicture_bytes) = (0, 0, 0);
        while draft.picture.as_ref().is_none_or(|picture| !picture.is_complete()) {
            let mut nal_type = draft.planned.nal_type;
            if let Some(areas) = &layout.slices {
                let subpicture = areas[slices].subpicture;
                s.fix("sh_subpic_id", layout.subpicture_ids[subpicture]);
                s.fix(
                    "sh_slice_address",
                    areas[..slices].iter().filter(|area| area.subpicture == subpicture).count() as i32,
                );
                if layout.pps.mixed_nalu_types && subpicture % 2 == 1 {
                    nal_type = NalType::Trail;
                }
            } else {
                s.fix("sh_slice_address", tiles as i32);
            }
            let nal = NalHeader { nal_type, layer_id: 0, temporal_id: draft.planned.temporal_id };
            let earlier = draft.picture.as_ref().map_or(&[][..], |picture| &picture.slices);
            let must_be_intra = s.portable && portability::needs_intra_slice(&layout, earlier);
            s.limit("sh_slice_type", if must_be_intra { I_SLICE } else { 0 }..=I_SLICE);
            let (slice, bits) = attempt(HEADER_ATTEMPTS, || self.write_slice_header(s, draft, nal))?;
            let subpicture = slice.header.subpicture;
            (slices, tiles) = (slices + 1, tiles + slice.header.parts.len());
            let unit = nal_unit(nal_type, nal.temporal_id, &write_slice_data(s, draft, slice, bits)?);
            subpicture_bytes += (unit.len() - START_CODE.len()) as u64;
            bytes.extend(unit);
            let ends_subpicture = layout.slices.as_ref().map_or(tiles == layout.tiles.len(), |areas| {
                areas.get(slices).is_none_or(|next| next.subpicture != subpicture)
            });
            if ends_subpicture {
                let area = layout.in_samples(layout.subpictures[subpicture]);
                let words = cabac_zero_words(layout.format, area, take(&mut draft.bins), take(&mut subpicture_bytes));
                bytes.extend([0, 0, 3].repeat(words));
            }
        }
        Ok(bytes)
    }

    fn write_slice_header(
        &mut self,
        s: &mut Steering<'_>,
        draft: &mut Draft<'_>,
        nal: NalHeader,
    ) -> Coded<(Slice, Vec<bool>)> {
        let mut lists = draft.lists.clone();
        if !lists[1].entries.is_empty() && s.pick_flag("swapped_lists") {
            lists.swap(0, 1);
        }
        let mut c = Fields::writer(draft.prefix.clone(), s);
        let header =
            SliceHeader::code(&mut c, &self.sets, (&draft.header, self.header_in_slice), nal.nal_type, &lists)?;
        let slice = if let Some(picture) = &draft.picture {
            Findings::forbid_all(|findings| {
                self.dpb.slice(&picture.state, &draft.header, header, &picture.slices, findings)
            })??
        } else {
            let mut dpb = self.dpb.clone();
            let (state, slice) = Findings::forbid_all(|findings| {
                draft.header.check(nal, self.header_in_slice, findings);
                let state = dpb.begin_picture(&draft.header, &header, nal, findings)?;
                dpb.slice(&state, &draft.header, header, &[], findings).map(|slice| (state, slice))
            })??;
            draft.picture =
                Some(CurrentPicture::new(Arc::clone(&draft.header), state, &self.sets, Workspace::default())?);
            self.dpb = dpb;
            slice
        };
        Ok((slice, c.into_bits()))
    }
}

/// Gives the whole payload of the slice, whose header so far is `header_bits`.
fn write_slice_data(
    s: &mut Steering<'_>,
    draft: &mut Draft<'_>,
    slice: Slice,
    header_bits: Vec<bool>,
) -> Coded<Vec<u8>> {
    let picture = draft.picture.as_mut().expect("the first slice header opens the picture");
    let mut writer = BinWriter::new(s.free, s.portable);
    picture.code_slice(&mut writer, slice, &mut ())?;
    draft.bins += writer.bins;
    let substreams: Vec<Vec<u8>> = writer.substreams.iter().map(|bits| pack(bits)).collect();
    // Each substream ends with a 1 bit, so emulation prevention never spans two.
    let sizes: Vec<usize> = substreams.iter().map(|bytes| escape(bytes).len()).collect();
    let slice = &picture.slices[picture.slices.len() - 1];
    let mut c = Fields::writer(header_bits, s);
    slice.header.code_entry_points(&mut c, slice.sps(), &sizes)?;
    Ok([pack(&c.into_bits()), substreams.concat()].concat())
}

/// The padding that keeps a subpicture, and with it the picture, within the standard's limit on bins for each byte.
fn cabac_zero_words(format: PictureFormat, area: LumaRect, bins: u64, slice_bytes: u64) -> usize {
    let samples: usize = format.chroma.components().iter().map(|&c| area.in_plane(c, format.chroma).samples()).sum();
    let free_bins = samples as u64 * u64::from(format.bit_depth) / 32;
    let least_bytes = (3 * bins.saturating_sub(free_bins)).div_ceil(32);
    least_bytes.saturating_sub(slice_bytes).div_ceil(3) as usize
}

/// The share of samples at either end of the range, in the component that has most.
fn saturated_percent(picture: &ReferencePicture) -> usize {
    let ends = [0, (1 << picture.format.bit_depth) - 1];
    let share =
        |samples: &[u16]| (100 * samples.iter().filter(|sample| ends.contains(sample)).count()).div_ceil(samples.len());
    picture
        .format
        .chroma
        .components()
        .iter()
        .map(|&component| share(&picture.frame()[component].data))
        .max()
        .unwrap_or(0)
}
