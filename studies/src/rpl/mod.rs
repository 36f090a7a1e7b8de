//! Reference picture lists: a stream's reference structure, coded again in other syntaxes and parsed back.

mod bits;
mod buffer;
mod constraints;
mod dialect;
mod encoder;
mod fault;
mod pools;
mod round_trip;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod widths;

use hw266_model::jobs::refmark::RefmarkCommand;
use hw266_model::observe::{BufferedPicture, CodingUnitInfo, Interest, Observer, SliceInfo, SyntaxElement, Tool};
use hw266_model::{NalType, PictureInfo};

pub use self::dialect::Dialect;
use self::dialect::LongTerm;
use self::fault::Fault;
use self::round_trip::Cost;
use self::source::{Picture, Sequence};
use crate::{Column, Comparison, Row, Value, Variant};

/// The most pictures that get one set of parameters, so that memory does not grow with the stream.
const MAX_PICTURES: usize = 2048;

/// The list syntax of H.266.
const LIST_ELEMENTS: [&str; 20] = [
    "sps_long_term_ref_pics_flag",
    "sps_idr_rpl_present_flag",
    "sps_rpl1_same_as_rpl0_flag",
    "sps_num_ref_pic_lists",
    "pps_num_ref_idx_default_active_minus1",
    "pps_rpl1_idx_present_flag",
    "num_ref_entries",
    "ltrp_in_header_flag",
    "inter_layer_ref_pic_flag",
    "st_ref_pic_flag",
    "abs_delta_poc_st",
    "strp_entry_sign_flag",
    "rpls_poc_lsb_lt",
    "rpl_sps_flag",
    "rpl_idx",
    "poc_lsb_lt",
    "delta_poc_msb_cycle_present_flag",
    "delta_poc_msb_cycle_lt",
    "sh_num_ref_idx_active_override_flag",
    "sh_num_ref_idx_active_minus1",
];

const PICTURES: Column = Column::new("pictures", "pictures", "Pictures decoded.");
const SLICES: Column = Column::new("slices", "slices", "Their slices.");
const ENTRIES: Column = Column::new("entries", "entries", "The entries of their lists.");
const LONG_TERMS: Column = Column::new("long_term_entries", "long-term", "Those of them that are long-term.");
const SENT: Column = Column::new("sent_bits", "bits as sent", "The list syntax that the stream itself has.");

const PARAMETER_BITS: Column = Column::new("parameter_set_bits", "SPS+PPS", "Bits of list syntax in parameter sets.");
const SLICE_BITS: Column = Column::new("slice_header_bits", "slices", "Bits of list syntax in slice headers.");
const HEADER_BITS: Column = Column::new("header_bits", "header bits", "Both together.");
const CHANGE: Column =
    Column::new("against_h266_percent", "vs H.266 %", "Against H.266's syntax under the same encoder.").decimals(1);
const STRUCTURES: Column = Column::new("structures", "structures", "The most structures in an SPS.");
const LSB_BITS: Column = Column::new("lsb_bits", "LSBs", "The widest field of low POC bits.");
const STORAGE: Column = Column::new("storage_bits", "storage", "Bits of RAM for the structures of this stream.");
const WORST_STORAGE: Column = Column::new("worst_storage_bits", "worst storage", "The same for any stream.");
const BUFFERS: Column = Column::new("picture_buffers", "buffers", "The most picture buffers that a sequence needs.");
const COLUMNS: [Column; 9] =
    [PARAMETER_BITS, SLICE_BITS, HEADER_BITS, CHANGE, STRUCTURES, LSB_BITS, STORAGE, WORST_STORAGE, BUFFERS];

/// A variant, and its cost so far or the first fault, with the number and POC of its picture.
#[derive(Debug)]
struct Lane {
    dialect: Dialect,
    outcome: Result<Cost, (u64, i64, Fault)>,
}

/// Watches a stream being decoded, and codes its lists in each variant.
#[derive(Debug, Default)]
pub struct Study {
    lanes: Vec<Lane>,
    sequence: Sequence,
    /// The picture whose first slice has yet to come, and whether it is a GDR picture.
    next: Option<(Picture, bool)>,
    pictures: u64,
    slices: u64,
    entries: u64,
    long_terms: u64,
    sent_bits: u64,
}

impl Study {
    /// A study of H.266's own syntax, and of `dialects`.
    pub fn new(dialects: Vec<Dialect>) -> Self {
        let lanes = [Dialect::h266()].into_iter().chain(dialects);
        Self { lanes: lanes.map(|dialect| Lane { dialect, outcome: Ok(Cost::default()) }).collect(), ..Self::default() }
    }

    /// Codes the pictures so far, and goes on with `next`.
    fn code_sequence(&mut self, next: Sequence) {
        let sequence = std::mem::replace(&mut self.sequence, next);
        if sequence.pictures.is_empty() {
            return;
        }
        let from_origin = sequence.counted_from_origin();
        for Lane { dialect, outcome } in &mut self.lanes {
            let Ok(total) = outcome else { continue };
            match dialect.round_trip(if dialect.standard { &sequence } else { &from_origin }) {
                Ok(cost) => total.add(cost),
                Err((index, fault)) => {
                    *outcome = Err((self.pictures + index as u64, sequence.pictures[index].poc, fault))
                }
            }
        }
        self.pictures += sequence.pictures.len() as u64;
        for (_, slice) in sequence.slices() {
            self.slices += 1;
            self.entries += slice.lists.iter().flatten().count() as u64;
            self.long_terms += slice.lists.iter().flatten().filter(|target| target.long_term).count() as u64;
        }
    }

    /// The figures of what it has seen.
    pub fn finish(mut self) -> Comparison {
        self.code_sequence(Sequence::default());
        let mut table = Comparison::new("rpl", "The syntax of reference picture lists", &COLUMNS);
        let facts = [self.pictures, self.slices, self.entries, self.long_terms, self.sent_bits];
        [PICTURES, SLICES, ENTRIES, LONG_TERMS, SENT]
            .into_iter()
            .zip(facts)
            .for_each(|(it, count)| table.fact(it, count));
        if self.entries == 0 {
            table.not_exercised("The input has no reference picture list with an entry.");
        }
        let total = |cost: Cost| (cost.parameter_bits + cost.slice_bits) as u64;
        let standard = self.lanes.first().and_then(|lane| lane.outcome.ok()).map(total).filter(|&bits| bits > 0);
        for Lane { dialect, outcome } in &self.lanes {
            let mut row =
                Row::new(dialect.name(), dialect.standard).with(WORST_STORAGE, dialect.worst_storage_bits() as u64);
            match *outcome {
                Ok(cost) => {
                    let change = standard.map(|standard| 100.0 * (total(cost) as f64 / standard as f64 - 1.0));
                    row = row
                        .with(PARAMETER_BITS, cost.parameter_bits as u64)
                        .with(SLICE_BITS, cost.slice_bits as u64)
                        .with(HEADER_BITS, total(cost))
                        .with(CHANGE, Value::from(change))
                        .with(STRUCTURES, cost.structures as u64)
                        .with(LSB_BITS, u64::from(cost.lsb_bits))
                        .with(STORAGE, cost.storage_bits as u64)
                        .with(BUFFERS, cost.buffers as u64);
                    if dialect.long_term == LongTerm::None && self.long_terms > 0 {
                        row.remark = Some("long-term pictures become plain references, whose motion is scaled".into());
                    }
                }
                Err((index, poc, fault)) => {
                    row.passed = !matches!(fault, Fault::Differs(_));
                    row.remark = Some(format!("cannot express picture {index}, POC {poc}: {fault}"));
                }
            }
            table.rows.push(row);
        }
        table
    }
}

impl Observer for Study {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Refmark | Interest::Headers | Interest::Blocks)
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        if LIST_ELEMENTS.contains(&element.name) {
            self.sent_bits += u64::from(element.bits);
        }
    }

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        self.next = Some((Picture::new(info, buffer, self.sequence.pictures.last()), info.nal_type == NalType::Gdr));
    }

    fn refmark(&mut self, command: &RefmarkCommand<'_>) {
        match command {
            RefmarkCommand::Flush => {
                let Some((picture, is_gradual)) = &mut self.next else { return };
                picture.begin_sequence(*is_gradual);
                let (origin, anchor) = (if picture.irap { picture.poc } else { 0 }, picture.poc);
                self.code_sequence(Sequence { origin, anchor, ..Sequence::default() });
            }
            RefmarkCommand::Slice(lists) => {
                if let Some((picture, _)) = self.next.take() {
                    if self.sequence.pictures.len() == MAX_PICTURES {
                        self.code_sequence(self.sequence.continuation());
                    }
                    self.sequence.poc_bits = lists.poc_lsb_bits;
                    self.sequence.pictures.push(picture);
                }
                self.sequence.pictures.last_mut().into_iter().for_each(|picture| picture.add_slice(lists));
            }
            _ => {}
        }
    }

    fn slice(&mut self, info: &SliceInfo) {
        if let Some(slice) = self.sequence.last_slice() {
            slice.slice_type = info.slice_type;
        }
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        let Some(slice) = self.sequence.last_slice().filter(|_| unit.tools.contains(Tool::Inter)) else { return };
        for (used, motion) in slice.used.iter_mut().zip(unit.motion) {
            *used = motion.map_or(*used, |motion| (motion.ref_idx + 1).max(*used));
        }
    }
}
