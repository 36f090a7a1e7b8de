//! The secondary transform on intra sub-partitions: its gates, its regions and the shapes of its kernels.

mod design;
mod kernel;
#[cfg(test)]
mod tests;
mod unit;

use std::collections::HashMap;

use hw266_model::jobs::residual::{Coding, ResidualJob, TrType};
use hw266_model::observe::{BufferedPicture, CodingUnitInfo, Observer, Tool, TransformBlockInfo};
use hw266_model::{ChromaFormat, Component, LumaRect, Picture, PictureInfo};
use hw266_sim::work::{Block, Transform};
use hw266_sim::{Architecture, Recorder, Residuals, Workload};

pub use self::design::Design;
pub use self::kernel::Shape;
use self::unit::{CodedBlock, Tree, Unit};
use crate::timing::{self, Timing, pass_to_recorder};
use crate::{Column, Comparison, Row, Value, Variant};

const BLOCKS: Column =
    Column::new("intra_blocks", "coded intra blocks", "Transform blocks of intra units with levels.");
const USED: Column = Column::new("lfnst_blocks", "with LFNST", "Those to which the stream applies the LFNST.");
const AS_CODED: Column = Column::new("cycles_as_coded", "cycles as coded", "Cycles with the stream's own choices.");

const UNITS: Column = Column::new("indexed_units", "indices", "Coding units that would have an index.");
const ELIGIBLE: Column = Column::new("eligible_blocks", "eligible", "Blocks that such an index would apply to.");
const ELIGIBLE_ISP: Column = Column::new("eligible_isp_blocks", "ISP", "Those of them that are sub-partitions.");
const KEPT: Column =
    Column::new("kept_percent", "kept %", "The stream's own LFNST blocks that are still eligible.").decimals(1);
const MEAN_RATE: Column = Column::new(
    "mean_multiplications",
    "mul/sample",
    "Multiplications per sample of the pictures, if every eligible block is transformed.",
)
.decimals(3);
const WORST_RATE: Column =
    Column::new("worst_multiplications", "worst", "Multiplications per sample in the worst possible unit.").decimals(1);
const ROM: Column = Column::new("rom_bytes", "ROM bytes", "The kernels, at a byte for each weight.");
const HAS_VALUES: Column = Column::new("has_kernel_values", "values", "Whether H.266's kernels are all that it needs.");
const BUSIEST: Column =
    Column::new("busiest_set_percent", "top set %", "The share of eligible luma blocks in the most used set.")
        .decimals(1);
const RESIDUAL: Column =
    Column::new("residual_cycles", "residual", "Cycles of scaling and inverse transformation on their own.");
const COLUMNS: [Column; 14] = [
    UNITS,
    ELIGIBLE,
    ELIGIBLE_ISP,
    KEPT,
    MEAN_RATE,
    WORST_RATE,
    ROM,
    HAS_VALUES,
    BUSIEST,
    RESIDUAL,
    timing::CYCLES,
    timing::MEAN,
    timing::CHANGE,
    timing::WORST,
];

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    units: u64,
    eligible: u64,
    eligible_isp: u64,
    kept: u64,
    multiplications: u64,
    by_set: [u64; 4],
    residual_cycles: u64,
}

#[derive(Debug)]
struct Lane {
    design: Design,
    timing: Timing,
    residuals: Residuals,
    counts: Counts,
}

/// Watches a stream being decoded, and works out what each design would do to its blocks.
#[derive(Debug)]
pub struct Study {
    lanes: Vec<Lane>,
    as_coded: Timing,
    recorder: Recorder,
    chroma: ChromaFormat,
    /// The coded blocks of the current unit, and the size of its latest transform block of luma and of chroma.
    blocks: Vec<CodedBlock>,
    block_sizes: [(i32, i32); 2],
    /// The intra units of each picture that has not ended, by its index.
    pictures: Vec<(u64, Vec<Unit>)>,
    samples: u64,
    coded_blocks: u64,
    used_blocks: u64,
    used_isp_blocks: u64,
}

impl Study {
    /// A study of `designs` on the reconstruction loop of `architecture`.
    pub fn new(designs: Vec<Design>, architecture: &Architecture) -> Self {
        let timing = Timing::new(architecture);
        let lane = |design| Lane {
            design,
            timing: timing.clone(),
            residuals: Residuals::new(architecture),
            counts: Counts::default(),
        };
        Self {
            lanes: designs.into_iter().map(lane).collect(),
            as_coded: timing,
            recorder: Recorder::default(),
            chroma: ChromaFormat::default(),
            blocks: Vec::new(),
            block_sizes: [(0, 0); 2],
            pictures: Vec::new(),
            samples: 0,
            coded_blocks: 0,
            used_blocks: 0,
            used_isp_blocks: 0,
        }
    }

    /// The figures of what it has seen.
    pub fn finish(self) -> Comparison {
        let mut table = Comparison::new("lfnst", "The secondary transform on intra sub-partitions", &COLUMNS);
        let facts = [self.as_coded.vpdus, self.coded_blocks, self.used_blocks, self.as_coded.cycles];
        [timing::VPDUS, BLOCKS, USED, AS_CODED].into_iter().zip(facts).for_each(|(it, count)| table.fact(it, count));
        if self.coded_blocks == 0 {
            table.not_exercised("The input has no intra block with levels.");
        }
        let standard = self.lanes.iter().find(|lane| lane.design.is_standard()).map(|lane| &lane.timing);
        for Lane { design, timing, counts, .. } in &self.lanes {
            let busiest = counts.by_set.into_iter().max().unwrap_or(0);
            let row = Row::new(design.name(), design.is_standard())
                .with(UNITS, counts.units)
                .with(ELIGIBLE, counts.eligible)
                .with(ELIGIBLE_ISP, counts.eligible_isp)
                .with(KEPT, Value::percent(counts.kept, self.used_blocks))
                .with(MEAN_RATE, Value::ratio(counts.multiplications, self.samples))
                .with(WORST_RATE, design.worst_rate())
                .with(RESIDUAL, counts.residual_cycles)
                .with(ROM, design.rom_bytes())
                .with(HAS_VALUES, design.has_kernel_values())
                .with(BUSIEST, Value::percent(busiest, counts.by_set.iter().sum()));
            table.rows.push(timing.report(row, standard));
        }
        table.notes.push(timing::COUNTED.into());
        if self.used_blocks > 0 {
            let (used, share) = (self.used_blocks, 100.0 * self.used_isp_blocks as f64 / self.used_blocks as f64);
            table.notes.push(format!(
                "kept % is of {used} LFNST blocks. {share:.0}% of them are sub-partitions, and no gate on those can lose more."
            ));
        }
        table.notes.push("Multiplications and cycles are those of transforming every eligible block.".into());
        table.notes.push("Only H.266's kernels have values, so this is a cost and says nothing of quality.".into());
        table
    }

    fn run(&mut self, mut workload: Workload, units: &[Unit]) {
        self.as_coded.run(&workload);
        let format = workload.info.format;
        let planes = format.chroma.components().iter();
        let whole = LumaRect::new(0, 0, format.width, format.height);
        self.samples += planes.map(|&plane| whole.in_plane(plane, format.chroma).samples() as u64).sum::<u64>();

        let mut places = HashMap::new();
        for (vpdu, work) in workload.vpdus.iter().enumerate() {
            let coded = work.blocks.iter().enumerate().filter(|(_, block)| block.residual.is_some());
            places.extend(coded.map(|(index, block)| ((block.component, block.area), (vpdu, index))));
        }
        let blocks = || units.iter().flat_map(|unit| &unit.blocks);
        let places: Vec<_> = blocks().map(|block| places.get(&(block.component, block.area)).copied()).collect();
        self.coded_blocks += places.len() as u64;
        for unit in units {
            let used = unit.blocks.iter().filter(|block| matches!(block.coding, Coding::Lfnst(..))).count() as u64;
            self.used_blocks += used;
            self.used_isp_blocks += if unit.part.is_some() { used } else { 0 };
        }

        for lane in &mut self.lanes {
            let mut places = places.iter();
            for unit in units {
                for (transform, place) in lane.transforms(unit).into_iter().zip(&mut places) {
                    let block = place.map(|(vpdu, index)| &mut workload.vpdus[vpdu].blocks[index]);
                    if let Some((transform, Block { residual: Some(residual), .. })) = transform.zip(block) {
                        residual.transform = transform;
                    }
                }
            }
            lane.timing.run(&workload);
            lane.counts.residual_cycles += lane.residuals.run(&workload);
        }
    }
}

impl Lane {
    /// Counts a unit, and gives the transform of each of its blocks that does not skip it.
    fn transforms(&mut self, unit: &Unit) -> Vec<Option<Transform>> {
        let (design, counts) = (&self.design, &mut self.counts);
        let shape = design.has_index(unit).then(|| design.shape(unit));
        counts.units += u64::from(shape.is_some());
        let transform = |block: &CodedBlock| {
            let Some(shape) = shape.filter(|_| design.applies(unit, block)) else {
                let is_dct2 = |basis| basis == TrType::Dct2;
                return block.primary().map(|bases| Transform::Separable(bases.map(is_dct2)));
            };
            counts.eligible += 1;
            counts.eligible_isp += u64::from(unit.part.is_some());
            counts.kept += u64::from(matches!(block.coding, Coding::Lfnst(..)));
            counts.multiplications += shape.multiplications();
            counts.by_set[design.set_map.set(unit.wide_angle_mode())] += u64::from(unit.tree != Tree::Chroma);
            Some(Transform::Lfnst(shape.inputs, shape.outputs))
        };
        unit.blocks.iter().map(transform).collect()
    }
}

impl Observer for Study {
    pass_to_recorder!();

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        self.chroma = info.format.chroma;
        self.blocks.clear();
        // A damaged picture never ends, and the next one takes its index.
        self.pictures.retain(|&(index, _)| index != info.index);
        self.pictures.push((info.index, Vec::new()));
        self.recorder.picture(info, buffer);
    }

    fn residual(&mut self, job: &ResidualJob<'_>) {
        self.blocks.push(CodedBlock::of(job));
        self.recorder.residual(job);
    }

    fn transform_block(&mut self, block: &TransformBlockInfo) {
        self.block_sizes[usize::from(block.component.is_chroma())] = (block.area.w, block.area.h);
    }

    fn coding_unit(&mut self, info: &CodingUnitInfo) {
        let blocks = std::mem::take(&mut self.blocks);
        let is_intra = info.intra_luma_mode.or(info.intra_chroma_mode).is_some();
        let Some((_, units)) = self.pictures.last_mut().filter(|_| is_intra && !blocks.is_empty()) else { return };
        let first = info.components[0];
        let (area, size) = (info.area.in_plane(first, self.chroma), self.block_sizes[usize::from(first.is_chroma())]);
        let uses = |tool| first == Component::Y && info.tools.contains(tool);
        let is_dual = info.tools.contains(Tool::DualTree) || info.tools.contains(Tool::LocalDualTree);
        units.push(Unit {
            area,
            tree: match first {
                Component::Y if is_dual => Tree::Luma,
                Component::Y => Tree::Single,
                _ => Tree::Chroma,
            },
            part: uses(Tool::Isp).then_some(size),
            is_tiled: !uses(Tool::Isp) && size != (area.w, area.h),
            mip: uses(Tool::Mip),
            luma_mode: info.intra_luma_mode.filter(|_| !uses(Tool::Mip)).unwrap_or(0),
            blocks,
        });
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        self.recorder.decoded_picture(picture);
        while let Some((workload, _)) = self.recorder.pop() {
            if let Some(at) = self.pictures.iter().position(|&(index, _)| index == workload.info.index) {
                let (_, units) = self.pictures.remove(at);
                self.run(workload, &units);
            }
        }
    }
}
