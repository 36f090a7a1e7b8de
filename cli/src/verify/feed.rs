//! The jobs of `hw266 verify`: those of the streams, and then the default stimulus or that which closes the holes.

use std::cell::{Cell, RefCell};
use std::path::Path;

use hw266_model::input::Stream;
use hw266_model::{Decoder, PictureFormat};
use hw266_sim::Architecture;
use hw266_testbench::{CycleModel, Part, Stimulus, Verification, port_coverage};
use hw266_vectors::Job;
use hw266_vectors::files::Provenance;
use hw266_vectors::layout::Block;
use hw266_vectors::ports::PortCoverage;

use super::Args;
use super::input::StreamInput;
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
    streams: Vec<StreamInput>,
    /// What the streams had hit in each block when `--close` took over.
    before_closing: Vec<PortCoverage>,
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
    pub fn new(
        args: &'a Args,
        architecture: &'a Architecture,
        streams: Vec<StreamInput>,
        blocks: &[&'static Block],
    ) -> Self {
        let model = CycleModel::new(architecture, blocks);
        let (inputs, before_closing) = (Vec::new(), Vec::new());
        Self { args, architecture, tally: Tally::default(), streams_hold: true, model, inputs, streams, before_closing }
    }

    /// The streams of the command line, or else the embedded one if the run has that.
    pub fn streams(args: &Args, architecture: &Architecture) -> Result<Vec<StreamInput>, Failure> {
        let sources: Vec<_> = match &args.streams[..] {
            [] if args.is_default() => Stimulus::embedded(architecture).map(Source::Embedded).into_iter().collect(),
            [] => vec![Source::Embedded(hw266_vectors::streams::TOUR)],
            paths => paths.iter().map(|path| Source::named(path)).collect(),
        };
        sources.into_iter().map(|source| StreamInput::new(source, args.shrink.is_some())).collect()
    }

    /// `first` is the first stream, which is open already.
    pub fn run(&mut self, mut first: Option<Stream>, to: &mut Verification) -> Result<(), Failure> {
        arch::note_ibc_design(self.architecture);
        for index in 0..self.streams.len() {
            if !to.wants_jobs() {
                break;
            }
            let stream = first.take().map_or_else(|| self.streams[index].open(), Ok)?;
            let source = self.streams[index].source.clone();
            self.decode(&source, Decoding::of(stream, &source, self.args.decoder_options()), to)?;
        }
        for block in to.blocks() {
            self.before_closing.extend(to.coverage(block).filter(|_| self.args.close).cloned());
            self.generate(self.aimed_parts(block), block, to);
        }
        Ok(())
    }

    /// What follows the streams.
    fn aimed_parts(&self, block: &'static Block) -> impl Iterator<Item = Part> + use<> {
        let (stimulus, decoded_parts) = if self.args.is_default() {
            (Some(Stimulus::default_of(block, self.architecture)), self.streams.len())
        } else {
            let coverage = self.before_closing.iter().find(|coverage| coverage.block() == block);
            (coverage.map(|coverage| Stimulus::closing(coverage, self.architecture, self.tally.pictures)), 0)
        };
        stimulus.into_iter().flatten().skip(decoded_parts)
    }

    /// Gives a block's jobs again, for as long as `take` wants more. Returns the formats of their pictures.
    pub fn repeat(
        &self,
        block: &'static Block,
        take: &mut dyn FnMut(Job) -> bool,
    ) -> Result<Vec<PictureFormat>, Failure> {
        let (goes_on, admission) = (Cell::new(true), Admission::new(&self.args.arch, self.architecture));
        let decoded = self.inputs.iter().filter(|input| input.block.is_none());
        for (stream, input) in self.streams.iter().zip(decoded).take_while(|_| goes_on.get()) {
            let tap = hw266_testbench::tap(&[block], |mut job| {
                job.origin.picture += input.first_picture;
                goes_on.set(take(job));
            });
            let mut tap = tap.with_ibc_design(self.architecture.ibc_design()).map_err(Failure::refused)?;
            let mut decoder = Decoder::new(stream.reopen()?, self.args.decoder_options());
            // The first pass has reported what is wrong with the stream, and may have left it in the middle.
            while goes_on.get() && matches!(decoder.next_event(&mut (&mut &admission, &mut tap)), Ok(Some(_))) {}
        }
        let mut formats = admission.into_formats();
        let mut jobs = self.aimed_parts(block).flat_map(|part| part.jobs).peekable();
        if goes_on.get() && jobs.peek().is_some() {
            formats.push(port_coverage(block, self.architecture).limits());
            jobs.all(take);
        }
        Ok(formats)
    }

    /// The stream, or the group of directed jobs, that a picture of a block's jobs belongs to.
    pub fn provenance(&self, block: &Block, picture: u64) -> Provenance {
        let name = self.find_input(block, picture).map_or(Stimulus::DEFAULT, |input| &input.name);
        let mut provenance = Provenance::named(Path::new(name).file_name().unwrap_or_default().to_string_lossy());
        provenance.frames = self.args.frames;
        provenance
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

    fn generate(&mut self, mut parts: impl Iterator<Item = Part>, block: &'static Block, to: &mut Verification) {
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
        self.find_input(block, picture).filter(|it| it.block.is_some() || self.args.streams.len() > 1)
    }

    fn find_input(&self, block: &Block, picture: u64) -> Option<&Input> {
        let mut own = self.inputs.iter().filter(|input| input.block.is_none_or(|it| it == block));
        own.rfind(|input| input.first_picture <= picture)
    }

    /// How many streams were made for a block.
    pub fn aimed_streams(&self, block: &Block) -> usize {
        self.inputs.iter().filter(|input| input.is_stream && input.block == Some(block)).count()
    }

    pub fn has_directed_jobs(&self, block: &Block) -> bool {
        self.inputs.iter().any(|input| !input.is_stream && input.block == Some(block))
    }
}
