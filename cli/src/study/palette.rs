//! `hw266 study palette`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use hw266_studies::palette::{SAMPLE_PNG, Study};
use hw266_vectors::streams::TOUR;

use super::VariantsArg;
use super::output::OutputArgs;
use crate::args::Source;
use crate::exit::{Failure, Outcome};
use crate::palette::named;
use crate::palette::pictures::Pictures;
use crate::parallel;

/// Palette coding with string copy: bits beside PNG, decoder memory and cycles
#[derive(clap::Args)]
pub struct Args {
    /// PNG, Y4M or H.266, recognised by content; - is standard input [default: an embedded screenshot]
    input: Option<PathBuf>,

    /// Code the first N pictures
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    frames: u64,

    /// Measure only this variant; repeat for more [default: every variant]
    #[arg(long = "variant", value_name = "NAME")]
    chosen: Vec<String>,

    #[command(flatten)]
    variants: VariantsArg,

    /// Code so many variants at once [default: one for each processor]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Outcome {
    let mut sample = TOUR;
    (sample.name, sample.bytes) = ("screenshot", SAMPLE_PNG);
    let source = args.input.as_deref().map_or(Source::Embedded(sample), Source::named);
    let output = args.output.prepare(&source)?;
    let mut schemes = args.variants.load()?;
    if !args.chosen.is_empty() {
        schemes = args.chosen.iter().map(|name| named(&schemes, name)).collect::<Result<_, _>>()?;
    }

    let mut input = Pictures::open(&source, Some(args.frames))?;
    let mut next = Some(input.first()?);
    let mut study = Study::new(schemes, input.header.as_ref()).map_err(Failure::refused)?;
    while let Some(image) = next {
        parallel::for_each(study.add(&image, input.png_bytes), args.threads, |task| task(), Ok)?;
        next = input.next();
    }
    output.deliver(study.finish(), input.finish())
}
