//! `hw266 decode`.

use std::path::PathBuf;

use hw266_model::Event;
use hw266_model::output::{YuvMd5, write_yuv};
use hw266_vectors::streams::SCREEN;

use crate::args::{JsonArg, StreamArgs};
use crate::decoding::Decoding;
use crate::destination::Destination;
use crate::exit::Outcome;
use crate::report;

/// Decode a stream and check its SEI picture hashes
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// Write the pictures to this file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print the MD5 of the pictures as raw YUV
    #[arg(long)]
    md5: bool,

    /// Do not compare pictures with the hashes in their SEI messages
    #[arg(long)]
    no_hash_check: bool,

    #[command(flatten)]
    json: JsonArg,
}

pub fn run(args: &Args) -> Outcome {
    let source = args.input.source(SCREEN);
    let mut options = args.input.options();
    options.check_hashes = !args.no_hash_check;
    let mut output = args.output.as_ref().map(|path| Destination::new(path, &source)).transpose()?;
    let mut md5 = args.md5.then(YuvMd5::default);
    let mut decoding = Decoding::start(&source, options)?;
    while let Some(event) = decoding.next(&mut ())? {
        let Event::Output(picture) = event else { continue };
        if let Some(md5) = &mut md5 {
            md5.update(&picture);
        }
        if let Some(output) = &mut output {
            write_yuv(&picture, &mut *output).map_err(|error| output.failure(&error))?;
        }
    }
    output.map(Destination::finish).transpose()?;
    let tally = decoding.finish();
    if args.json.wanted {
        report::json(&tally)?;
    } else {
        if let Some(md5) = md5 {
            report::line(format_args!("{}  {source}", md5.finish()))?;
        }
        report::remark(format_args!(
            "{} pictures, {} hashes checked, {} failed",
            tally.pictures, tally.hashes_checked, tally.hashes_failed
        ));
    }
    Ok(tally.exit())
}
