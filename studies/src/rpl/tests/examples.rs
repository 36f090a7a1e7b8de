//! Worked examples, with their bits.

use super::super::bits::Bits;
use super::super::buffer::order_count;
use super::Entry::{Long, Short};
use super::*;

#[track_caller]
fn assert_structure_bits(case: &Case, list: usize, expected: &str) {
    let mut bits = Bits::default();
    case.dialect.code_structure(&mut bits, &case.set, list, &case.headers[0].lists[list].structure).unwrap();
    assert_eq!(bits.text(), expected.replace(' ', ""));
}

#[test]
fn a_poc_is_the_nearest_with_its_low_bits() {
    let cases = [(0, 14, 2), (16, 2, 14), (0, 8, 0), (0, 0, 8), (0, 0, 9)];
    assert_eq!(cases.map(|(msb, before, lsb)| order_count(msb + before, 4, lsb)), [18, 14, 16, 8, -7]);
}

#[test]
fn steps_are_chained_but_in_v2() {
    let case = |name, held: &[i64], list: &[i64]| Case::new(name, parameters(None), held, 10, steps(list));
    let codes = [
        ("e1", [2, 4, -8], "00100 00100 0001000 000010001"),
        ("v2", [2, 6, -2], "00100 00100 0001100 00101"),
        ("v4", [2, 4, -8], "011 00100 0001000 000010001"),
        ("h266", [2, 4, -8], "00100 010 1 00100 1 0001000 0"),
    ];
    for (name, list, bits) in codes {
        let case = case(name, &[4, 8, 12], &list);
        assert_structure_bits(&case, 0, bits);
        assert_eq!(case.list_0(), [8, 4, 12], "{name}");
    }
    assert_eq!(case("v2", &[6, 8, 18], &[2, 4, -8]).list_0(), [8, 6, 18]);
}

pub(super) fn mixed_list(long_term_bits: u32) -> Case {
    let entries = [Short(4), Long(distant(4, None)), Short(4)];
    Case::new("e1", parameters(Some(long_term_bits)), &[260, 288, 292, 296], 300, list(&entries))
}

#[test]
fn a_long_term_entry_leaves_the_chain_alone_and_marks_its_picture() {
    let case = mixed_list(8);
    assert_structure_bits(&case, 0, "011 010 0 0001000 1 00000100 0 0001000");
    assert_structure_bits(&case, 1, "1 1");
    assert_eq!(case.list_0(), [296, 260, 292]);
    let outcome = case.decode().unwrap();
    assert_eq!((outcome.short_term, outcome.long_term), (vec![292, 296], vec![260]));
}

#[test]
fn a_header_picks_structures_from_the_sps() {
    let codes = [
        ("e1", [5, 1], 0, "1 011 1 1 010 1"),
        ("v7", [5, 1], 0, "1 011 1 010 1"),
        ("e2", [6, 0], 5, "1 011 1 101 1 010 1"),
    ];
    for (name, sizes, second, expected) in codes {
        let pools = sizes.map(|size| (1..=size).map(|step| steps(&[step, 1]).structure).collect());
        let (dialect, set) = (dialect(name), Parameters { pools, ..parameters(None) });
        let picks = [3, second].map(|index| List { indices: Some((index, 0)), ..List::default() });
        let header = Header { active: Some([2, 1]), ..slice(8, B, 0, picks) };
        let mut bits = Bits::default();
        dialect.code_header(&mut bits, &set, header.frame.clone(), &header).unwrap();
        assert_eq!(bits.text(), expected.replace(' ', ""), "{name}");

        let parsed = dialect.code_header(&mut bits.into_parser(), &set, header.frame, &Header::default()).unwrap();
        assert_eq!(parsed.lists.map(|list| list.structure.entries[0]), [Short(4), Short(1 + second as i64)]);
        assert_eq!(parsed.active, Some([2, 1]));
    }
}

#[test]
fn a_hierarchy_keeps_what_its_lists_name() {
    let rows: [([&[i64]; 2], &[i64]); 5] = [
        ([&[0], &[]], &[0]),
        ([&[0], &[4]], &[0, 4]),
        ([&[0], &[2, 4]], &[0, 2, 4]),
        ([&[2], &[4]], &[2, 4]),
        ([&[4], &[]], &[4]),
    ];
    for (index, (lists, kept)) in rows.into_iter().enumerate() {
        let outcome = Case::hierarchy("e1", &[4]).with(|case| case.headers.truncate(index + 1)).decode().unwrap();
        assert_eq!(outcome.lists, lists.map(|list| list.iter().copied().map(Some).collect::<Vec<_>>()));
        assert_eq!(outcome.short_term, kept);
    }
}

#[test]
fn an_inactive_miss_is_harmless_and_v1_clamps_the_active_count() {
    assert_eq!(Case::hierarchy("e1", &[4, 4]).decode().unwrap().lists[0], [Some(4), None]);
    let too_many = Case::hierarchy("v1", &[4]).with(|case| case.last().active = Some([2, 0]));
    assert_eq!(too_many.decode().unwrap().active, [1, 0]);
    assert_eq!(Case::hierarchy("e1", &[4, 0]).list_0(), [4, 4]);
    assert_eq!(Case::hierarchy("v5", &[0]).list_0(), [8]);
}

pub(super) fn with_cycles(name: &str, width: u32, entries: [(i64, Option<i64>); 2]) -> Case {
    let mut list = list(&entries.map(|(lsb, cycle)| Long(distant(lsb, cycle))));
    list.distant = entries.map(|(lsb, cycle)| distant(lsb, cycle)).into();
    Case::new(name, parameters(Some(width)), &[3, 19, 35], 70, list)
}

#[test]
fn cycles_give_the_high_bits() {
    for name in ["v8", "v9a", "v9b"] {
        assert_eq!(with_cycles(name, 4, [(3, Some(1)), (3, Some(2))]).list_0(), [19, 35], "{name}");
    }
    assert_eq!(with_cycles("v11", 4, [(3, Some(1)), (3, Some(1))]).list_0(), [19, 35]);
    assert_eq!(with_cycles("v10", 5, [(19, None), (3, Some(1))]).list_0(), [19, 35]);
    assert_eq!(with_cycles("h266", 4, [(3, Some(2)), (3, Some(1))]).list_0(), [35, 19]);
}

/// The short-term list [8, 4], with X = 1 and Y = 2 to insert as (POC, position).
pub(super) fn with_insertions(insertions: [(i64, usize); 2]) -> Case {
    let distant = insertions.map(|(lsb, position)| Distant { lsb, cycle: None, position }).into();
    let set = Parameters { max_references: 4, ..parameters(Some(4)) };
    Case::new("v3", set, &[1, 2, 4, 8], 10, List { distant, ..steps(&[2, 4]) })
}

#[test]
fn v3_inserts_from_the_last_position_to_the_first() {
    assert_eq!(with_insertions([(1, 2), (2, 0)]).list_0(), [2, 8, 4, 1]);
}

#[test]
fn v12_and_v13_name_every_picture_by_its_low_bits() {
    let set = Parameters { short_term_bits: 5, ..parameters(Some(7)) };
    let v12 = Case::new("v12", set, &[36, 68], 70, list(&[Short(4), Long(distant(36, None))]));
    assert_structure_bits(&v12, 0, "010 010 0 00100 1 0100100");
    // The two share their five low bits, so 36 has to be long-term before 68 comes.
    let first = p_slice(68, list(&[Long(distant(36, None))]));
    let v12 =
        v12.with(|case| (case.held, case.anchor, case.headers) = (vec![36], 67, vec![first, case.last().clone()]));
    assert_eq!(v12.list_0(), [68, 36]);

    let v13 = Case::new("v13", Parameters { short_term_bits: 6, ..parameters(None) }, &[36, 68], 70, steps(&[4, 36]));
    assert_structure_bits(&v13, 0, "011 000100 100100");
    assert_eq!(v13.list_0(), [68, 36]);
}

#[test]
fn the_worst_storage_has_130_slots_of_15_entries() {
    assert_eq!(["e1", "e2"].map(|name| dialect(name).worst_storage_bits()), [130 * 15 * 33; 2]);
    assert_eq!(dialect("v13").worst_storage_bits(), 2 * 15 * 32);
}
