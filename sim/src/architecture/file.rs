//! Reading and writing architecture files.

use std::fmt::Write;
use std::path::Path;

use hw266_config::{Error, Format, suggestion};
use toml::de::DeTable;
use toml::{Table, Value};

use super::Architecture;
use super::keys::{Key, SECTIONS};

const FORMAT: Format = Format::new("architecture file", 1);

const PRESETS: [(&str, &str); 4] = [
    ("default", ""),
    ("fpga-1080p", include_str!("../../presets/fpga-1080p.toml")),
    ("asic-4k60", include_str!("../../presets/asic-4k60.toml")),
    ("asic-8k60", include_str!("../../presets/asic-8k60.toml")),
];

fn all_keys() -> impl Iterator<Item = &'static Key> {
    SECTIONS.iter().flat_map(|section| section.keys)
}

impl Architecture {
    /// The names of the built-in architectures.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.into_iter().map(|(name, _)| name)
    }

    /// A built-in architecture.
    pub fn preset(name: &str) -> Option<Self> {
        let (_, text) = PRESETS.into_iter().find(|&(preset, _)| preset == name)?;
        Some(Self::parse(text).expect("the presets are valid"))
    }

    /// The preset called `name`, or else the file of that name in `folder`.
    ///
    /// # Errors
    /// If there is neither, and as [`Self::parse`].
    pub fn find(name: &Path, folder: &Path) -> Result<Self, Error> {
        let (text, path) = (name.to_string_lossy(), folder.join(name));
        match Self::preset(&text) {
            Some(preset) => Ok(preset),
            None if path.try_exists().is_ok_and(|exists| !exists) => {
                Err(Error::new(format!("there is no such file or preset{}", preset_hint(&text))))
            }
            None => Self::parse(&FORMAT.read_nonempty(&path)?),
        }
    }

    /// The architecture that a file's text describes. It starts from the preset that `extends` names, or `default`.
    ///
    /// # Errors
    /// At bad syntax, an unknown key or an impossible value.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut file: Table = FORMAT.parse(text)?;
        let fault = |paths: &[&str], message: String| match paths.iter().find_map(|path| locate(text, path)) {
            Some(offset) => Error::at(text, offset..offset, message),
            None => Error::new(message),
        };
        file.remove("version");
        let mut architecture = match file.remove("extends") {
            Some(name) => name.as_str().and_then(Self::preset).ok_or_else(|| {
                fault(&["extends"], format!("there is no preset {name}{}", preset_hint(name.as_str().unwrap_or(""))))
            })?,
            None => Self::default(),
        };
        for (name, section) in &file {
            let Some(section) = section.as_table().filter(|_| SECTIONS.iter().any(|known| known.name == name)) else {
                return Err(fault(&[name], misplaced(name, section)));
            };
            for (key, value) in section {
                let path = format!("{name}.{key}");
                architecture.set(&path, value).map_err(|message| fault(&[&path], message))?;
            }
        }
        architecture.conflicts().next().map_or(Ok(architecture), |conflict| Err(fault(conflict.keys, conflict.message)))
    }

    /// The value of the key `section.name`, as a file has it.
    pub fn get(&self, key: &str) -> Option<String> {
        all_keys().find(|known| known.path == key).map(|key| (key.get)(self).to_string())
    }

    /// The same architecture with another value for the key `section.name`. Text needs no quotes.
    ///
    /// # Errors
    /// At an unknown key or an impossible value.
    pub fn with(&self, key: &str, value: &str) -> Result<Self, Error> {
        self.with_all([(key, value)])
    }

    /// As [`Self::with`], for keys that may only be possible together.
    ///
    /// # Errors
    /// At an unknown key or an impossible value.
    pub fn with_all<'a>(&self, settings: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self, Error> {
        let mut changed = self.clone();
        for (key, value) in settings {
            changed.set(key, &value.parse().unwrap_or_else(|_| Value::from(value))).map_err(Error::new)?;
        }
        // A conflict of another level's design with its old target is not the fault of these keys.
        let is_new = |found: &super::Conflict| self.conflicts().all(|old| old.message != found.message);
        changed.conflicts().find(is_new).map_or(Ok(changed), |conflict| Err(Error::new(conflict.message)))
    }

    /// Every key, as `section.name`, with its value.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, Value)> {
        all_keys().map(|key| (key.path, (key.get)(self)))
    }

    /// A file with every key and its comment.
    pub fn to_toml(&self) -> String {
        let mut text = String::from("# An architecture file of hw266, for --arch.\nversion = 1\n");
        let comment = |lines: &[&str]| lines.iter().map(|line| format!("#{line}\n")).collect::<String>();
        for section in SECTIONS {
            let _ = write!(text, "\n{}[{}]\n", comment(section.comment), section.name);
            for key in section.keys {
                let setting = format!("{} = {}", key.name, (key.get)(self));
                let _ = writeln!(text, "{}{setting:<26} # {}", comment(key.comment), (key.allowed)());
            }
        }
        text
    }

    fn set(&mut self, path: &str, value: &Value) -> Result<(), String> {
        let key = all_keys().find(|key| key.path == path).ok_or_else(|| unknown_key(path))?;
        (key.set)(self, value).map_err(|nearest| {
            let hint = nearest.map(|nearest| format!("; did you mean {nearest}?")).unwrap_or_default();
            format!("{path} must be {}, not {value}{hint}", (key.allowed)())
        })
    }
}

fn preset_hint(name: &str) -> String {
    or_list(suggestion(name, Architecture::preset_names()), "the presets are", Architecture::preset_names())
}

fn or_list<'a>(hint: String, lead: &str, known: impl Iterator<Item = &'a str>) -> String {
    if hint.is_empty() { format!("; {lead} {}", known.collect::<Vec<_>>().join(", ")) } else { hint }
}

fn unknown_key(path: &str) -> String {
    let (section, name) = path.split_once('.').unwrap_or(("", path));
    let own = || all_keys().filter(|key| key.path.strip_suffix(key.name) == Some(&format!("{section}.")));
    let elsewhere: Vec<_> = all_keys().filter(|key| key.name == name).map(|key| format!("{:?}", key.path)).collect();
    let hint = match suggestion(name, own().map(|key| key.name)) {
        near if !near.is_empty() => near,
        _ if own().next().is_some() && elsewhere.len() != 1 => {
            or_list(String::new(), "here are", own().map(|key| key.name))
        }
        _ if !elsewhere.is_empty() => format!("; did you mean {}?", elsewhere.join(" or ")),
        _ => or_list(suggestion(path, all_keys().map(|key| key.path)), "the sections are", section_names()),
    };
    format!("there is no key {path:?}{hint}")
}

fn section_names() -> impl Iterator<Item = &'static str> {
    SECTIONS.iter().map(|section| section.name)
}

/// What to say of a name at the top level that is no section.
fn misplaced(name: &str, value: &Value) -> String {
    match suggestion(name, ["version", "extends"]) {
        _ if section_names().any(|section| section == name) => format!("{name} is a section: write [{name}]"),
        _ if value.is_table() => {
            let hint = or_list(suggestion(name, section_names()), "the sections are", section_names());
            format!("there is no section {name:?}{hint}")
        }
        hint if !hint.is_empty() => format!("there is no key {name:?}{hint}"),
        _ => unknown_key(name),
    }
}

/// Where `text` has the key `name` or `section.name`.
fn locate(text: &str, path: &str) -> Option<usize> {
    let file = DeTable::parse(text).ok()?.into_inner();
    let offset =
        |table: &DeTable<'_>, name: &str| table.keys().find(|key| key.get_ref() == name).map(|key| key.span().start);
    offset(&file, path).or_else(|| {
        let (section, name) = path.split_once('.')?;
        offset(file.get(section)?.get_ref().as_table()?, name)
    })
}
