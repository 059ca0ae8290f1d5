//! The report's sections for a model that predicts a number.

use irsmd_core::Terms;
use irsmd_model::{Model, Prediction};

use super::html::{Html, element, section, table, text};
use super::tables::{MISTAKES, words};
use crate::format::{count, measure};

/// The plot shows at most so many rows.
const POINTS: usize = 1500;
const STRONGEST: usize = 30;

pub(super) fn scatter(predictions: &[Prediction]) -> Html {
    let values = || {
        predictions
            .iter()
            .flat_map(|own| [own.predicted, own.truth])
    };
    let (least, most) = (
        values().fold(f64::MAX, f64::min),
        values().fold(f64::MIN, f64::max),
    );
    let place = |value: f64| 300.0 * (value - least) / (most - least).max(f64::MIN_POSITIVE);
    let mut shapes =
        String::from("<path d='M70 10V310H370M70 310L370 10' fill='none' stroke='gray'/>");
    for own in predictions
        .iter()
        .step_by(predictions.len().div_ceil(POINTS))
    {
        shapes += &format!(
            "<circle cx='{:.1}' cy='{:.1}' r='2' opacity='.4'/>",
            70.0 + place(own.truth),
            310.0 - place(own.predicted)
        );
    }
    let (least, most) = (measure(least), measure(most));
    let labels = [
        (70, 328, "start", &*least),
        (220, 328, "middle", "true"),
        (370, 328, "end", &most),
        (64, 310, "end", &least),
        (64, 160, "end", "predicted"),
        (64, 18, "end", &most),
    ];
    for (x, y, anchor, label) in labels {
        shapes += &format!("<text x='{x}' y='{y}' text-anchor='{anchor}'>{label}</text>");
    }
    let plot = element(
        "svg viewBox='0 0 380 336' role=img style='max-width:32em'",
        [Html(shapes)],
    );
    section(
        "Predicted against true values",
        "A row on the diagonal is predicted exactly.",
        [plot],
    )
}

pub(super) fn strongest(model: &Model) -> Html {
    let (raising, lowering): (Vec<_>, Vec<_>) = model
        .strongest(0, STRONGEST)
        .into_iter()
        .partition(|&(_, weight)| weight > 0.0);
    let rows = [
        vec![text("raise it"), words(&raising)],
        vec![text("lower it"), words(&lowering)],
    ];
    section(
        "The strongest words",
        "Those with the largest weights.",
        [table(&["effect", "words"], rows)],
    )
}

pub(super) fn worst(mut predictions: Vec<Prediction>, excerpts: Option<&Terms>) -> Html {
    let error = |own: &Prediction| (own.predicted - own.truth).abs();
    predictions.sort_by(|left, right| error(right).total_cmp(&error(left)));
    let cells = |own: &Prediction| {
        let excerpt = excerpts.map_or("", |all| all.get(own.row as u32));
        vec![
            text(count(own.row + 1)),
            text(own.truth),
            text(measure(own.predicted)),
            text(excerpt),
        ]
    };
    let rows = predictions.iter().take(MISTAKES).map(cells);
    section(
        "The largest errors",
        "Their targets are often wrong.",
        [table(&["row", "true", "predicted", "text"], rows)],
    )
}
