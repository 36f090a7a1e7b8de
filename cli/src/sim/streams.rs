//! Decodes each stream once for a [`Measurement`], and keeps what the reports say of the streams themselves.

use std::collections::BTreeMap;

use hw266_model::Options;
use hw266_sim::{MeasureError, Measurement, PictureDetail, PictureSummary, Recorder, StreamTiming, Summary};

use super::html::Thumbnail;
use crate::args::Source;
use crate::decoding::{Decoding, Tally};
use crate::exit::{Exit, Failure};

pub struct Measured {
    pub measurement: Measurement,
    /// The name and the tally of each stream.
    inputs: Vec<(String, Tally)>,
    /// Those of the measurement's details, by stream and picture.
    thumbnails: BTreeMap<(usize, u64), Thumbnail>,
}

#[derive(Clone, Copy)]
pub struct StreamRun<'a> {
    pub name: &'a str,
    pub tally: Tally,
    pub summary: &'a Summary,
    pub pictures: &'a [PictureSummary],
}

impl From<MeasureError> for Failure {
    fn from(error: MeasureError) -> Self {
        match error {
            MeasureError::NoPicture => Self::new(Exit::Failed, error),
            MeasureError::TooMuchWork => Self::refused(format!("{error}: use --frames")),
            _ => Self::refused(error),
        }
    }
}

fn place(detail: &PictureDetail) -> (usize, u64) {
    (detail.stream, detail.summary.picture)
}

impl Measured {
    /// There is at least one source.
    pub fn decode(measurement: Measurement, sources: &[Source], options: &Options) -> Result<Self, Failure> {
        let mut measured = Self { measurement, inputs: Vec::new(), thumbnails: BTreeMap::new() };
        sources.iter().try_for_each(|source| measured.add_stream(source, options))?;
        Ok(measured)
    }

    fn add_stream(&mut self, source: &Source, options: &Options) -> Result<(), Failure> {
        let (mut decoding, mut recorder) = (Decoding::start(source, options.clone())?, Recorder::default());
        let about_source = |error| Failure::from(error).about(source);
        while decoding.next(&mut recorder)?.is_some() {
            while let Some((workload, picture)) = recorder.pop() {
                let own = (self.inputs.len(), workload.info.index);
                self.measurement.add_picture(workload).map_err(about_source)?;
                let shown: Vec<_> = self.measurement.details().iter().map(place).collect();
                if shown.contains(&own) {
                    self.thumbnails.retain(|place, _| shown.contains(place));
                    self.thumbnails.insert(own, Thumbnail::new(&picture));
                }
            }
        }
        self.measurement.end_stream().map_err(about_source)?;
        self.inputs.push((source.to_string(), decoding.finish()));
        Ok(())
    }

    pub fn streams(&self) -> Vec<StreamRun<'_>> {
        let streams = self.inputs.iter().zip(self.measurement.streams());
        let runs = streams.map(|((name, tally), StreamTiming { summary, pictures, .. })| StreamRun {
            name,
            tally: *tally,
            summary,
            pictures,
        });
        runs.collect()
    }

    /// The stream that needs the highest clock.
    pub fn hardest(&self) -> StreamRun<'_> {
        let hardest = self.streams().into_iter().max_by(|a, b| a.summary.target_mhz.total_cmp(&b.summary.target_mhz));
        hardest.expect("a stream was measured")
    }

    pub fn details(&self) -> impl Iterator<Item = (&PictureDetail, &Thumbnail)> {
        self.measurement.details().iter().map(|detail| (detail, &self.thumbnails[&place(detail)]))
    }

    /// The verdict on the streams themselves.
    pub fn exit(&self) -> Exit {
        self.inputs.iter().map(|(_, tally)| tally.exit()).max().unwrap_or(Exit::Failed)
    }
}
