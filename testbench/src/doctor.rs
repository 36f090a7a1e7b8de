//! Finding out whether this machine can simulate.

use std::env;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::cache::Cache;
use crate::verilator::{self, Verilator};

/// How much depends on something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// No RTL can be simulated without it.
    Simulation,
    /// Only this feature needs it.
    Feature(&'static str),
}

/// The state of one tool.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The tool.
    pub name: &'static str,
    /// What needs it.
    pub need: Need,
    /// Its version or place, or else what is wrong.
    pub state: Result<String, String>,
    /// The Debian packages that have it, if any do.
    pub packages: Option<&'static str>,
}

/// Tries each tool that hw266 can use.
pub fn examine() -> Vec<Finding> {
    let finding = |name, need, packages, state| Finding { name, need, state, packages };
    let verilator = Verilator::find(&Default::default()).map(|found| found.version).map_err(|error| error.to_string());
    let cache = Cache::new(None).and_then(|cache| cache.lock("doctor"));
    let cache = cache.map(|entry| entry.folder.with_file_name("").display().to_string());
    vec![
        finding("verilator", Need::Simulation, Some("verilator"), verilator),
        finding("make", Need::Simulation, Some("make"), version(Command::new("make"))),
        finding("c++", Need::Simulation, Some("g++"), version(compiler())),
        finding("python3", Need::Simulation, Some("python3"), version(Command::new("python3"))),
        finding("cache", Need::Simulation, None, cache.map_err(|error| error.to_string())),
        finding("zlib", Need::Feature("waveforms"), Some("zlib1g-dev"), header("zlib.h")),
        finding("sbatch", Need::Feature("regress --slurm"), Some("slurm-client"), on_path("sbatch")),
    ]
}

fn compiler() -> Command {
    let line = verilator::compiler().to_string_lossy().into_owned();
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words);
    command
}

fn version(mut command: Command) -> Result<String, String> {
    let output = command.arg("--version").stdin(Stdio::null()).output().map_err(|error| error.to_string())?;
    let first_line = |bytes| String::from_utf8_lossy(bytes).lines().next().unwrap_or_default().to_owned();
    if output.status.success() { Ok(first_line(&output.stdout)) } else { Err(first_line(&output.stderr)) }
}

/// For a program that would look for its server even to give its version.
fn on_path(name: &str) -> Result<String, String> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file());
    found.map(|path| path.display().to_string()).ok_or_else(|| "it is not on the path".into())
}

fn header(name: &str) -> Result<String, String> {
    let mut command = compiler();
    command.args(["-E", "-x", "c++", "-"]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    let status = command.spawn().and_then(|mut child| {
        child.stdin.take().map_or(Ok(()), |mut source| writeln!(source, "#include <{name}>"))?;
        child.wait()
    });
    if status.is_ok_and(|status| status.success()) { Ok(name.into()) } else { Err(format!("no compiler finds {name}")) }
}
