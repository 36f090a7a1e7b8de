//! The cycles of the reconstruction loop under one variant, from the cycle model.

use hw266_sim::{Architecture, Reconstruction, Workload};

use crate::{Column, Row, Value};

pub(crate) const VPDUS: Column = Column::new("vpdus", "VPDUs", "Units of 64x64 luma samples, or CTUs of 32.");
pub(crate) const CYCLES: Column = Column::new("cycles", "cycles", "Cycles of the reconstruction loop.");
pub(crate) const MEAN: Column = Column::new("mean_vpdu_cycles", "per VPDU", "Their mean for a VPDU.").decimals(1);
pub(crate) const CHANGE: Column =
    Column::new("against_h266_percent", "vs H.266 %", "Against the cycles under H.266's rule.").decimals(2);
pub(crate) const WORST: Column = Column::new("worst_vpdu_cycles", "worst VPDU", "The cycles of the slowest VPDU.");

/// A note for the studies that change the work of the blocks, and not their samples.
pub(crate) const COUNTED: &str =
    "The variants are counted on this stream's blocks and timed in the cycle model. None of them decodes a picture.";

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    model: Reconstruction,
    pub cycles: u64,
    pub vpdus: u64,
    worst: u64,
}

impl Timing {
    pub fn new(architecture: &Architecture) -> Self {
        Self { model: Reconstruction::new(architecture), cycles: 0, vpdus: 0, worst: 0 }
    }

    /// Gives the cycles of each VPDU.
    pub fn run(&mut self, workload: &Workload) -> Vec<u64> {
        let by_vpdu = self.model.run(workload);
        for &cycles in &by_vpdu {
            (self.cycles, self.vpdus, self.worst) = (self.cycles + cycles, self.vpdus + 1, self.worst.max(cycles));
        }
        by_vpdu
    }

    /// Adds its columns to a row. `standard` is the timing under H.266's rule, if the study has it.
    pub fn report(&self, row: Row, standard: Option<&Self>) -> Row {
        let ratio = standard.and_then(|standard| Value::ratio(self.cycles, standard.cycles).number());
        row.with(CYCLES, self.cycles)
            .with(MEAN, Value::ratio(self.cycles, self.vpdus))
            .with(CHANGE, ratio.map(|ratio| 100.0 * (ratio - 1.0)))
            .with(WORST, self.worst)
    }
}

/// Passes on to `self.recorder` the calls of an observer that a study has no other use for.
macro_rules! pass_to_recorder {
    () => {
        fn recon_ctu(&mut self, job: &hw266_model::jobs::recon::CtuJob<'_>) {
            self.recorder.recon_ctu(job);
        }

        fn recon_block(&mut self, job: &hw266_model::jobs::recon::BlockJob<'_>) {
            self.recorder.recon_block(job);
        }

        fn wants(&self, interest: hw266_model::observe::Interest) -> bool {
            use hw266_model::observe::Interest::{Blocks, Recon, Residual};
            matches!(interest, Blocks | Recon | Residual)
        }
    };
}
pub(crate) use pass_to_recorder;
