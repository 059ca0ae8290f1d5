//! The terms of a run on text that lies on several machines.

use irsmd_core::{Features, Names};
use irsmd_ingest::{Options, choose_vocabulary, text_features};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::errors::invalid;

/// Of the default recipe.
#[pyclass(frozen, module = "irsmd._native")]
pub(crate) struct Vocabulary(pub Features);

#[pymethods]
impl Vocabulary {
    /// Of just these `terms`, in their order.
    #[new]
    fn new(terms: Vec<PyBackedStr>) -> Self {
        Self(text_features(terms.iter().collect(), &Options::default()))
    }

    /// The terms that one machine would keep, if each is in so many of the `rows`.
    #[staticmethod]
    fn choose(
        terms: Vec<PyBackedStr>,
        frequencies: Vec<u32>,
        rows: usize,
        limit: usize,
    ) -> PyResult<Self> {
        if terms.len() != frequencies.len() {
            return Err(invalid("the frequencies do not match the terms"));
        }
        let mut options = Options::default();
        options.max_vocabulary = Some(limit);
        let terms = terms.iter().collect();
        Ok(Self(choose_vocabulary(
            &terms,
            &frequencies,
            rows,
            &options,
        )))
    }

    fn __getnewargs__(&self) -> (Vec<&str>,) {
        match &self.0.names {
            Names::Terms(terms) => (terms.iter().collect(),),
            Names::Indices(_) => Default::default(),
        }
    }
}
