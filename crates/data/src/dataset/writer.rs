//! Streams rows into a data file. Memory follows the columns, and at most four bytes for each row.

use std::path::Path;

use super::column_sums::ColumnSums;
use super::open::Dataset;
use crate::MAX_ROWS;
use crate::files::scratch_capacity;
use crate::rows::{Rows, RowsBuf, Shard};
use crate::stored::{self, LabelTable};
use irsmd_core::container::{Kind, Writer};
use irsmd_core::{Error, Features, MAX_TARGETS, Result, Row};

/// A shard ends once its rows and entries add up to this, so the same rows always give the same
/// file.
pub(super) const SHARD_SIZE: usize = 1 << 18;

pub(super) fn is_full_shard(rows: &RowsBuf) -> bool {
    rows.entries() + rows.view().len() >= SHARD_SIZE
}

/// Writes a [`Dataset`], a row at a time.
pub struct DatasetWriter {
    file: Writer<crate::files::Sink>,
    pending: RowsBuf,
    shards: Vec<Shard>,
    rows: usize,
    column_sums: ColumnSums,
    label_rows: Vec<u64>,
    unlabelled_rows: u64,
    multilabel_rows: u64,
    fingerprints: Vec<u32>,
    split_values: Vec<f64>,
}

impl DatasetWriter {
    /// Starts a data file that will replace `path`.
    pub fn create(path: &Path) -> Result<Self> {
        crate::files::create(path, Kind::Data).map(Self::over)
    }

    /// Starts a nameless data set: in memory if it is small, else in a temporary file.
    pub fn scratch() -> Result<Self> {
        Self::in_memory(scratch_capacity())
    }

    /// Starts a nameless data set that stays in memory up to `bytes`.
    pub fn in_memory(bytes: usize) -> Result<Self> {
        crate::files::create_scratch(Kind::Data, bytes).map(Self::over)
    }

    fn over(file: Writer<crate::files::Sink>) -> Self {
        Self {
            file,
            pending: RowsBuf::default(),
            shards: Vec::new(),
            rows: 0,
            column_sums: ColumnSums::default(),
            label_rows: Vec::new(),
            unlabelled_rows: 0,
            multilabel_rows: 0,
            fingerprints: Vec::new(),
            split_values: Vec::new(),
        }
    }

    /// The number of rows so far.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Appends a row. Its columns must be distinct, and its values and weight finite.
    pub fn push(&mut self, row: Row<'_>) -> Result<()> {
        self.count(row)?;
        self.pending.push(row);
        if is_full_shard(&self.pending) {
            self.end_shard()?;
        }
        Ok(())
    }

    /// Takes the [fingerprints](Dataset::row_fingerprints) of the next rows, before or after the rows
    /// themselves. They are stored only if every row gets one.
    pub fn add_fingerprints(&mut self, fingerprints: impl IntoIterator<Item = u32>) {
        self.fingerprints.extend(fingerprints);
    }

    /// Takes a number for each of the next rows, from which their [split keys](Dataset::split_keys) follow.
    /// Rows with equal numbers are held out together, the lowest first. Every row needs one, or none.
    pub fn add_split_values(&mut self, values: &[f64]) {
        self.split_values.extend(values);
    }

    /// Appends rows as [`push`](Self::push) would, without its copy of them. They must be a full
    /// shard or the last one, and so must all rows before them.
    pub(super) fn push_shard(&mut self, rows: Rows<'_>) -> Result<()> {
        rows.iter().try_for_each(|row| self.count(row))?;
        self.column_sums.add(rows)?;
        self.shards.push(Shard::write(&mut self.file, rows)?);
        Ok(())
    }

    /// Checks a row's labels and weight, and counts them.
    #[inline]
    fn count(&mut self, row: Row<'_>) -> Result<()> {
        if self.rows == MAX_ROWS {
            return Err(Error::Invalid(format!(
                "more than {MAX_ROWS} rows; split the data"
            )));
        }
        if !(0.0..f32::INFINITY).contains(&row.weight) {
            return Err(Error::Invalid(format!(
                "a row's weight is {}; it must be finite, and 0 or more",
                row.weight
            )));
        }
        for &label in row.labels {
            let label = label as usize;
            if label >= MAX_TARGETS {
                return Err(Error::Invalid(format!(
                    "more than {MAX_TARGETS} distinct labels"
                )));
            }
            if label >= self.label_rows.len() {
                self.label_rows.resize(label + 1, 0);
            }
            self.label_rows[label] += 1;
        }
        self.unlabelled_rows += u64::from(row.labels.is_empty());
        self.multilabel_rows += u64::from(row.labels.len() > 1);
        self.rows += 1;
        Ok(())
    }

    fn end_shard(&mut self) -> Result<()> {
        let rows = self.pending.view();
        self.column_sums.add(rows)?;
        self.shards.push(Shard::write(&mut self.file, rows)?);
        self.pending.clear();
        Ok(())
    }

    /// Ends the file and opens it. `features` and `labels` name the column and label numbers of the
    /// rows.
    pub fn finish(mut self, features: Features, labels: Vec<String>) -> Result<Dataset> {
        if !self.pending.view().is_empty() {
            self.end_shard()?;
        }
        if self.column_sums.columns() > features.names.len() || self.label_rows.len() > labels.len()
        {
            return Err(Error::Invalid(
                "a row has a column or a label without a name".into(),
            ));
        }
        if !self.column_sums.are_finite() {
            return Err(Error::Invalid(
                "a value is NaN, infinite or too large for 32 bits".into(),
            ));
        }
        self.label_rows.resize(labels.len(), 0);
        let columns = self.column_sums.into_table(features);
        let labels = LabelTable {
            names: labels,
            rows: self.label_rows,
            unlabelled_rows: self.unlabelled_rows,
            multilabel_rows: self.multilabel_rows,
        };
        let fingerprints = Some(&self.fingerprints[..]).filter(|all| all.len() == self.rows);
        let split_keys = (self.split_values.len() == self.rows && self.rows > 0)
            .then(|| ranks(&self.split_values));
        let (file, contents) = stored::finish_dataset(
            self.file,
            self.shards,
            columns,
            labels,
            [fingerprints, split_keys.as_deref()],
        )?;
        Ok(Dataset::assemble(file, contents))
    }
}

/// For each value, the share of those below it, in units of 2⁻³².
fn ranks(values: &[f64]) -> Vec<u32> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let below = |value: &f64| sorted.partition_point(|other| other < value) as u64;
    values
        .iter()
        .map(|value| ((below(value) << 32) / values.len() as u64) as u32)
        .collect()
}
