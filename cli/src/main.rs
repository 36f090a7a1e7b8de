//! The `hw266` command: arguments, progress and reports.

mod arch;
mod args;
mod compare;
mod completions;
mod conformance;
mod coverage;
mod decode;
mod decoding;
mod destination;
mod doctor;
mod dump;
mod exit;
mod formats;
mod forms;
mod generate;
mod hdl;
mod holes;
mod inspect;
mod palette;
mod parallel;
mod progress;
mod regress;
mod report;
mod sim;
mod study;
mod vectors;
mod verify;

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
    Verify(verify::Args),
    Decode(decode::Args),
    Inspect(inspect::Args),
    Dump(dump::Args),
    Compare(compare::Args),
    Conformance(conformance::Args),
    Vectors(vectors::Args),
    Gen(generate::Args),
    Coverage(coverage::Args),
    Study(study::Args),
    Sim(sim::Args),
    Size(sim::size::Args),
    Arch(arch::Args),
    Regress(regress::Args),
    Hdl(hdl::Args),
    Palette(palette::Args),
    Doctor(doctor::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match cli.command {
        Command::Verify(args) => verify::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Dump(args) => dump::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Conformance(args) => conformance::run(&args),
        Command::Vectors(args) => vectors::run(&args),
        Command::Gen(args) => generate::run(&args),
        Command::Coverage(args) => coverage::run(&args),
        Command::Study(args) => study::run(&args),
        Command::Sim(args) => sim::run(&args),
        Command::Size(args) => sim::size::run(&args),
        Command::Arch(args) => arch::run(&args),
        Command::Regress(args) => regress::run(&args),
        Command::Hdl(args) => hdl::run(&args),
        Command::Palette(args) => palette::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Completions(args) => completions::run(&args, Cli::command()),
    };
    exit::conclude(outcome, args::JsonArg::is_in(&matches))
}
