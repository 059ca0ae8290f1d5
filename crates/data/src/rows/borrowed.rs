//! Rows in CSR form, borrowed.

use std::ops::Range;

use irsmd_core::Row;

/// Consecutive rows, borrowed. An array that would say nothing is empty.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a> {
    /// Row `i` has the entries `starts[i]..starts[i + 1]`.
    pub(crate) starts: &'a [u64],
    pub(crate) columns: &'a [u32],
    /// Empty when all are 1.
    pub(crate) values: &'a [f32],
    /// Empty when every row has one label.
    pub(crate) label_starts: &'a [u64],
    pub(crate) labels: &'a [u32],
    /// Empty when all are 1.
    pub(crate) weights: &'a [f32],
}

impl<'a> Rows<'a> {
    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Row `at`, which must be below [`len`](Self::len).
    #[inline(always)]
    pub fn row(&self, at: usize) -> Row<'a> {
        let entries = span(self.starts, at..at + 1);
        let columns = &self.columns[entries.clone()];
        let values = if self.values.is_empty() {
            None
        } else {
            Some(&self.values[entries])
        };
        Row {
            columns,
            values,
            labels: &self.labels[self.label_span(at..at + 1)],
            weight: self.weights.get(at).copied().unwrap_or(1.0),
        }
    }

    /// The bytes that reading `rows` touches.
    pub(crate) fn parts(&self, rows: Range<usize>) -> [&'a [u8]; 6] {
        fn bytes<T: bytemuck::Pod>(array: &[T], span: Range<usize>) -> &[u8] {
            bytemuck::cast_slice(array.get(span).unwrap_or_default())
        }
        let entries = span(self.starts, rows.clone());
        [
            bytes(self.starts, rows.start..rows.end + 1),
            bytes(self.columns, entries.clone()),
            bytes(self.values, entries),
            bytes(self.label_starts, rows.start..rows.end + 1),
            bytes(self.labels, self.label_span(rows.clone())),
            bytes(self.weights, rows),
        ]
    }

    /// Where the labels of `rows` lie in `labels`.
    #[inline(always)]
    fn label_span(&self, rows: Range<usize>) -> Range<usize> {
        if self.label_starts.is_empty() {
            rows
        } else {
            span(self.label_starts, rows)
        }
    }

    /// The rows in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Row<'a>> {
        (0..self.len()).map(move |at| self.row(at))
    }
}

/// Where `rows` lie in the array that `starts` cuts up.
#[inline(always)]
fn span(starts: &[u64], rows: Range<usize>) -> Range<usize> {
    starts[rows.start] as usize..starts[rows.end] as usize
}
