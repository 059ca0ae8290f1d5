//! A training run of irsmd: settings from the data, checkpoints and resuming.
//!
//! `trainer.rs` tells the story of a run. Each module uses only those above it in this list:
//!
//! | Module | Job |
//! | --- | --- |
//! | `error`, `fault`, `note`, `events`, `settings`, `incremental` | what the user asks for, and is told |
//! | `rows` | the rows as a run sees them: classes, weights, column scales, hold-out rows, an earlier model |
//! | `plan` | the one place that decides, with a reason for each choice |
//! | `step` | taking steps, one after another or in rounds |
//! | `shortlist` | taking steps for many labels, each block on a shortlist of the rows |
//! | `driver` | the one loop |
//! | `machine` | its backend on one machine |
//! | `estimate`, `finish` | the one ending: cut, refit, calibrate, estimate |
//! | `folds`, `terms`, `search`, `patience` | judging runs on rows that they have not seen |
//! | `checkpoint` | the file, its folder, and a frozen module for each format version |
//! | `distributed` | the driver's backend on a cluster |
//! | `record` | what a model remembers of its rows |
//! | `main_run` | the run that gives the model, with checkpoints and validation on the way |
//! | `remarks` | notes on the data |
//! | `trainer` | the entry point |

mod checkpoint;
#[doc(hidden)]
pub mod distributed;
mod driver;
mod error;
mod estimate;
mod events;
mod fault;
mod finish;
mod folds;
mod incremental;
mod machine;
mod main_run;
mod note;
mod patience;
mod plan;
mod record;
mod remarks;
mod rows;
mod search;
mod settings;
mod shortlist;
mod step;
mod terms;
mod threshold;
mod trainer;

#[doc(hidden)]
pub use checkpoint::checkpoints_in;
pub use checkpoint::{Checkpoint, Checkpoints};
pub use error::{Error, Result};
pub use estimate::Estimate;
pub use events::Event;
pub use plan::Choice;
pub use settings::{ClassWeight, MirrorMap, Penalty, Sampling, Settings};
#[doc(hidden)]
pub use settings::{Definition, Group, Value, ValueKind};
pub use trainer::{Trained, Trainer};
