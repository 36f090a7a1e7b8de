//! `hw266 study`: one module for each study, and what they share.

mod ciip;
mod ibc;
mod lfnst;
mod output;
mod palette;
mod rpl;
mod stream;

use std::path::PathBuf;

use hw266_model::observe::Observer;
use hw266_studies::Variant;

use crate::args::Source;
use crate::decoding::Decoding;
use crate::exit::{Exit, Failure, Outcome};

/// Compare what H.266 chose with the alternatives
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    study: Study,
}

#[derive(clap::Subcommand)]
#[command(subcommand_value_name = "STUDY", subcommand_help_heading = "Studies")]
enum Study {
    Ibc(ibc::Args),
    Ciip(ciip::Args),
    Lfnst(lfnst::Args),
    Rpl(rpl::Args),
    Palette(palette::Args),
}

pub fn run(args: &Args) -> Outcome {
    match &args.study {
        Study::Ibc(args) => ibc::run(args),
        Study::Ciip(args) => ciip::run(args),
        Study::Lfnst(args) => lfnst::run(args),
        Study::Rpl(args) => rpl::run(args),
        Study::Palette(args) => palette::run(args),
    }
}

/// `[--variants FILE]`.
#[derive(clap::Args)]
pub struct VariantsArg {
    /// Measure the variants in this TOML file too
    #[arg(long, value_name = "FILE.toml")]
    variants: Option<PathBuf>,
}

impl VariantsArg {
    /// The presets, and those of the file.
    pub fn load<V: Variant>(&self) -> Result<Vec<V>, Failure> {
        match &self.variants {
            Some(path) => V::read(path).map_err(|error| Failure::refused(error).about(path.display())),
            None => Ok(V::presets()),
        }
    }
}

/// Shows a whole stream to `observer`, and returns the stream's own verdict.
fn observe(source: &Source, options: hw266_model::Options, observer: &mut dyn Observer) -> Result<Exit, Failure> {
    let mut decoding = Decoding::start(source, options)?;
    while decoding.next(observer)?.is_some() {}
    Ok(decoding.finish().exit())
}
