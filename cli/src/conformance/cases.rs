//! Finding the streams to check, and the MD5 that `md5.txt` expects of each.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use hw266_model::input::{InputError, Stream};
use hw266_testbench::regress::has_stream_extension;

use crate::exit::Failure;

const MD5_LIST: &str = "md5.txt";
const MD5_DIGITS: usize = 32;

/// Streams, each with its expected MD5 if there is one.
pub type Cases = BTreeMap<PathBuf, Option<String>>;

pub fn find(paths: &[PathBuf]) -> Result<Cases, Failure> {
    let mut cases = Cases::new();
    for path in paths {
        let mut found = Cases::new();
        if fs::metadata(path).map_err(unreadable(path))?.is_dir() {
            walk(path, &mut found)?;
        } else {
            let mut listed = md5_list(path.parent().unwrap_or(path))?;
            found.insert(path.clone(), listed.remove(path).flatten());
        }
        if found.is_empty() {
            return Err(Failure::refused("there is no stream in this folder").about(path.display()));
        }
        for (path, md5) in found {
            let known = cases.entry(path).or_default();
            *known = known.take().or(md5);
        }
    }
    Ok(cases)
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::from(InputError::Io(error)).about(path.display())
}

fn walk(folder: &Path, cases: &mut Cases) -> Result<(), Failure> {
    cases.extend(md5_list(folder)?);
    for entry in fs::read_dir(folder).map_err(unreadable(folder))? {
        let entry = entry.map_err(unreadable(folder))?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type().map_err(unreadable(&path))?.is_dir() {
            walk(&path, cases)?;
        } else if !cases.contains_key(&path) && is_stream(&path) {
            cases.insert(path, None);
        }
    }
    Ok(())
}

/// A file with the extension of a stream counts even if it is not recognised, so that a ruined stream fails.
fn is_stream(path: &Path) -> bool {
    has_stream_extension(path)
        || (path.is_file() && !matches!(Stream::open(path), Err(InputError::Empty | InputError::NotH266(_))))
}

/// The lines of the folder's list, in the form that `md5sum` prints.
fn md5_list(folder: &Path) -> Result<Cases, Failure> {
    let list = folder.join(MD5_LIST);
    let text = match fs::read(&list) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Cases::new()),
        text => text.map_err(unreadable(&list))?,
    };
    let mut cases = Cases::new();
    let lines = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text).split(|&byte| byte == b'\n');
    for (index, line) in lines.map(<[u8]>::trim_ascii).enumerate() {
        if line.is_empty() || line.starts_with(b"#") {
            continue;
        }
        let refuse = |what| Failure::refused(what).about(format_args!("{}, line {}", list.display(), index + 1));
        let (md5, name) =
            parse_line(line).ok_or_else(|| refuse("expected 32 hexadecimal digits, spaces and a file name"))?;
        if cases.insert(folder.join(name), Some(md5.clone())).is_some_and(|earlier| earlier != Some(md5)) {
            return Err(refuse("an earlier line gives this file another MD5"));
        }
    }
    Ok(cases)
}

fn parse_line(line: &[u8]) -> Option<(String, PathBuf)> {
    let (digits, rest) = line.split_at_checked(MD5_DIGITS)?;
    if !digits.iter().all(u8::is_ascii_hexdigit) || !rest.first()?.is_ascii_whitespace() {
        return None;
    }
    let name = rest.strip_prefix(b" *").unwrap_or(rest.trim_ascii_start());
    #[cfg(unix)]
    let name: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(name);
    #[cfg(not(unix))]
    let name = std::str::from_utf8(name).ok()?;
    let name = Path::new(name).components().filter(|&part| part != Component::CurDir).collect();
    Some((digits.escape_ascii().to_string().to_ascii_lowercase(), name))
}
