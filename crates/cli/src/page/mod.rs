//! The report: one HTML page with no script and no outside file.

mod chart;
mod html;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;

use chart::{Axis, chart, linear};
use html::{Html, element, section, table, text};
use irsmd_data::{Dataset, Error, Result, Terms};
use irsmd_model::{Evidence, Metrics, Mistake, Model, Task};

use crate::format::{count, percent};
use crate::scoring::Scored;

const MISTAKES: usize = 25;
const WORDS: usize = 10;
/// The confusion matrix shows the commonest labels, up to this many.
const MATRIX_LABELS: usize = 20;

pub(crate) struct Subject<'a> {
    pub model: &'a Model,
    pub data: &'a Dataset,
    pub inputs: &'a [PathBuf],
    /// Any checkpoints, then the model.
    pub scored: &'a [Scored],
    /// The start of each row's text.
    pub excerpts: Option<&'a Terms>,
}

impl Subject<'_> {
    pub(crate) fn page(&self) -> Result<String> {
        let last = self
            .scored
            .last()
            .ok_or_else(|| Error::Invalid("no model could be scored".into()))?;
        let name = |path: &PathBuf| {
            path.file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
                .into_owned()
        };
        let (title, inputs) = (
            text(name(&last.path)),
            self.inputs.iter().map(name).collect::<Vec<_>>(),
        );
        let about = format!(
            "Scored on {} rows of {}.",
            count(last.metrics.rows),
            irsmd_data::labels::some_of(&inputs)
        );
        let mistakes = self.model.mistakes(self.data, MISTAKES)?;
        let body = [
            element("h1", [title.clone()]),
            element("p", [text(about)]),
            self.tiles(last),
            element(
                "div class=pair",
                [self.sizes()?, self.precision_and_recall()?],
            ),
            self.progress(),
            self.labels(&last.metrics),
            confusion(&last.metrics, &mistakes),
            self.worst(&mistakes),
            self.settings(),
        ];
        Ok(format!(
            "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\
             <title>{title}: irsmd report</title><style>{}</style>{}</html>\n",
            include_str!("style.css"),
            element("body", body)
        ))
    }

    fn tiles(
        &self,
        Scored {
            metrics, nonzeros, ..
        }: &Scored,
    ) -> Html {
        let tiles = [
            ("accuracy", percent(metrics.accuracy)),
            ("precision", percent(metrics.precision)),
            ("recall", percent(metrics.recall)),
            ("F1", percent(metrics.f1)),
            ("macro-F1", percent(metrics.macro_f1)),
            ("log loss", format!("{:.3}", metrics.log_loss)),
            ("weights", count(*nonzeros)),
            ("labels", count(self.model.labels().len())),
        ];
        element(
            "div class=tiles",
            tiles.map(|(name, value)| element("div", [element("b", [text(value)]), text(name)])),
        )
    }

    fn sizes(&self) -> Result<Html> {
        let is_multilabel = matches!(self.model.description().task, Task::Multilabel { .. });
        let axes = [
            Axis {
                name: "weights",
                is_log: true,
            },
            linear(if is_multilabel {
                "micro-F1, %"
            } else {
                "accuracy, %"
            }),
        ];
        let points = self
            .model
            .by_size(self.data)?
            .into_iter()
            .map(|(size, metrics)| (size as f64, 100.0 * metrics.micro_f1));
        Ok(section(
            "Accuracy against model size",
            "By pruning alone, ranked on these rows. --max-weights also refits.",
            [chart(axes, points)],
        ))
    }

    fn precision_and_recall(&self) -> Result<Html> {
        let scope = if self.model.description().task.is_binary() {
            &self.model.labels()[1]
        } else {
            "all labels together"
        };
        let points = self
            .model
            .precision_and_recall(self.data)?
            .into_iter()
            .map(|(recall, precision)| (100.0 * recall, 100.0 * precision));
        Ok(section(
            "Precision and recall",
            &format!("For {scope}, as the threshold falls."),
            [chart([linear("recall, %"), linear("precision, %")], points)],
        ))
    }

    fn progress(&self) -> Html {
        let (title, mut points) = (
            "Loss and penalty over the checkpoints",
            self.scored.iter().collect::<Vec<_>>(),
        );
        // A model has the step of its last checkpoint, and is pruned.
        points.dedup_by_key(|point| point.step);
        if let [only] = points[..] {
            let (loss, penalty) = (only.metrics.loss, only.penalty);
            let about = format!(
                "The loss is {loss:.4} and the penalty {penalty:.1}. For the curves, train with --checkpoint-dir DIR, and give --model DIR MODEL."
            );
            return section(title, &about, []);
        }
        let curve = |name, of: fn(&Scored) -> f64| {
            chart(
                [linear("step"), linear(name)],
                points.iter().map(|point| (point.step as f64, of(point))),
            )
        };
        let curves = [
            curve("loss f", |point| point.metrics.loss),
            curve("penalty h", |point| point.penalty),
        ];
        section(
            title,
            "Of the exact average, on these rows.",
            [element("div class=pair", curves)],
        )
    }

    fn labels(&self, metrics: &Metrics) -> Html {
        let row = |place: u32| {
            let label = &metrics.labels[place as usize];
            let rate = |rate: f64, rows: u64| {
                text(if rows > 0 {
                    percent(rate)
                } else {
                    "–".into()
                })
            };
            let strongest = if (place as usize) < self.model.labels().len() {
                words(&self.model.strongest(place, WORDS))
            } else {
                text("not in the model")
            };
            let rates = [
                rate(label.precision(), label.predicted),
                rate(label.recall(), label.support),
                rate(label.f1(), label.support + label.predicted),
            ];
            [text(&label.label), text(count(label.support))]
                .into_iter()
                .chain(rates)
                .chain([strongest])
                .collect()
        };
        let header = [
            "label",
            "rows",
            "precision",
            "recall",
            "F1",
            "strongest words",
        ];
        section(
            "Labels and their strongest words",
            "The commonest first.",
            [table(&header, by_support(metrics).into_iter().map(row))],
        )
    }

    fn worst(&self, mistakes: &[Mistake<'_>]) -> Html {
        let row = |mistake: &Mistake<'_>| {
            let cells = [
                text(mistake.row + 1),
                text(mistake.truth.join(", ")),
                text(mistake.predicted),
                text(percent(mistake.probability)),
                words(&mistake.evidence),
            ];
            cells
                .into_iter()
                .chain(
                    self.excerpts
                        .map(|excerpts| text(excerpts.get(mistake.row as u32))),
                )
                .collect()
        };
        let header = &[
            "row",
            "true",
            "predicted",
            "probability",
            "because of",
            "text",
        ][..5 + usize::from(self.excerpts.is_some())];
        let about = format!(
            "Rows whose best label is wrong: {}. The most confident are often wrongly labelled.",
            count(mistakes.len())
        );
        section(
            "The worst mistakes",
            &about,
            (!mistakes.is_empty()).then(|| table(header, mistakes.iter().take(MISTAKES).map(row))),
        )
    }

    fn settings(&self) -> Html {
        let about = self.model.description();
        let rows = about
            .settings
            .iter()
            .map(|(flag, value)| vec![text(flag), text(value)]);
        section(
            "Settings",
            &format!(
                "{} steps on {}.",
                count(about.step),
                self.model.features().recipe
            ),
            [table(&["setting", "value"], rows)],
        )
    }
}

fn words(evidence: &[Evidence<'_>]) -> Html {
    evidence
        .iter()
        .map(|(word, amount)| Html(format!("<code title={amount:+.3}>{}</code>", text(word))))
        .collect()
}

fn by_support(metrics: &Metrics) -> Vec<u32> {
    let mut places: Vec<u32> = (0..metrics.labels.len() as u32).collect();
    places.sort_by_key(|&place| Reverse(metrics.labels[place as usize].support));
    places
}

fn confusion(metrics: &Metrics, mistakes: &[Mistake<'_>]) -> Html {
    let mut pairs = BTreeMap::<(&str, &str), u64>::new();
    mistakes.iter().for_each(|mistake| {
        mistake
            .truth
            .iter()
            .for_each(|truth| *pairs.entry((truth, mistake.predicted)).or_default() += 1)
    });
    let mut shown = by_support(metrics);
    shown.truncate(MATRIX_LABELS);
    shown.sort_unstable();

    let is_multilabel = metrics.confusion.is_empty();
    let cell = |truth: u32, said: u32| {
        let [of, other] = [truth, said].map(|place| &metrics.labels[place as usize]);
        let rows = if truth == said {
            of.correct
        } else {
            pairs.get(&(&of.label, &other.label)).copied().unwrap_or(0)
        };
        let (colour, depth) = (
            if truth == said {
                "0 114 178"
            } else {
                "213 94 0"
            },
            0.6 * (rows as f64 / of.support.max(1) as f64).sqrt(),
        );
        if rows == 0 {
            Html::default()
        } else {
            Html(format!(
                "<span style='background:rgb({colour}/{depth:.2})'>{rows}</span>"
            ))
        }
    };
    let numbers: Vec<String> = (1..=shown.len()).map(count).collect();
    let header: Vec<&str> = ["true \\ predicted"]
        .into_iter()
        .chain(numbers.iter().map(String::as_str))
        .collect();
    let row = |(&truth, number): (&u32, &String)| {
        [text(format!(
            "{number}. {}",
            metrics.labels[truth as usize].label
        ))]
        .into_iter()
        .chain(shown.iter().map(|&said| cell(truth, said)))
        .collect()
    };
    let matrix = element(
        "div class=matrix",
        [table(&header, shown.iter().zip(&numbers).map(row))],
    );

    let is_partial = shown.len() < metrics.labels.len();
    let mut commonest: Vec<_> = pairs.iter().collect();
    commonest.sort_by_key(|&(_, &rows)| Reverse(rows));
    let list = commonest
        .into_iter()
        .take(MISTAKES)
        .map(|((truth, said), rows)| vec![text(truth), text(said), text(rows)]);
    let about = [
        (true, "Rows by their true and their predicted label."),
        (
            is_multilabel,
            "Off the diagonal: rows whose best label is wrong, once for each true label.",
        ),
        (
            is_partial,
            "The matrix shows the commonest labels; the list below it, the commonest confusions of all.",
        ),
    ];
    let about: Vec<&str> = about
        .into_iter()
        .filter_map(|(applies, sentence)| applies.then_some(sentence))
        .collect();
    section(
        "Confusion matrix",
        &about.join(" "),
        [matrix]
            .into_iter()
            .chain(is_partial.then(|| table(&["true", "predicted", "rows"], list))),
    )
}
