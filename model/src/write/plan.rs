//! The order, types and references of the pictures of one coded video sequence.

use std::collections::BTreeSet;

use super::portability::SHORT_TERM_REACH;
use super::steering::Steering;
use crate::nal::NalType;
use crate::picture::Poc;
use crate::syntax::header::{MAX_DPB_SIZE, RefEntry, RefList};

/// The farthest that a reference may be, so that any two differ by less than the 2^15 of `DiffPicOrderCnt`.
const REFERENCE_REACH: u32 = (1 << 14) - 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kept {
    pub poc: Poc,
    pub long_term: bool,
    temporal_id: u8,
    /// Whether a long-term entry names it with its high bits even where the low ones would do.
    spelled_out: bool,
}

#[derive(Clone, Debug)]
pub struct PlannedPicture {
    pub nal_type: NalType,
    pub poc: Poc,
    pub temporal_id: u8,
    pub non_reference: bool,
    /// Any entry may be active.
    pub lists: [Vec<Kept>; 2],
}

#[derive(Debug, Default)]
pub struct Plan {
    /// In decoding order.
    pub pictures: Vec<PlannedPicture>,
    /// The most pictures in the buffer at once.
    pub buffer_size: usize,
    pub max_reorder: usize,
    /// The most that the SPS may declare for it.
    pub reorder_limit: i32,
    /// The greatest `maxPicOrderCnt - minPicOrderCnt` of Annex C, which must stay below `MaxPicOrderCntLsb / 2`.
    pub widest_poc_range: i32,
}

/// The state of planning.
struct Planner<'s, 'c> {
    s: &'s mut Steering<'c>,
    plan: Plan,
    kept: Vec<Kept>,
    most_kept: usize,
    anchor: Poc,
}

impl Plan {
    /// Groups of pictures, each a key picture followed by a hierarchy of those that are output before it.
    pub fn choose(s: &mut Steering<'_>) -> Self {
        let total = s.pick("pictures", 1..=10_000) as usize;
        let (step, layered) = (s.pick("poc_step", 1..=64), s.pick_flag("temporal_layers"));
        let most_kept = s.pick("kept_references", 1..=MAX_DPB_SIZE - 1) as usize;
        // FFmpeg runs out of pictures unless there is room for all that may wait beside all references.
        let reorder_limit = MAX_DPB_SIZE - 1 - if s.portable { most_kept as i32 } else { 0 };
        let largest_group = 32.min(1 << reorder_limit);
        let mut planner =
            Planner { s, plan: Self { reorder_limit, ..Self::default() }, kept: Vec::new(), most_kept, anchor: 0 };
        let mut last_key = -step;
        while let left @ 1.. = total - planner.plan.pictures.len() {
            let (key_type, between_type) = planner.group_types();
            let size = if between_type.is_some() {
                planner.s.pick("group_size", 1..=left.min(largest_group) as i32)
            } else {
                1
            };
            let mut group = vec![(size, 0)];
            bisect(0, size, 1, &mut group);
            let pocs: Vec<Poc> = group.iter().map(|&(offset, _)| last_key + offset * step).collect();
            if key_type != NalType::Trail && between_type != Some(NalType::Rasl) {
                planner.kept.clear();
            }
            for (i, &(_, depth)) in group.iter().enumerate() {
                let nal_type = between_type.filter(|_| i > 0).unwrap_or(key_type);
                planner.add(nal_type, if layered { depth } else { 0 }, &pocs[i..], last_key, i == 0);
            }
            last_key = pocs[0];
            // Trailing pictures may not reach back past their random access point.
            planner.kept.retain(|kept| key_type == NalType::Trail || kept.poc == last_key);
        }
        planner.plan
    }

    /// The lists of picture `index` as they are coded.
    pub fn coded_lists(&self, index: usize, poc_lsb_bits: u32) -> [RefList; 2] {
        let (picture, mask) = (&self.pictures[index], (1 << poc_lsb_bits) - 1);
        let entry = |kept: &Kept| {
            let ambiguous =
                self.pictures[..index].iter().any(|other| other.poc != kept.poc && (other.poc ^ kept.poc) & mask == 0);
            let cycles = (picture.poc >> poc_lsb_bits) - (kept.poc >> poc_lsb_bits);
            let long_term = RefEntry::LongTerm {
                poc_lsb: kept.poc & mask,
                msb_cycles: (ambiguous || kept.spelled_out).then_some(cycles),
            };
            if kept.long_term { long_term } else { RefEntry::ShortTerm(kept.poc - picture.poc) }
        };
        picture.lists.each_ref().map(|list| RefList { entries: list.iter().map(entry).collect(), ..RefList::default() })
    }
}

/// The offsets strictly between two, each with its depth, in the order in which a hierarchy codes them.
fn bisect(from: i32, to: i32, depth: u8, group: &mut Vec<(i32, u8)>) {
    if to - from > 1 {
        let middle = from.midpoint(to);
        group.push((middle, depth));
        bisect(from, middle, depth + 1, group);
        bisect(middle, to, depth + 1, group);
    }
}

impl Planner<'_, '_> {
    /// The type of a group's key picture, and of its others if it can have any.
    fn group_types(&mut self) -> (NalType, Option<NalType>) {
        use NalType::{Cra, Gdr, IdrNLp, IdrWRadl, Radl, Rasl, Trail};
        let (name, types) = if self.plan.pictures.is_empty() {
            ("first_picture_type", [(IdrNLp, None), (IdrWRadl, Some(Radl)), (Cra, Some(Radl)), (Gdr, None)])
        } else {
            ("key_picture_type", [(Trail, Some(Trail)), (Cra, Some(Rasl)), (Cra, Some(Radl)), (Gdr, None)])
        };
        types[self.s.pick_within_limit(name, 0..=types.len() as i32 - 1) as usize]
    }

    /// Plans the first of `to_come`, which are the POCs left in its group.
    fn add(&mut self, nal_type: NalType, temporal_id: u8, to_come: &[Poc], last_key: Poc, is_key: bool) {
        let poc = to_come[0];
        let switches = nal_type == NalType::Trail && temporal_id > 0 && self.s.pick_flag("stsa");
        self.kept.retain(|kept| kept.temporal_id + u8::from(switches) <= temporal_id);
        self.kept.retain(|kept| {
            kept.poc.abs_diff(poc)
                <= if self.s.portable && !kept.long_term { SHORT_TERM_REACH } else { REFERENCE_REACH }
        });

        let earliest = to_come.iter().copied().min().unwrap_or(poc);
        let waiting: BTreeSet<Poc> =
            self.plan.pictures.iter().map(|picture| picture.poc).filter(|&other| other > earliest).collect();
        let buffered = |kept: &[Kept]| waiting.len() + kept.iter().filter(|kept| !waiting.contains(&kept.poc)).count();
        while self.kept.len() > self.most_kept || buffered(&self.kept) >= MAX_DPB_SIZE as usize {
            self.kept.remove(self.s.pick_index("dropped_reference", self.kept.len()));
        }
        // Only pictures before the group can be long-term: such entries cannot name a later cycle of POCs.
        for kept in self.kept.iter_mut().filter(|kept| kept.poc <= last_key) {
            kept.long_term = kept.long_term || self.s.pick_flag("long_term");
            kept.spelled_out = kept.long_term && self.s.pick_flag("delta_poc_msb_cycle_present_flag");
        }

        let non_reference = !is_key && self.s.pick_flag("ph_non_ref_pic_flag");
        let lists = self.choose_lists(poc);
        let plan = &mut self.plan;
        plan.buffer_size = plan.buffer_size.max(buffered(&self.kept) + 1);
        plan.max_reorder = plan.max_reorder.max(waiting.range(poc..).count());
        let short_term = self.kept.iter().filter(|kept| !kept.long_term).map(|kept| kept.poc);
        let others = short_term.chain(waiting).chain([self.anchor]);
        let (min, max) = others.fold((poc, poc), |(min, max), other| (min.min(other), max.max(other)));
        plan.widest_poc_range = plan.widest_poc_range.max(max - min);
        let nal_type = if switches { NalType::Stsa } else { nal_type };
        plan.pictures.push(PlannedPicture { nal_type, poc, temporal_id, non_reference, lists });
        if !non_reference {
            self.kept.push(Kept { poc, long_term: false, temporal_id, spelled_out: false });
            if temporal_id == 0 && !nal_type.is_leading() {
                self.anchor = poc;
            }
        }
    }

    /// List 0 names every kept picture. An unshuffled list begins with the nearest on its own side, as encoders do.
    fn choose_lists(&mut self, poc: Poc) -> [Vec<Kept>; 2] {
        let mut lists = [false, true].map(|later_first| {
            let mut list = self.kept.clone();
            list.sort_by_key(|kept| ((kept.poc > poc) != later_first, kept.poc.abs_diff(poc)));
            if self.s.pick_flag("shuffled_list") {
                (1..list.len()).for_each(|i| list.swap(i, self.s.pick_index("shuffled_position", i + 1)));
            }
            list
        });
        lists[1].truncate(self.s.pick("list_1_length", 0..=self.kept.len() as i32) as usize);
        for list in &mut lists {
            // The cycles of long-term entries are coded as steps that cannot be negative.
            let mut long_term: Vec<Kept> = list.iter().copied().filter(|kept| kept.long_term).collect();
            long_term.sort_by_key(|kept| -kept.poc);
            list.iter_mut().filter(|kept| kept.long_term).zip(long_term).for_each(|(slot, kept)| *slot = kept);
        }
        lists
    }
}
