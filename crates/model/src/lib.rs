//! A trained irsmd model: scoring, pruning, metrics and its file.

mod file;
mod metrics;
mod model;
#[doc(hidden)]
pub mod prune;
mod scorer;
mod truth;

#[doc(hidden)]
pub use file::StoredModel;
pub use metrics::{LabelMetrics, Metrics};
pub use model::Model;
#[doc(hidden)]
pub use model::{Classifier, Description, Task, used_columns};
#[doc(hidden)]
pub use scorer::Scorer;
#[doc(hidden)]
pub use truth::Truth;
