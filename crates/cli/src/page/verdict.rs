//! The opening of the report, in sentences.

use irsmd_core::Task;
use irsmd_model::Metrics;
use irsmd_train::Estimate;

use super::html::{Html, element, text};
use crate::format::{count, measure};

const WEAKEST: usize = 3;

pub(super) fn verdict(task: Task, metrics: &Metrics, is_training_data: bool) -> Html {
    let mut sentences = Vec::new();
    if is_training_data {
        sentences.push("Warning: the model has learned from some of these rows, so every figure here is too good.".into());
    }
    match &metrics.regression {
        Some(errors) => {
            let (low, high) = errors.rmse_interval;
            sentences.push(format!(
                "The model's typical error (RMSE) is {} (95% interval {} to {}).",
                measure(errors.rmse),
                measure(low),
                measure(high)
            ));
            sentences.push(format!(
                "Always guessing the mean would give {}.",
                measure(errors.baseline_rmse)
            ));
        }
        None => sentences.extend(on_labels(task, metrics)),
    }
    element(
        "section class=verdict",
        sentences
            .into_iter()
            .map(|sentence| element("p", [text(sentence)])),
    )
}

fn on_labels(task: Task, metrics: &Metrics) -> Vec<String> {
    let (subject, rate) = match task {
        Task::Multilabel { .. } => ("The model's first label", metrics.precision_at_1),
        _ => ("The model", metrics.accuracy),
    };
    let mut estimate = Estimate::default();
    estimate.rows = metrics.rows;
    let (low, high) = estimate.interval(rate);
    let mut sentences = vec![format!(
        "{subject} is right on {:.1}% of the rows (95% interval {:.1} to {:.1}).",
        100.0 * rate,
        100.0 * low,
        100.0 * high
    )];
    let mut labels: Vec<_> = metrics
        .labels
        .iter()
        .filter(|label| label.support > 0)
        .collect();
    if let Some(commonest) = labels.iter().max_by_key(|label| label.support) {
        let share = 100.0 * commonest.support as f64 / metrics.rows as f64;
        sentences.push(format!(
            "Always answering “{}” would be right on {share:.1}%.",
            commonest.label
        ));
    }
    labels.retain(|label| label.correct < label.support);
    labels.sort_by(|left, right| {
        left.recall()
            .total_cmp(&right.recall())
            .then(right.support.cmp(&left.support))
    });
    let weakest: Vec<String> = labels
        .iter()
        .take(WEAKEST)
        .map(|label| {
            format!(
                "“{}” (it finds {} of {} rows)",
                label.label,
                count(label.correct),
                count(label.support)
            )
        })
        .collect();
    if !weakest.is_empty() {
        sentences.push(format!("It is weakest on {}.", weakest.join(", ")));
    }
    sentences
}
