//! The target of `-o`: a file, or standard output for `-`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::args::{Source, is_dash};
use crate::exit::Failure;
use crate::report;

/// A buffered output. A file is opened by the first write, so a refused input leaves an earlier result as it was.
pub struct Destination {
    path: PathBuf,
    writer: Option<BufWriter<Box<dyn Write>>>,
}

impl Destination {
    /// Refuses to overwrite `source`.
    pub fn new(path: &Path, source: &Source) -> Result<Self, Failure> {
        source.protect_from(path)?;
        Ok(Self { path: path.to_owned(), writer: None })
    }

    /// What a failed write here means for the command.
    pub fn failure(&self, error: &io::Error) -> Failure {
        if is_dash(&self.path) { report::stdout_failure(error) } else { Failure::write(self.path.display(), error) }
    }

    /// Creates the file now, unless a write already has.
    pub fn open(&mut self) -> io::Result<&mut dyn Write> {
        Ok(match &mut self.writer {
            Some(writer) => writer,
            closed => {
                let target: Box<dyn Write> =
                    if is_dash(&self.path) { Box::new(io::stdout()) } else { Box::new(File::create(&self.path)?) };
                closed.insert(BufWriter::with_capacity(1 << 18, target))
            }
        })
    }

    pub fn finish(&mut self) -> Result<(), Failure> {
        self.flush().map_err(|error| self.failure(&error))
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.open()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.as_mut().map_or(Ok(()), Write::flush)
    }
}
