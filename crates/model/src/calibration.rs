//! From scores to probabilities.

use irsmd_solver::Loss;

use crate::Task;

const KNEE: f64 = -1.5;

/// `sigmoid(slope·score + offset)`, or `softmax(slope·scores)` among several classes.
///
/// Only a multilabel model has an offset and a second slope, so that elsewhere the likeliest class
/// is always the predicted one.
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

fn sigmoid(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl Calibration {
    /// What a loss gives without evidence.
    pub fn usual(loss: Loss) -> Self {
        let slope = if loss == Loss::Logistic { 1.0 } else { 3.0 };
        Self {
            slope,
            offset: 0.0,
            upper_slope: slope,
            is_fitted: false,
        }
    }

    /// For scores that are `factor` times as large.
    #[must_use]
    pub fn for_scores_grown_by(self, factor: f64) -> Self {
        Self {
            slope: self.slope / factor,
            upper_slope: self.upper_slope / factor,
            ..self
        }
    }

    fn log_odds(&self, score: f64) -> f64 {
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
            return scores
                .iter_mut()
                .for_each(|score| *score = sigmoid(self.log_odds(*score)));
        }
        let best = scores.iter().copied().fold(f64::MIN, f64::max);
        scores
            .iter_mut()
            .for_each(|score| *score = (self.slope * (*score - best)).exp());
        let total: f64 = scores.iter().sum();
        scores.iter_mut().for_each(|score| *score /= total);
    }

    /// The likeliest calibration, by Newton's method, and its summed log loss.
    ///
    /// A weak pull toward the usual one keeps it finite on few rows, and on rows without a mistake.
    pub fn fit(task: Task, loss: Loss, held: HeldScores<'_>) -> (Self, f64) {
        let is_multilabel = matches!(task, Task::Multilabel { .. });
        let (mut fitted, log_loss) = Self::usual(loss).fit_line(task, is_multilabel, held);
        fitted.upper_slope = fitted.slope;
        if is_multilabel {
            let knee = ((KNEE - fitted.offset) / fitted.slope) as f32;
            let above = held
                .scores
                .iter()
                .zip(held.truths)
                .filter(|(score, _)| **score > knee);
            let (scores, truths): (Vec<f32>, Vec<bool>) =
                above.map(|(score, truth)| (score - knee, truth)).unzip();
            let upper = Self {
                offset: KNEE,
                ..fitted
            }
            .fit_line(
                task,
                false,
                HeldScores {
                    scores: &scores,
                    truths: &truths,
                    ..held
                },
            );
            fitted.upper_slope = upper.0.slope;
        }
        (fitted, log_loss)
    }

    fn fit_line(self, task: Task, moves_offset: bool, held: HeldScores<'_>) -> (Self, f64) {
        const MAX_ITERATIONS: usize = 50;
        let usual = self;
        let pulls = [usual.slope.powi(-2), if moves_offset { 0.1 } else { 1e30 }];
        let measure = |at: &Self| {
            let mut fit = if task == Task::Multiclass {
                at.softmax_fit(held)
            } else {
                at.sigmoid_fit(held)
            };
            for (place, (pull, distance)) in pulls
                .into_iter()
                .zip([at.slope - usual.slope, at.offset - usual.offset])
                .enumerate()
            {
                fit.loss += pull / 2.0 * distance * distance;
                fit.gradient[place] += pull * distance;
                fit.hessian[2 * place] += pull;
            }
            fit
        };
        let (mut best, mut damping) = (
            Self {
                is_fitted: held.rows > 0,
                ..usual
            },
            1.0,
        );
        let mut fit = measure(&best);
        for _ in 0..MAX_ITERATIONS {
            let ([g, h], [a, b, c]) = (fit.gradient, fit.hessian);
            let step = [c * g - b * h, a * h - b * g].map(|part| damping * part / (a * c - b * b));
            if !(step[0].abs() > 1e-3 * best.slope || step[1].abs() > 1e-2) {
                break;
            }
            let offset = if moves_offset {
                best.offset - step[1]
            } else {
                best.offset
            };
            let next = Self {
                slope: (best.slope - step[0]).max(best.slope / 4.0),
                offset,
                ..best
            };
            match measure(&next) {
                next_fit if next_fit.loss < fit.loss => {
                    (best, fit, damping) = (next, next_fit, 1.0)
                }
                _ => damping /= 2.0,
            }
        }
        (best, fit.loss)
    }

    fn sigmoid_fit(&self, held: HeldScores<'_>) -> Fit {
        let mut fit = Fit::default();
        for (&score, &is_true) in held.scores.iter().zip(held.truths) {
            let (score, probability) = (
                f64::from(score),
                sigmoid(self.slope * f64::from(score) + self.offset),
            );
            let (error, variance) = (
                probability - f64::from(is_true),
                probability * (1.0 - probability),
            );
            fit.loss += log_loss(1.0 - error.abs());
            fit.gradient = [fit.gradient[0] + error * score, fit.gradient[1] + error];
            fit.hessian
                .iter_mut()
                .zip([score * score, score, 1.0])
                .for_each(|(sum, factor)| *sum += variance * factor);
        }
        fit
    }

    fn softmax_fit(&self, held: HeldScores<'_>) -> Fit {
        let (mut fit, mut probabilities) = (Fit::default(), Vec::new());
        for row in 0..held.rows {
            let Some(truth) = held.truths[row..]
                .iter()
                .step_by(held.rows)
                .position(|&is_true| is_true)
            else {
                continue;
            };
            let scores = || {
                held.scores[row..]
                    .iter()
                    .step_by(held.rows)
                    .map(|&score| f64::from(score))
            };
            probabilities.clear();
            probabilities.extend(scores());
            self.apply(Task::Multiclass, &mut probabilities);
            let moment = |power| {
                scores()
                    .zip(&probabilities)
                    .map(|(score, p)| p * score.powi(power))
                    .sum::<f64>()
            };
            fit.loss += log_loss(probabilities[truth]);
            fit.gradient[0] += moment(1) - f64::from(held.scores[truth * held.rows + row]);
            fit.hessian[0] += moment(2) - moment(1).powi(2);
        }
        fit
    }
}

/// The loss of having given the truth this `probability`, cut off where rounding takes over.
pub(crate) fn log_loss(probability: f64) -> f64 {
    -probability.max(1e-15).ln()
}

/// A log loss with its derivatives in the slope and the offset.
#[derive(Default)]
struct Fit {
    loss: f64,
    gradient: [f64; 2],
    /// The upper triangle.
    hessian: [f64; 3],
}

#[cfg(test)]
mod tests {
    use irsmd_solver::bilevel::Random;

    use super::*;

    #[test]
    fn the_fit_recovers_the_calibration_that_made_the_labels() {
        let (mut random, rows) = (Random::new(1), 20_000);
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
