//! One piece of work for a block: the beats that go in, and those that must come out.

use std::fmt;

use hw266_model::{ChromaFormat, Component, LumaRect, Poc, Rect};

use crate::layout::{Beat, Block, Direction};

/// Where a job is in the video.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The picture's position in decoding order, from 0.
    pub picture: u64,
    /// Its picture order count.
    pub poc: Poc,
    /// Its chroma sampling.
    pub chroma: ChromaFormat,
    /// The plane that `area` is in.
    pub component: Component,
    /// The samples that the job is about. It is empty if the job has no place.
    pub area: Rect,
}

impl Origin {
    /// `area` of a plane of picture 0.
    pub fn new(chroma: ChromaFormat, component: Component, area: Rect) -> Self {
        Self { picture: 0, poc: 0, chroma, component, area }
    }

    /// The co-located luma samples.
    pub fn luma_area(&self) -> LumaRect {
        self.area.in_luma(self.component, self.chroma)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "picture {} (POC {})", self.picture, self.poc)?;
        if self.area.samples() > 0 {
            write!(f, ", {} block {}", self.component, self.area)?;
        }
        Ok(())
    }
}

/// What a job does to the memory of its block, which decides what a selection of jobs has to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Effect {
    /// No later job depends on it.
    None,
    /// Later jobs can depend on it.
    Update,
    /// Later jobs depend on it, and on no job before it.
    Restart,
}

/// One piece of work for a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// The block that does it.
    pub block: &'static Block,
    /// Where it is.
    pub origin: Origin,
    /// What it does to the block's memory.
    pub effect: Effect,
    pub(crate) words: Vec<Vec<u32>>,
}

impl Job {
    pub(crate) fn new(block: &'static Block, origin: Origin, effect: Effect) -> Self {
        Self { block, origin, effect, words: vec![Vec::new(); block.job_channels().count()] }
    }

    pub(crate) fn push<B: Beat>(&mut self, channel: usize, beat: &B) {
        beat.pack(&mut self.words[channel]);
    }

    /// Expects what goes into `later`, a job of a later block, on each output that has the same type of beat.
    pub(crate) fn give_inputs_of(&mut self, later: &Self) {
        let inputs = later.block.channels.iter().zip(&later.words).filter(|(it, _)| it.direction == Direction::Input);
        for (input, words) in inputs {
            let output = self.block.channels.iter().position(|channel| channel.carries(input));
            output.into_iter().for_each(|output| self.words[output].extend_from_slice(words));
        }
    }

    /// The packed beats with this index among the [job's channels](Block::job_channels), end to end.
    pub fn words(&self, channel: usize) -> &[u32] {
        &self.words[channel]
    }

    /// The same beats one by one, each [`words`](crate::layout::Channel::words) long.
    pub fn beats(&self, channel: usize) -> std::slice::ChunksExact<'_, u32> {
        let layout = self.block.job_channels().nth(channel).expect("the job has the channel");
        self.words[channel].chunks_exact(layout.words())
    }

    /// The number of samples that the block must give.
    pub fn samples(&self) -> u64 {
        let outputs = self.block.channels.iter().enumerate().filter(|(_, it)| it.direction == Direction::Output);
        outputs.map(|(index, channel)| self.beats(index).len() as u64 * u64::from(channel.samples_per_beat())).sum()
    }
}
