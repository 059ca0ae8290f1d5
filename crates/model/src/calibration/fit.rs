//! Fits a calibration to held-out rows, by Newton's method on the log loss.

use irsmd_constants::TABLE;
use irsmd_core::{Link, Loss};

use super::newton::{Fit, minimise};
use irsmd_core::Task;
use irsmd_core::calibration::{Calibration, KNEE, log_loss, sigmoid};

/// So hard that only the slope moves.
const PINNING_PULL: f64 = 1e30;

/// Scores of rows that training had not seen, with whether each row has that label.
#[derive(Clone, Copy, Debug)]
pub struct HoldoutScores<'a> {
    /// One for each classifier, row after row.
    pub scores: &'a [f32],
    /// Likewise.
    pub truths: &'a [bool],
    /// How much each row counts.
    pub weights: &'a [f32],
}

impl<'a> HoldoutScores<'a> {
    /// Each row's scores, truths and weight.
    fn rows(self) -> impl Iterator<Item = (&'a [f32], &'a [bool], f64)> {
        let width = (self.scores.len() / self.weights.len().max(1)).max(1);
        let tables = self.scores.chunks(width).zip(self.truths.chunks(width));
        tables
            .zip(self.weights)
            .map(|((scores, truths), &weight)| (scores, truths, weight.into()))
    }
}

/// A row's score for one label, or the mean of its nearly equal scores for several.
#[derive(Clone, Copy)]
struct Point {
    score: f32,
    labels: f32,
    is_true: bool,
}

/// A row's points and its weight.
type PointRow = (Vec<Point>, f64);

/// Among thousands of labels, most of a row's scores differ by less than a fit could notice. Those
/// of wrong labels are merged, in steps of 1/64, if that leaves fewer.
fn points_of(scores: &[f32], truths: &[bool]) -> Vec<Point> {
    const STEPS_PER_UNIT: f32 = 64.0;
    let step_of = |score: f32| (score * STEPS_PER_UNIT) as i32 as isize;
    let (least, most) = scores
        .iter()
        .fold((isize::MAX, isize::MIN), |(least, most), &score| {
            (least.min(step_of(score)), most.max(step_of(score)))
        });
    let steps = most.abs_diff(least).saturating_add(1);
    let mut sums = vec![(0.0, 0.0); if steps < scores.len() / 2 { steps } else { 0 }];
    let mut points = Vec::new();
    for (&score, &is_true) in scores.iter().zip(truths) {
        match sums.get_mut(step_of(score).abs_diff(least)) {
            Some((sum, labels)) if !is_true => {
                *sum += score;
                *labels += 1.0;
            }
            _ => points.push(Point {
                score,
                labels: 1.0,
                is_true,
            }),
        }
    }
    let merged = sums.into_iter().filter(|&(_, labels)| labels > 0.0);
    points.extend(merged.map(|(sum, labels)| Point {
        score: sum / labels,
        labels,
        is_true: false,
    }));
    points
}

// The places of a line's two unknowns.
const SLOPE: usize = 0;
const OFFSET: usize = 1;

/// What a loss gives without evidence.
pub fn usual(loss: Loss) -> Calibration {
    Calibration::with_slope(match loss.link() {
        Link::Linear => TABLE.usual_slope,
        Link::Logit => 1.0,
    })
}

/// The likeliest calibration.
///
/// A weak pull toward the usual one keeps it finite on few rows, and on rows without a mistake.
pub fn fit(task: Task, loss: Loss, holdout: HoldoutScores<'_>) -> Calibration {
    let is_fitted = !holdout.weights.is_empty();
    let rows: Vec<PointRow> = holdout
        .rows()
        .map(|(scores, truths, weight)| (points_of(scores, truths), weight))
        .collect();
    let holdout = &rows[..];
    let usual = usual(loss);
    let fitted = match task {
        Task::TwoClasses | Task::OneAgainstRest => fit_line(usual, PINNING_PULL, holdout),
        Task::Regression => usual,
        Task::Multiclass => fit_softmax(usual, loss, holdout),
        Task::Multilabel { .. } => {
            fit_upper_slope(fit_line(usual, TABLE.offset_pull, holdout), holdout)
        }
    };
    Calibration {
        is_fitted,
        ..fitted
    }
}

/// Adds a second line, which starts at the knee and fits the scores above it.
fn fit_upper_slope(line: Calibration, holdout: &[PointRow]) -> Calibration {
    let knee = ((KNEE - line.offset) / line.slope) as f32;
    let past_the_knee = |(points, weight): &PointRow| {
        let above = points.iter().filter(|point| point.score > knee);
        (
            above
                .map(|point| Point {
                    score: point.score - knee,
                    ..*point
                })
                .collect(),
            *weight,
        )
    };
    let above: Vec<PointRow> = holdout.iter().map(past_the_knee).collect();
    let start = Calibration {
        offset: KNEE,
        ..line
    };
    Calibration {
        upper_slope: fit_line(start, PINNING_PULL, &above).slope,
        ..line
    }
}

/// The best line for a sigmoid, starting from `line` and pulled toward it.
fn fit_line(line: Calibration, offset_pull: f64, holdout: &[PointRow]) -> Calibration {
    let start = [line.slope, line.offset];
    let pulls = [line.slope.powi(-2), offset_pull];
    let [slope, offset] = minimise(start, pulls, [true, false], |at| sigmoid_fit(at, holdout));
    Calibration {
        slope,
        // A pinned offset must not move by a rounding.
        offset: if offset_pull == PINNING_PULL {
            line.offset
        } else {
            offset
        },
        upper_slope: slope,
        ..line
    }
}

/// Both slopes at once. The knee is at the score that the `loss` gives a probability of 0.2.
fn fit_softmax(line: Calibration, loss: Loss, holdout: &[PointRow]) -> Calibration {
    let knee = match loss.link() {
        Link::Logit => KNEE,
        Link::Linear => TABLE.knee_score,
    };
    let pulls = [line.slope.powi(-2); 2];
    let measure = |slopes| softmax_fit(slopes, knee, holdout);
    let [slope, upper_slope] = minimise([line.slope; 2], pulls, [true; 2], measure);
    Calibration {
        slope,
        offset: KNEE - slope * knee,
        upper_slope,
        ..line
    }
}

fn sigmoid_fit(line: [f64; 2], holdout: &[PointRow]) -> Fit {
    let mut fit = Fit::default();
    for (points, row_weight) in holdout {
        for &Point {
            score,
            labels,
            is_true,
        } in points
        {
            let (score, weight) = (f64::from(score), row_weight * f64::from(labels));
            let probability = sigmoid(line[SLOPE] * score + line[OFFSET]);
            let error = probability - f64::from(is_true);
            let variance = weight * probability * (1.0 - probability);
            fit.loss += weight * log_loss(1.0 - error.abs());
            fit.gradient[SLOPE] += weight * error * score;
            fit.gradient[OFFSET] += weight * error;
            fit.curvature[SLOPE] += variance * (score * score);
            fit.curvature[OFFSET] += variance;
            fit.mixed += variance * score;
        }
    }
    fit
}

/// In the `slopes` below and above the `knee`.
fn softmax_fit(slopes: [f64; 2], knee: f64, holdout: &[PointRow]) -> Fit {
    let log_odds = |sides: [f64; 2]| slopes[0] * sides[0] + slopes[1] * sides[1];
    let mut fit = Fit::default();
    // For each class, how far its score is below the knee, and above it. One of them is 0.
    let mut classes: Vec<[f64; 2]> = Vec::new();
    for (points, weight) in holdout {
        let Some(truth) = points.iter().position(|point| point.is_true) else {
            continue;
        };
        classes.clear();
        for point in points {
            let distance = f64::from(point.score) - knee;
            classes.push([distance.min(0.0), distance.max(0.0)]);
        }
        let best = classes
            .iter()
            .copied()
            .map(log_odds)
            .fold(f64::MIN, f64::max);

        let mut total = 0.0;
        let mut sums = [0.0; 2];
        let mut squares = [0.0; 2];
        for (&sides, point) in classes.iter().zip(points) {
            let odds = f64::from(point.labels) * (log_odds(sides) - best).exp();
            total += odds;
            for side in 0..2 {
                sums[side] += odds * sides[side];
                squares[side] += odds * sides[side] * sides[side];
            }
        }
        let means = sums.map(|sum| sum / total);
        fit.loss += weight * (total.ln() + best - log_odds(classes[truth]));
        for side in 0..2 {
            fit.gradient[side] += weight * (means[side] - classes[truth][side]);
            fit.curvature[side] += weight * (squares[side] / total - means[side] * means[side]);
        }
        fit.mixed -= weight * means[0] * means[1];
    }
    fit
}

#[cfg(test)]
mod tests {
    use irsmd_bilevel::Random;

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
                let first = at - at % classifiers;
                let sum_before = |end: usize| (first..end).map(odds).sum::<f64>();
                match task {
                    Task::Multiclass => (sum_before(at)..sum_before(at + 1))
                        .contains(&(levels[first] * sum_before(first + classifiers))),
                    _ => levels[at] < odds(at) / (1.0 + odds(at)),
                }
            };
            let truths: Vec<bool> = (0..scores.len()).map(is_true).collect();
            let fitted = fit(
                task,
                Loss::Hinge,
                HoldoutScores {
                    scores: &scores,
                    truths: &truths,
                    weights: &vec![1.0; rows],
                },
            );
            let is_near = |found: f64, wanted: f64| (found - wanted).abs() < 0.1;
            // A softmax is blind to the offset.
            let has_the_offset = task == Task::Multiclass || is_near(fitted.offset, offset);
            assert!(
                is_near(fitted.slope, 1.5) && is_near(fitted.upper_slope, 1.5) && has_the_offset,
                "{task:?} {fitted:?}"
            );
        }
    }

    #[test]
    fn a_softmax_recovers_a_slope_on_each_side_of_the_knee() {
        let mut random = Random::new(2);
        let (rows, classes) = (20_000, 5);
        let scores: Vec<f32> = (0..rows * classes)
            .map(|_| 1.5 * random.uniform() as f32 - 1.2)
            .collect();
        let odds = |score: f32| {
            let distance = f64::from(score) + 0.6;
            (distance * if distance < 0.0 { 8.0 } else { 2.0 }).exp()
        };
        let of_row = |row: usize| scores[row * classes..][..classes].iter().copied();
        let mut truths = vec![false; scores.len()];
        for row in 0..rows {
            let mut level = random.uniform() * of_row(row).map(odds).sum::<f64>();
            let is_past = |score| {
                level -= odds(score);
                level <= 0.0
            };
            truths[row * classes + of_row(row).position(is_past).unwrap()] = true;
        }
        let holdout = HoldoutScores {
            scores: &scores,
            truths: &truths,
            weights: &vec![1.0; rows],
        };
        let fitted = fit(Task::Multiclass, Loss::SquaredHinge, holdout);
        for (row, &first) in scores.iter().step_by(classes).enumerate().take(100) {
            let mut probabilities: Vec<f64> = of_row(row).map(f64::from).collect();
            fitted.apply(Task::Multiclass, &mut probabilities);
            let wanted = odds(first) / of_row(row).map(odds).sum::<f64>();
            assert!((probabilities[0] - wanted).abs() < 0.03, "{fitted:?}");
        }
    }
}
