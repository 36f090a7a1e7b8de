//! The course of a study that watches an H.266 stream being decoded.

use hw266_model::observe::Observer;
use hw266_sim::Architecture;
use hw266_studies::{Comparison, Variant};
use hw266_vectors::streams::Embedded;

use super::VariantsArg;
use super::output::OutputArgs;
use crate::arch::ArchArg;
use crate::args::StreamArgs;
use crate::exit::{Failure, Outcome};

/// `[STREAM] [--frames N] [--variants FILE]`, and the forms of output.
#[derive(clap::Args)]
pub struct StreamStudyArgs {
    #[command(flatten)]
    stream: StreamArgs,

    #[command(flatten)]
    variants: VariantsArg,

    #[command(flatten)]
    output: OutputArgs,
}

impl StreamStudyArgs {
    /// Shows the stream, or else `default`, to the study that `start` makes, and delivers its table.
    pub fn run<V: Variant, S: Observer>(
        &self,
        default: Embedded,
        start: impl FnOnce(Vec<V>) -> S,
        finish: impl FnOnce(S) -> Result<Comparison, Failure>,
    ) -> Outcome {
        let source = self.stream.source(default);
        self.output.protect(self.variants.variants.as_ref())?;
        let output = self.output.prepare(&source)?;
        let mut study = start(self.variants.load()?);
        let verdict = super::observe(&source, self.stream.options(), &mut study)?;
        output.deliver(finish(study)?, verdict)
    }
}

/// The same with `[--arch PRESET|FILE.toml]`, for a study that counts cycles.
#[derive(clap::Args)]
pub struct TimedStudyArgs {
    #[command(flatten)]
    common: StreamStudyArgs,

    #[command(flatten)]
    arch: ArchArg,
}

impl TimedStudyArgs {
    pub fn run<V: Variant, S: Observer>(
        &self,
        default: Embedded,
        start: fn(Vec<V>, &Architecture) -> S,
        finish: fn(S) -> Comparison,
    ) -> Outcome {
        self.common.output.protect(self.arch.name.as_ref())?;
        let architecture = self.arch.load()?;
        self.common.run(
            default,
            |variants| start(variants, &architecture),
            |study| {
                let mut table = finish(study);
                table
                    .notes
                    .extend(self.arch.name.as_ref().map(|_| format!("Cycles are those of {}.", self.arch.label())));
                Ok(table)
            },
        )
    }
}
