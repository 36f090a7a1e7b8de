//! The RTL of hw266, embedded so that an installed program has it.
//!
//! The folder `rtl` of this crate is laid out as [`export`] writes it: a file list for each block, and its sources.

#[cfg(feature = "rust-hdl")]
mod designs;

use std::path::{Path, PathBuf};
use std::{fs, io};

#[cfg(feature = "rust-hdl")]
pub use designs::emitted_files;

/// A file of the RTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// Its path below the folder of the file lists, with `/` between the parts.
    pub path: &'static str,
    /// Its contents.
    pub text: &'static str,
}

/// Every file of the folder `rtl`, as `build.rs` lists them.
static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The file list `<block>.f` and then the sources that it names, or `None` if there is no such block.
pub fn files_of(block: &str) -> Option<Vec<File>> {
    let find = |path: &str| FILES.iter().find(|file| file.path == path).copied();
    let list = find(&format!("{block}.f"))?;
    let sources = list.text.lines().filter(|line| !line.starts_with("//")).map(find);
    [Some(list)].into_iter().chain(sources).collect()
}

/// Why the RTL was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// A file of the same name holds something else.
    #[error("{} exists and differs from the file that would replace it; nothing was written", .0.display())]
    WouldOverwrite(PathBuf),
    /// The file system refused.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
}

/// What to do about a file that holds something other than the RTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Write nothing.
    Keep,
    /// Replace it.
    Replace,
}

/// Writes the RTL of all blocks below `folder`, and returns the paths of the file lists.
///
/// # Errors
/// If a write fails, or if `existing` is [`Existing::Keep`] and a file would change.
pub fn export(folder: &Path, existing: Existing) -> Result<Vec<PathBuf>, ExportError> {
    let mut due = Vec::new();
    for file in FILES {
        let path = folder.join(file.path);
        match fs::read(&path) {
            Ok(found) if found == file.text.as_bytes() => {}
            _ if existing == Existing::Keep && path.symlink_metadata().is_ok() => {
                return Err(ExportError::WouldOverwrite(path));
            }
            _ => due.push((path, file.text)),
        }
    }
    for (path, text) in due {
        let write = || fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, text));
        write().map_err(|cause| ExportError::Write { path: path.clone(), cause })?;
    }
    Ok(FILES.iter().filter(|file| file.path.ends_with(".f")).map(|file| folder.join(file.path)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_lists_name_exactly_the_embedded_sources() {
        let blocks = FILES.iter().filter_map(|file| file.path.strip_suffix(".f"));
        let listed: Vec<File> = blocks.flat_map(|block| files_of(block).expect(block)).collect();
        for file in FILES {
            assert!(listed.contains(file), "{} is in no list", file.path);
        }
        assert_eq!(files_of("no_such_block"), None);
    }

    #[test]
    fn an_edited_file_is_replaced_only_on_request() {
        let folder = tempfile::tempdir().unwrap();
        let lists = export(folder.path(), Existing::Keep).unwrap();
        assert!(lists.contains(&folder.path().join("ibc.f")));
        export(folder.path(), Existing::Keep).expect("the same files again");

        let (edited, removed) = (folder.path().join("ibc/hw266_ibc.sv"), folder.path().join("common/hw266_fifo.sv"));
        fs::write(&edited, "mine").unwrap();
        fs::remove_file(&removed).unwrap();
        let refusal = export(folder.path(), Existing::Keep);
        assert!(matches!(refusal, Err(ExportError::WouldOverwrite(path)) if path == edited));
        assert_eq!((fs::read_to_string(&edited).unwrap().as_str(), removed.exists()), ("mine", false));

        export(folder.path(), Existing::Replace).unwrap();
        assert!(fs::read_to_string(&edited).unwrap().contains("module hw266_ibc"));
    }
}
