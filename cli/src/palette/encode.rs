//! `hw266 palette encode`.

use std::path::PathBuf;

use hw266_studies::Variant;
use hw266_studies::palette::{Encoder, Scheme};
use serde::Serialize;

use super::pictures::Pictures;
use crate::args::{JsonArg, Source, is_dash};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::study::VariantsArg;
use crate::{progress, report};

/// Write a palette file
#[derive(clap::Args)]
#[command(mut_arg("variants", |arg| arg.help("Let --variant name the variants in this TOML file too")))]
pub struct Args {
    /// PNG, Y4M or H.266, recognised by content; - is standard input
    input: PathBuf,

    /// The palette file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The variant: a row of `hw266 study palette`
    #[arg(long, value_name = "NAME", default_value = Scheme::SMALLEST)]
    variant: String,

    #[command(flatten)]
    variants: VariantsArg,

    /// Stop after the first N pictures
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

    #[command(flatten)]
    json: JsonArg,
}

#[derive(Serialize)]
struct Report<'a> {
    passed: bool,
    variant: &'a str,
    pictures: u64,
    bytes: u64,
    bits_per_pixel: f64,
}

pub fn run(args: &Args) -> Outcome {
    if args.json.wanted && is_dash(&args.output) {
        return Err(Failure::refused("--json and -o - both want standard output"));
    }
    let scheme = super::named(&args.variants.load()?, &args.variant)?;
    let source = Source::named(&args.input);
    let mut destination = Destination::new(&args.output, &source)?;
    let mut input = Pictures::open(&source, args.frames)?;
    let mut next = Some(input.first()?);

    let unwritten = |error| Failure::write(args.output.display(), &error);
    let mut encoder = Encoder::new(&mut destination, &scheme, input.header.as_ref()).map_err(unwritten)?;
    let (bar, mut pictures, mut pixels) = (progress::bar(args.frames), 0, 0);
    while let Some(image) = next {
        encoder.encode(&image).map_err(unwritten)?;
        (pictures, pixels) = (pictures + 1, pixels + image.pixels());
        bar.inc(1);
        next = input.next();
    }
    let (bytes, exit) = (encoder.finish().map_err(unwritten)?, input.finish());

    let (variant, bits_per_pixel) = (scheme.name(), 8.0 * bytes as f64 / pixels as f64);
    if args.json.wanted {
        report::json(&Report { passed: exit == Exit::Passed, variant, pictures, bytes, bits_per_pixel })?;
    } else if !is_dash(&args.output) {
        let (file, pictures) = (args.output.display(), report::count(pictures, "picture"));
        report::line(format_args!(
            "{file}: {pictures} in {bytes} bytes, {bits_per_pixel:.3} bits a pixel, as {variant}"
        ))?;
    }
    Ok(exit)
}
