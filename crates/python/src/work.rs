//! Long work, without the interpreter lock, and with an ear for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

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
        let (stop, (sender, outcome)) = (&Arc::new(AtomicBool::new(false)), mpsc::channel());
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(job(stop)));
            // Only the calling thread can run Python's signal handlers.
            loop {
                match outcome.recv_timeout(SIGNAL_INTERVAL) {
                    Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                    ended => return ended.map_err(invalid)?,
                }
            }
        })
    })
}
