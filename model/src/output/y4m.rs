//! YUV4MPEG2: raw YUV behind a header that gives its format.

use std::io::{self, Write};

use super::write_yuv;
use crate::geometry::ChromaFormat;
use crate::picture::{Picture, PictureFormat, Ratio};

/// Why a picture cannot be written as Y4M.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Y4mError {
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The picture differs from the first in size or sampling. Nothing of it was written.
    #[error("Y4M cannot hold the change from {from} to {to}")]
    #[non_exhaustive]
    FormatChanged {
        /// The format in the header.
        from: PictureFormat,
        /// The format of the picture.
        to: PictureFormat,
    },
}

/// Frames pictures as one Y4M file.
#[derive(Clone, Debug)]
pub struct Y4m {
    frame_rate: Ratio,
    format: Option<PictureFormat>,
}

impl Y4m {
    /// Begins a file of `frame_rate` pictures per second.
    pub fn new(frame_rate: Ratio) -> Self {
        Self { frame_rate, format: None }
    }

    /// Writes the next picture, and the header before the first.
    ///
    /// # Errors
    /// If a write fails, or the picture's format is not that of the first.
    pub fn write(&mut self, picture: &Picture, mut out: impl Write) -> Result<(), Y4mError> {
        let format = picture.format();
        match self.format {
            Some(from) if from != format => return Err(Y4mError::FormatChanged { from, to: format }),
            Some(_) => {}
            None => writeln!(out, "{}", header(format, self.frame_rate, picture.info().sample_aspect_ratio))?,
        }
        self.format = Some(format);
        out.write_all(b"FRAME\n")?;
        Ok(write_yuv(picture, out)?)
    }
}

fn header(format: PictureFormat, frame_rate: Ratio, sample_aspect_ratio: Option<Ratio>) -> String {
    let PictureFormat { width, height, chroma, bit_depth } = format;
    let sampling = chroma.to_string().replace(':', "");
    let colour_space = match (chroma, bit_depth) {
        (ChromaFormat::Monochrome, 8) => "mono".into(),
        (ChromaFormat::Monochrome, _) => format!("mono{bit_depth}"),
        // The chroma position that H.266 assumes when a stream gives none.
        (ChromaFormat::Yuv420, 8) => "420mpeg2".into(),
        (_, 8) => sampling,
        _ => format!("{sampling}p{bit_depth}"),
    };
    let aspect = sample_aspect_ratio.map_or("0:0".into(), fraction);
    format!("YUV4MPEG2 W{width} H{height} F{} Ip A{aspect} C{colour_space}", fraction(frame_rate))
}

/// Readers take each term as a signed 32-bit number.
fn fraction(ratio: Ratio) -> String {
    let excess_bits = (ratio.numerator | ratio.denominator).ilog2().saturating_sub(30);
    format!("{}:{}", (ratio.numerator >> excess_bits).max(1), (ratio.denominator >> excess_bits).max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_names_every_format() {
        let rate = Ratio::new(30_000, 1001).unwrap();
        let headers = |bit_depth| {
            ChromaFormat::ALL
                .map(|chroma| header(PictureFormat { width: 16, height: 8, chroma, bit_depth }, rate, None))
        };
        let expected = |tags: [&str; 4]| tags.map(|tag| format!("YUV4MPEG2 W16 H8 F30000:1001 Ip A0:0 C{tag}"));
        assert_eq!(headers(8), expected(["mono", "420mpeg2", "422", "444"]));
        assert_eq!(headers(10), expected(["mono10", "420p10", "422p10", "444p10"]));
    }

    #[test]
    fn a_rate_with_32_bit_terms_is_scaled_down() {
        assert_eq!(fraction(Ratio::new(4_000_000_001, 160_000_000).unwrap()), "2000000000:80000000");
    }
}
