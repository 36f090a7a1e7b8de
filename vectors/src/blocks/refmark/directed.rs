//! Jobs of `refmark` that no stream supplied: lists are written from the pictures that they name.

use hw266_model::Poc;
use hw266_model::jobs::refmark::{RefmarkCommand, ResolvedEntry, SLOTS, SliceLists};
use hw266_model::observe::Marking;

use super::job;
use crate::job::Job;

pub const MAX_ENTRIES: usize = 29;
pub const MAX_STEP: i64 = 1 << 15;

/// How an entry is to name its picture.
#[derive(Clone, Copy, Debug)]
pub enum Naming {
    ShortTerm,
    LowBits,
    Cycles,
}

/// A slot, the distance from the current POC to use if that slot is empty, and how to name the picture.
pub type Entry = (usize, i64, Naming);

/// A slice, as the pictures that its entries should name.
#[derive(Clone, Debug)]
pub struct SlicePlan {
    pub poc: Poc,
    pub poc_lsb_bits: u32,
    pub first: bool,
    /// The slot that the picture takes afterwards.
    pub slot: usize,
    pub active: [usize; 2],
    pub lists: [Vec<Entry>; 2],
}

/// The encoder's side: it knows each picture, and works out the syntax that names it.
#[derive(Default)]
pub struct Buffer(pub [Option<Poc>; SLOTS]);

impl Buffer {
    fn slots_where(&self, fits: impl Fn(Poc) -> bool) -> Vec<usize> {
        (0..SLOTS).filter(|&slot| self.0[slot].is_some_and(&fits)).collect()
    }

    /// It leaves out the entries that cannot be coded.
    pub(super) fn list(&self, plan: &SlicePlan, list: usize) -> Vec<ResolvedEntry> {
        let (bits, mask) = (plan.poc_lsb_bits, (1 << plan.poc_lsb_bits) - 1);
        let (mut base, mut cycle, mut entries) = (plan.poc, plan.poc >> bits, Vec::new());
        for &(slot, distance, naming) in &plan.lists[list] {
            let Some(poc) = self.0[slot].or((i64::from(plan.poc) + distance).try_into().ok()) else { continue };
            let (mut it, aliases) = (ResolvedEntry::default(), self.slots_where(|other| other & mask == poc & mask));
            (it.entry.poc, it.slot) = (poc, self.slots_where(|other| other == poc).pop());
            match naming {
                Naming::ShortTerm if (i64::from(poc) - i64::from(base)).abs() <= MAX_STEP => {
                    (it.syntax.short_term, it.syntax.delta_poc_st, base) = (true, poc - base, poc);
                }
                Naming::LowBits if aliases.is_empty() => it.entry.poc &= mask,
                Naming::LowBits if aliases.len() == 1 && it.slot.is_some() => {}
                _ if poc >> bits <= cycle => {
                    (it.syntax.delta_poc_msb_cycle_lt, cycle) = (Some((cycle - (poc >> bits)) as u32), poc >> bits);
                }
                _ => continue,
            }
            it.syntax.poc_lsb_lt = if it.syntax.short_term { 0 } else { (poc & mask) as u32 };
            (it.entry.long_term, it.entry.present) = (!it.syntax.short_term, it.slot.is_some());
            it.entry.active = entries.len() < plan.active[list];
            entries.push(it);
        }
        entries
    }

    pub fn slice_job(&mut self, plan: &SlicePlan) -> Job {
        let mut slice = SliceLists::default();
        (slice.poc, slice.poc_lsb_bits) = (plan.poc, plan.poc_lsb_bits);
        slice.lists = [0, 1].map(|list| self.list(plan, list));
        slice.num_ref_idx_active = [0, 1].map(|list| plan.active[list].min(slice.lists[list].len()));
        if plan.first {
            let mut marking = [Marking::Unused; SLOTS];
            for it in slice.lists.iter().flatten() {
                if let Some(slot) = it.slot.filter(|&slot| marking[slot] != Marking::LongTerm) {
                    marking[slot] = if it.entry.long_term { Marking::LongTerm } else { Marking::ShortTerm };
                }
            }
            self.0 = std::array::from_fn(|slot| self.0[slot].filter(|_| marking[slot] != Marking::Unused));
            slice.marking = Some(marking);
        }
        job(&RefmarkCommand::Slice(&slice))
    }

    pub fn store_job(&mut self, slot: usize, poc: Poc) -> Job {
        self.0[slot] = Some(poc);
        job(&RefmarkCommand::Store(slot, poc))
    }

    /// The slice, and then the store of its picture unless that is there already.
    pub fn jobs(&mut self, plan: &SlicePlan) -> Vec<Job> {
        let mut jobs = vec![self.slice_job(plan)];
        if !self.0.contains(&Some(plan.poc)) {
            jobs.push(self.store_job(plan.slot, plan.poc));
        }
        jobs
    }
}
