//! Running the shards of a plan as a Slurm job array.

use std::ffi::OsString;
use std::fs;
use std::io::{BufRead, BufReader};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};

use super::folder::{Folder, RESULTS, remove};
use super::results::merge_into;
use super::{Error, Options, Plan, Results, shell_line};

const SHARDS_FOLDER: &str = "shards";
const SCRIPT: &str = "job.sh";

/// How to submit a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// Tasks of the array. A plan with fewer streams gets one for each. The default is 8.
    pub shards: NonZeroUsize,
    /// Further options for `sbatch`.
    pub sbatch: Vec<OsString>,
}

impl Default for SlurmOptions {
    fn default() -> Self {
        Self { shards: const { NonZeroUsize::new(8).unwrap() }, sbatch: Vec::new() }
    }
}

/// Submits the shards, waits for them, and merges their results. `submitted` is given the job's id.
///
/// The nodes must see the plan, its files, [`Options::program`] and [`Options::output`] under the same paths.
///
/// # Errors
/// If `sbatch` is missing or refuses the job, or as [`merge`](super::merge).
pub fn run_on_slurm(
    plan: &Plan,
    options: &Options,
    slurm: &SlurmOptions,
    submitted: impl FnOnce(&str),
) -> Result<Results, Error> {
    let count = slurm.shards.get().min(plan.streams().count());
    let folder = Folder::open(&options.output, false)?;
    let home = folder.path.join(SHARDS_FOLDER);
    let shards: Vec<_> = (1..=count).map(|index| home.join(index.to_string())).collect();
    // A task that never starts must not be taken for its last run.
    let prepare = || {
        shards.iter().try_for_each(|shard| remove(&shard.join(RESULTS)))?;
        fs::create_dir_all(&home).and_then(|()| fs::write(home.join(SCRIPT), script(plan, options, count)))
    };
    prepare().map_err(Error::using(&home))?;
    submit_and_wait(&home, count, slurm, submitted)?;
    let place = format!("{}, which has the logs", home.display());
    merge_into(&folder, shards.iter().map(|shard| (shard.as_path(), shard.as_path())), &place)
}

fn script(plan: &Plan, options: &Options, count: usize) -> String {
    let command = shell_line([options.program.as_os_str(), "regress".as_ref(), plan.path.as_os_str()]);
    let threads = options.threads.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| threads.to_string());
    let resume = if options.resume { " --resume" } else { "" };
    let task = "$SLURM_ARRAY_TASK_ID";
    format!("#!/bin/sh\nexec {command} --shard \"{task}/{count}\" -o \"{task}\" --threads {threads}{resume}\n")
}

/// The exit code of `sbatch` is that of the worst task, which the results explain better.
fn submit_and_wait(home: &Path, count: usize, slurm: &SlurmOptions, submitted: impl FnOnce(&str)) -> Result<(), Error> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--job-name=hw266", "--output=%a.log"]).args(&slurm.sbatch);
    sbatch.args(["--parsable", "--wait", &format!("--array=1-{count}"), "--chdir"]).arg(home).arg(home.join(SCRIPT));
    let advice = "Run this on a machine that submits to Slurm (on Debian or Ubuntu: sudo apt-get install slurm-client)";
    let missing = |cause| crate::Error::MissingTool { tool: "sbatch".into(), cause, advice };
    let mut child = sbatch.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(missing)?;
    let mut lines =
        child.stdout.take().into_iter().flat_map(|output| BufReader::new(output).lines().map_while(Result::ok));
    let is_id = |id: &String| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    let id = lines.by_ref().map(|line| line.split(';').next().unwrap_or_default().to_owned()).find(is_id);
    id.as_deref().map(submitted);
    lines.for_each(drop);
    let status = child.wait().map_err(missing)?;
    let refusal = || crate::Error::ToolFailed { tool: "sbatch".into(), log: format!("it submitted no job ({status})") };
    id.map(drop).ok_or_else(|| refusal().into())
}
