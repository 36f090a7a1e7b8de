//! `hw266 study ciip`.

use hw266_studies::ciip::Study;
use hw266_vectors::streams::TOUR;

use super::stream::TimedStudyArgs;
use crate::exit::Outcome;

/// Which small chroma blocks lose their second prediction
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: TimedStudyArgs,
}

pub fn run(args: &Args) -> Outcome {
    args.common.run(TOUR, Study::new, Study::finish)
}
