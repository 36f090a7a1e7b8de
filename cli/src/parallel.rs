//! Working through independent streams on several threads.

use std::num::NonZeroUsize;
use std::sync::{Mutex, mpsc};
use std::thread;

use crate::exit::Failure;
use crate::progress;

/// Runs `work` on each job and hands each result to `done` as it comes, under a progress bar if there are several.
pub fn for_each<J, R: Send>(
    jobs: impl ExactSizeIterator<Item = J> + Send,
    threads: Option<NonZeroUsize>,
    work: impl Fn(J) -> R + Sync,
    done: impl FnMut(R) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let threads = threads.or(thread::available_parallelism().ok()).map_or(1, usize::from).min(jobs.len());
    let bar = if jobs.len() > 1 { progress::bar(Some(jobs.len() as u64)) } else { indicatif::ProgressBar::hidden() };
    let queue = Mutex::new(jobs);
    let (take, work) = (|| queue.lock().ok()?.next(), &work);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads) {
            scope.spawn(move || std::iter::from_fn(take).try_for_each(|job| sender.send(work(job)).ok()));
        }
        bar.wrap_iter(results.into_iter()).try_for_each(done)
    })
}
