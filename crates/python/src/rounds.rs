//! The two sides of training in rounds. Spark moves what passes between them.

use irsmd_train::rounds::{self, Round, Totals};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::data::Data;
use crate::errors::{invalid, of_training};
use crate::model::Model;
use crate::train::settings_from;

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
pub(crate) struct Coordinator(Option<rounds::Coordinator>);

#[pymethods]
impl Coordinator {
    #[new]
    fn new(
        totals: GivenTotals<'_>,
        settings: &Bound<'_, PyDict>,
        rounds: Option<u32>,
    ) -> PyResult<Self> {
        let GivenTotals {
            part_rows,
            entries,
            weight,
            column_squares,
            labels,
        } = totals;
        let totals = Totals {
            part_rows,
            entries,
            weight,
            column_squares: column_squares.as_slice()?.to_vec(),
            labels,
        };
        Ok(Self(Some(
            rounds::Coordinator::new(totals, &settings_from(settings)?, rounds)
                .map_err(of_training)?,
        )))
    }

    fn next_round<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<(String, Bound<'py, PyArray1<f32>>)>> {
        let Some((round, iterate)) = self.0.as_ref().and_then(rounds::Coordinator::next_round)
        else {
            return Ok(None);
        };
        Ok(Some((
            serde_json::to_string(&round).map_err(invalid)?,
            PyArray1::from_slice(py, iterate),
        )))
    }

    fn absorb(&mut self, sum: PyReadonlyArray1<'_, f32>) -> PyResult<()> {
        self.0
            .as_mut()
            .ok_or_else(|| invalid("the run is over"))?
            .absorb(sum.as_slice()?.to_vec())
            .map_err(of_training)
    }

    fn model(&mut self) -> PyResult<Model> {
        let finished = self.0.take_if(|run| run.next_round().is_none());
        Ok(finished
            .ok_or_else(|| invalid("the rounds are not over"))?
            .into_model()
            .into())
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
    let (round, iterate): (Round, _) = (
        serde_json::from_str(round).map_err(invalid)?,
        iterate.as_slice()?,
    );
    Ok(PyArray1::from_vec(
        py,
        py.detach(|| round.work(iterate, &data.0, part))
            .map_err(of_training)?,
    ))
}
