//! To and from `sprs` matrices.

use sprs::{CsMatI, CsMatViewI, SpIndex};

use super::open::Dataset;
use super::pipeline;
use super::writer::{DatasetWriter, SHARD_SIZE, is_full_shard};
use crate::rows::{RowsBuf, surely_rise};
use irsmd_core::{Error, Features, IndexMap, Names, Result, Row, TermMap, labels};

/// Copies a matrix into a [`Dataset`] in memory. A column's name is its position in the matrix.
///
/// `give` is called for each of the `rows` in turn, and pushes it. They have about so many
/// `entries`, and their label numbers have the names `labels`.
pub fn copy_matrix(
    rows: usize,
    entries: usize,
    labels: Vec<String>,
    threads: usize,
    mut give: impl FnMut(usize, &mut MatrixRows) -> Result<()> + Send,
) -> Result<Dataset> {
    // Only the pages that are written cost memory, and what does not fit goes to a temporary file.
    let room = (24 * (rows + entries) + (1 << 20)).min(crate::memory::limit() as usize / 2);
    let mut writer = DatasetWriter::in_memory(room)?;
    let mut numbered = MatrixRows::default();
    let mut next_row = 0;
    let number_shard = |shard: &mut RowsBuf| {
        shard.clear();
        std::mem::swap(shard, &mut numbered.shard);
        while next_row < rows && !is_full_shard(&numbered.shard) {
            give(next_row, &mut numbered)?;
            next_row += 1;
        }
        std::mem::swap(shard, &mut numbered.shard);
        Ok(!shard.view().is_empty())
    };
    let write_shard = |shard: &mut RowsBuf| writer.push_shard(shard.view());
    // Numbering and writing each go in order, so a third thread would have nothing to do.
    let threads = threads.min(2).min(entries / SHARD_SIZE + 1);
    pipeline::run(threads, number_shard, |_| Ok(()), write_shard)?;
    let names = Names::Indices(numbered.indices.into_indices());
    writer.finish(Features::new(names), labels)
}

/// Takes the rows of a matrix, and numbers their columns.
#[derive(Default)]
pub struct MatrixRows {
    shard: RowsBuf,
    indices: IndexMap,
    /// The current row.
    positions: Vec<u64>,
    columns: Vec<u32>,
    values: Vec<f32>,
}

impl MatrixRows {
    /// Appends a row of positions and values, in any order. Repeats are summed.
    #[inline]
    pub fn push(
        &mut self,
        entries: impl ExactSizeIterator<Item = (u64, f32)> + Clone,
        labels: &[u32],
        weight: f32,
    ) {
        self.positions.clear();
        self.positions
            .extend(entries.clone().map(|(position, _)| position));
        self.values.clear();
        self.values.extend(entries.map(|(_, value)| value));
        if !surely_rise(&self.positions) {
            self.sort_and_sum();
        }
        // A zero must not give its column a number.
        if has_zero(&self.values) {
            self.drop_zeros();
        }
        self.indices.insert_all(&self.positions, &mut self.columns);
        self.shard.push(Row {
            columns: &self.columns,
            values: Some(&self.values),
            labels,
            weight,
        });
    }

    /// Orders the row by position, and sums the values of a repeated position.
    fn sort_and_sum(&mut self) {
        let mut entries: Vec<_> = self
            .positions
            .drain(..)
            .zip(self.values.drain(..))
            .collect();
        entries.sort_by_key(|&(position, _)| position);
        for repeats in entries.chunk_by(|left, right| left.0 == right.0) {
            let (position, _) = repeats[0];
            self.positions.push(position);
            self.values
                .push(repeats.iter().map(|&(_, value)| value).sum());
        }
    }

    fn drop_zeros(&mut self) {
        let mut kept = 0;
        // No branch on the value, since it cannot be predicted.
        for at in 0..self.values.len() {
            let value = self.values[at];
            self.positions[kept] = self.positions[at];
            self.values[kept] = value;
            kept += usize::from(value != 0.0);
        }
        self.positions.truncate(kept);
        self.values.truncate(kept);
    }
}

fn has_zero(values: &[f32]) -> bool {
    // No early exit, so that the loop vectorises.
    let mut found = false;
    for &value in values {
        found |= value == 0.0;
    }
    found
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
        let number_of = |label: &str| names.insert(&labels::canonical(label));
        let numbers: Vec<u32> = row_labels
            .iter()
            .map(AsRef::as_ref)
            .map(number_of)
            .collect();
        let names = names.terms().iter().map(String::from).collect();
        let threads = rayon::current_num_threads();
        copy_matrix(matrix.rows(), matrix.nnz(), names, threads, |row, copy| {
            let span = matrix.indptr().outer_inds_sz(row);
            let entries = matrix.indices()[span.clone()]
                .iter()
                .zip(&matrix.data()[span]);
            let entries = entries.map(|(index, &value)| (index.index() as u64, value));
            copy.push(entries, &numbers[row..=row], 1.0);
            Ok(())
        })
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
