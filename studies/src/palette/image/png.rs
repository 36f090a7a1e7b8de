//! PNG files.

use std::io::Cursor;

use png::{BitDepth, ColorType, Compression, Filter, Transformations};

use super::{Format, Image, Sampling};
use crate::palette::Error;

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Where each plane of an image is among the samples of a PNG pixel.
fn channels(format: Format) -> &'static [usize] {
    match (format.sampling, format.has_alpha) {
        (Sampling::Rgb, false) => &[1, 2, 0],
        (Sampling::Rgb, true) => &[1, 2, 0, 3],
        (_, false) => &[0],
        (_, true) => &[0, 1],
    }
}

/// Palettes and depths below 8 bits are expanded.
pub fn read(file: &[u8]) -> Result<Image, Error> {
    let damaged = |error: png::DecodingError| Error::Damaged(error.to_string());
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    if reader.info().is_animated() {
        return Err(Error::Unsupported("the PNG file is animated: convert it to Y4M".into()));
    }
    let (colour, depth) = reader.output_color_type();
    let format = Format {
        width: reader.info().width as usize,
        height: reader.info().height as usize,
        sampling: if colour.samples() < 3 { Sampling::Grey } else { Sampling::Rgb },
        has_alpha: matches!(colour, ColorType::GrayscaleAlpha | ColorType::Rgba),
        bits: depth as u32,
    }
    .check()?;
    let sample_bytes = format.bits as usize / 8;
    let mut bytes = vec![0; format.samples() * sample_bytes];
    reader.next_frame(&mut bytes).and_then(|_| reader.finish()).map_err(damaged)?;
    let plane = |&channel: &usize| bytes.chunks_exact(sample_bytes).skip(channel).step_by(colour.samples());
    let sample = |bytes: &[u8]| bytes.iter().fold(0, |sample, &byte| sample << 8 | u16::from(byte));
    Ok(Image::from_planes(format, channels(format).iter().flat_map(plane).map(sample)))
}

pub fn write(image: &Image) -> Result<Vec<u8>, Error> {
    let format = image.format;
    if !matches!(format.sampling, Sampling::Grey | Sampling::Rgb) || !matches!(format.bits, 8 | 16) {
        return Err(Error::Unsupported(format!("PNG cannot hold a picture that is {format}")));
    }
    Ok(compress(format, image.samples()))
}

/// Subsampled components count as one grey file each, and 4:4:4 as RGB. More than 8 bits are stored as 16.
pub fn size(image: &Image) -> u64 {
    let (format, mut samples) = (image.format, image.samples());
    let files = match format.sampling {
        Sampling::Grey | Sampling::Rgb => vec![format],
        Sampling::Yuv444 => vec![Format { sampling: Sampling::Rgb, ..format }],
        Sampling::Yuv420 | Sampling::Yuv422 => {
            let planes = image.layers.iter().flat_map(|layer| vec![layer; layer.depth.components]);
            planes.map(|it| Format { width: it.width, height: it.height, sampling: Sampling::Grey, ..format }).collect()
        }
    };
    files.into_iter().map(|file| compress(file, &mut samples).len() as u64).sum()
}

/// The smaller of two files at the highest level of compression: with adaptive filters, and with none.
fn compress(format: Format, mut planes: impl Iterator<Item = u16>) -> Vec<u8> {
    let (channels, sample_bytes) = (channels(format), format.bits.div_ceil(8) as usize);
    let mut bytes = vec![0; format.samples() * sample_bytes];
    for &channel in channels {
        let places = bytes.chunks_exact_mut(sample_bytes).skip(channel).step_by(channels.len());
        places.zip(&mut planes).for_each(|(place, it)| place.copy_from_slice(&it.to_be_bytes()[2 - sample_bytes..]));
    }
    let file = |filter| {
        use ColorType::{Grayscale, GrayscaleAlpha, Rgb, Rgba};
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, format.width as u32, format.height as u32);
        encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][channels.len() - 1]);
        encoder.set_depth(if sample_bytes == 1 { BitDepth::Eight } else { BitDepth::Sixteen });
        encoder.set_compression(Compression::High);
        encoder.set_filter(filter);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&bytes));
        written.expect("the samples fit the header, and memory takes every write");
        file
    };
    std::cmp::min_by_key(file(Filter::Adaptive), file(Filter::NoFilter), Vec::len)
}
