//! The section on which labels are taken for which.

use crate::format::letter;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use irsmd_model::{LabelMetrics, Metrics, Mistake};

use super::html::{Html, element, section, table, text};
use super::tables::{MISTAKES, by_support};

/// The matrix shows the commonest labels, up to this many.
const MATRIX_LABELS: usize = 20;
const BLUE: &str = "0 114 178";
const ORANGE: &str = "213 94 0";

/// The number of wrong rows, by their true and their predicted label.
type Pairs<'a> = BTreeMap<(&'a str, &'a str), u64>;

pub(super) fn confusion(metrics: &Metrics, mistakes: &[Mistake<'_>]) -> Html {
    let mut pairs = Pairs::new();
    for mistake in mistakes {
        for truth in &mistake.truth {
            *pairs.entry((truth, mistake.predicted)).or_default() += 1;
        }
    }
    let mut shown = by_support(metrics);
    shown.truncate(MATRIX_LABELS);
    shown.sort_unstable();

    let mut about = vec!["Rows by their true and their predicted label."];
    let mut content = vec![matrix(metrics, &shown, &pairs)];
    let is_multilabel = metrics.confusion.is_empty();
    if is_multilabel {
        about.push("Off the diagonal: rows whose best label is wrong, once for each true label.");
    }
    if shown.len() < metrics.labels.len() {
        about.push(
            "The matrix shows the commonest labels; the list below it, the commonest confusions \
             of all.",
        );
        content.push(commonest(&pairs));
    }
    section("Confusion matrix", &about.join(" "), content)
}

fn matrix(metrics: &Metrics, shown: &[u32], pairs: &Pairs<'_>) -> Html {
    let marks: Vec<String> = (0..shown.len()).map(letter).collect();
    let mut header = vec!["true \\ predicted"];
    header.extend(marks.iter().map(String::as_str));
    let mut rows = Vec::new();
    for (&true_place, mark) in shown.iter().zip(&marks) {
        let truth = &metrics.labels[true_place as usize];
        let mut cells = vec![text(format!("{mark} {}", truth.label))];
        for &predicted_place in shown {
            if predicted_place == true_place {
                cells.push(cell(truth.correct, truth, BLUE));
                continue;
            }
            let predicted = &metrics.labels[predicted_place as usize];
            let wrong = pairs.get(&(&truth.label, &predicted.label));
            cells.push(cell(wrong.copied().unwrap_or(0), truth, ORANGE));
        }
        rows.push(cells);
    }
    element("div class=matrix", [table(&header, rows)])
}

/// The larger its share of the true label's rows, the deeper a cell's colour.
fn cell(rows: u64, truth: &LabelMetrics, colour: &str) -> Html {
    if rows == 0 {
        return Html::default();
    }
    let depth = 0.6 * (rows as f64 / truth.support.max(1) as f64).sqrt();
    Html(format!(
        "<span style='background:rgb({colour}/{depth:.2})'>{rows}</span>"
    ))
}

fn commonest(pairs: &Pairs<'_>) -> Html {
    let mut pairs: Vec<_> = pairs.iter().collect();
    pairs.sort_by_key(|&(_, &rows)| Reverse(rows));
    pairs.truncate(MISTAKES);
    let rows = pairs
        .into_iter()
        .map(|((truth, predicted), rows)| vec![text(truth), text(predicted), text(rows)]);
    table(&["true", "predicted", "rows"], rows)
}
