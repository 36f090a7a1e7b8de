//! `hw266 hdl`.

use std::path::PathBuf;

use hw266_hdl::{Existing, ExportError};

use crate::args::JsonArg;
use crate::exit::{Exit, Failure, Outcome};
use crate::report;

/// Work with the RTL that ships with hw266
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write the RTL, and a file list DIR/<block>.f for each block
    Export {
        /// The folder, which is made if need be
        #[arg(value_name = "DIR")]
        folder: PathBuf,

        /// Replace files that differ from the shipped RTL
        #[arg(long)]
        force: bool,

        #[command(flatten)]
        json: JsonArg,
    },
}

pub fn run(args: &Args) -> Outcome {
    let Command::Export { folder, force, json } = &args.command;
    let existing = if *force { Existing::Replace } else { Existing::Keep };
    let lists = hw266_hdl::export(folder, existing).map_err(|error| match error {
        ExportError::WouldOverwrite(_) => Failure::refused(format!("{error}. Choose another folder, or add --force")),
        _ => Failure::new(Exit::Environment, error),
    })?;
    let lists: Vec<_> = lists.iter().map(|list| list.to_string_lossy()).collect();
    if json.wanted {
        report::json(&serde_json::json!({ "file_lists": lists }))?;
    } else {
        report::line(lists.join("\n"))?;
    }
    Ok(Exit::Passed)
}
