//! How pictures are described in reports.

use std::fmt;

use hw266_model::input::StreamInfo;
use hw266_model::{PictureFormat, PictureInfo, Ratio};
use serde::{Serialize, Serializer};

use crate::report;

/// Serializes a value as the text that it displays.
pub fn as_text<S: Serializer>(value: &impl fmt::Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

#[derive(Serialize)]
#[serde(remote = "PictureFormat")]
pub struct FormatFields {
    width: i32,
    height: i32,
    #[serde(rename = "chroma_format", serialize_with = "as_text")]
    chroma: hw266_model::ChromaFormat,
    bit_depth: u32,
}

#[derive(Serialize)]
pub struct FormatCount {
    #[serde(flatten, with = "FormatFields")]
    pub format: PictureFormat,
    pub pictures: u64,
}

/// The formats of the output pictures, in order of first appearance.
#[derive(Default, Serialize)]
pub struct Formats(Vec<FormatCount>);

impl Formats {
    pub fn count(&mut self, format: PictureFormat) {
        match self.0.iter_mut().rev().find(|known| known.format == format) {
            Some(known) => known.pictures += 1,
            None => self.0.push(FormatCount { format, pictures: 1 }),
        }
    }
}

impl fmt::Display for Formats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe =
            |known: &FormatCount| format!("{} of {}", report::count(known.pictures, "picture"), known.format);
        let all: Vec<_> = self.0.iter().map(describe).collect();
        f.write_str(&if all.is_empty() { "no pictures".into() } else { all.join(", ") })
    }
}

/// Pictures per second, and who says so.
#[derive(Clone, Copy, Serialize)]
pub struct FrameRate {
    #[serde(flatten, with = "RatioFields")]
    pub rate: Ratio,
    pub source: RateSource,
}

#[derive(Serialize)]
#[serde(remote = "Ratio")]
struct RatioFields {
    numerator: u64,
    denominator: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RateSource {
    Sps,
    Container,
    Fallback,
}

impl FrameRate {
    pub fn of(picture: &PictureInfo, stream: &StreamInfo) -> Self {
        let (rate, source) = match (picture.frame_rate, stream.frame_rate) {
            (Some(rate), _) => (rate, RateSource::Sps),
            (None, Some(rate)) => (rate, RateSource::Container),
            (None, None) => (Ratio::new(25, 1).expect("neither term is zero"), RateSource::Fallback),
        };
        Self { rate, source }
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.rate.numerator)?;
        if self.rate.denominator != 1 {
            write!(f, "/{}", self.rate.denominator)?;
        }
        f.write_str(match self.source {
            RateSource::Sps => " fps (from the SPS)",
            RateSource::Container => " fps (from the container)",
            RateSource::Fallback => " fps (assumed: the stream gives no frame rate)",
        })
    }
}
