//! The designs that H.266 did not adopt, against worked examples and against the whole picture.

use std::cell::Cell;
use std::collections::HashMap;

use hw266_model::ibc::Geometry::{ConstantArea, Ctus, DoubleWidth, Fixed, Vpdus};
use hw266_model::ibc::Invalidation::{self, CurrentFixed, CurrentMax, CurrentMin, HalfAhead, Keep2Plus1, Keep2Plus2};
use hw266_model::ibc::{
    Fill, FullDepth, Geometry, IbcCommand, IbcConfig, IbcDesign, Outside, Region, Rounding, Storage, Validity,
};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Sample};
use proptest::prelude::*;

use crate::ibc_traffic::{Step, WORKED_EXAMPLES, decoded_up_to, for_random_scenes, picture, play_design, tiles};
use crate::positions;

fn design(geometry: Geometry, invalidation: Invalidation, validity: Validity) -> IbcDesign {
    let mut design = IbcDesign::default();
    (design.geometry, design.invalidation, design.validity) = (geometry, invalidation, validity);
    design
}

fn changed(mut design: IbcDesign, change: impl FnOnce(&mut IbcDesign)) -> IbcDesign {
    change(&mut design);
    design
}

fn luma(ctb_size: i32) -> IbcConfig {
    IbcConfig::new(ctb_size, ChromaFormat::Monochrome, 10).unwrap()
}

fn unit(x: i32, y: i32, side: i32, vector: Option<(i32, i32)>) -> Step {
    Step::Unit(LumaRect::new(x, y, side, side), &[Component::Y], vector.map(|(x, y)| BlockVector::new(x, y)))
}

fn last_prediction(config: IbcConfig, design: IbcDesign, steps: &[Step]) -> Option<Vec<Sample>> {
    let mut last = None;
    play_design(config, design, steps, |command| {
        if let IbcCommand::Read(.., prediction) = command {
            last = prediction.ok().map(|view| view.rows().flatten().copied().collect());
        }
    });
    last
}

/// What a 16x16 unit at the start of the second CTU of 128 gets.
fn copy(design: IbcDesign, vector: (i32, i32)) -> Option<Vec<Sample>> {
    last_prediction(luma(128), design, &[decoded_up_to(luma(128), 128), vec![unit(128, 0, 16, Some(vector))]].concat())
}

fn at(x: i32, y: i32) -> Sample {
    picture(luma(128), Component::Y, x, y)
}

#[test]
fn worked_vectors_find_their_source_under_each_invalidation() {
    let (no, all) = (None, |x, y| [Some((x, y)); 3]);
    // In the order of `WORKED_EXAMPLES`, for current-max, current-min and none.
    let sources = [
        all(64, 0),
        [no, Some((63, 0)), Some((63, 0))],
        [no, no, Some((0, 0))],
        all(0, 64),
        all(0, 64),
        [no, no, Some((120, 0))],
        [no; 3],
        all(64, 112),
        all(120, 0),
        all(64, 0),
        [no, Some((63, 0)), Some((63, 0))],
        all(32, 0),
        [no, Some((31, 0)), Some((31, 0))],
    ];
    for (example, sources) in WORKED_EXAMPLES.iter().zip(sources) {
        for (rule, source) in [CurrentMax, CurrentMin, Invalidation::None].into_iter().zip(sources) {
            let config = luma(example.ctb_size);
            let found = last_prediction(config, design(ConstantArea, rule, Validity::Full), &example.steps(config));
            assert_eq!(found.map(|block| block[0]), source.map(|(x, y)| at(x, y)), "{rule:?} {}", example.vector);
        }
    }
}

/// For each VPDU of the CTU `E F / G H`, those of it and of `A B / C D` to its left that it can copy from.
fn referenceable(design: IbcDesign, order: &str) -> String {
    let place = |name: char| {
        let index = name as i32 - 'A' as i32;
        // Far enough along the row for every geometry to have wrapped.
        (384 + index / 4 * 128 + index % 2 * 64, index / 2 % 2 * 64)
    };
    let vpdu = |name, ctus: i32| unit(place(name).0 - 128 * ctus, place(name).1, 64, None);
    let earlier = (1..=4).rev().flat_map(|ctus| order.chars().map(move |name| vpdu(name, ctus)));
    let sources = |current: char| -> String {
        let before = order.chars().take_while(|&name| name != current).map(|name| vpdu(name, 0));
        let steps: Vec<_> = [Step::Row].into_iter().chain(earlier.clone()).chain(before).collect();
        let serves = |&source: &char| {
            let ((x, y), (from_x, from_y)) = (place(current), place(source));
            let steps = [&steps[..], &[unit(x, y, 16, Some((from_x - x, from_y - y)))]].concat();
            last_prediction(luma(128), design, &steps)
                .is_some_and(|block| block[..2] == [0, 1].map(|dx| at(from_x + dx, from_y)))
        };
        ('A'..='H').filter(serves).collect()
    };
    ['E', 'F', 'G', 'H'].map(sources).join(" ")
}

#[test]
fn each_rule_keeps_the_vpdus_that_it_should() {
    let (z_order, column_first) = ("EFGH", "EGFH");
    let current_max = [
        IbcDesign::default(),
        design(ConstantArea, CurrentMax, Validity::Full),
        design(ConstantArea, CurrentFixed, Validity::Corners),
        design(ConstantArea, Invalidation::None, Validity::Baseline),
    ];
    for design in current_max {
        assert_eq!(referenceable(design, z_order), "BCD CDE DEF EFG", "{design:?}");
        assert_eq!(referenceable(design, column_first), "BCD DEG BDE EFG", "{design:?}");
    }
    for geometry in [Vpdus(3, 2), Vpdus(4, 2)] {
        for validity in [Validity::Full, Validity::CornersLeft, Validity::Probe, Validity::ProbeLastRow] {
            assert_eq!(
                referenceable(design(geometry, Keep2Plus1, validity), z_order),
                "ABD BDE DEF EFG",
                "{validity:?}"
            );
        }
        assert_eq!(referenceable(design(geometry, Keep2Plus1, Validity::Full), column_first), "ABD BEG BDE EFG");
        assert_eq!(referenceable(design(geometry, Keep2Plus2, Validity::Full), z_order), "ABCD BCDE CDEF DEFG");
    }
}

#[test]
fn the_checks_differ_where_they_should() {
    use Validity::*;
    let legal = |validity| {
        // Its own place; beside that; ending in it; elsewhere in its VPDU; not yet decoded; across the row's edge.
        let vectors = [(-128, 0), (-112, 0), (-120, 8), (-96, 32), (0, 64), (-64, 120)];
        vectors.map(|vector| u8::from(copy(design(ConstantArea, Invalidation::None, validity), vector).is_some()))
    };
    assert_eq!(legal(Full), [1, 1, 1, 1, 1, 0]);
    assert_eq!(legal(Always), [1; 6]);
    assert_eq!(legal(FirstCtu), [1; 6]);
    assert_eq!(legal(Geometric), [1, 1, 1, 1, 0, 0]);
    assert_eq!(legal(ProbeEach), [1, 1, 1, 1, 0, 0]);
    assert_eq!(legal(Exclusion), [0, 1, 0, 1, 0, 0]);
    assert_eq!(legal(ExclusionCorner), [0, 1, 0, 1, 0, 0]);
    assert_eq!(legal(ExclusionVpdu), [0; 6]);

    let legal_after = |validity, steps: &[Step]| {
        let steps = [&decoded_up_to(luma(128), 128), steps].concat();
        last_prediction(luma(128), design(ConstantArea, Invalidation::None, validity), &steps).is_some()
    };
    // The reference begins before the block's own place, in samples that the unit to its left has overwritten.
    let second = [unit(128, 0, 16, None), unit(144, 0, 16, Some((-136, 0)))];
    assert_eq!([ExclusionCorner, Exclusion, ProbeEach].map(|it| legal_after(it, &second)), [true, false, false]);
    assert!(!legal_after(FirstCtu, &[Step::Row, unit(0, 128, 16, Some((-16, 0)))]));

    // Under keep 2+1 the reference has its bottom-left corner, and no other, in the VPDU that was given up.
    let across_four = |validity| copy(design(Vpdus(3, 2), Keep2Plus1, validity), (-72, 56)).is_some();
    assert_eq!([Full, Corners, CornersLeft].map(across_four), [false, true, false]);
    assert_eq!([Probe, ProbeLastRow].map(across_four), [true, false]);
}

#[test]
fn each_axis_wraps_clamps_or_gives_a_constant() {
    let outside = |across, down| {
        let design =
            changed(design(ConstantArea, Invalidation::None, Validity::Always), |it| it.outside = [across, down]);
        copy(design, (-3, -2)).map(|block| [block[0], block[3], block[2 * 16], block[3 * 16 + 4]])
    };
    assert_eq!(outside(Outside::Wrap, Outside::Wrap), Some([at(125, 126), at(0, 126), at(125, 0), at(1, 1)]));
    assert_eq!(outside(Outside::Clamp, Outside::Wrap), Some([at(0, 126), at(0, 126), at(0, 0), at(1, 1)]));
    assert_eq!(outside(Outside::Wrap, Outside::Clamp), Some([at(125, 0), at(0, 0), at(125, 0), at(1, 1)]));
    assert_eq!(outside(Outside::Constant, Outside::Clamp), Some([512, at(0, 0), 512, at(1, 1)]));
    assert_eq!(outside(Outside::Wrap, Outside::Forbid), None);

    let substituted = copy(design(ConstantArea, CurrentMax, Validity::Substitute), (-65, 0)).unwrap();
    assert_eq!(substituted[..2], [512, at(64, 0)]);
}

#[test]
fn a_reset_fills_the_memory_at_its_region() {
    let in_next_row = |reset, fill| {
        let design =
            changed(design(ConstantArea, Invalidation::None, Validity::Full), |it| (it.reset, it.fill) = (reset, fill));
        let steps = [decoded_up_to(luma(128), 128), vec![Step::Row, unit(0, 128, 16, Some((40, 8)))]].concat();
        last_prediction(luma(128), design, &steps).map(|block| block[0])
    };
    assert_eq!(in_next_row(Region::CtuRow, Fill::Unavailable), None);
    assert_eq!(in_next_row(Region::CtuRow, Fill::MidGrey), Some(512));
    assert_eq!(in_next_row(Region::CtuRow, Fill::Value(0)), Some(0));
    assert_eq!(in_next_row(Region::CtuRow, Fill::Value(5000)), Some(1023));
    assert_eq!(in_next_row(Region::CtuRow, Fill::Earlier), Some(at(40, 8)));
    assert_eq!(in_next_row(Region::Tile, Fill::MidGrey), Some(at(40, 8)));

    let reset_at = |region| changed(IbcDesign::default(), |it| it.reset = region);
    assert_eq!(copy(reset_at(Region::Ctu), (-64, 0)), None);
    let from_the_upper_half = [(Region::CtuRow, true), (Region::VpduRow, false)];
    for (region, is_legal) in from_the_upper_half {
        assert_eq!(copy(reset_at(region), (-64, 0)).is_some(), is_legal);
        assert!(copy(reset_at(region), (-64, 64)).is_some());
    }
}

#[test]
fn samples_lose_their_low_bits_as_the_worked_examples_say() {
    let stored = |bits, sample| {
        [Rounding::HalfUp, Rounding::HalfDown, Rounding::Truncate].map(|rounding| {
            let mut storage = Storage::in_bits(bits);
            (storage.rounding, storage.unclipped) = (rounding, true);
            storage.store(Component::Y, 10, sample)
        })
    };
    assert_eq!([510, 1022, 1023].map(|sample| stored(8, sample)), [[128, 127, 127], [256, 255, 255], [256, 256, 255]]);
    assert_eq!(stored(7, 4), [1, 0, 0]);
    let round_trip = |storage: Storage, sample| storage.load(Component::Y, 10, storage.store(Component::Y, 10, sample));
    assert_eq!([8, 7, 10, 12].map(|bits| round_trip(Storage::in_bits(bits), 1023)), [1020, 1016, 1023, 1023]);
    let mut centred = Storage::in_bits(7);
    (centred.rounding, centred.load_offset) = (Rounding::Truncate, true);
    assert_eq!([16, 23, 24].map(|sample| round_trip(centred, sample)), [20, 20, 28]);
}

#[test]
fn the_current_vpdu_or_ctu_can_keep_its_full_depth() {
    let is_exact = |full_depth, from: (i32, i32)| {
        let mut design = IbcDesign::default();
        (design.storage.luma_bits, design.storage.full_depth) = (Some(4), full_depth);
        let own = [unit(128, 0, 64, None), unit(192, 0, 16, None), unit(208, 0, 16, Some((from.0 - 208, from.1)))];
        let block = last_prediction(luma(128), design, &[&decoded_up_to(luma(128), 128), &own[..]].concat()).unwrap();
        let exact: Vec<_> = (0..16).map(|dx| at(from.0 + dx, from.1)).collect();
        let reduced: Vec<_> = exact.iter().map(|sample| ((sample + 32) & !63).min(960)).collect();
        assert!(block[..16] == exact || block[..16] == reduced);
        block[..16] == exact
    };
    let sources = [(192, 0), (128, 0), (64, 64)];
    assert_eq!(sources.map(|from| is_exact(FullDepth::Nowhere, from)), [false; 3]);
    assert_eq!(sources.map(|from| is_exact(FullDepth::Vpdu, from)), [true, false, false]);
    assert_eq!(sources.map(|from| is_exact(FullDepth::Ctu, from)), [true, true, false]);
}

#[test]
fn senseless_designs_are_refused() {
    let senseless = [
        design(Fixed(60, 128), CurrentMax, Validity::Full),
        design(Ctus(0, 1), CurrentMax, Validity::Full),
        design(Vpdus(3, 2), HalfAhead, Validity::Full),
        design(ConstantArea, Keep2Plus1, Validity::Full),
        changed(IbcDesign::default(), |it| it.storage = Storage::in_bits(0)),
    ];
    senseless.iter().for_each(|design| assert!(design.validate().is_err(), "{design:?}"));
}

/// For each read: the samples that the picture has at the reference, unless that is aliased. It is if a sample of it
/// is not decoded in this CTU row, if a later sample has the same place, or if the address has left the memory
/// along an axis that does not wrap.
fn unaliased(config: IbcConfig, design: IbcDesign, steps: &[Step]) -> Vec<Option<Vec<Sample>>> {
    let ((width, height), space) = (design.sample_extent(config.ctb_size), design.extent(config.ctb_size));
    let mut decoded_at = HashMap::new();
    let mut expected = Vec::new();
    for step in steps {
        let &Step::Unit(unit, components @ [Component::Y, ..], vector) = step else {
            if matches!(step, Step::Row) {
                decoded_at.clear();
            }
            continue;
        };
        if let Some(vector) = vector {
            let from = unit.moved(vector.x, vector.y);
            let is_latest = |(x, y): (i32, i32)| {
                let mut same_place =
                    (-2..=1600 / width).flat_map(|i| (-1..=1).map(move |j| (x + i * width, y + j * height)));
                decoded_at.get(&(x, y)).is_some_and(|time| same_place.all(|place| decoded_at.get(&place) <= Some(time)))
            };
            let stays = |axis: usize, own: i32, first: i32, last: i32, size: i32| {
                design.outside[axis] == Outside::Wrap || [first, last].map(|it| it.div_euclid(size)) == [own / size; 2]
            };
            let mut cells = (from.y >> 2..=(from.bottom() - 1) >> 2)
                .flat_map(|y| (from.x >> 2..=(from.right() - 1) >> 2).map(move |x| (4 * x, 4 * y)));
            let is_unaliased = cells.all(is_latest)
                && stays(0, unit.x, from.x, from.right() - 1, space.0)
                && stays(1, unit.y, from.y, from.bottom() - 1, space.1);
            expected.extend(components.iter().map(|&component| {
                let samples = positions(from.in_plane(component, config.chroma));
                is_unaliased.then(|| samples.map(|(x, y)| picture(config, component, x, y)).collect())
            }));
        }
        for cell in tiles(unit, 64).flat_map(|vpdu| tiles(vpdu, 4)) {
            decoded_at.insert((cell.x, cell.y), decoded_at.len());
        }
    }
    expected
}

/// Every geometry with every invalidation that it allows, while the other choices take turns.
fn all_designs() -> impl Iterator<Item = IbcDesign> {
    use Validity::*;
    let geometries =
        [DoubleWidth, ConstantArea, Fixed(64, 64), Fixed(96, 128), Fixed(128, 96), Ctus(2, 1), Ctus(3, 2), Vpdus(3, 2)];
    let rules = [HalfAhead, Invalidation::None, CurrentFixed, CurrentMin, CurrentMax, Keep2Plus1, Keep2Plus2];
    let checks = [
        Full,
        Corners,
        CornersLeft,
        Always,
        FirstCtu,
        Geometric,
        Baseline,
        Probe,
        ProbeLastRow,
        ProbeEach,
        Exclusion,
        ExclusionCorner,
        ExclusionVpdu,
    ];
    let edges = [Outside::Wrap, Outside::Clamp, Outside::Wrap, Outside::Forbid, Outside::Constant];
    let fills = [Fill::Unavailable, Fill::MidGrey, Fill::Earlier];
    let shapes = geometries.into_iter().flat_map(move |geometry| rules.map(|rule| design(geometry, rule, Full)));
    shapes.filter(|design| design.validate().is_ok()).enumerate().map(move |(turn, mut design)| {
        (design.validity, design.fill) = (checks[turn % checks.len()], fills[turn % 3]);
        design.outside = [edges[turn % 5], edges[turn / 5 % 5]];
        design.reset = [Region::CtuRow, Region::Picture][turn % 2];
        design
    })
}

/// Counts the reads that are legal, and those of them that are not aliased, which must match the picture.
fn compare_with_the_picture(design: IbcDesign) -> (usize, usize) {
    let (legal, compared) = (Cell::new(0), Cell::new(0));
    for (ctb_size, chroma) in [(32, ChromaFormat::Yuv444), (64, ChromaFormat::Yuv422), (128, ChromaFormat::Yuv420)] {
        let config = IbcConfig::new(ctb_size, chroma, 16).unwrap();
        for_random_scenes(config, 2, |steps, _| {
            let mut found = Vec::new();
            play_design(config, design, steps, |command| {
                if let IbcCommand::Read(.., prediction) = command {
                    found.push(prediction.ok().map(|view| view.rows().flatten().copied().collect::<Vec<_>>()));
                }
            });
            let expected = unaliased(config, design, steps);
            prop_assert_eq!(found.len(), expected.len());
            legal.update(|count| count + found.iter().flatten().count());
            for pair in found.iter().zip(&expected) {
                if let (Some(found), Some(expected)) = pair {
                    prop_assert_eq!(found, expected, "{:?}", design);
                    compared.update(|count| count + 1);
                }
            }
            Ok(())
        });
    }
    (legal.get(), compared.get())
}

#[test]
fn every_design_agrees_with_the_whole_picture_where_a_legal_vector_is_not_aliased() {
    assert!(all_designs().count() >= 39);
    for design in all_designs() {
        let (_, compared) = compare_with_the_picture(design);
        assert!(compared >= 100, "{design:?}: only {compared} reads");
    }
}

#[test]
fn the_baseline_check_and_a_probe_for_each_block_let_no_alias_through() {
    for validity in [Validity::Baseline, Validity::ProbeEach] {
        let (legal, unaliased) = compare_with_the_picture(design(ConstantArea, Invalidation::None, validity));
        assert_eq!(legal, unaliased, "{validity:?}");
    }
    let (legal, unaliased) = compare_with_the_picture(design(ConstantArea, Invalidation::None, Validity::Geometric));
    assert!(legal > unaliased);
}
