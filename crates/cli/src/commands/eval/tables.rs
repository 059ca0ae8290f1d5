//! The tables that `irsmd eval` prints.

use crate::format::letter;
use crate::format::measure;
use std::cmp::Reverse;

use irsmd_model::Metrics;

use crate::format::{count, percent, table};
use crate::rates::rates;
use crate::scoring::Scored;

/// The most labels whose confusion matrix fits a screen.
const MAX_MATRIX: usize = 25;
/// The most labels in the table of labels.
const MAX_LISTED: usize = 200;

/// A line for each model, and a column for each figure that any of them has.
pub(super) fn by_model(scored: &[Scored]) -> String {
    let lines: Vec<Vec<Cell>> = scored.iter().map(cells).collect();
    let Some(first) = lines.first() else {
        return String::new();
    };
    let mut rows = vec![Vec::new(); 1 + lines.len()];
    for (column, (heading, _)) in first.iter().enumerate() {
        let values: Vec<Option<&str>> =
            lines.iter().map(|line| line[column].1.as_deref()).collect();
        if values.iter().all(Option::is_none) {
            continue;
        }
        rows[0].push(heading.to_string());
        for (row, value) in rows[1..].iter_mut().zip(values) {
            row.push(value.unwrap_or("-").to_owned());
        }
    }
    table(&rows)
}

/// A column's heading, and a model's entry in it.
type Cell = (&'static str, Option<String>);

fn cells(model: &Scored) -> Vec<Cell> {
    let metrics = &model.metrics;
    let mut cells = vec![
        ("model", Some(model.path.display().to_string())),
        ("rows", Some(count(metrics.rows))),
    ];
    for rate in rates(model.task, metrics) {
        cells.push((rate.name, rate.value.map(percent)));
    }
    let errors = metrics.regression.as_ref();
    cells.extend([
        ("RMSE", errors.map(|own| measure(own.rmse))),
        ("of the mean", errors.map(|own| measure(own.baseline_rmse))),
        ("MAE", errors.map(|own| measure(own.mae))),
        ("R²", errors.map(|own| format!("{:.4}", own.r2))),
        ("Spearman", errors.map(|own| format!("{:.4}", own.spearman))),
    ]);
    cells.push((
        "log loss",
        errors.is_none().then(|| format!("{:.4}", metrics.log_loss)),
    ));
    cells.push(("AUC", metrics.auc.map(|auc| format!("{auc:.4}"))));
    let declining = model.declining.as_ref();
    cells.extend([
        ("answered", declining.map(|own| percent(own.answered))),
        (
            "of those right",
            declining.and_then(|own| own.precision).map(percent),
        ),
        ("weights", Some(count(model.nonzeros))),
        ("step", Some(count(model.step))),
        ("loss", Some(format!("{:.4}", metrics.loss))),
        ("penalty", Some(format!("{:.1}", model.penalty))),
    ]);
    cells
}

/// A table of the labels that occur, or of the commonest, and the confusion matrix if it fits a
/// screen.
pub(super) fn by_label(metrics: &Metrics) -> String {
    let mut occurring = Vec::new();
    for (label, place) in metrics.labels.iter().zip(0..) {
        if label.support + label.predicted > 0 {
            occurring.push(place);
        }
    }
    let left_out = occurring.len().saturating_sub(MAX_LISTED);
    if left_out > 0 {
        occurring.sort_by_key(|&place| Reverse(metrics.labels[place as usize].support));
        occurring.truncate(MAX_LISTED);
    }
    let header = ["label", "rows", "precision", "recall", "F1"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for &place in &occurring {
        let label = &metrics.labels[place as usize];
        rows.push(vec![
            label.label.clone(),
            count(label.support),
            percent(label.precision()),
            percent(label.recall()),
            percent(label.f1()),
        ]);
    }
    let labels = format!("\n{}", table(&rows));
    if left_out > 0 {
        return format!(
            "{labels}\nThese are the {MAX_LISTED} commonest labels; --json also has the other {}.\n",
            count(left_out)
        );
    }
    if metrics.confusion.is_empty() || occurring.len() > MAX_MATRIX {
        return labels;
    }
    format!("{labels}\n{}", confusion(metrics, &occurring))
}

fn confusion(metrics: &Metrics, places: &[u32]) -> String {
    let mut header = vec!["true \\ predicted".to_owned()];
    header.extend((0..places.len()).map(letter));
    let mut rows = vec![header];
    for (&truth, mark) in places.iter().zip((0..).map(letter)) {
        let mut row = vec![format!("{mark} {}", metrics.labels[truth as usize].label)];
        for &predicted in places {
            let cell = metrics.confusion.get(&(truth, predicted));
            row.push(cell.map_or(".".into(), u64::to_string));
        }
        rows.push(row);
    }
    table(&rows)
}
