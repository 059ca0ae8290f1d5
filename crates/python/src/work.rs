//! Long work, without the interpreter lock, and with an ear for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::errors::invalid;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs `job` on `threads` threads; 0 is all cores. The job should end soon after its flag is set.
///
/// The pool lives only this long, so a process that forks later inherits no dead threads.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    job: impl FnOnce(&Arc<AtomicBool>) -> PyResult<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(invalid)?;
        let stop = &Arc::new(AtomicBool::new(false));
        let (sender, outcome) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                // The receiver outlives the scope, so this cannot fail.
                let _ = sender.send(job(stop));
            });
            loop {
                match outcome.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return result,
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    Err(fault) => return Err(invalid(fault)),
                }
                // Only the calling thread can run Python's signal handlers.
                if let Err(interrupt) = Python::attach(|py| py.check_signals()) {
                    stop.store(true, Ordering::Relaxed);
                    return Err(interrupt);
                }
            }
        })
    })
}

/// Tells Python what long work has to say: notes as warnings, and progress on standard error.
#[derive(Clone, Default)]
pub(crate) struct Voice {
    notes: Arc<Mutex<Vec<String>>>,
    /// When progress may next be shown; none if it never is.
    next_line: Option<Instant>,
}

impl Voice {
    pub(crate) fn new(is_verbose: bool) -> Self {
        Self {
            notes: Arc::default(),
            next_line: is_verbose.then(Instant::now),
        }
    }

    pub(crate) fn note(&self, note: &str) {
        self.notes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(note.into());
    }

    /// Shows a `line` at once.
    pub(crate) fn say(&self, line: &str) {
        if self.next_line.is_some() {
            // Progress that cannot be shown is no reason to stop.
            let _ = Python::attach(|py| {
                py.import("irsmd._notes")?
                    .call_method1("say", (line,))
                    .map(drop)
            });
        }
    }

    /// Shows a line at most once a second.
    pub(crate) fn progress(&mut self, line: impl FnOnce() -> String) {
        if self.next_line.is_some_and(|due| Instant::now() >= due) {
            self.say(&line());
            self.next_line = Some(Instant::now() + Duration::from_secs(1));
        }
    }

    /// On the calling thread, whose filters and stack a warning goes by.
    pub(crate) fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        for note in notes {
            py.import("irsmd._notes")?.call_method1("warn", (note,))?;
        }
        Ok(())
    }
}
