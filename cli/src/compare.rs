//! `hw266 compare`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use hw266_model::Event;
use hw266_model::input::{InputError, Stream};
use hw266_stages::Stage;
use hw266_stages::compare::{Comparison, Error, Options, compare};
use serde::Serialize;

use crate::args::{JsonArg, Source, is_dash};
use crate::decoding::{NO_PICTURE, Tally};
use crate::dump::{SelectionArgs, stage_name};
use crate::exit::{Exit, Failure, Outcome};
use crate::forms::{protected_destination, write_all};
use crate::{progress, report};

/// Find the first difference between the model and your decoder's YUV, Y4M or stage dump
#[derive(clap::Args)]
pub struct Args {
    /// Annex B, MP4/MOV or MPEG-TS, recognised by content; - is standard input
    stream: PathBuf,

    /// What your decoder made of it; - is standard input
    file: PathBuf,

    /// The file is a dump of this stage [default: the output]
    #[arg(long, value_parser = stage_name())]
    stage: Option<Stage>,

    /// Compare only the first N pictures; the file may have more
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

    #[command(flatten)]
    selection: SelectionArgs,

    /// Pass a file that has every sample right in another layout or order, such as P010
    #[arg(long)]
    any_layout: bool,

    /// Write a page that shows the picture with its differences; without FILE, to standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    html: Option<PathBuf>,

    #[command(flatten)]
    json: JsonArg,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    comparison: &'a Comparison,
    #[serde(flatten)]
    tally: Tally,
}

pub fn run(args: &Args) -> Outcome {
    let inputs @ [stream, file] = &[&args.stream, &args.file].map(|path| Source::named(path));
    let page_is_piped = args.html.as_deref().is_some_and(is_dash);
    if is_dash(&args.stream) && is_dash(&args.file) {
        return Err(Failure::refused("only one of STREAM and FILE can be standard input"));
    }
    if page_is_piped && args.json.wanted {
        return Err(Failure::refused("only one of --json and --html can have standard output: name a FILE"));
    }
    let page = args.html.as_deref().map(|path| protected_destination(path, inputs)).transpose()?;
    let unreadable = |source: &Source, error| Failure::from(InputError::Io(error)).about(source);
    let stream_file = open_seekable(&args.stream).map_err(|error| unreadable(stream, error))?;
    let open = || {
        if args.stream.is_file() && !is_dash(&args.stream) {
            return Stream::open(&args.stream);
        }
        let mut copy = stream_file.try_clone()?;
        copy.rewind()?;
        Stream::from_reader(copy)
    };
    open().map_err(|error| Failure::from(error).about(stream))?;
    let compared_file = open_seekable(&args.file).map_err(|error| unreadable(file, error))?;

    let mut options = Options::default();
    (options.stage, options.selection, options.max_pictures) = (args.stage, args.selection.selection(), args.frames);
    (options.any_layout, options.draws) = (args.any_layout, page.is_some());
    let (mut tally, bar) = (Tally::default(), progress::bar(None));
    let mut on_event = |event: &Event| {
        tally.record(event).into_iter().for_each(|fault| report::error(format_args!("{stream}: {fault}")));
        match event {
            Event::Skipped(skipped) => report::note(format_args!("{stream}: {skipped}")),
            Event::Nonconforming(place) => report::note(format_args!("{stream}: {place}")),
            _ => {}
        }
        bar.set_message(report::count(tally.pictures, "picture"));
    };
    let outcome = compare(&open, compared_file, &options, &mut on_event);
    drop(bar);
    let comparison = outcome.map_err(|error| match error {
        Error::Stream(error) => Failure::from(error).about(stream),
        Error::NoPicture if tally.pictures == 0 => Failure::new(Exit::Failed, NO_PICTURE).about(stream),
        Error::NoPicture => Failure::refused("none of its pictures is selected and output").about(stream),
        Error::Io(error) => unreadable(file, error),
        error => Failure::refused(error).about(file),
    })?;

    if let Some(page) = page {
        write_all(page, &comparison.html(&format!("{} against {}", short_name(&args.file), short_name(&args.stream))))?;
    }
    for slip in comparison.slips.iter().filter(|slip| slip.is_truncation()) {
        report::error(format_args!("{file}: {slip}"));
    }
    if args.json.wanted {
        report::json(&Report { comparison: &comparison, tally })?;
    } else if !page_is_piped {
        report::line(&comparison)?;
    }
    Ok(Exit::passed_if(comparison.passed))
}

/// A comparison reads its inputs several times, so a pipe is copied to a temporary file.
fn open_seekable(path: &Path) -> io::Result<File> {
    let mut pipe: Box<dyn Read> = match is_dash(path) {
        true if io::stdin().is_terminal() => {
            return Err(io::Error::new(io::ErrorKind::NotFound, "it is a terminal: name a file, or pipe one in"));
        }
        true => Box::new(io::stdin()),
        false if path.is_file() => return File::open(path),
        false => Box::new(File::open(path)?),
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut copy)?;
    Ok(copy)
}

fn short_name(path: &Path) -> String {
    Source::named(path.file_name().map_or(path, Path::new)).to_string()
}
