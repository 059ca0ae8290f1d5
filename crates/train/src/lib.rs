//! A training run of irsmd: settings from the data, checkpoints and resuming.
//!
//! `trainer.rs` tells the story of a run. Each module uses only those above it in this list:
//!
//! | Module | Job |
//! | --- | --- |
//! | `error`, `fault`, `note`, `events`, `settings` | what the user asks for, and is told |
//! | `plan` | checked settings: defaults, targets, column scales, held-out rows |
//! | `shortlist` | for thousands of labels: blocks of them, each on a shortlist of the rows |
//! | `step` | the one loop: draws rows, steps blocks of labels, pauses where it is asked to |
//! | `selection` | calibration, tuning, refitting, folds and patience |
//! | `checkpoint` | the file, its folder, and a frozen module for each format version |
//! | `distributed` | rounds over parts that lie on different machines |
//! | `main_run` | the run that gives the model, with checkpoints and validation on the way |
//! | `shortlist_run` | the same, for blocks with shortlists |
//! | `trainer` | the entry point |

mod checkpoint;
#[doc(hidden)]
pub mod distributed;
mod error;
mod events;
mod fault;
mod main_run;
mod note;
mod plan;
mod rows;
mod selection;
mod settings;
mod shortlist;
mod shortlist_run;
mod step;
mod trainer;

#[doc(hidden)]
pub use checkpoint::checkpoints_in;
pub use checkpoint::{Checkpoint, Checkpoints};
pub use error::{Error, Result};
pub use events::Event;
pub use selection::Estimate;
pub use settings::{ClassWeight, MirrorMap, Penalty, Sampling, Settings};
pub use trainer::{Trained, Trainer};
