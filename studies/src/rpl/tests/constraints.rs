//! For each constraint, a case that breaks it.

use std::collections::BTreeSet;

use super::super::fault::Fault;
use super::Entry::{Long, Short};
use super::examples::{mixed_list, with_cycles, with_insertions};
use super::*;

fn legal() -> Case {
    Case::hierarchy("e1", &[4])
}

fn with_second_slice(case: Case, change: impl FnOnce(&mut Header)) -> Case {
    case.with(|case| {
        let mut second = case.last().clone();
        second.frame.first_in_picture = false;
        change(&mut second);
        case.headers.push(second);
    })
}

fn broken_cases() -> Vec<(u8, Case)> {
    let two_active = |case: &mut Case| case.last().active = Some([2, 0]);
    let picking = |indices| move |case: &mut Case| case.last().lists[0].indices = Some(indices);
    let pool = |size| move |case: &mut Case| case.set.pools[0] = vec![steps(&[4]).structure; size];
    let far = |poc, list| Case::new("e1", parameters(Some(30)), &[1, 20_001], poc, list);
    let inserting = || with_insertions([(1, 2), (2, 0)]);
    vec![
        (1, legal().with(|case| (case.set.poc_bits, case.set.short_term_bits) = (17, 17))),
        (1, mixed_list(33)),
        (2, legal().with(|case| case.set.max_references = 16)),
        (2, legal().with(pool(65))),
        (2, legal().with(|case| case.set.default_active[1] = 16)),
        (2, legal().with(|case| case.last().active = Some([16, 0]))),
        (3, Case::hierarchy("e1", &[4, 1, 1, 1])),
        (3, Case::hierarchy("e1", &[4, 1 << 15])),
        (3, mixed_list(8).with(|case| case.last().lists[0].structure.long_terms = 2)),
        (4, legal().with(picking((0, 0)))),
        (4, legal().with(pool(3)).with(picking((3, 0)))),
        (5, with_second_slice(legal(), |second| second.frame.pps_id = 1)),
        (5, with_second_slice(legal(), |second| second.frame.poc_lsb = 9)),
        (5, legal().with(|case| case.last().frame.irap = true)),
        (6, legal().with(|case| case.last().frame.poc_lsb = 1)),
        (6, far(1 << 31, steps(&[1]))),
        (7, far(40_001, steps(&[20_000, 20_000])).with(two_active)),
        (8, mixed_list(4)),
        (8, Case::new("v12", Parameters { short_term_bits: 5, ..parameters(Some(7)) }, &[36, 68], 70, steps(&[4]))),
        (9, legal().with(two_active)),
        (10, Case::hierarchy("e1", &[5])),
        (10, Case::hierarchy("e1", &[4, 4]).with(two_active)),
        (11, Case::hierarchy("e1", &[0])),
        (11, Case::hierarchy("v5", &[4, -4])),
        (12, mixed_list(8).with(|case| case.last().lists[1] = steps(&[40]))),
        (12, with_second_slice(mixed_list(8), |second| second.lists[0] = steps(&[4, 36, -32]))),
        (13, legal().with(|case| case.set.max_references = 2)),
        (
            14,
            with_second_slice(legal(), |second| second.lists[0] = steps(&[4, 1]))
                .with(|case| case.headers.swap(4, 5))
                .with(|case| {
                    (case.headers[4].frame.first_in_picture, case.headers[5].frame.first_in_picture) = (true, false)
                }),
        ),
        (15, far((1 << 24) + 1, list(&[Long(distant(1, None))]))),
        (16, Case::hierarchy("e1-strict", &[4, 0])),
        (16, Case::hierarchy("e1-strict", &[4]).with(|case| case.last().lists[1] = list(&[Short(4)]))),
        (17, Case::hierarchy("e1-strict", &[4, 1]).with(|case| case.last().frame.used = [2, 0])),
        (18, with_cycles("v9a", 4, [(3, Some(1)), (3, None)])),
        (19, with_insertions([(2, 0), (1, 2)])),
        (19, inserting().with(pool(1)).with(picking((0, 0)))),
    ]
}

#[test]
fn each_constraint_has_a_case_that_breaks_it() {
    for (index, (expected, case)) in broken_cases().into_iter().enumerate() {
        let outcome = case.decode();
        assert!(matches!(outcome, Err(Fault::Broken(found, _)) if found == expected), "case {index}: {outcome:?}");
    }
    let covered: BTreeSet<_> = broken_cases().into_iter().map(|(constraint, _)| constraint).collect();
    assert_eq!(covered, (1..=19).collect());
}

#[test]
fn cases_just_inside_the_constraints_are_legal() {
    let cases = [
        legal(),
        mixed_list(32),
        legal().with(|case| case.set.pools[0] = vec![steps(&[4]).structure; 64]),
        Case::hierarchy("e1", &[4, (1 << 15) - 1]),
        with_second_slice(legal(), |second| second.lists[0] = steps(&[4, 0])),
        Case::new("e1", parameters(Some(30)), &[1], 1 << 24, list(&[Long(distant(1, None))])),
        Case::hierarchy("e1-strict", &[4, 1]).with(|case| case.last().frame.used = [1, 0]),
        Case::hierarchy("e1", &[4, 1]).with(|case| case.last().frame.used = [2, 0]),
    ];
    cases.iter().enumerate().for_each(|(index, case)| assert_eq!(case.decode().err(), None, "case {index}"));
}
