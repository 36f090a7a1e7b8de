use hw266_model::observe::{Interest, SyntaxElement};

use super::design::SetMap;
use super::kernel::diagonal_scan;
use super::*;
use crate::testing::{figure, generated, observe, own, preset, unchanged_cycles};

const HORIZONTAL: Option<bool> = Some(false);
const VERTICAL: Option<bool> = Some(true);

fn unit(w: i32, h: i32, split: Option<bool>) -> Unit {
    Unit::shaped(w, h, split).unwrap()
}

/// The unit with one more level in one of its blocks.
fn with_level(mut unit: Unit, block: usize, at: (usize, usize)) -> Unit {
    let CodedBlock { component, area, coding, .. } = unit.blocks[block];
    unit.blocks[block] = CodedBlock::new(component, area, coding, [(0, 0), at].into_iter());
    unit
}

#[test]
fn the_size_of_a_part_gates_the_index() {
    let rows = [
        (unit(4, 8, HORIZONTAL), (4, 4), [true, false, true], Some((8, 16, 256))),
        (unit(4, 8, VERTICAL), (2, 8), [false; 3], None),
        (unit(8, 8, HORIZONTAL), (8, 2), [false; 3], None),
        (unit(16, 8, HORIZONTAL), (16, 2), [false; 3], None),
        (unit(16, 8, VERTICAL), (4, 8), [true, false, true], Some((16, 16, 1024))),
        (unit(16, 16, HORIZONTAL), (16, 4), [true, false, true], Some((16, 16, 1024))),
        (unit(8, 32, HORIZONTAL), (8, 8), [true, true, false], Some((8, 48, 1536))),
        (unit(32, 32, VERTICAL), (8, 32), [true, true, false], Some((16, 48, 3072))),
    ];
    for (unit, part, coded, work) in rows {
        assert_eq!(unit.part, Some(part));
        assert_eq!(["h266", "threshold-8", "four-thin"].map(|name| preset::<Design>(name).has_index(&unit)), coded);
        assert_eq!(["isp-never", "isp-always"].map(|name| preset::<Design>(name).has_index(&unit)), [false, true]);
        let (h266, shape) = (Design::default(), Design::default().shape(&unit));
        assert_eq!(coded[0].then_some((shape.inputs, shape.outputs, h266.multiplications(&unit))), work, "{part:?}");
    }
}

#[test]
fn the_levels_gate_the_index() {
    let h266 = |unit| Design::default().has_index(&unit);
    assert!(h266(unit(16, 16, HORIZONTAL)) && !h266(unit(16, 16, None)));
    assert_eq!(diagonal_scan().nth(8), Some((2, 1)));
    assert!(
        !h266(with_level(unit(4, 8, HORIZONTAL), 0, (2, 1))) && h266(with_level(unit(16, 16, HORIZONTAL), 0, (2, 1)))
    );

    let has_index = |settings, unit: &Unit| own::<Design>(settings).has_index(unit);
    let past_the_group = with_level(unit(16, 16, HORIZONTAL), 2, (4, 0));
    let settings = ["", "parts = 2", "parts = 3", "part_levels = 3", "thin_outputs = 32", "base = 'isp-32x32'"];
    assert_eq!(settings.map(|it| has_index(it, &past_the_group)), [false, true, false, true, false, true]);
    assert!(!has_index("coefficient_gate = 'past-dc'", &unit(16, 16, HORIZONTAL)));
    assert!(has_index("coefficient_gate = 'none'", &unit(16, 16, None)));
    let two_levels = with_level(unit(16, 16, None), 0, (1, 0));
    assert!(has_index("base = 'count-gate'", &two_levels));
    assert!(!has_index("base = 'count-gate'", &Unit { tree: Tree::Single, ..two_levels.clone() }));
    let thin = [(7, 1), (8, 0)].map(|at| has_index("threshold = 2", &with_level(unit(16, 8, HORIZONTAL), 0, at)));
    assert_eq!(thin, [true, false]);

    let mut dst = two_levels.blocks[0];
    dst.coding = Coding::Separable(TrType::Dst7, TrType::Dst7);
    let links = ["any", "dct2", "dct2-for-isp", "equal", "unequal"];
    let applies = links.map(|link| own::<Design>(&format!("primary = '{link}'")).applies(&two_levels, &dst));
    assert_eq!(applies, [true, false, true, true, false]);
}

#[test]
fn modes_map_to_sets_after_the_wide_angles_of_the_whole_unit() {
    let sets = [-5, 1, 18, 34, 49, 50, 66, 81].map(|mode| [SetMap::A, SetMap::B, SetMap::C].map(|map| map.set(mode)));
    assert_eq!(sets, [[1, 1, 1], [0, 0, 0], [2, 1, 1], [3, 1, 1], [2, 1, 1], [2, 2, 1], [1, 2, 1], [0, 2, 1]]);
    let mapped = |luma_mode, unit| Unit { luma_mode, ..unit }.wide_angle_mode();
    assert_eq!([mapped(2, unit(16, 16, HORIZONTAL)), mapped(2, unit(16, 4, None))], [2, 67]);
    assert_eq!([mapped(7, unit(32, 16, None)), mapped(66, unit(16, 32, None))], [72, -1]);
}

#[test]
fn costs_are_those_of_the_worked_examples() {
    let costs = |name| (preset::<Design>(name).worst_rate(), preset::<Design>(name).rom_bytes());
    assert_eq!(costs("h266"), (8.0, 8192));
    assert_eq!(costs("isp-32x16"), (16.0, 8192 + 4096));
    assert_eq!(costs("isp-32x32").0, 32.0);
    assert_eq!([costs("map-b").1, costs("map-c").1, costs("64x64").1], [6144, 4096, 8 * (256 + 4096)]);
    let names = ["h266", "first-part", "16-inputs", "32x16", "threshold-2", "map-b"];
    assert_eq!(names.map(|name| preset::<Design>(name).has_kernel_values()), [true, true, true, false, false, false]);
    Design::presets().iter().for_each(|design| assert_eq!(design.validate(), Ok(())));
}

#[test]
fn the_datapath_gives_the_worked_values_with_a_synthetic_kernel() {
    let weight = |output: usize, input: usize| (((37 * output + 11 * input + 5) % 255) as i32 - 127) as i8;
    let mut corner = [[0; 8]; 8];
    (corner[0][0], corner[1][0], corner[0][1]) = (100, -50, 25);
    let inverse = |outputs, tall, transposed, corner: &_| {
        Shape::new(outputs, 16, tall).unwrap().inverse(weight, transposed, corner)
    };
    let transpose = |grid: [[i16; 8]; 8]| std::array::from_fn(|y| std::array::from_fn(|x| grid[x][y]));

    let small = inverse(16, false, false, &corner);
    let rows = [[-71, -50, -28, -6], [15, 37, 59, -69], [-47, -26, -4, 18], [39, 61, -67, -45]];
    assert_eq!(small.map(|row| row[..4].to_vec())[..4], rows);
    assert_eq!(inverse(16, false, true, &corner)[0], [-71, 15, -47, 39, 0, 0, 0, 0]);
    let large = [
        [-71, -50, -28, -6, 15, 37, 59, -69],
        [-47, -26, -4, 18, 39, 61, -67, -45],
        [-23, -2, 20, 42, 13, -64, -43, -21],
        [1, 22, 44, 16, -62, -40, -19, 3],
        [25, 46, 18, -60, 0, 0, 0, 0],
        [-38, -16, 5, 27, 0, 0, 0, 0],
        [49, 120, -57, -36, 0, 0, 0, 0],
        [-14, 8, 29, 51, 0, 0, 0, 0],
    ];
    assert_eq!(inverse(48, false, false, &corner), large);
    assert_eq!(inverse(48, false, true, &corner), transpose(large));
    let wide = inverse(32, false, false, &corner);
    assert_eq!((&wide[..4], &wide[4..]), (&large[..4], &[[0; 8]; 4][..]));
    assert_eq!(inverse(32, true, true, &corner), transpose(wide));

    (corner[0][0], corner[1][0], corner[0][1]) = (32767, 32767, 0);
    assert_eq!(inverse(48, false, false, &corner)[0], [-32768, -32768, -21759, -2816, 16128, 32767, 32767, -32768]);
}

/// Counts the indices that the decoder parses.
#[derive(Default)]
struct Indices(u64);

impl Observer for Indices {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::SliceData
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        self.0 += u64::from(element.name == "lfnst_idx");
    }
}

#[test]
fn the_standard_gate_finds_the_indices_that_the_decoder_parses() {
    let names = ["isp-never", "threshold-8", "h266", "isp-always", "64x64"];
    let tables = (1..=8).map(|seed| {
        let stream = generated("lfnst-isp", seed);
        let table = observe(&stream, Study::new(names.map(preset).into(), &Architecture::default())).finish();
        assert_eq!(figure(&table, "h266", UNITS) as u64, observe(&stream, Indices::default()).0, "seed {seed}");
        assert_eq!(figure(&table, "h266", KEPT), 100.0);
        assert_eq!(table.facts[3], (AS_CODED, unchanged_cycles(&stream).into()));
        table
    });
    let tables: Vec<_> = tables.collect();
    let total = |name, column| tables.iter().map(|table| figure(table, name, column)).sum::<f64>();
    assert!(names[..4].iter().map(|name| total(name, ELIGIBLE_ISP)).is_sorted_by(|a, b| a < b));
    assert!(total("h266", RESIDUAL) < total("64x64", RESIDUAL));
}
