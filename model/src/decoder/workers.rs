//! The threads that decode whole pictures, each once its references are done.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::outline::{Finished, Task};
use crate::observe::MakeWorkerObserver;

/// They stop when this is dropped.
pub(super) struct Workers {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    board: Mutex<Board>,
    changed: Condvar,
}

#[derive(Default)]
struct Board {
    /// By the index of their first NAL unit.
    pictures: BTreeMap<u64, Stage>,
    is_closed: bool,
}

enum Stage {
    Waiting(Box<Task>),
    Running,
    /// `None` if it failed.
    Done(Option<Finished>),
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, board: MutexGuard<'a, Board>) -> MutexGuard<'a, Board> {
        self.changed.wait(board).unwrap_or_else(PoisonError::into_inner)
    }

    /// Under the lock, so that no thread is between finding nothing ready and waiting.
    fn wake(&self) {
        let _board = self.lock();
        self.changed.notify_all();
    }

    fn work(&self, worker_observers: Option<MakeWorkerObserver>) {
        let (mut board, mut workspace) = (self.lock(), None);
        while !board.is_closed {
            let Some((index, task)) = board.claim() else {
                board = self.wait(board);
                continue;
            };
            drop(board);
            // The caller decodes a picture that failed again, and meets the same fault in its proper place.
            let finished = panic::catch_unwind(AssertUnwindSafe(|| {
                task.run(&mut workspace, worker_observers, || self.wake()).ok()
            }))
            .unwrap_or(None);
            board = self.lock();
            board.pictures.insert(index, Stage::Done(finished));
            self.changed.notify_all();
        }
    }
}

impl Board {
    /// The oldest picture comes first, because the caller waits for it. Then come those low in the hierarchy, which
    /// take long and which many wait for.
    fn claim(&mut self) -> Option<(u64, Box<Task>)> {
        let unfinished = self.pictures.iter_mut().filter(|(_, stage)| !matches!(stage, Stage::Done(_)));
        let ranked = unfinished.enumerate().filter_map(|(place, (&index, stage))| match stage {
            Stage::Waiting(task) if task.is_ready() => Some(((place > 0, task.outline.state.info.temporal_id), index)),
            _ => None,
        });
        let (_, index) = ranked.min()?;
        let Stage::Waiting(task) = self.pictures.insert(index, Stage::Running)? else { return None };
        Some((index, task))
    }
}

impl Workers {
    /// `None` if the system starts no thread.
    pub fn start(count: usize, worker_observers: Option<MakeWorkerObserver>) -> Option<Self> {
        let shared = Arc::<Shared>::default();
        let spawn = |shared: Arc<Shared>| {
            thread::Builder::new().name("decoder".into()).spawn(move || shared.work(worker_observers)).ok()
        };
        let threads: Vec<_> = (0..count).map_while(|_| spawn(Arc::clone(&shared))).collect();
        (!threads.is_empty()).then_some(Self { shared, threads })
    }

    pub fn submit(&self, task: Task) {
        self.shared.lock().pictures.insert(task.outline.first_unit, Stage::Waiting(task.into()));
        self.shared.changed.notify_all();
    }

    /// Waits for the picture that begins with this NAL unit. `None` if there is none, or if it failed.
    pub fn collect(&self, first_unit: u64) -> Option<Finished> {
        let mut board = self.shared.lock();
        while !matches!(board.pictures.get(&first_unit)?, Stage::Done(_)) {
            board = self.shared.wait(board);
        }
        let Stage::Done(finished) = board.pictures.remove(&first_unit)? else { return None };
        finished
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.shared.lock().is_closed = true;
        self.shared.changed.notify_all();
        // A panic in a picture has been caught, so a join cannot fail.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
