//! Writing a set of vectors so that it is either whole or plainly not.
//!
//! Files grow in a hidden folder. When all are complete they move to their places, and the manifest moves last.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use hw266_model::PictureFormat;

use super::manifest::{self, ArchitectureEntry, ChannelEntry, FormatEntry, Manifest, Provenance, checksum};
use super::memory_setup::MemorySetup;
use super::{Error, index, testbench};
use crate::job::Job;
use crate::layout::Block;
use crate::memory::MemoryTiming;
use crate::select::{Filter, Selection};

const STAGING_FOLDER: &str = ".hw266-partial";
const LOCK_FILE: &str = ".lock";

/// How much a set holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Jobs, with those that only fill the block's memory.
    pub jobs: u64,
    /// Expected samples.
    pub samples: u64,
}

/// Writes the jobs of one block to a folder. If it is dropped before [`finish`](Self::finish), the folder stays as it was.
pub struct Writer {
    block: &'static Block,
    selection: Selection,
    filter: Filter,
    staging: Staging,
    hex_files: Vec<BufWriter<File>>,
    index: BufWriter<File>,
    beats: Vec<u64>,
    totals: Totals,
    architecture: Option<ArchitectureEntry>,
    picture_formats: Vec<FormatEntry>,
    memory: MemorySetup,
}

impl Writer {
    /// Begins a set in `folder`, which is new, is empty, or holds an earlier set whose files are unchanged.
    ///
    /// # Errors
    /// If it is none of these, or cannot be written.
    pub fn create(folder: &Path, block: &'static Block, selection: Selection) -> Result<Self, Error> {
        replaceable_files(folder)?;
        let mut staging = Staging::begin(folder)?;
        let hex_files = block.job_channels().map(|channel| staging.create(&manifest::hex_file_name(channel)));
        let hex_files = hex_files.collect::<Result<_, _>>()?;
        let mut index = staging.create(index::FILE_NAME)?;
        index::write_heading(&mut index, block).map_err(Error::writing(folder))?;
        let (filter, beats) = (Filter::new(selection.clone()), vec![0; block.job_channels().count()]);
        Ok(Self {
            block,
            selection,
            filter,
            staging,
            hex_files,
            index,
            beats,
            totals: Totals::default(),
            architecture: None,
            picture_formats: Vec::new(),
            memory: MemorySetup::default(),
        })
    }

    /// The block that the vectors are for.
    pub fn block(&self) -> &'static Block {
        self.block
    }

    /// Records the architecture that the jobs are made under: its name, the text of its file, and the parameters that
    /// the testbench is to give the shipped RTL.
    ///
    /// # Errors
    /// If a write fails.
    pub fn set_architecture(&mut self, name: &str, file: &str, parameters: &BTreeMap<&str, i64>) -> Result<(), Error> {
        let rtl_parameters = parameters.iter().map(|(&name, &value)| (name.into(), value)).collect();
        self.architecture = Some(ArchitectureEntry { name: name.into(), rtl_parameters });
        self.attach(manifest::ARCHITECTURE_FILE, file)
    }

    /// Records the formats of the pictures that the jobs come from.
    pub fn set_picture_formats(&mut self, formats: &[PictureFormat]) {
        self.picture_formats = formats.iter().map(FormatEntry::new).collect();
    }

    /// Says how fast the testbench's memory answers, if the block has one.
    pub fn set_memory_timing(&mut self, timing: MemoryTiming) {
        self.memory.timing = timing;
    }

    /// Takes the block's next job, and writes it if the selection needs it.
    ///
    /// # Errors
    /// If a write fails.
    ///
    /// # Panics
    /// If the job is another block's.
    pub fn push(&mut self, job: Job) -> Result<(), Error> {
        assert_eq!(job.block.name, self.block.name);
        for job in self.filter.admit(job) {
            index::write_row(&mut self.index, &job, &self.beats).map_err(Error::writing(&self.staging.target))?;
            self.memory.note(&job, &self.beats);
            for (at, (channel, file)) in self.block.job_channels().zip(&mut self.hex_files).enumerate() {
                let written = job.beats(at).try_for_each(|beat| write_hex_line(file, beat, channel.bits()));
                written.map_err(Error::writing(&self.staging.target))?;
                self.beats[at] += job.beats(at).len() as u64;
            }
            self.totals.jobs += 1;
            self.totals.samples += job.samples();
        }
        Ok(())
    }

    /// Adds a text file to the set, at a relative path.
    ///
    /// # Errors
    /// If the write fails.
    pub fn attach(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let mut file = self.staging.create(name)?;
        file.write_all(text.as_bytes()).and_then(|()| file.flush()).map_err(Error::writing(&self.staging.target))
    }

    /// Adds the testbench and the manifest, and puts the set in its place.
    ///
    /// # Errors
    /// If a write fails, no job has an output, or a file of the user's is in the way.
    pub fn finish(mut self, source: Provenance) -> Result<Totals, Error> {
        if self.totals.samples == 0 {
            return Err(Error::NothingToCheck);
        }
        for file in self.hex_files.iter_mut().chain([&mut self.index]) {
            file.flush().map_err(Error::writing(&self.staging.target))?;
        }
        let parameters = self.architecture.as_ref().map(|it| it.rtl_parameters.clone()).unwrap_or_default();
        for (name, text) in testbench::files(self.block, &self.beats, &parameters, &self.memory) {
            self.attach(&name, &text)?;
        }
        let channels = self.block.job_channels().zip(&self.beats);
        self.staging.commit(&Manifest {
            format: manifest::FORMAT.into(),
            format_version: manifest::format_version(self.block),
            hw266_version: env!("CARGO_PKG_VERSION").into(),
            block: self.block.name.into(),
            layout_version: self.block.layout_version,
            source,
            parameters: (&self.selection).into(),
            architecture: self.architecture,
            picture_formats: self.picture_formats,
            jobs: self.totals.jobs,
            samples: self.totals.samples,
            channels: channels.map(|(channel, &beats)| ChannelEntry::new(channel, beats)).collect(),
            files: self.staging.checksums()?,
        })?;
        Ok(self.totals)
    }
}

fn write_hex_line(out: &mut impl Write, beat: &[u32], bits: u32) -> io::Result<()> {
    for digit in (0..bits.div_ceil(4) as usize).rev() {
        out.write_all(&[b"0123456789abcdef"[(beat[digit / 8] >> (digit % 8 * 4)) as usize & 15]])?;
    }
    out.write_all(b"\n")
}

/// The files of the earlier set in `folder`, if there is one and the user has changed none of them.
fn replaceable_files(folder: &Path) -> Result<Vec<String>, Error> {
    let mut entries = match fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(_) if folder.is_file() => return Err(Error::occupied(folder, "is a file")),
        Err(error) => return Err(Error::writing(folder)(error)),
    };
    if entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == STAGING_FOLDER)) {
        return Ok(Vec::new());
    }
    let earlier = Manifest::read(folder).map_err(|_| Error::occupied(folder, "holds files that are not hw266's"))?;
    for (name, sha256) in &earlier.files {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() && !checksum(&path).is_ok_and(|found| found.sha256 == *sha256) {
            return Err(Error::occupied(&path, "was changed after hw266 wrote it"));
        }
    }
    Ok(earlier.files.into_keys().collect())
}

/// The hidden folder. It is inside the target, where a move is sure to stay on one file system.
struct Staging {
    target: PathBuf,
    target_is_new: bool,
    folder: PathBuf,
    names: Vec<String>,
    _lock: File,
}

impl Staging {
    fn begin(target: &Path) -> Result<Self, Error> {
        let (folder, target_is_new) = (target.join(STAGING_FOLDER), !target.exists());
        let lock = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join(LOCK_FILE)));
        let lock = lock.map_err(Error::writing(target))?;
        // A killed run leaves the folder but not the lock. A file system without locks is no reason to refuse.
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::occupied(target, "is being written by another run"));
        }
        Ok(Self { target: target.into(), target_is_new, folder, names: Vec::new(), _lock: lock })
    }

    fn create(&mut self, name: &str) -> Result<BufWriter<File>, Error> {
        let path = self.folder.join(name);
        let file = create_parent(&path).and_then(|()| File::create(&path)).map_err(Error::writing(&path))?;
        if !self.names.iter().any(|known| known == name) {
            self.names.push(name.into());
        }
        Ok(BufWriter::with_capacity(1 << 16, file))
    }

    fn checksums(&self) -> Result<BTreeMap<String, String>, Error> {
        let entry = |name: &String| Ok((name.clone(), checksum(&self.folder.join(name))?.sha256));
        self.names.iter().map(entry).collect::<io::Result<_>>().map_err(Error::writing(&self.target))
    }

    fn commit(&self, manifest: &Manifest) -> Result<(), Error> {
        let earlier = replaceable_files(&self.target)?;
        let mut added = self.names.iter().filter(|name| !earlier.contains(name)).map(|name| self.target.join(name));
        if let Some(path) = added.find(|path| path.symlink_metadata().is_ok()) {
            return Err(Error::occupied(&path, "is not hw266's"));
        }
        let move_into_place = || {
            fs::write(self.folder.join(manifest::FILE_NAME), serde_json::to_string_pretty(manifest)? + "\n")?;
            for name in [manifest::FILE_NAME].into_iter().chain(earlier.iter().map(String::as_str)) {
                match fs::remove_file(self.target.join(name)) {
                    Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                    _ => {}
                }
            }
            for name in self.names.iter().map(String::as_str).chain([manifest::FILE_NAME]) {
                let path = self.target.join(name);
                create_parent(&path)?;
                fs::rename(self.folder.join(name), path)?;
            }
            Ok(())
        };
        move_into_place().map_err(Error::writing(&self.target))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What cannot be removed has no manifest, and the next run takes it over.
        let _ = fs::remove_dir_all(&self.folder);
        if self.target_is_new {
            // This removes only an empty folder.
            let _ = fs::remove_dir(&self.target);
        }
    }
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
