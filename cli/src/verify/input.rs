//! A stream of `hw266 verify`, which `--shrink` reads twice.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};

use hw266_model::input::{InputError, Stream};

use crate::args::Source;
use crate::exit::Failure;

pub struct StreamInput {
    pub source: Source,
    /// What has been read so far, if the source is a pipe and is to be read again. The file has no name, so no exit
    /// leaves it behind.
    copy: Option<File>,
}

impl StreamInput {
    pub fn new(source: Source, is_read_twice: bool) -> Result<Self, Failure> {
        let is_pipe = match &source {
            Source::Embedded(_) => false,
            Source::StandardInput => !io::stdin().is_terminal(),
            Source::File(path) => path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()),
        };
        let copy = (is_read_twice && is_pipe).then(tempfile::tempfile).transpose();
        Ok(Self { copy: copy.map_err(|error| Failure::write(format_args!("a copy of {source}"), &error))?, source })
    }

    pub fn open(&self) -> Result<Stream, Failure> {
        let Some(copy) = &self.copy else { return self.source.open() };
        let open = || {
            let pipe: Box<dyn Read + Send> = match &self.source {
                Source::File(path) => Box::new(File::open(path)?),
                _ => Box::new(io::stdin()),
            };
            Stream::from_reader(Tee { pipe, copy: copy.try_clone()? })
        };
        open().map_err(|error| self.failure(error))
    }

    /// The same bytes, as far as they were read the first time.
    pub fn reopen(&self) -> Result<Stream, Failure> {
        let Some(copy) = &self.copy else { return self.source.open() };
        let open = || {
            let mut copy = copy.try_clone()?;
            copy.rewind()?;
            Stream::from_reader(copy)
        };
        open().map_err(|error| self.failure(error))
    }

    fn failure(&self, error: InputError) -> Failure {
        Failure::from(error).about(&self.source)
    }
}

struct Tee {
    pipe: Box<dyn Read + Send>,
    copy: File,
}

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        let copied = self.copy.write_all(&buffer[..count]);
        copied.map_err(|error| io::Error::other(format!("cannot keep a copy for --shrink: {error}")))?;
        Ok(count)
    }
}
