//! A trained model.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use irsmd_data::{Names, Weighting};
use irsmd_ingest::Featurizer;
use irsmd_model::{Scorer, Task};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::errors::{invalid, of_file};
use crate::work;

const TEXTS_A_TASK: usize = 256;

#[pyclass(frozen, module = "irsmd._native")]
pub(crate) struct Model {
    inner: irsmd_model::Model,
    /// Built for the first texts.
    reader: OnceLock<Option<(Featurizer, Scorer)>>,
}

impl From<irsmd_model::Model> for Model {
    fn from(inner: irsmd_model::Model) -> Self {
        Self {
            inner,
            reader: OnceLock::new(),
        }
    }
}

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

impl Model {
    /// A copy of `scores`, row after row, and the length of a row.
    fn rows_of(&self, scores: &PyReadonlyArray2<'_, f64>) -> PyResult<(Vec<f64>, usize)> {
        let width = self.inner.classifiers().len();
        if scores.shape()[1] != width {
            return Err(invalid(format!("the model has {width} scores a row")));
        }
        Ok((scores.as_array().iter().copied().collect(), width))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        irsmd_model::Model::from_bytes(bytes)
            .map(Self::from)
            .map_err(of_file)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>,)> {
        Ok((self.to_bytes(py)?,))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.inner.to_bytes().map_err(of_file)?))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| irsmd_model::Model::load(path))
            .map(Self::from)
            .map_err(of_file)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.inner.save(path)).map_err(of_file)
    }

    #[getter]
    fn labels(&self) -> Vec<String> {
        self.inner.labels().to_vec()
    }

    #[getter]
    fn settings(&self) -> Vec<(String, String)> {
        self.inner.description().settings.clone()
    }

    #[getter]
    fn is_multilabel(&self) -> bool {
        matches!(self.inner.description().task, Task::Multilabel { .. })
    }

    #[getter]
    fn is_binarised(&self) -> bool {
        self.inner.features().recipe.weighting == Weighting::Binary
    }

    #[getter]
    fn ngrams(&self) -> Option<(u8, Option<(u8, u8)>)> {
        self.inner
            .features()
            .recipe
            .tokenizer
            .map(|tokenizer| (tokenizer.word_ngrams, tokenizer.char_ngrams))
    }

    #[getter]
    fn has_terms(&self) -> bool {
        matches!(self.inner.features().names, Names::Terms(_))
    }

    fn terms(&self) -> Vec<String> {
        let names = &self.inner.features().names;
        (0..names.len() as u32)
            .map(|column| names.get(column).into())
            .collect()
    }

    fn weights<'py>(
        &self,
        py: Python<'py>,
    ) -> (
        Vector<'py, u32>,
        Vector<'py, u64>,
        Vector<'py, f32>,
        Vec<f32>,
    ) {
        let (classifiers, names) = (self.inner.classifiers(), &self.inner.features().names);
        let entries = || {
            classifiers
                .iter()
                .zip(0..)
                .flat_map(|(classifier, number)| {
                    classifier.entries().map(move |entry| (number, entry))
                })
        };
        let position = |column: u32| {
            if let Names::Indices(indices) = names {
                indices[column as usize]
            } else {
                column.into()
            }
        };
        (
            PyArray1::from_iter(py, entries().map(|(number, _)| number)),
            PyArray1::from_iter(py, entries().map(|(_, (column, _))| position(column))),
            PyArray1::from_iter(py, entries().map(|(_, (_, weight))| weight)),
            classifiers
                .iter()
                .map(|classifier| classifier.intercept)
                .collect(),
        )
    }

    fn score_texts<'py>(
        &self,
        py: Python<'py>,
        texts: Vec<PyBackedStr>,
        threads: usize,
    ) -> PyResult<Matrix<'py, f64>> {
        let (features, classifiers) = (self.inner.features(), self.inner.classifiers());
        let scores = work::run(
            py,
            if texts.len() > TEXTS_A_TASK {
                threads
            } else {
                1
            },
            |stop| {
                let build = || {
                    Some((
                        Featurizer::new(features)?,
                        Scorer::new(classifiers, features.names.len()),
                    ))
                };
                let (featurizer, scorer) = self
                    .reader
                    .get_or_init(build)
                    .as_ref()
                    .ok_or_else(|| invalid("the model was not trained on raw text"))?;
                let (mut all, width) = (
                    vec![0.0; texts.len() * classifiers.len()],
                    classifiers.len(),
                );
                let tasks = texts
                    .par_chunks(TEXTS_A_TASK)
                    .zip(all.par_chunks_mut(TEXTS_A_TASK * width));
                tasks
                    .filter(|_| !stop.load(Ordering::Relaxed))
                    .for_each_init(Vec::new, |scores, (texts, places)| {
                        featurizer.with_rows(texts, |rows| {
                            for (row, place) in rows.iter().zip(places.chunks_mut(width)) {
                                scorer.score(row, scores);
                                place.copy_from_slice(scores);
                            }
                        });
                    });
                Ok(all)
            },
        )?;
        PyArray1::from_vec(py, scores).reshape([texts.len(), classifiers.len()])
    }

    fn calibrate<'py>(
        &self,
        py: Python<'py>,
        scores: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Matrix<'py, f64>> {
        let (mut all, width) = self.rows_of(&scores)?;
        all.chunks_mut(width)
            .for_each(|row| self.inner.calibrate(row));
        PyArray1::from_vec(py, all).reshape([scores.shape()[0], width])
    }

    fn choose<'py>(
        &self,
        py: Python<'py>,
        scores: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Matrix<'py, bool>> {
        let ((all, width), shape) = (
            self.rows_of(&scores)?,
            [scores.shape()[0], self.inner.labels().len()],
        );
        let (mut marks, mut chosen) = (vec![false; shape[0] * shape[1]], Vec::new());
        for (row, marks) in all.chunks(width).zip(marks.chunks_mut(shape[1])) {
            self.inner.choose(row, &mut chosen);
            chosen
                .iter()
                .for_each(|&label| marks[label as usize] = true);
        }
        PyArray1::from_vec(py, marks).reshape(shape)
    }
}
