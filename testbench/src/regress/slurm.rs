//! Running the shards of a plan as a Slurm job array.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::{env, fs};

use super::folder::{Folder, RESULTS, remove};
use super::results::merge_into;
use super::{Error, Options, Plan, Results, sbatch, shell_line};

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
    /// Take over SIGINT, SIGTERM and SIGHUP for the rest of the process. One of them then cancels the job, and gives
    /// [`Error::Interrupted`]. This is in place of [`stop_on_signals`](crate::stop_on_signals).
    pub cancel_on_signal: bool,
}

impl Default for SlurmOptions {
    fn default() -> Self {
        Self { shards: const { NonZeroUsize::new(8).unwrap() }, sbatch: Vec::new(), cancel_on_signal: false }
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
    if plan.is_overridden {
        return Err(Error::Refused("the Slurm tasks read the plan from its file, so it can have no overrides".into()));
    }
    let count = slurm.shards.get().min(plan.streams().count());
    let folder = Folder::open(&options.output, false)?;
    let home = folder.path.join(SHARDS_FOLDER);
    let shards: Vec<_> = (1..=count).map(|index| home.join(index.to_string())).collect();
    // A task that never starts must not be taken for its last run.
    let prepare = || {
        shards.iter().try_for_each(|shard| remove(&shard.join(RESULTS)))?;
        fs::create_dir_all(&home).and_then(|()| fs::write(home.join(SCRIPT), script(plan, options, &home, count)))
    };
    prepare().map_err(Error::using(&home))?;
    // The exit code of `sbatch` is that of the worst task, which the results explain better.
    let (was_named, status) = sbatch::submit_and_wait(&home.join(SCRIPT), count, slurm, submitted)?;
    if !was_named && !shards.iter().any(|shard| shard.join(RESULTS).exists()) {
        let log = format!("it submitted no job ({status})");
        return Err(crate::Error::ToolFailed { tool: "sbatch".into(), log }.into());
    }
    let place = format!("{}, which has the logs", home.display());
    merge_into(&folder, shards.iter().map(|shard| (shard.as_path(), shard.as_path())), &place)
}

fn script(plan: &Plan, options: &Options, home: &Path, count: usize) -> String {
    let command = shell_line([options.program.as_os_str(), "regress".as_ref(), plan.path.as_os_str()]);
    let threads = options.threads.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| threads.to_string());
    let resume = if options.resume { " --resume" } else { "" };
    let task = "$SLURM_ARRAY_TASK_ID";
    // A design finds its data files, and a list its sources, where a local run would.
    let here = env::current_dir().map(|here| format!("cd {}\n", shell_line([here]))).unwrap_or_default();
    let output = format!("{}/\"{task}\"", shell_line([home]));
    format!("#!/bin/sh\n{here}exec {command} --shard \"{task}/{count}\" -o {output} --threads {threads}{resume}\n")
}
