//! Reading a set of vectors back.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use hw266_model::PictureFormat;

use super::manifest::{self, ChannelEntry, Manifest, checksum};
use super::{Error, index};
use crate::job::Job;
use crate::layout::{Block, Channel};

const CHANGED: &str = "differs from its checksum: it was changed, or is of another set";

/// A set of vectors whose data files are whole, unchanged, and of this program's layouts.
#[derive(Debug)]
pub struct VectorSet {
    folder: PathBuf,
    block: &'static Block,
    architecture: Option<String>,
    picture_formats: Vec<PictureFormat>,
}

impl VectorSet {
    /// Checks the set in `folder`. Its testbench and RTL may have been edited: a replay uses neither.
    ///
    /// # Errors
    /// If a data file is missing, truncated or changed, or the set is of another version.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let manifest = Manifest::read(folder)?;
        let unusable = |what: String| Error::invalid(&folder.join(manifest::FILE_NAME), what);
        let block = Block::named(&manifest.block)
            .ok_or_else(|| unusable(format!("is for the block `{}`, which this hw266 lacks", manifest.block)))?;
        let is_same = |(entry, channel): (&ChannelEntry, _)| *entry == ChannelEntry::new(channel, entry.beats);
        if manifest.layout_version != block.layout_version
            || manifest.channels.len() != block.job_channels().count()
            || !manifest.channels.iter().zip(block.job_channels()).all(is_same)
        {
            return Err(unusable(format!(
                "its layout (version {}) differs from that of `{}` in this hw266 (version {})",
                manifest.layout_version, block.name, block.layout_version
            )));
        }

        let hex_files = manifest.channels.iter().map(|entry| (entry.file.as_str(), entry.beats));
        for (name, lines) in hex_files.chain([(index::FILE_NAME, manifest.jobs.saturating_add(1))]) {
            let path = folder.join(name);
            let found = checksum(&path).map_err(|error| Error::invalid(&path, error))?;
            if found.lines != lines {
                let fault = if found.lines < lines { "truncated" } else { "too long" };
                let counts = format!("it has {} lines, and the manifest says {lines}", found.lines);
                return Err(Error::invalid(&path, format!("is {fault}: {counts}")));
            }
            if manifest.files.get(name) != Some(&found.sha256) {
                return Err(Error::invalid(&path, CHANGED));
            }
        }
        if manifest.architecture.is_some() {
            let path = folder.join(manifest::ARCHITECTURE_FILE);
            let found = checksum(&path).map_err(|error| Error::invalid(&path, error))?;
            if manifest.files.get(manifest::ARCHITECTURE_FILE) != Some(&found.sha256) {
                return Err(Error::invalid(&path, CHANGED));
            }
        }
        let formats = manifest.picture_formats.iter().map(|entry| entry.format()).collect::<Option<_>>();
        let picture_formats = formats.ok_or_else(|| unusable("has a chroma_format_idc above 3".into()))?;
        Ok(Self {
            folder: folder.into(),
            block,
            architecture: manifest.architecture.map(|it| it.name),
            picture_formats,
        })
    }

    /// The name of the architecture that the set was made under, and the path of its file, if the set records one.
    pub fn architecture(&self) -> Option<(&str, PathBuf)> {
        Some((self.architecture.as_deref()?, self.folder.join(manifest::ARCHITECTURE_FILE)))
    }

    /// The formats of the pictures that the jobs come from, if the set records them.
    pub fn picture_formats(&self) -> &[PictureFormat] {
        &self.picture_formats
    }

    /// The block that the vectors are for.
    pub fn block(&self) -> &'static Block {
        self.block
    }

    /// The jobs, read one at a time.
    ///
    /// # Errors
    /// If a file cannot be opened.
    pub fn jobs(&self) -> Result<Jobs, Error> {
        let open = |name: &str| Lines::open(self.folder.join(name));
        let hex_files = self.block.job_channels().map(|channel| open(&manifest::hex_file_name(channel)));
        let mut index = open(index::FILE_NAME)?;
        index.next()?;
        Ok(Jobs { block: self.block, index, hex_files: hex_files.collect::<Result<_, _>>()?, ended: false })
    }
}

/// The jobs of a [`VectorSet`]. An error ends them.
#[derive(Debug)]
pub struct Jobs {
    block: &'static Block,
    index: Lines,
    hex_files: Vec<Lines>,
    ended: bool,
}

impl Jobs {
    fn read(&mut self) -> Result<Option<Job>, Error> {
        let Some(row) = self.index.next()? else {
            for file in &mut self.hex_files {
                if file.next()?.is_some() {
                    return Err(file.fault("belongs to no job"));
                }
            }
            return Ok(None);
        };
        let (mut job, beats) = index::parse_row(row, self.block).ok_or_else(|| self.index.fault("is not a job"))?;
        for (at, (file, channel)) in self.hex_files.iter_mut().zip(self.block.job_channels()).enumerate() {
            for _ in 0..beats[at] {
                let parsed = file.next()?.and_then(|line| parse_beat(line, channel, &mut job.words[at]));
                parsed.ok_or_else(|| file.fault("is missing or is not a beat"))?;
            }
        }
        Ok(Some(job))
    }
}

impl Iterator for Jobs {
    type Item = Result<Job, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.ended { None } else { self.read().transpose() };
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

fn parse_beat(line: &str, channel: &Channel, words: &mut Vec<u32>) -> Option<()> {
    (line.len() == channel.bits().div_ceil(4) as usize).then_some(())?;
    for digits in line.as_bytes().rchunks(8) {
        words.push(digits.iter().try_fold(0, |word, &digit| Some(word << 4 | char::from(digit).to_digit(16)?))?);
    }
    Some(())
}

#[derive(Debug)]
struct Lines {
    path: PathBuf,
    reader: BufReader<File>,
    line: String,
    number: u64,
}

impl Lines {
    fn open(path: PathBuf) -> Result<Self, Error> {
        let reader = BufReader::new(File::open(&path).map_err(|error| Error::invalid(&path, error))?);
        Ok(Self { path, reader, line: String::new(), number: 0 })
    }

    fn next(&mut self) -> Result<Option<&str>, Error> {
        self.line.clear();
        self.number += 1;
        let length = self.reader.read_line(&mut self.line).map_err(|error| Error::invalid(&self.path, error))?;
        Ok((length > 0).then(|| self.line.trim_end()))
    }

    fn fault(&self, what: &str) -> Error {
        Error::invalid(&self.path, format!("line {} {what}", self.number))
    }
}
