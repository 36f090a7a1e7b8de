//! The files that Verilator read for a build, and whether it would read the same again.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::cache::Key;
use crate::file_list::Sources;

/// Verilator adds this to every design. The C++ in it reads no input.
const STD_PACKAGE: &str = "verilated_std.sv";

pub(crate) struct CompiledFiles(pub Vec<PathBuf>);

impl CompiledFiles {
    pub fn from_lines(lines: &[u8]) -> Self {
        let names = lines.split(|&byte| byte == b'\n').filter(|name| !name.is_empty());
        Self(names.map(|name| OsStr::from_bytes(name).into()).collect())
    }

    pub fn to_lines(&self) -> Vec<u8> {
        self.0.iter().flat_map(|path| [path.as_os_str().as_bytes(), b"\n"]).flatten().copied().collect()
    }

    /// Those that no list names: included files, and modules that Verilator found by their name.
    pub fn searched<'a>(&'a self, sources: &'a Sources) -> impl Iterator<Item = &'a Path> {
        self.0.iter().map(PathBuf::as_path).filter(|file| !sources.lists(file))
    }

    /// Preprocessing misses the modules that Verilator finds in search folders. So this stands for what each file
    /// holds now, and for each other file that a search for the same name could find.
    pub fn key(&self, sources: &Sources) -> Key {
        let contents = self.0.iter().map(|file| fs::read(file).unwrap_or_default());
        let beside = self.0.iter().filter_map(|file| file.parent());
        let folders: BTreeSet<_> = sources.search_folders.iter().map(PathBuf::as_path).chain(beside).collect();
        let names = self.searched(sources).flat_map(|file| folders.iter().filter_map(|it| file.strip_prefix(it).ok()));
        let extensions = sources.library_extensions();
        let spellings = names.flat_map(|name| extensions.iter().map(|it| name.with_extension(it)).chain([name.into()]));
        let spellings: BTreeSet<PathBuf> = spellings.collect();
        let candidates = folders.iter().flat_map(|folder| spellings.iter().map(|name| folder.join(name)));
        let found = candidates.filter(|path| path.is_file()).map(|path| path.into_os_string().into_encoded_bytes());
        Key::default().with(self.to_lines()).with_all(contents).with_all(found)
    }

    pub fn changed_since(&self, start: SystemTime) -> bool {
        let changed_at = |file| {
            let status = fs::metadata(file).ok()?;
            let age = Duration::new(status.ctime().try_into().ok()?, status.ctime_nsec().try_into().ok()?);
            Some(SystemTime::UNIX_EPOCH + age)
        };
        self.0.iter().filter_map(changed_at).any(|time| (start..=SystemTime::now()).contains(&time))
    }

    pub fn call_foreign_code(&self) -> bool {
        self.0
            .iter()
            .filter(|file| !file.ends_with(STD_PACKAGE))
            .any(|file| calls_foreign_code(&fs::read(file).unwrap_or_default()))
    }
}

/// Whether Verilog text may run C++ or another program, whose inputs hw266 cannot see.
pub(crate) fn calls_foreign_code(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text);
    let is_foreign = |rest: &str| {
        let name = rest.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').next().unwrap_or_default();
        matches!(name.trim_end_matches(|it: char| it.is_ascii_digit()), "system" | "c" | "cpure")
    };
    // Preprocessed text names the file that each part is from.
    let mut parts = text.split("`line ").filter(|part| !part.lines().next().is_some_and(|it| it.contains(STD_PACKAGE)));
    parts.any(|part| part.split('$').skip(1).any(is_foreign) || part.contains("\"DPI") || part.contains("`systemc_"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::file_list;

    #[test]
    fn foreign_code_is_told_from_other_system_calls() {
        for text in ["$system(\"ls\");", "x = $c32 (\"f()\");", "import \"DPI-C\" function int f();"] {
            assert!(calls_foreign_code(text.as_bytes()), "{text}");
        }
        assert!(!calls_foreign_code(b"`line 1 \"/v/verilated_std.sv\" 0\n$c(1);\n`line 1 \"a.sv\" 1\nwire a;"));
        assert!(!calls_foreign_code(b"$clog2(N) $countones(x) $cast(a, b) $readmemh(\"c\", m)"));
    }

    #[test]
    fn a_file_that_a_search_would_now_find_changes_the_key() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, text).unwrap();
            path
        };
        let read = CompiledFiles(["top.sv", "far/ram.sv", "far/inc/defs.svh"].map(|name| write(name, "")).into());
        write("near/other.sv", "");
        let sources = file_list::read(&write("list.f", "-y near -y far +libext+.vlib top.sv")).unwrap();
        let mut keys = BTreeSet::from([read.key(&sources).name("")]);
        write("near/unrelated.sv", "");
        assert!(keys.contains(&read.key(&sources).name("")));
        for name in ["far/ram.v", "near/ram.vlib", "near/inc/defs.svh"] {
            write(name, "");
            assert!(keys.insert(read.key(&sources).name("")), "{name}");
        }
    }
}
