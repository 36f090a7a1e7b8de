//! Parsing a coded sequence back, comparing it with its source, and what it cost.

use std::collections::BTreeSet;

use super::bits::Bits;
use super::buffer::{Buffer, Lists, Reference, Resolved};
use super::constraints::{MAX_ENTRY_BITS, MAX_LONG_TERM_STRUCTURES, MAX_POC_BITS, MAX_REFERENCES};
use super::dialect::{Dialect, ExtraLsbs, LongTerm, Msb, Pools, ShortTerm};
use super::fault::{Checked, Fault, Located};
use super::source::{Picture, Sequence, Slice, Target};
use super::syntax::{Frame, Header, Parameters};

/// The cost of a variant. Bits add up over sequences, and the rest is the greatest of any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cost {
    pub parameter_bits: usize,
    pub slice_bits: usize,
    pub structures: usize,
    pub storage_bits: usize,
    pub lsb_bits: u32,
    pub buffers: usize,
}

impl Cost {
    pub fn add(&mut self, other: Self) {
        self.parameter_bits += other.parameter_bits;
        self.slice_bits += other.slice_bits;
        self.structures = self.structures.max(other.structures);
        self.storage_bits = self.storage_bits.max(other.storage_bits);
        self.lsb_bits = self.lsb_bits.max(other.lsb_bits);
        self.buffers = self.buffers.max(other.buffers);
    }
}

fn same(holds: bool, what: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::Differs(what)) }
}

impl Dialect {
    /// Writes the sequence, and checks that a decoder gets its lists and marking from the bits.
    pub(super) fn round_trip(&self, sequence: &Sequence) -> Located<Cost> {
        let coded = self.encode(sequence)?;
        let cost = self.compare(coded.bits.into_parser(), sequence)?;
        Ok(Cost { parameter_bits: coded.parameter_bits, slice_bits: coded.slice_bits, ..cost })
    }

    pub(super) fn parse_parameters(&self, c: &mut Bits) -> Checked<Parameters> {
        let mut set = Self::code_sequence(c, &Parameters::default())?;
        self.code_parameters(c, &mut set, &Parameters::default()).map(|()| set)
    }

    pub(super) fn parse_header(&self, c: &mut Bits, set: &Parameters) -> Checked<Header> {
        let frame = self.code_frame(c, set, &Frame::default())?;
        self.code_header(c, set, frame, &Header::default())
    }

    pub(super) fn compare(&self, mut c: Bits, sequence: &Sequence) -> Located<Cost> {
        let set = self.parse_parameters(&mut c).map_err(|fault| (0, fault))?;
        let held = sequence.pictures.first().map_or_else(Vec::new, |first| self.as_marked(&first.before));
        let mut buffer = Buffer::new(self, &set, held, sequence.anchor).map_err(|fault| (0, fault))?;
        let (mut buffers, mut longest) = (set.max_references + 1, [0; 2]);
        for (index, picture) in sequence.pictures.iter().enumerate() {
            for slice in &picture.slices {
                let mut decode = || {
                    let header = self.parse_header(&mut c, &set)?;
                    for list in &header.lists {
                        longest = [longest[0].max(list.structure.entries.len()), longest[1].max(list.distant.len())];
                    }
                    let lists = buffer.decode(&header)?;
                    self.compare_slice(&buffer, &lists, picture, slice)
                };
                decode().map_err(|fault| (index, fault))?;
            }
            let stores: BTreeSet<_> = buffer.references.iter().map(|it| &it.poc).chain(&picture.waiting).collect();
            buffers = buffers.max(stores.len() + 1);
        }
        same(c.is_at_end(), "the length of a header").map_err(|fault| (0, fault))?;

        let pooled = set.pools.iter().flatten().map(|structure| structure.entries.len()).sum::<usize>();
        let pooled_distant = set.long_term_pool.iter().map(Vec::len).sum::<usize>();
        Ok(Cost {
            structures: set.pools.iter().map(Vec::len).sum::<usize>() + set.long_term_pool.len(),
            storage_bits: self.storage_bits(&set, pooled + 2 * longest[0], pooled_distant + 2 * longest[1]),
            lsb_bits: set.long_term_bits[0].max(set.long_term_bits[1]),
            buffers,
            ..Cost::default()
        })
    }

    fn compare_slice(&self, buffer: &Buffer<'_>, lists: &Lists, picture: &Picture, slice: &Slice) -> Checked {
        same(buffer.current.as_ref().is_some_and(|current| current.poc == picture.poc), "a POC")?;
        let resolved = |target: &Target| Resolved {
            poc: target.present.then_some(target.poc),
            long_term: target.long_term && self.long_term != LongTerm::None,
        };
        same(
            lists.entries == slice.lists.each_ref().map(|list| list.iter().map(resolved).collect::<Vec<_>>()),
            "a list",
        )?;
        same(lists.active == slice.active, "an active count")?;
        same(self.as_marked(&buffer.references) == self.as_marked(&picture.after), "the marking")
    }

    /// In order, and as this variant can mark them.
    fn as_marked(&self, references: &[Reference]) -> Vec<Reference> {
        let marked = |&it: &Reference| Reference { long_term: it.long_term && self.long_term != LongTerm::None, ..it };
        references.iter().map(marked).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The RAM for so many entries of structures, and so many long-term entries that are kept apart from them.
    fn storage_bits(&self, set: &Parameters, entries: usize, apart: usize) -> usize {
        let lsb = set.long_term_bits[0].max(set.long_term_bits[1]);
        // A flag, and what the low bits leave of a POC.
        let cycle = 1 + MAX_ENTRY_BITS - lsb;
        let short_term = if self.short_term == ShortTerm::Lsb { set.short_term_bits } else { i16::BITS };
        let (entry, distant) = match (self.long_term, self.msb) {
            _ if !set.long_term => (short_term, 0),
            (LongTerm::Separate, _) => (short_term, lsb + (set.max_references + 1).next_power_of_two().ilog2()),
            (_, Msb::Structure) => (1 + short_term.max(lsb + cycle), 0),
            _ => (1 + short_term.max(lsb), if self.standard { lsb + cycle } else { cycle }),
        };
        entries * entry as usize + apart * distant as usize
    }

    /// The same for every stream that the variant allows.
    pub(super) fn worst_storage_bits(&self) -> usize {
        let short_term_bits = if self.short_term == ShortTerm::Lsb { MAX_ENTRY_BITS } else { MAX_POC_BITS };
        let widest = if self.extra_lsbs == ExtraLsbs::None { short_term_bits } else { MAX_ENTRY_BITS };
        let slots = |pooled: usize| if self.pools == Pools::None { 2 } else { pooled + 2 };
        let apart = match self.long_term {
            LongTerm::Separate => slots(MAX_LONG_TERM_STRUCTURES),
            _ if self.has_msb_in_header() => 2,
            _ => 0,
        };
        let storage = |lsb| {
            let (long_term, long_term_bits) = (self.long_term != LongTerm::None, [lsb; 2]);
            let set = Parameters {
                short_term_bits,
                long_term_bits,
                max_references: MAX_REFERENCES,
                long_term,
                ..Default::default()
            };
            (self.storage_bits(&set, 1, 0), self.storage_bits(&set, 0, 1))
        };
        // The high bits of an entry are most where its low bits are fewest.
        let (entry, distant) = (storage(widest).0, storage(widest).1.max(storage(4).1));
        (slots(128) * entry + apart * distant) * self.max_entries(MAX_REFERENCES)
    }
}
