//! Lists the files of the folder `rtl`, for the library to embed.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const EXTENSIONS: [&str; 4] = ["f", "sv", "svh", "v"];

/// Adds the paths in a folder of `rtl`. An editor's backup and lock files are left out.
fn collect(prefix: &str, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new("rtl").join(prefix))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_source = name.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension));
        if entry.file_type()?.is_dir() {
            collect(&format!("{prefix}{name}/"), paths)?;
        } else if is_source && !name.starts_with('.') {
            paths.push(format!("{prefix}{name}"));
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=rtl");
    let mut paths = Vec::new();
    collect("", &mut paths)?;
    paths.sort();
    let entry = |path: &String| {
        format!(
            "File {{ path: {path:?}, text: include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/rtl/\", {path:?})) }},\n"
        )
    };
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(folder.join("files.rs"), format!("&[\n{}]\n", paths.iter().map(entry).collect::<String>()))
}
