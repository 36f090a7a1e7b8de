//! Reconstruction: gathers what each kernel needs from the picture, and puts the result back.

mod inter;
mod intra;
mod jobs;
mod palette;
mod reference;
mod report;
mod residual;
mod work;

use enumset::EnumSet;

use self::reference::InterScratch;
use crate::block::{Channel, CodingUnit, PredMode, TransformUnit, Tree, UnitData};
use crate::current::CurrentPicture;
use crate::error::{Coded, Violation};
use crate::geometry::{BlockVector, Component, LumaRect};
use crate::ibc::IbcCommand;
use crate::jobs::work::ReferenceBlock;
use crate::kernels::Coefficient;
use crate::kernels::intra::Neighbours;
use crate::kernels::residual::ResidualScratch;
use crate::observe::{Interest, Observer, Tool};
use crate::picture::PictureFormat;
use crate::plane::{Sample, View};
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
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            neighbours: Neighbours::default(),
            blocks: std::array::from_fn(|_| vec![0; VPDU_SAMPLES]),
            residual: ResidualScratch::default(),
            residuals: std::array::from_fn(|_| vec![0; VPDU_SAMPLES]),
            inter: InterScratch::default(),
        }
    }
}

/// Reconstructs the coding units of one slice.
pub struct Reconstructor<'a> {
    slice: &'a Slice,
    format: PictureFormat,
    pub picture: &'a mut CurrentPicture,
    pub observer: &'a mut dyn Observer,
    reports_recon: bool,
    /// With `reports_recon`, the inter prediction of the current unit before luma mapping.
    inter_prediction: [Vec<Sample>; 3],
    reports_intra: bool,
    reports_ciip: bool,
    reports_residuals: bool,
    reports_blocks: bool,
    reports_ibc: bool,
    pub reports_work: bool,
    /// With `reports_work`, what the current unit reads from other pictures.
    references: Vec<ReferenceBlock>,
    /// The tools that the current unit has turned out to use.
    tools: EnumSet<Tool>,
    /// The VPDU that last needed chroma scaling, and the mean luma around it.
    mean_luma: Option<((i32, i32), Sample)>,
}

impl<'a> Reconstructor<'a> {
    pub fn new(slice: &'a Slice, picture: &'a mut CurrentPicture, observer: &'a mut dyn Observer) -> Self {
        Self {
            slice,
            format: slice.layout().format,
            picture,
            reports_recon: observer.wants(Interest::Recon),
            inter_prediction: Default::default(),
            reports_intra: observer.wants(Interest::Intra),
            reports_ciip: observer.wants(Interest::Ciip),
            reports_residuals: observer.wants(Interest::Residual),
            reports_blocks: observer.wants(Interest::Blocks),
            reports_ibc: observer.wants(Interest::Ibc),
            reports_work: observer.wants(Interest::Work),
            references: Vec::new(),
            observer,
            tools: EnumSet::empty(),
            mean_luma: None,
        }
    }

    pub fn start_ctu_row(&mut self) {
        if let Some(memory) = &mut self.picture.ibc {
            memory.reset();
            if self.reports_ibc {
                self.observer.ibc(memory.config(), &IbcCommand::Reset);
            }
        }
    }

    /// Comes before the unit's syntax, so that a writer sees the IBC memory as the unit will.
    pub fn start_unit(&mut self, unit: &CodingUnit) {
        if let Some(memory) = self.picture.ibc.as_mut().filter(|_| unit.tree != Tree::Chroma)
            && let Some(vpdus) = memory.vpdus_begun_by(unit.area)
        {
            memory.invalidate(vpdus);
            if self.reports_ibc {
                self.observer.ibc(memory.config(), &IbcCommand::Invalidate(vpdus));
            }
        }
    }

    pub fn reconstruct(&mut self, unit: &CodingUnit, data: &UnitData) -> Coded<()> {
        self.tools = EnumSet::empty();
        self.picture.blocks.units.push(*unit);
        match unit.mode {
            PredMode::Intra => {}
            PredMode::Inter => self.predict_inter(unit),
            PredMode::Ibc => self.predict_copy(unit)?,
            PredMode::Palette => self.paint_palette(unit, &data.palette),
        }
        for transform_unit in &data.transform_units {
            self.transform_unit(unit, transform_unit, data);
        }
        self.store_for_copying(unit);
        if self.reports_blocks {
            self.report_unit(unit, data);
        }
        Ok(())
    }

    fn transform_unit(&mut self, unit: &CodingUnit, tu: &TransformUnit, data: &UnitData) {
        let mut outcomes = self.compute_residuals(unit, tu, &data.levels);
        let has_residual = [tu.coded[0], tu.coded[1] || tu.joint_cbcr, tu.coded[2] || tu.joint_cbcr];
        for component in Component::ALL {
            let Some(area) = tu.area(component) else { continue };
            let outcome = &mut outcomes[component.index()];
            if unit.mode == PredMode::Intra {
                self.predict_intra(unit, component, area);
            }
            if outcome.tools.contains(Tool::Residual) {
                self.add_residual(component, area, outcome);
            }
            if self.reports_recon {
                self.report_job(unit, tu, component, area);
            }
            // Cr must see the same neighbours as Cb did.
            if component != Component::Cb {
                self.picture.blocks.add_transform(Channel::from(component), area, has_residual, tu.uses_joint_qp());
            }
            if self.reports_blocks {
                self.report_block(unit, component, area, *outcome);
            }
        }
    }

    fn predict_copy(&mut self, unit: &CodingUnit) -> Coded<()> {
        let CurrentPicture { ibc: Some(memory), frame, scratch, .. } = self.picture else { return Ok(()) };
        let vector = BlockVector::from(unit.inter.motion.mv[0]);
        for &component in unit.tree.components(self.format.chroma) {
            let block = unit.area.in_plane(component, self.format.chroma);
            let outcome = memory.read(component, block, vector, &mut scratch.blocks[0]);
            let outcome = outcome.map(|()| View::packed(&scratch.blocks[0], block.w as usize, block.h as usize));
            if self.reports_ibc {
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
                if self.reports_ibc {
                    self.observer.ibc(memory.config(), &IbcCommand::Write(component, block, samples));
                }
            }
        }
    }
}
