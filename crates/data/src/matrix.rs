//! To and from `sprs` matrices.

use sprs::{CsMatI, CsMatViewI, SpIndex};

use crate::{Dataset, DatasetWriter, Error, Features, IndexMap, Names, Result, Row, TermMap, labels};

impl Dataset {
    /// Copies a CSR matrix with one label a row. A column's name is its position in the matrix.
    pub fn from_csr<I: SpIndex, P: SpIndex>(
        matrix: CsMatViewI<'_, f32, I, P>,
        row_labels: &[impl AsRef<str>],
    ) -> Result<Self> {
        if !matrix.is_csr() || matrix.rows() != row_labels.len() {
            return Err(Error::Invalid("the matrix must be in CSR form, with one label for each row".into()));
        }
        let mut writer = DatasetWriter::scratch()?;
        let (mut indices, mut names, mut columns) = (IndexMap::default(), TermMap::default(), Vec::new());
        for (row, label) in matrix.outer_iterator().zip(row_labels) {
            columns.clear();
            columns.extend(row.indices().iter().map(|index| indices.insert(index.index() as u64)));
            let labels = &[names.insert(&labels::canonical(label.as_ref()))];
            writer.push(Row { columns: &columns, values: Some(row.data()), labels, weight: 1.0 })?;
        }
        let names = names.terms().iter().map(String::from).collect();
        writer.finish(Features::new(Names::Indices(indices.into_indices())), names)
    }

    /// Copies the rows into a CSR matrix. A column's position is its LIBSVM index, or for terms its number.
    ///
    /// Fails if an index is too large for a matrix.
    pub fn to_csr(&self) -> Result<CsMatI<f32, usize>> {
        let position = |column: u32| match &self.features().names {
            Names::Indices(indices) => usize::try_from(indices[column as usize]).unwrap_or(usize::MAX),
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
