//! A row with its columns numbered anew.

use super::borrowed::Row;
use crate::NO_COLUMN;

/// Room for one row whose columns get new numbers.
#[derive(Clone, Debug, Default)]
pub struct Renumbered {
    /// The new columns.
    pub columns: Vec<u32>,
    /// Their values.
    pub values: Vec<f32>,
}

impl Renumbered {
    /// Takes `entries`, and leaves out zeros and those at [`NO_COLUMN`].
    #[inline]
    pub fn fill(&mut self, entries: impl ExactSizeIterator<Item = (u32, f32)>) {
        self.columns.resize(entries.len(), 0);
        self.values.resize(entries.len(), 0.0);
        let mut kept = 0;
        // No branch on the column, since it cannot be predicted.
        for (column, value) in entries {
            self.columns[kept] = column;
            self.values[kept] = value;
            kept += usize::from((column != NO_COLUMN) & (value != 0.0));
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }

    /// Takes the entries of `row`, with each column replaced by its number in `column_of`.
    #[inline]
    pub fn fill_from(&mut self, row: Row<'_>, column_of: &[u32]) {
        let renumber = |(column, value): (u32, f32)| (column_of[column as usize], value);
        self.fill(row.entries().map(renumber));
    }

    /// The entries as a row.
    #[inline]
    pub fn row<'a>(&'a self, labels: &'a [u32], weight: f32) -> Row<'a> {
        Row {
            columns: &self.columns,
            values: Some(&self.values),
            labels,
            weight,
        }
    }
}
