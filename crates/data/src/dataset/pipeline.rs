//! Parallel work with a sequential start and an ordered end.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::open::Dataset;
use crate::rows::Rows;

/// How many jobs may wait for their commit before a thread waits too. Commits take uneven times,
/// and the other threads work on through a long one.
const BACKLOG: usize = 4;

/// Each of `threads` repeats: `take` a job, alone; `work` on it; leave it to `commit`, which one
/// thread at a time runs, in the order of taking.
///
/// There are few job values, and they are reused with their buffers, so memory is bounded. The error
/// returned is the first in order, whatever the number of threads.
pub fn run<Job: Default + Send, E: Send>(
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
    let outlet = Outlet {
        commit: Mutex::new(commit),
        queue: Mutex::new(Queue {
            spare: (0..threads + BACKLOG).map(|_| Job::default()).collect(),
            worked: BTreeMap::new(),
            turn: 0,
            outcome: Ok(()),
            stopped: false,
        }),
        queue_changed: Condvar::new(),
    };
    let worker = || {
        let _guard = OnPanic(|| outlet.stop());
        while let Some(mut job) = outlet.spare_job() {
            let next = lock(&intake).take_into(&mut job);
            let Some((ticket, taken)) = next else {
                return;
            };
            let worked = taken.and_then(|()| work(&mut job));
            outlet.hand_in(ticket, worked.map(|()| job));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(worker);
        }
        worker();
    });
    let queue = outlet.queue.into_inner();
    queue.unwrap_or_else(PoisonError::into_inner).outcome
}

/// Runs `work` on the shards of `data` in parallel, and `commit` on its results in order.
pub fn over_shards<T: Default + Send, E: Send>(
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
struct Outlet<Commit, Job, E> {
    commit: Mutex<Commit>,
    queue: Mutex<Queue<Job, E>>,
    queue_changed: Condvar,
}

struct Queue<Job, E> {
    /// The last is the likeliest to be in cache.
    spare: Vec<Job>,
    /// The jobs that wait for their turn, by ticket.
    worked: BTreeMap<u64, Result<Job, E>>,
    /// Moves on only after a commit, so no thread finds a job to commit during another's.
    turn: u64,
    outcome: Result<(), E>,
    stopped: bool,
}

impl<Commit: FnMut(&mut Job) -> Result<(), E>, Job, E> Outlet<Commit, Job, E> {
    /// Waits for a job value that is free. None after a failure.
    fn spare_job(&self) -> Option<Job> {
        let waited = self.queue_changed.wait_while(lock(&self.queue), |queue| {
            queue.spare.is_empty() && !queue.stopped
        });
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        if queue.stopped {
            return None;
        }
        queue.spare.pop()
    }

    /// Queues a job, and commits all whose turn has come.
    fn hand_in(&self, ticket: u64, worked: Result<Job, E>) {
        let mut queue = lock(&self.queue);
        queue.worked.insert(ticket, worked);
        let mut turn = queue.turn;
        while let Some(worked) = queue.worked.remove(&turn) {
            drop(queue);
            let committed = worked.and_then(|mut job| lock(&self.commit)(&mut job).map(|()| job));
            queue = lock(&self.queue);
            self.queue_changed.notify_all();
            match committed {
                Ok(job) => queue.spare.push(job),
                Err(error) => {
                    queue.outcome = Err(error);
                    queue.stopped = true;
                    return;
                }
            }
            turn += 1;
            queue.turn = turn;
        }
    }

    fn stop(&self) {
        lock(&self.queue).stopped = true;
        self.queue_changed.notify_all();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
        for threads in [1, 2, 16] {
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
