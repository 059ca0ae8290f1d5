//! A trained irsmd model: scoring, pruning, metrics and its file.

mod analysis;
mod calibration;
mod export;
mod file;
mod metrics;
mod model;
#[doc(hidden)]
pub mod prune;
mod scorer;
#[doc(hidden)]
pub mod stored;
mod truth;

#[doc(hidden)]
pub use analysis::{Evidence, Mistake};
#[doc(hidden)]
pub use calibration::{Calibration, HeldScores};
pub use export::{ExportFormat, Exported};
pub use metrics::{LabelMetrics, Metrics};
pub use model::Model;
#[doc(hidden)]
pub use model::{Classifier, Description, Task, used_columns};
#[doc(hidden)]
pub use scorer::Scorer;
#[doc(hidden)]
pub use truth::Truth;
