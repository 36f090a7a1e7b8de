//! The temporary folder of one build.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use tempfile::TempDir;

use crate::error::Error;
use crate::signals;

/// Verilator cuts a path short at a space and expands `$` in it, and its makefile refuses a folder with a space.
/// So the build happens under a plain name, and reaches other folders through links with plain names.
pub(crate) struct BuildDir {
    folder: TempDir,
    /// Each link's name and target.
    links: Vec<(String, PathBuf)>,
}

fn is_plain_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "/._-".contains(letter)
}

fn is_plain(path: &Path) -> bool {
    path.to_string_lossy().chars().all(is_plain_letter)
}

impl BuildDir {
    pub fn new() -> Result<Self, Error> {
        let parent = Some(env::temp_dir()).filter(|path| is_plain(path)).unwrap_or_else(|| "/tmp".into());
        let folder = tempfile::Builder::new().prefix("hw266-build-").tempdir_in(&parent);
        let folder = folder.map_err(Error::using(&parent))?;
        signals::remove_on_stop(folder.path());
        Ok(Self { folder, links: Vec::new() })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> Result<PathBuf, Error> {
        let path = self.path().join(name);
        fs::write(&path, text).map_err(Error::using(&path))?;
        Ok(path)
    }

    /// An argument for Verilator, by way of a link if it is a path in an awkward folder.
    pub fn reach(&mut self, argument: &OsString) -> Result<OsString, Error> {
        let path = Path::new(argument);
        let (folder, file) =
            if path.is_dir() { (path, None) } else { (path.parent().unwrap_or(path), path.file_name()) };
        if !path.is_absolute() || is_plain(folder) {
            return Ok(argument.clone());
        }
        let known = self.links.iter().position(|(_, target)| target == folder);
        if known.is_none() {
            let likeness =
                folder.file_name().unwrap_or_default().to_string_lossy().replace(|it| !is_plain_letter(it), "_");
            let name = format!("link{}-{likeness:.64}", self.links.len());
            std::os::unix::fs::symlink(folder, self.path().join(&name)).map_err(Error::using(self.path()))?;
            self.links.push((name, folder.into()));
        }
        let mut reached = PathBuf::from(&self.links[known.unwrap_or(self.links.len() - 1)].0);
        reached.extend(file);
        Ok(reached.into())
    }

    /// A path from Verilator, with the real folder in place of a link.
    pub fn restore_path(&self, path: &Path) -> PathBuf {
        let path = path.strip_prefix(".").unwrap_or(path);
        let restored = self.links.iter().find_map(|(name, target)| Some(target.join(path.strip_prefix(name).ok()?)));
        restored.unwrap_or_else(|| path.into())
    }

    /// Text from Verilator, with the real folders in place of the links.
    pub fn restore(&self, text: &str) -> String {
        let restore = |text: String, (name, target): &(String, PathBuf)| {
            text.replace(&format!("{name}/"), &format!("{}/", target.display()))
        };
        self.links.iter().fold(text.into(), restore)
    }
}

impl Drop for BuildDir {
    fn drop(&mut self) {
        signals::forget(self.path());
    }
}
