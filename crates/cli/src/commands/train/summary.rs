//! What a finished run reports, as text and as JSON.

use crate::failure::Result;
use crate::format::{measure, regression_json};
use crate::output::Output;
use crate::paths::{beside, shell_word};
use indicatif::DecimalBytes;
use irsmd_core::HeldOutBy;
use irsmd_core::Names;
use irsmd_core::labels::some_of;
use irsmd_data::AtomicFile;
use irsmd_model::RegressionMetrics;
use irsmd_teach::Taught;
use std::path::Path;

use irsmd_core::Task;
use irsmd_data::Dataset;
use irsmd_model::Metrics;
use irsmd_train::{Choice, Estimate, Trained};
use serde_json::{Value, json};

use crate::format::{count, facts, metrics_json, percent, settings_json, settings_line};

/// Below so many rows, the summary mentions a teacher.
const FEW_ROWS: usize = 2_000;

type Rate = fn(&Metrics) -> f64;

/// The figures that are averaged over the folds, by their JSON keys.
const FOLD_RATES: [(&str, Rate); 4] = [
    ("accuracy", |fold| fold.accuracy),
    ("micro_f1", |fold| fold.micro_f1),
    ("macro_f1", |fold| fold.macro_f1),
    ("precision_at_1", |fold| fold.precision_at_1),
];

/// The same for a regression.
const FOLD_ERRORS: [(&str, Rate); 3] = [
    ("rmse", |fold| {
        fold.regression.as_ref().map_or(0.0, |own| own.rmse)
    }),
    ("mae", |fold| {
        fold.regression.as_ref().map_or(0.0, |own| own.mae)
    }),
    ("r2", |fold| {
        fold.regression.as_ref().map_or(0.0, |own| own.r2)
    }),
];

fn fold_figures(folds: &[Metrics]) -> &'static [(&'static str, Rate)] {
    if folds[0].regression.is_some() {
        &FOLD_ERRORS
    } else {
        &FOLD_RATES
    }
}

pub(super) struct Summary<'a> {
    pub trained: &'a Trained,
    pub data: &'a Dataset,
    pub model_path: &'a Path,
    pub taught: Option<&'a Taught>,
    /// Whether the run went on from an earlier model.
    pub is_further: bool,
}

impl Summary<'_> {
    /// Prints the main things, and writes everything to a file beside the model.
    pub(super) fn report(&self, output: &Output) -> Result {
        let mut lines = self.main_lines();
        let brief = facts(&lines);
        lines.extend(self.details());
        let whole = facts(&lines);
        // A device, such as /dev/null, has no place beside it.
        if self.model_path.is_file() {
            AtomicFile::replace(&beside(self.model_path, ".summary.txt"), whole.as_bytes())?;
        }
        let mut json = json(self.trained, self.data, self.model_path);
        if let Some(taught) = self.taught {
            let other = if taught.is_student {
                "estimate_without"
            } else {
                "estimate_with"
            };
            json["teacher"] = json!({ "is_used": taught.is_student, "unlabelled_texts": taught.unlabelled_texts, other: taught.other_estimate.as_ref().map(estimate_json) });
        }
        output.result(
            &json,
            if tracing::enabled!(tracing::Level::INFO) {
                &whole
            } else {
                &brief
            },
        )
    }

    fn main_lines(&self) -> Vec<(&'static str, String)> {
        let Self {
            trained,
            data,
            model_path,
            ..
        } = *self;
        let model = &trained.model;
        let mut lines = Vec::new();
        if let Some(estimate) = &trained.estimate {
            let mut line = estimate_line(estimate, trained);
            match data
                .split_keys()
                .and(data.features().reading.held_out_by.as_ref())
                .filter(|_| trained.valid.is_none())
            {
                Some((HeldOutBy::Group, column)) => {
                    line += &format!("; they are whole groups by `{column}`")
                }
                Some((HeldOutBy::Time, column)) => {
                    line += &format!("; they are the latest by `{column}`")
                }
                None => {}
            }
            lines.push(("estimate", line));
        }
        lines.extend(self.taught.map(|taught| ("teacher", teacher_line(taught))));
        if !trained.folds.is_empty() {
            lines.push(("folds", folds_line(&trained.folds)));
        }
        let target = if model.is_regression() {
            format!("predicts the number `{}`", model.labels()[0])
        } else {
            format!(
                "{} labels: {}",
                count(model.labels().len()),
                some_of(model.labels())
            )
        };
        let rows = self
            .taught
            .is_none()
            .then(|| format!("{} rows; ", count(data.rows())));
        lines.push(("data", rows.unwrap_or_default() + &target));
        let bytes = model_path.metadata().map_or(0, |facts| facts.len());
        lines.push((
            "model",
            format!(
                "{}: {}, {} weights",
                model_path.display(),
                DecimalBytes(bytes),
                count(model.nonzeros())
            ),
        ));
        if trained.estimate.is_none() {
            lines.push(("next", format!("no rows were held out, so score it on others: irsmd eval --model {} --data FILE", shell_word(model_path))));
        } else if self.could_use_a_teacher() {
            lines.push(("next", "with so few rows, a teacher usually helps: --teacher Xenova/all-MiniLM-L6-v2 --unlabelled FILE".into()));
        }
        lines
    }

    fn could_use_a_teacher(&self) -> bool {
        let is_new_text = matches!(self.data.features().names, Names::Terms(_))
            && self.data.features().columns.is_empty()
            && !self.is_further;
        self.taught.is_none() && is_new_text && self.data.rows() < FEW_ROWS
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let Self { trained, data, .. } = *self;
        let model = &trained.model;
        let shape = format!(
            "{} rows, {} columns; {}",
            count(data.rows()),
            count(data.columns()),
            data.features()
        );
        let epochs = trained.steps as f64 / data.rows() as f64;
        let training = format!(
            "{} steps ({epochs:.1} epochs) in {:.3} s",
            count(trained.steps),
            trained.train_time.as_secs_f64()
        );
        let mut lines = vec![
            ("features", shape),
            ("training", training),
            ("settings", settings_line(&model.training.settings)),
        ];
        for (number, choice) in trained.choices.iter().enumerate() {
            let heading = if number == 0 { "choices" } else { "" };
            lines.push((heading, choice.to_string()));
        }
        if let Some(metrics) = &trained.valid {
            lines.push(("held out", in_brief(metrics)));
        }
        lines
    }
}

fn teacher_line(taught: &Taught) -> String {
    let other = taught
        .other_estimate
        .as_ref()
        .map(|estimate| match &estimate.regression {
            Some(errors) => format!("RMSE {}", measure(errors.rmse)),
            None => format!("{:.1}%", 100.0 * estimate.on_labelled_rows().precision_at_1),
        });
    match (other, taught.is_student) {
        (Some(other), false) => format!(
            "not used, since it did harm: with it, the same rows score {other}; does it know their language?"
        ),
        (Some(other), true) => format!(
            "it labelled {} texts; without it, the same rows score {other}",
            count(taught.unlabelled_texts)
        ),
        (None, _) => format!("it labelled {} texts", count(taught.unlabelled_texts)),
    }
}

fn json(trained: &Trained, data: &Dataset, model_path: &Path) -> Value {
    json!({
        "model": model_path.to_string_lossy(),
        "steps": trained.steps,
        "train_seconds": trained.train_time.as_secs_f64(),
        "nonzeros": trained.model.nonzeros(),
        "rows": data.rows(),
        "columns": data.columns(),
        "labels": trained.model.labels(),
        "settings": settings_json(&trained.model.training.settings),
        "choices": trained.choices.iter().map(choice_json).collect::<Vec<_>>(),
        "valid": trained.valid.as_ref().map(metrics_json),
        "estimate": trained.estimate.as_ref().map(estimate_json),
        "cross_validation": (!trained.folds.is_empty()).then(|| folds_json(&trained.folds)),
    })
}

pub(super) fn in_brief(metrics: &Metrics) -> String {
    if let Some(errors) = &metrics.regression {
        return format!("RMSE {}, R² {:.3}", measure(errors.rmse), errors.r2);
    }
    format!(
        "accuracy {}, F1 {}, loss {:.4}",
        percent(metrics.accuracy),
        percent(metrics.f1),
        metrics.loss
    )
}

fn regression_line(estimate: &Estimate, errors: &RegressionMetrics) -> String {
    let (low, high) = errors.rmse_interval;
    let kind = if estimate.may_be_seen {
        "held-out"
    } else {
        "unseen"
    };
    let mut line = format!(
        "RMSE {} (95% interval {} to {}) on {} {kind} rows; guessing the mean gives {}; R² {:.2}",
        measure(errors.rmse),
        measure(low),
        measure(high),
        count(estimate.rows),
        measure(errors.baseline_rmse),
        errors.r2
    );
    if let Some(earlier) = estimate.earlier_rmse {
        line += &format!("; the earlier model has {}", measure(earlier));
    }
    line
}

fn estimate_line(estimate: &Estimate, trained: &Trained) -> String {
    if let Some(errors) = &estimate.regression {
        return regression_line(estimate, errors);
    }
    let model = &trained.model;
    let is_multilabel = matches!(model.task, Task::Multilabel { .. });
    let mut line = String::new();
    let mut shown = estimate.clone();
    if is_multilabel {
        // Having every label right is too strict a test, and a row without labels has no best one.
        line = format!("micro-F1 {:.1}%; ", 100.0 * estimate.micro_f1);
        shown = estimate.on_labelled_rows();
    }
    let (name, rate, earlier) = if is_multilabel {
        (
            "precision at 1",
            shown.precision_at_1,
            shown.earlier_precision_at_1,
        )
    } else {
        ("accuracy", shown.accuracy, shown.earlier_accuracy)
    };
    let (low, high) = shown.interval(rate);
    let kind = if estimate.may_be_seen {
        "held-out"
    } else {
        "unseen"
    };
    line += &format!(
        "{name} {:.1}% (95% interval {:.1} to {:.1}) on {} {kind} rows",
        100.0 * rate,
        100.0 * low,
        100.0 * high,
        count(shown.rows)
    );
    if shown.rows < estimate.rows {
        line += " that have a label";
    }
    if estimate.step < trained.steps {
        line += &format!(
            ", {:.0}% of the way through the run",
            100.0 * estimate.step as f64 / trained.steps as f64
        );
    }
    if let Some(earlier) = earlier {
        line += &format!("; the earlier model scores {:.1}%", 100.0 * earlier);
    }
    line += &format!(
        "; the commonest label alone scores {:.1}%",
        100.0 * shown.baseline
    );
    if estimate.may_be_seen {
        line += "; it is too high if the earlier model has learned from these rows";
    }
    if estimate.labels < model.labels().len() {
        line += &format!(
            "; these rows have only {} of the {} labels",
            count(estimate.labels),
            count(model.labels().len())
        );
    }
    line
}

fn choice_json(choice: &Choice) -> Value {
    json!({ "topic": choice.topic, "outcome": choice.outcome, "reason": choice.reason })
}

fn estimate_json(estimate: &Estimate) -> Value {
    if let Some(errors) = &estimate.regression {
        let mut json = regression_json(estimate.rows, errors);
        json["step"] = estimate.step.into();
        json["may_be_seen"] = estimate.may_be_seen.into();
        json["earlier_rmse"] = estimate.earlier_rmse.into();
        return json;
    }
    let (low, high) = estimate.interval(estimate.accuracy);
    json!({
        "rows": estimate.rows,
        "accuracy": estimate.accuracy,
        "accuracy_interval": [low, high],
        "precision_at_1": estimate.precision_at_1,
        "micro_f1": estimate.micro_f1,
        "labelled_share": estimate.labelled_share,
        "labels": estimate.labels,
        "baseline": estimate.baseline,
        "step": estimate.step,
        "may_be_seen": estimate.may_be_seen,
        "earlier_accuracy": estimate.earlier_accuracy,
        "earlier_precision_at_1": estimate.earlier_precision_at_1,
    })
}

fn folds_line(folds: &[Metrics]) -> String {
    let mut figures = Vec::new();
    for &(key, rate) in fold_figures(folds) {
        let name = key.replace('_', " ");
        let (mean, deviation) = mean_and_deviation(folds, rate);
        figures.push(match folds[0].regression {
            Some(_) => format!("{name} {} ± {}", measure(mean), measure(deviation)),
            None => format!("{name} {} ± {:.2}", percent(mean), 100.0 * deviation),
        });
    }
    format!("{}: {}", folds.len(), figures.join(", "))
}

fn folds_json(folds: &[Metrics]) -> Value {
    let each: Vec<Value> = folds.iter().map(metrics_json).collect();
    let mut json = json!({ "folds": each });
    for &(key, rate) in fold_figures(folds) {
        let (mean, deviation) = mean_and_deviation(folds, rate);
        json[key] = mean.into();
        json[format!("{key}_deviation")] = deviation.into();
    }
    json
}

fn mean_and_deviation(folds: &[Metrics], rate: Rate) -> (f64, f64) {
    let mean = folds.iter().map(rate).sum::<f64>() / folds.len() as f64;
    let squares: f64 = folds.iter().map(|fold| (rate(fold) - mean).powi(2)).sum();
    let variance = squares / (folds.len() - 1) as f64;
    (mean, variance.sqrt())
}
