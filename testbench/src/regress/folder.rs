//! The folder of a run's results, and its journal of finished cases.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{self, Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::{Case, Error, Results};
use crate::cache::Key;
use crate::data_files::DataFiles;

/// It also marks the folder as hw266's.
const JOURNAL: &str = "finished.jsonl";
pub(super) const RESULTS: &str = "results.json";
const JUNIT: &str = "junit.xml";
const SUMMARY: &str = "summary.md";
const FAILURES: &str = "failures";

/// A line of the journal. One that cannot be read, as after a kill, only costs its case another run.
#[derive(Serialize, Deserialize)]
struct Record {
    /// Stands for all that the case was known to depend on before it ran.
    inputs: String,
    /// What its design then opened. Without this, the case cannot be kept.
    data_files: Option<DataFiles>,
    case: Case,
}

pub(super) struct Folder {
    /// Absolute.
    pub path: PathBuf,
    /// Locked for as long as the run lasts.
    journal: Mutex<File>,
    finished: HashMap<String, Record>,
}

impl Folder {
    /// Takes the folder over. Until [`Self::publish`] it holds no verdict, so a run that is cut off leaves none.
    pub fn open(path: &Path, resume: bool) -> Result<Self, Error> {
        let occupied = |what| Error::Refused(format!("{} {what}; choose a new or empty folder", path.display()));
        let is_foreign = fs::read_dir(path).map_or(path.exists(), |mut entries| entries.next().is_some());
        if is_foreign && !path.join(JOURNAL).is_file() {
            return Err(occupied("holds something other than the results of hw266"));
        }
        let journal = fs::create_dir_all(path)
            .and_then(|()| File::options().read(true).append(true).create(true).open(path.join(JOURNAL)));
        let mut journal = journal.map_err(Error::using(path))?;
        if matches!(journal.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(occupied("is in use by another run"));
        }
        let mut lines = Vec::new();
        let mut take_over = || {
            [RESULTS, JUNIT, SUMMARY].into_iter().try_for_each(|name| remove(&path.join(name)))?;
            if resume {
                journal.read_to_end(&mut lines)?;
                // The last line may be torn.
                journal.write_all(b"\n")?;
            } else {
                journal.set_len(0)?;
            }
            path::absolute(path)
        };
        let path = take_over().map_err(Error::using(path))?;
        let records = lines.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Record>(line).ok());
        let finished = records.map(|record| (record.inputs.clone(), record)).collect();
        Ok(Self { path, journal: Mutex::new(journal), finished })
    }

    /// What an earlier run found from these inputs, if it is sure to be found again.
    pub fn recall(&self, inputs: &str) -> Option<&Case> {
        let has_evidence = |case: &&Case| case.folder.as_ref().is_none_or(|name| self.path.join(name).is_dir());
        let record = self.finished.get(inputs)?;
        Some(&record.case)
            .filter(has_evidence)
            .filter(|_| record.data_files.as_ref().is_some_and(DataFiles::are_unchanged))
    }

    pub fn record(&self, inputs: String, data_files: Option<DataFiles>, case: &Case) -> Result<(), Error> {
        let line =
            serde_json::to_string(&Record { inputs, data_files, case: case.clone() }).expect("a case is JSON") + "\n";
        let mut journal = self.journal.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        journal.write_all(line.as_bytes()).map_err(Error::using(&self.path))
    }

    /// Makes an empty folder for a failure, and gives its name within this one.
    pub fn make_failure_folder(&self, case: &Case, inputs: &str) -> io::Result<String> {
        let whole = case.name();
        let words: Vec<_> = whole.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
        let stem = words.join("-");
        let digest = Key::default().with(inputs).name("");
        let name = format!("{FAILURES}/{}{digest:.9}", &stem[stem.len().saturating_sub(80)..].trim_start_matches('-'));
        remove(&self.path.join(&name))?;
        fs::create_dir_all(self.path.join(&name)).map(|()| name)
    }

    /// Copies the folder of a failure from the results in `other`.
    pub fn adopt(&self, other: &Path, name: &str) -> Result<(), Error> {
        let is_ours = Path::new(name).parent() == Some(Path::new(FAILURES)) && Path::new(name).file_name().is_some();
        let (from, to) = (other.join(name), self.path.join(name));
        if is_ours && from.is_dir() {
            remove(&to).and_then(|()| copy_folder(&from, &to)).map_err(Error::using(&to))?;
        }
        Ok(())
    }

    /// Writes the reports, and removes the folders of failures that are no more.
    pub fn publish(&self, results: &Results) -> Result<(), Error> {
        let current: HashSet<_> =
            results.cases.iter().filter_map(|it| Some(self.path.join(it.folder.as_ref()?))).collect();
        let json = serde_json::to_string_pretty(results).expect("results are JSON") + "\n";
        let write = || {
            for entry in fs::read_dir(self.path.join(FAILURES)).into_iter().flatten() {
                Some(entry?.path()).filter(|path| !current.contains(path)).map_or(Ok(()), |path| remove(&path))?;
            }
            for (name, text) in [(JUNIT, results.junit()), (SUMMARY, results.markdown()), (RESULTS, json)] {
                let partial = self.path.join(".partial");
                fs::write(&partial, text).and_then(|()| fs::rename(&partial, self.path.join(name)))?;
            }
            Ok(())
        };
        write().map_err(Error::using(&self.path))
    }
}

/// Removes a file or a folder, if it is there.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let entry = entry?;
        let target = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &target)
        } else {
            fs::copy(entry.path(), target).map(drop)
        }
    })
}
