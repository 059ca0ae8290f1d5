//! To and from `sprs` matrices.

use sprs::{CsMatI, CsMatViewI, SpIndex};

use super::open::Dataset;
use super::writer::DatasetWriter;
use crate::names::{Features, IndexMap, Names, TermMap, labels};
use crate::rows::Renumbered;
use crate::{Error, NO_COLUMN, Result};

/// Copies the rows of a matrix into a [`Dataset`] in memory. A column's name is its position in the
/// matrix.
pub struct MatrixWriter {
    writer: DatasetWriter,
    indices: IndexMap,
    entries: Renumbered,
}

impl MatrixWriter {
    /// For a matrix of this many rows, with at most this many entries.
    pub fn new(rows: usize, entries: usize) -> Result<Self> {
        // Only the pages that are written cost memory, and what does not fit goes to a temporary
        // file.
        let room = (24 * (rows + entries) + (1 << 20)).min(crate::memory::limit() as usize / 2);
        Ok(Self {
            writer: DatasetWriter::in_memory(room)?,
            indices: IndexMap::default(),
            entries: Renumbered::default(),
        })
    }

    /// Appends a row of positions and values, in any order. Repeats are summed.
    #[inline]
    pub fn push(
        &mut self,
        entries: impl ExactSizeIterator<Item = (u64, f32)> + Clone,
        labels: &[u32],
        weight: f32,
    ) -> Result<()> {
        let positions = entries.clone().map(|(position, _)| position);
        if positions.is_sorted_by(|left, right| left < right) {
            self.number(entries);
        } else {
            self.number(sort_and_sum(entries.collect()).into_iter());
        }
        self.writer.push(self.entries.row(labels, weight))
    }

    #[inline]
    fn number(&mut self, entries: impl ExactSizeIterator<Item = (u64, f32)>) {
        let numbered = entries.map(|(index, value)| {
            // A zero is dropped, and must not give its column a number.
            if value == 0.0 {
                return (NO_COLUMN, value);
            }
            (self.indices.insert(index), value)
        });
        self.entries.fill(numbered);
    }

    /// Ends the data set, with these names for its label numbers.
    pub fn finish(self, labels: Vec<String>) -> Result<Dataset> {
        let names = Names::Indices(self.indices.into_indices());
        self.writer.finish(Features::new(names), labels)
    }
}

/// The `entries` by position, with the values of a repeated position summed.
fn sort_and_sum(mut entries: Vec<(u64, f32)>) -> Vec<(u64, f32)> {
    entries.sort_by_key(|&(position, _)| position);
    let mut summed = Vec::new();
    for repeats in entries.chunk_by(|left, right| left.0 == right.0) {
        let (position, _) = repeats[0];
        let sum = repeats.iter().map(|&(_, value)| value).sum();
        summed.push((position, sum));
    }
    summed
}

impl Dataset {
    /// Copies a CSR matrix with one label a row. A column's name is its position in the matrix.
    pub fn from_csr<I: SpIndex, P: SpIndex>(
        matrix: CsMatViewI<'_, f32, I, P>,
        row_labels: &[impl AsRef<str>],
    ) -> Result<Self> {
        if !matrix.is_csr() || matrix.rows() != row_labels.len() {
            return Err(Error::Invalid(
                "the matrix must be in CSR form, with one label for each row".into(),
            ));
        }
        let mut names = TermMap::default();
        let mut writer = MatrixWriter::new(matrix.rows(), matrix.nnz())?;
        for (row, label) in matrix.outer_iterator().zip(row_labels) {
            let entries = row
                .indices()
                .iter()
                .zip(row.data())
                .map(|(index, &value)| (index.index() as u64, value));
            let label = names.insert(&labels::canonical(label.as_ref()));
            writer.push(entries, &[label], 1.0)?;
        }
        writer.finish(names.terms().iter().map(String::from).collect())
    }

    /// Copies the rows into a CSR matrix. A column's position is its LIBSVM index, or for terms its
    /// number.
    ///
    /// Fails if an index is too large for a matrix.
    pub fn to_csr(&self) -> Result<CsMatI<f32, usize>> {
        let position = |column: u32| match &self.features().names {
            Names::Indices(indices) => {
                usize::try_from(indices[column as usize]).unwrap_or(usize::MAX)
            }
            Names::Terms(_) => column as usize,
        };
        let last = (0..self.features().names.len() as u32).map(position).max();
        let width = last.map_or(0, |last| last.saturating_add(1));
        let mut starts = vec![0];
        let mut positions = Vec::new();
        let mut values = Vec::new();
        for row in self.iter() {
            for (column, value) in row.entries() {
                positions.push(position(column));
                values.push(value);
            }
            starts.push(values.len());
        }
        CsMatI::new_from_unsorted((self.rows(), width), starts, positions, values)
            .map_err(|(.., fault)| Error::Invalid(format!("the rows do not fit a matrix: {fault}")))
    }
}
