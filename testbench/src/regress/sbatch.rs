//! Submitting a job array, waiting for it, and cancelling it.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fmt, thread};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::{Error, SlurmOptions, shell_line};
use crate::signals;

const GET_SLURM: &str =
    "Run this on a machine that submits to Slurm (on Debian or Ubuntu: sudo apt-get install slurm-client)";
/// How long an interrupted run waits to hear which job it has just submitted.
const WAIT_FOR_ID: Duration = Duration::from_secs(10);
/// The short options of `sbatch` that take no value, so that `Q` can follow them in one word.
const SHORT_FLAGS: &str = "HOQsvW";

/// A job as `sbatch --parsable` names it: `id`, or `id;cluster`. An id is unique only within its cluster.
struct Job {
    id: String,
    cluster: Option<String>,
}

impl Job {
    fn parse(line: &str) -> Option<Self> {
        let (id, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
        let is_id = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
        is_id.then(|| Self { id: id.into(), cluster: (!cluster.is_empty()).then(|| cluster.into()) })
    }

    /// Says what came of it.
    fn cancel(&self) -> String {
        let cluster = self.cluster.iter().map(|cluster| format!("--clusters={cluster}"));
        let arguments: Vec<_> = cluster.chain([self.id.clone()]).collect();
        // In a group of its own, a second Ctrl-C does not cut it short.
        let status = Command::new("scancel").args(&arguments).stdin(Stdio::null()).process_group(0).status();
        if status.is_ok_and(|status| status.success()) {
            format!("{self} is cancelled; --resume keeps its finished cases")
        } else {
            format!("{self} could not be cancelled; to stop it, run: scancel {}", shell_line(arguments))
        }
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Slurm job {}", self.id)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

/// A user's option without `--quiet`, which would keep `sbatch` from naming the job.
fn without_quiet(option: &OsString) -> Option<OsString> {
    let text = option.to_str().unwrap_or_default();
    if text.starts_with("--qu") && "--quiet".starts_with(text) {
        return None;
    }
    let Some(letters) = text.strip_prefix('-') else { return Some(option.clone()) };
    let (flags, rest) = letters.split_at(letters.find(|it| !SHORT_FLAGS.contains(it)).unwrap_or(letters.len()));
    let kept = format!("-{}{rest}", flags.replace('Q', ""));
    (kept != "-" || text == "-").then(|| kept.into())
}

/// Runs `count` tasks of `script` in its folder. Returns whether `sbatch` named a job, and how it ended.
pub(super) fn submit_and_wait(
    script: &Path,
    count: usize,
    slurm: &SlurmOptions,
    submitted: impl FnOnce(&str),
) -> Result<(bool, ExitStatus), Error> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--job-name=hw266", "--output=%a.log"]).args(slurm.sbatch.iter().filter_map(without_quiet));
    sbatch.args(["--parsable", "--wait", &format!("--array=1-{count}"), "--chdir"]);
    sbatch.args(script.parent()).arg(script);
    if slurm.cancel_on_signal {
        signals::catch().map_err(Error::using("the signal handlers".as_ref()))?;
        // Ctrl-C must not end it between submitting the job and naming it.
        sbatch.process_group(0);
    }
    let missing = |cause| crate::Error::MissingTool { tool: "sbatch".into(), cause, advice: GET_SLURM };
    let mut child = sbatch.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(missing)?;
    let (output, (sender, named)) = (child.stdout.take(), mpsc::channel());
    thread::spawn(move || {
        let lines = output.into_iter().flat_map(|output| BufReader::new(output).split(b'\n').map_while(Result::ok));
        lines.filter_map(|line| Job::parse(&String::from_utf8_lossy(&line))).try_for_each(|job| sender.send(job))
    });

    let (mut job, mut submitted) = (None, Some(submitted));
    loop {
        if slurm.cancel_on_signal && signals::received().is_some() {
            return Err(interrupt(child, job.or_else(|| named.recv_timeout(WAIT_FOR_ID).ok())));
        }
        match named.recv_timeout(signals::POLL_PERIOD) {
            Ok(found) => {
                if let Some(submitted) = submitted.take() {
                    submitted(&job.insert(found).id);
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => match child.try_wait().map_err(missing)? {
                // The same signal may have ended it, and the job is then still to be cancelled.
                Some(_) if slurm.cancel_on_signal && signals::received().is_some() => {}
                Some(status) => return Ok((job.is_some(), status)),
                None => thread::sleep(signals::POLL_PERIOD),
            },
        }
    }
}

fn interrupt(mut sbatch: Child, job: Option<Job>) -> Error {
    let unnamed = || "sbatch named no job, so none was cancelled; `squeue --me` shows whether there is one".into();
    let fate = job.map_or_else(unnamed, |job| job.cancel());
    if let Ok(None) = sbatch.try_wait() {
        // Both fail only if it has just ended.
        let _ = killpg(Pid::from_raw(sbatch.id().cast_signed()), Signal::SIGKILL);
        let _ = sbatch.wait();
    }
    Error::Interrupted(fate)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_quiet_is_taken_out_of_the_options() {
        let options = ["--quiet", "--qui", "-Q", "-HQ", "-QJQuick", "-JQuick", "--qos=Q", "Q", "--hold"];
        let kept: Vec<_> = options.iter().filter_map(|option| super::without_quiet(&option.into())).collect();
        assert_eq!(kept, ["-H", "-JQuick", "-JQuick", "--qos=Q", "Q", "--hold"]);
    }
}
