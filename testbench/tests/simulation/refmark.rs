//! The shipped `refmark` against the model, and against lists that are written from the pictures that they name.

use std::cell::Cell;
use std::sync::LazyLock;

use hw266_model::Poc;
use hw266_model::jobs::refmark::{RefmarkCommand, SLOTS};
use hw266_testbench::{Design, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::refmark::directed::{Buffer, MAX_ENTRIES, MAX_STEP, Naming, SlicePlan};
use hw266_vectors::blocks::refmark::{BLOCK, job};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::streams::{assert_vectors_pass, build, check_all, command, for_cases, generated_jobs, values};
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| build(&BLOCK, &Design::shipped()));

#[test]
fn generated_streams_match() {
    let small =
        "width = 40\nheight = 40\nsps_log2_ctu_size_minus5 = 0\nsps_long_term_ref_pics_flag = 1\ncu_skip_flag = 1";
    let gdr = format!("{small}\nfirst_picture_type = 3\nsps_gdr_enabled_flag = 1");
    let mut jobs = Vec::new();
    for seed in 1..=4 {
        jobs.extend(generated_jobs(&BLOCK, "full-dpb", small, seed));
        jobs.extend(generated_jobs(&BLOCK, "random", &gdr, seed));
    }
    let reaches = |channel, field, value| jobs.iter().any(|job| values(job, channel, field).contains(&value));
    assert!(reaches("refpic", "slot", 15) && reaches("refpic", "long_term", 1) && reaches("refpic", "active", 0));
    assert!(reaches("entry", "msb_cycle_present", 1));
    assert!(jobs.iter().any(|job| job.samples() > 0 && command(job, "first_slice") == 0));
    check_all(&SHIPPED, &jobs, 1).unwrap();
}

/// Each sequence begins with a flush.
fn planned_jobs(sequences: &[Vec<SlicePlan>]) -> Vec<Job> {
    let mut jobs = Vec::new();
    for plans in sequences {
        let mut buffer = Buffer::default();
        jobs.push(job(&RefmarkCommand::Flush));
        jobs.extend(plans.iter().flat_map(|plan| buffer.jobs(plan)));
    }
    jobs
}

fn plans() -> impl Strategy<Value = SlicePlan> {
    // Single bits give pictures that only one bit of a comparator tells apart.
    let poc = prop_oneof![
        -40..40,
        Poc::MIN..Poc::MIN + 8,
        Poc::MAX - 8..=Poc::MAX,
        (0..32).prop_map(|bit| 1 << bit),
        any::<Poc>()
    ];
    let distance = prop_oneof![-40..40_i64, Just(-MAX_STEP), Just(MAX_STEP), -(1_i64 << 32)..0];
    let naming = prop_oneof![Just(Naming::ShortTerm), Just(Naming::LowBits), Just(Naming::Cycles)];
    let list = vec((0..SLOTS, distance, naming), 0..=MAX_ENTRIES);
    let slice = (poc, 4..=16_u32, prop::bool::weighted(0.3), 0..SLOTS, [0..=15_usize, 0..=15], [list.clone(), list]);
    slice.prop_map(|(poc, poc_lsb_bits, first, slot, active, lists)| SlicePlan {
        poc,
        poc_lsb_bits,
        first,
        slot,
        active,
        lists,
    })
}

#[test]
fn extreme_lists_match() {
    let (present, absent) = (Cell::new(0), Cell::new(0));
    for_cases(24, (vec(vec(plans(), 1..60), 1..4), any::<u64>().no_shrink()), |(sequences, seed)| {
        let jobs = planned_jobs(&sequences);
        for flag in jobs.iter().flat_map(|job| values(job, "refpic", "present")) {
            if flag == 1 { &present } else { &absent }.update(|count| count + 1);
        }
        check_all(&SHIPPED, &jobs, seed)
    });
    assert!(present.get() > 2000 && absent.get() > 2000, "{present:?} present, {absent:?} absent");
}

/// Decoding begins at a GDR picture: its references are generated, fill the buffer, and then leave it one by one.
#[test]
fn generated_references_are_found_and_then_dropped() {
    let (mut buffer, mut jobs) = (Buffer::default(), vec![job(&RefmarkCommand::Flush)]);
    let generated = SLOTS - 1;
    for (slot, poc) in (0..generated).zip(-7..) {
        buffer.0[slot] = Some(poc);
        jobs.push(job(&RefmarkCommand::Store(slot, poc)));
    }
    let naming = |slot| [Naming::ShortTerm, Naming::LowBits, Naming::Cycles][slot % 3];
    for (kept, poc) in (0..=generated).rev().zip(8..) {
        let list = (0..kept).rev().map(|slot| (slot, 0, naming(slot))).collect();
        let plan = SlicePlan { poc_lsb_bits: 8, slot: generated, lists: [list, Vec::new()], ..plain_slice(poc, 0) };
        let picture = buffer.jobs(&plan);
        assert_eq!(values(&picture[0], "refpic", "present"), vec![1; kept]);
        jobs.extend(picture);
    }
    check_all(&SHIPPED, &jobs, 1).unwrap();
}

/// The first slice of a picture, whose lists name the picture before it `entries` times each.
fn plain_slice(poc: Poc, entries: usize) -> SlicePlan {
    let list = vec![(0, -1, Naming::ShortTerm); entries];
    SlicePlan { poc, poc_lsb_bits: 4, first: true, slot: 0, active: [1, 1], lists: [list.clone(), list] }
}

#[test]
fn entries_pass_at_one_a_cycle_after_the_documented_latency() {
    const LATENCY: u64 = 4;
    for entries in [0, 1, MAX_ENTRIES] {
        let mut jobs = planned_jobs(&[(0..10).map(|poc| plain_slice(poc, entries)).collect()]);
        jobs.pop().expect("the last store, which has no output");
        let report = simulate(&SHIPPED, &jobs, &pacing(1, false));
        assert_passed(&report);
        // A cycle for each command, entry and marking.
        assert_eq!(report.cycles, jobs.len() as u64 + 10 * (2 * entries as u64 + 1) + LATENCY);
    }
}

#[test]
fn an_ambiguous_entry_fires_an_assertion() {
    let by_low_bits = SlicePlan { lists: [vec![(0, 0, Naming::LowBits)], Vec::new()], ..plain_slice(40, 0) };
    let mut jobs = planned_jobs(&[vec![plain_slice(3, 0), by_low_bits]]);
    assert_passed(&simulate(&SHIPPED, &jobs, &pacing(1, false)));
    jobs.insert(3, job(&RefmarkCommand::Store(1, 3 + 16)));
    let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.unwrap();
    assert!(failure.message.contains("more than one reference picture"), "{failure}");
}

#[test]
fn a_wrong_answer_is_reported_by_its_beat() {
    let mut jobs = planned_jobs(&[vec![plain_slice(3, 0), plain_slice(4, 1)]]);
    jobs[2] = job(&RefmarkCommand::Store(5, 3));
    let failure = simulate(&SHIPPED, &jobs, &pacing(1, false)).failure.unwrap();
    assert!(failure.to_string().contains("beat 1 of refpic.slot: expected 0, actual 5"), "{failure}");
}

#[test]
fn the_vectors_pass_in_their_own_testbench() {
    assert_vectors_pass(generated_jobs(&BLOCK, "full-dpb", "", 1));
}
