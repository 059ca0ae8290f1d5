//! Streams rows into a data file. Memory follows the columns, not the rows.

use std::path::Path;

use super::open::Dataset;
use crate::container::{Kind, Writer, scratch_capacity};
use crate::names::Features;
use crate::rows::{Row, RowsBuf, Shard};
use crate::stored::{self, ColumnTable, LabelTable};
use crate::{Error, MAX_COLUMNS, MAX_LABELS, MAX_ROWS, Result};

/// A shard ends once its rows and entries add up to this, so the same rows always give the same
/// file.
const SHARD_SIZE: usize = 1 << 18;

/// Writes a [`Dataset`], a row at a time.
pub struct DatasetWriter {
    file: Writer,
    pending: RowsBuf,
    shards: Vec<Shard>,
    rows: usize,
    /// For each column, the rows that have it.
    column_rows: Vec<u32>,
    /// For each column, `Σ value²` and its number of terms, over the shards that store values.
    column_squares: Vec<(f64, u32)>,
    label_rows: Vec<u64>,
    unlabelled_rows: u64,
    multilabel_rows: u64,
}

impl DatasetWriter {
    /// Starts a data file that will replace `path`.
    pub fn create(path: &Path) -> Result<Self> {
        Writer::create(path, Kind::Data).map(Self::over)
    }

    /// Starts a nameless data set: in memory if it is small, else in a temporary file.
    pub fn scratch() -> Result<Self> {
        Self::in_memory(scratch_capacity())
    }

    /// Starts a nameless data set that stays in memory up to `bytes`.
    pub fn in_memory(bytes: usize) -> Result<Self> {
        Writer::scratch(Kind::Data, bytes).map(Self::over)
    }

    fn over(file: Writer) -> Self {
        Self {
            file,
            pending: RowsBuf::default(),
            shards: Vec::new(),
            rows: 0,
            column_rows: Vec::new(),
            column_squares: Vec::new(),
            label_rows: Vec::new(),
            unlabelled_rows: 0,
            multilabel_rows: 0,
        }
    }

    /// The number of rows so far.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Appends a row. Its columns must be distinct, and its values and weight finite.
    pub fn push(&mut self, row: Row<'_>) -> Result<()> {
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
            grow(&mut self.label_rows, label, MAX_LABELS, "labels")?;
            self.label_rows[label as usize] += 1;
        }
        self.unlabelled_rows += u64::from(row.labels.is_empty());
        self.multilabel_rows += u64::from(row.labels.len() > 1);
        self.rows += 1;
        self.pending.push(row);
        if self.pending.entries() + self.pending.view().len() >= SHARD_SIZE {
            self.end_shard()?;
        }
        Ok(())
    }

    fn end_shard(&mut self) -> Result<()> {
        let rows = self.pending.view();
        for &column in rows.columns {
            grow(&mut self.column_rows, column, MAX_COLUMNS, "columns")?;
            self.column_rows[column as usize] += 1;
        }
        if !rows.values.is_empty() {
            self.column_squares.resize(self.column_rows.len(), (0.0, 0));
        }
        for (&column, &value) in rows.columns.iter().zip(rows.values) {
            let (sum, terms) = &mut self.column_squares[column as usize];
            *sum += f64::from(value).powi(2);
            *terms += 1;
        }
        self.shards.push(Shard::write(&mut self.file, rows)?);
        self.pending.clear();
        Ok(())
    }

    fn column_norms(&self) -> Vec<f32> {
        let mut norms = Vec::with_capacity(self.column_rows.len());
        for (column, &rows) in self.column_rows.iter().enumerate() {
            let (sum, terms) = self.column_squares.get(column).copied().unwrap_or_default();
            // An entry without a stored value is 1.
            let squares = sum + f64::from(rows - terms);
            norms.push((squares.sqrt() as f32).min(f32::MAX));
        }
        norms
    }

    /// Ends the file and opens it. `features` and `labels` name the column and label numbers of the
    /// rows.
    pub fn finish(mut self, features: Features, labels: Vec<String>) -> Result<Dataset> {
        if !self.pending.view().is_empty() {
            self.end_shard()?;
        }
        if self.column_rows.len() > features.names.len() || self.label_rows.len() > labels.len() {
            return Err(Error::Invalid(
                "a row has a column or a label without a name".into(),
            ));
        }
        if self.column_squares.iter().any(|(sum, _)| !sum.is_finite()) {
            return Err(Error::Invalid(
                "a value is NaN, infinite or too large for 32 bits".into(),
            ));
        }
        self.column_rows.resize(features.names.len(), 0);
        self.label_rows.resize(labels.len(), 0);
        let norms = self.column_norms();
        let columns = ColumnTable {
            features,
            rows: self.column_rows,
            norms,
        };
        let labels = LabelTable {
            names: labels,
            rows: self.label_rows,
            unlabelled_rows: self.unlabelled_rows,
            multilabel_rows: self.multilabel_rows,
        };
        let (file, contents) = stored::finish_dataset(self.file, self.shards, columns, labels)?;
        Ok(Dataset::assemble(file, contents))
    }
}

/// Makes `table` long enough to hold `number`.
#[inline]
fn grow<T: Default + Clone>(
    table: &mut Vec<T>,
    number: u32,
    limit: usize,
    what: &str,
) -> Result<()> {
    if number as usize >= table.len() {
        if number as usize >= limit {
            return Err(Error::Invalid(format!("more than {limit} distinct {what}")));
        }
        table.resize(number as usize + 1, T::default());
    }
    Ok(())
}
