//! From scores to probabilities.

use crate::{Link, Loss};

use super::task::Task;

/// The log-odds above which the upper slope holds.
pub const KNEE: f64 = -1.5;

/// A rising line with a knee takes each score to log-odds. Their sigmoid is the probability, or
/// among several classes their softmax.
///
/// Two classes get a plain slope, so the likeliest class is always the predicted one.
///
/// In regression, the weights are those of a standardised target, and the line gives its units back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// Above 0.
    pub slope: f64,
    /// Added to the log-odds.
    pub offset: f64,
    /// The slope above a probability of about 0.2. With many labels nearly all scores lie far
    /// below, and fall more steeply.
    pub upper_slope: f64,
    /// Whether it was fitted on held-out rows, and is not just the usual one of its loss.
    pub is_fitted: bool,
}

/// The probability with these log-odds.
pub fn sigmoid(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// The score at which the `loss` is least, for a row that has a label with this `probability`.
pub fn score_of(probability: f64, loss: Loss) -> f64 {
    match loss.link() {
        Link::Logit => (probability / (1.0 - probability)).ln(),
        Link::Linear => 2.0 * probability - 1.0,
    }
}

/// Undoes [`score_of`]. The result is never quite 0 or 1.
pub fn share_of(score: f64, loss: Loss) -> f64 {
    let share = match loss.link() {
        Link::Logit => sigmoid(score),
        Link::Linear => (score + 1.0) / 2.0,
    };
    share.clamp(1e-9, 1.0 - 1e-9)
}

/// The same for the scores of a row.
pub(crate) fn to_shares(task: Task, loss: Loss, scores: &mut [f64]) {
    for score in scores.iter_mut() {
        *score = share_of(*score, loss);
    }
    if task == Task::Multiclass {
        normalise(scores);
    }
}

fn normalise(odds: &mut [f64]) {
    let total: f64 = odds.iter().sum();
    for own in odds {
        *own /= total;
    }
}

impl Calibration {
    /// A line through 0 with this `slope`, which no rows were fitted to.
    pub fn with_slope(slope: f64) -> Self {
        Self {
            slope,
            offset: 0.0,
            upper_slope: slope,
            is_fitted: false,
        }
    }

    /// For a target that was standardised as `(y − center) / spread`.
    pub fn of_units(center: f64, spread: f64) -> Self {
        Self {
            offset: center,
            is_fitted: true,
            ..Self::with_slope(spread)
        }
    }

    /// Moved this `share` of the way to `other`.
    #[must_use]
    pub fn toward(self, other: Self, share: f64) -> Self {
        let between = |own: f64, theirs: f64| own + share * (theirs - own);
        Self {
            slope: between(self.slope, other.slope),
            offset: between(self.offset, other.offset),
            upper_slope: between(self.upper_slope, other.upper_slope),
            is_fitted: self.is_fitted || other.is_fitted,
        }
    }

    /// The line, at `score`.
    pub fn log_odds(&self, score: f64) -> f64 {
        let plain = self.slope * score + self.offset;
        if plain > KNEE && self.upper_slope != self.slope {
            KNEE + (plain - KNEE) * self.upper_slope / self.slope
        } else {
            plain
        }
    }

    /// Turns the scores of a row into probabilities.
    pub fn apply(&self, task: Task, scores: &mut [f64]) {
        if task != Task::Multiclass {
            for score in scores {
                *score = sigmoid(self.log_odds(*score));
            }
            return;
        }
        let best = self.log_odds(scores.iter().copied().fold(f64::MIN, f64::max));
        for score in scores.iter_mut() {
            *score = (self.log_odds(*score) - best).exp();
        }
        normalise(scores);
    }
}

/// The loss of having given the truth this `probability`, cut off where rounding takes over.
pub fn log_loss(probability: f64) -> f64 {
    -probability.max(1e-15).ln()
}
