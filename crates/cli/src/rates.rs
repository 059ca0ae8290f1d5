//! Chooses the rates that people are shown.

use irsmd_core::Task;
use irsmd_model::Metrics;

/// With fewer labels, the best five are too many of them to say anything.
const FEWEST_RANKED: usize = 10;

/// A figure from 0 to 1.
pub(crate) struct Rate {
    pub name: &'static str,
    /// `None` if the rate is not shown for this kind of model and data.
    pub value: Option<f64>,
}

/// Every rate, always in the same order.
///
/// With one label a row, each mistake is one false alarm and one miss. Precision, recall and F1
/// over all labels together then equal the accuracy, as does precision at 1, so means over the
/// labels take their place. With two classes, the first three are those of the positive class.
pub(crate) fn rates(task: Task, metrics: &Metrics) -> [Rate; 11] {
    let true_labels: u64 = metrics.labels.iter().map(|label| label.support).sum();
    let has_one_label = !matches!(task, Task::Multilabel { .. }) && true_labels == metrics.rows;
    let by_label = has_one_label && !task.is_binary();
    let is_ranked = !has_one_label && !task.is_binary() && metrics.labels.len() >= FEWEST_RANKED;
    let rate = |name, value, is_shown: bool| Rate {
        name,
        value: (is_shown && task != Task::Regression).then_some(value),
    };
    [
        rate("accuracy", metrics.accuracy, true),
        rate("precision", metrics.precision, !by_label),
        rate("recall", metrics.recall, !by_label),
        rate("F1", metrics.f1, !by_label),
        rate("macro-precision", metrics.macro_precision, by_label),
        rate("macro-recall", metrics.macro_recall, by_label),
        rate("macro-F1", metrics.macro_f1, true),
        rate("P@1", metrics.precision_at_1, !has_one_label),
        rate("P@3", metrics.precision_at_3, is_ranked),
        rate("P@5", metrics.precision_at_5, is_ranked),
        rate("nDCG@5", metrics.ndcg_at_5, is_ranked),
    ]
}
