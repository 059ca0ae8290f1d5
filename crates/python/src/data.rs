//! Rows from arrays, strings and records.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use irsmd_core::container::Kind;
use irsmd_core::text::{Featurizer, Scratch};
use irsmd_core::{Error, Field, Names};
use irsmd_data::{Dataset, MatrixRows, copy_matrix};
use irsmd_ingest::Options;
use numpy::ndarray::ArrayView2;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::{invalid, of_file, of_reading};
use crate::records::Record;
use crate::settings::options_from;
use crate::strings::Text;
use crate::vocabulary::Vocabulary;
use crate::work::{self, Voice};

#[pyclass(frozen, module = "irsmd._native")]
pub(crate) struct Data(pub Dataset);

/// Each row's label numbers in CSR form, the names of those numbers, and each row's weight.
pub(crate) type Targets<'py> = (
    PyReadonlyArray1<'py, i64>,
    PyReadonlyArray1<'py, u32>,
    Vec<String>,
    Option<PyReadonlyArray1<'py, f32>>,
);

pub(crate) struct Labels<'a> {
    starts: &'a [i64],
    numbers: &'a [u32],
    pub names: &'a [String],
    weights: Option<&'a [f32]>,
}

impl<'a> Labels<'a> {
    pub(crate) fn new(
        (starts, numbers, names, weights): &'a Targets<'_>,
        rows: usize,
    ) -> PyResult<Self> {
        let weights = weights
            .as_ref()
            .map(|weights| weights.as_slice())
            .transpose()?;
        let labels = Self {
            starts: starts.as_slice()?,
            numbers: numbers.as_slice()?,
            names,
            weights,
        };
        let fits =
            labels.starts.len() == rows + 1 && weights.is_none_or(|weights| weights.len() == rows);
        let are_named = labels
            .numbers
            .iter()
            .all(|&number| (number as usize) < names.len());
        if !fits || !are_named {
            return Err(invalid("the labels and weights do not match the rows"));
        }
        Ok(labels)
    }

    /// A row's label numbers and its weight.
    pub(crate) fn of(&self, row: usize) -> Result<(&'a [u32], f32), Error> {
        let numbers = part(self.numbers, self.starts, row)?;
        let weight = self.weights.map_or(1.0, |weights| weights[row]);
        Ok((numbers, weight))
    }
}

fn part<'a, T>(all: &'a [T], starts: &[i64], row: usize) -> Result<&'a [T], Error> {
    all.get(starts[row] as usize..starts[row + 1] as usize)
        .ok_or_else(|| Error::Invalid("the matrix's row pointers are not valid".into()))
}

#[derive(FromPyObject)]
enum Positions<'py> {
    Narrow(PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>),
}

#[derive(FromPyObject)]
enum Values<'py> {
    Single(PyReadonlyArray1<'py, f32>),
    Double(PyReadonlyArray1<'py, f64>),
    Counts(PyReadonlyArray1<'py, i64>),
}

impl Values<'_> {
    fn copy<P: Copy + Into<i64> + Sync>(
        &self,
        py: Python<'_>,
        starts: &[i64],
        positions: &[P],
        labels: &Labels<'_>,
        threads: usize,
    ) -> PyResult<Data> {
        match self {
            Self::Single(values) => {
                let matrix = (starts, positions, values.as_slice()?);
                copy_sparse(py, matrix, |value| value, labels, threads)
            }
            Self::Double(values) => {
                let matrix = (starts, positions, values.as_slice()?);
                copy_sparse(py, matrix, |value| value as f32, labels, threads)
            }
            Self::Counts(values) => {
                let matrix = (starts, positions, values.as_slice()?);
                copy_sparse(py, matrix, |value| value as f32, labels, threads)
            }
        }
    }
}

#[derive(FromPyObject)]
enum Dense<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
}

/// Copies the rows that `push` gives, one call a row.
fn copy_rows(
    py: Python<'_>,
    labels: &Labels<'_>,
    entries: usize,
    threads: usize,
    mut push: impl FnMut(&mut MatrixRows, usize, &[u32], f32) -> Result<(), Error> + Send,
) -> PyResult<Data> {
    let rows = labels.starts.len() - 1;
    work::run(py, 1, |stop| {
        let give = |row, copy: &mut MatrixRows| {
            if stop.load(Ordering::Relaxed) {
                return Err(Error::Invalid("interrupted".into()));
            }
            let (own, weight) = labels.of(row)?;
            push(copy, row, own, weight)
        };
        copy_matrix(rows, entries, labels.names.to_vec(), threads, give)
            .map(Data)
            .map_err(of_file)
    })
}

fn copy_sparse<P: Copy + Into<i64> + Sync, V: Copy + Sync>(
    py: Python<'_>,
    (starts, positions, values): (&[i64], &[P], &[V]),
    narrow: impl Fn(V) -> f32 + Sync,
    labels: &Labels<'_>,
    threads: usize,
) -> PyResult<Data> {
    copy_rows(
        py,
        labels,
        values.len(),
        threads,
        |copy, row, own, weight| {
            let entries = part(positions, starts, row)?
                .iter()
                .zip(part(values, starts, row)?);
            let entries =
                entries.map(|(&position, &value)| (position.into() as u64, narrow(value)));
            copy.push(entries, own, weight);
            Ok(())
        },
    )
}

fn copy_dense<V: Copy + Sync>(
    py: Python<'_>,
    matrix: ArrayView2<'_, V>,
    narrow: impl Fn(V) -> f32 + Sync,
    targets: &Targets<'_>,
    threads: usize,
) -> PyResult<Data> {
    let labels = Labels::new(targets, matrix.nrows())?;
    copy_rows(
        py,
        &labels,
        matrix.len(),
        threads,
        |copy, row, own, weight| {
            let entries =
                (0..matrix.ncols()).map(|column| (column as u64, narrow(matrix[[row, column]])));
            copy.push(entries, own, weight);
            Ok(())
        },
    )
}

#[pymethods]
impl Data {
    #[staticmethod]
    fn from_csr(
        py: Python<'_>,
        starts: PyReadonlyArray1<'_, i64>,
        positions: Positions<'_>,
        values: Values<'_>,
        targets: Targets<'_>,
        threads: usize,
    ) -> PyResult<Self> {
        let starts = starts.as_slice()?;
        let labels = Labels::new(&targets, starts.len().saturating_sub(1))?;
        match &positions {
            Positions::Narrow(positions) => {
                values.copy(py, starts, positions.as_slice()?, &labels, threads)
            }
            Positions::Wide(positions) => {
                values.copy(py, starts, positions.as_slice()?, &labels, threads)
            }
        }
    }

    #[staticmethod]
    fn from_dense(
        py: Python<'_>,
        matrix: Dense<'_>,
        targets: Targets<'_>,
        threads: usize,
    ) -> PyResult<Self> {
        match &matrix {
            Dense::Single(matrix) => {
                copy_dense(py, matrix.as_array(), |value| value, &targets, threads)
            }
            Dense::Double(matrix) => copy_dense(
                py,
                matrix.as_array(),
                |value| value as f32,
                &targets,
                threads,
            ),
        }
    }

    #[staticmethod]
    fn from_texts(
        py: Python<'_>,
        texts: Vec<Text>,
        targets: Targets<'_>,
        reading: &Bound<'_, PyDict>,
        threads: usize,
    ) -> PyResult<Self> {
        let labels = Labels::new(&targets, texts.len())?;
        Self::read_with(py, reading, threads, |options| {
            let mut rows = Vec::with_capacity(texts.len());
            for (row, text) in texts.iter().enumerate() {
                let (numbers, weight) = labels.of(row).map_err(of_file)?;
                let names = numbers
                    .iter()
                    .map(|&number| labels.names[number as usize].as_str())
                    .collect();
                rows.push((text.as_ref(), names, weight));
            }
            irsmd_ingest::from_texts(rows, labels.names, options).map_err(of_reading)
        })
    }

    /// Each record gets its labels and its weight under the names that `reading` gives those columns.
    #[staticmethod]
    fn from_records(
        py: Python<'_>,
        records: Vec<Record>,
        targets: Targets<'_>,
        reading: &Bound<'_, PyDict>,
        threads: usize,
    ) -> PyResult<Self> {
        let labels = Labels::new(&targets, records.len())?;
        Self::read_with(py, reading, threads, |options| {
            let mut options = options.clone();
            options.has_plain_labels = true;
            let mut rows = Vec::with_capacity(records.len());
            for (row, Record(mut members)) in records.into_iter().enumerate() {
                let (numbers, weight) = labels.of(row).map_err(of_file)?;
                let name =
                    |&number: &u32| Field::Text(labels.names[number as usize].clone().into());
                let own = Field::List(numbers.iter().map(name).collect());
                let added = [
                    (&options.label_column, own),
                    (&options.weight_column, Field::Number(weight.into())),
                ];
                for (column, field) in added {
                    members.extend(column.clone().map(|column| (column.into(), field)));
                }
                rows.push(members);
            }
            irsmd_ingest::from_records(rows, labels.names, &options).map_err(of_reading)
        })
    }

    /// As the command line reads its inputs.
    #[staticmethod]
    fn from_paths(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        reading: &Bound<'_, PyDict>,
        threads: usize,
    ) -> PyResult<Self> {
        Self::read_with(py, reading, threads, |options| {
            irsmd_ingest::load(&paths, options).map_err(of_reading)
        })
    }

    /// `text`, `indices`, or `names` for features that have names but are not raw text.
    #[getter]
    fn kind(&self) -> &'static str {
        let features = self.0.features();
        match (&features.names, features.encoding().recipe.tokenizer) {
            (Names::Indices(_), _) => "indices",
            (_, Some(_)) => "text",
            (_, None) => "names",
        }
    }

    /// Maps a data file.
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        work::run(py, 1, |_| Dataset::open(path).map(Self).map_err(of_file))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        work::run(py, 1, |_| {
            irsmd_data::files::read_stream(bytes, Path::new("a part"), &[Kind::Data])
                .and_then(Dataset::read)
                .map(Self)
                .map_err(of_file)
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.bytes())
    }

    /// Rows of `texts` whose columns are named by their places in `vocabulary`.
    #[staticmethod]
    fn from_texts_in(
        py: Python<'_>,
        vocabulary: &Vocabulary,
        texts: Vec<Text>,
        targets: Targets<'_>,
    ) -> PyResult<Self> {
        let labels = Labels::new(&targets, texts.len())?;
        let featurizer = Featurizer::new(&vocabulary.0)
            .ok_or_else(|| invalid("the vocabulary is not of raw text"))?;
        let mut scratch = Scratch::default();
        // A text seldom has more terms than bytes.
        let entries = texts.iter().map(|text| text.as_ref().len()).sum();
        copy_rows(py, &labels, entries, 1, |copy, row, own, weight| {
            let found = featurizer.entries([texts[row].as_ref()], &mut scratch);
            let entries = found.columns.iter().zip(&found.values);
            copy.push(
                entries.map(|(&column, &value)| (column.into(), value)),
                own,
                weight,
            );
            Ok(())
        })
    }

    /// The terms of data from texts, and the number of rows that has each.
    fn term_rows(&self) -> (Vec<&str>, Vec<u32>) {
        match &self.0.features().names {
            Names::Terms(terms) => (terms.iter().collect(), self.0.column_rows().to_vec()),
            Names::Indices(_) => Default::default(),
        }
    }
}

impl Data {
    fn read_with(
        py: Python<'_>,
        reading: &Bound<'_, PyDict>,
        threads: usize,
        read: impl FnOnce(&Options) -> PyResult<Dataset> + Send,
    ) -> PyResult<Self> {
        let mut options = options_from(reading)?;
        let voice = Voice::default();
        let listener = voice.clone();
        options.notes = Some(Arc::new(move |note| listener.note(note)));
        let data = work::run(py, threads, |stop| {
            options.stop = Some(stop.clone());
            read(&options)
        });
        voice.warn(py)?;
        data.map(Self)
    }
}
