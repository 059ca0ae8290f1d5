//! Training: the same entry point as the command line's.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use irsmd_core::labels;
use irsmd_train::{Choice, Estimate, Event, Trained, Trainer};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::data::Data;
use crate::errors::{invalid, of_training};
use crate::incremental;
use crate::model::Model;
use crate::settings::{ESTIMATOR_WORDING, SPARK_WORDING, settings_from};
use crate::work::{self, Voice};

/// For learning further: the earlier model with the places of its labels, or none for the first rows.
type Start<'py> = (Option<Bound<'py, Model>>, Vec<usize>);

/// With `names`, the data's labels are the places of the classes, and the model gets those names.
/// In a regression they are the numbers, and the one name is the target's.
/// It gets `facts`, the estimate and the choices among its settings.
#[pyfunction]
#[pyo3(signature = (data, settings, names, facts, threads, verbose = false, for_spark = false, start = None))]
#[allow(clippy::too_many_arguments, reason = "they are Python's")]
pub(crate) fn train(
    py: Python<'_>,
    data: &Data,
    settings: &Bound<'_, PyDict>,
    names: Option<Vec<String>>,
    facts: Vec<(String, String)>,
    threads: usize,
    verbose: bool,
    for_spark: bool,
    start: Option<Start<'_>>,
) -> PyResult<Model> {
    let settings = settings_from(settings)?;
    let has_learned = matches!(start, Some((Some(_), _)));
    let earlier = match start {
        Some((Some(model), places)) => Some(incremental::in_places(&model.get().inner, &places)?),
        Some((None, _)) => Some(incremental::blank(&data.0, &settings)),
        None => None,
    };
    let wording = if for_spark {
        SPARK_WORDING
    } else {
        ESTIMATOR_WORDING
    };
    let mut voice = Voice::new(verbose);
    let trained = work::run(py, threads, |stop| {
        let mut stage = "";
        let observer = |event: Event<'_>| {
            pass_on(event, &mut stage, &mut voice);
            if stop.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut trainer = Trainer::new(&data.0)
            .settings(settings)
            .wording(wording)
            .label_names(names.as_deref())
            .observe(observer);
        if let Some(model) = &earlier {
            trainer = trainer.further_from(model);
        }
        trainer.run().map_err(of_training)
    });
    voice.warn(py)?;
    let trained = trained?;
    voice.say(&format!("trained: {} weights", trained.model.nonzeros()));
    let estimate = trained
        .estimate
        .as_ref()
        .map(|own| fields_of(own, has_learned));
    finished(trained, estimate, names, facts, for_spark)
}

/// The model with its `names`, and with what Python keeps among its settings.
pub(crate) fn finished(
    Trained {
        mut model, choices, ..
    }: Trained,
    estimate: Option<serde_json::Value>,
    names: Option<Vec<String>>,
    mut facts: Vec<(String, String)>,
    for_spark: bool,
) -> PyResult<Model> {
    let names = names.unwrap_or_else(|| model.labels().to_vec());
    if names.len() != model.labels().len() {
        return Err(invalid("the names do not match the classes"));
    }
    if let Some(fields) = estimate {
        facts.push(("python-estimate".into(), fields.to_string()));
    }
    let in_words = |choice: Choice| {
        let words = format!("{}, since {}", choice.outcome, choice.reason);
        (choice.topic, words.into())
    };
    let choices: serde_json::Map<_, _> = choices.into_iter().map(in_words).collect();
    facts.push((
        "python-choices".into(),
        serde_json::Value::from(choices).to_string(),
    ));
    // Spark answers with the model's own labels, so they stay as they are.
    model
        .to_mut()
        .relabel(if for_spark { names } else { spelled(names) }, facts);
    Ok(model.into())
}

/// For `estimate_`. The earlier model counts only if it `has_learned` something.
pub(crate) fn fields_of(estimate: &Estimate, has_learned: bool) -> serde_json::Value {
    if let Some(errors) = &estimate.regression {
        let mut fields = serde_json::json!({
            "rows": estimate.rows,
            "rmse": errors.rmse,
            "baseline_rmse": errors.baseline_rmse,
            "mae": errors.mae,
            "r2": errors.r2,
            "spearman": errors.spearman,
        });
        if let Some(rmse) = estimate.earlier_rmse {
            fields["earlier_rmse"] = rmse.into();
            fields["may_be_seen"] = estimate.may_be_seen.into();
        }
        return fields;
    }
    let mut fields = serde_json::json!({
        "rows": estimate.rows,
        "accuracy": estimate.accuracy,
        "precision_at_1": estimate.precision_at_1,
        "baseline": estimate.baseline,
    });
    if let Some(accuracy) = estimate.earlier_accuracy.filter(|_| has_learned) {
        fields["earlier_accuracy"] = accuracy.into();
        fields["earlier_precision_at_1"] = estimate.earlier_precision_at_1.into();
        fields["may_be_seen"] = estimate.may_be_seen.into();
    }
    fields
}

fn pass_on(event: Event<'_>, stage: &mut &'static str, voice: &mut Voice) {
    match event {
        Event::Note(note) => voice.note(note),
        Event::Stage(next) => *stage = next,
        Event::Started { steps, .. } => voice.say(&format!("training for {steps} steps")),
        Event::Progress { done, total, .. } => {
            voice.progress(|| format!("{stage}: step {done} of {total}"))
        }
        _ => {}
    }
}

/// As the command line spells them, unless that would make two classes one.
fn spelled(names: Vec<String>) -> Vec<String> {
    let spelled: Vec<String> = names
        .iter()
        .map(|name| labels::canonical(name).into())
        .collect();
    let distinct: HashSet<&String> = spelled.iter().collect();
    if distinct.len() == names.len() {
        spelled
    } else {
        names
    }
}
