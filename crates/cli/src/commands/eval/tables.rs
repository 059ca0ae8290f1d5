//! The tables that `irsmd eval` prints.

use irsmd_model::Metrics;

use crate::format::{count, percent, table};
use crate::scoring::Scored;

/// The most labels whose confusion matrix fits a screen.
const MAX_MATRIX: usize = 25;

/// A line for each model.
pub(super) fn by_model(scored: &[Scored]) -> String {
    let header = [
        "model",
        "step",
        "rows",
        "weights",
        "loss",
        "penalty",
        "accuracy",
        "precision",
        "recall",
        "F1",
        "macro-F1",
        "P@1",
        "log loss",
        "AUC",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for model in scored {
        let metrics = &model.metrics;
        rows.push(vec![
            model.path.display().to_string(),
            count(model.step),
            count(metrics.rows),
            count(model.nonzeros),
            format!("{:.4}", metrics.loss),
            format!("{:.1}", model.penalty),
            percent(metrics.accuracy),
            percent(metrics.precision),
            percent(metrics.recall),
            percent(metrics.f1),
            percent(metrics.macro_f1),
            percent(metrics.precision_at_1),
            format!("{:.4}", metrics.log_loss),
            metrics.auc.map_or("-".into(), |auc| format!("{auc:.4}")),
        ]);
    }
    table(&rows)
}

/// A table of the labels that occur, and the confusion matrix if it fits a screen.
pub(super) fn by_label(metrics: &Metrics) -> String {
    let header = ["label", "rows", "precision", "recall", "F1"];
    let mut rows = vec![header.map(String::from).to_vec()];
    let mut occurring = Vec::new();
    for (label, place) in metrics.labels.iter().zip(0..) {
        if label.support + label.predicted == 0 {
            continue;
        }
        occurring.push(place);
        rows.push(vec![
            label.label.clone(),
            count(label.support),
            percent(label.precision()),
            percent(label.recall()),
            percent(label.f1()),
        ]);
    }
    let labels = format!("\n{}", table(&rows));
    if metrics.confusion.is_empty() || occurring.len() > MAX_MATRIX {
        return labels;
    }
    format!("{labels}\n{}", confusion(metrics, &occurring))
}

fn confusion(metrics: &Metrics, places: &[u32]) -> String {
    let mut header = vec!["true \\ predicted".to_owned()];
    header.extend((1..=places.len()).map(count));
    let mut rows = vec![header];
    for (&truth, number) in places.iter().zip(1..) {
        let mut row = vec![format!("{number} {}", metrics.labels[truth as usize].label)];
        for &predicted in places {
            let cell = metrics.confusion.get(&(truth, predicted));
            row.push(cell.map_or(".".into(), u64::to_string));
        }
        rows.push(row);
    }
    table(&rows)
}
