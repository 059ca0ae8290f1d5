//! The weights of many classifiers, column after column.

use crate::{HugeTable, NO_COLUMN, Row};
use bytemuck::{Pod, Zeroable};

use crate::Classifier;

/// One weight of a column.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// Whose it is.
    pub classifier: u32,
    /// Its value.
    pub weight: f32,
}

/// Column `j` has `entries[starts[j]..starts[j + 1]]`.
#[derive(Debug)]
pub struct ByColumn {
    starts: Vec<usize>,
    entries: HugeTable<Entry>,
}

impl ByColumn {
    /// For rows that have so many `columns`. `column_of` leads there from a classifier's column,
    /// or gives [`NO_COLUMN`].
    pub fn new(classifiers: &[Classifier], columns: usize, column_of: impl Fn(u32) -> u32) -> Self {
        let lengths = column_lengths(classifiers, columns, &column_of);
        let mut starts = vec![0];
        for (column, length) in lengths.into_iter().enumerate() {
            starts.push(starts[column] + length as usize);
        }
        let mut entries = HugeTable::zeroed(starts[columns]);
        let places = &mut entries[..];
        let mut cursors = starts.clone();
        for (own, classifier) in classifiers.iter().zip(0..) {
            for (column, weight) in own.entries() {
                let column = column_of(column);
                if column != NO_COLUMN {
                    let cursor = &mut cursors[column as usize];
                    places[*cursor] = Entry { classifier, weight };
                    *cursor += 1;
                }
            }
        }
        Self { starts, entries }
    }

    /// In the order of the classifiers.
    #[inline]
    pub fn column(&self, column: u32) -> &[Entry] {
        &self.entries[self.starts[column as usize]..self.starts[column as usize + 1]]
    }

    #[inline]
    pub(super) fn add(&self, row: Row<'_>, scores: &mut [f64]) {
        for (column, value) in row.entries() {
            add_entries(self.column(column), value, scores);
        }
    }
}

/// Adds each weight, times `value`, to its classifier's score.
#[inline]
pub fn add_entries(entries: &[Entry], value: f32, scores: &mut [f64]) {
    for entry in entries {
        scores[entry.classifier as usize] += f64::from(entry.weight) * f64::from(value);
    }
}

/// The number of weights in each column. The arguments are those of [`ByColumn::new`].
pub fn column_lengths(
    classifiers: &[Classifier],
    columns: usize,
    column_of: impl Fn(u32) -> u32,
) -> Vec<u32> {
    let mut lengths = vec![0u32; columns];
    for classifier in classifiers {
        for &column in &classifier.columns {
            let column = column_of(column);
            if column != NO_COLUMN {
                lengths[column as usize] += 1;
            }
        }
    }
    lengths
}
