//! The conformance constraints. C4, C6, C18 and a part each of C8 and C19 are checked where their values arise.

use std::collections::BTreeSet;

use hw266_model::observe::SliceType;

use super::buffer::{Buffer, Current, Lists, low_bits};
use super::dialect::{Dialect, LongTerm, Msb, ShortTerm};
use super::fault::{Checked, require};
use super::syntax::{Distant, Frame, Header, Parameters, Structure, lists_in_use};

/// `MaxDpbSize - 1` at its largest.
pub(super) const MAX_REFERENCES: usize = 15;
pub(super) const MAX_ACTIVE: usize = 15;
pub(super) const MAX_LONG_TERM_STRUCTURES: usize = 64;
pub(super) const MAX_POC_BITS: u32 = 16;
pub(super) const MAX_ENTRY_BITS: u32 = 32;

/// Whether no two of `pocs` have the same low bits.
pub(super) fn differ_in_low_bits(pocs: impl IntoIterator<Item = i64>, width: u32) -> bool {
    let mut keyed: Vec<_> = pocs.into_iter().map(|poc| (low_bits(poc, width), poc)).collect();
    keyed.sort_unstable();
    keyed.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0] == pair[1])
}

impl Dialect {
    /// The most entries in a structure.
    pub(super) fn max_entries(&self, max_references: usize) -> usize {
        if self.standard { MAX_REFERENCES + 14 } else { max_references }
    }

    pub(super) fn check_parameters(&self, set: &Parameters) -> Checked {
        require(set.poc_bits <= MAX_POC_BITS, 1, "the POC has over 16 low bits")?;
        require(set.long_term_bits.iter().all(|&bits| bits <= MAX_ENTRY_BITS), 1, "an entry has over 32 low bits")?;
        require(set.max_references <= MAX_REFERENCES, 2, "the buffer is larger than any level allows")?;
        let fits = set.pools.iter().all(|pool| pool.len() <= self.pool_limit());
        require(fits && set.long_term_pool.len() <= MAX_LONG_TERM_STRUCTURES, 2, "the SPS has too many structures")?;
        check_active(set.default_active)?;
        set.pools.iter().flatten().try_for_each(|structure| self.check_structure(set, structure))?;
        set.long_term_pool.iter().try_for_each(|structure| check_order(structure))
    }

    fn check_structure(&self, set: &Parameters, structure: &Structure) -> Checked {
        let entries = &structure.entries;
        require(
            entries.len() <= self.max_entries(set.max_references),
            3,
            "a list has more entries than the buffer has references",
        )?;
        let flagged = entries.iter().filter_map(|entry| entry.distant()).count();
        require(flagged == structure.long_terms, 3, "the long-term flags of a structure belie its count")?;
        let fits = entries.iter().all(|entry| i16::try_from(entry.short()).is_ok());
        require(fits || self.standard || self.short_term == ShortTerm::Lsb, 3, "a POC step does not fit 16 bits")
    }
}

fn check_active(counts: [usize; 2]) -> Checked {
    require(counts.iter().all(|&count| count <= MAX_ACTIVE), 2, "over 15 entries are active")
}

fn check_order(structure: &[Distant]) -> Checked {
    let descends = structure.is_sorted_by(|first, second| first.position >= second.position);
    require(descends, 19, "a long-term structure is not in descending order of position")
}

impl Buffer<'_> {
    /// What holds before the lists are constructed.
    pub(super) fn check_header(&self, current: &Current, header: &Header) -> Checked {
        let (frame, set) = (&header.frame, self.set);
        let shared = |frame: &Frame| (frame.irap, frame.pps_id, frame.poc_lsb, frame.temporal_id);
        require(
            shared(frame) == shared(&current.frame),
            5,
            "the slices of a picture differ in PPS, POC or TemporalId",
        )?;
        let is_intra = frame.slice_type == SliceType::I && frame.temporal_id == 0;
        require(!frame.irap || is_intra, 5, "an IRAP picture has an inter slice, or a TemporalId above 0")?;
        header.active.map_or(Ok(()), check_active)?;
        for list in &header.lists {
            self.dialect.check_structure(set, &list.structure)?;
            check_order(&list.distant)?;
        }
        let pocs = |short_term_only: bool| {
            self.references.iter().filter(move |it| !(short_term_only && it.long_term)).map(|it| it.poc)
        };
        let widest = set.long_term_bits[0].max(set.long_term_bits[1]);
        let distinct = (self.dialect.msb != Msb::None || differ_in_low_bits(pocs(false), widest))
            && (self.dialect.short_term != ShortTerm::Lsb || differ_in_low_bits(pocs(true), set.short_term_bits));
        require(distinct, 8, "two references have the same low bits of POC")
    }

    /// What holds of the lists. It adds the pictures that they name to `current`.
    pub(super) fn check_lists(&self, current: &mut Current, frame: &Frame, lists: &Lists) -> Checked {
        let (dialect, own) = (self.dialect, current.poc);
        let all = || lists.entries.iter().flatten();
        for (list, entries) in lists.entries.iter().enumerate() {
            require(entries.len() >= lists.active[list], 9, "a list has fewer entries than are active")?;
            for (position, entry) in entries.iter().enumerate() {
                let is_active = position < lists.active[list];
                require(entry.poc.is_some() || !is_active, 10, "an active entry names no picture")?;
                let Some(poc) = entry.poc else { continue };
                let is_above = self.references.iter().any(|it| it.poc == poc && it.temporal_id > frame.temporal_id);
                require(!(is_active && is_above), 10, "an active entry has a higher TemporalId")?;
                require(poc != own || (dialect.self_reference && is_active), 11, "an entry is the current picture")?;
                let is_plain = dialect.long_term == LongTerm::None;
                let scales_motion = is_active && !entry.long_term;
                require(
                    !scales_motion || i16::try_from(own - poc).is_ok(),
                    7,
                    "a POC difference does not fit 16 bits",
                )?;
                require(!(entry.long_term || is_plain) || own - poc < 1 << 24, 15, "a reference is 2^24 POCs away")?;
                let is_unique = || is_active || all().filter(|other| other.poc == entry.poc).count() == 1;
                require(
                    !dialect.unique_inactive || is_unique(),
                    16,
                    "the picture of an inactive entry is listed twice",
                )?;
            }
        }
        let within = (0..lists_in_use(frame.slice_type)).all(|list| frame.used[list] <= lists.active[list]);
        require(within || !dialect.check_indices, 17, "slice data uses an inactive entry")?;

        let named: BTreeSet<_> = all().filter_map(|entry| Some((entry.poc?, entry.long_term))).collect();
        let pictures = |named: &BTreeSet<(i64, bool)>| named.iter().map(|&(poc, _)| poc).collect::<BTreeSet<_>>();
        let (now, earlier) = (pictures(&named), pictures(&current.named));
        current.named.extend(named);
        require(
            current.named.len() == pictures(&current.named).len(),
            12,
            "a picture is both short-term and long-term",
        )?;
        let others = now.iter().filter(|&&poc| poc != own).count();
        require(others <= self.set.max_references, 13, "the lists name more pictures than the buffer holds")?;
        require(frame.first_in_picture || now == earlier, 14, "the slices of a picture name different pictures")
    }
}
