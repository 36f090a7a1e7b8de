//! `hw266 study ibc`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hw266_studies::ibc::{Search, Study};
use hw266_vectors::streams::SCREEN;

use super::stream::StreamStudyArgs;
use crate::exit::{Exit, Failure, Outcome};
use crate::progress;

/// The size, reach and stored depth of the IBC reference memory
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: StreamStudyArgs,

    /// Run the block search on the first N pictures in decoding order
    #[arg(long, value_name = "N", default_value_t = Search::default().pictures)]
    search_frames: u64,

    /// The side of a block of the search
    #[arg(long, value_name = "SAMPLES", default_value_t = Search::default().block)]
    #[arg(value_parser = PossibleValuesParser::new(["4", "8", "16", "32"]).try_map(|side| side.parse::<u8>()))]
    search_block: u8,

    /// The largest mean absolute difference of a match, in 8-bit steps
    #[arg(long, value_name = "STEPS", default_value_t = Search::default().tolerance)]
    search_tolerance: u8,
}

pub fn run(args: &Args) -> Outcome {
    let mut search = Search::default();
    (search.pictures, search.block, search.tolerance) = (args.search_frames, args.search_block, args.search_tolerance);
    args.common.run(
        SCREEN,
        |designs| Study::new(designs, search),
        |study| {
            let spinner = progress::bar(None).with_message("decoding again with narrower memories");
            study.finish(|| spinner.tick()).map_err(|error| {
                Failure::new(
                    Exit::Environment,
                    format!("cannot keep a copy of the stream in the temporary folder: {error}"),
                )
            })
        },
    )
}
