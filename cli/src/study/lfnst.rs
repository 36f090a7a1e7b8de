//! `hw266 study lfnst`.

use hw266_studies::lfnst::Study;
use hw266_vectors::streams::TOUR;

use super::stream::TimedStudyArgs;
use crate::exit::Outcome;

/// The secondary transform on intra sub-partitions: gates, regions and kernels
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: TimedStudyArgs,
}

pub fn run(args: &Args) -> Outcome {
    args.common.run(TOUR, Study::new, Study::finish)
}
