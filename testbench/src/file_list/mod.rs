//! The file lists that simulators take with `-f`, as arguments for Verilator.
//!
//! They are read here rather than by Verilator so that every path is absolute, every error has a line, and no option
//! can change how the simulator is built.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::{env, fs, mem};

use self::words::{Unset, Word};
use crate::error::Error;

#[cfg(test)]
mod tests;
mod words;

/// Options that select what hw266 selects anyway.
const IGNORED: &[&str] = &["-sv", "--sv", "-sverilog", "+v2k", "-Wall", "--assert"];

/// What a file list says.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub arguments: Vec<OsString>,
    /// Where Verilator looks for included files and for modules.
    pub search_folders: Vec<PathBuf>,
    pub top: Option<String>,
    /// The sources, by their canonical paths.
    files: Vec<PathBuf>,
    doubts: Vec<Doubt>,
}

/// A search folder that was taken to be beside a list, where another simulator would take it to be in the current folder.
#[derive(Debug)]
struct Doubt {
    list: PathBuf,
    taken: PathBuf,
    other: PathBuf,
}

/// What the paths in a list are relative to.
#[derive(Clone, Copy, PartialEq)]
enum Base {
    /// The list, as with `-F`.
    List,
    /// The list or the current folder: lists for `-f` are written both ways.
    Either,
}

impl Sources {
    /// Other simulators find included files beside the list and in the current folder without being told to.
    pub fn with_customary_search_folders(mut self, list: &Path) -> Self {
        let folders: Vec<_> = [folder_of(list), Path::new(".")].into_iter().flat_map(fs::canonicalize).collect();
        if let [taken, other] = &folders[..]
            && !self.search_folders.iter().any(|named| fs::canonicalize(named).is_ok_and(|named| named == *taken))
        {
            self.doubts.push(Doubt { list: list.into(), taken: taken.clone(), other: other.clone() });
        }
        folders.into_iter().for_each(|folder| self.search(folder));
        self
    }

    pub fn lists(&self, file: &Path) -> bool {
        fs::canonicalize(file).is_ok_and(|file| self.files.contains(&file))
    }

    /// What Verilator adds to a module's name to find its file, without the dots.
    pub fn library_extensions(&self) -> Vec<&str> {
        let named = self.arguments.iter().filter_map(|argument| argument.to_str()?.strip_prefix("+libext+"));
        let named = named.flat_map(split_at_pluses).map(|it| it.trim_start_matches('.')).filter(|it| !it.contains('/'));
        ["", "v", "sv"].into_iter().chain(named).collect()
    }

    /// Refuses a file that Verilator found by searching, if the other reading of its folder gives a different one.
    pub fn check_searches<'a>(&self, found: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
        for file in found {
            let holders = self.search_folders.iter().filter(|folder| file.starts_with(folder));
            let folder = holders.max_by_key(|folder| folder.components().count());
            for doubt in self.doubts.iter().filter(|doubt| Some(&doubt.taken) == folder) {
                let name = file.strip_prefix(&doubt.taken).unwrap_or(file);
                check_same(name, file, &doubt.other.join(name)).map_err(|what| flaw(&doubt.list, None, what))?;
            }
        }
        Ok(())
    }

    fn search(&mut self, folder: PathBuf) {
        if !self.search_folders.contains(&folder) {
            self.arguments.extend(["-y".into(), folder.clone().into()]);
            self.search_folders.push(folder);
        }
    }
}

/// Reads a file list, or takes a `.sv` or `.v` file as a list of itself.
pub(crate) fn read(path: &Path) -> Result<Sources, Error> {
    read_with(path, Base::Either, &|name| env::var(name).ok())
}

/// Reads a list of hw266's own, to which the current folder means nothing.
pub(crate) fn read_shipped(path: &Path) -> Result<Sources, Error> {
    read_with(path, Base::List, &|_| None)
}

fn read_with(path: &Path, base: Base, variable: &dyn Fn(&str) -> Option<String>) -> Result<Sources, Error> {
    let mut reader = Reader { sources: Sources::default(), open_lists: Vec::new(), base, variable };
    if path.extension().is_some_and(|extension| extension == "sv" || extension == "v") {
        let added = fs::metadata(path).and_then(|_| path::absolute(path)).map_err(|error| error.to_string());
        added.and_then(|file| reader.add_source(file)).map_err(|what| flaw(path, None, what))?;
    } else {
        reader.read_list(path)?;
    }
    if reader.sources.files.is_empty() {
        return Err(flaw(path, None, "names no source file".into()));
    }
    Ok(reader.sources)
}

fn flaw(path: &Path, line: Option<usize>, what: String) -> Error {
    Error::FileList { path: path.into(), line, what }
}

/// A verdict on one of two files that `name` can mean might be taken for a verdict on the other.
fn check_same(name: &Path, taken: &Path, other: &Path) -> Result<(), String> {
    if !taken.is_file() || !other.is_file() || fs::read(taken).ok() == fs::read(other).ok() {
        return Ok(());
    }
    let [taken, other] = [taken, other].map(|file| path::absolute(file).unwrap_or_else(|_| file.into()));
    Err(format!(
        "`{}` can mean two files that differ: {} by way of the list's folder, and {} by way of the current folder. \
         Give its whole path, or run from the list's folder",
        name.display(),
        taken.display(),
        other.display()
    ))
}

fn folder_of(list: &Path) -> &Path {
    list.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

struct Reader<'a> {
    sources: Sources,
    open_lists: Vec<PathBuf>,
    /// That of the innermost open list.
    base: Base,
    variable: &'a dyn Fn(&str) -> Option<String>,
}

impl Reader<'_> {
    fn read_list(&mut self, list: &Path) -> Result<(), Error> {
        let bytes = fs::read(list).map_err(|error| flaw(list, None, error.to_string()))?;
        // This follows a byte-order mark. Other bytes that are not UTF-8 do no harm in a comment.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        if text.contains('\0') {
            return Err(flaw(list, None, "is not text in UTF-8, or in UTF-16 with a byte-order mark".into()));
        }
        let mut words = words::split(&text).map_err(|(line, what)| flaw(list, Some(line), what))?.into_iter();
        self.open_lists.push(fs::canonicalize(list).unwrap_or_else(|_| list.into()));
        while let Some(word) = words.next() {
            let nested = self.take(&word.text, &mut words, list).map_err(|what| flaw(list, Some(word.line), what))?;
            if let Some(nested) = nested {
                let outer = mem::replace(&mut self.base, if word.text == "-F" { Base::List } else { Base::Either });
                self.read_list(&nested)?;
                self.base = outer;
            }
        }
        self.open_lists.pop();
        Ok(())
    }

    /// Takes a word and its value, if it has one. Returns the list that it asks for.
    fn take(
        &mut self,
        word: &str,
        rest: &mut impl Iterator<Item = Word>,
        list: &Path,
    ) -> Result<Option<PathBuf>, String> {
        let mut value = || rest.next().map(|next| next.text).ok_or(format!("{word} needs a value after it"));
        match word {
            "-f" | "-F" => {
                let nested = self.find(&value()?, list, Path::is_file)?;
                if fs::canonicalize(&nested).is_ok_and(|nested| self.open_lists.contains(&nested)) {
                    return Err(format!("{} includes itself", nested.display()));
                }
                return Ok(Some(nested));
            }
            "-y" | "-incdir" => self.add_folder(&value()?, list)?,
            "-v" => {
                let library = self.find(&value()?, list, Path::is_file)?;
                self.sources.arguments.extend(["-v".into(), library.into()]);
            }
            "--top-module" | "--top" | "-top" => self.sources.top = Some(value()?),
            "-timescale" | "--timescale" => drop(value()?),
            _ => self.take_alone(word, list)?,
        }
        Ok(None)
    }

    fn take_alone(&mut self, word: &str, list: &Path) -> Result<(), String> {
        let bare = word.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(word);
        if let Some(folders) = bare.strip_prefix("+incdir+") {
            split_at_pluses(folders).try_for_each(|folder| self.add_folder(folder, list))
        } else if let Some(folder) = bare.strip_prefix("-I") {
            self.add_folder(folder, list)
        } else if let Some(macros) = bare.strip_prefix("+define+") {
            split_at_pluses(macros).try_for_each(|definition| self.pass_on(&format!("-D{definition}")))
        } else if ["-D", "-G", "-pvalue+", "+libext+", "-Wno-"].iter().any(|option| bare.starts_with(option)) {
            self.pass_on(bare)
        } else if IGNORED.contains(&bare) || bare.starts_with("-timescale=") {
            Ok(())
        } else if bare.starts_with(['-', '+']) {
            Err(format!("`{bare}` is not supported; a list can have files, +incdir+, +define+, -f, -F, -y, -v and -G"))
        } else {
            self.find(word, list, Path::is_file).and_then(|file| self.add_source(file))
        }
    }

    fn pass_on(&mut self, option: &str) -> Result<(), String> {
        self.sources.arguments.push(words::expand(option, Unset::Literal, self.variable)?.into());
        Ok(())
    }

    fn add_folder(&mut self, word: &str, list: &Path) -> Result<(), String> {
        let folder = self.find(word, list, Path::is_dir)?;
        self.sources.search(folder);
        Ok(())
    }

    fn add_source(&mut self, file: PathBuf) -> Result<(), String> {
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if matches!(extension.as_str(), "vhd" | "vhdl" | "c" | "cc" | "cpp" | "cxx" | "o" | "a" | "so") {
            return Err(format!("{} is not Verilog or SystemVerilog", file.display()));
        }
        // Nested lists often share a package.
        let identity = fs::canonicalize(&file).unwrap_or_else(|_| file.clone());
        if !self.sources.files.contains(&identity) {
            self.sources.files.push(identity);
            self.sources.arguments.push(file.into());
        }
        Ok(())
    }

    /// Lists are written both for `-F` and for `-f`, so a path is tried beside the list, then in the current folder.
    fn find(&mut self, word: &str, list: &Path, exists: fn(&Path) -> bool) -> Result<PathBuf, String> {
        let name = words::expand(&word.replace('"', ""), Unset::Error, self.variable)?;
        let spellings = [name.clone(), name.replace('\\', "/")];
        let look = |place: &Path| spellings.iter().map(|name| place.join(name)).find(|path| exists(path));
        let absolute =
            |found: Option<PathBuf>| found.map(path::absolute).transpose().map_err(|error| error.to_string());
        let (beside, here) = (absolute(look(folder_of(list)))?, absolute(look(Path::new(".")))?);
        if let (Base::Either, Some(taken), Some(other)) = (self.base, &beside, &here) {
            check_same(name.as_ref(), taken, other)?;
            let doubt = || Doubt { list: list.into(), taken: taken.clone(), other: other.clone() };
            self.sources.doubts.extend(taken.is_dir().then(doubt));
        }
        let searched = if Path::new(&name).is_absolute() { "" } else { " beside the list or in the current folder" };
        beside.or(here).ok_or_else(|| format!("cannot find `{name}`{searched}"))
    }
}

fn split_at_pluses(values: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let is_separator = move |letter| {
        quoted ^= letter == '"';
        letter == '+' && !quoted
    };
    values.split(is_separator).filter(|value| !value.is_empty())
}
