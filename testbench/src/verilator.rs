//! Running Verilator, and the compiler on what it writes.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::{env, fs, thread};

use crate::build_dir::BuildDir;
use crate::cache::Key;
use crate::compiled_files::CompiledFiles;
use crate::error::Error;
use crate::simulator::BuildOptions;
use crate::{signals, units, warnings};

const GET_VERILATOR: &str = "Install Verilator 5.006 or later (on Debian or Ubuntu: sudo apt-get install verilator \
                             g++ make zlib1g-dev), or set VERILATOR_ROOT to its folder";
const GET_COMPILER: &str = "Verilator needs make and a C++ compiler (on Debian or Ubuntu: sudo apt-get install g++ \
                            make zlib1g-dev, and liblz4-dev for the waveforms of a recent Verilator); CXX names another compiler";
const DUPLICATE_ADVICE: &str =
    "Simulators differ in which they take. Remove one, or add -Wno-MODDUP to the list for the first";
const SHOWN_LOG_LINES: usize = 30;

/// What every design is built with. Of the lint checks, only [`warnings::CHECKS`] are on. Short functions compile faster.
const FLAGS: &str = "--cc --exe --prefix Vdut -o simulator --Mdir . --no-MMD -O3 --assert --no-timing \
                     --timescale-override 1ns/1ns --x-assign unique --x-initial unique --relative-includes \
                     --output-split-cfuncs 400 -Wno-fatal -Wno-lint -Wno-style -Werror-MULTITOP \
                     -Werror-USERERROR -Werror-USERFATAL";
const WAVE_FLAGS: &str = "--trace-fst --trace-structs";
const COVERAGE_FLAGS: &str = "--coverage-line";

/// The makefile of the PyPI build names the tools of the machine that built it, and lacks the flags.
const MAKE_VARIABLES: &[&str] = &[
    "AR=ar",
    "PYTHON3=python3",
    "CFG_CXXFLAGS_PCH_I=-include",
    "CFG_LDLIBS_THREADS=-pthread -ldl",
    "OPT=-std=gnu++17 -w -DVL_USER_FINISH -DVL_USER_STOP -DVL_USER_FATAL",
    "OPT_GLOBAL=-O1",
];

/// The installed Verilator, set up for builds with or without waveforms and line coverage.
pub(crate) struct Verilator {
    program: PathBuf,
    compiler: OsString,
    flags: String,
    optimisation: &'static str,
    pub version: String,
    /// Stands for the tools' versions and flags.
    pub key: Key,
}

impl Verilator {
    pub fn find(options: &BuildOptions) -> Result<Self, Error> {
        let (waves, optimisation) = (options.waves, if options.unoptimised { "OPT_FAST=-O0" } else { "OPT_FAST=-O2" });
        let in_root = env::var_os("VERILATOR_ROOT").map(|root| Path::new(&root).join("bin/verilator"));
        let program = in_root.and_then(|path| fs::canonicalize(path).ok()).unwrap_or_else(|| "verilator".into());
        let compiler = compiler();
        let ask = |question: &[&str]| succeed(Command::new(&program).args(question), GET_VERILATOR);
        let version = ask(&["--version"])?;
        if is_too_old(&version) {
            let log = format!("{} is too old. {GET_VERILATOR}", version.trim());
            return Err(Error::ToolFailed { tool: program.display().to_string(), log });
        }
        // The PyPI build prints no version, but this header has it.
        let header = Path::new(ask(&["--getenv", "VERILATOR_ROOT"])?.trim_end()).join("include/verilated_config.h");
        let counts_lines = env::var_os("HW266_COVERAGE_DIR").is_some_and(|folder| !folder.is_empty());
        let mut flags =
            [FLAGS, if waves { WAVE_FLAGS } else { "" }, if counts_lines { COVERAGE_FLAGS } else { "" }].join(" ");
        flags.extend(warnings::CHECKS.iter().flat_map(|check| [" -Wwarn-", check]));
        let key = Key::default()
            .with_all([version.as_str(), &flags, optimisation, env::consts::ARCH])
            .with_all(MAKE_VARIABLES)
            .with(fs::read(&header).map_err(Error::using(&header))?)
            .with(compiler.as_encoded_bytes());
        Ok(Self { program, compiler, flags, optimisation, version: version.trim().into(), key })
    }

    /// The design's text with its includes and macros resolved.
    pub fn preprocess(&self, design: &[OsString], build_dir: &BuildDir) -> Result<Vec<u8>, Error> {
        let flags = ["-E", "--assert", "--no-timing", "--relative-includes", "-Wno-fatal", "-Wno-lint"];
        self.read_design(Command::new(&self.program).args(flags).args(design), build_dir).map(|output| output.stdout)
    }

    /// Writes the design's C++ and makefile into `build_dir`, where `programs` are. Returns every file that was read,
    /// and the relevant warnings.
    pub fn translate(
        &self,
        design: &[OsString],
        programs: &[&str],
        build_dir: &BuildDir,
    ) -> Result<(CompiledFiles, Vec<String>), Error> {
        let mut command = Command::new(&self.program);
        command.args(self.flags.split_whitespace());
        let output = self.read_design(command.args(design).args(programs), build_dir)?;
        let log = build_dir.restore(&String::from_utf8_lossy(&output.stderr));
        if let Some(duplicate) = warnings::messages(&log).find(|message| is_conflicting_duplicate(message)) {
            return Err(Error::Rejected(format!("{duplicate}\n{DUPLICATE_ADVICE}")));
        }
        let record = build_dir.path().join("Vdut__verFiles.dat");
        let text = fs::read(&record).map_err(Error::using(&record))?;
        // The path ends the line; later versions put a hash before it.
        let read_file = |line: &[u8]| {
            let line = line.strip_prefix(b"S ")?.strip_suffix(b"\"")?;
            let start = line.windows(2).rposition(|pair| pair == b" \"")? + 2;
            Some(build_dir.restore_path(OsStr::from_bytes(&line[start..]).as_ref()))
        };
        // Verilator lists its own program too, which the key already stands for.
        let is_source = |path: &PathBuf| path.is_absolute() && !path.ends_with("verilator_bin");
        let read: Vec<_> = text.split(|&byte| byte == b'\n').filter_map(read_file).filter(is_source).collect();
        if read.is_empty() {
            let log = "its record of the files that it read has an unknown form, so a build cannot be cached".into();
            return Err(Error::ToolFailed { tool: self.program.display().to_string(), log });
        }
        Ok((CompiledFiles(read), warnings::of_compiler(&log)))
    }

    /// Builds the program `simulator` in `folder`, taking the objects `ready` as they are.
    pub fn compile(&self, folder: &Path, ready: &[String]) -> Result<(), Error> {
        // CXX may be a command with arguments.
        let compiler = self.compiler.to_string_lossy();
        succeed(Command::new(compiler.split_whitespace().next().unwrap_or_default()).arg("--version"), GET_COMPILER)?;
        let mut make = Command::new("make");
        make.current_dir(folder)
            .env_remove("MAKEFLAGS")
            .args(["-s", "-f", "Vdut.mk"])
            .args(MAKE_VARIABLES)
            .arg(self.optimisation);
        make.args([format!("CXX={compiler}"), format!("LINK={compiler}")]);
        let cores = thread::available_parallelism().map_or(1, usize::from);
        make.arg(format!("-j{cores}")).args(units::join(folder, cores)?);
        succeed(make.args(ready.iter().map(|object| format!("--assume-old={object}"))), GET_COMPILER).map(drop)
    }

    fn read_design(&self, command: &mut Command, build_dir: &BuildDir) -> Result<Output, Error> {
        let output = run(command.current_dir(build_dir.path()), GET_VERILATOR)?;
        match (output.status.success(), build_dir.restore(&complaints(&output))) {
            (true, _) => Ok(output),
            (false, log) if log.contains("%Error-MULTITOP") => {
                let tops = log.lines().filter_map(|line| Some(format!("  {}", line.split_once("Top module ")?.1)));
                Err(Error::SeveralTops(tops.collect::<Vec<_>>().join("\n")))
            }
            (false, log) => Err(Error::Rejected(log)),
        }
    }
}

pub(crate) fn compiler() -> OsString {
    env::var_os("CXX").filter(|name| !name.is_empty()).unwrap_or_else(|| "c++".into())
}

/// Whether the message is of a module that is declared twice, other than in two copies of one file.
fn is_conflicting_duplicate(message: &str) -> bool {
    let text_at = |place: &str| fs::read(place.trim_start().rsplitn(3, ':').nth(2)?).ok();
    message.strip_prefix("%Warning-MODDUP: ").is_some_and(|message| {
        let second = message.split_once(": Duplicate").map(|(place, _)| place);
        let first = message.lines().find_map(|line| Some(line.split_once(": ... Location of original")?.0));
        let line_of = |place: &str| place.rsplit(':').nth(1).map(str::to_owned);
        first.zip(second).is_none_or(|(a, b)| line_of(a) != line_of(b) || text_at(a) != text_at(b))
    })
}

fn is_too_old(version: &str) -> bool {
    let number = version.split_whitespace().nth(1).and_then(|number| number.split_once('.'));
    number.and_then(|(major, minor)| Some((major.parse::<u32>().ok()?, minor.parse::<u32>().ok()?) < (5, 6)))
        == Some(true)
}

fn run(command: &mut Command, advice: &'static str) -> Result<Output, Error> {
    let tool = command.get_program().to_string_lossy().into_owned();
    let child = signals::spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    let output = child.and_then(Child::wait_with_output);
    signals::halt_if_stopping();
    output.map_err(|cause| Error::MissingTool { tool, cause, advice })
}

fn succeed(command: &mut Command, advice: &'static str) -> Result<String, Error> {
    let output = run(command, advice)?;
    if !output.status.success() {
        let tool = command.get_program().to_string_lossy().into_owned();
        return Err(Error::ToolFailed { tool, log: format!("{}\n{advice}", complaints(&output)) });
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The start of standard error, or of Verilator's errors if there are any.
fn complaints(output: &Output) -> String {
    let log = String::from_utf8_lossy(&output.stderr);
    let from_first_error = &log[log.find("%Error").unwrap_or(0)..];
    let errors = warnings::messages(from_first_error).filter(|message| !message.starts_with("%Warning"));
    let lines: Vec<&str> = errors.flat_map(str::lines).take(SHOWN_LOG_LINES).collect();
    if lines.is_empty() { output.status.to_string() } else { lines.join("\n") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_known_old_version_is_refused() {
        assert!(super::is_too_old("Verilator 4.038 2020-07-11 rev v4.036"));
        assert!(super::is_too_old("Verilator 5.004 2022-12-14"));
        assert!(!super::is_too_old("Verilator 5.006 2023-01-22 rev (Debian 5.006-3)"));
        assert!(!super::is_too_old("Verilator  rev vUNKNOWN-built20260501"));
    }
}
