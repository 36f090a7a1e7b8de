//! One running simulator, and the threads that feed it and listen to it.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::protocol::{self, Verdict};
use crate::signals;
use crate::warnings::Warnings;

/// Batches that may wait for the simulator, so that it has work while the decoder filters a picture.
const QUEUED_BATCHES: usize = 64;
const LONGEST_LINE: u64 = 4096;
const KEPT_COMPLAINTS: usize = 8;

/// How a simulator ended.
pub(crate) struct Ending {
    pub verdict: Verdict,
    /// What it printed about assertions and errors, or how it died.
    pub complaints: Vec<String>,
    /// The warnings that it printed, and the files that it could not open.
    pub warnings: Vec<String>,
}

pub(crate) struct Process {
    child: KilledOnDrop,
    batches: SyncSender<Vec<u32>>,
    verdict: JoinHandle<Option<Verdict>>,
    messages: JoinHandle<(Vec<String>, Warnings)>,
}

struct KilledOnDrop(Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        // Both do nothing if it has been waited for.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Process {
    pub fn start(command: &mut Command, on_message: Option<fn(&str)>) -> io::Result<Self> {
        let mut child = spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let (Some(mut jobs), Some(verdict), Some(log)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three are piped")
        };
        let (batches, queue) = mpsc::sync_channel::<Vec<u32>>(QUEUED_BATCHES);
        // A write fails only when the simulator has ended, and its verdict says why.
        thread::spawn(move || queue.iter().try_for_each(|batch| jobs.write_all(bytemuck::cast_slice(&batch))));
        Ok(Self {
            child: KilledOnDrop(child),
            batches,
            verdict: thread::spawn(move || serde_json::from_reader(BufReader::new(verdict)).ok()),
            messages: thread::spawn(move || sort_messages(BufReader::new(log), on_message)),
        })
    }

    /// Waits while the queue is full. Once the simulator has ended, batches are dropped.
    pub fn send(&self, batch: Vec<u32>) {
        let _ = self.batches.send(batch);
    }

    pub fn has_ended(&self) -> bool {
        self.verdict.is_finished()
    }

    pub fn finish(mut self) -> io::Result<Ending> {
        self.send(vec![protocol::END]);
        drop(self.batches);
        let status = self.child.0.wait();
        signals::halt_if_stopping();
        let status = status?;
        let (mut complaints, printed) = self.messages.join().unwrap_or_default();
        let verdict = self.verdict.join().ok().flatten().filter(|_| status.success());
        if verdict.is_none() {
            complaints.push(status.to_string());
        }
        let (verdict, mut unopened) = (verdict.unwrap_or_default(), Warnings::default());
        verdict.files.iter().filter_map(|opening| opening.warning()).for_each(|line| unopened.push(line));
        Ok(Ending { verdict, complaints, warnings: [printed.into_lines(), unopened.into_lines()].concat() })
    }
}

/// A program that was just written is busy for as long as another thread's half-started child holds it open.
fn spawn(command: &mut Command) -> io::Result<Child> {
    for _ in 0..100 {
        match signals::spawn(command) {
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
    signals::spawn(command)
}

/// Keeps the last complaints, and passes everything else on. Keeps the first warnings too.
fn sort_messages(mut log: impl BufRead, on_message: Option<fn(&str)>) -> (Vec<String>, Warnings) {
    let (mut complaints, mut warnings, mut bytes) = (Vec::new(), Warnings::default(), Vec::new());
    while log.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes).is_ok_and(|length| length > 0) {
        let line = String::from_utf8_lossy(bytes.trim_ascii_end());
        if let Some((_, warning)) = line.split_once("%Warning: ") {
            warnings.push(warning.into());
        }
        let complaint = ["%Error: ", "%Fatal: ", "%Stop: "].iter().find_map(|mark| line.split_once(mark));
        match (complaint, on_message) {
            (Some((_, complaint)), _) => complaints.push(complaint.to_owned()),
            (None, Some(on_message)) => on_message(&line),
            (None, None) => {}
        }
        if complaints.len() > KEPT_COMPLAINTS {
            complaints.remove(0);
        }
        bytes.clear();
    }
    (complaints, warnings)
}
