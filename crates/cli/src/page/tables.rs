//! The sections that list labels, mistakes and settings.

use irsmd_core::text::TermKind;
use std::cmp::Reverse;

use irsmd_core::{Evidence, Terms};
use irsmd_model::{Metrics, Mistake, Model};

use super::html::{Html, section, table, text};
use crate::format::{count, percent, shown_settings};

/// The most mistakes in a list.
pub(super) const MISTAKES: usize = 25;
const WORDS: usize = 10;
/// The most labels in the table of labels.
const LABELS: usize = 200;

pub(super) fn labels(model: &Model, metrics: &Metrics) -> Html {
    let mut rows = Vec::new();
    for place in by_support(metrics).into_iter().take(LABELS) {
        let label = &metrics.labels[place as usize];
        let strongest = if (place as usize) < model.labels().len() {
            words(&model.strongest(place, WORDS))
        } else {
            text("not in the model")
        };
        rows.push(vec![
            text(&label.label),
            text(count(label.support)),
            rate(label.precision(), label.predicted),
            rate(label.recall(), label.support),
            rate(label.f1(), label.support + label.predicted),
            strongest,
        ]);
    }
    let header = [
        "label",
        "rows",
        "precision",
        "recall",
        "F1",
        "strongest words",
    ];
    let mut about = "The commonest first.".to_owned();
    if metrics.labels.len() > LABELS {
        about = format!(
            "The {LABELS} commonest; irsmd eval --json also has the figures of the other {}.",
            count(metrics.labels.len() - LABELS)
        );
    }
    section(
        "Labels and their strongest words",
        &about,
        [table(&header, rows)],
    )
}

pub(super) fn worst(mistakes: &[Mistake<'_>], excerpts: Option<&Terms>) -> Html {
    let title = "The worst mistakes";
    let about = format!(
        "Rows whose best label is wrong: {}. The most confident are often wrongly labelled.",
        count(mistakes.len())
    );
    if mistakes.is_empty() {
        return section(title, &about, []);
    }
    let mut header = vec!["row", "true", "predicted", "probability", "because of"];
    if excerpts.is_some() {
        header.push("text");
    }
    let mut rows = Vec::new();
    for mistake in mistakes.iter().take(MISTAKES) {
        let mut cells = vec![
            text(mistake.row + 1),
            text(mistake.truth.join(", ")),
            text(mistake.predicted),
            text(percent(mistake.probability)),
            words(&mistake.evidence),
        ];
        if let Some(excerpts) = excerpts {
            cells.push(text(excerpts.get(mistake.row as u32)));
        }
        rows.push(cells);
    }
    section(title, &about, [table(&header, rows)])
}

pub(super) fn settings(model: &Model) -> Html {
    let training = &model.training;
    let about = format!("{} steps on {}.", count(training.steps), model.features());
    let rows =
        shown_settings(&training.settings).map(|(flag, value)| vec![text(flag), text(value)]);
    section("Settings", &about, [table(&["setting", "value"], rows)])
}

/// The places of the labels, the commonest first.
pub(super) fn by_support(metrics: &Metrics) -> Vec<u32> {
    let mut places: Vec<u32> = (0..metrics.labels.len() as u32).collect();
    places.sort_by_key(|&place| Reverse(metrics.labels[place as usize].support));
    places
}

/// A rate over no rows is a dash.
fn rate(rate: f64, rows: u64) -> Html {
    if rows == 0 {
        return text("–");
    }
    text(percent(rate))
}

pub(super) fn words(evidence: &[Evidence<'_>]) -> Html {
    // Whole words say more to a reader than their pieces.
    let mut evidence = evidence.to_vec();
    evidence
        .sort_by_key(|(term, _)| !matches!(TermKind::of(term), TermKind::Token | TermKind::Run));
    evidence
        .iter()
        .map(|(word, amount)| Html(format!("<code title={amount:+.3}>{}</code>", text(word))))
        .collect()
}
