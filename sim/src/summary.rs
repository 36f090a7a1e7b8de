//! What a run of the pipeline comes to.

use std::collections::BTreeMap;

use serde::Serialize;
use strum::{EnumCount, VariantArray};

use crate::architecture::{Architecture, RTL_LANES};
use crate::pipeline::VpduTiming;
use crate::time::{Stall, Stalls};
use crate::work::{VPDU_SAMPLES, VPDU_SIZE, Workload};

/// A stage of the pipeline.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, strum::Display, strum::EnumCount, strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// Entropy decoding.
    Entropy,
    /// Motion derivation.
    Motion,
    /// Reference fetch.
    Fetch,
    /// Inter prediction.
    Inter,
    /// Scaling and inverse transforms.
    Residual,
    /// The reconstruction loop.
    Recon,
    /// The inverse luma mapping and deblocking.
    Deblocking,
    /// Sample adaptive offset.
    Sao,
    /// The adaptive loop filter.
    Alf,
    /// Writing the picture to DRAM.
    WriteBack,
}

impl Stage {
    /// Whether its model is checked against RTL that can be built for `architecture`.
    fn is_calibrated(self, architecture: &Architecture) -> bool {
        match self {
            Self::Motion => architecture.has_rtl_motion(),
            Self::Fetch | Self::Inter => architecture.has_rtl_inter(),
            Self::Residual | Self::Recon => architecture.recon.lanes == RTL_LANES,
            Self::Deblocking | Self::Sao | Self::Alf => architecture.has_rtl_filters(),
            _ => false,
        }
    }
}

/// The bytes that passed the DRAM port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Traffic {
    /// Reference samples that missed the cache.
    pub references: u64,
    /// Decoded pictures.
    pub write_back: u64,
    /// Motion for temporal prediction, read and written.
    pub motion: u64,
    /// The stream. It takes no time on the port.
    pub stream: u64,
}

impl Traffic {
    /// All of them.
    pub fn total(&self) -> u64 {
        self.references + self.write_back + self.motion + self.stream
    }
}

/// How a stage spent the run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StageSummary {
    /// The stage.
    pub name: Stage,
    /// Whether its model is checked against RTL. If not, it is an estimate.
    pub calibrated: bool,
    /// The cycles of useful work.
    pub busy_cycles: u64,
    /// Their share of the run.
    pub utilisation: f64,
    /// The share of the run that it would take if no other stage held it up.
    pub load: f64,
    /// All other cycles, by their cause.
    pub stalls: BTreeMap<Stall, u64>,
}

/// What a stream takes in an architecture.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// From the start to the end of the last write-back.
    pub cycles: u64,
    /// The luma samples of all pictures.
    pub luma_samples: u64,
    /// The mean for a picture.
    pub cycles_per_picture: f64,
    /// The mean for 64x64 luma samples.
    pub cycles_per_vpdu: f64,
    /// The most that 64x64 luma samples kept any one stage.
    pub worst_vpdu_cycles: u64,
    /// The clock at which the stream's average keeps up with the target.
    pub required_mhz: f64,
    /// The clock at which its slowest picture does.
    pub worst_required_mhz: f64,
    /// That picture's place in decoding order.
    pub worst_picture: u64,
    /// The clock that the target asks for: the average one, or with `target.every_picture` the worst.
    pub target_mhz: f64,
    /// Whether the architecture's clock is at least that.
    pub meets_target: bool,
    /// What the calibrated stages alone would ask for in its place, if no other held them up. 0 if there are none.
    pub calibrated_mhz: f64,
    /// The share of `target_mhz` that is beyond that, and so comes from estimates.
    pub estimated_share: f64,
    /// The stage with the highest load.
    pub bottleneck: Stage,
    /// Each stage, in the order of the pipeline.
    pub stages: Vec<StageSummary>,
    /// The bytes that passed the DRAM port.
    pub dram_bytes: Traffic,
    /// Their rate at the target, for all cores.
    pub dram_bytes_per_second: f64,
    /// The share of the reference cache's lookups that hit, if there were any.
    pub cache_hit_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StageTotals {
    pub busy: u64,
    pub stalls: Stalls,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Totals {
    pub cycles: u64,
    pub stages: [StageTotals; Stage::COUNT],
    pub traffic: Traffic,
    pub cache_lookups: u64,
    pub cache_misses: u64,
    pictures: u64,
    luma_samples: u64,
    worst_vpdu_cycles: u64,
    worst_picture: (f64, u64),
    /// The most that the calibrated stages need for a picture.
    pub worst_calibrated_mhz: f64,
}

impl Totals {
    /// The cycles of a stage without its waits for the others.
    pub fn kept(&self, stage: Stage) -> u64 {
        let StageTotals { busy, stalls } = &self.stages[stage as usize];
        let waits = [Stall::Input, Stall::Output, Stall::ReferencePicture].map(|cause| stalls[cause as usize]);
        busy + stalls.iter().sum::<u64>() - waits.iter().sum::<u64>()
    }

    /// The most cycles that a calibrated stage was kept for since `before`.
    pub fn calibrated_cycles(&self, before: &Self, architecture: &Architecture) -> u64 {
        let calibrated = Stage::VARIANTS.iter().filter(|stage| stage.is_calibrated(architecture));
        calibrated.map(|&stage| self.kept(stage) - before.kept(stage)).max().unwrap_or(0)
    }

    pub fn add_picture(&mut self, workload: &Workload, cycles: u64, required_mhz: f64, vpdus: &[VpduTiming]) {
        self.cycles += cycles;
        self.pictures += 1;
        self.luma_samples += workload.luma_samples();
        if required_mhz > self.worst_picture.0 {
            self.worst_picture = (required_mhz, workload.info.index);
        }
        // Four CTUs of 32 make up 64x64 samples.
        let columns = (workload.info.format.width as usize).div_ceil(VPDU_SIZE as usize);
        let mut cells = vec![0; columns * (workload.info.format.height as usize).div_ceil(VPDU_SIZE as usize)];
        for vpdu in vpdus {
            cells[(vpdu.area.y / VPDU_SIZE) as usize * columns + (vpdu.area.x / VPDU_SIZE) as usize] += vpdu.cycles;
        }
        self.worst_vpdu_cycles = cells.into_iter().fold(self.worst_vpdu_cycles, u64::max);
    }

    pub fn summary(&self, architecture: &Architecture) -> Summary {
        let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let stage = |&name: &Stage| {
            let StageTotals { busy, mut stalls } = self.stages[name as usize];
            // A stage that has finished the stream waits for more.
            stalls[Stall::Input as usize] += self.cycles - busy - stalls.iter().sum::<u64>();
            StageSummary {
                name,
                calibrated: name.is_calibrated(architecture),
                busy_cycles: busy,
                utilisation: ratio(busy, self.cycles),
                load: ratio(self.kept(name), self.cycles),
                stalls: Stall::VARIANTS.iter().copied().zip(stalls).filter(|&(_, cycles)| cycles > 0).collect(),
            }
        };
        let required_mhz = architecture.required_mhz(self.cycles, self.luma_samples);
        let target_mhz = if architecture.target.every_picture { self.worst_picture.0 } else { required_mhz };
        let calibrated_mhz = if architecture.target.every_picture {
            // A picture's work overlaps that of the one before, so it can be more than the cycles that it adds.
            self.worst_calibrated_mhz.min(target_mhz)
        } else {
            architecture.required_mhz(self.calibrated_cycles(&Self::default(), architecture), self.luma_samples)
        };
        Summary {
            calibrated_mhz,
            estimated_share: if target_mhz > 0.0 { 1.0 - calibrated_mhz / target_mhz } else { 0.0 },
            cycles: self.cycles,
            luma_samples: self.luma_samples,
            cycles_per_picture: ratio(self.cycles, self.pictures),
            cycles_per_vpdu: ratio(self.cycles, self.luma_samples) * VPDU_SAMPLES as f64,
            worst_vpdu_cycles: self.worst_vpdu_cycles,
            required_mhz,
            worst_required_mhz: self.worst_picture.0,
            worst_picture: self.worst_picture.1,
            target_mhz,
            meets_target: self.pictures > 0 && target_mhz <= architecture.target.clock_mhz,
            bottleneck: Stage::VARIANTS.iter().copied().max_by_key(|&stage| self.kept(stage)).unwrap_or(Stage::Recon),
            stages: Stage::VARIANTS.iter().map(stage).collect(),
            dram_bytes: self.traffic,
            dram_bytes_per_second: ratio(self.traffic.total(), self.luma_samples) * architecture.luma_rate(),
            cache_hit_rate: (self.cache_lookups > 0).then(|| 1.0 - ratio(self.cache_misses, self.cache_lookups)),
        }
    }
}
