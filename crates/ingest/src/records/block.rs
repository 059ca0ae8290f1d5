//! The rows of one chunk, as a reader leaves them: features and labels still go by name.

use irsmd_core::labels;
use irsmd_core::{Observation, Observations};
use std::ops::Range;

use irsmd_core::container::hash_of;
use irsmd_core::text::cut_to;
use irsmd_core::{TermMap, Terms, entry_fingerprint};

use crate::bytes::chunks::Chunk;
use crate::error::Error;
use crate::limits::MAX_LABEL;
use crate::messages::{Fault, Oddity};

struct RowEnd {
    record: u32,
    entries: usize,
    observations: usize,
    texts: usize,
    labels: usize,
    weight: f32,
}

/// Where a row's record lies in its chunk.
pub(crate) struct Span {
    /// It may stop short of the padding and the line end around the record.
    pub bytes: Range<usize>,
    /// How many fields a table's record has; 1 in other formats.
    pub fields: usize,
}

/// A record that could not be read.
pub(crate) struct Skipped {
    /// The block's rows that come before it.
    pub rows_before: usize,
    pub cause: Error,
}

/// One row of a [`Block`].
pub(crate) struct ParsedRow<'a> {
    pub keys: &'a [u64],
    pub values: &'a [f32],
    /// Numbers in [`Block::label_names`].
    pub labels: &'a [u32],
    pub weight: f32,
    /// Its place among the block's records, from 1.
    pub record: u32,
    texts: &'a Terms,
    own_texts: Range<u32>,
    observations: &'a Observations,
    pub own_observations: Range<usize>,
}

impl<'a> ParsedRow<'a> {
    /// The pieces of its text, as they were read.
    #[inline]
    pub(crate) fn texts(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let texts = self.texts;
        self.own_texts.clone().map(move |number| texts.get(number))
    }

    /// The values in its other columns.
    pub(crate) fn observations(&self) -> impl Iterator<Item = (u32, Observation<'a>)> + use<'a> {
        self.observations.get(self.own_observations.clone())
    }

    /// Its text, up to about the `longest` in bytes.
    pub(crate) fn excerpt(&self, longest: usize) -> String {
        let mut excerpt = String::new();
        for text in self.texts() {
            let Some(room) = longest.checked_sub(excerpt.len()) else {
                break;
            };
            excerpt.push_str(cut_to(text, room));
            excerpt.push(if text.len() > room { '…' } else { ' ' });
        }
        excerpt
    }

    /// The entries, each with the column that `column_of` gives for its key.
    #[inline]
    pub(crate) fn entries(
        &self,
        column_of: impl Fn(u64) -> u32,
    ) -> impl ExactSizeIterator<Item = (u32, f32)> {
        self.keys
            .iter()
            .zip(self.values)
            .map(move |(&key, &value)| (column_of(key), value))
    }
}

#[derive(Default)]
pub(crate) struct Block {
    /// The text that the rows were parsed from, if they come from a file. `clear` leaves it.
    pub chunk: Chunk,
    /// LIBSVM indices, or numbers in `terms`. Distinct within a row.
    pub keys: Vec<u64>,
    pub values: Vec<f32>,
    pub terms: TermMap,
    /// The labels as they are spelled in the input.
    pub label_names: TermMap,
    /// Each with the byte of the chunk at which it shows.
    pub oddities: Vec<(Oddity, usize)>,
    /// One for each row, from the readers that have a [`Shape`](crate::Shape).
    pub spans: Vec<Span>,
    /// Where a table's header lies, if it is in this chunk.
    pub header: Option<Range<usize>>,
    /// The records that could not be read, in order.
    pub skipped: Vec<Skipped>,
    /// The values in the rows' other columns.
    pub observations: Observations,
    /// One for each row, if rows are held out by a column.
    pub split_values: Vec<f64>,
    /// The records so far, also those that give no row.
    pub records: u32,
    /// Whether labels must be numbers. `clear` leaves it.
    pub wants_numbers: bool,
    /// The pieces of raw text. No recipe has seen them yet.
    texts: Terms,
    labels: Vec<u32>,
    ends: Vec<RowEnd>,
    /// For each term, its latest place in `keys`.
    latest: Vec<usize>,
}

impl Block {
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.values.clear();
        self.terms.clear();
        self.label_names.clear();
        self.oddities.clear();
        self.spans.clear();
        self.header = None;
        self.skipped.clear();
        self.records = 0;
        self.observations.truncate(0);
        self.split_values.clear();
        self.texts.clear();
        self.labels.clear();
        self.ends.clear();
        self.latest.clear();
    }

    /// Where the entries of the open row start.
    #[inline]
    pub(crate) fn row_start(&self) -> usize {
        self.ends.last().map_or(0, |end| end.entries)
    }

    /// Adds `value` to `term` in the open row, and returns the sum.
    #[inline]
    pub(crate) fn add_term(&mut self, term: &str, value: f32) -> f32 {
        let number = self.terms.insert(term) as usize;
        match self.latest.get(number) {
            // The place may be left over from a row that was skipped.
            Some(&at) if at >= self.row_start() && self.keys.get(at) == Some(&(number as u64)) => {
                self.values[at] += value;
                return self.values[at];
            }
            Some(_) => self.latest[number] = self.keys.len(),
            None => self.latest.push(self.keys.len()),
        }
        self.keys.push(number as u64);
        self.values.push(value);
        value
    }

    /// Gives the open row a piece of text. No term reaches from one piece into the next.
    pub(crate) fn add_text(&mut self, text: &str) {
        self.texts.push(text);
    }

    /// Gives the open row a label, unless it is blank.
    pub(crate) fn add_label(&mut self, label: &str) -> Result<(), Fault> {
        let label = label.trim();
        if label.len() > MAX_LABEL || label.contains(char::is_control) {
            return Err(Fault::BadLabel(label.into()));
        }
        let is_second = || self.ends.last().map_or(0, |end| end.labels) < self.labels.len();
        if self.wants_numbers && (labels::number(label).is_none() || is_second()) {
            return if labels::marks_missing_number(label) {
                Ok(())
            } else {
                Err(Fault::NotANumber(label.into()))
            };
        }
        if !label.is_empty() {
            self.labels.push(self.label_names.insert(label));
        }
        Ok(())
    }

    pub(crate) fn end_row(&mut self, weight: f32) {
        self.records += 1;
        self.ends.push(RowEnd {
            record: self.records,
            entries: self.keys.len(),
            observations: self.observations.count(),
            texts: self.texts.len(),
            labels: self.labels.len(),
            weight,
        });
    }

    /// Forgets what the open row was given, since its record has a fault.
    pub(crate) fn skip_row(&mut self, cause: Error) {
        let (entries, texts, labels) = self
            .ends
            .last()
            .map_or((0, 0, 0), |end| (end.entries, end.texts, end.labels));
        self.keys.truncate(entries);
        self.observations
            .truncate(self.ends.last().map_or(0, |end| end.observations));
        self.values.truncate(entries);
        self.texts.truncate(texts);
        self.labels.truncate(labels);
        // Labels are numbered as they come, so those of this row alone are the last.
        let used = self
            .labels
            .iter()
            .max()
            .map_or(0, |&last| last as usize + 1);
        if used < self.label_names.terms().len() {
            let kept: Terms = self.label_names.terms().iter().take(used).collect();
            self.label_names = TermMap::from(&kept);
        }
        self.records += 1;
        self.skipped.push(Skipped {
            rows_before: self.ends.len(),
            cause,
        });
    }

    /// Gives each row this label alone, or none.
    pub(crate) fn label_all(&mut self, label: Option<&str>) -> Result<(), Fault> {
        self.label_names.clear();
        self.labels.clear();
        for mut end in std::mem::take(&mut self.ends) {
            self.add_label(label.unwrap_or_default())?;
            end.labels = self.labels.len();
            self.ends.push(end);
        }
        Ok(())
    }

    /// Says where the record of the latest row lies.
    pub(crate) fn add_span(&mut self, bytes: Range<usize>, fields: usize) {
        self.spans.push(Span { bytes, fields });
    }

    /// Replaces `fingerprints` by a hash of each row's texts and named features.
    pub(crate) fn fingerprints(&self, fingerprints: &mut Vec<u32>) {
        let names: Vec<u64> = self
            .terms
            .terms()
            .iter()
            .map(|term| hash_of(0, term.as_bytes()))
            .collect();
        fingerprints.clear();
        for row in self.rows() {
            let of_texts = row
                .texts()
                .fold(0, |hash, text| hash_of(hash, text.trim().as_bytes()));
            let of_texts =
                row.observations()
                    .fold(of_texts, |hash, (_, observation)| match observation {
                        Observation::Category(name) => hash_of(hash, name.as_bytes()),
                        Observation::Number(number) => hash_of(hash, &number.to_le_bytes()),
                    });
            let entries = row
                .entries(|term| term as u32)
                .filter(|&(_, value)| value != 0.0);
            let of_entries =
                entries.map(|(term, value)| entry_fingerprint(names[term as usize], value));
            fingerprints.push(of_entries.fold(of_texts as u32, u32::wrapping_add));
        }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = ParsedRow<'_>> {
        let mut first_entry = 0;
        let mut first_label = 0;
        let mut first_text = 0;
        let mut first_observation = 0;
        self.ends.iter().map(move |end| {
            let row = ParsedRow {
                keys: &self.keys[first_entry..end.entries],
                values: &self.values[first_entry..end.entries],
                labels: &self.labels[first_label..end.labels],
                weight: end.weight,
                record: end.record,
                texts: &self.texts,
                observations: &self.observations,
                own_observations: first_observation..end.observations,
                own_texts: first_text..end.texts as u32,
            };
            first_entry = end.entries;
            first_observation = end.observations;
            first_label = end.labels;
            first_text = end.texts as u32;
            row
        })
    }
}
