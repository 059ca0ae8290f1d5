//! The sections that hold charts.

use irsmd_core::container::Kind;
use irsmd_core::{Result, Task};
use irsmd_data::Dataset;
use irsmd_model::Model;

use super::chart::{Axis, chart};
use super::html::{Html, element, section, text};
use crate::format::{count, percent};
use crate::scoring::Scored;

pub(super) fn sizes(model: &Model, data: &Dataset, rows: &[usize]) -> Result<Html> {
    let figure = match model.task {
        Task::Multilabel { .. } => "micro-F1, %",
        _ => "accuracy, %",
    };
    let sizes = model.by_size(data, rows)?;
    let points = sizes
        .iter()
        .map(|&(size, micro_f1)| (size as f64, 100.0 * micro_f1));
    Ok(section(
        "Accuracy against model size",
        &format!(
            "By pruning alone, ranked on these rows. --max-weights also refits.{}",
            sample_note(data, rows)
        ),
        [chart(Axis::log("weights"), Axis::linear(figure), points)],
    ))
}

pub(super) fn precision_and_recall(model: &Model, data: &Dataset, rows: &[usize]) -> Result<Html> {
    let scope = if model.task.is_binary() {
        &model.labels()[1]
    } else {
        "all labels together"
    };
    let rates = model.precision_and_recall(data, rows)?;
    let points = rates
        .iter()
        .map(|(recall, precision)| (100.0 * recall, 100.0 * precision));
    let curve = chart(
        Axis::linear("recall, %"),
        Axis::linear("precision, %"),
        points,
    );
    Ok(section(
        "Precision and recall",
        &format!(
            "For {scope}, as the threshold falls.{}",
            sample_note(data, rows)
        ),
        [curve],
    ))
}

pub(super) fn declining(model: &Model, data: &Dataset, rows: &[usize]) -> Result<Html> {
    const FLOORS: [f64; 12] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99];
    let mut points = model.answered_and_right(data, rows, &FLOORS)?;
    // Of floors that decline the same rows, the lowest stands for all.
    points.dedup_by_key(|[_, answered, _]| *answered);
    let curve = chart(
        Axis::linear("rows answered, %"),
        Axis::linear("best label right, %"),
        points
            .iter()
            .map(|[_, answered, right]| (100.0 * answered, 100.0 * right)),
    );
    let line =
        |tag, cells: [String; 3]| element("tr", cells.map(|cell| element(tag, [text(cell)])));
    let mut lines = vec![line(
        "th",
        ["--min-probability", "answered", "right"].map(String::from),
    )];
    for [floor, answered, right] in points {
        lines.push(line(
            "td",
            [floor.to_string(), percent(answered), percent(right)],
        ));
    }
    Ok(section(
        "Accuracy against the share of rows answered",
        &format!(
            "With --min-probability, predict gives no answer where it is unsure.{}",
            sample_note(data, rows)
        ),
        [element("div class=pair", [curve, element("table", lines)])],
    ))
}

fn sample_note(data: &Dataset, rows: &[usize]) -> String {
    if rows.len() == data.rows() {
        return String::new();
    }
    format!(" Scored on a sample of {} rows.", count(rows.len()))
}

pub(super) fn progress(scored: &[Scored]) -> Html {
    let title = "Loss and penalty over the checkpoints";
    let is_of_the_run = |&(place, point): &(usize, &Scored)| {
        place + 1 == scored.len() || Kind::of_file(&point.path) == Some(Kind::Checkpoint)
    };
    let mut points: Vec<&Scored> = scored
        .iter()
        .enumerate()
        .filter(is_of_the_run)
        .map(|(_, point)| point)
        .collect();
    // A model has the step of its last checkpoint, and is pruned.
    points.dedup_by_key(|point| point.step);
    if let [only] = points[..] {
        let about = format!(
            "The loss is {:.4} and the penalty {:.1}. For the curves, train with \
             --checkpoint-dir DIR, and give --model DIR MODEL.",
            only.metrics.loss, only.penalty
        );
        return section(title, &about, []);
    }
    let losses = points
        .iter()
        .map(|point| (point.step as f64, point.metrics.loss));
    let penalties = points
        .iter()
        .map(|point| (point.step as f64, point.penalty));
    let curves = [
        chart(Axis::linear("step"), Axis::linear("loss f"), losses),
        chart(Axis::linear("step"), Axis::linear("penalty h"), penalties),
    ];
    section(
        title,
        "Of the exact average, on these rows.",
        [element("div class=pair", curves)],
    )
}
