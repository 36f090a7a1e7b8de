//! `hw266 palette decode`.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use hw266_studies::palette::{Decoder, Error, Image, Y4mHeader};
use serde::Serialize;

use super::pictures::open;
use crate::args::{JsonArg, Source, is_dash};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::report;

/// Read a palette file
#[derive(clap::Args)]
pub struct Args {
    /// The palette file; - is standard input
    input: PathBuf,

    /// Write the pictures: .png, .y4m, or .yuv for bare planes. - is standard output, in the form that was encoded
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    json: JsonArg,
}

enum Form {
    Png,
    Y4m(Y4mHeader),
    Planes,
}

impl Form {
    fn of(path: &Path, header: Option<&Y4mHeader>) -> Result<Self, Failure> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (extension.as_str(), header) {
            ("png", _) => Ok(Self::Png),
            ("yuv", _) => Ok(Self::Planes),
            ("y4m", None) => Err(Failure::refused("the file was made from PNG, so it decodes to .png or .yuv")),
            ("y4m", Some(header)) => Ok(Self::Y4m(header.clone())),
            _ if is_dash(path) => Ok(header.cloned().map_or(Self::Png, Self::Y4m)),
            _ => Err(Failure::refused(format!("{}: the name must end in .png, .y4m or .yuv", path.display()))),
        }
    }

    fn write(&self, image: &Image, is_first: bool, is_last: bool, out: &mut Destination) -> Result<(), Failure> {
        let written = match self {
            Self::Png if !is_last => Err(Error::Unsupported("PNG cannot hold several pictures".into())),
            Self::Png => image.write_png(&mut *out),
            Self::Y4m(header) => header.write_frame(image, is_first, &mut *out),
            Self::Planes => image.write_planes(&mut *out).map_err(Error::Io),
        };
        written.map_err(|error| match error {
            Error::Io(cause) => out.failure(&cause),
            _ => Failure::refused(format!("{error}; a name that ends in .yuv takes any pictures")),
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    #[derive(Serialize)]
    struct Report {
        passed: bool,
        pictures: u64,
    }

    let is_piped = args.output.as_deref().is_some_and(is_dash);
    if args.json.wanted && is_piped {
        return Err(Failure::refused("--json and -o - both want standard output"));
    }
    let source = Source::named(&args.input);
    let about = |error: Error| Failure::from(error).about(&source);
    let decoder = open(&source).and_then(|input| Decoder::new(BufReader::new(input))).map_err(about)?;
    let mut output = match &args.output {
        Some(path) => Some((Form::of(path, decoder.y4m_header())?, Destination::new(path, &source)?)),
        None => None,
    };

    let (mut images, mut pictures, mut format) = (decoder.peekable(), 0, None);
    while let Some(image) = images.next().transpose().map_err(about)? {
        if let Some((form, destination)) = &mut output {
            form.write(&image, pictures == 0, !matches!(images.peek(), Some(Ok(_))), destination)?;
            destination.finish()?;
        }
        format.get_or_insert_with(|| image.to_string());
        pictures += 1;
    }
    let format = format.ok_or_else(|| Failure::new(Exit::Failed, "the file has no picture").about(&source))?;
    if args.json.wanted {
        report::json(&Report { passed: true, pictures })?;
    } else if !is_piped {
        report::line(format_args!(
            "{source}: {} of {format}; every checksum matches",
            report::count(pictures, "picture")
        ))?;
    }
    Ok(Exit::Passed)
}
