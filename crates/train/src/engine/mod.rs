//! The one loop that takes steps. The main run, the side runs and a part's round all go through
//! [`Engine::run`], and differ only in their [`Watcher`].

mod feed;
mod hardware;
mod side_run;
mod stepping;

pub(crate) use feed::Draws;
pub(crate) use hardware::Hardware;
pub(crate) use side_run::SideRun;
pub(crate) use stepping::{Engine, Stop, Unwatched, Watcher, penalty_shares};
