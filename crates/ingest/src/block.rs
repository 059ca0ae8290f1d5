//! The rows of one chunk, as a parser leaves them: features and labels still go by name.

use std::ops::Range;

use irsmd_data::{TermMap, Terms, Tokenizer};

use crate::MAX_LABEL;
use crate::error::quoted;
use crate::formats::offset_in;
use crate::tokenize::{Cutter, cut_to};

/// What is wrong with a chunk.
#[derive(Debug)]
pub(crate) struct Fault {
    /// The byte of the chunk at which it shows.
    pub at: usize,
    pub problem: String,
}

impl Fault {
    /// Places a problem at `piece`, which is a slice of the `chunk`.
    pub(crate) fn in_piece(chunk: &str, piece: &str) -> impl FnOnce(String) -> Self {
        let at = offset_in(chunk, piece);
        move |problem| Self { at, problem }
    }
}

/// Something that the reader mended or passed over, and counts for a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Oddity {
    RepeatedIndex,
    NoTopic,
    NoText,
    RepeatedHeader,
    SurplusFields,
    MissingFields,
    UnclosedQuote,
}

impl Oddity {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::RepeatedIndex => "rows with an index twice, whose values were summed",
            Self::NoTopic => "documents that the topics file does not list, which get no label",
            Self::NoText => "objects without the text's key, read as empty text",
            Self::RepeatedHeader => "repeats of the header, passed over",
            Self::SurplusFields => "rows with too many fields, whose surplus was read as text",
            Self::MissingFields => "rows with too few fields, read as far as they go",
            Self::UnclosedQuote => "quotation marks that are never closed, read as text",
        }
    }
}

struct RowEnd {
    entries: usize,
    labels: usize,
    weight: f32,
}

/// One row of a [`Block`].
pub(crate) struct ParsedRow<'a> {
    pub keys: &'a [u64],
    pub values: &'a [f32],
    /// Numbers in [`Block::label_names`].
    pub labels: &'a [u32],
    pub weight: f32,
}

#[derive(Default)]
pub(crate) struct Block {
    /// LIBSVM indices, or numbers in `terms`. Distinct within a row.
    pub keys: Vec<u64>,
    pub values: Vec<f32>,
    pub terms: TermMap,
    /// The labels as they are spelled in the input.
    pub label_names: TermMap,
    /// Each with the byte of the chunk at which it shows.
    pub oddities: Vec<(Oddity, usize)>,
    /// The start of each row's text, if it has one.
    pub excerpts: Terms,
    excerpt: String,
    labels: Vec<u32>,
    ends: Vec<RowEnd>,
    /// For each term, its latest place in `keys`.
    latest: Vec<usize>,
    cutter: Cutter,
}

impl Block {
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.values.clear();
        self.terms.clear();
        self.label_names.clear();
        self.oddities.clear();
        self.excerpts.clear();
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
            Some(&at) if at >= self.row_start() => {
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

    /// Counts the terms of `text` in the open row.
    pub(crate) fn add_text(&mut self, tokenizer: Tokenizer, text: &str) {
        const EXCERPT: usize = 300;
        if let Some(room) = EXCERPT.checked_sub(self.excerpt.len()) {
            self.excerpt.extend([
                cut_to(text, room),
                if text.len() > room { "…" } else { " " },
            ]);
        }
        let mut cutter = std::mem::take(&mut self.cutter);
        cutter.cut(tokenizer, text, |term| _ = self.add_term(term, 1.0));
        self.cutter = cutter;
    }

    /// Gives the open row a label, unless it is blank.
    pub(crate) fn add_label(&mut self, label: &str) -> Result<(), String> {
        let label = label.trim();
        if label.len() > MAX_LABEL || label.contains(char::is_control) {
            return Err(format!(
                "the label {} is longer than {MAX_LABEL} bytes or holds a control character; check the format and the \
                 label column",
                quoted(label)
            ));
        }
        if !label.is_empty() {
            self.labels.push(self.label_names.insert(label));
        }
        Ok(())
    }

    pub(crate) fn end_row(&mut self, weight: f32) {
        self.excerpts.push(&self.excerpt);
        self.excerpt.clear();
        self.ends.push(RowEnd {
            entries: self.keys.len(),
            labels: self.labels.len(),
            weight,
        });
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = ParsedRow<'_>> {
        let advance = |span: &mut Range<usize>, end| *span = span.end..end;
        let (mut entries, mut labels) = (0..0, 0..0);
        self.ends.iter().map(move |end| {
            advance(&mut entries, end.entries);
            advance(&mut labels, end.labels);
            ParsedRow {
                keys: &self.keys[entries.clone()],
                values: &self.values[entries.clone()],
                labels: &self.labels[labels.clone()],
                weight: end.weight,
            }
        })
    }
}
