//! Choices that are made on held-out rows, or by further runs of the engine.

mod calibration;
mod estimate;
mod folds;
mod held_scores;
mod patience;
mod refit;
mod short_steps;
mod terms;
mod trial;
mod tuning;

pub(crate) use calibration::Calibrator;
pub use estimate::Estimate;
pub(crate) use folds::cross_validate;
pub(crate) use patience::LossHistory;
pub(crate) use refit::{cuts, refit_problem, shrink};
pub(crate) use short_steps::match_steps_to_noise;
pub(crate) use tuning::{match_penalty_to_noise, tune};
