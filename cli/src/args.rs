//! Arguments that several commands share.

use std::fmt;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hw266_model::Options;
use hw266_model::input::Stream;
use hw266_vectors::layout::Block;
use hw266_vectors::streams::Embedded;
use same_file::Handle;

use crate::exit::Failure;

/// `[STREAM] [--frames N]`.
#[derive(clap::Args)]
pub struct StreamArgs {
    /// Annex B, MP4/MOV or MPEG-TS, recognised by content; - is standard input [default: an embedded stream]
    pub stream: Option<PathBuf>,

    /// Stop after the first N pictures in decoding order
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
}

impl StreamArgs {
    /// Where the stream comes from: `default`, unless one is named.
    pub fn source(&self, default: Embedded) -> Source {
        self.stream.as_deref().map_or(Source::Embedded(default), Source::named)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.max_pictures = self.frames;
        options
    }
}

/// `[--threads N]`, for a command that decodes one stream.
#[derive(clap::Args)]
pub struct ThreadsArg {
    /// Pictures to decode at once, where their blocks are not needed in order [default: the cores, up to 4]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl ThreadsArg {
    /// Each thread costs memory, and few streams keep more than these busy.
    const MOST_BY_DEFAULT: NonZeroUsize = NonZeroUsize::new(4).unwrap();

    pub fn apply(&self, mut options: Options) -> Options {
        let cores =
            || std::thread::available_parallelism().map_or(NonZeroUsize::MIN, |it| it.min(Self::MOST_BY_DEFAULT));
        options.threads = self.threads.unwrap_or_else(cores);
        options
    }
}

/// `[--json]`.
#[derive(clap::Args)]
pub struct JsonArg {
    /// Print one JSON document on standard output, and nothing else there
    #[arg(long = "json", id = "json")]
    pub wanted: bool,
}

impl JsonArg {
    /// Whether the command in `matches` has `--json`, and was given it.
    pub fn is_in(matches: &clap::ArgMatches) -> bool {
        match matches.subcommand() {
            Some((_, inner)) => Self::is_in(inner),
            None => matches!(matches.try_get_one("json"), Ok(Some(true))),
        }
    }
}

/// Parses the value of `--block`.
pub fn block_name() -> impl TypedValueParser<Value = &'static Block> {
    PossibleValuesParser::new(Block::all().iter().map(|block| block.name))
        .map(|name| Block::named(&name).expect("only blocks are possible values"))
}

/// Whether a path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Where a stream comes from. It displays as its name in reports.
#[derive(Clone, Debug)]
pub enum Source {
    Embedded(Embedded),
    StandardInput,
    File(PathBuf),
}

impl Source {
    /// A file, or standard input for `-`.
    pub fn named(path: &Path) -> Self {
        if is_dash(path) { Self::StandardInput } else { Self::File(path.to_owned()) }
    }

    pub fn open(&self) -> Result<Stream, Failure> {
        let stream = match self {
            Self::Embedded(embedded) => embedded.open(),
            Self::StandardInput if io::stdin().is_terminal() => {
                return Err(Failure::refused("standard input is a terminal: name a file, or pipe a stream in"));
            }
            Self::StandardInput => Stream::from_reader(io::stdin()),
            Self::File(path) => Stream::open(path),
        };
        stream.map_err(|error| Failure::from(error).about(self))
    }

    /// Refuses an `output` that is this very file, under any name.
    pub fn protect_from(&self, output: &Path) -> Result<(), Failure> {
        let input = match self {
            Self::Embedded(_) => None,
            Self::StandardInput => Handle::stdin().ok(),
            Self::File(path) => regular_file(path),
        };
        let target = if is_dash(output) { Handle::stdout().ok().filter(is_regular) } else { regular_file(output) };
        if input.is_some() && input == target {
            return Err(Failure::refused(format!("the output {} is the input: choose another name", output.display())));
        }
        Ok(())
    }
}

fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Opening a named pipe only to compare it would block.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Embedded(embedded) => write!(f, "embedded stream \"{}\"", embedded.name),
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
        }
    }
}
