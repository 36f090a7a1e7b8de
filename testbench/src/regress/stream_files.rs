//! The files that a plan's patterns and folders stand for.

use std::path::{Path, PathBuf};

use hw266_config::Error;

const EXTENSIONS: [&str; 8] = ["bit", "266", "h266", "vvc", "mp4", "mov", "ts", "m2ts"];

/// Whether a file in a folder of streams is taken for one of them.
pub fn has_stream_extension(path: &Path) -> bool {
    path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// A plain name stands for itself even if the file is absent: that is a missing case, and the others still run.
pub(super) fn matching(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let literal = folder.join(pattern);
    if literal.is_dir() {
        let inside = Path::new(pattern).join("*");
        return Err(Error::new(format!("{pattern:?} is a folder; did you mean {inside:?}?")));
    }
    if literal.exists() || !pattern.contains(['*', '?', '[']) {
        return Ok(vec![literal]);
    }
    let files = glob_files(pattern, folder)?;
    if files.is_empty() {
        return Err(Error::new(format!("{pattern:?} matches no file, seen from {}", folder.display())));
    }
    Ok(files)
}

/// The streams in a folder and below it. A file stands for itself.
pub(super) fn inside(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let folder: PathBuf = folder.components().collect();
    if folder.is_file() {
        return Ok(vec![folder]);
    }
    let mut files = glob_files("**/*", &folder)?;
    files.retain(|path| has_stream_extension(path));
    if files.is_empty() {
        let fault = if folder.exists() { "holds no stream" } else { "does not exist" };
        return Err(Error::new(format!("{} {fault}", folder.display())));
    }
    Ok(files)
}

fn glob_files(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let as_a_shell = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches = glob::glob_with(&whole.to_string_lossy(), as_a_shell)
        .map_err(|error| Error::new(format!("{pattern:?}: {}", error.msg)))?;
    let mut files: Vec<_> = matches.collect::<Result<_, _>>().map_err(|error| Error::new(error.to_string()))?;
    files.retain(|path| !path.is_dir());
    Ok(files)
}
