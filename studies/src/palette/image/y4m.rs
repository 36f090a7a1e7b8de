//! Y4M files. The `y4m` crate lacks formats that `hw266 decode` writes, such as `mono10`.

use std::io::{BufRead, Read, Write};

use hw266_model::output::Y4m;
use hw266_model::{Picture, Ratio};

use super::{Format, Image, Sampling};
use crate::palette::Error;

pub const SIGNATURE: &str = "YUV4MPEG2 ";
const MAX_LINE_BYTES: u64 = 4096;

/// The first line of a Y4M file. A palette file keeps it, and with it the frame rate and the other tags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Y4mHeader {
    pub(in crate::palette) line: Vec<u8>,
    format: Format,
}

impl Y4mHeader {
    /// The header that `hw266 decode` writes for a video that begins with `picture`.
    ///
    /// # Errors
    /// If the picture is over the codec's limit of size.
    pub fn of(picture: &Picture, frame_rate: Ratio) -> Result<Self, Error> {
        let mut file = Vec::new();
        Y4m::new(frame_rate).write(picture, &mut file).expect("memory takes a first picture");
        Self::read(&mut file.as_slice())
    }

    pub(in crate::palette) fn read(input: &mut impl BufRead) -> Result<Self, Error> {
        let line = read_line(input)?;
        let text = String::from_utf8_lossy(&line);
        let tags = text.strip_prefix(SIGNATURE).ok_or(Error::Unsupported("this is neither PNG nor Y4M".into()))?;
        let tag = |letter: char| tags.split_whitespace().find_map(|tag| tag.strip_prefix(letter));
        let side = |letter| tag(letter).and_then(|side| side.parse().ok()).filter(|_| line.ends_with(b"\n"));
        let (Some(width), Some(height)) = (side('W'), side('H')) else {
            return Err(Error::Damaged("the Y4M header is cut short, or gives no size".into()));
        };
        let colour_space = tag('C').unwrap_or("420");
        let (sampling, bits) = parse_colour_space(colour_space).ok_or_else(|| {
            Error::Unsupported(format!("the Y4M colour space {colour_space:?} is none of mono, 420, 422 and 444"))
        })?;
        let format = Format { width, height, sampling, has_alpha: false, bits }.check()?;
        Ok(Self { line, format })
    }

    pub(super) fn read_frame(&self, input: &mut impl BufRead) -> Result<Option<Image>, Error> {
        let line = read_line(input)?;
        if line.is_empty() {
            return Ok(None);
        }
        let sample_bytes = self.format.bits.div_ceil(8) as usize;
        let (frame_bytes, mut bytes) = (self.format.samples() * sample_bytes, Vec::new());
        input.take(frame_bytes as u64).read_to_end(&mut bytes)?;
        if !line.starts_with(b"FRAME") || !line.ends_with(b"\n") || bytes.len() < frame_bytes {
            return Err(Error::Damaged("a Y4M frame is cut short, or has another size than the header says".into()));
        }
        let sample = |bytes: &[u8]| bytes.iter().rev().fold(0, |sample, &byte| sample << 8 | u16::from(byte));
        let samples = bytes.chunks_exact(sample_bytes).map(sample);
        if samples.clone().any(|sample| u32::from(sample) >> self.format.bits != 0) {
            return Err(Error::Damaged(format!("a Y4M sample has more than {} bits", self.format.bits)));
        }
        Ok(Some(Image::from_planes(self.format, samples)))
    }

    /// Writes `image` as a frame, after the header if it is the first.
    ///
    /// # Errors
    /// If a write fails, or the picture's format is not the header's.
    pub fn write_frame(&self, image: &Image, is_first: bool, mut out: impl Write) -> Result<(), Error> {
        if image.format != self.format {
            return Err(Error::Unsupported(format!("Y4M cannot hold the change from {} to {image}", self.format)));
        }
        out.write_all(&[if is_first { self.line.as_slice() } else { &[] }, b"FRAME\n"].concat())?;
        Ok(image.write_planes(out)?)
    }
}

fn read_line(input: &mut impl BufRead) -> Result<Vec<u8>, Error> {
    let mut line = Vec::new();
    input.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn parse_colour_space(name: &str) -> Option<(Sampling, u32)> {
    use Sampling::{Grey, Yuv420, Yuv422, Yuv444};
    let stems = [("mono", Grey), ("420", Yuv420), ("422", Yuv422), ("444", Yuv444)];
    let (rest, sampling) = stems.iter().find_map(|&(stem, sampling)| Some((name.strip_prefix(stem)?, sampling)))?;
    let is_8_bit = matches!(rest, "" | "jpeg" | "mpeg2" | "paldv");
    Some((sampling, if is_8_bit { 8 } else { rest.trim_start_matches('p').parse().ok()? }))
}
