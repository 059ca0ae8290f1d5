//! A trained irsmd model: scoring, pruning, metrics and its file.

mod by_column;
mod calibration;
mod classifier;
mod compact;
mod evaluation;
mod explain;
mod export;
mod fault;
mod file;
mod model;
mod predict;
#[doc(hidden)]
pub mod prune;
mod ranking;
mod scorer;
mod shortlist;
#[doc(hidden)]
pub mod stored;
mod task;

pub use evaluation::{LabelMetrics, Metrics};
pub use export::{ExportFormat, Exported};
pub use model::Model;

#[doc(hidden)]
pub use self::{
    calibration::{Calibration, HeldScores},
    classifier::{Classifier, used_columns},
    evaluation::{Mistake, Truth},
    explain::Evidence,
    fault::Mismatch,
    model::Description,
    scorer::Scorer,
    shortlist::{Shortlist, ShortlistBuffers},
    task::Task,
};
