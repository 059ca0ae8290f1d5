//! To and from `sprs` matrices.

use sprs::{CsMatI, CsMatViewI, SpIndex};

use crate::{
    Dataset, DatasetWriter, Error, Features, IndexMap, NO_COLUMN, Names, Renumbered, Result,
    TermMap, labels,
};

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
        if entries
            .clone()
            .map(|entry| entry.0)
            .is_sorted_by(|left, right| left < right)
        {
            self.number(entries);
        } else {
            let mut sorted: Vec<_> = entries.collect();
            sorted.sort_by_key(|entry| entry.0);
            let sum =
                |repeats: &[(u64, f32)]| (repeats[0].0, repeats.iter().map(|entry| entry.1).sum());
            self.number(
                sorted
                    .chunk_by(|left, right| left.0 == right.0)
                    .map(sum)
                    .collect::<Vec<_>>()
                    .into_iter(),
            );
        }
        self.writer.push(self.entries.row(labels, weight))
    }

    #[inline]
    fn number(&mut self, entries: impl ExactSizeIterator<Item = (u64, f32)>) {
        self.entries.fill(entries.map(|(index, value)| {
            (
                if value == 0.0 {
                    NO_COLUMN
                } else {
                    self.indices.insert(index)
                },
                value,
            )
        }));
    }

    /// Ends the data set, with these names for its label numbers.
    pub fn finish(self, labels: Vec<String>) -> Result<Dataset> {
        self.writer.finish(
            Features::new(Names::Indices(self.indices.into_indices())),
            labels,
        )
    }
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
        let (mut names, mut writer) = (
            TermMap::default(),
            MatrixWriter::new(matrix.rows(), matrix.nnz())?,
        );
        for (row, label) in matrix.outer_iterator().zip(row_labels) {
            let entries = row
                .indices()
                .iter()
                .zip(row.data())
                .map(|(index, &value)| (index.index() as u64, value));
            writer.push(
                entries,
                &[names.insert(&labels::canonical(label.as_ref()))],
                1.0,
            )?;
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
        let (mut starts, mut positions, mut values) = (vec![0], Vec::new(), Vec::new());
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
