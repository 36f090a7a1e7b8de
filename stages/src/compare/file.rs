//! A file of pictures: raw planes, or Y4M.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

use hw266_model::ChromaFormat;

use super::Error;
use super::layout::Shape;

/// A header line of Y4M or of a text dump is shorter than this.
pub const LONGEST_HEADER: u64 = 1024;

/// What a Y4M header says about its pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    width: i32,
    height: i32,
    chroma: ChromaFormat,
    bit_depth: u32,
}

impl Format {
    pub fn of(shape: &Shape) -> Self {
        Self { width: shape.area.w, height: shape.area.h, chroma: shape.stored_format(), bit_depth: shape.stored_bits }
    }

    fn parse(header: &str) -> Option<Self> {
        let field = |letter: char| header.split(' ').skip(1).find_map(|field| field.strip_prefix(letter));
        let space = field('C').unwrap_or("420");
        let (chroma, rest) = ["mono", "420", "422", "444"]
            .into_iter()
            .zip(ChromaFormat::ALL)
            .find_map(|(name, chroma)| Some((chroma, space.strip_prefix(name)?)))?;
        let bit_depth = match rest {
            "" | "jpeg" | "mpeg2" | "paldv" => 8,
            _ => rest.trim_start_matches('p').parse().ok()?,
        };
        Some(Self { width: field('W')?.parse().ok()?, height: field('H')?.parse().ok()?, chroma, bit_depth })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {} {}-bit", self.width, self.height, self.chroma, self.bit_depth)
    }
}

pub struct PictureFile<R> {
    reader: R,
    pub length: u64,
    /// Where the first picture begins.
    pub start: u64,
    /// `None` for raw planes.
    pub y4m: Option<Format>,
}

impl<R: Read + Seek> PictureFile<R> {
    /// `first_bytes` are those that the file begins with.
    pub fn new(mut reader: R, first_bytes: &[u8]) -> Result<Self, Error> {
        let length = reader.seek(SeekFrom::End(0))?;
        if !first_bytes.starts_with(b"YUV4MPEG2") {
            return Ok(Self { reader, length, start: 0, y4m: None });
        }
        let foreign = |why: &str| Error::Foreign(format!("the Y4M header {why}"));
        let end = first_bytes
            .iter()
            .position(|&byte| byte == b'\n')
            .ok_or_else(|| foreign("has no end: the file is truncated"))?;
        let format = Format::parse(&String::from_utf8_lossy(&first_bytes[..end]))
            .ok_or_else(|| foreign("lacks a width or a height, or has a colour space that H.266 does not"))?;
        Ok(Self { reader, length, start: end as u64 + 1, y4m: Some(format) })
    }

    /// Whether the file's header, if it has one, allows pictures of this shape.
    pub fn allows(&self, shape: &Shape) -> bool {
        self.y4m.is_none_or(|format| format == Format::of(shape))
    }

    /// Where the samples are of the picture that begins at `offset`.
    pub fn samples_at(&mut self, offset: u64) -> Result<u64, Error> {
        if self.y4m.is_none() || offset >= self.length {
            return Ok(offset);
        }
        let mut line = Vec::new();
        self.read(offset, LONGEST_HEADER as usize, &mut line)?;
        let is_marker = line.iter().zip(b"FRAME").all(|(own, wanted)| own == wanted);
        match line.iter().position(|&byte| byte == b'\n') {
            Some(end) if is_marker => Ok(offset + end as u64 + 1),
            None if is_marker && line.len() < LONGEST_HEADER as usize => Ok(self.length),
            _ => Err(Error::Foreign(format!(
                "the Y4M file has no FRAME at byte {offset}, where its header says that a picture begins"
            ))),
        }
    }

    /// Gives fewer than `length` bytes at the end of the file.
    pub fn read(&mut self, offset: u64, length: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.resize(self.length.saturating_sub(offset).min(length as u64) as usize, 0);
        if !bytes.is_empty() {
            self.reader.seek(SeekFrom::Start(offset))?;
            self.reader.read_exact(bytes)?;
        }
        Ok(())
    }
}
