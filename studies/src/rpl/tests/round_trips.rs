//! Random and generated reference structures, through every variant and back.

use hw266_model::observe::SliceType::I;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use super::super::dialect::{ExtraLsbs, LongTerm, Msb, Pools, ShortTerm};
use super::super::fault::Fault;
use super::super::source::{Picture, Sequence, Slice, Target};
use super::super::syntax::lists_in_use;
use super::super::{BUFFERS, HEADER_BITS, Study};
use super::*;
use crate::testing::{figure, generated, observe};

/// The variants that can express any structure whose lists fit the buffer.
const GENERAL: [&str; 10] = ["e1", "e2", "v1", "v2", "v3", "v5", "v6", "v7", "v12", "v13"];

struct Dice(TestRng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::XorShift, &[seed.to_le_bytes(), (!seed).to_be_bytes()].concat()))
    }

    fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }

    fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.below(values.len())]
    }

    /// A `plain` one keeps to what every variant allows: POCs from 0 up, at most one long-term picture, a short-term
    /// entry in each list in use and nothing in others, and no picture both inactive and listed twice.
    fn sequence(&mut self, plain: bool) -> Sequence {
        let first = Picture { irap: true, slices: vec![Slice::default()], ..Picture::default() };
        let mut pictures = vec![first];
        while pictures.len() < 40 {
            let latest = pictures.iter().map(|picture| picture.poc).max().unwrap();
            let gap = latest - 1 - self.below(6) as i64;
            let fills_gap = (gap > 0 || !plain) && pictures.iter().all(|picture| picture.poc != gap);
            let (poc, temporal_id) = if fills_gap { (gap, 1) } else { (latest + self.pick(&[1, 4, 4, 4, 16, 40]), 0) };
            let before = pictures.last().unwrap().leaves();
            // The latest key picture stays short-term, so that there is one to predict from.
            let mut after = before.clone();
            after.retain(|it| it.poc == latest || self.below(if it.long_term { 12 } else { 3 }) > 0);
            after.drain(..after.len().saturating_sub(6).min(after.iter().position(|it| it.poc == latest).unwrap()));
            for index in 0..after.len() {
                let may = after[index].poc != latest && !(plain && after.iter().any(|it| it.long_term));
                after[index].long_term |= may && self.below(5) == 0;
            }
            let mut picture = Picture { poc, temporal_id, before, after, ..Picture::default() };
            picture.slices = (0..1 + self.below(4) / 3).map(|_| self.slice(&picture, latest, plain)).collect();
            pictures.push(picture);
        }
        Sequence { poc_bits: self.pick(&[4, 5, 8]), pictures, ..Sequence::default() }
    }

    fn slice(&mut self, picture: &Picture, key: i64, plain: bool) -> Slice {
        let slice_type = self.pick(&[B, B, P, I]);
        let in_use = lists_in_use(slice_type);
        let target = |it: &Reference| Target { poc: it.poc, long_term: it.long_term, present: true, has_msb: false };
        let key = target(picture.after.iter().find(|it| it.poc == key).unwrap());
        let mut slice = Slice { slice_type, ..Slice::default() };
        for list in 0..in_use.max(1) {
            slice.lists[list].push(key);
            slice.active[list] = usize::from(list < in_use);
        }
        for reference in picture.after.iter().filter(|it| it.poc != key.poc) {
            let list = self.below(if plain { in_use.max(1) } else { 2 });
            let is_active = list < in_use && reference.temporal_id <= picture.temporal_id && self.below(2) == 0;
            let (entries, active) = (&mut slice.lists[list], &mut slice.active[list]);
            entries.insert(if is_active { self.below(*active + 1) } else { entries.len() }, target(reference));
            *active += usize::from(is_active);
        }
        for list in slice.lists.iter_mut().filter(|_| !plain) {
            match self.below(8) {
                0 => list.push(target(&self.pick(&picture.after))),
                1 => list.push(Target { poc: picture.poc + 50, long_term: self.below(2) == 0, ..Target::default() }),
                _ => {}
            }
        }
        slice
    }

    fn dialect(&mut self) -> Dialect {
        loop {
            let mut it = Dialect::default();
            it.pools = self.pick(&[Pools::PerList, Pools::Shared, Pools::None]);
            it.short_term = self.pick(&[ShortTerm::Chained, ShortTerm::Unchained, ShortTerm::Lsb]);
            it.long_term = self.pick(&[LongTerm::Mixed, LongTerm::Separate, LongTerm::None]);
            it.extra_lsbs = self.pick(&[ExtraLsbs::Shared, ExtraLsbs::PerList, ExtraLsbs::None]);
            it.msb = self.pick(&[Msb::None, Msb::None, Msb::Structure, Msb::Header, Msb::HeaderByPosition]);
            [it.single_flag, it.clamp_active, it.count_minus1, it.self_reference, it.running_cycle] =
                [(); 5].map(|()| self.below(3) == 0);
            if it.validate().is_ok() {
                return it;
            }
        }
    }
}

fn all_dialects() -> impl Iterator<Item = Dialect> {
    Dialect::presets().into_iter().chain([Dialect::h266()])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: RngSeed::Fixed(266), failure_persistence: None, max_shrink_iters: 0, ..Default::default()
    })]

    #[test]
    fn every_variant_and_every_mix_of_them_carries_a_plain_structure(seed: u64) {
        let mut dice = Dice::new(seed);
        let sequence = dice.sequence(true);
        for dialect in all_dialects().chain((0..8).map(|_| dice.dialect())) {
            prop_assert_eq!(dialect.round_trip(&sequence).err(), None, "{:?}", dialect);
        }
    }

    #[test]
    fn any_structure_comes_back_the_same_or_is_refused_with_a_reason(seed: u64) {
        let mut dice = Dice::new(seed);
        let sequence = dice.sequence(false);
        for dialect in all_dialects().chain((0..8).map(|_| dice.dialect())) {
            let fault = dialect.round_trip(&sequence).err();
            let is_general = dialect.name() != "e1" && GENERAL.contains(&dialect.name()) || dialect == Dialect::default();
            let is_reason = matches!(fault, Some((_, Fault::Inexpressible(_) | Fault::Broken(16, _))));
            prop_assert!(fault.is_none() || (is_reason && !is_general), "{:?}: {:?}", dialect, fault);
        }
    }
}

#[test]
fn the_comparison_notices_each_kind_of_difference() {
    let (dialect, sequence) = (Dialect::default(), Dice::new(1).sequence(true));
    type Change = fn(&mut Picture);
    let changes: [(&str, Change); 4] = [
        ("a POC", |picture| picture.poc += 1),
        ("a list", |picture| picture.slices[0].lists[0][0].long_term ^= true),
        ("an active count", |picture| picture.slices[0].active[0] += 1),
        ("the marking", |picture| picture.after[0].long_term ^= true),
    ];
    for (what, change) in changes {
        let mut other = sequence.clone();
        change(&mut other.pictures[20]);
        let bits = dialect.encode(&sequence).unwrap().bits.into_parser();
        assert_eq!(dialect.compare(bits, &other), Err((20, Fault::Differs(what))));
    }
}

#[test]
fn a_sequence_can_be_coded_in_parts() {
    let mut first = Dice::new(2).sequence(true);
    let pictures = first.pictures.split_off(17);
    let second = Sequence { pictures, ..first.continuation() };
    all_dialects().for_each(|dialect| assert_eq!(dialect.round_trip(&second).err(), None, "{}", dialect.name()));
}

#[test]
fn a_structure_that_repeats_goes_into_the_sps() {
    let mut pictures = vec![Picture { irap: true, slices: vec![Slice::default()], ..Picture::default() }];
    for poc in 1..=100 {
        let before = pictures.last().unwrap().leaves();
        let lists = [vec![Target { poc: poc - 1, present: true, ..Target::default() }], Vec::new()];
        let slices = vec![Slice { slice_type: P, lists, active: [1, 0], used: [1, 0] }];
        pictures.push(Picture {
            poc,
            after: before[before.len() - 1..].to_vec(),
            before,
            slices,
            ..Picture::default()
        });
    }
    let sequence = Sequence { poc_bits: 4, pictures, ..Sequence::default() };
    let cost = |name| dialect(name).round_trip(&sequence).unwrap();
    // A flag for each list and one for the override; V7 and V4 save one of those, and H.266 two.
    assert_eq!(["e1", "v7", "v4", "h266"].map(|name| cost(name).slice_bits), [300, 200, 200, 100]);
    // Inline: counts of 1 and 0, a step of 1, and the override flag.
    assert_eq!(cost("v8").slice_bits, 100 * (3 + 1 + 3 + 1));
    assert_eq!((cost("e1").structures, cost("e1").buffers, cost("e1").storage_bits), (2, 2, 3 * 16));
}

#[test]
fn the_lists_and_marking_of_the_decoder_come_back_from_each_variant() {
    let mut long_terms = 0;
    for stream in [hw266_vectors::streams::TOUR.bytes.to_vec(), generated("full-dpb", 1), generated("full-dpb", 2)] {
        let study = observe(&stream, Study::new(Dialect::presets()));
        let table = study.finish();
        assert!(table.passed() && table.exercised, "{table}");
        long_terms += table.facts[3].1.number().unwrap() as u64;
        for row in &table.rows {
            assert!(row.value(HEADER_BITS.key).number().is_some() || row.remark.is_some(), "{table}");
        }
        assert!((2.0..=16.0).contains(&figure(&table, "h266", BUFFERS)), "{table}");
    }
    assert!(long_terms > 0);
}
