//! `hw266 conformance`.

mod cases;

use std::cmp::Reverse;
use std::fmt;
use std::num::NonZeroUsize;
use std::panic;
use std::path::{Path, PathBuf};

use hw266_model::input::Stream;
use hw266_model::output::YuvMd5;
use hw266_model::{Decoder, Error, Event, Options};
use serde::Serialize;

use crate::args::JsonArg;
use crate::decoding::{NO_PICTURE, Tally};
use crate::exit::{Exit, Failure, Outcome};
use crate::{parallel, report};

/// Check the model on streams, against md5.txt and their SEI picture hashes
#[derive(clap::Args)]
pub struct Args {
    /// Streams, or folders that are searched for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Streams to decode at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    json: JsonArg,
}

#[derive(Default, Serialize)]
struct Verdict {
    stream: String,
    passed: bool,
    #[serde(flatten)]
    tally: Tally,
    md5: Option<String>,
    expected_md5: Option<String>,
    /// The first reason to fail.
    error: Option<String>,
}

#[derive(Serialize)]
struct Report {
    passed: usize,
    failed: usize,
    streams: Vec<Verdict>,
}

pub fn run(args: &Args) -> Outcome {
    let mut cases: Vec<_> = cases::find(&args.paths)?.into_iter().collect();
    // Large streams first, so that no core waits long for the last.
    cases.sort_by_cached_key(|(path, _)| Reverse(path.metadata().map_or(0, |metadata| metadata.len())));
    let mut streams = Vec::new();
    parallel::for_each(
        cases.into_iter(),
        args.threads,
        |(path, md5)| check(&path, md5),
        |verdict| {
            if !args.json.wanted {
                report::line(&verdict)?;
            }
            streams.push(verdict);
            Ok(())
        },
    )?;
    streams.sort_by(|a, b| a.stream.cmp(&b.stream));

    let failed = streams.iter().filter(|verdict| !verdict.passed).count();
    let passed = streams.len() - failed;
    if args.json.wanted {
        report::json(&Report { passed, failed, streams })?;
    } else {
        if passed > 0 && failed > 0 {
            report::line("\nThe failures again:")?;
            streams.iter().filter(|verdict| !verdict.passed).try_for_each(report::line)?;
        }
        report::line(format_args!("{passed} passed, {failed} failed"))?;
    }
    Ok(Exit::passed_if(failed == 0))
}

/// The streams that are found in a folder.
pub fn streams_in(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    Ok(cases::find(&[folder.to_owned()])?.into_keys().collect())
}

fn check(path: &Path, expected_md5: Option<String>) -> Verdict {
    let mut verdict = Verdict { stream: path.display().to_string(), expected_md5, ..Verdict::default() };
    let ending = match panic::catch_unwind(panic::AssertUnwindSafe(|| verdict.decode(path))) {
        Ok(Ok(())) => verdict.shortcoming(),
        Ok(Err(error)) => Some(error.to_string()),
        Err(_) => Some("the decoder panicked, which is a fault in hw266".into()),
    };
    verdict.error = verdict.error.or(ending);
    verdict.passed = verdict.error.is_none();
    verdict
}

impl Verdict {
    fn decode(&mut self, path: &Path) -> Result<(), Error> {
        let mut decoder = Decoder::new(Stream::open(path)?, Options::default());
        let mut md5 = YuvMd5::default();
        while let Some(event) = decoder.next_event(&mut ())? {
            let fault = self.tally.record(&event);
            self.error = self.error.take().or(fault);
            if let Event::Output(picture) = event {
                md5.update(&picture);
            }
        }
        self.md5 = Some(md5.finish());
        Ok(())
    }

    /// Why a stream that decoded to its end does not pass.
    fn shortcoming(&self) -> Option<String> {
        match (&self.md5, &self.expected_md5) {
            _ if self.tally.pictures == 0 => Some(NO_PICTURE.into()),
            (Some(found), Some(expected)) => {
                (found != expected).then(|| format!("the output's MD5 is {found}, md5.txt says {expected}"))
            }
            _ => (self.tally.hashes_checked == 0)
                .then(|| "nothing to check: no line in md5.txt and no SEI picture hash".into()),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(error) = &self.error {
            return write!(f, "FAIL  {}: {error}", self.stream);
        }
        let md5 = if self.expected_md5.is_some() { "MD5 matches" } else { "not in md5.txt" };
        write!(
            f,
            "ok    {}: {}; {md5}; {}",
            self.stream,
            report::count(self.tally.pictures, "picture"),
            self.tally.checks()
        )
    }
}
