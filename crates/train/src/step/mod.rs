//! How steps are taken: by lazy solvers one after another (`serial`), or in `rounds` by parts.
//! Those are `threads` here, and Spark's tasks in `distributed`.

mod anchoring;
mod combination;
mod feed;
mod rounds;
mod serial;
mod stepper;
mod threads;

pub(crate) use anchoring::anchor;
pub(crate) use combination::{Changes, Combination, Iterates, MAX_WIDTH};
pub(crate) use feed::{Draws, RowStream, seed_of_part};
pub(crate) use rounds::{InRounds, Parts, Round};
pub(crate) use serial::Serial;
pub(crate) use stepper::{RoundStart, RunSpec, Stepper, StepperState};
pub(crate) use threads::{Threads, Worker};
