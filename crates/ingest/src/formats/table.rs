//! CSV and TSV.

use std::collections::HashSet;

use irsmd_data::{ColumnChoice, Tokenizer};

use super::columns::{self, Chosen};
use super::records::{Dialect, Field, Records};
use super::sniff::Sample;
use super::{add_labels, parse_weight, split_word};
use crate::block::{Block, Fault, Oddity};
use crate::{MAX_FIELDS, Options};

pub(super) struct Table {
    pub dialect: Dialect,
    /// The records of the title and the header.
    skipped: usize,
    header: Option<Vec<String>>,
    width: usize,
    chosen: Chosen,
    label_separator: Option<char>,
    /// The labels of the first rows, by which a row that lacks a field is recognised.
    early_labels: HashSet<String>,
    labels_are_optional: bool,
}

impl Table {
    /// Also returns the choice of columns, and all that was decided in words.
    pub(super) fn new(
        sample: &Sample,
        options: &Options,
    ) -> Result<(Self, ColumnChoice, String), String> {
        if sample.width > MAX_FIELDS {
            return Err(format!(
                "more than the limit of {MAX_FIELDS} columns; give numeric features as LIBSVM"
            ));
        }
        let columns = sample.columns();
        let chosen = columns::choose(&columns, options)?;
        let label_separator = chosen.label_separator(&columns, options);
        let separator = match sample.dialect.separator {
            b'\t' => "tabs".into(),
            other => format!("`{}`", char::from(other)),
        };
        let header = match sample.header {
            None => "no header".into(),
            Some(0) => "a header".into(),
            Some(title) => format!("a header below {title} title line(s)"),
        };
        let several = label_separator
            .map(|mark| format!("; several labels split at `{mark}`"))
            .unwrap_or_default();
        let description = format!(
            "a table with {separator} and {header}; {}{several}",
            chosen.describe(&columns)
        );
        let choice = chosen.to_choice(&columns, sample.header.is_some(), label_separator);
        let table = Self {
            dialect: sample.dialect,
            skipped: sample.header.map_or(0, |header| header + 1),
            header: sample.header_cells().map(<[String]>::to_vec),
            width: sample.width,
            early_labels: chosen
                .label
                .iter()
                .flat_map(|&label| &columns[label].cells)
                .filter(|cell| columns::words_in(cell) <= 5)
                .cloned()
                .collect(),
            chosen,
            label_separator,
            labels_are_optional: options.labels_are_optional,
        };
        Ok((table, choice, description))
    }

    pub(super) fn parse(
        &self,
        chunk: &str,
        starts_input: bool,
        tokenizer: Tokenizer,
        block: &mut Block,
    ) -> Result<(), Fault> {
        let (mut records, mut fields) = (Records::new(chunk, self.dialect), Vec::new());
        let mut to_skip = if starts_input { self.skipped } else { 0 };
        loop {
            let at = records.at;
            if !records.next(&mut fields) {
                return Ok(());
            }
            if fields.iter().all(Field::is_blank) {
                continue;
            }
            if to_skip > 0 {
                to_skip -= 1;
            } else if self.width > 1
                && self.header.as_ref().is_some_and(|header| {
                    fields
                        .iter()
                        .map(|field| field.value())
                        .eq(header.iter().map(String::as_str))
                })
            {
                block.oddities.push((Oddity::RepeatedHeader, at));
            } else {
                let oddity = self
                    .parse_row(&fields, tokenizer, block)
                    .map_err(|problem| Fault { at, problem })?;
                let unclosed =
                    (records.ran_out && !self.dialect.wary).then_some(Oddity::UnclosedQuote);
                block
                    .oddities
                    .extend(oddity.or(unclosed).map(|oddity| (oddity, at)));
            }
        }
    }

    fn parse_row(
        &self,
        mut fields: &[Field<'_>],
        tokenizer: Tokenizer,
        block: &mut Block,
    ) -> Result<Option<Oddity>, String> {
        let Chosen {
            label,
            texts,
            weight,
        } = &self.chosen;
        while fields.len() > self.width && fields[fields.len() - 1].is_blank() {
            fields = &fields[..fields.len() - 1];
        }
        let last_needed = texts
            .iter()
            .chain(label)
            .chain(weight)
            .copied()
            .max()
            .unwrap_or(0);
        let surplus = fields.len().saturating_sub(self.width);
        let is_ambiguous = surplus > 0
            && texts.len() > 1
            && label
                .iter()
                .chain(weight)
                .any(|at| texts.iter().any(|text| text < at) && texts.iter().any(|text| text > at));
        if fields.len() <= last_needed || (is_ambiguous && !self.labels_are_optional) {
            return self.parse_broken_row(fields, tokenizer, block);
        }
        // Fields too many come from separators in unquoted text, so they belong to the last text
        // column.
        let last_text = texts.iter().copied().max().unwrap_or(0);
        let field = |at: usize| fields[if at > last_text { at + surplus } else { at }];
        if let Some(label) = *label {
            add_labels(
                &field(label).value(),
                self.label_separator,
                self.labels_are_optional,
                block,
            )?;
        }
        for &text in texts {
            if text == last_text && surplus > 0 {
                let pieces: Vec<&str> = fields[text..=text + surplus]
                    .iter()
                    .map(|field| field.raw)
                    .collect();
                block.add_text(
                    tokenizer,
                    &pieces.join(&char::from(self.dialect.separator).to_string()),
                );
            } else {
                block.add_text(tokenizer, field(text).raw);
            }
        }
        let weight = weight
            .filter(|_| !self.labels_are_optional)
            .map(|weight| parse_weight(&field(weight).value()));
        block.end_row(weight.transpose()?.unwrap_or(1.0));
        Ok((surplus > 0).then_some(Oddity::SurplusFields))
    }

    /// A row whose fields do not line up is taken if its label is plain to see, or is not needed.
    fn parse_broken_row(
        &self,
        fields: &[Field<'_>],
        tokenizer: Tokenizer,
        block: &mut Block,
    ) -> Result<Option<Oddity>, String> {
        let labelled = self
            .chosen
            .label
            .filter(|_| fields.len() < self.width && self.chosen.weight.is_none())
            .and_then(|label| {
                let cell = fields.get(label)?.raw.trim();
                // Spaces may stand where a tab should.
                let (word, rest) = split_word(cell);
                let is_spaced = self.dialect.separator == b'\t'
                    && !rest.is_empty()
                    && self.early_labels.contains(word);
                if is_spaced {
                    Some((label, word, rest))
                } else {
                    self.early_labels
                        .contains(cell)
                        .then_some((label, cell, ""))
                }
            });
        if labelled.is_none() && !self.labels_are_optional {
            return Err(format!(
                "the row has {} field(s), and the table has {}; put text that holds separators or line breaks in double quotes",
                fields.len(),
                self.width
            ));
        }
        for (at, field) in fields.iter().enumerate() {
            match labelled {
                Some((place, label, rest)) if place == at => {
                    add_labels(label, self.label_separator, self.labels_are_optional, block)?;
                    block.add_text(tokenizer, rest);
                }
                _ if labelled.is_none() || self.chosen.texts.contains(&at) => {
                    block.add_text(tokenizer, field.raw)
                }
                _ => {}
            }
        }
        block.end_row(1.0);
        Ok(Some(Oddity::MissingFields))
    }
}
