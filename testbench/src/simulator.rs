//! Building a design into a program, or finding that program in the cache.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use hw266_vectors::layout::Block;

use crate::cache::{Cache, Entry, Key};
use crate::design::Design;
use crate::error::Error;
use crate::ports;
use crate::verilator::Verilator;
use crate::workshop::Workshop;

const DRIVER: [(&str, &str); 3] = [
    ("driver.cpp", include_str!("../cpp/driver.cpp")),
    ("dut.cpp", include_str!("../cpp/dut.cpp")),
    ("dut.h", include_str!("../cpp/dut.h")),
];
/// In a design's entry: the files that its last build read, one a line.
const READ_FILES: &str = "read-files";

/// How to build a simulator.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Make it able to write waveforms, which slows the build and the simulation.
    pub waves: bool,
    /// Build quickly and simulate slowly, which suits a short run.
    pub unoptimised: bool,
    /// The cache. The default is `$HW266_CACHE_DIR`, or else `hw266` in `$XDG_CACHE_HOME` or `~/.cache`.
    pub cache: Option<PathBuf>,
}

/// A design, built together with the driver and scoreboard.
#[derive(Clone, Debug)]
pub struct Simulator {
    pub(crate) block: &'static Block,
    pub(crate) program: PathBuf,
    pub(crate) has_waves: bool,
    was_cached: bool,
}

impl Simulator {
    /// Builds `design` as `block`. Any number of threads and processes may do so at once.
    ///
    /// # Errors
    /// If a tool is missing, the design does not compile, or its ports are not the block's.
    pub fn build(block: &'static Block, design: &Design, options: &BuildOptions) -> Result<Self, Error> {
        let cache = Cache::new(options.cache.as_deref())?;
        let sources = design.sources(block, &cache)?;
        let verilator = Verilator::find(options)?;
        let mut workshop = Workshop::new()?;
        let mut arguments = sources.arguments;
        arguments.extend(sources.top.into_iter().flat_map(|top| ["--top-module".into(), top.into()]));
        let reached: Vec<OsString> = arguments.iter().map(|it| workshop.reach(it)).collect::<Result<_, _>>()?;

        let runtime_key = verilator.key.clone().with_all(DRIVER.map(|(_, text)| text));
        let key = (runtime_key.clone().with(ports::bindings(block)))
            .with_all(arguments.iter().map(|argument| argument.as_encoded_bytes()))
            .with(verilator.preprocess(&reached, &workshop)?);
        let entry = cache.lock(&key.name(block.name))?;
        let simulator = |program, was_cached| Self { block, program, has_waves: options.waves, was_cached };

        let read_last_time = fs::read_to_string(entry.folder.join(READ_FILES)).unwrap_or_default();
        let program = entry.folder.join(program_name(&read_last_time, &sources.search_folders));
        if program.is_file() {
            return Ok(simulator(program, true));
        }

        let read = translate(&verilator, block, &reached, &workshop)?;
        // Named before the long compile, so that a file edited meanwhile is built again next time.
        let name = program_name(&read, &sources.search_folders);
        compile(&verilator, workshop.path(), cache.lock(&runtime_key.name("runtime"))?)?;
        entry.store(&workshop.write(READ_FILES, &read)?, READ_FILES)?;
        Ok(simulator(entry.store(&workshop.path().join("simulator"), &name)?, false))
    }

    /// Whether the cache already had it.
    pub fn was_cached(&self) -> bool {
        self.was_cached
    }
}

/// Preprocessing misses the modules that Verilator finds by name in search folders. So the program's name also
/// depends on what each file that was read holds now, and on whether a file of that name has turned up elsewhere.
fn program_name(read_files: &str, search_folders: &[PathBuf]) -> String {
    let with_file = |key: Key, file: &Path| {
        let namesakes = search_folders.iter().map(|folder| folder.join(file.file_name().unwrap_or_default()).exists());
        key.with(fs::read(file).unwrap_or_default()).with(namesakes.map(u8::from).collect::<Vec<_>>())
    };
    read_files.lines().map(Path::new).fold(Key::default().with(read_files), with_file).name("simulator")
}

/// Turns the design into C++ and checks its ports. Returns the files that were read, one a line.
fn translate(verilator: &Verilator, block: &Block, design: &[OsString], workshop: &Workshop) -> Result<String, Error> {
    for (name, text) in DRIVER {
        workshop.write(name, text)?;
    }
    workshop.write("channels.h", &ports::bindings(block))?;
    let read = verilator.translate(design, &["driver.cpp", "dut.cpp"], workshop)?;
    let header = workshop.path().join("Vdut.h");
    ports::check(block, &fs::read_to_string(&header).map_err(Error::using(&header))?)?;
    Ok(read.iter().map(|path| format!("{}\n", path.display())).collect())
}

/// The driver and Verilator's library are the same for every design, and take most of a small one's build time.
fn compile(verilator: &Verilator, workshop: &Path, runtime: Entry) -> Result<(), Error> {
    let ready = shared_objects(&runtime.folder)?;
    if ready.is_empty() {
        // Other builds wait for the lock rather than do the same work.
        verilator.compile(workshop, &[])?;
        return shared_objects(workshop)?
            .iter()
            .try_for_each(|name| runtime.store(&workshop.join(name), name).map(drop));
    }
    for name in &ready {
        fs::copy(runtime.folder.join(name), workshop.join(name)).map_err(Error::using(workshop))?;
    }
    drop(runtime);
    verilator.compile(workshop, &ready)
}

fn shared_objects(folder: &Path) -> Result<Vec<String>, Error> {
    let names =
        fs::read_dir(folder).map_err(Error::using(folder))?.flatten().flat_map(|it| it.file_name().into_string());
    Ok(names.filter(|name| name == "driver.o" || name.starts_with("verilated") && name.ends_with(".o")).collect())
}
