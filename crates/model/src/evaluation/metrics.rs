//! The measures of how well a model does.

use std::collections::BTreeMap;

/// How well a model does on a data set. Rates are fractions; every row counts once, whatever its
/// weight.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The rows that were scored. Rows without a label are left out, unless that is an answer the
    /// model can give.
    pub rows: u64,
    /// `f`: the mean over the rows of the loss, summed over the classifiers.
    pub loss: f64,
    /// The share of rows whose labels are all exactly right.
    pub accuracy: f64,
    /// Of the positive class if there are two; else over all labels together.
    pub precision: f64,
    /// As for the precision.
    pub recall: f64,
    /// As for the precision.
    pub f1: f64,
    /// F1 over all labels together.
    pub micro_f1: f64,
    /// The mean precision of the labels that occur among the true or the predicted ones. A label
    /// that is never predicted counts as 0.
    pub macro_precision: f64,
    /// The mean recall of the same labels. A label that no row has counts as 0.
    pub macro_recall: f64,
    /// The mean F1 of the same labels.
    pub macro_f1: f64,
    /// The share of rows whose best-scored label is right.
    pub precision_at_1: f64,
    /// The mean share of right labels among a row's three best-scored ones. It is always out of
    /// three, so a row with one label reaches a third at most.
    pub precision_at_3: f64,
    /// As `precision_at_3`, out of five.
    pub precision_at_5: f64,
    /// The mean gain of a row's five best-scored labels, as a share of the most that it could be.
    /// A right label at rank `r` gains `1/log₂(r + 1)`. A row without labels counts as 0.
    pub ndcg_at_5: f64,
    /// The area under the ROC curve, if there are two classes and both occur.
    pub auc: Option<f64>,
    /// The mean over the rows of `−ln` of the probability given to the truth; summed over the
    /// labels of a multilabel model.
    pub log_loss: f64,
    /// The mean gap between the probability of a row's best label and how often it is right, over
    /// 15 bins.
    pub calibration_error: f64,
    /// The model's labels, then those that only the data has.
    pub labels: Vec<LabelMetrics>,
    /// The rows for each true and predicted place in `labels`. Empty for a multilabel model.
    pub confusion: BTreeMap<(u32, u32), u64>,
    /// The errors of a regression model, which has none of the figures above but `rows` and `loss`.
    pub regression: Option<super::RegressionMetrics>,
}

/// The counts of one label.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LabelMetrics {
    /// Its name.
    pub label: String,
    /// The rows that have it.
    pub support: u64,
    /// The rows that were given it.
    pub predicted: u64,
    /// The rows that were rightly given it.
    pub correct: u64,
}

impl LabelMetrics {
    /// The sums of the counts, without a name.
    pub(super) fn pooled(parts: &[Self]) -> Self {
        let mut pooled = Self::default();
        for part in parts {
            pooled.support += part.support;
            pooled.predicted += part.predicted;
            pooled.correct += part.correct;
        }
        pooled
    }

    /// `correct / predicted`, or 0.
    pub fn precision(&self) -> f64 {
        share(self.correct, self.predicted)
    }

    /// `correct / support`, or 0.
    pub fn recall(&self) -> f64 {
        share(self.correct, self.support)
    }

    /// The harmonic mean of precision and recall, or 0.
    pub fn f1(&self) -> f64 {
        share(2 * self.correct, self.support + self.predicted)
    }
}

pub(super) fn share(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}
