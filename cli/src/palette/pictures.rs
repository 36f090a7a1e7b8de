//! The input of the palette codec: PNG, Y4M or H.266, recognised by content.

use std::fs::File;
use std::io::{self, BufReader, Cursor, IsTerminal, Read};

use hw266_model::input::{InputError, Stream};
use hw266_model::{Event, Options};
use hw266_studies::palette::{Error, Image, ImageReader, Y4mHeader};

use crate::args::Source;
use crate::decoding::Decoding;
use crate::exit::{Exit, Failure};
use crate::formats::FrameRate;
use crate::report;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(cause) => InputError::Io(cause).into(),
            Error::Damaged(_) => Self::new(Exit::Failed, error),
            _ => Self::refused(error),
        }
    }
}

/// The bytes of a source, whatever they are.
pub fn open(source: &Source) -> Result<Box<dyn Read + Send>, Error> {
    Ok(match source {
        Source::Embedded(embedded) => Box::new(embedded.bytes),
        Source::StandardInput if io::stdin().is_terminal() => {
            return Err(Error::Unsupported("it is a terminal: name a file, or pipe one in".into()));
        }
        Source::StandardInput => Box::new(io::stdin()),
        Source::File(path) => Box::new(File::open(path)?),
    })
}

enum Reader {
    File(ImageReader<'static>),
    Stream(Box<Decoding>),
}

/// Pictures in output order.
pub struct Pictures {
    reader: Reader,
    name: String,
    /// What `--frames` still allows.
    left: u64,
    /// What the fault that ended the input means.
    verdict: Exit,
    /// Known once the first picture is, and absent for PNG.
    pub header: Option<Y4mHeader>,
    pub png_bytes: Option<u64>,
}

impl Pictures {
    pub fn open(source: &Source, frames: Option<u64>) -> Result<Self, Failure> {
        let about = |error: Error| Failure::from(error).about(source);
        let (mut input, mut head) = (open(source).map_err(about)?, Vec::new());
        input
            .by_ref()
            .take(ImageReader::SIGNATURE_BYTES as u64)
            .read_to_end(&mut head)
            .map_err(|it| about(it.into()))?;
        let (is_image, input) = (ImageReader::recognises(&head), Cursor::new(head).chain(input));
        let (name, left) = (source.to_string(), frames.unwrap_or(u64::MAX));
        if is_image {
            let file = ImageReader::new(BufReader::new(input)).map_err(about)?;
            let (header, png_bytes) = (file.y4m_header().cloned(), file.png_bytes());
            return Ok(Self { reader: Reader::File(file), name, left, verdict: Exit::Passed, header, png_bytes });
        }
        // MP4 needs to seek, which only a regular file can. A pipe cannot be opened twice.
        let stream = match source {
            Source::File(path) if path.is_file() => Stream::open(path),
            _ => Stream::from_reader(input),
        };
        let stream =
            stream.map_err(|error| Failure::from(error).about(format_args!("{source}: neither PNG nor Y4M")))?;
        let mut options = Options::default();
        options.max_pictures = frames;
        let mut decoding = Decoding::of(stream, source, options);
        decoding.hide_progress();
        Ok(Self {
            reader: Reader::Stream(decoding.into()),
            name,
            left,
            verdict: Exit::Passed,
            header: None,
            png_bytes: None,
        })
    }

    /// The first picture, which every input must have.
    pub fn first(&mut self) -> Result<Image, Failure> {
        self.read()?.ok_or_else(|| Failure::new(Exit::Failed, "there is no picture to code").about(&self.name))
    }

    /// A later picture. A fault is reported and ends the input, so that the pictures before it still count.
    pub fn next(&mut self) -> Option<Image> {
        self.read().unwrap_or_else(|failure| {
            report::error(failure.message);
            self.verdict = failure.exit;
            None
        })
    }

    fn read(&mut self) -> Result<Option<Image>, Failure> {
        let about = |error: Error| Failure::from(error).about(&self.name);
        match &mut self.reader {
            Reader::File(_) if self.left == 0 => Ok(None),
            Reader::File(file) => {
                self.left -= 1;
                file.next().transpose().map_err(about)
            }
            Reader::Stream(decoding) => {
                while let Some(event) = decoding.next(&mut ())? {
                    let Event::Output(picture) = event else { continue };
                    if self.header.is_none() {
                        let rate = FrameRate::of(picture.info(), decoding.info()).rate;
                        self.header = Some(Y4mHeader::of(&picture, rate).map_err(about)?);
                    }
                    return Image::from_picture(&picture).map(Some).map_err(about);
                }
                Ok(None)
            }
        }
    }

    /// The verdict on the input.
    pub fn finish(self) -> Exit {
        match self.reader {
            Reader::File(_) => self.verdict,
            Reader::Stream(decoding) => self.verdict.max(decoding.finish().exit()),
        }
    }
}
