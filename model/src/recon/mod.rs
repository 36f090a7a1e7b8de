//! Reconstruction: gathers what each kernel needs from the picture, and puts the result back.

mod inter;
mod inter_jobs;
mod intra;
mod jobs;
mod motion;
mod palette;
mod reference;
mod report;
mod residual;
mod slice;
mod work;

use enumset::EnumSet;

use self::reference::InterScratch;
pub use self::reference::padded_window;
pub use self::slice::SliceReconstructor;
use crate::block::{BlockMap, Channel, CodingUnit, ParsedUnit, PredMode, TransformUnit, Tree, UnitData};
use crate::error::{Coded, Violation};
use crate::fast::LumaMapper;
use crate::geometry::{BlockVector, Component, LumaRect, Mv};
use crate::ibc::{IbcCommand, IbcMemory};
use crate::jobs::work::ReferenceBlock;
use crate::kernels::Coefficient;
use crate::kernels::intra::Neighbours;
use crate::kernels::residual::ResidualScratch;
use crate::motion::MotionField;
use crate::observe::{Interest, Observer, SampleStage, Tool};
use crate::picture::PictureFormat;
use crate::plane::{Frame, Sample, View};
use crate::slice::Slice;

const VPDU_SIZE: i32 = 64;
const VPDU_SAMPLES: usize = (VPDU_SIZE * VPDU_SIZE) as usize;

/// Working memory that outlives pictures, so that no block allocates.
#[derive(Debug)]
pub struct Scratch {
    neighbours: Neighbours,
    blocks: [Vec<Sample>; 2],
    residual: ResidualScratch,
    residuals: [Vec<Coefficient>; 3],
    inter: InterScratch,
    /// For [`Interest::Recon`] and [`Interest::Inter`], the inter prediction of the current unit before luma mapping.
    inter_prediction: [Vec<Sample>; 3],
    /// For [`Interest::Inter`], what DMVR has made of its subblocks' vectors.
    refined_vectors: Vec<[Mv; 2]>,
    /// For [`Interest::Work`], what the current unit reads from other pictures.
    references: Vec<ReferenceBlock>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            neighbours: Neighbours::default(),
            blocks: std::array::from_fn(|_| vec![0; VPDU_SAMPLES]),
            residual: ResidualScratch::default(),
            residuals: std::array::from_fn(|_| vec![0; VPDU_SAMPLES]),
            inter: InterScratch::default(),
            inter_prediction: Default::default(),
            refined_vectors: Vec::new(),
            references: Vec::new(),
        }
    }
}

/// A picture while it is reconstructed.
#[derive(Debug)]
pub struct Reconstruction {
    pub frame: Frame,
    pub motion: MotionField,
    pub ibc: Option<IbcMemory>,
    pub lmcs: Option<LumaMapper>,
    pub scratch: Box<Scratch>,
    pub progress: Progress,
}

/// What one unit leaves for the next.
#[derive(Debug, Default)]
pub struct Progress {
    /// By channel, how many transform units of the block map are reconstructed.
    transforms: [u32; 2],
    /// The VPDU that last needed chroma scaling, and the mean luma around it.
    mean_luma: Option<((i32, i32), Sample)>,
}

/// Reconstructs one coding unit.
struct Reconstructor<'a> {
    slice: &'a Slice,
    format: PictureFormat,
    blocks: &'a BlockMap,
    picture: &'a mut Reconstruction,
    observer: &'a mut dyn Observer,
    interests: EnumSet<Interest>,
    /// The tools that the unit has turned out to use.
    tools: EnumSet<Tool>,
    refinements: Refinements,
}

/// The refinements that an inter unit qualifies for.
#[derive(Default)]
struct Refinements {
    bdof: bool,
    prof: [bool; 2],
}

impl Reconstructor<'_> {
    fn reconstruct(&mut self, ParsedUnit { unit, data, bins }: ParsedUnit<'_>) -> Coded<()> {
        match unit.mode {
            PredMode::Intra => {}
            PredMode::Inter => self.predict_inter(unit),
            PredMode::Ibc => self.predict_copy(unit)?,
            PredMode::Palette => self.paint_palette(unit, &data.palette),
        }
        if self.interests.contains(Interest::Motion) {
            self.report_motion(unit);
        }
        if self.interests.contains(Interest::Inter) && unit.tree != Tree::Chroma {
            self.report_inter_unit(unit, data);
            self.picture.scratch.refined_vectors.clear();
        }
        if self.interests.contains(Interest::Padding) {
            self.report_padding(unit);
        }
        for transform_unit in &data.transform_units {
            self.transform_unit(unit, transform_unit, data);
        }
        self.store_for_copying(unit);
        if self.interests.contains(Interest::Blocks) {
            self.report_unit(unit, data);
        }
        if self.interests.contains(Interest::Work) {
            self.report_work(unit, bins);
        }
        Ok(())
    }

    fn transform_unit(&mut self, unit: &CodingUnit, tu: &TransformUnit, data: &UnitData) {
        let mut outcomes = self.compute_residuals(unit, tu, &data.levels);
        for component in Component::ALL {
            let Some(area) = tu.area(component) else { continue };
            let outcome = &mut outcomes[component.index()];
            if unit.mode == PredMode::Intra {
                self.predict_intra(unit, component, area);
            }
            if self.interests.contains(Interest::Samples) {
                let block = area.in_plane(component, self.format.chroma);
                let prediction = self.picture.frame[component].view(block);
                self.observer.stage_samples(SampleStage::Prediction, component, block, prediction);
            }
            if outcome.tools.contains(Tool::Residual) {
                self.add_residual(component, area, outcome);
            }
            if self.interests.contains(Interest::Recon) {
                self.report_job(unit, tu, component, area);
            }
            // Cr must see the same neighbours as Cb did.
            if component != Component::Cb {
                let channel = Channel::from(component);
                self.picture.progress.transforms[channel as usize] =
                    self.blocks.transforms_up_to(channel, area.x, area.y);
            }
            if self.interests.contains(Interest::Blocks) {
                self.report_block(unit, component, area, *outcome);
            }
        }
    }

    fn predict_copy(&mut self, unit: &CodingUnit) -> Coded<()> {
        let Reconstruction { ibc: Some(memory), frame, scratch, .. } = self.picture else { return Ok(()) };
        let vector = BlockVector::from(unit.inter.motion.mv[0]);
        for &component in unit.tree.components(self.format.chroma) {
            let block = unit.area.in_plane(component, self.format.chroma);
            let outcome = memory.read(component, block, vector, &mut scratch.blocks[0]);
            let outcome = outcome.map(|()| View::packed(&scratch.blocks[0], block.w as usize, block.h as usize));
            if self.interests.contains(Interest::Ibc) {
                self.observer.ibc(memory.config(), &IbcCommand::Read(component, block, vector, outcome));
            }
            frame[component].view_mut(block).copy_from(outcome.map_err(Violation::from)?);
        }
        Ok(())
    }

    fn store_for_copying(&mut self, unit: &CodingUnit) {
        let Some(memory) = &mut self.picture.ibc else { return };
        for part in LumaRect::pieces(unit.area, VPDU_SIZE, VPDU_SIZE) {
            for &component in unit.tree.components(self.format.chroma) {
                let block = part.in_plane(component, self.format.chroma);
                let samples = self.picture.frame[component].view(block);
                memory.write(component, block, samples);
                if self.interests.contains(Interest::Ibc) {
                    self.observer.ibc(memory.config(), &IbcCommand::Write(component, block, samples));
                }
            }
        }
    }
}
