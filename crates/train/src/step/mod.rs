//! The one loop that takes steps. The main run and the side runs all go through [`Engine::run`],
//! and differ only in their [`Watcher`].
//!
//! Steps are taken either by lazy solvers (`serial`), or by parts that share the cores
//! (`in_rounds`). Spark's executors run the same parts, and its driver the same `combination`.

mod combination;
mod feed;
mod hardware;
mod in_rounds;
mod serial;
mod side_run;
mod stepping;

pub(crate) use combination::{Changes, Combination, Standing};
pub(crate) use feed::{Draws, RowStream, seed_of_part};
pub(crate) use hardware::Hardware;
pub(crate) use in_rounds::{RoundStart, Worker};
pub(crate) use side_run::SideRun;
pub(crate) use stepping::{Engine, Stepper, Stop, Watcher};
