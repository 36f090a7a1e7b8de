//! Building a design into a program, or finding that program in the cache.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use hw266_vectors::layout::Block;
use hw266_vectors::memory::MemoryTiming;

use crate::build_dir::BuildDir;
use crate::cache::{Cache, Entry};
use crate::compiled_files::{CompiledFiles, calls_foreign_code};
use crate::design::Design;
use crate::error::Error;
use crate::ports;
use crate::verilator::Verilator;

const DRIVER: [(&str, &str); 7] = [
    ("data_files.cpp", include_str!("../cpp/data_files.cpp")),
    ("driver.cpp", include_str!("../cpp/driver.cpp")),
    ("dut.cpp", include_str!("../cpp/dut.cpp")),
    ("dut.h", include_str!("../cpp/dut.h")),
    ("memory.cpp", include_str!("../cpp/memory.cpp")),
    ("memory.h", include_str!("../cpp/memory.h")),
    ("random.h", include_str!("../cpp/random.h")),
];
/// In a design's entry: the files that its last build read, one a line.
const READ_FILES: &str = "read-files";
/// Beside a program, with this extension: the warnings of its build, one a line.
const WARNINGS: &str = "warnings";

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
    pub(crate) memory_timing: MemoryTiming,
    /// Those of its build that could explain a failure.
    pub(crate) warnings: Vec<String>,
    /// Whether the design may read inputs that hw266 cannot see.
    pub(crate) calls_foreign_code: bool,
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
        let mut build_dir = BuildDir::new()?;
        let mut arguments = sources.arguments.clone();
        arguments.extend(sources.top.iter().flat_map(|top| ["--top-module".into(), top.into()]));
        let reached: Vec<OsString> = arguments.iter().map(|it| build_dir.reach(it)).collect::<Result<_, _>>()?;

        let runtime_key = verilator.key.clone().with_all(DRIVER.map(|(_, text)| text));
        let preprocessed = verilator.preprocess(&reached, &build_dir)?;
        let key = (runtime_key.clone().with(ports::bindings(block)))
            .with_all(arguments.iter().map(|argument| argument.as_encoded_bytes()))
            .with(&preprocessed);
        let entry = cache.lock(&key.name(block.name))?;
        let simulator = |program, read: &CompiledFiles, warnings, was_cached| {
            let mut texts = arguments.iter().map(|it| it.as_encoded_bytes()).chain([preprocessed.as_slice()]);
            let calls_foreign_code = texts.any(calls_foreign_code) || read.call_foreign_code();
            let memory_timing = design.architecture.memory_timing();
            Self { block, program, has_waves: options.waves, memory_timing, warnings, calls_foreign_code, was_cached }
        };

        let read = CompiledFiles::from_lines(&fs::read(entry.folder.join(READ_FILES)).unwrap_or_default());
        let program = entry.folder.join(read.key(&sources).name("simulator"));
        if let (true, Ok(warnings)) = (program.is_file(), fs::read_to_string(program.with_extension(WARNINGS))) {
            sources.check_searches(read.searched(&sources))?;
            return Ok(simulator(program, &read, warnings.lines().map(Into::into).collect(), true));
        }

        let begun = SystemTime::now();
        let (read, warnings) = translate(&verilator, block, &reached, &build_dir)?;
        sources.check_searches(read.searched(&sources))?;
        let header = build_dir.path().join("Vdut.h");
        ports::check(block, &fs::read_to_string(&header).map_err(Error::using(&header))?)?;
        // Named before the long compile, so that a file edited meanwhile is built again next time. If one was edited
        // while Verilator read them, no later run may find this program.
        let key = read.key(&sources);
        let name = if read.changed_since(begun) { key.with(format!("{begun:?}")) } else { key }.name("simulator");
        compile(&verilator, build_dir.path(), cache.lock(&runtime_key.name("runtime"))?)?;
        entry.store(&build_dir.write(READ_FILES, read.to_lines())?, READ_FILES)?;
        entry.store(&build_dir.write(WARNINGS, warnings.join("\n"))?, &format!("{name}.{WARNINGS}"))?;
        Ok(simulator(entry.store(&build_dir.path().join("simulator"), &name)?, &read, warnings, false))
    }

    /// Whether the cache already had it.
    pub fn was_cached(&self) -> bool {
        self.was_cached
    }
}

/// Turns the design into C++. Returns the files that were read, and the warnings.
fn translate(
    verilator: &Verilator,
    block: &Block,
    design: &[OsString],
    build_dir: &BuildDir,
) -> Result<(CompiledFiles, Vec<String>), Error> {
    for (name, text) in DRIVER {
        build_dir.write(name, text)?;
    }
    build_dir.write("channels.h", ports::bindings(block))?;
    verilator.translate(design, &["data_files.cpp", "driver.cpp", "dut.cpp", "memory.cpp"], build_dir)
}

/// The driver and Verilator's library are the same for every design, and take most of a small one's build time.
fn compile(verilator: &Verilator, build_dir: &Path, runtime: Entry) -> Result<(), Error> {
    let ready = shared_objects(&runtime.folder)?;
    if ready.is_empty() {
        // Other builds wait for the lock rather than do the same work.
        verilator.compile(build_dir, &[])?;
        return shared_objects(build_dir)?
            .iter()
            .try_for_each(|name| runtime.store(&build_dir.join(name), name).map(drop));
    }
    for name in &ready {
        fs::copy(runtime.folder.join(name), build_dir.join(name)).map_err(Error::using(build_dir))?;
    }
    drop(runtime);
    verilator.compile(build_dir, &ready)
}

fn shared_objects(folder: &Path) -> Result<Vec<String>, Error> {
    let names =
        fs::read_dir(folder).map_err(Error::using(folder))?.flatten().flat_map(|it| it.file_name().into_string());
    Ok(names
        .filter(|name| {
            ["driver.o", "data_files.o", "memory.o"].contains(&name.as_str())
                || name.starts_with("verilated") && name.ends_with(".o")
        })
        .collect())
}
