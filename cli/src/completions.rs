//! `hw266 completions`.

use clap_complete::Shell;

use crate::exit::{Exit, Outcome};
use crate::report;

/// Print a shell's completion script
#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Outcome {
    // The generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "hw266", &mut script);
    report::line(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Exit::Passed)
}
