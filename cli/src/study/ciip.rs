//! `hw266 study ciip`.

use hw266_studies::ciip::Study;
use hw266_vectors::streams::TOUR;

use super::VariantsArg;
use super::output::OutputArgs;
use crate::args::StreamArgs;
use crate::exit::Outcome;

/// Which small chroma blocks lose their second prediction
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    stream: StreamArgs,

    #[command(flatten)]
    variants: VariantsArg,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Outcome {
    let source = args.stream.source(TOUR);
    let output = args.output.prepare(&source)?;
    let rules = args.variants.load()?;
    let mut study = Study::default();
    let verdict = super::observe(&source, args.stream.options(), &mut study)?;
    output.deliver(study.finish(&rules), verdict)
}
