//! The jobs of reference picture management, for an observer.

use super::{Dpb, Stored};
use crate::jobs::refmark::{EntrySyntax, RefmarkCommand, ResolvedEntry, SLOTS, SliceLists};
use crate::observe::{Marking, Observer};
use crate::picture::Poc;
use crate::slice::Slice;
use crate::syntax::header::RefEntry;

impl Dpb {
    /// Reports the lists of a slice of the picture with this `poc`, after what has entered the buffer since the last.
    pub fn report(&self, poc: Poc, slice: &Slice, observer: &mut dyn Observer) {
        let first = slice.index == 0;
        if first && self.access_point.began_sequence && self.access_point.index == self.decoded {
            observer.refmark(&RefmarkCommand::Flush);
            for generated in &self.pictures {
                observer.refmark(&RefmarkCommand::Store(generated.slot, generated.poc()));
            }
        } else if first {
            let (slot, poc) = self.last_stored;
            observer.refmark(&RefmarkCommand::Store(slot, poc));
        }
        let resolved = |list: usize| {
            let entries = entry_syntax(&slice.header.ref_lists[list].entries).zip(&slice.entries[list]);
            let entries = entries.map(|(syntax, &entry)| {
                let stored = self.picture_of(&entry);
                ResolvedEntry { syntax, entry, slot: stored.map(|stored| stored.slot) }
            });
            entries.collect()
        };
        let marking = |slot| self.in_slot(slot).map_or(Marking::Unused, |stored| stored.marking);
        observer.refmark(&RefmarkCommand::Slice(&SliceLists {
            poc,
            poc_lsb_bits: slice.sps().poc_lsb_bits,
            num_ref_idx_active: slice.header.num_ref_idx_active,
            lists: [0, 1].map(resolved),
            marking: first.then(|| std::array::from_fn::<_, SLOTS, _>(marking)),
        }));
    }

    fn in_slot(&self, slot: usize) -> Option<&Stored> {
        self.pictures.iter().find(|stored| stored.slot == slot)
    }

    pub(super) fn free_slot(&self) -> usize {
        let count = self.pictures.len();
        (0..count).find(|&slot| self.in_slot(slot).is_none()).unwrap_or(count)
    }
}

/// The parser keeps running sums of the deltas; this takes them apart again.
fn entry_syntax(entries: &[RefEntry]) -> impl Iterator<Item = EntrySyntax> {
    let (mut delta_sum, mut cycle_sum) = (0, 0);
    let step = |before: &mut i32, sum: i32| sum - std::mem::replace(before, sum);
    entries.iter().map(move |entry| match *entry {
        RefEntry::ShortTerm(sum) => {
            EntrySyntax { short_term: true, delta_poc_st: step(&mut delta_sum, sum), ..EntrySyntax::default() }
        }
        RefEntry::LongTerm { poc_lsb, msb_cycles } => EntrySyntax {
            poc_lsb_lt: poc_lsb as u32,
            delta_poc_msb_cycle_lt: msb_cycles.map(|sum| step(&mut cycle_sum, sum) as u32),
            ..EntrySyntax::default()
        },
    })
}
