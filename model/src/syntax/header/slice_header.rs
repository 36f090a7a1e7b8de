//! `slice_header()`, after its picture header.

use std::sync::Arc;

use super::alf_data::{AlfIds, alf_names};
use super::common::{Deblocking, code_extension_bytes, deblocking_names};
use super::picture_header::{Collocated, code_deblocking_override, code_sao_flags, code_slice_qp};
use super::pred_weights::PredWeightTable;
use super::{AlfSelection, Fields, Layout, ParameterSets, PictureHeader, RefList, ScalingMatrix, Sps, names};
use crate::error::{Coded, require, require_range};
use crate::geometry::{Rect, ceil_log2};
use crate::nal::NalType;
use crate::observe::SliceType;

/// The CTUs that a slice has in one tile.
#[derive(Clone, Copy, Debug)]
pub struct SlicePart {
    pub tile: usize,
    pub ctus: Rect,
}

#[derive(Clone, Debug, Default)]
pub struct SliceHeader {
    pub subpicture: usize,
    pub parts: Vec<SlicePart>,
    pub slice_type: SliceType,
    pub no_output_of_prior_pics: bool,
    pub alf: AlfSelection,
    pub lmcs: bool,
    pub scaling_lists: Option<Arc<[ScalingMatrix]>>,
    pub ref_lists: [RefList; 2],
    pub num_ref_idx_active: [usize; 2],
    pub cabac_init: bool,
    pub collocated: Collocated,
    /// Present if the slice uses explicit weighted prediction.
    pub weights: Option<PredWeightTable>,
    pub qp: i32,
    /// The offsets of the PPS and the slice together.
    pub chroma_qp_offsets: [i32; 3],
    pub cu_chroma_qp_offset: bool,
    pub sao: [bool; 2],
    pub deblocking: Deblocking,
    pub dep_quant: bool,
    pub sign_data_hiding: bool,
    pub ts_residual_coding_disabled: bool,
}

impl SliceHeader {
    /// `initType` of the context variables.
    pub fn init_type(&self) -> usize {
        match self.slice_type {
            SliceType::I => 0,
            SliceType::P => 1 + usize::from(self.cabac_init),
            SliceType::B => 2 - usize::from(self.cabac_init),
        }
    }

    /// Everything up to the entry points, which a writer knows only after the slice data.
    pub fn code(
        c: &mut Fields,
        sets: &ParameterSets,
        (picture, picture_header_here): (&PictureHeader, bool),
        nal_type: NalType,
        wanted_lists: &[RefList; 2],
    ) -> Coded<Self> {
        let (sps, pps, defaults) = (&*picture.layout.sps, &*picture.layout.pps, &picture.defaults);
        let mut slice = Self::default();
        slice.code_address(c, &picture.layout)?;
        if picture.inter_slice_allowed {
            let slice_type = c.ue("sh_slice_type", 0..=1 + i32::from(picture.intra_slice_allowed))?;
            slice.slice_type = [SliceType::B, SliceType::P, SliceType::I][slice_type as usize];
        }
        slice.no_output_of_prior_pics =
            nal_type.is_random_access_point() && c.flag("sh_no_output_of_prior_pics_flag")?;
        let own_alf = (sps.alf && !pps.alf_info_in_ph).then(|| AlfIds::code(c, alf_names!("sh_"), sps, sets));
        slice.alf = own_alf.transpose()?.as_ref().unwrap_or(&defaults.alf).resolve(sets)?;
        slice.lmcs = picture.lmcs_aps_id.is_some() && (picture_header_here || c.flag("sh_lmcs_used_flag")?);
        if let Some(id) = picture.scaling_list_aps_id
            && (picture_header_here || c.flag("sh_explicit_scaling_list_used_flag")?)
        {
            slice.scaling_lists = Some(sets.scaling_lists(id)?);
        }
        slice.ref_lists = if !pps.rpl_info_in_ph && (!nal_type.is_idr() || sps.idr_rpl_present) {
            RefList::code_pair(c, sps, pps, wanted_lists)?
        } else {
            defaults.ref_lists.clone()
        };
        if slice.slice_type != SliceType::I {
            slice.code_inter(c, picture)?;
        }
        slice.code_quantisation(c, picture)?;
        slice.sao = if sps.sao && !pps.sao_info_in_ph {
            code_sao_flags(c, names!("sh_sao_", ["luma", "chroma"], "_used_flag"), sps)?
        } else {
            defaults.sao
        };
        slice.deblocking = defaults.deblocking;
        if pps.deblocking_override && !pps.dbf_info_in_ph && c.flag("sh_deblocking_params_present_flag")? {
            let names = deblocking_names!("sh_");
            slice.deblocking = code_deblocking_override(c, "sh_deblocking_filter_disabled_flag", names, pps)?;
        }
        slice.dep_quant = sps.dep_quant && c.flag("sh_dep_quant_used_flag")?;
        slice.sign_data_hiding = sps.sign_data_hiding && !slice.dep_quant && c.flag("sh_sign_data_hiding_used_flag")?;
        slice.ts_residual_coding_disabled = sps.max_ts_size > 0
            && !(slice.dep_quant || slice.sign_data_hiding)
            && c.flag("sh_ts_residual_coding_disabled_flag")?;
        if pps.slice_header_extension_present {
            code_extension_bytes(c, ["sh_slice_header_extension_length", "sh_slice_header_extension_data_byte"])?;
        }
        Ok(slice)
    }

    /// The rest of the header. A writer gives the sizes of the substreams, with emulation prevention bytes.
    pub fn code_entry_points(&self, c: &mut Fields, sps: &Sps, sizes: &[usize]) -> Coded<()> {
        let substreams: i32 = self.parts.iter().map(|part| if sps.entropy_coding_sync { part.ctus.h } else { 1 }).sum();
        if sps.entry_point_offsets_present && substreams > 1 {
            let least_bits = ceil_log2(sizes.iter().copied().max().unwrap_or(0)).max(1) as i32;
            let bits = c.writing(least_bits - 1..=31).ue("sh_entry_offset_len_minus1", 0..=31)? as u32 + 1;
            for i in 0..substreams as usize - 1 {
                let size = sizes.get(i).map_or(0, |&size| size as i64);
                c.wanting(size - 1).u_wide("sh_entry_point_offset_minus1", bits)?;
            }
        }
        c.byte_alignment()
    }

    pub fn ctu_count(&self) -> usize {
        self.parts.iter().map(|part| part.ctus.samples()).sum()
    }

    fn code_address(&mut self, c: &mut Fields, layout: &Layout) -> Coded<()> {
        let subpictures = &layout.sps.subpictures;
        if subpictures.info_present {
            let id = c.u("sh_subpic_id", subpictures.id_bits)?;
            let index = layout.subpicture_ids.iter().position(|&known| known == id);
            require(index.is_some(), "sh_subpic_id names no subpicture")?;
            self.subpicture = index.unwrap_or(0);
        }
        let areas: Option<Vec<Rect>> = layout.slices.as_ref().map(|slices| {
            slices.iter().filter(|slice| slice.subpicture == self.subpicture).map(|slice| slice.area).collect()
        });
        let count = areas.as_ref().map_or(layout.tiles.len(), Vec::len);
        let address =
            if count > 1 { c.u_in("sh_slice_address", ceil_log2(count), 0..=count as i32 - 1)? as usize } else { 0 };
        for _ in 0..layout.sps.extra_sh_bits {
            c.flag("sh_extra_bit")?;
        }
        let tiles = layout.tiles.iter().enumerate();
        self.parts = if let Some(areas) = areas {
            let area = areas[address];
            tiles.filter_map(|(tile, &ctus)| Some(SlicePart { tile, ctus: ctus.intersection(area)? })).collect()
        } else {
            let after = (count - address - 1) as i32;
            let more = if after > 0 { c.ue("sh_num_tiles_in_slice_minus1", 0..=after)? as usize } else { 0 };
            tiles.skip(address).take(more + 1).map(|(tile, &ctus)| SlicePart { tile, ctus }).collect()
        };
        Ok(())
    }

    fn code_inter(&mut self, c: &mut Fields, picture: &PictureHeader) -> Coded<()> {
        let (sps, pps, defaults) = (&*picture.layout.sps, &*picture.layout.pps, &picture.defaults);
        let bi = self.slice_type == SliceType::B;
        let lists = 1 + usize::from(bi);
        let entries = self.ref_lists.each_ref().map(|list| list.entries.len());
        require(!entries[..lists].contains(&0), "an inter slice has an empty reference picture list")?;
        let overridden = entries[..lists].iter().any(|&n| n > 1) && c.flag("sh_num_ref_idx_active_override_flag")?;
        for (list, &count) in entries[..lists].iter().enumerate() {
            self.num_ref_idx_active[list] = if overridden && count > 1 {
                c.ue("sh_num_ref_idx_active_minus1", 0..=count.min(15) as i32 - 1)? as usize + 1
            } else {
                count.min(pps.num_ref_idx_default_active[list])
            };
        }
        let active = self.num_ref_idx_active;
        self.cabac_init = pps.cabac_init_present && c.flag("sh_cabac_init_flag")?;
        if picture.inter.temporal_mvp {
            self.collocated = if pps.rpl_info_in_ph {
                require(!c.writes() || bi || defaults.collocated.list == 0, "a P slice has no list 1")?;
                Collocated { list: if bi { defaults.collocated.list } else { 0 }, ..defaults.collocated }
            } else {
                Collocated::code(c, ["sh_collocated_from_l0_flag", "sh_collocated_ref_idx"], active)?
            };
            let last = active[self.collocated.list] as i64 - 1;
            require_range("sh_collocated_ref_idx", self.collocated.ref_idx as i64, 0, last)?;
        }
        if if bi { pps.weighted_bipred } else { pps.weighted_pred } {
            let table =
                if pps.wp_info_in_ph { defaults.weights.clone() } else { PredWeightTable::code(c, sps, pps, active)? };
            let covered = (0..2).all(|list| table.0[list].len() >= active[list]);
            require(covered, "an active reference has no entry in the weight table")?;
            self.weights = Some(table);
        }
        Ok(())
    }

    fn code_quantisation(&mut self, c: &mut Fields, picture: &PictureHeader) -> Coded<()> {
        let (sps, pps) = (&*picture.layout.sps, &*picture.layout.pps);
        self.qp =
            if pps.qp_delta_info_in_ph { picture.defaults.qp } else { code_slice_qp(c, "sh_qp_delta", sps, pps)? };
        self.chroma_qp_offsets = pps.chroma_qp_offsets;
        if pps.slice_chroma_qp_offsets_present {
            let names = names!("sh_", ["cb", "cr", "joint_cbcr"], "_qp_offset");
            for (offset, name) in self.chroma_qp_offsets.iter_mut().zip(names).take(2 + usize::from(sps.joint_cbcr)) {
                *offset += c.writing(-12 - *offset..=12 - *offset).se(name, -12..=12)?;
            }
        }
        self.cu_chroma_qp_offset =
            !pps.cu_chroma_qp_offset_list.is_empty() && c.flag("sh_cu_chroma_qp_offset_enabled_flag")?;
        Ok(())
    }
}
