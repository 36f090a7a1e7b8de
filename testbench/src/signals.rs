//! Ending on a signal with every waveform closed and no process left.

use std::path::{Path, PathBuf};
use std::process::{self, Child, Command};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;

pub(crate) const POLL_PERIOD: Duration = Duration::from_millis(20);
/// A long waveform takes a while to close.
const GRACE: Duration = Duration::from_secs(30);

/// The number of the signal that has arrived, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// The folders of the builds under way. Whoever holds the lock also keeps processes from being started.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on SIGINT, SIGTERM and SIGHUP end the simulators and compilers of this process, and then the process.
///
/// This is for a program to call once, before it builds or simulates. Every child that it starts later is ended too.
///
/// # Errors
/// If the system refuses a handler or a thread.
pub fn stop_on_signals() -> io::Result<()> {
    // Such as the `tee` of a shell's `2> >(tee log)`.
    let inherited = children();
    let watch = move || {
        let signal = loop {
            match received() {
                Some(signal) => break signal,
                None => thread::sleep(POLL_PERIOD),
            }
        };
        let folders = temporary();
        end_children(&inherited);
        for folder in folders.iter() {
            let _ = fs::remove_dir_all(folder);
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    };
    thread::Builder::new().name("signals".into()).spawn(watch)?;
    catch()
}

/// From now on the signals only show in [`received`].
pub(crate) fn catch() -> io::Result<()> {
    let hang_up = (!is_ignored(Signal::SIGHUP)).then_some(Signal::SIGHUP);
    let register = |signal| signal_hook::flag::register_usize(signal as i32, RECEIVED.clone(), signal as usize);
    [Signal::SIGINT, Signal::SIGTERM].into_iter().chain(hang_up).try_for_each(|signal| register(signal).map(drop))
}

pub(crate) fn received() -> Option<i32> {
    Some(RECEIVED.load(Ordering::SeqCst) as i32).filter(|&signal| signal != 0)
}

/// Never returns once a signal has arrived, so that a child that it ended is not taken for a failure.
pub(crate) fn halt_if_stopping() {
    while received().is_some() {
        thread::park();
    }
}

pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
    halt_if_stopping();
    let _not_stopping = temporary();
    command.spawn()
}

pub(crate) fn remove_on_stop(folder: &Path) {
    temporary().push(folder.into());
}

pub(crate) fn forget(folder: &Path) {
    temporary().retain(|known| known != folder);
}

fn temporary() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As under `nohup`.
fn is_ignored(signal: Signal) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal as u32 - 1) & 1 == 1)
}

fn end_children(spared: &[Pid]) {
    // What a child leaves running, as make does a compiler, becomes a child in turn.
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_child_subreaper(true);
    let begun = Instant::now();
    while begun.elapsed() < 2 * GRACE {
        let left: Vec<_> = children().into_iter().filter(|child| !spared.contains(child)).collect();
        if left.is_empty() {
            return;
        }
        // Each of these fails only if the child has just gone.
        for child in left {
            let _ = kill(child, if begun.elapsed() < GRACE { Signal::SIGTERM } else { Signal::SIGKILL });
            let _ = kill(child, Signal::SIGCONT);
            let _ = waitpid(child, Some(WaitPidFlag::WNOHANG));
        }
        thread::sleep(POLL_PERIOD);
    }
}

fn children() -> Vec<Pid> {
    let as_child = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read(entry.path().join("stat")).ok()?;
        // The program's name, in brackets, can hold anything. The state and the parent follow it.
        let parent: u32 = String::from_utf8_lossy(&status).rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?;
        (parent == process::id()).then(|| Pid::from_raw(id))
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(as_child).collect()
}
