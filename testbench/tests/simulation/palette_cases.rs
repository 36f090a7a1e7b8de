//! Palette units that are written from the samples that they should give, so that each can shrink by itself.

use hw266_model::jobs::palette::{PaletteCommand, PaletteUnit, RunSyntax};
use hw266_model::{ChromaFormat, Component, PictureFormat, Rect, Sample, View};
use hw266_vectors::Job;
use hw266_vectors::blocks::palette::job;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

type Colour = [Sample; 3];

/// Values are cut to their range, so `MAX` stands for the greatest.
#[derive(Clone, Debug)]
pub struct Unit {
    log2_size: (u32, u32),
    chroma_tree: bool,
    transposed: bool,
    has_escapes: bool,
    reuse_flags: u64,
    new_entries: Vec<Colour>,
    qp: i32,
    /// An index or else a copy of the line before, and for how many positions. They repeat to fill the unit.
    strokes: Vec<(Option<u8>, usize)>,
    /// These repeat too.
    escapes: Vec<[u32; 3]>,
}

#[derive(Clone, Debug)]
pub struct Slice {
    chroma: ChromaFormat,
    bit_depth: u32,
    dual_tree: bool,
    units: Vec<Unit>,
}

pub fn slices(max_bit_depth: u32) -> impl Strategy<Value = Slice> {
    let sample = || prop_oneof![Just(0), Just(Sample::MAX), any::<Sample>()];
    let escape = || prop_oneof![0..16_u32, Just(u32::MAX), any::<u32>()];
    let log2_side = || select(&[2, 3, 3, 4, 4, 5, 6][..]);
    let reuse_flags = prop_oneof![Just(0), (0..63).prop_map(|bit| 1_u64 << bit), any::<u64>(), Just(u64::MAX)];
    let palette = (reuse_flags, vec([sample(), sample(), sample()], 0..=31));
    let strokes = vec((prop::option::weighted(0.7, 0..32_u8), prop_oneof![4 => 1..4_usize, 1 => 1..200_usize]), 1..30);
    let qp = prop_oneof![Just(4), 4..112, Just(i32::MAX)];
    let parts = ((log2_side(), log2_side()), any::<[bool; 3]>(), palette, qp, strokes);
    let unit = (parts, vec([escape(), escape(), escape()], 1..8)).prop_map(|(parts, escapes)| {
        let (log2_size, [chroma_tree, transposed, has_escapes], (reuse_flags, new_entries), qp, strokes) = parts;
        Unit { log2_size, chroma_tree, transposed, has_escapes, reuse_flags, new_entries, qp, strokes, escapes }
    });
    (vec(unit, 1..24), select(&ChromaFormat::ALL[..]), 8..=max_bit_depth, any::<bool>())
        .prop_map(|(units, chroma, bit_depth, dual_tree)| Slice { chroma, bit_depth, dual_tree, units })
}

impl Slice {
    pub fn jobs(&self) -> Vec<Job> {
        let mut predictors = [Vec::new(), Vec::new()];
        let units = self.units.iter().map(|unit| self.job(unit, &mut predictors));
        [job(&PaletteCommand::Reset)].into_iter().chain(units).collect()
    }

    fn job(&self, wish: &Unit, predictors: &mut [Vec<Colour>; 2]) -> Job {
        let mut format = PictureFormat::default();
        (format.chroma, format.bit_depth) = (self.chroma, self.bit_depth);
        let all = self.chroma.components();
        let dual_tree = self.dual_tree && all.len() > 1;
        let is_chroma = dual_tree && wish.chroma_tree;
        let components = if !dual_tree {
            all
        } else if is_chroma {
            &all[1..]
        } else {
            &all[..1]
        };
        let (log2_width, log2_height) = wish.log2_size;
        let log2_most = if is_chroma { 5 } else { 6 };
        let (width, height) = (1 << log2_width.min(log2_most), 1 << log2_height.min(log2_most));
        let area = Rect::new(0, 0, width, height.max(32 / width));

        let (most, capacity) = if dual_tree { (15, 31) } else { (31, 63) };
        let predictor = &mut predictors[usize::from(is_chroma)];
        let reused: Vec<_> = (0..predictor.len()).filter(|i| wish.reuse_flags >> i & 1 == 1).take(most).collect();
        let white = ((1_u32 << self.bit_depth) - 1) as Sample;
        let new_entries = wish.new_entries.iter().take(most - reused.len());
        let new_entries: Vec<_> = new_entries.map(|colour| colour.map(|value| value & white)).collect();
        let palette: Vec<_> = reused.iter().map(|&i| predictor[i]).chain(new_entries.iter().copied()).collect();
        let kept = (0..predictor.len()).filter(|i| !reused.contains(i)).map(|i| predictor[i]);
        *predictor = palette.iter().copied().chain(kept).take(capacity).collect();

        let qps = [wish.qp.min(63 + 6 * (self.bit_depth as i32 - 8)); 3];
        let mut unit = PaletteUnit::new(format, components, area, &qps[..components.len()]);
        (unit.dual_tree, unit.new_entries) = (dual_tree, &new_entries);
        unit.reuse_flags = reused.iter().map(|i| 1 << i).sum();
        unit.has_escapes = wish.has_escapes || palette.is_empty();
        let index_count = palette.len() as u8 + u8::from(unit.has_escapes);
        unit.transposed = wish.transposed && index_count > 1;
        let line = if unit.transposed { area.h } else { area.w } as usize;
        let (indices, runs) = paint(&wish.strokes, area.samples(), line, index_count);
        unit.runs = if index_count > 1 { &runs } else { &[] };

        let subsampling = |component| if is_chroma { (0, 0) } else { self.chroma.log2_subsampling(component) };
        let size =
            |component| (area.w as usize >> subsampling(component).0, area.h as usize >> subsampling(component).1);
        let mut planes = Component::ALL.map(|component| vec![0; size(component).0 * size(component).1]);
        let mut escapes = Vec::new();
        for ((x, y), index) in unit.scan().zip(indices) {
            let (colour, mut coded) = (palette.get(usize::from(index)), [0; 3]);
            for &component in components {
                let (c, (sx, sy)) = (component.index(), subsampling(component));
                if x % (1 << sx) == 0 && y % (1 << sy) == 0 {
                    coded[c] = wish.escapes[escapes.len() % wish.escapes.len()][c] % (2 << self.bit_depth);
                    planes[c][(y >> sy) * size(component).0 + (x >> sx)] =
                        colour.map_or_else(|| scaled(coded[c], qps[c]).min(white.into()) as Sample, |colour| colour[c]);
                }
            }
            escapes.extend(colour.is_none().then_some(coded));
        }
        let views: Vec<_> =
            components.iter().map(|&it| View::packed(&planes[it.index()], size(it).0, size(it).1)).collect();
        (unit.escapes, unit.samples) = (&escapes, &views);
        job(&PaletteCommand::Unit(&unit))
    }
}

fn scaled(escape: u32, qp: i32) -> u64 {
    let level_scale: u64 = [40, 45, 51, 57, 64, 72][qp as usize % 6];
    (((u64::from(escape) * level_scale) << (qp / 6)) + 32) >> 6
}

/// The index of each position of the scan, and the runs that an encoder would code for them.
fn paint(strokes: &[(Option<u8>, usize)], positions: usize, line: usize, index_count: u8) -> (Vec<u8>, Vec<RunSyntax>) {
    let wishes = strokes.iter().cycle().flat_map(|&(index, length)| std::iter::repeat_n(index, length));
    let (mut indices, mut runs, mut copies_above) = (Vec::<u8>::new(), Vec::new(), false);
    for (position, wish) in wishes.take(positions).enumerate() {
        let above = (position >= line).then(|| indices[position - 2 * (position % line) - 1]);
        let index = wish.map(|index| index % index_count).or(above).unwrap_or(0);
        let continued = if copies_above { above } else { indices.last().copied() };
        let mut run = RunSyntax::default();
        run.run_copy = continued == Some(index);
        if !run.run_copy {
            copies_above = wish.is_none() && above.is_some();
            run.copy_above = copies_above;
            // A new run cannot have the index that would have continued the last one.
            run.idx_idc = if copies_above { 0 } else { index - u8::from(continued.is_some_and(|it| index > it)) };
        }
        indices.push(index);
        runs.push(run);
    }
    (indices, runs)
}
