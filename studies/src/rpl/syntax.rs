//! The list syntax of the SPS, the PPS and the slice header, for writing and for parsing.
//!
//! A writer passes what it wants written, and a parser passes a default. Each function returns what the bits say.

use hw266_model::observe::SliceType;

use super::bits::Bits;
use super::dialect::{Dialect, ExtraLsbs, LongTerm, Msb, Pools, ShortTerm};
use super::fault::{Checked, require};

/// What an SPS and a PPS say about lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Parameters {
    /// The low bits of a POC in a slice header, in a short-term entry that has them, and in a long-term entry.
    pub poc_bits: u32,
    pub short_term_bits: u32,
    pub long_term_bits: [u32; 2],
    /// `sps_max_dec_pic_buffering_minus1`.
    pub max_references: usize,
    pub long_term: bool,
    pub pools: [Vec<Structure>; 2],
    /// For [`LongTerm::Separate`].
    pub long_term_pool: Vec<Vec<Distant>>,
    pub default_active: [usize; 2],
    /// H.266 alone: weighted prediction is on, so a step may be 0.
    pub zero_steps: bool,
    /// H.266 alone: `pps_rpl1_idx_present_flag` is 0.
    pub paired: bool,
}

/// `ref_pic_list_struct()`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Structure {
    /// `num_ltrp_entries`.
    pub long_terms: usize,
    pub entries: Vec<Entry>,
    /// H.266 alone: `ltrp_in_header_flag` is 0.
    pub has_lsbs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    /// The step down to the picture, or the low bits of its POC.
    Short(i64),
    Long(Distant),
}

/// A long-term entry. A variant codes only some of it in any one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distant {
    pub lsb: i64,
    /// `delta_poc_msb_cycle_lt`, if its flag is set.
    pub cycle: Option<i64>,
    /// `lt_pos_idx`.
    pub position: usize,
}

/// One list of a slice header.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct List {
    /// Where the structure is in its pool, and the long-term structure in its own, unless they are inline.
    pub indices: Option<(usize, usize)>,
    pub structure: Structure,
    /// The long-term structure, or what the header adds to the long-term entries.
    pub distant: Vec<Distant>,
}

/// What a slice says outside the list syntax. Its bits are not counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Frame {
    pub first_in_picture: bool,
    pub irap: bool,
    pub temporal_id: u8,
    pub pps_id: u8,
    pub slice_type: SliceType,
    /// For H.266, whose POC is not under study, all of it.
    pub poc_lsb: i64,
    /// Stands for the slice data: one more than its greatest reference index.
    pub used: [usize; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Header {
    pub frame: Frame,
    pub lists: [List; 2],
    /// The active counts, if `num_ref_idx_active_override_flag` is set.
    pub active: Option<[usize; 2]>,
}

impl Default for Entry {
    fn default() -> Self {
        Self::Short(0)
    }
}

impl Entry {
    pub fn distant(self) -> Option<Distant> {
        if let Self::Long(distant) = self { Some(distant) } else { None }
    }

    pub fn short(self) -> i64 {
        if let Self::Short(value) = self { value } else { 0 }
    }
}

impl Structure {
    pub fn new(entries: Vec<Entry>) -> Self {
        Self { long_terms: entries.iter().filter_map(|entry| entry.distant()).count(), entries, has_lsbs: false }
    }
}

/// The lists that a slice predicts from.
pub(super) fn lists_in_use(slice_type: SliceType) -> usize {
    match slice_type {
        SliceType::B => 2,
        SliceType::P => 1,
        _ => 0,
    }
}

impl Dialect {
    pub(super) fn coded_lists(&self, slice_type: SliceType) -> usize {
        if self.count_minus1 && slice_type != SliceType::B { 1 } else { 2 }
    }

    /// The fields that a stream has with or without lists.
    pub(super) fn code_sequence(c: &mut Bits, wanted: &Parameters) -> Checked<Parameters> {
        let poc_bits = c.count(4, wanted.poc_bits as usize)? as u32;
        Ok(Parameters {
            poc_bits,
            short_term_bits: poc_bits,
            long_term_bits: [poc_bits; 2],
            max_references: c.count(0, wanted.max_references)?,
            zero_steps: c.flag(wanted.zero_steps)?,
            ..Parameters::default()
        })
    }

    /// The rest of the SPS, and the PPS.
    pub(super) fn code_parameters(&self, c: &mut Bits, set: &mut Parameters, wanted: &Parameters) -> Checked {
        if self.standard {
            return self.code_standard_parameters(c, set, wanted);
        }
        let wider =
            |c: &mut Bits, least: u32, wanted: u32| c.count(least as usize, wanted as usize).map(|it| it as u32);
        let shared_count = if self.pools == Pools::Shared { c.count(0, wanted.pools[0].len())? } else { 0 };
        if self.short_term == ShortTerm::Lsb {
            set.short_term_bits = wider(c, set.poc_bits, wanted.short_term_bits)?;
        }
        set.long_term = self.long_term != LongTerm::None && c.flag(wanted.long_term)?;
        for list in 0..2 {
            let is_sent = self.extra_lsbs == ExtraLsbs::PerList || (self.extra_lsbs == ExtraLsbs::Shared && list == 0);
            set.long_term_bits[list] = match list {
                _ if is_sent && set.long_term => wider(c, set.short_term_bits, wanted.long_term_bits[list])?,
                0 => set.short_term_bits,
                _ => set.long_term_bits[0],
            };
        }
        for list in 0..2 {
            let count = match self.pools {
                Pools::PerList => c.count(0, wanted.pools[list].len())?,
                Pools::Shared if list == 0 => shared_count,
                _ => 0,
            };
            set.pools[list] = c.each(count, &wanted.pools[list], |c, _, it| self.code_structure(c, set, list, it))?;
        }
        if self.long_term == LongTerm::Separate && set.long_term && self.pools != Pools::None {
            let count = c.count(0, wanted.long_term_pool.len())?;
            set.long_term_pool = c.each(count, &wanted.long_term_pool, |c, _, it| code_separate(c, set, it))?;
        }
        set.default_active = [c.count(1, wanted.default_active[0])?, c.count(1, wanted.default_active[1])?];
        Ok(())
    }

    pub(super) fn code_structure(
        &self,
        c: &mut Bits,
        set: &Parameters,
        list: usize,
        wanted: &Structure,
    ) -> Checked<Structure> {
        if self.standard {
            return Self::code_standard_structure(c, set, wanted, false);
        }
        let short_terms = c.count(self.count_minus1.into(), wanted.entries.len() - wanted.long_terms)?;
        let is_mixed = set.long_term && self.long_term == LongTerm::Mixed;
        let long_terms = if is_mixed { c.count(0, wanted.long_terms)? } else { 0 };
        let entries = c.each(short_terms + long_terms, &wanted.entries, |c, _, wanted| {
            if long_terms > 0 && c.flag(wanted.distant().is_some())? {
                let wanted = wanted.distant().unwrap_or_default();
                let lsb = c.unsigned(set.long_term_bits[list], wanted.lsb)?;
                let cycle = if self.msb == Msb::Structure { code_cycle(c, wanted.cycle)? } else { None };
                Ok(Entry::Long(Distant { lsb, cycle, position: 0 }))
            } else if self.short_term == ShortTerm::Lsb {
                c.unsigned(set.short_term_bits, wanted.short()).map(Entry::Short)
            } else {
                c.signed(wanted.short()).map(Entry::Short)
            }
        })?;
        Ok(Structure { long_terms, entries, has_lsbs: false })
    }

    pub(super) fn code_frame(&self, c: &mut Bits, set: &Parameters, wanted: &Frame) -> Checked<Frame> {
        const TYPES: [SliceType; 3] = [SliceType::B, SliceType::P, SliceType::I];
        let (first_in_picture, irap) = (c.flag(wanted.first_in_picture)?, c.flag(wanted.irap)?);
        Ok(Frame {
            first_in_picture,
            irap,
            temporal_id: c.unsigned(3, wanted.temporal_id.into())? as u8,
            pps_id: c.golomb(wanted.pps_id.into())? as u8,
            slice_type: TYPES[c.count(0, 2 - lists_in_use(wanted.slice_type))?.min(2)],
            poc_lsb: match irap {
                _ if self.standard => c.signed(wanted.poc_lsb)?,
                true => 0,
                false => c.unsigned(set.poc_bits, wanted.poc_lsb)?,
            },
            used: [c.count(0, wanted.used[0])?, c.count(0, wanted.used[1])?],
        })
    }

    /// The list syntax of a slice header.
    pub(super) fn code_header(&self, c: &mut Bits, set: &Parameters, frame: Frame, wanted: &Header) -> Checked<Header> {
        let mut header = Header { frame, ..Header::default() };
        if header.frame.irap {
            return Ok(header);
        }
        let mut from_pool = false;
        for (i, wanted) in wanted.lists.iter().enumerate().take(self.coded_lists(header.frame.slice_type)) {
            let (pool, follows) = (&set.pools[self.pool(i)], i == 1 && set.paired);
            if self.pools == Pools::None || (self.standard && pool.is_empty()) {
                from_pool = false;
            } else if !(follows || (i == 1 && self.single_flag)) {
                from_pool = c.flag(wanted.indices.is_some())?;
            }
            let is_separate = self.long_term == LongTerm::Separate && set.long_term;
            let mut list = List::default();
            if from_pool {
                let (wanted, wanted_long_term) = wanted.indices.unwrap_or_default();
                let index = match header.lists[0].indices {
                    Some((first, _)) if follows => first,
                    _ => c.index(pool.len(), wanted)?,
                };
                require(index < pool.len(), 4, "a slice picks a structure that the SPS does not have")?;
                let long_term = if is_separate { c.index(set.long_term_pool.len(), wanted_long_term)? } else { 0 };
                if is_separate {
                    require(long_term < set.long_term_pool.len(), 19, "a slice picks an absent long-term structure")?;
                    list.distant.clone_from(&set.long_term_pool[long_term]);
                }
                (list.indices, list.structure) = (Some((index, long_term)), pool[index].clone());
            } else {
                list.structure = self.code_structure(c, set, i, &wanted.structure)?;
                if is_separate {
                    list.distant = code_separate(c, set, &wanted.distant)?;
                }
            }
            if self.has_msb_in_header() {
                list.distant = self.code_details(c, set, &list.structure, &wanted.distant)?;
            }
            header.lists[i] = list;
        }
        header.active = self.code_active(c, &header, wanted.active)?;
        Ok(header)
    }

    /// What a slice header adds to each long-term entry of its structure.
    fn code_details(
        &self,
        c: &mut Bits,
        set: &Parameters,
        structure: &Structure,
        wanted: &[Distant],
    ) -> Checked<Vec<Distant>> {
        let by_position = self.msb == Msb::HeaderByPosition;
        let count = if by_position { structure.entries.len() } else { structure.long_terms };
        c.each(count, wanted, |c, index, wanted| {
            if by_position && structure.entries[index].distant().is_none() {
                return Ok(Distant::default());
            }
            let lsb = if self.standard && !structure.has_lsbs { c.unsigned(set.poc_bits, wanted.lsb)? } else { 0 };
            Ok(Distant { lsb, cycle: code_cycle(c, wanted.cycle)?, position: 0 })
        })
    }

    pub(super) fn code_active(
        &self,
        c: &mut Bits,
        header: &Header,
        wanted: Option<[usize; 2]>,
    ) -> Checked<Option<[usize; 2]>> {
        let in_use = lists_in_use(header.frame.slice_type);
        // H.266 spends no bits on a list of one entry.
        let has_choice = |list: usize| !self.standard || header.lists[list].structure.entries.len() > 1;
        if !(0..in_use).any(has_choice) || !c.flag(wanted.is_some())? {
            return Ok(None);
        }
        let mut active = [0; 2];
        for (list, count) in active.iter_mut().enumerate().take(in_use) {
            *count = if has_choice(list) { c.count(1, wanted.unwrap_or_default()[list])? } else { 1 };
        }
        Ok(Some(active))
    }

    fn code_standard_parameters(&self, c: &mut Bits, set: &mut Parameters, wanted: &Parameters) -> Checked {
        set.long_term = c.flag(wanted.long_term)?;
        let _idr_rpl_present = c.flag(false)?;
        let same = c.flag(wanted.pools[0] == wanted.pools[1])?;
        for list in 0..2 {
            set.pools[list] = if list == 1 && same {
                set.pools[0].clone()
            } else {
                let count = c.count(0, wanted.pools[list].len())?;
                c.each(count, &wanted.pools[list], |c, _, it| Self::code_standard_structure(c, set, it, true))?
            };
        }
        set.default_active = [c.count(1, wanted.default_active[0])?, c.count(1, wanted.default_active[1])?];
        set.paired = !c.flag(!wanted.paired)?;
        Ok(())
    }

    fn code_standard_structure(c: &mut Bits, set: &Parameters, wanted: &Structure, in_sps: bool) -> Checked<Structure> {
        let count = c.count(0, wanted.entries.len())?;
        let has_lsbs = set.long_term && in_sps && count > 0 && !c.flag(!wanted.has_lsbs)?;
        let entries = c.each(count, &wanted.entries, |c, index, wanted| {
            if set.long_term && !c.flag(wanted.distant().is_none())? {
                let lsb = wanted.distant().unwrap_or_default().lsb;
                let lsb = if has_lsbs { c.unsigned(set.poc_bits, lsb)? } else { 0 };
                return Ok(Entry::Long(Distant { lsb, ..Distant::default() }));
            }
            let least = usize::from(index == 0 || !set.zero_steps);
            let distance = c.count(least, wanted.short().unsigned_abs() as usize)? as i64;
            Ok(Entry::Short(if distance > 0 && !c.flag(wanted.short() > 0)? { -distance } else { distance }))
        })?;
        Ok(Structure { has_lsbs, ..Structure::new(entries) })
    }
}

fn code_cycle(c: &mut Bits, wanted: Option<i64>) -> Checked<Option<i64>> {
    c.flag(wanted.is_some())?.then(|| c.golomb(wanted.unwrap_or(0))).transpose()
}

/// A structure of long-term entries alone. Both lists pick from one pool of them.
pub(super) fn code_separate(c: &mut Bits, set: &Parameters, wanted: &[Distant]) -> Checked<Vec<Distant>> {
    let count = c.count(0, wanted.len())?;
    c.each(count, wanted, |c, _, wanted| {
        let lsb = c.unsigned(set.long_term_bits[0], wanted.lsb)?;
        Ok(Distant { lsb, cycle: None, position: c.index(set.max_references + 1, wanted.position)? })
    })
}
