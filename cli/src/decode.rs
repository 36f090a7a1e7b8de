//! `hw266 decode`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use hw266_model::output::{Y4m, Y4mError, YuvMd5, write_yuv};
use hw266_model::{Event, Picture, PictureFormat};
use hw266_vectors::streams::SCREEN;
use serde::Serialize;

use crate::args::{JsonArg, Source, StreamArgs, ThreadsArg, is_dash};
use crate::decoding::{Decoding, Tally};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::formats::{Formats, FrameRate, RateSource};
use crate::report;

/// Decode a stream and check its SEI picture hashes
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: StreamArgs,

    /// Write the pictures to this file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The form of the output [default: y4m for a name that ends in .y4m, else yuv]
    #[arg(long, requires = "output")]
    format: Option<Form>,

    /// Print the MD5 of the pictures as raw YUV
    #[arg(long)]
    md5: bool,

    /// Do not compare pictures with the hashes in their SEI messages
    #[arg(long)]
    no_hash_check: bool,

    /// Fail on a broken constraint even if no sample depends on it
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    threads: ThreadsArg,

    #[command(flatten)]
    json: JsonArg,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Yuv,
    Y4m,
}

#[derive(Serialize)]
struct Report {
    passed: bool,
    #[serde(flatten)]
    tally: Tally,
    formats: Formats,
    frame_rate: Option<FrameRate>,
    md5: Option<String>,
}

pub fn run(args: &Args) -> Outcome {
    let source = args.input.source(SCREEN);
    let mut writer = args.output.as_deref().map(|path| Writer::new(path, args, &source)).transpose()?;
    let mut options = args.threads.apply(args.input.options());
    options.check_hashes = !args.no_hash_check;
    let mut decoding = Decoding::start(&source, options)?;

    let mut md5 = args.md5.then(YuvMd5::default);
    let (mut formats, mut frame_rate) = (Formats::default(), None);
    while let Some(event) = decoding.next(&mut ())? {
        let Event::Output(picture) = event else { continue };
        formats.count(picture.format());
        let frame_rate = *frame_rate.get_or_insert_with(|| FrameRate::of(picture.info(), decoding.info()));
        if let Some(md5) = &mut md5 {
            md5.update(&picture);
        }
        if let Some(writer) = &mut writer {
            writer.write(&picture, frame_rate)?;
        }
    }
    let tally = decoding.finish();
    writer.map(|writer| writer.finish(&tally)).transpose()?;

    let md5 = md5.filter(|_| tally.pictures > 0).map(YuvMd5::finish);
    let fails_strict = args.strict && tally.broken_constraints > 0;
    if fails_strict {
        report::error(format_args!("{source}: the stream does not conform, which --strict requires"));
    }
    let passed = tally.exit() == Exit::Passed && !fails_strict;
    print(args, &source, &Report { passed, tally, formats, frame_rate, md5 })?;
    Ok(Exit::passed_if(passed))
}

fn print(args: &Args, source: &Source, result: &Report) -> Result<(), Failure> {
    if args.json.wanted {
        return report::json(result);
    }
    if let Some(md5) = &result.md5 {
        report::line(format_args!("{md5}  {source}"))?;
    }
    let rate = result.frame_rate.filter(|rate| rate.source != RateSource::Fallback);
    let rate = rate.map(|rate| format!(" at {rate}")).unwrap_or_default();
    let summary = format!("{}{rate}; {}", result.formats, result.tally.checks());
    if args.md5 || args.output.as_deref().is_some_and(is_dash) {
        report::remark(summary);
        return Ok(());
    }
    report::line(summary)
}

/// Writes pictures to `-o`, and says what the file itself cannot.
struct Writer {
    destination: Destination,
    form: Form,
    y4m: Option<Y4m>,
    pictures: u64,
    format: Option<PictureFormat>,
}

impl Writer {
    fn new(path: &Path, args: &Args, source: &Source) -> Result<Self, Failure> {
        if is_dash(path) && (args.md5 || args.json.wanted) {
            return Err(Failure::refused("-o - takes standard output, so --md5 and --json cannot have it"));
        }
        if is_dash(path) && io::stdout().is_terminal() {
            return Err(Failure::refused(
                "standard output is a terminal: name a file with -o, or pipe the pictures on",
            ));
        }
        let named_y4m = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("y4m"));
        let form = args.format.unwrap_or(if named_y4m { Form::Y4m } else { Form::Yuv });
        Ok(Self { destination: Destination::new(path, source)?, form, y4m: None, pictures: 0, format: None })
    }

    fn write(&mut self, picture: &Picture, frame_rate: FrameRate) -> Result<(), Failure> {
        match self.form {
            Form::Yuv => self.write_yuv(picture)?,
            Form::Y4m => self.write_y4m(picture, frame_rate)?,
        }
        self.pictures += 1;
        Ok(())
    }

    fn write_yuv(&mut self, picture: &Picture) -> Result<(), Failure> {
        let to = picture.format();
        if let Some(from) = self.format.replace(to).filter(|&from| from != to) {
            let index = self.pictures;
            report::note(format_args!("output picture {index} changes from {from} to {to}; each keeps its own format"));
        }
        write_yuv(picture, &mut self.destination).map_err(|error| self.destination.failure(&error))
    }

    fn write_y4m(&mut self, picture: &Picture, frame_rate: FrameRate) -> Result<(), Failure> {
        let y4m = self.y4m.get_or_insert_with(|| {
            if frame_rate.source == RateSource::Fallback {
                report::note(format_args!("the Y4M header says {frame_rate}"));
            }
            Y4m::new(frame_rate.rate)
        });
        match y4m.write(picture, &mut self.destination) {
            Ok(()) => Ok(()),
            Err(Y4mError::Io(error)) => Err(self.destination.failure(&error)),
            Err(error) => {
                self.destination.finish()?;
                let written = report::count(self.pictures, "picture");
                Err(Failure::refused(format!("{error}: stopped after {written}. Raw YUV (-o FILE.yuv) holds them all")))
            }
        }
    }

    fn finish(mut self, tally: &Tally) -> Result<(), Failure> {
        // A stream whose pictures are all marked as not for output must not leave an older file looking like its result.
        if tally.pictures > 0 {
            self.destination.open().map(drop).map_err(|error| self.destination.failure(&error))?;
        }
        self.destination.finish()
    }
}
