//! Works on several files at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use crate::failure::Result;

/// Runs `work` on each of `files`, with the number of threads that it may use. No further file is
/// begun after a failure.
pub(super) fn over_files<F: Sync>(
    files: &[F],
    work: impl Fn(&F, usize) -> Result + Sync,
) -> Result {
    let threads = rayon::current_num_threads();
    let workers = threads.min(files.len()).max(1);
    let next = AtomicUsize::new(0);
    let has_failed = AtomicBool::new(false);
    let worker = || {
        while !has_failed.load(Ordering::Relaxed)
            && let Some(file) = files.get(next.fetch_add(1, Ordering::Relaxed))
        {
            work(file, threads.div_ceil(workers))
                .inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let others: Vec<_> = (1..workers).map(|_| scope.spawn(worker)).collect();
        let own = worker();
        let join = |other: thread::ScopedJoinHandle<'_, Result>| {
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        others.into_iter().map(join).fold(own, Result::and)
    })
}
