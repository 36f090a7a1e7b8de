//! The jobs of `hw266 verify`: those of the streams, and then the default stimulus or that which closes the holes.

use std::cell::RefCell;

use hw266_sim::Architecture;
use hw266_testbench::{CycleModel, Stimulus, Verification};
use hw266_vectors::layout::Block;

use super::Args;
use crate::arch::{self, Admission};
use crate::args::Source;
use crate::decoding::{Decoding, Tally};
use crate::exit::{Exit, Failure};
use crate::progress;

/// What a run on streams knows beside the verdict.
pub struct Feed<'a> {
    args: &'a Args,
    architecture: &'a Architecture,
    /// Of the streams that were given, or of the embedded one.
    pub tally: Tally,
    /// Whether each passed its own checks.
    pub streams_hold: bool,
    pub model: CycleModel,
    /// In the order of their pictures.
    inputs: Vec<Input>,
}

/// A stream, or a group of directed jobs.
pub struct Input {
    pub name: String,
    pub first_picture: u64,
    pub is_stream: bool,
    /// The block that it was made for, if it was.
    block: Option<&'static Block>,
}

impl<'a> Feed<'a> {
    pub fn new(args: &'a Args, architecture: &'a Architecture, blocks: &[&'static Block]) -> Self {
        let model = CycleModel::new(architecture, blocks);
        Self { args, architecture, tally: Tally::default(), streams_hold: true, model, inputs: Vec::new() }
    }

    /// The streams of the command line, or else the embedded one if the run has that.
    pub fn sources(args: &Args, architecture: &Architecture) -> Vec<Source> {
        match &args.streams[..] {
            [] if args.is_default() => Stimulus::embedded(architecture).map(Source::Embedded).into_iter().collect(),
            [] => vec![Source::Embedded(hw266_vectors::streams::TOUR)],
            paths => paths.iter().map(|path| Source::named(path)).collect(),
        }
    }

    /// `first` is the first of `sources`, which is open already.
    pub fn run(
        &mut self,
        sources: &[Source],
        mut first: Option<Decoding>,
        to: &mut Verification,
    ) -> Result<(), Failure> {
        arch::note_ibc_design(self.architecture)?;
        for source in sources {
            if !to.wants_jobs() {
                break;
            }
            let decoding = first.take().map_or_else(|| Decoding::start(source, self.args.decoder_options()), Ok)?;
            self.decode(source, decoding, to)?;
        }
        for block in to.blocks() {
            if self.args.is_default() {
                self.generate(Stimulus::default_of(block, self.architecture).skip(sources.len()), block, to);
            } else if let Some(coverage) = to.coverage(block).filter(|_| self.args.close) {
                self.generate(Stimulus::closing(coverage, self.architecture, self.tally.pictures), block, to);
            }
        }
        Ok(())
    }

    fn decode(&mut self, source: &Source, mut decoding: Decoding, to: &mut Verification) -> Result<(), Failure> {
        let (blocks, first_picture) = (to.blocks(), self.tally.pictures);
        let (to, admission) = (RefCell::new(to), Admission::new(&self.args.arch, self.architecture));
        let tap = hw266_testbench::tap(&blocks, |mut job| {
            job.origin.picture += first_picture;
            if admission.holds() {
                to.borrow_mut().push(&job);
            }
        });
        let mut tap = tap.with_ibc_design(self.architecture.ibc_design()).map_err(Failure::refused)?;
        self.inputs.push(Input { name: source.to_string(), first_picture, is_stream: true, block: None });
        self.model.begin_stream(first_picture);
        while to.borrow().wants_jobs()
            && admission.holds()
            && decoding.next(&mut (&mut (&mut &admission, &mut tap), self.model.observer()))?.is_some()
        {
            self.model.catch_up();
        }
        let tally = decoding.finish();
        self.streams_hold &= tally.exit() == Exit::Passed;
        self.tally.add(tally);
        admission.check(source)
    }

    fn generate(
        &mut self,
        mut parts: impl Iterator<Item = hw266_testbench::Part>,
        block: &'static Block,
        to: &mut Verification,
    ) {
        let bar = progress::bar(None);
        while let Some(part) = to.wants_jobs_of(block).then(|| parts.next()).flatten() {
            part.jobs.iter().for_each(|job| to.push(job));
            self.model.add(block, &part);
            let (first_picture, is_stream) = (part.first_picture, part.stream.is_some());
            self.inputs.push(Input { name: part.name, first_picture, is_stream, block: Some(block) });
            let holes = to.coverage(block).map_or(0, |coverage| coverage.hole_count());
            bar.set_message(format!("{}: {holes} holes", block.name));
        }
    }

    /// Where a picture of a block's jobs came from, if there is any doubt.
    pub fn input_of(&self, block: &Block, picture: u64) -> Option<&Input> {
        let mut own = self.inputs.iter().filter(|input| input.block.is_none_or(|it| it == block));
        own.rfind(|input| input.first_picture <= picture).filter(|it| it.block.is_some() || self.args.streams.len() > 1)
    }

    /// How many streams were made for a block.
    pub fn aimed_streams(&self, block: &Block) -> usize {
        self.inputs.iter().filter(|input| input.is_stream && input.block == Some(block)).count()
    }

    pub fn has_directed_jobs(&self, block: &Block) -> bool {
        self.inputs.iter().any(|input| !input.is_stream && input.block == Some(block))
    }
}
