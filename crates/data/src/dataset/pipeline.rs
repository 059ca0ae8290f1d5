//! Parallel work with a sequential start and an ordered end.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use super::open::Dataset;
use crate::rows::Rows;

/// Each of `threads` repeats: `take` a job, alone; `work` on it; `commit` it, alone and in the
/// order of taking.
///
/// A thread keeps its one job value, so memory is bounded and buffers are reused. The error
/// returned is the first in order, whatever the number of threads.
pub fn run<Job: Default, E: Send>(
    threads: usize,
    take: impl FnMut(&mut Job) -> Result<bool, E> + Send,
    work: impl Fn(&mut Job) -> Result<(), E> + Sync,
    commit: impl FnMut(&mut Job) -> Result<(), E> + Send,
) -> Result<(), E> {
    let intake = Mutex::new(Intake {
        take,
        next_ticket: 0,
        is_closed: false,
    });
    let outlet = Mutex::new(Outlet {
        commit,
        turn: 0,
        outcome: Ok(()),
        stopped: false,
    });
    let turn_changed = Condvar::new();
    let lock_outlet = || outlet.lock().unwrap_or_else(PoisonError::into_inner);

    let worker = || {
        let _guard = OnPanic(|| {
            lock_outlet().stopped = true;
            turn_changed.notify_all();
        });
        let mut job = Job::default();
        loop {
            let next = intake
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .take_into(&mut job);
            let Some((ticket, taken)) = next else {
                return;
            };
            let worked = taken.and_then(|()| work(&mut job));
            let waited = turn_changed.wait_while(lock_outlet(), |outlet| {
                outlet.turn != ticket && !outlet.stopped
            });
            let mut outlet = waited.unwrap_or_else(PoisonError::into_inner);
            if !outlet.stopped {
                outlet.outcome = worked.and_then(|()| (outlet.commit)(&mut job));
                outlet.stopped = outlet.outcome.is_err();
                outlet.turn += 1;
                turn_changed.notify_all();
            }
            if outlet.stopped {
                return;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(worker);
        }
        worker();
    });
    outlet
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .outcome
}

/// Runs `work` on the shards of `data` in parallel, and `commit` on its results in order.
pub fn over_shards<T: Default, E: Send>(
    data: &Dataset,
    work: impl Fn(Rows<'_>, &mut T) + Sync,
    mut commit: impl FnMut(&mut T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let mut shards = data.shards();
    run(
        rayon::current_num_threads().min(shards.len()),
        |(shard, _): &mut (Option<Rows<'_>>, T)| {
            *shard = shards.next();
            Ok(shard.is_some())
        },
        |(shard, result)| {
            if let Some(shard) = *shard {
                work(shard, result);
            }
            Ok(())
        },
        |(_, result)| commit(result),
    )
}

/// Hands out the jobs, each with a ticket for its turn at the [`Outlet`].
struct Intake<Take> {
    take: Take,
    next_ticket: u64,
    is_closed: bool,
}

impl<Take> Intake<Take> {
    /// None once the jobs have run out. A failure gets a ticket too, and is the last to get one.
    fn take_into<Job, E>(&mut self, job: &mut Job) -> Option<(u64, Result<(), E>)>
    where
        Take: FnMut(&mut Job) -> Result<bool, E>,
    {
        if self.is_closed {
            return None;
        }
        let taken = (self.take)(job);
        self.is_closed = !matches!(taken, Ok(true));
        let ticket = self.next_ticket;
        self.next_ticket += 1;
        match taken {
            Ok(true) => Some((ticket, Ok(()))),
            Ok(false) => None,
            Err(error) => Some((ticket, Err(error))),
        }
    }
}

/// Commits the jobs in the order of their tickets.
struct Outlet<Commit, E> {
    commit: Commit,
    turn: u64,
    outcome: Result<(), E>,
    stopped: bool,
}

/// Keeps the other threads from waiting for a turn that a panicking thread will never pass on.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commits_in_order_and_reports_the_first_error() {
        for threads in [1, 4] {
            let mut jobs = 0..1000;
            let mut committed = Vec::new();
            let outcome = run(
                threads,
                |job: &mut i32| {
                    let Some(next) = jobs.next() else {
                        return Ok(false);
                    };
                    *job = next;
                    Ok(true)
                },
                |job| if *job >= 700 { Err(*job) } else { Ok(()) },
                |job| {
                    committed.push(*job);
                    Ok(())
                },
            );
            assert_eq!(outcome, Err(700));
            assert_eq!(committed, (0..700).collect::<Vec<_>>());
        }
    }
}
