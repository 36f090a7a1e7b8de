//! The `hw266` command: arguments, progress and reports.

mod args;
mod conformance;
mod decode;
mod decoding;
mod destination;
mod exit;
mod formats;
mod inspect;
mod progress;
mod report;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// Hardware model and RTL verification kit for H.266/VVC decoders.
#[derive(Parser)]
#[command(name = "hw266", version, after_help = exit::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Decode(decode::Args),
    Inspect(inspect::Args),
    Conformance(conformance::Args),
}

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match cli.command {
        Command::Decode(args) => decode::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Conformance(args) => conformance::run(&args),
    };
    exit::conclude(outcome, args::JsonArg::is_in(&matches))
}
