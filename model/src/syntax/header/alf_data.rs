//! The filters of an ALF APS, and a header's selection among them.

use std::sync::Arc;

use super::{Fields, ParameterSets, Sps, names};
use crate::error::{Coded, require};
use crate::geometry::ceil_log2;

const LUMA_CLASSES: usize = 25;
pub const CC_ALF_TAPS: usize = 7;

/// One coefficient and one clipping index for each symmetric pair of taps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlfFilter<const TAPS: usize> {
    pub coefficients: [i8; TAPS],
    pub clip_indices: [u8; TAPS],
}

impl<const TAPS: usize> AlfFilter<TAPS> {
    fn code_coefficients(c: &mut Fields, [magnitude, sign]: [&'static str; 2]) -> Coded<Self> {
        let mut coefficients = [0; TAPS];
        for coefficient in &mut coefficients {
            let magnitude = c.ue(magnitude, 0..=128)?;
            let value = c.writing(i32::from(magnitude == 128)..=1).signed(sign, magnitude)?;
            require(value < 128, "an ALF coefficient is 128")?;
            *coefficient = value as i8;
        }
        Ok(Self { coefficients, clip_indices: [0; TAPS] })
    }

    fn code_clips(&mut self, c: &mut Fields, name: &'static str) -> Coded<()> {
        self.clip_indices.iter_mut().try_for_each(|index| c.u(name, 2).map(|value| *index = value as u8))
    }
}

/// `alf_data()`. Each list is empty unless it is signalled.
#[derive(Clone, Debug, Default)]
pub struct AlfData {
    /// By class.
    pub luma: Arc<[AlfFilter<12>]>,
    pub chroma: Arc<[AlfFilter<6>]>,
    pub cross_component: [Arc<[[i8; CC_ALF_TAPS]]>; 2],
}

impl AlfData {
    pub fn code(c: &mut Fields, chroma_present: bool) -> Coded<Self> {
        let mut signalled = [false; 4];
        let flags = names!("alf_", ["luma", "chroma", "cc_cb", "cc_cr"], "_filter_signal_flag");
        for i in 0..if chroma_present { 4 } else { 1 } {
            signalled[i] = c.flag(flags[i])?;
        }
        require(signalled.contains(&true), "an ALF APS has no filter")?;
        let mut data = Self::default();
        if signalled[0] {
            data.luma = code_luma_filters(c)?;
        }
        if signalled[1] {
            let clipped = c.flag("alf_chroma_clip_flag")?;
            let alternatives = (0..=c.ue("alf_chroma_num_alt_filters_minus1", 0..=7)?).map(|_| {
                let mut filter = AlfFilter::code_coefficients(c, ["alf_chroma_coeff_abs", "alf_chroma_coeff_sign"])?;
                if clipped {
                    filter.code_clips(c, "alf_chroma_clip_idx")?;
                }
                Ok(filter)
            });
            data.chroma = alternatives.collect::<Coded<_>>()?;
        }
        let cb = names!("alf_cc_cb_", ["filters_signalled_minus1", "mapped_coeff_abs", "coeff_sign"], "");
        let cr = names!("alf_cc_cr_", ["filters_signalled_minus1", "mapped_coeff_abs", "coeff_sign"], "");
        for (i, names) in [cb, cr].into_iter().enumerate().filter(|&(i, _)| signalled[2 + i]) {
            let mut filters = vec![[0; CC_ALF_TAPS]; c.ue(names[0], 0..=3)? as usize + 1];
            for coefficient in filters.as_flattened_mut() {
                let magnitude = (1 << c.u(names[1], 3)?) >> 1;
                *coefficient = c.signed(names[2], magnitude)? as i8;
            }
            data.cross_component[i] = filters.into();
        }
        Ok(data)
    }
}

fn code_luma_filters(c: &mut Fields) -> Coded<Arc<[AlfFilter<12>]>> {
    let clipped = c.flag("alf_luma_clip_flag")?;
    let count = c.ue("alf_luma_num_filters_signalled_minus1", 0..=LUMA_CLASSES as i32 - 1)? + 1;
    let mut filter_of_class = [0; LUMA_CLASSES];
    for index in filter_of_class.iter_mut().filter(|_| count > 1) {
        *index = c.u_in("alf_luma_coeff_delta_idx", ceil_log2(count as usize), 0..=count - 1)? as usize;
    }
    let filters = (0..count).map(|_| AlfFilter::code_coefficients(c, ["alf_luma_coeff_abs", "alf_luma_coeff_sign"]));
    let mut filters = filters.collect::<Coded<Vec<_>>>()?;
    if clipped {
        filters.iter_mut().try_for_each(|filter| filter.code_clips(c, "alf_luma_clip_idx"))?;
    }
    Ok(filter_of_class.iter().map(|&index| filters[index]).collect())
}

/// The APS identifiers that a picture or slice header gives.
#[derive(Clone, Debug, Default)]
pub struct AlfIds {
    enabled: bool,
    pub luma: Vec<i32>,
    chroma_enabled: [bool; 2],
    pub chroma: Option<i32>,
    pub cross_component: [Option<i32>; 2],
}

macro_rules! alf_names {
    ($prefix:literal) => {
        super::names!(
            $prefix,
            [
                "alf_enabled_flag",
                "num_alf_aps_ids_luma",
                "alf_aps_id_luma",
                "alf_cb_enabled_flag",
                "alf_cr_enabled_flag",
                "alf_aps_id_chroma",
                "alf_cc_cb_enabled_flag",
                "alf_cc_cb_aps_id",
                "alf_cc_cr_enabled_flag",
                "alf_cc_cr_aps_id"
            ],
            ""
        )
    };
}
pub(super) use alf_names;

impl AlfIds {
    pub fn code(c: &mut Fields, names: [&'static str; 10], sps: &Sps, sets: &ParameterSets) -> Coded<Self> {
        let mut ids = Self { enabled: c.flag(names[0])?, ..Self::default() };
        if !ids.enabled {
            return Ok(ids);
        }
        let with_luma = sets.alf_ids(|data| !data.luma.is_empty());
        for _ in 0..c.writing(0..=7 * with_luma.len() as i32).u(names[1], 3)? {
            ids.luma.push(c.one_of(names[2], &with_luma).u(names[2], 3)?);
        }
        let with_chroma = sets.alf_ids(|data| !data.chroma.is_empty());
        for i in 0..2 {
            ids.chroma_enabled[i] = sps.has_chroma() && c.only_if(!with_chroma.is_empty()).flag(names[3 + i])?;
        }
        if ids.chroma_enabled.contains(&true) {
            ids.chroma = Some(c.one_of(names[5], &with_chroma).u(names[5], 3)?);
        }
        for i in 0..2 {
            let with_filters = sets.alf_ids(|data| !data.cross_component[i].is_empty());
            let (flag, id) = (names[6 + 2 * i], names[7 + 2 * i]);
            if sps.ccalf && c.only_if(!with_filters.is_empty()).flag(flag)? {
                ids.cross_component[i] = Some(c.one_of(id, &with_filters).u(id, 3)?);
            }
        }
        Ok(ids)
    }

    /// Looks the filters up. This waits for the slice, because an APS may follow the picture header that names it.
    pub fn resolve(&self, sets: &ParameterSets) -> Coded<AlfSelection> {
        fn signalled<T>(filters: &Arc<[T]>) -> Coded<Arc<[T]>> {
            require(!filters.is_empty(), "an ALF APS lacks the kind of filter that it is named for")?;
            Ok(Arc::clone(filters))
        }
        let mut selection = AlfSelection { enabled: self.enabled, ids: self.clone(), ..AlfSelection::default() };
        for &id in &self.luma {
            selection.luma.push(signalled(&sets.alf(id)?.luma)?);
        }
        for i in 0..2 {
            if let Some(id) = self.chroma.filter(|_| self.chroma_enabled[i]) {
                selection.chroma[i] = signalled(&sets.alf(id)?.chroma)?;
            }
            if let Some(id) = self.cross_component[i] {
                selection.cross_component[i] = signalled(&sets.alf(id)?.cross_component[i])?;
            }
        }
        Ok(selection)
    }
}

/// The filters that the CTUs of a slice choose from. An empty list for Cb or Cr means that the filter is off.
#[derive(Clone, Debug, Default)]
pub struct AlfSelection {
    pub enabled: bool,
    pub ids: AlfIds,
    pub luma: Vec<Arc<[AlfFilter<12>]>>,
    pub chroma: [Arc<[AlfFilter<6>]>; 2],
    pub cross_component: [Arc<[[i8; CC_ALF_TAPS]]>; 2],
}
