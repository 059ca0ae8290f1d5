//! The two sides of training in rounds. Spark moves what passes between them.

use bincode::config::standard;
use irsmd_core::{Features, Names};
use irsmd_train::distributed::{Coordinator, Orders, RoundsFailure, Totals};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::data::Data;
use crate::errors::{invalid, of_training};
use crate::model::Model;
use crate::settings::{SPARK_WORDING, settings_from};
use crate::vocabulary::Vocabulary;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct GivenTotals<'py> {
    part_rows: Vec<u64>,
    part_weights: Vec<f64>,
    columns: Columns<'py>,
    labels: Vec<String>,
    label_rows: Vec<u64>,
    label_weights: Vec<f64>,
}

#[derive(FromPyObject)]
enum Columns<'py> {
    Width(u64),
    Terms(Bound<'py, Vocabulary>),
}

/// The driver's side. `passes` gets orders and the length of an answer. It has every part
/// [`carry_out`] the orders, and returns the sum. The model gets `facts` among its settings.
#[pyfunction]
pub(crate) fn train_in_rounds(
    py: Python<'_>,
    totals: GivenTotals<'_>,
    settings: &Bound<'_, PyDict>,
    rounds: Option<u32>,
    facts: Vec<(String, String)>,
    passes: Py<PyAny>,
) -> PyResult<Model> {
    let totals = Totals {
        part_rows: totals.part_rows,
        part_weights: totals.part_weights,
        features: match totals.columns {
            Columns::Width(width) => Features::new(Names::Indices((0..width).collect())),
            Columns::Terms(vocabulary) => vocabulary.get().0.clone(),
        },
        labels: totals.labels,
        label_rows: totals.label_rows,
        label_weights: totals.label_weights,
    };
    let coordinator = Coordinator::new(totals, settings_from(settings)?, rounds, SPARK_WORDING)
        .map_err(of_training)?;
    let mut pass = |orders: &Orders| {
        let bytes = bincode::serde::encode_to_vec(orders, standard()).map_err(invalid)?;
        Python::attach(|py| {
            let sums = passes.call1(py, (PyBytes::new(py, &bytes), orders.answer_length()))?;
            let sums: PyReadonlyArray1<'_, f32> = sums.extract(py)?;
            Ok(sums.as_slice()?.to_vec())
        })
    };
    // Spark's job groups and Ctrl-C belong to the calling thread, so the passes stay on it.
    let trained = py.detach(|| coordinator.train(&mut pass));
    let mut model = trained.map_err(|failure| match failure {
        RoundsFailure::Training(fault) => of_training(fault),
        RoundsFailure::Pass(error) => error,
    })?;
    let labels = model.labels().to_vec();
    model.to_mut().relabel(labels, facts);
    Ok(model.into())
}

/// An executor's side: the answer of the part with this number.
#[pyfunction]
pub(crate) fn carry_out<'py>(
    py: Python<'py>,
    orders: &[u8],
    data: &Data,
    part: usize,
) -> PyResult<Bound<'py, PyArray1<f32>>> {
    let answer = py.detach(|| {
        let (orders, _): (Orders, _) =
            bincode::serde::decode_from_slice(orders, standard()).map_err(invalid)?;
        orders.carry_out(&data.0, part).map_err(of_training)
    })?;
    Ok(PyArray1::from_vec(py, answer))
}
