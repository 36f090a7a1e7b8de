//! The parameter sets received so far, and the APS syntax that feeds three kinds of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::alf_data::AlfData;
use super::scaling_list::code_scaling_lists;
use super::{Fields, Layout, LmcsData, Pps, ScalingMatrix, Sps};
use crate::error::{Coded, Violation};

/// `aps_params_type`.
#[derive(Clone, Copy, Debug, PartialEq, strum::FromRepr)]
pub enum ApsKind {
    Alf,
    Lmcs,
    Scaling,
}

#[derive(Clone, Debug, Default)]
pub struct ParameterSets {
    sps: BTreeMap<i32, Arc<Sps>>,
    pps: BTreeMap<i32, Arc<Pps>>,
    alf: BTreeMap<i32, AlfData>,
    lmcs: BTreeMap<i32, LmcsData>,
    scaling: BTreeMap<i32, Arc<[ScalingMatrix]>>,
}

impl ParameterSets {
    pub fn insert_sps(&mut self, sps: Sps) {
        self.sps.insert(sps.id as i32, Arc::new(sps));
    }

    pub fn insert_pps(&mut self, pps: Pps) {
        self.pps.insert(pps.id as i32, Arc::new(pps));
    }

    /// Codes an APS and keeps it; gives its identifier.
    pub fn code_aps(&mut self, c: &mut Fields) -> Coded<i32> {
        let kind = ApsKind::from_repr(c.u("aps_params_type", 3)? as usize);
        let last_id = kind.map_or(31, |kind| if kind == ApsKind::Lmcs { 3 } else { 7 });
        let id = c.u_in("aps_adaptation_parameter_set_id", 5, 0..=last_id)?;
        let chroma_present = c.flag("aps_chroma_present_flag")?;
        match kind {
            Some(ApsKind::Alf) => drop(self.alf.insert(id, AlfData::code(c, chroma_present)?)),
            Some(ApsKind::Lmcs) => drop(self.lmcs.insert(id, LmcsData::code(c, chroma_present)?)),
            Some(ApsKind::Scaling) => drop(self.scaling.insert(id, code_scaling_lists(c, chroma_present)?.into())),
            None => return Ok(id),
        }
        c.extension_and_end("aps_extension_flag", "aps_extension_data_flag")?;
        Ok(id)
    }

    /// Joins a PPS with the SPS that it names now.
    pub fn activate(&self, pps_id: i32) -> Coded<Layout> {
        let pps = find(&self.pps, "PPS", pps_id)?;
        Layout::new(Arc::clone(find(&self.sps, "SPS", pps.sps_id as i32)?), Arc::clone(pps))
    }

    pub fn alf(&self, id: i32) -> Coded<&AlfData> {
        find(&self.alf, "ALF APS", id)
    }

    pub fn lmcs(&self, id: i32) -> Coded<&LmcsData> {
        find(&self.lmcs, "LMCS APS", id)
    }

    pub fn scaling_lists(&self, id: i32) -> Coded<Arc<[ScalingMatrix]>> {
        find(&self.scaling, "scaling list APS", id).cloned()
    }

    pub fn alf_ids(&self, suits: impl Fn(&AlfData) -> bool) -> Vec<i32> {
        self.alf.iter().filter_map(|(&id, data)| suits(data).then_some(id)).collect()
    }

    pub fn lmcs_ids(&self) -> Vec<i32> {
        self.lmcs.keys().copied().collect()
    }

    pub fn scaling_list_ids(&self) -> Vec<i32> {
        self.scaling.keys().copied().collect()
    }
}

fn find<'a, T>(sets: &'a BTreeMap<i32, T>, kind: &'static str, id: i32) -> Coded<&'a T> {
    sets.get(&id).ok_or_else(|| Violation::MissingParameterSet { kind, id: id as u32 }.into())
}
