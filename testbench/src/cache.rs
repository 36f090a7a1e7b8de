//! The user's folder of built simulators.
//!
//! Whoever fills an entry holds its lock, and a file gets its name only when it is whole.

use std::fs::{self, File};
use std::path::{self, Path, PathBuf};
use std::{env, io};

use hw266_vectors::layout::Block;
use sha2::{Digest, Sha256};

use crate::error::Error;

/// Changes when the layout of the folder does.
const VERSION_FOLDER: &str = "v1";

/// A digest of everything that a cached result depends on.
#[derive(Clone, Default)]
pub(crate) struct Key(Sha256);

impl Key {
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    pub fn with_all(self, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        parts.into_iter().fold(self, Self::with)
    }

    pub fn name(self, stem: &str) -> String {
        format!("{stem}-{:.32x}", self.0.finalize())
    }
}

pub(crate) struct Cache(PathBuf);

impl Cache {
    pub fn new(folder: Option<&Path>) -> Result<Self, Error> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let folder = folder
            .map(Path::to_owned)
            .or_else(|| variable("HW266_CACHE_DIR"))
            .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("hw266")))
            .or_else(|| Some(env::home_dir()?.join(".cache/hw266")));
        let homeless = || Error::using("~/.cache".as_ref())(io::Error::other("no home folder; set HW266_CACHE_DIR"));
        let folder = folder.ok_or_else(homeless)?;
        Ok(Self(path::absolute(&folder).map_err(Error::using(&folder))?.join(VERSION_FOLDER)))
    }

    /// Waits until no other run holds the entry.
    pub fn lock(&self, name: &str) -> Result<Entry, Error> {
        let folder = self.0.join(name);
        let lock = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join("lock")));
        let lock = lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(|cause| {
            let cause = io::Error::new(cause.kind(), format!("{cause}; set HW266_CACHE_DIR to another folder"));
            Error::Io { path: self.0.clone(), cause }
        })?;
        Ok(Entry { folder, _lock: lock })
    }

    /// The file list of the block's shipped RTL.
    pub fn shipped_rtl(&self, block: &Block) -> Result<PathBuf, Error> {
        let files = hw266_hdl::files_of(block.name).expect("every block has RTL");
        let key = Key::default().with_all(files.iter().flat_map(|file| [file.path, file.text]));
        let entry = self.lock(&key.name("rtl"))?;
        hw266_hdl::export(&entry.folder, hw266_hdl::Existing::Replace)
            .map_err(|error| Error::using(&entry.folder)(io::Error::other(error)))?;
        Ok(entry.folder.join(files[0].path))
    }
}

/// A locked folder of the cache.
pub(crate) struct Entry {
    pub folder: PathBuf,
    _lock: File,
}

impl Entry {
    pub fn store(&self, file: &Path, name: &str) -> Result<PathBuf, Error> {
        let (partial, path) = (self.folder.join("partial"), self.folder.join(name));
        fs::copy(file, &partial).and_then(|_| fs::rename(&partial, &path)).map_err(Error::using(&path))?;
        Ok(path)
    }
}
