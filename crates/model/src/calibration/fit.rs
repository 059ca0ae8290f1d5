//! Fits a calibration to held-out rows, by Newton's method on the log loss.

use irsmd_solver::Loss;

use super::{Calibration, KNEE, log_loss, sigmoid};
use crate::task::Task;

const MAX_ITERATIONS: usize = 50;
/// How hard a free offset is pulled toward its start.
const WEAK_PULL: f64 = 0.1;
/// So hard that Newton's step is one in the slope alone.
const PINNING_PULL: f64 = 1e30;

/// Scores of rows that training had not seen, classifier after classifier, with whether each row
/// has that label.
#[derive(Clone, Copy, Debug)]
pub struct HeldScores<'a> {
    /// `rows` for each classifier.
    pub scores: &'a [f32],
    /// Likewise.
    pub truths: &'a [bool],
    /// The number of rows.
    pub rows: usize,
}

/// Whether a fit may change the offset.
#[derive(Clone, Copy, PartialEq)]
enum Offset {
    Free,
    Pinned,
}

impl Calibration {
    /// The likeliest calibration, and its summed log loss.
    ///
    /// A weak pull toward the usual one keeps it finite on few rows, and on rows without a mistake.
    pub fn fit(task: Task, loss: Loss, held: HeldScores<'_>) -> (Self, f64) {
        let is_multilabel = matches!(task, Task::Multilabel { .. });
        let offset = if is_multilabel {
            Offset::Free
        } else {
            Offset::Pinned
        };
        let (mut fitted, log_loss) = Self::usual(loss).fit_line(task, offset, held);
        fitted.upper_slope = fitted.slope;
        if is_multilabel {
            fitted.upper_slope = fitted.fit_upper_slope(task, held);
        }
        (fitted, log_loss)
    }

    /// The slope of a second line, which starts at the knee and fits the scores above it.
    fn fit_upper_slope(self, task: Task, held: HeldScores<'_>) -> f64 {
        let knee = ((KNEE - self.offset) / self.slope) as f32;
        let mut scores = Vec::new();
        let mut truths = Vec::new();
        for (&score, &is_true) in held.scores.iter().zip(held.truths) {
            if score > knee {
                scores.push(score - knee);
                truths.push(is_true);
            }
        }
        let above = HeldScores {
            scores: &scores,
            truths: &truths,
            rows: held.rows,
        };
        let start = Self {
            offset: KNEE,
            ..self
        };
        let (upper, _) = start.fit_line(task, Offset::Pinned, above);
        upper.slope
    }

    /// The best line, starting from this one and pulled toward it, and its loss.
    fn fit_line(self, task: Task, offset: Offset, held: HeldScores<'_>) -> (Self, f64) {
        let slope_pull = self.slope.powi(-2);
        let offset_pull = match offset {
            Offset::Free => WEAK_PULL,
            Offset::Pinned => PINNING_PULL,
        };
        let measure = |at: &Self| {
            let mut fit = if task == Task::Multiclass {
                at.softmax_fit(held)
            } else {
                at.sigmoid_fit(held)
            };
            fit.add_pull(SLOPE, slope_pull, at.slope - self.slope);
            fit.add_pull(OFFSET, offset_pull, at.offset - self.offset);
            fit
        };

        let mut best = Self {
            is_fitted: held.rows > 0,
            ..self
        };
        let mut fit = measure(&best);
        let mut damping = 1.0;
        for _ in 0..MAX_ITERATIONS {
            let step = fit.newton_step(damping);
            let is_worth_taking =
                step[SLOPE].abs() > 1e-3 * best.slope || step[OFFSET].abs() > 1e-2;
            if !is_worth_taking {
                break;
            }
            let mut next = best;
            // The slope must stay above 0.
            next.slope = (best.slope - step[SLOPE]).max(best.slope / 4.0);
            if offset == Offset::Free {
                next.offset -= step[OFFSET];
            }
            let next_fit = measure(&next);
            if next_fit.loss < fit.loss {
                best = next;
                fit = next_fit;
                damping = 1.0;
            } else {
                damping /= 2.0;
            }
        }
        (best, fit.loss)
    }

    fn sigmoid_fit(&self, held: HeldScores<'_>) -> Fit {
        let mut fit = Fit::default();
        for (&score, &is_true) in held.scores.iter().zip(held.truths) {
            let score = f64::from(score);
            let probability = sigmoid(self.slope * score + self.offset);
            let error = probability - f64::from(is_true);
            let variance = probability * (1.0 - probability);
            fit.loss += log_loss(1.0 - error.abs());
            fit.gradient[SLOPE] += error * score;
            fit.gradient[OFFSET] += error;
            fit.curvature[SLOPE] += variance * (score * score);
            fit.curvature[OFFSET] += variance;
            fit.mixed += variance * score;
        }
        fit
    }

    fn softmax_fit(&self, held: HeldScores<'_>) -> Fit {
        let mut fit = Fit::default();
        let mut scores = Vec::new();
        let mut probabilities = Vec::new();
        for row in 0..held.rows {
            let mut truths = held.truths[row..].iter().step_by(held.rows);
            let Some(truth) = truths.position(|&is_true| is_true) else {
                continue;
            };
            scores.clear();
            for &score in held.scores[row..].iter().step_by(held.rows) {
                scores.push(f64::from(score));
            }
            probabilities.clone_from(&scores);
            self.apply(Task::Multiclass, &mut probabilities);

            let mut mean = 0.0;
            let mut mean_square = 0.0;
            for (score, probability) in scores.iter().zip(&probabilities) {
                mean += probability * score;
                mean_square += probability * (score * score);
            }
            fit.loss += log_loss(probabilities[truth]);
            fit.gradient[SLOPE] += mean - scores[truth];
            fit.curvature[SLOPE] += mean_square - mean * mean;
        }
        fit
    }
}

// The places of the two unknowns in a `Fit`'s arrays.
const SLOPE: usize = 0;
const OFFSET: usize = 1;

/// A log loss with its derivatives in the slope and the offset.
#[derive(Default)]
struct Fit {
    loss: f64,
    gradient: [f64; 2],
    /// The diagonal of the Hessian.
    curvature: [f64; 2],
    /// The Hessian's other entry.
    mixed: f64,
}

impl Fit {
    /// Adds `pull/2 · distance²` in one unknown.
    fn add_pull(&mut self, unknown: usize, pull: f64, distance: f64) {
        self.loss += pull / 2.0 * distance * distance;
        self.gradient[unknown] += pull * distance;
        self.curvature[unknown] += pull;
    }

    /// `damping · Hessian⁻¹ · gradient`, by Cramer's rule.
    fn newton_step(&self, damping: f64) -> [f64; 2] {
        let Self {
            gradient,
            curvature,
            mixed,
            ..
        } = *self;
        let determinant = curvature[SLOPE] * curvature[OFFSET] - mixed * mixed;
        let slope = curvature[OFFSET] * gradient[SLOPE] - mixed * gradient[OFFSET];
        let offset = curvature[SLOPE] * gradient[OFFSET] - mixed * gradient[SLOPE];
        [
            damping * slope / determinant,
            damping * offset / determinant,
        ]
    }
}

#[cfg(test)]
mod tests {
    use irsmd_solver::bilevel::Random;

    use super::*;

    #[test]
    fn the_fit_recovers_the_calibration_that_made_the_labels() {
        let mut random = Random::new(1);
        let rows = 20_000;
        for (task, classifiers, offset) in [
            (Task::TwoClasses, 1, 0.0),
            (Task::Multiclass, 3, 0.0),
            (
                Task::Multilabel {
                    at_least_one: false,
                },
                2,
                -1.0,
            ),
        ] {
            let scores: Vec<f32> = (0..rows * classifiers)
                .map(|_| 4.0 * random.uniform() as f32 - 2.0)
                .collect();
            let odds = |at: usize| (1.5 * f64::from(scores[at]) + offset).exp();
            let levels: Vec<f64> = scores.iter().map(|_| random.uniform()).collect();
            let is_true = |at: usize| {
                let sum_before = |end: usize| (at % rows..end).step_by(rows).map(odds).sum::<f64>();
                match task {
                    Task::Multiclass => (sum_before(at)..sum_before(at + 1))
                        .contains(&(levels[at % rows] * sum_before(scores.len()))),
                    _ => levels[at] < odds(at) / (1.0 + odds(at)),
                }
            };
            let truths: Vec<bool> = (0..scores.len()).map(is_true).collect();
            let (fitted, _) = Calibration::fit(
                task,
                Loss::Hinge,
                HeldScores {
                    scores: &scores,
                    truths: &truths,
                    rows,
                },
            );
            assert!(
                (fitted.slope - 1.5).abs() < 0.06 && (fitted.offset - offset).abs() < 0.06,
                "{task:?} {fitted:?}"
            );
        }
    }
}
