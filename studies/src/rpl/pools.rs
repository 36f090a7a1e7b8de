//! The encoder's choice of what the SPS and the PPS say once, so that slice headers need not.

use std::collections::BTreeMap;

use super::bits::Bits;
use super::constraints::{MAX_ACTIVE, MAX_LONG_TERM_STRUCTURES};
use super::dialect::{Dialect, LongTerm};
use super::fault::Checked;
use super::syntax::{Distant, Header, List, Parameters, Structure, code_separate, lists_in_use};

/// What a pool can hold of a list: its structure, and its separate long-term structure.
type Content = (Structure, Vec<Distant>);

impl Dialect {
    /// The PPS's active counts that leave the fewest bits. Removes the overrides that they make needless.
    pub(super) fn choose_defaults(&self, headers: &mut [(usize, Header)]) -> [usize; 2] {
        let lengths = |header: &Header| {
            header.lists.each_ref().map(|list| list.structure.entries.len() + self.content(list).1.len())
        };
        let suits = |defaults: [usize; 2], (in_use, active, lengths): (usize, [usize; 2], [usize; 2])| {
            let most = |list: usize| if self.clamp_active { lengths[list] } else { usize::MAX };
            (0..in_use).all(|list| defaults[list].min(most(list)) == active[list])
        };
        let case = |header: &Header| {
            (lists_in_use(header.frame.slice_type), header.active.unwrap_or_default(), lengths(header))
        };
        let mut override_bits = BTreeMap::new();
        for (_, header) in &*headers {
            *override_bits.entry(case(header)).or_insert(0) +=
                length(|c| self.code_active(c, header, header.active)).saturating_sub(1);
        }
        let cost = |&defaults: &[usize; 2]| {
            let overrides = override_bits.iter().filter(|&(&case, _)| !suits(defaults, case)).map(|(_, bits)| bits);
            overrides.sum::<usize>() + length(|c| c.count(1, defaults[0]).and(c.count(1, defaults[1])))
        };
        let all = (1..=MAX_ACTIVE).flat_map(|first| (1..=MAX_ACTIVE).map(move |second| [first, second]));
        let defaults = all.min_by_key(cost).unwrap_or([1; 2]);
        for (_, header) in headers {
            if suits(defaults, case(header)) {
                header.active = None;
            }
        }
        defaults
    }

    fn content(&self, list: &List) -> Content {
        (list.structure.clone(), if self.long_term == LongTerm::Separate { list.distant.clone() } else { Vec::new() })
    }

    /// What occurs more than once, by the bits that a place in a pool would save. Lists that share a flag go together.
    pub(super) fn ranked(
        &self,
        set: &Parameters,
        headers: &[(usize, Header)],
        one_pool: bool,
    ) -> Vec<Vec<(usize, Content)>> {
        let mut counts = BTreeMap::new();
        for (_, header) in headers.iter().filter(|(_, header)| !header.frame.irap) {
            let lists = header.lists.iter().enumerate().take(self.coded_lists(header.frame.slice_type));
            let pool = |list| if one_pool { 0 } else { self.pool(list) };
            let lists: Vec<_> = lists.map(|(index, list)| (pool(index), self.content(list))).collect();
            for group in lists.chunks(if (set.paired && !one_pool) || self.single_flag { 2 } else { 1 }) {
                *counts.entry(group.to_vec()).or_insert(0) += 1;
            }
        }
        let mut ranked: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 1).collect();
        ranked.sort_by_cached_key(|(group, count)| {
            let bits = |(list, (structure, distant)): &(usize, Content)| {
                let separate = if distant.is_empty() { 0 } else { length(|c| code_separate(c, set, distant)) };
                length(|c| self.code_structure(c, set, *list, structure)) + separate
            };
            std::cmp::Reverse((count - 1) * group.iter().map(bits).sum::<usize>())
        });
        ranked.into_iter().map(|(group, _)| group).collect()
    }

    pub(super) fn fill_pools(&self, set: &mut Parameters, ranked: &[Vec<(usize, Content)>], limit: usize) {
        (set.pools, set.long_term_pool) = Default::default();
        for (pool, (structure, distant)) in ranked.iter().flatten() {
            if set.pools[*pool].len() < limit && (set.paired || !set.pools[*pool].contains(structure)) {
                set.pools[*pool].push(structure.clone());
            }
            let has_room = set.long_term_pool.len() < limit.min(MAX_LONG_TERM_STRUCTURES);
            let is_separate = self.long_term == LongTerm::Separate && set.long_term;
            if is_separate && has_room && set.pools[*pool].contains(structure) && !set.long_term_pool.contains(distant)
            {
                set.long_term_pool.push(distant.clone());
            }
        }
    }

    /// Takes the lists of a header from the pools where it can.
    pub(super) fn pick(&self, set: &Parameters, header: &mut Header) {
        let fits =
            |list: usize, index: usize| set.pools[self.pool(list)].get(index) == Some(&header.lists[list].structure);
        let indices = [0, 1].map(|list| {
            let mut places = 0..set.pools[self.pool(list)].len();
            let index = places.find(|&index| fits(list, index) && (!set.paired || fits(1 - list, index)))?;
            if self.long_term == LongTerm::Separate && set.long_term {
                return Some((index, set.long_term_pool.iter().position(|it| *it == header.lists[list].distant)?));
            }
            Some((index, 0))
        });
        let all_or_none = self.single_flag && indices[..self.coded_lists(header.frame.slice_type)].contains(&None);
        for (list, indices) in header.lists.iter_mut().zip(indices) {
            list.indices = indices.filter(|_| !all_or_none);
        }
    }
}

/// The bits that some syntax takes. A fault in it comes up again when the sequence is written.
fn length<T>(code: impl FnOnce(&mut Bits) -> Checked<T>) -> usize {
    let mut bits = Bits::default();
    code(&mut bits).map_or(0, |_| bits.position())
}
