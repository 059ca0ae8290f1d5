//! Fits the map from scores to probabilities.

mod fit;
mod newton;

pub use fit::{HoldoutScores, fit, usual};
