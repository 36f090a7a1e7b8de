//! The `hw266` command: arguments, progress and reports.

mod args;
mod decode;
mod decoding;
mod destination;
mod exit;
mod progress;
mod report;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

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
}

fn main() -> ExitCode {
    exit::conclude(match Cli::parse().command {
        Command::Decode(args) => decode::run(&args),
    })
}
