//! How good a model is, judged on rows that it had not seen.

use irsmd_model::{Metrics, Model};

use crate::plan::Trajectory;
use crate::rows::Answers;

/// A model's quality on rows that it had not seen. Rates are fractions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The rows that were scored. Of held-out training rows, copies count once.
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
    /// In incremental training, the earlier model's accuracy on the same rows.
    pub earlier_accuracy: Option<f64>,
    /// And its precision at 1.
    pub earlier_precision_at_1: Option<f64>,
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
            step: model.training.steps,
            earlier_accuracy: None,
            earlier_precision_at_1: None,
        })
    }

    /// From the `answers` of the classifiers at `step` of `trajectory`.
    pub(crate) fn of_answers(answers: &Answers, trajectory: &Trajectory, step: u64) -> Self {
        let marks = answers.marks(trajectory.task, &trajectory.thresholds);
        let share = |rows: usize| rows as f64 / answers.rows as f64;
        Self {
            rows: answers.rows as u64,
            accuracy: share(marks.exact),
            precision_at_1: share(marks.best_is_right),
            baseline: share(answers.commonest_class(trajectory.task)),
            step,
            earlier_accuracy: None,
            earlier_precision_at_1: None,
        }
    }

    /// Sets the estimate of the `earlier` model beside this one.
    pub(crate) fn compare_with(&mut self, earlier: &Self) {
        self.earlier_accuracy = Some(earlier.accuracy);
        self.earlier_precision_at_1 = Some(earlier.precision_at_1);
    }
}
