//! Reads the TOML files that users type: in any editor's encoding, with faults named by their line.
//!
//! ```
//! use hw266_config::Format;
//!
//! #[derive(Debug, serde::Deserialize)]
//! #[serde(deny_unknown_fields)]
//! struct Queue {
//!     version: Option<i64>,
//!     depth: u32,
//! }
//!
//! let error = Format::new("queue file", 1).parse::<Queue>("version = 1\ndepht = 4").unwrap_err();
//! assert_eq!(error.to_string(), "line 2: there is no key \"depht\"; did you mean \"depth\"?");
//! ```

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

const MAX_BYTES: u64 = 1 << 20;

/// What is wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct Error {
    /// The line, from 1, if the fault has one.
    pub line: Option<usize>,
    /// The fault.
    pub message: String,
}

impl Error {
    /// A fault of the whole file.
    pub fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    /// A fault at the bytes `span` of `text`, as [`toml::Spanned`] gives them.
    pub fn at(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let line = 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        Self { line: Some(line), message: message.into() }
    }
}

/// A kind of file.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    name: &'static str,
    version: i64,
}

impl Format {
    /// `name` is what messages call one such file. `version` is the latest that the caller knows.
    pub const fn new(name: &'static str, version: i64) -> Self {
        Self { name, version }
    }

    /// The text of a file in UTF-8, or in UTF-16 with a byte-order mark, with every line ending as `\n`.
    ///
    /// # Errors
    /// If the file cannot be read, is over 1 MiB, or is in another encoding.
    pub fn read(self, path: &Path) -> Result<String, Error> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|error| Error::new(error.to_string()))?;
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
        if text.contains('\0') || bytes.len() as u64 > MAX_BYTES {
            let form = "at most 1 MiB of UTF-8, or of UTF-16 with a byte-order mark";
            return Err(Error::new(format!("this is no {}: one is {form}", self.name)));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if is_malformed {
            reject_undecodable_values(&text)?;
        }
        Ok(text)
    }

    /// As [`Self::read`], for a format in which every key is optional.
    ///
    /// # Errors
    /// Also if the file is blank, as a command leaves it that fails with its output redirected.
    pub fn read_nonempty(self, path: &Path) -> Result<String, Error> {
        Some(self.read(path)?).filter(|text| !text.trim().is_empty()).ok_or_else(|| Error::new("the file is empty"))
    }

    /// Parses `text`. The key `version` is optional and means 1 when absent; `T` must accept it.
    ///
    /// # Errors
    /// At a later version, bad syntax, a value of the wrong type, or a key that `T` denies.
    pub fn parse<T: DeserializeOwned>(self, text: &str) -> Result<T, Error> {
        let malformed = |error: toml::de::Error| match error.span() {
            Some(span) => Error::at(text, span, reword(error.message())),
            None => Error::new(error.message()),
        };
        // The version comes first: a later format may have keys that this one does not know.
        let mut keys: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(malformed)?;
        let is_known = |version: &Value| version.as_integer().is_some_and(|it| (1..=self.version).contains(&it));
        if let Some((key, version)) = keys.remove_entry("version").filter(|(_, version)| !is_known(version)) {
            let hint = if version.is_str() { "; write it without quotes" } else { "" };
            let message = format!("this hw266 reads {}s of version {}, not {version}{hint}", self.name, self.version);
            return Err(Error::at(text, key.span(), message));
        }
        toml::from_str(text).map_err(malformed)
    }
}

/// `; did you mean "…"?` if one of `known` is near to `name`, or else nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let lowered = name.to_lowercase();
    let distance = |known: &str| strsim::damerau_levenshtein(&lowered, &known.to_lowercase());
    let nearest = known.into_iter().map(|known| (distance(known), known)).min();
    let near_enough = nearest.filter(|&(distance, _)| distance <= 2.max(name.len() / 3));
    near_enough.map(|(_, known)| format!("; did you mean {known:?}?")).unwrap_or_default()
}

/// A legacy code page is harmless in a comment. In a name or a path, it would be misread.
fn reject_undecodable_values(text: &str) -> Result<(), Error> {
    let with_first = |count| text.replacen(char::REPLACEMENT_CHARACTER, "?", count).parse::<toml::Table>().ok();
    let as_read = with_first(0).map(|table| table.to_string());
    let mut places = text.match_indices(char::REPLACEMENT_CHARACTER).take(1000).enumerate();
    match places.find(|(index, _)| with_first(index + 1).map(|table| table.to_string()) != as_read) {
        Some((_, (at, _))) => Err(Error::at(text, at..at, "this is not UTF-8; save the file as UTF-8")),
        None => Ok(()),
    }
}

/// Serde reports an unknown name as text alone: "unknown field `a`, expected one of `b`, `c`".
fn reword(message: &str) -> String {
    let kinds = [("unknown field `", "key"), ("unknown variant `", "value")];
    let unknown = kinds.iter().find_map(|(opening, kind)| Some((kind, message.strip_prefix(opening)?)));
    let Some((kind, (name, expected))) =
        unknown.and_then(|(kind, rest)| Some((kind, rest.rsplit_once("`, expected")?)))
    else {
        return message.into();
    };
    let known: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
    let hint = Some(suggestion(name, known.iter().copied())).filter(|hint| !hint.is_empty());
    format!("there is no {kind} {name:?}{}", hint.unwrap_or_else(|| format!("; here there are: {}", known.join(", "))))
}
