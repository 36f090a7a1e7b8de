//! The encoder's choice of field widths and buffer size.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::buffer::{low_bits, order_count};
use super::constraints::{MAX_ENTRY_BITS, MAX_POC_BITS, MAX_REFERENCES, differ_in_low_bits};
use super::dialect::{Dialect, ExtraLsbs, LongTerm, Msb, ShortTerm};
use super::fault::{Fault, Located};
use super::source::{Picture, Sequence, Target};
use super::syntax::Parameters;

fn narrowest(mut widths: RangeInclusive<u32>, suffices: impl Fn(u32) -> bool) -> u32 {
    let widest = *widths.end();
    widths.find(|&width| suffices(width)).unwrap_or(widest)
}

impl Dialect {
    /// The narrowest fields and the smallest buffer that the sequence allows.
    pub(super) fn widths(&self, sequence: &Sequence) -> Located<Parameters> {
        let long_term = self.long_term != LongTerm::None && sequence.has_long_terms();
        let tell_apart = |width, pocs: &dyn Fn(&Picture) -> Vec<i64>| {
            sequence.pictures.iter().all(|picture| differ_in_low_bits(pocs(picture), width))
        };
        let held = |picture: &Picture| picture.before.iter().map(|it| it.poc).collect::<Vec<_>>();
        let held_or_distant = |picture: &Picture, lists| {
            let distant = picture.targets(lists).filter(|target| target.long_term).map(|target| target.poc);
            held(picture).into_iter().chain(distant).collect::<Vec<_>>()
        };
        // Where a variant can widen nothing else, the POC of the slice header has to tell all references apart.
        let widens_entries = long_term && self.extra_lsbs != ExtraLsbs::None;
        let is_enough =
            |width| self.msb != Msb::None || widens_entries || tell_apart(width, &|it| held_or_distant(it, 0..2));

        let lost_picture = |width| {
            let mut anchor = sequence.anchor;
            sequence.pictures.iter().position(|picture| {
                let derived = if picture.irap { 0 } else { order_count(anchor, width, low_bits(picture.poc, width)) };
                anchor = if picture.temporal_id == 0 { picture.poc } else { anchor };
                derived != picture.poc && !self.standard
            })
        };
        let by_lsb = self.short_term == ShortTerm::Lsb;
        let poc_bits =
            narrowest(sequence.poc_bits..=MAX_POC_BITS, |it| lost_picture(it).is_none() && (by_lsb || is_enough(it)));
        if let Some(index) = lost_picture(poc_bits) {
            return Err((index, Fault::Inexpressible("a POC is too far from the one before for 16 low bits")));
        }
        let near = |picture: &Picture| {
            let held = picture.before.iter().filter(|it| !(long_term && it.long_term)).map(|it| it.poc);
            let named = picture.targets(0..2).filter(|it| !(long_term && it.long_term));
            // The current picture matters only to an entry that is to find nothing.
            let own = picture.targets(0..2).any(|it| !it.present).then_some(picture.poc);
            held.chain(named.map(|it| it.poc)).chain(own).collect()
        };
        let short_term_bits = narrowest(poc_bits..=if by_lsb { MAX_ENTRY_BITS } else { poc_bits }, |it| {
            tell_apart(it, &near) && is_enough(it)
        });

        let long_term_widths = short_term_bits..=if widens_entries { MAX_ENTRY_BITS } else { short_term_bits };
        let shared =
            narrowest(long_term_widths.clone(), |it| tell_apart(it, &|picture| held_or_distant(picture, 0..2)));
        let mut long_term_bits = [shared; 2];
        if self.extra_lsbs == ExtraLsbs::PerList {
            let own = [0, 1].map(|list| {
                let pocs = |picture: &Picture| match picture.targets(list..list + 1).any(|it| it.long_term) {
                    true => held_or_distant(picture, list..list + 1),
                    false => Vec::new(),
                };
                narrowest(long_term_widths.clone(), |it| tell_apart(it, &pocs))
            });
            let narrower = usize::from(own[1] <= own[0]);
            long_term_bits[narrower] = own[narrower];
        }

        let needed = sequence.slices().map(|(picture, slice)| {
            let named: BTreeSet<_> = slice.lists.iter().flatten().filter(|it| it.present).map(|it| it.poc).collect();
            let longest = if self.standard { 0 } else { slice.lists[0].len().max(slice.lists[1].len()) };
            longest.max(named.len() - usize::from(named.contains(&picture.poc)))
        });
        let repeats = |list: &Vec<Target>| {
            let short_terms: Vec<_> = list.iter().filter(|it| !it.long_term).map(|it| it.poc).collect();
            short_terms.windows(2).any(|pair| pair[0] == pair[1])
        };
        Ok(Parameters {
            poc_bits,
            short_term_bits,
            long_term_bits,
            max_references: needed.max().unwrap_or(0).min(MAX_REFERENCES),
            long_term,
            zero_steps: self.standard && sequence.slices().any(|(_, slice)| slice.lists.iter().any(repeats)),
            ..Parameters::default()
        })
    }
}
