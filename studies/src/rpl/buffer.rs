//! The decoder's side: picture order counts, list construction and marking.

use std::collections::BTreeSet;

use super::dialect::{Dialect, LongTerm, Msb, ShortTerm};
use super::fault::{Checked, require};
use super::syntax::{Distant, Entry, Frame, Header, List, Parameters, lists_in_use};

/// A picture that is marked as used for reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reference {
    pub poc: i64,
    pub temporal_id: u8,
    pub long_term: bool,
}

/// An entry of `RefPicList`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Resolved {
    /// `None` is "no reference picture".
    pub poc: Option<i64>,
    pub long_term: bool,
}

/// The lists of a slice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Lists {
    pub entries: [Vec<Resolved>; 2],
    /// `NumRefIdxActive`.
    pub active: [usize; 2],
}

/// The picture that is being decoded.
#[derive(Clone, Debug)]
pub(super) struct Current {
    pub poc: i64,
    pub frame: Frame,
    /// What its earlier slices name: each picture, and whether as long-term.
    pub named: BTreeSet<(i64, bool)>,
}

#[derive(Debug)]
pub(super) struct Buffer<'a> {
    pub dialect: &'a Dialect,
    pub set: &'a Parameters,
    pub references: Vec<Reference>,
    pub current: Option<Current>,
    /// The POC of the latest picture with a `TemporalId` of 0.
    anchor: i64,
    seen: BTreeSet<i64>,
}

pub(super) fn low_bits(poc: i64, width: u32) -> i64 {
    poc.rem_euclid(1 << width)
}

/// The POC with these low bits that is nearest to `anchor`; of two as near, the greater.
pub(super) fn order_count(anchor: i64, width: u32, lsb: i64) -> i64 {
    let highest = anchor + (1 << (width - 1));
    highest - low_bits(highest - lsb, width)
}

impl<'a> Buffer<'a> {
    /// A buffer that holds `references`, which are none unless the first picture is no IRAP picture.
    pub fn new(dialect: &'a Dialect, set: &'a Parameters, references: Vec<Reference>, anchor: i64) -> Checked<Self> {
        dialect.check_parameters(set)?;
        Ok(Self { dialect, set, references, current: None, anchor, seen: BTreeSet::new() })
    }

    /// Constructs the lists of the next slice, and marks pictures if it is the first of its own.
    pub fn decode(&mut self, header: &Header) -> Checked<Lists> {
        let frame = &header.frame;
        let mut current = match self.current.take() {
            Some(current) if !frame.first_in_picture => current,
            before => self.begin_picture(before, frame)?,
        };
        self.check_header(&current, header)?;
        let lists = self.construct(&current, header)?;
        self.check_lists(&mut current, frame, &lists)?;
        if frame.first_in_picture {
            self.references.retain_mut(|reference| {
                reference.long_term |= current.named.contains(&(reference.poc, true));
                current.named.contains(&(reference.poc, true)) || current.named.contains(&(reference.poc, false))
            });
        }
        self.current = Some(current);
        Ok(lists)
    }

    fn begin_picture(&mut self, before: Option<Current>, frame: &Frame) -> Checked<Current> {
        let stored = before.map(|it| Reference { poc: it.poc, temporal_id: it.frame.temporal_id, long_term: false });
        self.references.extend(stored);
        if frame.irap {
            (self.references, self.seen) = Default::default();
        }
        let poc = match frame.irap {
            _ if self.dialect.standard => frame.poc_lsb,
            true => 0,
            false => order_count(self.anchor, self.set.poc_bits, frame.poc_lsb),
        };
        require(i32::try_from(poc).is_ok(), 6, "a POC does not fit 32 bits")?;
        require(self.seen.insert(poc), 6, "two pictures of a sequence have the same POC")?;
        if frame.temporal_id == 0 {
            self.anchor = poc;
        }
        Ok(Current { poc, frame: frame.clone(), named: BTreeSet::new() })
    }

    fn construct(&self, current: &Current, header: &Header) -> Checked<Lists> {
        let entries = header.lists.each_ref().map(|list| self.entries(list));
        let mut lists = Lists::default();
        // Long-term entries come first, because a search by low bits passes over the pictures that they take.
        for (list, entries) in entries.iter().enumerate() {
            let mut cycles = 0;
            for entry in entries {
                let poc = entry.distant().map(|distant| self.find_distant(current, list, distant, &mut cycles));
                lists.entries[list].push(Resolved { long_term: poc.is_some(), poc: poc.transpose()?.flatten() });
            }
        }
        let taken: Vec<_> = lists.entries.iter().flatten().filter_map(|entry| entry.poc).collect();
        let own = Reference { poc: current.poc, temporal_id: current.frame.temporal_id, long_term: false };
        // The current picture is found in every variant, so that naming it is a fault and not a miss.
        let pictures = || self.references.iter().chain([&own]);
        for (entries, resolved) in entries.iter().zip(&mut lists.entries) {
            let mut base = current.poc;
            for (entry, resolved) in entries.iter().zip(resolved).filter(|(_, resolved)| !resolved.long_term) {
                base = if self.dialect.short_term == ShortTerm::Chained { base } else { current.poc } - entry.short();
                let found = match self.dialect.short_term {
                    ShortTerm::Lsb => pictures()
                        .filter(|it| !it.long_term && !taken.contains(&it.poc))
                        .find(|it| low_bits(it.poc, self.set.short_term_bits) == entry.short()),
                    _ => pictures().find(|it| it.poc == base),
                };
                resolved.poc = found.map(|found| found.poc);
            }
        }
        for (list, entries) in entries.iter().enumerate().take(lists_in_use(header.frame.slice_type)) {
            let count = header.active.unwrap_or(self.set.default_active)[list];
            lists.active[list] = if self.dialect.clamp_active { count.min(entries.len()) } else { count };
        }
        Ok(lists)
    }

    /// The entries of a list, with what is coded apart from its structure put in.
    fn entries(&self, list: &List) -> Vec<Entry> {
        let mut entries = list.structure.entries.clone();
        if self.dialect.long_term == LongTerm::Separate {
            for &distant in &list.distant {
                entries.insert(distant.position.min(entries.len()), Entry::Long(distant));
                entries.truncate(self.set.max_references + 1);
            }
        } else if self.dialect.has_msb_in_header() {
            let by_position = self.dialect.msb == Msb::HeaderByPosition;
            let described = entries.iter_mut().filter(|entry| by_position || entry.distant().is_some());
            for (entry, detail) in described.zip(&list.distant) {
                if let Entry::Long(distant) = entry {
                    distant.cycle = detail.cycle;
                    distant.lsb =
                        if self.dialect.standard && !list.structure.has_lsbs { detail.lsb } else { distant.lsb };
                }
            }
        }
        entries
    }

    fn find_distant(&self, current: &Current, list: usize, distant: Distant, cycles: &mut i64) -> Checked<Option<i64>> {
        let width = self.set.long_term_bits[list];
        let mut matching = self.references.iter().map(|it| it.poc).filter(|&poc| low_bits(poc, width) == distant.lsb);
        let Some(cycle) = distant.cycle else {
            let found = matching.next();
            let constraint = if self.dialect.msb == Msb::None { 8 } else { 18 };
            require(matching.next().is_none(), constraint, "the low bits of a long-term entry fit two pictures")?;
            return Ok(found);
        };
        *cycles = if self.dialect.running_cycle { *cycles + cycle } else { cycle };
        // H.266 counts back from the current picture, and the others count up from POC 0.
        let wanted = if self.dialect.standard { (current.poc >> width) - *cycles } else { *cycles };
        Ok(matching.find(|poc| poc >> width == wanted))
    }
}
