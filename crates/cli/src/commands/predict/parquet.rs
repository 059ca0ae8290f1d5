//! Gives the records of Parquet files back as Parquet, perhaps with two more columns.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use irsmd_data::Row;
use irsmd_ingest::{AddedColumn, CellKind, Consumer, Opened, ParquetCopy, Record};

use super::decision::{Decider, Decision};
use super::records::{ADDED, name_is_taken};
use crate::failure::{Failure, Result};

/// Whether a file's name asks for Parquet.
pub(super) fn is_named_parquet(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ending.eq_ignore_ascii_case("parquet") || ending.eq_ignore_ascii_case("pq")
}

pub(super) struct ParquetRecords<'a> {
    decider: Decider<'a>,
    annotates: bool,
    path: &'a Path,
    /// Made for the first input.
    copy: Mutex<Option<ParquetCopy>>,
}

/// The decisions on some rows in sequence.
#[derive(Default)]
pub(super) struct Decisions {
    /// Nothing for a row that is dropped.
    pub rows: Vec<Option<Decision>>,
    /// Buffers for the next row.
    next: Decision,
}

impl<'a> ParquetRecords<'a> {
    pub(super) fn new(decider: Decider<'a>, annotates: bool, path: &'a Path) -> Self {
        Self {
            decider,
            annotates,
            path,
            copy: Mutex::new(None),
        }
    }

    /// Writes the rows of `batch`, and leaves it empty.
    pub(super) fn write(&self, batch: &mut Decisions) -> Result {
        let Some(copy) = &mut *self.copy() else {
            return Ok(());
        };
        for row in batch.rows.drain(..) {
            if let Some(decision) = &row
                && let [predicted, probability] = copy.added()
            {
                predicted.push_texts(self.decider.names(decision));
                probability.push_numbers(&decision.probabilities);
            }
            copy.next_row(row.is_some())?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result {
        match self.copy().take() {
            Some(copy) => Ok(copy.finish()?),
            None => Err(Failure::Other(format!(
                "{}: the inputs are empty, so there are no columns to write",
                self.path.display()
            ))),
        }
    }

    fn copy(&self) -> MutexGuard<'_, Option<ParquetCopy>> {
        self.copy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn added_columns(&self) -> Vec<AddedColumn> {
        if !self.annotates {
            return Vec::new();
        }
        let [predicted, probability] = ADDED;
        vec![
            AddedColumn::new(predicted, CellKind::Text, self.decider.lists_labels()),
            AddedColumn::new(
                probability,
                CellKind::Number,
                self.decider.lists_probabilities(),
            ),
        ]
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
                "{name}: records keep their format, which is not Parquet; give -o another name"
            )));
        };
        if self.annotates
            && let Some(taken) = parquet.names().find(|name| ADDED.contains(name))
        {
            return Err(Failure::Other(format!("{name}: {}", name_is_taken(taken))));
        }
        let mut copy = self.copy();
        match &mut *copy {
            Some(copy) => copy.continue_with(parquet)?,
            None => {
                *copy = Some(ParquetCopy::create(
                    self.path,
                    parquet,
                    self.added_columns(),
                )?)
            }
        }
        Ok(())
    }

    fn row(
        &self,
        row: Row<'_>,
        _: Option<Record<'_>>,
        batch: &mut Decisions,
    ) -> Result<(), String> {
        let is_kept = self.decider.decide(row, &mut batch.next);
        batch.rows.push(is_kept.then(|| Decision {
            labels: batch.next.labels.clone(),
            probabilities: batch.next.probabilities.clone(),
            ..Decision::default()
        }));
        Ok(())
    }
}
