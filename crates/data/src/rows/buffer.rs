//! Rows in CSR form, owned and growing.

use irsmd_core::Row;

use super::borrowed::Rows;

/// Consecutive rows, owned.
#[derive(Clone, Debug)]
pub struct RowsBuf {
    starts: Vec<u64>,
    columns: Vec<u32>,
    /// Empty until a value other than 1 comes.
    values: Vec<f32>,
    label_starts: Vec<u64>,
    labels: Vec<u32>,
    weights: Vec<f32>,
    one_label_each: bool,
    unweighted: bool,
}

impl Default for RowsBuf {
    fn default() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
            label_starts: vec![0],
            labels: Vec::new(),
            weights: Vec::new(),
            one_label_each: true,
            unweighted: true,
        }
    }
}

impl RowsBuf {
    /// Appends a row.
    pub fn push(&mut self, row: Row<'_>) {
        if let Some(values) = row.values
            && (!self.values.is_empty() || has_other_than_one(values))
        {
            assert_eq!(
                values.len(),
                row.columns.len(),
                "a row needs one value a column"
            );
            self.values.resize(self.columns.len(), 1.0);
            self.values.extend_from_slice(values);
        }
        self.columns.extend_from_slice(row.columns);
        if !self.values.is_empty() {
            self.values.resize(self.columns.len(), 1.0);
        }
        self.starts.push(self.columns.len() as u64);
        self.labels.extend_from_slice(row.labels);
        self.label_starts.push(self.labels.len() as u64);
        self.weights.push(row.weight);
        self.one_label_each &= row.labels.len() == 1;
        self.unweighted &= row.weight == 1.0;
    }

    /// The number of entries in all rows.
    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// Removes all rows and keeps the memory.
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.label_starts.truncate(1);
        self.columns.clear();
        self.values.clear();
        self.labels.clear();
        self.weights.clear();
        self.one_label_each = true;
        self.unweighted = true;
    }

    /// The rows, borrowed.
    pub fn view(&self) -> Rows<'_> {
        Rows {
            starts: &self.starts,
            columns: &self.columns,
            values: &self.values,
            label_starts: if self.one_label_each {
                &[]
            } else {
                &self.label_starts
            },
            labels: &self.labels,
            weights: if self.unweighted { &[] } else { &self.weights },
        }
    }
}

fn has_other_than_one(values: &[f32]) -> bool {
    for chunk in values.chunks(32) {
        // No early exit within a chunk, so that the loop vectorises.
        let mut found = false;
        for &value in chunk {
            found |= value != 1.0;
        }
        if found {
            return true;
        }
    }
    false
}
