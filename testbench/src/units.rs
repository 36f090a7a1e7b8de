//! Joining the files that Verilator writes into few translation units.
//!
//! Each file includes Verilator's headers, which take the compiler longer than most of the files do.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;

use crate::error::Error;

/// Less C++ than this is not worth a core of its own.
const LEAST_UNIT_BYTES: u64 = 1 << 20;

/// Writes the units into `folder`. Returns the variables that make Verilator's makefile build them instead.
pub(crate) fn join(folder: &Path, cores: usize) -> Result<Vec<String>, Error> {
    let entries = fs::read_dir(folder).map_err(Error::using(folder))?.flatten();
    let files = entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.metadata().ok()?.len())));
    let generated = files.filter(|(name, _)| name.starts_with("Vdut") && name.ends_with(".cpp"));
    // What runs only once is not optimised. Later versions of Verilator write units of their own.
    let (slow, fast): (Vec<_>, Vec<_>) = generated
        .filter(|(name, _)| !name.contains("_vm_classes_"))
        .partition(|(name, _)| ["__Slow", "__Syms", "__ConstPool"].iter().any(|mark| name.contains(mark)));

    let write = |speed: &str, files| -> Result<String, Error> {
        let mut names = Vec::new();
        for (index, unit) in spread(files, cores).iter().enumerate() {
            let (name, text) = (format!("{speed}{index}"), unit.iter().map(|file| format!("#include \"{file}\"\n")));
            let path = folder.join(&name).with_extension("cpp");
            fs::write(&path, text.collect::<String>()).map_err(Error::using(&path))?;
            names.push(name);
        }
        Ok(format!("VM_CLASSES_{speed}={}", names.join(" ")))
    };
    let others = ["VM_SUPPORT_FAST=", "VM_SUPPORT_SLOW=", "VM_PARALLEL_BUILDS=1"].map(String::from);
    Ok([write("FAST", fast)?, write("SLOW", slow)?].into_iter().chain(others).collect())
}

/// Deals files, each with its size, to units of about the same size.
fn spread(mut files: Vec<(String, u64)>, cores: usize) -> Vec<Vec<String>> {
    let worthwhile = files.iter().map(|(_, bytes)| bytes).sum::<u64>() / LEAST_UNIT_BYTES;
    let mut units = vec![(0, Vec::new()); cores.min(files.len()).min(worthwhile as usize).max(1)];
    files.sort_by_key(|(name, bytes)| (Reverse(*bytes), name.clone()));
    for (name, bytes) in files {
        let (size, unit) = units.iter_mut().min_by_key(|(size, _)| *size).expect("there is a unit");
        *size += bytes;
        unit.push(name);
    }
    units.into_iter().map(|(_, unit)| unit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_designs_use_every_core_and_small_ones_one() {
        let files = |unit: u64| [("a", 1), ("b", 3), ("c", 2)].map(|(name, size)| (name.into(), size * unit)).to_vec();
        assert_eq!(spread(files(LEAST_UNIT_BYTES), 2), [vec!["b"], vec!["c", "a"]]);
        assert_eq!(spread(files(1000), 2), [["b", "c", "a"]]);
    }
}
