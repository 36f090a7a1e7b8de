//! Pictures as the codec sees them, and the files that they come from.

mod png;
mod y4m;

use std::io::{self, BufRead, Write};
use std::{fmt, iter};

use hw266_model::{ChromaFormat, Picture};

use super::Error;
use super::colour::{Colour, Depth, pack, unpack};
pub use y4m::Y4mHeader;

const MAX_SIDE: usize = 32_768;
/// `MaxLumaPs` of level 6.2, which holds 8192x4320.
const MAX_PIXELS: usize = 35_651_584;

/// What a picture's components are. The numbers are part of the file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::FromRepr)]
#[repr(u8)]
pub enum Sampling {
    #[strum(to_string = "grey")]
    Grey,
    #[strum(to_string = "4:2:0")]
    Yuv420,
    #[strum(to_string = "4:2:2")]
    Yuv422,
    #[strum(to_string = "4:4:4")]
    Yuv444,
    /// In the order G, B, R.
    #[strum(to_string = "RGB")]
    Rgb,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub width: usize,
    pub height: usize,
    pub sampling: Sampling,
    pub has_alpha: bool,
    pub bits: u32,
}

impl Format {
    pub fn check(self) -> Result<Self, Error> {
        let fits = [self.width, self.height].iter().all(|side| (1..=MAX_SIDE).contains(side));
        if fits && self.pixels() <= MAX_PIXELS && (8..=16).contains(&self.bits) {
            return Ok(self);
        }
        let limits = format!("sides of 1 to {MAX_SIDE}, at most {MAX_PIXELS} pixels, and 8 to 16 bits");
        Err(Error::Unsupported(format!("the picture is {self}; the palette codec takes {limits}")))
    }

    pub fn pixels(self) -> usize {
        self.width * self.height
    }

    /// The picture's layers, with no pixels yet.
    pub fn layers(self) -> Vec<Layer> {
        let layer = |across: usize, down: usize, components| Layer {
            width: self.width.div_ceil(across),
            height: self.height.div_ceil(down),
            depth: Depth { components, bits: self.bits },
            is_rgb: components == 3 && self.sampling == Sampling::Rgb,
            pixels: Vec::new(),
        };
        let mut layers = match self.sampling {
            Sampling::Grey => vec![layer(1, 1, 1)],
            Sampling::Yuv420 => vec![layer(1, 1, 1), layer(2, 2, 2)],
            Sampling::Yuv422 => vec![layer(1, 1, 1), layer(2, 1, 2)],
            Sampling::Yuv444 | Sampling::Rgb => vec![layer(1, 1, 3)],
        };
        layers.extend(self.has_alpha.then(|| layer(1, 1, 1)));
        layers
    }

    /// Samples in all components.
    pub fn samples(self) -> usize {
        self.layers().iter().map(|layer| layer.width * layer.height * layer.depth.components).sum()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alpha = if self.has_alpha { " with alpha" } else { "" };
        write!(f, "{}x{} {}{alpha} {}-bit", self.width, self.height, self.sampling, self.bits)
    }
}

/// The components that have one size, and so are coded together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layer {
    pub width: usize,
    pub height: usize,
    pub depth: Depth,
    pub is_rgb: bool,
    /// In raster order. While a layer is decoded, these are only the rows so far.
    pub pixels: Vec<Colour>,
}

/// A picture for the palette codec. It displays as its size and sampling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(super) format: Format,
    pub(super) layers: Vec<Layer>,
}

impl Image {
    /// The samples of a decoded H.266 picture.
    ///
    /// # Errors
    /// If it is over the codec's limit of size.
    pub fn from_picture(picture: &Picture) -> Result<Self, Error> {
        let source = picture.format();
        let sampling = match source.chroma {
            ChromaFormat::Monochrome => Sampling::Grey,
            ChromaFormat::Yuv420 => Sampling::Yuv420,
            ChromaFormat::Yuv422 => Sampling::Yuv422,
            ChromaFormat::Yuv444 => Sampling::Yuv444,
            other => return Err(Error::Unsupported(format!("the palette codec has no chroma format {other}"))),
        };
        let (width, height) = (source.width as usize, source.height as usize);
        let format = Format { width, height, sampling, has_alpha: false, bits: source.bit_depth }.check()?;
        let planes = source.chroma.components().iter().filter_map(|&component| picture.plane(component));
        Ok(Self::from_planes(format, planes.flat_map(|plane| plane.rows().flatten().copied())))
    }

    /// `samples` are one plane after the other.
    pub(super) fn from_planes(format: Format, mut samples: impl Iterator<Item = u16>) -> Self {
        let mut layers = format.layers();
        for layer in &mut layers {
            layer.pixels.resize(layer.width * layer.height, 0);
            for component in 0..layer.depth.components {
                for (pixel, sample) in layer.pixels.iter_mut().zip(&mut samples) {
                    *pixel |= pack([sample.into(), 0, 0]) >> (16 * component);
                }
            }
        }
        Self { format, layers }
    }

    /// The samples, one plane after the other.
    pub(super) fn samples(&self) -> impl Iterator<Item = u16> {
        self.layers.iter().flat_map(|layer| {
            (0..layer.depth.components).flat_map(|c| layer.pixels.iter().map(move |&pixel| unpack(pixel)[c] as u16))
        })
    }

    /// Pixels in the picture.
    pub fn pixels(&self) -> u64 {
        self.format.pixels() as u64
    }

    /// Writes the planes with no header: a byte for a sample of 8 bits, and otherwise two, the lower first.
    ///
    /// # Errors
    /// If the write fails.
    pub fn write_planes(&self, mut out: impl Write) -> io::Result<()> {
        let bytes = self.format.bits.div_ceil(8) as usize;
        out.write_all(&self.samples().flat_map(|it| it.to_le_bytes().into_iter().take(bytes)).collect::<Vec<_>>())
    }

    /// Writes a PNG file.
    ///
    /// # Errors
    /// If the write fails, or the picture is neither grey nor RGB of 8 or 16 bits.
    pub fn write_png(&self, mut out: impl Write) -> Result<(), Error> {
        Ok(out.write_all(&png::write(self)?)?)
    }

    /// The bytes that PNG needs for these samples.
    pub(super) fn png_bytes(&self) -> u64 {
        png::size(self)
    }
}

impl fmt::Display for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.format.fmt(f)
    }
}

/// The pictures of a PNG or Y4M file.
pub struct ImageReader<'a> {
    y4m_header: Option<Y4mHeader>,
    png_bytes: Option<u64>,
    images: Box<dyn Iterator<Item = Result<Image, Error>> + 'a>,
}

impl<'a> ImageReader<'a> {
    /// The bytes that [`Self::recognises`] needs.
    pub const SIGNATURE_BYTES: usize = 8;

    /// Whether a file that begins with `head` is PNG or Y4M.
    pub fn recognises(head: &[u8]) -> bool {
        head.starts_with(png::SIGNATURE) || head.starts_with(&y4m::SIGNATURE.as_bytes()[..Self::SIGNATURE_BYTES])
    }

    /// Reads the header of a Y4M file, or the whole of a PNG file.
    ///
    /// # Errors
    /// If the read fails, or the file is of another kind, damaged, animated PNG, or over a limit.
    pub fn new(mut input: impl BufRead + 'a) -> Result<Self, Error> {
        if input.fill_buf()?.first() == png::SIGNATURE.first() {
            let mut bytes = Vec::new();
            input.read_to_end(&mut bytes)?;
            let images = Box::new(iter::once(Ok(png::read(&bytes)?)));
            return Ok(Self { y4m_header: None, png_bytes: Some(bytes.len() as u64), images });
        }
        let header = Y4mHeader::read(&mut input)?;
        let y4m_header = Some(header.clone());
        let images = Box::new(iter::from_fn(move || header.read_frame(&mut input).transpose()));
        Ok(Self { y4m_header, png_bytes: None, images })
    }

    /// The header, if the file is Y4M.
    pub fn y4m_header(&self) -> Option<&Y4mHeader> {
        self.y4m_header.as_ref()
    }

    /// The size of the file, if it is PNG.
    pub fn png_bytes(&self) -> Option<u64> {
        self.png_bytes
    }
}

impl Iterator for ImageReader<'_> {
    type Item = Result<Image, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.images.next()
    }
}
