//! The model that `partial_fit` starts from. Like the data's, its labels are the places of the classes.

use irsmd_core::{Classifier, LinearModel, Task, Training};
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_train::Settings;
use pyo3::prelude::*;

use crate::errors::invalid;

/// The `earlier` model, whose labels have these `places` now.
pub(crate) fn in_places(earlier: &Model, places: &[usize]) -> PyResult<Model> {
    if places.len() != earlier.labels().len() {
        return Err(invalid("the places do not match the model's labels"));
    }
    let mut model = earlier.clone();
    model
        .to_mut()
        .relabel(places.iter().map(usize::to_string).collect(), Vec::new());
    Ok(model)
}

/// For the first call, whose rows may lack some classes: it has them all, and has learned nothing.
pub(crate) fn blank(data: &Dataset, settings: &Settings) -> Model {
    let labels = data.labels().to_vec();
    let (task, classifiers) = match labels.len() {
        count if settings.multilabel => (Task::Multilabel { at_least_one: true }, count),
        2 => (Task::TwoClasses, 1),
        count => (Task::Multiclass, count),
    };
    let loss = settings.loss.unwrap_or_default();
    LinearModel {
        threshold: None,
        task,
        labels,
        loss,
        calibration: irsmd_model::calibration::usual(loss),
        features: data.features().select(&[]),
        classifiers: vec![Classifier::default(); classifiers],
        training: Training::default(),
    }
    .into()
}
