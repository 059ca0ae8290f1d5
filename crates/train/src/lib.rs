//! A training run of irsmd: settings from the data, checkpoints and resuming.

mod calibrate;
mod checkpoint;
mod folds;
mod held;
mod patience;
mod refit;
mod side;
mod tune;
mod error;
mod feed;
mod folder;
mod lanes;
mod plan;
mod prepare;
mod run;
mod session;
mod settings;
mod targets;
mod trainer;

pub use checkpoint::Checkpoint;
pub use error::{Error, Result};
#[doc(hidden)]
pub use folder::checkpoints_in;
pub use folder::Checkpoints;
pub use settings::{ClassWeight, Penalty, Sampling, Settings};
pub use trainer::{Event, Trained, Trainer};
