//! When a model declines to answer.

/// The probability from which a model's answers were right often enough, on held-out rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    /// The share of right answers that the user asked for.
    pub precision: f64,
    /// A label that is less likely is not given.
    pub min_probability: f64,
}
