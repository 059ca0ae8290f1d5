//! Finds a table's separator, header and width from its first lines.

use crate::columns::names_feature;
use crate::format::Format;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::split::{AFTER_FIRST_WORD, Cell, Dialect, Records};
use crate::columns::{Column, is_number, names_label, names_text, same_name, words_in};
use crate::limits::MAX_FIELDS;
use crate::options::Options;
use crate::records::cells::is_missing_value;

const SEPARATORS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// These are too common in text to be taken for separators without the user's word.
const UNUSUAL_SEPARATORS: &[u8] = b"@~^#:=$%&*/\\\x01\x1f";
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
    /// Whether the input has rows above the header. In `records`, they were moved below it.
    pub(super) header_is_late: bool,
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
    is_valid: bool,
}

impl Sample {
    /// The reading that fits best, with the given `separator` or else with any usual one.
    pub(crate) fn best(head: &str, separator: Option<u8>, options: &Options) -> Self {
        // Any text has a first word, so a model's memory of that reading must prove itself anew.
        let separator = separator.filter(|&given| given != AFTER_FIRST_WORD);
        let candidates = match &separator {
            Some(given) => std::slice::from_ref(given),
            None => &SEPARATORS,
        };
        let mut best = Self::read(head, Dialect::of(head, candidates[0]), options);
        for &separator in &candidates[1..] {
            let other = Self::read(head, Dialect::of(head, separator), options);
            if other.merit() > best.merit() {
                best = other;
            }
        }
        if separator.is_none() && !best.shows_labels() {
            let dialect = Dialect::of(head, AFTER_FIRST_WORD);
            let by_first_word = Self::read(head, dialect, options);
            if by_first_word.starts_with_labels(options) {
                return by_first_word;
            }
        }
        if best.dialect.wary && best.regularity() < 1.0 {
            // A TSV with stray marks is trusted with its quotes only if that mends its rows. Nor is
            // one valid whose marks pair up, but only into rows of uneven width.
            let dialect = Dialect {
                has_stray_marks: true,
                wary: !best.dialect.has_stray_marks,
                ..best.dialect
            };
            let other = Self::read(head, dialect, options);
            if other.regularity() == 1.0 {
                return other;
            }
        }
        best
    }

    /// As [`best`](Self::best). The separator that the file's `ending` promises, or that the earlier
    /// table had, wins if it gives rows of one width. Only a header of known names outweighs it.
    pub(crate) fn with_ending(head: &str, ending: Option<Format>, options: &Options) -> Self {
        let best = Self::best(head, options.separator, options);
        let earlier = options
            .like
            .as_ref()
            .and_then(|like| like.reading.detected_separator);
        // Half of Europe saves `.csv` with semicolons, so that ending promises no separator.
        let promised = if ending == Some(Format::Tsv) {
            Some(b'\t')
        } else {
            earlier
        };
        let is_open = options.separator.is_none() && promised != Some(best.dialect.separator);
        if is_open && promised.is_some_and(|separator| separator != AFTER_FIRST_WORD) {
            let other = Self::best(head, promised, options);
            let has_width = |width| ending == Some(Format::Tsv) || width == Some(other.width);
            let fits = has_width(options.earlier_choice().and_then(|earlier| earlier.width));
            if fits
                && other.is_table()
                && other.regularity() == 1.0
                && other.header_is_known >= best.header_is_known
            {
                return other;
            }
        }
        best
    }

    /// A separator that would give a table with labels, where this reading gives none.
    pub(crate) fn unusual_separator(&self, head: &str, options: &Options) -> Option<u8> {
        if (self.is_table() && self.regularity() == 1.0) || self.shows_labels() {
            return None;
        }
        UNUSUAL_SEPARATORS.iter().copied().find(|&separator| {
            let other = Self::read(head, Dialect::of(head, separator), options);
            other.shows_labels() && other.regularity() >= 0.95
        })
    }

    fn shows_labels(&self) -> bool {
        self.is_table()
            && (self.header_is_known || self.columns().iter().any(Column::is_categorical))
    }

    /// Whether the lines' first words are labels. Those of prose repeat too, but many come only
    /// once, and the common ones are also all over the rest of the lines.
    fn starts_with_labels(&self, options: &Options) -> bool {
        let columns = self.columns();
        let [words, texts] = &columns[..] else {
            return false;
        };
        if !options.known_labels.is_empty() && !options.labels_are_optional {
            return words.has_known_labels(options);
        }
        if options.labels_are_optional && !words.has_known_labels(options) {
            return false;
        }
        let mut counts = HashMap::<String, usize>::new();
        for word in &words.cells {
            *counts.entry(word.to_lowercase()).or_default() += 1;
        }
        let is_lone = |word: &str| counts[&word.to_lowercase()] == 1;
        let has_separator = |word: &str| word.bytes().any(|byte| SEPARATORS.contains(&byte));
        let has_first_word = |text: &str| {
            text.split_whitespace()
                .any(|word| counts.contains_key(word))
        };
        counts.len() > 1
            && 2 * texts.cells.len() > words.cells.len()
            && words.share(is_lone) < 0.05
            && words.share(has_separator) < 0.5
            && texts.share(has_first_word) < 0.5
    }

    /// How many records come before the first row. A late header is passed over where it stands.
    pub(crate) fn records_before_rows(&self) -> usize {
        match self.header {
            Some(title) if self.header_is_late => title,
            Some(title) => title + 1,
            None => 0,
        }
    }

    /// The first `records` of a sheet that are not blank.
    pub(crate) fn of_sheet(records: Vec<Vec<String>>, options: &Options) -> Self {
        Self::of_records(records, Dialect::of("", b','), options)
    }

    fn read(head: &str, dialect: Dialect, options: &Options) -> Self {
        Self::of_records(first_records(head, dialect), dialect, options)
    }

    fn of_records(records: Vec<Vec<String>>, dialect: Dialect, options: &Options) -> Self {
        let width = usual_width(&records);
        let mut sample = Self {
            dialect,
            records,
            header: None,
            header_is_late: false,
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
            1 => {
                Some(at) == first_full
                    && (self.could_be_header(at) || self.has_sure_name(at, options))
            }
            _ => true,
        };
        // A title may have a known name too, so the first record with the most of them wins.
        let known = places
            .clone()
            .filter(is_known)
            .min_by_key(|&at| Reverse(self.known_names(at, options).min(2)));
        let stands_out = |&at: &usize| {
            self.heads_numbers(at, options)
                || (self.could_be_header(at) && self.is_unlike_the_rest(at, options))
        };
        self.header = match options.header {
            Some(true) => known.or(first_full),
            Some(false) => None,
            None => known.or_else(|| first_full.filter(stands_out)),
        };
        self.header_is_known = known.is_some();
        if self.header.is_none() && options.header.is_none() {
            self.header = self.header_among_rows(options);
            self.header_is_known = self.header.is_some();
        }
        let Some(header) = self.header else {
            return;
        };
        self.width = self.records[header].len();
        if let Some(first_row) = (0..header).find(|&at| self.is_like_rows_below(at, header)) {
            self.records[first_row..=header].rotate_right(1);
            self.header = Some(first_row);
            self.header_is_late = true;
        }
    }

    /// Sorting or shuffling a file's lines leaves its header anywhere.
    fn header_among_rows(&self, options: &Options) -> Option<usize> {
        let is_name = |cell: &String| cell.len() <= 32 && !is_number(cell);
        (MAX_TITLE..self.records.len()).find(|&at| {
            let record = &self.records[at];
            record.len() == self.width
                && record.iter().all(is_name)
                && self.known_names(at, options) > 1
                && !self.shares_a_value(record, &self.records[..at])
                && self.could_be_header(at)
        })
    }

    /// Whether a record above the `header` is a row, and not a title.
    fn is_like_rows_below(&self, at: usize, header: usize) -> bool {
        // A header that comes last has all its rows above it.
        let is_last = header + 1 == self.records.len();
        let below = if is_last { at + 1 } else { header + 1 };
        self.is_full(at) && self.shares_a_value(&self.records[at], &self.records[below..])
    }

    /// Whether one of `rows` has a cell of `record` in the same column.
    fn shares_a_value(&self, record: &[String], rows: &[Vec<String>]) -> bool {
        rows.iter().any(|row| {
            let mut pairs = row.iter().zip(record).take(self.width);
            pairs.any(|(theirs, own)| !own.is_empty() && theirs == own)
        })
    }

    /// Whether a record spans the table, as a title does not.
    fn is_full(&self, at: usize) -> bool {
        let record = &self.records[at];
        let filled = record.iter().filter(|cell| !cell.is_empty()).count();
        record.len() >= self.width && filled >= self.width.min(2)
    }

    /// How many cells of a record are names of text or label columns.
    fn known_names(&self, at: usize, options: &Options) -> usize {
        let is_known = |cell: &&String| {
            names_text(cell, options) || names_label(cell, options) || names_feature(cell, options)
        };
        self.records[at].iter().filter(is_known).count()
    }

    /// Whether a cell is a name that the user gave, or that of the prose below it. Then the others
    /// are names too, even if they come again as values.
    fn has_sure_name(&self, at: usize, options: &Options) -> bool {
        let is_sure = |column: &Column| {
            let is_given = options
                .label_column
                .as_ref()
                .is_some_and(|given| *given == column.name);
            let heads_prose =
                names_text(&column.name, options) && column.share(|cell| words_in(cell) > 2) > 0.9;
            !is_number(&column.name) && (is_given || heads_prose)
        };
        self.columns_below(Some(at)).iter().any(is_sure)
    }

    /// Whether words stand above a column that has nothing but numbers, however long they are.
    fn heads_numbers(&self, at: usize, options: &Options) -> bool {
        const ENOUGH_CELLS: usize = 10;
        let is_headed = |column: &Column| {
            let name = &column.name;
            let is_name = words_in(name) > 0 && !is_number(name) && !is_missing_value(name);
            is_name
                && !options.known_labels.contains(name)
                && column.cells.len() >= ENOUGH_CELLS
                && column.share(is_number) == 1.0
        };
        self.width > 1
            && self.records[at].len() == self.width
            && self.columns_below(Some(at)).iter().any(is_headed)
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
            is_valid: !self.dialect.has_stray_marks,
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
            columns.push(Column {
                name,
                cells,
                records: speaking.len(),
            });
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
        if !fields.iter().all(Cell::is_blank) {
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
