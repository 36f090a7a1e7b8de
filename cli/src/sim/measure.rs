//! Decodes each stream once, and runs every architecture on its pictures as they come.

use hw266_model::{Options, Picture};
use hw266_sim::{Architecture, Peaks, PictureTiming, Pipeline, Recorder, Stage, Summary, Workload};
use serde::Serialize;

use super::html::Thumbnail;
use super::sweep::Point;
use crate::args::Source;
use crate::decoding::{Decoding, Tally};
use crate::exit::{Exit, Failure};

/// The slowest pictures that a page shows in detail, beside the slowest of each kind.
const SLOWEST_SHOWN: usize = 3;
const MAX_KEPT_BYTES: usize = 2 << 30;

pub struct Request<'a> {
    architecture: &'a Architecture,
    sweep: Vec<Point>,
    options: Options,
    /// Refuse pictures that are beyond the architecture's limits.
    pub admits: bool,
    /// Keep some pictures for a page.
    pub details: bool,
    /// Keep every workload for a search.
    pub keeps: bool,
}

#[derive(Default)]
pub struct Measurement {
    pub streams: Vec<StreamRun>,
    pub peaks: Peaks,
    pub sweep: Vec<Point>,
    /// The slowest first.
    pub details: Vec<Detail>,
    pub kept: Vec<Vec<Workload>>,
    kept_bytes: usize,
}

pub struct StreamRun {
    pub name: String,
    pub tally: Tally,
    pub summary: Summary,
    pub pictures: Vec<PictureRow>,
}

#[derive(Clone, Serialize)]
pub struct PictureRow {
    pub picture: u64,
    pub poc: i32,
    pub nal_type: String,
    pub temporal_id: u8,
    pub cycles: u64,
    pub cycles_per_vpdu: f64,
    pub required_mhz: f64,
    pub bottleneck: Stage,
    pub dram_bytes: u64,
}

pub struct Detail {
    /// Its place in [`Measurement::streams`].
    pub stream: usize,
    pub row: PictureRow,
    pub timing: PictureTiming,
    pub thumbnail: Thumbnail,
    /// Pictures of one temporal layer are of a kind, and so are random access points.
    kind: Option<u8>,
}

impl<'a> Request<'a> {
    pub fn new(architecture: &'a Architecture, sweep: Vec<Point>, options: Options) -> Self {
        Self { architecture, sweep, options, admits: true, details: false, keeps: false }
    }

    pub fn measure(mut self, sources: &[Source]) -> Result<Measurement, Failure> {
        let mut measurement = Measurement { sweep: std::mem::take(&mut self.sweep), ..Measurement::default() };
        for source in sources {
            self.stream(source, &mut measurement)?;
        }
        Ok(measurement)
    }

    fn stream(&self, source: &Source, into: &mut Measurement) -> Result<(), Failure> {
        let mut decoding = Decoding::start(source, self.options.clone())?;
        let (mut recorder, mut pipeline) = (Recorder::default(), Pipeline::new(self.architecture));
        let mut swept: Vec<_> = into.sweep.iter().map(|point| Pipeline::new(&point.trial.architecture)).collect();
        let (mut pictures, mut kept) = (Vec::new(), Vec::new());
        while decoding.next(&mut recorder)?.is_some() {
            while let Some((workload, picture)) = recorder.pop() {
                let architectures = into.sweep.iter().map(|point| &point.trial.architecture).chain([self.architecture]);
                for architecture in architectures.filter(|_| self.admits) {
                    architecture.admit(workload.info.format).map_err(|unfit| Failure::from(unfit).about(source))?;
                }
                swept.iter_mut().for_each(|pipeline| drop(pipeline.run(&workload)));
                let timing = pipeline.run(&workload);
                let row = PictureRow::new(&workload, &timing);
                if self.details {
                    into.offer_detail(&row, timing, &picture);
                }
                pictures.push(row);
                if self.keeps {
                    into.kept_bytes += workload.bytes();
                    if into.kept_bytes > MAX_KEPT_BYTES {
                        let limit = "the search keeps the work of every picture, and has 2 GiB of it: use --frames";
                        return Err(Failure::refused(limit).about(source));
                    }
                    kept.push(workload);
                }
            }
        }
        if pictures.is_empty() {
            return Err(Failure::new(Exit::Failed, "there is no picture to measure").about(source));
        }
        into.sweep.iter_mut().zip(&swept).for_each(|(point, pipeline)| point.trial.add(pipeline));
        into.peaks.join(&pipeline.peaks());
        into.kept.push(kept);
        let (name, tally, summary) = (source.to_string(), decoding.finish(), pipeline.summary());
        into.streams.push(StreamRun { name, tally, summary, pictures });
        Ok(())
    }
}

impl PictureRow {
    fn new(workload: &Workload, timing: &PictureTiming) -> Self {
        let info = &workload.info;
        Self {
            picture: info.index,
            poc: info.poc,
            nal_type: info.nal_type.to_string(),
            temporal_id: info.temporal_id,
            cycles: timing.cycles,
            cycles_per_vpdu: timing.cycles as f64 * 64.0 * 64.0 / workload.luma_samples() as f64,
            required_mhz: timing.required_mhz,
            bottleneck: timing.bottleneck,
            dram_bytes: timing.dram_bytes,
        }
    }
}

impl Measurement {
    /// The verdict on the streams themselves.
    pub fn exit(&self) -> Exit {
        self.streams.iter().map(|stream| stream.tally.exit()).max().unwrap_or(Exit::Failed)
    }

    /// The stream that needs the highest clock.
    pub fn hardest(&self) -> &StreamRun {
        let by_clock = |a: &&StreamRun, b: &&StreamRun| a.summary.target_mhz.total_cmp(&b.summary.target_mhz);
        self.streams.iter().max_by(by_clock).expect("a measurement has a stream")
    }

    /// Times the kept workloads in another architecture.
    pub fn run_again(&mut self, architecture: &Architecture) {
        self.peaks = Peaks::default();
        for (index, (stream, workloads)) in self.streams.iter_mut().zip(&self.kept).enumerate() {
            let mut pipeline = Pipeline::new(architecture);
            for (row, workload) in stream.pictures.iter_mut().zip(workloads) {
                let timing = pipeline.run(workload);
                *row = PictureRow::new(workload, &timing);
                if let Some(detail) =
                    self.details.iter_mut().find(|it| (it.stream, it.row.picture) == (index, row.picture))
                {
                    (detail.row, detail.timing) = (row.clone(), timing);
                }
            }
            stream.summary = pipeline.summary();
            self.peaks.join(&pipeline.peaks());
        }
        self.details.sort_by(|a, b| b.row.required_mhz.total_cmp(&a.row.required_mhz));
    }

    fn offer_detail(&mut self, row: &PictureRow, timing: PictureTiming, picture: &Picture) {
        let kind = (!picture.info().nal_type.is_random_access_point()).then_some(row.temporal_id);
        let rank = self.details.partition_point(|slower| slower.row.required_mhz >= row.required_mhz);
        if rank >= SLOWEST_SHOWN && self.details[..rank].iter().any(|slower| slower.kind == kind) {
            return;
        }
        let (stream, row, thumbnail) = (self.streams.len(), row.clone(), Thumbnail::new(picture));
        self.details.insert(rank, Detail { stream, row, timing, thumbnail, kind });
        let mut kinds = Vec::new();
        self.details.retain(|detail| {
            let is_shown = kinds.len() < SLOWEST_SHOWN || !kinds.contains(&detail.kind);
            kinds.push(detail.kind);
            is_shown
        });
    }
}
