//! What a data file holds, whatever its format version.

use rayon::prelude::*;

use crate::MAX_ROWS;
use crate::rows::Shard;
use irsmd_core::container::{Array, Reader};
use irsmd_core::{Features, MAX_COLUMNS, MAX_TARGETS, Result};

/// The tables of a data file, and the places of its large arrays.
#[derive(Debug)]
pub(crate) struct Contents {
    pub shards: Vec<Shard>,
    pub features: Features,
    /// Of the stored names and idf table.
    pub feature_checksums: [u64; 2],
    pub column_rows: Array<u32>,
    pub column_norms: Array<f32>,
    pub labels: LabelTable,
    /// Of rows whose columns are terms, from their input.
    pub fingerprints: Option<Array<u32>>,
    pub split_keys: Option<Array<u32>>,
}

/// What is known of each column, before it is written.
pub(crate) struct ColumnTable {
    pub features: Features,
    /// For each column, the rows that have it.
    pub rows: Vec<u32>,
    /// Each column's Euclidean norm.
    pub norms: Vec<f32>,
}

/// The labels, and how the rows use them.
#[derive(Debug)]
pub(crate) struct LabelTable {
    pub names: Vec<String>,
    /// For each label, the rows that have it.
    pub rows: Vec<u64>,
    pub unlabelled_rows: u64,
    pub multilabel_rows: u64,
}

impl Contents {
    /// Checks the checksums, and everything that reading the data relies on.
    pub(crate) fn verify(&self, file: &Reader) -> Result<()> {
        let columns = self.features.names.len();
        let labels = self.labels.names.len();
        let norms = file.array(&self.column_norms)?;
        let tables_fit = file.array(&self.column_rows)?.len() == columns
            && norms.len() == columns
            && norms.iter().all(|norm| (0.0..f32::INFINITY).contains(norm))
            && self.labels.rows.len() == labels
            && columns <= MAX_COLUMNS
            && labels <= MAX_TARGETS;
        file.ensure(tables_fit, "its tables do not match")?;

        self.shards
            .par_iter()
            .try_for_each(|shard| shard.verify(file, columns, labels))?;

        let rows: usize = self.shards.iter().map(|shard| shard.rows(file).len()).sum();
        let counts_fit = rows <= MAX_ROWS
            && self.labels.unlabelled_rows <= rows as u64
            && self.labels.rows.iter().all(|&count| count <= rows as u64);
        for extra in self.fingerprints.iter().chain(&self.split_keys) {
            file.ensure(
                file.array(extra)?.len() == rows,
                "an array does not match its rows",
            )?;
        }
        file.ensure(counts_fit, "its counts do not match its rows")
    }
}
