//! What a failure leaves: its replay command, the shortest run of jobs that still fails, and a waveform of that run.

use std::error::Error;
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use hw266_model::PictureFormat;
use hw266_vectors::Selection;
use hw266_vectors::files::Provenance;

use super::feed::Feed;
use super::plan::{PlannedStream, Source, Suite, Target};
use super::plan_file::DEFAULT_ARCHITECTURE;
use super::shell_line;
use crate::{BuildOptions, Failure, RunOptions, Shrunk, Simulator, record_architecture, vector_writer};

/// One simulation of a plan.
pub(super) struct Simulation<'a> {
    pub program: &'a Path,
    pub suite: &'a Suite,
    pub stream: &'a PlannedStream,
    pub target: &'a Target,
    pub options: RunOptions,
    /// Where it ran, if the design opened a file by a relative name.
    pub current_folder: Option<PathBuf>,
}

/// What has failed, and how it was fed.
pub(super) struct Scene<'a> {
    pub feed: Feed<'a>,
    pub provenance: &'a Provenance,
    pub formats: &'a [PictureFormat],
    pub simulator: &'a Simulator,
    pub failure: &'a Failure,
}

impl Simulation<'_> {
    /// The options of `hw266 verify` that say what to simulate, and how.
    fn verify_options(&self, options: &RunOptions) -> String {
        let (design, architecture) = (&self.target.design, &self.suite.architectures[self.target.architecture]);
        let number = |number: u64| Some(OsString::from(number.to_string()));
        let is_default_watchdog = options.watchdog_cycles == RunOptions::default().watchdog_cycles;
        let pairs = [
            ("--block", Some(self.target.block.name.into())),
            ("--rtl", design.files.clone().map(Into::into)),
            ("--top", design.top.clone().map(Into::into)),
            ("--arch", (architecture.name != DEFAULT_ARCHITECTURE).then(|| architecture.argument.clone())),
            ("--watchdog", number(options.watchdog_cycles).filter(|_| !is_default_watchdog)),
            ("--seed", number(options.seed)),
        ];
        let words = pairs.into_iter().filter_map(|(name, value)| Some([name.into(), value?])).flatten();
        shell_line(words.chain(options.stall.then(|| "--stall".into())))
    }

    /// A shell command that repeats the whole run, cycle for cycle, from any folder.
    pub fn replay_command(&self) -> String {
        let command = on_stream(self.program, "verify", self.suite, self.stream);
        format!("{}{command} {}", self.change_folder(), self.verify_options(&self.options))
    }

    fn change_folder(&self) -> String {
        self.current_folder.as_ref().map(|folder| format!("cd {} && ", shell_line([folder]))).unwrap_or_default()
    }

    /// Fills the folder of a failure. What cannot be made is explained there, and changes no verdict.
    pub fn leave_evidence(&self, folder: &Path, scene: &Scene<'_>) -> std::io::Result<()> {
        let whole = self.replay_command();
        let mut script = whole.clone();
        let shortened =
            self.shorten(folder, scene, &mut script).unwrap_or_else(|error| format!("There are no vectors: {error}."));
        let failure = scene.failure;
        fs::write(folder.join("failure.txt"), format!("{failure}\n\nThe whole run:\n{whole}\n\n{shortened}\n"))?;
        let path = folder.join("replay.sh");
        fs::write(&path, format!("#!/bin/sh\n{script} \"$@\"\n"))?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755))
    }

    /// Writes the vectors and the waveform, and describes them. `script` becomes what replays the vectors.
    fn shorten(&self, folder: &Path, scene: &Scene<'_>, script: &mut String) -> Result<String, Box<dyn Error>> {
        let block = self.target.block;
        let Shrunk { jobs, options, failure } = scene.simulator.shrink(scene.failure, &self.options, |take| {
            // What is wrong with the stream is the business of its own case.
            scene.feed.jobs(block, &self.target.design.architecture, take).ok();
        })?;

        let mut writer = vector_writer(&folder.join("vectors"), block, Selection::default())?;
        jobs.iter().try_for_each(|job| writer.push(job.clone()))?;
        let architecture = &self.suite.architectures[self.target.architecture];
        record_architecture(&mut writer, &architecture.name, &architecture.value, scene.formats)?;
        writer.finish(scene.provenance.clone())?;
        *script = format!(
            "hw266={}\n[ -x \"$hw266\" ] || hw266=hw266\nhere=$(CDPATH='' cd -- \"$(dirname -- \"$0\")\" && pwd)\n\
             {}exec \"$hw266\" verify --vectors \"$here/vectors\" {}",
            shell_line([self.program]),
            self.change_folder(),
            self.verify_options(&options)
        );

        let traced = RunOptions { waves: Some(folder.join("waves.fst")), ..options };
        let waves =
            Simulator::build(block, &self.target.design, &BuildOptions { waves: true, ..BuildOptions::default() })
                .and_then(|simulator| simulator.run(&jobs, &traced));
        let waves = waves
            .map_or_else(|error| format!("There is no waveform: {error}"), |_| "Its waveform is waves.fst.".into());
        Ok(format!(
            "The shortest run that fails has {} of its jobs, and replay.sh repeats it:\n{failure}\n{waves}",
            jobs.len()
        ))
    }
}

/// The start of a shell command that gives `stream` to a subcommand of hw266.
pub(super) fn on_stream(program: &Path, subcommand: &str, suite: &Suite, stream: &PlannedStream) -> String {
    let (program, frames) = (shell_line([program]), suite.frames.map(|frames| format!(" --frames {frames}")));
    let command = match &stream.source {
        Source::File(path) => format!("{program} {subcommand} {}", shell_line([path])),
        Source::DefaultStimulus => return format!("{program} {subcommand}"),
        Source::Recipe(recipe) => {
            let recipe = shell_line([&recipe.argument]);
            format!("{program} gen --recipe {recipe} --seed {} -o - | {program} {subcommand} -", stream.seed)
        }
    };
    command + &frames.unwrap_or_default()
}
