//! How good a model is, judged on rows that it had not seen.

use crate::rows::Marks;
use irsmd_model::RegressionMetrics;

/// A model's quality on rows that it had not seen. Rates are fractions.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The rows that were scored. Of held-out training rows, copies count once, and rows of unequal
    /// weights count as the fewer equal ones that they are worth.
    pub rows: u64,
    /// The share of them that has a label. It is below 1 only for a multilabel model.
    pub labelled_share: f64,
    /// How many of the model's labels they have. The estimate says little of the others.
    pub labels: usize,
    /// The share of them whose labels are all exactly right.
    pub accuracy: f64,
    /// The share whose best-scored label is right. With one label a row, it is the accuracy.
    pub precision_at_1: f64,
    /// F1 over all labels together.
    pub micro_f1: f64,
    /// The share that has the commonest label, which always guessing it would score.
    pub baseline: f64,
    /// The step of the model that was scored. If that is before the end of the run, the rows joined
    /// the training afterwards, and the final model is likely to be a little better.
    pub step: u64,
    /// In incremental training, the earlier model's accuracy on the same rows.
    pub earlier_accuracy: Option<f64>,
    /// And its precision at 1.
    pub earlier_precision_at_1: Option<f64>,
    /// Whether the earlier model may have learned from these rows, which would flatter both models. It
    /// is so if that model cannot tell, or if validation rows seem to be among its rows.
    pub may_be_seen: bool,
    /// The errors of a regression model, whose rates above are all 0.
    pub regression: Option<RegressionMetrics>,
    /// In incremental training of one, the earlier model's RMSE on the same rows.
    pub earlier_rmse: Option<f64>,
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

    /// With the rows, the precision at 1 and the baseline of only the rows that have a label.
    #[doc(hidden)]
    #[must_use]
    pub fn on_labelled_rows(&self) -> Self {
        let among_them = |share: f64| share / self.labelled_share.max(f64::MIN_POSITIVE);
        Self {
            rows: (self.rows as f64 * self.labelled_share).round() as u64,
            precision_at_1: among_them(self.precision_at_1),
            earlier_precision_at_1: self.earlier_precision_at_1.map(among_them),
            baseline: among_them(self.baseline),
            ..self.clone()
        }
    }

    /// From the `marks` of the model at `step`, which has so many `labels`. None without rows.
    pub(crate) fn of(marks: &Marks, labels: usize, step: u64) -> Option<Self> {
        let share = |rows: f64| rows / marks.rows;
        let commonest = marks.label_rows.iter().copied().fold(0.0, f64::max);
        let occurring = marks.label_rows[..labels]
            .iter()
            .filter(|&&rows| rows > 0.0);
        let given_and_true = 2.0 * marks.right_labels + marks.wrong_labels;
        (marks.rows > 0.0).then(|| Self {
            rows: marks.rows.round().max(1.0) as u64,
            labelled_share: share(marks.labelled),
            labels: occurring.count(),
            accuracy: share(marks.exact),
            precision_at_1: share(marks.best_is_right),
            micro_f1: 2.0 * marks.right_labels / given_and_true.max(f64::MIN_POSITIVE),
            baseline: share(commonest),
            step,
            ..Self::default()
        })
    }

    /// From the `errors` on so many `rows` of the model at `step`.
    pub(crate) fn of_regression(errors: RegressionMetrics, rows: f64, step: u64) -> Self {
        Self {
            rows: rows.round().max(1.0) as u64,
            labelled_share: 1.0,
            labels: 1,
            step,
            regression: Some(errors),
            ..Self::default()
        }
    }

    /// Sets the estimate of the `earlier` model beside this one.
    pub(crate) fn compare_with(&mut self, earlier: Option<Self>) {
        self.earlier_rmse = earlier
            .as_ref()
            .and_then(|own| Some(own.regression.as_ref()?.rmse));
        self.earlier_accuracy = earlier.as_ref().map(|own| own.accuracy);
        self.earlier_precision_at_1 = earlier.map(|own| own.precision_at_1);
    }
}
