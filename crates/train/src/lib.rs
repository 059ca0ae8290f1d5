//! A training run of irsmd: settings from the data, checkpoints and resuming.

mod calibrate;
mod checkpoint;
mod defaults;
mod error;
mod feed;
mod folder;
mod folds;
mod held;
mod lanes;
mod patience;
mod plan;
mod prepare;
mod refit;
#[doc(hidden)]
pub mod rounds;
mod run;
mod session;
mod settings;
mod side;
mod targets;
mod trainer;
mod tune;

pub use checkpoint::Checkpoint;
pub use error::{Error, Result};
pub use folder::Checkpoints;
#[doc(hidden)]
pub use folder::checkpoints_in;
pub use settings::{ClassWeight, Penalty, Sampling, Settings};
pub use trainer::{Event, Trained, Trainer};
