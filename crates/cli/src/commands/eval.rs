use std::path::{Path, PathBuf};

use irsmd_data::Dataset;
use irsmd_data::container::Kind;
use irsmd_model::{LabelMetrics, Metrics, Model};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::output::{Output, count, percent, table};
use crate::reading::{Layout, load_for};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd eval --model train.model --data test.svm
  irsmd eval --model checkpoints/ --data test.bin --json")]
pub(crate) struct Arguments {
    /// Models, checkpoints, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "MODEL")]
    model: Vec<PathBuf>,
    /// Labelled rows
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

/// A model's figures on the data.
pub(crate) struct Scored {
    pub path: PathBuf,
    pub step: u64,
    pub nonzeros: usize,
    pub penalty: f64,
    pub metrics: Metrics,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let (scored, damaged) = score_all(
        &models_in(&arguments.model)?,
        None,
        &arguments.data,
        &arguments.layout,
        output,
    )?;
    output.end_progress();
    if output.json {
        scored
            .iter()
            .try_for_each(|scored| output.print(format!("{}\n", scored.json())))?;
    } else if !scored.is_empty() {
        output.print(summary(&scored))?;
        if let [only] = &scored[..] {
            output.print(by_label(&only.metrics))?;
        }
    }
    if damaged.is_empty() {
        Ok(())
    } else {
        Err(Failure::Other(damaged.join("\n")))
    }
}

/// The files that `paths` name, with each folder's checkpoints in step order; or its models, if it
/// has none.
pub(crate) fn models_in(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut found = irsmd_train::checkpoints_in(path)?;
        if found.is_empty() {
            let entries = path
                .read_dir()
                .map_err(irsmd_data::Error::reading(path))?
                .flatten()
                .map(|entry| entry.path());
            found.extend(entries.filter(|file| {
                matches!(Kind::of_file(file), Some(Kind::Model | Kind::Checkpoint))
            }));
            found.sort_by_cached_key(|file| (step_of(file), file.clone()));
        }
        if found.is_empty() {
            return Err(Failure::Other(format!(
                "{}: the folder holds no checkpoint and no model",
                path.display()
            )));
        }
        files.extend(found);
    }
    Ok(files)
}

fn step_of(file: &Path) -> Option<u64> {
    Model::step_of_file(file).ok()
}

/// Scores the models that open, and returns the errors of those that do not.
pub(crate) fn score_all(
    files: &[PathBuf],
    loaded: Option<&Dataset>,
    inputs: &[PathBuf],
    layout: &Layout,
    output: &Output,
) -> Result<(Vec<Scored>, Vec<String>)> {
    let (mut scored, mut damaged, mut data) = (Vec::new(), Vec::new(), None::<Dataset>);
    for some in files.chunks(rayon::current_num_threads()) {
        let models: Vec<_> = if let [only] = some {
            vec![Model::load(only)]
        } else {
            some.par_iter().map(Model::load).collect()
        };
        for (path, model) in some.iter().zip(models) {
            let Ok(model) = model.map_err(|fault| damaged.push(fault.to_string())) else {
                continue;
            };
            // The rows are read again only for a model with another recipe.
            let fits = |data: &Dataset| data.features().fit(model.features());
            let data = match (loaded.filter(|data| fits(data)), data.take().filter(fits)) {
                (Some(loaded), _) => loaded,
                (_, Some(earlier)) => data.insert(earlier),
                _ => data.insert(load_for(
                    &model,
                    layout.options_for(&model, output),
                    files.len() > 1,
                    inputs,
                    output,
                )?),
            };
            let metrics = model
                .evaluate(data)
                .map_err(|fault| Failure::in_data(inputs, fault))?;
            if scored.is_empty() {
                note_unscorable(&model, data.rows() as u64, &metrics, output);
            }
            let (step, nonzeros, penalty) =
                (model.description().step, model.nonzeros(), model.penalty());
            scored.push(Scored {
                path: path.clone(),
                step,
                nonzeros,
                penalty,
                metrics,
            });
        }
    }
    Ok((scored, damaged))
}

fn note_unscorable(model: &Model, rows: u64, metrics: &Metrics, output: &Output) {
    if metrics.rows < rows {
        output.note(&format!(
            "rows not scored, since they have no label: {}",
            rows - metrics.rows
        ));
    }
    let unknown: Vec<String> = metrics.labels[model.labels().len()..]
        .iter()
        .map(|label| label.label.clone())
        .collect();
    if !unknown.is_empty() {
        output.note(&format!(
            "labels that the model never saw count as mistakes: {}",
            irsmd_data::labels::some_of(&unknown)
        ));
    }
}

impl Scored {
    fn json(&self) -> Value {
        let mut json = json!({ "model": self.path.to_string_lossy(), "step": self.step, "nonzeros": self.nonzeros, "penalty": self.penalty });
        for (key, value) in metrics_json(&self.metrics)
            .as_object()
            .into_iter()
            .flatten()
        {
            json[key] = value.clone();
        }
        json
    }
}

pub(crate) fn metrics_json(metrics: &Metrics) -> Value {
    let label = |it: &LabelMetrics| json!({ "label": it.label, "support": it.support, "precision": it.precision(), "recall": it.recall(), "f1": it.f1() });
    let name = |place: u32| &metrics.labels[place as usize].label;
    let cell = |(&(truth, said), rows)| json!({ "label": name(truth), "predicted": name(said), "rows": rows });
    json!({
        "rows": metrics.rows,
        "loss": metrics.loss,
        "accuracy": metrics.accuracy,
        "precision": metrics.precision,
        "recall": metrics.recall,
        "f1": metrics.f1,
        "micro_f1": metrics.micro_f1,
        "macro_f1": metrics.macro_f1,
        "precision_at_1": metrics.precision_at_1,
        "auc": metrics.auc,
        "log_loss": metrics.log_loss,
        "calibration_error": metrics.calibration_error,
        "per_label": metrics.labels.iter().map(label).collect::<Vec<_>>(),
        "confusion": metrics.confusion.iter().map(cell).collect::<Vec<_>>(),
    })
}

fn summary(scored: &[Scored]) -> String {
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
    let line = |Scored {
                    path,
                    step,
                    nonzeros,
                    penalty,
                    metrics,
                }: &Scored| {
        let mut cells = vec![
            path.display().to_string(),
            count(*step),
            count(metrics.rows),
            count(*nonzeros),
        ];
        cells.extend([format!("{:.4}", metrics.loss), format!("{penalty:.1}")]);
        cells.extend(
            [
                metrics.accuracy,
                metrics.precision,
                metrics.recall,
                metrics.f1,
                metrics.macro_f1,
                metrics.precision_at_1,
            ]
            .map(percent),
        );
        cells.push(format!("{:.4}", metrics.log_loss));
        cells.push(metrics.auc.map_or("-".into(), |auc| format!("{auc:.4}")));
        cells
    };
    table(
        &std::iter::once(header.map(String::from).to_vec())
            .chain(scored.iter().map(line))
            .collect::<Vec<_>>(),
    )
}

/// A table of the labels that occur, and the confusion matrix if it fits a screen.
fn by_label(metrics: &Metrics) -> String {
    const MAX_MATRIX: usize = 25;
    let occurring: Vec<_> = metrics
        .labels
        .iter()
        .zip(0..)
        .filter(|(label, _)| label.support + label.predicted > 0)
        .collect();
    let mut rows = vec![
        ["label", "rows", "precision", "recall", "F1"]
            .map(String::from)
            .to_vec(),
    ];
    for (it, _) in &occurring {
        rows.push(vec![
            it.label.clone(),
            count(it.support),
            percent(it.precision()),
            percent(it.recall()),
            percent(it.f1()),
        ]);
    }
    let labels = format!("\n{}", table(&rows));
    if metrics.confusion.is_empty() || occurring.len() > MAX_MATRIX {
        return labels;
    }
    let mut matrix = vec![
        std::iter::once("true \\ predicted".into())
            .chain((1..=occurring.len()).map(count))
            .collect(),
    ];
    for (&(it, truth), number) in occurring.iter().zip(1..) {
        let cells = occurring.iter().map(|&(_, said)| {
            metrics
                .confusion
                .get(&(truth, said))
                .map_or(".".into(), u64::to_string)
        });
        matrix.push(
            std::iter::once(format!("{number} {}", it.label))
                .chain(cells)
                .collect(),
        );
    }
    format!("{labels}\n{}", table(&matrix))
}
