//! Timing streams in an architecture and in the points of a sweep, picture by picture as they are decoded.

use std::mem;

use serde::Serialize;

use crate::architecture::{Architecture, Unfit};
use crate::memory::Peaks;
use crate::pipeline::{PictureTiming, Pipeline};
use crate::search::{self, Trial};
use crate::summary::{Stage, Summary};
use crate::work::{VPDU_SAMPLES, Workload};

/// The slowest pictures that are kept in detail, beside the slowest of each kind.
const SLOWEST_KEPT: usize = 3;
const MOST_WORKLOAD_BYTES: usize = 2 << 30;

/// What a [`Measurement`] does beside timing its architecture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeasureOptions {
    /// Further architectures to time.
    pub sweep: Vec<Architecture>,
    /// Time a picture even if it is beyond an architecture's limits.
    pub ignore_limits: bool,
    /// Keep some pictures for [`Measurement::details`].
    pub keep_details: bool,
    /// Keep every workload for [`Measurement::minimise`].
    pub keep_workloads: bool,
}

/// Why a stream cannot be measured.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeasureError {
    /// A picture is beyond the limits of an architecture.
    #[error(transparent)]
    Unfit(#[from] Unfit),
    /// The workloads that are kept have reached their bound.
    #[error("the search keeps the work of every picture, and has 2 GiB of it")]
    TooMuchWork,
    /// The stream ended without a picture.
    #[error("there is no picture to measure")]
    NoPicture,
}

/// What one picture takes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PictureSummary {
    /// Its place in decoding order.
    pub picture: u64,
    /// Its picture order count.
    pub poc: i32,
    /// The name of its NAL unit type.
    pub nal_type: String,
    /// Its temporal layer.
    pub temporal_id: u8,
    /// As [`PictureTiming::cycles`].
    pub cycles: u64,
    /// Their mean for 64x64 luma samples.
    pub cycles_per_vpdu: f64,
    /// The clock at which pictures like it keep up with the target.
    pub required_mhz: f64,
    /// The stage that it kept longest.
    pub bottleneck: Stage,
    /// The bytes read from DRAM and written to it.
    pub dram_bytes: u64,
}

impl PictureSummary {
    fn new(workload: &Workload, timing: &PictureTiming) -> Self {
        let info = &workload.info;
        Self {
            picture: info.index,
            poc: info.poc,
            nal_type: info.nal_type.to_string(),
            temporal_id: info.temporal_id,
            cycles: timing.cycles,
            cycles_per_vpdu: timing.cycles as f64 * VPDU_SAMPLES as f64 / workload.luma_samples() as f64,
            required_mhz: timing.required_mhz,
            bottleneck: timing.bottleneck,
            dram_bytes: timing.dram_bytes,
        }
    }
}

/// What one stream takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreamTiming {
    /// As a whole.
    pub summary: Summary,
    /// Each picture, in decoding order.
    pub pictures: Vec<PictureSummary>,
}

/// A slow picture, with the timing of each of its VPDUs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PictureDetail {
    /// Its stream's place in [`Measurement::streams`].
    pub stream: usize,
    /// Its figures.
    pub summary: PictureSummary,
    /// Its way through the pipeline.
    pub timing: PictureTiming,
    /// Pictures of one temporal layer are of a kind, and so are random access points.
    kind: Option<u8>,
}

/// The stream that has not ended.
#[derive(Debug)]
struct OpenStream {
    pipeline: Pipeline,
    swept: Vec<Pipeline>,
    pictures: Vec<PictureSummary>,
    workloads: Vec<Workload>,
}

impl OpenStream {
    fn new(architecture: &Architecture, sweep: &[Architecture]) -> Self {
        let (pipeline, swept) = (Pipeline::new(architecture), sweep.iter().map(Pipeline::new).collect());
        Self { pipeline, swept, pictures: Vec::new(), workloads: Vec::new() }
    }
}

/// The timing of some streams. Each starts in an empty pipeline.
#[derive(Debug)]
pub struct Measurement {
    architecture: Architecture,
    options: MeasureOptions,
    open: OpenStream,
    streams: Vec<StreamTiming>,
    peaks: Peaks,
    sweep: Vec<Trial>,
    details: Vec<PictureDetail>,
    workloads: Vec<Vec<Workload>>,
    workload_bytes: usize,
}

impl Measurement {
    /// A measurement of no stream yet.
    pub fn new(architecture: &Architecture, options: MeasureOptions) -> Self {
        Self {
            architecture: architecture.clone(),
            open: OpenStream::new(architecture, &options.sweep),
            streams: Vec::new(),
            peaks: Peaks::default(),
            sweep: options.sweep.iter().cloned().map(Trial::new).collect(),
            details: Vec::new(),
            workloads: Vec::new(),
            workload_bytes: 0,
            options,
        }
    }

    /// Times the next picture of the current stream.
    ///
    /// # Errors
    /// If it is beyond an architecture's limits, or one too many to keep. It is then left out.
    pub fn add_picture(&mut self, workload: Workload) -> Result<(), MeasureError> {
        if !self.options.ignore_limits {
            self.options.sweep.iter().chain([&self.architecture]).try_for_each(|it| it.admit(workload.info.format))?;
        }
        if self.options.keep_workloads {
            self.workload_bytes += workload.bytes();
            if self.workload_bytes > MOST_WORKLOAD_BYTES {
                return Err(MeasureError::TooMuchWork);
            }
        }
        self.open.swept.iter_mut().for_each(|pipeline| drop(pipeline.run(&workload)));
        let timing = self.open.pipeline.run(&workload);
        let summary = PictureSummary::new(&workload, &timing);
        if self.options.keep_details {
            let kind = (!workload.info.nal_type.is_random_access_point()).then_some(summary.temporal_id);
            self.offer(PictureDetail { stream: self.streams.len(), summary: summary.clone(), timing, kind });
        }
        self.open.pictures.push(summary);
        self.open.workloads.extend(self.options.keep_workloads.then_some(workload));
        Ok(())
    }

    /// Ends the current stream, and begins the next.
    ///
    /// # Errors
    /// If it had no picture.
    pub fn end_stream(&mut self) -> Result<(), MeasureError> {
        if self.open.pictures.is_empty() {
            return Err(MeasureError::NoPicture);
        }
        let ended = mem::replace(&mut self.open, OpenStream::new(&self.architecture, &self.options.sweep));
        self.sweep.iter_mut().zip(&ended.swept).for_each(|(trial, pipeline)| trial.add(pipeline));
        self.peaks.join(&ended.pipeline.peaks());
        self.workloads.push(ended.workloads);
        self.streams.push(StreamTiming { summary: ended.pipeline.summary(), pictures: ended.pictures });
        Ok(())
    }

    /// The streams that have ended.
    pub fn streams(&self) -> &[StreamTiming] {
        &self.streams
    }

    /// The most that they asked of each memory.
    pub fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    /// What they take in each of [`MeasureOptions::sweep`].
    pub fn sweep(&self) -> &[Trial] {
        &self.sweep
    }

    /// The three slowest pictures, the slowest random access point and the slowest of each temporal layer, slowest first.
    pub fn details(&self) -> &[PictureDetail] {
        &self.details
    }

    /// Runs [`minimise`](crate::minimise) on the streams that have ended. The measurement is then of what it found.
    ///
    /// # Errors
    /// As that function.
    ///
    /// # Panics
    /// Without [`MeasureOptions::keep_workloads`], or in the middle of a stream.
    pub fn minimise(&mut self, on_trial: impl FnMut(&Trial)) -> Result<Trial, Box<Trial>> {
        assert!(self.options.keep_workloads && self.open.pictures.is_empty(), "the search needs whole streams");
        let found = search::minimise(&self.architecture, &self.workloads, on_trial)?;
        self.architecture = found.architecture.clone();
        self.open = OpenStream::new(&self.architecture, &self.options.sweep);
        self.time_again();
        Ok(found)
    }

    fn time_again(&mut self) {
        self.peaks = Peaks::default();
        for (index, (stream, workloads)) in self.streams.iter_mut().zip(&self.workloads).enumerate() {
            let mut pipeline = Pipeline::new(&self.architecture);
            for (summary, workload) in stream.pictures.iter_mut().zip(workloads) {
                let timing = pipeline.run(workload);
                *summary = PictureSummary::new(workload, &timing);
                let is_this = |it: &&mut PictureDetail| (it.stream, it.summary.picture) == (index, summary.picture);
                if let Some(detail) = self.details.iter_mut().find(is_this) {
                    (detail.summary, detail.timing) = (summary.clone(), timing);
                }
            }
            stream.summary = pipeline.summary();
            self.peaks.join(&pipeline.peaks());
        }
        self.details.sort_by(|a, b| b.summary.required_mhz.total_cmp(&a.summary.required_mhz));
    }

    fn offer(&mut self, detail: PictureDetail) {
        let rank = self.details.partition_point(|slower| slower.summary.required_mhz >= detail.summary.required_mhz);
        self.details.insert(rank, detail);
        let mut kinds = Vec::new();
        self.details.retain(|detail| {
            let is_kept = kinds.len() < SLOWEST_KEPT || !kinds.contains(&detail.kind);
            kinds.push(detail.kind);
            is_kept
        });
    }
}
