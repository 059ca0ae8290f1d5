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
