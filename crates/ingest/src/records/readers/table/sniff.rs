//! Finds a table's separator, header and width from its first lines.

use std::collections::BTreeMap;

use super::split::{Dialect, Field, Records};
use crate::columns::{Column, is_number, names_label, names_text, same_name, words_in};
use crate::limits::MAX_FIELDS;
use crate::options::Options;

const SEPARATORS: [u8; 4] = [b'\t', b',', b';', b'|'];
const SAMPLED_ROWS: usize = 2000;
/// A header lies within this many records, below any title.
const MAX_TITLE: usize = 12;

/// The first records of a table, read one way.
pub(crate) struct Sample {
    pub(super) dialect: Dialect,
    /// The records that are not blank.
    records: Vec<Vec<String>>,
    /// The place of the header among them.
    pub header: Option<usize>,
    /// Whether the header has a name that was expected, and is not only unlike the rows below it.
    pub header_is_known: bool,
    pub width: usize,
}

/// How well a reading fits. An earlier field outweighs all later ones.
#[derive(Debug, PartialEq, PartialOrd)]
struct Merit {
    is_table: bool,
    header_is_known: bool,
    has_labels: bool,
    regularity: f64,
}

impl Sample {
    /// The reading that fits best, with the given `separator` or else with any usual one.
    pub(crate) fn best(head: &str, separator: Option<u8>, options: &Options) -> Self {
        let candidates = match &separator {
            Some(given) => std::slice::from_ref(given),
            None => &SEPARATORS,
        };
        let mut best = Self::read(head, Dialect::usual(candidates[0]), options);
        for &separator in &candidates[1..] {
            let other = Self::read(head, Dialect::usual(separator), options);
            if other.merit() > best.merit() {
                best = other;
            }
        }
        // A TSV is trusted with its quotes only if that mends its rows.
        if best.dialect.wary && best.regularity() < 1.0 {
            let dialect = Dialect {
                wary: false,
                ..best.dialect
            };
            let trusting = Self::read(head, dialect, options);
            if trusting.regularity() == 1.0 {
                return trusting;
            }
        }
        best
    }

    fn read(head: &str, dialect: Dialect, options: &Options) -> Self {
        let records = first_records(head, dialect);
        let width = usual_width(&records);
        let mut sample = Self {
            dialect,
            records,
            header: None,
            header_is_known: false,
            width,
        };
        sample.find_header(options);
        tracing::debug!(
            separator = ?char::from(dialect.separator),
            width = sample.width,
            header = ?sample.header,
            merit = ?sample.merit(),
            "tried a separator"
        );
        sample
    }

    fn find_header(&mut self, options: &Options) {
        let places = 0..self.records.len().min(MAX_TITLE);
        let first_full = places.clone().find(|&at| self.is_full(at));
        let is_known = |&at: &usize| match self.known_names(at, options) {
            0 => false,
            1 => Some(at) == first_full && self.could_be_header(at),
            _ => true,
        };
        let known = places.clone().find(is_known);
        let stands_out =
            |&at: &usize| self.could_be_header(at) && self.is_unlike_the_rest(at, options);
        self.header = match options.header {
            Some(true) => known.or(first_full),
            Some(false) => None,
            None => known.or_else(|| first_full.filter(stands_out)),
        };
        self.header_is_known = known.is_some();
        if let Some(header) = self.header {
            self.width = self.records[header].len();
        }
    }

    /// Whether a record spans the table, as a title does not.
    fn is_full(&self, at: usize) -> bool {
        let record = &self.records[at];
        let filled = record.iter().filter(|cell| !cell.is_empty()).count();
        record.len() >= self.width && filled >= self.width.min(2)
    }

    /// How many cells of a record are names of text or label columns.
    fn known_names(&self, at: usize, options: &Options) -> usize {
        let is_known = |cell: &&String| names_text(cell, options) || names_label(cell, options);
        self.records[at].iter().filter(is_known).count()
    }

    /// Names are short, are no numbers, and do not come again as values.
    fn could_be_header(&self, at: usize) -> bool {
        let header = &self.records[at];
        let rows = &self.records[at + 1..];
        // Joined files repeat their header, but far less often than the rows of a class may repeat.
        let repeats = rows.iter().filter(|row| *row == header).count();
        let is_joined = 10 * repeats < self.records.len();
        for (column, name) in header.iter().enumerate() {
            if name.is_empty() {
                continue;
            }
            if words_in(name) > 5 || is_number(name) {
                return false;
            }
            for row in rows {
                if is_joined && row == header {
                    continue;
                }
                if row.get(column).is_some_and(|cell| same_name(cell, name)) {
                    return false;
                }
            }
        }
        true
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
        let rows = self.rows();
        if rows.is_empty() {
            return 1.0;
        }
        let count = rows.iter().filter(|row| holds(row.len())).count();
        count as f64 / rows.len() as f64
    }

    /// The share of the rows that have exactly the table's width.
    pub(crate) fn regularity(&self) -> f64 {
        self.share_of_rows(|width| width == self.width)
    }

    /// Whether nearly all rows have several fields.
    pub(crate) fn is_table(&self) -> bool {
        self.width > 1 && self.share_of_rows(|width| width > 1) >= 0.6
    }

    fn merit(&self) -> Merit {
        Merit {
            is_table: self.is_table(),
            header_is_known: self.header_is_known,
            has_labels: self.columns().iter().any(Column::is_categorical),
            regularity: self.regularity(),
        }
    }

    pub(crate) fn header_cells(&self) -> Option<&[String]> {
        self.header.map(|header| &self.records[header][..])
    }

    pub(crate) fn columns(&self) -> Vec<Column> {
        self.columns_below(self.header)
    }

    fn columns_below(&self, header: Option<usize>) -> Vec<Column> {
        let rows = &self.records[header.map_or(0, |header| header + 1)..];
        // Surplus and missing fields shift the columns, so regular rows speak if there are any.
        let is_regular = |row: &&Vec<String>| {
            row.len() >= self.width && row[self.width..].iter().all(String::is_empty)
        };
        let mut speaking: Vec<_> = rows.iter().filter(is_regular).collect();
        if speaking.is_empty() {
            speaking = rows.iter().collect();
        }
        let mut columns = Vec::new();
        for at in 0..self.width {
            let name = match header.and_then(|header| self.records[header].get(at)) {
                Some(name) => name.clone(),
                None => (at + 1).to_string(),
            };
            let cells = speaking
                .iter()
                .filter_map(|row| row.get(at))
                .filter(|cell| !cell.is_empty())
                .cloned()
                .collect();
            columns.push(Column { name, cells });
        }
        columns
    }
}

/// The first records that are not blank.
fn first_records(head: &str, dialect: Dialect) -> Vec<Vec<String>> {
    let mut reader = Records::new(head, dialect);
    let mut fields = Vec::new();
    let mut records = Vec::new();
    while records.len() < SAMPLED_ROWS && reader.next(&mut fields) {
        if !fields.iter().all(Field::is_blank) {
            let kept = fields.iter().take(MAX_FIELDS + 1);
            records.push(kept.map(|field| field.value().into()).collect());
        }
        // The head may end inside a quoted field, and what follows is then no record.
        if reader.ran_out && records.len() > 1 {
            records.pop();
            break;
        }
    }
    records
}

fn usual_width(records: &[Vec<String>]) -> usize {
    let mut counts = BTreeMap::<usize, usize>::new();
    for record in records {
        *counts.entry(record.len()).or_default() += 1;
    }
    let Some((&commonest, &count)) = counts.iter().max_by_key(|&(_, count)| count) else {
        return 1;
    };
    if commonest == 1 || 5 * count >= 4 * records.len() {
        return commonest;
    }
    // Separators in unquoted text add fields, so without a clear majority the narrowest rows tell.
    counts.into_keys().find(|&width| width > 1).unwrap_or(1)
}
