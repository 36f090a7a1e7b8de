//! The files that a design opens while it runs, as `cpp/data_files.cpp` reports them.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use hw266_vectors::files::Provenance;
use serde::{Deserialize, Serialize};

/// A file's inode, size, and time of last change in seconds and nanoseconds.
type Stamp = (u64, u64, i64, i64);

fn stamp(file: &Metadata) -> Stamp {
    (file.ino(), file.size(), file.ctime(), file.ctime_nsec())
}

/// One attempt of a design to open a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) struct FileOpening {
    name: Vec<u8>,
    only_written: bool,
    /// 0 if it succeeded.
    errno: i32,
    stamp: Stamp,
}

impl FileOpening {
    fn path(&self) -> &Path {
        Path::new(OsStr::from_bytes(&self.name))
    }

    fn error(&self) -> Option<io::Error> {
        (self.errno != 0).then(|| io::Error::from_raw_os_error(self.errno))
    }

    /// A failed `$fopen` is silent, and a failed `$readmemh` does not say where it looked.
    pub fn warning(&self) -> Option<String> {
        let (error, path) = (self.error()?, self.path());
        let folder = env::current_dir().ok().filter(|_| path.is_relative());
        let place = folder.map(|folder| format!(" in the current folder, {}", folder.display())).unwrap_or_default();
        Some(format!("the design could not open `{}`{place}: {error}", path.display()))
    }

    /// What the design met, if that can still be told.
    fn state(&self) -> Option<State> {
        match self.error() {
            Some(error) => (error.kind() == ErrorKind::NotFound && !self.only_written).then_some(State::Absent),
            None if self.only_written => Some(State::Written),
            None => {
                let digest = sha256(self.path())?;
                (stamp(&fs::metadata(self.path()).ok()?) == self.stamp).then_some(State::Read(digest))
            }
        }
    }
}

/// Nothing for a pipe or a device, which give something else each time.
fn sha256(path: &Path) -> Option<String> {
    Provenance::hashed("", File::open(Some(path).filter(|path| path.is_file())?).ok()?).ok()?.sha256
}

/// The openings of one or more simulations.
#[derive(Debug, Default, Deserialize)]
pub(crate) struct FileOpenings {
    openings: BTreeSet<FileOpening>,
    too_many_openings: bool,
}

impl FileOpenings {
    pub fn iter(&self) -> impl Iterator<Item = &FileOpening> {
        self.openings.iter()
    }

    pub fn add(&mut self, other: Self) {
        self.openings.extend(other.openings);
        self.too_many_openings |= other.too_many_openings;
    }

    pub fn depend_on_current_folder(&self) -> bool {
        self.iter().any(|opening| !opening.only_written && opening.path().is_relative())
    }

    /// Nothing if they cannot vouch for the run, as when a file changed after the design opened it.
    pub fn data_files(&self) -> Option<DataFiles> {
        let entry = |opening: &FileOpening| Some((opening.path().to_str()?.to_owned(), opening.state()?));
        self.iter().map(entry).collect::<Option<_>>().filter(|_| !self.too_many_openings).map(DataFiles)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Absent,
    Written,
    /// With the SHA-256 of its content.
    Read(String),
}

/// What a result depends on beside the simulator and its jobs. A relative name stays relative, as the design gave it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DataFiles(Vec<(String, State)>);

impl DataFiles {
    /// Whether a simulation that started here and now would meet the same.
    pub fn are_unchanged(&self) -> bool {
        self.0.iter().all(|(name, state)| match state {
            State::Absent => fs::metadata(name).is_err_and(|error| error.kind() == ErrorKind::NotFound),
            State::Written => fs::metadata(name).is_ok_and(|file| !file.is_dir()),
            State::Read(digest) => sha256(name.as_ref()).as_ref() == Some(digest),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(path: &Path) -> FileOpenings {
        let (name, stamp) = (path.as_os_str().as_bytes().into(), stamp(&fs::metadata(path).unwrap()));
        let opening = FileOpening { name, only_written: false, errno: 0, stamp };
        FileOpenings { openings: [opening].into(), too_many_openings: false }
    }

    #[test]
    fn a_device_or_a_file_edited_during_the_run_vouches_for_nothing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let openings = read(file.path());
        assert!(openings.data_files().unwrap().are_unchanged());
        fs::write(&file, "01").unwrap();
        assert!(openings.data_files().is_none());
        assert!(read("/dev/zero".as_ref()).data_files().is_none());
    }
}
