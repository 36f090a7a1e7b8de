//! The coverage of `refmark`, and its stimulus.

use hw266_model::Poc;
use hw266_model::ibc::IbcDesign;
use hw266_model::jobs::refmark::{RefmarkCommand, SLOTS};

use super::directed::{Buffer, Entry, MAX_ENTRIES, MAX_STEP, Naming, SlicePlan};
use crate::job::Job;
use crate::ports::{Aim, Covergroup, Target, Testplan};
use crate::random::Random;

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(directed) };

fn coverage(group: &mut Covergroup) {
    let namings = ["short-term", "LSBs", "MSB cycle", "absent short-term", "absent LSBs", "absent MSB cycle"];
    group.derive("naming", &namings, |job| {
        let entries =
            job.all("entry.short_term").zip(job.all("entry.msb_cycle_present")).zip(job.all("refpic.present"));
        let bin = |((short_term, has_cycle), present): ((i64, i64), i64)| {
            (1 - short_term + has_cycle + 3 * (1 - present)) as usize
        };
        entries.map(bin).collect::<Vec<_>>()
    });
    group.only_if("op=store", &["slot"]);
    group.only_if("op!=flush", &["poc"]);
    group.only_if("op=slice", &["first_slice", "log2_max_poc_lsb", "num_ref_entries", "num_ref_idx_active", "naming"]);
    group.only_if("entry.short_term=1", &["entry.delta_poc_st"]);
    group.only_if("entry.short_term=0", &["entry.msb_cycle_present", "entry.poc_lsb_lt"]);
    group.only_if("entry.msb_cycle_present=1", &["entry.delta_msb_cycle_lt"]);
    group.only_if("refpic.present=1", &["refpic.slot"]);
    group.constrain(["refpic.active", "refpic.present"], "An active entry has its picture.", |[active, present]| {
        active <= present
    });
    group.constrain(["refpic.active", "refpic.ref_idx"], "At most 15 entries are active.", |[active, ref_idx]| {
        active == 0 || ref_idx < 15
    });

    group.cross(&["first_slice", "log2_max_poc_lsb", "naming"]);
    group.cross(&["refpic.list_idx", "refpic.ref_idx", "refpic.active"]);
    group.cross(&["refpic.list_idx", "refpic.long_term", "refpic.present", "refpic.active", "refpic.last"]);
    group.cross(&["refpic.slot", "refpic.long_term"]);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    aim.picture_size(if target.flag("first_slice") { 8 } else { 40 }, 8);
    aim.set_all(&["sps_log2_ctu_size_minus5", "sps_chroma_format_idc", "temporal_layers"], 0);
    aim.set_all(&["cu_skip_flag", "sps_long_term_ref_pics_flag"], 1);
    aim.tiles();
    aim.set("max_saturated_percent", 100);
    aim.set("sps_log2_max_pic_order_cnt_lsb_minus4", target.get("log2_max_poc_lsb") - 4);
    aim.among("pictures", &[4..=40]);
    aim.among("group_size", &[1..=8]);
    aim.among("kept_references", &[1..=15, 15..=15]);
    aim.among("poc_step", &[1..=3, 1..=64]);
    aim.among("long_term", &[0..=0, 0..=0, 0..=1]);
    aim.among("first_picture_type", &[0..=3]);
    aim.among("sh_num_ref_idx_active_minus1", &[0..=14, 14..=14]);
}

/// A sequence whose lists keep the standard's rules on what they may name.
fn directed(target: &mut Target<'_>, _: IbcDesign) -> Vec<Job> {
    let wanted_poc = ["poc", "refpic.poc"].into_iter().find(|name| target.wants(name)).map(|name| target.draw(name));
    let mut poc = wanted_poc.unwrap_or_else(|| target.draw("poc")) as Poc;
    let (poc_lsb_bits, random) = (target.get("log2_max_poc_lsb") as u32, &mut target.random);
    let (mut buffer, mut jobs) = (Buffer::default(), vec![super::job(&RefmarkCommand::Flush)]);
    let (mut is_long_term, forgets) = ([false; SLOTS], random.one_in(2));
    for _ in 0..random.between(4, 24) {
        let mut kept: Vec<usize> = (0..SLOTS).filter(|&slot| buffer.0[slot].is_some()).collect();
        while kept.len() == SLOTS || (forgets && !kept.is_empty() && random.one_in(3)) {
            kept.swap_remove(random.below(kept.len()));
        }
        for &slot in &kept {
            let distance = buffer.0[slot].map_or(0, |other| other.abs_diff(poc));
            is_long_term[slot] |= i64::from(distance) >= MAX_STEP / 2 || random.one_in(8);
        }
        let free: Vec<usize> = (0..SLOTS).filter(|slot| !kept.contains(slot)).collect();
        let (slot, slices) = (random.pick(&free), random.between(1, 2));
        for slice in 0..slices {
            let kept: Vec<_> = kept.iter().copied().filter(|&slot| buffer.0[slot].is_some()).collect();
            let empty = free.iter().copied().find(|&slot| buffer.0[slot].is_none());
            let mut lists = [true, false].map(|names_all| present_entries(random, &kept, names_all, &is_long_term));
            let names_none = |distance| buffer.0.iter().flatten().all(|&it| i64::from(it) != i64::from(poc) + distance);
            for (list, empty) in lists.iter_mut().flat_map(|list| Some((list, empty?))) {
                while list.len() < MAX_ENTRIES && random.one_in(2) {
                    list.extend(Some(absent_entry(random, empty)).filter(|&(_, distance, _)| names_none(distance)));
                }
            }
            let mut plan = SlicePlan { poc, poc_lsb_bits, first: slice == 0, slot, active: [0; 2], lists };
            plan.active = [0, 1].map(|list| {
                let present = buffer.list(&plan, list).iter().take_while(|it| it.entry.present).count();
                random.below(present.min(15) + 1)
            });
            jobs.push(buffer.slice_job(&plan));
        }
        jobs.push(buffer.store_job(slot, poc));
        is_long_term[slot] = false;
        poc = next_poc(random, poc, &buffer);
    }
    jobs
}

const LONG_TERM: [Naming; 2] = [Naming::LowBits, Naming::Cycles];

fn present_entries(random: &mut Random, kept: &[usize], names_all: bool, is_long_term: &[bool]) -> Vec<Entry> {
    let mut slots = if names_all { kept.to_vec() } else { Vec::new() };
    let more = if kept.is_empty() { 0 } else { random.below(MAX_ENTRIES + 1 - slots.len()) };
    slots.extend((0..more).map(|_| random.pick(kept)));
    random.shuffle(&mut slots);
    let entry = |slot: usize| (slot, 0, if is_long_term[slot] { random.pick(&LONG_TERM) } else { Naming::ShortTerm });
    slots.into_iter().map(entry).collect()
}

fn absent_entry(random: &mut Random, empty_slot: usize) -> Entry {
    if random.one_in(2) {
        return (empty_slot, -1 - random.magnitude(32), random.pick(&LONG_TERM));
    }
    let step = if random.one_in(8) { MAX_STEP } else { 1 + random.magnitude(15) };
    (empty_slot, step * random.pick(&[-1, 1]), Naming::ShortTerm)
}

/// One that is near, and now and then one that only a high bit tells from the last.
fn next_poc(random: &mut Random, poc: Poc, buffer: &Buffer) -> Poc {
    loop {
        let next = match random.below(12) {
            0 => Some(poc ^ 1 << random.below(32)),
            1 => poc.checked_add(random.magnitude(14) as Poc),
            _ => poc.checked_add(random.between(-8, 16)),
        };
        if let Some(next) = next.filter(|&next| !buffer.0.contains(&Some(next))) {
            return next;
        }
    }
}
