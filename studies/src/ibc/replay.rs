//! Playing a stream's real vectors to each memory.
//!
//! Flat content would make a copy from the wrong place look right. So the memories are given the position of each
//! sample in place of its value: its column as luma, and its row as Cb.

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcMemory, Region};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Rect, Sample, View};

use super::Design;
use super::sent::{DifferenceSyntax, SentDifference};

const PLANES: [Component; 2] = [Component::Y, Component::Cb];

/// What a design made of the vectors.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score {
    pub legal: u64,
    pub served: u64,
    pub bins: u64,
}

/// A coding unit, or what it has of one VPDU.
#[derive(Clone, Copy, Debug)]
struct Unit {
    area: LumaRect,
    vector: Option<BlockVector>,
    difference: Option<SentDifference>,
}

#[derive(Debug)]
struct Lane {
    design: Design,
    memory: Option<IbcMemory>,
    /// The vector before, in this CTU row.
    predictor: BlockVector,
    score: Score,
}

#[derive(Debug)]
pub(super) struct Replay {
    lanes: Vec<Lane>,
    ctb_size: i32,
    /// A design may take the VPDUs of a CTU in another order, so its units wait here until it is whole.
    ctu: Vec<Unit>,
    /// The vector of the unit that is about to be written.
    vector: Option<BlockVector>,
    /// That unit's syntax.
    pub syntax: DifferenceSyntax,
    pub vectors: u64,
    /// Those that are sent as a difference.
    pub differences: u64,
}

impl Replay {
    pub fn new(designs: &[Design]) -> Self {
        let lane = |design: &Design| Lane {
            design: design.clone(),
            memory: None,
            predictor: BlockVector::default(),
            score: Score::default(),
        };
        Self {
            lanes: designs.iter().map(lane).collect(),
            ctb_size: 0,
            ctu: Vec::new(),
            vector: None,
            syntax: DifferenceSyntax::default(),
            vectors: 0,
            differences: 0,
        }
    }

    pub fn begin(&mut self, region: Region) {
        self.play_ctu();
        (self.vector, self.syntax) = (None, DifferenceSyntax::default());
        for lane in &mut self.lanes {
            lane.memory.iter_mut().for_each(|memory| memory.begin(region));
            lane.predictor = BlockVector::default();
        }
    }

    pub fn take(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {
        match *command {
            IbcCommand::Reset => {
                self.begin(Region::CtuRow);
                if std::mem::replace(&mut self.ctb_size, config.ctb_size) != config.ctb_size {
                    let mut positions = config;
                    (positions.chroma, positions.bit_depth) = (ChromaFormat::Yuv444, Sample::BITS);
                    for lane in &mut self.lanes {
                        let mut design = lane.design.memory();
                        design.storage = Default::default();
                        lane.memory = IbcMemory::with_design(positions, design).ok();
                    }
                }
            }
            IbcCommand::Read(Component::Y, _, vector, Ok(_)) => {
                self.vector = Some(vector);
                self.vectors += 1;
                self.differences += u64::from(self.syntax.difference().is_some());
            }
            IbcCommand::Write(Component::Y, block, _) => {
                if (block.x | block.y) % self.ctb_size == 0 {
                    self.play_ctu();
                }
                let (area, difference) =
                    (block.in_luma(Component::Y, config.chroma), std::mem::take(&mut self.syntax).difference());
                self.ctu.push(Unit { area, vector: self.vector.take(), difference });
            }
            _ => {}
        }
    }

    pub fn finish(mut self) -> Vec<Score> {
        self.play_ctu();
        self.lanes.iter().map(|lane| lane.score).collect()
    }

    fn play_ctu(&mut self) {
        let mut prediction = [0; 64 * 64];
        for column_first in [false, true] {
            if column_first {
                self.ctu.sort_by_key(|unit| unit.area.x / 64);
            }
            for unit in &self.ctu {
                let block = unit.area.in_plane(Component::Y, ChromaFormat::Yuv444);
                let own = positions(block);
                let wanted = unit.vector.map(|vector| (vector, positions(source(self.ctb_size, block, vector))));
                for lane in self.lanes.iter_mut().filter(|lane| lane.design.column_first == column_first) {
                    let Some(memory) = &mut lane.memory else { continue };
                    if memory.vpdus_begun_by(unit.area).is_some() {
                        memory.invalidate(unit.area);
                    }
                    if let Some((vector, wanted)) = &wanted {
                        let bins =
                            unit.difference.map_or(0, |sent| lane.design.bins(self.ctb_size, unit.area, *vector, sent));
                        let vector = lane.design.code(self.ctb_size, unit.area, *vector, lane.predictor);
                        let serves = PLANES.iter().zip(wanted).all(|(&plane, wanted)| {
                            memory.read(plane, block, vector, &mut prediction).is_ok() && prediction.starts_with(wanted)
                        });
                        lane.predictor = vector;
                        lane.score.bins += bins;
                        lane.score.legal += u64::from(memory.check(unit.area, vector).is_ok());
                        lane.score.served += u64::from(serves);
                    }
                    for (&plane, samples) in PLANES.iter().zip(&own) {
                        memory.write(plane, block, View::packed(samples, block.w as usize, block.h as usize));
                    }
                }
            }
        }
        self.ctu.clear();
    }
}

/// The column and the row of each sample.
fn positions(block: Rect) -> [Vec<Sample>; 2] {
    let columns: Vec<_> = (block.x..block.right()).map(|x| x as Sample).collect();
    let rows = (block.y..block.bottom()).flat_map(|y| std::iter::repeat_n(y as Sample, block.w as usize));
    [columns.repeat(block.h as usize), rows.collect()]
}

/// The block that H.266 copies. Its vectors count modulo the virtual buffer too.
fn source(ctb_size: i32, block: Rect, vector: BlockVector) -> Rect {
    let (width, height) = hw266_model::ibc::IbcDesign::default().extent(ctb_size);
    let last_column = block.x | (ctb_size - 1);
    let x = last_column - (last_column - block.x - vector.x).rem_euclid(width);
    Rect::new(x, (block.y & -ctb_size) + (block.y + vector.y).rem_euclid(height), block.w, block.h)
}
