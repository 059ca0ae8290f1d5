//! A trained model.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use irsmd_core::{Answer, Names, Selection, Task, Weighting};
use irsmd_ingest::TextRecipe;
use irsmd_score::{Input, Query, Scorer};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::errors::{invalid, of_file, of_scoring};
use crate::records::Given;
use crate::work;

const TEXTS_PER_TASK: usize = 256;

#[pyclass(frozen, module = "irsmd._native")]
pub(crate) struct Model {
    pub inner: irsmd_model::Model,
    /// Built for the first answer.
    scorer: OnceLock<Scorer>,
}

impl From<irsmd_model::Model> for Model {
    fn from(inner: irsmd_model::Model) -> Self {
        Self {
            inner,
            scorer: OnceLock::new(),
        }
    }
}

/// The `top` of a [`Selection`], its `min_probability`, and the numbers of the labels to choose among.
type Wanted = (Option<usize>, Option<f64>, Option<Vec<u32>>);
type Pairs = Vec<(String, f64)>;
type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

fn query_of(
    top: Option<usize>,
    min_probability: Option<f64>,
    labels: Option<Vec<String>>,
) -> Query {
    let mut query = Query::new();
    if let Some(count) = top {
        query = query.top(count);
    }
    if let Some(least) = min_probability {
        query = query.min_probability(least);
    }
    if let Some(labels) = labels {
        query = query.among(labels);
    }
    query
}

/// Does a `task` for each chunk of rows, with the place of its first row.
fn in_chunks<R: Sync, T: Send>(
    py: Python<'_>,
    rows: &[R],
    results: &mut [T],
    threads: usize,
    task: impl Fn(usize, &[R], &mut [T]) -> PyResult<()> + Sync,
) -> PyResult<()> {
    if rows.len() <= TEXTS_PER_TASK {
        return py.detach(|| task(0, rows, results));
    }
    let width = results.len() / rows.len();
    work::run(py, threads, |stop| {
        rows.par_chunks(TEXTS_PER_TASK)
            .zip(results.par_chunks_mut(TEXTS_PER_TASK * width))
            .enumerate()
            .filter(|_| !stop.load(Ordering::Relaxed))
            .try_for_each(|(chunk, (rows, results))| task(chunk * TEXTS_PER_TASK, rows, results))
    })
}

fn in_row(row: usize, fault: irsmd_score::Error) -> PyErr {
    invalid(format!("row {row}: {fault}"))
}

/// The `answer` of each row that is not null.
fn answer_all<T: Send + Clone>(
    py: Python<'_>,
    rows: &[Option<Given>],
    threads: usize,
    answer: impl Fn(Input<'_>) -> Result<T, irsmd_score::Error> + Sync,
) -> PyResult<Vec<Option<T>>> {
    let mut all = vec![None; rows.len()];
    in_chunks(py, rows, &mut all, threads, |first, rows, results| {
        for ((given, result), row) in rows.iter().zip(results).zip(first..) {
            let found = given.as_ref().map(|given| given.as_input(&answer));
            *result = found.transpose().map_err(|fault| in_row(row, fault))?;
        }
        Ok(())
    })?;
    Ok(all)
}

impl Model {
    /// The cell is set under the interpreter's lock, as a fork is made. So no child finds it half set.
    fn scorer(&self, py: Python<'_>) -> &Scorer {
        self.scorer.get().unwrap_or_else(|| {
            let built = py.detach(|| Scorer::from(self.inner.clone()));
            self.scorer.get_or_init(|| built)
        })
    }

    fn check_label(&self, label: u32) -> PyResult<()> {
        if label as usize >= self.inner.labels().len() {
            return Err(invalid(format!("the model has no label number {label}")));
        }
        Ok(())
    }

    fn selection(&self, (top, min_probability, labels): Wanted) -> PyResult<Selection> {
        let mut selection = Selection::default();
        selection.top = top;
        selection.min_probability = min_probability;
        if let Some(labels) = labels {
            let mut among = vec![false; self.inner.labels().len()];
            for label in labels {
                self.check_label(label)?;
                among[label as usize] = true;
            }
            selection.among = Some(among);
        }
        Ok(selection)
    }

    /// A copy of `scores`, row after row, and the length of a row.
    fn rows_of(&self, scores: &PyReadonlyArray2<'_, f64>) -> PyResult<(Vec<f64>, usize)> {
        let width = self.inner.classifiers.len();
        if scores.shape()[1] != width {
            return Err(invalid(format!("the model has {width} scores a row")));
        }
        Ok((scores.as_array().iter().copied().collect(), width))
    }
}

#[pymethods]
impl Model {
    /// Up to so many texts are scored on the calling thread.
    #[classattr]
    const TEXTS_PER_TASK: usize = TEXTS_PER_TASK;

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
        self.inner.training.settings.clone()
    }

    #[getter]
    fn is_multilabel(&self) -> bool {
        matches!(self.inner.task, Task::Multilabel { .. })
    }

    #[getter]
    fn is_regression(&self) -> bool {
        self.inner.is_regression()
    }

    /// What a sum of [`weights`](Self::weights) is multiplied by, and what is then added, to give a score.
    #[getter]
    fn units(&self) -> (f64, f64) {
        self.inner.units()
    }

    #[getter]
    fn is_binarised(&self) -> bool {
        self.inner.features().is_binary()
    }

    #[getter]
    fn ngrams(&self) -> Option<(u8, Option<(u8, u8)>)> {
        self.inner
            .features()
            .encoding()
            .recipe
            .tokenizer
            .map(|tokenizer| (tokenizer.word_ngrams, tokenizer.char_ngrams))
    }

    #[getter]
    fn recipe(&self) -> &'static str {
        match self.inner.features().encoding().recipe.weighting {
            Weighting::Robust => TextRecipe::Robust.name(),
            Weighting::Compact => TextRecipe::Compact.name(),
            _ => TextRecipe::TfIdf.name(),
        }
    }

    #[getter]
    fn has_terms(&self) -> bool {
        matches!(self.inner.features().names, Names::Terms(_))
    }

    /// Those that a record needs.
    fn fields(&self, py: Python<'_>) -> Vec<&str> {
        self.scorer(py).fields()
    }

    #[getter]
    fn min_probability(&self) -> Option<f64> {
        self.inner.threshold.map(|own| own.min_probability)
    }

    fn thresholds(&self) -> Vec<f32> {
        let classifiers = self.inner.classifiers.iter();
        classifiers.map(|classifier| classifier.threshold).collect()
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
        let mut numbers = Vec::new();
        let mut positions = Vec::new();
        let mut weights = Vec::new();
        let mut intercepts = Vec::new();
        for (classifier, number) in self.inner.classifiers.iter().zip(0..) {
            intercepts.push(classifier.intercept);
            for (column, weight) in classifier.entries() {
                let position = match &self.inner.features().names {
                    Names::Indices(indices) => indices[column as usize],
                    _ => column.into(),
                };
                numbers.push(number);
                positions.push(position);
                weights.push(weight);
            }
        }
        (
            PyArray1::from_vec(py, numbers),
            PyArray1::from_vec(py, positions),
            PyArray1::from_vec(py, weights),
            intercepts,
        )
    }

    fn score_texts<'py>(
        &self,
        py: Python<'py>,
        texts: Vec<Given>,
        threads: usize,
    ) -> PyResult<Matrix<'py, f64>> {
        let width = self.inner.classifiers.len();
        let scorer = self.scorer(py);
        let mut all = vec![0.0; texts.len() * width];
        in_chunks(py, &texts, &mut all, threads, |first, texts, places| {
            for ((given, place), row) in texts.iter().zip(places.chunks_mut(width)).zip(first..) {
                let scores = given.as_input(|input| scorer.scores(input));
                place.copy_from_slice(&scores.map_err(|fault| in_row(row, fault))?);
            }
            Ok(())
        })?;
        PyArray1::from_vec(py, all).reshape([texts.len(), width])
    }

    /// The wanted labels of one text or row, each with its probability.
    fn classify(
        &self,
        py: Python<'_>,
        given: Given,
        top: Option<usize>,
        min_probability: Option<f64>,
        labels: Option<Vec<String>>,
    ) -> PyResult<Pairs> {
        let query = query_of(top, min_probability, labels);
        let scorer = self.scorer(py);
        py.detach(|| given.as_input(|input| scorer.answer(input, &query)))
            .map_err(of_scoring)
    }

    fn classify_many(
        &self,
        py: Python<'_>,
        rows: Vec<Option<Given>>,
        top: Option<usize>,
        min_probability: Option<f64>,
        labels: Option<Vec<String>>,
        threads: usize,
    ) -> PyResult<Vec<Option<Pairs>>> {
        let (scorer, query) = (self.scorer(py), query_of(top, min_probability, labels));
        answer_all(py, &rows, threads, |input| scorer.answer(input, &query))
    }

    fn value_many(
        &self,
        py: Python<'_>,
        rows: Vec<Option<Given>>,
        threads: usize,
    ) -> PyResult<Vec<Option<f64>>> {
        let scorer = self.scorer(py);
        answer_all(py, &rows, threads, |input| scorer.value(input))
    }

    /// The number of one text or row.
    fn value(&self, py: Python<'_>, given: Given) -> PyResult<f64> {
        let scorer = self.scorer(py);
        py.detach(|| given.as_input(|input| scorer.value(input)))
            .map_err(of_scoring)
    }

    /// The terms or features that speak most for `label`, or else for the best label.
    fn explain(
        &self,
        py: Python<'_>,
        given: Given,
        label: Option<&str>,
        top: usize,
    ) -> PyResult<Vec<(String, f32)>> {
        let scorer = self.scorer(py);
        py.detach(|| given.as_input(|input| scorer.explain(input, label, top)))
            .map_err(of_scoring)
    }

    /// The place of one of the model's labels.
    fn place_of(&self, label: &str) -> Option<usize> {
        self.inner.labels().iter().position(|own| own == label)
    }

    /// The model's label that a file would spell as `wanted`.
    fn find(&self, wanted: &str) -> Option<&str> {
        let all = self.inner.labels();
        irsmd_core::labels::find(all, wanted).map(|place| all[place].as_str())
    }

    fn label_at(&self, place: u32) -> PyResult<&str> {
        self.check_label(place)?;
        Ok(&self.inner.labels()[place as usize])
    }

    fn strongest(&self, label: u32, top: usize) -> PyResult<Vec<(Cow<'_, str>, f32)>> {
        self.check_label(label)?;
        Ok(self.inner.strongest(label, top))
    }

    fn calibrate<'py>(
        &self,
        py: Python<'py>,
        scores: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Matrix<'py, f64>> {
        let (mut all, width) = self.rows_of(&scores)?;
        for row in all.chunks_mut(width) {
            self.inner.calibrate(row);
        }
        PyArray1::from_vec(py, all).reshape([scores.shape()[0], width])
    }

    fn choose<'py>(
        &self,
        py: Python<'py>,
        scores: PyReadonlyArray2<'_, f64>,
        wanted: Wanted,
    ) -> PyResult<Matrix<'py, bool>> {
        let selection = self.selection(wanted)?;
        let (all, width) = self.rows_of(&scores)?;
        let rows = scores.shape()[0];
        let labels = self.inner.labels().len();
        let mut marks = vec![false; rows * labels];
        let mut answer = Answer::default();
        for (row, marks) in all.chunks(width).zip(marks.chunks_mut(labels)) {
            row.clone_into(&mut answer.scores);
            match selection.min_probability {
                Some(_) => self.inner.answer(&selection, &mut answer),
                None => self.inner.select(&selection, &mut answer),
            }
            for &label in &answer.labels {
                marks[label as usize] = true;
            }
        }
        PyArray1::from_vec(py, marks).reshape([rows, labels])
    }
}
