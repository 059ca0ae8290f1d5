//! The one place that decides. From a `survey` of the data, `strategy` chooses the algorithm and
//! gives its reasons, `rules` gives the numbers, and `decide` makes a plan of both.

mod choices;
mod decide;
mod lanes;
mod resume;
mod rules;
mod strategy;
mod survey;
#[cfg(test)]
mod tests;
mod types;

pub use choices::Choice;
pub(crate) use decide::{Planner, Variation};
pub(crate) use rules::row_margins;
pub(crate) use survey::{ClusterShape, LabelCounts, Survey};
pub(crate) use types::{Plan, Rounds, Shortlist, Trajectory};
