//! How good a model is, judged on rows that it had not seen.

use std::collections::BTreeMap;

use irsmd_model::{Metrics, Model, Task};

use crate::plan::Trajectory;

/// A model's quality on rows that it had not seen. Rates are fractions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The rows that were scored.
    pub rows: u64,
    /// The share of them whose labels are all exactly right.
    pub accuracy: f64,
    /// The share whose best-scored label is right. With one label a row, it is the accuracy.
    pub precision_at_1: f64,
    /// The share that has the commonest label, which always guessing it would score.
    pub baseline: f64,
    /// The step of the model that was scored. If that is before the end of the run, the rows joined
    /// the training afterwards, and the final model is likely to be a little better.
    pub step: u64,
}

impl Estimate {
    /// The range that holds the true value of a `rate` on these rows 95 times in 100 (Wilson's).
    pub fn interval(&self, rate: f64) -> (f64, f64) {
        const Z: f64 = 1.96;
        let rows = self.rows as f64;
        let middle = rate * rows + Z * Z / 2.0;
        let reach = Z * (rate * (1.0 - rate) * rows + Z * Z / 4.0).sqrt();
        let total = rows + Z * Z;
        (
            ((middle - reach) / total).max(0.0),
            ((middle + reach) / total).min(1.0),
        )
    }

    /// From the `metrics` of `model` on validation rows.
    pub(crate) fn of(metrics: &Metrics, model: &Model) -> Option<Self> {
        let commonest = metrics.labels.iter().map(|label| label.support).max()?;
        (metrics.rows > 0).then(|| Self {
            rows: metrics.rows,
            accuracy: metrics.accuracy,
            precision_at_1: metrics.precision_at_1,
            baseline: commonest as f64 / metrics.rows as f64,
            step: model.description().step,
        })
    }

    /// From rows of the training data, each with its labels and a score for each lane.
    pub(super) fn of_scores<'a>(
        trajectory: &Trajectory,
        step: u64,
        rows: impl Iterator<Item = (&'a [u32], Vec<f32>)>,
    ) -> Option<Self> {
        let mut count = 0;
        let mut exact = 0;
        let mut best_right = 0;
        let mut class_rows = BTreeMap::<u32, u64>::new();
        for (labels, scores) in rows {
            let verdict = Verdict::on(trajectory, labels, &scores);
            count += 1;
            exact += u64::from(verdict.is_exact);
            best_right += u64::from(verdict.best_is_right);
            if trajectory.task.is_binary() {
                let is_positive = labels.contains(&trajectory.lanes[0].label);
                *class_rows.entry(is_positive.into()).or_default() += 1;
            } else {
                for &label in labels {
                    *class_rows.entry(label).or_default() += 1;
                }
            }
        }
        let commonest = class_rows.into_values().max()?;
        let share = |rows: u64| rows as f64 / count as f64;
        Some(Self {
            rows: count,
            accuracy: share(exact),
            precision_at_1: share(best_right),
            baseline: share(commonest),
            step,
        })
    }
}

struct Verdict {
    is_exact: bool,
    best_is_right: bool,
}

impl Verdict {
    fn on(trajectory: &Trajectory, labels: &[u32], scores: &[f32]) -> Self {
        let is_true = |lane: usize| labels.contains(&trajectory.lanes[lane].label);
        let mut best = 0;
        for (lane, &score) in scores.iter().enumerate() {
            if score > scores[best] {
                best = lane;
            }
        }
        let best_is_right = if trajectory.task.is_binary() {
            (scores[0] > 0.0) == is_true(0)
        } else {
            is_true(best)
        };
        let Task::Multilabel { at_least_one } = trajectory.task else {
            return Self {
                is_exact: best_is_right,
                best_is_right,
            };
        };
        let mut given: Vec<usize> = (0..scores.len()).collect();
        given.retain(|&lane| {
            trajectory
                .thresholds
                .get(lane)
                .is_some_and(|&least| scores[lane] > least)
        });
        if given.is_empty() && at_least_one {
            given.push(best);
        }
        Self {
            is_exact: given.len() == labels.len() && given.into_iter().all(is_true),
            best_is_right,
        }
    }
}
