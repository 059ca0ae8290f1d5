//! Training: the same entry point as the command line's.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use irsmd_data::labels;
use irsmd_solver::Loss;
use irsmd_train::{ClassWeight, Settings, Trainer};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::data::Data;
use crate::errors::{invalid, of_training};
use crate::model::Model;
use crate::work;

/// Settings by name; one that is missing or `None` keeps its default.
pub(crate) fn settings_from(given: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let mut settings = Settings::default();
    for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        match &*name.extract::<String>()? {
            "loss" => {
                let wanted = value.extract::<String>()?.replace('_', "-");
                let unknown = || {
                    invalid(format!(
                        "the loss `{wanted}` is not hinge, squared_hinge or logistic"
                    ))
                };
                settings.loss = Some(
                    *Loss::ALL
                        .iter()
                        .find(|loss| loss.name() == wanted)
                        .ok_or_else(unknown)?,
                );
            }
            "epochs" => settings.epochs = value.extract()?,
            "seed" => settings.seed = value.extract()?,
            "max_weights" => settings.max_weights = value.extract()?,
            "tune" => settings.tune = value.extract()?,
            "no_intercept" => settings.no_intercept = value.extract()?,
            "multilabel" => settings.multilabel = value.extract()?,
            "balanced" => {
                settings.class_weight = value.extract::<bool>()?.then_some(ClassWeight::Balanced)
            }
            "gamma0" => settings.gamma0 = value.extract()?,
            "lambda0" => settings.lambda0 = value.extract()?,
            "mu" => settings.mu = value.extract()?,
            other => return Err(invalid(format!("there is no setting `{other}`"))),
        }
    }
    Ok(settings)
}

/// The data's labels are the places of the classes. The model gets their `names`, and `facts` among
/// its settings.
#[pyfunction]
pub(crate) fn train(
    py: Python<'_>,
    data: &Data,
    settings: &Bound<'_, PyDict>,
    names: Vec<String>,
    facts: Vec<(String, String)>,
    threads: usize,
) -> PyResult<Model> {
    let settings = settings_from(settings)?;
    let mut model = work::run(py, threads, |stop| {
        let observer = |_: irsmd_train::Event<'_>| {
            if stop.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        Ok(Trainer::new(&data.0)
            .settings(settings)
            .observe(observer)
            .run()
            .map_err(of_training)?
            .model)
    })?;
    if names.len() != model.labels().len() {
        return Err(invalid("the names do not match the classes"));
    }
    // As the command line spells them, unless that would make two classes one.
    let spelled: Vec<String> = names
        .iter()
        .map(|name| labels::canonical(name).into())
        .collect();
    let are_distinct = spelled
        .iter()
        .collect::<std::collections::HashSet<_>>()
        .len()
        == names.len();
    model.relabel(if are_distinct { spelled } else { names }, facts);
    Ok(model.into())
}
