//! Doubtful labels, two models side by side, and the rows that are most worth labelling.

use irsmd_review::gap_of;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use irsmd_core::{Answer, Selection, WeightTable};
use irsmd_review::{Answered, NearCopies, Reason, Sketch, Suspect};
use irsmd_train::{Event, Trainer};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};

use crate::data::Data;
use crate::errors::{invalid, of_file, of_training};
use crate::model::Model;
use crate::settings::{ESTIMATOR_WORDING, settings_from};
use crate::work;

/// As JSON.
#[pyfunction]
pub(crate) fn audit(
    py: Python<'_>,
    data: &Data,
    settings: &Bound<'_, PyDict>,
    all_rows: bool,
    threads: usize,
) -> PyResult<String> {
    let settings = settings_from(settings)?;
    work::run(py, threads, |stop| {
        let observer = |_: Event<'_>| {
            if stop.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let trainer = Trainer::new(&data.0)
            .settings(settings)
            .wording(ESTIMATOR_WORDING)
            .observe(observer);
        let found = irsmd_review::audit(&data.0, trainer).map_err(of_training)?;
        let listed = found
            .rows
            .iter()
            .filter(|own| all_rows || own.reason != Reason::None);
        let rows: Value = listed.map(suspect_as_json).collect();
        Ok(
            json!({ "rows": rows, "near_copies": found.near_copies, "confused": found.confused })
                .to_string(),
        )
    })
}

fn suspect_as_json(own: &Suspect) -> Value {
    let (reason, same_as) = match own.reason {
        Reason::None => ("plausible", None),
        Reason::Unlikely => ("unlikely", None),
        Reason::Conflict(other) => ("conflict", Some(other)),
    };
    json!({
        "row": own.row, "label": own.labels, "suggested": own.suggested, "doubt": own.doubt,
        "reason": reason, "terms": own.terms, "same_as": same_as,
    })
}

/// As JSON. Each model comes with the rows as it reads them.
#[pyfunction]
pub(crate) fn compare(
    py: Python<'_>,
    old: &Model,
    for_old: &Data,
    new: &Model,
    for_new: &Data,
) -> PyResult<String> {
    let found = work::run(py, 0, |_| {
        irsmd_review::compare((&old.inner, &for_old.0), (&new.inner, &for_new.0)).map_err(of_file)
    })?;
    let rows = |pairs: &[[Answered; 2]]| pairs.iter().map(|pair| pair[1].row).collect::<Value>();
    let labels: Value = found
        .labels
        .iter()
        .map(|own| json!([own.label, own.f1]))
        .collect();
    let fields = json!({
        "rows": found.rows, "measure": found.measure, "old": found.scores[0], "new": found.scores[1],
        "fixed": rows(&found.fixed), "broken": rows(&found.broken), "p_value": found.p_value, "f1": labels,
    });
    Ok(fields.to_string())
}

/// The places of at most `count` rows, the least sure first, without near copies of each other.
#[pyfunction]
pub(crate) fn least_sure(
    py: Python<'_>,
    model: &Model,
    data: &Data,
    count: usize,
) -> PyResult<Vec<usize>> {
    let (model, data) = (&model.inner, &data.0);
    work::run(py, 1, |_| {
        let weights = WeightTable::for_features(model, data.features())
            .map_err(|_| invalid("the rows are not of the kind that the model takes"))?;
        let mut answer = Answer::default();
        let mut gaps = Vec::new();
        for (place, row) in data.iter().enumerate() {
            weights.score(row, &mut answer.scores);
            model.answer(&Selection::default(), &mut answer);
            gaps.push((gap_of(model.task, &answer.probabilities), place));
        }
        gaps.sort_by(|left, right| left.0.total_cmp(&right.0));
        let (index, mut kept) = (data.index(), NearCopies::default());
        let is_original = |&place: &usize| {
            let sketch = Sketch::of(index.row(place), data.features());
            kept.original_of(place, &sketch).is_none()
        };
        let places = gaps.into_iter().map(|(_, place)| place);
        Ok(places.filter(is_original).take(count).collect())
    })
}
