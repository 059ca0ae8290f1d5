//! How often a model's columns occurred in its training rows, in about half a byte each.

/// A code is this times the binary logarithm of its number, so a number is right to within a fifth.
const CODES_PER_DOUBLING: f32 = 2.0;
/// The code of the size 1.
const UNIT_SIZE: f32 = 128.0;

/// A rough summary of the training rows, by column of the model.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnStatistics {
    /// The code of one over each column's share.
    pub(crate) shares: Vec<u8>,
    /// The code of each column's size; empty if they were not recorded.
    pub(crate) sizes: Vec<u8>,
    /// The mean number of entries in a row, those in columns that the model dropped included.
    pub row_length: f32,
}

impl ColumnStatistics {
    /// From each column's [`share`](Self::share) and, unless they are all alike, its
    /// [`size`](Self::size).
    pub fn new(shares: &[f32], sizes: &[f32], row_length: f32) -> Self {
        let code =
            |number: f32, offset: f32| (offset + CODES_PER_DOUBLING * number.log2()).round() as u8;
        Self {
            shares: shares
                .iter()
                .map(|share| code(share.recip(), 0.0))
                .collect(),
            sizes: sizes.iter().map(|&size| code(size, UNIT_SIZE)).collect(),
            row_length,
        }
    }

    /// The share of the rows that had `column`.
    pub fn share(&self, column: usize) -> f32 {
        (-f32::from(self.shares[column]) / CODES_PER_DOUBLING).exp2()
    }

    /// The root mean square of the entries of `column`.
    pub fn size(&self, column: usize) -> Option<f32> {
        let code = f32::from(*self.sizes.get(column)?);
        Some(((code - UNIT_SIZE) / CODES_PER_DOUBLING).exp2())
    }

    /// Whether they are for so many `columns`.
    pub(crate) fn fit(&self, columns: usize) -> bool {
        self.shares.len() == columns
            && [0, columns].contains(&self.sizes.len())
            && self.row_length.is_finite()
    }

    /// For the given columns, in that order.
    pub(super) fn select(&self, columns: &[u32]) -> Self {
        let selected = |codes: &[u8]| {
            columns
                .iter()
                .filter_map(|&column| codes.get(column as usize).copied())
                .collect()
        };
        Self {
            shares: selected(&self.shares),
            sizes: selected(&self.sizes),
            row_length: self.row_length,
        }
    }
}
