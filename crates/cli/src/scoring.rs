//! Finds models and checkpoints, and scores them on labelled rows.

use irsmd_review::Declining;
use std::path::{Path, PathBuf};

use irsmd_core::Task;
use irsmd_core::container::Kind;
use irsmd_data::Dataset;
use irsmd_model::{Metrics, Model};
use rayon::prelude::*;

use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::reading::{ReadingFlags, load_for};

/// A model's figures on the data.
pub(crate) struct Scored {
    pub path: PathBuf,
    pub task: Task,
    pub step: u64,
    pub nonzeros: usize,
    pub penalty: f64,
    pub metrics: Metrics,
    /// None if the model always answers.
    pub declining: Option<Declining>,
}

/// What came of scoring several files.
#[derive(Default)]
pub(crate) struct Scores {
    pub scored: Vec<Scored>,
    /// The errors of the files that did not open.
    pub damaged: Vec<String>,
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
            found = models_by_step(path)?;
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

fn models_by_step(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder
        .read_dir()
        .map_err(irsmd_core::Error::reading(folder))?;
    let mut models = Vec::new();
    for entry in entries.flatten() {
        let file = entry.path();
        if matches!(Kind::of_file(&file), Some(Kind::Model | Kind::Checkpoint)) {
            models.push(file);
        }
    }
    models.sort_by_cached_key(|file| (Model::step_of_file(file).ok(), file.clone()));
    Ok(models)
}

/// Scores each of `files` on `inputs`, which the caller may have `loaded` already.
pub(crate) fn score_all(
    files: &[PathBuf],
    loaded: Option<&Dataset>,
    inputs: &[PathBuf],
    reading: &ReadingFlags,
    min_probability: Option<f64>,
    output: &Output,
) -> Result<Scores> {
    let mut scores = Scores::default();
    let mut last_read: Option<Dataset> = None;
    for batch in files.chunks(rayon::current_num_threads()) {
        for (path, model) in batch.iter().zip(load_models(batch)) {
            let model = match model {
                Ok(model) => model,
                Err(fault) => {
                    scores.damaged.push(fault.to_string());
                    continue;
                }
            };
            // The rows are read again only for a model with another recipe.
            let fits = |data: &Dataset| data.features().fit(model.features());
            let reusable = last_read.take().filter(fits);
            let data = if let Some(loaded) = loaded
                && fits(loaded)
            {
                loaded
            } else if let Some(earlier) = reusable {
                last_read.insert(earlier)
            } else {
                let options = reading.options_for(&model, output);
                let is_shared = files.len() > 1;
                last_read.insert(load_for(&model, options, is_shared, inputs, output)?)
            };
            let _stage = tracing::info_span!("scoring", model = ?path).entered();
            let metrics = model
                .evaluate(data)
                .map_err(|fault| Failure::in_data(inputs, fault))?;
            if scores.scored.is_empty() {
                note_unscorable(&model, data.rows() as u64, &metrics, output);
            }
            let least = min_probability.or(model.threshold.map(|own| own.min_probability));
            let declining = least
                .map(|least| Declining::of(&model, data, least))
                .transpose()?;
            scores.scored.push(Scored {
                declining,
                path: path.clone(),
                task: model.task,
                step: model.training.steps,
                nonzeros: model.nonzeros(),
                penalty: model.penalty(),
                metrics,
            });
        }
    }
    Ok(scores)
}

fn load_models(files: &[PathBuf]) -> Vec<irsmd_core::Result<Model>> {
    match files {
        [only] => vec![Model::load(only)],
        _ => files.par_iter().map(Model::load).collect(),
    }
}

fn note_unscorable(model: &Model, rows: u64, metrics: &Metrics, output: &Output) {
    if metrics.rows < rows {
        output.note(&format!(
            "rows not scored, since they have no label: {}",
            rows - metrics.rows
        ));
    }
    let unknown: Vec<String> = metrics
        .labels
        .iter()
        .skip(model.labels().len())
        .map(|label| label.label.clone())
        .collect();
    if !unknown.is_empty() {
        output.note(&format!(
            "labels that the model never saw count as mistakes: {}",
            irsmd_core::labels::some_of(&unknown)
        ));
    }
}
