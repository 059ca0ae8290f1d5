//! Each column's count of rows and its norm, summed a shard at a time.

use crate::rows::Rows;
use crate::stored::ColumnTable;
use irsmd_core::{Error, Features, MAX_COLUMNS, Result};

/// A shard goes into one of the two tables, so an entry costs one visit to memory.
#[derive(Default)]
pub(super) struct ColumnSums {
    /// For each column, its entries in the shards that store no values.
    ones: Vec<u32>,
    /// For each column, `Σ value²` and its number of entries, in the other shards.
    squares: Vec<(f64, u32)>,
}

impl ColumnSums {
    pub(super) fn add(&mut self, rows: Rows<'_>) -> Result<()> {
        if rows.values.is_empty() {
            add_each(&mut self.ones, rows.columns, |count, _| *count += 1)
        } else {
            add_each(&mut self.squares, rows.columns, |(sum, count), at| {
                *sum += f64::from(rows.values[at]).powi(2);
                *count += 1;
            })
        }
    }

    /// One more than the highest column so far.
    pub(super) fn columns(&self) -> usize {
        self.ones.len().max(self.squares.len())
    }

    pub(super) fn are_finite(&self) -> bool {
        self.squares.iter().all(|(sum, _)| sum.is_finite())
    }

    pub(super) fn into_table(self, features: Features) -> ColumnTable {
        let mut rows = self.ones;
        rows.resize(features.names.len(), 0);
        let mut norms = Vec::with_capacity(rows.len());
        for (column, count) in rows.iter_mut().enumerate() {
            let (sum, with_value) = self.squares.get(column).copied().unwrap_or_default();
            let squares = sum + f64::from(*count);
            norms.push((squares.sqrt() as f32).min(f32::MAX));
            *count += with_value;
        }
        ColumnTable {
            features,
            rows,
            norms,
        }
    }
}

/// Calls `add` with each column's cell of `table` and its place in `columns`. The table grows to fit.
fn add_each<T: Default + Clone>(
    table: &mut Vec<T>,
    columns: &[u32],
    add: impl Fn(&mut T, usize),
) -> Result<()> {
    let mut at = 0;
    loop {
        // Growing stays out of the inner loop, which then keeps the table's bounds in registers.
        let cells = &mut table[..];
        while let Some(&column) = columns.get(at)
            && let Some(cell) = cells.get_mut(column as usize)
        {
            add(cell, at);
            at += 1;
        }
        let Some(&column) = columns.get(at) else {
            return Ok(());
        };
        if column as usize >= MAX_COLUMNS {
            return Err(Error::Invalid(format!(
                "more than {MAX_COLUMNS} distinct columns"
            )));
        }
        table.resize(column as usize + 1, T::default());
    }
}
