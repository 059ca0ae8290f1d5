//! A run with every setting decided and checked.

mod decide;
pub(crate) mod defaults;
mod holdout;
mod lanes;
mod scaling;
mod targets;
mod types;

pub(crate) use holdout::Holdout;
pub(crate) use scaling::{ScaledData, scale_columns};
pub(crate) use targets::skips_unlabelled;
pub(crate) use types::{Plan, Trajectory};
