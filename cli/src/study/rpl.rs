//! `hw266 study rpl`.

use hw266_studies::rpl::Study;
use hw266_vectors::streams::TOUR;

use super::stream::StreamStudyArgs;
use crate::exit::Outcome;

/// The syntax of reference picture lists: header bits, storage and picture buffers
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: StreamStudyArgs,
}

pub fn run(args: &Args) -> Outcome {
    args.common.run(TOUR, Study::new, |study| Ok(study.finish()))
}
