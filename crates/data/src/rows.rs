//! Rows in CSR form, borrowed or owned.

use std::ops::Range;

use crate::NO_COLUMN;

/// One example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row<'a> {
    /// Distinct column numbers, in any order.
    pub columns: &'a [u32],
    /// A value for each column, or none when all are 1.
    pub values: Option<&'a [f32]>,
    /// Distinct label numbers.
    pub labels: &'a [u32],
    /// How much the row counts in training; normally 1.
    pub weight: f32,
}

impl<'a> Row<'a> {
    /// The columns with their values.
    #[inline]
    pub fn entries(self) -> impl ExactSizeIterator<Item = (u32, f32)> + Clone + 'a {
        self.columns
            .iter()
            .enumerate()
            .map(move |(at, &column)| (column, self.values.map_or(1.0, |values| values[at])))
    }
}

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
        let span = |starts: &[u64]| starts[at] as usize..starts[at + 1] as usize;
        Row {
            columns: &self.columns[span(self.starts)],
            values: (!self.values.is_empty()).then(|| &self.values[span(self.starts)]),
            labels: &self.labels[if self.label_starts.is_empty() {
                at..at + 1
            } else {
                span(self.label_starts)
            }],
            weight: self.weights.get(at).copied().unwrap_or(1.0),
        }
    }

    /// The bytes that reading `rows` touches.
    pub(crate) fn parts(&self, rows: Range<usize>) -> [&'a [u8]; 6] {
        fn bytes<T: bytemuck::Pod>(array: &[T], span: Range<usize>) -> &[u8] {
            bytemuck::cast_slice(array.get(span).unwrap_or_default())
        }
        let span = |starts: &[u64]| starts[rows.start] as usize..starts[rows.end] as usize;
        let labels = if self.label_starts.is_empty() {
            rows.clone()
        } else {
            span(self.label_starts)
        };
        [
            bytes(self.starts, rows.start..rows.end + 1),
            bytes(self.columns, span(self.starts)),
            bytes(self.values, span(self.starts)),
            bytes(self.label_starts, rows.start..rows.end + 1),
            bytes(self.labels, labels),
            bytes(self.weights, rows.clone()),
        ]
    }

    /// The rows in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Row<'a>> {
        (0..self.len()).map(move |at| self.row(at))
    }
}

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
            && (!self.values.is_empty()
                || values
                    .chunks(32)
                    .any(|some| some.iter().fold(false, |any, &value| any | (value != 1.0))))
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
        (self.one_label_each, self.unweighted) = (true, true);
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
            (self.columns[kept], self.values[kept]) = (column, value);
            kept += usize::from((column != NO_COLUMN) & (value != 0.0));
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }

    /// Takes the entries of `row`, with each column replaced by its number in `column_of`.
    #[inline]
    pub fn fill_from(&mut self, row: Row<'_>, column_of: &[u32]) {
        self.fill(
            row.entries()
                .map(|(column, value)| (column_of[column as usize], value)),
        );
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
