//! Dropping the second prediction of small chroma blocks, in CIIP and in the geometric mode.

mod rule;
#[cfg(test)]
mod tests;

use hw266_model::jobs::residual::ResidualJob;
use hw266_model::observe::{BufferedPicture, CodingUnitInfo, Observer, Tool};
use hw266_model::{ChromaFormat, Component, Picture, PictureInfo};
use hw266_sim::work::Prediction;
use hw266_sim::{Architecture, Recorder, Workload};

use self::rule::Mode;
pub use self::rule::Rule;
use crate::timing::{self, Timing, pass_to_recorder};
use crate::{Column, Comparison, Row, Value, Variant};

const CIIP_UNITS: Column = Column::new("ciip_units", "CIIP units", "Coding units in CIIP mode that have chroma.");
const GPM_UNITS: Column = Column::new("gpm_units", "GPM units", "Coding units in the geometric mode that have chroma.");

const NARROW: Column =
    Column::new("narrow_intra_jobs", "2xN intra", "Intra predictions of a chroma block that is 2 wide.");
const SMALL: Column =
    Column::new("small_intra_jobs", "small intra", "Intra predictions of a chroma block that is 2xN, Nx2 or 4x4.");
const CIIP_LOST: Column = Column::new("unblended_units", "CIIP unblended", "CIIP units whose chroma loses its blend.");
const CIIP_SHARE: Column = Column::new("unblended_percent", "%", "Their share of the CIIP units.").decimals(1);
const GPM_LOST: Column = Column::new("unblended_gpm_units", "GPM unblended", "The same for the geometric mode.");
const GPM_SHARE: Column = Column::new("unblended_gpm_percent", "%", "Their share of the geometric units.").decimals(1);
const WORST_CIIP: Column =
    Column::new("worst_ciip_vpdu_cycles", "with CIIP", "The cycles of the slowest VPDU that has a CIIP unit.");
const COLUMNS: [Column; 11] = [
    NARROW,
    SMALL,
    CIIP_LOST,
    CIIP_SHARE,
    GPM_LOST,
    GPM_SHARE,
    timing::CYCLES,
    timing::MEAN,
    timing::CHANGE,
    timing::WORST,
    WORST_CIIP,
];

#[derive(Debug)]
struct Lane {
    rule: Rule,
    timing: Timing,
    narrow_jobs: u64,
    small_jobs: u64,
    worst_with_ciip: Option<u64>,
    /// By [`Mode`].
    unblended: [u64; 2],
}

/// Watches a stream being decoded, and works out what each rule would do to its blocks.
#[derive(Debug)]
pub struct Study {
    lanes: Vec<Lane>,
    recorder: Recorder,
    chroma: ChromaFormat,
    /// By [`Mode`].
    units: [u64; 2],
}

impl Study {
    /// A study of `rules` on the reconstruction loop of `architecture`.
    pub fn new(rules: Vec<Rule>, architecture: &Architecture) -> Self {
        let lane = |rule| Lane {
            rule,
            timing: Timing::new(architecture),
            narrow_jobs: 0,
            small_jobs: 0,
            worst_with_ciip: None,
            unblended: [0; 2],
        };
        let lanes = rules.into_iter().map(lane).collect();
        Self { lanes, recorder: Recorder::default(), chroma: ChromaFormat::default(), units: [0; 2] }
    }

    /// The figures of what it has seen.
    pub fn finish(self) -> Comparison {
        let mut table = Comparison::new("ciip", "Small chroma blocks with two predictions", &COLUMNS);
        let [ciip_units, gpm_units] = self.units;
        table.fact(timing::VPDUS, self.lanes.first().map_or(0, |lane| lane.timing.vpdus));
        table.fact(CIIP_UNITS, ciip_units);
        table.fact(GPM_UNITS, gpm_units);
        if ciip_units + gpm_units == 0 {
            table.not_exercised("The input has no CIIP or geometric unit with chroma.");
        }
        let standard = self.lanes.iter().find(|lane| lane.rule.is_standard()).map(|lane| &lane.timing);
        for Lane { rule, timing, narrow_jobs, small_jobs, worst_with_ciip, unblended: [ciip, gpm] } in &self.lanes {
            let row = Row::new(rule.name(), rule.is_standard())
                .with(NARROW, *narrow_jobs)
                .with(SMALL, *small_jobs)
                .with(WORST_CIIP, *worst_with_ciip)
                .with(CIIP_LOST, *ciip)
                .with(CIIP_SHARE, Value::percent(*ciip, ciip_units))
                .with(GPM_LOST, *gpm)
                .with(GPM_SHARE, Value::percent(*gpm, gpm_units));
            table.rows.push(timing.report(row, standard));
        }
        table.notes.push(timing::COUNTED.into());
        if ciip_units > 0 {
            table.notes.push(format!(
                "The shares are of {ciip_units} CIIP units. They depend much on picture size and encoder."
            ));
        }
        table
    }
}

impl Lane {
    fn run(&mut self, workload: &mut Workload) {
        let chroma = workload.info.format.chroma;
        for block in workload.vpdus.iter_mut().flat_map(|vpdu| &mut vpdu.blocks) {
            let predicted = match &mut block.prediction {
                Prediction::Ciip(has_intra) => {
                    let unit = block.unit.in_luma(block.component, chroma);
                    *has_intra = !self.rule.drops(Mode::Ciip, unit, block.component, chroma);
                    // A unit is predicted once, however many transform blocks it has.
                    (*has_intra && (block.area.x, block.area.y) == (block.unit.x, block.unit.y)).then_some(block.unit)
                }
                Prediction::Intra(_) => Some(block.area),
                _ => None,
            };
            if let Some(job) = predicted.filter(|_| block.component.is_chroma()) {
                self.narrow_jobs += u64::from(job.w < 4);
                self.small_jobs += u64::from(job.w.min(job.h) < 4 || job.samples() <= 16);
            }
        }
        for (vpdu, cycles) in workload.vpdus.iter().zip(self.timing.run(workload)) {
            if vpdu.blocks.iter().any(|block| matches!(block.prediction, Prediction::Ciip(_))) {
                self.worst_with_ciip = self.worst_with_ciip.max(Some(cycles));
            }
        }
    }
}

impl Observer for Study {
    pass_to_recorder!();

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        self.chroma = info.format.chroma;
        self.recorder.picture(info, buffer);
    }

    fn residual(&mut self, job: &ResidualJob<'_>) {
        self.recorder.residual(job);
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        for (mode, tool) in [(Mode::Ciip, Tool::Ciip), (Mode::Gpm, Tool::Gpm)] {
            if unit.tools.contains(tool) && self.chroma.has_chroma() {
                self.units[mode as usize] += 1;
                for Lane { rule, unblended, .. } in &mut self.lanes {
                    unblended[mode as usize] += u64::from(rule.drops(mode, unit.area, Component::Cb, self.chroma));
                }
            }
        }
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        self.recorder.decoded_picture(picture);
        while let Some((mut workload, _)) = self.recorder.pop() {
            self.lanes.iter_mut().for_each(|lane| lane.run(&mut workload));
        }
    }
}
