//! Gives the records of Parquet files back as Parquet, perhaps with more columns.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use irsmd_core::Row;
use irsmd_ingest::{AddedColumn, CellKind, Consumer, Opened, ParquetCopy, Record};

use super::decision::{Decider, Decision};
use super::fields::Fields;
use crate::failure::{Failure, Result};
use crate::output::Output;

/// Whether a file's name asks for Parquet.
pub(super) fn is_named_parquet(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ending.eq_ignore_ascii_case("parquet") || ending.eq_ignore_ascii_case("pq")
}

pub(super) struct ParquetRecords<'a> {
    decider: &'a Decider<'a>,
    fields: &'a Fields,
    path: &'a Path,
    /// Made for the first input.
    copy: Mutex<Option<Copying>>,
}

struct Copying {
    file: ParquetCopy,
    /// For each partition that is added, whether the current input has a value.
    has_values: Vec<bool>,
}

/// What annotating adds to a row.
pub(super) struct Cells {
    labels: Vec<u32>,
    numbers: Vec<f64>,
}

/// The decisions on some rows in sequence.
#[derive(Default)]
pub(super) struct Decisions {
    /// Nothing for a row that is dropped.
    pub rows: Vec<Option<Cells>>,
    /// Buffers for the next row.
    next: Decision,
}

impl<'a> ParquetRecords<'a> {
    pub(super) fn new(decider: &'a Decider<'a>, fields: &'a Fields, path: &'a Path) -> Self {
        Self {
            decider,
            fields,
            path,
            copy: Mutex::new(None),
        }
    }

    /// Writes the rows of `batch`, and leaves it empty.
    pub(super) fn write(&self, batch: &mut Decisions) -> Result {
        let Some(Copying { file, has_values }) = &mut *self.copy() else {
            return Ok(());
        };
        for row in batch.rows.drain(..) {
            if let Some(cells) = &row {
                let (partitions, answer) = file.added().split_at_mut(has_values.len());
                for (column, &has_value) in partitions.iter_mut().zip(has_values.iter()) {
                    column.push_texts(if has_value { &[0] } else { &[] });
                }
                if let [number] = answer {
                    number.push_numbers(&cells.numbers);
                }
                if let [predicted, probability] = answer {
                    predicted.push_texts(&cells.labels);
                    probability.push_numbers(&cells.numbers);
                }
            }
            file.next_row(row.is_some())?;
        }
        Ok(())
    }

    pub(super) fn finish(self, output: &Output) -> Result {
        let name = self.path.display();
        let Some(Copying { file, .. }) = self.copy().take() else {
            return Err(Failure::Other(format!(
                "{name}: the inputs are empty, so there are no columns to write"
            )));
        };
        for lost in file.lost_on_pandas() {
            output.note(&format!("{name}: pandas will not find {lost}"));
        }
        Ok(file.finish()?)
    }

    fn copy(&self) -> MutexGuard<'_, Option<Copying>> {
        self.copy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn added_columns<'k>(&self, keys: impl Iterator<Item = &'k String>) -> Vec<AddedColumn> {
        let mut columns: Vec<_> = keys
            .map(|key| AddedColumn::new(key, CellKind::Text, false))
            .collect();
        if let [number] = &self.fields.answer[..] {
            columns.push(AddedColumn::new(number, CellKind::Number, false));
        }
        if let [predicted, probability] = &self.fields.answer[..] {
            let decider = self.decider;
            let mut labels = AddedColumn::new(predicted, CellKind::Text, decider.lists_labels());
            labels.set_texts(decider.model.labels().iter().map(String::as_str));
            columns.push(labels);
            columns.push(AddedColumn::new(
                probability,
                CellKind::Number,
                decider.lists_probabilities(),
            ));
        }
        columns
    }
}

/// It is shared, since batches are written while others are made.
impl Consumer for &ParquetRecords<'_> {
    type Batch = Decisions;
    type Error = Failure;

    fn open(&mut self, input: Opened<'_>) -> Result {
        let name = input.name.display();
        let Some(parquet) = input.parquet else {
            return Err(Failure::WrongCall(format!(
                "{name}: records keep their format, which is {}, and only Parquet, CSV, TSV, JSON Lines and plain lines are written; give -o another name, or convert the input",
                input.kind
            )));
        };
        let own: Vec<&str> = parquet.names().collect();
        let are_new = self.fields.check_are_new(|name| own.contains(&name));
        are_new.map_err(|problem| Failure::Other(format!("{name}: {problem}")))?;
        let partitions = self.fields.added_partitions(&own, input.partitions);

        let mut copy = self.copy();
        let mut file = match copy.take() {
            Some(Copying { mut file, .. }) => {
                file.continue_with(parquet)?;
                file
            }
            None => {
                let added = self.added_columns(partitions.iter().map(|(key, _)| key));
                ParquetCopy::create(self.path, parquet, added)?
            }
        };
        for (column, (_, value)) in file.added().iter_mut().zip(&partitions) {
            column.set_texts(value.as_deref().into_iter());
        }
        let has_values = partitions
            .iter()
            .map(|(_, value)| value.is_some())
            .collect();
        *copy = Some(Copying { file, has_values });
        Ok(())
    }

    fn row(
        &self,
        row: Row<'_>,
        _: Option<Record<'_>>,
        batch: &mut Decisions,
    ) -> Result<(), String> {
        let is_kept = self.decider.decide(row, &mut batch.next);
        batch.rows.push(is_kept.then(|| Cells {
            labels: batch.next.answer.labels.clone(),
            numbers: batch.next.numbers.clone(),
        }));
        Ok(())
    }

    fn skipped(&self, batch: &mut Decisions) {
        batch.rows.push(None);
    }
}
