//! The two sides of training in rounds. Spark moves what passes between them.

use irsmd_train::distributed::{self, Round, Totals};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::data::Data;
use crate::errors::{invalid, of_training};
use crate::model::Model;
use crate::settings::{SPARK_WORDING, settings_from};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct GivenTotals<'py> {
    part_rows: Vec<u64>,
    entries: u64,
    weight: f64,
    column_squares: PyReadonlyArray1<'py, f64>,
    labels: Vec<String>,
}

/// Empty once it has given its model.
#[pyclass(module = "irsmd._native")]
pub(crate) struct Coordinator(Option<distributed::Coordinator>);

#[pymethods]
impl Coordinator {
    #[new]
    fn new(
        totals: GivenTotals<'_>,
        settings: &Bound<'_, PyDict>,
        rounds: Option<u32>,
    ) -> PyResult<Self> {
        let totals = Totals {
            part_rows: totals.part_rows,
            entries: totals.entries,
            weight: totals.weight,
            column_squares: totals.column_squares.as_slice()?.to_vec(),
            labels: totals.labels,
        };
        let settings = settings_from(settings)?;
        let run = distributed::Coordinator::new(totals, &settings, rounds, SPARK_WORDING)
            .map_err(of_training)?;
        Ok(Self(Some(run)))
    }

    fn next_round<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<(String, Bound<'py, PyArray1<f32>>)>> {
        let Some((round, iterate)) = self
            .0
            .as_ref()
            .and_then(distributed::Coordinator::next_round)
        else {
            return Ok(None);
        };
        let round = serde_json::to_string(&round).map_err(invalid)?;
        Ok(Some((round, PyArray1::from_vec(py, iterate))))
    }

    fn absorb(&mut self, py: Python<'_>, sum: PyReadonlyArray1<'_, f32>) -> PyResult<()> {
        let Some(run) = &mut self.0 else {
            return Err(invalid("the run is over"));
        };
        let sum = sum.as_slice()?.to_vec();
        crate::work::run(py, 1, |_| run.absorb(sum).map_err(of_training))
    }

    /// The model gets `facts` among its settings.
    fn model(&mut self, facts: Vec<(String, String)>) -> PyResult<Model> {
        let Some(run) = self.0.take_if(|run| run.is_over()) else {
            return Err(invalid("the rounds are not over"));
        };
        let mut model = run.into_model();
        model.relabel(model.labels().to_vec(), facts);
        Ok(model.into())
    }
}

#[pyfunction]
pub(crate) fn work<'py>(
    py: Python<'py>,
    round: &str,
    iterate: PyReadonlyArray1<'_, f32>,
    data: &Data,
    part: u64,
) -> PyResult<Bound<'py, PyArray1<f32>>> {
    let round: Round = serde_json::from_str(round).map_err(invalid)?;
    let iterate = iterate.as_slice()?;
    let result = py
        .detach(|| round.work(iterate, &data.0, part))
        .map_err(of_training)?;
    Ok(PyArray1::from_vec(py, result))
}
