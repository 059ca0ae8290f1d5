//! What the rows behind an earlier model had in each column of an update.
//!
//! A model records the share of its rows that had each of its columns. For any other column, and for
//! a model without that record, the new rows give an estimate.

use irsmd_constants::TABLE;
use irsmd_data::Dataset;
use irsmd_model::Model;

/// The data's columns come first, and then the model's others.
pub(crate) struct ColumnHistory {
    earlier_rows: f32,
    /// For each column, the share of the earlier rows that had it.
    shares: Vec<f32>,
    /// For each column, the root mean square of its entries in those rows; 0 if it is not recorded.
    sizes: Vec<f32>,
    /// For each of the data's columns, whether the model knows it.
    is_known: Vec<bool>,
    is_recorded: bool,
}

impl ColumnHistory {
    /// `column_of` gives the place of each of the `model`'s columns.
    pub(super) fn new(
        model: &Model,
        data: &Dataset,
        column_of: &[u32],
        is_known: Vec<bool>,
    ) -> Self {
        let earlier_rows = model.training.rows as f32;
        let columns = column_of
            .iter()
            .map(|&column| column as usize + 1)
            .fold(is_known.len(), usize::max);
        let one_row = earlier_rows.max(1.0).recip();
        // A column is among the new rows partly by luck, so its count is discounted.
        let discounted = |column: usize| {
            let rows = data.column_rows()[column] as f32 - TABLE.count_discount as f32;
            rows.max(0.0) / data.rows() as f32
        };
        let mut shares = vec![one_row; columns];
        for (column, &is_known) in is_known.iter().enumerate() {
            shares[column] = f32::from(is_known) * (one_row + discounted(column));
        }

        let mut sizes = vec![0.0; columns];
        let statistics = model.training.column_statistics.as_ref();
        if let Some(statistics) = statistics {
            let mut is_dropped = vec![true; is_known.len()];
            let mut dropped_entries = statistics.row_length;
            for (own, &column) in column_of.iter().enumerate() {
                let column = column as usize;
                shares[column] = statistics.share(own);
                sizes[column] = statistics.size(own).unwrap_or_default();
                dropped_entries -= shares[column];
                if let Some(is_dropped) = is_dropped.get_mut(column) {
                    *is_dropped = false;
                }
            }
            // The columns that the model lacks can have had no more entries than it dropped.
            let lacking = || (0..is_known.len()).filter(|&column| is_dropped[column]);
            let estimated: f32 = lacking().map(discounted).sum();
            let factor = (dropped_entries / estimated.max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
            for column in lacking() {
                shares[column] = factor * discounted(column);
            }
        }
        Self {
            earlier_rows,
            shares,
            sizes,
            is_known,
            is_recorded: statistics.is_some(),
        }
    }

    /// For each of the data's columns, the earlier rows that had it.
    pub(crate) fn column_rows(&self) -> Vec<f32> {
        let own = &self.shares[..self.is_known.len()];
        own.iter().map(|share| share * self.earlier_rows).collect()
    }

    /// The mean of the earlier rows, in all columns. Where the `data` has a column, its entries are
    /// taken to be like the earlier ones.
    pub(crate) fn mean_row(&self, data: &Dataset) -> Vec<f32> {
        let mut sums = vec![0.0; self.is_known.len()];
        for row in data.iter() {
            for (column, value) in row.entries() {
                sums[column as usize] += f64::from(value);
            }
        }
        let typical_size = typical_size(data.column_norms(), data);
        let mean = |column: usize| {
            let entry = match data.column_rows().get(column) {
                Some(&rows) if rows > 0 => (sums[column] / f64::from(rows)) as f32,
                _ => self.size(column).unwrap_or(typical_size),
            };
            self.shares[column].min(1.0) * entry
        };
        (0..self.shares.len()).map(mean).collect()
    }

    /// The norm of each column over the earlier rows and the `data`, in which it has the `own` one.
    /// Weights are ranked by them.
    pub(crate) fn norms(&self, own: &[f32], data: &Dataset) -> Vec<f32> {
        let typical_size = typical_size(own, data);
        let norm = |column: usize| {
            let rows = data.column_rows().get(column).copied().unwrap_or(0);
            let own = if rows > 0 { own[column] } else { 0.0 };
            let size_here = if rows > 0 {
                own / (rows as f32).sqrt()
            } else {
                typical_size
            };
            let size = self.size(column).unwrap_or(size_here);
            own.hypot(size * self.counted_rows(column).sqrt())
        };
        (0..self.shares.len()).map(norm).collect()
    }

    /// The earlier rows that count in a column's norm. An estimate would favour the columns of the
    /// new rows, so without a record each known column counts for one.
    fn counted_rows(&self, column: usize) -> f32 {
        if self.is_recorded {
            return self.shares[column] * self.earlier_rows;
        }
        self.is_known.get(column).copied().unwrap_or(true).into()
    }

    /// For each column, the share of the earlier rows that had it.
    pub(crate) fn shares(&self) -> &[f32] {
        &self.shares
    }

    fn size(&self, column: usize) -> Option<f32> {
        Some(self.sizes[column]).filter(|&size| size > 0.0)
    }
}

/// The mean, over the columns that occur in `data`, of the size of their entries.
fn typical_size(norms: &[f32], data: &Dataset) -> f32 {
    let (mut sizes, mut occurring) = (0.0, 0.0);
    for (&norm, &rows) in norms.iter().zip(data.column_rows()) {
        if rows > 0 {
            sizes += f64::from(norm) / f64::from(rows).sqrt();
            occurring += 1.0;
        }
    }
    (sizes / occurring) as f32
}
