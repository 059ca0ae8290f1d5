//! Finds a table's separator, header and width from its first lines.

use std::collections::BTreeMap;

use super::columns::{Column, is_number, names_label, names_text, same_name, words_in};
use super::records::{Dialect, Records};
use crate::Options;

const SEPARATORS: [u8; 4] = [b'\t', b',', b';', b'|'];
const SAMPLED_ROWS: usize = 2000;
/// A header lies within this many records, below any title.
const MAX_TITLE: usize = 12;

/// The first records of a table, read one way.
pub(super) struct Sample {
    pub dialect: Dialect,
    /// The records that are not blank.
    records: Vec<Vec<String>>,
    /// The place of the header among them.
    pub header: Option<usize>,
    /// Whether the header has a name that was expected, and is not only unlike the rows below it.
    pub header_is_known: bool,
    pub width: usize,
}

impl Sample {
    /// The reading that fits best, among the `separators`; all usual ones if none.
    pub(super) fn best(head: &str, separator: Option<u8>, options: &Options) -> Self {
        let read = |separator| {
            Self::read(
                head,
                Dialect {
                    separator,
                    wary: separator == b'\t',
                },
                options,
            )
        };
        let candidates = separator
            .as_ref()
            .map_or(&SEPARATORS[..], std::slice::from_ref);
        let better = |best: Self, other: Self| {
            if other.merit() > best.merit() {
                other
            } else {
                best
            }
        };
        let best = candidates[1..]
            .iter()
            .map(|&separator| read(separator))
            .fold(read(candidates[0]), better);
        // A TSV is trusted with its quotes only if that mends its rows.
        let trusting = best.dialect.wary.then(|| {
            Self::read(
                head,
                Dialect {
                    wary: false,
                    ..best.dialect
                },
                options,
            )
        });
        trusting
            .filter(|trusting| trusting.regularity() == 1.0 && best.regularity() < 1.0)
            .unwrap_or(best)
    }

    fn read(head: &str, dialect: Dialect, options: &Options) -> Self {
        let (mut reader, mut fields, mut records) = (
            Records::new(head, dialect),
            Vec::new(),
            Vec::<Vec<String>>::new(),
        );
        while records.len() < SAMPLED_ROWS && reader.next(&mut fields) {
            if !fields.iter().all(|field| field.is_blank()) {
                records.push(
                    fields
                        .iter()
                        .take(crate::MAX_FIELDS + 1)
                        .map(|field| field.value().into())
                        .collect(),
                );
            }
            // The head may end inside a quoted field, and what follows is then no record.
            if reader.ran_out && records.len() > 1 {
                records.pop();
                break;
            }
        }
        let mut widths = BTreeMap::<usize, usize>::new();
        records
            .iter()
            .for_each(|record| *widths.entry(record.len()).or_default() += 1);
        let (usual, count) = widths
            .iter()
            .max_by_key(|&(_, count)| count)
            .map_or((1, 0), |(&width, &count)| (width, count));
        // Separators in unquoted text add fields, so without a clear majority the narrowest rows
        // tell.
        let width = if 5 * count >= 4 * records.len() || usual == 1 {
            usual
        } else {
            widths.into_keys().find(|&width| width > 1).unwrap_or(1)
        };
        let mut sample = Self {
            dialect,
            records,
            header: None,
            header_is_known: false,
            width,
        };
        sample.find_header(options);
        sample
    }

    fn find_header(&mut self, options: &Options) {
        let filled = |at: &usize| {
            self.records[*at]
                .iter()
                .filter(|cell| !cell.is_empty())
                .count()
        };
        let mut places = 0..self.records.len().min(MAX_TITLE);
        let first_full = places
            .clone()
            .find(|at| self.records[*at].len() >= self.width && filled(at) >= self.width.min(2));
        let known_names = |at: usize| {
            self.records[at]
                .iter()
                .filter(|cell| names_text(cell, options) || names_label(cell, options))
                .count()
        };
        let is_known = |&at: &usize| match known_names(at) {
            0 => false,
            1 => Some(at) == first_full && self.could_be_header(at),
            _ => true,
        };
        let known = places.find(is_known);
        self.header_is_known = known.is_some();
        self.header = match options.header {
            Some(true) => known.or(first_full),
            Some(false) => None,
            None => known.or(first_full
                .filter(|&at| self.could_be_header(at) && self.is_unlike_the_rest(at, options))),
        };
        if let Some(header) = self.header {
            self.width = self.records[header].len();
        }
    }

    /// Names are short, are no numbers, and do not come again as values.
    fn could_be_header(&self, at: usize) -> bool {
        let header = &self.records[at];
        // Joined files repeat their header, but far less often than the rows of a class may repeat.
        let is_joined = 10
            * self.records[at + 1..]
                .iter()
                .filter(|row| *row == header)
                .count()
            < self.records.len();
        let comes_again = |column: usize| {
            self.records[at + 1..].iter().any(|row| {
                !(is_joined && row == header)
                    && row
                        .get(column)
                        .is_some_and(|cell| same_name(cell, &header[column]))
            })
        };
        header.iter().enumerate().all(|(column, name)| {
            name.is_empty() || (words_in(name) <= 5 && !is_number(name) && !comes_again(column))
        })
    }

    fn is_unlike_the_rest(&self, at: usize, options: &Options) -> bool {
        let is_a_label = self.records[at]
            .iter()
            .any(|cell| options.known_labels.contains(cell));
        let is_unlike = |column: &Column| {
            // A value that comes once is a name only where the others all come often.
            let is_lone = |cell: &str| {
                column
                    .cells
                    .iter()
                    .filter(|other| *other == cell)
                    .nth(1)
                    .is_none()
            };
            column.share(is_number) > 0.9
                || (column.is_categorical() && column.share(is_lone) < 0.05)
        };
        let is_brief = self.records[at]
            .iter()
            .all(|name| words_in(name) <= 3 && !name.ends_with(['.', '!', '?']));
        is_brief && !is_a_label && self.columns_below(Some(at)).iter().any(is_unlike)
    }

    fn rows(&self) -> &[Vec<String>] {
        &self.records[self.header.map_or(0, |header| header + 1)..]
    }

    fn share_of_rows(&self, holds: impl Fn(usize) -> bool) -> f64 {
        if self.rows().is_empty() {
            1.0
        } else {
            self.rows().iter().filter(|row| holds(row.len())).count() as f64
                / self.rows().len() as f64
        }
    }

    /// The share of the rows that have exactly the table's width.
    pub(super) fn regularity(&self) -> f64 {
        self.share_of_rows(|width| width == self.width)
    }

    /// Whether nearly all rows have several fields.
    pub(super) fn is_table(&self) -> bool {
        self.width > 1 && self.share_of_rows(|width| width > 1) >= 0.6
    }

    fn merit(&self) -> (bool, bool, bool, f64) {
        let has_labels = self.columns().iter().any(Column::is_categorical);
        (
            self.is_table(),
            self.header_is_known,
            has_labels,
            self.regularity(),
        )
    }

    pub(super) fn header_cells(&self) -> Option<&[String]> {
        self.header.map(|header| &self.records[header][..])
    }

    pub(super) fn columns(&self) -> Vec<Column> {
        self.columns_below(self.header)
    }

    fn columns_below(&self, header: Option<usize>) -> Vec<Column> {
        let rows = &self.records[header.map_or(0, |header| header + 1)..];
        // Surplus and missing fields shift the columns, so regular rows speak if there are any.
        let is_regular = |row: &&Vec<String>| {
            row.len() >= self.width && row[self.width..].iter().all(String::is_empty)
        };
        let any_regular = rows.iter().any(|row| is_regular(&row));
        let column = |at: usize| Column {
            name: header
                .and_then(|header| self.records[header].get(at).cloned())
                .unwrap_or_else(|| (at + 1).to_string()),
            cells: rows
                .iter()
                .filter(|row| !any_regular || is_regular(row))
                .filter_map(|row| row.get(at).filter(|cell| !cell.is_empty()).cloned())
                .collect(),
        };
        (0..self.width).map(column).collect()
    }
}
