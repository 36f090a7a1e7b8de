//! `manifest.json`: what a set of vectors is, and the checksum of each of its files.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Component, Path};

use hw266_model::{ChromaFormat, PictureFormat};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Error;
use crate::layout::{Block, Channel, Kind};
use crate::select::Selection;

pub(super) const FILE_NAME: &str = "manifest.json";
pub(super) const ARCHITECTURE_FILE: &str = "architecture.toml";
pub(super) const FORMAT: &str = "hw266-vectors";
const NEWEST_VERSION: u32 = 2;

/// Version 2 adds the memory. A set without one stays readable by every release.
pub(super) fn format_version(block: &Block) -> u32 {
    if block.reads_memory { NEWEST_VERSION } else { 1 }
}

/// The stream that a set of vectors was made from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// Its name, without a folder.
    pub name: String,
    /// The SHA-256 of all its bytes, unless it could be read only once.
    pub sha256: Option<String>,
    /// The number of pictures that decoding was limited to.
    pub frames: Option<u64>,
}

impl Provenance {
    /// A stream that is known by name alone.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), sha256: None, frames: None }
    }

    /// A stream with these bytes.
    ///
    /// # Errors
    /// If reading fails.
    pub fn hashed(name: impl Into<String>, mut bytes: impl Read) -> io::Result<Self> {
        let mut hash = Sha256::new();
        io::copy(&mut bytes, &mut hash)?;
        Ok(Self { sha256: Some(format!("{:x}", hash.finalize())), ..Self::named(name) })
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub format: String,
    pub format_version: u32,
    pub hw266_version: String,
    pub block: String,
    pub layout_version: u32,
    pub source: Provenance,
    pub parameters: Parameters,
    /// Early sets have neither this nor the formats.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub architecture: Option<ArchitectureEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub picture_formats: Vec<FormatEntry>,
    pub jobs: u64,
    pub samples: u64,
    pub channels: Vec<ChannelEntry>,
    /// The [`checksum`] of every other file.
    pub files: BTreeMap<String, String>,
}

/// The architecture's keys are in [`ARCHITECTURE_FILE`].
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ArchitectureEntry {
    pub name: String,
    /// Those of the shipped top module that differ from their defaults.
    pub rtl_parameters: BTreeMap<String, i64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct FormatEntry {
    width: i32,
    height: i32,
    chroma_format_idc: usize,
    bit_depth: u32,
}

impl FormatEntry {
    pub fn new(format: &PictureFormat) -> Self {
        let &PictureFormat { width, height, chroma, bit_depth, .. } = format;
        Self { width, height, chroma_format_idc: chroma as usize, bit_depth }
    }

    pub fn format(&self) -> Option<PictureFormat> {
        let mut format = PictureFormat::default();
        (format.width, format.height, format.bit_depth) = (self.width, self.height, self.bit_depth);
        format.chroma = *ChromaFormat::ALL.get(self.chroma_format_idc)?;
        Some(format)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Parameters {
    /// First and last.
    pictures: Option<[u64; 2]>,
    /// X, y, width and height.
    region: Option<[i32; 4]>,
}

impl From<&Selection> for Parameters {
    fn from(selection: &Selection) -> Self {
        Self {
            pictures: selection.pictures.as_ref().map(|range| [*range.start(), *range.end()]),
            region: selection.region.map(|area| [area.x, area.y, area.w, area.h]),
        }
    }
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct ChannelEntry {
    name: String,
    direction: String,
    pub file: String,
    pub beats: u64,
    bits: u32,
    fields: Vec<FieldEntry>,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
struct FieldEntry {
    name: String,
    kind: String,
    lsb: u32,
    bits: u32,
    lanes: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    choices: Vec<String>,
}

impl ChannelEntry {
    pub fn new(channel: &Channel, beats: u64) -> Self {
        let fields = channel.fields().map(|(lsb, field)| FieldEntry {
            name: field.name.into(),
            kind: field.kind.to_string(),
            lsb,
            bits: field.bits,
            lanes: field.lanes,
            choices: match field.kind {
                Kind::Choice(names) => names.iter().map(ToString::to_string).collect(),
                _ => Vec::new(),
            },
        });
        Self {
            name: channel.name.into(),
            direction: channel.direction.to_string(),
            file: hex_file_name(channel),
            beats,
            bits: channel.bits(),
            fields: fields.collect(),
        }
    }
}

pub(super) fn hex_file_name(channel: &Channel) -> String {
    format!("{}.hex", channel.name)
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            format_version: u32,
        }

        let path = folder.join(FILE_NAME);
        let invalid = |what: String| Error::invalid(&path, what);
        let text = fs::read_to_string(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => invalid("is missing: this is not a set of vectors, or not a whole one".into()),
            _ => invalid(error.to_string()),
        })?;
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error| invalid(format!("is not a whole manifest of hw266 vectors: {error}"));
        let Header { format, format_version } = serde_json::from_str(text).map_err(malformed)?;
        if format != FORMAT || !(1..=NEWEST_VERSION).contains(&format_version) {
            let readable = format!("this hw266 reads {FORMAT} versions 1 to {NEWEST_VERSION}");
            return Err(invalid(format!("is {format} version {format_version}, and {readable}")));
        }
        let manifest: Self = serde_json::from_str(text).map_err(malformed)?;
        let stays_inside = |name: &&String| Path::new(name).components().all(|it| matches!(it, Component::Normal(_)));
        match manifest.files.keys().find(|name| !stays_inside(name)) {
            Some(name) => Err(invalid(format!("names a file outside its folder: {name}"))),
            None => Ok(manifest),
        }
    }
}

/// A text file's SHA-256 and its number of whole lines.
pub(super) struct Checksum {
    pub sha256: String,
    pub lines: u64,
}

/// Carriage returns are left out, so that a set survives a checkout on Windows.
pub(super) fn checksum(path: &Path) -> io::Result<Checksum> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let (mut hash, mut lines) = (Sha256::new(), 0);
    loop {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() {
            return Ok(Checksum { sha256: format!("{:x}", hash.finalize()), lines });
        }
        chunk.split(|&byte| byte == b'\r').for_each(|part| hash.update(part));
        lines += chunk.iter().filter(|&&byte| byte == b'\n').count() as u64;
        let length = chunk.len();
        reader.consume(length);
    }
}
