//! `ref_pic_list_struct()` and `ref_pic_lists()`.

use super::{Fields, MAX_DPB_SIZE, Pps, Sps};
use crate::error::{Coded, Fault, require};
use crate::geometry::ceil_log2;

const MAX_ENTRIES: i32 = MAX_DPB_SIZE + 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RefEntry {
    /// The picture's POC minus the current one's.
    ShortTerm(i32),
    /// The low bits of the POC, and `DeltaPocMsbCycleLt` if those alone do not name the picture.
    LongTerm { poc_lsb: i32, msb_cycles: Option<i32> },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RefList {
    pub entries: Vec<RefEntry>,
    /// `ltrp_in_header_flag`.
    pub long_term_in_header: bool,
}

impl RefList {
    /// `ref_pic_list_struct()`. A writer writes `wanted`.
    pub fn code_struct(c: &mut Fields, sps: &Sps, in_sps: bool, wanted: Option<&Self>) -> Coded<Self> {
        let wanted = wanted.map_or(&[][..], |list| &list.entries);
        let count = c.wanting(wanted.len() as i32).ue("num_ref_entries", 0..=MAX_ENTRIES)? as usize;
        let long_term_in_header = !(sps.long_term_ref_pics && in_sps && count > 0) || c.flag("ltrp_in_header_flag")?;
        let mut entries = Vec::new();
        let mut delta = 0;
        for i in 0..count {
            if sps.inter_layer_prediction && c.flag("inter_layer_ref_pic_flag")? {
                return Err(Fault::Unsupported("multi-layer coding (inter-layer prediction)".into()));
            }
            let (short_term, step, poc_lsb) = match wanted.get(i) {
                Some(&RefEntry::LongTerm { poc_lsb, .. }) => (false, 0, poc_lsb),
                Some(&RefEntry::ShortTerm(wanted_delta)) => (true, wanted_delta - delta, 0),
                None => Default::default(),
            };
            entries.push(if !sps.long_term_ref_pics || c.wanting(short_term).flag("st_ref_pic_flag")? {
                // Only weighted prediction has a use for the same picture twice in a row.
                let least = i32::from(i == 0 || !(sps.weighted_pred || sps.weighted_bipred));
                let distance = c.wanting(step.abs() - least).ue("abs_delta_poc_st", 0..=(1 << 15) - 1)? + least;
                delta += c.wanting(step < 0).signed("strp_entry_sign_flag", distance)?;
                RefEntry::ShortTerm(delta)
            } else if long_term_in_header {
                RefEntry::LongTerm { poc_lsb: 0, msb_cycles: None }
            } else {
                let poc_lsb = c.wanting(poc_lsb).u("rpls_poc_lsb_lt", sps.poc_lsb_bits)?;
                RefEntry::LongTerm { poc_lsb, msb_cycles: None }
            });
        }
        Ok(Self { entries, long_term_in_header })
    }

    /// `ref_pic_lists()`. A writer writes `wanted`, through a candidate of the SPS where one fits.
    pub fn code_pair(c: &mut Fields, sps: &Sps, pps: &Pps, wanted: &[Self; 2]) -> Coded<[Self; 2]> {
        c.retrying(|c| {
            let mut lists = <[Self; 2]>::default();
            let (mut from_sps, mut index) = (false, 0);
            for (i, list) in lists.iter_mut().enumerate() {
                let candidates = &sps.ref_lists[i];
                let fitting: Vec<i32> =
                    (0..).zip(candidates).filter_map(|(j, list)| list.can_become(&wanted[i]).then_some(j)).collect();
                let signalled = i == 0 || pps.rpl1_idx_present;
                if candidates.is_empty() {
                    from_sps = false;
                } else if signalled {
                    from_sps = c.only_if(!fitting.is_empty()).flag("rpl_sps_flag")?;
                }
                if from_sps {
                    if candidates.len() == 1 {
                        index = 0;
                    } else if signalled {
                        index = c.one_of("rpl_idx", &fitting).u("rpl_idx", ceil_log2(candidates.len()))? as usize;
                    }
                    require(index < candidates.len(), "rpl_idx names a list that the SPS does not have")?;
                    require(!c.writes() || fitting.contains(&(index as i32)), "list 1 cannot follow list 0")?;
                    *list = candidates[index].clone();
                } else {
                    *list = Self::code_struct(c, sps, false, Some(&wanted[i]))?;
                }
                list.code_long_term_details(c, sps, &wanted[i])?;
            }
            Ok(lists)
        })
    }

    fn can_become(&self, wanted: &Self) -> bool {
        let fits = |pair: (&RefEntry, &RefEntry)| match pair {
            (RefEntry::LongTerm { poc_lsb: own, .. }, RefEntry::LongTerm { poc_lsb, .. }) => {
                self.long_term_in_header || own == poc_lsb
            }
            (own, entry) => own == entry,
        };
        self.entries.len() == wanted.entries.len() && self.entries.iter().zip(&wanted.entries).all(fits)
    }

    fn code_long_term_details(&mut self, c: &mut Fields, sps: &Sps, wanted: &Self) -> Coded<()> {
        let mut cycles = 0_i32;
        for (i, entry) in self.entries.iter_mut().enumerate() {
            let RefEntry::LongTerm { poc_lsb, msb_cycles } = entry else { continue };
            let (wanted_lsb, wanted_cycles) = match wanted.entries.get(i) {
                Some(&RefEntry::LongTerm { poc_lsb, msb_cycles }) => (poc_lsb, msb_cycles),
                _ => Default::default(),
            };
            if self.long_term_in_header {
                *poc_lsb = c.wanting(wanted_lsb).u("poc_lsb_lt", sps.poc_lsb_bits)?;
            }
            if c.wanting(wanted_cycles.is_some()).flag("delta_poc_msb_cycle_present_flag")? {
                let more = wanted_cycles.unwrap_or(0) - cycles;
                let most = 1 << (32 - sps.poc_lsb_bits);
                cycles = cycles.saturating_add(c.wanting(more).ue("delta_poc_msb_cycle_lt", 0..=most)?);
                *msb_cycles = Some(cycles);
            }
        }
        Ok(())
    }
}
