//! `pred_weight_table()`.

use super::{Fields, Pps, Sps, names};
use crate::error::Coded;

/// The most that the luma flags and twice the chroma flags of a table may add up to.
const FLAG_BUDGET: i32 = 24;

/// The explicit weighting of one component of one reference picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weight {
    pub log2_denominator: u32,
    pub weight: i32,
    /// At 8 bits.
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReferenceWeights {
    /// Whether `luma_weight_flag` or `chroma_weight_flag` is set.
    pub signalled: bool,
    pub components: [Weight; 3],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PredWeightTable(pub [Vec<ReferenceWeights>; 2]);

macro_rules! list_names {
    ($list:literal, $flag:literal, $count:literal) => {
        (
            $count,
            names!("", ["luma_weight_", "chroma_weight_"], $flag),
            names!("", ["delta_luma_weight_", "luma_offset_", "delta_chroma_weight_", "delta_chroma_offset_"], $list),
        )
    };
}

impl PredWeightTable {
    /// `references` counts the active entries for a slice header, and all entries for a picture header.
    pub fn code(c: &mut Fields, sps: &Sps, pps: &Pps, references: [usize; 2]) -> Coded<Self> {
        let luma_shift = c.ue("luma_log2_weight_denom", 0..=7)?;
        let mut chroma_shift = luma_shift;
        if sps.has_chroma() {
            chroma_shift += c.se("delta_chroma_log2_weight_denom", -luma_shift..=7 - luma_shift)?;
        }
        let unit = |shift: i32| Weight { log2_denominator: shift as u32, weight: 1 << shift, offset: 0 };
        let mut table = Self::default();
        let mut budget = FLAG_BUDGET;
        let lists = [list_names!("l0", "l0_flag", "num_l0_weights"), list_names!("l1", "l1_flag", "num_l1_weights")];
        for (list, (count_name, flag_names, names)) in lists.into_iter().enumerate() {
            let mut count = if list == 0 || pps.weighted_bipred { references[list].min(15) } else { 0 };
            if pps.wp_info_in_ph && (list == 0 || count > 0) {
                count = c.writing(count.min(1) as i32..=15).ue(count_name, 0..=count as i32)? as usize;
            }
            let mut flags = vec![[false; 2]; count];
            for channel in 0..1 + usize::from(sps.has_chroma()) {
                let cost = channel as i32 + 1;
                for flag in &mut flags {
                    flag[channel] = c.only_if(budget >= cost).flag(flag_names[channel])?;
                    budget -= cost * i32::from(flag[channel]);
                }
            }
            for [luma, chroma] in flags {
                let mut components = [unit(luma_shift), unit(chroma_shift), unit(chroma_shift)];
                if luma {
                    components[0].weight += c.se(names[0], -128..=127)?;
                    components[0].offset = c.se(names[1], -128..=127)?;
                }
                for component in components[1..].iter_mut().filter(|_| chroma) {
                    component.weight += c.se(names[2], -128..=127)?;
                    let predicted = 128 - ((128 * component.weight) >> chroma_shift);
                    component.offset = (predicted + c.se(names[3], -512..=508)?).clamp(-128, 127);
                }
                table.0[list].push(ReferenceWeights { signalled: luma || chroma, components });
            }
        }
        Ok(table)
    }
}
