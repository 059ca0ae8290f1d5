//! Holds a model against labelled rows.

mod curves;
mod losses;
mod metrics;
mod mistakes;
mod regression;
mod tally;
mod truth;
mod walk;

pub use metrics::{LabelMetrics, Metrics};
pub use mistakes::Mistake;
pub use regression::{Prediction, RegressionMetrics};
pub use truth::Truth;
