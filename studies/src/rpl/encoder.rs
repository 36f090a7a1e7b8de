//! The encoder's side: a sequence in the syntax of a variant, in few bits.

use super::bits::Bits;
use super::buffer::low_bits;
use super::dialect::{Dialect, LongTerm, Msb, ShortTerm};
use super::fault::{Checked, Located, express};
use super::source::{Picture, Sequence, Slice, Target};
use super::syntax::{Distant, Entry, Frame, Header, List, Parameters, Structure};

/// A sequence in the syntax of a variant.
#[derive(Clone, Debug, Default)]
pub(super) struct Coded {
    pub bits: Bits,
    /// Those of them that are list syntax.
    pub parameter_bits: usize,
    pub slice_bits: usize,
}

impl Dialect {
    /// Tries each width of long-term entries and each size of pool, and keeps the shortest result.
    pub(super) fn encode(&self, sequence: &Sequence) -> Located<Coded> {
        let mut set = self.widths(sequence)?;
        let mut widths = vec![set.long_term_bits];
        // With high bits to fall back on, narrower entries can be cheaper.
        if self.msb != Msb::None {
            widths.extend((set.short_term_bits..set.long_term_bits[0].max(set.long_term_bits[1])).map(|it| [it; 2]));
        }
        let mut attempts = Vec::new();
        for width in widths {
            set.long_term_bits = width;
            let headers = self.inline_headers(&set, sequence);
            if self.standard && set.long_term {
                attempts
                    .push(headers.clone().and_then(|headers| self.shortest(&set, with_lsbs_in_structures(headers))));
            }
            attempts.push(headers.and_then(|headers| self.shortest(&set, headers)));
        }
        attempts
            .into_iter()
            .min_by_key(|it| it.as_ref().map_or(usize::MAX, Coded::list_bits))
            .expect("there is a width")
    }

    /// Every slice header with its lists inline and its active counts overridden, and the index of its picture.
    fn inline_headers(&self, set: &Parameters, sequence: &Sequence) -> Located<Vec<(usize, Header)>> {
        let pictures = sequence.pictures.iter().enumerate();
        let slices =
            pictures.flat_map(|(index, picture)| picture.slices.iter().enumerate().map(move |it| (index, picture, it)));
        let header = |(index, picture, (number, slice)): (usize, &Picture, (usize, &Slice))| {
            let frame = Frame {
                first_in_picture: number == 0,
                irap: picture.irap,
                temporal_id: picture.temporal_id,
                pps_id: 0,
                slice_type: slice.slice_type,
                poc_lsb: if self.standard { picture.poc } else { low_bits(picture.poc, set.poc_bits) },
                used: slice.used,
            };
            let list = |list| self.inline_list(set, picture, slice, list).map_err(|fault| (index, fault));
            Ok((index, Header { frame, lists: [list(0)?, list(1)?], active: Some(slice.active) }))
        };
        slices.map(header).collect()
    }

    fn inline_list(&self, set: &Parameters, picture: &Picture, slice: &Slice, list: usize) -> Checked<List> {
        let targets = &slice.lists[list];
        if picture.irap || list >= self.coded_lists(slice.slice_type) {
            return express(targets.is_empty(), "list 1 of an I or P slice has entries").map(|()| List::default());
        }
        let width = set.long_term_bits[list];
        let (mut entries, mut distant) = (Vec::new(), Vec::new());
        let (mut base, mut cycles) = (picture.poc, 0);
        for &Target { poc, long_term, has_msb, .. } in targets {
            if !(long_term && set.long_term) {
                entries.push(Entry::Short(match self.short_term {
                    ShortTerm::Chained => std::mem::replace(&mut base, poc) - poc,
                    ShortTerm::Unchained => picture.poc - poc,
                    ShortTerm::Lsb => low_bits(poc, set.short_term_bits),
                }));
                distant.extend((self.msb == Msb::HeaderByPosition).then(Distant::default));
                continue;
            }
            let lsb = low_bits(poc, width);
            let is_ambiguous = picture.before.iter().any(|it| it.poc != poc && low_bits(it.poc, width) == lsb);
            let mut cycle = None;
            // H.266 asks for the high bits more often than the buffer alone does, so its flags stay as they were.
            if self.msb != Msb::None && (is_ambiguous || (self.standard && has_msb)) {
                let total = if self.standard { (picture.poc >> width) - (poc >> width) } else { poc >> width };
                express(total >= 0, "a long-term picture with a negative POC needs its high bits")?;
                express(total >= cycles, "the MSB cycles of a list go down, and a running sum cannot")?;
                cycle = Some(total - cycles);
                cycles = if self.running_cycle { total } else { 0 };
            }
            let (in_structure, in_header) = match self.msb {
                _ if self.standard => (Distant::default(), Distant { lsb, cycle, position: 0 }),
                Msb::Header | Msb::HeaderByPosition => {
                    (Distant { lsb, ..Distant::default() }, Distant { cycle, ..Distant::default() })
                }
                _ => (Distant { lsb, cycle, position: 0 }, Distant { lsb, cycle, position: entries.len() }),
            };
            if self.long_term == LongTerm::Separate {
                // Each insertion pushes the ones before it up, so the last entry goes in first.
                distant.insert(0, in_header);
            } else {
                entries.push(Entry::Long(in_structure));
                distant.extend(self.has_msb_in_header().then_some(in_header));
            }
        }
        let structure = Structure::new(entries);
        express(
            !self.count_minus1 || structure.entries.len() > structure.long_terms,
            "a list has no short-term entry",
        )?;
        Ok(List { indices: None, structure, distant })
    }

    fn shortest(&self, set: &Parameters, mut headers: Vec<(usize, Header)>) -> Located<Coded> {
        let mut set = set.clone();
        set.default_active = self.choose_defaults(&mut headers);
        let mut best = self.write(&set, &headers)?;
        // H.266 can also let list 1 follow the index of list 0, and copy its pool.
        let plans = [(false, false), (true, false), (false, true), (true, true)];
        for &(paired, copied) in &plans[..if self.standard { plans.len() } else { 1 }] {
            set.paired = paired;
            let ranked = self.ranked(&set, &headers, copied);
            let mut sizes = None;
            for limit in (0..8).map(|log2| 1 << log2).filter(|&limit| limit <= self.pool_limit()) {
                self.fill_pools(&mut set, &ranked, limit);
                if copied {
                    set.pools[1] = set.pools[0].clone();
                }
                if sizes.replace(set.pools.each_ref().map(Vec::len)) == Some(set.pools.each_ref().map(Vec::len)) {
                    continue;
                }
                headers.iter_mut().for_each(|(_, header)| self.pick(&set, header));
                best = std::cmp::min_by_key(best, self.write(&set, &headers)?, Coded::list_bits);
            }
        }
        Ok(best)
    }

    pub(super) fn write(&self, wanted: &Parameters, headers: &[(usize, Header)]) -> Located<Coded> {
        let mut coded = Coded::default();
        let c = &mut coded.bits;
        let mut set = Self::code_sequence(c, wanted).map_err(|fault| (0, fault))?;
        let start = c.position();
        self.code_parameters(c, &mut set, wanted).map_err(|fault| (0, fault))?;
        coded.parameter_bits = c.position() - start;
        for (index, header) in headers {
            let frame = self.code_frame(c, &set, &header.frame).map_err(|fault| (*index, fault))?;
            let start = c.position();
            self.code_header(c, &set, frame, header).map_err(|fault| (*index, fault))?;
            coded.slice_bits += c.position() - start;
        }
        Ok(coded)
    }
}

/// H.266's other choice: a structure in the SPS names its long-term pictures itself.
fn with_lsbs_in_structures(mut headers: Vec<(usize, Header)>) -> Vec<(usize, Header)> {
    for List { structure, distant, .. } in headers.iter_mut().flat_map(|(_, header)| &mut header.lists) {
        structure.has_lsbs = structure.long_terms > 0;
        for (entry, detail) in structure.entries.iter_mut().filter(|entry| entry.distant().is_some()).zip(distant) {
            *entry = Entry::Long(Distant { lsb: detail.lsb, ..Distant::default() });
        }
    }
    headers
}

impl Coded {
    fn list_bits(&self) -> usize {
        self.parameter_bits + self.slice_bits
    }
}
