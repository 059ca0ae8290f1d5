//! Makes rows of a table's records, and mends those whose fields do not line up.

use crate::records::roles::Roles;
use irsmd_core::Field;
use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use super::missing::has_no_bare_names;
use super::sniff::Sample;
use super::split::{self, Cell, Dialect, Records};
use crate::columns::{self, Chosen};
use crate::limits::MAX_FIELDS;
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;
use crate::records::block::Block;
use crate::records::lines::split_word;
use crate::records::readers::reader::{FaultAt, Reader, Shape};

pub(crate) struct Table {
    dialect: Dialect,
    /// The records of the title and the header.
    skipped: usize,
    header: Option<Vec<String>>,
    /// Whether rows come before the header.
    header_is_late: bool,
    width: usize,
    roles: Roles,
    /// For each column, the later ones that have its name.
    namesakes: Vec<Vec<usize>>,
    /// The labels of the first rows, by which a row that lacks a field is recognised.
    early_labels: HashSet<String>,

    labels_are_optional: bool,
}

/// The label of a row that lacks a field.
struct PlainLabel<'a> {
    place: usize,
    label: &'a str,
    /// Text that shares the label's field.
    rest: &'a str,
}

impl Reader for Table {
    fn parse(&self, chunk: &str, starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut records = Records::new(chunk, self.dialect);
        let mut fields = Vec::new();
        let mut to_skip = if starts_input { self.skipped } else { 0 };
        loop {
            let at = records.at;
            if !records.next(&mut fields) {
                return Ok(());
            }
            // Answers are matched to rows by position, so a row of empty fields gets one. An empty
            // line is such a row only in a table of one column.
            let is_answered =
                self.labels_are_optional && to_skip == 0 && (fields.len() > 1 || self.width == 1);
            if !is_answered && fields.iter().all(Cell::is_blank) {
                continue;
            }
            if to_skip > 0 {
                to_skip -= 1;
                if to_skip == 0 && !self.header_is_late {
                    block.header = Some(at..records.at);
                }
                continue;
            }
            if self.repeats_header(&fields) {
                if starts_input && block.header.is_none() {
                    block.header = Some(at..records.at);
                }
                block.oddities.push((Oddity::RepeatedHeader, at));
                continue;
            }
            if self
                .roles
                .is_rejected(|at| Cow::Owned(fields.get(at).map(typed).unwrap_or_default()))
            {
                block.oddities.push((Oddity::Rejected, at));
                block.records += 1;
                continue;
            }
            if self.lacks_only_its_label(&fields) {
                block.oddities.push((Oddity::NoLabelField, at));
                block.records += 1;
                continue;
            }
            let oddity = self
                .parse_row(&fields, block)
                .map_err(|fault| FaultAt { at, fault })?;
            block.add_span(at..records.at, fields.len());
            if let Some(oddity) = oddity {
                block.oddities.push((oddity, at));
            } else if records.ran_out && !self.dialect.wary {
                block.oddities.push((Oddity::UnclosedQuote, at));
            }
        }
    }

    fn whole_records(&self, lines: &str) -> usize {
        split::whole_records(lines, self.dialect)
    }

    fn end_of_record(&self, chunk: &str, at: usize) -> usize {
        let mut records = Records::new(&chunk[at..], self.dialect);
        records.next(&mut Vec::new());
        at + records.at
    }

    fn suits(&self, head: &str) -> bool {
        let mut records = Records::new(head, self.dialect);
        let mut fields = Vec::new();
        let mut filled = 0;
        while filled < self.skipped.max(1) && records.next(&mut fields) {
            filled += usize::from(!fields.iter().all(Cell::is_blank));
        }
        match &self.header {
            _ if filled == 0 => true,
            Some(header) => {
                !self.header_is_late
                    && fields
                        .iter()
                        .map(|field| field.value())
                        .eq(header.iter().map(String::as_str))
            }
            None => fields.len() == self.width,
        }
    }

    fn shape(&self) -> Option<Shape> {
        // A field that followed a space would become part of the text.
        if self.dialect.separator == split::AFTER_FIRST_WORD {
            return Some(Shape::Lines);
        }
        Some(Shape::Table {
            separator: self.dialect.separator,
            header: self.header.clone(),
            width: self.width,
        })
    }

    fn roles(&self) -> Option<&Roles> {
        Some(&self.roles)
    }
}

impl Table {
    /// Chooses the columns from a `sample` of `input`, and tells the user.
    pub(crate) fn new(
        input: &Path,
        head: &str,
        sample: &Sample,
        options: &Options,
    ) -> Result<Self, Fault> {
        if sample.width > MAX_FIELDS {
            return Err(Fault::TooManyColumns);
        }
        let mut columns = sample.columns();
        let namesakes = columns::join_namesakes(&mut columns);
        let mut chosen = columns::choose(&columns, options)?;
        let sample_of = |place: usize| {
            columns[place]
                .cells
                .iter()
                .map(|cell| Field::Text(cell.into()))
                .collect()
        };
        chosen.learn_kinds(
            &columns,
            sample_of,
            sample.dialect.separator == b';',
            options,
        )?;
        let skipped = sample.records_before_rows();
        let mut na_is_missing = false;
        if let Some(label) = chosen.label {
            let column = &columns[label];
            chosen.learn_rule(&column.name, &column.cells, options);
            na_is_missing = options.may_miss_labels()
                && has_no_bare_names(head, sample.dialect, skipped, label);
        }
        options.note(Note::Table {
            input,
            separator: sample.dialect.separator,
            header: sample.header,
            choice: chosen.shown(&columns),
        });
        let mut early_labels = HashSet::new();
        if let Some(label) = chosen.label {
            for cell in &columns[label].cells {
                if columns::words_in(cell) <= 5 {
                    early_labels.insert(cell.clone());
                }
            }
        }
        let mut roles = Roles::new(chosen, &columns, sample.header.is_some(), options);
        roles.na_is_missing = na_is_missing;
        roles.facts.detected_separator = Some(sample.dialect.separator);
        Ok(Self {
            dialect: sample.dialect,
            skipped,
            header: sample.header_cells().map(<[String]>::to_vec),
            header_is_late: sample.header_is_late,
            width: sample.width,
            roles,
            namesakes,
            early_labels,
            labels_are_optional: options.labels_are_optional,
        })
    }

    fn repeats_header(&self, fields: &[Cell<'_>]) -> bool {
        let Some(header) = &self.header else {
            return false;
        };
        let values = fields.iter().map(|field| field.value());
        self.width > 1 && values.eq(header.iter().map(String::as_str))
    }

    /// Whether a row of a label and a text has only the one field, which is no label.
    fn lacks_only_its_label(&self, fields: &[Cell<'_>]) -> bool {
        let [only] = fields else {
            return false;
        };
        // Where texts may hold line breaks, it could be the rest of one.
        let is_tabbed_pair = self.width == 2 && self.dialect.separator == b'\t';
        let needs_label = self.roles.chosen.label.is_some() && !self.labels_are_optional;
        is_tabbed_pair
            && needs_label
            && columns::words_in(only.raw) > 1
            && self.plain_label(fields).is_none()
    }

    fn add_labels(&self, cell: &str, block: &mut Block) -> Result<(), Fault> {
        self.roles
            .chosen
            .rule
            .read_text(cell, &mut |name| block.add_label(name))
    }

    /// Whether a row with this many fields shows where each chosen column is.
    fn lines_up(&self, fields: usize) -> bool {
        let Chosen {
            label,
            texts,
            weight,
            indicators,
            ..
        } = &self.roles.chosen;
        let others = || {
            self.roles
                .chosen
                .features
                .iter()
                .chain(&self.roles.chosen.split)
        };
        let mut needed = texts
            .iter()
            .chain(label)
            .chain(indicators)
            .chain(weight)
            .chain(others());
        if needed.any(|&at| at >= fields) {
            return false;
        }
        // Among other columns, nothing says which of them was cut in two.
        if fields > self.width && others().next().is_some() {
            return false;
        }
        if fields <= self.width || self.labels_are_optional {
            return true;
        }
        // The surplus could come from the text on either side.
        let is_between_texts =
            |at: &usize| texts.iter().any(|text| text < at) && texts.iter().any(|text| text > at);
        !label
            .iter()
            .chain(indicators)
            .chain(weight)
            .any(is_between_texts)
    }

    fn parse_row(
        &self,
        mut fields: &[Cell<'_>],
        block: &mut Block,
    ) -> Result<Option<Oddity>, Fault> {
        while fields.len() > self.width && fields[fields.len() - 1].is_blank() {
            fields = &fields[..fields.len() - 1];
        }
        if !self.lines_up(fields.len()) {
            self.parse_broken_row(fields, block)?;
            return Ok(Some(Oddity::MissingFields));
        }
        // Fields too many come from separators in unquoted text, so they belong to the last text
        // column.
        let surplus = fields.len().saturating_sub(self.width);
        let last_text = self.roles.chosen.texts.iter().copied().max().unwrap_or(0);
        let single = |at: usize| {
            if at == last_text && surplus > 0 {
                return Field::Text(self.rejoined(&fields[at..=at + surplus]).into());
            }
            match fields.get(if at > last_text { at + surplus } else { at }) {
                Some(field) if self.roles.chosen.texts.contains(&at) => Field::Text(field.text()),
                field => field.map(typed).unwrap_or_default(),
            }
        };
        let field = |at: usize| {
            Cow::Owned(match &self.namesakes[at][..] {
                [] => single(at),
                later => Field::List([at].iter().chain(later).map(|&at| single(at)).collect()),
            })
        };
        let oddity = self.roles.add_row(field, block)?;
        Ok(oddity.or((surplus > 0).then_some(Oddity::SurplusFields)))
    }

    /// The text that was split into these `fields`.
    fn rejoined(&self, fields: &[Cell<'_>]) -> String {
        let pieces: Vec<&str> = fields.iter().map(|field| field.raw).collect();
        pieces.join(&char::from(self.dialect.separator).to_string())
    }

    /// A row whose fields do not line up is taken if its label is plain to see, or is not needed.
    fn parse_broken_row(&self, fields: &[Cell<'_>], block: &mut Block) -> Result<(), Fault> {
        if !self.roles.chosen.features.is_empty() || self.roles.chosen.split.is_some() {
            return Err(Fault::WrongWidth {
                fields: fields.len(),
                width: self.width,
            });
        }
        if let Some(PlainLabel { place, label, rest }) = self.plain_label(fields) {
            if !self.labels_are_optional {
                self.add_labels(label, block)?;
            }
            for (at, field) in fields.iter().enumerate() {
                if at == place {
                    block.add_text(rest);
                } else if self.roles.chosen.texts.contains(&at) {
                    block.add_text(&field.text());
                }
            }
        } else if self.labels_are_optional {
            for field in fields {
                block.add_text(&field.text());
            }
        } else {
            return Err(Fault::WrongWidth {
                fields: fields.len(),
                width: self.width,
            });
        }
        block.end_row(1.0);
        Ok(())
    }

    fn plain_label<'a>(&self, fields: &[Cell<'a>]) -> Option<PlainLabel<'a>> {
        if fields.len() >= self.width || self.roles.chosen.weight.is_some() {
            return None;
        }
        let place = self.roles.chosen.label?;
        let cell = fields.get(place)?.raw.trim();
        // Spaces may stand where a tab should.
        let (label, rest) = split_word(cell);
        if self.dialect.separator == b'\t' && !rest.is_empty() && self.early_labels.contains(label)
        {
            return Some(PlainLabel { place, label, rest });
        }
        self.early_labels.contains(cell).then_some(PlainLabel {
            place,
            label: cell,
            rest: "",
        })
    }
}

fn typed<'a>(field: &Cell<'a>) -> Field<'a> {
    match field.value() {
        value if value.is_empty() => Field::Missing,
        value => Field::Text(value),
    }
}
