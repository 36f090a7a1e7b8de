//! A stream's jobs, pulled one at a time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::ErrorKind;
use std::path::Path;
use std::rc::Rc;

use hw266_model::input::{InputError, Stream};
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, HashCheck, Options};
use hw266_vectors::Job;
use hw266_vectors::generate::Recipe;
use hw266_vectors::layout::{Block, Channel};

/// `enum hw266_status`, without `HW266_OK`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Failed = 1,
    Refused = 2,
    Environment = 3,
    Internal = 4,
}

pub type Checked<T> = Result<T, (Status, String)>;

pub fn refused(cause: impl ToString) -> (Status, String) {
    (Status::Refused, cause.to_string())
}

pub struct Source {
    pub block: &'static Block,
    decoder: Decoder,
    tap: Box<dyn Observer>,
    /// From the decoder, of pictures that may not have ended.
    decoded: Rc<RefCell<VecDeque<Job>>>,
    /// The pictures that have ended and passed their checks.
    sound_pictures: u64,
    current: Option<Job>,
    has_output: bool,
}

impl Source {
    pub fn open(path: &Path, block: &str, frames: Option<u64>) -> Checked<Self> {
        let stream = Stream::open(path).map_err(input_fault);
        Self::new(stream.map_err(|(status, cause)| (status, format!("{}: {cause}", path.display())))?, block, frames)
    }

    pub fn generate(recipe: &Path, seed: u64, block: &str) -> Checked<Self> {
        let found = Recipe::find(recipe, Path::new(""));
        let about = |cause: &dyn std::fmt::Display| refused(format!("{}: {cause}", recipe.display()));
        let bytes = found.map_err(|error| about(&error))?.generate(seed).map_err(|error| about(&error))?;
        Self::new(Stream::from_bytes(bytes).map_err(input_fault)?, block, None)
    }

    fn new(stream: Stream, block: &str, frames: Option<u64>) -> Checked<Self> {
        let names = || Block::all().iter().map(|block| block.name).collect::<Vec<_>>().join(", ");
        let block = Block::named(block)
            .ok_or_else(|| refused(format!("there is no block {block:?}; there are: {}", names())))?;
        let mut options = Options::default();
        options.max_pictures = frames;
        let decoded = Rc::<RefCell<VecDeque<Job>>>::default();
        let sink = Rc::clone(&decoded);
        let tap = Box::new(hw266_testbench::tap(&[block], move |job| sink.borrow_mut().push_back(job)));
        let decoder = Decoder::new(stream, options);
        Ok(Self { block, decoder, tap, decoded, sound_pictures: 0, current: None, has_output: false })
    }

    /// Whether there is another job. None of a picture is given before the picture has passed its checks.
    pub fn advance(&mut self) -> Checked<bool> {
        let failed = |cause: String| Err((Status::Failed, cause));
        loop {
            let is_due = self.decoded.borrow().front().is_some_and(|job| job.origin.picture < self.sound_pictures);
            self.current = is_due.then(|| self.decoded.borrow_mut().pop_front()).flatten();
            if let Some(job) = &self.current {
                self.has_output |= job.samples() > 0;
                return Ok(true);
            }
            match self.decoder.next_event(&mut *self.tap) {
                Ok(Some(Event::Decoded(info, HashCheck::Mismatched(kind, component)))) => {
                    return failed(format!("{component} of picture {} differs from its {kind}", info.index));
                }
                Ok(Some(Event::Decoded(..))) => self.sound_pictures += 1,
                Ok(Some(Event::Damaged(damage))) => return failed(damage.to_string()),
                Ok(Some(_)) => {}
                Ok(None) if self.has_output => return Ok(false),
                Ok(None) => return failed(format!("the stream does not exercise {}", self.block.name)),
                Err(hw266_model::Error::Input(error)) => return Err(input_fault(error)),
                Err(error) => return Err(refused(error)),
            }
        }
    }

    pub fn job(&self) -> Checked<&Job> {
        self.current.as_ref().ok_or_else(|| refused("there is no current job: hw266_next must have returned 1"))
    }

    pub fn channel(&self, index: i32) -> Checked<(usize, &'static Channel)> {
        let found = usize::try_from(index).ok().and_then(|index| Some((index, self.block.job_channels().nth(index)?)));
        found.ok_or_else(|| refused(format!("{} has no channel {index}", self.block.name)))
    }

    pub fn beat(&self, channel: i32, index: i32) -> Checked<&[u32]> {
        let (at, channel) = self.channel(channel)?;
        let beat = usize::try_from(index).ok().zip(Some(self.job()?)).and_then(|(index, job)| job.beats(at).nth(index));
        beat.ok_or_else(|| refused(format!("the job has no beat {index} on {}", channel.name)))
    }
}

fn input_fault(error: InputError) -> (Status, String) {
    let status = match &error {
        InputError::Damaged { .. } => Status::Failed,
        InputError::Io(cause) if !matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory) => {
            Status::Environment
        }
        _ => Status::Refused,
    };
    (status, error.to_string())
}
